//! The plans that are still in question, and the simple bounds on them.
//!
//! | Module | Job |
//! |---|---|
//! | [`grid`] | The times of a repair, as ticks |
//! | [`domain`] | For each choice, the ticks that are left to it |
//! | [`placements`] | What each choice costs, and how it ends, at each tick |
//! | [`propagation`] | Removes ticks that the crews, the budget or symmetry rule out |
//! | [`headroom`] | The time and money that are left for choices |
//! | [`best_case`] | Bounds every figure of any model, by giving each unit the best of its options |

pub mod best_case;
mod domain;
mod grid;
mod headroom;
mod placements;
mod propagation;

use typed_index_collections::TiVec;

pub use domain::{Domain, Restrictions};
pub use grid::{Grid, Span};
pub use headroom::{Headroom, Needs};
pub use placements::{Placement, Placements};
pub use propagation::propagate;

use super::meter::Meter;
use crate::scenario::{ChoiceId, UnitId};
use crate::search::instance::Instance;
use crate::support::halt::Halted;

/// What the tree works out of an instance once.
pub struct Space {
    pub grid: Grid,
    /// Every plan.
    pub whole: Domain,
    pub placements: Placements,
    pub earlier_twins: TiVec<UnitId, Option<UnitId>>,
}

impl Space {
    pub fn new(instance: &Instance, meter: &mut Meter) -> Result<Self, Halted> {
        let grid = Grid::new(instance);
        Ok(Self {
            placements: Placements::new(instance, grid, meter)?,
            earlier_twins: instance.earlier_twins(),
            whole: Domain::whole(instance, grid),
            grid,
        })
    }

    /// The same repair of a unit's earlier twin. Where a plan has both, that one starts no later.
    pub fn earlier_twin_of(&self, instance: &Instance, repair: ChoiceId) -> Option<ChoiceId> {
        let equipment = &instance.model.equipment;
        let unit = equipment.unit_of(repair);
        let place = repair.index() - equipment.leave(unit).index();
        self.earlier_twins[unit].map(|twin| ChoiceId::new(equipment.leave(twin).index() + place))
    }
}
