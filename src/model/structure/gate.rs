//! The three ways in which a survival function S(g) = P(G ≥ g) comes about, and their derivatives.
//!
//! ```text
//! a bank of units:   S(g) = the sum of its generating function's terms from g up
//! two in series:     S(g) = S₁(g) S₂(g)
//! two in parallel:   S(g) = Σ over a + b ≥ g of P(G₁ = a) P(G₂ = b)
//! ```
//!
//! Each is kept only at the thresholds g that are asked of it, at `N` moments side by side. A figure
//! that is Σ adjoint\[g\] S(g) is linear in either member too, and going backward finds its adjoints.

use super::grid::Level;
use super::smooth::Smooth;
use super::ugf::Ugf;
use crate::model::vectors::{accumulate, add_product, difference, product, refill};

/// Working memory, which stops growing after the first use.
#[derive(Default)]
pub struct Scratch<const N: usize> {
    masses: Vec<[f64; N]>,
    by_level: [Vec<[f64; N]>; 2],
}

pub enum Bank {
    /// With the index, for each threshold, of its lowest level that reaches that.
    Listed(Ugf, Vec<u32>),
    Smooth(Smooth),
}

impl Bank {
    pub fn set_thresholds(&mut self, thresholds: &[i64]) {
        match self {
            Self::Listed(Ugf { levels, .. }, reaching_levels) => {
                let reaching =
                    |threshold: &i64| levels.partition_point(|level| level < threshold) as u32;
                *reaching_levels = thresholds.iter().map(reaching).collect();
            }
            Self::Smooth(smooth) => smooth.set_thresholds(thresholds),
        }
    }

    /// A measure of the work in [`Self::multiply_into`].
    pub fn size(&self) -> usize {
        match self {
            Self::Listed(ugf, _) => ugf.transitions,
            Self::Smooth(smooth) => smooth.size(),
        }
    }

    /// Multiplies a survival function by this bank's.
    #[inline(always)]
    pub fn multiply_into<const N: usize>(
        &self,
        plant: &[[f64; N]],
        survival: &mut [[f64; N]],
        scratch: &mut Scratch<N>,
    ) {
        let (ugf, reaching_levels) = match self {
            Self::Listed(ugf, reaching_levels) => (ugf, reaching_levels),
            Self::Smooth(smooth) => return smooth.multiply_into(plant, survival),
        };
        let masses = &mut scratch.masses;
        if ugf.is_wide() {
            ugf.convolve_likely(plant, masses, &mut scratch.by_level[0]);
        } else {
            ugf.convolve(plant, masses, false);
        }
        let first = masses.len() - ugf.levels.len();
        // For the thresholds that the bank cannot reach.
        masses.push([0.0; N]);
        let own_survival = &mut masses[first..];
        accumulate(own_survival.iter_mut().rev());
        for (probability, level) in survival.iter_mut().zip(reaching_levels) {
            *probability = product(probability, &own_survival[*level as usize]);
        }
    }

    /// Writes the figure with these adjoints, given each outcome of each of the bank's units.
    #[inline(always)]
    pub fn conditional<const N: usize>(
        &self,
        plant: &[[f64; N]],
        adjoint: &[[f64; N]],
        by_outcome: &mut [[f64; N]],
        scratch: &mut Scratch<N>,
    ) {
        let (ugf, reaching_levels) = match self {
            Self::Listed(ugf, reaching_levels) => (ugf, reaching_levels),
            Self::Smooth(smooth) => return smooth.conditional(plant, adjoint, by_outcome),
        };
        let Scratch { masses, by_level } = scratch;
        let at_level = &mut by_level[0];
        refill(at_level, ugf.levels.len() + 1, [0.0; N]);
        for (level, adjoint) in reaching_levels.iter().zip(adjoint) {
            add_product(&mut at_level[*level as usize], adjoint, &[1.0; N]);
        }
        accumulate(at_level.iter_mut());
        ugf.convolve(plant, masses, true);
        ugf.backpropagate(plant, masses, by_level, by_outcome);
    }
}

/// Two members in parallel.
pub struct Sum {
    /// Each member's levels above zero.
    levels: [Vec<Level>; 2],
    /// By the first member's level and then the second's, both from zero: the number of thresholds
    /// that their sum reaches.
    reached: Vec<u32>,
}

