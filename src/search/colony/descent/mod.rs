//! An ant for the paper's model: it builds a sequence for each crew from the trails, and improves
//! them by a descent that is steered by tables.
//!
//! ```text
//! take the colony's penalty weights, with some jitter     (penalty)
//! on a large plant, choose the units to work on           (candidates)
//! build a plan from the trails                            (construction)
//! improve it by local search                              (local_search)
//! ```
//!
//! Where it applies, it finds in one pass what annealing needs many moves for.

mod candidates;
mod compound;
mod construction;
mod crew_sequence;
mod deltas;
mod local_search;
mod neighbourhood;
mod penalty;
mod solution;
mod tables;
mod totals;
mod trial;
mod volume_estimator;

use rand::RngExt;
use serde::{Deserialize, Serialize};

pub use candidates::is_large;
pub use penalty::PenaltyWeights;
pub use tables::DescentTables;

use self::candidates::{CandidateList, is_worth_keeping};
use self::construction::Construction;
use self::local_search::LocalSearch;
use self::penalty::{Aim, PenalisedObjective};
use self::solution::WorkingSolution;
use self::volume_estimator::{VolumeEstimator, VolumeTracking};
use super::setting::{Setting, Trip};
use crate::model::{Assumption, Model};
use crate::scenario::{Plan, UnitId};
use crate::search::ant::AntResult;
use crate::search::instance::Instance;
use crate::search::pheromone::Rng;
use crate::support::halt::Halted;

/// Its gain is a sum over subsystems, its timelines follow from the crews' orders alone, and it has
/// penalties for no other limits.
const ASSUMES: &[Assumption] = &[
    Assumption::SeparableObjective,
    Assumption::CertainDemand,
    Assumption::LimitsOnlyCostAndVolume,
    Assumption::CrewsNeverPause,
    Assumption::OutUntilRepaired,
];

/// Rounds of local search under the smooth penalty: enough for the weights to follow a new plan.
const SMOOTH_ROUNDS: usize = 5;
/// In the first iteration the weights are only a guess, and need longer to settle.
const FIRST_SMOOTH_ROUNDS: usize = 10;
/// Where no plan meets the demand the cheapest is best, so one ant in this many looks for that.
const ANTS_PER_COST_SEEKER: usize = 4;

/// An ant with a candidate list changes little. So with this many times the required volume, only one
/// ant in so many follows it, and the others check it if their plan is the best.
const AMPLE_VOLUME: f64 = 1.5;
const ANTS_PER_WARY_ANT: usize = 8;

/// The iterations in which such ants' best plan is confirmed.
const CONFIRMING_SHARE: f64 = 0.3;

/// It also rates a whole subsystem for each move, which is too dear where that holds trains.
pub fn suits(model: &Model) -> bool {
    model.holds(ASSUMES) && model.scenario.is_flat()
}

/// Local search looks at pairs of repairs, up to a limit for each, and rates each unit's subsystem. The
/// constants are fitted to plants of 14 to 3,000 units.
pub fn work_per_ant(
    instance: &Instance,
    tables: &DescentTables,
    leader: Option<&AntResult>,
) -> f64 {
    const LEAST_WORK: f64 = 2e5;
    const WORK_PER_PAIR: f64 = 150.0;
    const MOST_PARTNERS: usize = 1000;
    const WORK_PER_DIAGRAM_NODE: f64 = 200.0;
    const WORK_WITH_CANDIDATE_LIST: f64 = 1.6e7;

    if leader.is_some_and(|leader| is_worth_keeping(instance, leader)) {
        return WORK_WITH_CANDIDATE_LIST;
    }
    let repairs = instance.repair_count;
    let pairs = repairs * repairs.min(MOST_PARTNERS);
    let units = &instance.model.equipment.units;
    let diagram_size = |unit: &UnitId| tables.surrogate.adequacy(units[*unit].subsystem).size();
    let nodes: usize = instance.repairable_units.iter().map(diagram_size).sum();
    LEAST_WORK + WORK_PER_PAIR * pairs as f64 + WORK_PER_DIAGRAM_NODE * nodes as f64
}

/// What ants pass on to later ones, beside the pheromone.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
pub struct Memory {
    /// What time, money and volume have lately been worth. `None` before the first iteration.
    pub weights: Option<PenaltyWeights>,
    /// The true volume less the rough one.
    pub volume_bias: f64,
}

