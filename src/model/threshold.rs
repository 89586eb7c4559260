//! The chance that a subsystem meets the demand, as a decision diagram. Partial sums with the
//! same future share a node, so it is far smaller than the distribution.

use std::collections::HashMap;
use std::ops::Range;

use super::curve::Block;
use super::sums::Sums;
use crate::scenario::limits;

const MISSED: u32 = 0;
const MET: u32 = 1;

/// The nodes that ask for one unit's outcome.
struct Layer {
    first_block: usize,
    blocks: usize,
    /// By node, then by block of outcomes: the node that follows.
    children: Vec<[u32; 4]>,
}

pub struct Threshold {
    /// Last unit first, so that children come before their parents.
    layers: Vec<Layer>,
    root: usize,
    nodes: usize,
}

impl Threshold {
    pub fn new(sums: &Sums, demand: i64) -> Self {
        let verdict = |level: &i64| if *level >= demand { MET } else { MISSED };
        let mut node_at: Vec<u32> = sums.levels.iter().map(verdict).collect();
        let mut layers = Vec::new();
        let mut nodes = 2;
        for stage in sums.stages.iter().rev() {
            let blocks = stage.outcomes().len().div_ceil(4);
            let mut children: Vec<[u32; 4]> = Vec::new();
            let mut known: HashMap<Vec<u32>, u32> = HashMap::new();
            let mut node_for = |level: usize| {
                let row: Vec<u32> = stage.outcomes().map(|to| node_at[to[level] as usize]).collect();
                if row.iter().all(|child| *child == row[0]) {
                    return row[0];
                }
                *known.entry(row).or_insert_with_key(|row| {
                    let child = |outcome: usize| row.get(outcome).copied().unwrap_or(MISSED);
                    children.extend((0..blocks).map(|b| std::array::from_fn(|i| child(4 * b + i))));
                    nodes += 1;
                    nodes - 1
                })
            };
            node_at = (0..stage.levels_before).map(&mut node_for).collect();
            layers.push(Layer { first_block: stage.first_outcome / 4, blocks, children });
        }
        Self { layers, root: node_at[0] as usize, nodes: nodes as usize }
    }

    /// A measure of the work in [`Self::chance`].
    pub fn size(&self) -> usize {
        self.nodes
    }

    /// The chance if the unit whose odds stand in `blocks` were certain of an outcome.
    pub fn given(&self, odds: &mut [Block], blocks: Range<usize>, outcome: usize, values: &mut Vec<f64>) -> f64 {
        let mut kept = [[0.0; 4]; (limits::STATES + 1).div_ceil(4)];
        let kept = &mut kept[..blocks.len()];
        kept.as_flattened_mut()[outcome] = 1.0;
        kept.swap_with_slice(&mut odds[blocks.clone()]);
        let chance = self.chance(odds, values);
        odds[blocks].copy_from_slice(kept);
        chance
    }

    /// The chance under the odds of all the plant's outcomes. `values` is working memory.
    pub fn chance(&self, odds: &[Block], values: &mut Vec<f64>) -> f64 {
        if values.len() < self.nodes {
            values.resize(self.nodes, 0.0);
        }
        values[..2].copy_from_slice(&[0.0, 1.0]);
        let mut next = 2;
        for layer in &self.layers {
            let odds = &odds[layer.first_block..][..layer.blocks];
            let weigh = |values: &[f64], p: &Block, to: &[u32; 4]| {
                let term = |i: usize| p[i] * values[to[i] as usize];
                (term(0) + term(1)) + (term(2) + term(3))
            };
            if let [odds] = odds {
                for children in &layer.children {
                    values[next] = weigh(values, odds, children);
                    next += 1;
                }
                continue;
            }
            for children in layer.children.chunks_exact(layer.blocks) {
                values[next] = odds.iter().zip(children).map(|(p, to)| weigh(values, p, to)).sum();
                next += 1;
            }
        }
        values[self.root].min(1.0)
    }
}
