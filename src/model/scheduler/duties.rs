//! What every plan must hold, and by when: the jobs that fall due, and those that are required.

use std::cmp::Ordering;

use smallvec::SmallVec;
use typed_index_collections::{TiVec, ti_vec};

use super::{Booking, Profile, Scheduler, Serial, TimeWindows};
use crate::model::tolerance::within;
use crate::scenario::{BySeries, ChoiceId, Rule, SeriesId, Terms, WorkList};
use crate::support::order::Order;

/// A job that falls due and is left out counts as late by this share of the period beyond its end.
const MISSING_LATENESS: f64 = 0.1;

pub struct Duty {
    pub series: SeriesId,
    /// Any of these meets it.
    pub jobs: Vec<ChoiceId>,
    /// When the first must have ended. For one that is overdue, that is its end if it goes first.
    pub due: f64,
    pub every: Option<f64>,
}

impl Duty {
    /// When it falls due after an occurrence that ends at some time.
    #[inline]
    pub fn after(&self, end: f64) -> f64 {
        self.every.map_or(f64::INFINITY, |every| end + every)
    }
}

pub struct Duties {
    /// One for each of the work list's `dues`, and then one for each job that is under way, pinned or required.
    pub all: Vec<Duty>,
    of_job: TiVec<ChoiceId, SmallVec<[usize; 2]>>,
}

impl Duties {
    pub(in crate::model) fn of(
        scheduler: &Scheduler,
        work: &WorkList,
        windows: &TimeWindows,
    ) -> Self {
        let mut all: Vec<Duty> = work
            .dues
            .iter()
            .map(|due| Duty {
                series: due.series,
                jobs: due.jobs.clone(),
                due: due.first,
                every: due.every,
            })
            .collect();
        let required = |series: SeriesId, jobs: Vec<ChoiceId>| Duty {
            series,
            jobs,
            due: work.deadline,
            every: None,
        };
        all.extend(
            work.underway
                .iter()
                .map(|job| required(work.series_of(*job), vec![*job])),
        );
        let meets = |rule: &Rule, terms: &Terms| {
            rule.covers(terms.job)
                && (rule.start.is_none() || rule.start == terms.pin || !terms.repeats)
        };
        all.extend(work.rules.require.iter().map(|rule| {
            required(
                rule.id,
                work.jobs_of(rule.id)
                    .filter(|job| meets(rule, &work.terms[*job]))
                    .collect(),
            )
        }));
        let mut of_job = ti_vec![SmallVec::new(); work.terms.len()];
        for (place, duty) in all.iter().enumerate() {
            for &job in &duty.jobs {
                of_job[job].push(place);
            }
        }
        let mut duties = Self { all, of_job };
        if !work.dues.is_empty() {
            duties.put_overdue_first(Planner {
                scheduler,
                work,
                windows,
            });
        }
        duties
    }

    /// A job is overdue if it cannot end in time beside the fixed jobs and those that are overdue.
    fn put_overdue_first(&mut self, planner: Planner) {
        let Planner {
            scheduler, work, ..
        } = planner;
        let (mut overdue, mut others): (Vec<usize>, Vec<usize>) =
            (Vec::new(), (0..work.dues.len()).collect());
        others.retain(|place| within(self.all[*place].due, work.deadline));
        let list = loop {
            let mut list = planner.fixed();
            for &place in &overdue {
                let duty = &self.all[place];
                let jobs = planner
                    .jobs_for(duty, &list)
                    .into_iter()
                    .filter(|job| !work.terms[*job].is_fixed());
                let release = list
                    .iter()
                    .filter(|own| {
                        work.series_of(own.job) == duty.series && work.terms[own.job].pin.is_none()
                    })
                    .map(|own| own.slot.start)
                    .fold(0.0, f64::max);
                let bookings: Vec<Booking> = jobs.map(|job| scheduler.at(job, release)).collect();
                list.extend(bookings);
            }
            planner.schedule(&mut list);
            let profile = planner.profile(&list);
            let is_late =
                |place: &mut usize| !planner.can_end_in_time(&self.all[*place], &list, &profile);
            let count = overdue.len();
            overdue.extend(others.extract_if(.., is_late));
            if overdue.len() == count {
                break list;
            }
            overdue.order_by_value(|place| self.all[*place].due);
        };
        for place in overdue {
            let duty = &mut self.all[place];
            let first = list.iter().find(|booking| duty.jobs.contains(&booking.job));
            duty.due = first
                .map(|booking| booking.slot.end)
                .filter(|end| within(*end, work.deadline))
                .map_or(duty.due, |end| end.max(duty.due));
        }
    }

