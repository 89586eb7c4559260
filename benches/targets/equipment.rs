//! Ageing, trains, a reserve and `fit`, on one thread where a search is timed.

use std::fmt::Write;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde_json::Value;

use crate::harness::Sandbox;
use crate::measure::{over_seeds, quantile, table, timed, with_memory};

const PLANT_300: &str = include_str!("../../scenarios/plant-300.ron");
const BEST_KNOWN_AT_THE_STATION: f64 = 0.944_466_077;
const ONLINE: &str = "--policy online --objective availability --min-volume 0";

/// plant-300 with each rate as the Weibull life of that mean, roughly, and a shape from 0.7 to 3.1.
fn ageing(age_factor: f64) -> String {
    let mut parts = PLANT_300.split("rate: ");
    let mut text = parts.next().unwrap().to_owned();
    for (index, part) in parts.enumerate() {
        let (rate, rest) = part.split_at(part.find([',', ')']).unwrap());
        let shape = [0.7, 1.3, 1.8, 2.4, 3.1][index % 5];
        let scale = 1.0 / rate.parse::<f64>().unwrap();
        write!(text, "shape: {shape}, scale: {scale:.1}{rest}").unwrap();
    }
    text.replace("capacity:", "age: 20, capacity:")
        .replace(", time: ", &format!(", age_factor: {age_factor}, time: "))
        .replace(&format!("age_factor: {age_factor}, time: \""), "time: \"")
}

fn with_reserve() -> String {
    let reserve = r#"reserve: (demand: 10, subsystems: [(name: "R", units: [(name: "R1", state: 1,
        capacity: [0, 25, 40], degradation: [(from: 2, to: 1, rate: 0.01), (from: 1, to: 0, rate: 0.01)],
        repairs: [(from: 1, to: 2, cost: 30, time: 1)])])]), subsystems:"#;
    PLANT_300.replacen("subsystems:", reserve, 1)
}

/// 20,000 units of five states, each inspected five times at random.
fn history() -> String {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    let mut text = "unit,time,state\n".to_owned();
    for unit in 0..20_000 {
        let mut state = 4;
        let mut time = 0.0;
        for _ in 0..5 {
            writeln!(text, "U{unit},{time:.5},{state}").unwrap();
            let mut left = rng.random_range(0.2..4.0);
            time += left;
            while state > 0 {
                left += rng.random::<f64>().ln() / [0.3, 0.5, 0.4, 0.4][state - 1];
                if left < 0.0 {
                    break;
                }
                state -= 1;
            }
        }
    }
    text
}

pub fn run(sandbox: &Sandbox) {
    sandbox.write("weibull.ron", ageing(0.0));
    sandbox.write("imperfect.ron", ageing(0.5));
    sandbox.write("reserve.ron", with_reserve());
    sandbox.write("history.csv", history());
    table("Equipment", &["What", "Measured"]);

    let runs = over_seeds(sandbox, "solve station --threads 1 --time-limit 2");
    let availability = |result: &Value| result["availability"].as_f64().unwrap();
    let feasible = runs.iter().filter(|(result, _)| result["feasible"] == true);
    let values: Vec<f64> = feasible.map(|(result, _)| availability(result)).collect();
    println!(
        "| station in 2 s | the best known for {} seeds; worst {:.6} |",
        values
            .iter()
            .filter(|value| **value >= BEST_KNOWN_AT_THE_STATION)
            .count(),
        quantile(values, 0.0)
    );

    let median =
        |arguments: &str| quantile((0..5).map(|_| timed(|| sandbox.json(arguments)).1), 0.5);
    for flag in ["", " --jumps"] {
        println!(
            "| `fit{flag}`, 100,000 inspections | {:.2} s |",
            median(&format!("fit history.csv{flag}"))
        );
    }
    println!(
        "| plant-300 with Weibull drops, `check` | {:.2} s |",
        median("check weibull.ron")
    );

    // The plants differ, so their searches do too. Each has the same iterations, start included.
    for (what, file, flags) in [
        ("Weibull drops", "weibull.ron", "--iterations 8"),
        (
            "Weibull drops and no `min_volume`",
            "weibull.ron",
            "--iterations 8 --min-volume 0",
        ),
        (
            "Weibull drops, `online`",
            "weibull.ron",
            &format!("--iterations 3 {ONLINE}"),
        ),
        (
            "The same with repairs that keep half the age",
            "imperfect.ron",
            &format!("--iterations 3 {ONLINE}"),
        ),
        (
            "A reserve, `online`",
            "reserve.ron",
            &format!("--iterations 3 {ONLINE}"),
        ),
    ] {
        let solve = |file: &str, seed: u32| {
            let (output, seconds, memory) = with_memory(
                sandbox,
                &format!("solve {file} {flags} --threads 1 --seed {seed}"),
            );
            assert_eq!(output.code, Some(0), "{}", output.stderr);
            (seconds, memory)
        };
        let runs = [1, 2, 3].map(|seed| [solve("plant-300", seed), solve(file, seed)]);
        println!(
            "| {what} | {:.2} of plant-300's speed, in {:.0} MiB |",
            quantile(runs.map(|[(plain, _), (own, _)]| plain / own), 0.5),
            quantile(runs.map(|[_, (_, memory)]| memory), 1.0)
        );
    }
}
