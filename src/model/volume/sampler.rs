//! The plant's capacity at eight moments at once, which every way to the volume is built on.

use crate::model::equipment::Equipment;
use crate::model::moments::Moments;
use crate::model::structure::{Structure, Workspace};
use crate::model::timeline::Timelines;
use crate::model::vectors::{BLOCK, LANES, Lanes, ONES, ZEROS, refill, vectorised};
use crate::scenario::UnitId;

/// Looking up one unit's curve takes about as long as this many transitions.
const WORK_PER_UNIT: usize = 40;

/// Working memory, which stops growing after the first use.
#[derive(Default)]
pub struct Sampler {
    /// By outcome, over the whole plant.
    probabilities: Vec<Lanes>,
    space: Workspace<LANES>,
    /// By set of moments, then by level.
    survivals: Vec<Lanes>,
    /// The work done so far, in transitions.
    pub(super) work: usize,
}

impl Sampler {
    /// Sets the moments that the other methods speak of.
    pub fn sample(&mut self, equipment: &Equipment, timelines: &Timelines, moments: &Moments) {
        self.probabilities.resize(equipment.blocks() * BLOCK, ZEROS);
        self.sample_units(equipment, timelines, moments, timelines.keys());
        self.work += WORK_PER_UNIT * timelines.len();
    }

    fn sample_units(
        &mut self,
        equipment: &Equipment,
        timelines: &Timelines,
        moments: &Moments,
        units: impl Iterator<Item = UnitId>,
    ) {
        vectorised(
            #[inline(always)]
            || {
                for unit in units {
                    let blocks = &equipment.units[unit].blocks;
                    let own = &mut self.probabilities[blocks.start * BLOCK..blocks.end * BLOCK];
                    timelines[unit].write_lanes(equipment, moments, own);
                }
            },
        );
    }

    /// [`Self::survival`] at several sets of moments, one after another. Each part of the plant is taken
    /// through all of them in turn, as a large plant does not fit in the processor's cache.
    pub fn survivals(
        &mut self,
        equipment: &Equipment,
        structure: &Structure,
        timelines: &Timelines,
        all_moments: &[Moments],
    ) -> &[Lanes] {
        let capacity = &structure.capacity;
        let levels = capacity.levels.len();
        self.probabilities.resize(equipment.blocks() * BLOCK, ZEROS);
        refill(&mut self.survivals, all_moments.len() * levels, ONES);
        for factor in &capacity.factors {
            for (index, moments) in all_moments.iter().enumerate() {
                self.sample_units(equipment, timelines, moments, factor.units.iter().copied());
                let survival = &mut self.survivals[index * levels..][..levels];
                capacity.network.multiply_into(
                    factor.gate,
                    &self.probabilities,
                    survival,
                    &mut self.space,
                );
            }
        }
        self.work += all_moments.len() * (WORK_PER_UNIT * timelines.len() + capacity.size());
        &self.survivals
    }

    pub fn expected_capacity(&mut self, structure: &Structure) -> Lanes {
        self.work += structure.capacity.size();
        structure
            .capacity
            .expected(&self.probabilities, &mut self.space)
    }

    /// The probability of reaching each of the structure's capacity levels.
    pub fn survival(&mut self, structure: &Structure) -> &[Lanes] {
        self.work += structure.capacity.size();
        structure
            .capacity
            .survival(&self.probabilities, &mut self.space)
    }
}
