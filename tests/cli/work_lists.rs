//! Resources, calendars, order and dates, from the scenario to the files for other programs and the second week.

use std::collections::BTreeSet;

use calamine::{Data, Reader};
use serde_json::Value;

use crate::harness::*;

const PLAN: &str = "drain,P3:rebuild,P1:patch";

/// Writes the scenario of a row of the reference, and returns its name with the row's flags.
fn arguments(sandbox: &Sandbox, row: &Value) -> String {
    let name = row["scenario"].as_str().unwrap();
    let shipped = format!("{}/scenarios/{name}", env!("CARGO_MANIFEST_DIR"));
    let stored = format!(
        "{}/tests/data/work-lists/{name}",
        env!("CARGO_MANIFEST_DIR")
    );
    let text = std::fs::read_to_string(stored)
        .or_else(|_| std::fs::read_to_string(shipped))
        .unwrap();
    let field = |(name, value): (&String, &Value)| match value[0]["job"].as_str() {
        Some(job) => format!(
            "{name}: [(job: {job:?}, remaining: {})],",
            value[0]["remaining"]
        ),
        None => format!("{name}: {value},"),
    };
    let fields: String = row["fields"]
        .as_object()
        .unwrap()
        .iter()
        .map(field)
        .collect();
    sandbox.write(
        "row.ron",
        text.replacen("version: 3,", &format!("version: 3, {fields}"), 1),
    );
    let flag = |(name, value): (&String, &Value)| {
        format!(
            " --{} {}",
            name.replace('_', "-"),
            value.to_string().trim_matches('"')
        )
    };
    "row.ron".to_owned()
        + &row["mission"]
            .as_object()
            .unwrap()
            .iter()
            .map(flag)
            .collect::<String>()
}

fn reference(table: &str) -> Vec<Value> {
    let all: Value =
        serde_json::from_slice(&std::fs::read(data("work-lists/reference.json")).unwrap()).unwrap();
    all[table].as_array().unwrap().clone()
}

fn assert_near(found: &Value, expected: &Value, key: &str) {
    let [found, expected] = [found, expected].map(|result| result[key].as_f64().unwrap());
    assert!(
        (found - expected).abs() <= 1e-6 * expected.max(0.1),
        "{key}: {found} against {expected}"
    );
}

#[test]
fn each_reference_plan_has_its_ends_its_figures_and_its_broken_rules() {
    let sandbox = Sandbox::with("work-lists");
    for row in reference("evaluations") {
        let mut command = sandbox.command(&format!(
            "evaluate {} --json --plan",
            arguments(&sandbox, &row)
        ));
        let result = crate::harness::Output::from(
            command.arg(row["plan"].as_str().unwrap()).output().unwrap(),
        )
        .json();
        for key in ["reliability", "availability", "cost", "volume", "makespan"] {
            assert_near(&result, &row, key);
        }
        let ends = result["schedule"].as_array().unwrap().iter().map(|job| {
            let name = job["unit"].as_str().or(job["task"].as_str()).unwrap();
            assert_eq!(
                job["end"].as_f64(),
                row["ends"][name].as_f64(),
                "{name} in {row}"
            );
        });
        assert_eq!(ends.count(), row["ends"].as_object().unwrap().len());
        let broken = result["violations"]
            .as_array()
            .unwrap()
            .iter()
            .map(|broken| broken["constraint"].as_str());
        let expected = row["broken"].as_array().unwrap().iter().map(Value::as_str);
        assert_eq!(
            BTreeSet::from_iter(broken),
            BTreeSet::from_iter(expected),
            "{row}"
        );
    }
}

#[test]
fn each_reference_optimum_is_proved() {
    let sandbox = Sandbox::with("work-lists");
    for row in reference("optima") {
        let result = sandbox.json(&format!("solve {} --ants 2", arguments(&sandbox, &row)));
        assert_eq!(result["status"], row["status"], "{row}");
        if row["status"] == "optimal" {
            assert_near(&result, &row, result["objective"].as_str().unwrap());
            assert_eq!(result["changes"], row["changes"]);
        }
    }
}

