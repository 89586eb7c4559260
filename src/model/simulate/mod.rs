//! A Monte Carlo check of a plan.
//!
//! It plays missions event by event. With the evaluator it shares what the plan means (the
//! schedule, the block diagram and the tolerance), and none of the mathematics.

mod capacity_tree;
mod dispatch;
mod finish;
mod mission;
mod setup;
mod statistics;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

pub use finish::{Finish, JobFinish, P80};
pub use statistics::{Estimate, NORMAL_QUANTILE, Spread};

use self::dispatch::{Dispatch, Worked};
use self::finish::Tally;
use self::mission::{Outcome, Player};
use self::setup::Setup;
use super::plant::Model;
use super::schedule::ScheduledJob;
use super::wear::WearLaw;
use crate::scenario::{Figure, Plan, Policy, Scenario, Unit};
use crate::support::halt::{Halt, Halted, poll};
use crate::support::refusal::Problem;

/// Missions for each random stream, so that the result does not depend on the threads.
const BATCH_SIZE: u64 = 1024;
/// The events of one mission are held in memory, and this many cycles take about 100 MiB.
const MOST_CYCLES: f64 = 1e6;

#[derive(Debug, Clone, PartialEq)]
pub struct Simulation {
    pub missions: u64,
    pub seed: u64,
    pub reliability: Estimate,
    pub availability: Spread,
    pub shortfall: Spread,
    pub cost: Spread,
    pub total_cost: Spread,
    pub volume: Spread,
    pub finish: Finish,
}

struct Batch {
    /// The missions before it, and its own.
    played: u64,
    missions: u64,
    seed: u64,
}

impl Batch {
    fn all(missions: u64, seed: u64) -> Vec<Self> {
        let mut seeds = Xoshiro256PlusPlus::seed_from_u64(seed);
        let batch = |played: u64| Self {
            played,
            missions: BATCH_SIZE.min(missions - played),
            seed: seeds.random(),
        };
        (0..missions)
            .step_by(BATCH_SIZE as usize)
            .map(batch)
            .collect()
    }

    /// Works the schedule once for each mission. The times have a random stream of their own, so they are the
    /// same whether or not the plant is played too.
    fn work(
        &self,
        dispatch: &Dispatch,
        jobs: usize,
        halt: Halt,
        each: &mut dyn FnMut(&Worked),
    ) -> Result<Tally, Halted> {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(!self.seed);
        let mut tally = Tally::new(jobs, self.played);
        let mut worked = Worked::default();
        let varies = dispatch.varies();
        for mission in 0..self.missions {
            poll(halt)?;
            if varies || mission == 0 {
                dispatch.work(&mut rng, &mut worked);
            }
            tally.add(&worked);
            each(&worked);
        }
        Ok(tally)
    }
}

/// Works a schedule once or more, and leaves the plant aside.
pub fn finish(
    model: &Model,
    schedule: &[ScheduledJob],
    missions: u64,
    seed: u64,
    halt: Halt,
) -> Result<Finish, Halted> {
    let dispatch = Dispatch::new(model, schedule);
    let batches = Batch::all(missions, seed).into_par_iter();
    let tallies = batches.map(|batch| batch.work(&dispatch, schedule.len(), halt, &mut |_| ()));
    Ok(Finish::of(
        &tallies.collect::<Result<Vec<Tally>, Halted>>()?,
    ))
}

/// Plays one mission or more.
pub fn simulate(
    model: &Model,
    plan: &Plan,
    missions: u64,
    seed: u64,
    halt: Halt,
) -> Result<Simulation, Halted> {
    let schedule = model.schedule(plan);
    let setup = Setup::new(model, &schedule);
    let dispatch = Dispatch::new(model, &schedule);
    // A shutdown that runs late delays the mission, and does not shorten it.
    let service_varies = dispatch.varies() && model.policy != Policy::Shutdown;
    let play_batch = |batch: Batch| {
        let mut player = Player::new(&setup, batch.seed);
        let mut outcomes: Vec<Outcome> = Vec::with_capacity(batch.missions as usize);
        let tally = batch.work(&dispatch, schedule.len(), halt, &mut |worked| {
            let own = service_varies.then(|| setup.service(model, &schedule, &worked.slots));
            outcomes.push(player.play(own.as_ref().unwrap_or(&setup.as_planned)));
        })?;
        Ok((outcomes, tally))
    };
    let batches = Batch::all(missions, seed).into_par_iter().map(play_batch);
    let played: Vec<(Vec<Outcome>, Tally)> = batches.collect::<Result<_, Halted>>()?;
    let (by_batch, tallies): (Vec<Vec<Outcome>>, Vec<Tally>) = played.into_iter().unzip();

    let outcomes = by_batch.iter().flatten();
    let successes = outcomes
        .clone()
        .filter(|outcome| outcome.meets_final_demand);
    let left_cost = model
        .left_out(&schedule)
        .fold(0.0, |sum, (_, cost)| sum + cost);
    let spread = |figure: Figure, value: &dyn Fn(&Outcome) -> f64| {
        Spread::of(outcomes.clone().map(value), |value| {
            model.constraints.allows(figure, value)
        })
    };
    Ok(Simulation {
        missions,
        seed,
        reliability: Estimate::of_proportion(successes.count(), missions as usize),
        availability: spread(Figure::Availability, &|outcome| outcome.availability),
        shortfall: spread(Figure::Shortfall, &|outcome| outcome.shortfall),
        cost: spread(Figure::Cost, &|outcome| outcome.cost),
        total_cost: spread(Figure::TotalCost, &|outcome| {
            outcome.cost + model.objective.lost_production(outcome.shortfall) + left_cost
        }),
        volume: spread(Figure::Volume, &|outcome| outcome.volume),
        finish: Finish::of(&tallies),
    })
}

/// About how many draws one mission takes.
pub fn draws_per_mission(model: &Model) -> u64 {
    let steady = model
        .scenario
        .units()
        .filter(|unit| unit.is_steady())
        .count();
    let of_demand = (steady + 1) * model.demand.stretches.len() - 1;
    (model.equipment.units.len() + model.scenario.tasks.len() + of_demand) as u64
        + cycles_per_mission(&model.scenario) as u64
}

/// Why a scenario's missions cannot be played, if that is so.
pub fn obstacle_to_simulation(scenario: &Scenario) -> Option<Problem> {
    let cause = format!(
        "its units could recover more than {MOST_CYCLES:e} times in a mission, so none is played"
    );
    let remedy = "describe units that fail and recover so often as `steady`";
    (cycles_per_mission(scenario) > MOST_CYCLES).then(|| Problem::new("simulation", cause, remedy))
}

/// A bound on the expected recoveries in one mission, each of which needs a drop before it.
fn cycles_per_mission(scenario: &Scenario) -> f64 {
    let horizon = scenario.mission.duration;
    let cycles = |unit: &Unit| {
        let recovery_rate: f64 = unit.recovery.iter().map(|rise| rise.rate).sum();
        let drops_alone = Unit {
            recovery: Vec::new(),
            ..unit.clone()
        };
        horizon * recovery_rate.min(WearLaw::of(unit).fastest_rate(&drops_alone, horizon))
    };
    let recovering = scenario.units().filter(|unit| !unit.recovery.is_empty());
    recovering.map(cycles).sum()
}
