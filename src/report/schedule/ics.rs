//! The schedule as iCalendar events (RFC 5545). Times are floating, as the scenario's have no zone.

use icalendar::{Calendar, Component, Event, EventLike, EventStatus};

use super::{in_order, subsystems, title};
use crate::model::{Evaluation, Model, ScheduledJob};
use crate::report::phrases;
use crate::scenario::{Clock, Names, Scenario};
use crate::support::text::{labelled, name_key, printable};

/// A calendar takes the event with the higher sequence number as the newer. This one counts seconds from 2020.
const FIRST_SECOND: i64 = 1_577_836_800;
const END: &str = "END:VCALENDAR";
/// A calendar must hold a component, and this one shows nothing.
const UTC: &str = "BEGIN:VTIMEZONE\r\nTZID:UTC\r\nBEGIN:STANDARD\r\nDTSTART:19700101T000000\r\n\
    TZOFFSETFROM:+0000\r\nTZOFFSETTO:+0000\r\nEND:STANDARD\r\nEND:VTIMEZONE\r\n";

/// It holds no time, so a calendar moves the event that it has when the job moves. A unit's next job has another.
fn uid(scenario: &Scenario, job: &str, occurrence: u32) -> String {
    let spelt: String = name_key(job)
        .bytes()
        .map(|byte| format!("{byte:02x}"))
        .collect();
    let count = scenario
        .finished
        .get(job)
        .unwrap_or(&0)
        .saturating_add(occurrence);
    let occurrence = if count > 0 {
        format!("-{count}")
    } else {
        String::new()
    };
    format!(
        "{spelt}-{:08x}{occurrence}@antmend",
        crc32fast::hash(scenario.name.as_bytes())
    )
}

/// The baseline's jobs that a plan lacks.
fn dropped(model: &Model, evaluation: &Evaluation) -> Vec<ScheduledJob> {
    let baseline = model.scenario.baseline_plan();
    let mut jobs = baseline.map_or(Vec::new(), |baseline| model.schedule(&baseline));
    jobs.retain(|job| evaluation.schedule.iter().all(|kept| kept.id != job.id));
    jobs
}

/// `None` if a time has no date.
pub fn calendar(model: &Model, evaluation: &Evaluation, clock: Clock) -> Option<String> {
    let scenario = &model.scenario;
    let (names, subsystems) = (Names::of(scenario), subsystems(scenario));
    let date = |time: f64| Some(clock.date(time)?.strftime("%Y%m%dT%H%M%S").to_string());
    let sequence = (jiff::Timestamp::now().as_second() - FIRST_SECOND).max(0) as u32;
    let event = |job: &ScheduledJob| {
        // A job under way costs the plan nothing more, but its event stands for the whole job.
        let cost = labelled(model.terms(job).quoted_cost, &scenario.labels.money);
        let (mut summary, mut facts) = (title(&names, job), vec![format!("Cost: {cost}")]);
        if model.work.is_underway(job.id) {
            let remaining = scenario.length(model.terms(job).time);
            summary += " (under way)";
            facts.insert(0, format!("Under way, with {remaining} of work to go"));
        }
        let needs = phrases::needs(names.needs(job.job()));
        facts.extend((!needs.is_empty()).then(|| format!("Needs: {needs}")));
        facts.extend(job.due.map(|due| format!("Due by: {}", scenario.when(due))));
        facts.extend(job.crew.map(|crew| format!("Crew: {}", crew.number())));
        let facts: Vec<String> = facts.iter().map(|fact| printable(fact)).collect();

        let mut event = Event::new();
        event
            .uid(&uid(scenario, names.name(job.id), job.id.occurrence))
            .sequence(sequence);
        event.summary(&printable(&summary));
        event.description(&facts.join("\n"));
        event.add_property("DTSTART", date(job.start)?);
        // An event must end after it starts, or have no end.
        if date(job.end) != date(job.start) {
            event.add_property("DTEND", date(job.end)?);
        }
        if let Some(unit) = job.id.unit() {
            event.location(&printable(subsystems[unit.index()]));
        }
        Some(event)
    };
    let mut calendar = Calendar::new();
    calendar.name(&printable(&scenario.name));
    // A later plan may take a cancelled job up again.
    for job in in_order(evaluation) {
        calendar.push(event(job)?.status(EventStatus::Confirmed).done());
    }
    for job in dropped(model, evaluation) {
        calendar.push(event(&job)?.status(EventStatus::Cancelled).done());
    }
    let mut text = calendar.to_string();
    if calendar.is_empty() {
        text.insert_str(text.rfind(END)?, UTC);
    }
    Some(text)
}
