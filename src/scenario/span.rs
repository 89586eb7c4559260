//! A length of time that is written with its unit: `6 h`, `13 weeks` or `1 h 30 min`.

use super::time_unit::TimeUnit;
use crate::support::decimal::decimal;
use crate::support::refusal::{Complaint, shortened};
use crate::support::text::{is_blank, rounded};

/// So many digits come back unchanged from a conversion to another unit.
const DIGITS: i32 = 13;

#[derive(Clone, Copy)]
pub struct Span {
    seconds: f64,
    /// The first that it names.
    pub unit: TimeUnit,
}

impl Span {
    pub fn parse(text: &str) -> Option<Self> {
        let mut span: Option<Self> = None;
        let mut rest = text.trim_matches(is_blank);
        while !rest.is_empty() {
            let (number, tail) = rest.split_at(rest.find(char::is_alphabetic)?);
            let (word, tail) = tail.split_at(tail.find(char::is_numeric).unwrap_or(tail.len()));
            let unit = TimeUnit::named(word)?;
            let number: f64 = number.trim_matches(is_blank).parse().ok()?;
            // The parts fall, so that `2 h 3 days` is no span.
            if span.is_some_and(|first| first.unit.seconds() <= unit.seconds()) {
                return None;
            }
            span.get_or_insert(Self { seconds: 0.0, unit }).seconds += number * unit.seconds();
            rest = tail;
        }
        span
    }

    pub fn time_in(self, unit: TimeUnit) -> f64 {
        decimal(self.seconds / unit.seconds())
    }

    /// The time that a text gives in a scenario with this unit.
    pub fn time_of(text: &str, unit: Option<TimeUnit>) -> Result<f64, Complaint> {
        let (cause, remedy) = match (Self::parse(text), unit) {
            (Some(span), Some(unit)) => return Ok(span.time_in(unit)),
            (Some(_), None) => (
                "has a unit, but the mission has none",
                "give `time_unit` in the mission, or a number here",
            ),
            (None, _) => (
                "is not a length of time",
                r#"give a number, or one with its unit such as "1.5 h", "90 min" or "13 weeks""#,
            ),
        };
        Err((format!("`{}` {cause}", shortened(text)), remedy.to_owned()))
    }

    /// A time in `unit` as a text in another, if that reads back as just this time.
    pub fn exact_text(time: f64, unit: TimeUnit, written: TimeUnit) -> Option<String> {
        let text = Self::text(time, unit, written);
        (Self::time_of(&text, Some(unit)) == Ok(time)).then_some(text)
    }

    /// In hours, unless only minutes give it exactly.
    pub fn working_text(time: f64, unit: TimeUnit) -> String {
        let mut units = [TimeUnit::Hour, TimeUnit::Minute].into_iter();
        let exact = units.find_map(|written| Self::exact_text(time, unit, written));
        exact.unwrap_or_else(|| Self::text(time, unit, TimeUnit::Hour))
    }

    fn text(time: f64, unit: TimeUnit, written: TimeUnit) -> String {
        // Never with an exponent, whose `e` would be taken for a unit.
        let number: f64 = rounded(unit.convert(time, written), DIGITS)
            .parse()
            .unwrap_or(time);
        match written {
            TimeUnit::Hour => format!("{number} h"),
            TimeUnit::Minute => format!("{number} min"),
            _ if number == 1.0 => format!("1 {}", written.name()),
            _ => format!("{number} {}s", written.name()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_span_is_converted_to_the_unit_of_the_mission() {
        let hours = ["6 h", "90min", "13 Weeks", "1 h 30 min", " 1.1 hrs"]
            .map(|text| Span::time_of(text, Some(TimeUnit::Hour)).unwrap());
        assert_eq!(hours, [6.0, 1.5, 2184.0, 1.5, 1.1]);
    }

    #[test]
    fn other_text_is_no_span() {
        for text in [
            "",
            "h",
            "6",
            "1,5 h",
            "6 m",
            "1 h 30",
            "2 h 3 days",
            "1 h -5 min",
        ] {
            assert!(Span::parse(text).is_none(), "{text}");
        }
    }
}
