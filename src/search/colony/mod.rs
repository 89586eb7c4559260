//! The ant colony designed for this problem. Each ant builds a plan from the trails, improves it
//! by local search, and the best plans lay pheromone on their repairs and those repairs' times.

mod build;
mod descent;
mod gauge;
mod guide;
mod lineup;
mod moves;
mod prices;
mod route;
mod terrain;
mod trails;
mod trial;

use serde::{Deserialize, Serialize};

pub use terrain::Terrain;

use self::descent::Descent;
use self::prices::Prices;
use self::route::Route;
use self::trails::Trails;
use super::instance::{Instance, Order};
use super::pheromone::Rng;
use super::state::Walk;
use super::tuning::Tuning;
use crate::model::{Figures, Halt};

/// The share of each deposit that goes to the best plan since the last restart.
const LEADER_SHARE: f64 = 0.4;
/// The shares of the iteration's best distinct plans.
const RANK_SHARES: [f64; 3] = [0.25, 0.15, 0.1];
/// The share of its best infeasible plan, which may hold what the feasible ones lack.
const NEAR_MISS_SHARE: f64 = 0.1;

/// Rounds of local search under smooth prices.
const SMOOTH_ROUNDS: usize = 5;

/// What an ant learned beside its plan.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
pub struct Lesson {
    /// Higher is better. It tells plans apart even where reliability is zero or a limit is missed.
    merit: f64,
    prices: Prices,
    /// The true volume less the rough one.
    volume_bias: f64,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Colony {
    pub(super) trails: Trails,
    /// The best walk since the last restart.
    leader: Option<Walk>,
    /// Iterations since the leader changed.
    stale: u64,
    /// What time, money and volume have lately been worth.
    prices: Option<Prices>,
    /// A plan for the first ant to start from.
    hint: Option<Order>,
}

impl Colony {
    pub fn new(instance: &Instance, hint: Option<Order>) -> Self {
        Self { trails: Trails::new(instance), leader: None, stale: 0, prices: None, hint }
    }

    pub fn fits(&self, instance: &Instance) -> bool {
        let mut orders = self.leader.iter().map(|leader| &leader.order).chain(&self.hint);
        self.trails.fits(instance) && orders.all(|order| instance.accepts(order))
    }

    /// The walk of the ant with this number, or `None` if halted.
    pub(super) fn walk(
        &self,
        instance: &Instance,
        tuning: &Tuning,
        best: &Figures,
        ant: usize,
        rng: &mut Rng,
        halt: Halt,
    ) -> Option<Walk> {
        let prices = self.prices.unwrap_or(instance.terrain().first_prices).jittered(rng);
        let mut route = Route::new(instance);
        let leader = self.leader.as_ref();
        let order = match self.hint.as_ref().filter(|_| ant == 0) {
            Some(hint) => hint.clone(),
            None => build::order(&mut route, &self.trails, leader.map(|walk| &walk.order), &prices, tuning, rng, halt)?,
        };
        route.follow(order);
        // If no plan can meet the demand, the cheapest wins, so some ants look for that.
        let is_thrifty = ant % 4 == 3 && best.is_feasible() && best.reliability == 0.0;
        let bias = leader.map_or(0.0, |walk| walk.lesson.volume_bias);
        let mut descent = Descent::new(route, prices, bias, is_thrifty, rng, halt);
        if tuning.local_search {
            descent.improve(match self.prices {
                // Prices that are only a guess need longer to settle.
                None => 2 * SMOOTH_ROUNDS,
                // Half the ants stay nearer to the plan they built. They are the quicker, so they go last.
                Some(_) if 2 * ant >= tuning.ants => 0,
                Some(_) => SMOOTH_ROUNDS,
            })?;
        }
        descent.walk(best)
    }

    pub(super) fn learn(&mut self, instance: &Instance, mut walks: Vec<Walk>, tuning: &Tuning) {
        self.hint = None;
        if walks.is_empty() {
            return;
        }
        self.prices = Some(Prices::mean(walks.iter().map(|walk| walk.lesson.prices)));
        walks.sort_by(|a, b| b.is_feasible.cmp(&a.is_feasible).then(b.lesson.merit.total_cmp(&a.lesson.merit)));
        walks.dedup_by(|a, b| a.order == b.order);
        let rank = |walk: &Walk, margin: f64| (walk.is_feasible, walk.lesson.merit + margin);
        self.stale += 1;
        if self.leader.as_ref().is_none_or(|leader| rank(&walks[0], 0.0) > rank(leader, 1e-12)) {
            (self.leader, self.stale) = (Some(Walk { figures: None, ..walks[0].clone() }), 0);
        }
        if self.stale as f64 > patience(instance, tuning) {
            (self.trails, self.leader, self.stale) = (Trails::new(instance), None, 0);
            return;
        }
        let near_miss = walks.iter().find(|walk| !walk.is_feasible);
        let teachers = (self.leader.iter().zip([LEADER_SHARE]))
            .chain(walks.iter().zip(RANK_SHARES))
            .chain(near_miss.into_iter().zip([NEAR_MISS_SHARE]));
        let teachers: Vec<(&Order, f64)> = teachers.map(|(walk, share)| (&walk.order, share)).collect();
        self.trails.update(instance, &teachers, tuning.rho);
    }
}

/// Iterations without a new leader before the trails are wiped. Slow evaporation and large plants need longer.
fn patience(instance: &Instance, tuning: &Tuning) -> f64 {
    3.0 / tuning.rho + instance.terrain().repairs as f64 / 12.0
}
