//! The open nodes. The least loss among them bounds every plan that is still in question.
//!
//! Nodes are visited best bound first, so the bound tightens all the time. When they take more room
//! than a checkpoint should, three remedies follow each other:
//!
//! 1. Nodes that are not due soon forget their columns, which pricing can find again.
//! 2. The deepest are visited first, until there is room again. That finishes a proof that is in reach.
//! 3. If they take twice the room even so, those with the most loss are merged into one node that holds
//!    all their plans. No plan is lost, but the work that told them apart is.
//!
//! In an iteration, the nodes are dealt out in turn to some partitions. Each visits its own and their
//! children, in the same order, until its effort is spent.

use std::cmp::Ordering;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::node::Node;
use super::visitor::Visitor;
use crate::search::exact::progress::PARTITIONS;
use crate::search::exact::relaxation::Dual;
use crate::search::exact::space::{Domain, Grid};
use crate::search::instance::Instance;
use crate::support::halt::Halted;

/// In a checkpoint. It is written every two seconds, on a thread of its own.
const MOST_BYTES: usize = 4 << 20;
/// So many nodes at the front keep their columns in any case.
const DUE_SOON: usize = 4 * PARTITIONS;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Frontier {
    /// In the order in which they are to be visited.
    nodes: Vec<Arc<Node>>,
    is_full: bool,
}

/// What one partition has made of its nodes.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Harvest {
    /// How many of them it has visited.
    visited: usize,
    /// What is open in their place.
    open: Vec<Arc<Node>>,
}

fn lie_within_whole(nodes: &[Arc<Node>], instance: &Instance) -> bool {
    let whole = Domain::whole(instance, Grid::new(instance));
    nodes.iter().all(|node| node.domain.lies_within(&whole))
}

impl Harvest {
    pub fn fits(&self, instance: &Instance) -> bool {
        lie_within_whole(&self.open, instance)
    }
}

impl Frontier {
    /// The root alone, of which it is known that no plan has less loss.
    pub fn new(instance: &Instance, loss: f64) -> Self {
        let domain = Domain::whole(instance, Grid::new(instance));
        let root = Node {
            domain,
            loss,
            depth: 0,
            dual: Dual::default(),
        };
        Self {
            nodes: vec![root.into()],
            is_full: false,
        }
    }

    pub fn fits(&self, instance: &Instance) -> bool {
        lie_within_whole(&self.nodes, instance)
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// `None` once no node is open.
    pub fn least_loss(&self) -> Option<f64> {
        self.nodes.iter().map(|node| node.loss).reduce(f64::min)
    }

    /// The share of the tree that is open, if each division halves a node.
    pub fn open_share(&self) -> f64 {
        self.nodes
            .iter()
            .map(|node| 0.5f64.powi(node.depth as i32))
            .sum()
    }

    fn order(&self, first: &Node, second: &Node) -> Ordering {
        let by_loss = first.loss.total_cmp(&second.loss);
        let by_depth = second.depth.cmp(&first.depth);
        if self.is_full {
            by_depth.then(by_loss)
        } else {
            by_loss.then(by_depth)
        }
    }

    pub fn explore(&self, partition: usize, visitor: &mut Visitor) -> Result<Harvest, Halted> {
        let mut dealt = self
            .nodes
            .iter()
            .skip(partition)
            .step_by(PARTITIONS)
            .peekable();
        // The next to be visited is the last.
        let mut harvest = Harvest::default();
        while !visitor.is_spent() {
            let precedes = |node: &&Arc<Node>| {
                harvest
                    .open
                    .last()
                    .is_none_or(|own| self.order(node, own).is_lt())
            };
            let next = dealt.next_if(precedes).cloned();
            harvest.visited += usize::from(next.is_some());
            let Some(node) = next.or_else(|| harvest.open.pop()) else {
                break;
            };
            for child in visitor.visit(Arc::unwrap_or_clone(node))? {
                let place = harvest
                    .open
                    .partition_point(|other| self.order(other, &child).is_ge());
                harvest.open.insert(place, child.into());
            }
        }
        Ok(harvest)
    }

    /// Takes in each partition's harvest, and drops the nodes whose loss passes the cutoff.
    pub fn record(&mut self, harvests: &[&Harvest], cutoff: f64) {
        let is_visited = |index: usize| {
            harvests
                .get(index % PARTITIONS)
                .is_some_and(|harvest| index / PARTITIONS < harvest.visited)
        };
        let unvisited = std::mem::take(&mut self.nodes)
            .into_iter()
            .enumerate()
            .filter(|(index, _)| !is_visited(*index));
        let opened = harvests
            .iter()
            .flat_map(|harvest| harvest.open.iter().rev().cloned());
        let nodes = unvisited.map(|(_, node)| node).chain(opened);
        self.nodes = nodes.filter(|node| node.loss <= cutoff).collect();
        self.sort();
        if self.size() > MOST_BYTES {
            for node in self
                .nodes
                .iter_mut()
                .skip(DUE_SOON)
                .filter(|node| node.dual.has_columns())
            {
                Arc::make_mut(node).dual.forget_columns();
            }
        }
        if self.size() > 2 * MOST_BYTES {
            self.merge_the_worst();
        }
        self.is_full = self.size() > MOST_BYTES;
        self.sort();
    }

    fn size(&self) -> usize {
        self.nodes.iter().map(|node| node.size()).sum()
    }

    fn sort(&mut self) {
        let mut nodes = std::mem::take(&mut self.nodes);
        nodes.sort_by(|first, second| self.order(first, second));
        self.nodes = nodes;
    }

    /// Leaves half the room free.
    fn merge_the_worst(&mut self) {
        self.is_full = false;
        self.sort();
        let mut size = 0;
        let fits = |node: &&Arc<Node>| {
            size += node.size();
            size <= MOST_BYTES / 2
        };
        let kept = self.nodes.iter().take_while(fits).count();
        let worst = self.nodes.split_off(kept);
        let Some(first) = worst.first() else { return };
        let mut merged = Node {
            depth: 0,
            ..first.child(first.domain.clone())
        };
        for node in &worst {
            merged.domain.include(&node.domain);
        }
        self.nodes.push(merged.into());
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::samples::example;
    use crate::model::{ChoiceId, Model};
    use crate::search::exact::space::Span;

    #[test]
    fn too_many_nodes_are_merged_and_no_plan_or_bound_is_lost() {
        let instance = Instance::new(Model::new(example("plant-300").into()));
        let mut frontier = Frontier::new(&instance, 0.0);
        let root = frontier.nodes[0].clone();
        let node = |index: usize| {
            let mut node = root.child(root.domain.clone());
            node.domain.spans[ChoiceId::new(1)] = Span::only(10 + index / 20);
            node.loss = 1.0 + index as f64;
            Arc::new(node)
        };
        let open: Vec<Arc<Node>> = (0..5000).map(node).collect();
        frontier.record(
            &[&Harvest {
                visited: 1,
                open: open.clone(),
            }],
            f64::INFINITY,
        );
        assert!(frontier.size() < MOST_BYTES && frontier.least_loss() == Some(1.0));
        for node in open {
            let holds_it =
                |kept: &Arc<Node>| kept.loss <= node.loss && node.domain.lies_within(&kept.domain);
            assert!(frontier.nodes.iter().rev().any(holds_it));
        }
    }
}
