//! Version 4 of the scenario: spans, cycles, and the values that it must spell out.

use serde_json::Value;

use crate::harness::*;

const SITE: &str = r#"(version: 4, name: "Site",
 mission: (start: "2027-03-08", time_unit: day, duration: "4 weeks", demand: 1, policy: online, objective: makespan),
 calendars: [(name: "days", week: [(days: "Mon-Fri", from: "08:00", to: "16:00")])],
 resources: [(name: "fitter", capacity: 1, calendar: "days")],
 types: [(name: "pump", capacity: [0, 1, 2], degradation: [(from: 2, to: 1, shape: 2, scale: "2 years")],
    repairs: [(from: 0, to: 1, cost: 5, time: "90 min", needs: {"fitter": 1}, age_factor: 0.5)])],
 tasks: [(name: "Drain", time: "24 h", needs: {"fitter": 1}), (name: "Cure", time: "3 days")],
 require: ["Drain"],
 subsystems: [(name: "S", units: [(name: "P", type: "pump", state: 0, age: "26 weeks")])])"#;

const CYCLE: &str = r#"(version: 4, name: "Cycle",
 mission: (time_unit: hour, duration: 60, demand: 10, policy: online, demand_period: "1 day",
    demand_profile: [(from: 0, factor: 0.5), (from: "6 h", factor: 1), (from: 22, factor: 0.5)]),
 subsystems: [(name: "S", units: [(name: "U", state: 1, capacity: [0, 5])])], plan: "")"#;

fn with(text: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("site.ron", text);
    sandbox
}

fn end_of_drain(sandbox: &Sandbox, file: &str) -> Value {
    sandbox.json(&format!("evaluate {file} --plan Drain"))["schedule"][0]["end_date"].clone()
}

#[test]
fn a_working_time_in_hours_takes_so_many_hours_of_shifts() {
    assert_eq!(end_of_drain(&with(SITE), "site.ron"), "2027-03-10T16:00:00");
}

#[test]
fn a_save_keeps_spans_as_they_were_written() {
    let sandbox = with(SITE);
    sandbox.run("solve site.ron --iterations 1 --duration 21 --save saved.ron");
    let saved = sandbox.read("saved.ron");
    for span in ["3 weeks", "2 years", "90 min", "24 h", "3 days", "26 weeks"] {
        assert!(saved.contains(&format!("\"{span}\"")), "{span}: {saved}");
    }
}

#[test]
fn a_flag_takes_a_span() {
    let checked = with(SITE).json("check site.ron --duration 36h");
    assert_eq!(checked["mission"]["duration"], 1.5);
}

#[test]
fn a_span_needs_the_unit_of_the_mission() {
    let sandbox = with(&CYCLE.replace("time_unit: hour,", ""));
    sandbox.run("check site.ron").refuses("give `time_unit`");
}

#[test]
fn days_are_no_working_time_under_a_calendar() {
    for (old, new) in [
        (r#""24 h""#, "3"),
        (r#""24 h""#, r#""3 days""#),
        (r#""90 min""#, "3"),
    ] {
        let output = with(&SITE.replace(old, new)).run("check site.ron");
        let errors = output.refuses(r#"such as "72 h""#).stderr.matches("error:");
        assert_eq!(errors.count(), 1);
    }
}

#[test]
fn a_repair_short_of_the_best_state_must_say_what_age_it_keeps() {
    let sandbox = with(&SITE.replace(", age_factor: 0.5", ""));
    sandbox
        .run("check site.ron")
        .refuses("type pump: a repair stops short");
}

#[test]
fn an_older_file_keeps_its_meaning_and_a_save_spells_it_out() {
    let old = SITE
        .replace("version: 4", "version: 3")
        .replace(r#""24 h""#, "1")
        .replace(", age_factor: 0.5", "");
    let sandbox = with(&old);
    sandbox.run("solve site.ron --iterations 1 --save saved.ron");
    let saved = sandbox.read("saved.ron");
    for text in [
        "version: 4",
        r#"time: "24 h""#,
        r#""90 min""#,
        "age_factor: 0)",
    ] {
        assert!(saved.contains(text), "{text}: {saved}");
    }
    assert_eq!(
        end_of_drain(&sandbox, "saved.ron"),
        end_of_drain(&sandbox, "site.ron")
    );
}

#[test]
fn a_shift_that_may_be_on_a_clock_of_twelve_hours_is_refused() {
    let shift = |from: &str, to: &str| with(&SITE.replace("08:00", from).replace("16:00", to));
    shift("8:00", "4:00")
        .run("check site.ron")
        .refuses(r#""4:00 pm""#);
    shift("1:00", "5:00")
        .run("check site.ron")
        .refuses(r#""1:00 pm""#);
    assert_eq!(
        end_of_drain(&shift("8 am", "4:00 PM"), "site.ron"),
        "2027-03-10T16:00:00"
    );
    assert_eq!(
        end_of_drain(&shift("8:00", "04:00"), "site.ron"),
        "2027-03-09T12:00:00"
    );
}

#[test]
fn a_profile_repeats_with_its_period() {
    // It is 5 short from 06:00 to 22:00 on two days, and for six hours of the third.
    let shortfall = with(CYCLE).json("evaluate site.ron")["shortfall"]
        .as_f64()
        .unwrap();
    assert!((shortfall - 5.0 * 38.0).abs() < 1e-6, "{shortfall}");
}

#[test]
fn a_cycle_keeps_its_phase_through_a_replan() {
    let sandbox = with(CYCLE);
    sandbox.run("replan site.ron --now 32 --output next.ron");
    let shortfall = sandbox.json("evaluate next.ron")["shortfall"]
        .as_f64()
        .unwrap();
    assert!((shortfall - 5.0 * 20.0).abs() < 1e-6, "{shortfall}");
}

#[test]
fn a_profile_must_fit_its_period() {
    with(CYCLE)
        .run("check site.ron --demand-period 22")
        .refuses("past the period");
}
