//! A scenario's units as one CSV table.

use std::collections::{BTreeMap, BTreeSet};

use super::column::{Column, RepairKey};
use super::{Log, Source, guarded, import, layout, lists, unit_types};
use crate::scenario::explicit::SINCE_VERSION;
use crate::scenario::{Degradation, Placement, Scenario, Section, Span, Unit};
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
            let mut row = cells(scenario, unit);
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
            "give each subsystem and train a plain name of its own, or keep to the scenario file",
        )
    })?;
    Ok(table)
}

/// Each unit's path in a file, and the keys of the names down to its own.
fn unit_keys(scenario: &Scenario) -> Vec<Vec<String>> {
    let mut keys: Vec<Vec<String>> = Vec::new();
    for Placement {
        subsystem,
        names,
        path,
        ..
    } in scenario.placements()
    {
        let key = |unit: &Unit| {
            names
                .iter()
                .copied()
                .chain([unit.name.as_str(), &path])
                .map(name_key)
                .collect()
        };
        keys.extend(subsystem.units.iter().map(key));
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
    let read = import(source, scenario.clone(), &Log::default());
    let mut read_keys = unit_keys(&read.map_err(|refusal| refusal.in_brief())?).into_iter();
    for ((subsystem, Unit { name, .. }), keys) in scenario.placed_units().zip(unit_keys(scenario)) {
        if read_keys.next() != Some(keys) {
            return Err(format!("unit `{name}` of `{subsystem}` would be misread"));
        }
    }
    Ok(())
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

fn cells(scenario: &Scenario, unit: &Unit) -> BTreeMap<Column, String> {
    let mut numbers: Vec<(Column, Option<f64>)> = vec![
        (Column::State, Some(unit.state as f64)),
        (
            Column::Age,
            (unit.ages() || unit.age > 0.0).then_some(unit.age),
        ),
        (
            Column::WindowFrom,
            unit.window.and_then(|window| window.from),
        ),
        (Column::WindowTo, unit.window.and_then(|window| window.to)),
    ];
    let mut by_state = |column: fn(usize) -> Column, values: &[f64]| {
        numbers.extend((0..).map(column).zip(values.iter().copied().map(Some)))
    };
    by_state(Column::Capacity, &unit.capacity);
    by_state(Column::RunningCost, &unit.running_cost);
    by_state(Column::Steady, &unit.steady);
    for &Degradation {
        from,
        to,
        rate,
        shape,
        scale,
        cost,
    } in &unit.degradation
    {
        let columns = [Column::Rate, Column::Shape, Column::Scale, Column::DropCost];
        numbers.extend(columns.map(|column| column(from, to)).into_iter().zip([
            rate,
            shape,
            scale,
            Some(cost),
        ]));
    }
    for rise in &unit.recovery {
        numbers.push((Column::RecoveryRate(rise.from, rise.to), Some(rise.rate)));
        numbers.push((Column::RecoveryCost(rise.from, rise.to), Some(rise.cost)));
    }
    let mut texts = vec![
        (Column::Unit, unit.name.clone()),
        (Column::After(None), unit.after.join("; ")),
        (Column::Then(None), unit.then.join("; ")),
    ];
    let yes = |is_so: bool| if is_so { "yes" } else { "" }.to_owned();
    texts.extend(
        unit.recovery
            .iter()
            .map(|rise| (Column::Renews(rise.from, rise.to), yes(rise.renews))),
    );
    for (repair, key) in unit.repairs.iter().zip(RepairKey::of_all(unit)) {
        let has_factor = repair.age_factor > 0.0
            || (unit.needs_age_factor(repair) && scenario.version >= SINCE_VERSION);
        numbers.extend([
            (Column::RepairCost(key), Some(repair.cost)),
            (Column::Due(key), repair.due),
            (Column::Every(key), repair.every),
            (
                Column::AgeFactor(key),
                has_factor.then_some(repair.age_factor),
            ),
            (
                Column::OverrunLow(key),
                repair.overrun.map(|overrun| overrun.low),
            ),
            (
                Column::OverrunHigh(key),
                repair.overrun.map(|overrun| overrun.high),
            ),
        ]);
        let in_days = scenario
            .unit_of_days()
            .filter(|_| scenario.calendar_for(&repair.needs).is_some());
        texts.extend([
            (
                Column::RepairTime(key),
                in_days.map_or(repair.time.to_string(), |unit| {
                    Span::working_text(repair.time, unit)
                }),
            ),
            (
                Column::RepairName(key),
                repair.name.clone().unwrap_or_default(),
            ),
            (Column::Needs(Some(key)), lists::needs_text(&repair.needs)),
            (Column::After(Some(key)), repair.after.join("; ")),
            (Column::Repeat(key), yes(repair.repeat)),
            (Column::TakesOut(key), repair.takes_out.join("; ")),
            (Column::Unbroken(key), yes(repair.unbroken)),
            (Column::Then(Some(key)), repair.then.join("; ")),
        ]);
    }
    texts.retain(|(_, text)| !text.is_empty());
    let numbers = numbers
        .into_iter()
        .filter_map(|(column, value)| Some((column, value?.to_string())));
    numbers
        .chain(
            texts
                .into_iter()
                .map(|(column, text)| (column, guarded(&text))),
        )
        .collect()
}
