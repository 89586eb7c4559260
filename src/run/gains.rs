//! What one more of each resource would gain.
//!
//! Each answer is a short search of fixed work that starts from the plan in hand. The scenario as it is gets
//! one too, so that a gain is the resource's and not the search's.

use std::sync::Arc;

use crate::model::{Evaluation, Model, ResourceId, Usage};
use crate::scenario::{Method, Plan, Scenario};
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

pub fn gains(
    model: &Model,
    evaluation: &Evaluation,
    usage: &[Usage],
    halt: Halt,
) -> Result<Gains, Halted> {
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
    tried.order_by_key(|usage| usage.resource);
    let work = WORK_PER_RESOURCE.min(MOST_WORK / (tried.len() + 1) as f64);
    let mut as_it_is = searched(model.scenario.clone(), &evaluation.plan, work, halt)?;
    if !model.objective.prefers(&as_it_is, evaluation) {
        as_it_is = evaluation.clone();
    }
    let mut with_one_more: Vec<(ResourceId, Evaluation)> = Vec::new();
    for Usage { resource, .. } in tried {
        let mut scenario = Scenario::clone(&model.scenario);
        match scenario.resources.get_mut(resource.index()) {
            Some(listed) => listed.set_amount(listed.amount() + 1),
            None => scenario.mission.crews = scenario.mission.crews.map(|crews| crews + 1),
        }
        let best = searched(scenario.into(), &as_it_is.plan, work, halt)?;
        let without = model.evaluate(&best.plan);
        if without.is_feasible() && model.objective.prefers(&without, &as_it_is) {
            as_it_is = without;
        }
        with_one_more.push((resource, best));
    }
    for (_, best) in &mut with_one_more {
        if as_it_is.is_feasible() && model.objective.prefers(&as_it_is, best) {
            best.clone_from(&as_it_is);
        }
    }
    Ok(Gains {
        as_it_is,
        with_one_more,
    })
}

fn searched(
    scenario: Arc<Scenario>,
    start: &Plan,
    work: f64,
    halt: Halt,
) -> Result<Evaluation, Halted> {
    let tuning = Tuning {
        ants: ANTS,
        ..Tuning::of(&scenario.search.for_method(Method::Auto))
    };
    let context = Context::new(scenario);
    let iterations = (work / (context.work_per_ant() * ANTS as f64)).ceil() as u64;
    let mut search = Search::new(&context, tuning, Some(start));
    while search.iteration < iterations && !search.status().is_proved() {
        poll(halt)?;
        search.step(&context, &tuning, halt);
    }
    Ok(search.best().clone())
}
