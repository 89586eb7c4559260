//! Whether a plan is feasible: the mission's limits, the times of its jobs, and the rules.

mod check;
mod series;
mod starts;
mod work;

use typed_index_collections::TiVec;

pub use work::{Use, use_of};

use super::evaluation::{Constraint, Evaluation};
use super::figures::Figures;
use crate::scenario::SeriesId;

use super::tolerance::within;
use crate::scenario::{ChoiceId, Figure, Mission, WorkList};

pub struct Constraints {
    /// The least or the most that each figure may be: zero or infinite where it has no limit.
    pub limits: Figures,
    /// The time by which every repair must end.
    pub deadline: f64,

    /// Whether the rules let a plan hold each job at some time.
    is_allowed: TiVec<ChoiceId, bool>,
    /// The constraint that a late repair breaks.
    pub lateness: Constraint,
}

impl Constraints {
    pub(super) fn of(mission: &Mission, work: &WorkList) -> Self {
        let rules = &work.rules;
        let mut is_allowed: TiVec<ChoiceId, bool> = work.jobs().map(|_| true).collect();
        // A job that must be its unit's first leaves no room for another that must.
        let mut require = |series: SeriesId, covers: &dyn Fn(ChoiceId) -> bool| {
            if !work
                .jobs_of(series)
                .any(|job| covers(job) && work.terms[job].repeats)
            {
                for job in work.jobs_of(series) {
                    is_allowed[job] &= covers(job) || work.terms[job].repeats;
                }
            }
        };
        for rule in rules.required() {
            require(rule.id, &|job| rule.covers(work.job_of(job)));
        }
        for due in work
            .dues
            .iter()
            .filter(|due| within(due.first, work.deadline))
        {
            require(due.series, &|job| due.jobs.contains(&job));
        }
        for rule in &rules.forbid {
            for job in work.jobs_of(rule.id) {
                is_allowed[job] &= !rule.covers(work.job_of(job));
            }
        }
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

            is_allowed,
            lateness: Constraint::of_deadline(mission),
        }
    }

    pub fn allows_job(&self, job: ChoiceId) -> bool {
        self.is_allowed[job]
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

    /// Whether a plan's error bound leaves open on which side of a limit it lies.
    pub fn is_undecided(&self, evaluation: &Evaluation) -> bool {
        let error = evaluation.error_bound.unwrap_or_default();
        Figure::ALL.into_iter().any(|figure| {
            let distance = (evaluation.figure(figure) - self.limits[figure]).abs();
            self.is_limited(figure) && distance < error.of(figure)
        })
    }
}
