//! Units of measure in tables of units, and loads on the calendar.

use crate::harness::*;

const WORKS: &str = r#"(version: 4, name: "Works", labels: (volume: "m3", money: "EUR"),
 mission: (start: "2027-03-26", time_unit: day, duration: 4, demand: 10, policy: online),
 calendars: [(name: "days", week: [(days: "Mon-Fri", from: "08:00", to: "16:00")])],
 resources: [(name: "fitters", capacity: 1, calendar: "days")],
 subsystems: [(name: "S", units: [(name: "U", state: 1, capacity: [0, 5])])])"#;
const IMPORT: &str = "import table.csv --into works.ron";
const LOAD: &str = "evaluate works.ron --plan= --load table.csv --json";

fn with(table: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("works.ron", WORKS);
    sandbox.write("table.csv", table);
    sandbox
}

fn with_unit(columns: &str, cells: &str) -> Sandbox {
    with(&format!(
        "subsystem,unit,state,capacity_0,{columns}\nS,A,1,0,{cells}"
    ))
}

#[track_caller]
fn assert_shortfall(output: &Output, expected: f64) {
    let found = output.json()["shortfall"].as_f64().unwrap();
    assert!((found - expected).abs() < 1e-6, "{found} for {expected}");
}

#[test]
fn a_measure_is_converted_to_that_of_the_scenario() {
    for (header, cell, text) in [
        ("rate_1_0 (1/h)", "0.001", "rate: 0.024"),
        ("Rate 1 to 0 per 10^6 h", "1000", "rate: 0.024"),
        ("rate_1_0 [×10⁻⁶/h]", "1000", "rate: 0.024"),
        ("rate_1_0 (FIT)", "1e6", "rate: 0.024"),
        ("rate_1_0 (%/week)", "7%", "rate: 0.01"),
        ("MTBF (1000 h)", "2.4", "rate: 0.01"),
        ("Mean time to failure (MTTF)", "2400 h", "rate: 0.01"),
        ("running_cost_1 (€/h)", "2", "running_cost: [0, 48]"),
        (
            "running_cost_1 (kEUR per week)",
            "€1.4",
            "running_cost: [0, 200]",
        ),
    ] {
        assert_has(
            &with_unit(&format!("capacity_1,{header}"), &format!("9,{cell}")).run(IMPORT),
            text,
        );
    }
}

#[test]
fn a_capacity_is_converted_to_the_volume_for_each_unit_of_time() {
    for (measure, cell) in [("m³/h", "36"), ("l/s", "10"), ("ML/d", "0.864")] {
        assert_has(
            &with_unit(&format!("capacity_1 ({measure})"), cell).run(IMPORT),
            "capacity: [0, 864]",
        );
    }
}

#[test]
fn a_measure_of_another_kind_is_refused_until_it_is_restated() {
    for (header, flag) in [
        (
            "running_cost_1 (USD)",
            "--column 'running_cost_1 (EUR)=running_cost_1 (USD)'",
        ),
        ("mttf (cycles)", "--column 'mttf (days)=mttf (cycles)'"),
    ] {
        with_unit(&format!("capacity_1,{header}"), "9,20").settled(IMPORT, flag);
    }
}

