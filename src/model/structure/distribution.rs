//! The distribution of the whole plant's capacity G, at eight moments at once.
//!
//! With the plant's levels g\[1\] < g\[2\] < … and g\[0\] = 0:
//!
//! ```text
//! E[G] = Σₖ (g[k] − g[k−1]) P(G ≥ g[k])
//! ```

use typed_index_collections::TiVec;

use super::compiler::{self, Compiler};
use super::grid::Rounding;
use super::network::{GateId, Network, Workspace};
use super::ugf::Allowance;
use crate::model::equipment::Equipment;
use crate::model::vectors::{LANES, Lanes, ZEROS, add_product};
use crate::scenario::UnitId;
use crate::support::index::index_type;

index_type! {
    /// A part of the plant that stands in series with all the others.
    FactorId
}

pub struct Factor {
    pub gate: GateId,
    pub units: Vec<UnitId>,
    /// A measure of the work in its survival function.
    pub size: usize,
}

pub struct CapacityDistribution {
    /// The capacities above zero that the plant can have, rising.
    pub levels: Vec<f64>,
    /// From each level down to the one below.
    widths: Vec<f64>,
    /// From which each level counts as reached, in ticks.
    thresholds: Vec<i64>,
    pub network: Network,
    /// Their survival functions multiply to the plant's.
    pub factors: TiVec<FactorId, Factor>,
    pub factor_of: TiVec<UnitId, FactorId>,
}

impl CapacityDistribution {
    /// Capacities above `ceiling` count as that.
    pub fn new(
        equipment: &Equipment,
        ceiling: f64,
        mut allowance: Allowance,
        rounding: Rounding,
    ) -> Self {
        let whole = &equipment.diagram.whole;
        let grid = compiler::grid(equipment, ceiling);
        // Each bank in series visits all the plant's levels.
        let most_levels =
            (2 * allowance.merged_levels).max(allowance.exact_transitions / equipment.banks);
        let (mut network, distinct) =
            Compiler::new(equipment, &mut allowance, rounding).compile(whole, grid);
        let levels = grid.merged(&distinct, most_levels, rounding);
        network.has_merged_levels |= levels.len() < distinct.len();
        let mut distribution = Self {
            levels: levels
                .iter()
                .map(|level| grid.capacity(level.ticks))
                .collect(),
            widths: Vec::new(),
            thresholds: levels.iter().map(|level| level.threshold).collect(),
            network,
            factors: TiVec::new(),
            factor_of: TiVec::new(),
        };
        distribution.adopt_levels();
        distribution.find_factors(equipment);
        distribution
    }

    fn find_factors(&mut self, equipment: &Equipment) {
        let gates = self.network.factors();
        // Gates are numbered after their members, so a gate is in the first factor from it on.
        let factor_of = |gate: GateId| FactorId::new(gates.partition_point(|other| *other < gate));
        let blank = |&gate: &GateId| Factor {
            gate,
            units: Vec::new(),
            size: 0,
        };
        self.factors = gates.iter().map(blank).collect();
        for (id, gate) in self.network.gates.iter_enumerated() {
            if let Some(factor) = self.factors.get_mut(factor_of(id)) {
                factor.size += gate.size();
            }
        }
        for (id, unit) in equipment.units.iter_enumerated() {
            let factor = factor_of(self.network.banks[unit.bank]);
            self.factors[factor].units.push(id);
            self.factor_of.push(factor);
        }
    }

    fn adopt_levels(&mut self) {
        self.network.set_thresholds(&self.thresholds);
        let lower_levels = std::iter::once(&0.0).chain(&self.levels);
        let pairs = lower_levels.zip(&self.levels);
        self.widths = pairs.map(|(lower, level)| level - lower).collect();
    }

    /// Keeps only some of the levels, by their rising indices.
    pub fn keep_levels(&mut self, kept: &[usize]) {
        self.thresholds = kept.iter().map(|level| self.thresholds[*level]).collect();
        self.levels = kept.iter().map(|level| self.levels[*level]).collect();
        self.adopt_levels();
    }

    /// Whether no levels were merged.
    pub fn is_exact(&self) -> bool {
        !self.network.has_merged_levels
    }

    /// A measure of the work in [`Self::survival`].
    pub fn size(&self) -> usize {
        self.network.size
    }

    /// P(G ≥ level) for each level, given the probability of every outcome in the plant.
    pub fn survival<'a>(&self, plant: &[Lanes], space: &'a mut Workspace<LANES>) -> &'a [Lanes] {
        self.network.survival(plant, space)
    }

    /// E\[G\].
    pub fn expected(&self, plant: &[Lanes], space: &mut Workspace<LANES>) -> Lanes {
        self.expectation_of(self.survival(plant, space))
    }

    pub fn expectation_of(&self, survival: &[Lanes]) -> Lanes {
        let mut sum = ZEROS;
        for (probability, width) in survival.iter().zip(&self.widths) {
            add_product(&mut sum, probability, &[*width; LANES]);
        }
        sum
    }
}
