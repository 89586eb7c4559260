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
//!
//! In a work list each task then draws a period too, with η = 1 / (1 + the distance from the period
//! that its place in the order suggests).

use rand::seq::SliceRandom;

use super::candidates::CandidateList;
use super::local_search::Penalty;
use super::setting::Setting;
use super::trails::{ETA_RANGE, PERIODS, TimeDraw, floor, span};
use crate::model::Losses;
use crate::model::{Booking, Figures, Tracker};
use crate::scenario::{ChoiceId, Figure, UnitId};
use crate::search::pheromone::{Rng, roulette};
use crate::search::roster::Roster;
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
    /// Of each resource's total, or else of the crews' time.
    left: Vec<f64>,
    span: f64,
    most_cost: f64,
    /// What is left of it.
    work_budget: f64,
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
        let totals: Vec<f64> = match instance.lanes {
            None => model
                .work
                .supplies
                .iter()
                .map(|supply| supply.total)
                .collect(),
            Some(_) => vec![tables.whole.time],
        };
        Self {
            span: span(model, setting.incumbent.makespan),
            times: TimeDraw::new(model, trails, tuning.alpha, leader),
            left: totals
                .iter()
                .map(|total| total * (1.0 + ROUNDING + overshoot))
                .collect(),
            most_cost: model.constraints.budget() + overshoot * tables.whole.figures[Figure::Cost],
            work_budget: model.constraints.limits[Figure::RepairCost]
                * (1.0 + ROUNDING + overshoot),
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
        let mut roster = Roster::default();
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
        self.tracker
            .adopt(&model.booked_timelines(roster.bookings()));
        let mut taken: Vec<Booking> = roster.bookings().collect();
        self.tracker.reschedule(Figures::default());
        for job in taken
            .iter()
            .map(|booking| booking.job)
            .chain(instance.required_tasks.iter().copied())
        {
            self.take(job);
        }

        let mut units = candidates.rebuilt.clone();
        units.shuffle(rng);
        // Required repairs come first, while there is room for them.
        let (required, optional): (Vec<UnitId>, Vec<UnitId>) =
            units.iter().partition(|unit| !instance.may_leave[**unit]);
        for unit in required.into_iter().chain(optional) {
            poll(halt)?;
            if let Some(booking) = self.decide(unit, rng) {
                self.tracker.change(&[model.segment(booking).into()]);
                self.tracker.keep();
                self.take(booking.job);
                taken.push(booking);
            }
        }

        if let Some(mut serial) = instance.serial() {
            taken.extend(
                instance
                    .required_tasks
                    .iter()
                    .map(|task| scheduler.at(*task, 0.0)),
            );
            let mut backlog = model.work.backlog.clone();
            backlog.retain(|task| {
                instance.is_usable(*task) && !model.work.is_required[model.work.series_of(*task)]
            });
            backlog.shuffle(rng);
            for task in backlog {
                if self.takes_up(task, rng) {
                    self.take(task);
                    taken.push(scheduler.at(task, 0.0));
                }
            }
            serial.complete(&mut taken);
            self.time_tasks(&mut taken, rng);
        }
        taken.order_by_value(|booking| booking.slot.start);
        let mut roster = match instance.lanes {
            Some(lanes) => Roster::handed_out(scheduler, lanes, &taken),
            None => Roster::of_list(taken),
        };
        instance.settle(&mut roster);
        Ok(roster)
    }

    /// What a job takes of each of the totals.
    fn loads(&self, job: ChoiceId) -> Vec<(usize, f64)> {
        let model = &self.setting.instance.model;
        if self.setting.instance.lanes.is_some() {
            return vec![(0, model.scheduler.length(job))];
        }
        let work = &model.work;
        let time = model.work.terms[job].time;
        let needs = work.terms[job].needs.iter();
        needs
            .map(|need| {
                (
                    need.resource.index(),
                    work.supplies[need.resource].load(need.amount, time),
                )
            })
            .collect()
    }

    fn take(&mut self, job: ChoiceId) {
        self.work_budget -= self.setting.instance.model.work.terms[job].cost;
        for (total, load) in self.loads(job) {
            self.left[total] -= load;
        }
    }

    /// A job near the time at which it is half done, counted in periods. Where the order alone counts, a
    /// booking need not be allowed.
    fn around(&self, job: ChoiceId, midpoint: f64) -> Booking {
        let model = &self.setting.instance.model;
        let (scheduler, midpoint) = (&model.scheduler, midpoint / PERIODS as f64 * self.span);
        let mut booking = scheduler.at(job, midpoint - model.work.terms[job].time / 2.0);
        if self.setting.instance.lanes.is_some() || scheduler.may_wait() {
            booking = scheduler.nearest(job, booking.slot.start);
        }
        booking
    }

    fn time_tasks(&self, list: &mut [Booking], rng: &mut Rng) {
        let Setting {
            instance, tuning, ..
        } = self.setting;
        let model = &instance.model;
        let time_windows = model.time_windows();
        for booking in list
            .iter_mut()
            .filter(|booking| model.work.is_task(booking.job))
        {
            let window = time_windows.of_job[booking.job].ok();
            let suggested = window.map(|window| {
                let [before, after] = [
                    window.first.slot.start,
                    model.constraints.deadline - window.last.slot.end,
                ];
                (before + after > 0.0).then(|| before / (before + after) * (PERIODS - 1) as f64)
            });
            let distance = |period: usize| {
                suggested
                    .flatten()
                    .map_or(0.0, |suggested| (period as f64 - suggested).abs())
            };
            let log_appeal = |period: usize| -tuning.beta * distance(period).ln_1p();
            *booking = self.around(
                booking.job,
                self.times.midpoint(booking.job, log_appeal, rng),
            );
        }
    }

    /// Draws whether to do a task of the backlog.
    fn takes_up(&self, task: ChoiceId, rng: &mut Rng) -> bool {
        let Setting {
            instance,
            trails,
            tuning,
            ..
        } = self.setting;
        let (terms, tau) = (
            &instance.model.work.terms[task],
            trails.on_choice[task].min(1.0 - floor(instance.tasks.len())),
        );
        let mut change = Losses::default();
        (
            change[Figure::Cost],
            change[Figure::RepairCost],
            change[Figure::TotalCost],
        ) = (terms.cost, terms.cost, -terms.cost_if_left.unwrap_or(0.0));
        let eta = self
            .penalty
            .payoff(change, terms.time)
            .clamp(1.0 / ETA_RANGE, ETA_RANGE);
        let has_room = terms.cost <= self.work_budget
            && self
                .loads(task)
                .into_iter()
                .all(|(total, load)| load <= self.left[total]);
        has_room
            && roulette(
                &mut [
                    tuning.alpha * tau.ln() + tuning.beta * eta.ln(),
                    tuning.alpha * (1.0 - tau).ln(),
                ],
                rng,
            ) == 0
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
            let booking = self.around(repair, self.times.midpoint(repair, |_| 0.0, rng));
            let change = self
                .tracker
                .predict(&[model.segment(booking).into()])
                .change;
            let length = model.scheduler.length(repair);
            let cost = self.tracker.losses()[Figure::Cost] + change[Figure::Cost];
            let has_room = self
                .loads(repair)
                .into_iter()
                .all(|(total, load)| load <= self.left[total]);
            if (has_room
                && cost <= self.most_cost
                && model.work.terms[repair].cost <= self.work_budget)
                || !instance.may_leave[unit]
            {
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
