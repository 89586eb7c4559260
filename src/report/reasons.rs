//! Why a job cannot be done, and why it starts when it does.

use crate::model::Duty;
use crate::model::{Evaluation, Model, Obstacle, Wait, within};
use crate::scenario::{ChoiceId, Scenario, SeriesId, WorkList};
use crate::support::refusal::Complaint;
use crate::support::text::{amount, labelled};

const MOST_REASONS: usize = 10;

/// The cause and the remedy. `None` for a job that a rule forbids, or that has no obstacle.
pub fn obstacle(model: &Model, job: ChoiceId) -> Option<Complaint> {
    let (work, windows) = (&model.work, model.time_windows());
    let scenario = &*model.scenario;
    let name = scenario.job_name(model.work.job_of(job));
    let closes = scenario.when(
        work.terms[job]
            .window
            .closes()
            .min(model.constraints.deadline),
    );
    let time = model.work.terms[job].time;
    let (cause, remedy): (String, &str) = match windows.of_job[job].err()? {
        Obstacle::Forbidden => return None,
        Obstacle::TooFew { need, most } => {
            let supply = &work.supplies[need.resource];
            let there = match (most, supply.is_stock) {
                (..=0, true) => "none comes in time".to_owned(),
                (..=0, false) => "there are none".to_owned(),
                (1, _) => "there is only 1".to_owned(),
                _ => format!("there are only {most}"),
            };
            (format!("needs {} of {}, but {there}", need.amount, supply.name), "provide more, or lower the need")
        }
        Obstacle::LateStock { resource, from } => (
            format!("needs {}, which comes on {}: too late to end by {closes}", work.supplies[resource].name, scenario.when(from)),
            "bring the delivery forward, or allow more time",
        ),
        Obstacle::NoWorkingTime => (no_working_time(scenario, work, job), "widen a calendar, or split the job"),
        Obstacle::PinnedOffHours => (
            format!("is pinned to {}, which is outside its working time", scenario.when(work.terms[job].pin?)),
            "move the pin",
        ),
        Obstacle::TooLate { end } if work.terms[job].is_unbroken && end >= work.reach => (format!("may not pause, and no working period is as long as its {}", scenario.length(time)), "lengthen a shift, or leave out `unbroken`"), Obstacle::TooLate { .. } if !model.constraints.allows_finish(time) => (
                format!("takes {}, but all the work must end within {}", scenario.length(time), scenario.length(model.constraints.deadline)),
                "check that both are in the same unit of time",
            ),
            Obstacle::TooLate { end } => (
                format!("would end at {} at the earliest, but must end by {closes}", scenario.when(end)),
                match (work.terms[job].pin, work.working_time(job)) {
                    (Some(_), _) => "move the pin, or allow more time",
                    (None, Some(_)) => "allow more time, or more working hours",
                    (None, None) => "allow more time, or shorten the step",
                },
            ),
            Obstacle::OutsideWindow => (
            format!("is pinned to {}, before its window opens", scenario.when(work.terms[job].pin?)),
            "move the pin, or widen the window",
        ),
        Obstacle::NoRoom => (
            "never has all that it needs for long enough, beside the jobs that are pinned or under way".to_owned(),
            "move a pin, or provide more",
        ),
        Obstacle::After { job: other, end } => (
            format!("must follow {}, which ends at {} at the earliest, and then has no time left", scenario.name_of(other), scenario.when(end)),
            "allow more time, or loosen the order",
        ),
        Obstacle::Brings(other) => (
            format!("goes with {}, which then cannot be done in time", scenario.name_of(other)),
            "allow more time, or loosen the order",
        ),
    };
    Some((format!("{name} {cause}"), remedy.to_owned()))
}

fn no_working_time(scenario: &Scenario, work: &WorkList, job: ChoiceId) -> String {
    let supplies = work.terms[job]
        .needs
        .iter()
        .map(|need| &work.supplies[need.resource]);
    let each = supplies.filter_map(|supply| {
        Some(format!(
            "{} ({})",
            supply.name, scenario.calendars[supply.calendar?].name
        ))
    });
    match &each.collect::<Vec<String>>()[..] {
        [only] => format!("needs {only}, whose calendar is not open before the deadline"),
        all => format!(
            "needs {}, whose calendars never overlap before the deadline",
            all.join(" and ")
        ),
    }
}

