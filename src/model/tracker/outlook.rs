//! What one series of jobs would lose at any dates, with all others as they are, at given prices.
//!
//! Every figure is linear in one unit's probabilities. With y\[o, c\] what outcome o loses in cell c over being
//! out, a unit that follows the course p from the time e and stops at s loses
//!
//! ```text
//! price of cost × cost(s − e)  +  Σ over e ≤ c < s of p[o, c − e] y[o, c].
//! ```
//!
//! A course is smooth, so between two marks p is taken at the middle, and y is summed ahead. That an outage
//! for other work stops the unit's clock is left out.

use super::Tracker;
use super::cells::Cells;
use super::losses::Losses;
use super::surrogate::Surrogate;
use crate::model::plant::Model;
use crate::model::schedule::Slot;
use crate::model::segment::Segment;
use crate::model::timeline::Timeline;
use crate::model::vectors::{BLOCK, Lanes, ZEROS, dot};
use crate::scenario::{ChoiceId, Figure, UnitId};

const WORK_PER_CELL: usize = 3;

/// A loss that accrues cell by cell.
pub struct Accrual<'a> {
    cells: &'a Cells,
    /// By each edge.
    sums: Vec<f64>,
}

impl<'a> Accrual<'a> {
    fn new(cells: &'a Cells, by_cell: &[f64]) -> Self {
        let mut sums: Vec<f64> = vec![0.0; cells.count + 2];
        let mut sum: f64 = 0.0;
        for (own, loss) in sums[1..].iter_mut().zip(&by_cell[..cells.count]) {
            sum += loss;
            *own = sum;
        }
        sums[cells.count + 1] = sum;
        Self { cells, sums }
    }

    #[inline(always)]
    fn until(&self, time: f64) -> f64 {
        interpolated(&self.sums, self.cells.position(time))
    }

    #[inline(always)]
    pub fn during(&self, slot: Slot) -> f64 {
        self.until(slot.end) - self.until(slot.start)
    }

    /// The length of a cell.
    pub fn resolution(&self) -> f64 {
        self.cells.width
    }
}

#[inline(always)]
fn interpolated(values: &[f64], position: f64) -> f64 {
    let edge = position as u32 as usize;
    values[edge] + (values[edge + 1] - values[edge]) * (position - edge as f64)
}

/// For one unit.
pub struct Outlook<'a> {
    model: &'a Model,
    surrogate: &'a Surrogate,
    unit: UnitId,
    prices: Losses,
    /// y, by outcome from the second.
    yields: Vec<Accrual<'a>>,
    /// The reliability given each outcome at the end. Empty if that has no price.
    reliabilities: Vec<f64>,
    /// By choice from that of leaving it: the loss for the capacity that its subsystem then lacks.
    lacking: Vec<f64>,
    /// The marks in cells, and by mark and outcome, y until each.
    marks: Vec<f64>,
    marked: Vec<f64>,
}

impl<'a> Tracker<'a> {
    /// `taken_out` are the times at which other work has the unit out.
    pub fn outlook(
        &mut self,
        unit: UnitId,
        taken_out: impl Iterator<Item = Slot>,
        prices: Losses,
    ) -> Outlook<'a> {
        let Self {
            model, surrogate, ..
        } = *self;
        let (layout, cells) = (&model.equipment.units[unit], &surrogate.cells);
        let mut by_cell: Vec<f64> = vec![0.0; (layout.outcomes.len() - 1) * cells.padded()];
        let (mut given, mut reliabilities): (Vec<f64>, Vec<f64>) =
            (Vec::new(), vec![0.0; BLOCK * layout.blocks.len()]);
        self.work += self
            .subsystems
            .write_conditionals(unit, &mut reliabilities)
            .unwrap_or(0)
            + self.sums.catch_up();
        if let Some(products) = self.sums.products() {
            self.work += products.measure_yields(layout.bank);
            for (index, functional) in surrogate.functionals.iter().enumerate() {
                products.write_yields(
                    index,
                    unit,
                    if functional.figure.is_over_time() {
                        &mut given
                    } else {
                        &mut reliabilities
                    },
                );
                let price = prices.of_gain(functional.figure);
                by_cell
                    .iter_mut()
                    .zip(given.drain(..))
                    .for_each(|(sum, own)| *sum += price * own);
            }
        }
        for slot in taken_out {
            for own in by_cell.chunks_exact_mut(cells.padded()) {
                own[cells.within(slot.start..slot.end)].fill(0.0);
            }
        }
        self.work += WORK_PER_CELL * by_cell.len();
        let lacking = |choice: ChoiceId| {
            let choice_of = |other: UnitId| {
                if other == unit {
                    choice
                } else {
                    self.timelines[other].last().choice
                }
            };
            prices.missing_capacity
                * self
                    .subsystems
                    .missing_capacity(layout.subsystem, &choice_of)
        };
        Outlook {
            lacking: std::iter::once(layout.leave)
                .chain(layout.repairs.iter().copied())
                .map(lacking)
                .collect(),
            yields: by_cell
                .chunks_exact(cells.padded())
                .map(|own| Accrual::new(cells, own))
                .collect(),
            reliabilities: if prices[Figure::Reliability] > 0.0 {
                reliabilities
            } else {
                Vec::new()
            },
            marks: Vec::new(),
            marked: Vec::new(),
            model,
            surrogate,
            unit,
            prices,
        }
    }

    /// What it loses to take some units out, while others are out anyway. Meanwhile they cost nothing, which is taken
    /// to save their mean cost.
    pub fn outage(
        &mut self,
        out_anyway: &[UnitId],
        units: &[UnitId],
        prices: Losses,
    ) -> Accrual<'a> {
        let cells = &self.surrogate.cells;
        let mut by_cell: Vec<Lanes> = vec![ZEROS; cells.rows.len()];
        let mut all: Vec<UnitId> = out_anyway.to_vec();
        all.extend(units.iter().filter(|unit| !out_anyway.contains(unit)));
        self.add_losses_without(out_anyway, prices * -1.0, &mut by_cell);
        self.add_losses_without(&all, prices, &mut by_cell);
        self.work += WORK_PER_CELL * cells.count;
        let costs = all[out_anyway.len()..]
            .iter()
            .map(|unit| self.timelines[*unit].operating_cost(&self.model.equipment));
        let saving = prices[Figure::Cost] * costs.sum::<f64>() / cells.count as f64;
        by_cell
            .as_flattened_mut()
            .iter_mut()
            .for_each(|loss| *loss -= saving);
        Accrual::new(cells, by_cell.as_flattened())
    }

    fn add_losses_without(&mut self, units: &[UnitId], prices: Losses, by_cell: &mut [Lanes]) {
        let equipment = &self.model.equipment;
        let out = |unit: &UnitId| {
            Timeline::of(
                equipment,
                *unit,
                &[Segment::taken_out(
                    equipment.leave(*unit),
                    0.0,
                    equipment.horizon,
                )],
            )
        };
        self.work +=
            self.sums.catch_up() + self.sums.change(&Vec::from_iter(units.iter().map(out)));
        if let Some(products) = self.sums.products() {
            products.add_losses(prices, by_cell);
        }
        self.sums.undo();
    }
}

