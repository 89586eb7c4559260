//! When a run ends.

use serde::{Deserialize, Serialize};

use crate::scenario::{Figure, Method, SearchSettings};
use crate::search::Tuning;
use crate::support::refusal::Refusal;

/// The time that a search without a screen gets if nothing else limits it.
const DEFAULT_SECONDS: f64 = 30.0;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Limits {
    pub iterations: Option<u64>,
    /// Of search time, which pauses do not add to.
    pub seconds: Option<f64>,
    /// The run ends once the risk gap is at most this. The first release sends none.
    #[serde(default)]
    pub risk_gap: Option<f64>,
    /// A dashboard lets the colony go on after a proof, so that tuning has a target.
    pub stops_at_proof: bool,
}

impl Limits {
    /// The limits of a search without a screen. A time limit sets aside all but an `asked` count.
    pub fn headless(settings: &SearchSettings, asked: Option<u64>, seconds: Option<f64>) -> Self {
        let tuning = Tuning::of(settings);
        let is_open_ended = settings.iterations.is_none() && tuning.method != Method::Paper;
        Self {
            iterations: if seconds.is_some() {
                asked
            } else {
                Some(tuning.iterations)
            },
            seconds: seconds.or(is_open_ended.then_some(DEFAULT_SECONDS)),
            risk_gap: None,
            stops_at_proof: true,
        }
    }

    pub fn watched(settings: &SearchSettings, asked: Option<u64>, seconds: Option<f64>) -> Self {
        Self {
            seconds,
            stops_at_proof: false,
            ..Self::headless(settings, asked, seconds)
        }
    }

    /// Refuses to wait for a risk gap that a search will never have.
    pub fn admit(&self, method: Method, objective: Figure) -> Result<(), Refusal> {
        let refuse = |cause: String, remedy: &str| Err(Refusal::new("--risk-gap", cause, remedy));
        match method {
            _ if self.risk_gap.is_none() => Ok(()),
            Method::Colony | Method::Paper => refuse(
                format!("method {method} gives no bound, so it has no risk gap"),
                "use --method auto or exact",
            ),
            Method::Auto | Method::Exact if objective.is_probability() => Ok(()),
            Method::Auto | Method::Exact => refuse(
                format!(
                    "the objective is {}, and only reliability and availability have a risk gap",
                    objective.name()
                ),
                "end the search with --time-limit instead",
            ),
        }
    }
}
