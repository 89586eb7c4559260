//! The best dates of one family, as a shortest path through some of its slots.
//!
//! An arc leads from one job to the next, and costs what the unit loses by running between them. It passes
//! through the series' other jobs on the way, which stay as they are. Whether a job is late depends only on the
//! family's job before it, so the path is exact but for the age that a repair keeps.

use crate::model::{Booking, Duty, Model, Outlook, within};
use crate::scenario::{ChoiceId, Terms};

/// What it costs to be late by the whole period. Losses are scaled to about 1, so a path avoids any lateness that it can.
const LATENESS: f64 = 1e6;
/// The share of that for being late at all, or for a job that cannot follow the one before.
const LEAST_LATENESS: f64 = 1e-2;

#[derive(Clone, Copy)]
pub enum Stop {
    /// The path may take this job, at this loss.
    Open(Booking, f64),
    /// It must pass through this one.
    Kept(Booking),
    /// It only divides the running. The last is the end of the mission.
    Mark(f64),
}

impl Stop {
    #[inline]
    pub fn time(&self) -> f64 {
        match self {
            Self::Open(booking, _) | Self::Kept(booking) => booking.slot.start,
            Self::Mark(time) => *time,
        }
    }
}

/// The best way to a stop.
#[derive(Clone, Copy)]
struct Label {
    loss: f64,
    served: f64,
    before: Option<usize>,
}

pub struct Problem<'a> {
    pub model: &'a Model,
    /// By rising time.
    pub stops: &'a [Stop],
    pub duty: Option<&'a Duty>,
    /// For a unit, with the choice of leaving it. It has the stops' times as its marks.
    pub unit: Option<(&'a Outlook<'a>, ChoiceId)>,
    /// The loss if the series has no job, and for each unit of time until its last one ends.
    pub if_left: f64,
    pub price_of_end: f64,
}

pub struct Path {
    pub bookings: Vec<Booking>,
    pub is_late: bool,
    /// The arcs that it took to find.
    pub arcs: usize,
}

impl Problem<'_> {
    pub fn solve(&self) -> Path {
        let mut labels: Vec<Label> = vec![
            Label {
                loss: f64::INFINITY,
                served: 0.0,
                before: None
            };
            self.stops.len()
        ];
        let mut arcs = self.extend(None, &mut labels);
        for index in 0..self.stops.len() - 1 {
            if labels[index].loss.is_finite() {
                arcs += self.extend(Some(index), &mut labels);
            }
        }
        let end = labels[self.stops.len() - 1];
        let taken = std::iter::successors(end.before, |index| labels[*index].before);
        let mut bookings: Vec<Booking> = taken.filter_map(|index| self.open(index)).collect();
        bookings.reverse();
        Path {
            bookings,
            is_late: end.loss > LATENESS * LEAST_LATENESS / 2.0,
            arcs,
        }
    }

    fn open(&self, index: usize) -> Option<Booking> {
        match self.stops[index] {
            Stop::Open(booking, _) => Some(booking),
            _ => None,
        }
    }

    #[inline]
    fn lateness(&self, end: f64, due: f64) -> f64 {
        if within(end, due) {
            0.0
        } else {
            LATENESS * (LEAST_LATENESS + (end - due) / self.model.work.deadline)
        }
    }

    /// Follows the arcs from a stop, or from the start of the mission. Returns how many there were.
    fn extend(&self, origin: Option<usize>, labels: &mut [Label]) -> usize {
        let work = &self.model.work;
        let mut last: Option<Booking> = origin.and_then(|index| self.open(index));
        let (mut loss, mut served) = origin.map_or((0.0, 0.0), |index| {
            (labels[index].loss, labels[index].served)
        });
        let mut due = self.duty.map_or(f64::INFINITY, |duty| {
            last.map_or(duty.due, |last| duty.after(last.slot.end))
        });
        let (mut first, mut arcs) = (origin.map_or(0, |index| index + 1), 0);
        'running: loop {
            let (from, before): (f64, Option<&Terms>) = (
                last.map_or(0.0, |last| last.slot.end),
                last.map(|last| &work.terms[last.job]),
            );
            while first + 1 < self.stops.len() && !within(from, self.stops[first].time()) {
                first += 1;
            }
            let course = self
                .unit
                .map(|(outlook, leave)| (outlook, last.map_or(leave, |last| last.job)));
            let mut run = course.map(|(outlook, choice)| outlook.run(choice, served, from, first));
            let age = course.map_or(0.0, |(outlook, choice)| outlook.served(choice, served)) - from;
            for (index, stop) in self.stops.iter().enumerate().skip(first) {
                let so_far = loss + run.as_mut().and_then(Iterator::next).unwrap_or(0.0);
                let mut offer = |loss: f64| {
                    if loss < labels[index].loss {
                        labels[index] = Label {
                            loss,
                            served: age + stop.time(),
                            before: origin,
                        };
                    }
                };
                let misfit = |job: ChoiceId| {
                    if work.terms[job].may_follow(before) {
                        0.0
                    } else {
                        LATENESS * LEAST_LATENESS
                    }
                };
                arcs += 1;
                match *stop {
                    Stop::Open(Booking { job, slot }, own) => {
                        offer(so_far + own + misfit(job) + self.lateness(slot.end, due));
                        if slot.start > due {
                            return arcs;
                        }
                    }
                    Stop::Kept(booking) => {
                        (loss, served, last, first) = (
                            so_far + misfit(booking.job),
                            age + booking.slot.start,
                            Some(booking),
                            index + 1,
                        );
                        if let Some(duty) =
                            self.duty.filter(|duty| duty.jobs.contains(&booking.job))
                        {
                            loss += self.lateness(booking.slot.end, due);
                            due = duty.after(booking.slot.end);
                        }
                        continue 'running;
                    }
                    Stop::Mark(_) if index + 1 < self.stops.len() => {}
                    Stop::Mark(_) => {
                        let at_end = course.map_or(0.0, |(outlook, choice)| {
                            outlook.at_end(choice, served, from)
                        });
                        let missing = if within(due, work.deadline) {
                            self.lateness(2.0 * work.deadline, due)
                        } else {
                            0.0
                        };
                        offer(
                            so_far
                                + at_end
                                + missing
                                + last
                                    .map_or(self.if_left, |last| self.price_of_end * last.slot.end),
                        );
                    }
                }
            }
            return arcs;
        }
    }
}
