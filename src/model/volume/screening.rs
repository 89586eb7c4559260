//! A cheap proof that a volume is below the required one.
//!
//! Between two breakpoints the plant is a Markov chain that only falls. Uniformised at rate Λ, its
//! expected capacity is therefore a positive mixture of Erlang survival curves of rate Λ. On a
//! panel with Λ × width ≤ [`REACH`], the integral of each such curve is at most [`MARGIN`] times
//! what the two-point Gauss rule gives, and so is that of any mixture. The test below checks that
//! factor. Two points to a panel let one sample serve four panels.

use super::panels::{Grading, Panel};
use super::quadrature::Integrator;
use crate::model::feature::{Feature, Features};
use crate::model::moments::{Moments, Sampling};
use crate::model::plant::Model;
use crate::model::structure::Structure;
use crate::model::timeline::Timelines;
use crate::model::vectors::{LANES, Lanes, ZEROS, weighted_sum};

const SUPPORTS: Features =
    Features::ANY_SCHEDULE.without(&[Feature::Ageing, Feature::Recovery, Feature::Steady]);

const REACH: f64 = 3.0;
const MARGIN: f64 = 1.015;
/// A mission that needs more panels than this is cheaper to integrate adaptively.
const MOST_PANELS: f64 = 24.0;
const POINTS_PER_PANEL: usize = 2;

impl Integrator {
    /// Whether the volume falls short of the required one, or `None` if this cannot tell.
    /// `Some(true)` is a proof; `Some(false)` only says that there is no point in looking closer.
    pub fn falls_short(
        &mut self,
        model: &Model,
        structure: &Structure,
        timelines: &Timelines,
    ) -> Option<bool> {
        let horizon = model.equipment.horizon;
        let width = REACH / model.equipment.uniformisation_rate;
        if !model.uses_only(SUPPORTS) || horizon > MOST_PANELS * width {
            return None;
        }
        self.panels.lay(
            horizon,
            timelines,
            &[],
            Grading {
                first_width: width,
                growth: 1.0,
            },
        );
        let mut volume = 0.0;
        for panels in self.panels.all.chunks(LANES / POINTS_PER_PANEL) {
            let (moments, weights) = gauss_points(panels, horizon);
            self.sampler.sample(&model.equipment, timelines, &moments);
            volume += weighted_sum(&self.sampler.expected_capacity(structure), &weights);
        }
        let required = model.constraints.min_volume();
        if volume >= required {
            Some(false)
        } else if volume * MARGIN < required {
            Some(true)
        } else {
            None
        }
    }
}

/// The points and weights of the two-point rule on up to four panels. Idle lanes weigh nothing.
fn gauss_points(panels: &[Panel], horizon: f64) -> (Moments, Lanes) {
    let mut times = [horizon; LANES];
    let mut middles = ZEROS;
    let mut weights = ZEROS;
    for (index, panel) in panels.iter().enumerate() {
        for (point, side) in [-1.0, 1.0].into_iter().enumerate() {
            let lane = POINTS_PER_PANEL * index + point;
            middles[lane] = panel.middle();
            weights[lane] = panel.width() / 2.0;
            times[lane] = middles[lane] + weights[lane] * side / 3f64.sqrt();
        }
    }
    (
        Moments {
            times,
            sampling: Sampling::Panels { middles },
        },
        weights,
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_margin_covers_every_erlang_curve() {
        let survival = |stages: i32, time: f64| {
            let poisson =
                |count: i32| (1..=count).fold((-time).exp(), |p, i| p * time / f64::from(i));
            (0..stages).map(poisson).sum::<f64>()
        };
        for stages in 1..40 {
            for step in 1..=100 {
                let width = REACH * f64::from(step) / 100.0;
                let exact: f64 = (1..=stages).map(|k| 1.0 - survival(k, width)).sum();
                let point = |side: f64| {
                    width / 2.0 * survival(stages, width / 2.0 * (1.0 + side / 3f64.sqrt()))
                };
                let rule = point(-1.0) + point(1.0);
                assert!(exact <= rule * MARGIN, "{stages} stages over {width}");
            }
        }
    }
}
