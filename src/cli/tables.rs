//! `antmend export` and `antmend import`

use color_eyre::eyre::Result;

use super::args::{Export, Import};
use super::console::Console;
use super::{Outcome, load, output};
use crate::scenario::table::{self, NamedColumn, Source};
use crate::scenario::{Document, Mission, Scenario};
use crate::support::files;
use crate::support::refusal::Refusal;

pub fn export(args: &Export, console: &Console) -> Result<Outcome> {
    let scenario = load::scenario(&args.source, console)?;
    let table = table::export(&scenario, &files::display_name(&args.source.file))?;
    output::csv(&table, args.destination.output.as_deref(), console)?;
    Ok(Outcome::Done)
}

pub fn import(args: &Import, console: &Console) -> Result<Outcome> {
    let stem = args
        .table
        .file_stem()
        .filter(|_| !files::is_stdin(&args.table));
    let name = args
        .name
        .clone()
        .or(stem.map(|stem| stem.to_string_lossy().into_owned()));
    let into = args
        .into
        .as_deref()
        .map(|path| load::document(path, &args.mission, console))
        .transpose()?;
    let mut empty = match &into {
        Some(document) => Scenario {
            name: args.name.clone().unwrap_or(document.scenario.name.clone()),
            ..document.scenario.clone()
        },
        // The duration and demand are required flags, which replace these.
        None => Scenario::new(
            name.unwrap_or("Imported plant".to_owned()),
            Mission::new(1.0, 0.0),
            Vec::new(),
        ),
    };
    Refusal::unless(load::set_parameters(&mut empty, &args.mission.typed()), ())?;
    let mut flags = args.mission.clone();
    load::set_clock(&mut empty, &flags)?;
    let mut source = Source::open(&args.table, flags.table.options())?;
    // The sheet is the inspection's only if the table of units has none.
    if table::is_workbook(&source.bytes) || (flags.states.is_none() && flags.load.is_none()) {
        flags.table.sheet = None;
    } else {
        source.options.sheet = None;
    }
    flags.table.column.retain(NamedColumn::is_of_load);
    flags.table.date_order.take_if(|_| flags.load.is_none());
    flags.table.grades.take_if(|_| flags.states.is_none());
    let scenario = load::with_warnings(console, |warnings| table::import(source, empty, warnings))?;
    let scenario = load::adjusted(scenario, &flags, &flags.typed(), console)?;
    let output = args.destination.output.as_deref();
    match (into, output.filter(|path| !files::is_stdin(path))) {
        (Some(document), Some(path)) => {
            console.file(&document.revised(&scenario)?.bytes(), path)?
        }
        (Some(document), None) => console.data(&document.revised(&scenario)?.text, None)?,
        (None, _) => console.data(
            &Document::new_text(&scenario, &files::display_name(&args.table))?,
            output,
        )?,
    }
    Ok(Outcome::Done)
}
