//! A rough volume by the midpoint rule on an even grid of time, and its gradient.
//!
//! Expected capacity is linear in one unit's outcome probabilities. So with all other units fixed,
//!
//! ```text
//! volume = Σ over cells Σ over outcomes of P(outcome in the cell) × yield[cell, outcome]
//! ```
//!
//! where a yield is the cell's volume given that outcome. One backward pass finds the yields of
//! every unit, and any other repair or finish of a unit is then rated by a dot product.
//!
//! This steers a search, and never decides feasibility. Its
//! predictions take a unit to be out until its repair ends (`Assumption::OutUntilRepaired`).

use super::sampler::Sampler;
use crate::model::equipment::ChoiceId;
use crate::model::plant::Model;
use crate::model::structure::Structure;
use crate::model::timeline::{Moments, Sampling, Timeline, Timelines};
use crate::model::vectors::{BLOCK, Block, LANES, Lanes, dot};
use crate::scenario::UnitId;

/// The cells that the mission is cut into: two samples' worth.
pub const CELLS: usize = 2 * LANES;

/// The midpoint rule misses much of the wear once the mean unit changes state this often in a cell.
const MOST_CHANGES_PER_CELL: f64 = 0.3;

#[inline]
pub fn cell_width(model: &Model) -> f64 {
    model.equipment.horizon / CELLS as f64
}

/// A choice's probabilities in the middle of each cell after it starts to run.
pub struct CellProbabilities {
    by_block: Vec<[Block; CELLS]>,
}

impl CellProbabilities {
    pub fn of(model: &Model, choice: ChoiceId) -> Self {
        let equipment = &model.equipment;
        let timeline = Timeline::after(choice, 0.0);
        let in_cell = |block: usize, cell: usize| {
            let middle = (cell as f64 + 0.5) * cell_width(model);
            timeline.running_block(equipment, middle, block)
        };
        let blocks = 0..equipment.units[equipment.unit_of(choice)].blocks.len();
        Self {
            by_block: blocks
                .map(|block| std::array::from_fn(|cell| in_cell(block, cell)))
                .collect(),
        }
    }
}

#[derive(Default)]
pub struct VolumeGradient {
    sampler: Sampler,
    /// The expected capacity given each outcome, in the cells last sampled.
    by_outcome: Vec<Lanes>,
    /// By block of outcomes, then by cell.
    yields: Vec<[Block; CELLS]>,
}

impl VolumeGradient {
    /// Whether units wear too fast for the rough volume to be near the true one.
    pub fn is_too_coarse(model: &Model) -> bool {
        let changes_per_cell = model.equipment.uniformisation_rate * cell_width(model);
        changes_per_cell > MOST_CHANGES_PER_CELL * model.equipment.units.len() as f64
    }

    fn sample_cells(&mut self, model: &Model, timelines: &Timelines, first_cell: usize) {
        let width = cell_width(model);
        let ends: Lanes = std::array::from_fn(|lane| (first_cell + lane + 1) as f64 * width);
        let moments = Moments {
            times: ends.map(|end| end - width / 2.0),
            sampling: Sampling::Cells {
                ends,
                widths: [width; LANES],
            },
        };
        self.sampler.sample(&model.equipment, timelines, &moments);
    }

    /// The rough volume alone.
    pub fn rough_volume(
        &mut self,
        model: &Model,
        structure: &Structure,
        timelines: &Timelines,
    ) -> f64 {
        let mut capacity = 0.0;
        for first_cell in (0..CELLS).step_by(LANES) {
            self.sample_cells(model, timelines, first_cell);
            capacity += self
                .sampler
                .expected_capacity(structure)
                .iter()
                .sum::<f64>();
        }
        capacity * cell_width(model)
    }

    /// Finds the yields around some timelines, and returns their rough volume.
    pub fn measure(&mut self, model: &Model, structure: &Structure, timelines: &Timelines) -> f64 {
        let width = cell_width(model);
        self.yields
            .resize(model.equipment.blocks(), [[0.0; BLOCK]; CELLS]);
        let mut capacity = 0.0;
        for first_cell in (0..CELLS).step_by(LANES) {
            self.sample_cells(model, timelines, first_cell);
            let expected = self
                .sampler
                .conditional_capacity(structure, &mut self.by_outcome);
            capacity += expected.iter().sum::<f64>();
            for (yields, given) in self
                .yields
                .iter_mut()
                .zip(self.by_outcome.chunks_exact(BLOCK))
            {
                for lane in 0..LANES {
                    yields[first_cell + lane] =
                        std::array::from_fn(|outcome| given[outcome][lane] * width);
                }
            }
        }
        capacity * width
    }

    /// The rough volume if a unit ran with these probabilities from the start of cell `first_cell`,
    /// and all others as measured. It leaves out a constant of the unit's own.
    #[inline]
    pub fn volume_if(
        &self,
        model: &Model,
        unit: UnitId,
        running: &CellProbabilities,
        first_cell: usize,
    ) -> f64 {
        let yields = &self.yields[model.equipment.units[unit].blocks.clone()];
        let while_out: f64 = yields[0][..first_cell]
            .iter()
            .map(|outcomes| outcomes[0])
            .sum();
        let blocks = yields.iter().zip(&running.by_block);
        let while_running: f64 = blocks
            .map(|(yields, running)| dot(&yields[first_cell..], running))
            .sum();
        while_out + while_running
    }
}
