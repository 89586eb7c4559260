//! What a plan is worth: Markov chains, the universal generating function, cost and volume.

mod chain;
mod curve;
mod evaluate;
mod explain;
mod network;
mod plant;
mod sensitivity;
mod simulate;
mod structure;
mod sums;
mod threshold;
mod volume;
mod warnings;

#[cfg(test)]
pub mod samples;
#[cfg(test)]
mod tests;

pub use chain::state_odds;
pub use curve::{Block, dot};
pub use evaluate::{Constraint, Figures, Task, Violation};
pub use explain::{Explanation, Moment, Worth};
pub use plant::Model;
pub use sensitivity::{CELLS, Profile, Sensitivity};
pub use simulate::{Estimate, Simulation, Spread, simulate};
pub use structure::Structure;
pub use volume::{Integrator, Service};
pub use warnings::warnings;

/// Asked now and then during long work; `true` ends the work early.
pub type Halt<'a> = &'a (dyn Fn() -> bool + Sync);

pub const NEVER: Halt<'static> = &|| false;

/// Figures this close, relatively, are equal: well above rounding, well below any typed digit.
pub const TOLERANCE: f64 = 1e-11;

/// `value <= limit`, where figures that are equal as decimals count as equal.
pub fn within(value: f64, limit: f64) -> bool {
    value <= limit + TOLERANCE * limit.abs()
}

/// The least capacity that counts as meeting a demand, so that three times 100/3 meets 100.
pub fn sufficient_capacity(demand: f64) -> f64 {
    demand * (1.0 - TOLERANCE)
}

pub fn meets_demand(capacity: f64, demand: f64) -> bool {
    capacity >= sufficient_capacity(demand)
}
