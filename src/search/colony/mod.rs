//! The ant colony designed for this problem: a rank-based ant system with a floor on the pheromone,
//! and local search.
//!
//! ```text
//! for each ant:
//!     take the colony's penalty weights, with some jitter     (penalty)
//!     build a plan from the trails                            (construction)
//!     improve it by local search                              (local_search)
//! penalty weights ← the geometric mean of the ants' own
//! if the restart-best ant has not changed for long: reset the trails
//! otherwise: evaporate, and let it and the best ants deposit  (trails)
//! ```
//!
//! The colony is a heuristic, so no figure rests on it. It steers well where the objective is
//! separable (`Assumption::SeparableObjective`), and its plans leave no crew idle between repairs
//! (`Assumption::CrewsNeverPause`).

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
mod trails;
mod trial;
mod volume_estimator;

use serde::{Deserialize, Serialize};

pub use tables::ColonyTables;
pub use trails::Trails;

use self::construction::Construction;
use self::local_search::LocalSearch;
use self::penalty::{Aim, PenalisedObjective, PenaltyWeights};
use self::solution::WorkingSolution;
use self::trails::Deposit;
use self::volume_estimator::VolumeEstimator;
use super::ant::AntResult;
use super::instance::{Instance, Sequences};
use super::pheromone::Rng;
use super::tuning::Tuning;
use crate::model::Evaluation;
use crate::support::halt::{Halt, Halted};

/// The share of each deposit that goes to the best ant since the last restart. It pulls the colony
/// together, while the other shares keep it from settling on that one plan.
const RESTART_BEST_SHARE: f64 = 0.4;
/// The shares of the iteration's best distinct plans, by rank.
const RANK_SHARES: [f64; 3] = [0.25, 0.15, 0.1];
/// The share of its best infeasible plan, which may hold what the feasible ones lack.
const INFEASIBLE_SHARE: f64 = 0.1;
/// A smaller rise in fitness is rounding, and must not put off a restart.
const LEAST_PROGRESS: f64 = 1e-12;
/// The trails are reset after this many times 1/ρ iterations without progress. By then all but
/// e^-3 of the older pheromone has evaporated, so the trails have nothing more to learn.
const EVAPORATIONS_BEFORE_RESTART: f64 = 3.0;
/// A large plant has more to try near one plan, so it waits one more iteration for this many
/// repairs.
const REPAIRS_PER_EXTRA_ITERATION: f64 = 12.0;
/// Rounds of local search under the smooth penalty: enough for the weights to follow a new plan.
const SMOOTH_ROUNDS: usize = 5;
/// In the first iteration the weights are only a guess, and need longer to settle.
const FIRST_SMOOTH_ROUNDS: usize = 10;
/// Where no plan meets the demand the cheapest is best, so one ant in this many looks for that.
const ANTS_PER_COST_SEEKER: usize = 4;

/// What the ants of one iteration share.
pub struct Setting<'a> {
    pub instance: &'a Instance,
    pub tables: &'a ColonyTables,
    pub trails: &'a Trails,
    pub tuning: &'a Tuning,
    pub incumbent: &'a Evaluation,
    pub halt: Halt<'a>,
}

/// An ant's plan, with what it learned on the way.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ColonyAnt {
    pub result: AntResult,
    /// Higher is better. It tells plans apart even where reliability is zero or a limit is missed.
    fitness: f64,
    weights: PenaltyWeights,
    /// The true volume less the rough one.
    volume_bias: f64,
}

/// What the colony remembers beside its trails.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Colony {
    /// The best ant since the trails were last reset.
    restart_best: Option<ColonyAnt>,
    /// Iterations since that changed.
    stagnation: u64,
    /// What time, money and volume have lately been worth. `None` before the first iteration.
    weights: Option<PenaltyWeights>,
    /// A plan for the first ant to start from.
    start: Option<Sequences>,
}

impl Colony {
    pub fn starting_from(start: Option<Sequences>) -> Self {
        Self {
            restart_best: None,
            stagnation: 0,
            weights: None,
            start,
        }
    }

    /// Whether a colony from a file belongs to this instance.
    pub fn fits(&self, instance: &Instance) -> bool {
        let restart_best = self.restart_best.iter().map(|ant| &ant.result.sequences);
        restart_best
            .chain(&self.start)
            .all(|sequences| instance.accepts(sequences))
    }

