//! An inspection result: the present state of some or all units.

use std::collections::HashMap;

use super::column::Column;
use super::numbers::Numbers;
use super::sheet::{Row, Table};
use crate::scenario::{Names, Scenario};
use crate::support::refusal::{MOST_PROBLEMS, Problem, Refusal};

/// Sets the states that the table lists. Columns other than `unit` and `state` are passed over.
pub fn apply_states(table: &Table, scenario: &mut Scenario) -> Result<(), Refusal> {
    let is_read = |column: Column| [Column::Unit, Column::State].contains(&column);
    let mut problems = table.repeated_headers(is_read);
    let (names, numbers) = (Names::of(scenario), Numbers::of(table, is_read));
    let mut states: HashMap<usize, (usize, usize)> = HashMap::new();
    for row in &table.rows {
        match reading(table, &names, &numbers, row) {
            Ok((unit, state)) => {
                if let Some((_, earlier)) = states.insert(unit, (state, row.number)) {
                    let complaint =
                        (format!("duplicate: it is also in row {earlier}"), "keep one of the two rows".to_owned());
                    problems.push(numbers.problem(row, Column::Unit, complaint));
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
        unit.state = states.get(&index).map_or(unit.state, |(state, _)| *state);
    }
    Ok(())
}

/// A row's unit and state.
fn reading(table: &Table, names: &Names, numbers: &Numbers, row: &Row) -> Result<(usize, usize), Problem> {
    if let Some(problem) = table.stray_value(row) {
        return Err(problem);
    }
    let unknown = |(cause, remedy)| Problem::new(table.place(row, Column::Unit), cause, remedy);
    let unit = names.unit(table.name_in(row, Column::Unit)).map_err(unknown)?;
    let (state, top) = (numbers.state(row)?, names.units[unit].top_state());
    if state > top {
        let complaint = (format!("state {state} is out of range"), format!("give a state from 0 to {top}"));
        return Err(numbers.problem(row, Column::State, complaint));
    }
    Ok((unit, state))
}
