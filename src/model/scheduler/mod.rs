//! When a job can start, and when it then ends.
//!
//! This is a serial schedule generation scheme: each job in turn takes the first slot that is open
//! to it. The searches, the rounding of relaxations and the explanations all build their schedules
//! here. The check of a finished plan, in `constraints`, is independent of it.
//!
//! | Module | Knows |
//! |---|---|
//! | this one | one job's allowed starts, and its end |

//! | [`profile`], [`serial`] | how the jobs of a work list share resources and keep their order |
//! | [`time_windows`] | the slots that a job can have before any other is planned, or why it has none |
//! | [`completion`] | the tasks that a list's jobs bring, and when those are wanted |
//! | [`duties`] | what every plan must hold, and by when |
//! | [`given`], [`waits`] | the schedule of a plan as it was written, and what each job in it waits for |

mod completion;
mod duties;
mod given;
mod profile;

mod serial;
mod time_windows;
mod waits;

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use typed_index_collections::TiVec;

pub use duties::{Duties, Duty};
pub use given::Given;
pub use profile::Profile;
pub use serial::Serial;
pub use time_windows::{Obstacle, TimeWindow, TimeWindows};
pub use waits::Wait;

use self::profile::{Layout, Requirement};
use super::schedule::Slot;
use super::tolerance::{TOLERANCE, within};
use crate::scenario::{ChoiceId, ResourceId, Steps, WorkList, WorkingTime};

/// Starts that are closer than this share of the mission are one.
const APART: f64 = 1e-9;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Booking {
    pub job: ChoiceId,
    pub slot: Slot,
}

/// Which way jobs give way to each other.
#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Later,
    Earlier,
}

struct Timing {
    time: f64,
    /// From its start until its crew can start another job.
    length: f64,
    /// Its first and its last start. The last comes before the first if it fits nowhere.
    earliest: f64,
    latest: f64,
    /// `None` if it can work at any time.
    hours: Option<Arc<WorkingTime>>,
    /// The starts that it may have though they are off the steps. They rise.
    own_starts: Vec<f64>,
    is_unbroken: bool,
    requirements: Vec<Requirement>,
}

pub struct Scheduler {
    /// `None` where a job starts as soon as it can.
    steps: Option<Steps>,
    pub deadline: f64,
    /// A start this close to an allowed one is that one.
    second: f64,
    timings: TiVec<ChoiceId, Timing>,
    /// The resources with nothing booked.
    supply: Profile,
    layout: Layout,
}

impl Scheduler {
    pub(super) fn new(work: &WorkList) -> Self {
        let (supply, layout) = Profile::new(&work.supplies);
        let mut scheduler = Self {
            steps: work.steps,
            deadline: work.deadline,

            second: work.second,
            timings: TiVec::new(),
            supply,
            layout,
        };
        for job in work.jobs() {
            scheduler.add(work, job);
        }
        scheduler.make_room(&work.underway);
        scheduler
    }

    /// Jobs under way pause for what they lack, so they always fit, and then leave nothing of it to others.
    fn make_room(&mut self, underway: &[ChoiceId]) {
        let mut supply = std::mem::take(&mut self.supply);
        for &job in underway {
            self.book(&mut supply, self.at(job, 0.0));
        }
        supply.cover_overdrafts();
        for &job in underway {
            self.release(&mut supply, self.at(job, 0.0));
        }
        self.supply = supply;
    }

    fn add(&mut self, work: &WorkList, job: ChoiceId) {
        let (terms, time) = (&work.terms[job], work.terms[job].time);
        let window = work.terms[job].window;
        self.timings.push(Timing {
            time,
            length: self.steps.map_or(time, |steps| steps.ceiling(time)),
            earliest: 0.0,
            latest: 0.0,
            hours: work.hours[job].clone(),
            own_starts: Vec::new(),
            is_unbroken: terms.is_unbroken && !terms.is_underway,
            requirements: self.layout.requirements(&terms.needs),
        });
        let is_open = |start: &f64| {
            work.working_time(job)
                .is_none_or(|hours| hours.is_open(*start) && self.pause(job, *start).is_none())
        };
        let pin = terms.pin.map(|start| self.snapped(job, start));
        let is_pin_open = pin.is_some_and(|pin| is_open(&pin));
        let own_starts = terms
            .pin
            .as_ref()
            .map_or(&terms.baseline_starts[..], std::slice::from_ref);
        self.timings[job].own_starts = own_starts
            .iter()
            .map(|start| self.snapped(job, *start))
            .filter(is_open)
            .collect();
        let closes = window.closes().min(self.deadline);
        let mut earliest = self.allowed_from(job, window.opens());
        let mut latest = self.allowed_until(job, closes);
        if !self.may_wait() {
            // Sums of times differ in their last digits with the order of the jobs.
            latest += closes.abs() * TOLERANCE / 2.0;
        }
        let fixed = if terms.is_underway { Some(0.0) } else { pin };
        if let Some(start) = fixed {
            let is_allowed = match terms.is_underway {
                true => within(self.at(job, start).slot.end, self.deadline),
                false => is_pin_open && within(earliest, start) && within(start, latest),
            };
            self.timings[job].own_starts = vec![start];
            earliest = start;
            latest = if is_allowed {
                start
            } else {
                start - self.deadline.max(1.0)
            };
        }
        self.timings[job].earliest = earliest;
        self.timings[job].latest = latest;
    }

