//! What is known of one unit, task or resource: what the plan does with it and why, and how it is described.

use super::links::{Links, listed_jobs, waits};
use crate::model::{Explanation, Model, P80, ScheduledJob, Wait};
use crate::report::accounts;
use crate::report::gantt::{self, Entry, Gantt};
use crate::report::{explanation, phrases};
use crate::scenario::{
    Hazard, JobId, ResourceId, Scenario, SeriesId, Stage, Transition, Unit, UnitId,
};
use crate::support::text::money;
use crate::support::text::{amount, labelled, percent, probability, rounded};
use crate::tui::app::{App, changes_text};

pub const CLASH: &str = "Clash";

/// A label and its text.
pub type Fact = (&'static str, String);

/// Such as `[required →2] `, for each rule on a job.
fn rule_marks(model: &Model, id: JobId) -> String {
    let rules = &model.work.rules;
    let mut marks = String::new();
    for (word, rules) in [("required", &rules.require), ("forbidden", &rules.forbid)] {
        for rule in rules.iter().filter(|rule| rule.id == id.series) {
            marks += &match (rule.start, rule.to) {
                (Some(_), _) if model.work.repeats[id.series] => String::new(),
                (Some(_), _) => "[pinned] ".to_owned(),
                (None, Some(to)) => format!("[{word} →{to}] "),
                (None, None) => format!("[{word}] "),
            };
        }
    }
    marks
}

/// How far a job has come, or else what fixes it.
pub fn standing(app: &App, gantt: &Gantt, id: JobId) -> Option<String> {
    let model = gantt.model;
    if let Some(mark) = app.draft.marks.get(&id) {
        return Some(match (mark.status, mark.remaining) {
            (Stage::Done, _) => "done".to_owned(),
            (Stage::NotStarted, _) => "late: not started".to_owned(),
            (Stage::Started, None) => "started".to_owned(),
            (Stage::Started, Some(left)) => format!("late: {} to go", model.scenario.length(left)),
        });
    }
    let terms = &model.work.terms[model.booking(gantt.entries[id].now?).job];
    let word = terms
        .is_underway
        .then_some("under way")
        .or(terms.pin.map(|_| "pinned"));
    word.map(str::to_owned)
}

/// What could be done about a unit or a task that is not in the plan.
pub fn offers(model: &Model, id: JobId) -> String {
    let offers = match id.series {
        SeriesId::Unit(unit) => {
            repairs(model.equipment.description(unit)).unwrap_or("no repair is on offer".to_owned())
        }
        SeriesId::Task(task) => {
            let task = &model.scenario.tasks[task.index()];
            task.cost_if_left
                .map_or("no job of the plan brings this task".to_owned(), |cost| {
                    format!(
                        "left out, for {}; doing it costs {}",
                        money(cost, &model.scenario.labels.money),
                        money(task.cost, "")
                    )
                })
        }
    };
    rule_marks(model, id) + &offers
}

fn repairs(unit: &Unit) -> Option<String> {
    listed(
        unit.offers()
            .into_iter()
            .map(|repair| phrases::offer(unit, repair)),
    )
}

/// Such as `0: 0.1, 1: 0.9`.
fn by_state(values: &[f64], shown: impl Fn(f64) -> String) -> String {
    let each = values
        .iter()
        .enumerate()
        .map(|(state, value)| format!("{state}: {}", shown(*value)));
    each.collect::<Vec<String>>().join(", ")
}

fn state(scenario: &Scenario, unit: &Unit) -> String {
    let word = match unit.state {
        _ if unit.is_failed() => "failed",
        state if state == unit.top_state() => "at its best",
        _ => "worn",
    };
    let mut text = format!(
        "{word}, in state {} of {}; carries {} of {}",
        unit.state,
        unit.top_state(),
        amount(unit.capacity[unit.state]),
        amount(unit.capacity[unit.top_state()])
    );
    if unit.age > 0.0 {
        text += &format!("; age {}", scenario.length(unit.age));
    }
    text
}

fn wear(unit: &Unit) -> String {
    if !unit.steady.is_empty() {
        return format!("steady, by state {}", by_state(&unit.steady, amount));
    }
    let change = |Transition {
                      renews,
                      from,
                      to,
                      hazard,
                      cost,
                  }: Transition| {
        let law = match hazard {
            Hazard::Constant(rate) => format!("at rate {}", amount(rate)),
            Hazard::Weibull { shape, scale } => {
                format!("Weibull shape {}, scale {}", amount(shape), amount(scale))
            }
        };
        let cost = if cost > 0.0 {
            format!(", costs {}", amount(cost))
        } else {
            String::new()
        };
        format!(
            "{from}→{to} {law}{cost}{}",
            if renews { ", renews" } else { "" }
        )
    };
    listed(unit.transitions().map(change)).unwrap_or("none".to_owned())
}

fn listed(items: impl Iterator<Item = String>) -> Option<String> {
    items.reduce(|list, item| format!("{list}; {item}"))
}

fn description(unit: &Unit) -> Vec<Fact> {
    let mut facts = vec![
        ("Wear", wear(unit)),
        (
            "Carries",
            format!("by state {}", by_state(&unit.capacity, amount)),
        ),
    ];
    if !unit.running_cost.is_empty() {
        facts.push((
            "Running",
            format!("costs by state {}", by_state(&unit.running_cost, amount)),
        ));
    }
    facts
}

/// Such as `from Mon 8 Mar 08:00 to 16:00`.
fn period(scenario: &Scenario, from: f64, to: f64) -> String {
    let [first, last] = [from, to].map(|time| scenario.when(time));
    let last = match first.rsplit_once(' ') {
        Some((day, _)) => last
            .strip_prefix(&format!("{day} "))
            .unwrap_or(&last)
            .to_owned(),
        None => labelled(to, scenario.time_label()),
    };
    format!("from {first} to {last}")
}

fn planned(model: &Model, job: &ScheduledJob) -> String {
    let scenario = &model.scenario;
    let repair = job
        .id
        .unit()
        .map(|unit| gantt::change(model.equipment.description(unit), job.job()) + " ");
    format!(
        "{}{}{}, for {}",
        repair.unwrap_or_default(),
        job.crew
            .filter(|_| scenario.mission.crews != Some(1))
            .map_or(String::new(), |crew| format!("by crew {} ", crew.number())),
        period(scenario, job.start, job.end),
        labelled(job.cost, &scenario.labels.money)
    )
}

fn needs(model: &Model, job: &ScheduledJob) -> Option<Fact> {
    let job = model.booking(job).job;
    let needs = model.work.terms[job].needs.iter();
    let each =
        needs.map(|need| format!("{} ({})", model.resource_name(need.resource), need.amount));
    let time = model.scenario.length(model.work.terms[job].time);
    let out = model.work.terms[job]
        .takes_out
        .iter()
        .map(|unit| format!("{} out", model.equipment.name_of(*unit)));
    let all: Vec<String> = [format!("{time} of work")]
        .into_iter()
        .chain(each)
        .chain(out)
        .collect();
    Some(("Needs", all.join(", ")))
}

/// Where a job stands in its series, and when it falls due.
fn recurrence(gantt: &Gantt, job: &ScheduledJob) -> Option<Fact> {
    let scenario = &gantt.model.scenario;
    let count = gantt
        .series_of(job.id)
        .filter(|own| gantt.entries[*own].now.is_some())
        .count();
    let place = (count > 1).then(|| {
        format!(
            "time {} of {count}, and </> go to the others",
            job.id.occurrence + 1
        )
    });
    let due = job.due.map(|due| match accounts::lateness(job) {
        Some(late) => format!(
            "due by {}, so {} late",
            scenario.when(due),
            scenario.length(late)
        ),
        None => format!("due by {}", scenario.when(due)),
    });
    Some((
        if count > 1 { "Series" } else { "Due" },
        listed(due.into_iter().chain(place))?,
    ))
}

fn payback(model: &Model, why: &Explanation, id: JobId) -> Option<Fact> {
    let worth = why
        .worth
        .iter()
        .find(|worth| worth.job.id == id)
        .filter(|worth| {
            model.scenario.counts_total_cost()
                && !model.work.is_underway(id)
                && worth.saving() > 0.0
        })?;
    let ratio = accounts::payback(worth).map_or(String::new(), |ratio| {
        format!(", which is {ratio} its cost")
    });
    Some((
        "Saves",
        money(worth.saving(), &model.scenario.labels.money) + &ratio,
    ))
}

fn effects(model: &Model, why: &Explanation, job: JobId, id: UnitId) -> Vec<Fact> {
    let mut facts: Vec<Fact> = Vec::new();
    let worth = why.worth.iter().find(|worth| worth.job.id == job);
    if let Some(worth) = worth.filter(|_| !model.work.is_underway(job)) {
        let changes = explanation::leading_figures(&model.scenario)
            .map(|figure| format!("{} {}", figure.name(), explanation::change(worth, figure)));
        let note = explanation::delay_note(worth).map_or(String::new(), |note| {
            format!("; {note}, the rest by delaying others")
        });
        facts.push(("Without", changes.join(", ") + &note));
    }
    if let Some(rank) = why.importance.iter().position(|(unit, _)| *unit == id) {
        let (_, importance) = why.importance[rank];
        let text = format!(
            "{} of reliability between sound and failed; rank {} of {}",
            probability(importance, 4),
            rank + 1,
            why.importance.len()
        );
        facts.push(("Decides", text));
    }
    facts
}

/// Those that say why a job is there come first, since a small pane shows only a few.
pub fn of_job(app: &App, gantt: &Gantt, id: JobId) -> Vec<Fact> {
    let (model, scenario) = (gantt.model, app.scenario());
    let Entry { now, was, finish } = gantt.entries[id];
    let plan = now.map_or("left as it is".to_owned(), |job| planned(model, job));
    let mut facts: Vec<Fact> = vec![("Plan", rule_marks(model, id) + &plan)];
    facts.extend(now.and_then(|job| recurrence(gantt, job)));
    facts.extend(
        app.shown_explanation()
            .and_then(|why| payback(model, why, id)),
    );
    if now.is_some() {
        let [wait, held] = Links::of(app, gantt, id).texts(model);
        // A job that clashes has not waited for what it should.
        let clash = gantt.clash(id).map(|clash| {
            (
                CLASH,
                format!("at {}, {}", scenario.when(clash.during.start), clash.cause),
            )
        });
        facts.extend([clash.unwrap_or(("Waits for", wait)), ("Holds up", held)]);
    }
    facts.extend(was.map(|was| {
        let start = scenario.when(was.start.unwrap_or(0.0));
        ("Was", format!("{} from {start}", scenario.job_name(was)))
    }));
    facts.extend(finish.map(|finish| {
        let end = scenario.when(finish.percentiles[P80]);
        (
            "Overruns",
            format!(
                "P80 end {end}; critical in {} of the trials",
                percent(finish.critical)
            ),
        )
    }));
    facts.extend(now.and_then(|job| needs(model, job)));
    let window = model.work.window(id.series);
    if window != Default::default() {
        let closes = window.to.unwrap_or(model.constraints.deadline);
        facts.push(("Window", period(scenario, window.opens(), closes)));
    }
    if let Some(unit) = id.unit() {
        facts.extend(of_unit(app, id, unit, gantt.schedule));
    }
    facts
}

fn of_unit(app: &App, job: JobId, id: UnitId, schedule: &[ScheduledJob]) -> Vec<Fact> {
    let scenario = app.scenario();
    let mission = &scenario.mission;
    let unit = app.draft.model().equipment.description(id);
    let mut facts: Vec<Fact> = vec![("Now", state(scenario, unit))];
    facts.extend(
        app.shown_explanation()
            .into_iter()
            .flat_map(|why| effects(app.draft.model(), why, job, id)),
    );
    facts.push(("Repairs", repairs(unit).unwrap_or("none".to_owned())));
    if let Some(chances) = app
        .draft
        .model()
        .state_probabilities(schedule, id, mission.duration)
    {
        let percent = |chance: f64| format!("{}%", rounded((1000.0 * chance).round() / 10.0, 4));
        facts.push(("Ends in", format!("state {}", by_state(&chances, percent))));
    }
    facts.extend(description(unit));
    facts
}

pub fn of_resource(app: &App, resource: ResourceId) -> Vec<Fact> {
    let (model, scenario) = (app.draft.model(), app.scenario());
    let listed = scenario.resources.get(resource.index());
    let mut there = listed.map_or(scenario.mission.crews.unwrap_or(0).to_string(), |own| {
        own.amount().to_string()
    });
    let is_stock = listed.is_some_and(|own| own.stock.is_some());
    there += if is_stock { " in stock" } else { " at a time" };
    if let Some(calendar) = listed.and_then(|own| own.calendar.as_ref()) {
        there += &format!(", working {calendar}");
    }
    if let Some(own) = listed.filter(|own| !own.changes.is_empty()) {
        there += &format!("; {}", changes_text(&scenario.mission, &own.changes));
    }
    let usage = app
        .shown_explanation()
        .and_then(|why| why.usage.get(resource.index()));
    let used = match usage {
        None => "…".to_owned(),
        Some(usage) if is_stock => format!("{} of {}", amount(usage.used), amount(usage.total)),
        Some(usage) => format!(
            "{} of {}; at most {} at once",
            amount(usage.used),
            scenario.length(usage.total),
            usage.peak
        ),
    };
    let waiting =
        waits(app).filter(|(_, wait)| matches!(wait, Wait::Resource(own, _) if *own == resource));
    let names = waiting.map(|(id, _)| model.equipment.name_of(id).to_owned());
    vec![
        ("There", there),
        ("Used", used),
        ("Holds up", listed_jobs(names.collect())),
    ]
}
