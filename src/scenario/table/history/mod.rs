//! A history of inspections: the state that each unit was found in, time after time.

mod grouping;

use std::collections::BTreeSet;

use self::grouping::Reading;
use super::column::Column;
use super::grades::Grades;
use super::grid::{Cell, Row, Value};
use super::numbers::Numbers;
use super::numerals::is_figure;
use super::purpose::Purpose;
use super::sheet::Table;
use super::source::Source;
use super::times::{Time, Times};
use super::warnings::Warnings;
use crate::scenario::{Scenario, TimeUnit, limits};
use crate::support::refusal::{MOST_PROBLEMS, Problem, Refusal};
use crate::support::text::folded;

/// What inspectors write where they gave no grade, beside a blank and the usual placeholders.
const NOT_RATED: [&str; 12] = [
    "n",
    "nr",
    "n/r",
    "ni",
    "u",
    "?",
    "null",
    "unknown",
    "unrated",
    "not rated",
    "not inspected",
    "not applicable",
];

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
}

/// The times are given in `time_unit` if there is one, and numbers with no unit of their own are
/// taken to be in it. `scenario` is the one whose units were inspected, if it is known.
pub fn read_history(
    source: Source,
    time_unit: Option<TimeUnit>,
    scenario: Option<&Scenario>,
    warnings: &mut Warnings,
) -> Result<History, Refusal> {
    let table = &source.table(Purpose::History, warnings)?;
    Refusal::unless(table.repeated_headers(Purpose::History), ())?;
    if table.header.heading(Column::Time).is_none() {
        return Err(Refusal::new(
            table.row_place(&table.header.row),
            "the column `time` is missing",
            "head it `time` or `date`, or name yours as in --column time=Visited",
        ));
    }
    ask_for_grades(table)?;
    let numbers = Numbers::of(table);
    let mut problems: Vec<Problem> = Vec::new();
    let mut times = Times::read(table, &numbers, time_unit, &mut problems, warnings)?;
    let unit = time_unit.or(times.own_unit);
    if times.are_dates() && unit.is_none() {
        return Err(Refusal::new(
            table.place(&table.rows[0], Column::Time),
            "the times are dates, so the rates need a unit of time",
            "give --time-unit hour, day, week or year",
        ));
    }

    let mut readings: Vec<Reading> = Vec::new();
    for (index, row) in table.rows.iter().enumerate() {
        if problems.len() >= MOST_PROBLEMS {
            break;
        }
        let time = times.all[index].map(|time| times.convert(time.value(), unit));
        match reading(table, &numbers, row, time, warnings) {
            Ok(Some(reading)) => readings.push(reading),
            Ok(None) => times.all[index] = None,
            Err(problem) => problems.push(problem),
        }
    }
    times.warn_of_outliers(table, warnings);
    let types = grouping::types(table, readings, scenario, &mut problems, warnings);
    problems.truncate(MOST_PROBLEMS);
    Refusal::unless(problems, ())?;

    let by_value = |first: &&Time, second: &&Time| first.value().total_cmp(&second.value());
    let read = times.all.iter().flatten();
    let (Some(first), Some(last)) = (read.clone().min_by(by_value), read.max_by(by_value)) else {
        let remedy = "give the state that each unit was found in";
        return Err(Refusal::new(
            &table.origin.name,
            "no row has a state",
            remedy,
        ));
    };
    Ok(History {
        name: table.origin.name.clone(),
        types,
        time_unit: unit,
        reading: times.reading(time_unit),
        span: [first.to_string(), last.to_string()],
    })
}

fn is_not_rated(cell: &Cell) -> bool {
    matches!(cell.value, Value::Text)
        && !cell.text.starts_with(|c: char| c.is_ascii_digit())
        && NOT_RATED.contains(&folded(&cell.text).as_str())
}

/// Words and letters have no order that could be relied on, so the user has to give it.
fn ask_for_grades(table: &Table) -> Result<(), Refusal> {
    if table.options.grades.is_some() {
        return Ok(());
    }
    let cells = table
        .rows
        .iter()
        .filter_map(|row| table.cell(row, Column::State));
    let rated = cells.filter(|cell| {
        matches!(cell.value, Value::Number(..) | Value::Text) && !is_not_rated(cell)
    });
    let words = rated.clone().filter(|cell| !is_figure(cell));
    if 2 * words.clone().count() <= rated.count() {
        return Ok(());
    }
    let mut seen: BTreeSet<String> = BTreeSet::new();
    let texts = words.map(|cell| cell.text.as_str());
    let distinct = texts.filter(|text| seen.insert(folded(text)));
    Err(Refusal::new(
        table.place(&table.header.row, Column::State),
        "the states are words or letters, whose order the table does not give",
        format!(
            "list them best first, as in --grades {}",
            Grades::suggestion(distinct.take(limits::STATES).collect())
        ),
    ))
}

/// `None` if the row has no time, or gives no state.
fn reading<'a>(
    table: &Table,
    numbers: &Numbers,
    row: &'a Row,
    time: Option<f64>,
    warnings: &mut Warnings,
) -> Result<Option<Reading<'a>>, Problem> {
    if let Some(problem) = table.misaligned.get(&row.number) {
        return Err(problem.clone());
    }
    let unit = table.name(row, Column::Unit, warnings)?;
    if unit.is_empty() {
        return Err(Problem::new(
            table.place(row, Column::Unit),
            "the unit is missing",
            "name it on every row",
        ));
    }
    let cell = table.cell(row, Column::State);
    let state = match numbers.state(row, warnings) {
        Err(_) if cell.is_none_or(is_not_rated) => {
            warnings.add("give its state if the unit was rated", || {
                let state = cell.map_or("blank".to_owned(), |cell| format!("`{}`", cell.text));
                let cause = format!("its state is {state}, so the row is skipped as not rated");
                (table.place(row, Column::State), table.about(row, &cause))
            });
            return Ok(None);
        }
        state => state?,
    };
    if state >= limits::STATES {
        let remedy = format!(
            "number the states from 0 for failed, up to {} at most, or list them with --grades",
            limits::STATES - 1
        );
        let complaint = (format!("state {state} is out of range"), remedy);
        return Err(table.problem(row, Column::State, complaint));
    }
    let unit_type = table.name(row, Column::Type, warnings)?;
    Ok(time.map(|time| Reading {
        row,
        unit,
        unit_type,
        inspection: Inspection { time, state },
    }))
}
