//! A Monte Carlo check of a plan.
//!
//! It plays missions event by event. With the evaluator it shares what the plan means (the
//! schedule, the block diagram and the tolerance), and none of the mathematics.

mod capacity_tree;
mod mission;
mod statistics;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

pub use statistics::{Estimate, Spread};

use self::mission::{Outcome, Player, Setup};
use super::plant::Model;
use super::tolerance::meets_demand;
use crate::scenario::Plan;
use crate::support::halt::{Halt, Halted, poll};

/// Missions for each random stream, so that the result does not depend on the threads.
const BATCH_SIZE: u64 = 1024;

#[derive(Debug, Clone, PartialEq)]
pub struct Simulation {
    pub missions: u64,
    pub seed: u64,
    pub reliability: Estimate,
    pub cost: Spread,
    pub volume: Spread,
}

struct Batch {
    missions: u64,
    seed: u64,
}

/// Plays one mission or more.
pub fn simulate(
    model: &Model,
    plan: &Plan,
    missions: u64,
    seed: u64,
    halt: Halt,
) -> Result<Simulation, Halted> {
    let setup = Setup::new(model, plan);
    let mut seeds = Xoshiro256PlusPlus::seed_from_u64(seed);
    let batches: Vec<Batch> = (0..missions)
        .step_by(BATCH_SIZE as usize)
        .map(|played| Batch {
            missions: BATCH_SIZE.min(missions - played),
            seed: seeds.random(),
        })
        .collect();
    let play_batch = |batch: Batch| {
        let mut player = Player::new(&setup, batch.seed);
        let mut outcomes: Vec<Outcome> = Vec::with_capacity(batch.missions as usize);
        for _ in 0..batch.missions {
            poll(halt)?;
            outcomes.push(player.play());
        }
        Ok(outcomes)
    };
    let by_batch: Vec<Vec<Outcome>> = batches
        .into_par_iter()
        .map(play_batch)
        .collect::<Result<_, Halted>>()?;

    let outcomes = by_batch.iter().flatten();
    let demand = model.scenario.mission.demand;
    let successes = outcomes
        .clone()
        .filter(|outcome| meets_demand(outcome.final_capacity, demand));
    let constraints = &model.constraints;
    Ok(Simulation {
        missions,
        seed,
        reliability: Estimate::of_proportion(successes.count(), missions as usize),
        cost: Spread::of(outcomes.clone().map(|outcome| outcome.cost), |cost| {
            constraints.allows_cost(cost)
        }),
        volume: Spread::of(outcomes.map(|outcome| outcome.volume), |volume| {
            constraints.allows_volume(volume)
        }),
    })
}
