//! Bounds each set of repairs over all its finishes, by best-first branch and bound over boxes.
//!
//! A box gives each choice of a set an interval of finishes. Reliability is highest at the box's
//! latest corner, and no finish pays less than its interval's least price. So within a box,
//!
//! ```text
//! reduced value ≤ ln(reliability at the latest corner) − Σ least prices.
//! ```
//!
//! The latest corner is also a real timing, whose value the bound has to come down to. The box with
//! the highest bound of all sets is halved next, so effort goes to the sets that decide the
//! subproblem.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BinaryHeap};

use super::finishes::{Interval, Prices, Timing};
use crate::model::{Block, ChoiceId, Model, SubsystemId, Timeline, within};
use crate::search::exact::multipliers::{self, Multipliers, Uses};
use crate::support::halt::{Halt, Halted, poll};

/// The units that a box has room for. It also caps a subsystem's sets at 2^12.
pub const MOST_LISTED_UNITS: usize = 12;
/// A set is done when its bound is within this share of what the ramps charge a subsystem. A closer
/// one would barely move the relaxation's bound.
const PRECISION: f64 = 0.003;
/// A split takes up to some microseconds, so the halt is asked this often.
const SPLITS_PER_POLL: usize = 64;

#[derive(Clone, Copy)]
struct TimingBox {
    set: usize,
    intervals: [Interval; MOST_LISTED_UNITS],
    /// At the latest corner.
    log_reliability: f64,
    bound: f64,
}

/// Boxes are ordered by their bounds.
impl Ord for TimingBox {
    fn cmp(&self, other: &Self) -> Ordering {
        self.bound.total_cmp(&other.bound)
    }
}

impl PartialOrd for TimingBox {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for TimingBox {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for TimingBox {}

/// The best real timing of a set so far: the latest corner of a box.
#[derive(Clone, Copy)]
struct Incumbent {
    value: f64,
    corner_of: TimingBox,
}

pub struct TimingSearch<'a> {
    model: &'a Model,
    multipliers: &'a Multipliers,
    subsystem: SubsystemId,
    sets: &'a [Vec<ChoiceId>],
    /// By set, then by its choices.
    prices: Vec<Vec<&'a Prices>>,
    /// What the units use that are not listed, and its price.
    fixed_uses: Uses,
    fixed_price: f64,
    /// By set.
    incumbents: Vec<Incumbent>,
    probabilities: &'a mut [Block],
    scratch: Vec<f64>,
}

impl<'a> TimingSearch<'a> {
    pub fn new(
        model: &'a Model,
        multipliers: &'a Multipliers,
        subsystem: SubsystemId,
        sets: &'a [Vec<ChoiceId>],
        prices: &'a BTreeMap<ChoiceId, Prices>,
        fixed_uses: Uses,
        probabilities: &'a mut [Block],
    ) -> Self {
        Self {
            prices: sets
                .iter()
                .map(|set| set.iter().map(|choice| &prices[choice]).collect())
                .collect(),
            fixed_price: multipliers.price(&fixed_uses),
            incumbents: Vec::new(),
            scratch: Vec::new(),
            model,
            multipliers,
            subsystem,
            sets,
            fixed_uses,
            probabilities,
        }
    }

    /// A bound for each set, after halving at most `splits` boxes.
    pub fn bound_sets(&mut self, mut splits: usize, halt: Halt) -> Result<Vec<f64>, Halted> {
        let subsystems = self.model.equipment.subsystems.len();
        let precision = PRECISION * self.multipliers.total_of_ramps() / subsystems as f64;
        let whole_boxes: Vec<TimingBox> = (0..self.sets.len())
            .map(|set| self.whole_box(set))
            .collect();
        self.incumbents = whole_boxes
            .iter()
            .map(|whole| self.latest_corner(*whole))
            .collect();
        let mut open: BinaryHeap<TimingBox> = BinaryHeap::from(whole_boxes);
        let mut bounds = vec![f64::NEG_INFINITY; self.sets.len()];
        while let Some(highest) = open.pop() {
            // Boxes come by falling bound, so the first of a set that is not halved bounds all its
            // others.
            if bounds[highest.set] > f64::NEG_INFINITY {
                continue;
            }
            let is_worth_halving =
                splits > 0 && highest.bound > self.incumbents[highest.set].value + precision;
            match self.loosest_side(&highest).filter(|_| is_worth_halving) {
                None => bounds[highest.set] = highest.bound,
                Some(side) => {
                    splits -= 1;
                    if splits.is_multiple_of(SPLITS_PER_POLL) {
                        poll(halt)?;
                    }
                    let halves = self.halve(highest, side);
                    let reached = self.incumbents[highest.set].value;
                    open.extend(halves.into_iter().filter(|half| half.bound >= reached));
                }
            }
        }
        // The boxes that were discarded lie below their set's incumbent.
        for (bound, incumbent) in bounds.iter_mut().zip(&self.incumbents) {
            *bound = bound.max(incumbent.value);
        }
        Ok(bounds)
    }

