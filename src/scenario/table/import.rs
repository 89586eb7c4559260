//! A scenario from a table of units.

use std::collections::{HashMap, HashSet};

use super::agreement;
use super::column::{Column, RepairKey};
use super::layout::{self, Builder};
use super::purpose::Purpose;
use super::sheet::Table;
use super::source::Source;
use super::unit::Units;
use super::warnings::Warnings;
use crate::scenario::validate::{self, Fault};
use crate::scenario::{Mission, Scenario, Subsystem, Unit};
use crate::support::refusal::{MOST_PROBLEMS, Problem, Refusal};

/// Gives `scenario` the table's units.
pub fn import(
    source: Source,
    scenario: Scenario,
    warnings: &mut Warnings,
) -> Result<Scenario, Refusal> {
    let mut table = source.table(Purpose::Import, warnings)?;
    Refusal::unless(header_problems(&table, warnings), ())?;
    agreement::warn_of_disagreement(&table, scenario.time_unit(), warnings);
    layout::pass_over_bare_trains(&mut table, warnings);
    layout::fill_subsystems_down(&mut table, warnings);
    let table = &table;
    let units = Units::of(table);
    let mut problems = Vec::new();
    let mut fault_count = 0;
    let duration = scenario.mission.duration;
    let mut plant = Builder::new(table, scenario);
    for row in &table.rows {
        // No more would be shown, and a table can hold millions.
        if problems.len().max(fault_count) >= MOST_PROBLEMS {
            break;
        }
        if let Some(problem) = table.misaligned.get(&row.number) {
            problems.push(problem.clone());
            continue;
        }
        let unit = units.read(row, &mut problems, warnings);
        fault_count += faults_alone(&unit, duration);
        plant.add(row, unit, &mut problems, warnings);
        plant.note_reserve_demand(row, &units.numbers, &mut problems, warnings);
    }
    plant.finish(&mut problems);
    if !plant.rows.is_empty() {
        let units = units_by_path(&plant.scenario);
        // A cell that could not be read has a stand-in, which validation would fault again.
        let reported: HashSet<String> = problems.iter().map(|p| p.place.clone()).collect();
        let located = validate::faults(&plant.scenario).into_iter().map(|fault| {
            let place = locate(table, &plant, &units, &fault).unwrap_or(table.origin.name.clone());
            Problem::new(place, fault.cause, fault.remedy)
        });
        problems.extend(located.filter(|problem| !reported.contains(&problem.place)));
    }
    Refusal::unless(problems, ())?;
    let scenario = plant.scenario;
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
    let subsystem = Subsystem::of_units(String::new(), vec![unit.clone()]);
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
    let may_be_steady = [Column::Steady(0), Column::ForcedOutageRate]
        .iter()
        .any(|column| header.columns.contains_key(column));
    for column in [Column::Subsystem, Column::State, Column::Capacity(0)] {
        let is_needed = column != Column::State || !may_be_steady;
        if is_needed && !header.columns.contains_key(&column) {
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

/// The cell that a fault's path stands for.
fn locate(
    table: &Table,
    plant: &Builder,
    units: &HashMap<String, &Unit>,
    fault: &Fault,
) -> Option<String> {
    let path = fault.path.as_str();
    let ends = path
        .match_indices('.')
        .map(|(dot, _)| dot)
        .chain([path.len()]);
    let (owner, row) = ends
        .rev()
        .find_map(|end| plant.rows.get_key_value(&path[..end]))?;
    let steps: Vec<&str> = path[owner.len()..].split('.').skip(1).collect();
    let column = match units.get(owner) {
        Some(unit) => column_of(unit, &steps)?,
        None if owner == "reserve.demand" => Column::ReserveDemand,
        // A path has an index for each subsystem and train that it enters.
        None => Column::of_place(
            owner
                .split('.')
                .filter(|step| step.parse::<usize>().is_ok())
                .count()
                - 1,
        ),
    };
    Some(table.place(row, column))
}

/// The column of the value at a path within a unit.
fn column_of(unit: &Unit, steps: &[&str]) -> Option<Column> {
    let index: Option<usize> = steps.get(1).and_then(|step| step.parse().ok());
    let field = steps.get(2).copied();
    Some(match *steps.first()? {
        "state" => Column::State,
        "age" => Column::Age,
        "capacity" => Column::Capacity(index.unwrap_or(0)),
        "running_cost" => Column::RunningCost(index.unwrap_or(unit.running_cost.len() - 1)),
        "degradation" => {
            let drop = unit.degradation.get(index?)?;
            let column = match (field, drop.rate, drop.shape) {
                (Some("cost"), ..) => Column::DropCost,
                (Some("scale"), ..) | (None, None, Some(_)) => Column::Scale,
                (Some("shape"), ..) | (None, None, None) => Column::Shape,
                _ => Column::Rate,
            };
            column(drop.from, drop.to)
        }
        "recovery" => {
            let rise = unit.recovery.get(index?)?;
            let column = if field == Some("cost") {
                Column::RecoveryCost
            } else {
                Column::RecoveryRate
            };
            column(rise.from, rise.to)
        }
        "repairs" => {
            let key = *RepairKey::of_all(unit).get(index?)?;
            match field {
                Some("time") => Column::RepairTime(key),
                Some("name") => Column::RepairName(key),
                Some("age_factor") => Column::AgeFactor(key),
                _ => Column::RepairCost(key),
            }
        }
        "steady" => Column::Steady(index.unwrap_or(0)),
        "window" if steps.get(1) == Some(&"from") => Column::WindowFrom,
        "window" => Column::WindowTo,
        _ => Column::Unit,
    })
}

fn units_by_path(scenario: &Scenario) -> HashMap<String, &Unit> {
    let mut units: HashMap<String, &Unit> = HashMap::new();
    for placement in scenario.placements() {
        for (index, unit) in placement.subsystem.units.iter().enumerate() {
            units.insert(format!("{}.units.{index}", placement.path), unit);
        }
    }
    units
}
