//! A week of shifts with its holidays, as in a scenario's file, and the periods that it is open.

use std::collections::HashSet;
use std::ops::Range;

use jiff::civil::{Date, Time, Weekday};
use serde::{Deserialize, Serialize};

use super::clock::{Clock, parse_date, parse_time_of_day};
use super::mission::is_default;
use crate::support::order::Order;
use crate::support::text::is_blank;

pub const SECONDS_PER_DAY: i64 = 24 * 3600;
const WEEKDAYS: [&str; 7] = [
    "monday",
    "tuesday",
    "wednesday",
    "thursday",
    "friday",
    "saturday",
    "sunday",
];

#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Calendar {
    pub name: String,
    pub week: Vec<Shift>,
    /// Each cancels the shifts that begin on it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub holidays: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Shift {
    /// Such as `Mon-Thu,Sat`.
    pub days: String,
    pub from: String,
    /// On the next day, unless it is after `from`.
    pub to: String,
}

/// From Monday, as 0. Two letters or more name a day.
fn weekday(name: &str) -> Option<usize> {
    let name = name.trim_matches(is_blank).to_lowercase();
    let is_named = |day: &&str| name.len() >= 2 && day.starts_with(&name);
    WEEKDAYS.iter().position(is_named)
}

impl Shift {
    /// Whether it begins on each day from Monday, or else the part of `days` that names none.
    pub fn weekdays(&self) -> Result<[bool; 7], &str> {
        let mut days = [false; 7];
        for part in self.days.split(',') {
            let (first, last) = part.split_once(['-', '–']).unwrap_or((part, part));
            let (first, last) = weekday(first).zip(weekday(last)).ok_or(part)?;
            for later in 0..=(last + 7 - first) % 7 {
                days[(first + later) % 7] = true;
            }
        }
        Ok(days)
    }

    /// The field and the text of a time such as `4:00` that may well mean the afternoon: it ends a shift that
    /// begins later in the morning, or it begins one in the small hours. `04:00` is on the clock of 24 hours.
    pub fn unclear_time(&self) -> Option<(&'static str, &str)> {
        const HOUR: i64 = 3600;
        let is_unmarked = |text: &str| {
            let text = text.trim_matches(is_blank);
            text.find(':') == Some(1)
                && !text.starts_with('0')
                && !text.contains(char::is_alphabetic)
        };
        let Range { start, end } = self.seconds()?;
        if is_unmarked(&self.to) && start < 13 * HOUR && end > SECONDS_PER_DAY {
            return Some(("to", &self.to));
        }
        (is_unmarked(&self.from) && is_unmarked(&self.to) && start < 5 * HOUR)
            .then_some(("from", &self.from))
    }

    /// Counted from the midnight before it begins.
    fn seconds(&self) -> Option<Range<i64>> {
        let from = parse_time_of_day(&self.from)?;
        let to = parse_time_of_day(&self.to)?;
        Some(from..to + i64::from(to <= from) * SECONDS_PER_DAY)
    }
}

impl Calendar {
    /// The shifts that begin on a day of the week, in seconds from its midnight.
    pub fn shifts_on(&self, day: Weekday) -> Vec<Range<i64>> {
        let index = day.to_monday_zero_offset() as usize;
        let begins = |shift: &&Shift| shift.weekdays().is_ok_and(|days| days[index]);
        let of_day = self.week.iter().filter(begins);
        let mut shifts: Vec<Range<i64>> = of_day.filter_map(Shift::seconds).collect();
        shifts.order_by_key(|shift| shift.start);
        shifts
    }

    /// On its longest day.
    pub fn hours_per_day(&self) -> f64 {
        let days = Weekday::Monday.cycle_forward().take(7);
        let seconds = days.map(|day| {
            self.shifts_on(day)
                .iter()
                .map(|shift| shift.end - shift.start)
                .sum::<i64>()
        });
        seconds.max().unwrap_or(0).min(SECONDS_PER_DAY) as f64 / 3600.0
    }

    pub fn shifts_per_week(&self) -> usize {
        let days = self.week.iter().filter_map(|shift| shift.weekdays().ok());
        days.flatten().filter(|begins| *begins).count()
    }

    pub fn holiday_dates(&self) -> impl Iterator<Item = Date> + '_ {
        let dates = self.holidays.iter().map(|text| parse_date(text));
        dates.flatten().map(|date| date.date())
    }

    /// The times from 0 until `reach` in which it is open. They rise, and do not touch.
    pub fn periods(&self, clock: Clock, reach: f64) -> Vec<Range<f64>> {
        let holidays: HashSet<Date> = self.holiday_dates().collect();
        let days = Weekday::Monday.cycle_forward().take(7);
        let week: Vec<Vec<Range<i64>>> = days.map(|day| self.shifts_on(day)).collect();
        let first_day = clock.start.date();
        // A night shift may have begun on the day before.
        let first_day = first_day.yesterday().unwrap_or(first_day);
        let first_midnight = first_day.to_datetime(Time::midnight());
        let mut midnight: i64 = first_midnight.duration_since(clock.start).as_secs();
        let mut periods: Vec<Range<f64>> = Vec::new();
        for day in first_day.series(jiff::Span::new().days(1)) {
            let time = |seconds: i64| clock.span((midnight + seconds) as f64).clamp(0.0, reach);
            if time(0) >= reach {
                break;
            }
            let shifts = &week[day.weekday().to_monday_zero_offset() as usize];
            for shift in shifts.iter().filter(|_| !holidays.contains(&day)) {
                let period = time(shift.start)..time(shift.end);
                match periods.last_mut().filter(|last| period.start <= last.end) {
                    Some(last) => last.end = last.end.max(period.end),
                    None if period.is_empty() => {}
                    None => periods.push(period),
                }
            }
            midnight += SECONDS_PER_DAY;
        }
        periods
    }
}
