//! An inspection result: the present state of some or all units.

use std::collections::HashMap;

use super::column::Column;
use super::grid::{Row, Value};
use super::numbers::Numbers;
use super::purpose::Purpose;
use super::sheet::Table;
use super::source::Source;
use super::warnings::Warnings;
use crate::scenario::{Names, Scenario, TimeUnit, Unit, UnitId, limits};
use crate::support::refusal::{MOST_PROBLEMS, Problem, Refusal};
use crate::support::text::{amount, name_key};

/// Unknown names for which a likely unit is sought. That is slow in a large plant.
const MOST_SUGGESTIONS: usize = 10;

/// Sets the states that the table lists, and the ages of the units that wear with age. Other columns
/// are passed over.
pub fn apply_states(
    source: Source,
    scenario: &mut Scenario,
    warnings: &mut Warnings,
) -> Result<(), Refusal> {
    let index: HashMap<String, usize> = scenario
        .units()
        .map(|unit| name_key(&unit.name))
        .zip(0..)
        .collect();
    let purpose = Purpose::Inspection {
        units: &index,
        has_ages: scenario.units().any(Unit::ages),
    };
    let table = source.table(purpose, warnings)?;
    let mut problems = table.repeated_headers(purpose);
    let mut ages: HashMap<UnitId, f64> = HashMap::new();
    let mut inspection = Inspection {
        table: &table,
        numbers: Numbers::of(&table),
        names: Names::of(scenario),
        index: &index,
        units_of_age: table
            .header
            .time_unit(Column::Age)
            .zip(scenario.time_unit()),
        unknown_names: 0,
    };
    let mut states: HashMap<UnitId, (usize, usize)> = HashMap::new();
    for row in &table.rows {
        match inspection.reading(row, warnings) {
            Ok((unit, state)) => {
                ages.extend(
                    inspection
                        .age(row, unit, &mut problems, warnings)
                        .map(|age| (unit, age)),
                );
                if let Some((_, earlier)) = states.insert(unit, (state, row.number)) {
                    let complaint = (
                        format!("duplicate: it is also in row {earlier}"),
                        "keep one of the two rows".to_owned(),
                    );
                    problems.push(table.problem(row, Column::Unit, complaint));
                }
            }
            Err(problem) => problems.push(problem),
        }
        if problems.len() >= MOST_PROBLEMS {
            break;
        }
    }
    Refusal::unless(problems, ())?;
    for (index, unit) in scenario.units_mut().enumerate() {
        unit.state = states
            .get(&UnitId::new(index))
            .map_or(unit.state, |(state, _)| *state);
        unit.age = ages.get(&UnitId::new(index)).copied().unwrap_or(unit.age);
    }
    Ok(())
}

struct Inspection<'a> {
    table: &'a Table,
    numbers: Numbers<'a>,
    names: Names<'a>,
    index: &'a HashMap<String, usize>,
    /// The table's and the scenario's, if both are known.
    units_of_age: Option<(TimeUnit, TimeUnit)>,
    unknown_names: usize,
}

impl Inspection<'_> {
    /// A row's unit and state.
    fn reading(&mut self, row: &Row, warnings: &mut Warnings) -> Result<(UnitId, usize), Problem> {
        if let Some(problem) = self.table.misaligned.get(&row.number) {
            return Err(problem.clone());
        }
        let unit = self.unit(row, warnings)?;
        let top = self.names.units[unit].top_state();
        let state = self.numbers.state_among(row, top + 1, warnings)?;
        if state > top {
            let complaint = (
                format!("state {state} is out of range"),
                format!("give a state from 0 to {top}"),
            );
            return Err(self.table.problem(row, Column::State, complaint));
        }
        Ok((unit, state))
    }

    fn age(
        &self,
        row: &Row,
        unit: UnitId,
        problems: &mut Vec<Problem>,
        warnings: &mut Warnings,
    ) -> Option<f64> {
        let cell = self
            .table
            .cell(row, Column::Age)
            .filter(|_| self.names.units[unit].ages())?;
        let age = self
            .numbers
            .read(row, Column::Age, cell, problems, warnings);
        let age = self
            .units_of_age
            .map_or(age, |(own, wanted)| own.convert(age, wanted));
        if !age.is_nan() && !(0.0..=limits::NUMBER).contains(&age) {
            let complaint = (
                format!("the age {} is out of range", amount(age)),
                "give a number from 0 to 1e15".to_owned(),
            );
            problems.push(self.table.problem(row, Column::Age, complaint));
        }
        Some(age)
    }

    fn unit(&mut self, row: &Row, warnings: &mut Warnings) -> Result<UnitId, Problem> {
        let name = self.table.name(row, Column::Unit, warnings)?;
        // A scenario may know the unit that a sheet shows as 000123 by its bare number.
        let by_number = || match self.table.cell(row, Column::Unit)?.value {
            Value::Number(number, _) => self.index.get(&number.to_string()),
            _ => None,
        };
        if let Some(unit) = self.index.get(&name_key(&name)).or_else(by_number) {
            return Ok(UnitId::new(*unit));
        }
        self.unknown_names += 1;
        let unit = if self.unknown_names <= MOST_SUGGESTIONS {
            self.names.unit(&name)
        } else {
            Err((
                format!("there is no unit named `{name}`"),
                "spell it as the scenario does".to_owned(),
            ))
        };
        unit.map_err(|(cause, remedy)| {
            Problem::new(self.table.place(row, Column::Unit), cause, remedy)
        })
    }
}
