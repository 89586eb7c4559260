//! What a bound takes a unit to do while its choice or its finish is undecided.
//!
//! - **Reliability.** A later finish leaves less time to wear, so an undecided finish is the
//!   latest. A unit that ends its highest repair at the deadline is surely in the best state that
//!   any choice can leave it in, so that stands for an undecided choice.
//! - **Cost.** A later finish leaves less time to run, so the latest is the cheapest too.
//! - **Volume.** An early finish connects sooner and a late one is fresher, so the unit gets both:
//!   `Policy::envelope`.
//!
//! The plant's capacity never falls when a unit's rises, so the figures of these best cases bound
//! those of every plan that the decisions still allow.

use std::ops::Add;

use crate::model::{Assumption, Block, ChoiceId, Model, Slot, Timeline};
use crate::scenario::UnitId;
use crate::search::instance::Instance;

pub const ASSUMES: &[Assumption] = &[
    Assumption::LaterFinishIsNoWorse,
    Assumption::LaterFinishIsNoDearer,
    Assumption::OutUntilRepaired,
    Assumption::StatesNeverRise,
];

/// What some choices take of the crews' time and of the budget.
#[derive(Clone, Copy, Default)]
pub struct Usage {
    pub time: f64,
    pub cost: f64,
}

impl Add for Usage {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self {
            time: self.time + other.time,
            cost: self.cost + other.cost,
        }
    }
}

#[inline]
fn latest_finish(model: &Model, choice: ChoiceId) -> f64 {
    if model.equipment.is_repair(choice) {
        model.constraints.deadline
    } else {
        0.0
    }
}

/// A timeline that is at least as good as a choice at any finish.
#[inline]
pub fn of_choice(model: &Model, choice: ChoiceId) -> Timeline {
    let first_slot = Slot::after(0.0, model.equipment.choices[choice].time);
    Timeline::envelope(choice, first_slot.end, latest_finish(model, choice))
}

/// A timeline that is at least as good as any choice for a unit.
pub fn of_unit(instance: &Instance, unit: UnitId) -> Timeline {
    let model = &instance.model;
    let highest = instance.repairs[unit]
        .last()
        .copied()
        .unwrap_or(model.equipment.leave(unit));
    Timeline::envelope(highest, 0.0, latest_finish(model, highest))
}

/// The final probabilities with every unit undecided.
pub fn probabilities(instance: &Instance) -> Vec<Block> {
    let equipment = &instance.model.equipment;
    let mut probabilities = equipment.blank_probabilities();
    for unit in equipment.units.keys() {
        of_unit(instance, unit).write_final_probabilities(equipment, &mut probabilities);
    }
    probabilities
}

/// A choice's time, and its cost at the cheapest finish.
#[inline]
pub fn usage_of_choice(model: &Model, choice: ChoiceId) -> Usage {
    Usage {
        time: model.equipment.choices[choice].time,
        cost: model.cost(choice, latest_finish(model, choice)),
    }
}

/// The least time and the least cost of any choice for a unit.
pub fn usage_of_unit(instance: &Instance, unit: UnitId) -> Usage {
    let mut least = Usage {
        time: f64::INFINITY,
        cost: f64::INFINITY,
    };
    for choice in instance.options(unit) {
        let usage = usage_of_choice(&instance.model, choice);
        least.time = least.time.min(usage.time);
        least.cost = least.cost.min(usage.cost);
    }
    least
}
