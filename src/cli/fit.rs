//! `antmend fit`

use color_eyre::eyre::Result;
use serde_json::Value;

use super::Outcome;
use super::args;
use super::console::Console;
use super::table_flags::Tables;
use crate::fit::lives::{LifeFit, adopt_lives};
use crate::fit::{self, Drops};
use crate::report::{self, json};
use crate::scenario::table::{self, Event, History, LifeOptions, LifeTable, Records};
use crate::scenario::{Document, Scenario};
use crate::support::files;
use crate::support::refusal::{Problem, Refusal};

pub fn run(args: &args::Fit, console: &Console) -> Result<Outcome> {
    let output = args
        .destination
        .output
        .as_deref()
        .filter(|path| !files::is_stdin(path));
    let document = target(args, output.is_some(), console)?;
    let into = document.as_ref();
    let scenario = into.map(|document| &document.scenario);
    let records = Tables::with(&args.table, console, |tables| {
        tables.read(&args.history, |source, log| {
            table::read_records(source, &life_options(args), args.time_unit, scenario, log)
        })
    })?;
    let fitted = match &records {
        Records::History(history) => fit_history(history, args, into)?,
        Records::Lives(table) => fit_lives(table, args, into)?,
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

fn life_options(args: &args::Fit) -> LifeOptions {
    let lists = [
        (Event::Failed, &args.failed),
        (Event::Replaced, &args.replaced),
        (Event::Removed, &args.removed),
        (Event::Installed, &args.installed),
        (Event::Running, &args.running),
        (Event::Other, &args.other),
    ];
    LifeOptions {
        are_required: args.law.is_some() || args.report.is_some(),
        codes: lists
            .into_iter()
            .flat_map(|(event, codes)| codes.iter().map(move |code| (event, code.clone())))
            .collect(),
        until: args.until.clone(),
        after_failure: args.after_failure,
        from_new: args.from_new,
        mttr: args.mttr.clone(),
    }
}

fn fit_history(
    history: &History,
    args: &args::Fit,
    into: Option<&Document>,
) -> Result<Fitted, Refusal> {
    fit::check_direction(history)?;
    if into.is_some() && !args.inspections {
        fit::check_failure_times(history)?;
    }
    let fits = fit::fit(
        &history.types,
        if args.jumps {
            Drops::ByAnyNumber
        } else {
            Drops::ByOneState
        },
    );
    let adopted =
        into.map(|document| fit::adopt(document.scenario.clone(), &document.name, history, &fits));
    let (scenario, remarks) = adopted.transpose()?.unzip();
    Ok(Fitted {
        text: report::fit::text(history, &fits),
        json: report::fit::json(history, &fits),
        page: None,
        scenario,
        warnings: [
            report::fit::warnings(history, &fits),
            remarks.unwrap_or_default(),
        ]
        .concat(),
    })
}

fn fit_lives(
    table: &LifeTable,
    args: &args::Fit,
    into: Option<&Document>,
) -> Result<Fitted, Refusal> {
    let fits: Vec<LifeFit> = table
        .types
        .iter()
        .map(|own| LifeFit::of(&own.lives))
        .collect();
    let adopted = into.map(|document| {
        adopt_lives(
            document.scenario.clone(),
            &document.name,
            table,
            &fits,
            args.law,
        )
    });
    let (scenario, remarks) = adopted.transpose()?.unzip();
    Ok(Fitted {
        text: if args.json {
            String::new()
        } else {
            report::lives::text(table, &fits)
        },
        json: if args.json {
            report::lives::json(table, &fits)
        } else {
            Value::Null
        },
        page: args
            .report
            .as_ref()
            .map(|_| report::lives::page(table, &fits)),
        scenario,
        warnings: [
            report::lives::warnings(table, &fits),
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
