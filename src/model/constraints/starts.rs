//! Finds the jobs that start outside working time or off the steps, lie outside their windows, or
//! find their crew busy.

use crate::model::evaluation::{Constraint, Violation};
use crate::model::plant::Model;
use crate::model::schedule::ScheduledJob;
use crate::model::tolerance::within;
use crate::support::order::Order;

pub(super) fn check(model: &Model, schedule: &[ScheduledJob], violations: &mut Vec<Violation>) {
    for job in schedule {
        check_start(model, job, violations);
    }
}

pub(super) fn check_crews(schedule: &[ScheduledJob], violations: &mut Vec<Violation>) {
    for jobs in schedule.chunk_by(|first, second| first.crew == second.crew) {
        // A crew's repairs may be listed in any order, so long as their times keep apart.
        let mut jobs = jobs.to_vec();
        jobs.order_by(|first, second| {
            first
                .start
                .total_cmp(&second.start)
                .then(first.end.total_cmp(&second.end))
        });
        let mut free_at: f64 = 0.0;
        for job in jobs {
            if !within(free_at, job.start) {
                violations.push(Constraint::Crew(job.id).broken(job.start, free_at));
            }
            free_at = free_at.max(job.end);
        }
    }
}

fn check_start(model: &Model, job: &ScheduledJob, violations: &mut Vec<Violation>) {
    let choice = model.work.choice_of(job.job());
    let (work, terms) = (&model.work, &model.work.terms[choice]);
    if terms.is_underway {
        return;
    }
    let hours = work.working_time(choice);
    let opening = hours.map(|hours| hours.opening(job.start));
    let mut own = [terms.pin, opening]
        .into_iter()
        .flatten()
        .chain(terms.baseline_starts.iter().copied());
    let is_own = own.any(|start| work.is_same_start(start, job.start));
    if let Some(hours) = hours.filter(|hours| !hours.is_open(job.start)) {
        violations.push(Constraint::Calendar(job.id).broken(job.start, hours.opening(job.start)));
    } else if let Some(steps) = model.work.steps
        && !is_own
        && !steps.is_on_step(job.start)
    {
        let next_step = steps.time(steps.first_from(job.start));
        let next = hours.map_or(next_step, |hours| hours.first_start(job.start, next_step));
        violations.push(Constraint::Step(job.id).broken(job.start, next));
    }
    if let Some(closes) = hours
        .filter(|_| terms.is_unbroken)
        .map(|hours| hours.closing(job.start))
        && !within(job.end, closes)
    {
        violations.push(Constraint::Unbroken(job.id).broken(job.end, closes));
    }
    let window = model.terms(job).window;
    if !within(window.opens(), job.start) {
        violations.push(Constraint::Window(job.id).broken(job.start, window.opens()));
    } else if !within(job.end, window.closes()) {
        violations.push(Constraint::Window(job.id).broken(job.end, window.closes()));
    }
}
