//! Scenarios for tests, and an evaluator that shares nothing with the real one.

mod equipment;
mod varied;
mod work_lists;
mod years;

pub use equipment::{Kind, equip, joint_states};
pub use varied::{equipped, random_plan, timed_plans, varied};
pub use work_lists::Site;
pub use years::{Ticks, Year};

use proptest::test_runner::{Config, RngSeed};
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use serde_json::Value;

use super::feature::Feature;
use super::plant::Model;
use super::structure::{Allowance, Precision};
use crate::scenario::*;

/// The figures that follow from the units' timelines alone.
pub const OF_UNITS: [Figure; 5] = [
    Figure::Reliability,
    Figure::Availability,
    Figure::Shortfall,
    Figure::Volume,
    Figure::Cost,
];

/// Property tests are seeded, so a failure repeats.
pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(2021),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    }
}

pub fn example(name: &str) -> Scenario {
    Document::example(name).unwrap().scenario
}

/// A model that merges capacity levels as only a far larger plant would have to.
pub fn coarse(scenario: &Scenario, demand_levels: usize, capacity_levels: usize) -> Model {
    let mut model = Model::new(scenario.clone().into());
    model.precision = Precision {
        demand: Allowance::merged(demand_levels),
        capacity: Allowance::merged(capacity_levels),
    };
    model
}

/// A model that says that it has one more feature.
pub fn claiming(scenario: &Scenario, feature: Feature) -> Model {
    let mut model = Model::new(scenario.clone().into());
    model.features = model.features.with(&[feature]);
    model
}

/// The rows of a table of reference figures, each with its scenario.
pub fn reference(table: &str) -> Vec<(Scenario, Value)> {
    rows_of(include_str!("../../tests/data/reference.json"), table)
}

/// The same for the policies, objectives and demands of version 2.
pub fn reference_2(table: &str) -> Vec<(Scenario, Value)> {
    rows_of(include_str!("../../tests/data/reference-2.json"), table)
}

/// The same for money and jobs that recur.
pub fn reference_4(table: &str) -> Vec<(Scenario, Value)> {
    rows_of(include_str!("../../tests/data/reference-4.json"), table)
}

fn rows_of(json: &str, table: &str) -> Vec<(Scenario, Value)> {
    let all: Value = serde_json::from_str(json).unwrap();
    let read = |bytes: &[u8]| Document::from_bytes("case", bytes).unwrap().scenario;
    let with_scenario = |row: &Value| {
        let plain = match row["scenario"].as_str().unwrap().trim_end_matches(".ron") {
            "fyffe" => read(include_bytes!("../../tests/data/fyffe.ron")),
            "ten-parts" => read(include_bytes!("../../tests/data/ten-parts.ron")),
            name => example(name),
        };
        let mut mission = serde_json::to_value(&plain.mission).unwrap();
        for (name, value) in row["mission"].as_object().unwrap() {
            mission[name] = value.clone();
        }
        (
            Scenario {
                mission: serde_json::from_value(mission).unwrap(),
                ..plain
            },
            row.clone(),
        )
    };
    all[table]
        .as_array()
        .unwrap()
        .iter()
        .map(with_scenario)
        .collect()
}

/// Subsystems in series, each given as its units.
pub fn plant(mission: Mission, subsystems: Vec<Vec<Unit>>) -> Scenario {
    let named = |(index, units)| Subsystem::of_units(format!("S{index}"), units);
    let mut scenario = Scenario::new(
        "Test".into(),
        mission,
        subsystems.into_iter().enumerate().map(named).collect(),
    );
    for (index, unit) in scenario.units_mut().enumerate() {
        unit.name = format!("U{index}");
    }
    scenario
}

/// A unit as new that drops one state at a time; `rates[0]` is that of failing from state 1.
pub fn chain(capacity: &[f64], rates: &[f64]) -> Unit {
    let drop = |(to, &rate)| Degradation::at_rate(to + 1, to, rate);
    Unit {
        state: rates.len(),
        capacity: capacity.to_vec(),
        degradation: rates.iter().enumerate().map(drop).collect(),
        ..Unit::default()
    }
}

/// A unit whose capacities are multiples of 1 / `parts`.
fn random_unit(rng: &mut Xoshiro256PlusPlus, parts: f64) -> Unit {
    let states = *[2, 3, 3, 4, 6].choose(rng).unwrap();
    let mut pick = |values: &[f64]| *values.choose(rng).unwrap();
    let mut size = pick(&[0.0, 0.0, 0.0, 1.0]);
    let mut unit = Unit {
        state: (pick(&[0.0, 0.3, 0.4, 0.6, 0.99]) * states as f64) as usize,
        ..Unit::default()
    };
    for from in 0..states {
        unit.capacity.push(size / parts);
        unit.running_cost.push(pick(&[0.0, 1.0, 2.5, 4.0]));
        size += pick(&[0.0, 1.0, 2.0, 3.0, 7.0]);
        for to in 0..from {
            unit.degradation.push(Degradation {
                from,
                to,
                rate: Some(pick(&[0.0, 0.02, 0.1, 0.1, 0.35])),
                cost: pick(&[0.0, 3.0]),
                ..Degradation::default()
            });
        }
        for to in from + 1..states.min(from + 3) {
            unit.repairs.push(Repair {
                name: None,
                from,
                to,
                cost: pick(&[0.0, 2.0, 5.0, 9.0]),
                time: pick(&[0.0, 0.1, 0.2, 0.7, 1.1, 1.9, 4.0]),
                age_factor: 0.0,
                ..Repair::default()
            });
        }
    }
    unit
}

