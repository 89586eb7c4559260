//! A scenario's units as one CSV table.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use super::column::{Column, RepairKey};
use super::{Source, Warnings, guarded, import, layout, lists, unit_types};
use crate::scenario::{Placement, Scenario, Section, Unit};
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
    let placements = scenario.placements();
    let mut rows: Vec<BTreeMap<Column, String>> = Vec::new();
    for placement in &placements {
        for unit in &placement.subsystem.units {
            let mut row = cells(unit);
            // A type would fill in again what a unit has done away with.
            let mut refilled = unit.clone();
            let unit_type = unit_types::inherit(scenario, scenario.types.len(), &mut refilled);
            row.extend(
                unit_type
                    .filter(|_| refilled == *unit)
                    .map(|kind| (Column::Type, guarded(&kind.name))),
            );
            row.extend(place_cells(scenario, placement));
            rows.push(row);
        }
    }
    if let Some((noun, name)) = first_unclear_name(&placements) {
        let cause = format!("a table could not tell {noun} `{name}` from another");
        return Err(Refusal::new(
            place,
            cause,
            format!("give each {noun} a name of its own"),
        ));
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

/// A subsystem or a train that has no name, or that of another in its list.
fn first_unclear_name<'a>(placements: &[Placement<'a>]) -> Option<(&'static str, &'a str)> {
    let mut seen: HashSet<(Section, Vec<String>)> = HashSet::new();
    for placement in placements {
        let subsystem = placement.subsystem;
        let keys: Vec<String> = placement.names.iter().copied().map(name_key).collect();
        if name_key(&subsystem.name).is_empty() || !seen.insert((placement.section, keys)) {
            return Some(("subsystem", &subsystem.name));
        }
        // The empty name counts as taken.
        let mut trains: HashSet<String> = HashSet::from([String::new()]);
        if let Some(train) = subsystem
            .trains
            .iter()
            .find(|train| !trains.insert(name_key(&train.name)))
        {
            return Some(("train", &train.name));
        }
    }
    None
}

/// Each unit's section, and the keys of the names down to its own.
fn unit_keys(scenario: &Scenario) -> Vec<(Section, Vec<String>)> {
    let mut keys: Vec<(Section, Vec<String>)> = Vec::new();
    for placement in scenario.placements() {
        for unit in &placement.subsystem.units {
            let names = placement.names.iter().copied().chain([unit.name.as_str()]);
            keys.push((placement.section, names.map(name_key).collect()));
        }
    }
    keys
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
    let source = Source {
        bytes,
        ..Source::default()
    };
    let read = import(source, scenario.clone(), &mut Warnings::default()).map_err(|refusal| {
        refusal
            .0
            .into_iter()
            .next()
            .map_or(String::new(), |problem| problem.cause)
    })?;
    let mut read_keys = unit_keys(&read).into_iter();
    let mut own = scenario.placed_units().zip(unit_keys(scenario));
    match own
        .find(|(_, keys)| read_keys.next().as_ref() != Some(keys))
        .map(|(placed, _)| placed)
    {
        Some((subsystem, unit)) => Err(format!(
            "unit `{}` of `{subsystem}` would be misread",
            unit.name
        )),
        None => Ok(()),
    }
}

fn place_cells(scenario: &Scenario, placement: &Placement) -> Vec<(Column, String)> {
    let names = placement.names.iter().map(|name| guarded(name));
    let mut cells: Vec<(Column, String)> = (0..).map(Column::of_place).zip(names).collect();
    if let Some(reserve) = scenario
        .reserve
        .as_ref()
        .filter(|_| placement.section != Section::Main)
    {
        cells.push((
            Column::ReservePart,
            layout::words(placement.section)[0].to_owned(),
        ));
        cells.push((Column::ReserveDemand, reserve.demand.to_string()));
    }
    cells
}

fn cells(unit: &Unit) -> BTreeMap<Column, String> {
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
        numbers.extend(
            drop.rate
                .map(|rate| (Column::Rate(drop.from, drop.to), rate)),
        );
        numbers.extend(
            drop.shape
                .map(|shape| (Column::Shape(drop.from, drop.to), shape)),
        );
        numbers.extend(
            drop.scale
                .map(|scale| (Column::Scale(drop.from, drop.to), scale)),
        );
        numbers.push((Column::DropCost(drop.from, drop.to), drop.cost));
    }
    for rise in &unit.recovery {
        numbers.push((Column::RecoveryRate(rise.from, rise.to), rise.rate));
        numbers.push((Column::RecoveryCost(rise.from, rise.to), rise.cost));
    }
    numbers.extend((unit.ages() || unit.age > 0.0).then_some((Column::Age, unit.age)));
    numbers.extend((0..).map(Column::Steady).zip(unit.steady.iter().copied()));
    let window = unit.window.unwrap_or_default();
    numbers.extend(window.from.map(|from| (Column::WindowFrom, from)));
    numbers.extend(window.to.map(|to| (Column::WindowTo, to)));
    let mut names = vec![(Column::Unit, guarded(&unit.name))];
    let mut lists = vec![
        (Column::After(None), unit.after.join("; ")),
        (Column::Then(None), unit.then.join("; ")),
    ];
    for (repair, key) in unit.repairs.iter().zip(RepairKey::of_all(unit)) {
        lists.push((Column::Needs(Some(key)), lists::needs_text(&repair.needs)));
        lists.push((Column::After(Some(key)), repair.after.join("; ")));
        lists.push((Column::Then(Some(key)), repair.then.join("; ")));
        if let Some(overrun) = repair.overrun {
            numbers.extend([
                (Column::OverrunLow(key), overrun.low),
                (Column::OverrunHigh(key), overrun.high),
            ]);
        }
        numbers.push((Column::RepairCost(key), repair.cost));
        numbers.push((Column::RepairTime(key), repair.time));
        numbers.extend(
            (repair.age_factor > 0.0).then_some((Column::AgeFactor(key), repair.age_factor)),
        );
        names.extend(
            repair
                .name
                .as_ref()
                .map(|name| (Column::RepairName(key), guarded(name))),
        );
    }
    lists.retain(|(_, text)| !text.is_empty());
    names.extend(
        lists
            .into_iter()
            .map(|(column, text)| (column, guarded(&text))),
    );
    numbers
        .into_iter()
        .map(|(column, value)| (column, value.to_string()))
        .chain(names)
        .collect()
}
