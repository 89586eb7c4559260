//! The open nodes. The least loss among them bounds every plan that is still in question.
//!
//! Nodes are visited best bound first, so each visit works on what holds the bound back. When they take
//! more room than a checkpoint should, three remedies follow each other:
//!
//! 1. Nodes that are not due soon forget their cache, and keep only their decisions and their bound.
//! 2. The deepest are visited first, until there is room again. That finishes a proof that is in reach.
//! 3. If they grow even so, those with the most loss are merged into one node that holds all their
//!    plans. No plan is lost, but the work that told them apart is.
//!
//! In an iteration, the nodes are dealt out in turn to some partitions. Each visits its own and their
//! children, in the same order, until its effort is spent.

use std::cmp::Ordering;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::node::OpenNode;
use super::visitor::Visitor;

use crate::search::exact::relaxation::Dual;
use crate::search::exact::space::{Domain, Grid, Restrictions};
use crate::search::instance::Instance;
use crate::support::halt::Halted;
use crate::support::order::Order;

/// The tree is worked on in this many work items, whatever the number of threads. That is enough to keep a
/// few threads busy, while more would stray further from the best bound.
pub const PARTITIONS: usize = 8;

/// The bytes of cache in a checkpoint, and those of the rest at which the other two remedies begin. It is
/// written every two seconds, on a thread of its own.
const MOST_CACHE: usize = 3 << 20;
const FULL: usize = 5 << 20;
const OVERFULL: usize = 6 << 20;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Frontier {
    /// In the order in which they are to be visited.
    nodes: Vec<Arc<OpenNode>>,
    is_full: bool,
    /// That of a node which was lately at the front, for those that have forgotten theirs.
    dual: Dual,
}

/// What one partition has made of its nodes.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Visits {
    /// How many of them it has visited.
    count: usize,
    /// What is open in their place.
    open: Vec<Arc<OpenNode>>,
}

fn whole(instance: &Instance) -> Domain {
    Domain::whole(instance, Grid::new(instance))
}

fn all_fit(nodes: &[Arc<OpenNode>], instance: &Instance) -> bool {
    let whole = whole(instance);
    nodes.iter().all(|node| node.fits(&whole))
}

fn order(is_full: bool, first: &OpenNode, second: &OpenNode) -> Ordering {
    let by_loss = first.loss.total_cmp(&second.loss);
    let by_depth = second.depth.cmp(&first.depth);
    if is_full {
        by_depth.then(by_loss)
    } else {
        by_loss.then(by_depth)
    }
}

impl Visits {
    pub fn fits(&self, instance: &Instance) -> bool {
        all_fit(&self.open, instance)
    }
}

impl Frontier {
    /// The root alone, of which it is known that no plan has less loss.
    pub fn new(loss: f64) -> Self {
        Self {
            nodes: vec![OpenNode::root(Restrictions::default(), loss).into()],
            is_full: false,
            dual: Dual::default(),
        }
    }