/// A small plant with the awkward cases mixed in: zero rates, times and costs, dead subsystems,
/// capacities that no decimal holds, and limits that bind or cannot be met.
pub fn random(seed: u64, most_units: usize) -> Scenario {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let parts = *[10.0, 10.0, 9.0, 7.0, 3.0 * std::f64::consts::PI]
        .choose(rng)
        .unwrap();
    let mut subsystems: Vec<Vec<Unit>> =
        vec![Vec::new(); rng.random_range(1..=most_units.div_ceil(2))];
    for index in 0..rng.random_range(most_units.div_ceil(2)..=most_units) {
        let count = subsystems.len();
        subsystems[index % count].push(random_unit(rng, parts));
    }
    let mut pick = |values: &[f64]| *values.choose(rng).unwrap();
    let mut scenario = plant(
        Mission::new(
            pick(&[0.3, 2.0, 3.0, 3.0]),
            pick(&[0.0, 1.0, 3.0, 3.0, 5.0, 8.0]) / parts,
        ),
        subsystems,
    );
    let unrepaired = Model::new(scenario.clone().into()).evaluate(&Plan::default());
    scenario.mission.crews = Some(pick(&[1.0, 1.0, 2.0, 3.0]) as usize);
    scenario.mission.budget =
        Some((unrepaired.cost() + pick(&[-99.0, -3.0, 3.0, 8.0, 15.0])).ceil())
            .filter(|budget| *budget >= 0.0);
    scenario.mission.min_volume = (unrepaired.volume * pick(&[0.0, 0.55, 0.85, 1.05, 1.45])
        + pick(&[0.0, 0.0, 0.107]))
    .max(0.0);
    scenario.validate("random").unwrap();
    scenario
}

/// A plant of many worn units, with `sizes` of them in each subsystem, and time for only a few
/// repairs, so that [`timely_plans`] can still list its plans.
pub fn crowded(seed: u64, sizes: &[usize], crews: usize) -> Scenario {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let duration = if crews == 1 { 2.0 } else { 1.1 };
    let mut unit = |count: usize| {
        let size = rng.random_range(2..=5) as f64 / 3.0 / count as f64;
        let mut unit = chain(
            &[0.0, size, 2.0 * size],
            &[rng.random_range(0.02..0.4), rng.random_range(0.02..0.4)],
        );
        unit.state = rng.random_range(0..2);
        unit.running_cost = vec![0.0, rng.random_range(0.0..2.0), rng.random_range(0.0..3.0)];
        for to in unit.state + 1..3 {
            let cost = rng.random_range(1.0..9.0);
            unit.repairs.push(Repair {
                name: None,
                from: unit.state,
                to,
                cost,
                time: rng.random_range(0.45..1.1),
                age_factor: 0.0,
                ..Repair::default()
            });
        }
        unit
    };
    let subsystems = sizes
        .iter()
        .map(|count| (0..*count).map(|_| unit(*count)).collect())
        .collect();
    let mut scenario = plant(
        Mission {
            crews: Some(crews),
            ..Mission::new(duration, 1.0 / 3.0)
        },
        subsystems,
    );
    let unrepaired = Model::new(scenario.clone().into()).evaluate(&Plan::default());
    scenario.mission.budget = Some(unrepaired.cost() + rng.random_range(6.0..25.0));
    scenario.mission.min_volume = unrepaired.volume * [0.0, 0.9, 1.0, 1.1].choose(rng).unwrap();
    scenario
}

/// Every plan whose crews end within the mission.
pub fn timely_plans(scenario: &Scenario) -> Vec<Plan> {
    if scenario.mission.policy == Policy::Online {
        return timed_plans(scenario);
    }
    plans_within(scenario, scenario.mission.deadline() + 1e-9)
}

/// Every plan, whether or not it fits the mission. Crews are alike, so they are filled in order.
pub fn all_plans(scenario: &Scenario) -> Vec<Plan> {
    plans_within(scenario, f64::INFINITY)
}

