//! The fields that hold a time. A length may be written with its unit, and a moment also as a date.

use super::literal;
use crate::scenario::clock::{date_text, time_of_date};
use crate::scenario::{Clock, Span, TimeUnit};

/// `parent` is the field that holds the record, or its list.
pub fn is_moment(parent: &str, field: &str) -> bool {
    matches!(
        (parent, field),
        ("window", "from" | "to")
            | ("demand_profile", "from")
            | ("changes", "at")
            | ("mission", "work_until")
            | ("repairs" | "tasks", "due")
    )
}

pub fn is_length(parent: &str, field: &str) -> bool {
    matches!(
        (parent, field),
        (
            "mission",
            "duration" | "step" | "shutdown_length" | "demand_period"
        ) | ("repairs" | "tasks", "time" | "every")
            | ("units" | "types", "age")
            | ("degradation", "scale")
            | ("underway" | "progress", "remaining")
    )
}

pub fn read(source: &str, clock: Option<Clock>, unit: Option<TimeUnit>) -> Option<f64> {
    literal::number(source).or_else(|| {
        let text = literal::text(source)?;
        Span::time_of(&text, unit)
            .or_else(|_| time_of_date(clock, &text))
            .ok()
    })
}

/// A moment as a date, if one reads back as just this time.
pub fn write(time: f64, clock: Option<Clock>) -> String {
    let exact = |clock: Clock| clock.date(time).filter(|date| clock.time(*date) == time);
    match clock.and_then(exact) {
        Some(date) => format!("\"{}\"", date_text(date, ' ')),
        None => time.to_string(),
    }
}

/// A time in the unit of the span that `source` is, if a few digits give it exactly.
pub fn write_like(source: &str, time: f64, unit: Option<TimeUnit>) -> Option<String> {
    const LONGEST: usize = "1234.25 weeks".len();
    let written = Span::parse(&literal::text(source)?)?.unit;
    let text = Span::exact_text(time, unit?, written).filter(|text| text.len() <= LONGEST)?;
    Some(format!("\"{text}\""))
}
