//! The stored form of a run's course: its latest iteration and its history. As in the rest of the
//! record, these types are the format, and a new field needs a default.

use serde::{Deserialize, Serialize};

use crate::run::{history, stretch};
use crate::scenario::SearchSettings;
use crate::search::{self, Tuning};

fn converted<'a, T, U: From<&'a T>>(items: &'a [T]) -> Vec<U> {
    items.iter().map(U::from).collect()
}

#[derive(Serialize, Deserialize)]
pub struct Iteration {
    #[serde(default)]
    ants: usize,
    feasible_share: f64,
    mean: Option<f64>,
    #[serde(default)]
    best: Option<f64>,
    #[serde(default)]
    hits: usize,
    #[serde(default)]
    variety: f64,
    pheromone: PheromoneSummary,
    #[serde(default)]
    is_restart: bool,
}

impl From<&search::Iteration> for Iteration {
    fn from(live: &search::Iteration) -> Self {
        Self {
            ants: live.ants,
            feasible_share: live.feasible_share,
            mean: live.mean,
            best: live.best,
            hits: live.hits,
            variety: live.variety,
            pheromone: (&live.pheromone).into(),
            is_restart: live.is_restart,
        }
    }
}

impl From<&Iteration> for search::Iteration {
    fn from(stored: &Iteration) -> Self {
        Self {
            ants: stored.ants,
            feasible_share: stored.feasible_share,
            mean: stored.mean,
            best: stored.best,
            hits: stored.hits,
            variety: stored.variety,
            pheromone: (&stored.pheromone).into(),
            is_restart: stored.is_restart,
        }
    }
}

#[derive(Serialize, Deserialize)]
struct PheromoneSummary {
    min: f64,
    mean: f64,
    max: f64,
    entropy: f64,
}

impl From<&search::PheromoneSummary> for PheromoneSummary {
    fn from(live: &search::PheromoneSummary) -> Self {
        Self {
            min: live.min,
            mean: live.mean,
            max: live.max,
            entropy: live.entropy,
        }
    }
}

impl From<&PheromoneSummary> for search::PheromoneSummary {
    fn from(stored: &PheromoneSummary) -> Self {
        Self {
            min: stored.min,
            mean: stored.mean,
            max: stored.max,
            entropy: stored.entropy,
        }
    }
}

#[derive(Serialize, Deserialize)]
pub struct History {
    samples: Vec<Sample>,
    improvements: Vec<Improvement>,
    marks: Vec<Mark>,
    #[serde(default)]
    stretches: Vec<StoredStretch>,
    #[serde(default)]
    restarts: Vec<u64>,
    earlier: Vec<EarlierRun>,
    thinnings: u8,
}

impl From<&history::History> for History {
    fn from(live: &history::History) -> Self {
        Self {
            samples: converted(&live.samples),
            improvements: converted(&live.improvements),
            marks: converted(&live.marks),
            stretches: converted(&live.stretches),
            restarts: live.restarts.clone(),
            earlier: converted(&live.earlier),
            thinnings: live.thinnings,
        }
    }
}

impl From<&History> for history::History {
    fn from(stored: &History) -> Self {
        Self {
            samples: converted(&stored.samples),
            improvements: converted(&stored.improvements),
            marks: converted(&stored.marks),
            stretches: converted(&stored.stretches),
            restarts: stored.restarts.clone(),
            earlier: converted(&stored.earlier),
            thinnings: stored.thinnings,
        }
    }
}

#[derive(Serialize, Deserialize)]
struct Sample {
    iteration: u64,
    mean: Option<f64>,
    #[serde(default)]
    best: Option<f64>,
    #[serde(default)]
    bound: Option<f64>,
    entropy: f64,
}

impl From<&history::Sample> for Sample {
    fn from(live: &history::Sample) -> Self {
        Self {
            iteration: live.iteration,
            mean: live.mean,
            best: live.best,
            bound: live.bound,
            entropy: live.entropy,
        }
    }
}

impl From<&Sample> for history::Sample {
    fn from(stored: &Sample) -> Self {
        Self {
            iteration: stored.iteration,
            mean: stored.mean,
            best: stored.best,
            bound: stored.bound,
            entropy: stored.entropy,
        }
    }
}

#[derive(Serialize, Deserialize)]
struct Improvement {
    iteration: u64,
    seconds: f64,
    /// The objective's.
    #[serde(rename = "reliability")]
    value: f64,
}

impl From<&history::Improvement> for Improvement {
    fn from(live: &history::Improvement) -> Self {
        Self {
            iteration: live.iteration,
            seconds: live.seconds,
            value: live.value,
        }
    }
}

impl From<&Improvement> for history::Improvement {
    fn from(stored: &Improvement) -> Self {
        Self {
            iteration: stored.iteration,
            seconds: stored.seconds,
            value: stored.value,
        }
    }
}

#[derive(Serialize, Deserialize)]
struct Mark {
    iteration: u64,
    symbol: char,
    from: f64,
    to: f64,
}

impl From<&history::Mark> for Mark {
    fn from(live: &history::Mark) -> Self {
        Self {
            iteration: live.iteration,
            symbol: live.symbol,
            from: live.from,
            to: live.to,
        }
    }
}

impl From<&Mark> for history::Mark {
    fn from(stored: &Mark) -> Self {
        Self {
            iteration: stored.iteration,
            symbol: stored.symbol,
            from: stored.from,
            to: stored.to,
        }
    }
}

#[derive(Serialize, Deserialize)]
struct StoredStretch {
    tuning: SearchSettings,
    first: u64,
    last: u64,
    ants: u64,
    feasible_ants: u64,
    value_sum: f64,
    best: Option<f64>,
    hits: u64,
    variety_sum: f64,
    restarts: u64,
}

impl From<&stretch::Stretch> for StoredStretch {
    fn from(live: &stretch::Stretch) -> Self {
        Self {
            tuning: live.tuning.settings(),
            first: live.first,
            last: live.last,
            ants: live.ants,
            feasible_ants: live.feasible_ants,
            value_sum: live.value_sum,
            best: live.best,
            hits: live.hits,
            variety_sum: live.variety_sum,
            restarts: live.restarts,
        }
    }
}

impl From<&StoredStretch> for stretch::Stretch {
    fn from(stored: &StoredStretch) -> Self {
        Self {
            tuning: Tuning::of(&stored.tuning),
            first: stored.first,
            last: stored.last,
            ants: stored.ants,
            feasible_ants: stored.feasible_ants,
            value_sum: stored.value_sum,
            best: stored.best,
            hits: stored.hits,
            variety_sum: stored.variety_sum,
            restarts: stored.restarts,
        }
    }
}

#[derive(Serialize, Deserialize)]
struct EarlierRun {
    tuning: SearchSettings,
    iterations: u64,
    improvements: Vec<Improvement>,
    #[serde(default)]
    samples: Vec<Sample>,
    #[serde(default)]
    stretches: Vec<StoredStretch>,
}

impl From<&history::EarlierRun> for EarlierRun {
    fn from(live: &history::EarlierRun) -> Self {
        Self {
            tuning: live.tuning.settings(),
            iterations: live.iterations,
            improvements: converted(&live.improvements),
            samples: converted(&live.samples),
            stretches: converted(&live.stretches),
        }
    }
}

impl From<&EarlierRun> for history::EarlierRun {
    fn from(stored: &EarlierRun) -> Self {
        Self {
            tuning: Tuning::of(&stored.tuning),
            iterations: stored.iterations,
            improvements: converted(&stored.improvements),
            samples: converted(&stored.samples),
            stretches: converted(&stored.stretches),
        }
    }
}
