//! Every unit's probabilities in every cell, and above them a [`Tree`] for each figure.

use std::ops::Range;

use super::layout::Layout;
use super::losses::Losses;
use super::surrogate::Surrogate;
use super::tree::{Rows, Tree, restore};
use crate::model::equipment::{BankId, UnitLayout};
use crate::model::figures::Figures;
use crate::model::plant::Model;
use crate::model::timeline::{Timeline, Timelines};
use crate::model::vectors::{BLOCK, LANES, Lanes, ZEROS, difference, refill, vectorised};
use crate::scenario::{Figure, UnitId};
use crate::support::halt::{Halt, Halted, poll};

/// The work of one unit's probabilities in one row, and of one product of lanes.
const WORK_PER_ROW: usize = 20;
const WORK_PER_PRODUCT: usize = 2;

pub struct Products<'a> {
    model: &'a Model,
    surrogate: &'a Surrogate,

    probabilities: Vec<Lanes>,
    layout: Layout,
    /// The rows that any figure has weights in.
    rows: usize,
    trees: Vec<Tree<'a>>,
    /// Of the last change: its rows, its units, and their probabilities before it.
    changed_rows: Range<usize>,
    changed_units: Vec<UnitId>,
    saved: Vec<Lanes>,
}

impl<'a> Products<'a> {
    pub fn new(
        model: &'a Model,
        surrogate: &'a Surrogate,
        timelines: &Timelines,
        halt: Halt,
    ) -> Result<Self, Halted> {
        let layout = Layout::of(&model.equipment);
        let rows = surrogate
            .functionals
            .iter()
            .map(|functional| functional.rows.end)
            .max()
            .unwrap_or(0);
        let mut products = Self {
            model,
            surrogate,
            probabilities: vec![ZEROS; rows * layout.outcomes],
            layout,
            rows,
            trees: surrogate.functionals.iter().map(Tree::new).collect(),
            changed_rows: 0..rows,
            changed_units: Vec::new(),
            saved: Vec::new(),
        };
        for timeline in timelines {
            poll(halt)?;
            vectorised(
                #[inline(always)]
                || products.write_unit(timeline),
            );
        }
        let plant = Rows {
            probabilities: &products.probabilities,
            layout: &products.layout,
            count: rows,
        };
        for tree in &mut products.trees {
            for gate in tree.functional.distribution.network.gates.keys() {
                poll(halt)?;
                vectorised(
                    #[inline(always)]
                    || tree.recompute(gate, plant),
                );
            }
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
        self.places_among(unit, row, self.rows)
    }

    #[inline(always)]
    fn places_among(&self, unit: UnitId, row: usize, rows: usize) -> Range<usize> {
        let UnitLayout { bank, blocks, .. } = &self.model.equipment.units[unit];
        let first = self.layout.offset(*bank, row, rows);
        first + blocks.start * BLOCK..first + blocks.end * BLOCK
    }

    #[inline(always)]
    fn write_unit(&mut self, timeline: &Timeline) {
        let equipment = &self.model.equipment;
        let course = self
            .surrogate
            .courses
            .of(self.model, &self.surrogate.cells, timeline);
        let mut rows = self.changed_rows.clone();
        if let Timeline::Several(_) = timeline {
            let (cells, first) = (
                &self.surrogate.cells,
                self.places(timeline.unit(equipment), 0).start,
            );
            let of_cells = rows.start..rows.end.min(cells.last_row());
            self.surrogate.courses.write_several(
                self.model,
                cells,
                timeline,
                of_cells,
                &mut self.probabilities[first..],
                self.layout
                    .stride(equipment.units[timeline.unit(equipment)].bank),
            );
            rows.start = cells.last_row();
        }
        for row in rows {
            let places = self.places(timeline.unit(equipment), row);
            course.write(row, &mut self.probabilities[places]);
        }
    }

    /// Puts some timelines in the place of others, and returns the work that it took.
    pub fn change(&mut self, before: &[Timeline], after: &[Timeline]) -> usize {
        let equipment = &self.model.equipment;
        let differences = before
            .iter()
            .zip(after)
            .map(|(before, after)| before.difference(after, equipment));
        let times = differences.fold(f64::MAX..0.0, |all, own| {
            all.start.min(own.start)..all.end.max(own.end)
        });
        let rows = self.surrogate.cells.rows_during(times);
        self.changed_rows =
            rows.start.min(self.rows)..rows.end.clamp(rows.start.min(self.rows), self.rows);
        self.changed_units.clear();
        self.changed_units
            .extend(after.iter().map(|timeline| timeline.unit(equipment)));
        self.save();
        vectorised(
            #[inline(always)]
            || {
                let mut work = WORK_PER_ROW * self.changed_rows.len() * after.len();
                for timeline in after {
                    self.write_unit(timeline);
                }
                let plant = Rows {
                    probabilities: &self.probabilities,
                    layout: &self.layout,
                    count: self.rows,
                };
                for tree in &mut self.trees {
                    let banks = self
                        .changed_units
                        .iter()
                        .map(|unit| equipment.units[*unit].bank);
                    work += WORK_PER_PRODUCT * tree.change(banks, &self.changed_rows, plant);
                }
                work
            },
        )
    }

    fn save(&mut self) {
        self.saved.clear();
        for &unit in &self.changed_units {
            for row in self.changed_rows.clone() {
                let places = self.places(unit, row);
                self.saved.extend_from_slice(&self.probabilities[places]);
            }
        }
    }

    pub fn undo(&mut self) {
        let mut saved = self.saved.as_slice();
        for &unit in &self.changed_units {
            for row in self.changed_rows.clone() {
                let places = self.places(unit, row);
                restore(&mut self.probabilities[places], &mut saved);
            }
        }
        for tree in &mut self.trees {
            tree.undo();
        }
    }

    /// Adds what each cell loses of the figures over time, at some prices and but for a constant.
    pub fn add_losses(&self, prices: Losses, cells: &mut [Lanes]) {
        for tree in self
            .trees
            .iter()
            .filter(|tree| tree.functional.figure.is_over_time())
        {
            vectorised(
                #[inline(always)]
                || tree.add_by_cell(prices.of_gain(tree.functional.figure), cells),
            );
        }
    }

    /// Works out each figure given each outcome of each of a bank's units, with all other units as
    /// they are. Returns the work that it took.
    pub fn measure_yields(&mut self, bank: BankId) -> usize {
        let plant = Rows {
            probabilities: &self.probabilities,
            layout: &self.layout,
            count: self.rows,
        };
        let mut products = 0;
        for tree in &mut self.trees {
            products += vectorised(
                #[inline(always)]
                || tree.measure_yields(bank, plant),
            );
        }
        WORK_PER_PRODUCT * products
    }

    /// Writes what one figure yields for a unit, as last measured. For reliability that is its value given
    /// each outcome. For the others it is what each outcome from the second adds to the first, cell by cell.
    pub fn write_yields(&self, functional: usize, unit: UnitId, yields: &mut Vec<f64>) {
        let tree = &self.trees[functional];
        let rows = tree.functional.rows.clone();
        let of_row =
            |row: usize| &tree.yields[self.places_among(unit, row - rows.start, rows.len())];
        let outcomes = self.model.equipment.units[unit].outcomes.len();
        if tree.functional.figure == Figure::Reliability {
            let given = &of_row(rows.start)[..outcomes];
            let present = &self.probabilities[self.places(unit, rows.start)];
            let own: f64 = given
                .iter()
                .zip(present)
                .map(|(given, present)| given[0] * present[0])
                .sum();
            let of_others = tree.value() - own;
            yields.clear();
            yields.extend(given.iter().map(|given| given[0] + of_others));
            return yields.resize(present.len(), 0.0);
        }
        let padded = self.surrogate.cells.padded();
        refill(yields, (outcomes - 1) * padded, 0.0);
        for row in rows.clone() {
            let given = of_row(row);
            for (own, outcome) in yields.chunks_exact_mut(padded).zip(&given[1..]) {
                own[row * LANES..][..LANES].copy_from_slice(&difference(outcome, &given[0]));
            }
        }
    }
}
