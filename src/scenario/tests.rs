use proptest::prelude::*;

use super::ron_file::to_ron;
use super::table::{self, Log, Source};
use super::*;
use crate::model::Model;
use crate::model::samples::{example, random, seeded};
use crate::support::refusal::Refusal;

fn read(text: &str) -> Result<Scenario, Refusal> {
    Document::from_bytes("plant.ron", text.as_bytes()).map(|document| document.scenario)
}

fn imported(bytes: &[u8], like: &Scenario) -> Result<Scenario, Refusal> {
    table::import(
        Source {
            bytes: bytes.to_vec(),
            ..Source::default()
        },
        like.clone(),
        &Log::default(),
    )
}

fn revised(text: &str, change: impl Fn(&mut Scenario)) -> String {
    let document = Document::from_bytes("plant.ron", text.as_bytes()).unwrap();
    let mut scenario = document.scenario.clone();
    change(&mut scenario);
    String::from_utf8(document.revised(&scenario).unwrap().bytes()).unwrap()
}

#[test]
fn ron_as_people_write_it_reads_the_same() {
    let plain = examples::PUMP_STATION;
    let variants = [
        format!("\u{feff}{}", plain.replace('\n', "\r\n")),
        plain.replace('\n', "\r"),
        plain.replace("    ", "\t").replace(' ', "\u{a0}"),
        plain
            .replace("state: 1,", "state: 1.0,")
            .replace("crews: 1,", "crews: 1e0,"),
        plain
            .replace("budget: 150", "budget: Some(150.0)")
            .replace("mission: (", "mission: /* a /* nested */ note */ Mission("),
        format!(
            "#![enable(implicit_some)]\n{}",
            plain.replace("version: 1,", "version: 1, search: None, plan: None,")
        ),
        plain
            .replace("\"P1\"", "r#\"P1\"#")
            .replace("\"P2\"", "\"\\u{50}2\""),
    ];
    for variant in variants {
        assert_eq!(read(&variant), read(plain), "{variant}");
    }
    assert!(read(plain).is_ok());
}

#[test]
fn saving_rewrites_only_the_values_that_changed() {
    let saved = revised(examples::PUMP_STATION, |scenario| {
        scenario.mission.duration = 6.5;
        scenario.subsystems[0].units[0].state = 0;
        scenario.search.rho = Some(0.25);
        scenario.search.seed = Some(u64::MAX);
        scenario.plan = Some("P1:2".into());
    });
    let expected = examples::PUMP_STATION
        .replace("duration: 5,", "duration: 6.5,")
        .replacen("state: 1,", "state: 0,", 1)
        .replace("version: 1", "version: 4");
    assert_eq!(
        saved,
        expected.replace(
            "    ],\n)",
            "    ],\n    search: (rho: 0.25, seed: 18446744073709551615),\n    plan: \"P1:2\",\n)"
        )
    );
    assert_eq!(
        revised(&saved, |scenario| *scenario =
            read(examples::PUMP_STATION).unwrap()),
        examples::PUMP_STATION
            .replace("version: 1", "version: 4")
            .replace("    ],\n)", "    ],\n    search: (),\n)")
    );
}

#[test]
fn fields_come_and_go_without_disturbing_comments_or_line_ends() {
    let text = |mission: &str| {
        format!(
            "(version: 4, name: \"\", mission: ({mission}), subsystems: [(name: \"\", units: \
             [(name: \"A\", state: 0, capacity: [1])])])"
        )
    };
    let change = |scenario: &mut Scenario| {
        (scenario.mission.budget, scenario.mission.crews) = (None, Some(2))
    };
    for (before, after) in [
        (
            "\r\n  budget: 5,\r\n  duration: 1,\r\n  demand: 1 // last\r\n",
            "\r\n  duration: 1,\r\n  demand: 1, // last\r\n  crews: 2,\r\n",
        ),
        (
            "duration: 1, budget: Some(5) /* cap */, demand: 1",
            "duration: 1,  /* cap */ demand: 1, crews: 2",
        ),
    ] {
        assert_eq!(revised(&text(before), change), text(after));
    }
}

#[test]
fn the_comments_of_what_a_save_removes_or_rewrites_stay() {
    let text = |tasks: &str| {
        format!(
            "(version: 4, name: \"\", mission: (duration: 9, demand: 1, policy: online), tasks: [{tasks}], \
             subsystems: [(name: \"\", units: [(name: \"A\", state: 0, capacity: [1])])])"
        )
    };
    let change = |scenario: &mut Scenario| {
        scenario.tasks.retain(|task| task.name == "T");
        scenario.tasks[0].needs.insert("crews".into(), 2);
    };
    let task = "(name: \"T\", time: 1, needs: {\"crews\": 2})";
    for (before, after) in [
        (
            format!("\r\n  (name: r#\"a//\"b\"#, // PO 47\r\n   time: 1 /* é */),\r\n  {task}"),
            format!("\r\n  // PO 47\r\n  /* é */\r\n  {task}"),
        ),
        (
            format!("(name: \"/* no */\", // why\n time: 1), {task}"),
            format!("// why\n{task}"),
        ),
        (
            task.replace('2', "1 /* Bob */"),
            task.replace('{', "/* Bob */ {"),
        ),
    ] {
        assert_eq!(revised(&text(&before), change), text(&after));
    }
}