    pub fn fits(&self, instance: &Instance) -> bool {
        all_fit(&self.nodes, instance)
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

    pub fn explore(&self, partition: usize, visitor: &mut Visitor) -> Result<Visits, Halted> {
        let mut dealt = self
            .nodes
            .iter()
            .skip(partition)
            .step_by(PARTITIONS)
            .peekable();
        // The next to be visited is the last.
        let mut visits = Visits::default();
        while !visitor.is_spent() {
            let precedes = |node: &&Arc<OpenNode>| {
                let own = visits.open.last();
                own.is_none_or(|own| order(self.is_full, node, own).is_lt())
            };
            let next = dealt.next_if(precedes).cloned();
            visits.count += usize::from(next.is_some());
            let Some(node) = next.or_else(|| visits.open.pop()) else {
                break;
            };
            let node = Arc::unwrap_or_clone(node).opened(&visitor.tables.space.whole, &self.dual);
            for child in visitor.visit(node)?.into_iter().map(OpenNode::from) {
                let place = visits
                    .open
                    .partition_point(|other| order(self.is_full, other, &child).is_ge());
                visits.open.insert(place, child.into());
            }
        }
        Ok(visits)
    }

    /// Takes in each partition's visits, and drops the nodes whose loss passes the cutoff.
    pub fn record(&mut self, instance: &Instance, all_visits: &[&Visits], cutoff: f64) {
        let is_visited = |index: usize| {
            all_visits
                .get(index % PARTITIONS)
                .is_some_and(|visits| index / PARTITIONS < visits.count)
        };
        let unvisited = std::mem::take(&mut self.nodes)
            .into_iter()
            .enumerate()
            .filter(|(index, _)| !is_visited(*index));
        let opened = all_visits
            .iter()
            .flat_map(|visits| visits.open.iter().rev());
        if let Some((_, dual)) = opened.clone().find_map(|node| node.cache.as_ref()) {
            self.dual = dual.clone();
        }
        let nodes = unvisited.map(|(_, node)| node).chain(opened.cloned());
        self.nodes = nodes.filter(|node| node.loss <= cutoff).collect();

        let size: usize = self.nodes.iter().map(|node| node.size()).sum();
        self.is_full = (FULL..OVERFULL).contains(&size);
        self.nodes
            .order_by(|first, second| order(self.is_full, first, second));
        if size >= OVERFULL {
            self.merge_the_worst(&whole(instance));
        }
        self.forget_caches();
    }

    /// The next node of each partition keeps its cache in any case, or its ascent might never end.
    fn forget_caches(&mut self) {
        let mut size = 0;
        for (place, node) in self.nodes.iter_mut().enumerate() {
            size += node.size_of_cache();
            if size > MOST_CACHE && place >= PARTITIONS && node.cache.is_some() {
                Arc::make_mut(node).cache = None;
            }
        }
    }

    /// As if there were no room for any cache but that of the ascents under way.
    #[cfg(test)]
    pub fn forget_unvisited(&mut self) {
        for node in &mut self.nodes {
            Arc::make_mut(node)
                .cache
                .take_if(|(_, dual)| dual.rounds == 0);
        }
    }

    /// Leaves half the room free.
    fn merge_the_worst(&mut self, whole: &Domain) {
        let mut size = 0;
        let fits = |node: &&Arc<OpenNode>| {
            size += node.size();
            size <= FULL / 2
        };
        let kept = self.nodes.iter().take_while(fits).count();
        let worst = self.nodes.split_off(kept);
        let Some(first) = worst.first() else { return };
        let mut domain = first.decided_domain(whole);
        for node in &worst {
            domain.include(&node.decided_domain(whole));
        }
        let merged = OpenNode::root(domain.restrictions(whole), first.loss);
        self.nodes.push(merged.into());
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Model;
    use crate::model::samples::example;
    use crate::search::exact::space::Span;

    /// Records so many children of the root, each of which decides the ticks of some repairs.
    fn with_children(count: usize, decisions: usize) -> (Frontier, Domain, Vec<Arc<OpenNode>>) {
        let instance = Instance::new(Model::new(example("plant-300").into()));
        let whole = whole(&instance);
        let root = OpenNode::root(Restrictions::default(), 0.0).opened(&whole, &Dual::default());
        let child = |index: usize| {
            let mut domain = whole.clone();
            for repair in instance.all_repairs().take(decisions) {
                domain.spans[repair] = Span::only(20 + index / 20);
            }
            let mut node = root.child(domain);
            node.loss = 1.0 + index as f64;
            Arc::new(node.into())
        };
        let visits = Visits {
            count: 1,
            open: (0..count).rev().map(child).collect(),
        };
        let mut frontier = Frontier::new(0.0);
        frontier.record(&instance, &[&visits], f64::INFINITY);
        assert!(frontier.fits(&instance) && frontier.least_loss() == Some(1.0));
        (frontier, whole, visits.open)
    }

    #[test]
    fn nodes_that_are_not_due_keep_their_plans_in_little_room_and_the_best_stays_first() {
        let (frontier, whole, open) = with_children(3000, 20);
        let mut bytes = Vec::new();
        ciborium::into_writer(&frontier, &mut bytes).unwrap();
        assert!(bytes.len() < 2 * MOST_CACHE, "{}", bytes.len());
        assert!(frontier.nodes[0].cache.is_some() && frontier.nodes[2999].cache.is_none());
        for (kept, node) in frontier.nodes.iter().zip(open.iter().rev()) {
            let opened = OpenNode::clone(kept).opened(&whole, &frontier.dual);
            assert_eq!(opened.loss, node.loss);
            assert_eq!(opened.domain, node.cache.as_ref().unwrap().0);
        }
    }

    #[test]
    fn too_many_nodes_are_merged_and_no_plan_or_bound_is_lost() {
        let (frontier, whole, open) = with_children(2500, 400);
        let (merged, kept) = frontier.nodes.split_last().unwrap();
        assert!(kept.iter().map(|node| node.size()).sum::<usize>() < FULL);
        assert!(kept.len() < open.len() / 2);
        for node in open.iter().rev().skip(kept.len()) {
            assert!(merged.loss <= node.loss);
            assert!(
                node.decided_domain(&whole)
                    .lies_within(&merged.decided_domain(&whole))
            );
        }
    }
}