    /// By how much the jobs of a list by rising start miss their duties in all. It is zero only if each may also follow the one before.
    pub fn lateness(&self, work: &WorkList, list: &[Booking]) -> f64 {
        let mut dues: Vec<f64> = self.all.iter().map(|duty| duty.due).collect();
        let mut last: BySeries<Option<&Terms>> = work.by_series(None);
        let mut lateness: f64 = 0.0;
        for Booking { job, slot } in list {
            let terms = &work.terms[*job];
            if !terms.may_follow(last[terms.job.id.series].replace(terms)) {
                lateness += MISSING_LATENESS * work.deadline;
            }
            for &place in &self.of_job[*job] {
                let due = std::mem::replace(&mut dues[place], self.all[place].after(slot.end));
                if !within(slot.end, due) {
                    lateness += slot.end - due;
                }
            }
        }
        let missing = dues.into_iter().filter(|due| within(*due, work.deadline));
        missing.fold(lateness, |sum, due| {
            sum + (1.0 + MISSING_LATENESS) * work.deadline - due
        })
    }

    /// A list of no more than the duties ask for. Each job that falls due is as late as it can be, the earliest due first.
    pub(in crate::model) fn least_work(
        &self,
        scheduler: &Scheduler,
        work: &WorkList,
        windows: &TimeWindows,
    ) -> Vec<Booking> {
        let planner = Planner {
            scheduler,
            work,
            windows,
        };
        let mut by_series: BySeries<Vec<Booking>> = work.by_series(Vec::new());
        let mut list = planner.fixed();
        let mut profile = planner.profile(&list);
        list.iter()
            .for_each(|booking| by_series[work.series_of(booking.job)].push(*booking));
        // Each duty with when it falls due, and when its last job ended.
        let mut open: Vec<(usize, f64, f64)> = self
            .all
            .iter()
            .enumerate()
            .map(|(place, duty)| (place, duty.due, -1.0))
            .collect();
        open.retain(|(_, due, _)| within(*due, work.deadline));
        while let Some(next) =
            (0..open.len()).min_by(|one, other| open[*one].1.total_cmp(&open[*other].1))
        {
            let (place, due, since) = open[next];
            let duty = &self.all[place];
            let own = &mut by_series[duty.series];
            let meets = |booking: &&Booking| {
                duty.jobs.contains(&booking.job)
                    && booking.slot.end > since
                    && (within(booking.slot.end, due)
                        || duty.every.is_none()
                        || work.terms[booking.job].is_underway)
            };
            let mut end = own
                .iter()
                .filter(meets)
                .map(|booking| booking.slot.end)
                .reduce(f64::max);
            if end.is_none() {
                let (mut jobs, mut until) = (planner.jobs_for(duty, own), due);
                while let Some(job) = jobs.pop() {
                    let is_timed =
                        end.is_none() && place < work.dues.len() && work.has_own_time(job);
                    let last = is_timed
                        .then(|| planner.last_slot(job, until, own, &profile))
                        .flatten()
                        .filter(|last| last.slot.start >= since);
                    let first = || {
                        scheduler
                            .first_fit(&profile, job, since.max(0.0))
                            .unwrap_or_else(|| scheduler.first_from(job, 0.0))
                    };
                    let booking = last.unwrap_or_else(first);
                    scheduler.book(&mut profile, booking);
                    own.push(booking);
                    list.push(booking);
                    (end, until) = (end.or(Some(booking.slot.end)), booking.slot.start);
                }
            }
            match end.filter(|end| *end > since && within(duty.after(*end), work.deadline)) {
                Some(end) => open[next] = (place, duty.after(end), end),
                None => _ = open.remove(next),
            }
        }
        list.order_by_value(|booking| booking.slot.start);
        planner.schedule(&mut list);
        list
    }
}

#[derive(Clone, Copy)]
struct Planner<'a> {
    scheduler: &'a Scheduler,
    work: &'a WorkList,
    windows: &'a TimeWindows,
}

