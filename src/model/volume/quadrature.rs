//! Volume, availability and shortfall by adaptive Gauss-Kronrod quadrature.
//!
//! Each panel is measured with the seven-point Kronrod rule, and with the three-point Gauss rule
//! that shares its points. Their difference is about the error of the poorer one, so it overstates
//! that of the result by several digits. Panels are halved until the differences are small
//! together. Assumes only that expected capacity is smooth between the timelines' breakpoints.

use super::panels::{Grading, Panel, PanelEstimate, Panels};
use super::rules::{GAUSS_WEIGHTS, KRONROD_WEIGHTS, POINTS};
use super::sampler::Sampler;
use super::supply::{Measured, SupplyMeter};
use crate::model::feature::Feature;
use crate::model::moments::{Moments, Sampling};
use crate::model::plant::Model;
use crate::model::structure::Structure;
use crate::model::timeline::Timelines;
use crate::model::tolerance::within;
use crate::model::vectors::{LANES, Lanes, weighted_sum};
use crate::support::halt::{Halt, Halted, poll};

/// How closely the two rules must agree, as a share of the volume.
const AGREEMENT: f64 = 1e-7;
/// The same for the time that the demand is unmet, as a share of the mission, and for shortfall, as
/// a share of itself plus a smaller one of the volume that is asked for.
const UNMET_AGREEMENT: f64 = 1e-7;
const SHORTFALL_AGREEMENT: f64 = 1e-6;
const DEMANDED_AGREEMENT: f64 = 1e-9;
/// From age 0 a Weibull drop goes like a root or a fractional power of time. The better rule is then
/// only some twenty times better, so the two must agree more closely by this factor.
const AGEING_AGREEMENT: f64 = 0.02;
/// Rounding keeps them from agreeing more closely than this share of the most that could be moved.
const NOISE: f64 = 1e-14;
/// Less availability is the rounding of the weights.
const LEAST_AVAILABILITY: f64 = 1e-12;
/// A unit that has just connected may wear out at once. So the first panel after a breakpoint
/// spans only this many changes of the plant's state, and the later ones grow.
const CHANGES_IN_FIRST_PANEL: f64 = 16.0;
const PANEL_GROWTH: f64 = 3.0;
/// Limits on refinement, which keep time and memory finite if the rules never agree.
const MOST_ROUNDS: usize = 30;
const MOST_PANELS: usize = 1 << 20;
/// Panels are measured together up to so many, or so many transitions: some tens of milliseconds, after
/// which the halt is asked.
const MOST_PANELS_PER_BATCH: usize = 32;
const WORK_PER_BATCH: usize = 8_000_000;
/// A volume is clearly on one side of a target if it is further from it than this many errors,
/// plus this share of the target in case the two rules agree by chance.
const DECIDING_ERRORS: f64 = 4.0;
const DECIDING_SHARE: f64 = 1e-4;

/// A figure, and how far off it may be if refinement ended before the rules agreed.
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

/// The figures that are integrals over the mission.
#[derive(Debug, Clone, Copy)]
pub struct Integrals {
    pub volume: Integral,
    pub availability: Integral,
    pub shortfall: Integral,
}

/// When refinement may end.
#[derive(Clone, Copy, PartialEq)]
enum Goal {
    Volume,
    /// As soon as the volume is clearly on one side of this.
    Verdict(f64),
    AllFigures,
}

