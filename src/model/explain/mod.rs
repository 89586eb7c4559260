//! Why a plan is what it is: each repair's worth, the binding limits, the course of the mission,
//! and the risk at its end.

mod binding;
mod costs;
mod course;
mod left;
mod risk;
mod unmet;
mod usage;
mod worth;

pub use costs::Costs;
pub use course::{Moment, WorstStretch};
pub use left::{Left, Reason};
pub use unmet::certain_misses;
pub use usage::Usage;
pub use worth::Worth;

use super::evaluation::{Constraint, Evaluation};
use super::plant::Model;
use super::scheduler::Wait;
use crate::scenario::{Plan, UnitId};
use crate::support::halt::{Halt, Halted};

#[derive(Debug, Clone, PartialEq)]
pub struct Explanation {
    /// Of each repair, in the order of the schedule.
    pub worth: Vec<Worth>,
    /// Of each job, in that order.
    pub waits: Vec<Wait>,
    pub usage: Vec<Usage>,
    /// The limits that are met, but rule out a better plan one step away.
    pub binding: Vec<Constraint>,
    /// The plant over the mission. A connection gives two moments of one time: before and after.
    pub timeline: Vec<Moment>,
    /// The same with no repairs.
    pub unrepaired: Vec<Moment>,
    pub worst: WorstStretch,
    /// Each capacity that the plant can end with, and its probability.
    pub distribution: Vec<(f64, f64)>,
    /// Units by Birnbaum importance, highest first.
    pub importance: Vec<(UnitId, f64)>,
    /// The unit that marks the weakest part of the plant.
    pub weakest_unit: UnitId,
}

impl Model {
    pub fn explain(&self, evaluation: &Evaluation, halt: Halt) -> Result<Explanation, Halted> {
        let timelines = self.timelines(&evaluation.plan);
        let timeline = course::moments(self, &timelines, halt)?;
        let importances = risk::importances(self, &timelines);
        Ok(Explanation {
            worth: self.worth(evaluation, halt)?,
            waits: self.waits(&evaluation.schedule),
            usage: usage::of_resources(self, &evaluation.schedule),
            binding: binding::limits(self, evaluation, self.affordable_volumes(evaluation), halt)?,
            unrepaired: course::moments(self, &self.timelines(&Plan::default()), halt)?,
            worst: course::worst_stretch(&timeline, &timelines),
            distribution: risk::final_distribution(self, &timelines),
            importance: risk::ranking(&importances),
            weakest_unit: risk::weakest_unit(self, evaluation, &timelines, &importances),
            timeline,
        })
    }
}
