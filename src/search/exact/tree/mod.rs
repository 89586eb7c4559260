//! Branch and price, best bound first, for any policy, objective and limits.
//!
//! | Module | Job |
//! |---|---|
//! | [`frontier`] | The open [`node`]s, and how work items share them |
//! | [`visitor`], [`visit`] | Bounds one node, and settles or divides it |
//! | [`orders`], [`plans`] | Settles it, where crews never pause and where they may |
//! | [`mixture`], [`branching`] | The relaxation's solution, and where to divide the node by it |
//! | [`tables`] | What is worked out once |

mod branching;
mod frontier;
mod mixture;
mod node;
mod orders;
mod plans;
mod tables;
mod visit;
mod visitor;

pub use frontier::{Frontier, PARTITIONS, Visits};
pub use tables::TreeTables;
pub use visitor::Visitor;
