//! What the plant carries, given each unit's outcome probabilities.
//!
//! The block diagram is compiled once, part by part, so the plant's joint states are never listed.
//! A bank of units has a generating function ([`ugf`]), and a [`Network`] joins banks in series and
//! in parallel. They are put to two uses:
//!
//! - [`Adequacy`] gives the probability that a subsystem or the plant meets the final demand;
//! - the [`CapacityDistribution`] gives the plant's survival function and expected capacity.
//!
//! Where capacities add up in too many ways, neighbouring levels are merged ([`grid`]). A search steers
//! through a very wide bank by its mean and variance ([`smooth`]).

mod adequacy;
mod compiler;
mod decision_diagram;
mod distribution;
mod gate;
mod grid;
mod network;
mod smooth;
mod ugf;

use typed_index_collections::{TiSlice, TiVec, ti_vec};

pub use adequacy::Adequacy;
pub use compiler::has_smooth_bank;
pub use distribution::{CapacityDistribution, Factor, FactorId};
pub use grid::Rounding;
pub use network::{GateId, Kind, Network, Workspace, multiply};
pub use ugf::Allowance;

use super::block_diagram::Node;
use super::demand::Demand;
use super::equipment::{Equipment, SubsystemId};
use super::tolerance::sufficient_capacity;
use super::vectors::Block;

/// The transitions that merged levels may take over the whole plant, which keeps an evaluation
/// within milliseconds.
const MERGED_TRANSITIONS: usize = 2_000_000;
/// The transitions that exact levels may take for the demand. They are walked only once, to build
/// the decision diagrams, so memory is the limit.
const EXACT_DEMAND_TRANSITIONS: usize = 6_000_000;
/// The same for expected capacity, which walks them at every point of the volume's integral.
const EXACT_CAPACITY_TRANSITIONS: usize = 4_000_000;
/// A plan has up to one panel of time for each unit, so this caps transitions × units.
const EXACT_VOLUME_WORK: usize = 600_000_000;
/// Merging keeps at least this many levels, however large the plant.
const LEAST_LEVELS: usize = 128;
/// An error in one level can flip the verdict on the demand, while in expected capacity errors
/// average out. So the demand keeps more levels.
const MOST_DEMAND_LEVELS: usize = 16_384;
const MOST_CAPACITY_LEVELS: usize = 2048;
const DEMAND_LEVELS_PER_CAPACITY_LEVEL: usize = 3;

/// How many capacity levels a structure may keep for each of its two uses.
#[derive(Clone, Copy)]
pub struct Precision {
    pub demand: Allowance,
    pub capacity: Allowance,
}

impl Precision {
    /// Few enough levels that a local search can rate thousands of moves a second.
    pub fn surrogate(equipment: &Equipment) -> Self {
        Self {
            demand: Allowance::merged(1024).resolving_units(equipment),
            capacity: Allowance::merged(64),
        }
    }

    /// Exact wherever that is affordable.
    pub fn full(equipment: &Equipment) -> Self {
        let outcomes: usize = equipment.units.iter().map(|unit| unit.outcomes.len()).sum();
        let demand_levels = MERGED_TRANSITIONS / outcomes;
        let capacity_levels = demand_levels / DEMAND_LEVELS_PER_CAPACITY_LEVEL;
        let capacity_transitions = EXACT_VOLUME_WORK / equipment.units.len();
        Self {
            demand: Allowance {
                exact_transitions: EXACT_DEMAND_TRANSITIONS,
                ..Allowance::merged(demand_levels.clamp(LEAST_LEVELS, MOST_DEMAND_LEVELS))
            }
            .resolving_units(equipment),
            capacity: Allowance {
                exact_transitions: capacity_transitions.min(EXACT_CAPACITY_TRANSITIONS),
                ..Allowance::merged(capacity_levels.clamp(LEAST_LEVELS, MOST_CAPACITY_LEVELS))
            }
            .resolving_units(equipment),
        }
    }
}

/// One demand that the mission may end with.
pub struct FinalLoad {
    pub probability: f64,
    /// For each subsystem of the main plant to meet it alone.
    subsystems: TiVec<SubsystemId, Adequacy>,
    /// For the plant to meet it, if it has a reserve.
    with_reserve: Option<Adequacy>,
}

impl FinalLoad {
    fn reliabilities(&self, probabilities: &[Block]) -> TiVec<SubsystemId, f64> {
        let mut scratch: Vec<f64> = Vec::new();
        let subsystems = self.subsystems.iter();
        subsystems
            .map(|subsystem| subsystem.reliability(probabilities, &mut scratch))
            .collect()
    }

