//! A shutdown as a multiple-choice knapsack.
//!
//! All repairs are done before time 0, so their order does not matter, and with one demand the risk
//! −ln(reliability) is a sum over subsystems, as cost and repair time are. Each subsystem takes one
//! of its [`columns`]. Risk or cost is minimised, and the other and the crews' time are resources.
//!
//! For any multipliers λ ≥ 0 on the resources, no feasible completion has less loss than
//!
//! ```text
//! loss so far + Σ over open subsystems of min over columns (loss + λ · usage) − λ · what is left
//! ```
//!
//! [`dual`] finds the multipliers that are best at the root, and [`tree`] searches with those and
//! some around them. Limits on the other figures, and sharing the time among crews, are left to the
//! leaves. In a work list a [`surrogate`] of all its resources takes the place of the crews' time.

mod columns;
mod dual;
mod ellipsoid;
mod surrogate;
mod tree;

pub use dual::Knapsack;
pub use tree::explore;

use super::fitting::MOST_JOBS;
use crate::model::{Feature, Features};
use crate::scenario::Figure;
use crate::search::instance::Instance;

const SUPPORTS: Features = Features::PLAIN_CREWS
    .with(&[Feature::Dependence])
    .without(&[
        Feature::Isolate,
        Feature::Online,
        Feature::Spread,
        Feature::Reserve,
    ]);

pub fn suits(instance: &Instance) -> bool {
    let model = &instance.model;
    matches!(model.objective.figure, Figure::Reliability | Figure::Cost)
        && model.uses_only(SUPPORTS)
        && model.work.baseline.is_none()
        && instance.tasks.len() <= MOST_JOBS
        && columns::are_listable(instance)
}
