//! How a column writes its times. Most of its cells decide, so that one slip is an error on its own
//! row and changes no other.

use std::ops::RangeInclusive;

use super::date_text::{DateOrder, Digits, Form, WrittenDate, split};
use super::moment::TimeOfDay;
use super::moment::{DAY, Moment};
use crate::scenario::TimeUnit;
use crate::scenario::table::grid::Cell;
use crate::scenario::table::numerals::{is_figure, is_number, value};

/// The years that a number is taken to be one of.
const YEARS: RangeInclusive<f64> = 1900.0..=2200.0;
/// A spreadsheet's number for the first day of 1970.
const SERIAL_OF_EPOCH: f64 = 25_569.0;
/// Its numbers for the days from 1954 to 2064.
const SERIALS: RangeInclusive<f64> = 20_000.0..=60_000.0;
/// The seconds since 1970 of the years from 1985 to 2064.
const UNIX_SECONDS: RangeInclusive<f64> = 5e8..=3e9;
/// So many cells tell as much as all of them.
const SAMPLE: usize = 2000;

#[derive(Clone, Copy, PartialEq)]
pub enum Notation {
    Numbers,
    Dates,
    /// Hours and minutes since the start, as in `25:30`.
    Clock,
    /// 2010, or 2010.5.
    Years,
    /// A spreadsheet's count of days.
    Serials,
    /// Since 1970, with so many to a second.
    Unix(f64),
    /// Only digits, from the year on: 202503, 20250331 or 202503311430.
    Compact,
    /// Only so many digits, in the order that the user names: 0325, 310325 or 31032025.
    Packed(usize),
}

fn digits(cell: &Cell) -> Option<Digits> {
    let is_bare = cell.text.bytes().all(|byte| byte.is_ascii_digit());
    Some(Digits {
        value: cell.text.parse().ok().filter(|_| is_bare)?,
        count: cell.text.len(),
    })
}

fn compact(cell: &Cell) -> Option<WrittenDate> {
    let mut digits = digits(cell).filter(|digits| [6, 8, 10, 12, 14].contains(&digits.count))?;
    let has_day = digits.count > 6;
    digits.value *= 10i64.pow(14 - digits.count as u32);
    let [year, month, mut day, hour, minute, second] = split(digits, [4, 2, 2, 2, 2, 2]);
    day.value += i64::from(!has_day);
    let time = TimeOfDay {
        seconds: (hour.value * 60 + minute.value) * 60 + second.value,
        offset: None,
    };
    let is_sound = minute.value < 60 && second.value < 60;
    is_sound.then_some(WrittenDate::new([year, month, day], Form::YearFirst, time))
}

/// A spreadsheet drops a leading zero, so a cell may be one digit short.
fn packed(cell: &Cell, count: usize, order: DateOrder) -> Option<WrittenDate> {
    let digits = digits(cell).filter(|digits| digits.count.next_multiple_of(2) == count)?;
    let first_day = Digits { value: 1, count: 1 };
    let [left, right] = split(digits, [2, 2]);
    let (parts, form) = match (count, order) {
        (4, DateOrder::Ymd) => ([left, right, first_day], Form::YearFirst),
        (4, _) => ([right, left, first_day], Form::YearFirst),
        (6, _) => (split(digits, [2, 2, 2]), Form::Open { has_points: false }),
        (8, _) => (split(digits, [2, 2, 4]), Form::Open { has_points: false }),
        _ => return None,
    };
    Some(WrittenDate::new(parts, form, TimeOfDay::default()))
}

impl Notation {
    /// Numbers are read as dates only if the header promises dates or the user names an order, or
    /// else if they are dates beyond doubt.
    pub fn of(cells: &[&Cell], promises_dates: bool, order: Option<DateOrder>) -> Self {
        let figures = share(cells, &is_figure);
        let is_written = |cell: &Cell| !is_number(cell) && WrittenDate::parse(&cell.text).is_some();
        let dates = share(cells, &is_written);
        if dates > 0.0 && dates >= figures {
            return Self::Dates;
        }
        if share(cells, &|cell| TimeOfDay::parse(&cell.text).is_some()) > figures {
            return Self::Clock;
        }
        let is_meant = promises_dates || order.is_some();
        match (Self::resembled(cells), order) {
            (Some(Self::Compact), _)
                if is_meant || share(cells, &|cell| cell.text.len() > 6) > 0.5 =>
            {
                Self::Compact
            }
            (resembled, Some(order)) => Self::packing(cells, order)
                .or(resembled)
                .unwrap_or(Self::Numbers),
            (Some(resembled), None) if promises_dates => resembled,
            _ => Self::Numbers,
        }
    }

