//! Tags that hold the characters of the plan syntax, from a table to a saved plan.

use std::fs;

use serde_json::Value;

use crate::harness::*;

/// A sandbox with `plant.ron`, imported from the two tags and one that has a comma.
fn imported() -> Sandbox {
    let sandbox = Sandbox::new();
    let table = fs::read_to_string(data("ron/slash-tags.csv")).unwrap();
    sandbox.write("tags.csv", table + "Feed,\"Spare,north\",0,0,10,0.1,5,1\n");
    assert_eq!(
        sandbox
            .run("import tags.csv --duration 5 --demand 10 --policy isolate --objective reliability --output plant.ron")
            .code,
        Some(0)
    );
    sandbox
}

fn repaired(result: &Value) -> Vec<&str> {
    let schedule = result["schedule"].as_array().unwrap();
    let mut units: Vec<&str> = schedule
        .iter()
        .map(|task| task["unit"].as_str().unwrap())
        .collect();
    units.sort_unstable();
    units
}

#[test]
fn a_printed_plan_is_read_back_with_its_quotes_or_after_a_shell_took_them() {
    let sandbox = imported();
    let solved = sandbox.json("solve plant.ron");
    assert_eq!(repaired(&solved), ["10-P-001:A", "P-101A/B", "Spare,north"]);
    let plan = solved["plan"].as_str().unwrap();
    assert!(plan.contains(r#""P-101A/B":1"#), "{plan}");
    for typed in [plan, &plan.replace('"', "")] {
        let evaluated = sandbox.json(&format!("evaluate plant.ron --plan {typed}"));
        assert_eq!(evaluated["plan"], plan);
        assert_eq!(evaluated["reliability"], solved["reliability"]);
    }
    let explained = sandbox
        .run(&format!("evaluate plant.ron --plan {plan} --explain"))
        .stdout;
    assert!(!explained.contains("P-101A/B:1"), "{explained}");
}

#[test]
fn rule_flags_take_quoted_names_with_commas() {
    let sandbox = imported();
    assert_eq!(
        repaired(&sandbox.json(r#"solve plant.ron --forbid "Spare,north","P-101A/B":1"#)),
        ["10-P-001:A"]
    );
    assert_eq!(
        repaired(&sandbox.json(r#"solve plant.ron --budget 5 --require "Spare,north""#)),
        ["Spare,north"]
    );
}

#[test]
fn the_dashboard_saves_a_plan_and_a_rule_that_read_back() {
    let sandbox = imported();
    let mut terminal = sandbox.dashboard("plant.ron --forbid 10-P-001:A,Spare,north");
    terminal
        .shows("proved optimal")
        .press("=2!")
        .shows("required")
        .press("s")
        .shows("Saved");
    let saved = sandbox.read("plant.ron");
    assert!(saved.contains(r#"require: ["\"P-101A/B\":1"]"#), "{saved}");
    assert_eq!(
        sandbox.json("evaluate plant.ron")["plan"],
        r#""P-101A/B":1"#
    );
}
