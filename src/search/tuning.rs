//! Search settings with every default filled in.

use serde::{Deserialize, Serialize};

use crate::model::Demand;
use crate::scenario::{Figure, Method, Mission, Parameter, Policy, Scenario, SearchSettings};
use crate::support::refusal::Refusal;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(from = "SearchSettings")]
pub struct Tuning {
    pub method: Method,
    /// The weight of pheromone.
    pub alpha: f64,
    /// The weight of the heuristic.
    pub beta: f64,
    /// The share of pheromone that evaporates in an iteration.
    pub rho: f64,
    /// The size of a deposit, in the paper's colony.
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
const COLONY: Tuning = Tuning {
    alpha: 1.5,
    beta: 1.0,
    rho: 0.3,
    ants: 8,
    iterations: 500,
    local_search: true,
    ..PAPER
};

/// Its iterations have no ants and are short, so it gets more of them.
const EXACT: Tuning = Tuning {
    iterations: 10_000,
    ..COLONY
};

/// A stored tuning may lack a setting that came later.
impl From<SearchSettings> for Tuning {
    fn from(settings: SearchSettings) -> Self {
        Self::of(&settings)
    }
}

impl Tuning {
    pub fn of(settings: &SearchSettings) -> Self {
        let method = settings.method.unwrap_or_default();
        let default = match method {
            Method::Paper => PAPER,
            Method::Exact => EXACT,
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

    /// Settings that leave nothing to the defaults.
    pub fn settings(&self) -> SearchSettings {
        SearchSettings {
            method: Some(self.method),
            alpha: Some(self.alpha),
            beta: Some(self.beta),
            rho: Some(self.rho),
            omega: Some(self.omega),
            ants: Some(self.ants),
            iterations: Some(self.iterations),
            seed: Some(self.seed),
            local_search: Some(self.local_search),
        }
    }

    /// A parameter's value as it would be typed, and `none` for no budget.
    pub fn value_in_force(&self, parameter: Parameter, mission: &Mission) -> String {
        parameter
            .get(mission, &self.settings())
            .unwrap_or("none".to_owned())
    }

    pub fn is_valid(&self) -> bool {
        let values = [
            (Parameter::Alpha, self.alpha),
            (Parameter::Beta, self.beta),
            (Parameter::Rho, self.rho),
            (Parameter::Omega, self.omega),
            (Parameter::Ants, self.ants as f64),
            (Parameter::Iterations, self.iterations as f64),
            (Parameter::Seed, self.seed as f64),
        ];
        values
            .into_iter()
            .all(|(parameter, value)| parameter.allows(value))
    }

    /// Whether a search can go on from `earlier` with this tuning, or has to start again.
    pub fn continues(&self, earlier: &Self) -> bool {
        self.method == earlier.method && self.seed == earlier.seed
    }

    /// Refuses a scenario that the method cannot search.
    pub fn admit(&self, scenario: &Scenario) -> Result<(), Refusal> {
        let cause = match self.method {
            Method::Paper if scenario.named_crews() > Some(1) => {
                format!(
                    "the paper's colony plans for one crew, and the mission has {} crews",
                    scenario.named_crews().unwrap_or(1)
                )
            }
            Method::Paper if !scenario.require.is_empty() => {
                "the paper's colony cannot be made to include required repairs".to_owned()
            }
            Method::Paper => match beyond_the_paper(scenario) {
                Some(what) => {
                    format!("the paper's colony knows only the paper's model, and not {what}")
                }
                None => return Ok(()),
            },
            _ => return Ok(()),
        };
        Err(Refusal::new(
            "method paper",
            cause,
            "use the method auto, colony or exact",
        ))
    }
}

/// The first thing in a scenario that the published rules have no place for.
fn beyond_the_paper(scenario: &Scenario) -> Option<String> {
    let mission = &scenario.mission;
    if mission.policy != Policy::Isolate {
        return Some(format!("the policy {}", mission.policy.name()));
    }
    if mission.objective != Figure::Reliability {
        return Some(format!("the objective {}", mission.objective.name()));
    }
    let mut others = [
        Figure::Reliability,
        Figure::Availability,
        Figure::Shortfall,
        Figure::RepairCost,
    ]
    .into_iter();
    if let Some(figure) = others.find(|figure| mission.limit(*figure).is_some()) {
        return Some(format!("the limit {}", Parameter::Limit(figure).name()));
    }
    if scenario.reserve.is_some() {
        return Some("a reserve".to_owned());
    }
    (!Demand::of(mission).is_certain()).then(|| "a demand_spread".to_owned())
}