#[test]
fn what_clashes_is_named() {
    let sandbox = Sandbox::with("work-lists");
    let text = sandbox.read("pump-house.ron");
    for (from, to, expected) in [
        (
            r#""fitters": 2"#,
            r#""fitters": 4"#,
            "needs 4 of fitters, but there are only 3",
        ),
        (
            r#""fitters": 2"#,
            r#""contractor": 1, "fitters": 2"#,
            "whose calendars never overlap",
        ),
        (
            "2027-03-05 07:00",
            "2027-03-10 07:00",
            "needs rotor, which comes on Wed 10 Mar 07:00",
        ),
    ] {
        sandbox.write("clash.ron", text.replace(from, to));
        sandbox.run("check clash.ron").warns(expected);
        let result = sandbox.run("solve clash.ron --require P2:rebuild");
        assert!(
            result.code == Some(3) && result.stdout.contains(expected),
            "{}",
            result.stdout
        );
    }
    sandbox.write(
        "circle.ron",
        text.replace("cost: 40,", r#"cost: 40, after: ["P3"],"#),
    );
    sandbox.run("check circle.ron").refuses("circle");
    sandbox
        .run("check pump-house.ron --policy isolate")
        .refuses("online");
}

#[test]
fn an_explanation_says_what_jobs_wait_for_and_what_one_more_would_gain() {
    let sandbox = Sandbox::with("work-lists");
    let why =
        &sandbox.json(&format!("evaluate pump-house.ron --plan {PLAN} --explain"))["explanation"];
    assert_eq!(why["waits"][1]["message"], "P1 to end");
    let alone = sandbox.json("evaluate pump-house.ron --plan drain,P3:rebuild --explain");
    assert_eq!(
        alone["explanation"]["waits"][1]["message"],
        "rotor to arrive"
    );
    let [fitters, _, crane, _] = &why["resources"].as_array().unwrap()[..] else {
        panic!("{why}")
    };
    assert_eq!(
        (&fitters["used"], &fitters["available"]),
        (&33.0.into(), &72.0.into())
    );
    assert_eq!(crane["one_more"]["feasible"], true);
    let best = sandbox.json("solve pump-house.ron")["availability"]
        .as_f64()
        .unwrap();
    sandbox.write(
        "more.ron",
        sandbox
            .read("pump-house.ron")
            .replace("stock: 0", "stock: 1"),
    );
    let more = sandbox.json("solve more.ron")["availability"]
        .as_f64()
        .unwrap();
    assert!(
        more > best
            && (why["resources"][3]["one_more"]["gain"].as_f64().unwrap() - (more - best)).abs()
                < 1e-9
    );
}

#[test]
fn a_schedule_is_written_by_its_ending_and_names_stay_text() {
    let sandbox = Sandbox::with("work-lists");
    sandbox.write(
        "odd.ron",
        sandbox.read("pump-house.ron").replace("drain", "=<a>&;b"),
    );
    let write = |plan: &str, file: &str| {
        _ = sandbox
            .run(&format!("evaluate odd.ron --plan {plan} --schedule {file}"))
            .is_quiet()
    };
    let plan = PLAN.replace("drain", "=<a>&;b");
    for file in ["jobs.xlsx", "jobs.xml", "jobs.ics", "jobs.csv"] {
        write(&plan, file);
    }
    let sheet = calamine::open_workbook_auto(sandbox.path("jobs.xlsx"))
        .unwrap()
        .worksheet_range_at(0)
        .unwrap()
        .unwrap();
    assert_eq!(sheet[(1, 0)], Data::String("=<a>&;b".to_owned()));
    assert!(matches!(sheet[(1, 3)], Data::DateTime(date) if date.as_f64() == 46450.3125));
    let project = sandbox.read("jobs.xml");
    for expected in [
        "<Name>=&lt;a&gt;&amp;;b</Name>",
        "<ConstraintDate>2027-03-05T07:30:00<",
        "<PredecessorUID>1<",
        "<FromDate>2027-03-09T00:00:00<",
    ] {
        assert!(project.contains(expected), "{expected}");
    }
    assert!(sandbox.read("jobs.csv").contains("'=<a>&;b"));
    let uids = |file: &str| {
        BTreeSet::from_iter(
            sandbox
                .read(file)
                .lines()
                .filter(|line| line.starts_with("UID"))
                .map(str::to_owned),
        )
    };
    write(&plan.replace("patch", "patch@31.5"), "moved.ics");
    assert!(
        sandbox.read("jobs.ics").contains("SUMMARY:=<a>&\\;b\r\n")
            && sandbox
                .read("moved.ics")
                .contains("DTSTART:20270305T073000")
    );
    assert!(uids("jobs.ics").len() == 3 && uids("jobs.ics") == uids("moved.ics"));
    sandbox
        .run("solve three-unit --schedule jobs.ics")
        .refuses("has no start");
}

#[test]
fn the_table_of_units_carries_types_needs_and_order() {
    let sandbox = Sandbox::with("work-lists");
    sandbox
        .run("export pump-house.ron --output units.csv")
        .is_quiet();
    assert_eq!(
        sandbox.run("import units.csv --into pump-house.ron").stdout,
        sandbox
            .read("pump-house.ron")
            .replace("version: 3", "version: 4")
    );
    sandbox
        .run("import units.csv --duration 168 --demand 60")
        .refuses("--into");

    sandbox.run("export water-works --output works.csv");
    assert_eq!(
        sandbox.run("import works.csv --into water-works").stdout,
        include_str!("../../scenarios/water-works.ron")
    );

    sandbox.write("few.csv", "subsystem,unit,type,state,after,needs,window_from\nPumps,A,pump,0,,,08/03/2027 00:00\nPumps,B,pump,1,\"drain, A\",2 fitters,\n");
    sandbox
        .run("import few.csv --into pump-house.ron --output few.ron --date-order dmy")
        .is_quiet();
    assert!(
        sandbox
            .read("few.ron")
            .starts_with("#![enable(implicit_some)]\n// A made-up site.")
            || sandbox.read("few.ron").starts_with("// A made-up")
    );
    let schedule = &sandbox.json("evaluate few.ron --plan drain,A:patch,B:exchange")["schedule"];
    assert_eq!(schedule[1]["start_date"], "2027-03-08T07:30:00");
    assert_eq!(schedule[2]["needs"], serde_json::json!({"fitters": 2}));
}

#[test]
fn the_second_week_starts_from_the_spreadsheet_and_says_what_changes() {
    let sandbox = Sandbox::with("work-lists");
    sandbox
        .run("solve pump-house.ron --save pump-house.ron --schedule week1.csv")
        .is_quiet();
    assert!(
        sandbox
            .read("pump-house.ron")
            .contains("// A made-up site.")
    );
    let table = sandbox.read("week1.csv");
    let filled = table
        .lines()
        .zip([",status,remaining", ",In progress,2", ",,"])
        .map(|(row, cells)| format!("{row}{cells}\n"));
    sandbox.write("week1.csv", filled.collect::<String>());
    let replanned = sandbox
        .run("replan pump-house.ron --now 2027-03-05 --progress week1.csv --output week2.ron");
    assert!(
        replanned
            .is_quiet()
            .stdout
            .contains("P1 patch is under way, with 2 hour"),
        "{}",
        replanned.stdout
    );

    let kept = sandbox.json("solve week2.ron --max-changes 0");
    assert_eq!(
        (&kept["plan"], &kept["changes"]),
        (&"P1:patch@0,P2:exchange@22".into(), &0.into())
    );
    assert_eq!(kept["schedule"][0]["end_date"], "2027-03-05T09:30:00");
    let text = sandbox
        .run("solve week2.ron --objective reliability --max-changes 1")
        .stdout;
    assert!(
        text.contains("1 change from the baseline") && text.contains("The old plan still holds"),
        "{text}"
    );
    let sweep = sandbox.json("sweep week2.ron --objective reliability --max-changes 0:2");
    let values = Vec::from_iter(
        sweep["points"]
            .as_array()
            .unwrap()
            .iter()
            .map(|point| point["reliability"].as_f64().unwrap()),
    );
    assert!(values.is_sorted() && values[0] < values[2]);
    // A saved plan with more changes is no closer for being better.
    sandbox.run("solve week2.ron --objective reliability --save week2.ron");
    let closest = sandbox.run("solve week2.ron --max-changes 0 --forbid P2");
    assert!(
        closest.code == Some(3) && closest.stdout.contains("it needs 1 change"),
        "{}",
        closest.stdout
    );
}

#[test]
fn overruns_match_their_closed_forms() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "two.ron",
        r#"(version: 3, name: "Two",
            mission: (duration: 1, demand: 1, policy: shutdown, shutdown_length: 12, overrun: (low: 0.9, high: 1.5)),
            tasks: [(name: "A", time: 10), (name: "B", time: 10)], require: ["A", "B"],
            subsystems: [(name: "S", units: [(name: "U", capacity: [0, 1], steady: [0.1, 0.9])])])"#,
    );
    let simulation = &sandbox.json("evaluate two.ron --plan A,B --simulate 100000")["simulation"];
    let near = |value: &Value, expected: f64, by: f64| {
        assert!(
            (value.as_f64().unwrap() - expected).abs() < by,
            "{value} against {expected}"
        )
    };
    // Above its mode, the triangle has F(x) = 1 − (1.5 − x)² / 0.3, and the later of two has F².
    near(&simulation["p_on_time"], 0.7 * 0.7, 0.006);
    near(
        &simulation["makespan_percentiles"]["p80"],
        15.0 - 10.0 * (0.3 * (1.0 - 0.8f64.sqrt())).sqrt(),
        0.02,
    );
    near(
        &simulation["jobs"][0]["end_percentiles"]["p50"],
        15.0 - 10.0 * 0.15f64.sqrt(),
        0.02,
    );
    near(&simulation["jobs"][0]["p_critical"], 0.5, 0.006);
    near(&sandbox.json("solve two.ron")["p_on_time"], 0.49, 0.02);
    assert!(
        sandbox
            .run("solve two.ron --report two.html")
            .stdout
            .contains("P80 finish 13.2")
    );
    assert!(
        sandbox
            .read("two.html")
            .contains("The spread of the finish")
    );
}

