//! The pricing subproblem of one subsystem: for each set of repairs, a bound on
//!
//! ```text
//! max over their finishes of  ln(the subsystem's reliability) − the price of what they use.
//! ```
//!
//! The sets are listed. The finishes are continuous, so they are bounded by a best-first branch and
//! bound over boxes ([`timing`]). Stopping that early makes a bound looser, but never wrong.
//!
//! A subsystem with too many sets lists only its first units. The others count as in their best
//! case, for their least cost and no time, which can only raise the bound.

mod finishes;
mod timing;

use self::timing::{MOST_LISTED_UNITS, TimingSearch};
use super::best_case;
use super::multipliers::{Multipliers, Uses};
use crate::model::{Block, ChoiceId, SubsystemId};
use crate::scenario::UnitId;
use crate::search::instance::Instance;
use crate::support::halt::{Halt, Halted};

/// The work of rating every set of every subsystem once, in nodes of decision diagrams. It is some
/// milliseconds.
const MOST_LISTING_WORK: usize = 3_000_000;
/// Setting the units' probabilities for a rating takes about as long as this many nodes.
const RATING_OVERHEAD: usize = 20;
/// A budget of splits is meant for ratings of this much work; dearer ones get fewer.
const TYPICAL_RATING: usize = 40;
/// The best sets of each solve that become columns. One would do for the next step of the
/// multipliers, but they take many steps between solves.
const NEW_COLUMNS: usize = 10;

/// A set of repairs with a finish for each.
#[derive(Clone, Copy)]
pub struct Column {
    log_reliability: f64,
    pub uses: Uses,
}

impl Column {
    pub fn reduced_value(&self, multipliers: &Multipliers) -> f64 {
        self.log_reliability - multipliers.price(&self.uses)
    }
}

/// Sets are numbered in a mixed radix, with a digit for each listed unit's option.
struct Digit {
    unit: UnitId,
    place_value: usize,
}

pub struct PricingProblem {
    subsystem: SubsystemId,
    digits: Vec<Digit>,
    /// By set: the choice of each listed unit.
    sets: Vec<Vec<ChoiceId>>,
    /// Whether some units with repairs are not listed.
    pub is_partial: bool,
    unlisted_cost: f64,
    /// By set: a bound on its reduced value, under the multipliers of the last solve.
    pub bounds: Vec<f64>,
    /// The best timings of all solves so far.
    pub columns: Vec<Column>,
}

impl PricingProblem {
    pub fn new(instance: &Instance, subsystem: SubsystemId) -> Self {
        let subsystems = &instance.model.equipment.subsystems;
        let affordable_sets =
            MOST_LISTING_WORK / subsystems.len() / rating_work(instance, subsystem);
        let most_sets = affordable_sets.clamp(1, 1 << MOST_LISTED_UNITS);
        let mut problem = Self {
            subsystem,
            digits: Vec::new(),
            sets: vec![Vec::new()],
            is_partial: false,
            unlisted_cost: 0.0,
            bounds: Vec::new(),
            columns: Vec::new(),
        };
        for &unit in &subsystems[subsystem] {
            let has_repairs = !instance.repairs[unit].is_empty();
            let sets_with_unit = problem.sets.len() * instance.options(unit).count();
            if has_repairs
                && sets_with_unit <= most_sets
                && problem.digits.len() < MOST_LISTED_UNITS
            {
                problem.list(instance, unit);
            } else {
                problem.is_partial |= has_repairs;
                problem.unlisted_cost += best_case::usage_of_unit(instance, unit).cost;
            }
        }
        problem
    }

    fn list(&mut self, instance: &Instance, unit: UnitId) {
        self.digits.push(Digit {
            unit,
            place_value: self.sets.len(),
        });
        let mut extended: Vec<Vec<ChoiceId>> = Vec::new();
        for choice in instance.options(unit) {
            extended.extend(
                self.sets
                    .iter()
                    .map(|set| [set.as_slice(), &[choice]].concat()),
            );
        }
        self.sets = extended;
    }

    /// What each step through a unit's options adds to the number of a set; 0 if it is not listed.
    pub fn place_value(&self, unit: UnitId) -> usize {
        let digit = self.digits.iter().find(|digit| digit.unit == unit);
        digit.map_or(0, |digit| digit.place_value)
    }

    /// A bound on the reduced value of every set.
    pub fn bound(&self) -> f64 {
        self.bounds
            .iter()
            .copied()
            .fold(f64::NEG_INFINITY, f64::max)
    }

    /// Bounds every set within a budget of `splits`, and adds the best timings to the columns.
    /// `probabilities` must hold the best case of the units that are not listed.
    pub fn solve(
        &mut self,
        instance: &Instance,
        multipliers: &Multipliers,
        splits: usize,
        probabilities: &mut [Block],
        halt: Halt,
    ) -> Result<(), Halted> {
        let splits =
            splits * TYPICAL_RATING / rating_work(instance, self.subsystem).max(TYPICAL_RATING);
        let listed = self
            .digits
            .iter()
            .flat_map(|digit| instance.options(digit.unit));
        let prices = finishes::price_all(&instance.model, multipliers, listed);
        let fixed_uses = multipliers.uses_of_cost(self.unlisted_cost);
        let mut search = TimingSearch::new(
            &instance.model,
            multipliers,
            self.subsystem,
            &self.sets,
            &prices,
            fixed_uses,
            probabilities,
        );
        self.bounds = search.bound_sets(splits, halt)?;
        for (log_reliability, uses) in search.best_timings(NEW_COLUMNS) {
            self.columns.push(Column {
                log_reliability,
                uses,
            });
        }
        Ok(())
    }
}

fn rating_work(instance: &Instance, subsystem: SubsystemId) -> usize {
    instance
        .model
        .optimistic_structure()
        .adequacy(subsystem)
        .size()
        + RATING_OVERHEAD
}
