//! The distribution of the whole plant's capacity G, at eight moments at once.
//!
//! The plant carries the least of its independent subsystems, so their survival functions
//! multiply. With the plant's levels g\[1\] < g\[2\] < … and g\[0\] = 0:
//!
//! ```text
//! P(G ≥ g) = Π over subsystems of P(Gₛ ≥ g)
//! E[G]     = Σₖ (g[k] − g[k−1]) P(G ≥ g[k])
//! ```

use super::grid::{Grid, Rounding};
use super::ugf::{Allowance, LevelValues, Ugf};
use crate::model::equipment::{Equipment, SubsystemId};
use crate::model::vectors::{
    LANES, Lanes, ONES, ZEROS, accumulate, add_product, product, refill, vectorised,
};

struct Subsystem {
    ugf: Ugf,
    /// For each level of the plant, the index of the subsystem's lowest level that reaches it.
    reaching_levels: Vec<u32>,
    /// Of the generating function.
    transitions: usize,
}

impl Subsystem {
    /// Multiplies a survival function by this subsystem's. It uses up the result of a forward
    /// pass in `masses`.
    #[inline(always)]
    fn multiply_into(&self, survival: &mut [Lanes], masses: &mut Vec<Lanes>) {
        let first = masses.len() - self.ugf.levels.len();
        // For the plant's levels that this subsystem cannot reach.
        masses.push(ZEROS);
        let own_survival = &mut masses[first..];
        accumulate(own_survival.iter_mut().rev());
        for (probability, level) in survival.iter_mut().zip(&self.reaching_levels) {
            *probability = product(probability, &own_survival[*level as usize]);
        }
    }
}

pub struct CapacityDistribution {
    /// The capacities above zero that the plant can have, rising.
    pub levels: Vec<f64>,
    /// From each level down to the one below.
    widths: Vec<f64>,
    subsystems: Vec<Subsystem>,
    /// Whether no levels were merged.
    pub is_exact: bool,
    /// A measure of the work in [`Self::expected`].
    pub size: usize,
}

/// Working memory, which stops growing after the first use.
#[derive(Default)]
pub struct Workspace {
    masses: Vec<Lanes>,
    survival: Vec<Lanes>,
    /// For each subsystem, the product of the survival functions of those before it.
    prefix_products: Vec<Lanes>,
    by_level: LevelValues,
}

impl CapacityDistribution {
    /// Capacities above `ceiling` count as that.
    pub fn new(
        equipment: &Equipment,
        ceiling: f64,
        mut allowance: Allowance,
        rounding: Rounding,
    ) -> Self {
        let parts = equipment.diagram.series_parts();
        let grid = Grid::up_to(ceiling);
        // The plant's levels are those of all its subsystems, and each subsystem visits them all.
        let most_levels =
            (2 * allowance.merged_levels).max(allowance.exact_transitions / parts.len());
        let ugfs: Vec<Ugf> = parts
            .iter()
            .map(|part| Ugf::new(equipment, part, grid, &mut allowance, rounding))
            .collect();

        let mut distinct: Vec<i64> = ugfs.iter().flat_map(|ugf| &ugf.levels).copied().collect();
        distinct.retain(|level| *level > 0);
        distinct.sort();
        distinct.dedup();
        let groups = grid.groups(&distinct, most_levels);
        let levels: Vec<f64> = groups
            .iter()
            .map(|group| grid.capacity(Rounding::Up.pick(group)))
            .collect();
        // A group stands at its highest level. To round up, it counts as reached from its lowest;
        // to round down, only from its highest.
        let threshold = |group: &&[i64]| {
            Rounding::Down.pick(group) + Rounding::Up.pick(group) - rounding.pick(group)
        };
        let thresholds: Vec<i64> = groups.iter().map(threshold).collect();

        let lower_levels = std::iter::once(&0.0).chain(&levels);
        let transitions: usize = ugfs.iter().map(Ugf::transitions).sum();
        let subsystem = |ugf: Ugf| {
            let reaching =
                |threshold: &i64| ugf.levels.partition_point(|level| level < threshold) as u32;
            Subsystem {
                reaching_levels: thresholds.iter().map(reaching).collect(),
                transitions: ugf.transitions(),
                ugf,
            }
        };
        Self {
            widths: lower_levels
                .zip(&levels)
                .map(|(lower, level)| level - lower)
                .collect(),
            is_exact: groups.len() == distinct.len() && ugfs.iter().all(|ugf| ugf.is_exact),
            size: transitions + levels.len() * ugfs.len(),
            subsystems: ugfs.into_iter().map(subsystem).collect(),
            levels,
        }
    }

