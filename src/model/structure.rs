//! How unit outcomes combine into the plant's, exactly where that is affordable.

use super::curve::Block;
use super::network::Network;
use super::plant::Model;
use super::sufficient_capacity;
use super::sums::{Allowance, Grid, Rounding, Sums};
use super::threshold::Threshold;

pub struct Structure {
    /// One for each subsystem.
    pub thresholds: Vec<Threshold>,
    pub network: Network,
    /// Whether no capacity levels were merged in the thresholds.
    pub has_exact_thresholds: bool,
    /// For each subsystem, a capacity that is suspiciously little short of the demand.
    pub near_misses: Vec<Option<f64>>,
}

/// The share of subsystems that would show a near miss by chance.
const NEAR_MISS_CHANCE: f64 = 1e-3;

/// A sum that is nearer below the demand than chance would put it, as 3 × 33.33 is to 100.
fn near_miss(sums: &Sums, grid: Grid) -> Option<f64> {
    let highest = *sums.levels.iter().rev().find(|level| **level < grid.top())?;
    let miss = (grid.top() - highest) as f64 / grid.top() as f64;
    let is_near = sums.is_exact && miss * (sums.levels.len() as f64) < NEAR_MISS_CHANCE;
    is_near.then(|| grid.capacity(highest))
}

impl Structure {
    /// The structure behind every reported figure.
    pub(super) fn full(model: &Model, rounding: Rounding) -> Self {
        let outcomes: usize = model.units.iter().map(|unit| unit.outcomes.len()).sum();
        let affordable = 2_000_000 / outcomes;
        let thresholds = Allowance { exact: 6_000_000, levels: affordable.clamp(128, 16_384) };
        // A plan has up to one stretch of time for each unit, and volume needs the network in each.
        let exact = (600_000_000 / model.units.len()).min(4_000_000);
        let network = Allowance { exact, levels: (affordable / 3).clamp(128, 2048) };
        Self::new(model, thresholds, network, rounding)
    }

    /// A structure that merges levels as only a far larger plant would have to.
    #[cfg(test)]
    pub(super) fn coarse(model: &Model, levels: [usize; 2], rounding: Rounding) -> Self {
        let [thresholds, network] = levels.map(|levels| Allowance { exact: 0, levels });
        Self::new(model, thresholds, network, rounding)
    }

    /// A structure small enough to steer a search by.
    pub fn sketch(model: &Model) -> Self {
        let thresholds = Allowance { exact: 0, levels: 1024 };
        Self::new(model, thresholds, Allowance { exact: 0, levels: 64 }, Rounding::Middle)
    }

    fn new(model: &Model, mut thresholds: Allowance, network: Allowance, rounding: Rounding) -> Self {
        let grid = Grid::up_to(sufficient_capacity(model.mission.demand));
        let mut near_misses = Vec::new();
        let mut has_exact_thresholds = true;
        let threshold = |units: &std::ops::Range<usize>| {
            let sums = Sums::new(&model.units[units.clone()], grid, &mut thresholds, rounding);
            has_exact_thresholds &= sums.is_exact;
            near_misses.push(near_miss(&sums, grid));
            Threshold::new(&sums, grid.top())
        };
        Self {
            thresholds: model.subsystems.iter().map(threshold).collect(),
            network: Network::new(model, network, rounding),
            has_exact_thresholds,
            near_misses,
        }
    }

    /// Each subsystem's chance of meeting the demand.
    pub fn chances(&self, odds: &[Block]) -> Vec<f64> {
        let mut values = Vec::new();
        self.thresholds.iter().map(|threshold| threshold.chance(odds, &mut values)).collect()
    }

    pub fn is_exact(&self) -> bool {
        self.has_exact_thresholds && self.network.is_exact
    }
}
