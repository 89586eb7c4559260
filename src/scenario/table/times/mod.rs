//! The times of a table's rows, whether they are numbers or dates. Every kind of table reads them here.
//!
//! | Module | Says |
//! |---|---|
//! | [`moment`], [`date_text`] | What one cell can mean |
//! | [`notation`] | How the column writes its times |
//! | [`order`] | Whether the day, the month or the year comes first |
//! | [`time_of_day`] | What a second column adds to each date |
//! | [`outliers`] | Which times are placeholders or slips |
//!
//! What is certain is read. What is in doubt is refused, or read with a warning that says how.

mod date_text;
mod moment;
mod notation;
mod order;
mod outliers;
mod time_of_day;

use std::collections::HashMap;
use std::fmt;

pub use self::date_text::DateOrder;
use self::date_text::{TimeOfDay, WrittenDate};
pub use self::moment::Moment;
use self::notation::Notation;
use self::order::Dated;
use self::time_of_day::Numbering;
use super::column::Column;
use super::grid::{Cell, Row, Value};
use super::naming::promises_dates;
use super::numbers::Numbers;
use super::numerals::{is_figure, plain};
use super::sheet::Table;
use super::warnings::Warnings;
use crate::scenario::{Scenario, TimeUnit, limits};
use crate::support::refusal::{MOST_PROBLEMS, Problem, Refusal};
use crate::support::text::{amount, rounded};

#[derive(Clone, Copy, PartialEq)]
pub enum Time {
    Number(f64),
    Date(Moment),
}

impl Time {
    /// In seconds, if it is a date.
    pub fn value(self) -> f64 {
        match self {
            Self::Number(number) => number,
            Self::Date(moment) => moment.seconds() as f64,
        }
    }
}

impl fmt::Display for Time {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => out.write_str(&rounded(*number, 12)),
            Self::Date(moment) => moment.fmt(out),
        }
    }
}

pub struct Times {
    /// By row. `None` where the row has a problem, or is left out.
    pub all: Vec<Option<Time>>,
    /// The unit that the column itself counts in. Written dates have none.
    pub own_unit: Option<TimeUnit>,
    notation: Notation,
    /// Where the dates do not show it themselves.
    order: Option<DateOrder>,
}

impl Times {
    /// `assumed` is the unit of numbers that have none of their own.
    pub fn read(
        table: &Table,
        numbers: &Numbers,
        assumed: Option<TimeUnit>,
        problems: &mut Vec<Problem>,
        warnings: &mut Warnings,
    ) -> Result<Self, Refusal> {
        let mut reader = Reader {
            table,
            numbers,
            column: main_column(table),
            problems,
            warnings,
        };
        let mut times = reader.times(assumed)?;
        times.leave_out_placeholders(table, warnings);
        Ok(times)
    }

    pub fn are_dates(&self) -> bool {
        !matches!(
            self.notation,
            Notation::Numbers | Notation::Clock | Notation::Years
        )
    }

    fn are_years(&self) -> bool {
        self.notation == Notation::Years
    }

    /// A [`Time::value`], or a difference of two, in a unit. Numbers with no unit stay as they are.
    pub fn convert(&self, value: f64, unit: Option<TimeUnit>) -> f64 {
        let own = self.are_dates().then_some(TimeUnit::Second);
        match (own.or(self.own_unit), unit) {
            (Some(own), Some(unit)) => own.convert(value, unit),
            _ => value,
        }
    }

    /// How the column was read, such as "dates, day first".
    pub fn reading(&self, assumed: Option<TimeUnit>) -> String {
        let phrase = self.notation.phrase();
        match (self.notation, self.order, self.own_unit, assumed) {
            (Notation::Numbers, _, Some(own), _) => format!("{}s", own.name()),
            (Notation::Numbers, _, None, Some(unit)) => {
                format!("{phrase}, taken as {}s", unit.name())
            }
            (_, Some(order), ..) => format!("{phrase}, {}", order.phrase()),
            _ => phrase.to_owned(),
        }
    }
}

