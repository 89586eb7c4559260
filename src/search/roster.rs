//! The searches' own form of a plan: a lane of jobs for each alike crew, or else one list.
//!
//! Lanes are several times quicker to change than a list is to schedule, have bounds that a list lacks, and
//! can say what `isolate` needs: which crew does what. Nothing outside the search sees them.

use serde::{Deserialize, Serialize};
use typed_index_collections::{TiVec, ti_vec};

use crate::model::{Booking, CrewId, Direction, Model, Scheduler, within};
use crate::scenario::{Job, Plan};

use crate::support::order::Order;

/// A crew that would pass the deadline counts as further off by this multiple of its load, so it is
/// chosen only if all would.
const OVERTIME_AVERSION: f64 = 4.0;

#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Roster {
    /// Each crew's jobs, in the order in which it takes them. Without lanes there is one list, by rising start.
    pub crews: TiVec<CrewId, Vec<Booking>>,
}

impl Roster {
    pub fn empty(lanes: usize) -> Self {
        Self {
            crews: ti_vec![Vec::new(); lanes],
        }
    }

    /// A list by rising start, with its jobs handed to alike crews.
    pub fn handed_out(scheduler: &Scheduler, lanes: usize, list: &[Booking]) -> Self {
        let mut roster = Self::empty(lanes);
        scheduler.dispatch(&mut roster, list);
        roster
    }

    pub fn plan(&self, model: &Model) -> Plan {
        match (model.work.named_crews, &self.crews.raw[..]) {
            (None, _) => model.listed(self.bookings()),
            (Some(lanes @ 2..), [list]) => {
                let mut list = list.clone();
                // A job of no length goes before another of its start.
                list.order_by_value(|booking| booking.slot.end);
                list.order_by_value(|booking| booking.slot.start);
                Self::handed_out(&model.scheduler, lanes, &list).plan(model)
            }
            (Some(_), lanes) => {
                let jobs = |lane: &Vec<Booking>| -> Vec<Job> {
                    lane.iter().map(|booking| model.job_of(*booking)).collect()
                };
                Plan {
                    crews: lanes.iter().map(jobs).collect(),
                }
                .normalised()
            }
        }
    }

    pub fn of_list(list: Vec<Booking>) -> Self {
        Self {
            crews: ti_vec![list],
        }
    }

    pub fn bookings(&self) -> impl Iterator<Item = Booking> + Clone + '_ {
        self.crews.iter().flatten().copied()
    }
}

impl Scheduler {
    /// Adds jobs after a roster's own, each as near to its slot as a crew can take it. Where crews never
    /// pause, that may be earlier too: spreading the jobs evenly would end every crew early, and leave all
    /// the repaired units to wear.
    pub fn dispatch(&self, roster: &mut Roster, wanted: &[Booking]) {
        for &booking in wanted {
            let distance = |crew: &CrewId| {
                let free_at = roster.crews[*crew].last().map_or(0.0, |last| last.slot.end);
                if self.may_wait() {
                    return free_at;
                }
                let is_late = self.lateness(self.at(booking.job, free_at)) > 0.0;
                (free_at - booking.slot.start).abs()
                    + f64::from(is_late) * OVERTIME_AVERSION * free_at
            };
            let crews = roster.crews.keys();
            let nearest =
                crews.min_by(|first, second| distance(first).total_cmp(&distance(second)));
            let bookings = &mut roster.crews[nearest.unwrap_or(CrewId::new(0))];
            let free_at = bookings.last().map_or(0.0, |last| last.slot.end);
            bookings.push(self.after(booking, free_at));
        }
    }

    /// A booking once its crew is free. Where crews never pause it starts at once.
    #[inline]
    fn after(&self, booking: Booking, free_at: f64) -> Booking {
        let ready_at = free_at.max(self.starts(booking.job)[0]);
        if self.may_wait() && within(ready_at, booking.slot.start) {
            return booking;
        }
        self.first_from(booking.job, ready_at)
    }

    /// Delays a crew's jobs as little as it takes to keep them apart.
    #[inline]
    pub fn push_later(&self, bookings: &mut [Booking]) {
        let mut free_at: f64 = 0.0;
        for booking in bookings {
            *booking = self.after(*booking, free_at);
            free_at = booking.slot.end;
        }
    }

    /// Advances them as little as it takes to keep them apart, and to end by a time. The first ones may
    /// then start too early.
    #[inline]
    pub fn pull_earlier(&self, bookings: &mut [Booking], mut until: f64) {
        for booking in bookings.iter_mut().rev() {
            if !within(booking.slot.end, until) || self.lateness(*booking) > 0.0 {
                *booking = self.last_until(booking.job, until);
            }
            until = booking.slot.start;
        }
    }

    /// Moves a crew's jobs as little as it takes to keep them apart and within their times. What
    /// does not fit overruns at the end.
    #[inline]
    pub fn settle(&self, bookings: &mut [Booking], direction: Direction) {
        if self.may_wait() {
            if direction == Direction::Later {
                self.push_later(bookings);
            }
            self.pull_earlier(bookings, self.deadline);
        }
        self.push_later(bookings);
    }

    /// By how much a crew's latest job is too late. If none is, the time that the crew has to spare, with a
    /// minus sign.
    #[inline]
    pub fn overrun_of_crew(&self, bookings: &[Booking]) -> f64 {
        let mut lateness: f64 = 0.0;
        let mut load = 0.0;
        for &booking in bookings {
            lateness = lateness.max(self.lateness(booking));
            load += self.length(booking.job);
        }
        if lateness > 0.0 {
            return lateness;
        }
        (load - self.deadline).min(0.0)
    }
}
