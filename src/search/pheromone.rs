//! What both colonies do with pheromone: draw by it, and sum it up for the operator.

use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;
use serde::{Deserialize, Serialize};

use crate::scenario::ChoiceId;
use crate::support::order::Order;

pub type Rng = Xoshiro256PlusPlus;

/// Roulette-wheel selection: draws an index with probability in proportion to the exponential of
/// its entry. Logarithms keep τ^α η^β from overflowing or underflowing at any setting.
/// The entries are overwritten.
pub fn roulette(log_weights: &mut [f64], rng: &mut Rng) -> usize {
    let heaviest = log_weights
        .iter()
        .copied()
        .fold(f64::NEG_INFINITY, f64::max);
    let mut total = 0.0;
    for entry in log_weights.iter_mut() {
        total += if heaviest.is_finite() {
            (*entry - heaviest).exp()
        } else {
            1.0
        };
        *entry = total;
    }
    let cumulative = log_weights;
    let drawn = rng.random::<f64>() * total;
    cumulative
        .partition_point(|sum| *sum <= drawn)
        .min(cumulative.len() - 1)
}

#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
pub struct PheromoneSummary {
    pub min: f64,
    pub mean: f64,
    pub max: f64,
    /// From 1, when every decision is wide open, down to 0, when each has one trail left.
    pub entropy: f64,
}

/// Some options of a decision that have the same pheromone.
#[derive(Clone, Copy)]
pub struct Options {
    pub tau: f64,
    pub count: usize,
}

/// The evenness of a decision with n options: −Σ p ln p / ln n, where p is each one's share of τ.
pub fn entropy(decision: impl Iterator<Item = Options> + Clone) -> f64 {
    let total: f64 = decision
        .clone()
        .map(|options| options.tau * options.count as f64)
        .sum();
    let count: usize = decision.clone().map(|options| options.count).sum();
    if count < 2 || total <= 0.0 {
        return 1.0;
    }
    let mut entropy = 0.0;
    for options in decision {
        let share = options.tau / total;
        if share > 0.0 {
            entropy -= options.count as f64 * share * share.ln();
        }
    }
    (entropy / (count as f64).ln()).clamp(0.0, 1.0)
}

/// The `count` strongest repairs, in their own order.
pub fn strongest(
    repairs: impl Iterator<Item = ChoiceId>,
    count: usize,
    strength: impl Fn(ChoiceId) -> f64,
) -> Vec<ChoiceId> {
    let mut ranked: Vec<(f64, ChoiceId)> =
        repairs.map(|repair| (strength(repair), repair)).collect();
    ranked.order_by(|(first, _), (second, _)| second.total_cmp(first));
    let mut kept: Vec<ChoiceId> = ranked
        .into_iter()
        .take(count)
        .map(|(_, repair)| repair)
        .collect();
    kept.order_by(Ord::cmp);
    kept
}
