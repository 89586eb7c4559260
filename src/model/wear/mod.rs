//! How a running unit drops from state to state.
//!
//! A wear law turns a unit's description into a [`Curve`]. Nothing outside this folder knows
//! which law made a curve.

mod curve;
mod markov;
mod steady;

pub use curve::Curve;

use super::assumption::Assumption;
use crate::scenario::Unit;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum WearLaw {
    /// Drops at constant rates: a continuous-time Markov chain.
    Markov,
    /// Fixed probabilities of the states.
    Steady,
}

impl WearLaw {
    pub fn of(unit: &Unit) -> Self {
        if unit.is_steady() {
            Self::Steady
        } else {
            Self::Markov
        }
    }

    pub fn breaks(self) -> &'static [Assumption] {
        match self {
            Self::Markov => &[],
            Self::Steady => &[Assumption::StatesNeverRise],
        }
    }

    /// The curve of a unit that starts to run in state `start`, for ages up to `horizon`.
    /// `outcome_of` gives the outcome that each state counts towards.
    pub fn curve(self, unit: &Unit, start: usize, horizon: f64, outcome_of: &[usize]) -> Curve {
        match self {
            Self::Markov => markov::curve(unit, start, horizon, outcome_of),
            Self::Steady => steady::curve(unit, horizon, outcome_of),
        }
    }

    /// The probability of each state after a unit has run for `age` from state `start`.
    pub fn state_probabilities(self, unit: &Unit, start: usize, age: f64) -> Vec<f64> {
        match self {
            Self::Markov => markov::state_probabilities(unit, start, age),
            Self::Steady => unit.steady.clone(),
        }
    }

    /// The highest rate at which a unit leaves any state.
    pub fn fastest_rate(self, unit: &Unit) -> f64 {
        match self {
            Self::Markov => markov::fastest_exit_rate(unit),
            Self::Steady => 0.0,
        }
    }
}
