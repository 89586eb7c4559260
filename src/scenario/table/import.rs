//! A scenario from a table of units.

use std::collections::{HashMap, HashSet};

use unicode_normalization::UnicodeNormalization;

use super::agreement;
use super::column::{Column, RepairKey};
use super::grid::Row;
use super::sheet::{Purpose, Table};
use super::source::Source;
use super::unit::Units;
use super::warnings::Warnings;
use crate::scenario::validate::{self, Fault};
use crate::scenario::{Mission, Scenario, Subsystem, Unit};
use crate::support::refusal::{MOST_PROBLEMS, Problem, Refusal};
use crate::support::text::name_key;

/// Gives `scenario` the table's units. Subsystems stand in the order of their first rows.
pub fn import(
    source: Source,
    mut scenario: Scenario,
    warnings: &mut Warnings,
) -> Result<Scenario, Refusal> {
    let mut table = source.table(Purpose::Import, warnings)?;
    Refusal::unless(header_problems(&table, warnings), ())?;
    agreement::warn_of_disagreement(&table, warnings);
    fill_subsystems_down(&mut table, warnings);
    let table = &table;
    let units = Units::of(table);
    let mut problems = Vec::new();
    let mut fault_count = 0;
    let mut index_of: HashMap<String, usize> = HashMap::new();
    let mut rows_of: Vec<Vec<&Row>> = Vec::new();
    scenario.subsystems.clear();
    for row in &table.rows {
        // No more would be shown, and a table can hold millions.
        if problems.len().max(fault_count) >= MOST_PROBLEMS {
            break;
        }
        if let Some(problem) = table.misaligned.get(&row.number) {
            problems.push(problem.clone());
            continue;
        }
        let name = subsystem_name(table, row, warnings)
            .map_err(|problem| problems.push(problem))
            .unwrap_or_default();
        let index = *index_of.entry(name_key(&name)).or_insert(rows_of.len());
        if index == rows_of.len() {
            scenario.subsystems.push(Subsystem {
                name,
                units: Vec::new(),
            });
            rows_of.push(Vec::new());
        }
        let unit = units.read(row, &mut problems, warnings);
        fault_count += faults_alone(&unit, scenario.mission.duration);
        scenario.subsystems[index].units.push(unit);
        rows_of[index].push(row);
    }
    if !scenario.subsystems.is_empty() {
        // A cell that could not be read has a stand-in, which validation would fault again.
        let reported: HashSet<String> = problems.iter().map(|p| p.place.clone()).collect();
        let located = validate::faults(&scenario).into_iter().map(|fault| {
            let place =
                locate(table, &scenario, &rows_of, &fault).unwrap_or(table.origin.name.clone());
            Problem::new(place, fault.cause, fault.remedy)
        });
        problems.extend(located.filter(|problem| !reported.contains(&problem.place)));
    }
    Refusal::unless(problems, ())?;
    warn_of_like_names(table, &scenario, &rows_of, warnings);
    if !scenario.units().any(Unit::can_fail) {
        warnings.add(
            "give rates in columns such as `rate_1_0`, or `mttf` for units of two states",
            || {
                (
                    table.origin.name.clone(),
                    "no unit wears, so nothing can fail during the mission".to_owned(),
                )
            },
        );
    }
    Ok(scenario)
}

fn faults_alone(unit: &Unit, duration: f64) -> usize {
    let mission = Mission::new(duration, 0.0);
    let subsystem = Subsystem {
        name: String::new(),
        units: vec![unit.clone()],
    };
    validate::faults(&Scenario::new(String::new(), mission, vec![subsystem])).len()
}

fn header_problems(table: &Table, warnings: &mut Warnings) -> Vec<Problem> {
    let header = &table.header;
    let mut problems = table.repeated_headers(Purpose::Import);
    for (index, heading) in header
        .headings
        .iter()
        .filter(|(_, heading)| heading.column.is_none())
    {
        let place = table.place_at(&header.row, *index);
        let cause = format!(
            "unknown column `{}`",
            header.row.at(*index).map_or("", |cell| &cell.text)
        );
        match heading.advice(&header.columns) {
            Some(remedy) => problems.push(Problem::new(place, cause, remedy)),
            None => warnings.extend([Problem::new(
                place,
                cause,
                "it is passed over; head it `notes` if that is meant",
            )]),
        }
    }
    for column in [Column::Subsystem, Column::Capacity(0)] {
        if !header.columns.contains_key(&column) {
            let cause = format!("the column `{column}` is missing");
            let remedy = "add it; `antmend export` shows the columns";
            problems.push(Problem::new(
                table.place(&header.row, column),
                cause,
                remedy,
            ));
        }
    }
    problems
}

