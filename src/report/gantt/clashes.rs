//! What is wrong with one job of a schedule, and when.

use super::Gantt;
use crate::model::{Constraint, ScheduledJob, Slot, Violation, within};
use crate::scenario::JobId;

pub struct Clash {
    pub during: Slot,
    /// Short enough to stand beside the job's bar.
    pub cause: String,
}

impl Gantt<'_> {
    /// The first that a job has.
    pub fn clash(&self, id: JobId) -> Option<Clash> {
        let job = self.entries[id].now?;
        let broken = || {
            self.violations
                .iter()
                .find_map(|violation| self.broken_rule(job, violation))
        };
        let deadline = self.model.constraints.deadline;
        let late = || {
            (!self.model.constraints.allows_finish(job.end)).then(|| Clash {
                during: Slot {
                    start: deadline.max(job.start),
                    end: job.end,
                },
                cause: "ends too late".to_owned(),
            })
        };
        let is_pooled = self.model.work.named_crews.is_none();
        let overdraft = is_pooled.then(|| self.overdraft(job)).flatten();
        overdraft.or_else(broken).or_else(late)
    }

    fn overdraft(&self, job: &ScheduledJob) -> Option<Clash> {
        let work = &self.model.work;
        work.terms[self.model.booking(job).job]
            .needs
            .iter()
            .find_map(|need| {
                let (supply, steps) = (&work.supplies[need.resource], &self.uses[need.resource]);
                let first = steps
                    .partition_point(|step| within(step.from, job.start))
                    .max(1)
                    - 1;
                // A stock is taken at the start, and a capacity held to the end.
                let end = if supply.is_stock {
                    first + 1
                } else {
                    steps.partition_point(|step| !within(job.end, step.from))
                };
                let place = (first..end).find(|place| steps[*place].is_overdrawn())?;
                let step = steps[place];
                let relief = steps[place..].iter().find(|step| !step.is_overdrawn());
                Some(Clash {
                    during: Slot {
                        start: step.from.max(job.start),
                        end: relief.map_or(job.end, |step| step.from.min(job.end)),
                    },
                    cause: format!(
                        "{}: {} needed, {} there",
                        supply.name,
                        step.used,
                        step.supplied.max(0)
                    ),
                })
            })
    }

    fn broken_rule(&self, job: &ScheduledJob, violation: &Violation) -> Option<Clash> {
        let rules = &self.model.work.rules;
        let name = |id: JobId| self.model.equipment.name_of(id);
        let mut during = job.slot();
        let cause = match violation.constraint {
            Constraint::Order(id, other) if id == job.id => {
                during.end = violation.limit.min(job.end);
                format!("starts before {} ends", name(other))
            }
            Constraint::Order(other, id) if id == job.id => {
                during.start = self.entries[other].now?.start.max(job.start);
                format!("ends after {} starts", name(other))
            }
            Constraint::Task(id, task) if id == job.id => format!("lacks {}", name(task)),
            Constraint::Step(id) if id == job.id => "starts between two steps".to_owned(),
            Constraint::Window(id) if id == job.id => "outside its window".to_owned(),
            Constraint::Crew(id) if id == job.id => "its crew is busy".to_owned(),
            Constraint::Crew(other) => {
                let next = self.entries[other].now?;
                let overlaps = within(job.start, next.start) && !within(job.end, next.start);
                during.start = (next.crew == job.crew && overlaps).then_some(next.start)?;
                format!("its crew is due at {}", name(other))
            }
            Constraint::Due(id) if id == job.id => {
                format!("due by {}", self.model.scenario.when(violation.limit))
            }
            Constraint::Undone(id) if id == job.id.series.nth(job.id.occurrence + 1) => format!(
                "the next is due by {}",
                self.model.scenario.when(violation.limit)
            ),
            Constraint::Overlap(id) if id == job.id => "overlaps the one before".to_owned(),
            Constraint::Succession(id) if id == job.id => "cannot follow the one before".to_owned(),
            Constraint::Unbroken(id) if id == job.id => "may not pause".to_owned(),
            Constraint::Calendar(id) if id == job.id => "starts in time off".to_owned(),
            Constraint::Require(rule) if rules.require[rule].id == job.id.series => {
                "not as it is required".to_owned()
            }
            Constraint::Forbid(rule) if rules.forbid[rule].id == job.id.series => {
                "forbidden".to_owned()
            }
            _ => return None,
        };
        Some(Clash { during, cause })
    }
}
