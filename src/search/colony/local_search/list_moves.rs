//! The edits that random moves make of a list, and the moves that only a list has. A job's place in the list is
//! its priority, and under `online` a repair also has a start before which it does not go.

use std::ops::Range;

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::random_moves::{NEAR_REPAIRS, RandomMove};
use super::trial::{Passes, Place};
use crate::model::{Booking, CrewId, Direction};
use crate::scenario::{ChoiceId, ResourceId, Supply, Terms, UnitId};

/// The share of the moves in a shutdown that are followed by justification, which takes twice the move's time.
const JUSTIFIED_SHARE: f64 = 0.5;
/// Under `online`, the share of the moves towards earlier times in which other jobs give way that way too.
const EARLIER_SHARE: f64 = 0.7;
/// The share of the moves there after which later repairs may start sooner. The others keep their gaps.
const HASTENING_SHARE: f64 = 0.5;
/// The share of the changes of priority that may pass a job's predecessors, which mostly undoes much.
const OVERTAKING_SHARE: f64 = 0.1;
/// Each length of a run is about as likely as one of twice the length, up to this.
const MOST_IN_A_RUN: f64 = 8.0;
/// At most this many jobs move up into a gap.
const MOST_FOLLOWERS: usize = 4;
/// Draws of a unit that might take less stock. Together they cost less than scheduling the list.
const MOST_SPARING_DRAWS: usize = 30;

impl RandomMove<'_, '_> {
    fn list(&mut self) -> &mut Vec<Booking> {
        self.solution.trial.edit(CrewId::new(0))
    }

    fn listed(&self) -> &[Booking] {
        &self.solution.trial.roster.crews[CrewId::new(0)]
    }

    pub(super) fn choose_passes(&mut self) {
        self.solution.trial.passes = match self.displacement.direction {
            Direction::Earlier
                if self.scheduler.may_wait() && self.rng.random_bool(EARLIER_SHARE) =>
            {
                Passes::Justified
            }
            _ if !self.scheduler.may_wait() && self.rng.random_bool(JUSTIFIED_SHARE) => {
                Passes::Both
            }
            _ => Passes::Forward,
        };
    }

    /// At times, lets each repair after an edit take an earlier fit, if its rating is the better there. An edit
    /// frees room that a whole chain of repairs has waited for, and one at a time they would seldom find it.
    pub(super) fn hasten(&mut self) {
        if !self.rng.random_bool(HASTENING_SHARE) {
            return;
        }
        let (model, solution) = (self.model, &mut *self.solution);
        solution.trial.passes = Passes::Forward;
        let reach = NEAR_REPAIRS * solution.tables.mean_length;
        let kept = &solution.roster.crews[CrewId::new(0)];
        let list = solution.trial.edit(CrewId::new(0));
        let same = list
            .iter()
            .zip(kept)
            .take_while(|(one, other)| one == other)
            .count();
        for booking in &mut list[same..] {
            if model.work.is_task(booking.job)
                || model.work.keeps_baseline(booking.job, booking.slot.start)
            {
                continue;
            }
            let sooner = model
                .scheduler
                .first_from(booking.job, booking.slot.start - reach);
            let tracker = &mut solution.tracker;
            tracker.rate(model.equipment.subsystem_of(booking.job));
            let change =
                tracker.rating(model.segment(sooner)) - tracker.rating(model.segment(*booking));
            if solution.penalty.unpenalised(change) <= 0.0 {
                *booking = sooner;
            }
        }
    }

    /// Lists a job by its start. Or it goes first, so that others give way, or last, to fill a gap.
    pub(super) fn enlist(&mut self, job: ChoiceId, start: f64) {
        let booking = self.scheduler.nearest(job, start);
        let by_start = self
            .listed()
            .partition_point(|other| other.slot.start < start);
        let index = match self.rng.random_range(0..4) {
            0 if self.scheduler.may_wait() => 0,
            1 => self.listed().len(),
            _ => by_start,
        };
        self.list().insert(index, booking);
    }

    pub(super) fn delist(&mut self, index: usize) -> Booking {
        let booking = self.list().remove(index);
        let unit = self.model.work.series_of(booking.job).unit();
        self.solution.trial.removed.extend(unit);
        self.close_gap(index, booking);
        booking
    }

