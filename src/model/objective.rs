//! Which of two plans is better. Every search, bound and explanation asks the [`Objective`].

use serde::{Deserialize, Serialize};

use super::evaluation::Evaluation;
use super::figures::Figures;
use super::tolerance::{TOLERANCE, within};
use crate::scenario::Figure;
use crate::scenario::Scenario;

/// The figure that is to be as good as it can be.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
pub struct Objective {
    pub figure: Figure,
    /// The volume that the mission asks for, on which the accuracy of a shortfall depends.
    demanded: f64,
    shortfall_price: f64,
    /// Whether tasks may be left at a cost, which then counts when plans tie.
    has_backlog: bool,
}

/// For showing and ranking results, where the demand is not at hand.
impl From<Figure> for Objective {
    fn from(figure: Figure) -> Self {
        Self {
            figure,
            ..Self::default()
        }
    }
}

/// What feasible plans are ranked by. A search may give a bound on each part instead.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Score {
    /// The objective's value.
    pub value: f64,
    /// The changes from the baseline, which decide between equal values first.
    pub changes: f64,
    /// That of [`Objective::tie_break`].
    pub tie_break: f64,
}

impl Score {
    /// Of a plan with no changes, or a bound that says nothing of them.
    #[inline]
    pub fn new(value: f64, tie_break: f64) -> Self {
        Self {
            value,
            changes: 0.0,
            tie_break,
        }
    }
}

impl Objective {
    pub(super) fn new(scenario: &Scenario, demanded: f64) -> Self {
        let mission = &scenario.mission;
        Self {
            figure: mission.objective,
            demanded,
            shortfall_price: mission.shortfall_price.unwrap_or(0.0),
            has_backlog: scenario.has_backlog(),
        }
    }

    /// The price of a shortfall.
    #[inline]
    pub fn lost_production(self, shortfall: f64) -> f64 {
        self.shortfall_price * shortfall
    }

    /// Whether plans are ranked by their total cost, first or in a tie.
    #[inline]
    pub fn counts_total_cost(self) -> bool {
        self.figure == Figure::TotalCost || self.tie_break().figure == Figure::TotalCost
    }

    /// Some figures whose total cost is only that of the tasks left out, with the rest of it added.
    #[inline]
    pub fn with_total(self, mut figures: Figures) -> Figures {
        figures[Figure::TotalCost] +=
            figures[Figure::Cost] + self.lost_production(figures[Figure::Shortfall]);
        figures
    }

    /// Another figure of the same mission.
    #[inline]
    pub fn of(self, figure: Figure) -> Self {
        Self { figure, ..self }
    }

    /// What decides between two plans of equal value.
    #[inline]
    pub fn tie_break(self) -> Self {
        self.of(match self.figure {
            Figure::Cost => Figure::Reliability,
            Figure::TotalCost => Figure::Cost,
            _ if self.has_backlog => Figure::TotalCost,
            _ => Figure::Cost,
        })
    }

    #[inline]
    pub fn value(self, evaluation: &Evaluation) -> f64 {
        evaluation.figure(self.figure)
    }

    /// How far [`Self::value`] can be from the truth.
    pub fn error(self, evaluation: &Evaluation) -> f64 {
        evaluation.error_bound.unwrap_or_default().of(self.figure)
    }

    /// The value that no plan of any plant can better.
    pub fn ideal(self) -> f64 {
        match self.figure {
            figure if figure.is_probability() => 1.0,
            figure if figure.is_maximised() => f64::MAX,
            _ => 0.0,
        }
    }

    /// How far the evaluator can be from a true value. It is the one measure for ties, for pruning and
    /// for the check of a bound.
    #[inline]
    pub fn accuracy(self, value: f64) -> f64 {
        let accuracy = self.figure.traits().accuracy;
        match self.figure {
            figure if figure.is_probability() => accuracy,
            Figure::Shortfall => (accuracy * value.abs()).max(1e-9 * self.demanded),
            Figure::TotalCost => {
                (accuracy * value.abs()).max(self.lost_production(1e-9 * self.demanded))
            }
            _ => accuracy * value.abs(),
        }
    }

