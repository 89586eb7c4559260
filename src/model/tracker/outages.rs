//! The figures of a plant of steady units, in which a cell depends only on which units are out.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::outage_memo::{Contributions, MOST_REMEMBERED_CELLS, OutageMemo};
use super::surrogate::Surrogate;
use crate::model::figures::Figures;
use crate::model::plant::Model;
use crate::model::structure::Workspace;
use crate::model::timeline::{Timeline, Timelines};
use crate::model::vectors::{BLOCK, LANES, Lanes, ZEROS, add_product};

const WORK_PER_CELL: usize = 15;

#[derive(Clone, Copy, Default)]
struct Cell {
    key: u64,
    contribution: Figures,
}

pub struct Outages<'a> {
    model: &'a Model,
    surrogate: &'a Surrogate,
    memo: &'a OutageMemo,
    /// The part of the memo that this tracker has met, which it can read without a lock.
    met: FxHashMap<u64, Contributions>,
    cells: Vec<Cell>,
    sum: Figures,
    /// What the last change replaced.
    saved: Vec<(usize, Cell)>,
    saved_sum: Figures,
    space: Workspace<LANES>,
}

impl<'a> Outages<'a> {
    pub fn new(
        model: &'a Model,
        surrogate: &'a Surrogate,
        memo: &'a OutageMemo,
        timelines: &Timelines,
    ) -> Self {
        let mut outages = Self {
            model,
            surrogate,
            memo,
            met: FxHashMap::default(),
            cells: vec![Cell::default(); surrogate.cells.count + 1],
            sum: Figures::default(),
            saved: Vec::new(),
            saved_sum: Figures::default(),
            space: Workspace::default(),
        };
        for timeline in timelines {
            outages.add_key(timeline, u64::wrapping_add);
        }
        for functional in &surrogate.functionals {
            outages.sum[functional.figure] = functional.constant;
        }
        for cell in 0..outages.cells.len() {
            outages.look_up(cell, timelines);
        }
        outages
    }

    pub fn figures(&self) -> Figures {
        self.sum
    }

    fn cells_of(&self, timeline: &Timeline) -> Range<usize> {
        self.surrogate.cells.within(timeline.last().outage())
    }

    fn add_key(&mut self, timeline: &Timeline, add: fn(u64, u64) -> u64) {
        let key = self.memo.keys[timeline.unit(&self.model.equipment)];
        for index in self.cells_of(timeline) {
            let cell = &mut self.cells[index];
            self.saved.push((index, *cell));
            cell.key = add(cell.key, key);
        }
    }

    /// Puts some timelines in the place of others, and returns the work that it took. `timelines`
    /// are all units', with the change made.
    pub fn change(
        &mut self,
        before: &[Timeline],
        after: &[Timeline],
        timelines: &Timelines,
    ) -> usize {
        self.saved.clear();
        self.saved_sum = self.sum;
        for (before, after) in before.iter().zip(after) {
            self.add_key(before, u64::wrapping_sub);
            self.add_key(after, u64::wrapping_add);
        }
        for index in 0..self.saved.len() {
            let (cell, earlier) = self.saved[index];
            if earlier.key != self.cells[cell].key {
                self.look_up(cell, timelines);
            }
        }
        WORK_PER_CELL * self.saved.len()
    }

    pub fn undo(&mut self) {
        for &(index, cell) in self.saved.iter().rev() {
            self.cells[index] = cell;
        }
        self.sum = self.saved_sum;
    }

    /// Brings a cell's contribution into line with its key.
    fn look_up(&mut self, cell: usize, timelines: &Timelines) {
        let key = self.cells[cell].key;
        let contribution = match self.met.get(&key) {
            Some(contributions) => contributions[cell],
            None => {
                if self.met.len() * self.cells.len() > MOST_REMEMBERED_CELLS {
                    self.met.clear();
                }
                let contributions = self.memo.get(key, || self.work_out(cell, timelines));
                self.met.entry(key).or_insert(contributions)[cell]
            }
        };
        self.sum = self.sum + (contribution - self.cells[cell].contribution);
        self.cells[cell].contribution = contribution;
    }

    /// The probability of every outcome in the plant, under the outages of one cell. Of like units
    /// it is always the first that are taken out, so that equal keys give equal rounding.
    fn probabilities(&self, cell: usize, timelines: &Timelines) -> Vec<Lanes> {
        let equipment = &self.model.equipment;
        let mut out: Vec<u64> = Vec::new();
        for (timeline, key) in timelines.iter().zip(&self.memo.keys) {
            if self.cells_of(timeline).contains(&cell) {
                out.push(*key);
            }
        }
        let mut blocks = self.model.unrepaired_probabilities();
        for (unit, key) in equipment.units.iter().zip(&self.memo.keys) {
            if let Some(place) = out.iter().position(|other| other == key) {
                out.swap_remove(place);
                blocks[unit.blocks.clone()].fill([0.0; BLOCK]);
                blocks[unit.blocks.start][0] = 1.0;
            }
        }
        blocks
            .as_flattened()
            .iter()
            .map(|probability| [*probability; LANES])
            .collect()
    }

    fn work_out(&mut self, cell: usize, timelines: &Timelines) -> Contributions {
        let plant = self.probabilities(cell, timelines);
        let cells = &self.surrogate.cells;
        let mut contributions: Vec<Figures> = vec![Figures::default(); self.cells.len()];
        for functional in &self.surrogate.functionals {
            let survival = functional.distribution.survival(&plant, &mut self.space);
            let by_row = functional.weights.chunks_exact(survival.len().max(1));
            for (weights, row) in by_row.zip(functional.rows.clone()) {
                let mut sums: Lanes = ZEROS;
                for (weight, probability) in weights.iter().zip(survival) {
                    add_product(&mut sums, weight, probability);
                }
                let first = (row * LANES).min(cells.count);
                for (contribution, sum) in contributions[first..].iter_mut().zip(sums) {
                    contribution[functional.figure] = sum;
                }
            }
        }
        contributions.into()
    }
}
