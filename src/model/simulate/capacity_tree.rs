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
    /// The capacity at each node while every unit is out. A demand of its own counts as a negative one.
    standstill: Vec<f64>,
}

impl CapacityTree {
    pub fn new(diagram: &Node, units: usize) -> Self {
        let mut tree = Self {
            links: Vec::new(),
            leaves: ti_vec![0; units],
            standstill: Vec::new(),
        };
        tree.add(diagram);
        tree
    }

    /// Adds a node of the diagram, and returns its index.
    fn add(&mut self, node: &Node) -> usize {
        match node {
            Node::Bank(units) => self.add_group(Arrangement::Parallel, units, &|tree, unit| {
                tree.leaves[*unit] = tree.add_node(0.0);
                tree.leaves[*unit]
            }),
            Node::Group(arrangement, members) => self.add_group(*arrangement, members, &Self::add),
            Node::Surplus { plant, demand } => {
                let plant = self.add(plant);
                let demand = self.add_node(-demand);
                self.join(Arrangement::Parallel, plant, demand)
            }
        }
    }

    fn add_node(&mut self, capacity: f64) -> usize {
        self.links.push(None);
        self.standstill.push(capacity);
        self.links.len() - 1
    }

    fn add_group<T>(
        &mut self,
        arrangement: Arrangement,
        members: &[T],
        add: &dyn Fn(&mut Self, &T) -> usize,
    ) -> usize {
        if let [only] = members {
            return add(self, only);
        }
        let (first_half, second_half) = members.split_at(members.len() / 2);
        let first = self.add_group(arrangement, first_half, add);
        let second = self.add_group(arrangement, second_half, add);
        self.join(arrangement, first, second)
    }

    fn join(&mut self, arrangement: Arrangement, first: usize, second: usize) -> usize {
        let parent = self.add_node(0.0);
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

    pub fn standstill(&self) -> Vec<f64> {
        self.standstill.clone()
    }

    pub fn set(&self, capacities: &mut [f64], unit: UnitId, capacity: f64) {
        let mut node = self.leaves[unit];
        let mut capacity = capacity;
        capacities[node] = capacity;
        while let Some(link) = self.links[node] {
            let together = link.arrangement.combine(capacity, capacities[link.sibling]);
            capacity = if together > 0.0 { together } else { 0.0 };
            capacities[link.parent] = capacity;
            node = link.parent;
        }
    }

    pub fn plant_capacity(&self, capacities: &[f64]) -> f64 {
        capacities[self.links.len() - 1]
    }
}
