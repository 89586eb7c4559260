//! The first and the last slot that each job of a work list can have before any other is chosen, or why it has none.
//!
//! A job starts no earlier than the jobs that it is sure to follow can end, and ends in time for those
//! that are sure to follow it. Sure are the tasks that it brings, and the jobs of every plan. Where a
//! required unit has several repairs, whichever of them leaves most room counts.

use smallvec::SmallVec;
use typed_index_collections::{TiVec, ti_vec};

use super::{Booking, Profile, Scheduler};
use crate::model::constraints::Constraints;
use crate::model::tolerance::within;
use crate::scenario::{BySeries, ChoiceId, JobId, Need, Planned, ResourceId, SeriesId, WorkList};

/// Why a job is in no feasible plan.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Obstacle {
    /// It needs more than there ever are in time.
    TooFew {
        need: Need,
        most: i64,
    },
    /// It has its spares only from this time on.
    LateStock {
        resource: ResourceId,
        from: f64,
    },
    /// The calendars of what it needs are never open together in time.
    NoWorkingTime,
    PinnedOffHours,
    OutsideWindow,
    /// It would end no sooner than this.
    TooLate {
        end: f64,
    },
    /// What it needs is never free for long enough, beside the jobs that are under way or pinned.
    NoRoom,
    /// It must wait for this job, which ends no sooner than that.
    After {
        job: SeriesId,
        end: f64,
    },
    /// It brings this task, which then cannot be done in time.
    Brings(SeriesId),
    /// A rule is against it.
    Forbidden,
}

#[derive(Debug, Clone, Copy)]
pub struct TimeWindow {
    pub first: Booking,
    pub last: Booking,
}

impl TimeWindow {
    /// It holds `first`, even if that is too late.
    pub fn new(first: Booking, last: Booking) -> Self {
        let is_later = last.slot.start > first.slot.start;
        Self {
            first,
            last: if is_later { last } else { first },
        }
    }
}

pub struct TimeWindows {
    pub of_job: TiVec<ChoiceId, Result<TimeWindow, Obstacle>>,
    /// The job that every plan has for a unit or a task, if there is one.
    pub certain: BySeries<Option<ChoiceId>>,
}

impl TimeWindows {
    pub fn of(scheduler: &Scheduler, constraints: &Constraints, work: &WorkList) -> Self {
        let mut survey = Survey {
            scheduler,
            constraints,
            work,
            sure: work.by_job(None),
            profile: scheduler.supply.clone(),
            time_windows: Self {
                of_job: ti_vec![Err(Obstacle::Forbidden); work.terms.len()],
                certain: certain_jobs(constraints, work),
            },
        };
        for id in survey.time_windows.certain.ids() {
            survey.sure[id.first()] = survey.time_windows.certain[id];
        }
        survey.run();
        survey.time_windows
    }
}

/// The required jobs that leave no choice, with the tasks that they bring.
fn certain_jobs(constraints: &Constraints, work: &WorkList) -> BySeries<Option<ChoiceId>> {
    let mut certain: BySeries<Option<ChoiceId>> = work.by_series(None);
    let mut pending: Vec<SeriesId> = work.rules.required().map(|rule| rule.id).collect();
    while let Some(id) = pending.pop() {
        let mut allowed = work.jobs_of(id).filter(|job| constraints.allows_job(*job));
        if let (None, Some(job), None) = (certain[id], allowed.next(), allowed.next()) {
            certain[id] = Some(job);
            pending.extend(work.terms[job].tasks());
        }
    }
    certain
}

struct Survey<'a> {
    scheduler: &'a Scheduler,
    constraints: &'a Constraints,
    work: &'a WorkList,
    /// The certain jobs, and for a while the tasks of the job in hand.
    sure: Planned,
    /// With the certain jobs whose starts are fixed.
    profile: Profile,
    time_windows: TimeWindows,
}

