//! The full evaluator. Every figure that antmend reports comes from here.
//!
//! With G(t) the plant's capacity and T the mission's duration:
//!
//! ```text
//! reliability = P(G(T) ≥ demand)
//! cost        = Σ over units of (repair cost + expected operating cost)
//! volume      = ∫₀ᵀ E[G(t)] dt
//! ```

use super::evaluation::{Constraint, ErrorBound, Evaluation, Violation};
use super::objective::{Objective, Score};
use super::plant::Model;
use super::schedule::decimal;
use super::structure::series_reliability;
use super::timeline::Timelines;
use super::volume::{Integral, Integrator};
use crate::scenario::Plan;
use crate::support::halt::{Halt, Halted, to_completion};

impl Model {
    pub fn evaluate(&self, plan: &Plan) -> Evaluation {
        to_completion(|halt| self.try_evaluate(plan, &mut Integrator::default(), halt))
    }

    /// [`Self::evaluate`], with the caller's working memory and halt.
    pub fn try_evaluate(
        &self,
        plan: &Plan,
        integrator: &mut Integrator,
        halt: Halt,
    ) -> Result<Evaluation, Halted> {
        let schedule = self.schedule(plan);
        let timelines = self.timelines(plan);
        let structure = self.structure();
        let subsystems = structure.subsystem_reliabilities(&self.final_probabilities(&timelines));
        let reliability = series_reliability(&subsystems);
        let volume = integrator.volume(self, structure, &timelines, halt)?;
        let repair_cost = schedule.iter().fold(0.0, |sum, task| sum + task.cost);
        let operating_costs = timelines
            .iter()
            .map(|timeline| timeline.operating_cost(&self.equipment));
        let mut evaluation = Evaluation {
            plan: plan.clone(),
            reliability,
            subsystems: subsystems.into(),
            repair_cost: decimal(repair_cost),
            operating_cost: operating_costs.sum(),
            volume: volume.value,
            makespan: schedule
                .iter()
                .fold(0.0, |latest, task| task.end.max(latest)),
            violations: Vec::new(),
            error_bound: self.error_bound(&timelines, reliability, volume, integrator, halt)?,
            schedule,
        };
        evaluation.violations = self.constraints.violations(&evaluation);
        Ok(evaluation)
    }

    /// The larger distance from each figure to the two sides of the bracket, with whatever the
    /// quadrature left unresolved. `None` if the figures are exact.
    fn error_bound(
        &self,
        timelines: &Timelines,
        reliability: f64,
        volume: Integral,
        integrator: &mut Integrator,
        halt: Halt,
    ) -> Result<Option<ErrorBound>, Halted> {
        let unresolved = volume.unresolved.map(|volume| ErrorBound {
            reliability: 0.0,
            volume,
        });
        let Some(bracket) = self.bracket() else {
            return Ok(unresolved);
        };
        let mut error = unresolved.unwrap_or_default();
        let probabilities = self.final_probabilities(timelines);
        for side in [&bracket.lower, &bracket.upper] {
            let reliability_distance = (side.reliability(&probabilities) - reliability).abs();
            error.reliability = error.reliability.max(reliability_distance);
            if !side.capacity.is_exact {
                let side_volume = integrator.volume(self, side, timelines, halt)?;
                let volume_distance = (side_volume.value - volume.value).abs();
                error.volume = error
                    .volume
                    .max(volume_distance + side_volume.unresolved.unwrap_or(0.0));
            }
        }
        Ok(Some(error))
    }

    /// Reliability alone, which takes far less work than volume.
    pub fn reliability(&self, timelines: &Timelines) -> f64 {
        self.structure()
            .reliability(&self.final_probabilities(timelines))
    }

    pub fn total_cost(&self, timelines: &Timelines) -> f64 {
        timelines
            .iter()
            .map(|timeline| timeline.cost(&self.equipment))
            .sum()
    }

    /// The score of some timelines, without the figures that the objective does not need.
    pub fn score(&self, timelines: &Timelines) -> Score {
        let value = match self.objective {
            Objective::Reliability => self.reliability(timelines),
        };
        Score {
            value,
            cost: self.total_cost(timelines),
        }
    }

    /// Whether some timelines move the required volume.
    pub fn moves_enough(
        &self,
        timelines: &Timelines,
        integrator: &mut Integrator,
        halt: Halt,
    ) -> Result<bool, Halted> {
        if !self.constraints.limits_volume() {
            return Ok(true);
        }
        let volume = integrator.deciding_volume(self, self.structure(), timelines, halt)?;
        Ok(self.constraints.allows_volume(volume.value))
    }

    /// Whether a plan from a file has only this model's crews and repairs, and no unit twice.
    pub fn admits(&self, plan: &Plan) -> bool {
        let applicable = plan.applicable_to(&self.scenario);
        plan.crews.len() <= self.constraints.crews && applicable.jobs().eq(plan.jobs())
    }

    /// Whether an evaluation from a file or another process can be shown with this model.
    pub fn owns(&self, evaluation: &Evaluation) -> bool {
        let is_known = |violation: &Violation| match violation.constraint {
            Constraint::Require(index) => index < self.scenario.require.len(),
            Constraint::Forbid(index) => index < self.scenario.forbid.len(),
            Constraint::Budget | Constraint::MinVolume | Constraint::Duration => true,
        };
        let plan = &evaluation.plan;
        self.admits(plan)
            && evaluation.schedule == self.schedule(plan)
            && evaluation.subsystems.len() == self.equipment.subsystems.len()
            && evaluation.violations.iter().all(is_known)
    }
}
