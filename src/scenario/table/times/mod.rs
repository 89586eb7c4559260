//! The times of a table's rows, whether they are numbers or dates. Every kind of table reads them here.
//!
//! | Module | Says |
//! |---|---|
//! | [`moment`], [`date_text`] | What one cell can mean |
//! | [`notation`] | How the column writes its times |
//! | [`order`] | Whether the day, the month or the year comes first |
//! | [`time_of_day`] | What a second column adds to each date |
//! | [`outliers`] | Which times are placeholders or slips |

mod date_text;
mod moment;
mod notation;
mod order;
mod outliers;
mod time_of_day;

use std::collections::HashMap;
use std::fmt;

pub use self::date_text::DateOrder;
use self::date_text::WrittenDate;
pub use self::moment::Moment;
use self::moment::TimeOfDay;
use self::notation::Notation;
use self::order::Dated;
use super::cells::{Field, Table};
use super::column::{Column, Kind};
use super::grid::{Cell, Row};

use super::measure;
use super::numbers::scaled;
use super::numerals::{is_figure, value};

use crate::scenario::{Mission, TimeUnit, limits};
use crate::support::text::rounded;

/// Smaller numbers are no years, nor any other kind of date.
const LEAST_LIKE_A_DATE: f64 = 1900.0;
/// A window or an end with a larger number is no year.
const MOST_LIKE_A_YEAR: f64 = 2200.0;

/// The headers that promise dates.
const DATE_HEADERS: &str = "*date date* *timestamp* inspected *datum fecha operday";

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

pub struct Times<'a> {
    /// The column's header.
    head: Field<'a>,
    /// By row. `None` where the cell is blank, has a problem, or holds a placeholder.
    pub all: Vec<Option<Time>>,
    /// Turns a [`Time::value`], or a difference of two, into the scenario's unit.
    pub factor: f64,
    notation: Notation,
    /// Where the dates do not show it themselves.
    order: Option<DateOrder>,
}

/// Whether a cell holds a date that is written out.
pub fn is_date(cell: &Cell) -> bool {
    !is_figure(cell) && WrittenDate::parse(&cell.text).is_some()
}

impl<'a> Times<'a> {
    /// `mission` is given if they are its moments, and not only their differences count.
    pub fn read(table: &'a Table, column: Column, mission: Option<&Mission>) -> Self {
        let (head, cells) = (table.head(column), Vec::from_iter(table.cells(column)));
        let of_pattern = head.measure().and_then(DateOrder::of_pattern);
        let order = table.options.date_order.or(of_pattern);
        let has_unit = head.measure().and_then(measure::length).is_some();
        let is_promised = has_header(head, DATE_HEADERS) || head.measure() == Some("date");
        let may_be_packed = !has_unit && (is_promised || mission.is_none());
        let notation = match Notation::of(&cells, is_promised, order.filter(|_| may_be_packed)) {
            _ if has_parts(table) => Notation::Dates,
            Notation::Serials | Notation::Unix(_) | Notation::Years if has_unit => {
                Notation::Numbers
            }
            notation => notation,
        };
        let mut times = Self {
            head,
            all: Vec::new(),
            factor: 1.0,
            notation,
            order: None,
        };
        match notation {
            Notation::Dates | Notation::Compact | Notation::Packed(_) => times.read_dates(order),
            _ => times.all = table.rows.iter().map(|row| times.number(row)).collect(),
        }
        if cells.is_empty() {
            return times;
        } else if notation == Notation::Numbers && !has_unit {
            times.refuse_doubtful_numbers(&cells, is_promised, mission);
        }
        times.factor = times.unit_factor().unwrap_or(f64::NAN);
        times.add_times_of_day();
        times.leave_out_placeholders();
        times
    }

    pub fn are_dates(&self) -> bool {
        !matches!(
            self.notation,
            Notation::Numbers | Notation::Clock | Notation::Years
        )
    }

    fn at<'r>(&'r self, row: &'r Row) -> Field<'r> {
        Field { row, ..self.head }
    }

    fn unit_factor(&self) -> Option<f64> {
        match (self.head.table.measures.time.get(), self.notation.unit()) {
            (Some(unit), _) if self.are_dates() => Some(TimeUnit::Second.convert(1.0, unit)),
            (None, _) if self.are_dates() => {
                let remedy = "give --time-unit day, or hour, week or year";
                self.head
                    .refuse("the times are dates, which need a unit of time", remedy)
            }
            (_, Some(own)) => self.head.factor_of(Kind::Length, own.name()),
            (_, None) => self.head.factor(),
        }
    }

    /// How the column was read, such as "dates, day first".
    pub fn reading(&self) -> String {
        let (phrase, unit) = (self.notation.phrase(), self.head.table.measures.time.get());
        match (self.notation, self.order, self.head.measure(), unit) {
            (Notation::Numbers, _, Some(measure), _) => format!("in {measure}"),
            (Notation::Numbers, .., Some(unit)) => format!("{phrase}, taken as {}s", unit.name()),
            (_, Some(order), ..) => format!("{phrase}, {}", order.phrase()),
            _ => phrase.to_owned(),
        }
    }

    /// Makes dates those of the plant's wall clock. One with an offset shows that already, unless all are in UTC.
    pub fn put_on_wall_clock(&mut self) {
        let says_utc =
            has_header(self.head, "*utc* *gmt*") || matches!(self.notation, Notation::Unix(_));
        let zone = self.head.table.options.time_zone.as_ref();
        let mut furthest: Option<i64> = None;
        for time in self.all.iter_mut().flatten() {
            if let Time::Date(moment) = time {
                moment.offset = moment.offset.or(says_utc.then_some(0));
                furthest = furthest.max(moment.offset.map(i64::abs));
                *moment = moment.on_wall_clock(zone);
            }
        }
        if zone.is_none() && furthest == Some(0) {
            let cause = "the times are in UTC, and the mission's are the wall clock's";
            let remedy =
                "give the plant's zone, as in --time-zone Europe/Berlin or --time-zone +01:00";
            self.head.report(cause, remedy);
        }
    }

