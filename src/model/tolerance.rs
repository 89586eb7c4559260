//! When two figures count as equal. The evaluator, the searches, the simulation and the warnings
//! all ask here, so they cannot disagree.

pub use crate::support::decimal::{TOLERANCE, within};

/// The least capacity that counts as meeting a demand, so that three times 100/3 meets 100.
pub fn sufficient_capacity(demand: f64) -> f64 {
    demand * (1.0 - TOLERANCE)
}

pub fn meets_demand(capacity: f64, demand: f64) -> bool {
    capacity >= sufficient_capacity(demand)
}
