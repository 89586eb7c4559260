//! One unit over the mission: its outcome probabilities at any time, and its cost.
//!
//! The rest of the model and the searches see a unit only through its [`Timeline`]. They do not
//! know when it is in service, which the policy decides, nor by which law it wears.

use std::ops::Range;
use std::sync::Arc;

use typed_index_collections::TiVec;

use super::equipment::Equipment;
use super::moments::Moments;
use super::segment::Segment;
use super::vectors::{BLOCK, Block, Lanes, ZEROS, product};
use crate::scenario::UnitId;

use super::tolerance::within;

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
    /// Of a unit's outages in the order of their starts, each as it would be if it were the only one. They may overlap.
    pub(super) fn of(equipment: &Equipment, unit: UnitId, outages: &[Segment]) -> Self {
        let mut before = Segment::after(equipment.leave(unit), 0.0);
        match outages {
            [] => return Self::One(before),
            [only] if !only.resumes => return Self::One(*only),
            _ => {}
        }
        let mut segments: Vec<Segment> = Vec::with_capacity(outages.len());
        for own in outages {
            let stops = own.stops.max(before.connects);
            let connects = own.connects.max(stops);
            before = match own.resumes {
                true if within(connects, stops) => continue,
                true => Segment {
                    stops,
                    connects,
                    wears_from: before.wears_from + (connects - stops),
                    resumes: true,
                    ..before
                },
                false => Segment {
                    served: equipment.served_after(
                        before.choice,
                        before.served,
                        before.running_time(stops),
                    ),
                    ..Segment::interrupted(own.choice, stops, connects)
                },
            };
            segments.push(before);
        }
        if segments.is_empty() {
            Self::One(before)
        } else {
            Self::Several(segments.into())
        }
    }

    /// The time in which it may differ from another of its unit.
    pub(super) fn difference(&self, other: &Self, equipment: &Equipment) -> Range<f64> {
        let [own, others] = [self, other].map(|timeline| match timeline {
            Self::One(only) if !equipment.is_repair(only.choice) => &[],
            _ => timeline.segments(),
        });
        let same = own
            .iter()
            .zip(others)
            .take_while(|(one, other)| one == other)
            .count();
        let (own, others) = (&own[same..], &others[same..]);
        let from = own
            .iter()
            .take(1)
            .chain(others.first())
            .map(|segment| segment.stops)
            .fold(f64::MAX, f64::min);
        let is_alike = |(one, other): &(&Segment, &Segment)| {
            **one
                == Segment {
                    served: one.served,
                    ..**other
                }
                && (one.served == other.served || !equipment.keeps_age(one.choice))
        };
        let common_end = own
            .iter()
            .rev()
            .zip(others.iter().rev())
            .take_while(is_alike)
            .last();
        from..common_end.map_or(f64::INFINITY, |(segment, _)| segment.stops)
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
        self.operating_cost_until(equipment, equipment.horizon)
    }

    #[inline]
    pub(super) fn operating_cost_until(&self, equipment: &Equipment, time: f64) -> f64 {
        let running = self
            .spans(time)
            .map(|(own, until)| own.running_cost(&own.curve(equipment), until));
        running.sum::<f64>() + self.segments()[0].cost_before(equipment, time)
    }

    /// The cost of its repairs.
    #[inline]
    pub(super) fn repair_cost(&self, equipment: &Equipment) -> f64 {
        self.segments()
            .iter()
            .filter(|own| !own.resumes)
            .map(|own| equipment.choices[own.choice].cost)
            .sum()
    }

    /// For bounds: that of the repairs which are sure. A flawless segment may stand for leaving the unit.
    pub fn least_repair_cost(&self, equipment: &Equipment) -> f64 {
        if self.last().wears_from.is_finite() {
            self.repair_cost(equipment)
        } else {
            0.0
        }
    }

    #[inline]
    pub fn cost(&self, equipment: &Equipment) -> f64 {
        self.repair_cost(equipment) + self.operating_cost(equipment)
    }

    /// The segment before the one at an index, or else the unit as it was inspected.
    #[inline(always)]
    pub(super) fn before(&self, index: usize, equipment: &Equipment) -> Segment {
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
        Some(equipment.state_probabilities(
            segment.choice,
            segment.served,
            segment.running_time(time),
        ))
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