    /// Puts another job in one's place, from the same start.
    pub(super) fn relist(&mut self, index: usize, job: ChoiceId) {
        let start = self.delist(index).slot.start;
        let booking = self.scheduler.first_from(job, start);
        self.list().insert(index, booking);
    }

    /// Gives required units repairs that take less of a stock, while the list takes more than there is. With
    /// the stocks used up, one unit can have a quicker repair only if others make do with slower ones.
    pub(super) fn spare_stocks(&mut self, kept: UnitId) {
        if self.solution.instance.lanes.is_some() {
            return;
        }
        let work = &self.model.work;
        let instance = self.solution.instance;
        let stocks = work
            .supplies
            .iter_enumerated()
            .filter(|(_, supply)| supply.is_stock);
        let excess = |(stock, supply): (ResourceId, &Supply)| {
            let taken = self
                .listed()
                .iter()
                .map(|booking| work.terms[booking.job].amount_of(stock));
            (stock, taken.map(f64::from).sum::<f64>() - supply.total)
        };
        let mut excesses: Vec<(ResourceId, f64)> = stocks.map(excess).collect();
        let overdrawn = |excesses: &[(ResourceId, f64)]| -> f64 {
            excesses.iter().map(|(_, excess)| excess.max(0.0)).sum()
        };
        for _ in 0..MOST_SPARING_DRAWS {
            if overdrawn(&excesses) == 0.0 {
                return;
            }
            let Some(Place { index, .. }) = self.any_place() else {
                return;
            };
            let job = self.listed()[index].job;
            let unit = work.series_of(job).unit();
            let unit = unit.filter(|unit| *unit != kept && !instance.may_leave[*unit]);
            let Some(other) = unit.and_then(|unit| instance.repairs[unit].choose(self.rng)) else {
                continue;
            };
            let changed = |&(stock, excess): &(ResourceId, f64)| {
                let [old, new] =
                    [job, *other].map(|job| f64::from(work.terms[job].amount_of(stock)));
                (stock, excess + new - old)
            };
            let after: Vec<(ResourceId, f64)> = excesses.iter().map(changed).collect();
            if overdrawn(&after) < overdrawn(&excesses) {
                self.relist(index, *other);
                excesses = after;
            }
        }
    }

    /// Lets the next few jobs that need the same as one which has gone start from its time.
    fn close_gap(&mut self, index: usize, gone: Booking) {
        let work = &self.model.work;
        if !self.displacement.closes_gap || !self.scheduler.may_wait() {
            return;
        }
        let own: &Terms = &work.terms[gone.job];
        let competes = |other: &&mut Booking| {
            work.terms[other.job]
                .needs
                .iter()
                .any(|need| own.amount_of(need.resource) > 0)
        };
        let count = self.rng.random_range(1..=MOST_FOLLOWERS);
        let scheduler = self.scheduler;
        let mut from = gone.slot.start;
        for follower in self.list()[index..].iter_mut().filter(competes).take(count) {
            let vacated = follower.slot.start;
            *follower = scheduler.first_from(follower.job, from.min(vacated));
            from = from.midpoint(vacated);
        }
    }

    /// Gives a unit or a task the job that the baseline has for it, or none if that has none.
    pub(super) fn restore(&mut self) -> Option<()> {
        let instance = self.solution.instance;
        let work = &self.model.work;
        let of_baseline = work.baseline.as_ref()?.choose(self.rng)?;
        let job = Some(work.choice_of(*of_baseline)).filter(|job| instance.is_usable(*job))?;
        let booking = self.scheduler.first_near(job, of_baseline.start?);
        let present = self
            .listed()
            .iter()
            .position(|other| work.series_of(other.job) == of_baseline.id.series);
        if let Some(index) = present {
            let keeps_baseline = self.listed()[index] == booking;
            if keeps_baseline
                && (of_baseline.id.unit().is_some() || work.is_required[of_baseline.id.series])
            {
                return None;
            }
            self.displacement.closes_gap = false;
            self.delist(index);
            if keeps_baseline {
                // A task that another job brings comes back at once.
                return Some(());
            }
        }
        self.list().insert(0, booking);
        Some(())
    }

