//! A history of inspections: the state that each unit was found in, time after time.

use std::collections::BTreeSet;

use super::cells::Table;
use super::column::Column;
use super::grades::Grades;
use super::grid::{Cell, Row};
use super::grouping::{self, Group};
use super::numerals::is_figure;
use super::options::column_flag;
use super::schema::{Doubt, MONTH, STATE, Schema, TIME, TIME_OF_DAY, TYPE, UNIT, YEAR};
use super::times::{Time, Times, is_date};
use crate::scenario::{Scenario, TimeUnit, limits};
use crate::support::refusal::Refusal;
use crate::support::text::folded;

#[rustfmt::skip]
pub const SCHEMA: Schema = Schema {
    kind: "inspections",
    names: &[UNIT, STATE, TYPE, TIME, TIME_OF_DAY, YEAR, MONTH],
    describes_units: false,
    needs: &[&[Column::State], &[Column::Unit], &[Column::Time]],
    keys: &[Column::Unit, Column::State],
    doubts: &[
        Doubt(Column::Time, "*", is_date),
        Doubt(Column::State, "*state* *condition* *grade* *result*", |_| true),
    ],
    most_entries: (limits::INSPECTIONS, "rows"),
};

/// What inspectors write where they gave no grade, beside a blank and the usual placeholders.
const NOT_RATED: &str =
    "n,nr,n/r,ni,u,?,null,unknown,unrated,not rated,not inspected,not applicable";

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Inspection {
    pub time: f64,
    pub state: usize,
}

#[derive(Debug, Clone, PartialEq)]
pub struct UnitHistory {
    pub name: String,
    /// By rising time, with no time twice.
    pub inspections: Vec<Inspection>,
}

/// Units that are taken to wear alike.
#[derive(Debug, Clone, PartialEq)]
pub struct UnitType {
    /// Empty if the table names none.
    pub name: String,
    pub units: Vec<UnitHistory>,
    /// By state, what the table calls it. Empty where it gives the states' own numbers.
    pub grades: Vec<String>,
}

#[derive(Debug)]
pub struct History {
    pub name: String,
    /// Types and units stand in the order of their first rows.
    pub types: Vec<UnitType>,
    /// That of the inspections' times.
    pub time_unit: Option<TimeUnit>,
    /// How the times were read, and the first and the last of them as they are shown.
    pub reading: String,
    pub span: [String; 2],
    /// The flag that reads its states as events.
    pub flag_of_events: String,
}

/// `scenario` is the one whose units were inspected, if it is known.
pub fn read(table: &Table, scenario: Option<&Scenario>) -> Result<History, Refusal> {
    ask_for_grades(table);
    table.finish(())?;
    let times = Times::read(table, Column::Time, None);
    let states: Vec<Option<usize>> = table.rows.iter().map(|row| state(table, row)).collect();
    times.refuse_outliers(|index| states[index].is_some());
    let readings: Vec<Option<(Time, usize)>> = times
        .all
        .iter()
        .zip(states)
        .map(|(time, state)| time.zip(state))
        .collect();
    let rows = (0..readings.len()).filter(|index| readings[*index].is_some());
    let of_type = |groups: Vec<Group>| {
        // Grades become the states that the type's units have in the scenario.
        let grades = table.options.grades.as_ref();
        let states = groups
            .iter()
            .find_map(|group| Some(group.unit?.capacity.len()))
            .or(grades.map(Grades::count))
            .unwrap_or(0);
        let inspection = |index: &usize| {
            let (row, (time, state)) = (&table.rows[*index], readings[*index]?);
            let state = grades.map_or(Some(state), |_| {
                table.at(row, Column::State).state_among(states)
            })?;
            Some((
                Inspection {
                    time: time.value() * times.factor,
                    state,
                },
                row,
            ))
        };
        let unit = |group: &Group| UnitHistory {
            name: group.name.clone(),
            inspections: in_order(table, group.rows.iter().filter_map(inspection).collect()),
        };
        UnitType {
            name: groups[0].type_name.clone(),
            units: groups.iter().map(unit).collect(),
            grades: grades.map_or(Vec::new(), |grades| grades.names_among(states)),
        }
    };
    let types: Vec<UnitType> = grouping::types(table, rows, scenario)
        .into_iter()
        .map(of_type)
        .collect();
    table.finish(())?;
    let by_value = |first: &Time, second: &Time| first.value().total_cmp(&second.value());
    let read = readings.iter().flatten().map(|(time, _)| *time);
    let (first, last) = read
        .clone()
        .min_by(by_value)
        .zip(read.max_by(by_value))
        .ok_or_else(|| {
            Refusal::new(
                &table.origin.name,
                "no row has a state",
                "give the state that each unit was found in",
            )
        })?;
    Ok(History {
        name: table.origin.name.clone(),
        types,
        time_unit: table.measures.time.get(),
        reading: times.reading(),
        flag_of_events: table.head(Column::State).flag_as(Column::Event, None),
        span: [first.to_string(), last.to_string()],
    })
}

