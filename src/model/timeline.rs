//! One unit over the mission: its outcome probabilities at any time, and its cost.
//!
//! The rest of the model and the searches see a unit only through its [`Timeline`]. They do not
//! know when it is in service, which the policy decides, nor by which law it wears.

use std::sync::Arc;

use typed_index_collections::TiVec;

use super::equipment::Equipment;
use super::moments::Moments;
use super::segment::Segment;
use super::vectors::{BLOCK, Block, Lanes, ZEROS, product};
use crate::scenario::UnitId;

use super::wear::WearLaw;

/// A unit's segments in the order of time. Searches copy timelines all the time, so a copy allocates nothing.
#[derive(Debug, Clone, PartialEq)]
pub enum Timeline {
    One(Segment),
    Several(Arc<[Segment]>),
}

/// A timeline for every unit: all that the figures of a plan depend on.
pub type Timelines = TiVec<UnitId, Timeline>;

impl From<Segment> for Timeline {
    #[inline(always)]
    fn from(segment: Segment) -> Self {
        Self::One(segment)
    }
}

impl Timeline {
    /// Of a unit's repairs in the order of time, each as it would be if it were the only one. There is at least one.
    pub(super) fn of(equipment: &Equipment, repairs: &[Segment]) -> Self {
        if let [only] = repairs {
            return Self::One(*only);
        }
        let mut segments: Vec<Segment> = repairs.to_vec();
        for index in 1..segments.len() {
            let before = segments[index - 1];
            let age = equipment.condition(before.choice, before.served).age
                + before.running_time(segments[index].stops);
            segments[index].served = age - equipment.description(before.unit(equipment)).age;
        }
        Self::Several(segments.into())
    }

    /// There is at least one.
    #[inline(always)]
    pub fn segments(&self) -> &[Segment] {
        match self {
            Self::One(segment) => std::slice::from_ref(segment),
            Self::Several(segments) => segments,
        }
    }

    #[inline(always)]
    pub fn last(&self) -> Segment {
        match self {
            Self::One(segment) => *segment,
            Self::Several(segments) => segments[segments.len() - 1],
        }
    }

    #[inline(always)]
    pub fn unit(&self, equipment: &Equipment) -> UnitId {
        self.last().unit(equipment)
    }

    /// The times at which its probabilities jump or bend. They are smooth in between.
    pub(super) fn breakpoints(&self) -> impl Iterator<Item = f64> + '_ {
        let of_segment =
            |own: &Segment| [own.stops, own.connects, own.wears_from.max(own.connects)];
        self.segments().iter().flat_map(of_segment)
    }

    /// Each segment, with the time until which the unit runs in it.
    #[inline(always)]
    pub(super) fn spans(&self, horizon: f64) -> impl Iterator<Item = (Segment, f64)> + '_ {
        let segments = self.segments();
        let end = move |index: usize| {
            segments
                .get(index + 1)
                .map_or(horizon, |next| next.stops.min(horizon))
        };
        segments
            .iter()
            .enumerate()
            .map(move |(index, own)| (*own, end(index)))
    }

    /// The expected cost of running and of changes of state, over the mission.
    #[inline]
    pub fn operating_cost(&self, equipment: &Equipment) -> f64 {
        let running = self
            .spans(equipment.horizon)
            .map(|(own, until)| own.running_cost(&own.curve(equipment), until));
        running.sum::<f64>() + self.segments()[0].cost_before(equipment)
    }

    /// The cost of its repairs.
    #[inline]
    pub(super) fn repair_cost(&self, equipment: &Equipment) -> f64 {
        self.segments()
            .iter()
            .map(|own| equipment.choices[own.choice].cost)
            .sum()
    }

    #[inline]
    pub fn cost(&self, equipment: &Equipment) -> f64 {
        self.repair_cost(equipment) + self.operating_cost(equipment)
    }

    /// The segment before the one at an index, or else the unit as it was inspected.
    #[inline(always)]
    fn before(&self, index: usize, equipment: &Equipment) -> Segment {
        match index.checked_sub(1) {
            Some(index) => self.segments()[index],
            None => Segment::after(equipment.leave(self.unit(equipment)), 0.0),
        }
    }

    /// The segment in which the unit runs at a time. `None` while it is out.
    pub(super) fn running_at(&self, equipment: &Equipment, time: f64) -> Option<Segment> {
        let begun = self.segments().partition_point(|own| own.has_stopped(time));
        Some(self.before(begun, equipment)).filter(|own| own.has_connected(time))
    }

    /// The probability of each of the unit's states at a time, or `None` while it is out.
    pub fn state_probabilities(&self, equipment: &Equipment, time: f64) -> Option<Vec<f64>> {
        let segment = self.running_at(equipment, time)?;
        let unit = equipment.description(self.unit(equipment));
        let start = equipment.condition(segment.choice, segment.served);
        Some(WearLaw::of(unit).state_probabilities(unit, start, segment.running_time(time)))
    }

    /// Writes the unit's probabilities at a time into their place among the plant's.
    pub(super) fn write_probabilities(
        &self,
        equipment: &Equipment,
        time: f64,
        plant: &mut [Block],
    ) {
        if let Some(segment) = self.running_at(equipment, time) {
            return segment.write_as_running(equipment, time, plant);
        }
        let own = &mut plant[equipment.units[self.unit(equipment)].blocks.clone()];
        own.fill([0.0; BLOCK]);
        own[0][0] = 1.0;
    }

    /// Writes the probability of each of the unit's own outcomes at eight moments.
    #[inline(always)]
    pub(super) fn write_lanes(&self, equipment: &Equipment, moments: &Moments, own: &mut [Lanes]) {
        let segments = self.segments();
        let last = segments[1..].partition_point(|later| moments.share_after(later.stops) != ZEROS);
        segments[last].write_lanes(equipment, moments, own);
        for (index, next) in segments[..=last].iter().enumerate().rev() {
            if next.stops <= 0.0 {
                return;
            }
            let precedes = moments.share_after(next.stops).map(|after| 1.0 - after);
            if precedes == ZEROS {
                return;
            }
            let earlier = self.before(index, equipment);
            let share = if index == 0 {
                precedes
            } else {
                product(&precedes, &moments.share_after(earlier.connects))
            };
            earlier.add_lanes(equipment, moments, &share, own);
        }
    }
}
