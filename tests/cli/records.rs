//! Tables of lives whose columns or codes have two readings, and the flags that settle them.

use serde_json::Value;

use crate::harness::*;

/// The Weibull shapes of the lives that several of the tables hold.
const SHAPE_OF_AGES: f64 = 4.530_37;
const SHAPE_OF_ORDERS: f64 = 2.215_359;
const DATED: &str = "--time-unit day --until 2025-02-12 --json";

fn records() -> Sandbox {
    Sandbox::with("faults/records")
}

fn with(table: &str) -> Sandbox {
    let sandbox = records();
    sandbox.write("table.csv", table);
    sandbox
}

#[track_caller]
fn assert_figure(output: &Output, path: &str, expected: f64) {
    let found: Value = output.json()["types"][0].pointer(path).unwrap().clone();
    let miss = (found.as_f64().unwrap() - expected).abs();
    assert!(miss <= 1e-5 * expected, "{found} for {expected}");
}

#[test]
fn it_says_which_column_it_took_for_what_and_which_it_left() {
    let output = records().run("fit routine-pm.csv --time-unit day --other PM");
    let note = "read `Asset` as unit, `Work type` as event, `Date`; left `Description`";
    assert!(output.stderr.contains(note), "{}", output.stderr);
}

#[test]
fn a_last_row_that_finds_a_unit_running_ends_its_record() {
    assert_figure(
        &records().run("fit own-end.csv --json"),
        "/weibull/shape",
        3.528_385,
    );
}

#[test]
fn a_unit_that_is_scrapped_is_watched_no_longer() {
    let table = "unit,time,event\nA,0,installed\nA,10,failed\nA,30,scrapped\nB,0,installed\nB,40,failed\nB,100,failed";
    assert_figure(
        &with(table).run("fit table.csv --json"),
        "/constant/rate",
        3.0 / 130.0,
    );
}

#[test]
fn serials_that_never_return_need_their_fate() {
    let output = records().settled(
        &format!("fit serials.csv {DATED}"),
        "--after-failure removed",
    );
    assert_figure(&output, "/weibull/shape", 2.554_544);
}

#[test]
fn failures_with_no_known_beginning_are_not_called_none() {
    let fit = "fit daily.csv --time-unit day --json --after-failure removed";
    assert_figure(
        &records().settled(fit, "--from-new"),
        "/constant/rate",
        3.0 / 73.0,
    );
}

#[test]
fn times_that_are_ages_are_offered_as_such() {
    let sandbox = with("unit,time,event\nA,10,1\nB,20,0\nC,30,1");
    assert_figure(
        &sandbox.settled("fit table.csv --json", "--column age=time"),
        "/constant/rate",
        2.0 / 60.0,
    );
}

#[test]
fn an_unread_column_of_numbers_could_be_the_count() {
    let output = records().settled(
        "fit count-header.csv --json",
        "--column 'count=Number of Units'",
    );
    assert_figure(&output, "/weibull/scale", 5111.568);
}

#[test]
fn a_column_that_numbers_the_rows_is_no_count() {
    let table = records().read("row-number.csv");
    for header in ["Number", "n", "Qty"] {
        assert_figure(
            &with(&table.replace("Number", header)).run("fit table.csv --json"),
            "/lives",
            24.0,
        );
    }
}

#[test]
fn the_age_at_entry_is_read_by_its_usual_name() {
    assert_figure(
        &records().run("fit entry-header.csv --json"),
        "/weibull/shape",
        5.019_446,
    );
}

#[test]
fn codes_of_ages_are_read_or_asked_for() {
    let sandbox = records();
    for output in [
        sandbox.run("fit float-codes.csv --json"),
        sandbox.settled("fit code-c.csv --json", "--running C"),
        sandbox.settled("fit minus-one.csv --json", "--running -1"),
        sandbox.settled("fit censored-flag.csv --json --failed 0", "--running 1"),
    ] {
        assert_figure(&output, "/weibull/shape", SHAPE_OF_AGES);
    }
}

#[test]
fn a_table_with_both_ages_and_dates_has_two_readings() {
    let output = records().settled("fit age-column.csv --json --time-unit day", "--ignore Age");
    assert_figure(&output, "/weibull/scale", 340.5141);
}

