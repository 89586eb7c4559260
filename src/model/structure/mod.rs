//! What the plant carries, given each unit's outcome probabilities.
//!
//! The block diagram is compiled once, one subsystem at a time, so the plant's joint states are
//! never listed. Each subsystem's generating function ([`ugf`]) is put to two uses:
//!
//! - a [`DecisionDiagram`] gives the probability that the subsystem meets the demand;
//! - the [`CapacityDistribution`] gives the plant's expected capacity.
//!
//! Where capacities add up in too many ways, neighbouring levels are merged ([`grid`]).

mod decision_diagram;
mod distribution;
mod grid;
mod ugf;

use typed_index_collections::{TiSlice, TiVec, ti_vec};

pub use decision_diagram::DecisionDiagram;
pub use distribution::{CapacityDistribution, Workspace};
pub use grid::Rounding;
pub use ugf::Allowance;

use self::grid::Grid;
use self::ugf::Ugf;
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
/// The share of subsystems that would show a near miss by chance.
const NEAR_MISS_CHANCE: f64 = 1e-3;

/// How many capacity levels a structure may keep for each of its two uses.
#[derive(Clone, Copy)]
pub struct Precision {
    pub demand: Allowance,
    pub capacity: Allowance,
}

impl Precision {
    /// Few enough levels that a local search can rate thousands of moves a second.
    pub const SURROGATE: Self = Self {
        demand: Allowance::merged(1024),
        capacity: Allowance::merged(64),
    };

    /// Exact wherever that is affordable.
    pub fn full(equipment: &Equipment) -> Self {
        let outcomes: usize = equipment.units.iter().map(|unit| unit.outcomes.len()).sum();
        let demand_levels = MERGED_TRANSITIONS / outcomes;
        let capacity_levels = demand_levels / DEMAND_LEVELS_PER_CAPACITY_LEVEL;
        let capacity_transitions = EXACT_VOLUME_WORK / equipment.units.len();
        Self {
            demand: Allowance {
                exact_transitions: EXACT_DEMAND_TRANSITIONS,
                merged_levels: demand_levels.clamp(LEAST_LEVELS, MOST_DEMAND_LEVELS),
            },
            capacity: Allowance {
                exact_transitions: capacity_transitions.min(EXACT_CAPACITY_TRANSITIONS),
                merged_levels: capacity_levels.clamp(LEAST_LEVELS, MOST_CAPACITY_LEVELS),
            },
        }
    }
}

/// One demand that the mission may end with.
pub struct FinalLoad {
    pub probability: f64,
    /// For meeting it.
    pub diagrams: TiVec<SubsystemId, DecisionDiagram>,
}

impl FinalLoad {
    pub fn reliabilities(&self, probabilities: &[Block]) -> TiVec<SubsystemId, f64> {
        let mut scratch: Vec<f64> = Vec::new();
        let diagrams = self.diagrams.iter();
        diagrams
            .map(|diagram| diagram.reliability(probabilities, &mut scratch))
            .collect()
    }
}

pub struct Structure {
    /// One for each factor of the spread.
    pub final_loads: Vec<FinalLoad>,
    pub capacity: CapacityDistribution,
    /// For each subsystem, a capacity that is suspiciously little short of the demand.
    pub near_misses: TiVec<SubsystemId, Option<f64>>,
    /// Whether no levels were merged for the decision diagrams.
    has_exact_diagrams: bool,
}

impl Structure {
    pub(super) fn new(
        equipment: &Equipment,
        demand: &Demand,
        precision: Precision,
        rounding: Rounding,
    ) -> Self {
        let ceiling = equipment.most_capacity();
        let mut structure = Self {
            final_loads: Vec::new(),
            capacity: CapacityDistribution::new(equipment, ceiling, precision.capacity, rounding),
            near_misses: TiVec::new(),
            has_exact_diagrams: true,
        };
        for load in demand.loads(demand.final_level()) {
            // All capacities that meet the demand are alike here, so they become one level: the top.
            let grid = Grid::up_to(sufficient_capacity(load.demand));
            let mut allowance = precision.demand;
            allowance.exact_transitions /= demand.spread.len();
            let mut diagrams: TiVec<SubsystemId, DecisionDiagram> = TiVec::new();
            for subsystem in equipment.diagram.series_parts() {
                let ugf = Ugf::new(equipment, subsystem, grid, &mut allowance, rounding);
                structure.has_exact_diagrams &= ugf.is_exact;
                if structure.final_loads.is_empty() {
                    structure
                        .near_misses
                        .push(near_miss(&ugf, grid).filter(|_| demand.is_certain()));
                }
                diagrams.push(DecisionDiagram::new(&ugf, grid.top()));
            }
            structure.final_loads.push(FinalLoad {
                probability: load.probability,
                diagrams,
            });
        }
        structure
    }

    /// A subsystem's diagram. Assumes that the demand is certain.
    #[inline]
    pub fn diagram(&self, subsystem: SubsystemId) -> &DecisionDiagram {
        &self.final_loads[0].diagrams[subsystem]
    }

    /// Whether no capacity levels were merged.
    pub fn is_exact(&self) -> bool {
        self.has_exact_diagrams && self.capacity.is_exact
    }

    /// The probability that each subsystem meets the demand at the end.
    pub fn subsystem_reliabilities(&self, probabilities: &[Block]) -> TiVec<SubsystemId, f64> {
        let mut sums: TiVec<SubsystemId, f64> = ti_vec![0.0; self.near_misses.len()];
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
        let given = |load: &FinalLoad| series_reliability(&load.reliabilities(probabilities));
        let terms = self
            .final_loads
            .iter()
            .map(|load| load.probability * given(load));
        terms.sum::<f64>().min(1.0)
    }
}

/// The plant meets the demand if every subsystem does, and subsystems are independent.
#[inline]
pub fn series_reliability(subsystems: &TiSlice<SubsystemId, f64>) -> f64 {
    subsystems.iter().product()
}

/// A level that is nearer below the demand than chance would put it, as 3 × 33.33 is to 100.
fn near_miss(ugf: &Ugf, grid: Grid) -> Option<f64> {
    let top = grid.top();
    let highest_miss = *ugf.levels.iter().rev().find(|level| **level < top)?;
    let share_missed = (top - highest_miss) as f64 / top as f64;
    let chance = share_missed * ugf.levels.len() as f64;
    (ugf.is_exact && chance < NEAR_MISS_CHANCE).then(|| grid.capacity(highest_miss))
}
