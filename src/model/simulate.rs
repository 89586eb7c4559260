//! A Monte Carlo check of a plan. It plays missions event by event from the scenario itself,
//! and shares no mathematics with the evaluator, only its tolerance.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use super::{Halt, meets_demand, within};
use crate::scenario::{Plan, Scenario, Unit};

/// Missions for each random stream, so that the result does not depend on the threads.
const BATCH: u64 = 1024;
/// The normal quantile of a 95 % interval.
const Z: f64 = 1.959_963_984_540_054;

/// An estimate with its 95 % confidence interval.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Estimate {
    pub value: f64,
    pub interval: [f64; 2],
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Spread {
    pub mean: Estimate,
    /// The 5th, 50th and 95th.
    pub percentiles: [f64; 3],
    /// The chance of keeping the mission's limit.
    pub kept: Estimate,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Simulation {
    pub missions: u64,
    pub seed: u64,
    pub reliability: Estimate,
    pub cost: Spread,
    pub volume: Spread,
}

struct Member<'a> {
    unit: &'a Unit,
    subsystem: usize,
    connects: f64,
    state: usize,
    /// The rate of leaving each state.
    exits: Vec<f64>,
}

/// A change in one subsystem's capacity.
struct Event {
    time: f64,
    subsystem: usize,
    change: f64,
}

struct Played {
    meets_demand: bool,
    cost: f64,
    volume: f64,
}

/// Plays at least one mission, or returns `None` if halted.
pub fn simulate(scenario: &Scenario, plan: &Plan, missions: u64, seed: u64, halt: Halt) -> Option<Simulation> {
    let (members, repair_cost) = members(scenario, plan);
    let mut seeds = Xoshiro256PlusPlus::seed_from_u64(seed);
    let batches: Vec<(u64, u64)> =
        (0..missions).step_by(BATCH as usize).map(|done| (BATCH.min(missions - done), seeds.random())).collect();
    let play_batch = |(count, seed): (u64, u64)| {
        let (mut rng, mut events) = (Xoshiro256PlusPlus::seed_from_u64(seed), Vec::new());
        let mut tree = Vec::new();
        let mut next = || play(scenario, &members, &mut rng, &mut events, &mut tree);
        (0..count).map(|_| (!halt()).then(&mut next)).collect::<Option<Vec<Played>>>()
    };
    let played: Vec<Vec<Played>> = batches.into_par_iter().map(play_batch).collect::<Option<_>>()?;
    let all = || played.iter().flatten();
    let mission = &scenario.mission;
    let budget = mission.budget.unwrap_or(f64::INFINITY);
    Some(Simulation {
        missions,
        seed,
        reliability: share(all().filter(|one| one.meets_demand).count(), missions as usize),
        cost: spread(all().map(|one| one.cost + repair_cost).collect(), |cost| within(cost, budget)),
        volume: spread(all().map(|one| one.volume).collect(), |volume| within(mission.min_volume, volume)),
    })
}

fn members<'a>(scenario: &'a Scenario, plan: &Plan) -> (Vec<Member<'a>>, f64) {
    let mut members = Vec::new();
    for (subsystem, group) in scenario.subsystems.iter().enumerate() {
        for unit in &group.units {
            let exit = |state| unit.degradation.iter().filter(|d| d.from == state).fold(0.0, |sum, d| sum + d.rate);
            let exits = (0..unit.capacity.len()).map(exit).collect();
            members.push(Member { unit, subsystem, connects: 0.0, state: unit.state, exits });
        }
    }
    let mut repair_cost = 0.0;
    for jobs in &plan.crews {
        let mut clock = 0.0;
        for job in jobs {
            let member = &mut members[job.unit];
            if let Some(repair) = member.unit.offer(job.to) {
                clock += repair.time;
                repair_cost += repair.cost;
                (member.connects, member.state) = (clock, job.to);
            }
        }
    }
    (members, repair_cost)
}

