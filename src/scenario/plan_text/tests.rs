//! Any name survives a trip through a plan's text, and a name without separators needs no quotes.

use proptest::prelude::*;

use crate::model::samples::{plant, seeded};
use crate::scenario::{Document, Job, Mission, Names, Plan, Repair, Rule, Scenario, Unit, UnitId};

/// Two crews, and failed units of these names that can each be repaired to state 1.
fn named(names: &[impl ToString]) -> Scenario {
    let repair = Repair {
        name: None,
        from: 0,
        to: 1,
        cost: 1.0,
        time: 1.0,
        age_factor: 0.0,
        ..Repair::default()
    };
    let unit = Unit {
        capacity: vec![0.0, 1.0],
        repairs: vec![repair],
        ..Unit::default()
    };
    let mut scenario = plant(
        Mission {
            crews: Some(2),
            ..Mission::new(5.0, 1.0)
        },
        vec![vec![unit; names.len()]],
    );
    for (unit, name) in scenario.units_mut().zip(names) {
        unit.name = name.to_string();
    }
    scenario
}

/// Every unit repaired, those before `split` by the first crew.
fn whole_plan(units: usize, split: usize) -> Plan {
    let jobs: Vec<Job> = (0..units)
        .map(UnitId::new)
        .map(|unit| Job {
            id: unit.into(),
            to: 1,
            named: None,
            start: None,
        })
        .collect();
    let (first, second) = jobs.split_at(split.min(units));
    Plan {
        crews: vec![first.to_vec(), second.to_vec()],
    }
}

#[test]
fn quotes_are_written_only_where_they_are_needed() {
    let scenario = named(&["P-101A/B", "10-P-001:A", "Valve, 6\"", "6\" valve", "P@2"]);
    let text = r#""P-101A/B":1,"10-P-001:A":1/"Valve, 6""":1,6" valve:1,P@2:1"#;
    assert_eq!(Names::of(&scenario).plan_text(&whole_plan(5, 2)), text);
}

#[test]
fn quotes_may_be_added_or_left_out_where_the_meaning_is_certain() {
    let scenario = named(&["P-101A/B", "10-P-001:A", "Pump, north", "P4"]);
    let names = Names::of(&scenario);
    for text in [
        "P-101A/B:1,10-P-001:A:1/Pump, north:1,P4:1",
        r#" "P-101A/B" : 1, 10-P-001:A :1 / "Pump, north":1,"P4":1"#,
    ] {
        assert_eq!(names.plan(text, ""), Ok(whole_plan(4, 2)), "{text}");
    }
    assert_eq!(
        names.rule("10-P-001:A"),
        Ok(Rule {
            id: UnitId::new(1).into(),
            start: None,
            to: None,
            named: None
        })
    );
    assert_eq!(
        names.split_rules(r#"Pump, north,, P-101A/B:1,"Pump, north":1,P9,P4"#),
        [
            r#""Pump, north""#,
            r#""P-101A/B":1"#,
            r#""Pump, north":1"#,
            "P9",
            "P4"
        ]
    );
}

#[test]
fn a_remedy_shows_the_quoted_form() {
    let scenario = named(&["P-101A", "P-101A/B", "P-101A:C", "X/Y", "X/Y/Z"]);
    let names = Names::of(&scenario);
    for (text, quoted) in [
        ("P-101A/B:1", r#""P-101A/B""#),
        ("P-101A:C:1", r#""P-101A:C""#),
        ("X/Y/Z:1", r#""X/Y/Z""#),
        (r#""X/Y""#, r#"write "X/Y":1"#),
        (r#""P-101A/b":1"#, r#"did you mean "P-101A/B"?"#),
        (r#""X/Y:1"#, r#""X/Y""#),
        ("“P-101A/B”:1", r#""P-101A/B""#),
    ] {
        let refusal = names.plan(text, "").unwrap_err();
        assert!(
            refusal
                .0
                .iter()
                .any(|problem| problem.remedy.contains(quoted)),
            "{refusal}"
        );
    }
}

#[test]
fn what_follows_the_colon_of_a_known_unit_is_always_its_target() {
    let scenario = named(&["P4", "A/B"]);
    for text in ["P4:rebuild", r#""A/B":rebuild"#] {
        assert!(
            Names::of(&scenario)
                .rule(text)
                .unwrap_err()
                .0
                .contains("has no state"),
            "{text}"
        );
    }
}

/// Distinct names from few characters, so that one is often part of another.
fn names(pattern: &'static str) -> impl Strategy<Value = Vec<String>> {
    prop::collection::btree_set(pattern, 1..8).prop_map(Vec::from_iter)
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn any_names_survive_plans_rules_and_saving(
        tags in names("[A1\",:/@\\\\]{1,2}( ?[A1\",:/]{1,2})?"),
        split in 0..8usize,
    ) {
        let scenario = named(&tags);
        let names = Names::of(&scenario);
        let plan = whole_plan(tags.len(), split);
        let rules: Vec<Rule> = names
            .units
            .keys()
            .flat_map(|unit| [None, Some(1)].map(|to| Rule { to, ..Rule::any(unit) }))
            .collect();
        let texts: Vec<String> = rules.iter().map(|rule| names.rule_text(*rule)).collect();
        for (rule, text) in rules.iter().zip(&texts) {
            prop_assert_eq!(names.rule(text), Ok(*rule));
        }
        prop_assert_eq!(&names.split_rules(&texts.join(",")), &texts);

        let edited = Scenario {
            require: texts,
            plan: Some(names.plan_text(&plan)),
            ..scenario.clone()
        };
        let saved = Document::unsaved(&scenario).revised(&edited).unwrap();
        prop_assert_eq!(saved.scenario.saved_plan(), Some(plan));
    }

    #[test]
    fn names_without_separators_are_written_and_read_bare(
        tags in names("[A\"@]{1,4}"),
        split in 0..8usize,
    ) {
        let scenario = named(&tags);
        let names = Names::of(&scenario);
        let plan = whole_plan(tags.len(), split);
        let crew_text = |jobs: &Vec<Job>| {
            jobs.iter()
                .map(|job| format!("{}:1", tags[job.id.unit().unwrap().index()]))
                .collect::<Vec<_>>()
                .join(",")
        };
        let text = format!(
            "{}/{}",
            crew_text(&plan.crews[0]),
            crew_text(&plan.crews[1])
        );
        prop_assert_eq!(names.plan_text(&plan), text.trim_end_matches('/'));
        prop_assert_eq!(names.plan(&text, ""), Ok(plan));
        prop_assert_eq!(&names.split_rules(&tags.join(",")), &tags);
    }
}
