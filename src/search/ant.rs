//! What an ant of either colony reports, and how the full evaluator confirms it.

use serde::{Deserialize, Serialize};

use super::instance::Instance;
use crate::model::{Evaluation, Integrator, Model, Score};
use crate::search::roster::Roster;
use crate::support::halt::{Halt, Halted};

/// A plan goes to the full evaluator unless its loss is this share above the incumbent's, which is
/// more than an ant's error differs between two good plans.
const CONFIRMATION_MARGIN: f64 = 1e-5;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct AntResult {
    pub roster: Roster,
    /// By the ant's own reckoning, until the plan is confirmed.
    pub score: Score,
    pub is_feasible: bool,
    /// The full evaluation, if the plan is better than the incumbent.
    pub improvement: Option<Evaluation>,
}

impl AntResult {
    pub fn new(roster: Roster, score: Score, is_feasible: bool) -> Self {
        Self {
            roster,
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
        let model = &instance.model;
        let plan = self.roster.plan(model);
        if plan == incumbent.plan {
            self.score.value = model.objective.value(incumbent);
            return Ok(());
        }
        if !may_improve(model, self.score, self.is_feasible, incumbent) {
            return Ok(());
        }
        let evaluation = model.try_evaluate(&plan, integrator, halt)?;
        self.is_feasible = evaluation.is_feasible();
        self.score.value = model.objective.value(&evaluation);
        if model.objective.prefers(&evaluation, incumbent) {
            self.improvement = Some(evaluation);
        }
        Ok(())
    }
}

/// Whether a plan might be better than the incumbent, by an ant's own reckoning of it.
pub fn may_improve(model: &Model, score: Score, is_feasible: bool, incumbent: &Evaluation) -> bool {
    // While no plan is feasible, an infeasible one may be the closest yet.
    if !incumbent.is_feasible() {
        return true;
    }
    let objective = model.objective;
    let to_beat = objective.value(incumbent);
    let is_tie = !objective.is_better(to_beat, score.value);
    let of_loss = objective
        .figure
        .value_of_loss(objective.figure.loss(to_beat) * (1.0 + CONFIRMATION_MARGIN));
    // On merged capacity levels an ant's own figure may be a little low. Other crews or like units give
    // the incumbent again in many forms, so a tie gets no margin.
    let margin = if is_tie {
        0.0
    } else {
        (of_loss - to_beat).abs() + objective.error(incumbent)
    };
    let value = objective.bettered(score.value, margin);
    is_feasible && objective.would_improve(Score { value, ..score }, incumbent)
}
