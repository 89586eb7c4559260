//! What both colonies share: the draw by weight, and the view of their pheromone.

use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;
use serde::{Deserialize, Serialize};

use crate::scenario::Job;

pub type Rng = Xoshiro256PlusPlus;

/// Draws an index with probability in proportion to the exponential of its entry, and spoils the
/// entries. Logarithms keep τ^α η^β from overflowing or underflowing at any setting.
pub fn draw(log_weights: &mut [f64], rng: &mut Rng) -> usize {
    let heaviest = log_weights.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let mut total = 0.0;
    for weight in log_weights.iter_mut() {
        total += if heaviest.is_finite() { (*weight - heaviest).exp() } else { 1.0 };
        *weight = total;
    }
    let drawn = rng.random::<f64>() * total;
    log_weights.partition_point(|sum| *sum <= drawn).min(log_weights.len() - 1)
}

#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
pub struct Pheromone {
    pub min: f64,
    pub mean: f64,
    pub max: f64,
    /// From 1, when every decision is wide open, down to 0, when each has one trail left.
    pub entropy: f64,
}

/// The evenness of a decision, from 0 to 1. Each weight comes with the number of options that have it.
pub fn entropy(weights: impl Iterator<Item = (f64, usize)> + Clone) -> f64 {
    let total: f64 = weights.clone().map(|(weight, count)| weight * count as f64).sum();
    let options: usize = weights.clone().map(|(_, count)| count).sum();
    if options < 2 || total <= 0.0 {
        return 1.0;
    }
    let shares = weights.map(|(weight, count)| (weight / total, count as f64)).filter(|(share, _)| *share > 0.0);
    (shares.map(|(share, count)| -count * share * share.ln()).sum::<f64>() / (options as f64).ln()).clamp(0.0, 1.0)
}

/// Pheromone as a picture, with a row for each of the strongest repairs.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Heat {
    /// Each repair with its cells, from 0 to 255 for full strength.
    pub rows: Vec<(Job, Vec<u8>)>,
    /// Whether the columns are the same repairs, taken next, rather than places in time.
    pub is_by_edge: bool,
}

/// The `count` strongest items, in their own order.
pub fn strongest(items: impl Iterator<Item = usize>, count: usize, strength: impl Fn(usize) -> f64) -> Vec<usize> {
    let mut ranked: Vec<(f64, usize)> = items.map(|item| (strength(item), item)).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut kept: Vec<usize> = ranked.into_iter().take(count).map(|(_, item)| item).collect();
    kept.sort_unstable();
    kept
}