/// Merged cells that are saved as CSV leave each subsystem named on just its first row.
fn fill_subsystems_down(table: &mut Table, warnings: &mut Warnings) {
    let mut seen = HashSet::new();
    let mut named = table
        .rows
        .iter()
        .filter_map(|row| table.cell(row, Column::Subsystem));
    if !named.all(|cell| seen.insert(cell.shown())) {
        return;
    }
    for index in 1..table.rows.len() {
        let row = &table.rows[index];
        let above = table
            .cell(&table.rows[index - 1], Column::Subsystem)
            .cloned();
        let Some(above) = above.filter(|_| table.cell(row, Column::Subsystem).is_none()) else {
            continue;
        };
        warnings.add("name the subsystem on every row if that is wrong", || {
            let cause = format!(
                "unit {}: the blank subsystem is read as `{}`",
                table.unit_label(row),
                above.text
            );
            (table.place(row, Column::Subsystem), cause)
        });
        let cells = &mut table.rows[index].cells;
        cells.insert(
            cells.partition_point(|cell| cell.column < above.column),
            above,
        );
    }
}

fn subsystem_name(table: &Table, row: &Row, warnings: &mut Warnings) -> Result<String, Problem> {
    let Some(cell) = table.cell(row, Column::Subsystem) else {
        let complaint = (
            "the subsystem is missing".to_owned(),
            "name it on every row".to_owned(),
        );
        return Err(table.problem(row, Column::Subsystem, complaint));
    };
    if cell.is_placeholder() {
        warnings.add(
            "name the subsystem, since all units with this mark stand in parallel",
            || {
                (
                    table.place(row, Column::Subsystem),
                    format!("`{}` is read as the name of a subsystem", cell.text),
                )
            },
        );
    }
    table.name(row, Column::Subsystem, warnings)
}

/// A slip of case or spacing puts in series what was meant to be in parallel.
fn warn_of_like_names(
    table: &Table,
    scenario: &Scenario,
    rows_of: &[Vec<&Row>],
    warnings: &mut Warnings,
) {
    let mut firsts: HashMap<String, &str> = HashMap::new();
    for (subsystem, rows) in scenario.subsystems.iter().zip(rows_of) {
        let name = subsystem.name.as_str();
        let letters = name
            .nfkd()
            .flat_map(char::to_lowercase)
            .filter(|c| c.is_alphanumeric() || *c == '.');
        let key: String = letters.collect();
        let first = *firsts
            .entry(key.trim_end_matches('.').to_owned())
            .or_insert(name);
        if first != name {
            warnings.add("spell them alike if their units stand in parallel", || {
                let cause =
                    format!("`{name}` and `{first}` are two subsystems, which stand in series");
                (table.place(rows[0], Column::Subsystem), cause)
            });
        }
    }
}

/// The cell that a fault's path stands for.
fn locate(
    table: &Table,
    scenario: &Scenario,
    rows_of: &[Vec<&Row>],
    fault: &Fault,
) -> Option<String> {
    let steps: Vec<&str> = fault.path.split('.').collect();
    let index = |step: usize| steps.get(step)?.parse::<usize>().ok();
    let subsystem = index(1)?;
    if steps.get(2) == Some(&"name") {
        return Some(table.place(rows_of.get(subsystem)?.first()?, Column::Subsystem));
    }
    let member = index(3)?;
    let unit = scenario.subsystems.get(subsystem)?.units.get(member)?;
    let column = match (*steps.get(4)?, steps.get(6).copied()) {
        ("state", _) => Column::State,
        ("capacity", _) => Column::Capacity(index(5).unwrap_or(0)),
        ("running_cost", _) => Column::RunningCost(index(5).unwrap_or(unit.running_cost.len() - 1)),
        ("degradation", field) => {
            let drop = unit.degradation.get(index(5)?)?;
            let column = if field == Some("cost") {
                Column::DropCost
            } else {
                Column::Rate
            };
            column(drop.from, drop.to)
        }
        ("repairs", field) => {
            let key = *RepairKey::of_all(unit).get(index(5)?)?;
            match field {
                Some("time") => Column::RepairTime(key),
                Some("name") => Column::RepairName(key),
                _ => Column::RepairCost(key),
            }
        }
        ("steady", _) => Column::Steady(index(5).unwrap_or(0)),
        ("window", _) if steps.get(5) == Some(&"from") => Column::WindowFrom,
        ("window", _) => Column::WindowTo,
        _ => Column::Unit,
    };
    Some(table.place(rows_of[subsystem][member], column))
}
