//! The best plan that one work item has met, and what its leaves have left open.

use super::meter::Meter;
use crate::model::{Evaluation, Integrator, Model, Score, TOLERANCE};
use crate::scenario::{Figure, Plan};
use crate::search::incumbent::Incumbent;
use crate::support::halt::Halted;

/// Two ways of summing the same probabilities differ by no more.
const ROUNDING: f64 = 1e-12;
/// An evaluation's work beside its integrals, in rough nanoseconds.
const WORK_PER_EVALUATION: usize = 5000;
const WORK_PER_TRANSITION: usize = 2;

pub struct Primal<'a> {
    model: &'a Model,
    incumbent: &'a Evaluation,
    best_value: Option<f64>,
    /// A plan that is better than the incumbent.
    pub improvement: Option<Evaluation>,
    /// The best that any plan could be which was neither accepted nor ruled out.
    pub unresolved_bound: Option<f64>,
    pub integrator: Integrator,
    /// The bounds since a limit on volume last pruned.
    pub vain_volume_checks: usize,
}

impl<'a> Primal<'a> {
    pub fn new(model: &'a Model, incumbent: Incumbent<'a>) -> Self {
        Self {
            model,
            incumbent: incumbent.plan,
            best_value: incumbent.best_value,
            improvement: None,
            unresolved_bound: None,
            integrator: Integrator::default(),
            vain_volume_checks: 0,
        }
    }

    pub fn best(&self) -> &Evaluation {
        self.improvement.as_ref().unwrap_or(self.incumbent)
    }

    #[inline]
    fn incumbent(&self) -> Incumbent<'_> {
        Incumbent {
            plan: self.best(),
            best_value: self.best_value,
        }
    }

    #[inline]
    pub fn would_improve(&self, score: Score) -> bool {
        self.incumbent().would_yield_to(self.model.objective, score)
    }

    /// The worst that a figure can be in a plan that is feasible and at least ties with the best.
    pub fn cutoff(&self, figure: Figure) -> f64 {
        let objective = self.model.objective;
        if let Some(best) = self.best_value.filter(|_| figure == objective.figure) {
            return objective.at_worst(best).max(0.0);
        }
        let leeway = if figure.is_maximised() { -2.0 } else { 2.0 } * TOLERANCE;
        self.model.constraints.limits[figure] * (1.0 + leeway)
    }

    /// The most that a better plan can cost, among plans with no less loss than this. If they can at
    /// best tie, it has to be the cheaper.
    pub fn most_cost(&self, loss: f64) -> f64 {
        let objective = self.model.objective;
        let best = self.best();
        let may_win = !best.is_feasible()
            || objective.figure == Figure::Cost
            || objective.is_better(objective.figure.value_of_loss(loss), objective.value(best));
        if may_win {
            return self.cutoff(Figure::Cost);
        }
        best.cost() - objective.tie_break().accuracy(best.cost()) / 2.0
    }

    /// The objective's cutoff, as a loss.
    pub fn loss_cutoff(&self) -> f64 {
        let objective = self.model.objective;
        objective.figure.loss(self.cutoff(objective.figure))
    }

    pub fn charge_integration(&mut self, meter: &mut Meter) -> Result<(), Halted> {
        meter.charge(WORK_PER_TRANSITION * self.integrator.take_work())
    }

    /// Hands a whole plan that the bounds could not rule out to the full evaluator.
    pub fn evaluate(&mut self, plan: &Plan, meter: &mut Meter) -> Result<(), Halted> {
        let evaluation = self
            .model
            .try_evaluate(plan, &mut self.integrator, meter.halt)?;
        meter.charge(WORK_PER_EVALUATION)?;
        self.charge_integration(meter)?;
        self.leave_open(unresolved_bound(self.model, &evaluation));
        let objective = self.model.objective;
        if self.incumbent().yields_to(objective, &evaluation) {
            self.best_value = self.incumbent().after(objective, [&evaluation]).best_value;
            self.improvement = Some(evaluation);
        }
        Ok(())
    }

    pub fn leave_open(&mut self, bound: Option<f64>) {
        self.unresolved_bound = self.model.objective.looser(self.unresolved_bound, bound);
    }
}

/// The best that a plan could truly be, if its error bound leaves its value or its feasibility
/// open. Such a plan is a leaf that the tree can neither accept nor prune.
pub fn unresolved_bound(model: &Model, evaluation: &Evaluation) -> Option<f64> {
    let objective = model.objective;
    let error = objective.error(evaluation);
    let is_open = error > ROUNDING || model.constraints.is_undecided(evaluation);
    let at_best = objective.bettered(objective.value(evaluation), error);
    is_open.then_some(objective.tighter(at_best, objective.ideal()))
}
