//! What users stored with a release must open whole in every later one. These fixtures never
//! change.

use crate::harness::*;

#[test]
fn a_version_1_scenario_opens_with_every_field() {
    let sandbox = Sandbox::with("v1");
    let saved = sandbox.json("evaluate scenario.ron");
    assert_eq!(saved["plan"], "U1:1,U3:1/U2:2");
    assert!((saved["reliability"].as_f64().unwrap() - 0.355_135_500_110_386_7).abs() < 1e-9);
    assert!((saved["cost"].as_f64().unwrap() - 79.514_862_431_264_2).abs() < 1e-7);
    let solved = sandbox.json("solve scenario.ron");
    let settings = ["alpha", "beta", "rho", "ants", "iterations", "seed"]
        .map(|key| solved[key].as_f64().unwrap());
    assert_eq!(
        (settings, solved["method"].as_str()),
        ([2.0, 0.5, 0.25, 6.0, 12.0, 7.0], Some("colony"))
    );
    assert!(
        solved["plan"].as_str().unwrap().contains("U2:2")
            && !solved["plan"].as_str().unwrap().contains("U3:2")
    );
}

#[test]
fn version_1_tables_give_the_same_units() {
    let sandbox = Sandbox::with("v1");
    for table in ["units.csv", "units.xlsx"] {
        assert_eq!(
            sandbox
                .run(&format!(
                    "import {table} --duration 55 --demand 30 --output imported.ron"
                ))
                .code,
            Some(0)
        );
        assert_eq!(
            sandbox.run("export imported.ron").stdout,
            sandbox.run("export scenario.ron").stdout
        );
    }
    assert!(
        sandbox
            .run("export scenario.ron --states states.csv")
            .stdout
            .contains("Feed,U1,1,")
    );
}

#[test]
fn version_1_checkpoints_open_and_go_on() {
    let sandbox = Sandbox::with("v1");
    for (name, method, iterations) in [("auto.run", "auto", 2), ("paper.run", "paper", 5)] {
        let stored = sandbox.json(&format!("status {name}"));
        assert!(
            stored["method"] == method
                && stored["iterations"] == iterations
                && stored["feasible"] == true
        );
        let resumed = sandbox.json(&format!("resume {name} --iterations 100"));
        assert!(
            resumed["iterations"].as_u64() > Some(iterations)
                && resumed["reliability"].as_f64() >= stored["reliability"].as_f64()
        );
    }
    let proved = sandbox.json("status auto.run");
    assert_eq!(
        [&proved["status"], &proved["plan"]],
        ["optimal", "P1:3,P4:2,P9:2,P11:2"]
    );
}

/// Beside each of these lies what the first release's `status --json` said of it.
#[test]
fn version_1_checkpoints_from_mid_iteration_and_mid_proof_say_the_same_and_go_on_to_the_optimum() {
    let sandbox = Sandbox::with("v1");
    for name in ["mid-iteration", "mid-iteration-paper", "mid-proof"] {
        let then: serde_json::Value =
            serde_json::from_str(&sandbox.read(&format!("{name}.json"))).unwrap();
        let mut now = sandbox.json(&format!("status {name}.run"));
        for job in now["schedule"].as_array_mut().unwrap() {
            let later_keys = ["repair", "task", "needs", "occurrence", "due", "late_by"];
            job.as_object_mut()
                .unwrap()
                .retain(|key, _| !later_keys.contains(&key.as_str()));
        }
        for (key, value) in then.as_object().unwrap() {
            let is_close = value
                .as_f64()
                .zip(now[key].as_f64())
                .is_some_and(|(then, now)| (then - now).abs() < 1e-9);
            assert!(
                is_close || now[key] == *value,
                "{key} of {name}: {} for {value}",
                now[key]
            );
        }
    }
    for (name, optimum) in [("mid-iteration", 0.969_000), ("mid-proof", 0.566_067)] {
        let resumed = sandbox.json(&format!("resume {name}.run --ants 8 --iterations 10000"));
        assert_eq!(resumed["status"], "optimal");
        assert!(
            (resumed["reliability"].as_f64().unwrap() - optimum).abs() < 1e-6,
            "{resumed}"
        );
    }
    let resumed = sandbox.json("resume mid-iteration-paper.run --iterations 4");
    assert!(resumed["iterations"] == 4 && resumed["reliability"].as_f64() >= Some(0.801_315));
}

#[test]
fn a_version_1_proof_that_the_corrected_figures_refute_is_dropped_and_made_again() {
    let sandbox = Sandbox::with("v1");
    assert_ne!(sandbox.json("status thirds.run")["status"], "optimal");
    let resumed = sandbox.run("resume thirds.run --iterations 100");
    assert!(
        resumed.stderr.contains("rebuilt from the best plan"),
        "{}",
        resumed.stderr
    );
    let proved = sandbox.json("status thirds.run");
    assert_eq!(proved["status"], "optimal");
    assert!(
        (proved["reliability"].as_f64().unwrap() - (-0.2f64).exp()).abs() < 1e-9,
        "{proved}"
    );
}