    fn reliability(&self, probabilities: &[Block]) -> f64 {
        match &self.with_reserve {
            Some(plant) => plant.reliability(probabilities, &mut Vec::new()),
            None => series_reliability(&self.reliabilities(probabilities)),
        }
    }

    /// [`Self::reliability`] given each outcome of each unit, but for a constant of each unit's own.
    pub fn conditionals(&self, equipment: &Equipment, probabilities: &mut [Block]) -> Vec<Block> {
        let mut by_outcome = equipment.blank_probabilities();
        if let Some(plant) = &self.with_reserve {
            let units = equipment.diagram.whole.banks().concat();
            plant.write_conditionals(equipment, &units, probabilities, &mut by_outcome);
            return by_outcome;
        }
        let reliabilities = self.reliabilities(probabilities);
        for (subsystem, units) in equipment.subsystems.iter_enumerated() {
            self.subsystems[subsystem].write_conditionals(
                equipment,
                units,
                probabilities,
                &mut by_outcome,
            );
            let mut others = reliabilities.clone();
            others[subsystem] = 1.0;
            let of_others = series_reliability(&others);
            for unit in units {
                for given in by_outcome[equipment.units[*unit].blocks.clone()].as_flattened_mut() {
                    *given *= of_others;
                }
            }
        }
        by_outcome
    }
}

pub struct Structure {
    /// One for each factor of the spread.
    pub final_loads: Vec<FinalLoad>,
    pub capacity: CapacityDistribution,
    /// Whether no levels were merged for the final loads.
    has_exact_loads: bool,
}

impl Structure {
    pub(super) fn new(
        equipment: &Equipment,
        demand: &Demand,
        precision: Precision,
        rounding: Rounding,
    ) -> Self {
        let diagram = &equipment.diagram;
        let mut final_loads: Vec<FinalLoad> = Vec::new();
        for load in demand.loads(demand.final_level()) {
            let grid = compiler::grid(equipment, sufficient_capacity(load.demand));
            let mut allowance = precision.demand;
            allowance.exact_transitions /= demand.spread.len();
            let mut adequacy =
                |node: &Node| Adequacy::new(equipment, node, grid, &mut allowance, rounding);
            final_loads.push(FinalLoad {
                probability: load.probability,
                with_reserve: diagram.reserve.as_ref().map(|_| adequacy(&diagram.whole)),
                subsystems: diagram.subsystems.iter().map(adequacy).collect(),
            });
        }
        let is_exact = |load: &FinalLoad| match &load.with_reserve {
            Some(plant) => plant.is_exact,
            None => load.subsystems.iter().all(|subsystem| subsystem.is_exact),
        };
        let ceiling = equipment.most_capacity();
        Self {
            has_exact_loads: final_loads.iter().all(is_exact),
            capacity: CapacityDistribution::new(equipment, ceiling, precision.capacity, rounding),
            final_loads,
        }
    }

    /// For one subsystem of the main plant. Assumes that the demand is certain.
    #[inline]
    pub fn adequacy(&self, subsystem: SubsystemId) -> &Adequacy {
        &self.final_loads[0].subsystems[subsystem]
    }

    /// A measure of the work in [`Self::reliability`].
    pub fn size_of_reliability(&self) -> usize {
        let of_load = |load: &FinalLoad| match &load.with_reserve {
            Some(plant) => plant.size(),
            None => load.subsystems.iter().map(Adequacy::size).sum(),
        };
        self.final_loads.iter().map(of_load).sum()
    }

    /// Whether no capacity levels were merged.
    pub fn is_exact(&self) -> bool {
        self.has_exact_loads && self.capacity.is_exact()
    }

    /// The probability that each subsystem of the main plant meets the demand at the end, alone.
    pub fn subsystem_reliabilities(&self, probabilities: &[Block]) -> TiVec<SubsystemId, f64> {
        let mut sums: TiVec<SubsystemId, f64> = ti_vec![0.0; self.final_loads[0].subsystems.len()];
        for load in &self.final_loads {
            for (sum, reliability) in sums.iter_mut().zip(load.reliabilities(probabilities)) {
                *sum += load.probability * reliability;
            }
        }
        sums
    }

    /// The probability that the plant does. All subsystems face the same demand, so they are
    /// independent only once that is given.
    pub fn reliability(&self, probabilities: &[Block]) -> f64 {
        let terms = self
            .final_loads
            .iter()
            .map(|load| load.probability * load.reliability(probabilities));
        terms.sum::<f64>().min(1.0)
    }
}

/// The plant meets the demand if every subsystem does, and subsystems are independent.
#[inline]
pub fn series_reliability(subsystems: &TiSlice<SubsystemId, f64>) -> f64 {
    subsystems.iter().product()
}