fn play(
    scenario: &Scenario,
    members: &[Member],
    rng: &mut Xoshiro256PlusPlus,
    events: &mut Vec<Event>,
    tree: &mut Vec<f64>,
) -> Played {
    let (duration, count) = (scenario.mission.duration, scenario.subsystems.len());
    events.clear();
    // The running sums below carry the rounding of every unit that has failed, so the end is summed afresh.
    tree.clear();
    tree.resize(count, 0.0);
    let mut cost = 0.0;
    for member in members.iter().filter(|member| within(member.connects, duration)) {
        let life = live(member, duration, rng, events);
        cost += life.cost;
        tree[member.subsystem] += life.final_capacity;
    }
    let capacity = tree.iter().copied().fold(f64::INFINITY, f64::min);
    events.sort_by(|a, b| a.time.total_cmp(&b.time));

    // A tournament tree: leaves are subsystems, and its root at 1 is the least of them.
    tree.clear();
    tree.resize(2 * count, 0.0);
    let (mut volume, mut clock) = (0.0, 0.0);
    for event in events.iter() {
        volume += tree[1].max(0.0) * (event.time - clock);
        clock = event.time;
        let mut node = count + event.subsystem;
        tree[node] += event.change;
        while node > 1 {
            node /= 2;
            tree[node] = tree[2 * node].min(tree[2 * node + 1]);
        }
    }
    Played {
        meets_demand: meets_demand(capacity, scenario.mission.demand),
        volume: volume + capacity * (duration - clock),
        cost,
    }
}

struct Life {
    cost: f64,
    final_capacity: f64,
}

/// Plays one unit from its connection to the end.
fn live(member: &Member, duration: f64, rng: &mut Xoshiro256PlusPlus, events: &mut Vec<Event>) -> Life {
    let (unit, subsystem) = (member.unit, member.subsystem);
    let (mut time, mut state, mut cost) = (member.connects.min(duration), member.state, 0.0);
    events.push(Event { time, subsystem, change: unit.capacity[state] });
    loop {
        let exit = member.exits[state];
        let stay = if exit > 0.0 { -(1.0 - rng.random::<f64>()).ln() / exit } else { f64::INFINITY };
        cost += unit.running_cost.get(state).unwrap_or(&0.0) * stay.min(duration - time);
        time += stay;
        if time >= duration {
            return Life { cost, final_capacity: unit.capacity[state] };
        }
        let mut draw = rng.random::<f64>() * exit;
        let drawn = unit.degradation.iter().filter(|drop| drop.from == state).find(|drop| {
            draw -= drop.rate;
            draw < 0.0
        });
        if let Some(drop) = drawn {
            events.push(Event { time, subsystem, change: unit.capacity[drop.to] - unit.capacity[state] });
            (state, cost) = (drop.to, cost + drop.cost);
        }
    }
}

/// A proportion with Wilson's interval, which stays sound near 0 and 1.
fn share(hits: usize, trials: usize) -> Estimate {
    let (n, value) = (trials as f64, hits as f64 / trials as f64);
    let centre = (value + Z * Z / (2.0 * n)) / (1.0 + Z * Z / n);
    let half = Z * (value * (1.0 - value) / n + Z * Z / (4.0 * n * n)).sqrt() / (1.0 + Z * Z / n);
    Estimate { value, interval: [(centre - half).clamp(0.0, value), (centre + half).clamp(value, 1.0)] }
}

fn spread(mut values: Vec<f64>, keeps_limit: impl Fn(f64) -> bool) -> Spread {
    let n = values.len() as f64;
    let mean = values.iter().sum::<f64>() / n;
    let variance = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (n - 1.0).max(1.0);
    let half = Z * (variance / n).sqrt();
    Spread {
        mean: Estimate { value: mean, interval: [mean - half, mean + half] },
        kept: share(values.iter().filter(|value| keeps_limit(**value)).count(), values.len()),
        percentiles: [0.05, 0.5, 0.95].map(|share: f64| {
            let rank = ((share * n).ceil() as usize).max(1) - 1;
            *values.select_nth_unstable_by(rank, f64::total_cmp).1
        }),
    }
}
