//! The fields that hold a moment, which may be written as a number or as a date.

use super::literal;
use crate::scenario::Clock;
use crate::scenario::clock::{date_text, time_of_date};

/// `parent` is the field that holds the record, or its list.
pub fn is_moment(parent: &str, field: &str) -> bool {
    matches!(
        (parent, field),
        ("window", "from" | "to") | ("demand_profile", "from") | ("changes", "at")
    )
}

pub fn read(source: &str, clock: Option<Clock>) -> Option<f64> {
    literal::number(source).or_else(|| time_of_date(clock, &literal::text(source)?).ok())
}

/// As a date, if one reads back as just this time.
pub fn write(time: f64, clock: Option<Clock>) -> String {
    let exact = |clock: Clock| clock.date(time).filter(|date| clock.time(*date) == time);
    match clock.and_then(exact) {
        Some(date) => format!("\"{}\"", date_text(date, ' ')),
        None => time.to_string(),
    }
}
