//! Branch and bound, which proves a plan optimal or a mission infeasible.
//!
//! | Module | Job |
//! |---|---|
//! | [`best_case`] | What an undecided unit is taken to do |
//! | [`multipliers`], [`pricing`], [`relaxation`] | The Lagrangian relaxation, and its bound |
//! | [`tree`] | The depth-first search, which prunes by both |
//! | [`branch_and_bound`] | The state between iterations, and what may be claimed of it |

mod best_case;
mod branch_and_bound;
mod effort;
mod multipliers;
mod pricing;
mod progress;
mod relaxation;
mod tables;
mod tree;

pub use branch_and_bound::BranchAndBound;
pub use effort::effort;
pub use progress::Progress;
pub use tables::ExactTables;

use crate::model::Model;

/// Whether the bounds are valid for a model. Where they are not, a search claims no bound.
pub fn applies_to(model: &Model) -> bool {
    model.holds(best_case::ASSUMES)
        && model.holds(relaxation::ASSUMES)
        && model.holds(tree::ASSUMES)
}
