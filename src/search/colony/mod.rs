//! The ant colony designed for this problem: a rank-based ant system with a floor on the pheromone,
//! and local search.
//!
//! ```text
//! for each ant:
//!     build a plan from the trails, and improve it            (descent, or annealing)
//! if the restart-best ant has not changed for long: reset the trails
//! otherwise: evaporate, and let it and the best ants deposit  (trails)
//! ```
//!
//! [`annealing`] takes any model, and [`descent`] is the shortcut for the paper's. The colony is a
//! heuristic, so no figure rests on it.

mod annealing;
mod descent;
mod setting;
mod trails;

use serde::{Deserialize, Serialize};

pub use setting::Setting;
pub use trails::{Trails, midpoints};

use self::annealing::AnnealingTables;
use self::descent::{DescentTables, Memory, PenaltyWeights};
use self::setting::Trip;
use self::trails::Deposit;
use super::ant::AntResult;
use super::instance::Instance;
use super::pheromone::Rng;
use crate::scenario::Plan;
use crate::support::halt::Halted;
use crate::support::order::Order;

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
/// Annealing ants find in a few iterations all that lies near a plan, so they start afresh sooner.
const ANNEALING_PATIENCE: f64 = 0.5;
/// A large plant has more to try near one plan, so it waits one more iteration for this many
/// repairs.
const REPAIRS_PER_EXTRA_ITERATION: f64 = 12.0;
/// With blank trails an ant takes about a second on a large plant, and the next ones soon better it.
const FIRST_ANTS_OF_A_LARGE_PLANT: usize = 2;

/// What every ant needs to know of an instance, worked out once.
pub enum ColonyTables {
    Descent(DescentTables),
    Annealing(AnnealingTables),
}

impl ColonyTables {
    pub fn new(instance: &Instance) -> Self {
        if descent::suits(&instance.model) {
            Self::Descent(DescentTables::new(instance))
        } else {
            Self::Annealing(AnnealingTables::new(instance))
        }
    }
}

/// An ant's plan, with what it learned on the way.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ColonyAnt {
    pub trip: Trip,
    memory: Memory,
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
    start: Option<Plan>,
}

impl Colony {
    pub fn starting_from(start: Option<Plan>) -> Self {
        Self {
            restart_best: None,
            stagnation: 0,
            weights: None,
            start,
        }
    }

    fn leader(&self) -> Option<&AntResult> {
        self.restart_best.as_ref().map(|ant| &ant.trip.result)
    }

    /// How many of the ants take part in the next iteration.
    pub fn ants(&self, instance: &Instance, all: usize) -> usize {
        if self.restart_best.is_none() && descent::is_large(instance) {
            return all.min(FIRST_ANTS_OF_A_LARGE_PLANT);
        }
        all
    }

    /// About how long each of them takes, in nanoseconds.
    pub fn work_per_ant(&self, instance: &Instance, tables: &ColonyTables) -> f64 {
        match tables {
            ColonyTables::Descent(tables) => descent::work_per_ant(instance, tables, self.leader()),
            ColonyTables::Annealing(tables) => annealing::work_per_ant(tables),
        }
    }

    /// The next iteration's first ant starts from this plan.
    pub fn suggest(&mut self, plan: Plan) {
        self.start = Some(plan);
    }

    /// Whether a colony from a file belongs to this instance.
    pub fn fits(&self, instance: &Instance) -> bool {
        self.restart_best
            .iter()
            .all(|ant| instance.accepts(&ant.trip.result.sequences))
            && self.start.iter().all(|plan| instance.model.admits(plan))
    }

    /// Runs the ant with this number.
    pub fn run_ant(
        &self,
        setting: &Setting,
        tables: &ColonyTables,
        number: usize,
        rng: &mut Rng,
    ) -> Result<ColonyAnt, Halted> {
        let start = self.start.as_ref().filter(|_| number == 0);
        let leader = self.leader();
        let memory = Memory {
            weights: self.weights,
            volume_bias: self
                .restart_best
                .as_ref()
                .map_or(0.0, |ant| ant.memory.volume_bias),
        };
        let (trip, memory) = match tables {
            ColonyTables::Descent(tables) => {
                descent::run_ant(setting, tables, number, memory, start, leader, rng)?
            }
            ColonyTables::Annealing(tables) => (
                annealing::run_ant(setting, tables, number, start, leader, rng)?,
                memory,
            ),
        };
        Ok(ColonyAnt { trip, memory })
    }

    /// Takes in an iteration's ants, and updates the trails. Returns whether it has reset them.
    pub fn learn(
        &mut self,
        instance: &Instance,
        trails: &mut Trails,
        mut ants: Vec<&ColonyAnt>,
        rho: f64,
    ) -> bool {
        self.start = None;
        if ants.is_empty() {
            return false;
        }
        let weights: Vec<PenaltyWeights> =
            ants.iter().filter_map(|ant| ant.memory.weights).collect();
        self.weights =
            (!weights.is_empty()).then(|| PenaltyWeights::geometric_mean(weights.into_iter()));
        ants.order_by(|first, second| {
            let feasible_first = second
                .trip
                .result
                .is_feasible
                .cmp(&first.trip.result.is_feasible);
            feasible_first.then(second.trip.fitness.total_cmp(&first.trip.fitness))
        });
        ants.dedup_by(|first, second| {
            first.trip.result.sequences == second.trip.result.sequences
                && first.trip.result.starts == second.trip.result.starts
        });

        self.note_best(ants[0]);
        let share = if descent::suits(&instance.model) {
            1.0
        } else {
            ANNEALING_PATIENCE
        };
        let patience = share * EVAPORATIONS_BEFORE_RESTART / rho
            + instance.repair_count as f64 / REPAIRS_PER_EXTRA_ITERATION;
        if self.stagnation as f64 > patience {
            *trails = Trails::new(instance);
            self.restart_best = None;
            self.stagnation = 0;
            return true;
        }

        let best_infeasible = ants
            .iter()
            .copied()
            .find(|ant| !ant.trip.result.is_feasible);
        let mut shares: Vec<(&ColonyAnt, f64)> = Vec::new();
        shares.extend(self.restart_best.iter().zip([RESTART_BEST_SHARE]));
        shares.extend(ants.iter().copied().zip(RANK_SHARES));
        shares.extend(best_infeasible.zip(Some(INFEASIBLE_SHARE)));
        let deposits: Vec<Deposit> = shares
            .into_iter()
            .map(|(ant, share)| Deposit {
                ant: &ant.trip.result,
                share,
            })
            .collect();
        trails.update(instance, &deposits, rho);
        false
    }

    fn note_best(&mut self, ant: &ColonyAnt) {
        let is_progress = self.restart_best.as_ref().is_none_or(|best| {
            if ant.trip.result.is_feasible == best.trip.result.is_feasible {
                ant.trip.fitness > best.trip.fitness + LEAST_PROGRESS
            } else {
                ant.trip.result.is_feasible
            }
        });
        if is_progress {
            let mut kept = ant.clone();
            // The search keeps the evaluation, and a checkpoint need not hold it twice.
            kept.trip.result.improvement = None;
            self.restart_best = Some(kept);
            self.stagnation = 0;
        } else {
            self.stagnation += 1;
        }
    }
}
