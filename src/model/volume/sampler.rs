//! The plant's capacity at eight moments at once, which every way to the volume is built on.

use crate::model::equipment::Equipment;
use crate::model::structure::{Structure, Workspace};
use crate::model::timeline::{Moments, Timelines};
use crate::model::vectors::{BLOCK, LANES, Lanes, ZEROS, vectorised};

/// Looking up one unit's curve takes about as long as this many transitions.
const WORK_PER_UNIT: usize = 40;

/// Working memory, which stops growing after the first use.
#[derive(Default)]
pub struct Sampler {
    /// By outcome, over the whole plant.
    probabilities: Vec<Lanes>,
    space: Workspace<LANES>,
    /// The work done so far, in transitions.
    pub(super) work: usize,
}

impl Sampler {
    /// Sets the moments that the other methods speak of.
    pub fn sample(&mut self, equipment: &Equipment, timelines: &Timelines, moments: &Moments) {
        self.probabilities.resize(equipment.blocks() * BLOCK, ZEROS);
        vectorised(
            #[inline(always)]
            || {
                for (unit, timeline) in equipment.units.iter().zip(timelines) {
                    let outcomes = unit.blocks.start * BLOCK..unit.blocks.end * BLOCK;
                    timeline.write_lanes(equipment, moments, &mut self.probabilities[outcomes]);
                }
            },
        );
        self.work += WORK_PER_UNIT * timelines.len();
    }

    pub fn expected_capacity(&mut self, structure: &Structure) -> Lanes {
        self.work += structure.capacity.size();
        structure
            .capacity
            .expected(&self.probabilities, &mut self.space)
    }

    /// The expected capacity, and in `by_outcome` the same given each outcome of each unit.
    pub fn conditional_capacity(
        &mut self,
        structure: &Structure,
        by_outcome: &mut Vec<Lanes>,
    ) -> Lanes {
        by_outcome.resize(self.probabilities.len(), ZEROS);
        structure
            .capacity
            .conditional(&self.probabilities, by_outcome, &mut self.space)
    }

    /// The probability of reaching each of the structure's capacity levels.
    pub fn survival(&mut self, structure: &Structure) -> &[Lanes] {
        self.work += structure.capacity.size();
        structure
            .capacity
            .survival(&self.probabilities, &mut self.space)
    }
}
