//! The study of one plan, off the screen's thread.

use std::sync::Arc;

use crate::model::{
    Evaluation, Explanation, Finish, Integrator, Model, Simulation, Wait, draws_per_mission,
    obstacle_to_simulation, simulate,
};
use crate::report::finish_of;
use crate::scenario::{Plan, Scenario};
use crate::support::halt::{Halt, Halted};

/// The dashboard simulates missions of about this many draws in all for a plan, which takes a moment at any
/// size.
const SIMULATED_DRAWS: u64 = 2_000_000;
/// The missions are a round number, within these limits.
const LEAST_MISSIONS: u64 = 100;
const MOST_MISSIONS: u64 = 100_000;

#[derive(Clone)]
pub struct StudyRequest {
    pub plan: Plan,
    /// Whether the explanation and the simulation are wanted too.
    pub is_deep: bool,
    /// Whether the plan is the search's best at this time.
    pub is_best: bool,
}

/// What is known so far of one plan.
#[derive(Clone)]
pub struct Study {
    pub scenario: Arc<Scenario>,
    /// As it was asked for. The evaluation of a work list has every start filled in.
    pub plan: Plan,
    pub evaluation: Evaluation,
    /// In the order of the schedule.
    pub waits: Option<Arc<[Wait]>>,
    /// Only where jobs may overrun.
    pub finish: Option<Arc<Finish>>,
    pub explanation: Option<Arc<Explanation>>,
    pub simulation: Option<Simulation>,
    /// Whether its last stage is done.
    pub is_complete: bool,
    /// Whether it was the search's best plan when it was asked for.
    pub was_best: bool,
}

fn seed(model: &Model) -> u64 {
    model.scenario.search.seed.unwrap_or(1)
}

/// `None` for a scenario that cannot be simulated.
pub fn simulated(model: &Model, plan: &Plan, halt: Halt) -> Result<Option<Simulation>, Halted> {
    if obstacle_to_simulation(&model.scenario).is_some() {
        return Ok(None);
    }
    let affordable = SIMULATED_DRAWS / draws_per_mission(model);
    let missions = (affordable - affordable % 10u64.pow(affordable.max(1).ilog10().min(3)))
        .clamp(LEAST_MISSIONS, MOST_MISSIONS);
    simulate(model, plan, missions, seed(model), halt).map(Some)
}

/// Studies a plan, answering after each stage, the quickest first.
pub fn study(
    model: &Model,
    request: &StudyRequest,
    halt: Halt,
    answer: &dyn Fn(Study),
) -> Result<(), Halted> {
    let mut study = Study {
        scenario: model.scenario.clone(),
        evaluation: model.try_evaluate(&request.plan, &mut Integrator::default(), halt)?,
        plan: request.plan.clone(),
        waits: None,
        finish: None,
        explanation: None,
        simulation: None,
        is_complete: false,
        was_best: request.is_best,
    };
    answer(study.clone());
    if request.is_deep {
        study.waits = Some(model.waits(&study.evaluation.schedule).into());
        study.finish = finish_of(model, &study.evaluation, seed(model), halt)?.map(Arc::new);
        answer(study.clone());
        study.explanation = Some(model.explain(&study.evaluation, halt)?.into());
        answer(study.clone());
        study.simulation = simulated(model, &request.plan, halt)?;
        study.is_complete = true;
        answer(study);
    }
    Ok(())
}
