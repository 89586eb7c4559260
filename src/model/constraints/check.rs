//! The check of a finished plan, which shares no arithmetic with the scheduler.

use super::series;
use super::{Constraints, starts, work};
use crate::model::evaluation::{Constraint, Evaluation, Violation};
use crate::model::plant::Model;
use crate::scenario::{ByJob, Figure, Job, Rule};

impl Constraints {
    pub(in crate::model) fn violations(
        &self,
        model: &Model,
        evaluation: &Evaluation,
    ) -> Vec<Violation> {
        let mut violations: Vec<Violation> = Vec::new();
        for figure in Figure::LIMITED {
            let value = evaluation.figure(figure);
            if !self.allows(figure, value) {
                violations.push(Constraint::Limit(figure).broken(value, self.limits[figure]));
            }
        }
        if !self.allows_finish(evaluation.makespan) {
            violations.push(self.lateness.broken(evaluation.makespan, self.deadline));
        }
        starts::check(model, &evaluation.schedule, &mut violations);
        match model.work.named_crews {
            Some(_) => starts::check_crews(&evaluation.schedule, &mut violations),
            None => work::check(&model.work, &evaluation.schedule, &mut violations),
        }
        if model.work.has_series {
            series::check(model, &evaluation.schedule, &mut violations);
        }
        self.check_rules(model, evaluation, &mut violations);
        violations
    }

    /// The value and the limit of a rule count the jobs that it covers.
    fn check_rules(&self, model: &Model, evaluation: &Evaluation, violations: &mut Vec<Violation>) {
        let mut planned: ByJob<Option<Job>> = model.work.by_job(None);
        for job in &evaluation.schedule {
            planned[job.id] = Some(job.job());
        }
        let keeps_pin = |rule: &Rule, job: Job| {
            rule.start
                .zip(job.start)
                .is_none_or(|(pin, start)| model.work.is_same_start(pin, start))
        };
        let is_planned = |rule: &Rule| {
            (0..)
                .map_while(|occurrence| planned[rule.id.nth(occurrence)])
                .any(|job| rule.covers(job) && keeps_pin(rule, job))
        };
        for (index, rule) in model.work.rules.require.iter().enumerate() {
            if !is_planned(rule) {
                violations.push(Constraint::Require(index).broken(0.0, 1.0));
            }
        }
        for (index, rule) in model.work.rules.forbid.iter().enumerate() {
            if is_planned(rule) {
                violations.push(Constraint::Forbid(index).broken(1.0, 0.0));
            }
        }
    }
}