impl Outlook<'_> {
    /// Sets the times at which the unit might stop. They rise, and the last is the end of the mission.
    pub fn mark(&mut self, times: &[f64]) {
        self.marks = times
            .iter()
            .map(|time| time / self.surrogate.cells.width)
            .collect();
        self.marked = times
            .iter()
            .flat_map(|time| self.yields.iter().map(|own| own.until(*time)))
            .collect();
    }

    /// About what it loses by being out, after a choice.
    #[inline]
    pub fn outage(&self, choice: ChoiceId, slot: Slot) -> f64 {
        let equipment = &self.model.equipment;
        let outcomes = &equipment.units[self.unit].outcomes;
        let best = outcomes.partition_point(|outcome| {
            *outcome < equipment.description(self.unit).capacity[equipment.choices[choice].state]
        });
        best.checked_sub(1)
            .map_or(0.0, |outcome| -self.yields[outcome].during(slot))
    }

    /// How much older than at its inspection a choice leaves it, if it had served for some time.
    pub fn served(&self, choice: ChoiceId, served: f64) -> f64 {
        self.model.equipment.served_after(choice, served, 0.0)
    }

    /// What it loses by running from a time after a choice, until each mark from the `first` on.
    #[inline(always)]
    pub fn run(
        &self,
        choice: ChoiceId,
        served: f64,
        from: f64,
        first: usize,
    ) -> impl Iterator<Item = f64> + '_ {
        let Surrogate { cells, courses, .. } = self.surrogate;
        let (mixture, count) = (
            courses.mixture(self.model, cells, choice, served),
            self.yields.len(),
        );
        let origin = (from / cells.width).min(self.marks[first]);
        let lacking = self.lacking_after(choice) / cells.count as f64;
        let (mut sum, mut since) = (0.0, origin);
        (first..self.marks.len()).map(
            #[inline(always)]
            move |mark| {
                let until = self.marks[mark];
                let middle =
                    (((since + until) * 0.5 - origin) as u32 as usize).min(cells.count - 1);
                for outcome in 0..count {
                    let before = if mark == first {
                        self.yields[outcome].until(from)
                    } else {
                        self.marked[(mark - 1) * count + outcome]
                    };
                    let [probability] = mixture.of(
                        #[inline(always)]
                        |table| [table.probability(cells, outcome + 1, middle)],
                    );
                    sum += probability * (self.marked[mark * count + outcome] - before);
                }
                since = until;
                let [cost] = mixture.of(
                    #[inline(always)]
                    |table| [interpolated(&table.costs, until - origin)],
                );
                sum + self.prices[Figure::Cost] * cost + lacking * (until - origin)
            },
        )
    }

    #[inline]
    fn lacking_after(&self, choice: ChoiceId) -> f64 {
        self.lacking[choice.index() - self.model.equipment.leave(self.unit).index()]
    }

    /// What it loses at the end of the mission, if it runs until then.
    pub fn at_end(&self, choice: ChoiceId, served: f64, from: f64) -> f64 {
        if self.reliabilities.is_empty() {
            return self.lacking_after(choice);
        }
        let mixture =
            self.surrogate
                .courses
                .mixture(self.model, &self.surrogate.cells, choice, served);
        let running_time = (self.model.equipment.horizon - from).max(0.0);
        let (given, _) = self.reliabilities.as_chunks::<BLOCK>();
        let of_block = |block: usize| {
            dot(
                &[mixture.of(|table| table.curve.block(running_time, block))],
                &given[block..=block],
            )
        };
        self.lacking_after(choice)
            + self.prices[Figure::Reliability] * Losses::risk((0..given.len()).map(of_block).sum())
    }
}
