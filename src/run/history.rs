//! The course of a run, thinned so that its size stays flat however long the run is.

use serde::{Deserialize, Serialize};

use super::stretch::Stretch;
use crate::model::Objective;
use crate::search::{Iteration, Search, Tuning};

const MOST_SAMPLES: usize = 256;
/// Far more improvements or tunings than a run has; past this the oldest go.
const MOST_EVENTS: usize = 2048;
/// Of these there can be any number, and only the latest are of use.
const MOST_RESTARTS: usize = 128;
const MOST_STRETCHES: usize = 32;
const EARLIER_RUNS: usize = 4;
/// An earlier run is drawn only for comparison, so it keeps less.
const EARLIER_SAMPLES: usize = 64;
const EARLIER_STRETCHES: usize = 4;

/// The means of some iterations' figures, from `iteration` up to the next sample.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Sample {
    pub iteration: u64,
    pub mean: Option<f64>,
    #[serde(default)]
    pub best: Option<f64>,
    /// At the last of them.
    #[serde(default)]
    pub bound: Option<f64>,
    pub entropy: f64,
}

impl Sample {
    /// Takes in a later sample, which has this share of their iterations.
    fn absorb(&mut self, later: Self, share: f64) {
        let mixed = |own: f64, other: f64| own + share * (other - own);
        let of_either = |own: Option<f64>, other: Option<f64>| match own.zip(other) {
            Some((own, other)) => Some(mixed(own, other)),
            None => own.or(other),
        };
        self.mean = of_either(self.mean, later.mean);
        self.best = of_either(self.best, later.best);
        self.bound = later.bound;
        self.entropy = mixed(self.entropy, later.entropy);
    }
}

/// Joins the samples in pairs.
fn halved(samples: &[Sample]) -> Vec<Sample> {
    let joined = |pair: &[Sample]| {
        let mut sample = pair[0];
        sample.absorb(pair[pair.len() - 1], 0.5);
        sample
    };
    samples.chunks(2).map(joined).collect()
}

/// A better feasible plan.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Improvement {
    pub iteration: u64,
    pub seconds: f64,
    /// The objective's. Checkpoints name it for the first objective that there was.
    #[serde(rename = "reliability")]
    pub value: f64,
}

/// The first iteration under a new value of α, β, ρ, ω or the number of ants, which is `n`.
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
    /// What found its best plan.
    pub tuning: Tuning,
    pub iterations: u64,
    pub improvements: Vec<Improvement>,
    #[serde(default)]
    pub samples: Vec<Sample>,
    #[serde(default)]
    pub stretches: Vec<Stretch>,
}

#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct History {
    pub samples: Vec<Sample>,
    pub improvements: Vec<Improvement>,
    pub marks: Vec<Mark>,
    /// Oldest first. That of the last improvement is always kept.
    #[serde(default)]
    pub stretches: Vec<Stretch>,
    /// The iterations after which the trails were reset.
    #[serde(default)]
    pub restarts: Vec<u64>,
    /// Newest first.
    pub earlier: Vec<EarlierRun>,
    /// A sample covers 2^`thinnings` iterations.
    pub(super) thinnings: u8,
}

fn push_bounded<T>(events: &mut Vec<T>, event: T, most: usize) {
    if events.len() >= most {
        events.remove(0);
    }
    events.push(event);
}

/// What can change in mid-run, each by its symbol.
fn steering(tuning: &Tuning) -> [(char, f64); 6] {
    [
        ('α', tuning.alpha),
        ('β', tuning.beta),
        ('ρ', tuning.rho),
        ('ω', tuning.omega),
        ('n', tuning.ants as f64),
        ('L', f64::from(tuning.local_search)),
    ]
}

/// The stretch whose iterations found the last of some improvements.
pub fn credited<'a>(stretches: &'a [Stretch], improvements: &[Improvement]) -> Option<&'a Stretch> {
    let best = improvements.last()?;
    stretches
        .iter()
        .find(|stretch| stretch.holds(best.iteration))
}

