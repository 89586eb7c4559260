//! The schedule as iCalendar events (RFC 5545). Times are floating, as the scenario's have no zone.

use icalendar::{Calendar, Component, Event, EventLike};

use super::{in_order, repair, subsystems};
use crate::model::{Evaluation, Model};
use crate::report::phrases;
use crate::scenario::{Clock, Names};
use crate::support::text::{labelled, name_key, printable};

/// A calendar takes the event with the higher sequence number as the newer. This one counts minutes from 2020.
const FIRST_SECOND: i64 = 1_577_836_800;

/// It depends on the names alone, so a calendar moves the event that it has when the job moves.
fn uid(scenario: &str, job: &str) -> String {
    let spelt: String = name_key(job)
        .bytes()
        .map(|byte| format!("{byte:02x}"))
        .collect();
    format!(
        "{spelt}-{:08x}@antmend",
        crc32fast::hash(scenario.as_bytes())
    )
}

/// `None` if a time has no date.
pub fn calendar(model: &Model, evaluation: &Evaluation, clock: Clock) -> Option<String> {
    let scenario = &model.scenario;
    let (names, subsystems) = (Names::of(scenario), subsystems(scenario));
    let date = |time: f64| Some(clock.date(time)?.strftime("%Y%m%dT%H%M%S").to_string());
    let sequence = ((jiff::Timestamp::now().as_second() - FIRST_SECOND) / 60).max(0) as u32;
    let mut calendar = Calendar::new();
    calendar.name(&printable(&scenario.name));
    for job in in_order(evaluation) {
        let mut facts = vec![format!(
            "Cost: {}",
            labelled(job.cost, &scenario.labels.money)
        )];
        let needs = phrases::needs(names.needs(job.job()));
        facts.extend((!needs.is_empty()).then(|| format!("Needs: {needs}")));
        facts.extend(job.crew.map(|crew| format!("Crew: {}", crew.number())));
        let facts: Vec<String> = facts.iter().map(|fact| printable(fact)).collect();

        let mut event = Event::new();
        event
            .uid(&uid(&scenario.name, names.name(job.id)))
            .sequence(sequence);
        event.summary(
            printable(&format!("{} {}", names.name(job.id), repair(&names, job))).trim_end(),
        );
        event.description(&facts.join("\n"));
        event.add_property("DTSTART", date(job.start)?);
        // An event must end after it starts, or have no end.
        if date(job.end) != date(job.start) {
            event.add_property("DTEND", date(job.end)?);
        }
        if let Some(unit) = job.id.unit() {
            event.location(&printable(subsystems[unit.index()]));
        }
        calendar.push(event.done());
    }
    Some(calendar.to_string())
}