    /// The dates that a column of numbers could be.
    pub fn resembled(cells: &[&Cell]) -> Option<Self> {
        let lie_in = |range: RangeInclusive<f64>, scale: f64| {
            let lies_in = |cell: &Cell| value(cell).is_some_and(|n| range.contains(&(n / scale)));
            share(cells, &lies_in) > 0.5
        };
        let is_compact = |cell: &Cell| {
            let moment = compact(cell).and_then(|date| date.moment(DateOrder::Ymd));
            moment.is_some_and(|moment| YEARS.contains(&f64::from(moment.civil().year())))
        };
        let candidates = [
            (Self::Compact, share(cells, &is_compact) > 0.5),
            (Self::Years, lie_in(YEARS, 1.0)),
            (Self::Serials, lie_in(SERIALS, 1.0)),
            (Self::Unix(1.0), lie_in(UNIX_SECONDS, 1.0)),
            (Self::Unix(1e3), lie_in(UNIX_SECONDS, 1e3)),
        ];
        let (notation, _) = candidates.into_iter().find(|(_, fits)| *fits)?;
        Some(notation)
    }

    /// The packing that most cells are dates in, under an order.
    fn packing(cells: &[&Cell], order: DateOrder) -> Option<Self> {
        // Years are no months: 2010 and 2012 could be October and December of 2020.
        if Self::resembled(cells) == Some(Self::Years) && order != DateOrder::Ymd {
            return None;
        }
        [4, 6, 8].map(Self::Packed).into_iter().find(|notation| {
            let is_date = |cell: &Cell| {
                let date = notation.date(cell, order);
                date.and_then(|date| date.moment(order)).is_some()
            };
            share(cells, &is_date) > 0.5
        })
    }

    /// A cell's date, if this notation writes out a year, a month and a day.
    pub fn date(self, cell: &Cell, order: DateOrder) -> Option<WrittenDate> {
        match self {
            Self::Dates => WrittenDate::parse(&cell.text),
            Self::Compact => compact(cell),
            Self::Packed(count) => packed(cell, count, order),
            Self::Numbers | Self::Clock | Self::Years | Self::Serials | Self::Unix(_) => None,
        }
    }

    /// A number's date, if this notation counts from some day on.
    pub fn moment(self, number: f64) -> Option<Moment> {
        let seconds = match self {
            Self::Serials => (number - SERIAL_OF_EPOCH) * DAY as f64,
            Self::Unix(to_a_second) => number / to_a_second,
            _ => return None,
        };
        Some(Moment::at(seconds.round() as i64))
    }

    /// The unit that it counts in by itself.
    pub fn unit(self) -> Option<TimeUnit> {
        match self {
            Self::Clock => Some(TimeUnit::Hour),
            Self::Years => Some(TimeUnit::Year),
            Self::Serials => Some(TimeUnit::Day),
            Self::Unix(_) => Some(TimeUnit::Second),
            Self::Numbers | Self::Dates | Self::Compact | Self::Packed(_) => None,
        }
    }

    pub fn phrase(self) -> &'static str {
        match self {
            Self::Numbers => "plain numbers",
            Self::Dates => "dates",
            Self::Clock => "hours and minutes",
            Self::Years => "calendar years",
            Self::Serials => "a spreadsheet's numbers for dates",
            Self::Unix(_) => "Unix times",
            Self::Compact | Self::Packed(5..) => "dates without separators",
            Self::Packed(_) => "months and years without a separator",
        }
    }
}

/// The share of the cells that pass a test.
fn share(cells: &[&Cell], passes: &dyn Fn(&Cell) -> bool) -> f64 {
    let sample = cells.iter().step_by(cells.len() / SAMPLE + 1);
    let passing = sample.clone().filter(|cell| passes(cell)).count();
    passing as f64 / sample.len().max(1) as f64
}
