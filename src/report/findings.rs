//! What there is to report.

use crate::model::{Evaluation, Explanation, Finish, Model, Simulation, finish};
use crate::run::Snapshot;
use crate::run::gains::Gains;
use crate::scenario::Scenario;
use crate::support::halt::{Halt, Halted};

/// Unasked, a schedule is worked this often, which gives a chance to within a point. A long one gets fewer, so
/// that about this many jobs are worked in all.
const FINISH_MISSIONS: u64 = 10_000;
const FINISH_JOBS: u64 = 1_000_000;

/// A plan with whatever is known of it.
#[derive(Clone, Copy)]
pub struct Findings<'a> {
    pub model: &'a Model,
    pub scenario: &'a Scenario,
    pub evaluation: &'a Evaluation,
    pub unrepaired: &'a Evaluation,
    /// The search that found it.
    pub search: Option<&'a Snapshot>,
    /// What the baseline is now worth.
    pub baseline: Option<&'a Evaluation>,
    /// Only where jobs may overrun.
    pub finish: Option<&'a Finish>,
    pub explanation: Option<&'a Explanation>,
    pub gains: Option<&'a Gains>,
    pub simulation: Option<&'a Simulation>,
}

impl<'a> Findings<'a> {
    pub fn new(model: &'a Model, evaluation: &'a Evaluation, unrepaired: &'a Evaluation) -> Self {
        Self {
            model,
            scenario: &model.scenario,
            evaluation,
            unrepaired,
            search: None,
            baseline: None,
            finish: None,
            explanation: None,
            gains: None,
            simulation: None,
        }
    }

    pub fn of_search(model: &'a Model, search: &'a Snapshot) -> Self {
        Self {
            search: Some(search),
            ..Self::new(model, &search.best, &search.unrepaired)
        }
    }
}

pub fn baseline_of(model: &Model) -> Option<Evaluation> {
    Some(model.evaluate(&model.scenario.baseline_plan()?))
}

/// `None` unless jobs may overrun.
pub fn finish_of(
    model: &Model,
    evaluation: &Evaluation,
    seed: u64,
    halt: Halt,
) -> Result<Option<Finish>, Halted> {
    let jobs = evaluation.schedule.len() as u64;
    if !model.scenario.has_overruns() || jobs == 0 {
        return Ok(None);
    }
    let missions = (FINISH_JOBS / jobs / 100 * 100).clamp(100, FINISH_MISSIONS);
    finish(model, &evaluation.schedule, missions, seed, halt).map(Some)
}