#[test]
fn a_new_scenario_counts_in_the_units_of_its_table() {
    let sandbox = with_unit("capacity_1,mttf (h),running_cost_1 (k$/h)", "9,20,3");
    let output = sandbox.run("import table.csv --duration 5 --demand 1");
    assert_has(&output, r#"labels: (time: "hour", money: "k$")"#);
}

#[test]
fn a_new_scenario_lets_units_run_and_minds_the_shortfall() {
    let output = with_unit("capacity_1", "9").run("import table.csv --duration 5 --demand 1");
    assert_has(&output, "policy: online");
    assert_has(&output, "objective: shortfall");
}

#[test]
fn a_point_that_may_mark_thousands_is_settled_by_a_flag() {
    let sandbox = with_unit("capacity_1,mtbf", "9,2.500");
    assert_has(&sandbox.settled(IMPORT, "--decimal comma"), "rate: 0.0004");
    assert_has(&sandbox.settled(IMPORT, "--decimal point"), "rate: 0.4");
}

#[test]
fn an_unread_column_that_may_be_a_rate_is_refused() {
    let sandbox = with_unit("capacity_1,Failure rate", "9,0.5");
    assert_has(
        &sandbox.settled(IMPORT, "--column 'rate_1_0=Failure rate'"),
        "rate: 0.5",
    );
}

#[test]
fn a_row_for_several_units_is_refused() {
    with_unit("capacity_1,Qty", "9,3").settled(IMPORT, "--ignore Qty");
}

#[test]
fn day_numbers_of_a_spreadsheet_are_not_taken_for_a_window() {
    let sandbox = with_unit("capacity_1,window_from", "9,46473");
    let output = sandbox.settled(IMPORT, "--column 'window_from (date)=window_from'");
    assert_has(&output, r#"from: "2027-03-27""#);
}

#[test]
fn days_of_work_under_a_calendar_need_their_hours() {
    let sandbox = with_unit(
        "capacity_1,Repair cost 1 1,Repair time 1 1,needs",
        "9,5,3,fitters",
    );
    assert_has(
        &sandbox.settled(IMPORT, "--hours-per-day 8"),
        r#"time: "24 h""#,
    );
}

#[test]
fn a_working_time_survives_a_table() {
    let sandbox = with_unit(
        "capacity_1,repair_cost_1_1,repair_time_1_1,needs",
        "9,5,20 min,fitters",
    );
    sandbox.run(&format!("{IMPORT} --output first.ron"));
    sandbox.run("export first.ron --output again.csv");
    assert_has(
        &sandbox.run("import again.csv --into works.ron"),
        r#"time: "20 min""#,
    );
}

#[test]
fn a_partial_repair_of_an_ageing_unit_must_say_what_age_it_keeps() {
    let columns = "capacity_1,capacity_2,shape_2_1,scale_2_1,repair_cost_0_1,repair_time_0_1";
    with_unit(columns, "5,9,2,90,1,1")
        .run(IMPORT)
        .refuses("give `age_factor_0_1`");
}

#[test]
fn a_dated_load_is_placed_by_its_dates() {
    let rows: String = (20..31)
        .map(|day| format!("2027-03-{day},{}\n", if day == 27 { 9 } else { 5 }))
        .collect();
    let sandbox = with(&format!("date,demand\n{rows}").replace("03-20,5", "03-20,12"));
    assert_shortfall(&sandbox.run(LOAD), 4.0);
}

#[test]
fn a_load_that_does_not_cover_the_mission_needs_its_period() {
    let sandbox = with("hour,demand\n0,5\n6,9\n12,9\n18,5");
    assert_shortfall(&sandbox.settled(LOAD, "--demand-period 1"), 4.0 * 2.0);
}

#[test]
fn a_dated_cycle_keeps_its_weekdays() {
    // From a Monday. The mission runs from Friday to Monday.
    let rows: String = (5..12)
        .map(|day| format!("2026-01-{day:02},{}\n", day + 1))
        .collect();
    let output = with(&format!("date,demand\n{rows}")).settled(LOAD, "--demand-period 7");
    assert_shortfall(&output, 5.0 + 6.0 + 7.0 + 1.0);
}

/// Hourly from the day before the mission, with a peak at 08:00 by Berlin's clocks, which go forward on 28 March.
fn peaks(is_utc: bool) -> Sandbox {
    let row = |utc: i32| {
        let ahead = if utc < 3 * 24 + 1 { 1 } else { 2 };
        let (hour, zone) = if is_utc {
            (utc, "Z".to_owned())
        } else {
            (utc + ahead, format!("+0{ahead}:00"))
        };
        let demand = if (utc + ahead) % 24 == 8 { 11 } else { 5 };
        format!(
            "2027-03-{}T{:02}:00{zone},{demand}\n",
            25 + hour / 24,
            hour % 24
        )
    };
    with(&format!(
        "time,demand\n{}",
        (0..144).map(row).collect::<String>()
    ))
}

#[test]
fn a_daily_peak_stays_with_the_shifts_across_a_clock_change() {
    let (local, utc) = (peaks(false), peaks(true));
    for output in [
        local.run(LOAD),
        utc.settled(LOAD, "--time-zone Europe/Berlin"),
    ] {
        let from = output.json()["certain_misses"][3]["from"].as_f64().unwrap();
        assert!((from - (3.0 + 8.0 / 24.0)).abs() < 1e-9, "{from}");
    }
}

#[test]
fn the_hour_that_a_clock_change_repeats_counts_once() {
    let sandbox = with(
        "time,demand\n2027-10-31 01:00,5\n2027-10-31 02:00,8\n2027-10-31 02:00,9\n2027-10-31 03:00,5",
    );
    sandbox.write("works.ron", WORKS.replace("2027-03-26", "2027-10-31 01:00"));
    assert_shortfall(&sandbox.run(&format!("{LOAD} --duration 3h")), 3.0 / 24.0);
}

#[test]
fn a_load_must_cover_every_point_of_a_sweep() {
    let sandbox = with("time,demand\n0,5\n1,9\n2,9\n3,5");
    sandbox
        .run("sweep works.ron --load table.csv --duration 2,9")
        .refuses("--demand-period 4");
}

#[test]
fn a_load_in_shares_of_its_peak_needs_the_demand() {
    let sandbox = with("time,demand\n0,0.5\n2,1");
    assert_shortfall(&sandbox.settled(LOAD, "--demand 10"), 2.0 * 5.0);
}
