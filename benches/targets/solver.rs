//! The methods against the reference optima.

use serde_json::Value;

use crate::annealing::anneal;
use crate::harness::{Sandbox, data};
use crate::measure::{over_seeds, quantile, reliability, table, with_memory};

/// A reference row's name, and its command.
fn case(row: &Value) -> (String, String) {
    let name = row["scenario"].as_str().unwrap().trim_end_matches(".ron");
    let mission = row["mission"].as_object().unwrap();
    let flags: String = mission
        .iter()
        .map(|(field, value)| format!(" --{} {value}", field.replace('_', "-")))
        .collect();
    let values: Vec<String> = mission.values().map(Value::to_string).collect();
    (
        format!("{name} {}", values.join("/")).trim_end().to_owned(),
        format!("solve {name}{flags}"),
    )
}

fn hits(runs: &[(Value, f64)], row: &Value) -> usize {
    let reaches = |result: &Value| {
        row["reliability"]
            .as_f64()
            .map_or(result["feasible"] == false, |known| {
                reliability(result) > known - 1e-9
            })
    };
    runs.iter().filter(|(result, _)| reaches(result)).count()
}

pub fn run(sandbox: &Sandbox) {
    let reference: Value =
        serde_json::from_slice(&std::fs::read(data("reference.json")).unwrap()).unwrap();
    let rows = reference["optima"].as_array().unwrap();
    let is_plant = |row: &&Value| row["scenario"].as_str().unwrap().starts_with("plant");
    proofs(
        sandbox,
        rows.iter()
            .filter(|row| !is_plant(row))
            .chain(rows.iter().filter(is_plant).take(2)),
    );
    large_plants(
        sandbox,
        rows.iter().filter(|row| row["status"] == "best known"),
    );

    table("Other figures", &["What", "Measured"]);
    let first = over_seeds(sandbox, "solve plant-300 --iterations 1");
    let least = quantile(first.iter().map(|(r, _)| reliability(r)), 0.0);
    let slowest = quantile(first.iter().map(|(_, s)| *s), 1.0);
    println!(
        "| plant-300, first iteration, whole process | feasible, at least {least:.3}, within \
         {slowest:.2} s |"
    );
    println!(
        "| plant-300, peak memory in 10 s | {:.0} MiB |",
        with_memory(sandbox, "solve plant-300 --time-limit 10").2
    );
    let overrun = quantile(
        over_seeds(sandbox, "solve plant-300 --time-limit 0.7")
            .iter()
            .map(|(_, seconds)| seconds - 0.7),
        1.0,
    );
    println!(
        "| plant-300, whole process past its time limit, worst | {:.0} ms |",
        1e3 * overrun
    );
    for row in &rows[..3] {
        let (name, solve) = case(row);
        let runs: Vec<_> = (1..=200)
            .map(|seed| {
                (
                    sandbox.json(&format!(
                        "{solve} --method paper --ants 3 --iterations 10 --seed {seed}"
                    )),
                    0.0,
                )
            })
            .collect();
        println!(
            "| {name}, `paper` with 3 ants and 10 iterations | the optimum for {} % of 200 seeds |",
            hits(&runs, row) as f64 / 2.0
        );
    }
}

fn proofs<'a>(sandbox: &Sandbox, rows: impl Iterator<Item = &'a Value>) {
    table(
        "Proofs",
        &[
            "Case",
            "Optimum",
            "`auto` proved",
            "Median",
            "Worst",
            "`colony` in 0.25 s",
            "`paper`",
        ],
    );
    let mut small = Vec::new();
    for row in rows {
        let (name, solve) = case(row);
        let mut auto = over_seeds(sandbox, &format!("{solve} --time-limit 60"));
        let times: Vec<f64> = auto.iter().map(|(_, seconds)| 1e3 * seconds).collect();
        auto.retain(|(result, _)| {
            result["status"] == "optimal" || result["status"] == "infeasible"
        });
        let [colony, paper] = ["colony --time-limit 0.25", "paper"].map(|method| {
            hits(
                &over_seeds(sandbox, &format!("{solve} --method {method}")),
                row,
            )
        });
        let optimum = row["reliability"]
            .as_f64()
            .map_or("infeasible".to_owned(), |optimum| format!("{optimum:.6}"));
        let [median, worst] = [0.5, 1.0].map(|share| quantile(times.clone(), share));
        println!(
            "| {name} | {optimum} | {} | {median:.0} ms | {worst:.0} ms | {colony} | {paper} |",
            hits(&auto, row)
        );
        small.extend(times.into_iter().filter(|_| !name.starts_with("plant")));
    }
    println!(
        "| All three-unit and oil runs | | | {:.0} ms | {:.0} ms | | |",
        quantile(small.clone(), 0.5),
        quantile(small, 1.0)
    );
}

fn large_plants<'a>(sandbox: &Sandbox, rows: impl Iterator<Item = &'a Value>) {
    table(
        "Large plants",
        &[
            "Plant",
            "Reference",
            "`auto` worst",
            "Median",
            "Best",
            "Median risk gap",
            "Annealing median",
            "`paper` median",
        ],
    );
    for row in rows {
        let (name, solve) = case(row);
        let auto = over_seeds(sandbox, &format!("{solve} --time-limit 5 --threads 1"));
        let paper = over_seeds(sandbox, &format!("{solve} --method paper"));
        let [worst, median, best] = [0.0, 0.5, 1.0]
            .map(|share| quantile(auto.iter().map(|(result, _)| reliability(result)), share));
        let gap = quantile(
            auto.iter()
                .map(|(result, _)| result["risk_gap"].as_f64().unwrap()),
            0.5,
        );
        let annealed = quantile((1..=3).map(|seed| anneal(sandbox, &name, 5.0, seed)), 0.5);
        let known = row["reliability"].as_f64().unwrap();
        let paper = quantile(paper.iter().map(|(result, _)| reliability(result)), 0.5);
        println!(
            "| {name} | {known:.6} | {worst:.6} | {median:.6} | {best:.6} | {:.1} % \
             | {annealed:.6} | {paper:.6} |",
            100.0 * gap
        );
    }
}
