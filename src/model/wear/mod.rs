//! How a running unit changes from state to state.
//!
//! A wear law turns a unit's description into a [`Curve`]. Nothing outside this folder knows
//! which law made a curve. A unit that renews takes its curves from [`Renewals`], which like units share.

mod collocation;
mod curve;
mod curves;
mod general;
mod markov;
mod pieces;
mod renewal;
mod steady;

pub use curve::Curve;
pub use curves::{CurveRef, Curves};
pub use renewal::Renewals;

use crate::scenario::Unit;

/// All that a unit's future depends on.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Condition {
    pub state: usize,
    pub age: f64,
}

impl Condition {
    /// After a repair to a state, before which the unit has run for the time `served`.
    pub fn after_repair(unit: &Unit, state: usize, age_factor: f64, served: f64) -> Self {
        Self {
            state,
            age: age_factor * (unit.age + served),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum WearLaw {
    /// Only drops, at constant rates: a Markov chain whose exponential is triangular.
    Markov,
    /// A Markov chain whose rates may depend on age, and whose states may rise.
    General,
    /// Fixed probabilities of the states.
    Steady,
}

impl WearLaw {
    pub fn of(unit: &Unit) -> Self {
        if unit.is_steady() {
            Self::Steady
        } else if unit.ages() || !unit.recovery.is_empty() {
            Self::General
        } else {
            Self::Markov
        }
    }

    /// The curve of a unit that runs from `start` for up to `horizon`. `outcome_of` gives the
    /// outcome that each state counts towards.
    pub fn curve(self, unit: &Unit, start: Condition, horizon: f64, outcome_of: &[usize]) -> Curve {
        match self {
            Self::Markov => markov::curve(unit, start.state, horizon, outcome_of),
            Self::General => general::curve(unit, start, horizon, outcome_of),
            Self::Steady => steady::curve(&unit.steady, &unit.running_cost, horizon, outcome_of),
        }
    }

    /// For bounds: the unit stays in the best state that it can come to from `state`.
    pub fn flawless_curve(
        self,
        unit: &Unit,
        state: usize,
        horizon: f64,
        outcome_of: &[usize],
    ) -> Curve {
        let probabilities = match self {
            Self::Markov | Self::General => certainly(unit, unit.highest_state(state)),
            Self::Steady => unit.steady.clone(),
        };
        let reachable = &probabilities[..outcome_of.len()];
        steady::curve(reachable, &[], horizon, outcome_of)
    }

    /// The probability of each state after a unit has run from `start` for some time.
    pub fn state_probabilities(self, unit: &Unit, start: Condition, time: f64) -> Vec<f64> {
        match self {
            Self::Markov => markov::state_probabilities(unit, start.state, time),
            Self::General if time == 0.0 => certainly(unit, start.state),
            Self::General => general::state_probabilities(unit, start, time),
            Self::Steady => unit.steady.clone(),
        }
    }

    /// The highest rate at which a unit leaves any state. Where it changes with age, its mean.
    pub fn fastest_rate(self, unit: &Unit, horizon: f64) -> f64 {
        match self {
            Self::Markov | Self::General => general::fastest_exit_rate(unit, horizon),
            Self::Steady => 0.0,
        }
    }
}

fn certainly(unit: &Unit, state: usize) -> Vec<f64> {
    (0..unit.capacity.len())
        .map(|other| f64::from(other == state))
        .collect()
}
