//! Which of two plans is better. Every search, bound and explanation asks the [`Objective`].

use serde::{Deserialize, Serialize};

use super::assumption::Assumption;
use super::evaluation::Evaluation;
use super::tolerance::{TOLERANCE, within};
use crate::scenario::Mission;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
pub enum Objective {
    /// The highest probability of meeting the demand at the end of the mission.
    #[default]
    Reliability,
}

/// What feasible plans are ranked by. A search may give a bound on each part instead.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Score {
    /// The objective's value.
    pub value: f64,
    /// Of two plans of equal value, the cheaper is better.
    pub cost: f64,
}

impl Objective {
    pub fn of(_mission: &Mission) -> Self {
        Self::Reliability
    }

    pub(super) fn breaks(self) -> &'static [Assumption] {
        match self {
            Self::Reliability => &[],
        }
    }

    #[inline]
    pub fn value(self, evaluation: &Evaluation) -> f64 {
        match self {
            Self::Reliability => evaluation.reliability,
        }
    }

    /// How far [`Self::value`] can be from the truth.
    pub fn error(self, evaluation: &Evaluation) -> f64 {
        let error = evaluation.error_bound.unwrap_or_default();
        match self {
            Self::Reliability => error.reliability,
        }
    }

    /// The value that no plan of any plant can better.
    pub fn ideal(self) -> f64 {
        match self {
            Self::Reliability => 1.0,
        }
    }

    /// Whether one value is better than another by more than rounding.
    #[inline]
    pub fn is_better(self, value: f64, other: f64) -> bool {
        match self {
            Self::Reliability => !within(value, other),
        }
    }

    /// How far a value is from a bound on it, as a share of the bound.
    pub fn gap(self, value: f64, bound: f64) -> f64 {
        match self {
            Self::Reliability if bound > 0.0 => 1.0 - value / bound,
            Self::Reliability => 0.0,
        }
    }

    #[inline]
    pub fn score(self, evaluation: &Evaluation) -> Score {
        Score {
            value: self.value(evaluation),
            cost: evaluation.cost(),
        }
    }

    /// Whether a feasible plan with this score would be preferred to `incumbent`.
    #[inline]
    pub fn would_improve(self, score: Score, incumbent: &Evaluation) -> bool {
        !incumbent.is_feasible() || self.outscores(score, self.score(incumbent))
    }

    #[inline]
    fn outscores(self, score: Score, other: Score) -> bool {
        if self.is_better(score.value, other.value) {
            return true;
        }
        let is_tied = !self.is_better(other.value, score.value);
        is_tied && !within(other.cost, score.cost)
    }

    /// Whether `candidate` is the better plan: feasible or nearer to it, and then by its score.
    pub fn prefers(self, candidate: &Evaluation, incumbent: &Evaluation) -> bool {
        let nearer_by = incumbent.infeasibility() - candidate.infeasibility();
        if candidate.is_feasible() != incumbent.is_feasible() || nearer_by.abs() > TOLERANCE {
            return nearer_by > 0.0;
        }
        self.outscores(self.score(candidate), self.score(incumbent))
    }

    /// The best of an incumbent and some candidates. Of equals, the earliest stays.
    pub fn best<'a>(
        self,
        incumbent: &'a Evaluation,
        candidates: impl IntoIterator<Item = &'a Evaluation>,
    ) -> &'a Evaluation {
        let mut best = incumbent;
        for candidate in candidates {
            if self.prefers(candidate, best) {
                best = candidate;
            }
        }
        best
    }
}
