//! Branch and price, best bound first, for any policy, objective and limits.
//!
//! | Module | Job |
//! |---|---|
//! | [`frontier`] | The open nodes, and how tasks share them |
//! | [`visitor`], [`visit`] | Bounds one node, and settles or divides it |
//! | [`orders`], [`plans`] | Settles it, where crews never pause and where they may |
//! | [`branching`] | Where to divide it |
//! | [`tables`] | What is worked out once |

mod branching;
mod frontier;
mod node;
mod orders;
mod plans;
mod tables;
mod visit;
mod visitor;

pub use frontier::{Frontier, Harvest};
pub use tables::TreeTables;
pub use visitor::Visitor;
