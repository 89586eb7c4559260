//! The plant's survival function in every cell, as a binary tree of products over its subsystems.
//!
//! A change recomputes the leaves that it touches and their ancestors, from its first row on. The
//! tree needs no division, so a subsystem that carries nothing does no harm.

use std::ops::Range;

use super::Surrogate;
use super::courses::Course;
use super::functional::Functional;
use crate::model::equipment::SubsystemId;
use crate::model::figures::Figures;
use crate::model::plant::Model;
use crate::model::structure::Workspace;
use crate::model::timeline::{Timeline, Timelines};
use crate::model::vectors::{BLOCK, LANES, Lanes, ZEROS, add_product, product, vectorised};
use crate::scenario::UnitId;
use crate::support::halt::{Halt, Halted, poll};

/// The work of one unit's probabilities in one row, and of one product of lanes.
pub const WORK_PER_ROW: usize = 20;
const WORK_PER_PRODUCT: usize = 2;
const ROOT: usize = 1;

/// One figure's tree. Node i is the product of nodes 2i and 2i + 1, and the leaves come last.
struct Tree<'a> {
    functional: &'a Functional,
    /// By node, then by row, then by level.
    nodes: Vec<Lanes>,
    /// What the last change overwrote, end to end.
    saved: Vec<Lanes>,
    /// The figure given each outcome of each unit: laid out like the probabilities, and filled in
    /// on request.
    yields: Vec<Lanes>,
}

impl Tree<'_> {
    /// Where a node's values stand, from a row on.
    #[inline(always)]
    fn places(&self, node: usize, first_row: usize) -> Range<usize> {
        let size = self.functional.weights.len();
        let rows = &self.functional.rows;
        let skipped =
            (first_row.clamp(rows.start, rows.end) - rows.start) * self.functional.levels();
        node * size + skipped..(node + 1) * size
    }

    #[inline(always)]
    fn multiply(&mut self, node: usize, first_row: usize) {
        let [own, left, right] =
            [node, 2 * node, 2 * node + 1].map(|node| self.places(node, first_row));
        let (parents, children) = self.nodes.split_at_mut(left.start);
        let factors = children.iter().zip(&children[right.start - left.start..]);
        for (value, (left, right)) in parents[own].iter_mut().zip(factors) {
            *value = product(left, right);
        }
    }

    #[inline(always)]
    fn value(&self) -> f64 {
        let mut sum = ZEROS;
        for (survival, weights) in self.nodes[self.places(ROOT, 0)]
            .iter()
            .zip(&self.functional.weights)
        {
            add_product(&mut sum, survival, weights);
        }
        self.functional.constant + sum.iter().sum::<f64>()
    }
}

pub struct Products<'a> {
    model: &'a Model,
    surrogate: &'a Surrogate,
    /// By row, then by outcome over the whole plant.
    probabilities: Vec<Lanes>,
    /// The outcomes in a row.
    outcomes: usize,
    /// The rows that any figure has weights in.
    pub rows: usize,
    trees: Vec<Tree<'a>>,
    /// Of the last change: its first row, its units and their probabilities before it, and its nodes
    /// with children before parents.
    first_row: usize,
    changed_units: Vec<UnitId>,
    saved: Vec<Lanes>,
    changed_nodes: Vec<usize>,
    is_changed: Vec<bool>,
    scratch: Vec<Lanes>,
    space: Workspace,
}

