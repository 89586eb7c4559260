//! One ant: it builds a plan, improves it, and has it confirmed if it might be the best.
//!
//! ```text
//! take the colony's penalty weights, with some jitter
//! on a large plant, choose the units to work on           (candidates)
//! build a plan from the trails, or take the restart-best  (construction)
//! improve it                                              (local_search)
//! while the evaluator finds a limit missed: learn the tracker's error, and improve it again
//! ```

use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::candidates::{CandidateList, has_wide_subsystems, is_large, is_worth_keeping};
use super::construction::Construction;
use super::local_search::Redating;
use super::local_search::{Aim, Approach, LocalSearch, Penalty, Solution, annealing_work};
use super::series;
use super::setting::Setting;
use super::tables::{ByLimit, ColonyTables};
use crate::model::{Evaluation, Figures, Integrator, Losses, Tracker};
use crate::scenario::{Figure, Plan};
use crate::search::ant::{AntResult, may_improve};
use crate::search::instance::Instance;
use crate::search::pheromone::Rng;
use crate::search::roster::Roster;
use crate::support::halt::Halted;

/// Where no plan meets the demand the cheapest is best, so one ant in this many looks for that.
const ANTS_PER_COST_SEEKER: usize = 4;
/// One ant in this many takes the restart-best plan as it is, unless α is 0. No one annealing is long
/// enough to settle the details of a large plan, and this way their work adds up.
const ANTS_PER_REFINER: usize = 3;
/// An ant that follows a leader works on at most this many families, so its time grows no faster than the plant.
const MOST_FOLLOWED_FAMILIES: usize = 100;
/// How often an ant corrects its figures and descends again, if its plan turns out to miss a limit.
const MOST_CORRECTIONS: usize = 2;
/// Ants with a candidate list leave their plans unconfirmed, since an evaluation takes several ants'
/// time. The restart-best plan is confirmed in this share of the iterations instead.
const CONFIRMING_SHARE: f64 = 0.3;

/// An ant's plan, with what it learned on the way.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ColonyAnt {
    pub result: AntResult,
    /// Higher is better. It tells plans apart even where a figure is zero or a limit is missed.
    pub fitness: f64,
    pub weights: ByLimit,
}

/// What an ant takes over from earlier ones, beside the pheromone.
#[derive(Clone, Copy)]
pub struct Memory<'a> {
    /// What each limit has lately been worth. `None` before the first iteration.
    pub weights: Option<ByLimit>,
    /// The restart-best ant.
    pub leader: Option<&'a ColonyAnt>,
    /// A plan that takes the place of construction.
    pub start: Option<&'a Plan>,
}

/// In rough nanoseconds. The descent looks at pairs of repairs, up to a limit for each. The constants
/// are fitted to plants of 14 to 3,000 units.
pub fn work(instance: &Instance, tables: &ColonyTables, leader: Option<&ColonyAnt>) -> f64 {
    const LEAST_WORK: f64 = 2e5;
    const WORK_PER_PAIR: f64 = 150.0;
    const MOST_PARTNERS: usize = 1000;
    const WORK_WITH_CANDIDATE_LIST: f64 = 1.6e7;
    /// Working out the sums for each move takes this many times as long.
    const SUMS_FACTOR: f64 = 1.5;
    /// Where ants only anneal, explorers and confirmation take as long again, and half of that.
    const TOTAL_FACTOR: f64 = 2.5;

    if leader.is_some_and(|leader| is_worth_keeping(instance, &leader.result.roster)) {
        return WORK_WITH_CANDIDATE_LIST;
    }
    if !tables.can_descend {
        return TOTAL_FACTOR * annealing_work(tables);
    }
    let pairs = instance.repair_count * instance.repair_count.min(MOST_PARTNERS);
    let of_sums = if tables.surrogate.sums_decide {
        SUMS_FACTOR
    } else {
        1.0
    };
    LEAST_WORK
        + of_sums * WORK_PER_PAIR * pairs as f64
        + annealing_work(tables) / ANTS_PER_REFINER as f64
}

