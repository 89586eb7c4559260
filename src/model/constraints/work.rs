//! Finds the resources that a work list overdraws, and the order that it breaks.

use typed_index_collections::{TiVec, ti_vec};

use crate::model::evaluation::{Constraint, Violation};
use crate::model::schedule::ScheduledJob;
use crate::model::tolerance::within;
use crate::scenario::{ByJob, JobId, Planned, ResourceId, Supply, WorkList};
use crate::support::order::Order;

/// A resource from a time until the next.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Use {
    pub from: f64,
    /// What the jobs hold, or of a stock what they have taken so far.
    pub used: i64,
    pub supplied: i64,
}

impl Use {
    pub fn is_overdrawn(&self) -> bool {
        self.used > self.supplied.max(0)
    }
}

/// Each resource's use over time, from 0 on.
pub fn use_of(work: &WorkList, schedule: &[ScheduledJob]) -> TiVec<ResourceId, Vec<Use>> {
    // Each of these is a change, with the part of it that is for a job under way.
    let mut events: TiVec<ResourceId, Vec<(Use, i64)>> = ti_vec![Vec::new(); work.supplies.len()];
    for job in schedule {
        let terms = &work.terms[work.choice_of(job.job())];
        for need in &terms.needs {
            let change = |from: f64, used: i64| {
                let change = Use {
                    from,
                    used,
                    supplied: 0,
                };
                (change, used * i64::from(terms.is_underway))
            };
            events[need.resource].push(change(job.start, need.amount.into()));
            if !work.supplies[need.resource].is_stock {
                events[need.resource].push(change(job.end, -i64::from(need.amount)));
            }
        }
    }
    let steps = |(mut events, supply): (Vec<(Use, i64)>, &Supply)| {
        let mut before: i64 = 0;
        for &(from, level) in &supply.levels {
            let change = Use {
                from,
                used: 0,
                supplied: level - before,
            };
            events.push((change, 0));
            before = level;
        }
        events.order_by_value(|(event, _)| event.from);
        let mut steps: Vec<Use> = Vec::new();
        let (mut present, mut underway) = (Use::default(), 0);
        // Jobs under way pause for what is not there, and hold only the rest.
        let held = |present: Use, underway: i64| Use {
            used: present.used - (underway - present.supplied.max(0)).max(0),
            ..present
        };
        for (event, of_underway) in events {
            if !within(event.from, present.from) {
                steps.push(held(present, underway));
                present.from = event.from;
            }
            present.used += event.used;
            present.supplied += event.supplied;
            underway += of_underway;
        }
        steps.push(held(present, underway));
        steps
    };
    events.into_iter().zip(&work.supplies).map(steps).collect()
}

pub(super) fn check(work: &WorkList, schedule: &[ScheduledJob], violations: &mut Vec<Violation>) {
    for (resource, steps) in use_of(work, schedule).into_iter_enumerated() {
        let constraint = match work.supplies[resource].is_stock {
            true => Constraint::Stock(resource),
            false => Constraint::Resource(resource),
        };
        let overdrawn = steps.iter().find(|step| step.is_overdrawn());
        violations.extend(overdrawn.map(|step| Violation {
            at: Some(step.from),
            ..constraint.broken(step.used as f64, step.supplied.max(0) as f64)
        }));
    }

    let mut planned: Planned = work.by_job(None);
    let mut ends: ByJob<f64> = work.by_job(0.0);
    for job in schedule {
        planned[job.id] = Some(work.choice_of(job.job()));
        ends[job.id] = job.end;
    }
    for job in schedule {
        let choice = work.choice_of(job.job());
        let brought = work.terms[choice]
            .tasks()
            .filter_map(|task| work.counterpart(job.id, task, &planned));
        for task in brought.filter(|task| planned[*task].is_none()) {
            violations.push(Constraint::Task(job.id, task).broken(0.0, 1.0));
        }
        let earlier = work
            .predecessors(job.id, &planned)
            .filter(|other| other.series != job.id.series);
        let last =
            earlier.max_by(|first: &JobId, second: &JobId| ends[*first].total_cmp(&ends[*second]));
        if let Some(other) = last.filter(|other| !within(ends[*other], job.start)) {
            violations.push(Constraint::Order(job.id, other).broken(job.start, ends[other]));
        }
    }
}
