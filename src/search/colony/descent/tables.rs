//! What every ant needs to know of an instance, worked out once.

use std::sync::OnceLock;

use typed_index_collections::TiVec;

use super::penalty::{ByLimit, PenaltyWeights, Scales};
use crate::model::{
    Block, CELLS, CellProbabilities, ChoiceId, Model, Structure, SubsystemId, Timeline, cell_width,
};
use crate::search::instance::Instance;

/// The finishes that are tabulated: the edges of the volume gradient's cells.
pub const FINISHES: usize = CELLS + 1;

/// Keeps a scale above zero where repairs are instant, as a share of the deadline.
const LEAST_REPAIR_TIME: f64 = 1e-3;
/// The same where repairs are free, no volume is required, or nothing can fail.
const LEAST_SCALE: f64 = 1e-9;
/// A typical move changes a level or exchanges a repair, and so takes about half of a whole one.
const STEP_IN_REPAIRS: f64 = 0.5;
/// It changes the volume by a few per cent.
const STEP_IN_VOLUME: f64 = 0.03;
/// A subsystem counts as at least this reliable for the first weights, so that a dead one does not
/// set them alone.
const LEAST_COUNTED_RELIABILITY: f64 = 0.5;
/// The last repairs of a good plan win far less than the first. So at first a whole limit is worth
/// only one part in this many of the gain that the unrepaired plant lacks.
const FIRST_WEIGHT_DIVISOR: f64 = 20.0;

/// A choice at each of the tabulated finishes.
pub struct ByFinish {
    /// At the end of the mission: by finish, then by block.
    pub final_probabilities: Vec<Block>,
    pub costs: [f64; FINISHES],
    pub running: CellProbabilities,
}

impl ByFinish {
    fn new(model: &Model, choice: ChoiceId) -> Self {
        let equipment = &model.equipment;
        let blocks = equipment.units[equipment.unit_of(choice)].blocks.len();
        let timeline = |finish: usize| Timeline::after(choice, finish as f64 * cell_width(model));
        let mut final_probabilities: Vec<Block> = Vec::with_capacity(FINISHES * blocks);
        for timeline in (0..FINISHES).map(timeline) {
            final_probabilities.extend(
                (0..blocks)
                    .map(|block| timeline.running_block(equipment, equipment.horizon, block)),
            );
        }
        Self {
            final_probabilities,
            costs: std::array::from_fn(|finish| timeline(finish).cost(equipment)),
            running: CellProbabilities::of(model, choice),
        }
    }
}

pub struct DescentTables {
    /// The structure that ants steer by.
    pub surrogate: Structure,
    pub scales: Scales,
    /// The penalty weights of the first iteration.
    pub first_weights: PenaltyWeights,
    /// Each subsystem's part in the risk of no repairs.
    pub risk_shares: TiVec<SubsystemId, f64>,
    by_finish: TiVec<ChoiceId, OnceLock<ByFinish>>,
}

impl DescentTables {
    pub fn new(instance: &Instance) -> Self {
        let model = &instance.model;
        let scales = scales(instance);
        let surrogate = model.surrogate_structure();
        let reliabilities = surrogate.subsystem_reliabilities(&model.unrepaired_probabilities());
        let risks = reliabilities
            .iter()
            .map(|reliability| -reliability.max(LEAST_COUNTED_RELIABILITY).ln());
        let missing_gain: f64 = risks.clone().sum();
        Self {
            first_weights: scales
                .whole
                .map(|whole| (missing_gain + LEAST_SCALE) / FIRST_WEIGHT_DIVISOR / whole),
            by_finish: model
                .equipment
                .choices
                .iter()
                .map(|_| OnceLock::new())
                .collect(),
            risk_shares: risks
                .map(|risk| risk / (missing_gain + LEAST_SCALE))
                .collect(),
            surrogate,
            scales,
        }
    }

    pub fn by_finish(&self, model: &Model, choice: ChoiceId) -> &ByFinish {
        self.by_finish[choice].get_or_init(|| ByFinish::new(model, choice))
    }
}

fn scales(instance: &Instance) -> Scales {
    let model = &instance.model;
    let constraints = &model.constraints;
    let repairs = instance.repair_count.max(1) as f64;
    let total_time: f64 = instance
        .all_repairs()
        .map(|repair| model.equipment.choices[repair].time)
        .sum();
    let total_cost: f64 = instance
        .all_repairs()
        .map(|repair| model.cost(repair, constraints.deadline / 2.0))
        .sum();
    let mean_time = (total_time / repairs).max(LEAST_REPAIR_TIME * constraints.deadline);
    let mean_cost = (total_cost / repairs).max(LEAST_SCALE);
    let repairs_that_fit = (constraints.crew_time() / mean_time).clamp(1.0, repairs);
    let volume = constraints.min_volume().max(LEAST_SCALE);
    Scales {
        whole: ByLimit {
            time: constraints.crew_time(),
            cost: mean_cost * repairs_that_fit,
            volume,
        },
        step: ByLimit {
            time: mean_time * STEP_IN_REPAIRS,
            cost: mean_cost * STEP_IN_REPAIRS,
            volume: volume * STEP_IN_VOLUME,
        },
    }
}
