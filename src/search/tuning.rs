//! Search settings with every default filled in.

use serde::{Deserialize, Serialize};

use crate::scenario::{Knob, Method, Scenario, SearchSettings};
use crate::support::refusal::Refusal;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Tuning {
    pub method: Method,
    pub alpha: f64,
    pub beta: f64,
    pub rho: f64,
    pub omega: f64,
    pub ants: usize,
    pub iterations: u64,
    pub seed: u64,
    pub local_search: bool,
}

/// The paper's Table 7, which leaves ρ open.
const PAPER: Tuning = Tuning {
    method: Method::Paper,
    alpha: 3.0,
    beta: 3.0,
    rho: 0.1,
    omega: 100.0,
    ants: 50,
    iterations: 100,
    seed: 1,
    local_search: false,
};

/// From the study in `docs/benchmarks.md`.
const COLONY: Tuning =
    Tuning { alpha: 1.5, beta: 1.0, rho: 0.3, ants: 8, iterations: 500, local_search: true, ..PAPER };

impl Tuning {
    pub fn of(settings: &SearchSettings) -> Self {
        let method = settings.method.unwrap_or_default();
        let default = match method {
            Method::Paper => PAPER,
            Method::Exact => Self { iterations: 10_000, ..COLONY },
            Method::Auto | Method::Colony => COLONY,
        };
        Self {
            method,
            alpha: settings.alpha.unwrap_or(default.alpha),
            beta: settings.beta.unwrap_or(default.beta),
            rho: settings.rho.unwrap_or(default.rho),
            omega: settings.omega.unwrap_or(default.omega),
            ants: settings.ants.unwrap_or(default.ants),
            iterations: settings.iterations.unwrap_or(default.iterations),
            seed: settings.seed.unwrap_or(default.seed),
            local_search: default.local_search && settings.local_search != Some(false),
        }
    }

    /// The value in force for a search knob, as it would be typed.
    pub fn text(&self, knob: Knob) -> Option<String> {
        Some(match knob {
            Knob::Alpha => self.alpha.to_string(),
            Knob::Beta => self.beta.to_string(),
            Knob::Rho => self.rho.to_string(),
            Knob::Omega => self.omega.to_string(),
            Knob::Ants => self.ants.to_string(),
            Knob::Iterations => self.iterations.to_string(),
            Knob::Seed => self.seed.to_string(),
            _ => return None,
        })
    }

    pub fn is_valid(&self) -> bool {
        let allowed = |knob: Knob| self.text(knob).and_then(|text| text.parse().ok()).is_some_and(|v| knob.allows(v));
        Knob::SEARCH.into_iter().all(allowed)
    }

    /// Whether a search can go on from `earlier` with this tuning, or has to start again.
    pub fn continues(&self, earlier: &Self) -> bool {
        self.method == earlier.method && self.seed == earlier.seed
    }

    /// Refuses a scenario that the method cannot search.
    pub fn admit(&self, scenario: &Scenario) -> Result<(), Refusal> {
        let cause = match self.method {
            Method::Paper if scenario.mission.crews > 1 => {
                format!("the paper's colony plans for one crew, and the mission has {} crews", scenario.mission.crews)
            }
            Method::Paper if !scenario.require.is_empty() => {
                "the paper's colony cannot be made to include required repairs".to_owned()
            }
            _ => return Ok(()),
        };
        Err(Refusal::new("method paper", cause, "use the method auto, colony or exact"))
    }
}
