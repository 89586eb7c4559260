//! What one more of each resource would gain.
//!
//! Each answer is a short search of fixed work that starts from the plan in hand. The scenario as it is gets
//! one too, so that a gain is the resource's and not the search's. Together they take no longer than the time
//! limit of the search itself.

use std::sync::Arc;
use std::time::Instant;

use crate::model::{Evaluation, Model, Usage};
use crate::scenario::{Method, Plan, ResourceId, Scenario};
use crate::search::{Context, Search, Tuning};
use crate::support::halt::{Halt, Halted, poll};
use crate::support::order::Order;

/// The ants' work for one resource and for all, in rough nanoseconds.
const WORK_PER_RESOURCE: f64 = 1.5e9;
const MOST_WORK: f64 = 1.2e10;
/// Beyond the most used so many, none is tried.
const MOST_RESOURCES: usize = 20;
const ANTS: usize = 4;

#[derive(Debug, Clone, PartialEq)]
pub struct Gains {
    /// The best plan that is known with the resources as they are.
    pub as_it_is: Evaluation,
    /// The same with one more of a resource.
    pub with_one_more: Vec<(ResourceId, Evaluation)>,
}

/// `None` without resources. One more of some named crews is left to a sweep. `seconds` is the time limit.
pub fn gains(
    model: &Model,
    evaluation: &Evaluation,
    usage: &[Usage],
    seconds: Option<f64>,
    halt: Halt,
) -> Result<Option<Gains>, Halted> {
    if usage.is_empty() || model.work.named_crews.is_some() {
        return Ok(None);
    }
    let mut tried: Vec<Usage> = usage.to_vec();
    // One that there is none of may be what the best repair lacks.
    tried.order_by_value(|usage| {
        if usage.total > 0.0 {
            -usage.used / usage.total
        } else {
            -1.0
        }
    });
    tried.truncate(MOST_RESOURCES);
    let work = WORK_PER_RESOURCE.min(MOST_WORK / (tried.len() + 1) as f64);
    let (started, seconds) = (Instant::now(), seconds.unwrap_or(f64::INFINITY));
    let is_over = || halt() || started.elapsed().as_secs_f64() > seconds;
    let share = seconds / (tried.len() + 1) as f64;
    let mut as_it_is = searched(
        model.scenario.clone(),
        &evaluation.plan,
        work,
        share,
        &is_over,
    )
    .filter(|found| model.objective.prefers(found, evaluation))
    .unwrap_or_else(|| evaluation.clone());
    let mut with_one_more: Vec<(ResourceId, Evaluation)> = Vec::new();
    for Usage { resource, .. } in tried {
        let mut scenario = Scenario::clone(&model.scenario);
        match scenario.resources.get_mut(resource.index()) {
            Some(listed) => listed.set_amount(listed.amount() + 1),
            None => scenario.mission.crews = scenario.mission.crews.map(|crews| crews + 1),
        }
        let Some(best) = searched(scenario.into(), &as_it_is.plan, work, share, &is_over) else {
            break;
        };
        let without = model.evaluate(&best.plan);
        if without.is_feasible() && model.objective.prefers(&without, &as_it_is) {
            as_it_is = without;
        }
        with_one_more.push((resource, best));
    }
    poll(halt)?;
    for (_, best) in &mut with_one_more {
        if as_it_is.is_feasible() && model.objective.prefers(&as_it_is, best) {
            best.clone_from(&as_it_is);
        }
    }
    Ok(Some(Gains {
        as_it_is,
        with_one_more,
    }))
}

/// It starts no iteration after `seconds`. `None` if it was halted before it could tell anything.
fn searched(
    scenario: Arc<Scenario>,
    start: &Plan,
    work: f64,
    seconds: f64,
    halt: Halt,
) -> Option<Evaluation> {
    poll(halt).ok()?;
    let started = Instant::now();
    let tuning = Tuning {
        ants: ANTS,
        ..Tuning::of(&scenario.search.for_method(Method::Auto))
    };
    let context = Context::new(scenario);
    let iterations = (work / (context.work_per_ant() * ANTS as f64)).ceil() as u64;
    let mut search = Search::new(&context, tuning, Some(start));
    let is_spent =
        |done: u64| done >= iterations || done > 0 && started.elapsed().as_secs_f64() > seconds;
    while !is_spent(search.iteration) && !search.status().is_proved() && !halt() {
        search.step(&context, &tuning, halt);
    }
    (search.iteration > 0 || search.status().is_proved()).then(|| search.best().clone())
}
