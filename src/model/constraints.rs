//! Whether a plan is feasible: the mission's limits, the times of its repairs, and the rules.

use super::equipment::Equipment;
use super::evaluation::{Constraint, Evaluation, Violation};
use super::figures::Figures;
use super::tolerance::within;
use crate::scenario::{Figure, Policy, Rule, Rules, Scenario, Steps};
use crate::support::order::Order;

/// The order in which limits are reported, whether missed or binding.
pub(super) const LIMIT_ORDER: [Figure; 5] = [
    Figure::Cost,
    Figure::Volume,
    Figure::Reliability,
    Figure::Availability,
    Figure::Shortfall,
];

pub struct Constraints {
    /// The least or the most that each figure may be: zero or infinite where it has no limit.
    pub limits: Figures,
    /// The time by which every repair must end.
    pub deadline: f64,
    pub crews: usize,
    pub rules: Rules,
    /// The constraint that a late repair breaks.
    pub lateness: Constraint,
    /// The times at which repairs may start, where crews may wait.
    pub steps: Option<Steps>,
}

impl Constraints {
    pub(super) fn of(scenario: &Scenario) -> Self {
        let mission = &scenario.mission;
        let no_limit = |figure: Figure| {
            if figure.is_maximised() {
                0.0
            } else {
                f64::INFINITY
            }
        };
        Self {
            limits: Figures::from_fn(|figure| mission.limit(figure).unwrap_or(no_limit(figure))),
            deadline: mission.deadline(),
            crews: mission.crews,
            rules: Rules::of(scenario),
            lateness: Constraint::of_deadline(mission.policy),
            steps: (mission.policy == Policy::Online).then(|| Steps::of(mission)),
        }
    }

    #[inline]
    pub fn budget(&self) -> f64 {
        self.limits[Figure::Cost]
    }

    #[inline]
    pub fn min_volume(&self) -> f64 {
        self.limits[Figure::Volume]
    }

    /// Whether a figure bears on feasibility.
    #[inline]
    pub fn is_limited(&self, figure: Figure) -> bool {
        let limit = self.limits[figure];
        if figure.is_maximised() {
            limit > 0.0
        } else {
            limit.is_finite()
        }
    }

    #[inline]
    pub fn allows(&self, figure: Figure, value: f64) -> bool {
        let limit = self.limits[figure];
        if figure.is_maximised() {
            within(limit, value)
        } else {
            within(value, limit)
        }
    }

    #[inline]
    pub fn allows_cost(&self, cost: f64) -> bool {
        self.allows(Figure::Cost, cost)
    }

    pub fn allows_volume(&self, volume: f64) -> bool {
        self.allows(Figure::Volume, volume)
    }

    #[inline]
    pub fn limits_volume(&self) -> bool {
        self.is_limited(Figure::Volume)
    }

    #[inline]
    pub fn allows_finish(&self, finish: f64) -> bool {
        within(finish, self.deadline)
    }

    /// The time that all crews together have.
    #[inline]
    pub fn crew_time(&self) -> f64 {
        self.deadline * self.crews as f64
    }

    /// Whether a plan's error bound leaves open on which side of a limit it lies.
    pub fn is_undecided(&self, evaluation: &Evaluation) -> bool {
        let error = evaluation.error_bound.unwrap_or_default();
        Figure::ALL.into_iter().any(|figure| {
            let distance = (evaluation.figure(figure) - self.limits[figure]).abs();
            self.is_limited(figure) && distance < error.of(figure)
        })
    }

    pub(super) fn violations(
        &self,
        equipment: &Equipment,
        evaluation: &Evaluation,
    ) -> Vec<Violation> {
        let mut violations: Vec<Violation> = Vec::new();
        let mut violate = |constraint: Constraint, value: f64, limit: f64| {
            violations.push(Violation {
                constraint,
                value,
                limit,
            });
        };
        for figure in LIMIT_ORDER {
            let value = evaluation.figure(figure);
            if !self.allows(figure, value) {
                violate(Constraint::limiting(figure), value, self.limits[figure]);
            }
        }
        if !self.allows_finish(evaluation.makespan) {
            violate(self.lateness, evaluation.makespan, self.deadline);
        }
        if let Some(steps) = self.steps {
            check_starts(equipment, evaluation, steps, &mut violate);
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

/// Finds the repairs that are off the steps, outside their windows, or on a crew that is busy.
fn check_starts(
    equipment: &Equipment,
    evaluation: &Evaluation,
    steps: Steps,
    violate: &mut impl FnMut(Constraint, f64, f64),
) {
    for jobs in evaluation
        .schedule
        .chunk_by(|first, second| first.crew == second.crew)
    {
        // A crew's repairs may be listed in any order, so long as their times keep apart.
        let mut jobs = jobs.to_vec();
        jobs.order_by(|first, second| {
            first
                .start
                .total_cmp(&second.start)
                .then(first.end.total_cmp(&second.end))
        });
        let mut free_at: f64 = 0.0;
        for job in jobs {
            if !steps.is_on_step(job.start) {
                let next_step = steps.time(steps.first_from(job.start));
                violate(Constraint::Step(job.unit), job.start, next_step);
            }
            let window = equipment.window(job.unit);
            if !within(window.opens(), job.start) {
                violate(Constraint::Window(job.unit), job.start, window.opens());
            } else if !within(job.end, window.closes()) {
                violate(Constraint::Window(job.unit), job.end, window.closes());
            }
            if !within(free_at, job.start) {
                violate(Constraint::Crew(job.unit), job.start, free_at);
            }
            free_at = free_at.max(job.end);
        }
    }
}
