//! An ant builds a plan from the trails.
//!
//! It visits the units in random order. For each repair of a unit it draws a period with weight
//! τ^α, and then one of the repairs, or none, with weight τ^α η^β. Here
//!
//! ```text
//! η = the repair's gain / (its time and its cost), all at the ant's penalty weights
//! ```
//!
//! and leaving the unit has η = 1, which is the mark at which a repair just pays. At the end the
//! repairs are handed to the crews in the order of their drawn times.

use rand::seq::SliceRandom;

use super::candidates::CandidateList;
use super::local_search::Penalty;
use super::setting::Setting;
use super::trails::{ETA_RANGE, PERIODS, TimeDraw, floor};
use crate::model::{Booking, ChoiceId, Direction, Roster, Tracker};
use crate::scenario::{Figure, UnitId};
use crate::search::pheromone::{Rng, roulette};
use crate::support::halt::{Halted, poll};
use crate::support::order::Order;

/// With local search to follow, an ant may pass the limits by this share. Dropping the poorest of
/// too many repairs finds better plans than stopping at the first that does not fit.
const OVERSHOOT: f64 = 0.2;
/// Lets repairs fill the crews' time exactly, in spite of rounding.
const ROUNDING: f64 = 1e-12;

pub struct Construction<'a, 'b> {
    setting: Setting<'a>,
    penalty: &'b Penalty<'a>,
    /// Of the repairs that have been taken, at their drawn times.
    tracker: &'b mut Tracker<'a>,
    times: TimeDraw<'a>,
    time_left: f64,
    most_cost: f64,
    /// An ant that rebuilds few units has a higher floor under their trails, to stray as often as others.
    floor: f64,
}

impl<'a, 'b> Construction<'a, 'b> {
    pub fn new(
        setting: Setting<'a>,
        penalty: &'b Penalty<'a>,
        tracker: &'b mut Tracker<'a>,
        leader: Option<&Roster>,
    ) -> Self {
        let Setting {
            instance,
            tables,
            trails,
            tuning,
            ..
        } = setting;
        let model = &instance.model;
        let overshoot = if tuning.local_search { OVERSHOOT } else { 0.0 };
        Self {
            times: TimeDraw::new(model, trails, tuning.alpha, leader),
            time_left: tables.whole.time * (1.0 + ROUNDING + overshoot),
            most_cost: model.constraints.budget() + overshoot * tables.whole.figures[Figure::Cost],
            floor: 0.0,
            setting,
            penalty,
            tracker,
        }
    }

    /// The units that are not to be rebuilt get the repairs that they have in `kept`.
    pub fn build(
        mut self,
        candidates: &CandidateList,
        kept: Option<&Roster>,
        rng: &mut Rng,
    ) -> Result<Roster, Halted> {
        let Setting { instance, halt, .. } = self.setting;
        let model = &instance.model;
        let scheduler = &model.scheduler;
        let mut roster = scheduler.empty_roster();
        if let Some(kept) = kept {
            self.floor = floor(candidates.rebuilt.len());
            roster = kept.clone();
        }
        for bookings in &mut roster.crews {
            let is_rebuilt = |job: ChoiceId| {
                candidates
                    .rebuilt
                    .binary_search(&model.equipment.unit_of(job))
                    .is_ok()
            };
            bookings.retain(|booking| !is_rebuilt(booking.job));
        }
        self.tracker.adopt(&model.rostered_timelines(&roster));
        let mut taken: Vec<Booking> = roster.bookings().collect();
        self.time_left -= taken
            .iter()
            .map(|booking| scheduler.length(booking.job))
            .sum::<f64>();

        let mut units = candidates.rebuilt.clone();
        units.shuffle(rng);
        // Required repairs come first, while there is room for them.
        let (required, optional): (Vec<UnitId>, Vec<UnitId>) =
            units.iter().partition(|unit| !instance.may_leave[**unit]);
        for unit in required.into_iter().chain(optional) {
            poll(halt)?;
            if let Some(booking) = self.decide(unit, rng) {
                self.tracker.change(&[model.timeline(booking)]);
                self.tracker.keep();
                self.time_left -= scheduler.length(booking.job);
                taken.push(booking);
            }
        }

        taken.order_by_value(|booking| booking.slot.start);
        let mut roster = scheduler.empty_roster();
        scheduler.dispatch(&mut roster, &taken);
        for bookings in &mut roster.crews {
            scheduler.settle(bookings, Direction::Later);
        }
        Ok(roster)
    }

    /// Draws one of a unit's repairs that fit, or `None` to leave it.
    fn decide(&mut self, unit: UnitId, rng: &mut Rng) -> Option<Booking> {
        let Setting {
            instance,
            trails,
            tuning,
            ..
        } = self.setting;
        let model = &instance.model;
        let trail = |choice: ChoiceId| tuning.alpha * trails.on_choice[choice].max(self.floor).ln();
        let mut options: Vec<Booking> = Vec::new();
        let mut log_weights: Vec<f64> = Vec::new();
        for &repair in &instance.repairs[unit] {
            let midpoint =
                self.times.midpoint(repair, rng) / PERIODS as f64 * model.constraints.deadline;
            let start = midpoint - model.equipment.choices[repair].time / 2.0;
            let booking = model.scheduler.nearest(repair, start);
            let change = self.tracker.predict(&[model.timeline(booking)]).change;
            let length = model.scheduler.length(repair);
            let cost = self.tracker.losses()[Figure::Cost] + change[Figure::Cost];
            if (length <= self.time_left && cost <= self.most_cost) || !instance.may_leave[unit] {
                let eta = self
                    .penalty
                    .payoff(change, length)
                    .clamp(1.0 / ETA_RANGE, ETA_RANGE);
                options.push(booking);
                log_weights.push(trail(repair) + tuning.beta * eta.ln());
            }
        }
        if instance.may_leave[unit] {
            log_weights.push(trail(model.equipment.leave(unit)));
        }
        options.get(roulette(&mut log_weights, rng)).copied()
    }
}
