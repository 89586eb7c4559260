//! The probability that a bank of units meets the demand, as a reduced multi-valued decision diagram.
//!
//! A node asks for one unit's outcome, and has a child for each answer. Its value is
//!
//! ```text
//! value(node) = Σ over outcomes of P(outcome) × value(child),
//! value(met) = 1,   value(missed) = 0.
//! ```
//!
//! Levels of the generating function that have the same future share a node, so the diagram is far
//! smaller than the distribution.

use std::collections::HashMap;

use super::ugf::{Step, Ugf};
use crate::model::vectors::{BLOCK, Block};

/// The two terminal nodes.
const MISSED: u32 = 0;
const MET: u32 = 1;
const TERMINAL_VALUES: [f64; 2] = [0.0, 1.0];

/// The nodes that ask for one unit's outcome.
struct Layer {
    /// The blocks that the unit's outcomes take, and the first of them among the plant's.
    blocks: usize,
    first_block: usize,
    /// By node, then by block of outcomes: the nodes that follow.
    children: Vec<[u32; BLOCK]>,
}

pub struct DecisionDiagram {
    /// Last unit first, so that children come before their parents.
    layers: Vec<Layer>,
    root: usize,
    nodes: usize,
}

impl DecisionDiagram {
    /// The diagram for reaching the level `demand`, in ticks.
    pub(super) fn new(ugf: &Ugf, demand: i64) -> Self {
        let mut diagram = Self {
            layers: Vec::new(),
            root: 0,
            nodes: TERMINAL_VALUES.len(),
        };
        let verdict = |level: &i64| if *level >= demand { MET } else { MISSED };
        let mut node_of_level: Vec<u32> = ugf.levels.iter().map(verdict).collect();
        for step in ugf.steps.iter().rev() {
            node_of_level = diagram.add_layer(step, &node_of_level);
        }
        diagram.root = node_of_level[0] as usize;
        diagram
    }

    /// Given the node of each level after a step, returns the node of each level before it.
    fn add_layer(&mut self, step: &Step, nodes_after: &[u32]) -> Vec<u32> {
        let blocks = step.by_outcome().len().div_ceil(BLOCK);
        let mut children: Vec<[u32; BLOCK]> = Vec::new();
        let mut known: HashMap<Vec<u32>, u32> = HashMap::new();
        let mut nodes_before: Vec<u32> = Vec::new();
        for level in 0..step.levels_before {
            let row: Vec<u32> = step
                .by_outcome()
                .map(|targets| nodes_after[targets[level] as usize])
                .collect();
            // A question whose answers all lead to one node need not be asked.
            if row.iter().all(|child| *child == row[0]) {
                nodes_before.push(row[0]);
                continue;
            }
            let node = known.entry(row).or_insert_with_key(|row| {
                let child = |outcome: usize| row.get(outcome).copied().unwrap_or(MISSED);
                children.extend(
                    (0..blocks)
                        .map(|block| std::array::from_fn(|place| child(BLOCK * block + place))),
                );
                self.nodes += 1;
                self.nodes as u32 - 1
            });
            nodes_before.push(*node);
        }
        self.layers.push(Layer {
            first_block: step.first_block,
            blocks,
            children,
        });
        nodes_before
    }

    /// The number of nodes, as a measure of the work in [`Self::reliability`].
    pub fn size(&self) -> usize {
        self.nodes
    }

    /// The probability of meeting the demand, given the probabilities of all the plant's outcomes.
    /// `values` is working memory.
    pub fn reliability(&self, plant: &[Block], values: &mut Vec<f64>) -> f64 {
        if values.len() < self.nodes {
            values.resize(self.nodes, 0.0);
        }
        values[..TERMINAL_VALUES.len()].copy_from_slice(&TERMINAL_VALUES);
        let mut first_node = TERMINAL_VALUES.len();
        for layer in &self.layers {
            let outcomes = &plant[layer.first_block..][..layer.blocks];
            first_node = layer.evaluate(outcomes, values, first_node);
        }
        values[self.root].min(1.0)
    }
}

impl Layer {
    /// Sets the values of this layer's nodes, which are numbered from `node`. Returns the number
    /// of the next layer's first.
    #[inline(always)]
    fn evaluate(&self, outcomes: &[Block], values: &mut [f64], mut node: usize) -> usize {
        let expectation = |values: &[f64], probabilities: &Block, children: &[u32; BLOCK]| {
            let term = |outcome: usize| probabilities[outcome] * values[children[outcome] as usize];
            (term(0) + term(1)) + (term(2) + term(3))
        };
        // Nearly every unit has one block, and this loop is the hottest of a search.
        if let [probabilities] = outcomes {
            for children in &self.children {
                values[node] = expectation(values, probabilities, children);
                node += 1;
            }
            return node;
        }
        for children in self.children.chunks_exact(self.blocks) {
            let blocks = outcomes.iter().zip(children);
            values[node] = blocks
                .map(|(probabilities, children)| expectation(values, probabilities, children))
                .sum();
            node += 1;
        }
        node
    }
}
