//! An inspection result: the present state of some or all units.

use std::collections::HashMap;

use super::cells::Field;
use super::column::Column;

use super::log::Log;

use super::numerals::{starts_as_number, value};
use super::reading::Request;
use super::schema::{Doubt, STATE, Schema, UNIT};
use super::source::Source;
use crate::scenario::{Names, Scenario, Unit, UnitId, limits};
use crate::support::refusal::Refusal;

/// Unknown names for which a likely unit is sought. That is slow in a large plant.
const MOST_SUGGESTIONS: usize = 10;

const WITH_AGES: Schema = Schema {
    kind: "states",
    names: &[UNIT, STATE, (Column::Age, "age")],
    describes_units: false,
    needs: &[&[Column::State], &[Column::Unit]],
    keys: &[Column::Unit, Column::State],
    doubts: &[Doubt(
        Column::Age,
        "age* *hours* *runtime*",
        starts_as_number,
    )],
    most_entries: (limits::UNITS, "units"),
};
const WITHOUT_AGES: Schema = Schema {
    names: &[UNIT, STATE],
    doubts: &[],
    ..WITH_AGES
};

/// Sets the states that the table lists, and the ages of the units that wear with age.
pub fn apply_states(source: Source, scenario: &mut Scenario, log: &Log) -> Result<(), Refusal> {
    let names = Names::of(scenario);
    let has_ages = scenario.units().any(Unit::ages);
    let schema = if has_ages { &WITH_AGES } else { &WITHOUT_AGES };
    let is_known = |name: &str| names.find(name).is_some();
    let table = &source.table(Request::of(schema, scenario, Some(&is_known)), log)?;
    let mut readings: HashMap<UnitId, (usize, Option<f64>, usize)> = HashMap::new();
    let mut unknown_names: usize = 0;
    for row in table.each_row() {
        let [name, state, age] =
            [Column::Unit, Column::State, Column::Age].map(|own| table.at(row, own));
        let Some(id) = unit(name, &names, &mut unknown_names) else {
            continue;
        };
        let top = names.units[id].top_state();
        let found = state.state_among(top + 1).unwrap_or(0);
        if found > top {
            let remedy = format!("give a state from 0 to {top}");
            state.report(format!("state {found} is out of range"), remedy);
        }
        let age = names.units[id].ages().then(|| age.amount()).flatten();
        if let Some((.., earlier)) = readings.insert(id, (found, age, row.number)) {
            let cause = format!("duplicate: it is also in row {earlier}");
            name.report(cause, "keep one of the two rows");
        }
    }
    table.finish(())?;
    for (index, unit) in scenario.units_mut().enumerate() {
        if let Some(&(state, age, _)) = readings.get(&UnitId::new(index)) {
            (unit.state, unit.age) = (state, age.unwrap_or(unit.age));
        }
    }
    Ok(())
}

fn unit(field: Field, names: &Names, unknown_names: &mut usize) -> Option<UnitId> {
    let name = field.required()?.name()?;
    // A scenario may know the unit that a sheet shows as 000123 by its bare number.
    let by_number = || names.find(&value(field.cell()?)?.to_string());
    let known = names.find(&name).or_else(by_number);
    known.and_then(|id| id.unit()).or_else(|| {
        *unknown_names += 1;
        match *unknown_names {
            ..=MOST_SUGGESTIONS => field.checked(names.unit(&name)),
            _ => field.is_not("a unit", "spell it as the scenario does"),
        }
    })
}
