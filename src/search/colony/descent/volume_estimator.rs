//! An ant's knowledge of its plan's volume.
//!
//! The true volume is by far the dearest figure. So an ant works with the rough one, plus the bias
//! that the two showed when they were last compared, and integrates only near the limit.

use super::solution::WorkingSolution;
use crate::model::{Integrator, VolumeGradient};
use crate::support::halt::{Halt, Halted};

/// Within this share of the required volume, the rough one cannot tell enough from too little.
const DOUBTFUL_SHARE: f64 = 0.02;
/// The transitions up to which a true volume is worth having for every doubtful move. That is some
/// tens of microseconds.
const CHEAP_WORK: usize = 40_000;
/// A volume has about a panel for each repair, and this many more.
const EXTRA_PANELS: usize = 2;

/// How closely a local search follows the volume.
#[derive(Clone, Copy, PartialEq)]
pub enum VolumeTracking {
    /// It takes the volume to stay as it is.
    None,
    /// It predicts all changes from the gradient at its start.
    OneGradient,
    EachRound,
}

pub struct VolumeEstimator<'a> {
    /// The true volume less the rough one.
    pub bias: f64,
    pub integrator: Integrator,
    gradient: VolumeGradient,
    halt: Halt<'a>,
}

impl<'a> VolumeEstimator<'a> {
    pub fn new(bias: f64, halt: Halt<'a>) -> Self {
        Self {
            bias,
            integrator: Integrator::default(),
            gradient: VolumeGradient::default(),
            halt,
        }
    }

    pub fn rough(&mut self, solution: &WorkingSolution) -> f64 {
        self.gradient.rough_volume(
            solution.model,
            &solution.tables.surrogate,
            &solution.timelines,
        )
    }

    fn integrated(&mut self, solution: &WorkingSolution) -> Result<f64, Halted> {
        let model = solution.model;
        let volume = self.integrator.deciding_volume(
            model,
            model.structure(),
            &solution.timelines,
            self.halt,
        )?;
        Ok(volume.value)
    }

    fn is_doubtful(&self, solution: &WorkingSolution, rough: f64) -> bool {
        let model = solution.model;
        let required = model.constraints.min_volume();
        let is_near = (rough + self.bias - required).abs() < DOUBTFUL_SHARE * required;
        model.constraints.limits_volume() && (is_near || VolumeGradient::is_too_coarse(model))
    }

    /// The best estimate that is worth its work for one move.
    pub fn for_move(&mut self, solution: &WorkingSolution, rough: f64) -> Result<f64, Halted> {
        let repairs: usize = solution.sequences.iter().map(Vec::len).sum();
        let work = solution.model.structure().capacity.size() * (repairs + EXTRA_PANELS);
        if work < CHEAP_WORK && self.is_doubtful(solution, rough) {
            return self.integrated(solution);
        }
        Ok(rough + self.bias)
    }

    /// The estimate for a finished plan. If it is doubtful and `decides_feasibility`, the volume is
    /// integrated whatever that takes, which also corrects the bias.
    pub fn for_plan(
        &mut self,
        solution: &WorkingSolution,
        decides_feasibility: bool,
    ) -> Result<f64, Halted> {
        let rough = self.rough(solution);
        if !decides_feasibility || !self.is_doubtful(solution, rough) {
            return Ok(rough + self.bias);
        }
        let volume = self.integrated(solution)?;
        self.bias = volume - rough;
        Ok(volume)
    }
}
