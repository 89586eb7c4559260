//! Histories, loads, workbooks and plants that could give a wrong figure in silence.

use serde_json::Value;

use crate::harness::*;

/// The rate per day of `dates-iso.csv`, which other histories hold in other forms.
const CONTROL_RATE: f64 = 0.006_778;

fn folder(name: &str) -> Sandbox {
    Sandbox::with(&format!("faults/{name}"))
}

#[track_caller]
fn assert_near(found: &Value, expected: f64) {
    let found = found.as_f64().unwrap();
    assert!(
        (found - expected).abs() <= 5e-4 * expected.abs(),
        "{found} for {expected}"
    );
}

fn rate(output: &Output) -> Value {
    output.json()["types"][0]["rates"][0]["rate"].clone()
}

#[test]
fn dates_in_any_form_give_the_same_rate() {
    let sandbox = folder("histories");
    for name in [
        "dates-iso.csv",
        "serial-dates.csv",
        "date-hour.csv",
        "date-and-time.csv",
        "hour-24.csv",
        "zone-name.csv",
        "year-first.csv --date-order ymd",
    ] {
        let output = sandbox.run(&format!("fit {name} --time-unit day --json"));
        assert_near(&rate(output.is_quiet()), CONTROL_RATE);
    }
    for (name, warning) in [
        ("placeholder-date.csv", "1900-01-01"),
        ("date-9999.csv", "9999"),
        ("unit-case.csv", "`a` is read as the unit `A`"),
        ("half-swapped.xlsx --date-order dmy", "are exchanged"),
    ] {
        let output = sandbox.run(&format!("fit {name} --time-unit day --json"));
        assert_near(&rate(output.warns(warning)), CONTROL_RATE);
    }
    let strict = sandbox.run("fit strict-dates.xlsx --time-unit day --json");
    assert_near(&rate(&strict), 0.0231);
}

#[test]
fn times_are_converted_to_the_unit_that_is_asked_for() {
    let sandbox = folder("histories");
    let rate_of = |arguments: &str| rate(&sandbox.run(&format!("fit {arguments} --json")));
    assert_near(
        &rate_of("serial-dates.csv --time-unit year"),
        CONTROL_RATE * 365.25,
    );
    assert_near(&rate_of("hours-header.csv --time-unit day"), 0.002_231);
    assert_near(
        &rate_of("year-only.csv --time-unit day"),
        (7.0f64 / 5.0).ln() / 4.0 / 365.25,
    );
    let fitted = sandbox.run("fit hours-header.csv --into pump-days.ron");
    assert!(
        fitted.stdout.contains("rate: 0.002231"),
        "{}",
        fitted.stdout
    );
}

#[test]
fn dates_that_are_in_doubt_are_refused_or_named() {
    let sandbox = folder("histories");
    let fit = |name: &str| sandbox.run(&format!("fit {name} --time-unit day"));
    fit("compact-typo.csv").refuses("row 7");
    fit("year-first.csv").refuses("--date-order");
    fit("half-swapped.xlsx").refuses("--date-order");
    fit("month-year.csv").refuses("--date-order dmy, mdy or ymd for dates");
    let packed = fit("month-year.csv --date-order mdy").stdout;
    assert!(packed.contains("from 2014-11-01 to 2021-04-01"), "{packed}");
}

#[test]
fn a_scale_on_which_1_is_best_is_refused_until_it_is_named() {
    let sandbox = folder("histories");
    sandbox.run("fit one-is-best.csv").refuses("--grades 1:3");
    sandbox
        .run("fit one-is-best.csv --into sewer.ron")
        .refuses("--grades");
    let rates = &sandbox.json("fit one-is-best.csv --grades 1:3")["types"][0]["rates"];
    assert_near(&rates[0]["rate"], 0.1952);
    assert_near(&rates[1]["rate"], 0.2541);

    let words = sandbox
        .read("one-is-best.csv")
        .replace(",1\n", ",Good\n")
        .replace(",2\n", ",fair\n")
        .replace(",3\n", ",POOR\n");
    sandbox.write("words.csv", words);
    sandbox
        .run("fit words.csv")
        .refuses("--grades Good,fair,POOR");
    let in_words = sandbox.json("fit words.csv --grades Good,Fair,Poor");
    assert_eq!(in_words["types"][0]["rates"], *rates);
}

