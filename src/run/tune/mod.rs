//! Compares settings of the colony at equal work over several seeds. It is a [`Sweep`] whose first
//! axis is the seed, so that every setting has one run before any has two.

mod ranking;

use std::sync::Arc;

pub use ranking::{Basis, RankedSetting, Ranking};

use super::limits::Limits;
use super::sweep::{Axis, Sweep};
use crate::scenario::{Method, Parameter, Scenario};
use crate::search::{Context, Tuning};
use crate::support::refusal::Refusal;

/// What may be compared.
pub const TUNABLE: [Parameter; 5] = [
    Parameter::Alpha,
    Parameter::Beta,
    Parameter::Rho,
    Parameter::Omega,
    Parameter::Ants,
];
/// With twelve settings, that leaves 33 degrees of freedom to tell the noise by.
pub const DEFAULT_SEEDS: u16 = 4;
pub const MOST_SEEDS: u16 = 1000;
/// Wide enough for a poor setting to show, on either side of the defaults.
const ALPHAS: [f64; 4] = [0.75, 1.5, 2.25, 4.0];
const BETAS: [f64; 3] = [0.0, 1.0, 3.0];
const RHOS: [f64; 3] = [0.1, 0.3, 0.6];
/// A run gets this much work for each repair on offer, in rough nanoseconds, and no more than the
/// second. Four dozen runs then take seconds on a small plant and half a minute on a large one.
const WORK_PER_REPAIR: f64 = 6e6;
const MOST_WORK: f64 = 1e9;
/// With fewer ants the pheromone has no time to matter, and with more a small plant is long solved.
const LEAST_ANTS: f64 = 32.0;
const MOST_ANTS: f64 = 200.0;

/// α against ρ or β. The present value of each takes the place of the nearest.
pub fn default_axes(tuning: &Tuning, second: Parameter) -> [Axis; 2] {
    let around = |values: &[f64], present: f64| -> Vec<String> {
        let distances = values.iter().map(|value| (value - present).abs());
        let least = distances.fold(f64::INFINITY, f64::min);
        let nearest = values
            .iter()
            .position(|value| (value - present).abs() == least);
        let chosen = |(index, value): (usize, &f64)| {
            if Some(index) == nearest {
                present
            } else {
                *value
            }
        };
        values
            .iter()
            .enumerate()
            .map(chosen)
            .map(|value| value.to_string())
            .collect()
    };
    let others = match second {
        Parameter::Beta => around(&BETAS, tuning.beta),
        _ => around(&RHOS, tuning.rho),
    };
    [
        (Parameter::Alpha, around(&ALPHAS, tuning.alpha)),
        (second, others),
    ]
}

/// How long each run of a comparison is.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Effort {
    /// As many ants as suit the plant's size.
    Suited,
    /// The ants of so many iterations under the scenario's own settings.
    Iterations(u64),
    Seconds(f64),
}

/// A comparison of the settings on some axes. A proof or a saved plan would give every setting the
/// same answer, so the colony works alone and from nothing.
pub struct Comparison {
    scenario: Arc<Scenario>,
    sweep: Sweep,
    effort: Effort,
}

impl Comparison {
    pub fn new(
        scenario: &Scenario,
        axes: &[Axis],
        seeds: u16,
        effort: Effort,
    ) -> Result<Self, Refusal> {
        if let Some((parameter, _)) = axes
            .iter()
            .find(|(parameter, _)| !TUNABLE.contains(parameter))
        {
            let remedy = "compare alpha, beta, rho, omega or ants, or sweep it instead";
            return Err(Refusal::new(
                parameter.name(),
                "it is no setting of the colony",
                remedy,
            ));
        }
        let mut scenario = Scenario {
            plan: None,
            ..scenario.clone()
        };
        if scenario.search.method != Some(Method::Paper) {
            scenario.search.method = Some(Method::Colony);
        }
        let scenario = Arc::new(scenario);
        let tuning = Tuning::of(&scenario.search);
        let seed = |index: u16| tuning.seed.wrapping_add(index.into()).to_string();
        let mut all_axes: Vec<Axis> = vec![(Parameter::Seed, (0..seeds).map(seed).collect())];
        all_axes.extend_from_slice(axes);
        let limits = Limits {
            iterations: None,
            risk_gap: None,
            seconds: if let Effort::Seconds(seconds) = effort {
                Some(seconds)
            } else {
                None
            },
            stops_at_proof: true,
            stops_when_stalled: false,
        };
        let sweep = Sweep::new(scenario.clone(), &all_axes, limits)?;
        Ok(Self {
            scenario,
            sweep,
            effort,
        })
    }

    pub fn runs(&self) -> usize {
        self.sweep.size()
    }

    /// This builds the model, which takes a while on a large plant.
    pub fn into_sweep(self) -> Sweep {
        let tuning = Tuning::of(&self.scenario.search);
        let ants = match self.effort {
            Effort::Suited => suited_ants(self.scenario, &tuning),
            Effort::Iterations(iterations) => iterations.saturating_mul(tuning.ants as u64),
            Effort::Seconds(_) => return self.sweep,
        };
        self.sweep.at_equal_work(ants)
    }
}

fn suited_ants(scenario: Arc<Scenario>, tuning: &Tuning) -> u64 {
    /// An ant that only builds its plan is about this many times as quick.
    const WITHOUT_LOCAL_SEARCH: f64 = 8.0;

    let context = Context::new(scenario);
    let work = (WORK_PER_REPAIR * context.repair_count() as f64).min(MOST_WORK);
    let ants = (work / context.work_per_ant()).clamp(LEAST_ANTS, MOST_ANTS);
    (ants
        * if tuning.local_search {
            1.0
        } else {
            WITHOUT_LOCAL_SEARCH
        }) as u64
}