    pub(super) fn take_up_or_leave(&mut self) -> Option<()> {
        let (instance, work) = (self.solution.instance, &self.model.work);
        let is_optional = |job: ChoiceId| {
            !work.is_required[work.series_of(job)] && work.stands_alone(work.series_of(job))
        };
        let task = *work
            .backlog
            .choose(self.rng)
            .filter(|task| instance.is_usable(**task) && is_optional(**task))?;
        if let Some(place) = self.solution.trial.place_of(task) {
            self.delist(place.index);
            return Some(());
        }
        let given_up = self
            .any_place()
            .filter(|place| is_optional(self.at(*place).job));
        match given_up.filter(|_| self.rng.random()) {
            Some(place) => self.relist(place.index, task),
            None => {
                let start = self.any_start();
                self.enlist(task, start);
            }
        }
        Some(())
    }

    /// Moves a job later by a distance, or as often earlier.
    pub(super) fn postpone(&mut self, index: usize, distance: f64) -> Option<()> {
        let Booking { job, slot } = self.listed()[index];
        // An earlier start is sought backward, or it would mostly round to the same one.
        let booking = match self.rng.random() {
            true => self.scheduler.first_from(job, slot.start + distance),
            false => self.scheduler.last_until(job, slot.end - distance),
        };
        if booking.slot.start < 0.0 || self.scheduler.lateness(booking) > 0.0 {
            return None;
        }
        self.delist(index);
        self.enlist(job, booking.slot.start);
        Some(())
    }

    /// A few jobs that start one after another.
    fn any_run(&mut self) -> Option<Range<usize>> {
        let first = self.any_place()?.index;
        let length = (MOST_IN_A_RUN + 1.0).powf(self.rng.random()) as usize + 1;
        Some(first..self.listed().len().min(first + length))
    }

    /// Starts a run afresh from its beginning, in another order.
    pub(super) fn reshuffle(&mut self) -> Option<()> {
        let run = self.any_run()?;
        let (scheduler, from) = (self.scheduler, self.listed()[run.start].slot.start);
        let list = &mut self.solution.trial.edit(CrewId::new(0))[run];
        list.shuffle(self.rng);
        for booking in list {
            *booking = scheduler.first_from(booking.job, from);
        }
        Some(())
    }

    /// Moves a run as a whole. Outages in series cost least where they overlap, and so cannot move one by one.
    pub(super) fn shift_run(&mut self) -> Option<()> {
        let run = self.any_run()?;
        let from = self.listed()[run.start].slot.start;
        let to = self.start_near_or_far(from);
        let moved: Vec<Booking> = self.list().drain(run).collect();
        let scheduler = self.scheduler;
        let place = if self.rng.random() {
            0
        } else {
            self.listed().partition_point(|other| other.slot.start < to)
        };
        let shifted = moved
            .iter()
            .map(|booking| scheduler.nearest(booking.job, booking.slot.start + to - from));
        self.list().splice(place..place, shifted);
        Some(())
    }

    /// Moves a job to any place between the jobs that it must follow and precede.
    pub(super) fn reorder(&mut self) -> Option<()> {
        let index = self.any_place()?.index;
        let work = &self.model.work;
        let list = self.listed();
        let job = list[index].job;
        let precedes = |first: ChoiceId, second: ChoiceId| {
            work.terms[first].then.contains(&work.series_of(second))
                || work.terms[second].after.contains(&work.series_of(first))
        };
        let first = list[..index]
            .iter()
            .rposition(|other| precedes(other.job, job))
            .map_or(0, |place| place + 1);
        let end = list[index..]
            .iter()
            .position(|other| precedes(job, other.job))
            .map_or(list.len(), |places| index + places);
        // Beyond them it takes them along.
        let range = if self.rng.random_bool(OVERTAKING_SHARE) {
            0..end
        } else {
            first..end
        };
        let target = Some(self.rng.random_range(range)).filter(|target| *target != index)?;
        let booking = self.scheduler.first_from(job, 0.0);
        self.list().remove(index);
        self.list().insert(target, booking);
        Some(())
    }
}
