//! The full evaluator. Every figure that antmend reports comes from here.
//!
//! With G(t) the plant's capacity, W(t) the demand and T the mission's duration:
//!
//! ```text
//! reliability  = P(G(T) ≥ W(T))
//! availability = ∫₀ᵀ P(G(t) ≥ W(t)) dt / T
//! shortfall    = ∫₀ᵀ E[max(0, W(t) − G(t))] dt
//! volume       = ∫₀ᵀ E[G(t)] dt
//! cost         = Σ over jobs of their cost + Σ over units of the expected operating cost
//! total cost   = cost + price × shortfall + Σ over the tasks left out of their cost if left
//! ```

use super::evaluation::{Constraint, ErrorBound, Evaluation, Violation};
use super::figures::Figures;
use super::plant::Model;
use crate::model::ScheduledJob;
use crate::scenario::ChoiceId;
use std::collections::HashSet;

use super::structure::Structure;
use super::timeline::Timelines;
use super::volume::{Integral, Integrals, Integrator};
use crate::scenario::{Figure, JobId, Plan, SeriesId};
use crate::support::decimal::decimal;
use crate::support::halt::{Halt, Halted, to_completion};

use super::schedule::makespan;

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
        let timelines = self.scheduled_timelines(&schedule);
        let structure = self.structure();
        let probabilities = self.final_probabilities(&timelines);
        let subsystems = structure.subsystem_reliabilities(&probabilities);
        let reliability = structure.reliability(&probabilities);
        let integrals = integrator.integrals(self, structure, &timelines, halt)?;
        let repair_cost = schedule.iter().fold(0.0, |sum, job| sum + job.cost);
        let operating_costs = timelines
            .iter()
            .map(|timeline| timeline.operating_cost(&self.equipment));
        let mut evaluation = Evaluation {
            plan: self.plan_of(&schedule),
            changes: self.changed(&schedule).map(|changed| changed.len()),
            reliability,
            subsystems: subsystems.into(),
            repair_cost: decimal(repair_cost),
            operating_cost: operating_costs.sum(),
            lost_production: self.objective.lost_production(integrals.shortfall.value),
            left_cost: decimal(
                self.left_out(&schedule)
                    .fold(0.0, |sum, (_, cost)| sum + cost),
            ),
            availability: integrals.availability.value,
            shortfall: integrals.shortfall.value,
            volume: integrals.volume.value,
            makespan: makespan(&schedule),
            violations: Vec::new(),
            error_bound: self.error_bound(&timelines, reliability, integrals, integrator, halt)?,
            schedule,
        };
        evaluation.violations = self.constraints.violations(self, &evaluation);
        Ok(evaluation)
    }

    /// The backlog's tasks that a schedule lacks, each with what that costs.
    pub fn left_out(
        &self,
        schedule: &[ScheduledJob],
    ) -> impl Iterator<Item = (ChoiceId, f64)> + use<'_> {
        let work = &self.work;
        let done: HashSet<SeriesId> = schedule
            .iter()
            .filter(|_| !work.backlog.is_empty())
            .map(|job| job.id.series)
            .collect();
        let left = work
            .backlog
            .iter()
            .filter(move |task| !done.contains(&work.series_of(**task)));
        left.filter_map(|task| Some((*task, work.terms[*task].cost_if_left?)))
    }

    /// The larger distance from each figure to the two sides of the bracket, with whatever the
    /// quadrature left unresolved. `None` if the figures are exact.
    fn error_bound(
        &self,
        timelines: &Timelines,
        reliability: f64,
        integrals: Integrals,
        integrator: &mut Integrator,
        halt: Halt,
    ) -> Result<Option<ErrorBound>, Halted> {
        let Integrals {
            volume,
            availability,
            shortfall,
        } = integrals;
        let unresolved = volume.unresolved.map(|volume| ErrorBound {
            reliability: 0.0,
            volume,
            availability: availability.unresolved.unwrap_or(0.0),
            shortfall: shortfall.unresolved.unwrap_or(0.0),
            total_cost: self
                .objective
                .lost_production(shortfall.unresolved.unwrap_or(0.0)),
        });
        let Some(bracket) = self.bracket() else {
            return Ok(unresolved);
        };
        let mut error = unresolved.unwrap_or_default();
        let probabilities = self.final_probabilities(timelines);
        for side in [&bracket.lower, &bracket.upper] {
            let reliability_distance = (side.reliability(&probabilities) - reliability).abs();
            error.reliability = error.reliability.max(reliability_distance);
            if !side.capacity.is_exact() {
                let other = integrator.integrals(self, side, timelines, halt)?;
                let distance = |own: Integral, other: Integral| {
                    (other.value - own.value).abs() + other.unresolved.unwrap_or(0.0)
                };
                error.volume = error.volume.max(distance(volume, other.volume));
                error.availability = error
                    .availability
                    .max(distance(availability, other.availability));
                error.shortfall = error.shortfall.max(distance(shortfall, other.shortfall));
            }
        }
        error.total_cost = self.objective.lost_production(error.shortfall);
        Ok(Some(error))
    }

    /// The figures of some timelines, without what a plan's schedule adds to them, or an error bound.
    pub fn figures(
        &self,
        structure: &Structure,
        timelines: &Timelines,
        integrator: &mut Integrator,
        halt: Halt,
    ) -> Result<Figures, Halted> {
        let integrals = integrator.integrals(self, structure, timelines, halt)?;
        Ok(Figures::from_fn(|figure| match figure {
            Figure::Reliability => structure.reliability(&self.final_probabilities(timelines)),
            Figure::Availability => integrals.availability.value,
            Figure::Shortfall => integrals.shortfall.value,
            Figure::Volume => integrals.volume.value,
            Figure::Cost => self.cost_of_units(timelines),
            _ => 0.0,
        }))
    }

    /// Reliability alone, which takes far less work than volume.
    pub fn reliability(&self, timelines: &Timelines) -> f64 {
        self.structure()
            .reliability(&self.final_probabilities(timelines))
    }

    pub fn cost_of_units(&self, timelines: &Timelines) -> f64 {
        timelines
            .iter()
            .map(|timeline| timeline.cost(&self.equipment))
            .sum()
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
        plan.crews.len() <= self.work.named_crews.unwrap_or(1) && applicable.jobs().eq(plan.jobs())
    }

    /// Whether an evaluation from a file or another process can be shown with this model.
    pub fn owns(&self, evaluation: &Evaluation) -> bool {
        let is_known = |violation: &Violation| match violation.constraint {
            Constraint::Require(index) => index < self.scenario.require.len(),
            Constraint::Forbid(index) => index < self.scenario.forbid.len(),
            other => {
                let supplies = self.work.supplies.len();
                let is_job = |id: &JobId| match id.series {
                    SeriesId::Unit(unit) => unit.index() < self.equipment.units.len(),
                    SeriesId::Task(task) => task.index() < self.scenario.tasks.len(),
                };
                other.jobs().iter().all(is_job)
                    && other
                        .resource()
                        .is_none_or(|resource| resource.index() < supplies)
            }
        };
        let plan = &evaluation.plan;
        self.admits(plan)
            && evaluation.schedule == self.schedule(plan)
            && evaluation.subsystems.len() == self.scenario.subsystems.len()
            && evaluation.violations.iter().all(is_known)
    }
}