#[test]
fn a_work_list_that_was_stored_opens_and_goes_on() {
    let sandbox = Sandbox::with("v3");
    let before = sandbox.json("status work-list.run");
    let after = sandbox.json("resume work-list.run --iterations 2");
    assert!(
        before["plan"].as_str().unwrap().contains("Align")
            && after["availability"].as_f64() >= before["availability"].as_f64()
    );
    sandbox
        .run("import units.csv --into water-works --output again.ron")
        .is_quiet();
    assert_eq!(
        sandbox.json("check again.ron")["repairs"],
        sandbox.json("check water-works")["repairs"]
    );
}

#[test]
fn a_job_that_lost_its_fitters_to_a_late_one_needs_a_row() {
    let sandbox = Sandbox::new();
    sandbox.write("late.csv", "job,status,remaining\nRWP-2,started,4\n");
    sandbox
        .run(
            "replan water-works --plan RWP-2:patch@8,SCR-1:rechain@32 --now 48 --progress late.csv",
        )
        .refuses("SCR-1: it has no row");
}

#[test]
fn marks_outlast_an_interrupted_dashboard() {
    let sandbox = Sandbox::new();
    sandbox
        .dashboard("water-works --iterations 1")
        .shows("finished")
        .press("2dj")
        .shows(" done ")
        .press("l3\r")
        .shows("late: 3 hours to go")
        .press("\x03")
        .until(Terminal::is_restored)
        .exit_code();
    sandbox
        .dashboard("")
        .shows("Interrupted: Water works")
        .press("R")
        .shows("Restored")
        .press("2")
        .shows(" done ")
        .shows("late: 3 hours to go");
}