fn plans_within(scenario: &Scenario, deadline: f64) -> Vec<Plan> {
    let units: Vec<&Unit> = scenario.units().collect();
    let mut plans = vec![Plan {
        crews: vec![Vec::new(); scenario.mission.crews.unwrap()],
    }];
    for (unit, offers) in scenario.units().map(Unit::offers).enumerate() {
        for plan in plans.clone() {
            let busy = plan.crews.iter().filter(|jobs| !jobs.is_empty()).count();
            for (crew, jobs) in plan.crews.iter().enumerate().take(busy + 1) {
                let load: f64 = jobs
                    .iter()
                    .map(|job| {
                        units[job.id.unit().unwrap().index()]
                            .offer(job.to, job.named)
                            .unwrap()
                            .time
                    })
                    .sum();
                for offer in offers.iter().filter(|offer| load + offer.time <= deadline) {
                    for place in 0..=jobs.len() {
                        let mut extended = plan.clone();
                        extended.crews[crew].insert(place, Job::of(UnitId::new(unit), *offer));
                        plans.push(extended);
                    }
                }
            }
        }
    }
    plans
}

/// A unit's state probabilities by the Taylor series of the forward equations.
fn taylor_probabilities(unit: &Unit, start: usize, age: f64) -> Vec<f64> {
    let mut term = vec![0.0; unit.capacity.len()];
    term[start] = 1.0;
    let mut sum = term.clone();
    for order in 1..45 {
        let mut next = vec![0.0; term.len()];
        for drop in &unit.degradation {
            let flow = term[drop.from] * drop.rate.unwrap() * age / f64::from(order);
            next[drop.to] += flow;
            next[drop.from] -= flow;
        }
        for (sum, term) in sum.iter_mut().zip(&next) {
            *sum += term;
        }
        term = next;
    }
    sum
}

fn simpson(from: f64, to: f64, value: impl Fn(f64) -> f64) -> f64 {
    const STEPS: usize = 400;
    let weight = |step: usize| {
        if step.is_multiple_of(STEPS) {
            1.0
        } else {
            2.0 + 2.0 * (step % 2) as f64
        }
    };
    let width = (to - from) / STEPS as f64;
    (0..=STEPS)
        .map(|step| weight(step) * value(from + step as f64 * width))
        .sum::<f64>()
        * width
        / 3.0
}

/// Reliability, cost and volume by listing the plant's joint states. Repair times must be in
/// tenths, and no sum of capacities may fall just short of the demand.
pub fn brute_force(scenario: &Scenario, plan: &Plan) -> [f64; 3] {
    let units: Vec<&Unit> = scenario.units().collect();
    let duration = scenario.mission.duration;
    let mut starts: Vec<(usize, f64)> = units.iter().map(|unit| (unit.state, 0.0)).collect();
    let mut cost = 0.0;
    for jobs in &plan.crews {
        let mut tenths = 0.0;
        for job in jobs {
            let repair = units[job.id.unit().unwrap().index()]
                .offer(job.to, job.named)
                .unwrap();
            tenths += (repair.time * 10.0).round();
            cost += repair.cost;
            starts[job.id.unit().unwrap().index()] = (job.to, tenths / 10.0);
        }
    }
    let expected = |time: f64, connected_by: f64, value: &dyn Fn(f64) -> f64| {
        let mut joint = vec![(1.0, f64::INFINITY, 0.0)];
        let mut index = 0;
        for subsystem in &scenario.subsystems {
            for unit in &subsystem.units {
                let (start, since) = starts[index];
                index += 1;
                if since <= connected_by {
                    let probabilities = taylor_probabilities(unit, start, time - since);
                    let split = |(p, least, sum): (f64, f64, f64)| {
                        (0..=start).map(move |state| (p, least, sum, state))
                    };
                    joint = joint
                        .into_iter()
                        .flat_map(split)
                        .map(|(p, least, sum, s)| {
                            (p * probabilities[s], least, sum + unit.capacity[s])
                        })
                        .collect();
                }
            }
            for (_, least, sum) in &mut joint {
                *least = least.min(*sum);
                *sum = 0.0;
            }
        }
        joint
            .iter()
            .map(|(p, least, _)| p * value(*least))
            .sum::<f64>()
    };
    for (unit, &(start, since)) in units
        .iter()
        .zip(&starts)
        .filter(|(_, (_, since))| *since < duration)
    {
        let reward = |state| {
            unit.running_cost[state]
                + unit
                    .degradation
                    .iter()
                    .filter(|d| d.from == state)
                    .map(|d| d.rate.unwrap() * d.cost)
                    .sum::<f64>()
        };
        cost += simpson(0.0, duration - since, |age| {
            taylor_probabilities(unit, start, age)
                .iter()
                .enumerate()
                .map(|(s, p)| p * reward(s))
                .sum()
        });
    }
    let mut breaks: Vec<f64> = starts
        .iter()
        .map(|(_, since)| since.min(duration))
        .chain([0.0, duration])
        .collect();
    breaks.sort_by(f64::total_cmp);
    breaks.dedup();
    let volume = breaks
        .windows(2)
        .map(|pair| {
            simpson(pair[0], pair[1], |time| {
                expected(time, pair[0], &|capacity| capacity)
            })
        })
        .sum();
    [
        expected(duration, duration, &|capacity| {
            f64::from(capacity > scenario.mission.demand - 0.01)
        }),
        cost,
        volume,
    ]
}
