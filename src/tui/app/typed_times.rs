//! Times as they are typed at a prompt, where they may also be written as the screen shows them.

use jiff::civil::Date;

use crate::scenario::{Mission, Scenario, limits};
use crate::support::refusal::Refusal;

const DAY_FORMS: [&str; 3] = ["%Y-%m-%d", "%d %b %Y", "%a %d %b %Y"];

/// A moment from the start on. A day or a year that is left out is that nearest to the time `near`.
pub fn moment(mission: &Mission, text: &str, near: f64, place: &str) -> Result<f64, Refusal> {
    let near = mission.clock().and_then(|clock| clock.date(near));
    let in_full = near.and_then(|near| in_full(text, near.date()));
    let time = mission.moment(in_full.as_deref().unwrap_or(text), place)?;
    if time < 0.0 {
        let cause = format!("`{text}` is before the start, {}", mission.moment_text(0.0));
        return Err(Refusal::new(place, cause, "give a later moment"));
    }
    Ok(time)
}

/// Such as `2027-03-09 8:00` for `Tue 9 Mar 8:00`, or for `8:00` near that day.
fn in_full(text: &str, near: Date) -> Option<String> {
    let (day, time) = match text.rsplit_once(' ').unwrap_or(("", text)) {
        (day, time) if time.contains(':') && !time.contains('-') => (day.trim(), time),
        _ => (text, "0:00"),
    };
    let read = |day: &str| {
        DAY_FORMS
            .iter()
            .find_map(|form| Date::strptime(form, day).ok())
    };
    let in_nearest_year = || {
        let years = near.year() - 1..=near.year() + 1;
        let dates = years.filter_map(|year| read(&format!("{day} {year}")));
        dates.min_by_key(|date| date.duration_since(near).abs())
    };
    let date = if day.is_empty() {
        near
    } else {
        read(day).or_else(in_nearest_year)?
    };
    Some(format!("{date} {time}"))
}

/// A time above 0, bare or with the start of the scenario's own unit: `4`, `4h` or `4 hours`.
pub fn length(scenario: &Scenario, text: &str) -> Option<f64> {
    let number = text.trim_end_matches(char::is_alphabetic);
    let unit = text[number.len()..].to_lowercase();
    let own = scenario
        .time_unit()
        .map_or(scenario.time_label(), |unit| unit.name());
    let is_own = format!("{own}s").to_lowercase().starts_with(&unit);
    let time: f64 = number.trim_end().parse().ok()?;
    (is_own && time > 0.0 && time <= limits::NUMBER).then_some(time)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::Document;

    #[test]
    fn what_the_screen_shows_can_be_typed() {
        let scenario = Document::example("water-works").unwrap().scenario;
        let read = |text: &str| moment(&scenario.mission, text, 30.0, "start").ok();
        for text in [
            "32",
            "8:00",
            "Tue 9 Mar 08:00",
            "9 mar 8:00",
            "2027-3-9 8:00",
            "2027-03-09T08:00",
        ] {
            assert_eq!(read(text), Some(32.0), "{text}");
        }
        assert_eq!(read("10 Mar"), Some(48.0));
        for text in ["Fri 9 Mar", "25:00", "2026-03-09", "-1", "soon", "31 Apr"] {
            assert_eq!(read(text), None, "{text}");
        }
        let lengths =
            ["4", "4h", "4 Hours", "4 days", "0", "h"].map(|text| length(&scenario, text));
        assert_eq!(lengths, [Some(4.0), Some(4.0), Some(4.0), None, None, None]);
    }
}
