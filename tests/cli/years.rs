//! A year in money, through each command.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde_json::Value;

use crate::harness::*;

/// P1 is overhauled twice, and each inspection is in time.
const PLAN: &str = "--plan Inspect@2027-04-27T08:00,P1:overhaul@2027-03-12T08:00,P1:overhaul@2027-09-08T08:00,Inspect@2027-10-25T08:00";

fn starter() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write(
        "plant.ron",
        sandbox.run("new").stdout.replace("Inspect V1", "Inspect"),
    );
    sandbox
}

fn number(result: &Value, key: &str) -> f64 {
    result[key].as_f64().unwrap()
}

fn entries<'a>(result: &'a Value, key: &str, name: &str) -> Vec<&'a Value> {
    result["schedule"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|job| job[key] == name)
        .collect()
}

#[test]
fn the_result_opens_with_a_sentence_and_the_account() {
    let printed = starter().run(&format!("evaluate plant.ron {PLAN}")).stdout;
    assert!(
        printed.starts_with("With 4 jobs for 7,600 USD, the plant is expected to cost"),
        "{printed}"
    );
    for row in [
        "Planned work",
        "Breakdowns",
        "Running",
        "Lost production",
        "Total cost",
        "Left out",
    ] {
        assert!(printed.contains(&format!("\n{row}")), "{printed}");
    }
}

#[test]
fn the_total_cost_is_the_sum_of_its_parts() {
    let result = starter().json(&format!("evaluate plant.ron {PLAN}"));
    assert_eq!(result["left_cost"], 2500.0);
    assert_eq!(result["left"][0]["name"], "Mend roof");
    let sum = number(&result, "cost") + 12.0 * number(&result, "shortfall") + 2500.0;
    assert!((number(&result, "total_cost") / sum - 1.0).abs() < 1e-12);
}

#[test]
fn each_occurrence_falls_due_an_interval_after_the_last_one_ends() {
    let result = starter().json(&format!("evaluate plant.ron {PLAN}"));
    let jobs = entries(&result, "task", "Inspect");
    let dues: Vec<&Value> = jobs.iter().map(|job| &job["due_date"]).collect();
    assert_eq!(dues, ["2027-05-01T00:00:00", "2027-10-26T10:00:00"]);
    assert_eq!(jobs[1]["occurrence"], 2);
}

#[test]
fn a_job_saves_what_the_plan_without_it_costs_more() {
    let sandbox = starter();
    let with = sandbox.json(&format!("evaluate plant.ron {PLAN}"));
    let without = sandbox.json(&format!(
        "evaluate plant.ron {}",
        PLAN.replace("P1:overhaul@2027-09-08T08:00,", "")
    ));
    let saving = number(&without, "total_cost") - number(&with, "total_cost") + 3500.0;
    let job = entries(&with, "unit", "P1")[1];
    assert!((number(job, "saves") - saving).abs() < 0.01);
    assert!((number(job, "payback") - saving / 3500.0).abs() < 1e-5);
}

#[test]
fn a_larger_work_budget_is_kept_and_never_costs_more() {
    let sweep = starter().json("sweep plant.ron --work-budget 1000,5000,9000,20000 --iterations 1");
    let points = sweep["points"].as_array().unwrap();
    for (point, budget) in points.iter().zip([1000.0, 5000.0, 9000.0, 20000.0]) {
        assert!(
            point["feasible"] == true && number(point, "repair_cost") <= budget,
            "{point}"
        );
    }
    assert!(
        points
            .windows(2)
            .all(|pair| number(&pair[1], "total_cost") < number(&pair[0], "total_cost"))
    );
}

#[test]
fn jobs_end_by_work_until_and_are_judged_to_the_end() {
    let result = starter().json("solve plant.ron --work-until 2027-04-05 --iterations 1");
    assert!(number(&result, "makespan") <= 28.0 * 24.0);
    assert!(!entries(&result, "unit", "P1").is_empty(), "{result}");
}

#[test]
fn replanning_moves_a_due_date_on_from_the_actual_end() {
    let sandbox = starter();
    sandbox.write(
        "done.csv",
        "job,status,actual end\nInspect,done,2027-04-29 10:00\n",
    );
    sandbox.run(&format!(
        "replan plant.ron {PLAN} --now 2027-05-03 --progress done.csv --output next.ron"
    ));
    let result = sandbox.json("solve next.ron --iterations 1");
    assert_eq!(
        entries(&result, "task", "Inspect")[0]["due_date"],
        "2027-10-28T10:00:00"
    );
    assert!(sandbox.read("next.ron").contains("work_budget: 56200"));
}

#[test]
fn an_inspection_that_was_missed_is_overdue_and_goes_first() {
    let sandbox = starter();
    sandbox.write("late.csv", "job,status\nInspect,not started\n");
    sandbox.run(&format!(
        "replan plant.ron {PLAN} --now 2027-05-03 --progress late.csv --output next.ron"
    ));
    let result = sandbox.json("solve next.ron --iterations 1");
    let job = entries(&result, "task", "Inspect")[0];
    assert_eq!(result["feasible"], true);
    assert_eq!(job["start_date"], "2027-05-03T08:00:00");
    assert_eq!(job["late_by"], 58.0);
}

