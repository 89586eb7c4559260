//! Large jobs, and inputs past the limits.

use crate::harness::Sandbox;
use crate::measure::{key_latency, reliability, table, with_memory};

/// The units of plant-300, so many times over.
fn copies(sandbox: &Sandbox, count: usize) -> String {
    let table = sandbox.run("export plant-300").stdout;
    let (header, rows) = table.split_once('\n').unwrap();
    let copy = |copy: usize| rows.replace("Stage ", &format!("Stage {copy}.")).replace(",U", &format!(",U{copy}."));
    format!("{header}\n{}", (0..count).map(copy).collect::<String>())
}

/// One subsystem of 40 units whose capacities have four decimals that all differ.
fn irregular() -> String {
    let row = |unit: u32| {
        let size = 30.0 + f64::from(unit).sqrt();
        format!(
            "Bank,U{unit},{},0,{size:.4},{:.4},{:.4},0.05,0.08,0.1,30,0.4,40,0.6\n",
            1 + unit % 3,
            1.9 * size,
            3.1 * size
        )
    };
    let header = "subsystem,unit,state,capacity_0,capacity_1,capacity_2,capacity_3,rate_1_0,rate_2_1,rate_3_2,repair_cost_2_3,repair_time_2_3,repair_cost_1_3,repair_time_1_3";
    format!("{header}\n{}", (1..=40).map(row).collect::<String>())
}

pub fn run(sandbox: &Sandbox) {
    sandbox.write("large.csv", copies(sandbox, 10));
    sandbox.run("import large.csv --duration 29 --demand 20 --budget 50000 --min-volume 100 --output large.ron");
    sandbox.write("irregular.csv", irregular());
    sandbox
        .run("import irregular.csv --duration 5 --demand 2200 --budget 300 --min-volume 9000 --output irregular.ron");
    sandbox.write("many.csv", copies(sandbox, 34));
    sandbox.write(
        "many.ron",
        sandbox
            .read("large.ron")
            .replace("units: [", &format!("units: [{}", "(name: \"U\", state: 0, capacity: [0]),".repeat(1000))),
    );
    sandbox.write("huge.ron", vec![b' '; (32 << 20) + 1]);

    table("Large jobs", &["What", "Time", "Peak memory", "Result"]);
    for (what, arguments) in [
        ("100 oil-terminal points of `sweep`", "sweep oil-terminal --duration 3:7.5:0.5 --budget 450:900:50 --csv"),
        (
            "200,000 simulated oil-terminal missions",
            "evaluate oil-terminal --plan P13:2,P9:3,P5:2,P8:2,P3:1 --simulate 200000",
        ),
        ("3,000 units, `check`", "check large.ron"),
        ("3,000 units, `solve --time-limit 10`", "solve large.ron --time-limit 10 --json"),
        ("40 irregular units in parallel, `evaluate`", "evaluate irregular.ron --plan U3:3,U6:3,U1:3 --json"),
        ("The same, `solve --time-limit 5`", "solve irregular.ron --time-limit 5 --json"),
        ("A table of 10,200 units", "import many.csv --duration 1 --demand 1"),
        ("A scenario of 603,000 units", "check many.ron"),
        ("A file of 32 MiB and a byte", "check huge.ron"),
    ] {
        let (output, seconds, memory) = with_memory(sandbox, arguments);
        let mut result = if output.code == Some(2) { "refused" } else { "done" }.to_owned();
        if arguments.ends_with("--json") {
            let json = output.json();
            let error =
                json["error_bound"]["reliability"].as_f64().map_or(String::new(), |error| format!(" ± {error:.4}"));
            result = format!(
                "reliability {:.4}{error}; no repairs {:.1e}",
                reliability(&json),
                json["no_repair_reliability"].as_f64().unwrap()
            );
        }
        println!("| {what} | {seconds:.2} s | {memory:.0} MiB | {result} |");
    }
    let mut terminal = sandbox.terminal("exec $AM large.ron", (120, 40));
    let latency = key_latency(terminal.shows("iteration"), [("\x1b[F", "U9.300"), ("\x1b[H", "U0.1:")]);
    println!("| 3,000 units, scrolling while searching, 99th percentile | {latency:.0} ms | | |");
}
