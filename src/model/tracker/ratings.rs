//! What each choice would do at each time, with all other units as they are.
//!
//! Every figure is linear in one unit's probabilities. So its values for each certain outcome of a
//! unit rate all that unit's choices. With g[o, c] what outcome o yields in cell c over being out,
//! a unit that stops at the edge s and connects at the edge e adds
//!
//! ```text
//! Σ over c < s of unrepaired[o, c] g[o, c]  +  Σ over c ≥ e of repaired[o, c − e] g[o, c]
//! ```
//!
//! to a figure over time. Its cost parts in the same way, and its risk depends on e alone. So one
//! table for s and one for e, interpolated between knots, rate an outage of any length.

use typed_index_collections::{TiVec, ti_vec};

use super::losses::Losses;
use super::subsystems::Subsystems;
use super::sums::Sums;
use super::surrogate::Surrogate;
use crate::model::equipment::{BankId, SubsystemId};
use crate::model::plant::Model;
use crate::model::segment::Segment;
use crate::model::timeline::Timelines;
use crate::model::vectors::{BLOCK, LANES, dot, refill};
use crate::scenario::{ChoiceId, Figure, UnitId};

const WORK_PER_KNOT: usize = 20;
const PRODUCTS_PER_WORK: usize = 6;
/// One repair among many changes little of what the others are worth, so a subsystem's ratings outlast one
/// change of choice for each so many of its units.
const UNITS_PER_CHANGE: usize = 64;

#[derive(Clone, Copy, Default)]
pub struct Prediction {
    pub change: Losses,
    /// The sum of the sizes of the units' own changes, which the error grows with.
    pub gross: Losses,
}

pub struct Ratings {
    /// The changes of choice after which they no longer hold.
    changes_left: TiVec<SubsystemId, usize>,
    /// By knot: the part of connecting there, and under `online` that of stopping there.
    connecting: TiVec<ChoiceId, Vec<Losses>>,
    stopping: TiVec<UnitId, Vec<Losses>>,
    /// Of the unit under way: by outcome, or by outcome and cell. Then a choice's sums by knot.
    given: Vec<f64>,
    sums: Vec<f64>,
}

impl Ratings {
    pub fn new(model: &Model) -> Self {
        let equipment = &model.equipment;
        Self {
            changes_left: ti_vec![0; equipment.subsystems.len()],
            connecting: ti_vec![Vec::new(); equipment.choices.len()],
            stopping: ti_vec![Vec::new(); equipment.units.len()],
            given: Vec::new(),
            sums: Vec::new(),
        }
    }

    #[inline]
    pub fn hold(&self, subsystem: SubsystemId) -> bool {
        self.changes_left[subsystem] > 0
    }

    pub fn note_change(&mut self, subsystem: SubsystemId) {
        self.changes_left[subsystem] = self.changes_left[subsystem].saturating_sub(1);
    }

    pub fn forget_all(&mut self) {
        self.changes_left.raw.fill(0);
    }

    #[inline]
    pub fn of(&self, model: &Model, surrogate: &Surrogate, segment: Segment) -> Losses {
        let at = |table: &[Losses], time: f64| {
            let position = surrogate.knots.position(time);
            // By way of `u32`, the conversion is one instruction.
            let knot = position as u32 as usize;
            match table.get(knot..knot + 2) {
                Some(&[early, late]) => early + (late - early) * (position - knot as f64),
                _ => table[table.len() - 1],
            }
        };
        let outage = segment.outage();
        let connecting = at(&self.connecting[segment.choice], outage.end);
        if outage.start <= 0.0 {
            return connecting;
        }
        connecting + at(&self.stopping[segment.unit(&model.equipment)], outage.start)
    }

    /// Rates the choices of a subsystem's units, and returns the work that it took.
    pub fn make(
        &mut self,
        model: &Model,
        surrogate: &Surrogate,
        subsystem: SubsystemId,
        timelines: &Timelines,
        subsystems: &mut Subsystems,
        sums: &mut Sums,
    ) -> usize {
        let equipment = &model.equipment;
        let mut work = 0;
        let mut measured: Option<BankId> = None;
        for &unit in &equipment.subsystems[subsystem] {
            let layout = &equipment.units[unit];
            if layout.repairs.is_empty() {
                continue;
            }
            let mut rater = Rater {
                ratings: self,
                model,
                surrogate,
                unit,
            };
            work += rater.start(timelines, subsystems);
            refill(&mut rater.ratings.given, BLOCK * layout.blocks.len(), 0.0);
            if let Some(own) = subsystems.write_conditionals(unit, &mut rater.ratings.given) {
                rater.add_risks();
                work += own;
            }
            let Some(products) = sums.products() else {
                continue;
            };
            if measured.replace(layout.bank) != Some(layout.bank) {
                work += products.measure_yields(layout.bank);
            }
            for (index, functional) in surrogate.functionals.iter().enumerate() {
                products.write_yields(index, unit, &mut rater.ratings.given);
                match functional.figure {
                    Figure::Reliability => rater.add_risks(),
                    figure => work += rater.add_over_time(figure),
                }
            }
        }
        self.changes_left[subsystem] = 1 + equipment.subsystems[subsystem].len() / UNITS_PER_CHANGE;
        work
    }
}

