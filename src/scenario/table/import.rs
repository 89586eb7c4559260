//! A scenario from a table of units.

use std::collections::{HashMap, HashSet};

use super::agreement;
use super::column::{Column, RepairKey};
use super::layout::{self, Builder};
use super::purpose::Purpose;
use super::sheet::Table;
use super::source::Source;
use super::unit::Units;
use super::unit_types;
use super::warnings::Warnings;
use crate::scenario::validate::{self, Fault};
use crate::scenario::{Mission, Scenario, Subsystem, Unit, limits};
use crate::support::refusal::{MOST_PROBLEMS, Problem, Refusal};

/// Gives `scenario` the table's units.
pub fn import(
    source: Source,
    mut scenario: Scenario,
    warnings: &mut Warnings,
) -> Result<Scenario, Refusal> {
    let mut table = source.table(Purpose::Import, warnings)?;
    Refusal::unless(header_problems(&table, warnings), ())?;
    agreement::warn_of_disagreement(&table, scenario.time_unit(), warnings);
    layout::pass_over_bare_trains(&mut table, warnings);
    layout::fill_subsystems_down(&mut table, warnings);
    let table = &table;
    let mut problems = Vec::new();
    let units = Units::of(table, &scenario, &mut problems, warnings)?;
    let own_types = scenario.types.len();
    let has_no_lists = own_types + scenario.resources.len() + scenario.tasks.len() == 0;
    // A type's first row with capacities may stand below others of it.
    for row in table
        .rows
        .iter()
        .filter(|row| table.cell(row, Column::Type).is_some())
    {
        if scenario.types.len() < limits::TYPES {
            let (unseen, unheard) = (&mut Vec::new(), &mut Warnings::default());
            let mut unit = units.read(row, unseen, unheard);
            units.read_needs(row, &mut unit, unseen, unheard);
            unit_types::define(&mut scenario, &unit);
        }
    }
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
        let mut unit = units.read(row, &mut problems, warnings);
        let unit_type = unit_types::inherit(&plant.scenario, own_types, &mut unit);
        // Beyond the limit of types, a whole row does without its type.
        unit.type_name
            .take_if(|_| unit_type.is_none() && !unit.capacity.is_empty());
        units.read_state(
            row,
            &mut unit,
            unit_type.and_then(|kind| kind.state),
            &mut problems,
            warnings,
        );
        units.read_needs(row, &mut unit, &mut problems, warnings);
        if let Some(unit_type) = unit_type {
            unit_types::follow_order(&mut unit, unit_type);
        }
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
            let is_unlisted = fault.cause.contains("there is no ") && has_no_lists;
            let remedy = "import it --into a scenario that lists the types, resources and tasks";
            Problem::new(
                place,
                fault.cause,
                if is_unlisted {
                    remedy.to_owned()
                } else {
                    fault.remedy
                },
            )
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
    let mut alone = Unit {
        type_name: None,
        after: Vec::new(),
        then: Vec::new(),
        ..unit.clone()
    };
    for repair in &mut alone.repairs {
        (repair.needs, repair.after, repair.then) = Default::default();
    }
    let subsystem = Subsystem::of_units(String::new(), vec![alone]);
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
        let has_types = header.columns.contains_key(&Column::Type);
        let is_needed = column == Column::Subsystem
            || !(has_types || (column == Column::State && may_be_steady));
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
    // A type that the table made has its faults in its first row.
    let of_type = fault.path.strip_prefix("types.").and_then(|rest| {
        let (place, field) = rest.split_once('.')?;
        let name = &plant.scenario.types.get(place.parse::<usize>().ok()?)?.name;
        let is_whole = |path: &&String| {
            plant
                .rows
                .get(*path)
                .is_some_and(|row| table.cell(row, Column::Capacity(0)).is_some())
        };
        let of_it = units
            .iter()
            .filter(|(_, unit)| unit.type_name.as_ref() == Some(name))
            .map(|(path, _)| path);
        Some(format!(
            "{}.{field}",
            of_it
                .filter(is_whole)
                .min_by_key(|path| plant.rows[*path].number)?
        ))
    });
    let path = of_type.as_ref().unwrap_or(&fault.path).as_str();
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
    let is_bare = matches!(column, Column::Needs(_)) && table.cell(row, column).is_none();
    Some(table.place(row, if is_bare { Column::Needs(None) } else { column }))
}

/// The column of the value at a path within a unit.
fn column_of(unit: &Unit, steps: &[&str]) -> Option<Column> {
    let index: Option<usize> = steps.get(1).and_then(|step| step.parse().ok());
    let field = steps.get(2).copied();
    Some(match *steps.first()? {
        "state" => Column::State,
        "age" => Column::Age,
        "type" => Column::Type,
        "after" => Column::After(None),
        "then" => Column::Then(None),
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
                Some("needs") => Column::Needs(Some(key)),
                Some("after") => Column::After(Some(key)),
                Some("then") => Column::Then(Some(key)),
                Some("overrun") => Column::OverrunLow(key),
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