#[test]
fn hours_of_labour_are_no_times_beside_a_column_of_dates() {
    let table =
        "Asset,Closed,Work type,Hours\nA,2024-01-01,INST,4\nA,2024-01-11,CM,6\nA,2024-01-31,CM,9";
    let output = with(table).settled(
        "fit table.csv --json --time-unit day",
        "--column time=Closed",
    );
    assert_figure(&output, "/constant/rate", 2.0 / 30.0);
}

#[test]
fn a_cancelled_order_is_no_failure() {
    assert_figure(
        &records().run(&format!("fit cancelled.csv {DATED}")),
        "/weibull/shape",
        SHAPE_OF_ORDERS,
    );
}

#[test]
fn cancellations_are_noticed_under_any_header() {
    let sandbox = with(&records().read("cancelled.csv").replace("status", "Stand"));
    let output = sandbox.settled(&format!("fit table.csv {DATED}"), "--column status=Stand");
    assert_figure(&output, "/weibull/shape", SHAPE_OF_ORDERS);
}

#[test]
fn an_unknown_status_may_be_a_cancellation() {
    let sandbox = with(&records().read("cancelled.csv").replace("CAN", "STORNO"));
    let fit = format!("fit table.csv {DATED}");
    sandbox.run(&fit).refuses("--status done=STORNO");
    assert_figure(
        &sandbox.run(&format!("{fit} --status cancelled=STORNO")),
        "/weibull/shape",
        SHAPE_OF_ORDERS,
    );
}

#[test]
fn an_order_that_is_still_open_has_not_happened() {
    assert_figure(
        &records().run("fit open-order.csv --json --time-unit day"),
        "/failures",
        18.0,
    );
}

#[test]
fn preventive_work_may_or_may_not_renew() {
    let output = records().settled(&format!("fit routine-pm.csv {DATED}"), "--other PM");
    assert_figure(&output, "/weibull/shape", SHAPE_OF_ORDERS);
}

#[test]
fn the_flag_for_an_unknown_code_keeps_the_known_ones() {
    let sandbox = with(&records().read("cancelled.csv").replacen("CM", "BRK", 3));
    let output = sandbox.settled(&format!("fit table.csv {DATED}"), "--failed CM,BRK");
    assert_figure(&output, "/weibull/shape", SHAPE_OF_ORDERS);
}

#[test]
fn kilometres_are_fitted_but_never_written_as_hours() {
    records().run("fit age-not-time.csv").is_quiet();
    records()
        .run("fit age-not-time.csv --into pair.ron")
        .refuses("`km`");
}

#[test]
fn ages_are_those_of_the_start_of_the_mission() {
    let sandbox = records();
    for until in ["--until 2027-03-08", "--until 2026-05-01"] {
        let fitted = sandbox
            .settled(
                "fit stale-ages.csv --into pair.ron --law weibull --mttr none",
                until,
            )
            .stdout;
        assert!(
            fitted.contains("age: 8928") && fitted.contains("age: 7464"),
            "{fitted}"
        );
    }
}

#[test]
fn a_date_far_from_the_others_is_refused_until_it_is_confirmed() {
    let sandbox = with(
        &records()
            .read("cancelled.csv")
            .replacen("2021-05-09", "2121-05-09", 1),
    );
    sandbox.settled("fit table.csv --time-unit day", "--keep-outliers");
}

#[test]
fn two_usual_names_for_one_column_are_refused() {
    let sandbox = with("Asset,Tag,time,state\nA,X,0,1\nA,Y,4,0\nB,X,0,1\nB,Y,4,1");
    assert_figure(
        &sandbox.settled("fit table.csv --json", "--column unit=Asset"),
        "/pairs",
        2.0,
    );
}

#[test]
fn a_flag_for_a_header_that_is_not_there_is_refused() {
    records()
        .run("fit own-end.csv --ignore Cost")
        .refuses("no column is headed `Cost`");
}

#[test]
fn failures_that_may_stand_at_their_moments_are_not_written_unasked() {
    let sandbox = with("unit,time,state\nA,0,1\nA,100,0\nB,0,1\nB,300,0");
    let flags = "--column event=state --failed 0 --installed 1";
    let output = sandbox.settled("fit table.csv --into pair.ron", "--inspections");
    assert!(!output.stdout.contains("rate: 0.005"));
    let lives = sandbox.run(&format!(
        "fit table.csv --into pair.ron {flags} --after-failure removed"
    ));
    assert!(lives.stdout.contains("rate: 0.005"), "{}", lives.stderr);
}