impl<'a> Products<'a> {
    pub fn new(
        model: &'a Model,
        surrogate: &'a Surrogate,
        timelines: &Timelines,
        halt: Halt,
    ) -> Result<Self, Halted> {
        let outcomes = model.equipment.blocks() * BLOCK;
        let nodes = 2 * model.equipment.subsystems.len();
        let rows = surrogate
            .functionals
            .iter()
            .map(|functional| functional.rows.end)
            .max()
            .unwrap_or(0);
        let tree = |functional: &'a Functional| Tree {
            functional,
            nodes: vec![ZEROS; nodes * functional.weights.len()],
            saved: Vec::new(),
            yields: Vec::new(),
        };
        let mut products = Self {
            model,
            surrogate,
            probabilities: vec![ZEROS; rows * outcomes],
            outcomes,
            rows,
            trees: surrogate.functionals.iter().map(tree).collect(),
            first_row: 0,
            changed_units: Vec::new(),
            saved: Vec::new(),
            changed_nodes: Vec::new(),
            is_changed: vec![false; nodes],
            scratch: Vec::new(),
            space: Workspace::default(),
        };
        for &timeline in timelines {
            poll(halt)?;
            vectorised(
                #[inline(always)]
                || products.write_unit(timeline),
            );
        }
        for node in (ROOT..nodes).rev() {
            poll(halt)?;
            vectorised(
                #[inline(always)]
                || products.recompute(node),
            );
        }
        Ok(products)
    }

    pub fn figures(&self) -> Figures {
        let mut figures = Figures::default();
        for tree in &self.trees {
            figures[tree.functional.figure] = tree.value();
        }
        figures
    }

    /// Where a unit's outcomes stand in a row.
    #[inline(always)]
    fn places(&self, unit: UnitId, row: usize) -> Range<usize> {
        let blocks = &self.model.equipment.units[unit].blocks;
        let first = row * self.outcomes;
        first + blocks.start * BLOCK..first + blocks.end * BLOCK
    }

    fn leaf(&self, subsystem: SubsystemId) -> usize {
        self.model.equipment.subsystems.len() + subsystem.index()
    }

    fn changed_rows(&self) -> Range<usize> {
        self.first_row..self.rows
    }

    #[inline(always)]
    fn write_unit(&mut self, timeline: Timeline) {
        let equipment = &self.model.equipment;
        let course = self
            .surrogate
            .courses
            .of(self.model, &self.surrogate.cells, timeline);
        for row in self.changed_rows() {
            let places = self.places(equipment.unit_of(timeline.choice), row);
            write_row(
                self.model,
                self.surrogate,
                timeline,
                &course,
                row,
                &mut self.probabilities[places],
            );
        }
    }

    /// Returns the work that it took.
    #[inline(always)]
    fn recompute(&mut self, node: usize) -> usize {
        let subsystem = node
            .checked_sub(self.model.equipment.subsystems.len())
            .map(SubsystemId::new);
        let mut products = 0;
        for tree in &mut self.trees {
            let places = tree.places(node, self.first_row);
            products += places.len();
            let Some(subsystem) = subsystem else {
                tree.multiply(node, self.first_row);
                continue;
            };
            let Functional {
                distribution, rows, ..
            } = tree.functional;
            let by_row = tree.nodes[places].chunks_exact_mut(distribution.levels.len().max(1));
            for (survival, row) in by_row.zip(self.first_row.max(rows.start)..) {
                let plant = &self.probabilities[row * self.outcomes..][..self.outcomes];
                distribution.subsystem_survival(subsystem, plant, survival, &mut self.space);
                products += distribution.subsystem_size(subsystem);
            }
        }
        WORK_PER_PRODUCT * products
    }

    /// Puts some timelines in the place of others, and returns the work that it took.
    pub fn change(&mut self, before: &[Timeline], after: &[Timeline]) -> usize {
        let equipment = &self.model.equipment;
        // Until its outage, a unit runs as if it were left alone.
        let repaired = before
            .iter()
            .chain(after)
            .filter(|timeline| equipment.is_repair(timeline.choice));
        let first_time = repaired
            .map(|timeline| timeline.outage().start)
            .fold(f64::MAX, f64::min);
        self.first_row = self.surrogate.cells.row_at(first_time);
        self.list_changes(after);
        self.save();
        vectorised(
            #[inline(always)]
            || {
                let mut work = WORK_PER_ROW * self.changed_rows().len() * after.len();
                for &timeline in after {
                    self.write_unit(timeline);
                }
                for index in 0..self.changed_nodes.len() {
                    work += self.recompute(self.changed_nodes[index]);
                }
                work
            },
        )
    }

    fn list_changes(&mut self, timelines: &[Timeline]) {
        let equipment = &self.model.equipment;
        self.changed_units.clear();
        for node in self.changed_nodes.drain(..) {
            self.is_changed[node] = false;
        }
        for timeline in timelines {
            self.changed_units.push(equipment.unit_of(timeline.choice));
            let mut node = self.leaf(equipment.subsystem_of(timeline.choice));
            while node >= ROOT && !self.is_changed[node] {
                self.is_changed[node] = true;
                self.changed_nodes.push(node);
                node /= 2;
            }
        }
        self.changed_nodes
            .sort_unstable_by(|first, second| second.cmp(first));
    }

    fn save(&mut self) {
        self.saved.clear();
        for &unit in &self.changed_units {
            for row in self.changed_rows() {
                let places = self.places(unit, row);
                self.saved.extend_from_slice(&self.probabilities[places]);
            }
        }
        for tree in &mut self.trees {
            tree.saved.clear();
            for &node in &self.changed_nodes {
                let places = tree.places(node, self.first_row);
                tree.saved.extend_from_slice(&tree.nodes[places]);
            }
        }
    }

    pub fn undo(&mut self) {
        let restore = |values: &mut [Lanes], saved: &mut &[Lanes]| {
            let (own, rest) = saved.split_at(values.len());
            values.copy_from_slice(own);
            *saved = rest;
        };
        let mut saved = self.saved.as_slice();
        for &unit in &self.changed_units {
            for row in self.changed_rows() {
                let places = self.places(unit, row);
                restore(&mut self.probabilities[places], &mut saved);
            }
        }
        for tree in &mut self.trees {
            let mut saved = tree.saved.as_slice();
            for &node in &self.changed_nodes {
                let places = tree.places(node, self.first_row);
                restore(&mut tree.nodes[places], &mut saved);
            }
        }
    }

    /// Works out each figure given each outcome of each of a subsystem's units, with all other
    /// units as they are. Returns the work that it took.
    pub fn measure_yields(&mut self, subsystem: SubsystemId) -> usize {
        /// The backward pass takes twice the work of the forward one.
        const PASSES: usize = 3;

        let leaf = self.leaf(subsystem);
        let mut products = 0;
        for tree in &mut self.trees {
            let Functional {
                distribution,
                rows,
                weights,
                ..
            } = tree.functional;
            tree.yields.resize(rows.len() * self.outcomes, ZEROS);
            // The weights, times the survival function of all other subsystems.
            let worth = &mut self.scratch;
            worth.clone_from(weights);
            let mut node = leaf;
            while node > ROOT {
                for (value, sibling) in worth.iter_mut().zip(&tree.nodes[tree.places(node ^ 1, 0)])
                {
                    *value = product(value, sibling);
                }
                products += worth.len();
                node /= 2;
            }
            let by_row = worth.chunks_exact(distribution.levels.len().max(1));
            for ((worth, yields), row) in by_row
                .zip(tree.yields.chunks_exact_mut(self.outcomes))
                .zip(rows.clone())
            {
                let plant = &self.probabilities[row * self.outcomes..][..self.outcomes];
                vectorised(
                    #[inline(always)]
                    || {
                        distribution.subsystem_conditional(
                            subsystem,
                            plant,
                            worth,
                            yields,
                            &mut self.space,
                        )
                    },
                );
                products += PASSES * distribution.subsystem_size(subsystem);
            }
        }
        WORK_PER_PRODUCT * products
    }

    /// The figures with one timeline in its unit's place, by the yields last measured. They leave
    /// out a constant, so only differences between timelines of one unit have a meaning.
    pub fn rate(&mut self, timeline: Timeline) -> Figures {
        let equipment = &self.model.equipment;
        let first_row = self.places(equipment.unit_of(timeline.choice), 0);
        self.scratch.resize(first_row.len(), ZEROS);
        let mut figures = Figures::default();
        vectorised(
            #[inline(always)]
            || {
                let course = self
                    .surrogate
                    .courses
                    .of(self.model, &self.surrogate.cells, timeline);
                for row in 0..self.rows {
                    write_row(
                        self.model,
                        self.surrogate,
                        timeline,
                        &course,
                        row,
                        &mut self.scratch,
                    );
                    for tree in self
                        .trees
                        .iter()
                        .filter(|tree| tree.functional.rows.contains(&row))
                    {
                        let yields =
                            &tree.yields[(row - tree.functional.rows.start) * self.outcomes..];
                        let mut sum = ZEROS;
                        for (probability, given) in
                            self.scratch.iter().zip(&yields[first_row.clone()])
                        {
                            add_product(&mut sum, probability, given);
                        }
                        figures[tree.functional.figure] += sum.iter().sum::<f64>();
                    }
                }
            },
        );
        figures
    }
}

/// Writes a unit's probabilities in a row of cells, or at the last instant.
#[inline(always)]
fn write_row(
    model: &Model,
    surrogate: &Surrogate,
    timeline: Timeline,
    course: &Course,
    row: usize,
    own: &mut [Lanes],
) {
    if row < surrogate.cells.last_row() {
        return course.write(row, own);
    }
    let equipment = &model.equipment;
    let (blocks, _) = own.as_chunks_mut::<BLOCK>();
    for (block, outcomes) in blocks.iter_mut().enumerate() {
        let probabilities = timeline.running_block(equipment, equipment.horizon, block);
        *outcomes = probabilities.map(|probability| [probability; LANES]);
    }
}
