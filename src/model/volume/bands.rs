//! Expected capacity as a product over the parts of the plant that stand in series, so that a bound
//! can change one part and keep the others:
//!
//! ```text
//! E[G] ≤ Σₖ width[k] × Π over factors of P(the factor reaches band k)
//! ```
//!
//! A band is a run of the optimistic structure's levels. It counts as reached from its lowest level,
//! and stands at its highest.

use crate::model::moments::{Moments, Sampling};
use crate::model::plant::Model;
use crate::model::segment::Segment;
use crate::model::structure::{Factor, Workspace};
use crate::model::vectors::{BLOCK, LANES, Lanes, ZEROS};
use crate::scenario::UnitId;

/// With more levels than this, bands overstate capacity by about a part in twice as many.
const MOST_BANDS: usize = 256;

pub struct Bands {
    pub widths: Vec<f64>,
    levels_per_band: usize,
}

/// Working memory, which stops growing after the first use.
#[derive(Default)]
pub struct FactorSpace {
    probabilities: Vec<Lanes>,
    network: Workspace<LANES>,
}

impl Bands {
    pub fn of(model: &Model) -> Self {
        let capacity = &model.optimistic_structure().capacity;
        let levels_per_band = capacity.levels.len().div_ceil(MOST_BANDS).max(1);
        let mut widths: Vec<f64> = Vec::new();
        let mut below = 0.0;
        for band in capacity.levels.chunks(levels_per_band) {
            let top = band[band.len() - 1];
            widths.push(top - below);
            below = top;
        }
        Self {
            widths,
            levels_per_band,
        }
    }

    /// The probability that a factor reaches each band, at eight times that never fall.
    pub fn survival(
        &self,
        model: &Model,
        factor: &Factor,
        segment: impl Fn(UnitId) -> Segment,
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
        for &unit in &factor.units {
            let blocks = &equipment.units[unit].blocks;
            let own = &mut space.probabilities[blocks.start * BLOCK..blocks.end * BLOCK];
            segment(unit).write_lanes(equipment, &moments, own);
        }
        let network = &model.optimistic_structure().capacity.network;
        let survival = network.survival_of(factor.gate, &space.probabilities, &mut space.network);
        survival
            .iter()
            .step_by(self.levels_per_band)
            .copied()
            .collect()
    }
}
