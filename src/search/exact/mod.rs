//! Branch and bound, which proves a plan optimal or a mission infeasible.
//!
//! | Module | Job |
//! |---|---|
//! | [`strategy`] | Which of the three trees an instance gets |
//! | [`tree`] | The paper's model, pruned by [`best_case`] and by the [`relaxation`] with its [`multipliers`] and [`pricing`] |
//! | [`knapsack`] | A shutdown for reliability or cost |
//! | [`chronological`] | Any small plant |
//! | [`cursor`], [`leaves`], [`effort`](mod@effort) | Stopping and going on, and judging whole plans |
//! | [`branch_and_bound`] | The state between iterations, and what may be claimed of it |

mod best_case;
mod branch_and_bound;
mod chronological;
mod cursor;
mod effort;
mod knapsack;
mod leaves;
mod multipliers;
mod pricing;
mod progress;
mod relaxation;
mod strategy;
mod tables;
mod tree;

pub use branch_and_bound::BranchAndBound;
pub use effort::effort;
pub use progress::Progress;
pub use tables::ExactTables;
