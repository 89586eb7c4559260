//! A year in money: how good the plans are, and how time and memory grow with the plant.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::harness::Sandbox;
use crate::measure::{over_seeds, quantile, table, with_memory};

/// Units that wear out and renew, of which two in each three are needed. Every other one has an inspection.
fn year_in_money(units: usize) -> String {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    let (mut tasks, mut subsystems) = (String::new(), String::new());
    for unit in (0..units).step_by(2) {
        tasks += &format!(
            r#"(name: "Inspect U{unit}", time: 4, cost: 300, needs: {{"inspector": 1}}, takes_out: ["U{unit}"], due: {}, every: "{} weeks"),"#,
            rng.random_range(200..1300),
            rng.random_range(6..=13)
        );
    }
    for group in 0..units / 3 {
        subsystems += &format!(r#"(name: "S{group}", units: ["#);
        for unit in 3 * group..3 * group + 3 {
            subsystems += &format!(
                r#"(name: "U{unit}", state: 1, age: {}, capacity: [0, 50], degradation: [(from: 1, to: 0, shape: {:.2}, scale: {})],
                    recovery: [(from: 0, to: 1, rate: 0.04, cost: {}000, renews: true)],
                    repairs: [(from: 1, to: 1, cost: {}00, time: {}, needs: {{"fitters": {}}}, repeat: true)]),"#,
                rng.random_range(0..2000),
                rng.random_range(2.0..3.5),
                rng.random_range(2500..5000),
                rng.random_range(8..=20),
                rng.random_range(10..=30),
                4 << rng.random_range(0..3),
                rng.random_range(1..=2)
            );
        }
        subsystems += "]),";
    }
    format!(
        r#"(version: 4, name: "A year", tasks: [{tasks}], subsystems: [{subsystems}],
            mission: (start: "2027-01-04", time_unit: hour, duration: 8736, demand: 100, shortfall_price: 6, policy: online, objective: total_cost),
            calendars: [(name: "days", week: [(days: "Mon-Fri", from: "08:00", to: "16:00")])],
            resources: [(name: "fitters", capacity: {}, calendar: "days"), (name: "inspector", capacity: {}, calendar: "days")])"#,
        units / 6,
        units.div_ceil(60)
    )
}

pub fn run(sandbox: &Sandbox) {
    table("A year in money", &["Case", "Best", "Median", "Worst"]);
    sandbox.write(
        "ten-parts.ron",
        include_str!("../../tests/data/ten-parts.ron"),
    );
    for case in [
        "ten-parts.ron --time-limit 2",
        "mill --time-limit 5",
        "mill --work-budget 150000 --time-limit 5",
    ] {
        let runs = over_seeds(sandbox, &format!("solve {case}"));
        let [best, median, worst] = [0.0, 0.5, 1.0].map(|share| {
            quantile(
                runs.iter()
                    .map(|(result, _)| result["total_cost"].as_f64().unwrap()),
                share,
            )
        });
        println!("| `{case}` | {best:.0} | {median:.0} | {worst:.0} |");
    }

    table(
        "Large years, searched for 3 s",
        &[
            "Units",
            "Occurrences",
            "Feasible",
            "Total cost",
            "Time",
            "Memory",
        ],
    );
    for units in [30, 300] {
        sandbox.write("year.ron", year_in_money(units));
        let (output, seconds, memory) =
            with_memory(sandbox, "solve year.ron --time-limit 3 --json");
        let result = output.json();
        let (jobs, total) = (
            result["schedule"].as_array().unwrap().len(),
            result["total_cost"].as_f64().unwrap(),
        );
        println!(
            "| {units} | {jobs} | {} | {total:.0} | {seconds:.1} s | {memory:.0} MiB |",
            result["feasible"]
        );
    }
}
