//! The guide's commands, run as they are written.

use std::path::Path;

use crate::harness::*;

/// Runs the shell blocks under a heading, and gives what they print.
fn follow(sandbox: &Sandbox, heading: &str) -> String {
    let guide = include_str!("../../docs/guide.md");
    let section = guide.split("\n## ").find(|text| text.starts_with(heading));
    let blocks = section.unwrap().split("```sh\n").skip(1);
    let script: String = blocks
        .map(|text| text.split("```").next().unwrap())
        .collect();
    sandbox.write("guide.sh", script);
    let scenarios = Path::new(env!("CARGO_MANIFEST_DIR")).join("scenarios");
    std::os::unix::fs::symlink(scenarios, sandbox.path("scenarios")).unwrap();
    let binaries = Path::new(env!("CARGO_BIN_EXE_antmend")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let mut shell = sandbox.command_of(Path::new("sh"), "-e guide.sh");
    let output: Output = shell.env("PATH", path).output().unwrap().into();
    assert_eq!(output.code, Some(0), "{}{}", output.stdout, output.stderr);
    output.stdout
}

#[test]
fn a_month_goes_from_work_orders_to_the_second_week() {
    let sandbox = Sandbox::new();
    let printed = follow(&sandbox, "A planner's month");
    assert!(printed.contains("The units wear out"), "{printed}");
    assert!(printed.contains("is under way"), "{printed}");
    let second = sandbox.json("evaluate week2.ron");
    assert_eq!(second["feasible"], true);
    assert!(second["changes"].as_u64().unwrap() <= 3);
    assert!(sandbox.path("week2.xlsx").exists());
}

#[test]
fn a_shorter_shutdown_ends_on_time_and_costs_reliability() {
    let sandbox = Sandbox::new();
    follow(&sandbox, "Finishing on time");
    let figures = |file: &str| {
        let result = sandbox.json(&format!("evaluate {file} --shutdown-length 72"));
        ["p_on_time", "reliability"].map(|key| result[key].as_f64().unwrap())
    };
    let (full, short) = (figures("full.ron"), figures("short.ron"));
    assert!(full[0] < 0.8 && short[0] >= 0.8, "{full:?} {short:?}");
    assert!(short[1] < full[1]);
}
