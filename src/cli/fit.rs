//! `antmend fit`

use color_eyre::eyre::Result;

use super::args;
use super::console::Console;
use super::{Outcome, load};
use crate::fit::{self, Drops};
use crate::report::{self, json};
use crate::scenario::table::{self, Source};
use crate::scenario::{Document, Scenario};
use crate::support::files;
use crate::support::refusal::Refusal;

pub fn run(args: &args::Fit, console: &Console) -> Result<Outcome> {
    let output = args
        .destination
        .output
        .as_deref()
        .filter(|path| !files::is_stdin(path));
    let document = target(args, output.is_some(), console)?;
    let scenario = document.as_ref().map(|document| &document.scenario);
    let time_unit = args.time_unit.or(scenario.and_then(Scenario::time_unit));
    let source = Source::open(&args.history, args.table.options())?;
    let history = load::with_warnings(console, |warnings| {
        table::read_history(source, time_unit, scenario, warnings)
    })?;
    fit::check_direction(&history)?;
    let drops = if args.jumps {
        Drops::ByAnyNumber
    } else {
        Drops::ByOneState
    };
    let fits = fit::fit(&history.types, drops);
    let text = report::fit::text(&history, &fits);
    let mut warnings = report::fit::warnings(&history, &fits);

    let mut report_path = output;
    if let Some(document) = &document {
        let (scenario, remarks) =
            fit::adopt(document.scenario.clone(), &document.name, &history, &fits)?;
        warnings.extend(remarks);
        let revised = document.revised(&scenario)?;
        match report_path.take() {
            Some(path) => console.file(&revised.bytes(), path)?,
            None => console.data(&revised.text, None)?,
        }
    }
    if document.is_some() && output.is_none() {
        console.note(text.trim_end());
    } else if args.json {
        console.data(
            &json::line(&report::fit::json(&history, &fits)),
            report_path,
        )?;
    } else {
        console.text(&text, report_path)?;
    }
    console.warn(&warnings);
    Ok(Outcome::Done)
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
