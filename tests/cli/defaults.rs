//! Plans, proofs and fits that must be right with no setting changed.

use serde_json::Value;

use crate::harness::Sandbox;

fn sandbox() -> Sandbox {
    Sandbox::with("faults/defaults")
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn a_weak_start_proves_no_late_end() {
    let result = sandbox().json("solve tie.ron --method exact --ants 1 --no-local-search");
    assert_eq!(number(&result["makespan"]), 6.0);
    assert_eq!(result["status"], "optimal");
}

#[test]
fn the_default_step_lets_one_job_follow_another_in_any_mission() {
    let sandbox = sandbox();
    let text = sandbox.read("step.ron");
    for (unit, hours) in [("hour", 1.0), ("day", 24.0), ("week", 168.0)] {
        for (duration, time) in [(2160.0, 2.0), (87_600.0, 1.0), (336.0, 0.75)] {
            let scaled = text
                .replace(
                    "hour, duration: 2160",
                    &format!("{unit}, duration: {}", duration / hours),
                )
                .replace("time: 2,", &format!("time: {},", time / hours));
            sandbox.write("scaled.ron", scaled);
            let result = sandbox.json("solve scaled.ron");
            let end = number(&result["makespan"]) * hours;
            assert!((end - 8.0 - 4.0 * time).abs() < 1e-9, "{result}");
            assert_eq!(result["status"], "optimal");
        }
    }
}

#[test]
fn crews_with_no_dates_wait_for_no_default_step() {
    let unit = |name: &str| {
        format!(
            r#"(name: "{name}", state: 0, capacity: [0, 1], repairs: [(from: 0, to: 1, cost: 1, time: 8)]),"#
        )
    };
    let sandbox = sandbox();
    sandbox.write(
        "year.ron",
        format!(
            r#"(version: 2, name: "Year", mission: (duration: 8760, demand: 2, policy: online, objective: availability),
            subsystems: [(name: "S", units: [{}{}])])"#,
            unit("A"),
            unit("B")
        ),
    );
    assert_eq!(number(&sandbox.json("solve year.ron")["makespan"]), 16.0);
}

#[test]
fn nothing_is_proved_on_a_default_step_that_the_jobs_do_not_fit() {
    let sandbox = sandbox();
    sandbox.write(
        "odd.ron",
        sandbox
            .read("step.ron")
            .replace("time: 2,", "time: 1.2345,"),
    );
    assert_eq!(sandbox.json("solve odd.ron")["status"], "feasible");
    assert_eq!(sandbox.json("solve odd.ron --step 1")["status"], "optimal");
}

/// One of two fitters is away from 2 to 10.
fn with_leave(mission: &str, rest: &str) -> Sandbox {
    let sandbox = sandbox();
    sandbox.write(
        "leave.ron",
        format!(
            r#"(version: 3, name: "Leave", mission: (duration: 40, demand: 1, policy: online, objective: makespan, {mission}),
            resources: [(name: "fitters", capacity: 2, changes: [(at: 2, by: -1), (at: 10, by: 1)])], {rest},
            subsystems: [(name: "S", units: [(name: "U", capacity: [0, 1], steady: [0.1, 0.9])])])"#
        ),
    );
    sandbox
}

#[test]
fn a_job_under_way_pauses_until_there_is_a_fitter_for_it() {
    let sandbox = with_leave(
        "",
        r#"tasks: [(name: "A", time: 9, needs: {"fitters": 1}), (name: "B", time: 9, needs: {"fitters": 1}), (name: "C", time: 1, needs: {"fitters": 1})],
        underway: [(job: "A", remaining: 5), (job: "B", remaining: 4)], require: ["C"]"#,
    );
    let result = sandbox.json("solve leave.ron --simulate 10");
    assert_eq!(result["status"], "optimal");
    for (place, end) in [5.0, 7.0, 8.0].into_iter().enumerate() {
        assert_eq!(number(&result["schedule"][place]["end"]), end);
        let simulated = &result["simulation"]["jobs"][place]["end_percentiles"];
        assert_eq!(number(&simulated["p50"]), end);
    }
}

#[test]
fn a_job_that_overruns_into_leave_waits_for_its_trade() {
    let sandbox = with_leave(
        "overrun: (low: 1, high: 2)",
        r#"tasks: [(name: "A", time: 2, needs: {"fitters": 2})], require: ["A"]"#,
    );
    // The median factor is 2 − √½, and the leave adds 8.
    let median = &sandbox.json("evaluate leave.ron --plan A@0")["makespan_percentiles"]["p50"];
    assert!((number(median) - 8.0 - 2.0 * (2.0 - 0.5f64.sqrt())).abs() < 0.05);
}

#[test]
fn a_job_that_overruns_its_window_is_not_on_time() {
    let result =
        sandbox().json("evaluate window-overrun.ron --plan B1:statutory@21 --simulate 40000");
    assert!((number(&result["p_on_time"]) - 1.0 / 11.0).abs() < 0.005);
}

#[test]
fn a_job_that_was_to_start_at_the_close_of_a_shift_is_a_change() {
    assert_eq!(sandbox().json("solve zero-time.ron")["changes"], 3);
}

/// A fifth of its turbines are down, and it has 2.5 % to spare.
fn wind_farm(turbines: usize, irregularity: f64) -> String {
    let capacity = |place: usize| 3.0 + irregularity * ((place * 7919 % 1000) as f64 / 1000.0);
    let is_up = |place: &usize| !place.is_multiple_of(5);
    let turbine = |place: usize| {
        format!(
            r#"(name: "W{place}", state: {}, capacity: [0, {}], degradation: [(from: 1, to: 0, rate: 0.002)],
            repairs: [(from: 0, to: 1, cost: 1, time: 1)]),"#,
            u8::from(is_up(&place)),
            capacity(place)
        )
    };
    format!(
        r#"(version: 2, name: "Farm", mission: (duration: 30, demand: {}, policy: online, crews: 4, step: 1),
        subsystems: [(name: "Farm", units: [{}])])"#,
        0.975 * (0..turbines).filter(is_up).map(capacity).sum::<f64>(),
        (0..turbines).map(turbine).collect::<String>()
    )
}

#[test]
fn a_wide_subsystem_gets_its_repairs() {
    let sandbox = sandbox();
    for (turbines, irregularity, objective) in [
        (150, 0.0, "availability"),
        (160, 1.0, "reliability"),
        (600, 0.0, "availability"),
    ] {
        sandbox.write("farm.ron", wind_farm(turbines, irregularity));
        let solve = format!(
            "solve farm.ron --objective {objective} --method colony --ants 1 --iterations 1"
        );
        let value = number(&sandbox.json(&solve)[objective]);
        assert!(value > 0.999, "{turbines}: {value}");
    }
}

#[test]
fn a_handful_of_failures_give_no_verdict_and_no_shape() {
    let fit = &sandbox().json("fit two-failures.csv")["types"][0];
    assert!(fit["verdict"].as_str().unwrap().contains("too few"));
    assert_eq!(fit["preferred"], "constant");
}

#[test]
fn an_early_failure_before_the_other_records_leaves_a_plot() {
    let text = sandbox().run("fit early-failure.csv").stdout;
    assert!(text.matches('●').count() > 20, "{text}");
}
