//! The penalised objective, which lets local search weigh the objective against the limits and
//! pass through infeasible plans. It maximises
//!
//! ```text
//! gain − ε × cost − penalty(cost − budget) − penalty(min_volume − volume)
//!      − Σ penalty(load − deadline)
//! ```
//!
//! where the sum is over the crews, and ε only breaks ties. For an excess x over a limit, with that
//! limit's weight w and typical step s, the penalty takes one of two shapes:
//!
//! ```text
//! smooth:  w / 2s × max(0, x + s)²         slope w at the limit, as in an augmented Lagrangian
//! exact:   slope × (x + s / 20) if x > 0   no charge within the limit
//! ```
//!
//! The smooth one finds the repairs that are worth their time and money, and its weights adapt as
//! multipliers do. The exact one makes the plan feasible, and uses up the room that is left.

use rand::RngExt;
use serde::{Deserialize, Serialize};
use typed_index_collections::TiSlice;

use super::totals::{Delta, Totals};
use crate::model::{CrewId, Model, TOLERANCE};
use crate::search::pheromone::Rng;

/// Each ant's weights differ from the colony's by up to e to this power, so that ants make
/// different trade-offs.
const JITTER: f64 = 0.5;
/// The exact penalty jumps at the limit by this share of a typical step's worth, which keeps a
/// descent from settling just outside.
const JUMP: f64 = 0.05;
/// The gain that all the repair money is worth: too little to cost any reliability that shows.
const TIE_BREAKING_COST: f64 = 1e-9;
/// The same for an ant that seeks only the least cost: still far less than any penalty.
const SOUGHT_COST: f64 = 1e-3;
/// A weight changes by this share of itself for each typical step of excess or room.
const ADAPTATION_RATE: f64 = 0.5;
/// In one round it changes by no less and no more than these factors, which damps oscillation.
const LEAST_ADAPTATION: f64 = 0.6;
const MOST_ADAPTATION: f64 = 2.0;
/// A whole limit stays worth at least this share of the gain that is missing, so that a weight can
/// recover, and at most this multiple, so that it stays finite at a limit that cannot be met.
const LEAST_WORTH: f64 = 0.01;
const MOST_WORTH: f64 = 1e3;
/// Ants are ranked under an exact penalty with this multiple of the first weights. A whole limit is
/// then worth all the gain that the unrepaired plant lacks.
const RANKING_STEEPNESS: f64 = 20.0;

/// One number for each limit.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
pub struct ByLimit {
    pub time: f64,
    pub cost: f64,
    pub volume: f64,
}

/// The gain that one unit of each limit is worth.
pub type PenaltyWeights = ByLimit;

impl ByLimit {
    pub fn map(self, mut change: impl FnMut(f64) -> f64) -> Self {
        Self {
            time: change(self.time),
            cost: change(self.cost),
            volume: change(self.volume),
        }
    }

    fn zip(self, other: Self, join: impl Fn(f64, f64) -> f64) -> Self {
        Self {
            time: join(self.time, other.time),
            cost: join(self.cost, other.cost),
            volume: join(self.volume, other.volume),
        }
    }

    pub fn jittered(self, rng: &mut Rng) -> Self {
        self.map(|weight| weight * rng.random_range(-JITTER..JITTER).exp())
    }

    pub fn geometric_mean(all: impl ExactSizeIterator<Item = Self>) -> Self {
        let count = all.len() as f64;
        let mut logarithms = Self::default();
        for one in all {
            logarithms = logarithms.zip(one, |sum, value| sum + value.ln());
        }
        logarithms.map(|sum| (sum / count).exp())
    }
}

/// The sizes that make the limits comparable.
#[derive(Clone, Copy)]
pub struct Scales {
    /// Of each limit as a whole: all the crews' time, the money for repairs, the required volume.
    pub whole: ByLimit,
    /// Of what a typical move changes.
    pub step: ByLimit,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Aim {
    Objective,
    /// The objective counts for nothing.
    LeastCost,
}

#[derive(Clone, Copy)]
pub enum Shape {
    Smooth,
    Exact { slopes: ByLimit },
}

#[derive(Clone, Copy)]
pub struct PenalisedObjective {
    pub weights: PenaltyWeights,
    pub shape: Shape,
    pub scales: Scales,
    /// The deadline, the budget and the required volume.
    limits: ByLimit,
    gain_factor: f64,
    cost_factor: f64,
}

impl PenalisedObjective {
    pub fn new(model: &Model, scales: Scales, weights: PenaltyWeights, aim: Aim) -> Self {
        let constraints = &model.constraints;
        // Half the tolerance lets a plan reach a limit exactly, and leaves the rest for rounding.
        let margin = TOLERANCE / 2.0;
        let limits = ByLimit {
            time: constraints.deadline * (1.0 + margin),
            cost: constraints.budget() * (1.0 + margin),
            volume: if constraints.limits_volume() {
                constraints.min_volume() * (1.0 - margin)
            } else {
                f64::NEG_INFINITY
            },
        };
        Self {
            weights,
            shape: Shape::Smooth,
            scales,
            limits,
            gain_factor: 0.0,
            cost_factor: 0.0,
        }
        .with_aim(aim)
    }