    fn number(&self, row: &Row) -> Option<Time> {
        let field = self.at(row);
        let cell = field.sound()?;
        if self.notation == Notation::Clock {
            let unlike = || field.is_not("a time like the others", "write every time like 14:30");
            let seconds = TimeOfDay::parse(&cell.text).or_else(unlike)?.seconds as f64;
            return Some(Time::Number(seconds / TimeUnit::Hour.seconds()));
        } else if !is_figure(cell) {
            let remedy = "write every time as a plain number, or every one like 2025-03-31";
            return field.is_not("a number", remedy);
        }
        let (number, _) = field.written()?;
        if number.abs() > limits::NUMBER {
            return field.is_not("in range", "give a number of up to 1e15");
        }
        let moment = self.notation.moment(number);
        Some(moment.map_or(Time::Number(number), Time::Date))
    }

    /// A row's date as it is written, in one cell or in three.
    fn text(&self, row: &Row) -> String {
        let parts = [Column::Year, Column::Month, self.head.column];
        let text = parts
            .map(|part| self.head.table.at(row, part).text())
            .join("-");
        text.trim_start_matches('-').to_owned()
    }

    fn read_dates(&mut self, named: Option<DateOrder>) {
        let Field { table, column, .. } = self.head;
        let date = |row: &Row| match table.at(row, column).sound()? {
            _ if has_parts(table) => WrittenDate::parse(&self.text(row)),
            cell => self.notation.date(cell, named.unwrap_or(DateOrder::Ymd)),
        };
        let dated = |row: &'a Row| Some((date(row)?, row));
        let mut dates: Vec<Dated> = table.rows.iter().filter_map(dated).collect();
        order::undo_swaps(self.head, &mut dates);
        let order = named.or_else(|| order::settle(self.head, &dates));
        let order = order.unwrap_or(DateOrder::Dmy);
        self.order = Some(order).filter(|_| dates.iter().any(|(date, _)| order::is_open(date)));
        let mut dates = dates.into_iter().peekable();
        for row in &table.rows {
            let date = dates.next_if(|(_, own)| own.number == row.number);
            let moment = date.and_then(|(date, _)| date.moment(order));
            self.all.push(moment.map(Time::Date));
            if moment.is_none() && self.at(row).cell().is_some() {
                let (form, remedy) = match date {
                    None => (
                        "in the form of the others",
                        "write every date like 2025-03-31 14:30",
                    ),
                    Some((date, _)) if order::is_open(&date) => {
                        (order.phrase(), "correct it, or give --date-order")
                    }
                    Some(_) => ("in any calendar", "correct it"),
                };
                let cause = format!("`{}` is not a date {form}", self.text(row));
                self.at(row).report(cause, remedy);
            }
        }
    }

    fn refuse_doubtful_numbers(&self, cells: &[&Cell], is_promised: bool, of: Option<&Mission>) {
        let unit = self.head.table.measures.time.get();
        let least = of.map_or(LEAST_LIKE_A_DATE, |own| {
            own.deadline().max(MOST_LIKE_A_YEAR)
        });
        let are_large = cells
            .iter()
            .all(|cell| value(cell).is_none_or(|own| own >= least));
        // Where only differences count, a spreadsheet's day numbers are days either way.
        let is_other = |own: TimeUnit| of.is_some() || unit.is_some_and(|unit| unit != own);
        let like =
            Notation::resembled(cells).filter(|like| are_large && like.unit().is_none_or(is_other));
        let flag = |measure: &str| self.head.flag_as(self.head.column, Some(measure));
        let (like, if_so) = match like {
            Some(like) => (like.phrase(), flag("date")),
            None if is_promised => ("dates", "--date-order dmy, mdy or ymd".to_owned()),
            None => return,
        };
        let unit = unit.unwrap_or(TimeUnit::Day).name();
        let cause = format!(
            "times such as `{}` may be {unit}s, or {like}",
            cells[0].text
        );
        let remedy = format!("give {} for {unit}s, or {if_so} for dates", flag(unit));
        self.head.report(cause, remedy);
    }
}

fn has_header(head: Field, headers: &str) -> bool {
    let heading = head.table.header.heading(head.column);
    heading.is_some_and(|heading| heading.is_among(headers))
}

fn has_parts(table: &Table) -> bool {
    table.header.has(Column::Year) && table.header.has(Column::Month)
}

/// The times of a mission that a column gives, by the numbers of the rows that fill it in.
pub fn of_mission(table: &Table, column: Column, mission: &Mission) -> HashMap<usize, f64> {
    let (mut times, clock) = (Times::read(table, column, Some(mission)), mission.clock());
    times.put_on_wall_clock();
    let of_row = |(row, time): (&Row, &Option<Time>)| match ((*time)?, clock) {
        (Time::Number(_), Some(_)) if times.notation == Notation::Clock => times
            .at(row)
            .is_not("a date", "give its day too, as in 2027-03-09 15:30"),
        (Time::Number(number), _) => Some((row.number, scaled(number, times.factor))),
        (Time::Date(moment), Some(clock)) => Some((row.number, clock.time(moment.civil()))),
        (Time::Date(_), None) => {
            let remedy = "give --start and --time-unit, or numbers here";
            times
                .head
                .refuse("it holds dates, but the mission has no start", remedy)
        }
    };
    table
        .rows
        .iter()
        .zip(&times.all)
        .filter_map(of_row)
        .collect()
}