    /// Whether it can pay for a job to start later than it could.
    #[inline]
    pub fn may_wait(&self) -> bool {
        self.steps.is_some()
    }

    /// The time that a job takes of its crew, pauses aside.
    #[inline]
    pub fn length(&self, job: ChoiceId) -> f64 {
        self.timings[job].length
    }

    /// Whether a job could end in time, if there were no other.
    pub fn has_time_for(&self, job: ChoiceId) -> bool {
        self.timings[job].earliest <= self.timings[job].latest
    }

    /// A job's first and last start, if there were no other.
    #[inline]
    pub fn starts(&self, job: ChoiceId) -> [f64; 2] {
        [self.timings[job].earliest, self.timings[job].latest]
    }

    /// A job from a start, whether or not that is allowed.
    #[inline(always)]
    pub fn at(&self, job: ChoiceId, start: f64) -> Booking {
        let timing = &self.timings[job];
        let end = match &timing.hours {
            None => start + timing.time,
            Some(hours) => hours.end(start, timing.time),
        };
        let slot = Slot { start, end };
        Booking { job, slot }
    }

    /// When a job that may not pause would have to, if it had some start.
    #[inline(always)]
    fn pause(&self, job: ChoiceId, start: f64) -> Option<f64> {
        let timing = &self.timings[job];
        let closes = timing
            .hours
            .as_ref()
            .filter(|_| timing.is_unbroken)?
            .closing(start);
        (!within(start + timing.time, closes)).then_some(closes)
    }

    /// The first allowed start from a time on, whatever the job's window.
    #[inline(always)]
    fn allowed_from(&self, job: ChoiceId, time: f64) -> f64 {
        let timing = &self.timings[job];
        let mut start = self.steps.map_or(time, |steps| steps.ceiling(time));
        if let Some(hours) = &timing.hours {
            start = hours.first_start(time, start);
            while let Some(closes) = self.pause(job, start) {
                start = hours.opening(closes);
            }
        }
        match timing.own_starts.iter().find(|own| within(time, **own)) {
            Some(&own) if own < start => own,
            _ => start,
        }
    }

    /// The last one that ends the job by a time. It is negative if there is none.
    #[inline(always)]
    fn allowed_until(&self, job: ChoiceId, time: f64) -> f64 {
        let timing = &self.timings[job];
        let on_step = |end: f64, time: f64| {
            self.steps
                .map_or(end - time, |steps| steps.floor(end, time))
        };
        let mut end = time;
        let start = loop {
            match timing
                .hours
                .as_ref()
                .map(|hours| hours.last_start(end, timing.time))
            {
                None => break on_step(time, timing.time),
                Some(None) => break -self.deadline.max(1.0),
                Some(Some((last, opening))) => {
                    let start = on_step(last, 0.0).max(opening);
                    match self.pause(job, start) {
                        Some(closes) if closes < end => end = closes,
                        _ => break start,
                    }
                }
            }
        };
        let mut later = timing
            .own_starts
            .iter()
            .rev()
            .take_while(|own| **own > start);
        later
            .find(|own| within(self.at(job, **own).slot.end, time))
            .map_or(start, |own| *own)
    }

    /// A start that a person gave, or the allowed one that is within a second of it.
    fn snapped(&self, job: ChoiceId, start: f64) -> f64 {
        let is_allowed = |time: f64| within(self.allowed_from(job, time), time);
        if self.second == 0.0 || is_allowed(start) {
            return start;
        }
        let near = self.allowed_from(job, (start - self.second).max(0.0));
        let is_moved_back = !self.may_wait() && near < start;
        if within(near, start + self.second) && !is_moved_back {
            return near;
        }
        start
    }

    /// A job at its first start from a time on. It may end too late.
    #[inline(always)]
    pub fn first_from(&self, job: ChoiceId, time: f64) -> Booking {
        self.at(
            job,
            self.allowed_from(job, time.max(self.timings[job].earliest)),
        )
    }

