//! A scenario from a table of units.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::column::Column;
use super::numbers::Numbers;
use super::sheet::{Row, Table};
use crate::scenario::validate::{self, Fault};
use crate::scenario::{Degradation, Repair, Scenario, Subsystem, Unit};
use crate::support::refusal::{MOST_PROBLEMS, Problem, Refusal};
use crate::support::text::name_key;

/// Gives `scenario` the table's units. Subsystems stand in the order of their first rows.
pub fn import(table: &Table, mut scenario: Scenario) -> Result<Scenario, Refusal> {
    Refusal::unless(header_problems(table), ())?;
    let numbers = Numbers::of(table, |_| true);
    let mut problems = Vec::new();
    let mut index_of: HashMap<String, usize> = HashMap::new();
    let mut rows_of: Vec<Vec<&Row>> = Vec::new();
    scenario.subsystems.clear();
    for row in &table.rows {
        if problems.len() >= MOST_PROBLEMS {
            return Err(Refusal(problems));
        }
        if let Some(problem) = table.stray_value(row) {
            problems.push(problem);
            continue;
        }
        let name = table.name_in(row, Column::Subsystem);
        if name.is_empty() {
            let remedy = "name it on every row, without merging cells".to_owned();
            problems.push(numbers.problem(row, Column::Subsystem, ("the subsystem is missing".to_owned(), remedy)));
        }
        let index = *index_of.entry(name_key(name)).or_insert(rows_of.len());
        if index == rows_of.len() {
            scenario.subsystems.push(Subsystem { name: name.to_owned(), units: Vec::new() });
            rows_of.push(Vec::new());
        }
        scenario.subsystems[index].units.push(unit(table, &numbers, row, &mut problems));
        rows_of[index].push(row);
    }
    if !scenario.subsystems.is_empty() {
        // A cell that could not be read has a stand-in, which validation would fault again.
        let reported: HashSet<String> = problems.iter().map(|p| p.place.clone()).collect();
        let located = validate::faults(&scenario).into_iter().map(|fault| {
            let place = locate(table, &scenario, &rows_of, &fault).unwrap_or(table.name.clone());
            Problem::new(place, fault.cause, fault.remedy)
        });
        problems.extend(located.filter(|problem| !reported.contains(&problem.place)));
    }
    Refusal::unless(problems, scenario)
}

/// The headers that name no column: those that are `mistaken` for one, or else the others.
fn unknown_headers(table: &Table, mistaken: bool) -> impl Iterator<Item = Problem> {
    table.header.cells.iter().filter(|cell| Column::named(&cell.text).is_none()).filter_map(move |cell| {
        let (place, advice) = (table.place_at(&table.header, cell.column), Column::advice(&cell.text));
        let is_wanted = advice.is_some() == mistaken;
        let remedy = advice.unwrap_or("it is passed over; head it `notes` if that is meant".to_owned());
        is_wanted.then(|| Problem::new(place, format!("unknown column `{}`", cell.text), remedy))
    })
}

/// Warnings of the columns that an import does not read.
pub fn unread_columns(table: &Table) -> Vec<Problem> {
    unknown_headers(table, false).collect()
}

fn header_problems(table: &Table) -> Vec<Problem> {
    let mut problems = table.repeated_headers(|column| column != Column::Notes);
    problems.extend(unknown_headers(table, true));
    for column in [Column::Subsystem, Column::Capacity(0)] {
        if !table.columns.contains_key(&column) {
            let cause = format!("the column `{column}` is missing");
            problems.push(Problem::new(
                table.place(&table.header, column),
                cause,
                "add it; `antmend export` shows the columns",
            ));
        }
    }
    problems
}

fn unit(table: &Table, numbers: &Numbers, row: &Row, problems: &mut Vec<Problem>) -> Unit {
    let columns = table.columns.keys().filter(|c| c.holds_numbers() && **c != Column::State);
    let values: BTreeMap<Column, f64> = columns.filter_map(|c| Some((*c, numbers.read(row, *c, problems)?))).collect();
    let state = numbers.state(row).map_err(|problem| problems.push(problem));
    let mut unit =
        Unit { name: table.name_in(row, Column::Unit).to_owned(), state: state.unwrap_or(0), ..Unit::default() };
    let mut needed = |column: Column, by: Column| {
        values.get(&column).copied().unwrap_or_else(|| {
            let complaint = (format!("{column} is blank, but {by} is given"), "fill in both, or neither".to_owned());
            problems.push(numbers.problem(row, column, complaint));
            f64::NAN
        })
    };
    for (&column, &value) in &values {
        match column {
            Column::Capacity(state) => {
                let gap = unit.capacity.len()..state;
                unit.capacity.extend(gap.map(|lower| needed(Column::Capacity(lower), column)));
                unit.capacity.push(value);
            }
            Column::RunningCost(state) => {
                if unit.running_cost.is_empty() {
                    // A failed unit may go without a running cost; a blank for another state is an oversight.
                    let others = (1..unit.capacity.len()).map(|other| needed(Column::RunningCost(other), column));
                    unit.running_cost = std::iter::once(0.0).chain(others).collect();
                }
                unit.running_cost.resize(unit.running_cost.len().max(state + 1), 0.0);
                unit.running_cost[state] = value;
            }
            Column::Rate(from, to) => {
                let cost = values.get(&Column::DropCost(from, to)).copied().unwrap_or(0.0);
                unit.degradation.push(Degradation { from, to, rate: value, cost });
            }
            Column::RepairCost(from, to) => {
                let time = needed(Column::RepairTime(from, to), column);
                unit.repairs.push(Repair { from, to, cost: value, time });
            }
            Column::DropCost(from, to) => _ = needed(Column::Rate(from, to), column),
            Column::RepairTime(from, to) => _ = needed(Column::RepairCost(from, to), column),
            Column::Subsystem | Column::Unit | Column::State | Column::Notes => {}
        }
    }
    unit
}

/// The cell that a fault's path stands for.
fn locate(table: &Table, scenario: &Scenario, rows_of: &[Vec<&Row>], fault: &Fault) -> Option<String> {
    let steps: Vec<&str> = fault.path.split('.').collect();
    let index = |step: usize| steps.get(step)?.parse::<usize>().ok();
    let (subsystem, member) = (index(1)?, index(3)?);
    let unit = scenario.subsystems.get(subsystem)?.units.get(member)?;
    let column = match (*steps.get(4)?, steps.get(6).copied()) {
        ("state", _) => Column::State,
        ("capacity", _) => Column::Capacity(index(5).unwrap_or(0)),
        ("running_cost", _) => Column::RunningCost(index(5).unwrap_or(unit.running_cost.len() - 1)),
        ("degradation", field) => {
            let drop = unit.degradation.get(index(5)?)?;
            let column = if field == Some("cost") { Column::DropCost } else { Column::Rate };
            column(drop.from, drop.to)
        }
        ("repairs", field) => {
            let repair = unit.repairs.get(index(5)?)?;
            let column = if field == Some("time") { Column::RepairTime } else { Column::RepairCost };
            column(repair.from, repair.to)
        }
        _ => Column::Unit,
    };
    Some(table.place(rows_of[subsystem][member], column))
}