impl Sum {
    pub fn new(levels: [Vec<Level>; 2]) -> Self {
        Self {
            levels,
            reached: Vec::new(),
        }
    }

    /// Returns the thresholds to ask of each member. A level that never reaches more than the one
    /// below it is dropped for good, so later thresholds must be among these.
    pub fn set_thresholds(&mut self, thresholds: &[i64]) -> [Vec<i64>; 2] {
        let with_zero = |levels: &[Level]| -> Vec<i64> {
            std::iter::once(0)
                .chain(levels.iter().map(|level| level.ticks))
                .collect()
        };
        let reached = |sum: i64| thresholds.partition_point(|threshold| *threshold <= sum) as u32;
        for member in 0..2 {
            let others = with_zero(&self.levels[1 - member]);
            let mut below = 0;
            self.levels[member].retain(|level| {
                let lower = std::mem::replace(&mut below, level.ticks);
                others
                    .iter()
                    .any(|other| reached(other + level.ticks) > reached(other + lower))
            });
        }
        let [firsts, seconds] = self.levels.each_ref().map(|levels| with_zero(levels));
        let sums = firsts
            .iter()
            .flat_map(|first| seconds.iter().map(move |second| first + second));
        self.reached = sums.map(reached).collect();
        let asked = |levels: &Vec<Level>| levels.iter().map(|level| level.threshold).collect();
        self.levels.each_ref().map(asked)
    }

    /// A measure of the work in [`Self::multiply_into`].
    pub fn size(&self) -> usize {
        self.reached.len()
    }

    /// Multiplies a survival function by that of the sum.
    #[inline(always)]
    pub fn multiply_into<const N: usize>(
        &self,
        members: [&[[f64; N]]; 2],
        survival: &mut [[f64; N]],
        scratch: &mut Scratch<N>,
    ) {
        let Scratch { masses, by_level } = scratch;
        let [firsts, seconds] = by_level;
        write_masses(members[0], firsts);
        write_masses(members[1], seconds);
        refill(masses, survival.len() + 1, [0.0; N]);
        for (first, counts) in firsts.iter().zip(self.reached.chunks_exact(seconds.len())) {
            for (second, count) in seconds.iter().zip(counts) {
                add_product(&mut masses[*count as usize], first, second);
            }
        }
        accumulate(masses.iter_mut().rev());
        for (probability, own) in survival.iter_mut().zip(&masses[1..]) {
            *probability = product(probability, own);
        }
    }

    /// Writes the adjoints of one member, given those of the sum and the other's survival function.
    /// A threshold's adjoint is the rise in the figure from the level below it.
    #[inline(always)]
    pub fn pull_back<const N: usize>(
        &self,
        member: usize,
        other: &[[f64; N]],
        adjoint: &[[f64; N]],
        own_adjoint: &mut [[f64; N]],
        scratch: &mut Scratch<N>,
    ) {
        let Scratch { masses, by_level } = scratch;
        write_masses(other, masses);
        let by_count = &mut by_level[0];
        refill(by_count, 1, [0.0; N]);
        by_count.extend_from_slice(adjoint);
        accumulate(by_count.iter_mut());
        let strides = [self.levels[1].len() + 1, 1];
        let mut below = [0.0; N];
        for level in 0..=own_adjoint.len() {
            let counts = self.reached[level * strides[member]..]
                .iter()
                .step_by(strides[1 - member]);
            let mut figure = [0.0; N];
            for (mass, count) in masses.iter().zip(counts) {
                add_product(&mut figure, mass, &by_count[*count as usize]);
            }
            if level > 0 {
                own_adjoint[level - 1] = difference(&figure, &below);
            }
            below = figure;
        }
    }
}

/// The probability of zero and of each level, from the survival function at those levels.
#[inline(always)]
fn write_masses<const N: usize>(survival: &[[f64; N]], masses: &mut Vec<[f64; N]>) {
    masses.clear();
    let mut from_here = [1.0; N];
    for beyond in survival {
        masses.push(difference(&from_here, beyond).map(|mass| mass.max(0.0)));
        from_here = *beyond;
    }
    masses.push(from_here);
}
