//! Large jobs, and inputs past the limits.

use crate::harness::Sandbox;
use crate::measure::{key_latency, reliability, table, with_memory};

/// The units of plant-300, so many times over.
fn copies(sandbox: &Sandbox, count: usize) -> String {
    let table = sandbox.run("export plant-300").stdout;
    let (header, rows) = table.split_once('\n').unwrap();
    let copy = |copy: usize| {
        rows.replace("Stage ", &format!("Stage {copy}."))
            .replace(",U", &format!(",U{copy}."))
    };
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
    let header = "subsystem,unit,state,capacity_0,capacity_1,capacity_2,capacity_3,rate_1_0,\
                  rate_2_1,rate_3_2,repair_cost_2_3,repair_time_2_3,repair_cost_1_3,\
                  repair_time_1_3";
    format!("{header}\n{}", (1..=40).map(row).collect::<String>())
}

/// The largest file that antmend reads.
const MOST_BYTES: usize = 32 << 20;

/// A scenario of just under 32 MiB whose units have 32 states and a drop between every two.
/// `drop` writes what follows a drop's `from` and `to`, given the unit's place from the end.
fn dense(drop: fn(usize) -> &'static str) -> String {
    let unit = |number: usize| {
        let pairs = (0..32).flat_map(|from| (0..from).map(move |to| (from, to)));
        let drops: String = pairs
            .map(|(from, to)| format!("(from:{from},to:{to},{}),", drop(number)))
            .collect();
        format!(
            "(name:\"U{number:05}\",state:0,capacity:[{}],degradation:[{drops}]),",
            "1,".repeat(32)
        )
    };
    let count = MOST_BYTES / unit(1).len() - 1;
    let units: String = (0..count).rev().map(unit).collect();
    format!(
        "(version:1,name:\"\",mission:(duration:1,demand:1),subsystems:[(name:\"\",units:\
         [{units}])])"
    )
}

/// A small scenario with one more field, in which `piece` is repeated to fill 32 MiB.
fn swollen(sandbox: &Sandbox, before: &str, piece: &str, after: &str) -> String {
    let small = sandbox.run("new").stdout;
    let room = MOST_BYTES - small.len() - before.len() - after.len();
    let (head, tail) = small.split_once("mission:").unwrap();
    let field = piece.repeat(room / piece.len());
    format!("{head}{before}{field}{after}mission:{tail}")
}

fn faulty_files(sandbox: &Sandbox) {
    table(
        "Scenarios of 32 MiB with faults",
        &["What", "Time", "Peak memory"],
    );
    let long_rule = format!("\"{}\",", "P ".repeat(2000));
    let cases: [(&str, &dyn Fn() -> String); 8] = [
        ("An unknown field in every drop", &|| dense(|_| "rte:1")),
        ("A negative rate in every drop", &|| dense(|_| "rate:-1")),
        ("Negative rates in the last unit only", &|| {
            dense(|from_end| if from_end == 0 { "rate:-1" } else { "rate:1" })
        }),
        ("Wrong types in the last unit only", &|| {
            dense(|from_end| if from_end == 0 { "rate:x" } else { "rate:1" })
        }),
        ("An unknown field of nested lists", &|| {
            swollen(sandbox, "notes:[", "[[1],1],", "],")
        }),
        ("A fault after 33 million lines", &|| {
            swollen(sandbox, "", "\n", "plan:1,")
        }),
        ("One huge text", &|| {
            swollen(sandbox, "search:(method:\"", "é ", "\"),")
        }),
        ("Long rules on unknown units", &|| {
            swollen(sandbox, "require:[", &long_rule, "],")
        }),
    ];
    for (what, text) in cases {
        sandbox.write("faulty.ron", text());
        let (output, seconds, memory) = with_memory(sandbox, "check faulty.ron");
        assert!(
            output.code == Some(2) && !output.stderr.contains("32 MiB"),
            "{what}"
        );
        println!("| {what} | {seconds:.2} s | {memory:.0} MiB |");
    }
}

/// Writes `large.ron` and `irregular.ron`.
pub fn write_large_plants(sandbox: &Sandbox) {
    sandbox.write("large.csv", copies(sandbox, 10));
    sandbox.run(
        "import large.csv --policy isolate --objective reliability --duration 29 --demand 20 --budget 50000 --min-volume 100 --output \
         large.ron",
    );
    sandbox.write("irregular.csv", irregular());
    sandbox.run(
        "import irregular.csv --policy isolate --objective reliability --duration 5 --demand 2200 --budget 300 --min-volume 9000 --output \
         irregular.ron",
    );
}

pub fn run(sandbox: &Sandbox) {
    faulty_files(sandbox);
    write_large_plants(sandbox);
    sandbox.write("many.csv", copies(sandbox, 34));
    sandbox.write(
        "many.ron",
        sandbox.read("large.ron").replace(
            "units: [",
            &format!(
                "units: [{}",
                "(name: \"U\", state: 0, capacity: [0]),".repeat(1000)
            ),
        ),
    );
    sandbox.write("huge.ron", vec![b' '; MOST_BYTES + 1]);

    table("Large jobs", &["What", "Time", "Peak memory", "Result"]);
    for (what, arguments) in [
        (
            "100 oil-terminal points of `sweep`",
            "sweep oil-terminal --duration 3:7.5:0.5 --budget 450:900:50 --csv",
        ),
        (
            "200,000 simulated oil-terminal missions",
            "evaluate oil-terminal --plan P13:2,P9:3,P5:2,P8:2,P3:1 --simulate 200000",
        ),
        ("3,000 units, `check`", "check large.ron"),
        (
            "3,000 units, `solve --time-limit 10`",
            "solve large.ron --time-limit 10 --json",
        ),
        (
            "40 irregular units in parallel, `evaluate`",
            "evaluate irregular.ron --plan U3:3,U6:3,U1:3 --json",
        ),
        (
            "The same, `solve --time-limit 5`",
            "solve irregular.ron --time-limit 5 --json",
        ),
        (
            "A table of 10,200 units",
            "import many.csv --duration 1 --demand 1",
        ),
        ("A scenario of 603,000 units", "check many.ron"),
        ("A file of 32 MiB and a byte", "check huge.ron"),
    ] {
        let (output, seconds, memory) = with_memory(sandbox, arguments);
        let mut result = if output.code == Some(2) {
            "refused"
        } else {
            "done"
        }
        .to_owned();
        if arguments.ends_with("--json") {
            let json = output.json();
            let error = json["error_bound"]["reliability"]
                .as_f64()
                .map_or(String::new(), |error| format!(" ± {error:.4}"));
            result = format!("reliability {:.4}{error}", reliability(&json));
            if let Some(bound) = json["bound"].as_f64() {
                result += &format!("; bound {bound:.4}; {} iterations", json["iterations"]);
            }
        }
        println!("| {what} | {seconds:.2} s | {memory:.0} MiB | {result} |");
    }
    let mut terminal = sandbox.terminal("exec $AM large.ron", (120, 40));
    let latency = key_latency(
        terminal.shows("iteration"),
        ["\x1b[F", "\x1b[H"],
        "U9.300 in",
    );
    println!("| 3,000 units, scrolling while searching, 99th percentile | {latency:.0} ms | | |");
}