    /// Runs the ant with this number.
    pub fn run_ant(
        &self,
        setting: &Setting,
        number: usize,
        rng: &mut Rng,
    ) -> Result<ColonyAnt, Halted> {
        let &Setting {
            instance,
            tables,
            trails,
            tuning,
            incumbent,
            halt,
        } = setting;
        let weights = self.weights.unwrap_or(tables.first_weights).jittered(rng);
        let restart_best = self.restart_best.as_ref();

        let mut solution = WorkingSolution::new(instance, tables);
        let sequences = match &self.start {
            Some(start) if number == 0 => start.clone(),
            _ => {
                let leader = restart_best.map(|ant| &ant.result.sequences);
                Construction::new(instance, trails, tuning, weights, leader).build(
                    &mut solution,
                    rng,
                    halt,
                )?
            }
        };
        solution.adopt(sequences);

        let objective = PenalisedObjective::new(
            &instance.model,
            tables.scales,
            weights,
            aim(setting, number),
        );
        let estimator = VolumeEstimator::new(restart_best.map_or(0.0, |ant| ant.volume_bias), halt);
        let mut search = LocalSearch::new(solution, objective, estimator, rng, halt);
        let is_feasible = if tuning.local_search {
            search.improve(self.smooth_rounds(number, tuning.ants))?
        } else {
            search.settle_feasibility()?
        };

        let LocalSearch {
            mut solution,
            objective,
            mut estimator,
            ..
        } = search;
        solution.refresh();
        let mut result = AntResult::new(solution.sequences.clone(), solution.score(), is_feasible);
        result.confirm(instance, incumbent, &mut estimator.integrator, halt)?;
        let common = objective.for_ranking(tables.first_weights);
        Ok(ColonyAnt {
            result,
            fitness: if is_feasible {
                common.unpenalised(solution.totals)
            } else {
                common.value(solution.totals, &solution.loads)
            },
            weights: objective.weights,
            volume_bias: estimator.bias,
        })
    }

    fn smooth_rounds(&self, number: usize, ants: usize) -> usize {
        match self.weights {
            None => FIRST_SMOOTH_ROUNDS,
            // Half the ants stay nearer to the plan they built. They are the quicker, so they go
            // last.
            Some(_) if 2 * number >= ants => 0,
            Some(_) => SMOOTH_ROUNDS,
        }
    }

    /// Takes in an iteration's ants, and updates the trails.
    pub fn learn(
        &mut self,
        instance: &Instance,
        trails: &mut Trails,
        mut ants: Vec<&ColonyAnt>,
        rho: f64,
    ) {
        self.start = None;
        if ants.is_empty() {
            return;
        }
        self.weights = Some(PenaltyWeights::geometric_mean(
            ants.iter().map(|ant| ant.weights),
        ));
        ants.sort_by(|first, second| {
            let feasible_first = second.result.is_feasible.cmp(&first.result.is_feasible);
            feasible_first.then(second.fitness.total_cmp(&first.fitness))
        });
        ants.dedup_by(|first, second| first.result.sequences == second.result.sequences);

        self.note_best(ants[0]);
        let patience = EVAPORATIONS_BEFORE_RESTART / rho
            + instance.repair_count as f64 / REPAIRS_PER_EXTRA_ITERATION;
        if self.stagnation as f64 > patience {
            *trails = Trails::new(instance);
            self.restart_best = None;
            self.stagnation = 0;
            return;
        }

        let best_infeasible = ants.iter().copied().find(|ant| !ant.result.is_feasible);
        let mut shares: Vec<(&ColonyAnt, f64)> = Vec::new();
        shares.extend(self.restart_best.iter().zip([RESTART_BEST_SHARE]));
        shares.extend(ants.iter().copied().zip(RANK_SHARES));
        shares.extend(best_infeasible.zip(Some(INFEASIBLE_SHARE)));
        let deposits: Vec<Deposit> = shares
            .into_iter()
            .map(|(ant, share)| Deposit {
                sequences: &ant.result.sequences,
                share,
            })
            .collect();
        trails.update(instance, &deposits, rho);
    }

    fn note_best(&mut self, ant: &ColonyAnt) {
        let is_progress = self.restart_best.as_ref().is_none_or(|best| {
            if ant.result.is_feasible == best.result.is_feasible {
                ant.fitness > best.fitness + LEAST_PROGRESS
            } else {
                ant.result.is_feasible
            }
        });
        if is_progress {
            let mut kept = ant.clone();
            // The search keeps the evaluation, and a checkpoint need not hold it twice.
            kept.result.improvement = None;
            self.restart_best = Some(kept);
            self.stagnation = 0;
        } else {
            self.stagnation += 1;
        }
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
