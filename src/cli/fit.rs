//! `antmend fit`

use color_eyre::eyre::Result;

use super::args;
use super::console::Console;
use super::{Outcome, load};
use crate::fit::{self, Drops};
use crate::report::{self, json};
use crate::scenario::Document;
use crate::scenario::table::{self, Source};
use crate::support::files;
use crate::support::refusal::Refusal;

pub fn run(args: &args::Fit, console: &Console) -> Result<Outcome> {
    let output = args
        .destination
        .output
        .as_deref()
        .filter(|path| !files::is_stdin(path));
    let document = target(args, output.is_some(), console)?;
    let source = Source::open(&args.history, args.sheet.clone(), args.encoding)?;
    let types = load::with_warnings(console, |warnings| {
        table::read_history(source, args.time_unit, warnings)
    })?;
    let drops = if args.jumps {
        Drops::ByAnyNumber
    } else {
        Drops::ByOneState
    };
    let fits = fit::fit(&types, drops);
    let text = report::fit::text(&types, &fits, args.time_unit);
    let mut warnings = report::fit::warnings(&types, &fits);

    let mut report_path = output;
    if let Some(document) = &document {
        let (scenario, remarks) =
            fit::adopt(document.scenario.clone(), &document.name, &types, &fits)?;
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
        console.data(&json::line(&report::fit::json(&types, &fits)), report_path)?;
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
    let document = Document::open_in(path, args.encoding)?;
    console.warn(&document.encoding_warning());
    let label = &document.scenario.labels.time;
    if let Some(unit) = args.time_unit.filter(|unit| unit.contradicts(label)) {
        let cause = format!(
            "the rates would be per {}, but the scenario counts time in `{label}`",
            unit.name()
        );
        return Err(Refusal::new(
            "--time-unit",
            cause,
            "give the scenario's unit of time",
        ));
    }
    Ok(Some(document))
}