/// Working memory for integrals, which stops growing after the first use.
pub struct Integrator {
    pub(super) sampler: Sampler,
    pub(super) panels: Panels,
    meter: SupplyMeter,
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
            meter: SupplyMeter::default(),
            most_rounds,
        }
    }

    /// The work done since this was last asked, in transitions.
    pub fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.sampler.work)
    }

    pub fn integrals(
        &mut self,
        model: &Model,
        structure: &Structure,
        timelines: &Timelines,
        halt: Halt,
    ) -> Result<Integrals, Halted> {
        self.lay_panels(model, timelines, &[]);
        self.refine(model, structure, timelines, Goal::AllFigures, halt)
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
        let goal = Goal::Verdict(model.constraints.min_volume());
        Ok(self.refine(model, structure, timelines, goal, halt)?.volume)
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
        self.refine(model, model.structure(), timelines, Goal::Volume, halt)?;
        Ok(self.sums_by(times, |estimate| estimate.volume.value))
    }

    /// The shortfall by each of them.
    pub fn shortfalls_by(
        &mut self,
        model: &Model,
        timelines: &Timelines,
        times: &[f64],
        halt: Halt,
    ) -> Result<Vec<f64>, Halted> {
        self.lay_panels(model, timelines, times);
        self.refine(model, model.structure(), timelines, Goal::AllFigures, halt)?;
        Ok(self.sums_by(times, |estimate| estimate.shortfall.value))
    }

    fn sums_by(&self, times: &[f64], value: fn(PanelEstimate) -> f64) -> Vec<f64> {
        let sum_by = |time: &f64| {
            let earlier = self
                .panels
                .all
                .iter()
                .filter(|panel| within(panel.to, *time));
            earlier
                .filter_map(|panel| panel.estimate)
                .fold(0.0, |sum, estimate| sum + value(estimate))
        };
        times.iter().map(sum_by).collect()
    }

    fn lay_panels(&mut self, model: &Model, timelines: &Timelines, stops: &[f64]) {
        let grading = Grading {
            first_width: CHANGES_IN_FIRST_PANEL / model.equipment.uniformisation_rate,
            growth: PANEL_GROWTH,
        };
        self.panels
            .lay(model.equipment.horizon, timelines, stops, grading);
    }

    /// Measures and halves panels until the goal is reached.
    fn refine(
        &mut self,
        model: &Model,
        structure: &Structure,
        timelines: &Timelines,
        goal: Goal,
        halt: Halt,
    ) -> Result<Integrals, Halted> {
        let horizon = model.equipment.horizon;
        let most_capacity = structure.capacity.levels.last().unwrap_or(&0.0);
        let noise = NOISE * most_capacity * horizon;
        let demanded = if goal == Goal::AllFigures {
            model.demand.total()
        } else {
            0.0
        };
        let strictness = if model.features.include(Feature::Ageing) {
            AGEING_AGREEMENT
        } else {
            1.0
        };
        let mut rounds = 0;
        loop {
            self.measure_panels(model, structure, timelines, goal, halt)?;
            let total = self.panels.total();
            let volume = total.volume;
            let allowed: [f64; 3] = [
                AGREEMENT * volume.value + noise,
                strictness * UNMET_AGREEMENT * horizon,
                strictness
                    * (SHORTFALL_AGREEMENT * total.shortfall.value.abs()
                        + DEMANDED_AGREEMENT * demanded),
            ];
            let is_clearly_off = |target: f64| {
                (volume.value - target).abs()
                    > DECIDING_ERRORS * volume.error + DECIDING_SHARE * target
            };
            let is_settled = !total.passes(allowed)
                || matches!(goal, Goal::Verdict(target) if is_clearly_off(target));
            rounds += 1;
            if is_settled || rounds == self.most_rounds || self.panels.all.len() > MOST_PANELS {
                let integral = |value: f64, error: f64| Integral {
                    value,
                    unresolved: (!is_settled).then_some(error),
                };
                let availability = (1.0 - total.unmet.value / horizon).clamp(0.0, 1.0);
                return Ok(Integrals {
                    volume: integral(volume.value, volume.error),
                    // A plant that never meets the demand must tie with another that never does.
                    availability: integral(
                        if availability < LEAST_AVAILABILITY {
                            0.0
                        } else {
                            availability
                        },
                        total.unmet.error / horizon,
                    ),
                    shortfall: integral(total.shortfall.value.max(0.0), total.shortfall.error),
                });
            }
            let panels = self.panels.all.len() as f64;
            self.panels.bisect(allowed.map(|error| error / panels));
        }
    }

    /// Those that have no estimate yet.
    fn measure_panels(
        &mut self,
        model: &Model,
        structure: &Structure,
        timelines: &Timelines,
        goal: Goal,
        halt: Halt,
    ) -> Result<(), Halted> {
        let capacity = &structure.capacity;
        let levels = capacity.levels.len();
        let batch_size = (WORK_PER_BATCH / capacity.size().max(1)).clamp(1, MOST_PANELS_PER_BATCH);
        let panels = self.panels.all.iter_mut();
        let mut open: Vec<&mut Panel> = panels.filter(|panel| panel.estimate.is_none()).collect();
        for batch in open.chunks_mut(batch_size) {
            poll(halt)?;
            let moments: Vec<Moments> = batch.iter().map(|panel| kronrod_moments(panel)).collect();
            let survivals =
                self.sampler
                    .survivals(&model.equipment, structure, timelines, &moments);
            for (index, panel) in batch.iter_mut().enumerate() {
                let survival = &survivals[index * levels..][..levels];
                let mut estimate = PanelEstimate {
                    volume: integral(panel, &capacity.expectation_of(survival)),
                    ..PanelEstimate::default()
                };
                if goal == Goal::AllFigures {
                    let supply = self.meter.measure(
                        &model.demand,
                        &capacity.levels,
                        survival,
                        panel.from,
                        panel.to,
                    );
                    estimate.unmet = supply.unmet;
                    estimate.shortfall = supply.shortfall;
                }
                panel.estimate = Some(estimate);
            }
        }
        Ok(())
    }
}

fn kronrod_moments(panel: &Panel) -> Moments {
    Moments {
        times: POINTS.map(|point| panel.from + point * panel.width()),
        sampling: Sampling::Panels {
            middles: [panel.middle(); LANES],
        },
    }
}

/// Of a function with these values at a panel's moments.
fn integral(panel: &Panel, values: &Lanes) -> Measured {
    let kronrod = panel.width() * weighted_sum(values, &KRONROD_WEIGHTS);
    let gauss = panel.width() * weighted_sum(values, &GAUSS_WEIGHTS);
    Measured {
        value: kronrod,
        error: (kronrod - gauss).abs(),
    }
}
