//! Where a job could go among one crew's, and the predicted effect on the others.
//!
//! Jobs that follow each other without a break form a block, and making room within a block shifts
//! the rest of it. The shift is small against the mission, so the sum of those jobs' slopes predicts
//! it in one step. Later jobs give way, except in a block that has reached the deadline and would
//! rather be later still.

use super::solution::Solution;
use super::trial::Displacement;
use crate::model::{Booking, Direction, Losses, within};
use crate::scenario::ChoiceId;

/// Only about this many places are tried for a job, which keeps a round linear in the size of the plan.
const MOST_PLACES: usize = 32;
/// This many places on either side of its own are always tried.
const NEARBY: usize = 2;
/// A gap that has room for a job is tried at this many starts beside its first.
const STARTS_PER_GAP: usize = 6;
/// A slope is the difference across this share of the ratings' resolution: a local one, but not lost
/// to rounding.
const SLOPE_SPAN: f64 = 0.5;

/// The time before one of a crew's jobs, or after the last.
#[derive(Clone, Copy)]
struct Gap {
    from: f64,
    until: f64,
    /// The effect on the others of making a unit of time here, and which way they then move.
    slope: Losses,
    direction: Direction,
    /// The index of the first job of the block that moves.
    block: usize,
}

/// One of the crew's jobs, as it would be taken out.
#[derive(Clone, Copy)]
pub struct Removal {
    pub index: usize,
    booking: Booking,
    /// The effect of delaying it by a unit of time.
    slope: Losses,
    pub displacement: Displacement,
    /// The effect on the others.
    pub change: Losses,
}

/// Where a job could go: before the one that is now at `index`.
#[derive(Clone, Copy)]
pub struct Opening {
    pub index: usize,
    pub booking: Booking,
    /// Whether it stands in a gap of its own, and not against a neighbour.
    pub is_free: bool,
    pub direction: Direction,
    /// The job's own rating, plus its effect on the others.
    pub change: Losses,
}

#[derive(Default, Clone)]
pub struct Openings {
    gaps: Vec<Gap>,
    pub removals: Vec<Removal>,
}

impl Openings {
    /// `prices` tell which way a block would rather move.
    pub fn set(&mut self, solution: &Solution, bookings: &[Booking], prices: Losses) {
        let model = &solution.instance.model;
        let scheduler = &model.scheduler;
        let span = SLOPE_SPAN * solution.tables.surrogate.resolution();
        let slope = |booking: &Booking| {
            let early = (booking.slot.start - span / 2.0).max(0.0);
            let rating = |start: f64| {
                let slot = scheduler.at(booking.job, start).slot;
                solution
                    .tracker
                    .rating(model.policy.segment(booking.job, slot))
            };
            (rating(early + span) - rating(early)) * span.recip()
        };
        let slopes: Vec<Losses> = bookings.iter().map(slope).collect();

        self.gaps.clear();
        let mut from = 0.0;
        let mut block = 0;
        for index in 0..=bookings.len() {
            let next = bookings.get(index);
            let end = if scheduler.may_wait() {
                model.constraints.deadline
            } else {
                from
            };
            let until = next.map_or(end, |next| next.slot.start);
            if !within(until, from) {
                block = index;
            }
            self.gaps.push(Gap {
                from,
                until,
                slope: Losses::default(),
                direction: Direction::Later,
                block,
            });
            from = next.map_or(from, |next| scheduler.free_after(*next));
        }
        for index in (0..bookings.len()).rev() {
            let next = self.gaps[index + 1];
            self.gaps[index].slope =
                slopes[index] + next.slope * f64::from(next.block == self.gaps[index].block);
        }
        let whole_block = self.gaps[block].slope;
        if scheduler.may_wait() && whole_block.dot(prices) < 0.0 {
            for gap in &mut self.gaps[block..] {
                gap.slope = gap.slope - whole_block;
                gap.direction = Direction::Earlier;
            }
        }

        self.removals.clear();
        for (index, (&booking, &slope)) in bookings.iter().zip(&slopes).enumerate() {
            let gap = self.gaps[index];
            let of_others = gap.slope - slope * f64::from(gap.direction == Direction::Later);
            let change = of_others * -scheduler.length(booking.job);
            let closes_gap = !scheduler.may_wait() || change.dot(prices) < 0.0;
            self.removals.push(Removal {
                index,
                booking,
                slope,
                displacement: Displacement {
                    direction: gap.direction,
                    closes_gap,
                },
                change: change * f64::from(closes_gap),
            });
        }
    }

