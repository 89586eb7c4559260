//! What a plan is worth. Each module uses only those listed before it.
//!
//! | Module | The question it answers |
//! |---|---|
//! | [`block_diagram`] | Which units stand in series, which in parallel, and which in reserve? |
//! | [`wear`] | How likely is each state after a unit has run for some time? |
//! | [`equipment`] | What may be done with each unit? |
//! | [`timeline`] | What does one unit carry and cost over the mission? |
//! | [`schedule`] | When does each repair start and end, and what timeline follows? |
//! | [`demand`] | What is asked of the plant at each time? |
//! | [`structure`] | What does the plant carry, given each unit's probabilities? |
//! | [`evaluation`], [`constraints`], [`objective`] | Is a plan feasible, and which is better? |
//! | [`plant`] | All of these for one scenario: the [`Model`] |
//! | [`volume`], [`evaluate`] | What are a plan's figures? |
//! | [`tracker`] | How do they change, roughly and quickly, as a search changes the plan? |
//! | [`explain`], [`simulate`](mod@simulate) | Why are they so, and does chance bear them out? |
//!
//! Units are independent, so every figure is linear in one unit's state probabilities. Whatever
//! else a bound or a shortcut relies on, it names as an [`Assumption`].

mod assumption;
mod block_diagram;
mod constraints;
mod demand;
mod equipment;
mod evaluate;
mod evaluation;
mod explain;
mod figures;
mod objective;
mod plant;
mod schedule;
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

pub use assumption::Assumption;
pub use demand::Demand;
pub use equipment::{Choice, ChoiceId, SubsystemId};
pub use evaluation::{Constraint, Evaluation, Violation};
pub use explain::{Explanation, Moment, Worth, certain_misses};
pub use figures::Figures;
pub use objective::{Objective, Score};
pub use plant::Model;
pub use schedule::{CrewId, Slot, Task, back_to_back};
pub use simulate::{
    Estimate, NORMAL_QUANTILE, Simulation, Spread, draws_per_mission, obstacle_to_simulation,
    simulate,
};
pub use structure::{FactorId, Structure, series_reliability};
pub use timeline::{Timeline, Timelines};
pub use tolerance::{TOLERANCE, meets_demand, within};
pub use tracker::{Prediction, Surrogate, Tracker};
pub use vectors::{BLOCK, Block, LANES, Lanes, dot, product, vectorised};
pub use volume::{
    Bands, CELLS, CellProbabilities, FactorSpace, Integrator, Stepwise, VolumeGradient, cell_width,
};
