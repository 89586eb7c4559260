//! Finds the jobs that cannot follow each other, and those that miss the time at which they fall due.

use crate::model::evaluation::{Constraint, Violation};
use crate::model::plant::Model;
use crate::model::schedule::ScheduledJob;
use crate::model::tolerance::within;
use crate::scenario::BySeries;
use crate::support::order::Order;

pub(super) fn check(model: &Model, schedule: &[ScheduledJob], violations: &mut Vec<Violation>) {
    let work = &model.work;
    let mut by_series: BySeries<Vec<&ScheduledJob>> = work.by_series(Vec::new());
    for job in schedule {
        by_series[job.id.series].push(job);
    }
    for series in work.series() {
        by_series[series].order_by_key(|job| job.id);
        let mut before: Option<&ScheduledJob> = None;
        for &job in &by_series[series] {
            if !model
                .terms(job)
                .may_follow(before.map(|before| model.terms(before)))
            {
                violations.push(Constraint::Succession(job.id).broken(0.0, 1.0));
            }
            if let Some(before) = before.filter(|before| !within(before.end, job.start)) {
                violations.push(Constraint::Overlap(job.id).broken(job.start, before.end));
            }
            before = Some(job);
        }
    }
    // What is overdue is held to its end if it goes first.
    for (own, duty) in work.dues.iter().zip(&model.duties().all) {
        let jobs = &by_series[own.series];
        let mut due = duty.due;
        for job in jobs
            .iter()
            .filter(|job| own.jobs.contains(&model.booking(job).job))
        {
            if within(due, work.deadline) && !within(job.end, due) {
                violations.push(Constraint::Due(job.id).broken(job.end, due));
            }
            due = own.every.map_or(f64::INFINITY, |every| job.end + every);
        }
        if within(due, work.deadline) {
            violations.push(
                Constraint::Undone(own.series.nth(jobs.len() as u32)).broken(work.deadline, due),
            );
        }
    }
}