#[test]
fn a_fit_shows_what_it_rests_on() {
    let sandbox = folder("histories");
    let text = sandbox.run("fit dates-iso.csv --time-unit day").stdout;
    for basis in [
        "from 2021-11-20 to",
        "days apart",
        "best state is taken to be 1",
    ] {
        assert!(text.contains(basis), "{text}");
    }
    let lives = sandbox.run("fit fail4.csv --json");
    lives.warns("table of lives");
    assert_near(&lives.json()["types"][0]["rate_if_lives"], 0.0075);

    let aged = sandbox.run("fit ageing.csv --json");
    let ageing = &aged.warns("the units age").json()["types"][0]["ageing"];
    assert_near(&ageing["log_likelihood"], -81.80);
    assert_near(&ageing["constant_log_likelihood"], -85.68);
    assert!((ageing["shape"].as_f64().unwrap() - 2.06).abs() < 0.005);
}

#[test]
fn rows_with_no_grade_are_skipped_and_headers_may_be_ones_own() {
    let sandbox = folder("histories");
    let unrated = sandbox.run("fit not-rated.csv --json");
    assert_near(&rate(unrated.warns("not rated")), 0.1155);
    let usual = sandbox.run("fit other-headers.csv --time-unit day");
    assert!(usual.stdout.contains("1 pair"), "{}", usual.stderr);

    let control = sandbox.read("dates-iso.csv");
    sandbox.write(
        "own.csv",
        control.replace("unit,date,state", "Rohr,Wann,Note"),
    );
    let named = "--column unit=Rohr --column date=wann --column state=Note";
    let output = sandbox.run(&format!("fit own.csv {named} --time-unit day --json"));
    assert_near(&rate(&output), CONTROL_RATE);

    sandbox.write(
        "odd.csv",
        "unit,type,time,state\nA,fan,0,1\nA,pump,1,1\nA,pump,2,1\nA,pump,3,0\n",
    );
    let odd = sandbox.run("fit odd.csv");
    assert_eq!(odd.refuses("row 2").stderr.matches("error:").count(), 1);
}

#[test]
fn a_load_is_converted_and_its_reach_is_named() {
    let sandbox = folder("loads");
    let check = |load: &str| sandbox.run(&format!("check sets.ron --json --load {load}"));
    let availability = |output: &Output| output.json()["no_repair_availability"].clone();
    let minutes = check("load-minutes.csv");
    assert_near(&availability(&minutes), 0.7965);
    assert!(minutes.stderr.contains("spans 4 hours, and its peak is 28"));
    assert_near(
        &availability(check("load-negative.csv").warns("read as 0")),
        0.918_25,
    );
    // 20 takes two sets of three, and 22 all of them.
    assert_near(
        &availability(&check("load-hour-ending.csv")),
        (3.0 * 0.972 + 0.729) / 4.0,
    );
    assert_near(
        &availability(&check("load-timestamps.csv --duration 2")),
        (0.972 + 0.729) / 2.0,
    );
    check("load-short.csv --duration 168").refuses("--demand-period 4 if it repeats");

    check("load-per-unit.csv").refuses("far from the scenario's demand");
    sandbox
        .run("check three-unit --load load-hidden.xlsx --duration 3 --demand 999")
        .warns("hidden");
}

#[test]
fn the_hours_of_a_clock_change_follow_on() {
    let sandbox = folder("loads");
    for (day, hours) in [("2024-10-27", [1, 2, 2, 3]), ("2024-03-31", [0, 1, 3, 4])] {
        let rows = hours.iter().zip([20, 22, 20, 20]);
        let rows: String = rows
            .map(|(hour, load)| format!("{day} 0{hour}:00,{load}\n"))
            .collect();
        sandbox.write("load.csv", format!("Timestamp,Zone A MW\n{rows}"));
        let output = sandbox.run("check sets.ron --json --load load.csv");
        assert_near(
            &output.warns("clock change").json()["no_repair_availability"],
            (3.0 * 0.972 + 0.729) / 4.0,
        );
    }
}

