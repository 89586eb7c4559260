//! The rows of the decomposition by subsystem, and how each placement leaves its unit at the end.

use typed_index_collections::TiVec;

use super::rater::CERTAIN_FAILURE;
use crate::model::{Block, Slot, TOLERANCE};
use crate::scenario::{ChoiceId, Figure, Policy, UnitId};
use crate::search::exact::meter::Meter;
use crate::search::exact::relaxation::decomposition::Rows;
use crate::search::exact::space::{Space, Span};
use crate::search::instance::Instance;
use crate::support::halt::Halted;

/// A period must be shorter than the repairs, or the relaxation lets them overlap within it. A plan
/// takes about a third of those on offer.
const PERIODS_PER_REPAIR: f64 = 1.25;
const LEAST_PERIODS: f64 = 12.0;
/// The master's work grows with the cube of the rows.
const MOST_PERIODS: f64 = 300.0;
/// Keeps the row of risk finite where none is allowed.
const LEAST_RISK_UNIT: f64 = 1e-9;
/// In rough nanoseconds.
const WORK_PER_BLOCK: usize = 30;

/// The row of whichever of risk and cost is not the loss.
#[derive(Clone, Copy)]
pub struct OtherLimit {
    pub row: usize,
    /// What one of the row stands for. It makes the row's multiplier about as large as the others.
    pub unit: f64,
}

pub struct Layout {
    /// The periods come first.
    pub rows: Rows,
    pub periods: usize,
    pub period_length: f64,
    pub other_limit: Option<OtherLimit>,
    pub most_loss: f64,
    /// By choice, then by placement and block: the probability of ending in each outcome or a lower
    /// one. It is that of the placement's latest slot, which is the best.
    cumulative: TiVec<ChoiceId, Vec<Block>>,
    blocks: TiVec<ChoiceId, usize>,
}

impl Layout {
    pub fn new(instance: &Instance, space: &Space, meter: &mut Meter) -> Result<Self, Halted> {
        let model = &instance.model;
        let equipment = &model.equipment;
        let grid = space.grid;
        let wanted =
            (PERIODS_PER_REPAIR * instance.repair_count as f64).clamp(LEAST_PERIODS, MOST_PERIODS);
        let ticks = (grid.count - 1).max(1);
        let ticks_per_period = ((ticks as f64 / wanted).round() as usize).max(grid.stride);
        let periods = ticks.div_ceil(ticks_per_period);

        let mut rows = Rows {
            periods,
            ..Rows::default()
        };
        for period in 0..periods {
            let own_ticks = ticks_per_period.min(ticks - period * ticks_per_period);
            let supply = (instance.crews() * own_ticks) as f64 / ticks_per_period as f64;
            match model.policy {
                Policy::Isolate => rows.push(0.0, false),
                Policy::Online | Policy::Shutdown => rows.push(supply, true),
            };
        }
        let other_limit = other_limit(instance).map(|[limit, unit]| OtherLimit {
            row: rows.push(limit / unit, true),
            unit,
        });

        let mut layout = Self {
            rows,
            periods,
            period_length: ticks_per_period as f64 * grid.width,
            other_limit,
            most_loss: most_loss(instance, space),
            cumulative: TiVec::new(),
            blocks: TiVec::new(),
        };
        for choice in equipment.choices.keys() {
            let blocks = equipment.units[equipment.unit_of(choice)].blocks.len();
            let mut cumulative: Vec<Block> = Vec::new();
            for placement in space.placements.of(choice) {
                let timeline = model.policy.segment(choice, placement.slots[1]);
                let mut sum = 0.0;
                cumulative.extend((0..blocks).map(|block| {
                    timeline
                        .running_block(equipment, equipment.horizon, block)
                        .map(|probability| {
                            sum += probability;
                            sum
                        })
                }));
            }
            meter.charge(WORK_PER_BLOCK * cumulative.len())?;
            layout.cumulative.push(cumulative);
            layout.blocks.push(blocks);
        }
        Ok(layout)
    }

    /// Of one placement, by outcome.
    #[inline]
    pub fn cumulative(&self, choice: ChoiceId, placement: usize) -> &[Block] {
        self.cumulatives(choice, Span::only(placement))
    }

    /// Of some placements, one after another.
    #[inline]
    pub fn cumulatives(&self, choice: ChoiceId, placements: Span) -> &[Block] {
        let blocks = self.blocks[choice];
        &self.cumulative[choice][placements.first() * blocks..placements.ticks().end * blocks]
    }

    /// Adds the share of each period that a slot takes, times a sign.
    pub fn add_crew_time(&self, amounts: &mut [f64], slot: Slot, sign: f64) {
        /// Less of a period is the rounding of a slot's ends.
        const LEAST_OVERLAP: f64 = 1e-13;

        let [start, end] = [slot.start, slot.end].map(|time| time / self.period_length);
        let touched = start as usize..self.periods.min(end as usize + 1);
        for period in touched {
            let overlap = end.min(period as f64 + 1.0) - start.max(period as f64);
            if overlap > LEAST_OVERLAP {
                amounts[period] += sign * overlap;
            }
        }
    }

    /// Crew time gets dearer towards the end, as a later finish leaves less wear. All of it together is
    /// worth half the loss, and the other limit as much as the loss.
    pub fn first_multipliers(&self, scale: f64) -> Vec<f64> {
        let periods = self.periods as f64;
        let of_period = |period: usize| scale * period as f64 / (periods * periods);
        let of_other = self
            .other_limit
            .map(|limit| scale / self.rows.supplies[limit.row].max(1.0));
        (0..self.periods).map(of_period).chain(of_other).collect()
    }
}

/// The limit, and the unit of its row.
fn other_limit(instance: &Instance) -> Option<[f64; 2]> {
    let model = &instance.model;
    let constraints = &model.constraints;
    if model.objective.figure == Figure::Cost {
        let risk = -constraints.limits[Figure::Reliability].ln() + 2.0 * TOLERANCE;
        let unit = (risk / model.equipment.subsystems.len() as f64).max(LEAST_RISK_UNIT);
        return risk.is_finite().then_some([risk, unit]);
    }
    let budget = constraints.budget();
    let costs = instance
        .all_repairs()
        .map(|repair| model.equipment.choices[repair].cost);
    let mean_cost = costs.sum::<f64>() / instance.repair_count.max(1) as f64;
    let unit = [mean_cost, budget]
        .into_iter()
        .find(|unit| *unit > 0.0)
        .unwrap_or(1.0);
    budget.is_finite().then_some([budget, unit])
}

fn most_loss(instance: &Instance, space: &Space) -> f64 {
    let equipment = &instance.model.equipment;
    if instance.model.objective.figure != Figure::Cost {
        // A tangent to the logarithm passes it by at most 1 here.
        return (CERTAIN_FAILURE + 1.0) * equipment.subsystems.len() as f64;
    }
    let dearest = |unit: UnitId| {
        let placements = instance
            .options(unit)
            .flat_map(|choice| space.placements.of(choice));
        placements
            .map(|placement| placement.cost)
            .fold(0.0, f64::max)
    };
    equipment.units.keys().map(dearest).sum()
}
