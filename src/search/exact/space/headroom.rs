//! The crew time and the money that a domain has beyond the least that its units need. No choices
//! together can take more, which rules out most sets of repairs in a large subsystem.

use nalgebra::Vector2;
use typed_index_collections::{TiVec, ti_vec};

use super::{Domain, Space};
use crate::model::TOLERANCE;
use crate::scenario::ChoiceId;
use crate::search::instance::Instance;

/// Time and cost.
pub type Needs = Vector2<f64>;

pub struct Headroom {
    /// What each choice needs at least, over the least of its unit's options.
    pub extras: TiVec<ChoiceId, Needs>,
    /// Of all units together.
    pub least: Needs,
    supplies: Needs,
}

impl Headroom {
    pub fn of(instance: &Instance, space: &Space, domain: &Domain) -> Self {
        let model = &instance.model;
        let grid = space.grid;
        let supplies = Needs::new(domain.crew_time(instance, grid), model.constraints.budget());
        let mut headroom = Self {
            extras: ti_vec![Needs::zeros(); domain.spans.len()],
            least: Needs::zeros(),
            supplies: supplies * (1.0 + 2.0 * TOLERANCE),
        };
        for unit in model.equipment.units.keys() {
            let mut least = Needs::repeat(f64::INFINITY);
            for choice in domain.options(instance, unit) {
                let time = grid.crew_time(model.equipment.choices[choice].time);
                let cost = space
                    .placements
                    .least_cost(choice, grid.placements(domain.spans[choice]));
                headroom.extras[choice] = Needs::new(time, cost);
                least = least.inf(&headroom.extras[choice]);
            }
            for choice in domain.options(instance, unit) {
                headroom.extras[choice] -= least;
            }
            headroom.least += least;
        }
        headroom
    }

    #[inline]
    pub fn allows(&self, extra: Needs) -> bool {
        let needs = self.least + extra;
        needs.x <= self.supplies.x && needs.y <= self.supplies.y
    }
}
