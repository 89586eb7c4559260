//! Expected capacity as a product over the parts of the plant that stand in series, so that a bound
//! can change one part and keep the others:
//!
//! ```text
//! E[G] ≤ Σₖ width[k] × Π over factors of P(the factor reaches band k)
//! ```
//!
//! A band is a run of the optimistic structure's levels. It counts as reached from its lowest level,
//! and stands at its highest.

use typed_index_collections::TiVec;

use crate::model::plant::Model;
use crate::model::structure::{GateId, Workspace};
use crate::model::timeline::{Moments, Sampling, Timeline};
use crate::model::vectors::{BLOCK, LANES, Lanes, ZEROS};
use crate::scenario::UnitId;
use crate::support::index::index_type;

/// With more levels than this, bands overstate capacity by about a part in twice as many.
const MOST_BANDS: usize = 256;

index_type! {
    /// A part of the plant that stands in series with all the others.
    FactorId
}

pub struct Factor {
    gate: GateId,
    pub units: Vec<UnitId>,
    /// A measure of the work in its survival function.
    pub size: usize,
}

pub struct Factors {
    pub all: TiVec<FactorId, Factor>,
    pub of_unit: TiVec<UnitId, FactorId>,
    pub widths: Vec<f64>,
    levels_per_band: usize,
}

/// Working memory, which stops growing after the first use.
#[derive(Default)]
pub struct FactorSpace {
    probabilities: Vec<Lanes>,
    network: Workspace<LANES>,
}

impl Factors {
    pub fn of(model: &Model) -> Self {
        let capacity = &model.optimistic_structure().capacity;
        let network = &capacity.network;
        let gates = network.factors();
        // Gates are numbered after their members, so a gate is in the first factor from it on.
        let factor_of = |gate: GateId| FactorId::new(gates.partition_point(|other| *other < gate));
        let mut all: TiVec<FactorId, Factor> = gates
            .iter()
            .map(|&gate| Factor {
                gate,
                units: Vec::new(),
                size: 0,
            })
            .collect();
        for (id, gate) in network.gates.iter_enumerated() {
            if let Some(factor) = all.get_mut(factor_of(id)) {
                factor.size += gate.size();
            }
        }
        let mut of_unit: TiVec<UnitId, FactorId> = TiVec::new();
        for (id, unit) in model.equipment.units.iter_enumerated() {
            let factor = factor_of(network.banks[unit.bank]);
            all[factor].units.push(id);
            of_unit.push(factor);
        }
        let levels_per_band = capacity.levels.len().div_ceil(MOST_BANDS).max(1);
        let mut widths: Vec<f64> = Vec::new();
        let mut below = 0.0;
        for band in capacity.levels.chunks(levels_per_band) {
            let top = band[band.len() - 1];
            widths.push(top - below);
            below = top;
        }
        Self {
            all,
            of_unit,
            widths,
            levels_per_band,
        }
    }

    /// The probability that a factor reaches each band, at eight times that never fall.
    pub fn survival(
        &self,
        model: &Model,
        factor: FactorId,
        timeline: impl Fn(UnitId) -> Timeline,
        times: Lanes,
        space: &mut FactorSpace,
    ) -> Vec<Lanes> {
        let equipment = &model.equipment;
        let moments = Moments {
            times,
            sampling: Sampling::Instants,
        };
        space
            .probabilities
            .resize(equipment.blocks() * BLOCK, ZEROS);
        for &unit in &self.all[factor].units {
            let blocks = &equipment.units[unit].blocks;
            let own = &mut space.probabilities[blocks.start * BLOCK..blocks.end * BLOCK];
            timeline(unit).write_lanes(equipment, &moments, own);
        }
        let network = &model.optimistic_structure().capacity.network;
        let survival = network.survival_of(
            self.all[factor].gate,
            &space.probabilities,
            &mut space.network,
        );
        survival
            .iter()
            .step_by(self.levels_per_band)
            .copied()
            .collect()
    }
}
