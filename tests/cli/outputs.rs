//! What a command prints and writes once it has a plan, and the schedule's files for other programs.

use std::io::{BufRead, BufReader};

use rustix::process::Signal;

use crate::harness::*;

const WEEK: &str = "Scaffold@8,P1:overhaul@32,P2:overhaul@104,Strike@104";

/// The schedule that `evaluate` writes, without the folding of long lines.
fn schedule(sandbox: &Sandbox, arguments: &str, file: &str) -> String {
    let output = sandbox.run(&format!("evaluate {arguments} --schedule {file}"));
    assert_eq!(output.code, Some(0), "{}", output.stderr);
    sandbox.read(file).replace("\r\n ", "")
}

#[track_caller]
fn event<'a>(calendar: &'a str, job: &str) -> &'a str {
    let summary = format!("SUMMARY:{job}");
    let mut events = calendar.split("BEGIN:VEVENT");
    events
        .find(|event| event.contains(&summary))
        .unwrap_or_else(|| panic!("no {job} in {calendar}"))
}

fn uid<'a>(calendar: &'a str, job: &str) -> &'a str {
    let mut lines = event(calendar, job).lines();
    lines.find(|line| line.starts_with("UID")).unwrap()
}

fn values<'a>(xml: &'a str, tag: &str) -> Vec<&'a str> {
    let (open, close) = (format!("<{tag}>"), format!("</{tag}>"));
    let value = |rest: &'a str| rest.split(&close).next().unwrap();
    xml.split(&open).skip(1).map(value).collect()
}

#[test]
fn ctrl_c_after_the_search_loses_no_plan() {
    let sandbox = Sandbox::new();
    // Opening a pipe holds the command between the save and the explanation.
    let made = std::process::Command::new("mkfifo")
        .arg(sandbox.path("pipe"))
        .status();
    assert!(made.unwrap().success());
    let mut command = sandbox
        .command("solve water-works --iterations 1 --save s.ron --schedule pipe --report r.html");
    let mut child = command.spawn().unwrap();
    let mut printed = BufReader::new(child.stdout.take().unwrap()).lines();
    assert!(printed.any(|line| line.unwrap().starts_with("Plan: ")));
    wait_until(|| sandbox.path("s.ron").exists());
    signal(child.id(), Signal::INT);
    assert!(sandbox.read("pipe").starts_with("unit,"));

    let output = Output::from(child.wait_with_output().unwrap());
    assert!(
        output.code == Some(0) && output.stderr.contains("is left out"),
        "{}",
        output.stderr
    );
    let report = sandbox.read("r.html");
    assert!(report.contains("The plan") && !report.contains("with one more"));
}

#[test]
fn a_path_that_cannot_be_written_is_found_before_the_search() {
    let sandbox = Sandbox::new();
    std::fs::create_dir(sandbox.path("folder")).unwrap();
    for command in [
        "solve --save",
        "solve --report",
        "solve --schedule",
        "sweep --output",
        "tune --output",
    ] {
        for path in ["missing/file", "missing/", "folder"] {
            // The search would never end.
            let output = sandbox.run(&format!(
                "{command} {path} plant-60 --method colony --time-limit 1e6"
            ));
            let is_found = output.code == Some(1) && output.stderr.contains("cannot be written");
            assert!(is_found, "{command} {path}: {}", output.stderr);
        }
    }
}

#[test]
fn a_sweep_has_a_column_for_each_objective() {
    let sandbox = Sandbox::new();
    for objectives in ["shortfall", "makespan", "cost,shortfall,makespan"] {
        let output = sandbox.run(&format!("sweep three-unit --objective {objectives}"));
        let header: Vec<&str> = output.stdout.lines().next().unwrap().split(' ').collect();
        for objective in objectives.split(',') {
            assert_eq!(
                header.iter().filter(|title| **title == objective).count(),
                1,
                "{header:?}"
            );
        }
    }
}

#[test]
fn a_time_limit_covers_the_searches_for_more_resources() {
    let result = Sandbox::new().json("solve water-works --time-limit 1e-9 --explain");
    let resources = result["explanation"]["resources"].as_array().unwrap();
    assert!(
        resources.len() == 6
            && resources
                .iter()
                .all(|resource| resource["one_more"].is_null())
    );
}

#[test]
fn outages_that_are_stacked_for_availability_are_remarked_on() {
    let solve = |objective: &str| {
        let rules =
            "--policy online --crews 2 --budget none --min-volume 0 --require P4:2@0,P5:2@0";
        Sandbox::new()
            .run(&format!(
                "solve oil-terminal {rules} --objective {objective} --iterations 1 --method colony"
            ))
            .stdout
    };
    assert!(solve("availability").contains("--objective shortfall may deliver more"));
    assert!(!solve("shortfall").contains("--objective"));
}

