//! What a plan is worth. Each module uses only those listed before it.
//!
//! | Module | The question it answers |
//! |---|---|
//! | [`block_diagram`] | Which units stand in series, which in parallel, and which in reserve? |
//! | [`wear`] | How likely is each state after a unit has run for some time? |
//! | [`equipment`] | What may be done with each unit? |
//! | [`segment`], [`timeline`] | What does one unit carry and cost over the mission? |
//! | [`schedule`] | What timeline follows from a job's slot? |
//! | [`scheduler`] | When can a job start, and when does it then end? |
//! | [`demand`] | What is asked of the plant at each time? |
//! | [`structure`] | What does the plant carry, given each unit's probabilities? |
//! | [`evaluation`], [`constraints`], [`objective`] | Is a plan feasible, and which is better? |
//! | [`alike_crews`] | Does only the number of jobs at once bind them? |
//! | [`plant`] | All of these for one scenario: the [`Model`] |
//! | [`volume`], [`changes`], [`evaluate`] | What are a plan's figures? |
//! | [`tracker`] | How do they change, roughly and quickly, as a search changes the plan? |
//! | [`explain`], [`simulate`](mod@simulate) | Why are they so, and does chance bear them out? |
//!
//! Units are independent, so every figure is linear in one unit's state probabilities. A bound or
//! a shortcut that relies on more names each [`Feature`] that it supports.

mod alike_crews;
mod block_diagram;
mod changes;
mod constraints;
mod demand;
mod equipment;
mod evaluate;
mod evaluation;
mod explain;
mod feature;
mod figures;
mod moments;
mod objective;
mod plant;
mod schedule;
mod scheduler;
mod segment;
mod simulate;
mod structure;
mod timeline;
mod tolerance;
mod tracker;
mod vectors;
mod volume;
mod wear;

#[cfg(test)]
pub mod samples;
#[cfg(test)]
mod tests;

pub use changes::Changed;
pub use constraints::{Use, use_of};
pub use demand::Demand;
pub use equipment::{Choice, SubsystemId};
pub use evaluation::{Constraint, Evaluation, Violation};
pub use explain::{Costs, Explanation, Left, Moment, Reason, Usage, Worth, certain_misses};
pub use feature::{Feature, Features};
pub use figures::Figures;
pub use objective::{Objective, Score};
pub use plant::{Model, Starts};
pub use schedule::{CrewId, ScheduledJob, Slot, makespan};
pub use scheduler::{
    Booking, Direction, Duty, Obstacle, Profile, Scheduler, Serial, TimeWindow, Wait,
};
pub use segment::Segment;
pub use simulate::{
    Estimate, Finish, JobFinish, NORMAL_QUANTILE, P80, Simulation, Spread, draws_per_mission,
    finish, obstacle_to_simulation, simulate,
};
pub use structure::{FactorId, series_reliability};
pub use timeline::{Timeline, Timelines};
pub use tolerance::{TOLERANCE, meets_demand, within};
pub use tracker::{Accrual, Losses, Outlook, Prediction, Surrogate, Tracker};
pub use vectors::{Block, LANES, Lanes, product, vectorised};
pub use volume::{Bands, FactorSpace, Integrator, Stepwise};