/// What rules out the jobs of an infeasible plan or those that every plan must have.
pub fn of_infeasibility(model: &Model, evaluation: &Evaluation) -> Vec<String> {
    if evaluation.is_feasible() {
        return Vec::new();
    }
    let (work, windows) = (&model.work, model.time_windows());
    let mut jobs: Vec<ChoiceId> = evaluation
        .plan
        .jobs()
        .map(|job| model.work.choice_of(job))
        .collect();
    let required = work.is_required.ids().filter(|id| work.is_required[*id]);
    let is_impossible = |id: &SeriesId| {
        model
            .work
            .jobs_of(*id)
            .all(|job| windows.of_job[job].is_err())
    };
    jobs.extend(
        required
            .filter(is_impossible)
            .flat_map(|id| model.work.jobs_of(id)),
    );
    jobs.sort_unstable();
    jobs.dedup();
    let of_jobs = jobs.into_iter().filter_map(|job| obstacle(model, job));
    let all = of_jobs
        .chain(overloads(model))
        .chain(short_intervals(model));
    all.take(MOST_REASONS)
        .map(|(cause, remedy)| format!("{cause}: {remedy}"))
        .collect()
}

/// The jobs that cannot recur as often as they fall due, even alone.
pub fn short_intervals(model: &Model) -> Vec<Complaint> {
    let (scenario, scheduler) = (&model.scenario, &model.scheduler);
    let complaint = |duty: &Duty| {
        let every = duty
            .every
            .filter(|_| duty.jobs.iter().any(|job| model.is_possible(*job)))?;
        let (mut since, mut due) = (0.0, duty.due);
        while within(due, model.constraints.deadline) {
            let latest = duty
                .jobs
                .iter()
                .filter_map(|job| scheduler.last_fit(scheduler.supply(), *job, due))
                .filter(|last| within(since, last.slot.start) && last.slot.end > since);
            let Some(end) = latest.map(|last| last.slot.end).reduce(f64::max) else {
                let name = scenario.job_name(model.work.job_of(duty.jobs[0]));
                let cause = format!(
                    "{name} falls due every {}, but cannot be done between {} and {}",
                    scenario.length(every),
                    scenario.when(since),
                    scenario.when(due)
                );
                return Some((
                    cause,
                    "lengthen `every`, or give it more working time".to_owned(),
                ));
            };
            (since, due) = (end, end + every);
        }
        None
    };
    model.duties().all.iter().filter_map(complaint).collect()
}

/// The resources of which the jobs of every plan together need more than there is.
pub fn overloads(model: &Model) -> Vec<Complaint> {
    let (work, windows) = (&model.work, model.time_windows());
    let certain: Vec<ChoiceId> = windows
        .certain
        .ids()
        .filter_map(|id| windows.certain[id])
        .collect();
    let mut complaints: Vec<Complaint> = Vec::new();
    for (resource, supply) in work.supplies.iter_enumerated() {
        let loads = certain.iter().map(|job| {
            supply.load(
                work.terms[*job].amount_of(resource),
                model.work.terms[*job].time,
            )
        });
        let loads: Vec<f64> = loads.filter(|load| *load > 0.0).collect();
        let load: f64 = loads.iter().sum();
        if loads.len() > 1 && !within(load, supply.total) {
            let label = if supply.is_stock {
                ""
            } else {
                model.scenario.time_label()
            };
            let cause = format!(
                "the required jobs need {} of {}, of which there is {} in all",
                labelled(load, label),
                supply.name,
                amount(supply.total)
            );
            complaints.push((
                cause,
                "provide more, allow more time, or require less".to_owned(),
            ));
        }
    }
    complaints
}

/// Its kind in JSON.
pub fn wait_kind(wait: Wait) -> &'static str {
    match wait {
        Wait::Nothing => "nothing",
        Wait::Underway => "underway",
        Wait::Pin => "pin",
        Wait::Baseline => "baseline",
        Wait::Choice(_) => "choice",
        Wait::Window => "window",
        Wait::WorkingTime => "calendar",
        Wait::Predecessor(_) => "order",
        Wait::Crew(_) => "crew",
        Wait::Resource(..) => "resource",
    }
}

/// What follows "waits for".
pub fn wait(model: &Model, wait: Wait) -> String {
    let scenario = &model.scenario;
    match wait {
        Wait::Nothing => "nothing".to_owned(),
        Wait::Underway => "nothing: it is under way".to_owned(),
        Wait::Pin => "its pin".to_owned(),
        Wait::Baseline => "the start that people were told".to_owned(),
        Wait::Choice(start) => format!(
            "a time that was chosen; it could start at {}",
            scenario.when(start)
        ),
        Wait::Window => "its window".to_owned(),
        Wait::WorkingTime => "working time".to_owned(),
        Wait::Predecessor(job) => format!("{} to end", scenario.name_of(job)),
        Wait::Crew(job) => format!("its crew, from {}", scenario.name_of(job)),
        Wait::Resource(resource, holder) => {
            let name = model.resource_name(resource);
            match holder {
                Some(job) => format!("{name}, from {}", scenario.name_of(job)),
                None => format!("{name} to arrive"),
            }
        }
    }
}
