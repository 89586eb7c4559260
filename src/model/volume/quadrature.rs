//! The volume by adaptive Gauss-Kronrod quadrature.
//!
//! Each panel is measured with the seven-point Kronrod rule, and with the three-point Gauss rule
//! that shares its points. Their difference is about the error of the poorer one, so it overstates
//! that of the result by several digits. Panels are halved until the differences are small
//! together. Assumes only that expected capacity is smooth between the timelines' breakpoints.

use super::panels::{Grading, Panel, PanelEstimate, Panels};
use super::sampler::Sampler;
use crate::model::plant::Model;
use crate::model::structure::Structure;
use crate::model::timeline::{Moments, Sampling, Timelines};
use crate::model::tolerance::within;
use crate::model::vectors::{LANES, Lanes, weighted_sum};
use crate::support::halt::{Halt, Halted, poll};

/// The seven Kronrod points on 0..1. The last lane is idle.
const POINTS: Lanes = [
    0.019_754_365_645_989_86,
    0.112_701_665_379_258_3,
    0.282_878_125_326_598_7,
    0.5,
    0.717_121_874_673_401_3,
    0.887_298_334_620_741_7,
    0.980_245_634_354_010_1,
    0.980_245_634_354_010_1,
];
const KRONROD_WEIGHTS: Lanes = [
    0.052_328_113_013_233_63,
    0.134_244_044_934_166_72,
    0.200_698_707_387_981_1,
    0.225_458_269_329_237_07,
    0.200_698_707_387_981_1,
    0.134_244_044_934_166_72,
    0.052_328_113_013_233_63,
    0.0,
];
const GAUSS_WEIGHTS: Lanes = [0.0, 5.0 / 18.0, 0.0, 8.0 / 18.0, 0.0, 5.0 / 18.0, 0.0, 0.0];

/// How closely the two rules must agree, as a share of the volume.
const AGREEMENT: f64 = 1e-7;
/// Rounding keeps them from agreeing more closely than this share of the most that could be moved.
const NOISE: f64 = 1e-14;
/// A unit that has just connected may wear out at once. So the first panel after a breakpoint
/// spans only this many changes of the plant's state, and the later ones grow.
const CHANGES_IN_FIRST_PANEL: f64 = 16.0;
const PANEL_GROWTH: f64 = 3.0;
/// Limits on refinement, which keep time and memory finite if the rules never agree.
const MOST_ROUNDS: usize = 30;
const MOST_PANELS: usize = 1 << 20;
/// A volume is clearly on one side of a target if it is further from it than this many errors,
/// plus this share of the target in case the two rules agree by chance.
const DECIDING_ERRORS: f64 = 4.0;
const DECIDING_SHARE: f64 = 1e-4;

/// A volume, and how far off it may be if refinement ended before the rules agreed.
#[derive(Debug, Clone, Copy)]
pub struct Integral {
    pub value: f64,
    pub unresolved: Option<f64>,
}

impl Integral {
    /// Whether the true volume is below a target, whatever the quadrature's error.
    pub fn is_certainly_below(self, target: f64) -> bool {
        self.value + self.unresolved.unwrap_or(0.0) < target * (1.0 - AGREEMENT)
    }
}

/// Working memory for volumes, which stops growing after the first use.
pub struct Integrator {
    pub(super) sampler: Sampler,
    pub(super) panels: Panels,
    most_rounds: usize,
}

impl Default for Integrator {
    fn default() -> Self {
        Self::with_rounds(MOST_ROUNDS)
    }
}

impl Integrator {
    pub fn with_rounds(most_rounds: usize) -> Self {
        Self {
            sampler: Sampler::default(),
            panels: Panels::default(),
            most_rounds,
        }
    }

