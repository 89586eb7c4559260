//! When a run ends.

use serde::{Deserialize, Serialize};

use crate::scenario::{Figure, Method, SearchSettings};
use crate::search::Tuning;
use crate::support::refusal::Refusal;

/// The time that a search without a screen gets if nothing else limits it.
const DEFAULT_SECONDS: f64 = 30.0;
/// A stall lasts at least long enough for the trails to be wiped and form again several times.
const STALL_ITERATIONS: u64 = 50;
/// And at least so much of the ants' work, in rough nanoseconds, since less is not worth saving.
const STALL_WORK: f64 = 5e9;
/// A search that found a better plan late may do so again, so it gets this many times as long again.
const STALL_FACTOR: u64 = 2;

/// The iteration at which a search has stalled, if it last improved in `improved_at`.
pub fn stalls_at(improved_at: u64, work_per_iteration: f64) -> u64 {
    let of_work = (STALL_WORK / work_per_iteration) as u64;
    let wait = STALL_ITERATIONS
        .max(of_work)
        .max(improved_at.saturating_mul(STALL_FACTOR));
    improved_at.saturating_add(wait)
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Limits {
    pub iterations: Option<u64>,
    /// Of search time, which pauses do not add to.
    pub seconds: Option<f64>,
    /// The run ends once the risk gap is at most this.
    pub risk_gap: Option<f64>,
    /// A dashboard lets the colony go on after a proof, so that tuning has a target.
    pub stops_at_proof: bool,
    /// Only a run that was given no limit does.
    #[serde(default)]
    pub stops_when_stalled: bool,
}

/// The limits that a user has asked for, beside the scenario's.
#[derive(Debug, Clone, Copy, Default)]
pub struct AskedLimits {
    pub iterations: Option<u64>,
    pub seconds: Option<f64>,
    pub risk_gap: Option<f64>,
}

impl Limits {
    /// The limits of a search without a screen. A time limit or a risk gap sets aside all that is not asked for.
    pub fn headless(settings: &SearchSettings, asked: AskedLimits) -> Self {
        let mut limits = Self {
            iterations: asked.iterations,
            seconds: asked.seconds,
            risk_gap: asked.risk_gap,
            stops_at_proof: true,
            stops_when_stalled: false,
        };
        if asked.seconds.is_none() && asked.risk_gap.is_none() {
            let tuning = Tuning::of(settings);
            let is_open_ended = settings.iterations.is_none() && tuning.method != Method::Paper;
            limits.iterations = Some(tuning.iterations);
            limits.seconds = is_open_ended.then_some(DEFAULT_SECONDS);
            limits.stops_when_stalled = is_open_ended && tuning.method != Method::Exact;
        }
        limits
    }

    pub fn watched(settings: &SearchSettings, asked: AskedLimits) -> Self {
        Self {
            seconds: asked.seconds,
            stops_at_proof: false,
            stops_when_stalled: false,
            ..Self::headless(settings, asked)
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
