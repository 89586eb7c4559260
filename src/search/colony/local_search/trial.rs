//! The roster that a move would lead to, and the edits that make it.

use crate::model::{Booking, CrewId, Direction, Model, Scheduler, Serial, within};
use crate::scenario::{ChoiceId, UnitId};
use crate::search::roster::Roster;

use crate::search::instance::Instance;

#[derive(Clone, Copy, PartialEq)]
pub struct Place {
    pub crew: CrewId,
    pub index: usize,
}

/// How a crew's other jobs give way to an edit. Where crews never pause they always close up.
#[derive(Clone, Copy)]
pub struct Displacement {
    /// Whether it is the later ones that move, or the earlier.
    pub direction: Direction,
    /// Whether those that adjoin without a break also close a gap.
    pub closes_gap: bool,
}

pub struct Trial<'a> {
    model: &'a Model,
    scheduler: &'a Scheduler,
    pub roster: Roster,
    /// The crews that have been edited, and the units whose repairs have been taken out.
    pub touched: Vec<CrewId>,
    pub removed: Vec<UnitId>,
    /// A work list is scheduled once, when all of a move's edits are made.
    serial: Option<Serial<'a>>,
    pub passes: Passes,
    /// Whether the edits may bring other tasks.
    pub changes_jobs: bool,
}

/// How a work list is scheduled after an edit.
#[derive(Clone, Copy, PartialEq)]
pub enum Passes {
    /// It stays as it is.
    None,
    Forward,
    Justified,
    Both,
}

impl<'a> Trial<'a> {
    pub fn new(instance: &'a Instance, roster: Roster) -> Self {
        let model = &instance.model;
        Self {
            model,
            scheduler: &model.scheduler,
            roster,
            touched: Vec::new(),
            removed: Vec::new(),
            serial: instance.serial(),
            passes: Passes::Forward,
            changes_jobs: true,
        }
    }

    /// Brings a work list's tasks into line with its repairs.
    pub fn complete(&mut self) {
        if let Some(serial) = self.serial.as_mut().filter(|_| self.changes_jobs) {
            serial.complete(&mut self.roster.crews[CrewId::new(0)]);
        }
    }

    /// Schedules a work list, and returns how many jobs that placed.
    pub fn schedule(&mut self) -> usize {
        let (Some(serial), Some(list)) = (&mut self.serial, self.roster.crews.first_mut()) else {
            return 0;
        };
        let mut passes: usize = 0;
        if matches!(self.passes, Passes::Forward | Passes::Both) {
            serial.forward(list);
            passes += 1;
        }
        if matches!(self.passes, Passes::Justified | Passes::Both) {
            serial.justify(list);
            passes += 2;
        }
        passes * list.len()
    }

    #[inline]
    pub fn at(&self, place: Place) -> Booking {
        self.roster.crews[place.crew][place.index]
    }

    #[inline]
    pub fn unit_at(&self, place: Place) -> UnitId {
        self.model.equipment.unit_of(self.at(place).job)
    }

    pub fn place_of(&self, job: ChoiceId) -> Option<Place> {
        self.roster
            .crews
            .iter_enumerated()
            .find_map(|(crew, bookings)| {
                let index = bookings.iter().position(|booking| booking.job == job)?;
                Some(Place { crew, index })
            })
    }

    /// A crew's jobs, to be edited and then [settled](Self::settle).
    #[inline]
    pub fn edit(&mut self, crew: CrewId) -> &mut Vec<Booking> {
        if !self.touched.contains(&crew) {
            self.touched.push(crew);
        }
        &mut self.roster.crews[crew]
    }

    #[inline]
    pub fn settle(&mut self, crew: CrewId, direction: Direction) {
        self.scheduler.settle(self.edit(crew), direction);
    }

