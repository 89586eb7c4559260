//! What an ant of either colony reports, and how the full evaluator confirms it.

use serde::{Deserialize, Serialize};

use super::instance::{Instance, Sequences};
use crate::model::{Evaluation, Integrator, Score};
use crate::support::halt::{Halt, Halted};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct AntResult {
    pub sequences: Sequences,
    /// The step of each repair, crew by crew, where crews may wait.
    pub starts: Vec<usize>,
    /// By the ant's own reckoning, until the plan is confirmed.
    pub score: Score,
    pub is_feasible: bool,
    /// The full evaluation, if the plan is better than the incumbent.
    pub improvement: Option<Evaluation>,
}

impl AntResult {
    pub fn new(sequences: Sequences, score: Score, is_feasible: bool) -> Self {
        Self {
            sequences,
            starts: Vec::new(),
            score,
            is_feasible,
            improvement: None,
        }
    }

    /// Has the full evaluator judge the plan, if it might be better than the incumbent.
    pub fn confirm(
        &mut self,
        instance: &Instance,
        incumbent: &Evaluation,
        integrator: &mut Integrator,
        halt: Halt,
    ) -> Result<(), Halted> {
        let objective = instance.model.objective;
        // On merged capacity levels an ant's own figure may be a little low.
        let at_best = Score {
            value: objective.bettered(self.score.value, objective.error(incumbent)),
            ..self.score
        };
        // While no plan is feasible, an infeasible one may be the closest yet.
        let is_eligible = self.is_feasible || !incumbent.is_feasible();
        let plan = instance.plan(&self.sequences);
        if plan == incumbent.plan {
            self.score.value = objective.value(incumbent);
            return Ok(());
        }
        if !is_eligible || !objective.would_improve(at_best, incumbent) {
            return Ok(());
        }
        let evaluation = instance.model.try_evaluate(&plan, integrator, halt)?;
        self.is_feasible = evaluation.is_feasible();
        self.score.value = objective.value(&evaluation);
        if objective.prefers(&evaluation, incumbent) {
            self.improvement = Some(evaluation);
        }
        Ok(())
    }
}
