//! What each choice costs at least, at each of its placements in time.

use typed_index_collections::{TiVec, ti_vec};

use super::grid::{Grid, Span};
use crate::model::Slot;
use crate::scenario::{ChoiceId, UnitId};
use crate::search::exact::meter::Meter;
use crate::search::instance::Instance;
use crate::support::halt::Halted;

/// In rough nanoseconds.
const WORK_PER_PLACEMENT: usize = 30;

/// A choice at one tick, or at a few neighbouring ones.
#[derive(Clone, Copy)]
pub struct Placement {
    /// The earliest and the latest.
    pub slots: [Slot; 2],
    /// Of the repair and of operation.
    pub cost: f64,
}

pub struct Placements {
    /// By choice, then by placement.
    all: TiVec<ChoiceId, Vec<Placement>>,
    /// Zero for a unit that must be repaired.
    pub costs_if_left: TiVec<UnitId, f64>,
}

impl Placements {
    pub fn new(instance: &Instance, grid: Grid, meter: &mut Meter) -> Result<Self, Halted> {
        let model = &instance.model;
        let equipment = &model.equipment;
        let mut all: TiVec<ChoiceId, Vec<Placement>> = ti_vec![Vec::new(); equipment.choices.len()];
        for choice in equipment
            .units
            .keys()
            .flat_map(|unit| instance.options(unit))
        {
            let span = grid.span_of(model, choice);
            // Those before the first are never asked for, and repeat it.
            let placements = grid.placements(span).ticks();
            for index in 0..placements.end {
                let ticks = span.within(grid.ticks(Span::only(index.max(placements.start))));
                let slots = grid.slots(ticks, equipment.choices[choice].time);
                let cost = model
                    .policy
                    .least_cost(equipment, choice, slots[0], slots[1]);
                all[choice].push(Placement { slots, cost });
            }
            meter.charge(WORK_PER_PLACEMENT * placements.end)?;
        }
        let cost_if_left = |unit: UnitId| {
            all[equipment.leave(unit)]
                .first()
                .map_or(0.0, |placement| placement.cost)
        };
        Ok(Self {
            costs_if_left: equipment.units.keys().map(cost_if_left).collect(),
            all,
        })
    }

    #[inline]
    pub fn of(&self, choice: ChoiceId) -> &[Placement] {
        &self.all[choice]
    }

    /// Of a choice at any of some placements.
    #[inline]
    pub fn least_cost(&self, choice: ChoiceId, placements: Span) -> f64 {
        let costs = self.all[choice][placements.ticks()]
            .iter()
            .map(|placement| placement.cost);
        costs.fold(f64::INFINITY, f64::min)
    }
}
