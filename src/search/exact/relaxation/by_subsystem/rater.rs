//! Rates one subsystem at the end of the mission, on the optimistic structure.

use crate::model::{Block, Model, Segment, SubsystemId};
use crate::scenario::UnitId;

/// A higher risk counts as this much, which keeps the master well scaled.
pub const CERTAIN_FAILURE: f64 = 40.0;
/// In rough nanoseconds.
const WORK_PER_RATING: usize = 25;
const WORK_PER_DIAGRAM_NODE: usize = 2;

pub struct Rater<'a> {
    pub model: &'a Model,
    probabilities: Vec<Block>,
    scratch: Vec<f64>,
}

impl<'a> Rater<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self {
            model,
            probabilities: model.equipment.blank_probabilities(),
            scratch: Vec::new(),
        }
    }

    /// Sets how a unit ends, from its cumulative probabilities.
    #[inline]
    pub fn set(&mut self, unit: UnitId, cumulative: &[Block]) {
        let first = self.model.equipment.units[unit].blocks.start;
        let mut below = 0.0;
        for (own, sums) in self.probabilities[first..].iter_mut().zip(cumulative) {
            *own = sums.map(|sum| sum - std::mem::replace(&mut below, sum));
        }
    }

    pub fn set_timeline(&mut self, timeline: Segment) {
        timeline.write_final_probabilities(&self.model.equipment, &mut self.probabilities);
    }

    #[inline]
    pub fn reliability(&mut self, subsystem: SubsystemId) -> f64 {
        let adequacy = self.model.optimistic_structure().adequacy(subsystem);
        adequacy.reliability(&self.probabilities, &mut self.scratch)
    }

    #[inline]
    pub fn risk(&mut self, subsystem: SubsystemId) -> f64 {
        risk(self.reliability(subsystem))
    }

    /// Of one rating.
    #[inline]
    pub fn work(&self, subsystem: SubsystemId) -> usize {
        WORK_PER_RATING
            + WORK_PER_DIAGRAM_NODE * self.model.optimistic_structure().adequacy(subsystem).size()
    }
}

#[inline]
pub fn risk(reliability: f64) -> f64 {
    (-reliability.ln()).min(CERTAIN_FAILURE)
}