fn import(sandbox: &Sandbox, arguments: &str) -> Output {
    sandbox.run(&format!("import {arguments} --duration 5 --demand 10"))
}

#[test]
fn a_number_is_read_as_its_format_shows_it() {
    let sandbox = folder("units");
    for (name, steady) in [
        ("pct-pad.xlsx", "[0.05, 0.95]"),
        ("pct-pad.xls", "[0.05, 0.95]"),
        ("pct-dash.xlsx", "[0.05, 0.95]"),
        ("pct-turkish.xlsx", "[0.05, 0.95]"),
        ("pct-literal.xlsx", "[0.005, 0.995]"),
        ("pct-literal.ods", "[0.005, 0.995]"),
    ] {
        let scenario = import(&sandbox, name).stdout;
        assert!(scenario.contains(steady), "{name}: {scenario}");
    }
    import(&sandbox, "general-prefix.xlsx --output stages.ron");
    assert_near(
        &sandbox.json("check stages.ron")["no_repair_reliability"],
        0.367_879,
    );
    import(&sandbox, "error-as-zero.ods").refuses("#DIV/0!");
    sandbox
        .run("check three-unit --states error-state.ods")
        .refuses("#N/A");
    import(&sandbox, "manual.ods").warns("may be out of date");
    assert!(
        import(&sandbox, "zero-dash.ods")
            .stdout
            .contains("capacity: [0,")
    );
}

#[test]
fn sound_tables_of_units_are_not_refused() {
    let sandbox = folder("units");
    let dos = import(&sandbox, "dos-850.csv --encoding cp850");
    assert!(dos.is_quiet().stdout.contains('ü'), "{}", dos.stdout);
    sandbox.run("import mtbf-in-words.csv --duration 100 --demand 10 --output words.ron");
    let reliability = sandbox.json("check words.ron")["no_repair_reliability"].clone();
    assert!((reliability.as_f64().unwrap() - 0.990_099).abs() < 1e-6);
    for name in ["never-fails.csv", "no-state-column.csv", "shape-low.csv"] {
        assert_eq!(import(&sandbox, name).code, Some(0), "{name}");
    }
}

#[test]
fn no_plan_wins_by_less_than_the_evaluator_can_tell() {
    let sandbox = folder("search");
    let solved = |name: &str| {
        let output = sandbox.run(&format!("solve {name} --iterations 50 --json"));
        let result = output.is_quiet().json();
        assert_eq!(result["status"], "optimal", "{name}");
        result
    };
    assert_eq!(solved("useless-repair.ron")["plan"], "");
    assert!(solved("flat-tie.ron")["iterations"].as_u64().unwrap() <= 2);
    assert!(solved("redundant.ron")["shortfall"].as_f64().unwrap() < 1e-8);
    assert_eq!(solved("idle-crew.ron")["makespan"], 36.0);
}

#[test]
fn suspect_scenarios_get_one_message() {
    let sandbox = folder("search");
    sandbox.run("check waiting-pump.ron").warns("recover");
    sandbox.run("check station").is_quiet();
    let unknown = sandbox.run("check unknown-field.ron");
    assert_eq!(
        unknown.refuses("`trade`").stderr.matches("error:").count(),
        1
    );
}

#[test]
fn a_certain_miss_of_the_demand_shows_in_the_plain_result() {
    let sandbox = folder("search");
    let plan = "evaluate idle-crew.ron --policy online --step 12 --plan A:1@0/B:1@12";
    let text = sandbox.run(plan).stdout;
    assert!(text.contains("certain to be missed for 48"), "{text}");
    let misses = &sandbox.json(plan)["certain_misses"];
    assert_eq!(*misses, serde_json::json!([{"from": 0.0, "to": 48.0}]));
}

#[test]
fn no_file_gets_a_name_that_promises_another_format() {
    let sandbox = Sandbox::new();
    sandbox
        .run("export three-unit --output units.xlsx")
        .refuses("does not write this as a .xlsx");
    sandbox
        .run("solve three-unit --schedule plan.PDF")
        .refuses("does not write");
    assert!(!sandbox.path("units.xlsx").exists());
}
