//! Policies, objectives and loads, through the commands and the dashboard.

use crate::harness::*;

const OVERHAULS: &str = r#"(
    version: 2,
    name: "Overhauls",
    mission: (policy: online, objective: availability, duration: 8, step: 1, demand: 10,
        demand_profile: [(from: 0, factor: 2), (from: 3, factor: 1), (from: 5, factor: 2)]),
    subsystems: [(name: "Sets", units: [
        (name: "A", capacity: [0, 10], steady: [0.1, 0.9], window: (from: 2), repairs: [
            (name: "minor", from: 1, to: 1, cost: 1, time: 2),
            (name: "major", from: 1, to: 1, cost: 5, time: 3),
        ]),
        (name: "B", capacity: [0, 10], steady: [0.2, 0.8]),
    ])],
    require: ["A"],
)"#;

fn with_overhauls() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("plant.ron", OVERHAULS);
    sandbox
}

#[test]
fn an_overhaul_goes_where_the_demand_is_low_and_survives_a_checkpoint_and_a_table() {
    let sandbox = with_overhauls();
    let solved = sandbox.json("solve plant.ron --checkpoint run");
    assert_eq!(
        [
            &solved["plan"],
            &solved["status"],
            &solved["schedule"][0]["repair"]
        ],
        ["A:minor@3", "optimal", "minor"]
    );
    let availability = (6.0 * 0.72 + 2.0 * 0.8) / 8.0;
    assert!((solved["availability"].as_f64().unwrap() - availability).abs() < 1e-12);
    assert_eq!(sandbox.json("status run")["plan"], "A:minor@3");

    sandbox.run("export plant.ron --output units.csv");
    sandbox.write("load.csv", "time;demand (MW)\n0;20,0\n3;10\n5;20\n");
    sandbox.run(
        "import units.csv --duration 8 --load load.csv --policy online --step 1 --output again.ron",
    );

    assert_eq!(
        sandbox.run("export again.ron").stdout,
        sandbox.read("units.csv")
    );
    assert_eq!(
        sandbox.json("evaluate again.ron --plan A:minor@3")["availability"],
        solved["availability"]
    );
}

#[test]
fn bad_input_of_version_2_gets_a_diagnosis() {
    let sandbox = with_overhauls();
    for (from, to, cause) in [
        ("from: 5,", "from: 2,", "out of order: 2 follows 3"),
        (
            "(from: 0, factor",
            "(from: 1, factor",
            "the first piece starts at 1",
        ),
        (
            "[0.2, 0.8]",
            "[0.2, 0.7]",
            "the probabilities sum to 0.9, not 1",
        ),
        (
            "demand: 10,",
            "demand: 10, demand_spread: [(factor: 1, probability: 0.5)],",
            "sum to 0.5",
        ),
        ("(from: 2)", "(from: 2.5, to: 4.7)", "A fits no window"),
        ("(from: 2)", "(from: 2, to: 1)", "before it opens"),
        ("step: 1", "step: 0.0001", "too fine"),
        ("online", "shutdown", "a shutdown needs its length"),
        ("online", "offline", "isolate, online or shutdown"),
        ("\"major\"", "\"minor\"", "duplicate"),
        ("\"major\"", "\"2\"", "would take it for a state"),
    ] {
        sandbox.write("bad.ron", OVERHAULS.replace(from, to));
        let output = sandbox.run("check bad.ron");
        assert!(
            output.code == Some(2)
                && output.stderr.contains(cause)
                && output.stderr.contains("bad.ron:"),
            "{}",
            output.stderr
        );
    }
    sandbox.write("load.csv", "time,demand\n0,5\n2,x\n1,5\n");
    for (arguments, cause) in [
        (
            "evaluate plant.ron --plan A:1",
            "several repairs to state 1",
        ),
        (
            "evaluate plant.ron --plan A:minor@soon",
            "is not a start time",
        ),
        (
            "evaluate plant.ron --plan A:minor@3 --policy isolate",
            "takes no start times",
        ),
        (
            "solve oil-terminal --policy online --method paper",
            "not the policy online",
        ),
        (
            "solve oil-terminal --min-reliability 95",
            "a probability from 0 to 1",
        ),
        (
            "check plant.ron --load load.csv",
            "row 3, column B (demand): `x` is not a number",
        ),
        (
            "check plant.ron --load load.csv",
            "out of order: 1 follows 2",
        ),
    ] {
        let output = sandbox.run(arguments);
        assert!(
            output.code == Some(2) && output.stderr.contains(cause),
            "{}",
            output.stderr
        );
    }
    assert!(
        sandbox
            .run("check plant.ron --policy isolate")
            .stderr
            .contains("ignores windows")
    );
}

#[test]
fn a_plan_that_is_less_available_than_no_repairs_is_remarked_on() {
    let sandbox = Sandbox::new();
    let remark = "Availability 0.7760 is below no repairs' 0.8266: try --policy online --objective shortfall";
    assert!(sandbox.run("solve oil-terminal").stdout.contains(remark));
    let better =
        sandbox.run("solve oil-terminal --policy online --objective availability --iterations 2");
    assert!(better.code == Some(0) && !better.stdout.contains("is below"));
}

#[test]
fn policies_and_objectives_are_sweep_axes() {
    let arguments = "sweep three-unit --policy isolate,online,shutdown --objective cost,volume --step 5 --shutdown-length 20";
    let swept = Sandbox::new().json(arguments);
    let points = swept["points"].as_array().unwrap();
    assert_eq!(points.len(), 6);
    assert_eq!(
        [
            &points[3]["policy"],
            &points[3]["objective"],
            &points[3]["status"]
        ],
        ["online", "volume", "optimal"]
    );
    assert!((points[3]["volume"].as_f64().unwrap() - 710.791_095).abs() < 1e-3);
}

#[test]
fn the_dashboard_switches_policy_and_objective_slides_a_repair_and_saves() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "plant.ron",
        std::fs::read(data("pump-station.ron")).unwrap(),
    );
    let mut terminal = sandbox.dashboard("plant.ron");
    terminal
        .shows("◆ Reliability")
        .shows("Availability")
        .press("ppp")
        .shows("plan: isolate");
    terminal.press("tshutdown_length=none\rs").shows("Saved");
    assert!(!sandbox.read("plant.ron").contains("policy:"));
    terminal
        .press("pO")
        .shows("◆ Availability")
        .shows("plan: online")
        .shows("proved optimal");
    terminal
        .press("2")
        .shows("The best plan")
        .press("\x1b[C")
        .shows("Your plan")
        .press("s")
        .shows("Saved");
    let saved = sandbox.read("plant.ron");
    assert!(
        saved.contains("version: 4") && saved.contains("policy: online") && saved.contains("@0.1"),
        "{saved}"
    );
}
