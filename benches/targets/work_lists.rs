//! Work lists: the shipped ones, a year of shifts at two sizes, overruns, and a fit of many lives.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::harness::Sandbox;
use crate::measure::{over_seeds, quantile, table, timed, with_memory};

const RESOURCES: usize = 20;

/// So many required jobs, a quarter of them tasks, with resources in proportion.
pub fn year_of_shifts(jobs: usize) -> String {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    let needs = |rng: &mut Xoshiro256PlusPlus| {
        let first = rng.random_range(0..RESOURCES);
        let need = |other: usize| {
            format!(
                "\"R{}\": {},",
                (first + 7 * other) % RESOURCES,
                1 + (first + other) % 2
            )
        };
        format!(
            "time: {}, needs: {{{}}}",
            rng.random_range(2..=16),
            (0..rng.random_range(1..=3)).map(need).collect::<String>()
        )
    };
    let resource = |index: usize| {
        let calendar = ["calendar: \"days\"", "calendar: \"two\"", ""][index % 3];
        format!(
            "(name: \"R{index}\", capacity: {}, {calendar}),",
            (jobs / 250).max(2)
        )
    };
    let (mut tasks, mut subsystems, mut required) = (String::new(), String::new(), Vec::new());
    for group in 0..jobs / 4 {
        tasks += &format!("(name: \"T{group}\", {}),", needs(rng));
        subsystems += &format!("(name: \"S{group}\", units: [");
        for unit in 3 * group..3 * group + 3 {
            subsystems += &format!(
                "(name: \"U{unit}\", state: 1, capacity: [0, 100, 150], after: [\"T{group}\"], repairs: [(from: 1, to: 2, cost: 10, {})], \
                 degradation: [(from: 2, to: 1, rate: 2e-6), (from: 1, to: 0, rate: 1e-5)]),",
                needs(rng)
            );
            required.push(format!("U{unit}"));
        }
        subsystems += "]),";
    }
    format!(
        r#"(version: 3, name: "A year", require: {required:?}, resources: [{}], tasks: [{tasks}], subsystems: [{subsystems}],
            mission: (start: "2027-01-04", time_unit: hour, duration: 8760, demand: 100, policy: online, objective: availability),
            calendars: [(name: "days", week: [(days: "Mon-Fri", from: "08:00", to: "16:00")]),
                        (name: "two", week: [(days: "Mon-Sat", from: "06:00", to: "22:00")])])"#,
        (0..RESOURCES).map(resource).collect::<String>()
    )
}

pub fn run(sandbox: &Sandbox) {
    table(
        "Work lists",
        &["Case", "Worst", "Median", "Proved", "Median time"],
    );
    for case in [
        "water-works",
        "water-works --time-limit 2",
        "plant-60 --policy online",
        "plant-60 --policy online --require U27:3@2.6",
        "turnaround --time-limit 5",
        "turnaround --shutdown-length 48 --time-limit 5",
    ] {
        let runs = over_seeds(sandbox, &format!("solve {case}"));
        let values = || {
            runs.iter().map(|(result, _)| {
                result[result["objective"].as_str().unwrap()]
                    .as_f64()
                    .unwrap()
            })
        };
        let proved = runs
            .iter()
            .filter(|(result, _)| result["status"] == "optimal")
            .count();
        let seconds = quantile(runs.iter().map(|(_, seconds)| *seconds), 0.5);
        println!(
            "| `{case}` | {:.6} | {:.6} | {proved} of {} | {seconds:.1} s |",
            quantile(values(), f64::from(runs[0].0["objective"] == "shortfall")),
            quantile(values(), 0.5),
            runs.len()
        );
    }

    table(
        "A year of shifts",
        &["Jobs", "Feasible", "First iteration", "Memory"],
    );
    for jobs in [200, 2000] {
        sandbox.write("year.ron", year_of_shifts(jobs));
        let (output, seconds, memory) =
            with_memory(sandbox, "solve year.ron --iterations 1 --ants 2 --json");
        println!(
            "| {jobs} | {} | {seconds:.1} s | {memory:.0} MiB |",
            output.json()["feasible"]
        );
    }

    table("Overruns and lives", &["Case", "Time"]);
    sandbox.run("solve turnaround --save saved.ron");
    sandbox.write(
        "saved.ron",
        sandbox
            .read("saved.ron")
            .replace("mission: (", "mission: (overrun: (low: 0.9, high: 1.5), "),
    );
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    let life = |_| {
        format!(
            "{:.3},{}\n",
            1.0 + 1000.0 * rng.random::<f64>().sqrt(),
            ["failed", "running"][rng.random_range(0..2)]
        )
    };
    sandbox.write(
        "lives.csv",
        "age,event\n".to_owned() + &(0..499_000).map(life).collect::<String>(),
    );
    for case in ["evaluate saved.ron --simulate 10000", "fit lives.csv"] {
        let (output, seconds) = timed(|| sandbox.run(case));
        assert_eq!(output.code, Some(0), "{}", output.stderr);
        println!("| `{case}` | {seconds:.2} s |");
    }
}
