//! The course of a run, thinned so that its size stays flat however long the run is.

use serde::{Deserialize, Serialize};

use crate::search::{Iteration, Search, Tuning};

const MOST_SAMPLES: usize = 256;
/// Far more improvements or tunings than a run has; past this the oldest go.
const MOST_EVENTS: usize = 2048;
const EARLIER_RUNS: usize = 4;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Sample {
    pub iteration: u64,
    pub mean: Option<f64>,
    pub entropy: f64,
}

/// A better feasible plan.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Improvement {
    pub iteration: u64,
    pub seconds: f64,
    /// The objective's. Viewers of the first release know it by its old name.
    #[serde(rename = "reliability")]
    pub value: f64,
}

/// The first iteration under a new value of α, β or ρ.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Mark {
    pub iteration: u64,
    pub symbol: char,
    pub from: f64,
    pub to: f64,
}

/// A search of the same problem that a restart ended.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct EarlierRun {
    pub tuning: Tuning,
    pub iterations: u64,
    pub improvements: Vec<Improvement>,
}

#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct History {
    pub samples: Vec<Sample>,
    pub improvements: Vec<Improvement>,
    pub marks: Vec<Mark>,
    /// Newest first.
    pub earlier: Vec<EarlierRun>,
    /// Every 2^`thinnings`-th iteration is sampled.
    pub(super) thinnings: u8,
}

fn push_bounded<T>(events: &mut Vec<T>, event: T) {
    if events.len() >= MOST_EVENTS {
        events.remove(0);
    }
    events.push(event);
}

impl History {
    /// Notes the iteration that a search has just completed. `before` is the tuning of the one
    /// before.
    pub(super) fn record(
        &mut self,
        search: &Search,
        before: &Tuning,
        outcome: &Iteration,
        seconds: f64,
    ) {
        let iteration = search.iteration;
        let now = &search.tuning;
        for (symbol, from, to) in [
            ('α', before.alpha, now.alpha),
            ('β', before.beta, now.beta),
            ('ρ', before.rho, now.rho),
        ] {
            if from != to {
                push_bounded(
                    &mut self.marks,
                    Mark {
                        iteration,
                        symbol,
                        from,
                        to,
                    },
                );
            }
        }
        let value = search.objective.value(search.best());
        if search.best().is_feasible()
            && self
                .improvements
                .last()
                .is_none_or(|last| search.objective.is_better(value, last.value))
        {
            push_bounded(
                &mut self.improvements,
                Improvement {
                    iteration,
                    seconds,
                    value,
                },
            );
        }
        let is_kept = |iteration: u64, thinnings: u8| {
            (iteration - 1).trailing_zeros() >= u32::from(thinnings)
        };
        if is_kept(iteration, self.thinnings) {
            self.samples.push(Sample {
                iteration,
                mean: outcome.mean,
                entropy: outcome.pheromone.entropy,
            });
        }
        if self.samples.len() > MOST_SAMPLES {
            self.thinnings = self.thinnings.saturating_add(1);
            self.samples
                .retain(|sample| is_kept(sample.iteration.max(1), self.thinnings));
        }
    }

    /// Starts afresh, keeping the curve of the search that ends for comparison.
    pub(super) fn shelve(&mut self, search: &Search) {
        let Self {
            improvements,
            mut earlier,
            ..
        } = std::mem::take(self);
        if search.iteration > 0 {
            earlier.insert(
                0,
                EarlierRun {
                    tuning: search.tuning,
                    iterations: search.iteration,
                    improvements,
                },
            );
        }
        earlier.truncate(EARLIER_RUNS);
        self.earlier = earlier;
    }
}