#[test]
fn an_attached_viewer_tries_a_fitter_on_a_copy_and_returns() {
    let sandbox = Sandbox::new();
    sandbox.json("solve water-works --time-limit 300 --threads 1 --checkpoint run --detach");
    let mut terminal = sandbox.dashboard("attach run");
    terminal
        .shows("(attached)")
        .press("2L+")
        .shows("(a copy)")
        .shows("3 at a time");
    terminal
        .shows("iteration 1")
        .press("u")
        .shows("(attached)")
        .shows("2 at a time");
    terminal.press(" ").shows("paused");
    assert_eq!(sandbox.json("stop run")["running"], false);
}

#[test]
fn the_bound_on_a_makespan_is_the_critical_path_by_the_quickest_repairs() {
    let sandbox = Sandbox::new();
    let unit = |place: usize| {
        let then = if place < 12 {
            format!("then: [\"J{}\"],", place + 1)
        } else {
            String::new()
        };
        format!(
            "(name: \"J{place}\", state: 1, capacity: [0, 1], {then} repairs: [
                (name: \"quick\", from: 1, to: 1, cost: 0, time: 2, needs: {{\"spares\": 1}}),
                (name: \"slow\", from: 1, to: 1, cost: 0, time: 5)]),"
        )
    };
    let units: String = (1..=12).map(unit).collect();
    let required: Vec<String> = (1..=12).map(|place| format!("J{place}")).collect();
    sandbox.write("chain.ron", format!(
        "(version: 4, name: \"Chain\", resources: [(name: \"spares\", stock: 6)], require: {required:?},
          mission: (duration: 1, demand: 1, policy: shutdown, shutdown_length: 99, objective: makespan),
          subsystems: [(name: \"Plant\", units: [{units}])])"
    ));
    let first = sandbox.json("solve chain.ron --iterations 1");
    assert!(
        (24.0..=42.0).contains(&first["bound"].as_f64().unwrap()),
        "{first}"
    );
    let last = sandbox.json("solve chain.ron");
    assert!(
        last["makespan"] == 42.0 && last["status"] == "optimal",
        "{last}"
    );
}

#[test]
fn scarce_spares_go_to_the_repairs_that_they_shorten_most() {
    let sandbox = Sandbox::new();
    // Each unit is a subsystem, and so has no sibling to exchange with.
    let subsystem = |place: usize| {
        format!(
            r#"(name: "S{place}", units: [(name: "J{place}", state: 1, capacity: [0, 1], repairs: [
                (name: "quick", from: 1, to: 1, cost: 0, time: 1, needs: {{"spares": 1}}),
                (name: "slow", from: 1, to: 1, cost: 0, time: {})])]),"#,
            place + 1
        )
    };
    let subsystems: String = (1..=30).map(subsystem).collect();
    let required: Vec<String> = (1..=30).map(|place| format!("J{place}")).collect();
    sandbox.write("spares.ron", format!(
        r#"(version: 4, name: "Spares", resources: [(name: "spares", stock: 10)], require: {required:?},
          mission: (duration: 1, demand: 1, policy: shutdown, shutdown_length: 999, objective: makespan, crews: 1),
          subsystems: [{subsystems}])"#
    ));
    let result = sandbox.json("solve spares.ron --method colony --iterations 2");
    assert_eq!(result["makespan"], 240.0);
}