    /// P(G ≥ level) for each level, given the probability of every outcome in the plant.
    pub fn survival<'a>(&self, plant: &[Lanes], space: &'a mut Workspace) -> &'a [Lanes] {
        refill(&mut space.survival, self.levels.len(), ONES);
        vectorised(
            #[inline(always)]
            || {
                for subsystem in &self.subsystems {
                    subsystem.ugf.convolve(plant, &mut space.masses, false);
                    subsystem.multiply_into(&mut space.survival, &mut space.masses);
                }
            },
        );
        &space.survival
    }

    /// Keeps only some of the levels, by their rising indices.
    pub fn keep_levels(&mut self, kept: &[usize]) {
        for subsystem in &mut self.subsystems {
            subsystem.reaching_levels = kept
                .iter()
                .map(|level| subsystem.reaching_levels[*level])
                .collect();
        }
        self.levels = kept.iter().map(|level| self.levels[*level]).collect();
        let lower_levels = std::iter::once(&0.0).chain(&self.levels);
        self.widths = lower_levels
            .zip(&self.levels)
            .map(|(lower, level)| level - lower)
            .collect();
    }

    /// A measure of the work in [`Self::subsystem_survival`].
    pub fn subsystem_size(&self, subsystem: SubsystemId) -> usize {
        self.subsystems[subsystem.index()].transitions + self.levels.len()
    }

    /// Writes P(Gₛ ≥ level) for each level of the plant.
    #[inline(always)]
    pub fn subsystem_survival(
        &self,
        subsystem: SubsystemId,
        plant: &[Lanes],
        survival: &mut [Lanes],
        space: &mut Workspace,
    ) {
        let subsystem = &self.subsystems[subsystem.index()];
        survival.fill(ONES);
        subsystem.ugf.convolve(plant, &mut space.masses, false);
        subsystem.multiply_into(survival, &mut space.masses);
    }

    /// For a figure Σ worth\[level\] × P(Gₛ ≥ level), writes its value given each outcome of each of
    /// the subsystem's units.
    #[inline(always)]
    pub fn subsystem_conditional(
        &self,
        subsystem: SubsystemId,
        plant: &[Lanes],
        worth: &[Lanes],
        by_outcome: &mut [Lanes],
        space: &mut Workspace,
    ) {
        let subsystem = &self.subsystems[subsystem.index()];
        let Workspace {
            masses, by_level, ..
        } = space;
        refill(&mut by_level.after, subsystem.ugf.levels.len() + 1, ZEROS);
        for (level, worth) in subsystem.reaching_levels.iter().zip(worth) {
            add_product(&mut by_level.after[*level as usize], worth, &ONES);
        }
        accumulate(by_level.after.iter_mut());
        subsystem.ugf.convolve(plant, masses, true);
        subsystem
            .ugf
            .backpropagate(plant, masses, by_level, by_outcome);
    }

    /// E\[G\].
    pub fn expected(&self, plant: &[Lanes], space: &mut Workspace) -> Lanes {
        self.expectation_of(self.survival(plant, space))
    }

    pub fn expectation_of(&self, survival: &[Lanes]) -> Lanes {
        let mut sum = ZEROS;
        for (probability, width) in survival.iter().zip(&self.widths) {
            add_product(&mut sum, probability, &[*width; LANES]);
        }
        sum
    }

    /// E\[G\], and in `by_outcome` the same given each outcome of each unit. One pass forward and
    /// one pass back yield them all.
    pub fn conditional(
        &self,
        plant: &[Lanes],
        by_outcome: &mut [Lanes],
        space: &mut Workspace,
    ) -> Lanes {
        vectorised(
            #[inline(always)]
            || {
                let expected = self.forward(plant, space);
                self.backward(plant, by_outcome, space);
                expected
            },
        )
    }

    /// Returns E\[G\], and keeps the prefix products.
    #[inline(always)]
    fn forward(&self, plant: &[Lanes], space: &mut Workspace) -> Lanes {
        refill(&mut space.survival, self.levels.len(), ONES);
        space.prefix_products.clear();
        for subsystem in &self.subsystems {
            space.prefix_products.extend_from_slice(&space.survival);
            subsystem.ugf.convolve(plant, &mut space.masses, false);
            subsystem.multiply_into(&mut space.survival, &mut space.masses);
        }
        self.expectation_of(&space.survival)
    }

    /// E\[G | Gₛ = h\] is the sum, over the levels up to h, of width × prefix × suffix product.
    #[inline(always)]
    fn backward(&self, plant: &[Lanes], by_outcome: &mut [Lanes], space: &mut Workspace) {
        let Workspace {
            masses,
            survival: weighted_suffix,
            prefix_products,
            by_level,
        } = space;
        weighted_suffix.clear();
        weighted_suffix.extend(self.widths.iter().map(|width| [*width; LANES]));
        for (index, subsystem) in self.subsystems.iter().enumerate().rev() {
            let prefix = &prefix_products[index * self.levels.len()..];
            refill(&mut by_level.after, subsystem.ugf.levels.len() + 1, ZEROS);
            for ((level, prefix), suffix) in subsystem
                .reaching_levels
                .iter()
                .zip(prefix)
                .zip(&*weighted_suffix)
            {
                add_product(&mut by_level.after[*level as usize], prefix, suffix);
            }
            accumulate(by_level.after.iter_mut());

            subsystem.ugf.convolve(plant, masses, true);
            subsystem
                .ugf
                .backpropagate(plant, masses, by_level, by_outcome);
            subsystem.multiply_into(weighted_suffix, masses);
        }
    }
}
