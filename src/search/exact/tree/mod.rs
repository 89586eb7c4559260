//! The depth-first search of one partition of the tree.
//!
//! The tree decides in three stages, and prunes a node that cannot beat the incumbent:
//!
//! | Stage | Decides | Bounded by |
//! |---|---|---|
//! | [`selection`] | what is done with each unit, subsystem by subsystem | the relaxation, and the best case |
//! | [`sequencing`] | which crew takes each repair | the best case, with each crew's load |
//! | [`sequencing`] | each crew's order, from last to first | the best case, with the finishes fixed so far |
//!
//! A leaf goes to the full evaluator. All bounds use the optimistic structure, so merged capacity
//! levels cannot prune a good plan.

mod branching;
mod node;
mod selection;
mod sequencing;
mod volume_cut;

use std::sync::Arc;

pub use branching::BranchingOrder;

use self::node::Node;
use self::selection::Selection;
use super::cursor::{Assignment, Cursor, Stop};
use super::progress::Progress;
use super::relaxation::Relaxation;
use crate::model::{Assumption, Evaluation};
use crate::search::instance::Instance;
use crate::support::halt::Halted;

/// Decided subsystems multiply into a bound, a crew's last repair ends at the sum of its times, and no
/// other limits are pruned by.
pub const ASSUMES: &[Assumption] = &[
    Assumption::SeparableObjective,
    Assumption::CertainDemand,
    Assumption::CrewsNeverPause,
    Assumption::LimitsOnlyCostAndVolume,
];

pub fn explore(
    instance: &Instance,
    order: &BranchingOrder,
    relaxations: &[Arc<Relaxation>],
    incumbent: &Evaluation,
    assignment: Assignment,
) -> Result<Progress, Halted> {
    let cursor = Cursor::new(assignment.path, assignment.effort, assignment.halt);
    let mut node = Node::root(instance, incumbent, cursor);
    let selection = Selection::new(instance, order, relaxations, assignment.partition);
    let path = match selection.search(&mut node) {
        Ok(()) => None,
        Err(Stop::OutOfEffort) => Some(node.cursor.into_path()),
        Err(Stop::Halted) => return Err(Halted),
    };
    Ok(Progress {
        path,
        fingerprint: Some(order.fingerprint),
        root_bound: None,
        unresolved_bound: node.unresolved_bound,
        improvement: node.improvement,
    })
}
