//! A stretch of iterations under one tuning, and how its ants did.

use serde::{Deserialize, Serialize};

use crate::model::Objective;
use crate::search::{Iteration, Tuning};

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Stretch {
    pub tuning: Tuning,
    /// Its first iteration and its last.
    pub first: u64,
    pub last: u64,
    pub ants: u64,
    pub feasible_ants: u64,
    /// Over the feasible ants.
    pub value_sum: f64,
    /// The best value that any of them reached, and how many did.
    pub best: Option<f64>,
    pub hits: u64,
    /// Each iteration's variety times its ants.
    pub variety_sum: f64,
    pub restarts: u64,
}

impl Stretch {
    pub(super) fn new(tuning: Tuning, first: u64) -> Self {
        Self {
            tuning,
            first,
            last: first,
            ants: 0,
            feasible_ants: 0,
            value_sum: 0.0,
            best: None,
            hits: 0,
            variety_sum: 0.0,
            restarts: 0,
        }
    }

    pub(super) fn add(&mut self, objective: Objective, iteration: u64, outcome: &Iteration) {
        let ants = outcome.ants as f64;
        let feasible = (outcome.feasible_share * ants).round();
        self.last = iteration;
        self.ants = self.ants.saturating_add(outcome.ants as u64);
        self.feasible_ants = self.feasible_ants.saturating_add(feasible as u64);
        self.value_sum += outcome.mean.unwrap_or(0.0) * feasible;
        self.variety_sum += outcome.variety * ants;
        self.restarts = self.restarts.saturating_add(outcome.is_restart.into());
        let Some(best) = outcome.best else {
            return;
        };
        if self.best.is_none_or(|own| objective.is_better(best, own)) {
            self.best = Some(best);
            self.hits = 0;
        }
        if self.best.is_some_and(|own| !objective.is_better(own, best)) {
            self.hits = self.hits.saturating_add(outcome.hits as u64);
        }
    }

    pub fn iterations(&self) -> u64 {
        self.last.saturating_sub(self.first).saturating_add(1)
    }

    pub fn holds(&self, iteration: u64) -> bool {
        (self.first..=self.last).contains(&iteration)
    }

    /// Whether any of its ants was as good as a value.
    pub fn reached(&self, objective: Objective, value: f64) -> bool {
        self.best
            .is_some_and(|best| !objective.is_better(value, best))
    }

    fn share(&self, count: f64) -> Option<f64> {
        (self.ants > 0).then(|| count / self.ants as f64)
    }

    /// Of its feasible ants.
    pub fn mean(&self) -> Option<f64> {
        (self.feasible_ants > 0).then(|| self.value_sum / self.feasible_ants as f64)
    }

    pub fn feasible_share(&self) -> Option<f64> {
        self.share(self.feasible_ants as f64)
    }

    /// The share of its ants that reached the best value that is known.
    pub fn hit_share(&self, objective: Objective, best_known: f64) -> Option<f64> {
        let hits = if self.reached(objective, best_known) {
            self.hits
        } else {
            0
        };
        self.share(hits as f64)
    }

    /// One ant has none to differ from.
    pub fn variety(&self) -> Option<f64> {
        self.share(self.variety_sum)
            .filter(|_| self.tuning.ants > 1)
    }
}
