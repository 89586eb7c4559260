//! Dates, and the times of a mission that they stand for.
//!
//! Times are the wall clock's, with no zones, so every day has 24 hours.

use jiff::SignedDuration;
use jiff::civil::{DateTime, Time};

use super::time_unit::TimeUnit;
use crate::support::decimal::{decimal, within};
use crate::support::refusal::{Complaint, shortened};
use crate::support::text::is_blank;

const DATE_FORM: &str = "write a date as 2027-03-08, or with a time of day as 2027-03-08 06:00";

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Clock {
    /// The date of time 0.
    pub start: DateTime,
    unit: TimeUnit,
}

impl Clock {
    pub fn new(start: DateTime, unit: TimeUnit) -> Self {
        Self { start, unit }
    }

    /// So many seconds, in the mission's unit.
    pub fn span(self, seconds: f64) -> f64 {
        decimal(seconds.abs() / self.unit.seconds()).copysign(seconds)
    }

    /// The length of a day.
    pub fn day(self) -> f64 {
        self.span(TimeUnit::Day.seconds())
    }

    pub fn second(self) -> f64 {
        self.span(1.0)
    }

    /// It is negative before the start.
    pub fn time(self, date: DateTime) -> f64 {
        self.span(date.duration_since(self.start).as_secs_f64())
    }

    /// To the nearest second. `None` beyond the years of four digits.
    pub fn date(self, time: f64) -> Option<DateTime> {
        let seconds = (time * self.unit.seconds()).round();
        let since_start = SignedDuration::try_from_secs_f64(seconds).ok()?;
        let date = self.start.checked_add(since_start).ok()?;
        (date.year() > 0).then_some(date)
    }

    /// As in JSON: `2027-03-08T08:00:00`.
    pub fn iso(self, time: f64) -> Option<String> {
        Some(self.date(time)?.strftime("%Y-%m-%dT%H:%M:%S").to_string())
    }

    /// The date of a time that falls on a whole second.
    pub fn exact_date(self, time: f64) -> Option<DateTime> {
        let is_exact = |date: &DateTime| {
            let back = self.time(*date);
            within(back, time) && within(time, back)
        };
        self.date(time).filter(is_exact)
    }
}

/// Reads `2027-03-08`, `2027-03-08 06:00` or `2027-03-08T06:00:00`.
pub fn parse_date(text: &str) -> Result<DateTime, Complaint> {
    let text = text.trim_matches(is_blank);
    let refuse = |why: &str| (format!("`{}` {why}", shortened(text)), DATE_FORM.to_owned());
    let (day, time) = text.split_once(['T', ' ']).unwrap_or((text, "0:00"));
    let has_form = day.len() == "2027-03-08".len() && day.split('-').map(str::len).eq([4, 2, 2]);
    if !has_form {
        return Err(refuse("is not a date"));
    }
    let day: jiff::civil::Date = day.parse().map_err(|_| refuse("is in no calendar"))?;
    if time.contains(['Z', '+', '-']) {
        return Err(refuse("has a time zone, but times are the wall clock's"));
    }
    let seconds = parse_time_of_day(time).ok_or_else(|| refuse("has no such time of day"))?;
    let midnight = day.to_datetime(Time::midnight());
    let date = midnight.checked_add(SignedDuration::from_secs(seconds));
    date.map_err(|_| refuse("is in no calendar"))
}

/// The seconds since midnight of `8:00`, `08:00:30` or `4 pm`, up to `24:00`.
pub fn parse_time_of_day(text: &str) -> Option<i64> {
    let number = |part: &str| part.parse::<u8>().ok().map(i64::from);
    let sixtieths = |part: &str| number(part).filter(|value| part.len() == 2 && *value < 60);
    let text = text.trim_matches(is_blank).to_lowercase();
    let (digits, half) = text.split_at(text.find(['a', 'p']).unwrap_or(text.len()));
    let mut parts = digits.trim_matches(is_blank).split(':');
    let hours = match (number(parts.next()?)?, half.replace('.', "").as_str()) {
        (hours, "") => hours,
        (hours @ 1..=12, "am") => hours % 12,
        (hours @ 1..=12, "pm") => hours % 12 + 12,
        _ => return None,
    };
    let minutes = parts
        .next()
        .map_or((!half.is_empty()).then_some(0), sixtieths)?;
    let seconds = parts.next().map_or(Some(0), sixtieths)?;
    let whole = (hours * 60 + minutes) * 60 + seconds;
    (parts.next().is_none() && whole <= 24 * 3600).then_some(whole)
}

/// The time of a date, which only a mission with a start can tell.
pub fn time_of_date(clock: Option<Clock>, text: &str) -> Result<f64, Complaint> {
    let date = parse_date(text)?;
    let undated = || {
        (
            format!(
                "{} is a date, but the mission has no start",
                shortened(text)
            ),
            "give `start` and `time_unit` in the mission, or a number here".to_owned(),
        )
    };
    Ok(clock.ok_or_else(undated)?.time(date))
}

/// Whether a text was meant as a date, and not as a number.
pub fn looks_like_date(text: &str) -> bool {
    text.parse::<f64>().is_err() && text.starts_with(char::is_numeric) && text.contains('-')
}

/// A date as short as it can be written, with `separator` before its time of day.
pub fn date_text(date: DateTime, separator: char) -> String {
    let time = match (date.time() == Time::midnight(), date.second()) {
        (true, _) => return date.date().to_string(),
        (false, 0) => date.strftime("%H:%M"),
        (false, _) => date.strftime("%H:%M:%S"),
    };
    format!("{}{separator}{time}", date.date())
}
