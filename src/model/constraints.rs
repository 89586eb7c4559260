//! Whether a plan is feasible: the mission's limits, and the scenario's rules.

use super::evaluation::{Constraint, Evaluation, Violation};
use super::schedule::Policy;
use super::tolerance::within;
use crate::scenario::{Rule, Rules, Scenario};

pub struct Constraints {
    /// Infinite if there is none.
    pub budget: f64,
    /// Zero if there is none.
    pub min_volume: f64,
    /// The time by which every repair must end.
    pub deadline: f64,
    pub crews: usize,
    pub rules: Rules,
}

impl Constraints {
    pub(super) fn of(scenario: &Scenario, policy: Policy) -> Self {
        let mission = &scenario.mission;
        Self {
            budget: mission.budget.unwrap_or(f64::INFINITY),
            min_volume: mission.min_volume,
            deadline: policy.deadline(mission),
            crews: mission.crews,
            rules: Rules::of(scenario),
        }
    }

    #[inline]
    pub fn allows_cost(&self, cost: f64) -> bool {
        within(cost, self.budget)
    }

    #[inline]
    pub fn allows_finish(&self, finish: f64) -> bool {
        within(finish, self.deadline)
    }

    pub fn allows_volume(&self, volume: f64) -> bool {
        within(self.min_volume, volume)
    }

    /// Whether volume bears on feasibility. It is by far the dearest figure to work out.
    #[inline]
    pub fn limits_volume(&self) -> bool {
        self.min_volume > 0.0
    }

    /// The time that all crews together have.
    #[inline]
    pub fn crew_time(&self) -> f64 {
        self.deadline * self.crews as f64
    }

    /// Whether a plan's error bound leaves open on which side of a limit it lies.
    pub fn is_undecided(&self, evaluation: &Evaluation) -> bool {
        let error = evaluation.error_bound.unwrap_or_default();
        self.limits_volume() && (evaluation.volume - self.min_volume).abs() < error.volume
    }

    pub(super) fn violations(&self, evaluation: &Evaluation) -> Vec<Violation> {
        let mut violations: Vec<Violation> = Vec::new();
        let mut violate = |constraint: Constraint, value: f64, limit: f64| {
            violations.push(Violation {
                constraint,
                value,
                limit,
            });
        };
        if !self.allows_cost(evaluation.cost()) {
            violate(Constraint::Budget, evaluation.cost(), self.budget);
        }
        if !self.allows_volume(evaluation.volume) {
            violate(Constraint::MinVolume, evaluation.volume, self.min_volume);
        }
        if !self.allows_finish(evaluation.makespan) {
            violate(Constraint::Duration, evaluation.makespan, self.deadline);
        }
        // The value and the limit of a rule count the repairs that it covers.
        let is_planned = |rule: &Rule| evaluation.plan.jobs().any(|job| rule.covers(job));
        for (index, rule) in self.rules.require.iter().enumerate() {
            if !is_planned(rule) {
                violate(Constraint::Require(index), 0.0, 1.0);
            }
        }
        for (index, rule) in self.rules.forbid.iter().enumerate() {
            if is_planned(rule) {
                violate(Constraint::Forbid(index), 1.0, 0.0);
            }
        }
        violations
    }
}
