//! When a run ends.

use serde::{Deserialize, Serialize};

use crate::scenario::{Method, SearchSettings};
use crate::search::Tuning;

/// The time that a search without a screen gets if nothing else limits it.
const DEFAULT_SECONDS: f64 = 30.0;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Limits {
    pub iterations: Option<u64>,
    /// Of search time, which pauses do not add to.
    pub seconds: Option<f64>,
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
}
