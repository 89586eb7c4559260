//! Each crew's jobs with their slots, and how the scheduler keeps them apart.

use serde::{Deserialize, Serialize};
use typed_index_collections::{TiVec, ti_vec};

use super::Scheduler;
use crate::model::equipment::ChoiceId;
use crate::model::schedule::{CrewId, Slot};
use crate::model::tolerance::within;

/// A crew that would pass the deadline counts as further off by this multiple of its load, so it is
/// chosen only if all would.
const OVERTIME_AVERSION: f64 = 4.0;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Booking {
    pub job: ChoiceId,
    pub slot: Slot,
}

/// The searches' form of a plan.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Roster {
    /// Each crew's jobs, in the order in which it takes them. A work list has one list, by rising start.
    pub crews: TiVec<CrewId, Vec<Booking>>,
}

impl Roster {
    pub fn of_list(list: Vec<Booking>) -> Self {
        Self {
            crews: ti_vec![list],
        }
    }

    pub fn bookings(&self) -> impl Iterator<Item = Booking> + Clone + '_ {
        self.crews.iter().flatten().copied()
    }
}

/// Which way jobs give way to each other.
#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Later,
    Earlier,
}

impl Scheduler {
    pub fn empty_roster(&self) -> Roster {
        Roster {
            crews: ti_vec![Vec::new(); self.lanes],
        }
    }

    /// Each crew's jobs in the given order, as early as they can be.
    pub fn in_sequence(&self, sequences: &[Vec<ChoiceId>]) -> Roster {
        let mut roster = self.empty_roster();
        for (bookings, jobs) in roster.crews.iter_mut().zip(sequences) {
            bookings.extend(jobs.iter().map(|job| self.first_from(*job, 0.0)));
            self.push_later(bookings);
        }
        roster
    }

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
        let ready_at = free_at.max(self.timings[booking.job].earliest);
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
    /// minus sign. The jobs of a work list do not follow one another, so their lateness adds up.
    #[inline]
    pub fn overrun(&self, bookings: &[Booking]) -> f64 {
        if self.has_one_list {
            return bookings
                .iter()
                .map(|booking| self.lateness(*booking).max(0.0))
                .sum();
        }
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