/// Fills in the tables of one unit.
struct Rater<'a> {
    ratings: &'a mut Ratings,
    model: &'a Model,
    surrogate: &'a Surrogate,
    unit: UnitId,
}

impl<'a> Rater<'a> {
    fn choices(&self) -> impl Iterator<Item = ChoiceId> + use<'a> {
        let layout = &self.model.equipment.units[self.unit];
        std::iter::once(layout.leave).chain(layout.repairs.iter().copied())
    }

    /// With the costs and the missing capacity. Returns the work of all that is done for each knot.
    fn start(&mut self, timelines: &Timelines, subsystems: &Subsystems) -> usize {
        let Self {
            model,
            surrogate,
            unit,
            ..
        } = *self;
        let equipment = &model.equipment;
        let of_cost = |cost: f64, missing_capacity: f64| {
            let mut losses = Losses {
                missing_capacity,
                ..Losses::default()
            };
            losses[Figure::Cost] = cost;
            losses
        };
        let mut knots = 0;
        for choice in self.choices() {
            let choice_of = |other: UnitId| {
                if other == unit {
                    choice
                } else {
                    timelines[other].last().choice
                }
            };
            let missing = subsystems.missing_capacity(equipment.units[unit].subsystem, &choice_of);
            let ends = surrogate
                .courses
                .ends(model, &surrogate.cells, &surrogate.knots, choice);
            let table = &mut self.ratings.connecting[choice];
            table.clear();
            table.extend(ends.costs.iter().map(|cost| of_cost(*cost, missing)));
            table
                .iter_mut()
                .for_each(|losses| losses[Figure::RepairCost] = equipment.choices[choice].cost);
            knots += table.len();
        }
        let Surrogate { courses, cells, .. } = surrogate;
        let unrepaired = courses.ends(model, cells, &surrogate.knots, equipment.leave(unit));
        let table = &mut self.ratings.stopping[unit];
        table.clear();
        table.extend(
            unrepaired
                .costs_until
                .iter()
                .map(|cost| of_cost(*cost, 0.0)),
        );
        WORK_PER_KNOT * knots
    }

    /// From a reliability given each outcome.
    fn add_risks(&mut self) {
        let Self {
            model, surrogate, ..
        } = *self;
        for choice in self.choices() {
            let (given, _) = self.ratings.given.as_chunks::<BLOCK>();
            let ends = surrogate
                .courses
                .ends(model, &surrogate.cells, &surrogate.knots, choice);
            let by_knot = ends.probabilities.chunks_exact(given.len());
            for (losses, probabilities) in self.ratings.connecting[choice].iter_mut().zip(by_knot) {
                losses[Figure::Reliability] = Losses::risk(dot(probabilities, given));
            }
        }
    }

    /// From the yields of each outcome but the first, in each cell. Returns the work that it took.
    fn add_over_time(&mut self, figure: Figure) -> usize {
        let Self {
            model,
            surrogate,
            unit,
            ..
        } = *self;
        let Surrogate { courses, cells, .. } = surrogate;
        let sign = if figure.is_maximised() { -1.0 } else { 1.0 };
        let mut products = 0;
        for choice in self.choices() {
            let Ratings {
                connecting,
                given,
                sums,
                ..
            } = self.ratings;
            let table = &mut connecting[choice];
            refill(sums, table.len().next_multiple_of(LANES), 0.0);
            products += courses.correlate(model, cells, choice, given, sums);
            for (losses, sum) in table.iter_mut().zip(sums.iter()) {
                losses[figure] = sign * sum;
            }
        }
        let Ratings {
            stopping, given, ..
        } = self.ratings;
        let unrepaired = courses.unrepaired(model, cells, unit);
        for (course, yields) in unrepaired.skip(1).zip(given.chunks_exact(cells.padded())) {
            let mut sum = 0.0;
            for (cell, losses) in stopping[unit].iter_mut().skip(1).enumerate() {
                sum += course[cell] * yields[cell];
                losses[figure] += sign * sum;
            }
        }
        products / PRODUCTS_PER_WORK
    }
}