#[test]
fn a_unit_that_was_broken_down_long_ago_is_taken_as_mended() {
    let sandbox = starter();
    sandbox.write(
        "plant.ron",
        sandbox
            .read("plant.ron")
            .replace(r#"state: 1, age: "6 weeks""#, "state: 0"),
    );
    // It is mended in 50 hours on average.
    for (now, expected) in [("100", "state: 0"), ("1000", "state: 1, age: 950")] {
        let next = sandbox.run(&format!("replan plant.ron {PLAN} --now {now}"));
        assert_has(&next, &format!(r#""P2", type: "pump", {expected}"#));
    }
}

#[test]
fn a_resumed_search_ends_as_an_unbroken_one_does() {
    let sandbox = starter();
    let whole = sandbox.json("solve plant.ron --iterations 3");
    sandbox.run("solve plant.ron --iterations 1 --checkpoint year.run");
    assert_eq!(
        answer(sandbox.json("resume year.run --iterations 3")),
        answer(whole)
    );
}

#[test]
fn a_table_of_units_keeps_what_renews_and_recurs() {
    let sandbox = starter();
    let plant = sandbox.read("plant.ron").replace(
        "repeat: true",
        r#"every: 5000, due: 400, unbroken: true, takes_out: ["V1"]"#,
    );
    sandbox.write("due.ron", plant);
    sandbox.run("export due.ron --output units.csv");
    sandbox.run("import units.csv --into plant.ron --output again.ron");
    let [before, after] =
        ["due", "again"].map(|name| sandbox.json(&format!("evaluate {name}.ron {PLAN}")));
    assert_eq!(before, after);
}

#[test]
fn each_occurrence_is_a_calendar_event_of_its_own() {
    let sandbox = starter();
    sandbox.run(&format!("evaluate plant.ron {PLAN} --schedule plan.ics"));
    let calendar = sandbox.read("plan.ics");
    let ids: std::collections::BTreeSet<&str> = calendar
        .lines()
        .filter(|line| line.starts_with("UID:"))
        .collect();
    assert_eq!(ids.len(), 4);
}

const PUMPS: usize = 20;
const DAYS: f64 = 4000.0;

/// Pumps with no recovery, and their work orders. Gives the failures and the days out.
fn simulated_orders(sandbox: &Sandbox) -> (f64, f64) {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(3);
    let (mut orders, mut units, mut failures, mut days_out) = (
        String::from("unit,time,event,downtime\n"),
        String::new(),
        0.0,
        0.0,
    );
    for pump in 0..PUMPS {
        units += &format!(
            r#"(name: "P{pump}", state: 1, capacity: [0, 1], degradation: [(from: 1, to: 0, rate: 1, cost: 1)]),"#
        );
        orders += &format!("P{pump},0,installed,\n");
        let mut day = 0.0;
        loop {
            let [life, downtime] = [(); 2].map(|()| -(1.0 - rng.random::<f64>()).ln());
            day += 120.0 * life.powf(1.0 / 2.5);
            if day + 4.0 * downtime > DAYS {
                break;
            }
            orders += &format!("P{pump},{day:.3},failed,{:.3}\n", 4.0 * downtime);
            (day, failures, days_out) = (
                day + 4.0 * downtime,
                failures + 1.0,
                days_out + 4.0 * downtime,
            );
        }
    }
    sandbox.write("orders.csv", orders);
    sandbox.write(
        "plant.ron",
        format!(
            r#"(version: 4, name: "Pumps", mission: (time_unit: day, duration: {DAYS}, demand: {PUMPS}, policy: online),
                subsystems: [(name: "All", units: [{units}])])"#
        ),
    );
    (failures, days_out)
}

#[test]
fn a_plant_fitted_to_work_orders_fails_as_often_and_as_long_as_they_say() {
    let sandbox = Sandbox::new();
    let (failures, days_out) = simulated_orders(&sandbox);
    sandbox.run(&format!(
        "fit orders.csv --time-unit day --until {DAYS} --into plant.ron --output fitted.ron"
    ));
    let result = sandbox.json("evaluate fitted.ron --plan=");
    // Each failure costs 1, and each day out loses 1.
    assert!(
        (number(&result, "breakdown_cost") / failures - 1.0).abs() < 0.03,
        "{failures}: {result}"
    );
    assert!(
        (number(&result, "shortfall") / days_out - 1.0).abs() < 0.03,
        "{days_out}: {result}"
    );
}

#[test]
fn a_fit_asks_how_long_a_breakdown_takes_if_nothing_says() {
    let sandbox = Sandbox::new();
    simulated_orders(&sandbox);
    let fit =
        format!("fit orders.csv --time-unit day --until {DAYS} --ignore downtime --into plant.ron");
    sandbox.run(&fit).refuses("--mttr");
    assert_has(
        &sandbox.run(&format!("{fit} --mttr 96h")),
        "rate: 0.25, renews: true",
    );
}