    /// Offers the openings that are worth trying. `replaces` is the present repair of the job's unit, if this
    /// crew has it. Among many, `phase` varies which are tried.
    #[inline]
    pub fn offer(
        &self,
        solution: &Solution,
        job: ChoiceId,
        replaces: Option<&Removal>,
        phase: usize,
        mut offer: impl FnMut(Opening),
    ) {
        let last = self.gaps.len() - 1;
        let spacing = last.div_ceil(MOST_PLACES).max(1);
        let own = replaces.map(|own| own.index).filter(|_| spacing > 1);
        let nearby = own
            .into_iter()
            .flat_map(|own| own.saturating_sub(NEARBY)..=(own + 1 + NEARBY).min(last));
        let first = (spacing > 1).then_some(0);
        let spaced = (phase % spacing..last).step_by(spacing);
        for index in spaced.chain(first).chain([last]).chain(nearby) {
            if replaces.is_none_or(|own| own.index != index) {
                self.offer_gap(solution, job, index, replaces, &mut offer);
            }
        }
    }

    #[inline]
    fn offer_gap(
        &self,
        solution: &Solution,
        job: ChoiceId,
        index: usize,
        replaces: Option<&Removal>,
        offer: &mut impl FnMut(Opening),
    ) {
        let model = &solution.instance.model;
        let scheduler = &model.scheduler;
        let gap = self.gap_without(solution, index, replaces);
        let spare = gap.until - gap.from - scheduler.length(job);
        let mut offer_at = |booking: Booking, is_free: bool| {
            let is_off = scheduler.may_wait()
                && (booking.slot.start > gap.until || booking.slot.end < gap.from);
            if !is_off {
                offer(Opening {
                    index,
                    booking,
                    is_free,
                    direction: gap.direction,
                    change: solution.tracker.rating(model.segment(booking))
                        + gap.slope * (-spare).max(0.0),
                });
            }
        };
        if !scheduler.may_wait() {
            return offer_at(scheduler.at(job, gap.from), false);
        }
        if spare <= 0.0 {
            let start = gap.from + spare * f64::from(gap.direction == Direction::Earlier);
            return offer_at(scheduler.nearest(job, start), false);
        }
        let count =
            ((spare / solution.tables.surrogate.resolution()) as usize).clamp(1, STARTS_PER_GAP);
        for sample in 0..=count {
            offer_at(
                scheduler.nearest(job, gap.from + spare * sample as f64 / count as f64),
                true,
            );
        }
    }

    /// A gap as it is once a job has been taken out.
    #[inline]
    fn gap_without(&self, solution: &Solution, index: usize, removal: Option<&Removal>) -> Gap {
        let mut gap = self.gaps[index];
        let Some(own) = removal else {
            return gap;
        };
        let Displacement {
            direction,
            closes_gap,
        } = own.displacement;
        if index == own.index + 1 && !closes_gap {
            gap.from = self.gaps[own.index].from;
        }
        let is_after = index > own.index;
        let is_in_block = |index: usize| self.gaps[index].block == self.gaps[own.index].block;
        let length =
            solution.instance.model.scheduler.length(own.booking.job) * f64::from(closes_gap);
        match (direction, is_after) {
            (Direction::Later, false) if is_in_block(index) => gap.slope = gap.slope - own.slope,
            (Direction::Earlier, true) if is_in_block(index) => gap.slope = gap.slope + own.slope,
            (Direction::Later, true) if is_in_block(index - 1) => {
                gap.from -= length;
                gap.until -= length * f64::from(is_in_block(index));
            }
            (Direction::Earlier, false) if is_in_block(index) => {
                gap.from += length * f64::from(index > gap.block);
                gap.until += length;
            }
            _ => {}
        }
        gap
    }
}
