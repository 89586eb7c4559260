use std::path::Path;

use proptest::prelude::*;

use super::*;
use crate::model::samples::{example, seeded};
use crate::report::{Findings, text};
use crate::run::{Limits, Phase, Snapshot};
use crate::scenario::{Document, Method, Scenario, SearchSettings};
use crate::search::{Pheromone, Status};
use crate::support::halt::NEVER;

/// The signature, the version and the checksum.
const HEADER: usize = SIGNATURE.len() + 8;

fn run_of(name: &str, method: Method, iterations: u64) -> Run {
    let search = SearchSettings {
        iterations: Some(iterations),
        ..SearchSettings::default().for_method(method)
    };
    let scenario = Scenario {
        search,
        ..example(name)
    };
    let mut run = Run::new(
        scenario.into(),
        Limits::watched(&search, Default::default()),
        None,
    )
    .unwrap();
    run.finish(NEVER);
    run
}

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(
        Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("tests/data")
            .join(name),
    )
    .unwrap()
}

fn reopened(run: &Run) -> Run {
    Run::from_bytes("run", &run.state.to_bytes().unwrap()).unwrap()
}

/// The checkpoint of a run as a release with another algorithm would find it.
fn under_algorithm(algorithm: u32, run: &Run) -> Run {
    let record = Record {
        algorithm,
        ..Record::of(&run.state)
    };
    let mut body = Vec::new();
    ciborium::into_writer(&record, &mut body).unwrap();
    body.extend(b"state that means nothing here");
    Run::from_bytes("run", &sealed(VERSION, &body)).unwrap()
}

fn finished(mut run: Run) -> Snapshot {
    run.state.limits = Limits {
        risk_gap: None,
        iterations: Some(10_000),
        seconds: None,
        stops_at_proof: true,
        stops_when_stalled: false,
    };
    run.finish(NEVER);
    run.snapshot(Phase::Stopped)
}

fn document_in_a_code_page() -> Document {
    let mut document = Document::example("three-unit").unwrap();
    document.encoding.code_page = "gbk".parse().unwrap();
    document.encoding.is_guessed = true;
    document
}

#[test]
fn a_checkpoint_gives_the_very_same_state_back() {
    for method in Method::ALL {
        let mut run = run_of("plant-30", method, 2);
        run.state.document = Some(document_in_a_code_page().into());
        let opened = reopened(&run);
        assert!(
            opened.state == run.state && opened.notice().is_none(),
            "{method}"
        );
    }
}

#[test]
fn the_record_alone_keeps_all_that_a_watcher_sees() {
    for (name, method) in [
        ("plant-30", Method::Auto),
        ("plant-30", Method::Paper),
        ("oil-terminal", Method::Exact),
    ] {
        let mut run = run_of(name, method, 6);
        run.restart();
        run.tune(SearchSettings {
            rho: Some(0.5),
            ..run.state.settings
        });
        run.finish(NEVER);
        let rebuilt = under_algorithm(ALGORITHM_VERSION + 1, &run);
        let seen = rebuilt.snapshot(Phase::Stopped);
        assert!(
            seen.warning
                .as_ref()
                .unwrap()
                .contains("rebuilt from the best plan")
        );
        assert_eq!(
            Snapshot {
                warning: None,
                ..seen
            },
            run.snapshot(Phase::Stopped)
        );
        assert_eq!(
            rebuilt.state.search.pheromone(),
            run.state.search.pheromone()
        );
    }
}

/// The body of a version 1 fixture, with no help from the code that reads it.
fn raw(bytes: &[u8]) -> serde_json::Value {
    let body: ciborium::Value = ciborium::from_reader(&bytes[HEADER..]).unwrap();
    serde_json::to_value(body).unwrap()
}

/// Whether a value has all that an older one had. It may have more keys.
fn holds_all(value: &serde_json::Value, older: &serde_json::Value) -> bool {
    use serde_json::Value::{Array, Object};
    match (value, older) {
        (Object(own), Object(older)) => older
            .iter()
            .all(|(key, item)| own.get(key).is_some_and(|own| holds_all(own, item))),
        (Array(own), Array(older)) => {
            own.len() == older.len()
                && own
                    .iter()
                    .zip(older)
                    .all(|(own, item)| holds_all(own, item))
        }
        _ => value == older,
    }
}