    /// The same from a start that a person gave.
    pub fn first_near(&self, job: ChoiceId, start: f64) -> Booking {
        self.first_from(job, self.snapped(job, start))
    }

    /// When a job began that was worked without delay and ended at a time, or 0 if that would be earlier.
    pub fn start_for(&self, job: ChoiceId, end: f64) -> f64 {
        let Timing { time, hours, .. } = &self.timings[job];
        let start = hours.as_ref().map_or(Some(end - time), |hours| {
            Some(hours.last_start(end, *time)?.0)
        });
        start.unwrap_or(0.0).max(0.0)
    }

    /// A job at its next start under `online`.
    pub fn next_after(&self, booking: Booking) -> Booking {
        self.first_from(booking.job, booking.slot.start + APART * self.deadline)
    }

    /// The same at its previous start, which may be too early.
    pub fn last_before(&self, booking: Booking) -> Booking {
        self.last_until(booking.job, booking.slot.end - APART * self.deadline)
    }

    /// A job at its last start that ends it by a time. It may start too early.
    #[inline(always)]
    pub fn last_until(&self, job: ChoiceId, time: f64) -> Booking {
        self.at(
            job,
            self.allowed_until(job, time).min(self.timings[job].latest),
        )
    }

    /// A job at an allowed start that is near a time.
    #[inline]
    pub fn nearest(&self, job: ChoiceId, start: f64) -> Booking {
        let half_step = self.steps.map_or(0.0, |steps| steps.length / 2.0);
        self.first_from(job, start.min(self.timings[job].latest) - half_step)
    }

    /// The resources with nothing booked.
    pub fn supply(&self) -> &Profile {
        &self.supply
    }

    /// What a profile has free of a resource, from each time at which that may change.
    pub fn free<'a>(
        &'a self,
        profile: &'a Profile,
        resource: ResourceId,
    ) -> impl Iterator<Item = (f64, i32)> + 'a {
        profile.free(&self.layout, resource)
    }

    #[inline(always)]
    pub fn book(&self, profile: &mut Profile, booking: Booking) {
        profile.book(&self.timings[booking.job].requirements, booking.slot);
    }

    #[inline(always)]
    pub fn release(&self, profile: &mut Profile, booking: Booking) {
        profile.release(&self.timings[booking.job].requirements, booking.slot);
    }

    /// Whether a booking has what it needs.
    #[inline]
    pub fn fits(&self, profile: &Profile, booking: Booking) -> bool {
        profile.has_room(&self.timings[booking.job].requirements, booking.slot)
    }

    /// A job at its first start from a time on at which it has what it needs. It may end too late.
    #[inline(always)]
    pub fn first_fit(&self, profile: &Profile, job: ChoiceId, time: f64) -> Option<Booking> {
        let slot = profile.first_fit(
            &self.timings[job].requirements,
            self.first_from(job, time).slot,
            #[inline(always)]
            |time: f64| self.first_from(job, time).slot,
        )?;
        Some(Booking { job, slot })
    }

    /// The same at its last start that ends it by a time. It does not start too early.
    #[inline(always)]
    pub fn last_fit(&self, profile: &Profile, job: ChoiceId, time: f64) -> Option<Booking> {
        let timing = &self.timings[job];
        let rounding = TOLERANCE * self.deadline;
        let until = |time: f64| {
            Some(self.last_until(job, time).slot)
                .filter(|slot| slot.start + rounding >= timing.earliest)
        };
        let slot = profile.last_fit(&timing.requirements, until(time)?, until)?;
        Some(Booking { job, slot })
    }

    /// When a booking's crew can start another job.
    #[inline]
    pub fn free_after(&self, booking: Booking) -> f64 {
        match self.timings[booking.job].hours {
            None => booking.slot.start + self.length(booking.job),
            Some(_) => booking.slot.end,
        }
    }

    /// By how much a booking is too late; negative for time to spare.
    #[inline]
    pub fn lateness(&self, booking: Booking) -> f64 {
        booking.slot.start - self.timings[booking.job].latest
    }

    /// The sum of the lateness of those that are late.
    #[inline]
    pub fn overrun(&self, list: &[Booking]) -> f64 {
        list.iter()
            .map(|booking| self.lateness(*booking).max(0.0))
            .sum()
    }

    /// A booking as if there had been just enough time for it, which spares a search a cliff.
    #[inline]
    pub fn in_time(&self, booking: Booking) -> Booking {
        if self.lateness(booking) <= 0.0 {
            return booking;
        }
        self.at(booking.job, self.timings[booking.job].latest.max(0.0))
    }
}
