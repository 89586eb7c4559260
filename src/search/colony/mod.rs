//! The ant colony designed for this problem: a rank-based ant system with a floor on the pheromone,
//! and local search.
//!
//! ```text
//! for each ant:
//!     build a plan from the trails, and improve it            (ant)
//! if the restart-best ant has not changed for long: reset the trails
//! otherwise: evaporate, and let it and the best ants deposit  (trails)
//! ```
//!
//! The colony is a heuristic, so no figure rests on it.

mod ant;
mod candidates;
mod construction;
mod families;
mod local_search;
mod series;
mod setting;
mod tables;
mod trails;

use serde::{Deserialize, Serialize};

pub use ant::ColonyAnt;
pub use setting::Setting;
pub use tables::ColonyTables;
pub use trails::{Trails, midpoints};

use self::ant::Memory;
use self::tables::ByLimit;
use self::trails::Deposit;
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
/// e^-2 of the older pheromone has evaporated, so the trails have little more to learn.
const EVAPORATIONS_BEFORE_RESTART: f64 = 2.0;
/// A large plant has more to try near one plan, so it waits one more iteration for this many
/// repairs.
const REPAIRS_PER_EXTRA_ITERATION: f64 = 12.0;
/// With blank trails an ant takes about a second on a large plant, and the next ones soon better it.
const FIRST_ANTS_OF_A_LARGE_PLANT: usize = 2;

/// What the colony remembers beside its trails.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Colony {
    /// The best ant since the trails were last reset.
    restart_best: Option<ColonyAnt>,
    /// Iterations since that changed.
    stagnation: u64,
    /// What each limit has lately been worth. `None` before the first iteration.
    weights: Option<ByLimit>,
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

    /// How many of the ants take part in the next iteration.
    pub fn ants(&self, instance: &Instance, all: usize) -> usize {
        if self.restart_best.is_none() && candidates::is_large(instance) {
            return all.min(FIRST_ANTS_OF_A_LARGE_PLANT);
        }
        all
    }

    /// About how long each of them takes, in nanoseconds.
    pub fn work_per_ant(&self, instance: &Instance, tables: &ColonyTables) -> f64 {
        ant::work(instance, tables, self.restart_best.as_ref())
    }

    /// The next iteration's first ant starts from this plan.
    pub fn suggest(&mut self, plan: Plan) {
        self.start = Some(plan);
    }

    /// Whether a colony from a file belongs to this instance.
    pub fn fits(&self, instance: &Instance) -> bool {
        self.restart_best
            .iter()
            .all(|ant| instance.accepts(&ant.result.roster))
            && self.start.iter().all(|plan| instance.model.admits(plan))
    }

    /// Runs the ant with this number.
    pub fn run_ant(
        &self,
        setting: Setting,
        number: usize,
        rng: &mut Rng,
    ) -> Result<ColonyAnt, Halted> {
        let memory = Memory {
            weights: self.weights,
            leader: self.restart_best.as_ref(),
            start: self.start.as_ref().filter(|_| number == 0),
        };
        ant::run(setting, number, memory, rng)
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
        let logarithms = ants.iter().map(|ant| ant.weights.map(f64::ln));
        let sum = logarithms.reduce(|sum, one| sum.zip(one, |sum, own| sum + own));
        self.weights = sum.map(|sum| sum.map(|sum| (sum / ants.len() as f64).exp()));
        ants.order_by(|first, second| {
            let feasible_first = second.result.is_feasible.cmp(&first.result.is_feasible);
            feasible_first.then(second.fitness.total_cmp(&first.fitness))
        });
        ants.dedup_by(|first, second| first.result.roster == second.result.roster);

        self.note_best(ants[0]);
        let patience = EVAPORATIONS_BEFORE_RESTART / rho
            + instance.repair_count as f64 / REPAIRS_PER_EXTRA_ITERATION;
        if self.stagnation as f64 > patience {
            *trails = Trails::new(instance);
            self.restart_best = None;
            self.stagnation = 0;
            return true;
        }

        let best_infeasible = ants.iter().copied().find(|ant| !ant.result.is_feasible);
        let mut shares: Vec<(&ColonyAnt, f64)> = Vec::new();
        shares.extend(self.restart_best.iter().zip([RESTART_BEST_SHARE]));
        shares.extend(ants.iter().copied().zip(RANK_SHARES));
        shares.extend(best_infeasible.zip(Some(INFEASIBLE_SHARE)));
        let deposits: Vec<Deposit> = shares
            .into_iter()
            .map(|(ant, share)| Deposit {
                roster: &ant.result.roster,
                share,
            })
            .collect();
        trails.update(instance, &deposits, rho);
        false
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