#[test]
fn a_version_1_interrupted_dashboard_is_restored_with_its_edits() {
    let sandbox = Sandbox::with("v1");
    std::fs::create_dir_all(sandbox.path("state/antmend")).unwrap();
    std::fs::rename(
        sandbox.path("dashboard.run"),
        sandbox.path("state/antmend/dashboard.run"),
    )
    .unwrap();
    sandbox
        .dashboard("")
        .shows("R restores")
        .press("R")
        .shows("Three-unit system *")
        .press("Srestored.ron\r")
        .shows("Saved");
    assert!(
        sandbox.read("restored.ron").contains("budget: 85")
            && sandbox
                .read("restored.ron")
                .starts_with("// Three-unit example")
    );
}

#[test]
fn the_files_of_version_2_open_with_every_field() {
    let sandbox = Sandbox::with("v2");
    let saved = sandbox.json("evaluate scenario.ron");
    assert_eq!(
        [&saved["plan"], &saved["policy"], &saved["objective"]],
        ["A:minor@3", "online", "availability"]
    );
    // A quarter of the demand is zero. Otherwise it needs both sets, or B alone while A is out.
    let availability = 0.25 + 0.75 * (6.0 * 0.72 + 2.0 * 0.8) / 8.0;
    assert!((saved["availability"].as_f64().unwrap() - availability).abs() < 1e-12);
    assert_eq!(saved["feasible"], true);
    assert_eq!(
        sandbox.json("resume online.run --iterations 3")["plan"],
        saved["plan"]
    );
    sandbox.run("import units.csv --duration 8 --demand 10 --output imported.ron");
    assert_eq!(
        sandbox.run("export imported.ron").stdout,
        sandbox.run("export scenario.ron").stdout
    );
}

#[test]
fn the_equipment_of_version_2_opens_with_every_field() {
    let sandbox = Sandbox::with("v2");
    let plan = "N1:patch@1,P-101A:rebuild@6,T1:2,P-101B:patch,P-101C:rebuild@19";
    let evaluated = sandbox.json(&format!("evaluate equipment.ron --plan {plan}"));
    assert!((evaluated["availability"].as_f64().unwrap() - 0.742_869_908).abs() < 1e-8);

    let stored = sandbox.json("status equipment.run");
    let again = sandbox.json(&format!(
        "evaluate equipment.ron --plan {}",
        stored["plan"].as_str().unwrap()
    ));
    assert!(
        (stored["availability"].as_f64().unwrap() - again["availability"].as_f64().unwrap()).abs()
            < 1e-8
    );
    assert_eq!(
        sandbox.json("resume equipment.run --iterations 2")["feasible"],
        true
    );

    sandbox.run("import equipment.csv --duration 30 --demand 70 --output imported.ron");
    assert_eq!(
        sandbox.run("export imported.ron").stdout,
        sandbox.run("export equipment.ron").stdout
    );
    assert_eq!(
        sandbox.run("export imported.ron").stdout,
        sandbox.read("equipment.csv")
    );
}

#[test]
fn a_version_3_scenario_opens_with_every_field() {
    let sandbox = Sandbox::with("v3");
    sandbox.write("load.csv", "time (hours),demand\n0,20\n24,10\n");
    let checked = sandbox.json("check scenario.ron --load load.csv");
    let availability = checked["no_repair_availability"].as_f64().unwrap();
    assert!((availability - (0.72 + 0.98) / 2.0).abs() < 1e-12);
}

#[test]
fn a_version_4_scenario_opens_with_every_field() {
    let sandbox = Sandbox::with("v4");
    // The demand of 10 is missed by 4 from 06:00 to 18:00 of both days, and by 6 more for the 90 minutes that B is out.
    let shortfall = sandbox.json("evaluate scenario.ron")["shortfall"]
        .as_f64()
        .unwrap();
    assert!(
        (shortfall - (4.0 + 6.0 * 1.5 / 24.0)).abs() < 1e-9,
        "{shortfall}"
    );
    let next = sandbox
        .run("replan scenario.ron --now 2027-03-08T09:00")
        .stdout;
    for text in [r#"remaining: "20 min", spent: 7"#, r#"finished: {"B": 1}"#] {
        assert!(next.contains(text), "{next}");
    }
}

#[test]
fn a_version_4_table_gives_the_same_units() {
    let sandbox = Sandbox::with("v4");
    let imported = sandbox.run("import units.csv --into scenario.ron").stdout;
    assert_eq!(imported, sandbox.read("scenario.ron"));
}

#[test]
fn a_version_4_checkpoint_keeps_its_cycle() {
    let sandbox = Sandbox::with("v4");
    let resumed = sandbox.json("resume cycle.run --iterations 3");
    assert_eq!(
        resumed["shortfall"],
        sandbox.json("evaluate scenario.ron")["shortfall"]
    );
}

#[test]
fn a_version_4_year_keeps_its_total_cost_as_a_scenario_a_table_and_a_checkpoint() {
    let sandbox = Sandbox::with("v4");
    sandbox.run("import year.csv --into year.ron --output imported.ron");
    for (command, expected) in [
        ("evaluate year.ron --plan=", 458763.98),
        ("evaluate imported.ron --plan=", 458763.98),
        ("status year.run", 221433.69),
    ] {
        let found = sandbox.json(command)["total_cost"].as_f64().unwrap();
        assert!((found - expected).abs() < 0.5, "{command}: {found}");
    }
}