#[test]
fn version_1_keeps_its_scenario_settings_history_and_pheromone() {
    for name in [
        "auto",
        "paper",
        "dashboard",
        "mid-iteration",
        "mid-iteration-paper",
        "mid-proof",
    ] {
        let bytes = fixture(&format!("v1/{name}.run"));
        let stored = raw(&bytes);
        let run = Run::from_bytes(name, &bytes).unwrap();
        let state = &run.state;
        let now = serde_json::json!({
            "scenario": state.scenario, "settings": state.settings, "limits": state.limits,
            "seconds": state.seconds, "latest": state.latest, "history": state.history,
        });
        for (key, value) in now.as_object().unwrap() {
            assert!(holds_all(value, &stored[key]), "{key} of {name}: {value}");
        }
        let ants = &stored["search"]["ants"];
        let (kept, was) = match state.search.pheromone() {
            Pheromone::Trails(trails) => (
                serde_json::json!({ "what": trails.on_choice, "when": trails.on_period }),
                &ants["Colony"]["trails"],
            ),
            Pheromone::Edges(edges) => (serde_json::to_value(edges).unwrap(), &ants["Paper"]),
        };
        assert_eq!(kept, *was, "{name}");
        assert!(reopened(&run).state == run.state);
    }
}

/// Fails if the search has changed and `ALGORITHM_VERSION` has not. Raise it, and add a fixture.
#[test]
fn a_proof_saved_under_this_algorithm_goes_on_exactly() {
    let saved = Run::from_bytes(
        "run",
        &fixture(&format!("v2/mid-proof-{ALGORITHM_VERSION}.run")),
    )
    .unwrap();
    assert!(
        saved.notice().is_none(),
        "the solver's state no longer fits"
    );
    let limits = Limits {
        iterations: Some(saved.state.search.iteration),
        ..saved.state.limits
    };
    let mut unbroken = Run::new(saved.state.scenario.clone(), limits, None).unwrap();
    unbroken.finish(NEVER);
    assert_eq!(
        unbroken.state.search.open_nodes(),
        saved.state.search.open_nodes()
    );

    let resumed = finished(saved);
    let unbroken = finished(unbroken);
    assert_eq!(resumed.status, Status::Optimal);
    assert_eq!(
        (resumed.iteration, resumed.best.plan),
        (unbroken.iteration, unbroken.best.plan)
    );
}

#[test]
fn a_proof_saved_under_an_earlier_algorithm_is_rebuilt_and_finished() {
    for algorithm in 1..ALGORITHM_VERSION {
        let run =
            Run::from_bytes("run", &fixture(&format!("v2/mid-proof-{algorithm}.run"))).unwrap();
        assert!(run.notice().unwrap().contains("Its bound stands"));
        let resumed = finished(run);
        assert!(
            resumed.status == Status::Optimal
                && (resumed.best.reliability - 0.566_067).abs() < 1e-6
        );
    }
}

#[test]
fn an_earliest_end_that_algorithm_6_proved_is_proved_again() {
    let mut scenario = example("three-unit");
    scenario.mission.objective = crate::scenario::Figure::Makespan;
    let limits = Limits::watched(&scenario.search, Default::default());
    let mut run = Run::new(scenario.into(), limits, None).unwrap();
    while !run.state.search.is_exhausted() {
        run.advance(NEVER);
    }
    let rebuilt = under_algorithm(6, &run);
    assert_eq!(rebuilt.state.search.status(), Status::Feasible);
    assert_eq!(finished(rebuilt).status, Status::Optimal);
}

#[test]
fn the_nodes_of_another_tree_are_not_used() {
    let run = Run::from_bytes(
        "run",
        &fixture(&format!("v2/mid-proof-{ALGORITHM_VERSION}.run")),
    )
    .unwrap();
    let mut body = run.state.to_bytes().unwrap().split_off(HEADER);
    let key = body.windows(5).position(|bytes| bytes == b"spans").unwrap();
    // After the key come the markers of the list and of its first pair, and then that span's ticks.
    assert_eq!(body[key + 7..key + 9], [0x82, 0]);
    body[key + 9] = 7;
    let rebuilt = Run::from_bytes("run", &sealed(VERSION, &body)).unwrap();
    assert!(rebuilt.notice().unwrap().contains("its proof starts again"));
    assert_eq!(finished(rebuilt).best.plan, finished(run).best.plan);
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn a_mutated_checkpoint_is_refused_or_runs_without_a_panic(
        method in prop::sample::select(&Method::ALL[..]),
        is_version_1: bool,
        at: prop::sample::Index,
        flip in 1u8..,
    ) {
        let (version, mut bytes) = if is_version_1 {
            (1, fixture("v1/dashboard.run"))
        } else {
            (
                VERSION,
                run_of("three-unit", method, 2).state.to_bytes().unwrap(),
            )
        };
        let at = at.index(bytes.len());
        prop_assert!(Run::from_bytes("run", &bytes[..at]).is_err());
        bytes[at] ^= flip;
        prop_assert!(Run::from_bytes("run", &bytes).is_err());
        // With a fresh checksum, the damage reaches the decoder and the checks behind it.
        if let Ok(mut run) = Run::from_bytes("run", &sealed(version, &bytes[HEADER..])) {
            run.advance(NEVER);
            let update = run.update();
            let model = crate::model::Model::new(update.scenario.clone());
let findings = Findings::of_search(&model, &update.snapshot);
            prop_assert!(text::findings(&findings).contains("Reliability"));
        }
    }
}
