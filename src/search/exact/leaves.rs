//! The best plan that one partition has met, and what its leaves have left open.

use super::cursor::{Cursor, Stop};
use super::progress::{Progress, unresolved_bound};
use crate::model::{Evaluation, Integrator, Model, Score};
use crate::scenario::Plan;
use crate::support::halt::Halted;

/// An evaluation's work beside its integrals, in rough nanoseconds.
const WORK_PER_EVALUATION: usize = 5000;
const WORK_PER_TRANSITION: usize = 2;

pub struct Leaves<'a> {
    model: &'a Model,
    incumbent: &'a Evaluation,
    improvement: Option<Evaluation>,
    unresolved_bound: Option<f64>,
    pub integrator: Integrator,
}

impl<'a> Leaves<'a> {
    pub fn new(model: &'a Model, incumbent: &'a Evaluation) -> Self {
        Self {
            model,
            incumbent,
            improvement: None,
            unresolved_bound: None,
            integrator: Integrator::default(),
        }
    }

    pub fn best(&self) -> &Evaluation {
        self.improvement.as_ref().unwrap_or(self.incumbent)
    }

    #[inline]
    pub fn would_improve(&self, score: Score) -> bool {
        self.model.objective.would_improve(score, self.best())
    }

    pub fn charge_integration(&mut self, cursor: &mut Cursor) {
        cursor.charge(WORK_PER_TRANSITION * self.integrator.take_work());
    }

    /// Hands a whole plan that the bounds could not rule out to the full evaluator.
    pub fn evaluate(&mut self, plan: &Plan, cursor: &mut Cursor) -> Result<(), Halted> {
        let evaluation = self
            .model
            .try_evaluate(plan, &mut self.integrator, cursor.halt)?;
        cursor.charge(WORK_PER_EVALUATION);
        self.charge_integration(cursor);
        self.leave_open(unresolved_bound(self.model, &evaluation));
        if self.model.objective.prefers(&evaluation, self.best()) {
            self.improvement = Some(evaluation);
        }
        Ok(())
    }

    /// Notes the best that a plan could be which was neither accepted nor ruled out.
    pub fn leave_open(&mut self, bound: Option<f64>) {
        self.unresolved_bound = self.model.objective.looser(self.unresolved_bound, bound);
    }

    /// The progress of a search that has ended in this way.
    pub fn into_progress(
        self,
        ending: Result<(), Stop>,
        cursor: Cursor,
    ) -> Result<Progress, Halted> {
        let path = match ending {
            Ok(()) => None,
            Err(Stop::OutOfEffort) => Some(cursor.into_path()),
            Err(Stop::Halted) => return Err(Halted),
        };
        Ok(Progress {
            path,
            unresolved_bound: self.unresolved_bound,
            improvement: self.improvement,
            ..Progress::default()
        })
    }
}