impl Survey<'_> {
    fn run(&mut self) {
        let Self {
            scheduler,
            constraints,
            work,
            ..
        } = *self;
        for &job in &work.fixed {
            if self.is_booked(job) {
                scheduler.book(&mut self.profile, scheduler.first_from(job, 0.0));
            }
        }
        let jobs = work.in_order.iter().flat_map(|id| work.jobs_of(*id));
        let jobs: Vec<ChoiceId> = jobs.filter(|job| constraints.allows_job(*job)).collect();
        for &job in &jobs {
            self.time_windows.of_job[job] = self.with_tasks(job, Self::first_slot);
        }
        for &job in jobs.iter().rev() {
            self.time_windows.of_job[job] = self.with_tasks(job, Self::last_slot);
        }
        // A task that comes first may have proved impossible only on the way back.
        for &job in &jobs {
            let is_impossible = |task: &SeriesId| {
                work.jobs_of(*task)
                    .any(|task| self.time_windows.of_job[task].is_err())
            };
            if let Some(task) = work.terms[job].tasks().find(is_impossible) {
                self.time_windows.of_job[job] =
                    self.time_windows.of_job[job].and(Err(Obstacle::Brings(task)));
            }
        }
    }

    fn is_booked(&self, job: ChoiceId) -> bool {
        let terms = &self.work.terms[job];
        let is_certain = self.time_windows.certain[self.work.series_of(job)] == Some(job);
        is_certain && (terms.is_underway || terms.pin.is_some())
    }

    fn profile_for(&self, job: ChoiceId) -> &Profile {
        if self.is_booked(job) {
            &self.scheduler.supply
        } else {
            &self.profile
        }
    }

    fn with_tasks(
        &mut self,
        job: ChoiceId,
        find: fn(&Self, ChoiceId) -> Result<TimeWindow, Obstacle>,
    ) -> Result<TimeWindow, Obstacle> {
        let work = self.work;
        let own = work.terms[job]
            .tasks()
            .map(|task| (task, work.jobs_of(task).next()));
        let own = own.chain([(work.series_of(job), Some(job))]);
        for (id, job) in own.clone() {
            self.sure[id.first()] = job;
        }
        let window = find(self, job);
        for (id, _) in own {
            self.sure[id.first()] = self.time_windows.certain[id];
        }
        window
    }

    /// The required units with a choice of repairs that are ordered with a job whichever is chosen: those that
    /// it names, and those whose every repair names it.
    fn open_units<'a>(
        &'a self,
        named: &'a [SeriesId],
        naming: &'a [ChoiceId],
    ) -> impl Iterator<Item = SeriesId> + 'a {
        let Self {
            work, constraints, ..
        } = *self;
        let of_one_unit =
            naming.chunk_by(|one, other| work.series_of(*one) == work.series_of(*other));
        let always_naming = of_one_unit.filter_map(|jobs| {
            let id = work.series_of(jobs[0]);
            let is_covered = |job: ChoiceId| jobs.contains(&job) || !constraints.allows_job(job);
            work.jobs_of(id).all(is_covered).then_some(id)
        });
        let ordered = named.iter().copied().chain(always_naming);
        ordered.filter(|id| self.work.is_required[*id] && self.sure[id.first()].is_none())
    }

    /// Each of some jobs and open units, with the windows that it may have.
    fn windows_of(
        &self,
        jobs: impl Iterator<Item = JobId>,
        units: impl Iterator<Item = SeriesId>,
    ) -> impl Iterator<Item = (SeriesId, SmallVec<[TimeWindow; 4]>)> {
        let work = self.work;
        let window = |job: ChoiceId| self.time_windows.of_job[job].ok();
        let of_jobs = jobs.map(move |id| {
            (
                id.series,
                self.sure[id].and_then(window).into_iter().collect(),
            )
        });
        of_jobs.chain(units.map(move |id| (id, work.jobs_of(id).filter_map(window).collect())))
    }

    fn first_slot(&self, job: ChoiceId) -> Result<TimeWindow, Obstacle> {
        let (work, scheduler) = (self.work, self.scheduler);
        let fit = |time: f64| {
            let booking = scheduler.first_fit(self.profile_for(job), job, time);
            booking.filter(|booking| scheduler.lateness(*booking) <= 0.0)
        };
        let mut first = fit(0.0).ok_or_else(|| self.own_obstacle(job))?;
        let sure = self
            .work
            .predecessors(work.series_of(job).first(), &self.sure);
        let naming = &self.work.leading[work.series_of(job)];
        let open = self.open_units(&self.work.terms[job].after, naming);
        for (other, windows) in
            self.windows_of(sure, open.filter(|_| !self.work.terms[job].is_underway))
        {
            // An impossible job is named for itself.
            if let Some(end) = windows
                .iter()
                .map(|window| window.first.slot.end)
                .reduce(f64::min)
            {
                first =
                    fit(end.max(first.slot.start)).ok_or(Obstacle::After { job: other, end })?;
            }
        }
        Ok(TimeWindow { first, last: first })
    }

    fn last_slot(&self, job: ChoiceId) -> Result<TimeWindow, Obstacle> {
        let (work, scheduler) = (self.work, self.scheduler);
        let first = self.time_windows.of_job[job]?.first;
        let mut due = scheduler.deadline;
        let sure = self
            .work
            .successors(work.series_of(job).first(), &self.sure);
        let naming = &self.work.trailing[work.series_of(job)];
        let open = self.open_units(&self.work.terms[job].then, naming);
        for (other, windows) in self.windows_of(sure, open) {
            if let Some(start) = windows
                .iter()
                .map(|window| window.last.slot.start)
                .reduce(f64::max)
            {
                due = due.min(start);
                if !within(first.slot.end, due) {
                    return Err(Obstacle::Brings(other));
                }
            }
        }
        let last = scheduler.last_fit(self.profile_for(job), job, due);
        let last = last
            .filter(|last| last.slot.start > first.slot.start)
            .unwrap_or(first);
        Ok(TimeWindow { first, last })
    }

    /// For a job that does not fit even with nothing to wait for.
    fn own_obstacle(&self, job: ChoiceId) -> Obstacle {
        let scheduler = self.scheduler;
        let terms = &self.work.terms[job];
        let is_in_time = |time: f64| scheduler.lateness(scheduler.first_from(job, time)) <= 0.0;
        for &need in &terms.needs {
            let supply = &self.work.supplies[need.resource];
            let is_enough = |(_, level): &&(f64, i64)| *level >= i64::from(need.amount);
            let lasting = supply.levels.iter().rev().take_while(is_enough).last();
            match lasting.filter(|_| supply.is_stock) {
                Some(&(from, _)) if is_in_time(0.0) && !is_in_time(from) => {
                    return Obstacle::LateStock {
                        resource: need.resource,
                        from,
                    };
                }
                Some(_) => {}
                None => {
                    let most = supply.most(scheduler.deadline);
                    if most < i64::from(need.amount) {
                        return Obstacle::TooFew { need, most };
                    }
                }
            }
        }
        if let Some(hours) = self.work.working_time(job).filter(|_| !terms.is_underway) {
            if hours.worked(scheduler.deadline) <= 0.0 {
                return Obstacle::NoWorkingTime;
            }
            if terms.pin.is_some_and(|pin| !hours.is_open(pin)) {
                return Obstacle::PinnedOffHours;
            }
        }
        let opens = self.work.terms[job].window.opens();
        if terms.pin.is_some_and(|pin| pin < opens) {
            return Obstacle::OutsideWindow;
        }
        if is_in_time(0.0) {
            return Obstacle::NoRoom;
        }
        Obstacle::TooLate {
            end: scheduler.first_from(job, 0.0).slot.end,
        }
    }
}