    /// The worst value that ties with one.
    #[inline]
    pub fn at_worst(self, value: f64) -> f64 {
        self.bettered(value, -self.accuracy(value))
    }

    /// The best that a value can truly be.
    #[inline]
    pub fn at_best(self, value: f64) -> f64 {
        self.tighter(self.bettered(value, self.accuracy(value)), self.ideal())
    }

    /// A value made better by an amount.
    #[inline]
    pub fn bettered(self, value: f64, by: f64) -> f64 {
        if self.figure.is_maximised() {
            value + by
        } else {
            value - by
        }
    }

    /// Whether one value is better than another by more than the evaluator could be off.
    #[inline]
    pub fn is_better(self, value: f64, other: f64) -> bool {
        if self.figure.is_maximised() {
            other < self.at_worst(value)
        } else {
            other > self.at_worst(value)
        }
    }

    /// The looser of two bounds, where `None` bounds nothing.
    pub fn looser(self, first: Option<f64>, second: Option<f64>) -> Option<f64> {
        let better = if self.figure.is_maximised() {
            f64::max
        } else {
            f64::min
        };
        first.into_iter().chain(second).reduce(better)
    }

    /// The tighter of two bounds.
    #[inline]
    pub fn tighter(self, first: f64, second: f64) -> f64 {
        if self.figure.is_maximised() {
            first.min(second)
        } else {
            first.max(second)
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
        self.figure.is_probability().then_some(share)
    }

    #[inline]
    pub fn score(self, evaluation: &Evaluation) -> Score {
        self.score_of(evaluation.figures())
    }

    #[inline]
    pub fn score_of(self, figures: Figures) -> Score {
        Score {
            value: figures[self.figure],
            changes: figures[Figure::Changes],
            tie_break: figures[self.tie_break().figure],
        }
    }

    /// Whether a feasible plan with this score would be preferred to `incumbent`, whenever it ends.
    #[inline]
    pub fn would_improve(self, score: Score, incumbent: &Evaluation) -> bool {
        !incumbent.is_feasible() || self.outscores(score, self.score(incumbent))
    }

    #[inline]
    pub fn outscores(self, score: Score, other: Score) -> bool {
        if self.is_better(score.value, other.value) {
            return true;
        }
        let is_tied = !self.is_better(other.value, score.value);
        if score.changes != other.changes {
            return is_tied && score.changes < other.changes;
        }
        is_tied && self.tie_break().is_better(score.tie_break, other.tie_break)
    }

    /// Whether `candidate` is the better plan: feasible or nearer to it, then by its score, and then
    /// by its end.
    pub fn prefers(self, candidate: &Evaluation, incumbent: &Evaluation) -> bool {
        let nearer_by = incumbent.infeasibility() - candidate.infeasibility();
        if candidate.is_feasible() != incumbent.is_feasible() || nearer_by.abs() > TOLERANCE {
            return nearer_by > 0.0;
        }
        let [own, other] = [candidate, incumbent].map(|plan| self.score(plan));
        // Doing a job that recurs sooner only brings the next one forward.
        let recurs = |plan: &Evaluation| plan.schedule.iter().any(|job| job.id.occurrence > 0);
        if recurs(candidate) || recurs(incumbent) {
            return self.outscores(own, other)
                || (candidate.schedule.len() < incumbent.schedule.len()
                    && !self.outscores(other, own));
        }
        let is_sooner = !within(incumbent.makespan, candidate.makespan)
            || (within(candidate.makespan, incumbent.makespan) && waits_less(candidate, incumbent));
        self.outscores(own, other) || (is_sooner && !self.outscores(other, own))
    }
}

/// Whether a list of the same jobs has them start sooner.
fn waits_less(candidate: &Evaluation, incumbent: &Evaluation) -> bool {
    let starts = |plan: &Evaluation| plan.plan.jobs().filter_map(|job| job.start).sum::<f64>();
    let has_one_list = candidate.plan.crews.len() == 1;
    has_one_list
        && candidate.schedule.len() == incumbent.schedule.len()
        && !within(starts(incumbent), starts(candidate))
}
