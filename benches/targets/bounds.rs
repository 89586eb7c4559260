//! How soon the bound meets the plan, and how near it comes where it does not.

use serde_json::Value;

use crate::harness::Sandbox;
use crate::measure::{quantile, table, timed, with_memory};

const ONLINE: &str = "oil-terminal --policy online --min-volume 0";
const SEEDS: [u32; 3] = [1, 2, 3];

fn value(result: &Value) -> f64 {
    result[result["objective"].as_str().unwrap()]
        .as_f64()
        .unwrap()
}

pub fn proofs(sandbox: &Sandbox) {
    table(
        "Larger proofs",
        &["Case", "Optimum", "Proved", "Median", "Worst"],
    );
    let plants = [
        "plant-30 --crews 2",
        "plant-40-irregular",
        "plant-60",
        "plant-120",
        "plant-300 --min-volume 0",
        "plant-300 --policy online --step 0.5",
    ]
    .map(str::to_owned);
    let online = [
        "reliability",
        "availability",
        "availability --min-reliability 0.897",
        "cost --min-reliability 0.897",
    ];
    for case in plants
        .into_iter()
        .chain(online.map(|objective| format!("{ONLINE} --objective {objective}")))
    {
        let runs = SEEDS.map(|seed| {
            timed(|| sandbox.json(&format!("solve {case} --time-limit 60 --seed {seed}")))
        });
        let proved = runs
            .iter()
            .filter(|(result, _)| result["status"] == "optimal")
            .count();
        let [median, worst] =
            [0.5, 1.0].map(|share| quantile(runs.iter().map(|(_, seconds)| *seconds), share));
        println!(
            "| `{case}` | {:.6} | {proved} | {median:.2} s | {worst:.2} s |",
            value(&runs[0].0)
        );
    }
}

/// Long missions of the oil terminal, in which the volume binds.
pub fn missions(sandbox: &Sandbox) {
    table(
        "Long missions",
        &["Duration", "Budget", "`min_volume`", "Optimum", "Proved in"],
    );
    for (duration, budget, volume) in [
        (8, 700, 280),
        (9, 800, 250),
        (10, 900, 260),
        (10, 1000, 300),
        (11, 950, 250),
        (12, 1000, 260),
        (12, 1200, 220),
        (13, 900, 320),
        (13, 1100, 280),
        (14, 1100, 200),
        (14, 1100, 300),
        (14, 1300, 260),
    ] {
        let mission = format!("--duration {duration} --budget {budget} --min-volume {volume}");
        let (result, seconds) =
            timed(|| sandbox.json(&format!("solve oil-terminal {mission} --time-limit 60")));
        let proved = match result["status"].as_str() {
            Some("optimal") => format!("{seconds:.1} s"),
            _ => "not proved".to_owned(),
        };
        println!(
            "| {duration} | {budget} | {volume} | {:.6} | {proved} |",
            value(&result)
        );
    }
}

pub fn gaps(sandbox: &Sandbox) {
    table(
        "Bounds",
        &[
            "Command",
            "Plan",
            "Bound",
            "Risk gap",
            "Peak memory",
            "Checkpoint",
        ],
    );
    for (run, command) in [
        ("year.run", "solve ieee-rts --time-limit 60 --checkpoint"),
        (
            "crews.run",
            "solve plant-300 --crews 2 --time-limit 60 --checkpoint",
        ),
        ("long.run", "solve plant-300 --time-limit 10 --checkpoint"),
        ("long.run", "resume --time-limit 50"),
        ("long.run", "resume --time-limit 540"),
    ] {
        let (output, _, memory) = with_memory(sandbox, &format!("{command} {run} --json"));
        let result = output.json();
        let [bound, gap] = ["bound", "risk_gap"].map(|key| result[key].as_f64().unwrap());
        let bytes = std::fs::metadata(sandbox.path(run)).unwrap().len() as f64;
        println!(
            "| `{command}` | {:.6} | {bound:.6} | {:.2} % | {memory:.0} MiB | {:.1} MB |",
            value(&result),
            100.0 * gap,
            bytes / 1e6
        );
    }
}