    /// The log-reliability and the uses of the `count` best sets, each at its best timing.
    pub fn best_timings(mut self, count: usize) -> Vec<(f64, Uses)> {
        self.incumbents
            .sort_by(|first, second| second.value.total_cmp(&first.value));
        let corners = self
            .incumbents
            .iter()
            .take(count)
            .map(|incumbent| incumbent.corner_of);
        corners
            .map(|corner| (corner.log_reliability, self.uses_at_corner(&corner)))
            .collect()
    }

    /// The box of all a set's finishes. A set that the crews have no time for is worth −∞.
    fn whole_box(&mut self, set: usize) -> TimingBox {
        let model = self.model;
        let mut whole = TimingBox {
            set,
            intervals: [Interval::WHOLE; MOST_LISTED_UNITS],
            log_reliability: f64::NEG_INFINITY,
            bound: f64::NEG_INFINITY,
        };
        let time: f64 = self.sets[set]
            .iter()
            .map(|choice| model.equipment.choices[*choice].time)
            .sum();
        if within(
            time,
            self.multipliers.band.longest * model.constraints.crew_time(),
        ) {
            whole.log_reliability = self.log_reliability(&whole);
        }
        whole.bound = self.bound_of(&whole);
        whole
    }

    /// Halves one side of a box. The earlier half has a new latest corner, which may be a new
    /// incumbent.
    fn halve(&mut self, whole: TimingBox, side: usize) -> [TimingBox; 2] {
        let mut later = whole;
        later.intervals[side] = whole.intervals[side].later_half();
        later.bound = self.bound_of(&later);

        let mut earlier = whole;
        earlier.intervals[side] = whole.intervals[side].earlier_half();
        earlier.log_reliability = self.log_reliability(&earlier);
        earlier.bound = self.bound_of(&earlier);
        let corner = self.latest_corner(earlier);
        if corner.value > self.incumbents[whole.set].value {
            self.incumbents[whole.set] = corner;
        }
        [later, earlier]
    }

    /// The side that adds most to the gap between a box's bound and its corner, if any can be
    /// halved.
    fn loosest_side(&self, timings: &TimingBox) -> Option<usize> {
        let gap = |(prices, interval): (&Prices, Interval)| {
            prices.at_latest(interval) - prices.least_within(interval)
        };
        let gaps = self.sides(timings).map(gap).enumerate();
        let halvable = gaps.filter(|(side, _)| timings.intervals[*side].can_be_halved());
        let (side, _) = halvable.max_by(|(_, first), (_, second)| first.total_cmp(second))?;
        Some(side)
    }

    fn sides(&self, timings: &TimingBox) -> impl Iterator<Item = (&Prices, Interval)> {
        self.prices[timings.set]
            .iter()
            .copied()
            .zip(timings.intervals)
    }

    fn bound_of(&self, timings: &TimingBox) -> f64 {
        let least_price: f64 = self
            .sides(timings)
            .map(|(prices, interval)| prices.least_within(interval))
            .sum();
        timings.log_reliability - self.fixed_price - least_price
    }

    fn latest_corner(&self, timings: TimingBox) -> Incumbent {
        let price: f64 = self
            .sides(&timings)
            .map(|(prices, interval)| prices.at_latest(interval))
            .sum();
        Incumbent {
            value: timings.log_reliability - self.fixed_price - price,
            corner_of: timings,
        }
    }

    fn log_reliability(&mut self, timings: &TimingBox) -> f64 {
        let model = self.model;
        for (&choice, interval) in self.sets[timings.set].iter().zip(timings.intervals) {
            let finish =
                Timing::new(model, self.multipliers, choice, interval.latest_step()).finish(model);
            Timeline::after(choice, finish)
                .write_final_probabilities(&model.equipment, self.probabilities);
        }
        let adequacy = model.optimistic_structure().adequacy(self.subsystem);
        adequacy
            .reliability(self.probabilities, &mut self.scratch)
            .ln()
    }

    fn uses_at_corner(&self, timings: &TimingBox) -> Uses {
        let mut uses = self.fixed_uses;
        for (&choice, interval) in self.sets[timings.set].iter().zip(timings.intervals) {
            let timing = Timing::new(self.model, self.multipliers, choice, interval.latest_step());
            uses = multipliers::sum(uses, timing.uses_of_work(self.multipliers));
            uses = multipliers::sum(uses, timing.uses_of_cost(self.model, self.multipliers));
        }
        uses
    }
}