fn drop_oldest(stretches: &mut Vec<Stretch>, improvements: &[Improvement], most: usize) {
    while stretches.len() > most {
        let is_oldest_credited = credited(stretches, improvements) == stretches.first();
        stretches.remove(usize::from(is_oldest_credited));
    }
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
        for ((symbol, from), (_, to)) in steering(before).into_iter().zip(steering(&search.tuning))
        {
            if from != to {
                let mark = Mark {
                    iteration,
                    symbol,
                    from,
                    to,
                };
                push_bounded(&mut self.marks, mark, MOST_EVENTS);
            }
        }
        let value = search.objective.value(search.best());
        let is_better = |last: &Improvement| search.objective.is_better(value, last.value);
        if search.best().is_feasible() && self.improvements.last().is_none_or(is_better) {
            let improvement = Improvement {
                iteration,
                seconds,
                value,
            };
            push_bounded(&mut self.improvements, improvement, MOST_EVENTS);
        }
        if outcome.is_restart {
            push_bounded(&mut self.restarts, iteration, MOST_RESTARTS);
        }
        self.extend_stretch(search, outcome);
        self.sample(iteration, outcome, search.bound());
    }

    fn extend_stretch(&mut self, search: &Search, outcome: &Iteration) {
        let goes_on = |last: &mut Stretch| steering(&last.tuning) == steering(&search.tuning);
        let mut stretch = self
            .stretches
            .pop_if(goes_on)
            .unwrap_or(Stretch::new(search.tuning, search.iteration));
        stretch.add(search.objective, search.iteration, outcome);
        self.stretches.push(stretch);
        drop_oldest(&mut self.stretches, &self.improvements, MOST_STRETCHES);
    }

    fn sample(&mut self, iteration: u64, outcome: &Iteration, bound: Option<f64>) {
        let sample = Sample {
            iteration,
            mean: outcome.mean,
            best: outcome.best,
            bound,
            entropy: outcome.pheromone.entropy,
        };
        let width = 2u64.saturating_pow(self.thinnings.into());
        match self
            .samples
            .last_mut()
            .filter(|last| iteration.saturating_sub(last.iteration) < width)
        {
            Some(last) => last.absorb(
                sample,
                ((iteration.saturating_sub(last.iteration) + 1) as f64).recip(),
            ),
            None => {
                if self.samples.len() >= MOST_SAMPLES {
                    self.thinnings = self.thinnings.saturating_add(1);
                    self.samples = halved(&self.samples);
                }
                self.samples.push(sample);
            }
        }
    }

    /// The best value of this run and of those before it.
    pub fn best_known(&self, objective: Objective) -> Option<f64> {
        let runs = self
            .earlier
            .iter()
            .map(|run| &run.improvements)
            .chain([&self.improvements]);
        let bests = runs.map(|improvements| improvements.last().map(|best| best.value));
        bests.fold(None, |best, other| objective.looser(best, other))
    }

    /// Starts afresh, keeping the curve of the search that ends for comparison.
    pub(super) fn shelve(&mut self, search: &Search) {
        let Self {
            improvements,
            mut samples,
            mut stretches,
            mut earlier,
            ..
        } = std::mem::take(self);
        if search.iteration > 0 {
            while samples.len() > EARLIER_SAMPLES {
                samples = halved(&samples);
            }
            drop_oldest(&mut stretches, &improvements, EARLIER_STRETCHES);
            let run = EarlierRun {
                tuning: credited(&stretches, &improvements)
                    .map_or(search.tuning, |stretch| stretch.tuning),
                iterations: search.iteration,
                improvements,
                samples,
                stretches,
            };
            earlier.insert(0, run);
        }
        earlier.truncate(EARLIER_RUNS);
        self.earlier = earlier;
    }
}
