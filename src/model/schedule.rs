//! A job's slot, and when the [`Policy`] then has its unit in service.

use serde::{Deserialize, Serialize};

use super::equipment::Equipment;
use super::segment::Segment;
use super::tolerance::within;
use crate::scenario::{ChoiceId, Job, JobId, Policy};
use crate::support::index::index_type;

index_type! {
    /// A repair crew, counted from 0. Crews are alike.
    CrewId
}

impl CrewId {
    /// As people count it, from 1.
    pub fn number(self) -> usize {
        self.index() + 1
    }
}

/// From a job's start to its end, pauses included.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Slot {
    pub start: f64,
    pub end: f64,
}

impl Slot {
    /// Of a repair that takes `time`, from `start` on.
    #[inline]
    pub fn after(start: f64, time: f64) -> Self {
        Self {
            start,
            end: start + time,
        }
    }

    #[inline]
    pub fn overlaps(self, other: Self) -> bool {
        !within(self.end, other.start) && !within(other.end, self.start)
    }

    /// Of a repair that takes `time`, up to `end`.
    #[inline]
    pub fn before(end: f64, time: f64) -> Self {
        Self {
            start: (end - time).max(0.0),
            end,
        }
    }
}

/// A job with its crew and times, as it is reported. Under `shutdown` the times count from the
/// start of the shutdown.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct ScheduledJob {
    #[serde(rename = "unit")]
    pub id: JobId,
    /// The states before and after a repair. A task has 0.
    pub from: usize,
    pub to: usize,
    /// As in a [`Job`].
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub named: Option<usize>,
    /// `None` if it needs none, or crews have no limit.
    pub crew: Option<CrewId>,
    pub start: f64,
    pub end: f64,
    pub cost: f64,
    /// When this occurrence falls due.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub due: Option<f64>,
}

impl ScheduledJob {
    /// With its start.
    pub fn job(&self) -> Job {
        Job {
            id: self.id,
            to: self.to,
            named: self.named,
            start: Some(self.start),
        }
    }

    pub fn slot(&self) -> Slot {
        Slot {
            start: self.start,
            end: self.end,
        }
    }
}

/// When the last job ends.
pub fn makespan(schedule: &[ScheduledJob]) -> f64 {
    schedule.iter().fold(0.0, |latest, job| job.end.max(latest))
}

impl Policy {
    /// The segment of a unit's first repair.
    #[inline]
    pub fn segment(self, repair: ChoiceId, slot: Slot) -> Segment {
        match self {
            Self::Isolate => Segment::after(repair, slot.end),
            Self::Online => Segment::interrupted(repair, slot.start, slot.end),
            Self::Shutdown => Segment::after(repair, 0.0),
        }
    }

    /// For bounds: a segment that is at every moment at least as good as that of a repair in any
    /// slot between two. The unit is out only when it is in all of them, and is then as repaired.
    pub fn envelope(
        self,
        equipment: &Equipment,
        repair: ChoiceId,
        earliest: Slot,
        latest: Slot,
    ) -> Segment {
        if earliest == latest || self == Self::Shutdown {
            return self.segment(repair, latest);
        }
        let certain_outage = Slot {
            start: latest.start.min(earliest.end),
            end: earliest.end,
        };
        // Only a unit that follows one falling course is the better for starting on it later.
        let has_one_course = !(self == Self::Online && equipment.keeps_age(repair));
        let only_falls = equipment
            .description(equipment.unit_of(repair))
            .recovery
            .is_empty();
        let wears_from = if has_one_course && only_falls {
            latest.end
        } else {
            f64::INFINITY
        };
        self.segment(repair, certain_outage)
            .wearing_from(wears_from)
    }

    /// For bounds: no repair in any slot between two costs less, with its unit's operation. The unit
    /// runs as little as it can both before and after.
    pub fn least_cost(
        self,
        equipment: &Equipment,
        repair: ChoiceId,
        earliest: Slot,
        latest: Slot,
    ) -> f64 {
        let mut segment = self.segment(
            repair,
            Slot {
                start: earliest.start,
                end: latest.end,
            },
        );
        if self == Self::Online && equipment.keeps_age(repair) {
            // Each start would need a curve of its own, and running costs nothing at best.
            segment = segment.wearing_from(f64::INFINITY);
        }
        segment.cost(equipment)
    }
}
