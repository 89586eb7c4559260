//! One stretch of a unit's life: an outage, and the running that follows it.

use std::ops::Range;

use super::equipment::Equipment;
use super::moments::Moments;
use super::tolerance::within;
use super::vectors::{BLOCK, Block, LANES, Lanes, ONES, ZEROS, add_product, product};
use super::wear::{Curve, CurveRef};
use crate::scenario::{ChoiceId, UnitId};

/// The unit is out from when it stops until it connects, and then follows the curve of a choice until the next
/// segment stops. Before its first segment it runs as it was inspected.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Segment {
    pub choice: ChoiceId,
    pub(super) stops: f64,
    pub(super) connects: f64,
    /// When the curve is at its start. That is later than `connects` only in an envelope, and earlier if it resumes.
    pub(super) wears_from: f64,
    /// How much older than at its inspection the unit was before the repair.
    pub(super) served: f64,
    /// Whether the unit was only taken out for other work, and goes on along the curve of the segment before.
    pub(super) resumes: bool,
}

impl Segment {
    /// Of a unit that runs until its first repair.
    #[inline]
    pub(super) fn interrupted(choice: ChoiceId, stops: f64, connects: f64) -> Self {
        Self {
            choice,
            stops,
            connects,
            wears_from: connects,
            served: stops,
            resumes: false,
        }
    }

    /// Of a unit that is out until `finish`, which is 0 for one that is left as it is.
    #[inline]
    pub fn after(choice: ChoiceId, finish: f64) -> Self {
        Self::interrupted(choice, 0.0, finish)
    }

    /// Of a unit that is taken out for other work, given the choice of leaving it.
    pub(super) fn taken_out(leave: ChoiceId, stops: f64, connects: f64) -> Self {
        Self {
            resumes: true,
            ..Self::interrupted(leave, stops, connects)
        }
    }

    /// For bounds: at every moment it is at least as good as [`Self::after`] with any finish between two
    /// times. It connects at the earliest, and does not wear until the latest. Assumes that states never rise.
    #[inline]
    pub fn envelope(choice: ChoiceId, earliest_finish: f64, latest_finish: f64) -> Self {
        Self::after(choice, earliest_finish).wearing_from(latest_finish)
    }

    /// For bounds: a unit that runs as inspected until a time, and from then on stays in the best
    /// state that a choice and recovery lead to. If that choice is the highest on offer, no plan that ends the unit's
    /// repair at that time or later, or leaves it, is better at any moment. A steady unit is simply
    /// never out.
    pub fn flawless_from(choice: ChoiceId, time: f64) -> Self {
        Self::interrupted(choice, time, time).wearing_from(f64::INFINITY)
    }

    /// The same until it connects, but with no wear before a time.
    #[inline]
    pub(super) fn wearing_from(self, time: f64) -> Self {
        Self {
            wears_from: time,
            ..self
        }
    }

    #[inline]
    pub fn unit(self, equipment: &Equipment) -> UnitId {
        equipment.unit_of(self.choice)
    }

    /// When its repair ends, at the latest. It is 0 for a unit that is left as it is.
    #[inline]
    pub fn finish(self) -> f64 {
        self.wears_from
    }

    #[inline]
    pub(super) fn outage(self) -> Range<f64> {
        self.stops..self.connects
    }

    /// A unit that stops at a time is out by then, and one that connects runs.
    pub(super) fn has_stopped(self, time: f64) -> bool {
        within(self.stops, time)
    }

    pub(super) fn has_connected(self, time: f64) -> bool {
        within(self.connects, time)
    }

    /// How far along its curve the unit is at a time.
    #[inline(always)]
    pub(super) fn running_time(self, time: f64) -> f64 {
        (time - self.wears_from).max(0.0)
    }