fn is_rated(table: &Table, cell: &Cell) -> bool {
    is_figure(cell)
        || table
            .options
            .grades
            .as_ref()
            .is_some_and(|grades| grades.state(cell).is_ok())
        || NOT_RATED.split(',').all(|word| word != folded(&cell.text))
}

/// Words and letters have no order that could be relied on, so the user has to give it.
fn ask_for_grades(table: &Table) -> Option<()> {
    let rated = table
        .cells(Column::State)
        .filter(|cell| is_rated(table, cell));
    let words = rated.clone().filter(|cell| !is_figure(cell));
    if table.options.grades.is_some() || 2 * words.clone().count() <= rated.count() {
        return None;
    }
    let mut seen: BTreeSet<String> = BTreeSet::new();
    let distinct = words
        .map(|cell| cell.text.as_str())
        .filter(|text| seen.insert(folded(text)));
    let remedy = format!(
        "list them best first, as in {}; if they are events such as failures, give {}",
        Grades::suggestion(distinct.take(limits::STATES).collect()),
        column_flag(Column::Event, None, table.header.text(Column::State))
    );
    table.head(Column::State).refuse(
        "the states are words or letters, whose order the table does not give",
        remedy,
    )
}

/// `None` if the row gives none.
fn state(table: &Table, row: &Row) -> Option<usize> {
    if !table
        .cell(row, Column::State)
        .is_some_and(|cell| is_rated(table, cell))
    {
        table.at(row, Column::State).warn(
            "it has no state, so the row is skipped as not rated",
            "give its state if the unit was rated",
        );
        return None;
    }
    table.at(row, Column::Time).required();
    let state = table.at(row, Column::State).state()?;
    if state >= limits::STATES {
        let remedy = format!(
            "number the states from 0 for failed, up to {} at most, or list them with --grades",
            limits::STATES - 1
        );
        return table
            .at(row, Column::State)
            .refuse(format!("state {state} is out of range"), remedy);
    }
    Some(state)
}

fn in_order(table: &Table, mut inspections: Vec<(Inspection, &Row)>) -> Vec<Inspection> {
    inspections.sort_by(|first, second| first.0.time.total_cmp(&second.0.time));
    inspections.dedup_by(|(later, row), (earlier, earlier_row)| {
        if later == earlier {
            table.at(row, Column::Time).warn(
                format!("it repeats row {}, and counts once", earlier_row.number),
                "delete one of the two rows",
            );
        } else if later.time == earlier.time {
            let cause = format!(
                "it is in state {} here, but in state {} at the same time in row {}",
                later.state, earlier.state, earlier_row.number
            );
            table.at(row, Column::State).report(
                cause,
                "if it was repaired on the spot, give the state after that a later time",
            );
        }
        later.time == earlier.time
    });
    inspections
        .into_iter()
        .map(|(inspection, _)| inspection)
        .collect()
}
