//! The pricing problem of one subsystem: its sets of repairs whose value is near the least.
//!
//! Units are decided one after another. An undecided unit gets the least price of its options, and in
//! each outcome the best probability of any. No set may take more time or money than the other
//! subsystems can leave it. A whole set goes to [`timing`](super::timing). In a large
//! subsystem the work may run out, and what was not searched then stands with its bound.

use super::BySubsystem;
use super::side::Side;
use super::timing::Timing;
use crate::model::{Block, SubsystemId};
use crate::scenario::{ChoiceId, UnitId};
use crate::search::exact::meter::Meter;
use crate::search::exact::relaxation::decomposition::Pick;
use crate::search::exact::space::Needs;
use crate::search::instance::Instance;
use crate::support::halt::Halted;

/// A subsystem of five units takes a fiftieth of this. In rough nanoseconds, as the next.
const MOST_WORK: usize = 15_000_000;
const WORK_PER_SET: usize = 150;

pub struct RepairSet {
    /// Its repairs, at the best placements that were met.
    pub picks: Vec<Pick>,
    /// At no placements is its value less.
    pub bound: f64,
}

impl RepairSet {
    /// What it does with a unit of its subsystem.
    pub fn choice(&self, instance: &Instance, unit: UnitId) -> ChoiceId {
        let equipment = &instance.model.equipment;
        let mut repairs = self.picks.iter().map(|Pick(repair, ..)| *repair);
        let own = repairs.find(|repair| equipment.unit_of(*repair) == unit);
        own.unwrap_or(equipment.leave(unit))
    }
}

pub struct Listing {
    /// Lowest bound first.
    pub sets: Vec<RepairSet>,
    pub minimum: f64,
    /// Whether they are all that are within the slack of the least value.
    pub is_complete: bool,
}

/// A unit that is still to be decided.
struct Open {
    unit: UnitId,
    cumulative: Vec<Block>,
    least_price: f64,
}

/// The least that the subsystem's units come to, as far as they are decided.
#[derive(Clone, Copy)]
struct Sums {
    price: f64,
    /// Over the least that the domain allows.
    extra: Needs,
}

pub struct Selection<'a, 'b> {
    problem: &'a mut BySubsystem<'b>,
    subsystem: SubsystemId,
    repairs: Vec<ChoiceId>,
    /// The least value of any column that is known.
    best: f64,
    slack: f64,
    tolerance: f64,
    until: usize,
    listing: Listing,
}

impl<'a, 'b> Selection<'a, 'b> {
    pub fn list(
        problem: &'a mut BySubsystem<'b>,
        subsystem: SubsystemId,
        known: f64,
        slack: f64,
        tolerance: f64,
        meter: &mut Meter,
    ) -> Result<Listing, Halted> {
        let mut open: Vec<Open> = Vec::new();
        let mut price = 0.0;
        for &unit in &problem.instance.model.equipment.subsystems[subsystem] {
            let best = best_of(problem, unit);
            problem.rater.set(unit, &best.cumulative);
            price += best.least_price;
            if !problem.instance.repairs[unit].is_empty() {
                open.push(best);
            }
        }
        let mut selection = Self {
            until: meter.work + MOST_WORK,
            problem,
            subsystem,
            repairs: Vec::new(),
            best: known,
            slack,
            tolerance,
            listing: Listing {
                sets: Vec::new(),
                minimum: f64::INFINITY,
                is_complete: true,
            },
        };
        selection.decide(
            &open,
            Sums {
                price,
                extra: Needs::zeros(),
            },
            meter,
        )?;

        let mut listing = selection.listing;
        listing.minimum = listing.minimum.min(selection.best);
        listing
            .sets
            .retain(|set| set.bound <= selection.best + slack);
        listing
            .sets
            .sort_by(|first, second| first.bound.total_cmp(&second.bound));
        Ok(listing)
    }

    fn cutoff(&self) -> f64 {
        self.best + self.slack
    }

