//! What one work item has to hand while it visits nodes.

use super::mixture::Mixture;
use super::node::Node;
use super::tables::TreeTables;
use crate::scenario::Plan;
use crate::search::exact::meter::Meter;
use crate::search::exact::primal::Primal;
use crate::search::exact::sequencing::Survivals;
use crate::search::instance::Instance;

pub struct Visitor<'a> {
    pub instance: &'a Instance,
    pub tables: &'a TreeTables,
    pub primal: Primal<'a>,
    pub meter: Meter<'a>,
    pub survivals: Survivals,
    pub effort: usize,
    /// Whether nodes are only bounded, as no good plan is known yet to prune by.
    pub only_bounds: bool,
    /// The first mixture that it has met, as a plan.
    pub rounded: Option<Plan>,
}

/// How a stage of a visit has ended.
pub enum Outcome {
    /// These nodes stand in its place.
    Replaced(Vec<Node>),
    /// The node is as it was, or narrower, and waits for another visit.
    Waiting,
    Undivided(Mixture),
}

pub const PRUNED: Outcome = Outcome::Replaced(Vec::new());

impl Visitor<'_> {
    pub fn is_spent(&self) -> bool {
        self.meter.work >= self.effort
    }

    /// Gives a node up, with its bound. No proof is then claimed unless a plan outdoes that.
    pub fn leave_open(&mut self, node: &Node) {
        self.primal.leave_open(Some(
            self.instance
                .model
                .objective
                .figure
                .value_of_loss(node.loss),
        ));
    }
}
