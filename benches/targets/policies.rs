//! The policies and objectives against `tests/data/reference-2.json`, on one thread.

use std::path::Path;

use serde_json::Value;

use crate::harness::{Sandbox, data};
use crate::measure::{over_seeds, quantile, table, timed, with_memory};

const DAYS_OF_IEEE: f64 = 364.0;

/// A reference row's scenario and flags.
fn case(row: &Value) -> String {
    let file = row["scenario"].as_str().unwrap();
    let name = if file == "fyffe.ron" {
        file
    } else {
        file.trim_end_matches(".ron")
    };
    let fields = row["mission"].as_object().unwrap().iter();
    let flags = fields
        .map(|(field, value)| format!(" --{} {value}", field.replace('_', "-")).replace('"', ""));
    name.to_owned() + &flags.collect::<String>()
}

/// The objective's value, with a sign that makes more better. `None` for no feasible plan.
fn merit(result: &Value, objective: &str) -> Option<f64> {
    let sign = if ["cost", "shortfall"].contains(&objective) {
        -1.0
    } else {
        1.0
    };
    result[objective]
        .as_f64()
        .filter(|_| result["feasible"] == true)
        .map(|value| sign * value)
}

fn reaches(result: &Value, row: &Value) -> bool {
    let objective = result["objective"].as_str().unwrap();
    // On ieee-rts the target is to come within 0.1 % of the lost load or the shortfall.
    let allowed = |known: f64| match (row["scenario"] == "ieee-rts.ron", objective) {
        (true, "availability") => 1e-3 * (1.0 - known),
        (true, _) => 1e-3 * known.abs(),
        (false, _) => 1e-8 * known.abs(),
    };
    let known = merit(row, objective).map(|known| known - allowed(known));
    merit(result, objective) >= known
}

pub fn run(sandbox: &Sandbox) {
    sandbox.write("fyffe.ron", std::fs::read(data("fyffe.ron")).unwrap());
    let hourly = Path::new(env!("CARGO_MANIFEST_DIR")).join("scenarios/ieee-rts-hourly-load.csv");
    sandbox.write("hourly.csv", std::fs::read(hourly).unwrap());
    let reference: Value =
        serde_json::from_slice(&std::fs::read(data("reference-2.json")).unwrap()).unwrap();
    let mut rows = reference["optima"].as_array().unwrap().clone();
    rows.retain(|row| row["scenario"] != "station.ron");
    let is_provable = |row: &&Value| row["by"] != "annealing" && row["scenario"] != "ieee-rts.ron";
    proofs(sandbox, rows.iter().filter(is_provable));
    searches(sandbox, rows.iter().filter(|row| !is_provable(row)));
    sizes(sandbox);
}

fn proofs<'a>(sandbox: &Sandbox, rows: impl Iterator<Item = &'a Value>) {
    table("Proofs", &["Case", "Proved", "Median", "Worst", "Target"]);
    for row in rows {
        let runs = over_seeds(sandbox, &format!("solve {} --threads 1", case(row)));
        let is_proved = |result: &Value| result["status"] == row["status"] && reaches(result, row);
        let proved = runs.iter().filter(|(result, _)| is_proved(result)).count();
        let [median, worst] =
            [0.5, 1.0].map(|share| quantile(runs.iter().map(|(_, seconds)| 1e3 * seconds), share));
        let target = 1e3
            * row["highs_seconds"]
                .as_f64()
                .map_or(1.0, |seconds| seconds.max(0.1));
        println!(
            "| `{}` | {proved} | {median:.0} ms | {worst:.0} ms | {target:.0} ms |",
            case(row)
        );
    }
}

