//! How much of each resource a plan uses.

use crate::model::constraints::use_of;
use crate::model::plant::Model;
use crate::model::schedule::ScheduledJob;
use crate::scenario::ResourceId;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Usage {
    pub resource: ResourceId,
    /// Its number times the working time for which jobs hold it, or the stock that they take.
    pub used: f64,
    /// The same of all that there is by the deadline.
    pub total: f64,
    /// The most that is held at once.
    pub peak: i64,
}

pub fn of_resources(model: &Model, schedule: &[ScheduledJob]) -> Vec<Usage> {
    let work = &model.work;
    let uses = use_of(work, schedule);
    let usage = |resource: ResourceId| {
        let (supply, steps) = (&work.supplies[resource], &uses[resource]);
        let worked = |time: f64| {
            supply
                .calendar
                .map_or(time, |calendar| work.calendars[calendar].worked(time))
        };
        let held = steps
            .windows(2)
            .map(|pair| pair[0].used as f64 * (worked(pair[1].from) - worked(pair[0].from)));
        let peak = steps.iter().map(|step| step.used).max().unwrap_or(0);
        Usage {
            resource,
            used: if supply.is_stock {
                peak as f64
            } else {
                held.fold(0.0, |sum, held| sum + held)
            },
            total: supply.total,
            peak,
        }
    };
    work.supplies.keys().map(usage).collect()
}
