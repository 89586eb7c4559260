//! Which of two plans is better. Every search, bound and explanation asks the [`Objective`].

use serde::{Deserialize, Serialize};

use super::assumption::Assumption;
use super::evaluation::Evaluation;
use super::figures::Figures;
use super::tolerance::{TOLERANCE, within};
use crate::scenario::Figure;

/// The figure that is to be as good as it can be.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Objective(pub Figure);

/// What feasible plans are ranked by. A search may give a bound on each part instead.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Score {
    /// The objective's value.
    pub value: f64,
    /// Of two plans of equal value, the one with less of this is better. It is the cost, or if that
    /// is the objective, the reliability with a minus sign.
    pub tie_break: f64,
}

impl Objective {
    pub(super) fn breaks(self) -> &'static [Assumption] {
        match self.0 {
            Figure::Reliability => &[],
            Figure::Availability | Figure::Shortfall | Figure::Volume | Figure::Cost => {
                &[Assumption::SeparableObjective]
            }
        }
    }

    #[inline]
    pub fn value(self, evaluation: &Evaluation) -> f64 {
        evaluation.figure(self.0)
    }

    /// How far [`Self::value`] can be from the truth.
    pub fn error(self, evaluation: &Evaluation) -> f64 {
        evaluation.error_bound.unwrap_or_default().of(self.0)
    }

    /// The value that no plan of any plant can better.
    pub fn ideal(self) -> f64 {
        match self.0 {
            Figure::Reliability | Figure::Availability => 1.0,
            Figure::Shortfall | Figure::Cost => 0.0,
            Figure::Volume => f64::MAX,
        }
    }

    /// The accuracy that the evaluator promises for a value.
    pub fn accuracy(self, value: f64) -> f64 {
        match self.0 {
            Figure::Reliability => 1e-9,
            Figure::Availability => 1e-8,
            Figure::Cost => 1e-9 * value.abs(),
            Figure::Shortfall | Figure::Volume => 1e-6 * value.abs() + f64::EPSILON,
        }
    }

    /// A value made better by an amount.
    #[inline]
    pub fn bettered(self, value: f64, by: f64) -> f64 {
        if self.0.is_maximised() {
            value + by
        } else {
            value - by
        }
    }

    /// Whether one value is better than another by more than rounding.
    #[inline]
    pub fn is_better(self, value: f64, other: f64) -> bool {
        if self.0.is_maximised() {
            !within(value, other)
        } else {
            !within(other, value)
        }
    }

    /// The looser of two bounds, where `None` bounds nothing.
    pub fn looser(self, first: Option<f64>, second: Option<f64>) -> Option<f64> {
        let better = if self.0.is_maximised() {
            f64::max
        } else {
            f64::min
        };
        first.into_iter().chain(second).reduce(better)
    }

    /// The tighter of two bounds.
    #[inline]
    pub fn tighter(self, first: f64, second: f64) -> f64 {
        if self.0.is_maximised() {
            first.min(second)
        } else {
            first.max(second)
        }
    }

    /// A value as something of which less is better, and which adds up over the parts of a plant or
    /// of the mission. For reliability that is the risk, −ln(reliability).
    #[inline]
    pub fn loss(self, value: f64) -> f64 {
        match self.0 {
            Figure::Reliability => -value.ln(),
            Figure::Availability => 1.0 - value,
            Figure::Volume => -value,
            Figure::Shortfall | Figure::Cost => value,
        }
    }

    /// The inverse of [`Self::loss`].
    #[inline]
    pub fn value_of_loss(self, loss: f64) -> f64 {
        match self.0 {
            Figure::Reliability => (-loss).exp(),
            _ => self.loss(loss),
        }
    }

    /// How far a value is from a bound on it: 1 − the smaller over the larger.
    pub fn gap(self, value: f64, bound: f64) -> f64 {
        let larger = value.max(bound);
        if larger > 0.0 {
            1.0 - value.min(bound) / larger
        } else {
            0.0
        }
    }

    /// For a probability, the share of the remaining risk that lies between a feasible plan and a bound.
    pub fn risk_gap(self, plan: &Evaluation, bound: Option<f64>) -> Option<f64> {
        let bound = bound.filter(|_| plan.is_feasible())?;
        let value = self.value(plan);
        let share = if value < 1.0 {
            (bound - value) / (1.0 - value)
        } else {
            0.0
        };
        self.0.is_probability().then_some(share)
    }

    #[inline]
    pub fn score(self, evaluation: &Evaluation) -> Score {
        self.score_of(evaluation.figures())
    }

    #[inline]
    pub fn score_of(self, figures: Figures) -> Score {
        let tie_break = match self.0 {
            Figure::Cost => -figures[Figure::Reliability],
            _ => figures[Figure::Cost],
        };
        Score {
            value: figures[self.0],
            tie_break,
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
        is_tied && !within(other.tie_break, score.tie_break)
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
