//! An ant's plan with its figures, and how a trial is judged against it.
//!
//! A trial passes through up to three tests, each dearer than the last, and leaves at the first that
//! decides it: the prediction of all its losses, the cheap losses with the summed ones predicted, and
//! the sums themselves.

use typed_index_collections::TiVec;

use super::penalty::Penalty;
use super::trial::Trial;
use crate::model::Segment;
use crate::model::{CrewId, Figures, Losses, Prediction, Timeline, Tracker};
use crate::scenario::UnitId;
use crate::scenario::{Figure, Policy};
use crate::search::colony::tables::{ByLimit, ColonyTables};
use crate::search::instance::Instance;
use crate::search::roster::Roster;

/// A time that moves by less than this share has only been summed in another order.
const ROUNDING: f64 = 1e-13;
/// A trial is looked at more closely if it would pass with its prediction bettered by this share of all the
/// changes in that.
const OPTIMISM: f64 = 0.02;
/// To decide a trial, a summed figure's prediction is trusted to this share of all the changes in it, plus this share of
/// a typical step.
const PREDICTION_ERROR: f64 = 0.3;
const BASE_ERROR: f64 = 0.03;
/// Within this many typical steps of its limit, a summed figure cannot tell enough from too little.
const DOUBTFUL_STEPS: f64 = 0.3;
/// Laying a move out, in rough nanoseconds.
const WORK_PER_MOVE: usize = 200;
const WORK_PER_BOOKING: usize = 15;
/// Finding the slot of one job of a work list.
const WORK_PER_PLACING: usize = 60;

/// How a trial has been judged.
pub struct Verdict {
    pub is_accepted: bool,
    /// As well as they were known when that was decided.
    pub losses: Losses,
    pub overrun: f64,
}

pub struct Solution<'a> {
    pub instance: &'a Instance,
    pub tables: &'a ColonyTables,
    pub roster: Roster,
    /// The same roster, between moves.
    pub trial: Trial<'a>,
    pub tracker: Tracker<'a>,
    pub penalty: Penalty<'a>,
    /// See [`Instance::overrun`].
    pub overruns: TiVec<CrewId, f64>,
    trial_overruns: TiVec<CrewId, f64>,
    /// The trial's new timelines. The first so many are to other choices, and the rest only to other times.
    changes: Vec<Timeline>,
    reselections: usize,
    /// In a plan of series: the units that the trial may change, and their outages.
    is_affected: TiVec<UnitId, bool>,
    outages: Vec<(UnitId, Segment)>,
    /// What the trial's schedule adds to the figures.
    scheduled: Figures,
    work: usize,
}

impl<'a> Solution<'a> {
    /// The tracker may be that of any plan.
    pub fn new(
        instance: &'a Instance,
        tables: &'a ColonyTables,
        roster: Roster,
        tracker: Tracker<'a>,
        penalty: Penalty<'a>,
    ) -> Self {
        let mut solution = Self {
            instance,
            tables,
            roster: Roster::default(),
            trial: Trial::new(instance, Roster::default()),
            tracker,
            penalty,
            overruns: TiVec::new(),
            trial_overruns: TiVec::new(),
            changes: Vec::new(),
            reselections: 0,
            is_affected: instance.repairs.iter().map(|_| false).collect(),
            outages: Vec::new(),
            scheduled: Figures::default(),
            work: 0,
        };
        solution.adopt(roster);
        solution
    }

    /// Takes on another plan.
    pub fn adopt(&mut self, roster: Roster) {
        let model = &self.instance.model;
        self.tracker
            .adopt(&model.booked_timelines(roster.bookings()));
        self.tracker
            .reschedule(self.tables.schedule_figures(model, &roster));
        self.overruns = roster
            .crews
            .iter()
            .map(|bookings| self.instance.overrun(bookings))
            .collect();
        self.trial.roster = roster.clone();
        self.roster = roster;
    }

    pub fn add_work(&mut self, work: usize) {
        self.work += work;
    }

