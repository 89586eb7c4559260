//! Tables of progress as planners and their programs write them.

use crate::harness::*;

/// By then Scaffold is done, and P1 has 4 of its 24 hours to go.
const REPLAN: &str = "replan site.ron --now 2027-03-11T12:00 --progress table.csv";

fn with(table: &str) -> Sandbox {
    let sandbox = Sandbox::with("faults/progress");
    sandbox.write("table.csv", table);
    sandbox
}

#[test]
fn what_remains_is_read_in_any_form_that_is_clear() {
    for table in [
        "job,status,remaining\nP1,INPRG,18\nP2,WMATL,\nP3,WAPPR,",
        "job,remaining\nP1,18 hrs\nP2,24",
        "job,Remaining (min)\nP1,1080",
        "job,status,% remaining\nP1,started,75",
        "job,status,progress\nP1,started,25%",
        "ID,Task Name,% Complete\n1,Scaffold,100\n2,P1 overhaul,25",
        "job,% complete\nScaffold,1\nP1,0.25",
        "Asset,Task,Physical % Complete\nP1,Scaffold,100\nP1,,25",
    ] {
        assert_has(
            &with(table).run(REPLAN),
            "underway: [(job: \"P1:overhaul\", remaining: 18)]",
        );
    }
}

#[test]
fn working_days_need_their_hours() {
    for table in [
        "Activity Name,Remaining Duration(d)\nP1,2",
        "job,remaining\nP1,2 days",
    ] {
        assert_has(
            &with(table).settled(REPLAN, "--hours-per-day 8"),
            "remaining: 16",
        );
    }
}

#[test]
fn remaining_work_may_be_man_hours() {
    let sandbox = with("Task Name,% Complete,Remaining Work\nP1,25%,36 hrs");
    assert_has(
        &sandbox.settled(REPLAN, "--ignore 'Remaining Work'"),
        "remaining: 18",
    );
}

#[test]
fn a_flag_maps_any_other_status() {
    assert_has(
        &with("job,status\nP1,fertig").settled(REPLAN, "--status done=fertig"),
        r#"finished: {"P1": 1}"#,
    );
}

#[test]
fn a_bare_one_is_read_as_the_status_shows_or_else_refused() {
    assert_has(
        &with("job,status,% complete\nP1,started,1").run(REPLAN),
        "remaining: 23.76",
    );
    assert_has(
        &with("job,% complete\nP1,1").settled(REPLAN, "--status done=1"),
        r#"finished: {"P1": 1}"#,
    );
}

#[test]
fn cells_that_contradict_each_other_are_refused() {
    for cells in [
        "done,50,,",
        ",50,0,",
        "started,,,2027-03-10",
        "not started,10,,",
    ] {
        with(&format!(
            "job,status,% complete,remaining,actual end\nP1,{cells}"
        ))
        .run(REPLAN)
        .refuses("at odds");
    }
}

#[test]
fn a_time_of_day_alone_is_no_end() {
    with("job,actual end\nP1,15:30")
        .run(REPLAN)
        .refuses("give its day too");
}

#[test]
fn a_job_that_ended_on_a_day_worked_until_its_close() {
    let replanned = with("job,actual end\nP1,2027-03-10").run(REPLAN);
    assert_has(&replanned, "age: 20,");
}

#[test]
fn ends_in_utc_need_the_zone() {
    let sandbox = with("job,actual end\nP1,2027-03-10T14:00Z");
    assert_has(
        &sandbox.settled(REPLAN, "--time-zone Europe/Berlin"),
        "age: 21,",
    );
}

#[test]
fn a_job_that_is_listed_with_nothing_is_not_taken_as_done() {
    let sandbox = with("job,Actual Finish\nScaffold,NA\nP3,NA");
    assert_has(&sandbox.settled(REPLAN, "--as-planned"), "remaining: 4");
}

#[test]
fn a_job_that_a_late_one_held_up_is_not_taken_as_done() {
    with("job,status\nScaffold,not started")
        .run(REPLAN)
        .refuses("P1: it has no row");
}

#[test]
fn the_cost_so_far_of_a_started_job_frees_none_of_its_quote() {
    assert_has(
        &with("job,% complete,Actual Cost\nP1,25,700").run(REPLAN),
        "budget: 16500",
    );
}

#[test]
fn a_cost_past_the_quote_is_booked_once() {
    let sandbox = with("job,% complete,Actual Cost\nP1,90,3200");
    sandbox.run(&format!("{REPLAN} --output next.ron"));
    assert!(sandbox.read("next.ron").contains("budget: 16300"));
    sandbox.write("table.csv", "job,status,Actual Cost\nP1,done,3500");
    assert_has(
        &sandbox.run("replan next.ron --now 2027-03-11T16:00 --progress table.csv"),
        "budget: 16000",
    );
}

#[test]
fn a_running_list_does_not_book_last_week_again() {
    let sandbox = with("job,status,actual end\nScaffold,done,2027-03-08\nP1,done,2027-03-10");
    sandbox.run(&format!("{REPLAN} --output next.ron"));
    let again = "replan next.ron --now 2027-03-11T16:00 --progress table.csv";
    assert_has(&sandbox.run(again), "budget: 16500");
    sandbox.write("table.csv", "job,status\nP1,done");
    sandbox.run(again).refuses("P1 is done but was not due");
}