pub fn run(
    setting: Setting,
    number: usize,
    memory: Memory,
    rng: &mut Rng,
) -> Result<ColonyAnt, Halted> {
    let Setting {
        instance,
        tables,
        tuning,
        incumbent,
        halt,
        ..
    } = setting;
    let model = &instance.model;
    let leader = memory.leader.map(|leader| &leader.result.roster);
    let mut tracker = Tracker::new(
        model,
        &tables.surrogate,
        model.timelines(&incumbent.plan),
        halt,
    )?;
    tracker.reschedule(tables.schedule_figures(model, &instance.scheduled(&incumbent.plan)));
    let mut penalty = Penalty::new(model, tables, aim(setting, number), tracker.losses());
    penalty.calibrate(tracker.losses(), incumbent.figures());
    penalty.start_from(memory.weights, rng);

    let kept = leader.filter(|leader| is_worth_keeping(instance, leader));
    let approach = approach(setting, number, memory, kept.is_some());
    let given: Option<Roster> = match memory.start {
        Some(plan) => Some(instance.roster(plan)),
        None => leader.filter(|_| approach == Approach::Refine).cloned(),
    };
    let candidates = match kept {
        Some(kept) => CandidateList::around(instance, tables, given.as_ref().unwrap_or(kept), rng),
        None => CandidateList::whole(instance),
    };
    // A plan that is built afresh over the whole of a large plant needs too many moves to check each.
    // Unchecked, though, a round changes only one repair in a subsystem.
    let verifies_moves =
        !is_large(instance) || has_wide_subsystems(instance) || kept.is_some() || given.is_some();
    let confirms_leader = kept.is_some() && number == 0 && rng.random_bool(CONFIRMING_SHARE);
    let is_built = given.is_none();
    let followed = leader.filter(|_| tuning.alpha > 0.0);
    let roster = match given {
        Some(roster) => roster,
        None if model.work.has_series => followed.cloned().unwrap_or(Roster::empty(1)),
        None => Construction::new(setting, &penalty, &mut tracker, leader).build(
            &candidates,
            kept,
            rng,
        )?,
    };
    let mut solution = Solution::new(instance, tables, roster, tracker, penalty);
    let mut redating = tables
        .families
        .as_ref()
        .map(|families| Redating::new(model, families, rng));
    if let Some(redating) = &mut redating {
        if followed.is_some() && memory.start.is_none() {
            redating.scope.truncate(MOST_FOLLOWED_FAMILIES);
        }
        if is_built {
            series::build(redating, &mut solution, setting, followed, rng)?;
        }
    }
    let mut search = LocalSearch::new(solution, redating, &candidates, verifies_moves, rng, halt);
    // A large plan of series takes seconds to improve, so the very first is reported as it is built.
    let is_large = tables
        .families
        .as_ref()
        .is_some_and(|own| own.all.len() > MOST_FOLLOWED_FAMILIES);
    if tuning.local_search && !(is_large && is_built && number == 0 && approach == Approach::First)
    {
        search.improve(approach)?;
    }

    let confirmed = confirm(&mut search, setting, memory.leader, kept.is_none())?;
    let solution = search.solution;
    let figures = estimate(&solution, incumbent);
    let mut result = AntResult::new(
        solution.roster.clone(),
        model.objective.score_of(figures),
        solution.is_feasible(),
    );
    result.improvement =
        confirmed.filter(|evaluation| model.objective.prefers(evaluation, incumbent));
    if let Some(leader) = memory.leader.filter(|_| confirms_leader) {
        let mut leader = leader.result.clone();
        leader.confirm(instance, incumbent, &mut Integrator::default(), halt)?;
        result.improvement = leader.improvement.or(result.improvement);
    }
    Ok(ColonyAnt {
        result,
        fitness: solution.fitness(),
        weights: solution.penalty.weights,
    })
}

/// The best evaluation that the ant's plan has had, if it was worth one: to replace the incumbent,
/// or to lead the colony while it is so near a limit that it may not keep it.
fn confirm(
    search: &mut LocalSearch,
    setting: Setting,
    leader: Option<&ColonyAnt>,
    may_replace: bool,
) -> Result<Option<Evaluation>, Halted> {
    let Setting {
        instance,
        tuning,
        incumbent,
        halt,
        ..
    } = setting;
    let model = &instance.model;
    let mut confirmed: Option<Evaluation> = None;
    for corrections in 0..=MOST_CORRECTIONS {
        let solution = &mut search.solution;
        let score = model.objective.score_of(estimate(solution, incumbent));
        let is_feasible = solution.is_feasible();
        let could_replace = may_replace && may_improve(model, score, is_feasible, incumbent);
        let could_lead = is_feasible
            && leader.is_none_or(|leader| {
                !leader.result.is_feasible || solution.fitness() > leader.fitness
            });
        if !(could_replace || (could_lead && solution.is_in_doubt())) {
            break;
        }
        let plan = solution.roster.plan(model);
        if plan == incumbent.plan {
            break;
        }
        let evaluation = model.try_evaluate(&plan, &mut Integrator::default(), halt)?;
        let was_misled = is_feasible && !evaluation.is_feasible();
        solution
            .penalty
            .calibrate(solution.tracker.losses(), evaluation.figures());
        confirmed.take_if(|earlier| !model.objective.prefers(earlier, &evaluation));
        confirmed.get_or_insert(evaluation);
        if !was_misled || !tuning.local_search || corrections == MOST_CORRECTIONS {
            break;
        }
        search.polish()?;
    }
    Ok(confirmed)
}

/// The figures of a solution. Those that are not followed are taken to be the incumbent's.
fn estimate(solution: &Solution, incumbent: &Evaluation) -> Figures {
    let model = &solution.instance.model;
    let losses: Losses = solution.penalty.corrected(solution.tracker.losses());
    Figures::from_fn(|figure| match figure {
        Figure::Cost | Figure::RepairCost | Figure::TotalCost | Figure::Changes => {
            losses.value(figure)
        }
        _ if model.uses_figure(figure) => losses.value(figure),
        _ => incumbent.figure(figure),
    })
}

fn approach(setting: Setting, number: usize, memory: Memory, has_candidate_list: bool) -> Approach {
    let tuning = setting.tuning;
    let may_refine = tuning.local_search && tuning.alpha > 0.0 && !has_candidate_list;
    match memory {
        Memory { weights: None, .. } => Approach::First,
        Memory {
            start: None,
            leader: None,
            ..
        } => Approach::Explore,
        // A plan of series gains most from annealing the leader, so there twice as many ants do.
        Memory { start: None, .. }
            if may_refine
                && (number % ANTS_PER_REFINER == 1
                    || (setting.instance.model.work.has_series
                        && number % ANTS_PER_REFINER == 2)) =>
        {
            Approach::Refine
        }
        // Half the ants stay nearer to the plan they built. They are the quicker, so they go last.
        _ if 2 * number >= tuning.ants => Approach::Stay,
        _ => Approach::Reselect,
    }
}

fn aim(setting: Setting, number: usize) -> Aim {
    let Setting {
        instance,
        incumbent,
        ..
    } = setting;
    let objective = instance.model.objective;
    let is_stuck_at_zero = incumbent.is_feasible()
        && objective.figure.is_maximised()
        && objective.value(incumbent) == 0.0;
    if is_stuck_at_zero && number % ANTS_PER_COST_SEEKER == 2 {
        Aim::LeastCost
    } else {
        Aim::Objective
    }
}
