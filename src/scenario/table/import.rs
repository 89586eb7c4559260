//! A scenario from a table of units.

use std::collections::HashMap;

use super::cells::Table;
use super::column::{Column, RepairKey};
use super::grid::Row;
use super::layout::{self, Builder};
use super::log::Log;

use super::numerals::starts_as_number;
use super::reading::Request;
use super::schema::{Doubt, STATE, Schema, UNIT};
use super::source::Source;
use super::unit::Units;
use super::unit_types;
use crate::scenario::validate::{self, Fault};
use crate::scenario::{Scenario, Unit, limits};
use crate::support::refusal::{Problem, Refusal};

const ANY_REPAIR: RepairKey = RepairKey {
    from: 0,
    to: 1,
    ordinal: 1,
};
#[rustfmt::skip]
const SCHEMA: Schema = Schema {
    kind: "units",
    names: &[
        UNIT,
        STATE,
        (Column::Type, "type unittype"),
        (Column::Mttf, "mttf *timetofail* *timetofirstfailure*"),
        (Column::Mtbf, "mtbf *timebetweenfailure* *timebeforefailure*"),
        (Column::Mttr, "mttr *timetorepair* *timetorestor* *timetorecover*"),
        (Column::ForcedOutageRate, "for *forcedoutagerate efor eford"),
        (Column::Count, "count quantity qty"),
    ],
    describes_units: true,
    needs: &[&[Column::Capacity(0), Column::Type], &[Column::Unit], &[Column::Subsystem]],
    keys: &[Column::Unit, Column::State],
    doubts: &[
        Doubt(Column::State, "*state* *condition*", |_| true),
        Doubt(Column::Subsystem, "*system* *group* stage", |_| true),
        Doubt(Column::Age, "age* *hours*", starts_as_number),
        Doubt(Column::Capacity(1), "*capacity*", starts_as_number),
        Doubt(Column::RunningCost(1), "runningcost* operatingcost*", starts_as_number),
        Doubt(Column::Rate(1, 0), "rate *failure* lambda *mtbf* *mttf*", starts_as_number),
        Doubt(Column::Shape(1, 0), "*shape* beta *weibull*", starts_as_number),
        Doubt(Column::Scale(1, 0), "*scale* eta", starts_as_number),
        Doubt(Column::RepairCost(ANY_REPAIR), "cost repaircost* overhaulcost*", starts_as_number),
        Doubt(Column::RepairTime(ANY_REPAIR), "repair* overhaul*", starts_as_number),
        Doubt(Column::Count, "numberof* noof*", starts_as_number),
    ],
    most_entries: (limits::UNITS, "units"),
};

/// Gives `scenario` the table's units. One that has none yet takes its units of time and money from the table too.
pub fn import(source: Source, mut scenario: Scenario, log: &Log) -> Result<Scenario, Refusal> {
    let mut table = source.table(Request::of(&SCHEMA, &scenario, None), log)?;
    layout::fill_subsystems_down(&mut table);
    let table = &table;
    let reader = Units::of(table, &scenario);
    let units: Vec<(&Row, Unit)> = table
        .each_row()
        .map(|row| (row, reader.read(row)))
        .collect();
    let own_types = scenario.types.len();
    let has_no_lists = own_types + scenario.resources.len() + scenario.tasks.len() == 0;
    // A type's first row with capacities may stand below others of it.
    for (row, unit) in units.iter().filter(|(_, unit)| unit.type_name.is_some()) {
        if scenario.types.len() < limits::TYPES {
            let mut unit = unit.clone();
            reader.read_needs(row, &mut unit);
            unit_types::define(&mut scenario, &unit);
        }
    }
    if scenario.units().next().is_none() {
        let time = table
            .measures
            .time
            .get()
            .filter(|_| scenario.time_unit().is_none());
        scenario.labels.time.extend(time.map(|unit| unit.name()));
        scenario.labels.money = table.measures.money.borrow().clone().unwrap_or_default();
    }
    let mut plant = Builder::new(table, scenario);
    for (row, mut unit) in units {
        let unit_type = unit_types::inherit(&plant.scenario, own_types, &mut unit);
        // Beyond the limit of types, a whole row does without its type.
        unit.type_name
            .take_if(|_| unit_type.is_none() && !unit.capacity.is_empty());
        let state = unit_type
            .and_then(|kind| kind.state)
            .or(unit.is_steady().then(|| unit.top_state()));
        let state = state.filter(|_| table.cell(row, Column::State).is_none());
        unit.state = state
            .or_else(|| {
                table
                    .at(row, Column::State)
                    .state_among(unit.capacity.len())
            })
            .unwrap_or(0);
        reader.read_needs(row, &mut unit);
        reader.settle_repairs(row, &mut unit, &plant.scenario);
        if let Some(unit_type) = unit_type {
            unit_types::follow_order(&mut unit, unit_type);
        }
        plant.add(row, unit);
    }
    plant.read_reserve_demand();
    let units = units_by_path(&plant.scenario);
    for fault in validate::faults(&plant.scenario) {
        let place = locate(table, &plant, &units, &fault);
        let (row_number, place) = place.map_or((0, table.origin.name.clone()), |(row, column)| {
            (row.number, table.at(row, column).place())
        });
        let remedy = match fault.cause.contains("there is no ") && has_no_lists {
            true => "import it --into a scenario that lists the types, resources and tasks",
            false => &fault.remedy,
        };
        table.add_problem(row_number, Problem::new(place, &fault.cause, remedy));
    }
    let scenario = table.finish(plant.scenario)?;
    if !scenario.units().any(Unit::can_fail) {
        log.warn(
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

/// The cell that a fault's path stands for.
fn locate<'a>(
    table: &Table,
    plant: &Builder<'a>,
    units: &HashMap<String, &Unit>,
    fault: &Fault,
) -> Option<(&'a Row, Column)> {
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
    Some((row, if is_bare { Column::Needs(None) } else { column }))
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
                Some("due") => Column::Due(key),
                Some("every") => Column::Every(key),
                Some("takes_out") => Column::TakesOut(key),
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
