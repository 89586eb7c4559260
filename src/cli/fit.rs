//! `antmend fit`

use color_eyre::eyre::Result;
use serde_json::Value;

use super::args;
use super::console::Console;
use super::{Outcome, load};
use crate::fit::lives::{LifeFit, adopt_lives};
use crate::fit::{self, Drops};
use crate::report::{self, json};
use crate::scenario::table::{self, Codes, Likeness, Source};
use crate::scenario::{Document, Scenario, TimeUnit};
use crate::support::files;
use crate::support::refusal::{Problem, Refusal};

pub fn run(args: &args::Fit, console: &Console) -> Result<Outcome> {
    let output = args
        .destination
        .output
        .as_deref()
        .filter(|path| !files::is_stdin(path));
    let document = target(args, output.is_some(), console)?;
    let source = Source::open(&args.history, args.table.options())?;
    let codes = Codes::new(&args.failed, &args.replaced, &args.installed);
    let of_lives = |source: Source| fit_lives(source, &codes, args, document.as_ref(), console);
    let of_history = |source: Source| fit_history(source, args, document.as_ref(), console);
    let flag_of_lives = [
        (codes.are_given(), "a code of events"),
        (args.until.is_some(), "--until"),
        (args.law.is_some(), "--law"),
        (args.report.is_some(), "--report"),
    ];
    let fitted = match (
        Likeness::of(&source),
        flag_of_lives.into_iter().find(|(is_given, _)| *is_given),
    ) {
        (Likeness::None, Some((_, flag))) => {
            let cause = format!(
                "{flag} is for a table of lives, and this has no column `event` with ages or dates"
            );
            return Err(Refusal::new(
                &source.name,
                cause,
                "name yours as in --column event=Work --column date=Closed",
            )
            .into());
        }
        (Likeness::None, None) => of_history(source)?,
        (Likeness::Possible, None) => {
            of_history(source.clone()).or_else(|refusal| of_lives(source).map_err(|_| refusal))?
        }
        (Likeness::Possible | Likeness::Plain, _) => of_lives(source)?,
    };

    let mut report_path = output;
    if let Some((document, scenario)) = document.as_ref().zip(fitted.scenario) {
        let revised = document.revised(&scenario)?;
        match report_path.take() {
            Some(path) => console.file(&revised.bytes(), path)?,
            None => console.data(&revised.text, None)?,
        }
    }
    if document.is_some() && output.is_none() {
        console.note(fitted.text.trim_end());
    } else if args.json {
        console.data(&json::line(&fitted.json), report_path)?;
    } else {
        console.text(&fitted.text, report_path)?;
    }
    if let Some(page) = &fitted.page {
        console.data(page, args.report.as_deref())?;
    }
    console.warn(&fitted.warnings);
    Ok(Outcome::Done)
}

struct Fitted {
    text: String,
    json: Value,
    page: Option<String>,
    /// That of `--into`, with the fit.
    scenario: Option<Scenario>,
    warnings: Vec<Problem>,
}

fn time_unit(args: &args::Fit, into: Option<&Document>) -> Option<TimeUnit> {
    args.time_unit
        .or(into.and_then(|document| document.scenario.time_unit()))
}

fn fit_history(
    source: Source,
    args: &args::Fit,
    into: Option<&Document>,
    console: &Console,
) -> Result<Fitted, Refusal> {
    let scenario = into.map(|document| &document.scenario);
    let history = load::with_warnings(console, |warnings| {
        table::read_history(source, time_unit(args, into), scenario, warnings)
    })?;
    fit::check_direction(&history)?;
    let fits = fit::fit(
        &history.types,
        if args.jumps {
            Drops::ByAnyNumber
        } else {
            Drops::ByOneState
        },
    );
    let adopted =
        into.map(|document| fit::adopt(document.scenario.clone(), &document.name, &history, &fits));
    let (scenario, remarks) = adopted.transpose()?.unzip();
    Ok(Fitted {
        text: report::fit::text(&history, &fits),
        json: report::fit::json(&history, &fits),
        page: None,
        scenario,
        warnings: [
            report::fit::warnings(&history, &fits),
            remarks.unwrap_or_default(),
        ]
        .concat(),
    })
}

fn fit_lives(
    source: Source,
    codes: &Codes,
    args: &args::Fit,
    into: Option<&Document>,
    console: &Console,
) -> Result<Fitted, Refusal> {
    let read = |warnings: &mut _| {
        table::read_lives(
            source,
            codes,
            args.until.as_deref(),
            time_unit(args, into),
            warnings,
        )
    };
    let table = load::with_warnings(console, read)?;
    let fits: Vec<LifeFit> = table
        .types
        .iter()
        .map(|own| LifeFit::of(&own.lives))
        .collect();
    let adopted = into.map(|document| {
        adopt_lives(
            document.scenario.clone(),
            &document.name,
            &table,
            &fits,
            args.law,
        )
    });
    let (scenario, remarks) = adopted.transpose()?.unzip();
    Ok(Fitted {
        text: if args.json {
            String::new()
        } else {
            report::lives::text(&table, &fits)
        },
        json: if args.json {
            report::lives::json(&table, &fits)
        } else {
            Value::Null
        },
        page: args
            .report
            .as_ref()
            .map(|_| report::lives::page(&table, &fits)),
        scenario,
        warnings: [
            report::lives::warnings(&table, &fits),
            remarks.unwrap_or_default(),
        ]
        .concat(),
    })
}

/// The scenario of `--into`.
fn target(
    args: &args::Fit,
    has_output: bool,
    console: &Console,
) -> Result<Option<Document>, Refusal> {
    let Some(path) = &args.into else {
        return Ok(None);
    };
    if files::is_stdin(path) && files::is_stdin(&args.history) {
        let cause = "the history already takes standard input";
        return Err(Refusal::new(
            "--into",
            cause,
            "give one of the two as a file",
        ));
    }
    if args.json && !has_output {
        let cause = "the scenario already takes standard output";
        return Err(Refusal::new(
            "--json",
            cause,
            "write the scenario to a file with --output",
        ));
    }
    let document = Document::open_in(path, args.table.encoding)?;
    console.warn(&document.encoding_warning());
    Ok(Some(document))
}