#[test]
fn a_job_that_is_dropped_from_the_baseline_is_cancelled() {
    let sandbox = Sandbox::with("schedules");
    let told = schedule(&sandbox, "dropped.ron", "told.ics");
    let next = schedule(&sandbox, &format!("dropped.ron --plan {WEEK}"), "next.ics");
    assert!(event(&next, "P3").contains("STATUS:CANCELLED"));
    assert_eq!(next.matches("CANCELLED").count(), 1);
    assert_eq!(uid(&next, "P3"), uid(&told, "P3"));
}

#[test]
fn the_event_of_a_job_under_way_keeps_its_cost() {
    let sandbox = Sandbox::with("schedules");
    let told = schedule(&sandbox, "dropped.ron", "told.ics");
    sandbox.run("replan dropped.ron --now 2027-03-10T12:00 --output next.ron");
    let next = schedule(&sandbox, "next.ron", "next.ics");
    let facts = "Under way\\, with 12 hours of work to go\\nCost: 3000 EUR";
    assert!(
        event(&next, "P1 overhaul (under way)").contains(facts),
        "{next}"
    );
    assert_eq!(uid(&next, "P1"), uid(&told, "P1"));
}

#[test]
fn only_a_later_job_on_a_unit_gets_another_uid() {
    let sandbox = Sandbox::with("schedules");
    let told = schedule(&sandbox, "dropped.ron", "told.ics");
    sandbox.run("replan dropped.ron --now 2027-03-12 --output second.ron");
    let plan = "--plan P2:overhaul@8,P1:overhaul@128,Strike@200,P3:overhaul@272";
    let second = schedule(&sandbox, &format!("second.ron {plan}"), "second.ics");
    sandbox.run(&format!(
        "replan second.ron {plan} --now 2027-03-17 --output third.ron"
    ));
    let third = schedule(&sandbox, "third.ron", "third.ics");
    assert_ne!(uid(&second, "P1"), uid(&told, "P1"));
    assert_eq!(uid(&third, "P1"), uid(&second, "P1"));
    assert_eq!(uid(&third, "P3"), uid(&told, "P3"));
}

#[test]
fn replan_takes_the_marks_that_were_saved() {
    let sandbox = Sandbox::with("schedules");
    let marks = "progress: [(job: \"P1\", status: started, remaining: 20)], baseline:";
    sandbox.write(
        "marked.ron",
        sandbox.read("dropped.ron").replace("baseline:", marks),
    );
    let next = sandbox.run("replan marked.ron --now 2027-03-11").stdout;
    assert!(
        next.contains("remaining: 20") && !next.contains("status:"),
        "{next}"
    );
}

#[test]
fn the_calendar_of_an_empty_plan_has_a_component_but_no_event() {
    let calendar = schedule(&Sandbox::new(), "water-works --plan=", "none.ics");
    let begun: Vec<&str> = calendar
        .lines()
        .filter_map(|line| line.strip_prefix("BEGIN:"))
        .collect();
    assert_eq!(begun, ["VCALENDAR", "VTIMEZONE", "STANDARD"]);
}

#[test]
fn project_gets_names_that_it_takes_and_can_tell_apart() {
    let project = schedule(&Sandbox::with("schedules"), "project.ron", "plan.xml");
    let resources = values(values(&project, "Resources")[0], "Name");
    assert_eq!(
        resources,
        ["Fitter mechanical", "Fitter mechanical (2)", "Crane (50 t)"]
    );
    let calendars = values(values(&project, "Calendars")[0], "Name");
    assert!(calendars.iter().all(|name| name.chars().count() <= 51));
    assert_eq!(
        std::collections::HashSet::<&&str>::from_iter(&calendars).len(),
        calendars.len()
    );
    assert_eq!(values(&project, "CurrencyCode"), ["EUR"]);
}

#[test]
fn a_day_of_six_working_times_is_written_as_five_that_end_the_job_as_planned() {
    let project = schedule(&Sandbox::with("schedules"), "project.ron", "plan.xml");
    let days = values(&project, "WorkingTimes");
    assert_eq!(
        days.iter()
            .map(|day| values(day, "WorkingTime").len())
            .max(),
        Some(5)
    );
    // Its 9 hours pass over the shortest break, of 10 minutes.
    let task = values(&project, "Task")[0];
    assert_eq!(values(task, "Finish"), ["2027-03-09T10:10:00"]);
    assert_eq!(values(task, "Duration"), ["PT9H10M0S"]);
}

#[test]
fn a_name_with_a_tab_or_a_line_end_comes_back_from_a_workbook() {
    for odd in ["P\\t1", "P\\n1", "P\\r\\n1", "P\\u{1b}1", "P_x0031_"] {
        let sandbox = Sandbox::with("schedules");
        sandbox.write("odd.ron", sandbox.read("dropped.ron").replace("P1", odd));
        sandbox
            .run("evaluate odd.ron --schedule jobs.xlsx")
            .is_quiet();
        let output =
            sandbox.run("replan odd.ron --now 2027-03-15 --progress jobs.xlsx --as-planned");
        assert_eq!(output.code, Some(0), "{odd}: {}", output.stderr);
    }
}
