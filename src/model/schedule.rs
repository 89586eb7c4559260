//! When each repair starts and ends, and when that leaves its unit in service.
//!
//! The [`Policy`] decides both. The evaluator, the simulation and every search ask it, and none of
//! them adds up repair times by itself.

use serde::{Deserialize, Serialize};

use super::assumption::Assumption;
use super::equipment::{ChoiceId, Equipment};
use super::timeline::{Service, Timeline, Timelines};
use super::wear::WearLaw;
use crate::scenario::{Mission, Plan, Unit, UnitId};
use crate::support::index::index_type;

index_type! {
    /// A repair crew, counted from 0. Crews are alike.
    CrewId
}

impl CrewId {
    /// As people count it, from 1.
    pub fn number(self) -> usize {
        self.index() + 1
    }
}

/// The time that a crew spends on one repair.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Slot {
    pub start: f64,
    pub end: f64,
}

/// A repair with its crew and times, as it is reported.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Task {
    pub unit: UnitId,
    pub from: usize,
    pub to: usize,
    pub crew: CrewId,
    pub start: f64,
    pub end: f64,
    pub cost: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Policy {
    /// The paper's: crews start at time 0 and never pause, and a unit that is to be repaired is
    /// out from time 0 until its repair ends.
    Isolate,
}

impl Policy {
    pub fn of(_mission: &Mission) -> Self {
        Self::Isolate
    }

    pub(super) fn breaks(self) -> &'static [Assumption] {
        match self {
            Self::Isolate => &[],
        }
    }

    /// The time by which the crews must be done. It need not be the horizon over which units wear.
    pub(super) fn deadline(self, mission: &Mission) -> f64 {
        match self {
            Self::Isolate => mission.duration,
        }
    }

    /// The slot of a repair that takes `time`, if its crew takes it next and is free from
    /// `free_at`.
    #[inline]
    pub fn slot_after(self, free_at: f64, time: f64) -> Slot {
        match self {
            Self::Isolate => Slot {
                start: free_at,
                end: free_at + time,
            },
        }
    }

    /// The slot of a repair that takes `time`, if its crew goes on to the next one at `next_start`.
    #[inline]
    pub fn slot_before(self, next_start: f64, time: f64) -> Slot {
        match self {
            Self::Isolate => Slot {
                start: (next_start - time).max(0.0),
                end: next_start,
            },
        }
    }

    /// When a unit is in service whose repair ends at `finish`.
    #[inline]
    fn service(self, finish: f64) -> Service {
        match self {
            Self::Isolate => Service::starting(finish),
        }
    }

    /// The timeline of a choice that ends at `finish`, which is 0 for leaving a unit as it is.
    #[inline]
    pub fn timeline(self, choice: ChoiceId, finish: f64) -> Timeline {
        Timeline::new(choice, self.service(finish))
    }

    /// A timeline for bounds: at every moment it is at least as good as the choice with any finish
    /// between two times.
    #[inline]
    pub fn envelope(self, choice: ChoiceId, earliest_finish: f64, latest_finish: f64) -> Timeline {
        match self {
            Self::Isolate => {
                Timeline::new(choice, Service::envelope(earliest_finish, latest_finish))
            }
        }
    }

    /// The slots of one crew's repairs, in the order in which it takes them.
    #[inline]
    pub fn slots<'a>(
        self,
        equipment: &'a Equipment,
        sequence: &'a [ChoiceId],
    ) -> impl Iterator<Item = (ChoiceId, Slot)> + 'a {
        let mut free_at = 0.0;
        sequence.iter().map(move |&choice| {
            let slot = self.slot_after(free_at, equipment.choices[choice].time);
            free_at = slot.end;
            (choice, slot)
        })
    }

    /// The schedule of a plan, crew by crew. Its times are the decimals that a person would get.
    pub fn schedule(self, equipment: &Equipment, plan: &Plan) -> Vec<Task> {
        let mut tasks: Vec<Task> = Vec::new();
        for (crew, jobs) in plan.crews.iter().enumerate() {
            let mut free_at = 0.0;
            for &job in jobs {
                let choice = equipment.choices[equipment.choice_of(job)];
                let slot = self.slot_after(free_at, choice.time);
                free_at = decimal(slot.end);
                tasks.push(Task {
                    unit: job.unit,
                    from: equipment.description(job.unit).state,
                    to: job.to,
                    crew: CrewId::new(crew),
                    start: slot.start,
                    end: free_at,
                    cost: choice.cost,
                });
            }
        }
        tasks
    }

    /// Each unit's timeline under a plan.
    pub fn timelines(self, equipment: &Equipment, plan: &Plan) -> Timelines {
        let untouched = equipment
            .units
            .iter()
            .map(|unit| self.timeline(unit.leave, 0.0));
        let mut timelines: Timelines = untouched.collect();
        for (job, task) in plan.jobs().zip(self.schedule(equipment, plan)) {
            timelines[job.unit] = self.timeline(equipment.choice_of(job), task.end);
        }
        timelines
    }

    /// The probability of each of a unit's states at a time, or `None` while it is out of service.
    /// `task` is its repair, if it has one.
    pub fn state_probabilities(
        self,
        unit: &Unit,
        task: Option<&Task>,
        time: f64,
    ) -> Option<Vec<f64>> {
        let service = self.service(task.map_or(0.0, |task| task.end));
        let start = task.map_or(unit.state, |task| task.to);
        let probabilities =
            || WearLaw::of(unit).state_probabilities(unit, start, service.age(time));
        service.is_running(time).then(probabilities)
    }
}

/// A sum of decimals without the binary noise in its last digits: 0.1 + 0.2 becomes 0.3.
pub(super) fn decimal(sum: f64) -> f64 {
    /// The digits that a double is sure to hold.
    const DIGITS: f64 = 15.0;
    /// Larger powers of ten are not exact as doubles.
    const MOST_DECIMALS: f64 = 22.0;

    let decimals = DIGITS - 1.0 - sum.log10().floor();
    if !(0.0..=MOST_DECIMALS).contains(&decimals) {
        return sum;
    }
    let scale = 10f64.powi(decimals as i32);
    (sum * scale).round() / scale
}