impl Planner<'_> {
    /// The jobs under way and the pins. Of several repairs that a pin allows, the first.
    fn fixed(self) -> Vec<Booking> {
        let work = self.work;
        let mut jobs: Vec<ChoiceId> = work.fixed.clone();
        jobs.dedup_by_key(|job| (work.series_of(*job), work.terms[*job].pin));
        jobs.into_iter()
            .map(|job| self.scheduler.first_from(job, 0.0))
            .collect()
    }

    fn profile(self, list: &[Booking]) -> Profile {
        let mut profile = self.scheduler.supply.clone();
        list.iter()
            .for_each(|booking| self.scheduler.book(&mut profile, *booking));
        profile
    }

    fn schedule(self, list: &mut Vec<Booking>) {
        let mut serial = Serial::new(self.scheduler, self.work);
        serial.complete(list);
        serial.forward(list);
    }

    /// The cheapest job that meets a duty after those of a list, after any repairs that must lead up to it.
    fn jobs_for(self, duty: &Duty, list: &[Booking]) -> Vec<ChoiceId> {
        let work = self.work;
        let own = list.iter().filter(|booking| {
            work.series_of(booking.job) == duty.series && work.terms[booking.job].pin.is_none()
        });
        let before = own
            .max_by(|one, other| one.slot.start.total_cmp(&other.slot.start))
            .map(|booking| &work.terms[booking.job]);
        let cheapest = |jobs: &mut dyn Iterator<Item = ChoiceId>| {
            let rank = |job: &ChoiceId| {
                let terms = &work.terms[*job];
                (
                    self.windows.of_job[*job].is_err(),
                    !terms.may_follow(before),
                    terms.is_fixed(),
                    terms.cost,
                )
            };
            jobs.min_by(|one, other| {
                rank(one)
                    .partial_cmp(&rank(other))
                    .unwrap_or(Ordering::Equal)
            })
        };
        let mut jobs: Vec<ChoiceId> = Vec::from_iter(cheapest(&mut duty.jobs.iter().copied()));
        while let Some(next) = jobs
            .first()
            .map(|job| &work.terms[*job])
            .filter(|next| !next.may_follow(before))
        {
            let leads_up = |job: &ChoiceId| {
                let terms = &work.terms[*job];
                next.may_follow(Some(terms)) && terms.from < next.from
            };
            let Some(job) = cheapest(&mut work.jobs_of(duty.series).filter(leads_up)) else {
                break;
            };
            jobs.insert(0, job);
        }
        jobs
    }

    fn can_end_in_time(self, duty: &Duty, list: &[Booking], profile: &Profile) -> bool {
        let work = self.work;
        let own = || {
            list.iter()
                .filter(|booking| work.series_of(booking.job) == duty.series)
        };
        if own()
            .any(|booking| duty.jobs.contains(&booking.job) && within(booking.slot.end, duty.due))
        {
            return true;
        }
        let ready = own()
            .filter(|booking| work.terms[booking.job].pin.is_none())
            .map(|booking| booking.slot.end)
            .fold(0.0, f64::max);
        let end_of = |ready: f64, job: ChoiceId| {
            let first = self.windows.of_job[job].ok()?.first.slot.start;
            Some(
                self.scheduler
                    .first_fit(profile, job, ready.max(first))?
                    .slot
                    .end,
            )
        };
        let is_in_time = |jobs: &[ChoiceId]| {
            jobs.iter()
                .copied()
                .try_fold(ready, end_of)
                .is_some_and(|end| within(end, duty.due))
        };
        is_in_time(&self.jobs_for(duty, list))
            || duty.jobs.iter().any(|job| {
                work.terms[*job].may_be_first && !work.terms[*job].is_fixed() && is_in_time(&[*job])
            })
    }

    /// The last that ends by a time, and leaves time for the jobs after it, apart from some others of its series.
    fn last_slot(
        self,
        job: ChoiceId,
        until: f64,
        own: &[Booking],
        profile: &Profile,
    ) -> Option<Booking> {
        let mut until = until.min(self.windows.of_job[job].ok()?.last.slot.end);
        loop {
            let booking = self.scheduler.last_fit(profile, job, until)?;
            match own.iter().find(|other| other.slot.overlaps(booking.slot)) {
                Some(other) => until = other.slot.start,
                None => return Some(booking),
            }
        }
    }
}