/// The times of a scenario that a column gives, by the numbers of the rows that fill it in.
pub fn of_mission(
    table: &Table,
    column: Column,
    scenario: &Scenario,
    problems: &mut Vec<Problem>,
    warnings: &mut Warnings,
) -> Result<HashMap<usize, f64>, Refusal> {
    let is_filled = |row: &&Row| {
        table
            .cell(row, column)
            .is_some_and(|cell| !cell.is_placeholder())
    };
    let mut filled = Table {
        origin: table.origin.clone(),
        header: table.header.clone(),
        options: table.options.clone(),
        rows: table.rows.iter().filter(is_filled).cloned().collect(),
        misaligned: table.misaligned.clone(),
    };
    let Some((first, &index)) = filled.rows.first().zip(table.header.columns.get(&column)) else {
        return Ok(HashMap::new());
    };
    filled.header.columns.insert(Column::Time, index);
    let times = Times::read(
        &filled,
        &Numbers::of(table),
        scenario.time_unit(),
        problems,
        warnings,
    )?;
    let clock = scenario.mission.clock();
    if times.are_dates() && clock.is_none() {
        let remedy = "give `start` and `time_unit` in the mission, or numbers here";
        return Err(Refusal::new(
            table.place(first, column),
            "it is a date, but the mission has no start",
            remedy,
        ));
    }
    let of_row = |(row, time): (&Row, &Option<Time>)| match (*time)? {
        Time::Number(number) => Some((row.number, times.convert(number, scenario.time_unit()))),
        Time::Date(moment) => Some((row.number, clock?.time(moment.civil()))),
    };
    Ok(filled
        .rows
        .iter()
        .zip(&times.all)
        .filter_map(of_row)
        .collect())
}

fn cells(table: &Table, column: Column) -> Vec<&Cell> {
    let cells = table.rows.iter().filter_map(|row| table.cell(row, column));
    cells.collect()
}

/// A column `time` beside the dates holds the times by itself if it has dates too, or if it counts on
/// from day to day.
fn main_column(table: &Table) -> Column {
    let clocks = cells(table, Column::TimeOfDay);
    let numbers: Option<Vec<f64>> = clocks.iter().map(|cell| plain(&cell.text)).collect();
    let heading = table.header.heading(Column::TimeOfDay);
    let counts_on = heading.is_some_and(|heading| heading.letters == "time")
        && table.header.heading(Column::Demand).is_some()
        && numbers.is_some_and(|numbers| numbers.is_sorted_by(|first, second| first < second));
    if counts_on || Notation::of(&clocks, false, None) == Notation::Dates {
        Column::TimeOfDay
    } else {
        Column::Time
    }
}

struct Reader<'a> {
    table: &'a Table,
    numbers: &'a Numbers<'a>,
    column: Column,
    problems: &'a mut Vec<Problem>,
    warnings: &'a mut Warnings,
}

impl<'a> Reader<'a> {
    fn times(&mut self, assumed: Option<TimeUnit>) -> Result<Times, Refusal> {
        let table = self.table;
        let cells = cells(table, self.column);
        let header = table.header.text(self.column);
        let heading = table.header.heading(self.column);
        let measure = heading.and_then(|heading| heading.measure.as_deref());
        let headed_unit = table.header.time_unit(self.column);
        let named_order = table.options.date_order;
        let order = named_order.or(measure.and_then(DateOrder::of_pattern));
        let has_parts = table.header.heading(Column::Year).is_some() && self.column == Column::Time;
        let notation = match Notation::of(&cells, promises_dates(header), order) {
            _ if has_parts => Notation::Dates,
            Notation::Serials | Notation::Unix(_) | Notation::Years if headed_unit.is_some() => {
                Notation::Numbers
            }
            Notation::Numbers if headed_unit == Some(TimeUnit::Year) => {
                let years = Notation::resembled(&cells).filter(|found| *found == Notation::Years);
                years.unwrap_or(Notation::Numbers)
            }
            notation => notation,
        };
        let mut times = Times {
            all: Vec::new(),
            own_unit: notation.unit(),
            notation,
            order: None,
        };
        match notation {
            Notation::Dates | Notation::Compact | Notation::Packed(_) => {
                self.read_dates(&mut times, order)?
            }
            _ => {
                times.all = table
                    .rows
                    .iter()
                    .map(|row| self.number(row, notation))
                    .collect()
            }
        }
        if notation == Notation::Numbers {
            times.own_unit = headed_unit;
            if headed_unit.is_none() {
                self.warn_of_doubt(&cells, measure, assumed);
            }
        } else if times.are_dates() && self.column == Column::Time {
            self.add_times_of_day(&mut times);
        }
        Ok(times)
    }

