//! `antmend export` and `antmend import`

use color_eyre::eyre::Result;

use super::args::{Export, Import};
use super::console::Console;
use super::{Outcome, load};
use crate::scenario::table::{self, Table};
use crate::scenario::{Mission, Scenario, to_ron};
use crate::support::files;
use crate::support::refusal::Refusal;

pub fn export(args: &Export, console: &Console) -> Result<Outcome> {
    let scenario = load::scenario(&args.source, console)?;
    let table = table::export(&scenario, &files::display_name(&args.source.file))?;
    let path = args.destination.output.as_deref();
    // Without the mark, Excel opens a file in the local code page and garbles the names.
    let mark = if path.is_some() && !table.is_ascii() { "\u{feff}" } else { "" };
    console.data(&format!("{mark}{table}"), path)?;
    Ok(Outcome::Done)
}

pub fn import(args: &Import, console: &Console) -> Result<Outcome> {
    let stem = args.table.file_stem().filter(|_| !files::is_stdin(&args.table));
    let name = args.name.clone().or(stem.map(|stem| stem.to_string_lossy().into_owned()));
    // The duration and demand are required flags, which replace these.
    let mut empty = Scenario::new(name.unwrap_or("Imported plant".to_owned()), Mission::new(1.0, 0.0), Vec::new());
    Refusal::unless(load::set_knobs(&mut empty, &args.mission.typed()), ())?;
    let table = Table::open(&args.table)?;
    console.warn(table.encoding_warning().iter().chain(&table::unread_columns(&table)));
    let scenario = load::adjusted(table::import(&table, empty)?, &args.mission, &Vec::new(), console)?;
    console.data(&to_ron(&scenario)?, args.destination.output.as_deref())?;
    Ok(Outcome::Done)
}
