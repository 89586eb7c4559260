//! A wide bank's survival function from its mean and variance alone, for steering a search.
//!
//! A generating function takes units × levels products for each pass, and this takes units + levels:
//!
//! ```text
//! S(g) = 1 / (1 + exp(z (a + b |z|))),   z = (g − mean) / deviation
//! ```
//!
//! It assumes that no unit outweighs the others.

use super::grid::Grid;
use crate::model::equipment::Equipment;
use crate::model::vectors::{BLOCK, add_product};
use crate::scenario::UnitId;

/// Levels × outcomes, up to which a generating function is quick enough.
const MOST_LISTED_WORK: usize = 50_000;
/// The largest unit may have this share of the sum of the capacities' squares.
const MOST_SHARE: f64 = 0.1;
/// The least standard deviation, as a share of a unit's step in capacity. Units that never fail then still
/// give a slope.
const LEAST_DEVIATION: f64 = 0.2;
/// With these S is near the normal law in the middle, and has the longer tail of some tens of rare drops.
const A: f64 = 1.6;
const B: f64 = 0.13;
/// Further than this many deviations below the mean, S rounds to 1.
const CERTAIN: f64 = 12.0;

fn exponent(z: f64) -> f64 {
    z * (A + B * z.abs())
}

pub struct Smooth {
    /// Where each unit's outcomes start among the plant's, and their capacities in ticks.
    units: Vec<(usize, Vec<f64>)>,
    /// Every sum of capacities is a multiple of it.
    lattice: i64,
    least_variance: f64,
    thresholds: Vec<f64>,
}

impl Smooth {
    /// With levels above zero that stand for the bank's. `None` unless it suits the bank.
    pub fn new(equipment: &Equipment, units: &[UnitId], grid: Grid) -> Option<(Self, Vec<i64>)> {
        let layouts = || units.iter().map(|unit| &equipment.units[*unit]);
        let ticks: Vec<Vec<i64>> = layouts()
            .map(|unit| unit.outcomes.iter().map(|own| grid.ticks(*own)).collect())
            .collect();
        let tops = || ticks.iter().map(|own| own[own.len() - 1] as f64);
        let outcomes: usize = ticks.iter().map(Vec::len).sum();
        let lattice = ticks.iter().flatten().copied().fold(0, gcd).max(1);
        let step = tops().sum::<f64>() / (outcomes - units.len()).max(1) as f64;
        let spacing = lattice.max((step / 2.0) as i64);
        let highest = grid.top().min(tops().sum::<f64>() as i64);
        let is_wide = (highest / spacing) as usize * outcomes > MOST_LISTED_WORK;
        let squares: f64 = tops().map(|top| top * top).sum();
        if !is_wide || tops().any(|top| top * top > MOST_SHARE * squares) {
            return None;
        }
        let smooth = Self {
            units: layouts()
                .zip(&ticks)
                .map(|(unit, own)| {
                    (
                        unit.blocks.start * BLOCK,
                        own.iter().map(|own| *own as f64).collect(),
                    )
                })
                .collect(),
            lattice,
            least_variance: (LEAST_DEVIATION * step).powi(2),
            thresholds: Vec::new(),
        };
        let levels = (1..)
            .map(|count| count * spacing)
            .take_while(|level| *level < highest);
        Some((smooth, levels.chain([highest]).collect()))
    }

    /// Each lies halfway between the sums that miss it and those that reach it.
    pub fn set_thresholds(&mut self, thresholds: &[i64]) {
        let lattice = self.lattice;
        let between = |ticks: &i64| ((ticks - 1) / lattice * lattice + lattice / 2) as f64;
        self.thresholds = thresholds.iter().map(between).collect();
    }

    /// A measure of the work in [`Self::multiply_into`].
    pub fn size(&self) -> usize {
        4 * self.units.len()
    }

    /// The bank's mean and deviation.
    #[inline(always)]
    fn law<const N: usize>(&self, plant: &[[f64; N]]) -> [[f64; N]; 2] {
        let (mut mean, mut variance) = ([0.0; N], [self.least_variance; N]);
        for (first, capacities) in &self.units {
            let own = expectation(&plant[*first..], capacities, |capacity| capacity);
            let square = expectation(&plant[*first..], capacities, |capacity| capacity * capacity);
            add_product(&mut mean, &own, &[1.0; N]);
            variance =
                std::array::from_fn(|lane| variance[lane] + square[lane] - own[lane] * own[lane]);
        }
        [mean, variance.map(f64::sqrt)]
    }

    /// Calls `visit` with the place, the lane and z wherever S is not 1.
    #[inline(always)]
    fn each_uncertain<const N: usize>(
        &self,
        [mean, deviation]: [[f64; N]; 2],
        mut visit: impl FnMut(usize, usize, f64),
    ) {
        for lane in 0..N {
            let least = mean[lane] - CERTAIN * deviation[lane];
            for place in self.thresholds.partition_point(|own| *own < least)..self.thresholds.len()
            {
                visit(
                    place,
                    lane,
                    (self.thresholds[place] - mean[lane]) / deviation[lane],
                );
            }
        }
    }

    /// Multiplies a survival function by this bank's.
    #[inline(always)]
    pub fn multiply_into<const N: usize>(&self, plant: &[[f64; N]], survival: &mut [[f64; N]]) {
        self.each_uncertain(self.law(plant), |place, lane, z| {
            survival[place][lane] /= 1.0 + exponent(z).exp();
        });
    }

    /// Writes the derivatives of Σ adjoint\[g\] S(g) in the probability of each outcome of each unit, but for
    /// a constant of each unit's own. An outcome c of a unit whose mean is m adds c to the bank's mean, and
    /// (c − m)² to its variance.
    pub fn conditional<const N: usize>(
        &self,
        plant: &[[f64; N]],
        adjoint: &[[f64; N]],
        by_outcome: &mut [[f64; N]],
    ) {
        let law @ [_, deviation] = self.law(plant);
        let (mut by_mean, mut by_variance) = ([0.0; N], [0.0; N]);
        self.each_uncertain(law, |place, lane, z| {
            let slope = adjoint[place][lane] * (A + 2.0 * B * z.abs())
                / (2.0 + 2.0 * exponent(z).cosh())
                / deviation[lane];
            by_mean[lane] += slope;
            by_variance[lane] += slope * z / (2.0 * deviation[lane]);
        });
        for (first, capacities) in &self.units {
            let mean = expectation(&plant[*first..], capacities, |capacity| capacity);
            for (given, capacity) in by_outcome[*first..].iter_mut().zip(capacities) {
                *given = std::array::from_fn(|lane| {
                    by_mean[lane] * capacity + by_variance[lane] * (capacity - mean[lane]).powi(2)
                });
            }
        }
    }
}

#[inline(always)]
fn expectation<const N: usize>(
    probabilities: &[[f64; N]],
    capacities: &[f64],
    of: impl Fn(f64) -> f64,
) -> [f64; N] {
    let mut sum = [0.0; N];
    for (probability, capacity) in probabilities.iter().zip(capacities).skip(1) {
        add_product(&mut sum, probability, &[of(*capacity); N]);
    }
    sum
}

fn gcd(first: i64, second: i64) -> i64 {
    if second == 0 {
        first
    } else {
        gcd(second, first % second)
    }
}