    fn refuse(&mut self, row: &Row, column: Column, cause: String, remedy: &str) {
        if self.problems.len() < MOST_PROBLEMS && !self.table.misaligned.contains_key(&row.number) {
            let complaint = (cause, remedy.to_owned());
            self.problems
                .push(self.table.problem(row, column, complaint));
        }
    }

    fn cell(&mut self, row: &'a Row, column: Column) -> Option<&'a Cell> {
        let cell = self.table.cell(row, column);
        if cell.is_none() {
            let cause = format!("the {column} is missing");
            self.refuse(row, column, cause, "give it on every row");
        }
        cell
    }

    fn number(&mut self, row: &'a Row, notation: Notation) -> Option<Time> {
        let column = self.column;
        let cell = self.cell(row, column)?;
        if notation == Notation::Clock {
            let time = TimeOfDay::parse(&cell.text);
            if time.is_none() {
                let cause = format!("`{}` is not a time in the form of the others", cell.text);
                self.refuse(row, column, cause, "write every time like 14:30");
            }
            let hours = TimeUnit::Second.convert(time?.seconds as f64, TimeUnit::Hour);
            return Some(Time::Number(hours));
        }
        if matches!(cell.value, Value::Text) && !is_figure(cell) {
            let remedy =
                "write every time as a plain number, or every one as a date like 2025-03-31";
            self.refuse(
                row,
                column,
                format!("`{}` is not a number", cell.text),
                remedy,
            );
            return None;
        }
        let number = self
            .numbers
            .read(row, column, cell, self.problems, self.warnings);
        if number.abs() > limits::NUMBER {
            let cause = format!("{} is out of range", amount(number));
            self.refuse(row, column, cause, "give a number of up to 1e15");
        }
        let time = notation
            .moment(number)
            .map_or(Time::Number(number), Time::Date);
        (number.abs() <= limits::NUMBER).then_some(time)
    }

    /// A row's date as it is written, in one cell or in three.
    fn text(&self, row: &'a Row) -> String {
        let parts = [Column::Year, Column::Month, self.column];
        let cells = parts
            .into_iter()
            .filter_map(|part| self.table.cell(row, part));
        let texts: Vec<&str> = cells.map(|cell| cell.text.as_str()).collect();
        texts.join("-")
    }

    fn read_dates(&mut self, times: &mut Times, named: Option<DateOrder>) -> Result<(), Refusal> {
        let table = self.table;
        let has_parts = table.header.heading(Column::Year).is_some();
        let date = |row: &'a Row| match table.cell(row, self.column)? {
            _ if has_parts => WrittenDate::parse(&self.text(row)),
            cell => times.notation.date(cell, named.unwrap_or(DateOrder::Ymd)),
        };
        let dated = |row: &'a Row| Some((date(row)?, row));
        let mut dates: Vec<Dated> = table.rows.iter().filter_map(dated).collect();
        let is_named = table.options.date_order.is_some();
        order::undo_swaps(table, &mut dates, is_named, self.warnings)?;
        let order = named.map_or_else(|| order::settle(table, &dates), Ok)?;
        times.order = dates
            .iter()
            .any(|(date, _)| order::is_open(date))
            .then_some(order);

        let mut dates = dates.into_iter().peekable();
        for row in &table.rows {
            let date = dates.next_if(|(_, own)| own.number == row.number);
            let moment = date.and_then(|(date, _)| date.moment(order));
            times.all.push(moment.map(Time::Date));
            if moment.is_some() || self.cell(row, self.column).is_none() {
                continue;
            }
            let text = self.text(row);
            let (cause, remedy) = match date {
                None => (
                    format!("`{text}` is not a date in the form of the others"),
                    "write every date like 2025-03-31 or 2025-03-31 14:30",
                ),
                Some((date, _)) if order::is_open(&date) => (
                    format!("there is no date `{text}` with the {}", order.phrase()),
                    "correct it, or give --date-order if the order is another",
                ),
                Some(_) => (format!("there is no date `{text}`"), "correct it"),
            };
            self.refuse(row, self.column, cause, remedy);
        }
        Ok(())
    }

