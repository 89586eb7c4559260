//! Which plan is best. This folder knows no files, channels or terminals.
//!
//! A [`Search`] holds the incumbent, which is the best plan so far, and advances one iteration at
//! a time. An iteration is a set of independent work items:
//!
//! | Method | Ants | Branch and bound |
//! |---|---|---|
//! | `colony` | [`colony`] | |
//! | `auto` | [`colony`] | [`exact`], with the effort that its progress earns |
//! | `exact` | [`colony`], for one iteration | [`exact`] |
//! | `paper` | [`paper`] | |
//!
//! Ants may use any shortcut, because the full evaluator confirms a plan before it becomes the
//! incumbent. Bounds may not: each says why it is valid, and what it assumes.

mod ant;
mod colony;
mod compaction;
mod context;
mod exact;
mod incumbent;
mod instance;
mod iteration;

mod paper;
mod pheromone;
mod roster;
mod state;
mod status;
mod summary;
mod tuning;

#[cfg(test)]
mod tests;

pub use colony::Trails;
pub use context::Context;
pub use iteration::pool;
pub use paper::Edges;

pub use state::{ALGORITHM_VERSION, Pheromone, Search};
pub use status::{Claim, Status};
pub use summary::Iteration;
pub use tuning::Tuning;