    #[inline(always)]
    pub(super) fn curve(self, equipment: &Equipment) -> CurveRef<'_> {
        if self.wears_from == f64::INFINITY {
            return CurveRef::Kept(equipment.flawless_curve(self.choice));
        }
        equipment.curve_after(self.choice, self.served)
    }

    /// The expected cost of running and of changes of state on a curve, until a time.
    #[inline]
    pub(super) fn running_cost(self, curve: &Curve, until: f64) -> f64 {
        if self.resumes {
            return curve.cost(self.running_time(until))
                - curve.cost(self.running_time(self.connects.min(until)));
        }
        curve.cost(self.running_time(until))
    }

    /// The same as the unit was inspected, until it stops.
    #[inline]
    pub(super) fn cost_before(self, equipment: &Equipment, until: f64) -> f64 {
        if self.stops <= 0.0 {
            return 0.0;
        }
        equipment
            .curve(equipment.leave(self.unit(equipment)))
            .cost(self.stops.min(until))
    }

    /// Of the repair and of operation over the mission, if the unit has no other segment.
    #[inline]
    pub fn cost(self, equipment: &Equipment) -> f64 {
        let running = self.running_cost(&self.curve(equipment), equipment.horizon);
        equipment.choices[self.choice].cost
            + (running + self.cost_before(equipment, equipment.horizon))
    }

    /// Writes the unit's probabilities at the end of the mission into their place among the plant's. A repair
    /// that overruns counts as just finished, which spares a search a cliff in reliability at the deadline.
    #[inline]
    pub fn write_final_probabilities(self, equipment: &Equipment, plant: &mut [Block]) {
        self.write_as_running(equipment, equipment.horizon, plant);
    }

    #[inline]
    pub(super) fn write_as_running(self, equipment: &Equipment, time: f64, plant: &mut [Block]) {
        let own = &mut plant[equipment.units[self.unit(equipment)].blocks.clone()];
        let (curve, age) = (self.curve(equipment), self.running_time(time));
        for (block, probabilities) in own.iter_mut().enumerate() {
            *probabilities = curve.block(age, block);
        }
    }

    /// One block of the unit's probabilities at a time by which it runs.
    pub fn running_block(self, equipment: &Equipment, time: f64, block: usize) -> Block {
        self.curve(equipment).block(self.running_time(time), block)
    }

    /// Puts the unit's running in the place of an outage, for some share of each moment.
    #[inline(always)]
    pub(super) fn add_lanes(
        self,
        equipment: &Equipment,
        moments: &Moments,
        share: &Lanes,
        own: &mut [Lanes],
    ) {
        add_product(&mut own[0], share, &[-1.0; LANES]);
        let (curve, ages) = (
            self.curve(equipment),
            moments.times.map(|time| self.running_time(time)),
        );
        let (blocks, _) = own.as_chunks_mut::<BLOCK>();
        for (block, outcomes) in blocks.iter_mut().enumerate() {
            for (outcome, if_running) in outcomes.iter_mut().zip(&curve.lanes(&ages, block)) {
                add_product(outcome, if_running, share);
            }
        }
    }

    /// Writes the unit as out until it connects, and then as running.
    #[inline(always)]
    pub(super) fn write_lanes(self, equipment: &Equipment, moments: &Moments, own: &mut [Lanes]) {
        let share = moments.share_after(self.connects);
        if share == ZEROS {
            own.fill(ZEROS);
            own[0] = ONES;
            return;
        }
        let ages = moments.times.map(|time| self.running_time(time));
        let curve = self.curve(equipment);
        let has_worn = ages[LANES - 1] > 0.0;
        let (blocks, _) = own.as_chunks_mut::<BLOCK>();
        for (block, outcomes) in blocks.iter_mut().enumerate() {
            let if_running: [Lanes; BLOCK] = if has_worn {
                curve.lanes(&ages, block)
            } else {
                curve
                    .block(0.0, block)
                    .map(|probability| [probability; LANES])
            };
            for (outcome, if_running) in outcomes.iter_mut().zip(&if_running) {
                *outcome = product(if_running, &share);
            }
        }
        own[0] = std::array::from_fn(|lane| own[0][lane] + (1.0 - share[lane]));
    }
}