    /// Dates that have their own times of day get none.
    fn add_times_of_day(&mut self, times: &mut Times) {
        let table = self.table;
        let clocks = cells(table, Column::TimeOfDay);
        let is_whole_day = |time: &Time| matches!(time, Time::Date(date) if date.is_midnight());
        if clocks.is_empty() || !times.all.iter().flatten().all(is_whole_day) {
            return;
        }
        let numbering = Numbering::of(&clocks);
        for (row, time) in table.rows.iter().zip(&mut times.all) {
            let (Some(Time::Date(date)), Some(cell)) = (*time, table.cell(row, Column::TimeOfDay))
            else {
                continue;
            };
            *time = numbering.read(cell).map(|of_day| {
                Time::Date(Moment {
                    clock: date.clock + of_day.seconds,
                    offset: of_day.offset,
                })
            });
            if time.is_none() {
                let cause = format!("`{}` is not a time of day", cell.text);
                let remedy = "write it like 14:30, or name the one column of times with --column time=HEADER";
                self.refuse(row, Column::TimeOfDay, cause, remedy);
            }
        }
    }

    /// Says how numbers are taken that might be something else.
    fn warn_of_doubt(&mut self, cells: &[&Cell], measure: Option<&str>, assumed: Option<TimeUnit>) {
        let table = self.table;
        let is_dated = promises_dates(table.header.text(self.column));
        let packing = |order: DateOrder| Notation::packing(cells, order).filter(|_| is_dated);
        let resembled = Notation::resembled(cells)
            .or_else(|| {
                [DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd]
                    .into_iter()
                    .find_map(packing)
            })
            .filter(|notation| match notation.unit() {
                Some(unit) => assumed.is_some_and(|assumed| assumed != unit),
                None => true,
            });
        let (doubt, remedy) = match (resembled, measure) {
            (Some(notation @ Notation::Packed(_)), _) => (
                format!("they look like {}", notation.phrase()),
                "if they are, give their order with --date-order dmy, mdy or ymd",
            ),
            (Some(notation), _) => (
                format!("they look like {}", notation.phrase()),
                "if they are, head the column `date`; if not, give its unit, as in `time (days)`",
            ),
            (None, Some(measure)) if assumed.is_some() => (
                format!("the header says `{measure}`"),
                "convert them, and head the column with a plain unit, as in `time (hours)`",
            ),
            (None, _) if is_dated => (
                "the header speaks of dates".to_owned(),
                "write dates like 2025-03-31, or head the column with its unit, as in `time (days)`",
            ),
            (None, _) => return,
        };
        let example = cells.first().map_or("", |cell| &cell.text);
        let taken = assumed.map_or("plain numbers".to_owned(), |unit| {
            format!("numbers of {}s", unit.name())
        });
        let place = table.place(&table.header.row, self.column);
        self.warnings.add(remedy, || {
            let cause = format!("times such as `{example}` are taken as {taken}, but {doubt}");
            (place, cause)
        });
    }
}
