//! `antmend export` and `antmend import`

use color_eyre::eyre::Result;

use super::args::{Export, Import};
use super::console::Console;
use super::table_flags::Tables;
use super::{Outcome, load, output};
use crate::scenario::table;
use crate::scenario::{Document, Figure, Mission, Policy, Scenario};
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
            Mission {
                policy: Policy::Online,
                objective: Figure::Shortfall,
                ..Mission::new(1.0, 0.0)
            },
            Vec::new(),
        ),
    };
    let (flags, typed) = (&args.mission, args.mission.typed());
    load::set_clock(&mut empty, flags)?;
    Refusal::unless(load::set_parameters(&mut empty, &typed), ())?;
    // The cycle may be that of a load, which is read after the units.
    empty
        .mission
        .demand_period
        .take_if(|_| flags.load.is_some());
    let scenario = Tables::with(&flags.table, console, |tables| {
        let scenario = tables.read(&args.table, |source, log| table::import(source, empty, log))?;
        load::with_flags(scenario, flags, &typed, tables)
    })?;
    scenario.validate("with the flags given")?;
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
