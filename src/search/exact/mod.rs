//! Branch and bound, which proves a plan optimal or a mission infeasible, and bounds it until then.
//!
//! | Module | Job |
//! |---|---|
//! | [`branch_and_bound`] | The state between iterations, and what may be claimed of it |
//! | [`effort`] | How much of an iteration goes to the proof |
//! | [`knapsack`] | A quick tree for a shutdown, for reliability or cost |
//! | [`listing`] | A plain tree for the other lists, and for the earliest end of a shutdown |
//! | [`fitting`], [`loads`] | Whether a work list's jobs fit, and the sums that show they cannot |
//! | [`tree`] | Branch and price, for everything else. It uses the next four |
//! | [`space`] | Sets of plans, and bounds on them that hold for any model |
//! | [`relaxation`] | Lagrangian bounds, by column generation |
//! | [`sequencing`] | The orders of one set of repairs, where crews never pause |
//! | [`enumeration`] | The same where there is no relaxation |
//! | [`primal`], [`packing`], [`meter`], [`cursor`] | Judging whole plans, counting work, and stopping when that is spent |

mod branch_and_bound;
mod cursor;
mod effort;
mod enumeration;
mod fitting;
mod knapsack;
mod listing;
mod loads;
mod meter;
mod packing;
mod primal;
mod progress;
mod relaxation;
mod sequencing;
mod space;
mod tables;
mod tree;

pub use branch_and_bound::BranchAndBound;
pub use effort::{Effort, Sharing};
pub use loads::Row;
pub use meter::Meter;
pub use packing::{Packing, pack};
pub use progress::Progress;
pub use tables::ExactTables;
