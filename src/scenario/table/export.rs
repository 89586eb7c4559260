//! A scenario's units as one CSV table.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use super::column::{Column, RepairKey};
use super::{Source, Warnings, guarded, import};
use crate::scenario::{Scenario, Unit};
use crate::support::files::MOST_BYTES;
use crate::support::refusal::Refusal;
use crate::support::text::name_key;

/// Rows of cells as CSV text.
pub fn to_csv(rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let mut bytes = Vec::new();
    for row in rows {
        // A spreadsheet set to split at semicolons or tabs must not find a formula inside a name.
        let style = if row.iter().any(|cell| cell.contains([';', '\t'])) {
            csv::QuoteStyle::NonNumeric
        } else {
            csv::QuoteStyle::Necessary
        };
        let mut writer = csv::WriterBuilder::new()
            .quote_style(style)
            .from_writer(&mut bytes);
        // Writing to memory cannot fail.
        let _ = writer.write_record(&row);
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

/// CSV as a file holds it. Without the mark, Excel takes the local code page and garbles the names.
pub fn marked(csv: &str) -> String {
    let mark = if csv.is_ascii() { "" } else { "\u{feff}" };
    format!("{mark}{csv}")
}

/// The table of the scenario read from `place`: a row for each unit.
pub fn export(scenario: &Scenario, place: &str) -> Result<String, Refusal> {
    let mut seen = HashSet::new();
    let mut rows = Vec::new();
    for subsystem in &scenario.subsystems {
        let key = name_key(&subsystem.name);
        if key.is_empty() || !seen.insert(key) {
            let cause = format!(
                "a table could not tell subsystem `{}` from another",
                subsystem.name
            );
            return Err(Refusal::new(
                place,
                cause,
                "give each subsystem a name of its own",
            ));
        }
        rows.extend(
            subsystem
                .units
                .iter()
                .map(|unit| cells(&subsystem.name, unit)),
        );
    }
    let columns: BTreeSet<Column> = rows.iter().flat_map(|row| row.keys().copied()).collect();
    let header = columns.iter().map(Column::to_string).collect();
    let filled = |mut row: BTreeMap<Column, String>| {
        columns
            .iter()
            .map(|column| row.remove(column).unwrap_or_default())
            .collect()
    };
    let table = to_csv(std::iter::once(header).chain(rows.into_iter().map(filled)));
    read_back(&table, scenario).map_err(|why| {
        Refusal::new(
            place,
            format!("its table could not be imported again: {why}"),
            "change that, or keep to the scenario file",
        )
    })?;
    Ok(table)
}

/// Why a table does not give back the scenario's units.
fn read_back(table: &str, scenario: &Scenario) -> Result<(), String> {
    let bytes = marked(table).into_bytes();
    if bytes.len() as u64 > MOST_BYTES {
        return Err(format!(
            "it would pass the limit of {} MiB",
            MOST_BYTES >> 20
        ));
    }
    let empty = Scenario::new(String::new(), scenario.mission.clone(), Vec::new());
    let source = Source {
        bytes,
        ..Source::default()
    };
    let read = import(source, empty, &mut Warnings::default()).map_err(|refusal| {
        refusal
            .0
            .into_iter()
            .next()
            .map_or(String::new(), |problem| problem.cause)
    })?;
    let keys = |(subsystem, unit): (&str, &Unit)| [subsystem, &unit.name].map(name_key);
    let mut read_units = read.placed_units().map(keys);
    match scenario
        .placed_units()
        .find(|placed| read_units.next() != Some(keys(*placed)))
    {
        Some((subsystem, unit)) => Err(format!(
            "unit `{}` of `{subsystem}` would be misread",
            unit.name
        )),
        None => Ok(()),
    }
}

fn cells(subsystem: &str, unit: &Unit) -> BTreeMap<Column, String> {
    let mut numbers = vec![(Column::State, unit.state as f64)];
    numbers.extend(
        (0..)
            .map(Column::Capacity)
            .zip(unit.capacity.iter().copied()),
    );
    numbers.extend(
        (0..)
            .map(Column::RunningCost)
            .zip(unit.running_cost.iter().copied()),
    );
    for drop in &unit.degradation {
        numbers.push((Column::Rate(drop.from, drop.to), drop.rate));
        numbers.push((Column::DropCost(drop.from, drop.to), drop.cost));
    }
    numbers.extend((0..).map(Column::Steady).zip(unit.steady.iter().copied()));
    let window = unit.window.unwrap_or_default();
    numbers.extend(window.from.map(|from| (Column::WindowFrom, from)));
    numbers.extend(window.to.map(|to| (Column::WindowTo, to)));
    let mut names = vec![
        (Column::Subsystem, guarded(subsystem)),
        (Column::Unit, guarded(&unit.name)),
    ];
    for (repair, key) in unit.repairs.iter().zip(RepairKey::of_all(unit)) {
        numbers.push((Column::RepairCost(key), repair.cost));
        numbers.push((Column::RepairTime(key), repair.time));
        names.extend(
            repair
                .name
                .as_ref()
                .map(|name| (Column::RepairName(key), guarded(name))),
        );
    }
    numbers
        .into_iter()
        .map(|(column, value)| (column, value.to_string()))
        .chain(names)
        .collect()
}
