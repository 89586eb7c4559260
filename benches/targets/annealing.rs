//! A baseline that shares nothing with the searches: plain simulated annealing on the library's evaluator.
//!
//! A plan is a list of repairs for one crew. A move adds, drops, replaces or moves one. The energy is the
//! logarithm of the risk plus the relative misses of the limits, and the temperature falls geometrically.

use std::time::Instant;

use antmend::{Evaluation, Plant};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::harness::Sandbox;

const FIRST_TEMPERATURE: f64 = 0.05;
const LAST_TEMPERATURE: f64 = 0.001;
/// Missing a limit by a hundredth weighs as much as a tenth more risk.
const PENALTY: f64 = 10.0;

/// A unit and a target state.
type Repair = (String, usize);

fn repairs(sandbox: &Sandbox, name: &str) -> Vec<Repair> {
    let table = sandbox.run(&format!("export {name}")).stdout;
    let mut rows = table
        .lines()
        .map(|line| line.split(',').collect::<Vec<_>>());
    let header = rows.next().unwrap();
    let mut repairs = Vec::new();
    for row in rows {
        for (title, cell) in header.iter().zip(&row) {
            let target = title.strip_prefix(&format!("repair_time_{}_", row[2]));
            repairs.extend(
                target
                    .filter(|_| !cell.is_empty())
                    .map(|to| (row[1].to_owned(), to.parse().unwrap())),
            );
        }
    }
    repairs
}

/// The best reliability of a feasible plan that it meets in some seconds, or 0.
pub fn anneal(sandbox: &Sandbox, name: &str, seconds: f64, seed: u64) -> f64 {
    let plant = Plant::open(name).unwrap();
    let text = std::fs::read_to_string(format!(
        "{}/scenarios/{name}.ron",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap();
    let field = |key: &str| -> f64 {
        let (_, rest) = text.split_once(key).unwrap();
        rest.split([',', ')']).next().unwrap().parse().unwrap()
    };
    let [duration, budget, min_volume] = ["duration: ", "budget: ", "min_volume: "].map(field);
    let energy = |plan: &Evaluation| {
        let misses = [
            plan.makespan / duration,
            plan.cost / budget,
            min_volume / plan.volume.max(1.0),
        ];
        let risk = -plan.reliability.max(1e-300).ln();
        risk.ln()
            + PENALTY
                * misses
                    .iter()
                    .map(|share| (share - 1.0).max(0.0))
                    .sum::<f64>()
    };
    let repairs = repairs(sandbox, name);
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut plan: Vec<&Repair> = Vec::new();
    let mut present = f64::INFINITY;
    let mut best: f64 = 0.0;
    let started = Instant::now();
    while started.elapsed().as_secs_f64() < seconds {
        let mut trial = plan.clone();
        let kind = if trial.is_empty() {
            0
        } else {
            rng.random_range(0..4)
        };
        let mut entrant = &repairs[rng.random_range(0..repairs.len())];
        if kind > 0 {
            let removed = trial.remove(rng.random_range(0..trial.len()));
            entrant = if kind == 3 { removed } else { entrant };
        }
        if kind != 1 {
            trial.retain(|repair| repair.0 != entrant.0);
            trial.insert(rng.random_range(0..=trial.len()), entrant);
        }
        let text: Vec<String> = trial
            .iter()
            .map(|(unit, to)| format!("{unit}:{to}"))
            .collect();
        let evaluation = plant.evaluate(&text.join(",")).unwrap();
        if evaluation.feasible {
            best = best.max(evaluation.reliability);
        }
        let progress = started.elapsed().as_secs_f64() / seconds;
        let temperature = FIRST_TEMPERATURE * (LAST_TEMPERATURE / FIRST_TEMPERATURE).powf(progress);
        if energy(&evaluation) < present - temperature * rng.random::<f64>().ln() {
            present = energy(&evaluation);
            plan = trial;
        }
    }
    best
}
