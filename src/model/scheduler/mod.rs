//! When a job can start, and when it then ends.
//!
//! This is a serial schedule generation scheme: each job in turn takes the first slot that is open
//! to it. The searches, the rounding of relaxations and the explanations all build their schedules
//! here. The check of a finished plan, in `constraints.rs`, is independent of it.

mod roster;

use typed_index_collections::TiVec;

pub use roster::{Booking, Direction, Roster};

use super::equipment::{ChoiceId, Equipment};
use super::schedule::{CrewId, ScheduledJob, Slot};
use super::tolerance::TOLERANCE;
use crate::scenario::{Plan, Policy, Steps};
use crate::support::decimal::decimal;

#[derive(Clone, Copy)]
struct Timing {
    time: f64,
    /// From its start until its crew can start another job.
    length: f64,
    /// Its first and its last start. The last comes before the first if it fits nowhere.
    earliest: f64,
    latest: f64,
}

pub struct Scheduler {
    /// `None` where crews never pause.
    steps: Option<Steps>,
    deadline: f64,
    crews: usize,
    timings: TiVec<ChoiceId, Timing>,
}

impl Scheduler {
    pub(super) fn new(equipment: &Equipment) -> Self {
        let mission = &equipment.scenario.mission;
        let steps = match mission.policy {
            Policy::Online => Some(Steps::of(mission)),
            Policy::Isolate | Policy::Shutdown => None,
        };
        let deadline = mission.deadline();
        let timing = |job: ChoiceId| {
            let time = equipment.choices[job].time;
            let Some(steps) = steps else {
                return Timing {
                    time,
                    length: time,
                    earliest: 0.0,
                    latest: deadline * (1.0 + TOLERANCE) - time,
                };
            };
            let window = equipment.window(equipment.unit_of(job));
            let starts = steps.starts(Some(window), time);
            Timing {
                time,
                length: steps.ceiling(time),
                earliest: starts.start as f64 * steps.length,
                latest: (starts.end as f64 - 1.0) * steps.length,
            }
        };
        Self {
            timings: equipment.choices.keys().map(timing).collect(),
            crews: mission.crews,
            steps,
            deadline,
        }
    }

    /// Whether a job may start later than it could.
    #[inline]
    pub fn may_wait(&self) -> bool {
        self.steps.is_some()
    }

    /// The time that a job takes of its crew.
    #[inline]
    pub fn length(&self, job: ChoiceId) -> f64 {
        self.timings[job].length
    }

    /// Whether a job could end in time, if there were no other.
    pub fn has_time_for(&self, job: ChoiceId) -> bool {
        self.timings[job].earliest <= self.timings[job].latest
    }

    /// A job from a start, whether or not that is allowed.
    #[inline]
    pub fn at(&self, job: ChoiceId, start: f64) -> Booking {
        let slot = Slot::after(start, self.timings[job].time);
        Booking { job, slot }
    }

    /// A job at its first start from a time on. It may end too late.
    #[inline]
    pub fn first_from(&self, job: ChoiceId, time: f64) -> Booking {
        let time = time.max(self.timings[job].earliest);
        self.at(job, self.steps.map_or(time, |steps| steps.ceiling(time)))
    }

    /// A job at its last start that ends it by a time. It may start too early.
    #[inline]
    pub fn last_until(&self, job: ChoiceId, time: f64) -> Booking {
        let timing = self.timings[job];
        let start = match self.steps {
            Some(steps) => steps.floor(time, timing.time),
            None => time - timing.time,
        };
        self.at(job, start.min(timing.latest))
    }

    /// A job at the allowed start that is nearest to a time.
    #[inline]
    pub fn nearest(&self, job: ChoiceId, start: f64) -> Booking {
        let half_step = self.steps.map_or(0.0, |steps| steps.length / 2.0);
        self.first_from(job, start.min(self.timings[job].latest) - half_step)
    }

    /// When a booking's crew can start another job.
    #[inline]
    pub fn free_after(&self, booking: Booking) -> f64 {
        booking.slot.start + self.length(booking.job)
    }

    /// By how much a booking is too late; negative for time to spare.
    #[inline]
    pub fn lateness(&self, booking: Booking) -> f64 {
        booking.slot.start - self.timings[booking.job].latest
    }

    /// A booking as if there had been just enough time for it, which spares a search a cliff.
    #[inline]
    pub fn in_time(&self, booking: Booking) -> Booking {
        if self.lateness(booking) <= 0.0 {
            return booking;
        }
        self.at(booking.job, self.timings[booking.job].latest.max(0.0))
    }

    /// The schedule of a plan, crew by crew. Its times are the decimals that a person would get.
    /// A job starts where the plan says, even if that breaks a constraint.
    pub(super) fn schedule(&self, equipment: &Equipment, plan: &Plan) -> Vec<ScheduledJob> {
        let mut schedule: Vec<ScheduledJob> = Vec::new();
        for (crew, jobs) in plan.crews.iter().enumerate() {
            let mut free_at: f64 = 0.0;
            for &job in jobs {
                let choice = equipment.choice_of(job);
                let given = job.start.filter(|_| self.may_wait());
                let start =
                    given.unwrap_or_else(|| decimal(self.first_from(choice, free_at).slot.start));
                let end = decimal(self.at(choice, start).slot.end);
                free_at = free_at.max(end);
                schedule.push(ScheduledJob {
                    unit: job.unit,
                    from: equipment.description(job.unit).state,
                    to: job.to,
                    named: job.named,
                    crew: CrewId::new(crew),
                    start,
                    end,
                    cost: equipment.choices[choice].cost,
                });
            }
        }
        schedule
    }
}