#[test]
fn sizes_are_refused_just_past_their_limits() {
    let text = |units: usize, states: usize| {
        let units: String = (0..units)
            .map(|n| {
                format!(
                    "(name: \"U{n}\", state: 0, capacity: [{}]),",
                    "1,".repeat(states)
                )
            })
            .collect();
        format!(
            "(version: 1, name: \"\", mission: (duration: 1, demand: 1), subsystems: [(name: \
             \"\", units: [{units}])])"
        )
    };
    assert!(read(&text(limits::UNITS, 1)).is_ok() && read(&text(1, limits::STATES)).is_ok());
    assert!(
        read(&text(limits::UNITS + 1, 1))
            .unwrap_err()
            .to_string()
            .contains("limit of 10000 units")
    );
    assert!(
        read(&text(1, limits::STATES + 1))
            .unwrap_err()
            .to_string()
            .contains("33 states")
    );
    assert!(
        read(&text(1, 5000))
            .unwrap_err()
            .to_string()
            .contains("limit of 32 states")
    );
    let named = |length: usize| read(&text(1, 1).replace("U0", &"é".repeat(length)));
    assert!(named(limits::NAME).is_ok() && named(1 << 20).unwrap_err().to_string().len() < 2000);
    assert!(
        read(&"(a:".repeat(100_000))
            .unwrap_err()
            .to_string()
            .contains("nest too deeply")
    );
}

#[test]
fn plans_read_loosely_and_report_every_fault() {
    let mut scenario = example("oil-terminal");
    scenario.mission.crews = Some(3);
    let names = Names::of(&scenario);
    assert_eq!(
        names.plan_text(&names.plan(" / P4 : 2.0 ,\u{a0}P9:3, /", "").unwrap()),
        "/P4:2,P9:3"
    );
    let refusal = names
        .plan("P44:2,P4:1,P9,P10:3,P1:2,P1:3,P2:x/P5:2//P3:1", "--plan")
        .unwrap_err();
    let causes = [
        "no unit named",
        "no repair from",
        "no target",
        "no repair from",
        "twice",
        "no state",
        "uses 4 crews",
    ];
    assert_eq!(refusal.0.len(), causes.len());
    assert!(
        refusal
            .0
            .iter()
            .zip(causes)
            .all(|(problem, cause)| problem.cause.contains(cause)),
        "{refusal}"
    );
}

type Mutation = (prop::sample::Index, usize, &'static str);

fn mutations() -> impl Strategy<Value = Vec<Mutation>> {
    const PIECES: &[&str] = &[
        "", "", "(", ")", "[", "]", ",", ";", ":", "/", "\"", "'", "“", "\\", "\n", "\r", "-", "0",
        "9", ".", "1e999", "NaN", "é", "泵", "\x1b", "/*", "r#", "Some(", "None",
    ];
    prop::collection::vec(
        (
            any::<prop::sample::Index>(),
            0..6usize,
            prop::sample::select(PIECES),
        ),
        1..4,
    )
}

fn mutated(text: &str, mutations: &[Mutation]) -> Vec<u8> {
    let mut bytes = text.as_bytes().to_vec();
    for (at, length, piece) in mutations {
        let at = at.index(bytes.len() + 1);
        bytes.splice(at..bytes.len().min(at + length), piece.bytes());
    }
    bytes
}

/// Input is either refused with a remedy and safe text, or gives sound figures.
fn assert_sound(outcome: Result<(Scenario, Plan), Refusal>) {
    match outcome {
        Ok((scenario, plan)) => {
            let evaluation = Model::new(scenario.into()).evaluate(&plan);
            assert!(
                (0.0..=1.0).contains(&evaluation.reliability)
                    && evaluation.cost().is_finite()
                    && evaluation.volume.is_finite()
            );
        }
        Err(refusal) => assert!(
            refusal.to_string().contains("remedy: ") && !refusal.to_string().contains('\x1b')
        ),
    }
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn mutated_scenarios_tables_and_plans_never_panic(mutations in mutations()) {
        let scenario = read(examples::PUMP_STATION).unwrap();
        let unplanned = |scenario| (scenario, Plan::default());
        assert_sound(
            Document::from_bytes("f", &mutated(examples::PUMP_STATION, &mutations))
                .map(|document| unplanned(document.scenario)),
        );
        assert_sound(
            imported(
                &mutated(&table::export(&scenario, "").unwrap(), &mutations),
                &scenario,
            )
            .map(unplanned),
        );
        let mut inspected = scenario.clone();
        let states = Source {
            bytes: mutated("unit,state\nP1,0\nP2,1\n", &mutations),
            ..Source::default()
        };
        assert_sound(
            table::apply_states(states, &mut inspected, &Log::default())
                .map(|()| unplanned(inspected)),
        );
        let plan = Names::of(&scenario).plan(
            &String::from_utf8_lossy(&mutated("P1:2,P2:1", &mutations)),
            "f",
        );
        assert_sound(plan.map(|plan| (scenario, plan)));
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn any_scenario_survives_saving_and_a_trip_through_a_table(
        seed: u64,
        name in "[-=+@'\"\\\\;a-z泵é\u{1b}]([ \t\n;\"a-z0-9]{0,4}[a-z'])?",
        number in 0.0..1e3f64,
    ) {
        let mut scenario = random(seed, 6).in_newest_format(); scenario.subsystems[0].name = format!("{name}, north");
        let unit = &mut scenario.subsystems[0].units[0];
        unit.name = name.clone();
        unit.degradation[0].rate = Some(number / 3.0);
        let text = to_ron(&scenario).unwrap();
        prop_assert_eq!(&read(&text).unwrap(), &scenario);
        prop_assert_eq!(
            &imported(table::export(&scenario, "").unwrap().as_bytes(), &scenario).unwrap(),
            &scenario
        );

        let other = random(seed ^ 1, 2).mission;
        scenario.mission = other;
        scenario.forbid = vec![name];
        scenario.search.alpha = Some(number);
        prop_assert_eq!(
            &read(&revised(&text, |edited| *edited = scenario.clone())).unwrap(),
            &scenario
        );
    }
}
