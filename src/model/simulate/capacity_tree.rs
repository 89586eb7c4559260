//! The plant's capacity as its units change one at a time.
//!
//! The block diagram is unfolded into a balanced binary tree, and a change recomputes the path
//! from its unit to the root. Nothing is ever subtracted, so a large unit that fails leaves no
//! rounding error behind.

use typed_index_collections::{TiVec, ti_vec};

use crate::model::block_diagram::{Arrangement, Node};
use crate::scenario::UnitId;

/// How a node of the binary tree combines with its sibling into their parent.
#[derive(Clone, Copy)]
struct Link {
    parent: usize,
    sibling: usize,
    arrangement: Arrangement,
}

pub struct CapacityTree {
    /// By node. The root, which is the last, has none.
    links: Vec<Option<Link>>,
    leaves: TiVec<UnitId, usize>,
}

impl CapacityTree {
    pub fn new(diagram: &Node, units: usize) -> Self {
        let mut tree = Self {
            links: Vec::new(),
            leaves: ti_vec![0; units],
        };
        tree.add(diagram);
        tree
    }

    /// Adds a node of the diagram, and returns its index.
    fn add(&mut self, node: &Node) -> usize {
        match node {
            Node::Unit(unit) => {
                self.leaves[*unit] = self.links.len();
                self.links.push(None);
                self.leaves[*unit]
            }
            Node::Group(arrangement, members) => self.add_group(*arrangement, members),
        }
    }

    fn add_group(&mut self, arrangement: Arrangement, members: &[Node]) -> usize {
        if let [only] = members {
            return self.add(only);
        }
        let (first_half, second_half) = members.split_at(members.len() / 2);
        let first = self.add_group(arrangement, first_half);
        let second = self.add_group(arrangement, second_half);
        let parent = self.links.len();
        self.links.push(None);
        self.links[first] = Some(Link {
            parent,
            sibling: second,
            arrangement,
        });
        self.links[second] = Some(Link {
            parent,
            sibling: first,
            arrangement,
        });
        parent
    }

    /// The capacity at each node while every unit is out.
    pub fn standstill(&self) -> Vec<f64> {
        vec![0.0; self.links.len()]
    }

    pub fn set(&self, capacities: &mut [f64], unit: UnitId, capacity: f64) {
        let mut node = self.leaves[unit];
        capacities[node] = capacity;
        while let Some(link) = self.links[node] {
            capacities[link.parent] = link
                .arrangement
                .combine(capacities[node], capacities[link.sibling]);
            node = link.parent;
        }
    }

    pub fn plant_capacity(&self, capacities: &[f64]) -> f64 {
        capacities[self.links.len() - 1]
    }
}
