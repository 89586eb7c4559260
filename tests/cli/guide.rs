//! The commands of the guide and the README, run as they are written.

use std::path::Path;

use crate::harness::*;

const GUIDE: &str = include_str!("../../docs/guide.md");
const README: &str = include_str!("../../README.md");

/// Runs the shell blocks under a heading, but for an installation or a dashboard, and gives what they print.
fn follow(sandbox: &Sandbox, page: &str, heading: &str) -> String {
    let section = page.split("\n## ").find(|text| text.starts_with(heading));
    let blocks = section.unwrap().split("```sh\n").skip(1);
    let script: Vec<&str> = blocks
        .flat_map(|text| text.split("```").next().unwrap().lines())
        .filter(|line| !line.starts_with("cargo") && !line.contains("the dashboard"))
        .collect();
    sandbox.write("guide.sh", script.join("\n"));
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
fn a_year_goes_from_its_cost_to_the_second_quarter() {
    let printed = follow(&Sandbox::new(), GUIDE, "A year in money");
    assert_eq!(
        printed.matches("less than doing only").count(),
        2,
        "{printed}"
    );
}

#[test]
fn a_month_goes_from_work_orders_to_the_second_week() {
    let sandbox = Sandbox::new();
    let printed = follow(&sandbox, GUIDE, "A planner's month");
    assert!(printed.contains("The units wear out"), "{printed}");
    assert!(printed.contains("is under way"), "{printed}");
    let second = sandbox.json("evaluate week2.ron");
    assert_eq!(second["feasible"], true);
    assert!((1..=3).contains(&second["changes"].as_u64().unwrap()));
    assert!(sandbox.path("week2.xlsx").exists());
}

#[test]
fn a_shorter_shutdown_ends_on_time_and_costs_reliability() {
    let sandbox = Sandbox::new();
    follow(&sandbox, GUIDE, "Finishing on time");
    let figures = |file: &str| {
        let result = sandbox.json(&format!("evaluate {file} --shutdown-length 72"));
        ["p_on_time", "reliability"].map(|key| result[key].as_f64().unwrap())
    };
    let (full, short) = (figures("full.ron"), figures("short.ron"));
    assert!(full[0] < 0.8 && short[0] >= 0.8, "{full:?} {short:?}");
    assert!(short[1] < full[1]);
}

#[test]
fn inspections_lead_to_a_plan() {
    let printed = follow(&Sandbox::new(), GUIDE, "From inspections");
    assert!(printed.contains("Status: proved optimal"), "{printed}");
}

#[test]
fn the_readme_leads_from_a_new_scenario_through_every_command() {
    let sandbox = Sandbox::new();
    sandbox.write("orders.csv", "unit,date,event\nP1,2025-01-06,installed\nP2,2025-01-06,installed\nP1,2025-08-11,failed\nP2,2025-10-20,failed\nP1,2026-04-02,failed\nP2,2026-07-15,failed\nP1,2026-11-30,failed\nP2,2027-03-08,failed\n");
    follow(&sandbox, README, "Your own plant");
    let jobs = sandbox.json("solve bigger.ron --iterations 1")["schedule"].clone();
    assert!(!jobs.as_array().unwrap().is_empty());
}