    fn decide(
        &mut self,
        open: &[Open],
        Sums { price, extra }: Sums,
        meter: &mut Meter,
    ) -> Result<(), Halted> {
        if price > self.cutoff() || !self.problem.headroom.allows(extra) {
            return Ok(());
        }
        let problem = &mut *self.problem;
        meter.charge(problem.rater.work(self.subsystem))?;
        let bound = price + problem.prices.of_risk * problem.rater.risk(self.subsystem);
        if bound > self.cutoff() {
            return Ok(());
        }
        if meter.work > self.until && self.best.is_finite() {
            self.listing.minimum = self.listing.minimum.min(bound);
            self.listing.is_complete = false;
            return Ok(());
        }
        let Some((next, rest)) = open.split_first() else {
            return self.time(price, meter);
        };
        let BySubsystem {
            instance, domain, ..
        } = *self.problem;
        let equipment = &instance.model.equipment;
        // Leaving the unit comes first, since small sets are quick to time and soon give a cutoff.
        let choices = [equipment.leave(next.unit)]
            .into_iter()
            .chain(instance.repairs[next.unit].iter().copied());
        for choice in choices.filter(|choice| !domain.spans[*choice].is_empty()) {
            set_at_latest(self.problem, choice);
            let count = self.repairs.len();
            self.repairs
                .extend(equipment.is_repair(choice).then_some(choice));
            let sums = Sums {
                price: price - next.least_price + self.problem.prices.least[choice],
                extra: extra + self.problem.headroom.extras[choice],
            };
            self.decide(rest, sums, meter)?;
            self.repairs.truncate(count);
        }
        self.problem.rater.set(next.unit, &next.cumulative);
        Ok(())
    }

    fn time(&mut self, price: f64, meter: &mut Meter) -> Result<(), Halted> {
        let cutoff = self.cutoff();
        meter.charge(WORK_PER_SET)?;
        let sides: Vec<Side> = self
            .repairs
            .iter()
            .map(|repair| self.problem.side(*repair))
            .collect();
        let BySubsystem {
            layout,
            prices,
            rater,
            ..
        } = &mut *self.problem;
        let mut timing = Timing {
            layout,
            rater,
            subsystem: self.subsystem,
            risk_weight: prices.of_risk,
            base: price
                - self
                    .repairs
                    .iter()
                    .map(|repair| prices.least[*repair])
                    .sum::<f64>(),
            prices: self
                .repairs
                .iter()
                .map(|repair| prices.of_placements[*repair].as_slice())
                .collect(),
            cutoff,
            tolerance: self.tolerance,
            until: self.until,
        };
        let minimum = timing.minimum(sides, meter)?;
        for &repair in &self.repairs {
            set_at_latest(self.problem, repair);
        }
        self.best = self.best.min(minimum.value);
        self.listing.minimum = self.listing.minimum.min(minimum.bound);
        if minimum.bound.is_finite() {
            let picks = self.repairs.iter().zip(minimum.placements);
            let picks = picks.map(|(repair, index)| self.problem.cheapest_pick(*repair, index));
            self.listing.sets.push(RepairSet {
                picks: picks.collect(),
                bound: minimum.bound,
            });
        }
        Ok(())
    }
}

fn latest<'a>(problem: &BySubsystem<'a>, choice: ChoiceId) -> &'a [Block] {
    let placements = problem.space.grid.placements(problem.domain.spans[choice]);
    problem.layout.cumulative(choice, placements.last())
}

pub(super) fn set_at_latest(problem: &mut BySubsystem, choice: ChoiceId) {
    let unit = problem.instance.model.equipment.unit_of(choice);
    problem.rater.set(unit, latest(problem, choice));
}

fn best_of(problem: &BySubsystem, unit: UnitId) -> Open {
    let blocks = problem.instance.model.equipment.units[unit].blocks.len();
    let mut best = Open {
        unit,
        cumulative: vec![Block::default().map(|_| f64::INFINITY); blocks],
        least_price: f64::INFINITY,
    };
    for choice in problem.domain.options(problem.instance, unit) {
        best.least_price = best.least_price.min(problem.prices.least[choice]);
        for (least, own) in best
            .cumulative
            .as_flattened_mut()
            .iter_mut()
            .zip(latest(problem, choice).as_flattened())
        {
            *least = least.min(*own);
        }
    }
    best
}
