//! Reads the values of the flags that are not a scenario's parameters.

use clap::builder::{PossibleValuesParser, TypedValueParser};

use jiff::fmt::temporal::DateTimeParser;
use jiff::tz::TimeZone;

use crate::scenario::Method;

pub fn seconds(text: &str) -> Result<f64, String> {
    let seconds = text
        .parse()
        .ok()
        .filter(|seconds| (0.0..=1e9).contains(seconds) && *seconds > 0.0);
    seconds.ok_or("give a number of seconds above 0, such as 2.5".to_owned())
}

pub fn share(text: &str) -> Result<f64, String> {
    let share = match text.strip_suffix('%') {
        Some(percent) => percent
            .trim_end()
            .parse()
            .map(|percent: f64| percent / 100.0),
        None => text.parse(),
    };
    let share = share.ok().filter(|share| (0.0..1.0).contains(share));
    share.ok_or(
        "give a share from 0 to below 1, such as 0.02, or a percentage such as 2%".to_owned(),
    )
}

pub fn frame_rate(text: &str) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|rate| (0.1..=240.0).contains(rate))
        .ok_or("give a number from 0.1 to 240".to_owned())
}

pub fn method_parser() -> impl TypedValueParser<Value = Method> {
    let names = PossibleValuesParser::new(Method::ALL.map(Method::name));
    names.map(|name| Method::named(&name).unwrap_or_default())
}

pub fn hours_per_day(text: &str) -> Result<f64, String> {
    let hours = text
        .parse()
        .ok()
        .filter(|hours| *hours > 0.0 && *hours <= 24.0);
    hours.ok_or("give a number above 0, up to 24".to_owned())
}

pub fn time_zone(text: &str) -> Result<TimeZone, String> {
    let parser = DateTimeParser::new();
    // `+1` and `+1:00` stand for `+01:00`.
    let is_short = text.starts_with(['+', '-'])
        && text.split(':').next().is_some_and(|hours| hours.len() == 2);
    let whole = if is_short {
        format!("{}0{}", &text[..1], &text[1..])
    } else {
        text.to_owned()
    };
    parser
        .parse_time_zone(&whole)
        .map_err(|_| "give a zone such as Europe/Berlin, or an offset such as +01:00".to_owned())
}