    /// The work done since this was last asked, in transitions.
    pub fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.sampler.work)
    }

    /// The volume over the mission.
    pub fn volume(
        &mut self,
        model: &Model,
        structure: &Structure,
        timelines: &Timelines,
        halt: Halt,
    ) -> Result<Integral, Halted> {
        self.lay_panels(model, timelines, &[]);
        self.refine(model, structure, timelines, None, halt)
    }

    /// A volume only as precise as it takes to tell on which side of the required one it lies.
    pub fn deciding_volume(
        &mut self,
        model: &Model,
        structure: &Structure,
        timelines: &Timelines,
        halt: Halt,
    ) -> Result<Integral, Halted> {
        self.lay_panels(model, timelines, &[]);
        self.refine(
            model,
            structure,
            timelines,
            Some(model.constraints.min_volume),
            halt,
        )
    }

    /// The volume moved by each of some times.
    pub fn cumulative(
        &mut self,
        model: &Model,
        timelines: &Timelines,
        times: &[f64],
        halt: Halt,
    ) -> Result<Vec<f64>, Halted> {
        self.lay_panels(model, timelines, times);
        self.refine(model, model.structure(), timelines, None, halt)?;
        let moved_by = |time: &f64| {
            let earlier = self
                .panels
                .all
                .iter()
                .filter(|panel| within(panel.to, *time));
            let estimates = earlier.filter_map(|panel| panel.estimate);
            estimates.fold(0.0, |sum, estimate| sum + estimate.volume)
        };
        Ok(times.iter().map(moved_by).collect())
    }

    fn lay_panels(&mut self, model: &Model, timelines: &Timelines, stops: &[f64]) {
        let grading = Grading {
            first_width: CHANGES_IN_FIRST_PANEL / model.equipment.uniformisation_rate,
            growth: PANEL_GROWTH,
        };
        self.panels
            .lay(model.equipment.horizon, timelines, stops, grading);
    }

    /// Measures and halves panels until the rules agree, or the volume is clearly off `target`.
    fn refine(
        &mut self,
        model: &Model,
        structure: &Structure,
        timelines: &Timelines,
        target: Option<f64>,
        halt: Halt,
    ) -> Result<Integral, Halted> {
        let most_capacity = structure.capacity.levels.last().unwrap_or(&0.0);
        let noise = NOISE * most_capacity * model.equipment.horizon;
        let mut rounds = 0;
        loop {
            for panel in self
                .panels
                .all
                .iter_mut()
                .filter(|panel| panel.estimate.is_none())
            {
                poll(halt)?;
                panel.estimate = Some(measure(
                    panel,
                    model,
                    structure,
                    timelines,
                    &mut self.sampler,
                ));
            }
            let PanelEstimate { volume, error } = self.panels.total();
            let allowed = AGREEMENT * volume + noise;
            let is_clearly_off = |target: f64| {
                (volume - target).abs() > DECIDING_ERRORS * error + DECIDING_SHARE * target
            };
            if error <= allowed || target.is_some_and(is_clearly_off) {
                return Ok(Integral {
                    value: volume,
                    unresolved: None,
                });
            }
            rounds += 1;
            if rounds == self.most_rounds || self.panels.all.len() > MOST_PANELS {
                return Ok(Integral {
                    value: volume,
                    unresolved: Some(error),
                });
            }
            self.panels.bisect(allowed / self.panels.all.len() as f64);
        }
    }
}

fn measure(
    panel: &Panel,
    model: &Model,
    structure: &Structure,
    timelines: &Timelines,
    sampler: &mut Sampler,
) -> PanelEstimate {
    let moments = Moments {
        times: POINTS.map(|point| panel.from + point * panel.width()),
        sampling: Sampling::Panels {
            middles: [panel.middle(); LANES],
        },
    };
    sampler.sample(&model.equipment, timelines, &moments);
    let capacity = sampler.expected_capacity(structure);
    let kronrod = panel.width() * weighted_sum(&capacity, &KRONROD_WEIGHTS);
    let gauss = panel.width() * weighted_sum(&capacity, &GAUSS_WEIGHTS);
    PanelEstimate {
        volume: kronrod,
        error: (kronrod - gauss).abs(),
    }
}
