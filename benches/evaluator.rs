//! Micro-benchmarks of reading a scenario and evaluating its best known plan.

#![allow(clippy::unwrap_used)]

use antmend::Plant;
use criterion::Criterion;

fn main() {
    let reference: serde_json::Value =
        serde_json::from_str(include_str!("../tests/data/reference.json")).unwrap();
    let mut criterion = Criterion::default().configure_from_args();
    for name in ["oil-terminal", "plant-40-irregular", "plant-300"] {
        let row = reference["optima"]
            .as_array()
            .unwrap()
            .iter()
            .find(|row| row["scenario"] == format!("{name}.ron"))
            .unwrap();
        let plant = Plant::open(name).unwrap();
        let plan = row["plan"].as_str().unwrap();
        let mut group = criterion.benchmark_group(name);
        group.bench_function("first evaluation", |run| {
            run.iter(|| Plant::open(name).unwrap().evaluate(plan).unwrap())
        });
        group.bench_function("evaluate", |run| run.iter(|| plant.evaluate(plan).unwrap()));
        group.bench_function("reliability", |run| {
            run.iter(|| plant.reliability(plan).unwrap())
        });
    }
    criterion.final_summary();
}
