//! Work lists that are searched crew by crew, against the same as lists.

use rand::{RngExt, SeedableRng};

use super::*;
use crate::search::pheromone::Rng;

/// Four units, with resources that may or may not act as crews, and perhaps a pin.
fn site(seed: u64) -> Scenario {
    let rng = &mut Rng::seed_from_u64(seed);
    let common: u8 = rng.random_range(0..=2);
    let mut unit = |name: &str| {
        let fitters = if rng.random_ratio(1, 8) { 1 } else { common };
        let window = ["", "", "window: (from: 1, to: 6),"][rng.random_range(0..3)];
        format!(
            r#"(name: "{name}", state: {}, capacity: [0, 5, 9], {window}
            degradation: [(from: 2, to: 1, rate: 0.0{}), (from: 1, to: 0, rate: 0.{})],
            repairs: [(from: 0, to: 2, time: {}, cost: 3, needs: {{"fitters": {fitters}, "seals": 1}}),
                      (from: 1, to: 2, time: {}, cost: 2, needs: {{"fitters": {fitters}}})]),"#,
            rng.random_range(0..2),
            rng.random_range(1..9),
            rng.random_range(1..4),
            rng.random_range(1..4),
            [1.0, 1.5, 2.0][rng.random_range(0..3)],
        ).replace(r#""fitters": 0, "#, "").replace(r#""fitters": 0"#, "")
    };
    let units = ["A", "B", "C", "D"].map(&mut unit);
    let text = format!(
        r#"(version: 3, name: "Site", require: [{}],
        mission: (duration: 7, demand: 9, {}, budget: 9, objective: {}, {}),
        resources: [(name: "fitters", capacity: {}, changes: [{}]), (name: "seals", stock: {})],
        subsystems: [(name: "S", units: [{}{}]), (name: "T", units: [{}{}])])"#,
        ["", "", r#""A:2@2""#, r#""A:2@2", "C:2@2""#, r#""B:2@0.5""#][rng.random_range(0..5)],
        [
            "policy: online, step: 1",
            "policy: online, step: 1",
            "policy: shutdown, shutdown_length: 3"
        ][rng.random_range(0..3)],
        ["reliability", "shortfall"][rng.random_range(0..2)],
        ["", "crews: 1", "crews: 2"][rng.random_range(0..3)],
        rng.random_range(2..=4),
        ["", "", "(at: 3, by: -1)"][rng.random_range(0..3)],
        [1, 4, 4][rng.random_range(0..3)],
        units[0],
        units[1],
        units[2],
        units[3],
    );
    Document::from_bytes("site", text.as_bytes())
        .unwrap()
        .scenario
}

fn exhausted(context: &Context) -> Search {
    let tuning = tuned(Method::Exact, 1);
    let mut search = Search::new(context, tuning, None);
    while !search.is_exhausted() {
        search.step(context, &tuning, NEVER);
    }
    search
}

#[test]
fn lanes_prove_what_the_list_does() {
    let mut compared = 0;
    for seed in 0..200 {
        let context = Context::new(site(seed).into());
        let list = context.model();
        if context.instance.lanes.is_none() {
            continue;
        }
        let of_lanes = exhausted(&context);
        let of_list = exhausted(&Context::of(Model::new(site(seed).into()).without_lanes()));
        assert_eq!(of_lanes.status(), of_list.status(), "seed {seed}");
        assert_eq!(*of_lanes.best(), list.evaluate(&of_lanes.best().plan));
        let [one, other] = [&of_lanes, &of_list].map(|search| list.objective.value(search.best()));
        assert!(
            !of_list.best().is_feasible() || (one - other).abs() < 1e-6,
            "seed {seed}: {one} {other}"
        );
        compared += 1;
    }
    assert!((30..120).contains(&compared), "{compared}");
}

#[test]
fn a_plan_to_start_from_is_kept_whole() {
    for context in (0..40).map(|seed| Context::new(site(seed).into())) {
        let best = exhausted(&context).best().clone();
        let again = Search::new(&context, tuned(Method::Auto, 1), Some(&best.plan));
        assert!(!best.is_feasible() || again.best().plan == best.plan);
    }
}

#[test]
fn a_pin_where_the_optimum_has_it_keeps_the_proof() {
    let mut scenario = example("plant-20");
    scenario.mission.policy = Policy::Online;
    let plain = proved(&scenario, Method::Auto);
    let job = plain.best().plan.jobs().next().unwrap();
    scenario.require = vec![Names::of(&scenario).job_text(job)];
    assert!(scenario.is_work_list());
    let pinned = search(&scenario, tuned(Method::Auto, 1), |search| {
        search.is_exhausted() || search.iteration > 100
    });
    assert_eq!(pinned.status(), Status::Optimal);
    assert!((pinned.best().reliability - plain.best().reliability).abs() < 1e-9);
}
