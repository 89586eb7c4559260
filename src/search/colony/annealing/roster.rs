//! Each crew's repairs with their starts, and the edits that keep them apart.

use typed_index_collections::{TiVec, ti_vec};

use super::tables::AnnealingTables;
use crate::model::{ChoiceId, CrewId, Model, Timelines};
use crate::scenario::Plan;
use crate::search::instance::{Instance, Sequences};

#[derive(Clone, Copy, PartialEq)]
pub struct Booking {
    pub repair: ChoiceId,
    /// In ticks.
    pub start: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Place {
    pub crew: CrewId,
    pub index: usize,
}

/// How a crew's other repairs give way to an edit. Where crews never pause they always close up.
#[derive(Clone, Copy)]
pub struct Shove {
    /// Whether it is the later ones that move, or the earlier.
    pub moves_later_ones: bool,
    /// Whether those that follow without a break also close a gap.
    pub closes_gap: bool,
}

impl Shove {
    pub const LATER: Self = Self {
        moves_later_ones: true,
        closes_gap: false,
    };
}

#[derive(Clone)]
pub struct Roster<'a> {
    tables: &'a AnnealingTables,
    pub crews: TiVec<CrewId, Vec<Booking>>,
}

impl<'a> Roster<'a> {
    pub fn empty(model: &Model, tables: &'a AnnealingTables) -> Self {
        Self {
            tables,
            crews: ti_vec![Vec::new(); model.constraints.crews],
        }
    }

    /// The roster nearest to a plan that keeps the rules, the steps and the windows.
    pub fn of_plan(instance: &Instance, tables: &'a AnnealingTables, plan: &Plan) -> Self {
        let model = &instance.model;
        let mut starts = ti_vec![0.0; model.equipment.units.len()];
        for task in model.schedule(plan) {
            starts[task.unit] = (task.start / tables.tick).round();
        }
        let mut roster = Self::empty(model, tables);
        for (crew, sequence) in instance.sequences(plan).into_iter_enumerated() {
            let booking = |repair: ChoiceId| Booking {
                repair,
                start: starts[model.equipment.unit_of(repair)],
            };
            let bookings = &mut roster.crews[crew];
            bookings.extend(sequence.into_iter().map(booking));
            if tables.may_wait {
                bookings.sort_by(|first, second| first.start.total_cmp(&second.start));
            }
            roster.settle(crew, Shove::LATER);
        }
        roster
    }

    pub fn sequences(&self) -> Sequences {
        let repairs =
            |bookings: &Vec<Booking>| bookings.iter().map(|booking| booking.repair).collect();
        self.crews.iter().map(repairs).collect()
    }

    /// The step of each repair, crew by crew. It is empty where crews never pause.
    pub fn starts(&self) -> Vec<usize> {
        let bookings = self.crews.iter().flatten().filter(|_| self.tables.may_wait);
        bookings.map(|booking| booking.start as usize).collect()
    }

    pub fn plan(&self, instance: &Instance) -> Plan {
        instance.timed_plan(&self.sequences(), &self.starts())
    }

    pub fn timelines(&self, model: &Model) -> Timelines {
        let mut timelines = model.timelines(&Plan::default());
        for &Booking { repair, start } in self.crews.iter().flatten() {
            timelines[model.equipment.unit_of(repair)] = self.tables.timeline(model, repair, start);
        }
        timelines
    }

    pub fn at(&self, place: Place) -> Booking {
        self.crews[place.crew][place.index]
    }

    pub fn end(&self, booking: Booking) -> f64 {
        booking.start + self.tables.timings[booking.repair].length
    }

    /// By how many ticks a crew's latest repair is too late.
    pub fn overrun(&self, crew: CrewId) -> f64 {
        let lateness =
            |booking: &Booking| booking.start - self.tables.timings[booking.repair].latest;
        self.crews[crew].iter().map(lateness).fold(0.0, f64::max)
    }

    /// Where a booking belongs in a crew's order.
    fn index_for(&self, crew: CrewId, booking: Booking, shove: Shove) -> usize {
        let time = if shove.moves_later_ones {
            booking.start
        } else {
            self.end(booking)
        };
        self.crews[crew].partition_point(|other| other.start.midpoint(self.end(*other)) < time)
    }