/// `start` takes the place of construction. `leader` is the restart-best ant.
pub fn run_ant(
    setting: &Setting,
    tables: &DescentTables,
    number: usize,
    memory: Memory,
    start: Option<&Plan>,
    leader: Option<&AntResult>,
    rng: &mut Rng,
) -> Result<(Trip, Memory), Halted> {
    let &Setting {
        instance,
        trails,
        tuning,
        incumbent,
        halt,
    } = setting;
    let weights = memory.weights.unwrap_or(tables.first_weights).jittered(rng);

    let start = start.map(|plan| instance.sequences(plan));
    let kept = leader.filter(|leader| is_worth_keeping(instance, leader));
    let candidates = kept.map_or_else(
        || CandidateList::whole(instance),
        |leader| {
            let sequences = start.as_ref().unwrap_or(&leader.sequences);
            CandidateList::around(instance, &tables.risk_shares, sequences, rng)
        },
    );
    let is_confirming = kept.is_some() && rng.random_bool(CONFIRMING_SHARE);
    let mut solution = WorkingSolution::new(instance, tables, &candidates);
    let is_built = start.is_none();
    let sequences = match start {
        Some(start) => start,
        None => Construction::new(instance, trails, tuning, weights, leader).build(
            &mut solution,
            kept,
            rng,
            halt,
        )?,
    };
    solution.adopt(sequences);

    let objective = PenalisedObjective::new(
        &instance.model,
        tables.scales,
        weights,
        aim(setting, number),
    );
    let estimator = VolumeEstimator::new(memory.volume_bias, halt);
    let tracking = volume_tracking(setting, number, kept.is_some());
    let mut search = LocalSearch::new(solution, objective, estimator, tracking, rng, halt);
    // A plan that is built afresh over the whole of a large plant needs too many moves to check each.
    search.verifies_moves = !(is_large(instance) && candidates.is_whole && is_built);
    let is_feasible = improve(
        &mut search,
        setting,
        smooth_rounds(memory, number, tuning.ants),
        kept,
    )?;

    let LocalSearch {
        mut solution,
        objective,
        mut estimator,
        ..
    } = search;
    solution.refresh();
    let mut result = AntResult::new(solution.sequences.clone(), solution.score(), is_feasible);
    match kept {
        None => result.confirm(instance, incumbent, &mut estimator.integrator, halt)?,
        // An evaluation takes several ants' time here. So only the restart-best plan gets one, now
        // and then, from the first ant.
        Some(leader) if number == 0 && is_confirming => {
            let mut leader = leader.clone();
            leader.confirm(instance, incumbent, &mut estimator.integrator, halt)?;
            result.improvement = leader.improvement;
        }
        Some(_) => {}
    }
    let common = objective.for_ranking(tables.first_weights);
    let trip = Trip {
        result,
        fitness: if is_feasible {
            common.unpenalised(solution.totals)
        } else {
            common.value(solution.totals, &solution.loads)
        },
    };
    Ok((
        trip,
        Memory {
            weights: Some(objective.weights),
            volume_bias: estimator.bias,
        },
    ))
}

/// Returns whether the plan ends up feasible. `kept` is the plan that a candidate list is around.
fn improve(
    search: &mut LocalSearch,
    setting: &Setting,
    smooth_rounds: usize,
    kept: Option<&AntResult>,
) -> Result<bool, Halted> {
    let assumes_volume = search.volume_tracking == VolumeTracking::None
        && setting.instance.model.constraints.limits_volume();
    if assumes_volume {
        search.solution.totals.volume = setting.incumbent.volume;
    }
    let is_feasible = if setting.tuning.local_search {
        search.improve(smooth_rounds)?
    } else {
        search.settle_feasibility()?
    };
    let could_lead = |leader: &AntResult| {
        !leader.is_feasible || search.solution.score().value > leader.score.value
    };
    if assumes_volume && kept.is_some_and(could_lead) {
        search.volume_tracking = VolumeTracking::OneGradient;
        return search.settle_feasibility();
    }
    Ok(is_feasible)
}

fn volume_tracking(setting: &Setting, number: usize, has_candidate_list: bool) -> VolumeTracking {
    let required = setting.instance.model.constraints.min_volume();
    let is_ample =
        setting.incumbent.is_feasible() && setting.incumbent.volume >= AMPLE_VOLUME * required;
    let is_wary = number % ANTS_PER_WARY_ANT == 1;
    match has_candidate_list {
        _ if required == 0.0 => VolumeTracking::None,
        false => VolumeTracking::EachRound,
        true if is_ample && !is_wary => VolumeTracking::None,
        true => VolumeTracking::OneGradient,
    }
}

fn smooth_rounds(memory: Memory, number: usize, ants: usize) -> usize {
    match memory.weights {
        None => FIRST_SMOOTH_ROUNDS,
        // Half the ants stay nearer to the plan they built. They are the quicker, so they go last.
        Some(_) if 2 * number >= ants => 0,
        Some(_) => SMOOTH_ROUNDS,
    }
}

fn aim(setting: &Setting, number: usize) -> Aim {
    let incumbent = setting.incumbent;
    let is_stuck_at_zero =
        incumbent.is_feasible() && setting.instance.model.objective.value(incumbent) == 0.0;
    let is_cost_seeker = (number + 1).is_multiple_of(ANTS_PER_COST_SEEKER);
    if is_stuck_at_zero && is_cost_seeker {
        Aim::LeastCost
    } else {
        Aim::Objective
    }
}