    /// Whether a crew has nothing to do during a booking.
    pub fn is_free(&self, crew: CrewId, booking: Booking) -> bool {
        let bookings = &self.roster.crews[crew];
        let next = bookings.partition_point(|other| within(other.slot.end, booking.slot.start));
        bookings
            .get(next)
            .is_none_or(|other| within(booking.slot.end, other.slot.start))
    }

    /// Lets two crews exchange their jobs, each from an index on.
    pub fn exchange_tails(&mut self, cuts: [(CrewId, usize); 2]) {
        let [first, second] = cuts.map(|(crew, index)| self.edit(crew).split_off(index));
        for ((crew, _), tail) in cuts.into_iter().zip([second, first]) {
            self.edit(crew).extend(tail);
            self.settle(crew, Direction::Later);
        }
    }

    /// Where a booking belongs in a crew's order.
    pub fn place_for(&self, crew: CrewId, booking: Booking, direction: Direction) -> Place {
        let time = match direction {
            Direction::Later => booking.slot.start,
            Direction::Earlier => booking.slot.end,
        };
        let comes_before = |other: &Booking| other.slot.start.midpoint(other.slot.end) < time;
        Place {
            crew,
            index: self.roster.crews[crew].partition_point(comes_before),
        }
    }

    pub fn insert(&mut self, place: Place, booking: Booking, direction: Direction) {
        self.edit(place.crew).insert(place.index, booking);
        self.settle(place.crew, direction);
    }

    pub fn remove(&mut self, place: Place, displacement: Displacement) -> Booking {
        let booking = self.at(place);
        self.removed.push(self.unit_at(place));
        self.close_up(place, self.scheduler.length(booking.job), displacement);
        self.edit(place.crew).remove(place.index);
        self.settle(place.crew, displacement.direction);
        booking
    }

    /// Puts another job in a booking's place, from the same start or up to the same end.
    pub fn replace(&mut self, place: Place, job: ChoiceId, displacement: Displacement) {
        let booking = self.at(place);
        self.removed.push(self.unit_at(place));
        let saving = self.scheduler.length(booking.job) - self.scheduler.length(job);
        self.close_up(place, saving.max(0.0), displacement);
        let start = match displacement.direction {
            Direction::Later => booking.slot.start,
            Direction::Earlier => booking.slot.start + saving,
        };
        self.edit(place.crew)[place.index] = self.scheduler.nearest(job, start);
        self.settle(place.crew, displacement.direction);
    }

    /// Moves a booking in time without changing its crew's order. Those ahead of it give way.
    pub fn shift(&mut self, place: Place, distance: f64, displacement: Displacement) {
        let (by, behind) = match displacement.direction {
            Direction::Later => (distance, Direction::Earlier),
            Direction::Earlier => (-distance, Direction::Later),
        };
        self.close_up(
            place,
            distance,
            Displacement {
                direction: behind,
                ..displacement
            },
        );
        let booking = self.at(place);
        self.edit(place.crew)[place.index] =
            self.scheduler.nearest(booking.job, booking.slot.start + by);
        self.settle(place.crew, displacement.direction);
    }

    /// Lets the jobs that adjoin a booking without a break follow it, as it gives up some time.
    fn close_up(&mut self, place: Place, time: f64, displacement: Displacement) {
        let scheduler = self.scheduler;
        if !displacement.closes_gap || !scheduler.may_wait() {
            return;
        }
        let bookings = self.edit(place.crew);
        let adjoins_next = |index: &usize| {
            within(
                bookings[index + 1].slot.start,
                scheduler.free_after(bookings[*index]),
            )
        };
        let (followers, by) = match displacement.direction {
            Direction::Later => {
                let count = (place.index..bookings.len() - 1)
                    .take_while(adjoins_next)
                    .count();
                (place.index + 1..place.index + 1 + count, -time)
            }
            Direction::Earlier => {
                let count = (0..place.index).rev().take_while(adjoins_next).count();
                (place.index - count..place.index, time)
            }
        };
        for booking in &mut bookings[followers] {
            *booking = scheduler.nearest(booking.job, booking.slot.start + by);
        }
    }
}