    /// Whether a crew has nothing to do during a booking.
    pub fn is_free(&self, crew: CrewId, booking: Booking) -> bool {
        let bookings = &self.crews[crew];
        let next = bookings.partition_point(|other| self.end(*other) <= booking.start);
        bookings
            .get(next)
            .is_none_or(|other| other.start >= self.end(booking))
    }

    pub fn insert(&mut self, crew: CrewId, booking: Booking, shove: Shove) {
        let index = self.index_for(crew, booking, shove);
        self.crews[crew].insert(index, booking);
        self.settle(crew, shove);
    }

    pub fn remove(&mut self, place: Place, shove: Shove) -> Booking {
        let booking = self.at(place);
        self.drag_neighbours(place, booking.start - self.end(booking), shove);
        self.crews[place.crew].remove(place.index);
        self.settle(place.crew, shove);
        booking
    }

    /// Puts another repair in a booking's place, from the same start or up to the same end.
    pub fn replace(&mut self, place: Place, repair: ChoiceId, shove: Shove) {
        let timings = &self.tables.timings;
        let growth = timings[repair].length - timings[self.at(place).repair].length;
        self.drag_neighbours(place, growth.min(0.0), shove);
        let booking = &mut self.crews[place.crew][place.index];
        booking.repair = repair;
        if !shove.moves_later_ones {
            booking.start -= growth;
        }
        self.settle(place.crew, shove);
    }

    /// Moves a booking in time without changing its crew's order.
    pub fn shift(&mut self, place: Place, by: f64, closes_gap: bool) {
        let behind = Shove {
            moves_later_ones: by < 0.0,
            closes_gap,
        };
        self.drag_neighbours(place, -by.abs(), behind);
        self.crews[place.crew][place.index].start += by;
        self.settle(
            place.crew,
            Shove {
                moves_later_ones: by > 0.0,
                closes_gap,
            },
        );
    }

    /// Lets two crews exchange all that they start from a time on.
    pub fn exchange_tails(&mut self, crews: [CrewId; 2], time: f64) {
        let mut tails = crews.map(|crew| {
            let bookings = &mut self.crews[crew];
            bookings.split_off(bookings.partition_point(|booking| booking.start < time))
        });
        tails.reverse();
        for (crew, tail) in crews.into_iter().zip(tails) {
            self.crews[crew].extend(tail);
            self.settle(crew, Shove::LATER);
        }
    }

    /// Lets the repairs that adjoin a booking without a break follow it, as it shrinks by `-growth`.
    fn drag_neighbours(&mut self, place: Place, growth: f64, shove: Shove) {
        if !shove.closes_gap || !self.tables.may_wait {
            return;
        }
        let bookings = &self.crews[place.crew];
        let adjoins_next = |index: &usize| self.end(bookings[*index]) >= bookings[index + 1].start;
        let (dragged, by) = if shove.moves_later_ones {
            let count = (place.index..bookings.len() - 1)
                .take_while(adjoins_next)
                .count();
            (place.index + 1..place.index + 1 + count, growth)
        } else {
            let count = (0..place.index).rev().take_while(adjoins_next).count();
            (place.index - count..place.index, -growth)
        };
        for booking in &mut self.crews[place.crew][dragged] {
            booking.start += by;
        }
    }

    /// Moves a crew's repairs as little as it takes to keep them apart and within their times. What
    /// does not fit overruns at the end.
    pub fn settle(&mut self, crew: CrewId, shove: Shove) {
        if self.tables.may_wait {
            if shove.moves_later_ones {
                self.push_later(crew);
            }
            let mut next_start = f64::INFINITY;
            for booking in self.crews[crew].iter_mut().rev() {
                let timing = self.tables.timings[booking.repair];
                booking.start = booking
                    .start
                    .min(timing.latest)
                    .min(next_start - timing.length);
                next_start = booking.start;
            }
        }
        self.push_later(crew);
    }

    fn push_later(&mut self, crew: CrewId) {
        let mut free_at: f64 = 0.0;
        for booking in &mut self.crews[crew] {
            let timing = self.tables.timings[booking.repair];
            let wanted = if self.tables.may_wait {
                booking.start.max(timing.earliest)
            } else {
                0.0
            };
            booking.start = wanted.max(free_at);
            free_at = booking.start + timing.length;
        }
    }
}