    fn with_aim(self, aim: Aim) -> Self {
        let whole_cost = self.scales.whole.cost;
        match aim {
            Aim::Objective => Self {
                gain_factor: 1.0,
                cost_factor: TIE_BREAKING_COST / whole_cost,
                ..self
            },
            Aim::LeastCost => Self {
                gain_factor: 0.0,
                cost_factor: SOUGHT_COST / whole_cost,
                ..self
            },
        }
    }

    /// The objective by which all ants are ranked, whatever their own weights and aims.
    pub fn for_ranking(self, first_weights: PenaltyWeights) -> Self {
        let slopes = first_weights.map(|weight| RANKING_STEEPNESS * weight);
        Self {
            shape: Shape::Exact { slopes },
            ..self
        }
        .with_aim(Aim::Objective)
    }

    pub fn is_exact(&self) -> bool {
        matches!(self.shape, Shape::Exact { .. })
    }

    #[inline]
    fn penalty(&self, excess: f64, of_limit: impl Fn(&ByLimit) -> f64) -> f64 {
        let step = of_limit(&self.scales.step);
        match &self.shape {
            Shape::Smooth => {
                of_limit(&self.weights) / (2.0 * step) * (excess + step).max(0.0).powi(2)
            }
            Shape::Exact { slopes } if excess > 0.0 => of_limit(slopes) * (excess + JUMP * step),
            Shape::Exact { .. } => 0.0,
        }
    }

    /// The penalty on a crew that is busy until `load`.
    #[inline]
    pub fn load_penalty(&self, load: f64) -> f64 {
        self.penalty(load - self.limits.time, |limit| limit.time)
    }

    #[inline]
    pub fn unpenalised(&self, totals: Totals) -> f64 {
        self.gain_factor * totals.gain - self.cost_factor * totals.cost
    }

    /// The value of a plan's figures, without the penalties on its crews' time.
    #[inline]
    pub fn value_of_totals(&self, totals: Totals) -> f64 {
        let cost_penalty = self.penalty(totals.cost - self.limits.cost, |limit| limit.cost);
        let volume_penalty = self.penalty(self.limits.volume - totals.volume, |limit| limit.volume);
        self.unpenalised(totals) - cost_penalty - volume_penalty
    }

    pub fn value(&self, totals: Totals, loads: &TiSlice<CrewId, f64>) -> f64 {
        let load_penalties: f64 = loads.iter().map(|load| self.load_penalty(*load)).sum();
        self.value_of_totals(totals) - load_penalties
    }

    /// A change at the present weights, wherever the limits are and leaving time out.
    #[inline]
    pub fn linearised(&self, delta: Delta) -> f64 {
        self.gain_factor * delta.gain - self.weights.cost * delta.cost
            + self.weights.volume * delta.volume
    }

    /// How far each limit is passed; negative for room to spare.
    pub fn excess(&self, totals: Totals, loads: &TiSlice<CrewId, f64>) -> ByLimit {
        let makespan = loads.iter().copied().fold(0.0, f64::max);
        ByLimit {
            time: makespan - self.limits.time,
            cost: totals.cost - self.limits.cost,
            volume: self.limits.volume - totals.volume,
        }
    }

    /// Raises the weights of the limits that are passed, and lowers the others. `missing_gain` is
    /// about what there is left to win. Returns whether a limit is passed by more than a typical
    /// step.
    pub fn adapt_weights(&mut self, excess: ByLimit, missing_gain: f64) -> bool {
        let steps = excess.zip(self.scales.step, |excess, step| excess / step);
        let factors = steps
            .map(|steps| (1.0 + ADAPTATION_RATE * steps).clamp(LEAST_ADAPTATION, MOST_ADAPTATION));
        let adapted = self.weights.zip(factors, |weight, factor| weight * factor);
        self.weights = adapted.zip(self.scales.whole, |weight, whole| {
            weight.clamp(
                LEAST_WORTH * missing_gain / whole,
                MOST_WORTH * (missing_gain + 1.0) / whole,
            )
        });
        steps.time.max(steps.cost).max(steps.volume) > 1.0
    }
}