    /// The work done since this was last asked.
    pub fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work) + self.tracker.take_work()
    }

    #[inline]
    fn of_overruns(&self, overruns: &TiVec<CrewId, f64>) -> f64 {
        overruns
            .iter()
            .map(|overrun| self.penalty.of_overrun(*overrun))
            .sum()
    }

    /// Under the penalty. Less is better.
    #[inline]
    pub fn value(&self) -> f64 {
        self.penalty.of_losses(self.tracker.losses()) + self.of_overruns(&self.overruns)
    }

    #[inline]
    pub fn excesses(&self) -> ByLimit {
        self.penalty
            .excesses(self.tracker.losses(), worst(&self.overruns))
    }

    /// The most by which any limit is passed, in typical steps.
    #[inline]
    pub fn worst_excess(&self) -> f64 {
        let excesses = self.excesses();
        let figures = Figure::ALL
            .into_iter()
            .map(|figure| excesses.figures[figure]);
        figures.fold(excesses.time, f64::max)
    }

    #[inline]
    pub fn is_feasible(&self) -> bool {
        self.worst_excess() <= 0.0
    }

    /// Whether the tracker's error could decide if it is feasible.
    pub fn is_in_doubt(&self) -> bool {
        let excesses = self.excesses();
        let is_near = |figure: &Figure| excesses.figures[*figure].abs() < DOUBTFUL_STEPS;
        self.tables
            .limited
            .iter()
            .filter(|figure| self.tables.surrogate.is_summed(**figure))
            .any(is_near)
    }

    /// Among feasible plans, or among infeasible ones, higher is better.
    pub fn fitness(&self) -> f64 {
        let penalty = self.penalty.for_ranking();
        let of_overruns: f64 = self
            .overruns
            .iter()
            .map(|overrun| penalty.of_overrun(*overrun))
            .sum();
        -(penalty.of_losses(self.tracker.losses()) + of_overruns)
    }

    /// Makes the trial the solution if its value is at most `allowance` above the present one, and
    /// otherwise abandons it.
    pub fn judge(&mut self, allowance: f64) -> Verdict {
        if let Some(losses) = self.lay_out(allowance) {
            self.conclude(false);
            return Verdict {
                is_accepted: false,
                losses,
                overrun: worst(&self.overruns),
            };
        }
        self.list_overruns();
        self.list_changes();
        let allowance =
            allowance + self.of_overruns(&self.overruns) - self.of_overruns(&self.trial_overruns);
        let (is_accepted, losses) = self.decide(allowance);
        let overrun = worst(&self.trial_overruns);
        self.conclude(is_accepted);
        Verdict {
            is_accepted,
            losses,
            overrun,
        }
    }

    /// Schedules a trial of a work list. In a shutdown the choice of repairs alone sets the figures, so a
    /// trial that could not pass even if nothing were late is spared that, and its losses are returned.
    fn lay_out(&mut self, allowance: f64) -> Option<Losses> {
        let model = &self.instance.model;
        if self.instance.lanes.is_some() {
            return None;
        }
        self.trial.complete();
        if model.policy == Policy::Shutdown
            && model.work.baseline.is_none()
            && !model.uses_figure(Figure::Makespan)
        {
            self.list_changes();
            let present = self.tracker.losses();
            let prediction = self.predict();
            let at_best = present + prediction.change - prediction.gross * OPTIMISM;
            if self.penalty.of_losses(at_best) > self.value() + allowance {
                return Some(present + prediction.change);
            }
        }
        self.work += WORK_PER_PLACING * self.trial.schedule();
        None
    }

    /// Makes the trial the solution unseen. Its figures are left for [`Self::adopt`] to work out.
    pub fn accept_unseen(&mut self) {
        self.list_overruns();
        self.conclude(true);
    }

    fn conclude(&mut self, is_accepted: bool) {
        for &crew in &self.trial.touched {
            let [kept, trial] = [
                &mut self.roster.crews[crew],
                &mut self.trial.roster.crews[crew],
            ];
            self.work += WORK_PER_BOOKING * trial.len();
            if is_accepted {
                kept.clone_from(trial);
                self.overruns[crew] = self.trial_overruns[crew];
            } else {
                trial.clone_from(kept);
            }
        }
        self.work += WORK_PER_MOVE;
        self.trial.touched.clear();
        self.trial.removed.clear();
    }

    fn list_overruns(&mut self) {
        self.trial_overruns.raw.clone_from(&self.overruns.raw);
        for &crew in &self.trial.touched {
            self.trial_overruns[crew] = self.instance.overrun(&self.trial.roster.crews[crew]);
        }
    }

    fn list_changes(&mut self) {
        let model = &self.instance.model;

        let work = &model.work;
        let timelines = self.tracker.timelines();
        let trial = &mut self.trial;
        self.changes.clear();
        self.reselections = 0;
        self.scheduled = self.tables.schedule_figures(model, &trial.roster);
        if work.has_series {
            return self.list_changed_series();
        }
        for &booking in trial
            .touched
            .iter()
            .flat_map(|crew| &trial.roster.crews[*crew])
        {
            let Some(unit) = work.series_of(booking.job).unit() else {
                continue;
            };
            if trial.removed.contains(&unit) {
                trial.removed.retain(|removed| *removed != unit);
            }
            let (segment, present) = (model.segment(booking), timelines[unit].last());
            let has_shifted =
                (segment.finish() - present.finish()).abs() > ROUNDING * present.finish();
            if segment.choice != present.choice {
                self.changes.insert(0, segment.into());
                self.reselections += 1;
            } else if has_shifted {
                self.changes.push(segment.into());
            }
        }
        trial.removed.dedup();
        for &unit in &trial.removed {
            self.changes.insert(0, model.untouched(unit).into());
            self.reselections += 1;
        }
    }

    fn list_changed_series(&mut self) {
        let Self {
            instance,
            changes,
            is_affected,
            outages,
            tracker,
            ..
        } = self;
        let (model, crew) = (&instance.model, CrewId::new(0));
        let mut lists = [
            &self.roster.crews[crew][..],
            &self.trial.roster.crews[crew][..],
        ];
        // Both rise by start, so one pass finds every job that only one of them has.
        while let Some(side) =
            (0..2)
                .filter(|side| !lists[*side].is_empty())
                .min_by(|one, other| {
                    lists[*one][0]
                        .slot
                        .start
                        .total_cmp(&lists[*other][0].slot.start)
                })
        {
            if lists[0].first() == lists[1].first() {
                lists = lists.map(|list| &list[1..]);
                continue;
            }
            let terms = &model.work.terms[lists[side][0].job];
            terms
                .takes_out
                .iter()
                .copied()
                .chain(terms.job.id.unit())
                .for_each(|unit| is_affected[unit] = true);
            lists[side] = &lists[side][1..];
        }
        let bookings = self
            .trial
            .roster
            .bookings()
            .map(|booking| model.scheduler.in_time(booking));
        model.each_timeline(
            bookings,
            |unit| is_affected[unit],
            outages,
            |_, timeline| changes.push(timeline),
        );
        changes
            .iter()
            .for_each(|timeline| is_affected[timeline.unit(&model.equipment)] = false);
        for (unit, is_left) in is_affected.iter_mut_enumerated() {
            changes.extend(std::mem::take(is_left).then(|| model.untouched(unit).into()));
        }
        changes
            .retain(|timeline| *timeline != tracker.timelines()[timeline.unit(&model.equipment)]);
    }

    /// Units of one subsystem stand in for each other, so their changes are evaluated together.
    fn predict(&mut self) -> Prediction {
        let equipment = &self.instance.model.equipment;
        let (reselected, shifted) = self.changes.split_at(self.reselections);
        let subsystem = |timeline: &Timeline| equipment.subsystem_of(timeline.last().choice);
        let has_siblings = (1..reselected.len()).any(|last| {
            reselected[..last]
                .iter()
                .any(|other| subsystem(other) == subsystem(&reselected[last]))
        });
        let mut prediction =
            self.tracker
                .predict(if has_siblings { shifted } else { &self.changes });
        if has_siblings {
            let together = self.tracker.preview(reselected);
            prediction.change = prediction.change + together;
            prediction.gross = prediction.gross + together.abs();
        }
        prediction.change.figures =
            prediction.change.figures + self.scheduled - self.tracker.scheduled();
        prediction.gross[Figure::Cost] = 0.0;
        prediction.gross[Figure::RepairCost] = 0.0;
        prediction
    }

    /// Whether the trial's losses are accepted, and what they are. If so, the tracker has taken them on.
    fn decide(&mut self, allowance: f64) -> (bool, Losses) {
        let surrogate = &self.tables.surrogate;
        let penalty = self.penalty;
        let passes = |losses: Losses, before: Losses| {
            penalty.of_losses(losses) <= penalty.of_losses(before) + allowance
        };
        let mut prediction = Prediction::default();
        if surrogate.rates_sums() {
            prediction = self.predict();
            let present = self.tracker.losses();
            if !passes(
                present + prediction.change - prediction.gross * OPTIMISM,
                present,
            ) {
                return (false, present + prediction.change);
            }
        }

        self.tracker.change(&self.changes);
        self.tracker.reschedule(self.scheduled);
        let mut verdict: Option<bool> = None;
        if surrogate.rates_sums() && !surrogate.sums_decide {
            self.tracker.assume(prediction.change);
            let base = Losses {
                figures: self.tables.step.figures * BASE_ERROR,
                missing_capacity: 0.0,
            };
            let error = surrogate.summed_part(prediction.gross * PREDICTION_ERROR + base)
                * f64::from(penalty.is_exact());
            let [losses, before] = [self.tracker.losses(), self.tracker.previous_losses()];
            let at_best = passes(losses - error, before);
            verdict = (at_best == passes(losses + error, before)).then_some(at_best);
        }
        let is_accepted = verdict.unwrap_or_else(|| {
            self.tracker.sum_up();
            passes(self.tracker.losses(), self.tracker.previous_losses())
        });
        let losses = self.tracker.losses();
        if is_accepted {
            self.tracker.keep();
        } else {
            self.tracker.undo();
        }
        (is_accepted, losses)
    }
}

#[inline]
fn worst(overruns: &TiVec<CrewId, f64>) -> f64 {
    overruns.iter().copied().fold(f64::NEG_INFINITY, f64::max)
}
