//! A history of inspections: the state that each unit was found in, time after time.

use std::collections::HashMap;

use super::column::Column;
use super::dates::{DateReader, Order, TimeUnit};
use super::grid::{Cell, Row, Value};
use super::numbers::Numbers;
use super::numerals::is_number;
use super::sheet::{Purpose, Table};
use super::source::Source;
use super::warnings::Warnings;
use crate::scenario::limits;
use crate::support::refusal::{MOST_PROBLEMS, Problem, Refusal};
use crate::support::text::{amount, name_key};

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
}

/// A unit as its rows come in.
struct Entry<'a> {
    name: String,
    /// With the first row that names it.
    unit_type: Option<(String, &'a Row)>,
    rows: Vec<(Inspection, &'a Row)>,
}

/// Types and units stand in the order of their first rows. `time_unit` is that of the result, if
/// the times are dates.
pub fn read_history(
    source: Source,
    time_unit: Option<TimeUnit>,
    warnings: &mut Warnings,
) -> Result<Vec<UnitType>, Refusal> {
    let table = &source.table(Purpose::History, warnings)?;
    Refusal::unless(table.repeated_headers(Purpose::History), ())?;
    if !table.header.columns.contains_key(&Column::Time) {
        return Err(Refusal::new(
            table.row_place(&table.header.row),
            "the column `time` is missing",
            "head the columns `unit`, `time` and `state`",
        ));
    }
    let numbers = Numbers::of(table);
    let mut clock = Clock::of(table, time_unit, warnings)?;
    let mut problems: Vec<Problem> = Vec::new();
    let mut indices: HashMap<String, usize> = HashMap::new();
    let mut entries: Vec<Entry> = Vec::new();
    for row in &table.rows {
        if problems.len() >= MOST_PROBLEMS {
            break;
        }
        let time = clock.time(table, &numbers, row, warnings);
        let added = reading(table, &numbers, row, warnings).and_then(|(name, state)| {
            let index = *indices.entry(name_key(&name)).or_insert(entries.len());
            if index == entries.len() {
                entries.push(Entry {
                    name,
                    unit_type: None,
                    rows: Vec::new(),
                });
            }
            entries[index]
                .rows
                .push((Inspection { time: time?, state }, row));
            entries[index].note_type(table, row, warnings)
        });
        problems.extend(added.err());
    }
    let types = by_type(table, entries, &mut problems, warnings);
    problems.truncate(MOST_PROBLEMS);
    Refusal::unless(problems, types)
}

/// A row's unit and state.
fn reading(
    table: &Table,
    numbers: &Numbers,
    row: &Row,
    warnings: &mut Warnings,
) -> Result<(String, usize), Problem> {
    if let Some(problem) = table.misaligned.get(&row.number) {
        return Err(problem.clone());
    }
    let name = table.name(row, Column::Unit, warnings)?;
    if name.is_empty() {
        return Err(Problem::new(
            table.place(row, Column::Unit),
            "the unit is missing",
            "name it on every row",
        ));
    }
    let state = numbers.state(row, warnings)?;
    if state >= limits::STATES {
        let remedy = format!(
            "number the states from 0 for failed, up to {} at most",
            limits::STATES - 1
        );
        return Err(table.problem(
            row,
            Column::State,
            (format!("state {state} is out of range"), remedy),
        ));
    }
    Ok((name, state))
}

impl<'a> Entry<'a> {
    /// A unit's type may stand on any of its rows, and on as many as agree.
    fn note_type(
        &mut self,
        table: &Table,
        row: &'a Row,
        warnings: &mut Warnings,
    ) -> Result<(), Problem> {
        let name = table.name(row, Column::Type, warnings)?;
        match &self.unit_type {
            _ if name.is_empty() => {}
            None => self.unit_type = Some((name, row)),
            Some((first, _)) if *first == name || name_key(first) == name_key(&name) => {}
            Some((first, first_row)) => {
                let cause = format!(
                    "its type is `{name}` here, but `{first}` in row {}",
                    first_row.number
                );
                let remedy = "give a unit one type, and units of two types two names";
                return Err(table.problem(row, Column::Type, (cause, remedy.to_owned())));
            }
        }
        Ok(())
    }

    fn inspections(
        &mut self,
        table: &Table,
        problems: &mut Vec<Problem>,
        warnings: &mut Warnings,
    ) -> Vec<Inspection> {
        self.rows
            .sort_by(|(first, _), (second, _)| first.time.total_cmp(&second.time));
        self.rows.dedup_by(|(later, row), (earlier, earlier_row)| {
            if later.time != earlier.time {
                return false;
            }
            if later.state == earlier.state {
                warnings.add("delete one of the two rows", || {
                    let cause = format!(
                        "unit {}: it repeats row {}, and counts once",
                        self.name, earlier_row.number
                    );
                    (table.row_place(row), cause)
                });
            } else if problems.len() < MOST_PROBLEMS {
                let cause = format!(
                    "it is in state {} here, but in state {} at the same time in row {}",
                    later.state, earlier.state, earlier_row.number
                );
                let remedy =
                    "if it was repaired on the spot, give the state after that a later time";
                problems.push(table.problem(row, Column::State, (cause, remedy.to_owned())));
            }
            true
        });
        self.rows
            .iter()
            .map(|(inspection, _)| *inspection)
            .collect()
    }
}

fn by_type(
    table: &Table,
    entries: Vec<Entry>,
    problems: &mut Vec<Problem>,
    warnings: &mut Warnings,
) -> Vec<UnitType> {
    let has_types = entries.iter().any(|entry| entry.unit_type.is_some());
    let mut indices: HashMap<String, usize> = HashMap::new();
    let mut types: Vec<UnitType> = Vec::new();
    for mut entry in entries {
        let inspections = entry.inspections(table, problems, warnings);
        if let (true, None, Some((_, row))) = (has_types, &entry.unit_type, entry.rows.first()) {
            warnings.add("name its type on one of its rows", || {
                let cause = format!(
                    "unit {}: it has no type, and is pooled with the others that have none",
                    entry.name
                );
                (table.place(row, Column::Type), cause)
            });
        }
        let name = entry.unit_type.map_or(String::new(), |(name, _)| name);
        let index = *indices.entry(name_key(&name)).or_insert(types.len());
        if index == types.len() {
            types.push(UnitType {
                name,
                units: Vec::new(),
            });
        }
        types[index].units.push(UnitHistory {
            name: entry.name,
            inspections,
        });
    }
    types
}

/// How the column of times is read.
enum Clock {
    Numbers,
    Dates(DateReader, TimeUnit),
}

impl Clock {
    /// The first time says whether they are numbers or dates.
    fn of(
        table: &Table,
        time_unit: Option<TimeUnit>,
        warnings: &mut Warnings,
    ) -> Result<Self, Refusal> {
        let times = table
            .rows
            .iter()
            .filter_map(|row| Some((row, table.cell(row, Column::Time)?)));
        let mut readers = [Order::DayFirst, Order::MonthFirst].map(DateReader::new);
        let mut is_date = |cell: &Cell| {
            readers
                .iter_mut()
                .any(|reader| reader.seconds(&cell.text).is_some())
        };
        let Some((row, first)) = times.clone().next().filter(|(_, first)| is_date(first)) else {
            return Ok(Self::Numbers);
        };
        let place = table.place(row, Column::Time);
        let is_compact = first.text.bytes().all(|byte| byte.is_ascii_digit());
        if is_compact && !times.clone().all(|(_, cell)| is_date(cell)) {
            return Ok(Self::Numbers);
        }
        match time_unit {
            Some(unit) => Ok(Self::Dates(DateReader::new(order(table, times)?), unit)),
            None if is_compact => {
                warnings.add("give --time-unit if they are dates", || {
                    (
                        place,
                        format!("times such as `{}` are read as plain numbers", first.text),
                    )
                });
                Ok(Self::Numbers)
            }
            None => Err(Refusal::new(
                place,
                "the times are dates, so the rates need a unit of time",
                "give --time-unit hour, day, week or year",
            )),
        }
    }

    fn time(
        &mut self,
        table: &Table,
        numbers: &Numbers,
        row: &Row,
        warnings: &mut Warnings,
    ) -> Result<f64, Problem> {
        let refuse = |cause: String, remedy: &str| {
            table.problem(row, Column::Time, (cause, remedy.to_owned()))
        };
        let Some(cell) = table.cell(row, Column::Time) else {
            return Err(refuse(
                "the time is missing".to_owned(),
                "give it on every row",
            ));
        };
        if let Self::Dates(reader, unit) = self {
            let seconds = reader.seconds(&cell.text).ok_or_else(|| {
                let cause = format!("`{}` is not a date in the form of the others", cell.text);
                refuse(
                    cause,
                    "write every date like 2025-03-31 or 2025-03-31 14:30",
                )
            })?;
            return Ok(seconds as f64 / unit.seconds());
        }
        if matches!(cell.value, Value::Text) && !is_number(cell) {
            let remedy =
                "write every time as a plain number, or every one as a date like 2025-03-31";
            return Err(refuse(format!("`{}` is not a number", cell.text), remedy));
        }
        let mut problems: Vec<Problem> = Vec::new();
        let time = numbers.read(row, Column::Time, cell, &mut problems, warnings);
        match problems.pop() {
            Some(problem) => Err(problem),
            None if time.abs() <= limits::NUMBER => Ok(time),
            None => Err(refuse(
                format!("{} is out of range", amount(time)),
                "give a number of up to 1e15",
            )),
        }
    }
}

/// The order that the first date shows which fits only one. Without such a date, points put the day
/// first, as every country does that writes them.
fn order<'a>(
    table: &Table,
    times: impl Iterator<Item = (&'a Row, &'a Cell)>,
) -> Result<Order, Refusal> {
    let mut readers = [Order::DayFirst, Order::MonthFirst].map(DateReader::new);
    let mut ambiguous: Option<(&Row, &Cell)> = None;
    let mut unreadable: usize = 0;
    for (row, cell) in times {
        match readers.each_mut().map(|reader| reader.seconds(&cell.text)) {
            [Some(_), None] => return Ok(Order::DayFirst),
            [None, Some(_)] => return Ok(Order::MonthFirst),
            [None, None] if unreadable == MOST_PROBLEMS => break,
            [None, None] => unreadable += 1,
            [one, other] if one != other && !cell.text.contains('.') => {
                _ = ambiguous.get_or_insert((row, cell))
            }
            _ => {}
        }
    }
    let Some((row, cell)) = ambiguous else {
        return Ok(Order::DayFirst);
    };
    let cause = format!(
        "`{}` is ambiguous: no date shows whether the day or the month comes first",
        cell.text
    );
    Err(Refusal::new(
        table.place(row, Column::Time),
        cause,
        "write the dates like 2025-03-31",
    ))
}