fn searches<'a>(sandbox: &Sandbox, rows: impl Iterator<Item = &'a Value>) {
    table(
        "Searches",
        &[
            "Case",
            "Seconds",
            "Reference",
            "Reached",
            "Worst",
            "Median",
            "Best",
        ],
    );
    let mut better: Vec<String> = Vec::new();
    for row in rows {
        let seconds = if row["scenario"] == "oil-terminal.ron" {
            1
        } else {
            5
        };
        let mut runs = over_seeds(
            sandbox,
            &format!("solve {} --threads 1 --time-limit {seconds}", case(row)),
        );
        let objective = runs[0].0["objective"].as_str().unwrap().to_owned();
        let rank = |result: &Value| merit(result, &objective).unwrap_or(f64::NEG_INFINITY);
        runs.sort_by(|(first, _), (second, _)| rank(first).total_cmp(&rank(second)));
        let shown = |result: &Value| match rank(result).abs() {
            value if row["scenario"] == "ieee-rts.ron" && value < 1.0 => {
                format!("{:.4} days", (1.0 - value) * DAYS_OF_IEEE)
            }
            value => format!("{value:.0$}", if value < 1.0 { 6 } else { 3 }),
        };
        let reached = runs
            .iter()
            .filter(|(result, _)| reaches(result, row))
            .count();
        let [worst, median, best] = [0, runs.len() / 2, runs.len() - 1].map(|place| &runs[place].0);
        let [known, worst_value, median_value, best_value] = [row, worst, median, best].map(shown);
        println!(
            "| `{}` | {seconds} | {known} | {reached} | {worst_value} | {median_value} | {best_value} |",
            case(row)
        );
        if rank(best) > rank(row) + 1e-7 * rank(row).abs() {
            better.push(format!("`{}` is beaten by {}.", case(row), best["plan"]));
        }
    }
    println!("\n{}", better.join("\n"));
}

fn sizes(sandbox: &Sandbox) {
    table("Sizes", &["What", "Measured"]);
    let plan = sandbox.json("solve ieee-rts --iterations 1")["plan"]
        .as_str()
        .unwrap()
        .to_owned();
    let evaluate = || {
        timed(|| {
            sandbox.json(&format!(
                "evaluate ieee-rts --load hourly.csv --plan {plan}"
            ))
        })
        .1
    };
    println!(
        "| ieee-rts with hourly loads, `evaluate`, median | {:.0} ms |",
        1e3 * quantile((0..9).map(|_| evaluate()), 0.5)
    );
    let ratios = (1..=3).map(|seed| {
        let seconds = |load: &str| {
            timed(|| {
                sandbox.json(&format!(
                    "solve ieee-rts --threads 1 --iterations 5 --seed {seed}{load}"
                ))
            })
            .1
        };
        seconds(" --load hourly.csv") / seconds("")
    });
    println!(
        "| Its iterations against those with daily loads, median | {:.2} times as long |",
        quantile(ratios, 0.5)
    );

    let large = "solve plant-300 --policy online --step 0.5 --objective availability --threads 1";
    let runs = over_seeds(sandbox, &format!("{large} --time-limit 1"));
    let feasible = runs
        .iter()
        .filter(|(result, _)| result["feasible"] == true)
        .count();
    let least = quantile(
        runs.iter()
            .map(|(result, _)| result["availability"].as_f64().unwrap()),
        0.0,
    );
    println!(
        "| plant-300, `online`, availability, in 1 s | feasible for {feasible} seeds, at least {least:.3} |"
    );
    let memory = ["0.5", "0.05", "0.005"].map(|step| {
        format!(
            "{:.0}",
            with_memory(sandbox, &format!("{large} --time-limit 2 --step {step}")).2
        )
    });
    println!(
        "| Its peak memory with 58, 580 and 5,800 steps | {} MiB |",
        memory.join(", ")
    );
    let memory = ["plant-30", "plant-120", "plant-300"].map(|plant| {
        let arguments = large.replace("plant-300", plant) + " --time-limit 2";
        format!("{:.0}", with_memory(sandbox, &arguments).2)
    });
    println!(
        "| The same with 30, 120 and 300 units | {} MiB |",
        memory.join(", ")
    );
}
