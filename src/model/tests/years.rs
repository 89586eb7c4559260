//! Money, breakdowns that renew and jobs that recur.

use std::collections::BTreeSet;

use rand::SeedableRng;
use rand::seq::IteratorRandom;

use super::*;

fn broken(evaluation: &Evaluation) -> BTreeSet<&'static str> {
    evaluation
        .violations
        .iter()
        .map(|own| own.constraint.name())
        .collect()
}

/// One unit that renews, for ten time units. `rest` is more of its fields.
fn renewing(drop: &str, rate: f64, rest: &str, tasks: &str) -> Scenario {
    let text = format!(
        r#"(version: 4, name: "One", mission: (duration: 10, step: 1, demand: 1, policy: online, shortfall_price: 5), tasks: [{tasks}],
            subsystems: [(name: "S", units: [(name: "U", state: 1, capacity: [0, 1], degradation: [(from: 1, to: 0, {drop})],
            recovery: [(from: 0, to: 1, rate: {rate}, cost: 1, renews: true)], {rest})])])"#
    );
    Document::from_bytes("one", text.as_bytes())
        .unwrap()
        .scenario
}

fn some_ticks(year: &Year, seed: u64, count: usize) -> Vec<Ticks> {
    year.all_ticks().sample(
        &mut rand::rngs::Xoshiro256PlusPlus::seed_from_u64(seed),
        count,
    )
}

#[test]
fn the_reference_plans_have_their_figures_and_broken_rules() {
    for (scenario, row) in [reference_4("evaluations"), reference_4("optima")].concat() {
        let found = figures(&scenario, row["plan"].as_str().unwrap());
        for figure in OF_UNITS
            .into_iter()
            .chain([Figure::TotalCost, Figure::RepairCost])
        {
            let expected = row[figure.name()].as_f64().unwrap();
            assert!(
                (found.figure(figure) - expected).abs() <= 1e-8 * expected,
                "{figure:?} of {row}"
            );
        }
        let rules = row["broken"].as_array().into_iter().flatten();
        assert_eq!(
            broken(&found),
            rules.map(|rule| rule.as_str().unwrap()).collect()
        );
    }
}

#[test]
fn renewal_changes_nothing_where_the_hazard_is_all_but_constant() {
    for (failure, recovery) in [
        (0.01, 0.01),
        (0.3, 2.0),
        (4.0, 0.5),
        (0.5, 3000.0),
        (5.0, 50.0),
    ] {
        let drop = format!("shape: 1.0000000001, scale: {}", 1.0 / failure);
        let found = figures(&renewing(&drop, recovery, "age: 2", ""), "");
        let sum: f64 = failure + recovery;
        let availability = recovery / sum - failure * (-sum * 10.0).exp_m1() / (10.0 * sum * sum);
        assert!(
            (found.availability - availability).abs() < 1e-7,
            "{failure}, {recovery}: {found:?}"
        );
        let recoveries = recovery * 10.0 * (1.0 - availability);
        assert!(
            (found.cost() / recoveries - 1.0).abs() < 1e-6,
            "{failure}, {recovery}: {found:?}"
        );
    }
}

#[test]
fn a_unit_that_has_renewed_many_times_is_up_for_its_share_of_a_cycle() {
    // The mean life at shape 2 is the scale times √π / 2.
    let life = 0.4 * std::f64::consts::PI.sqrt() / 2.0;
    let found = figures(&renewing("shape: 2, scale: 0.4", 10.0, "", ""), "");
    assert!(
        (found.reliability - life / (life + 0.1)).abs() < 1e-6,
        "{found:?}"
    );
}

#[test]
fn a_unit_that_is_taken_out_comes_back_as_it_was() {
    let task = r#"(name: "Look", time: 3, takes_out: ["U"])"#;
    let out = figures(
        &renewing("shape: 3, scale: 4", 1.0, "age: 1", task),
        "Look@2",
    );
    let mut shorter = renewing("shape: 3, scale: 4", 1.0, "age: 1", "");
    shorter.mission.duration = 7.0;
    let left_alone = figures(&shorter, "");
    assert!((out.reliability - left_alone.reliability).abs() < 1e-7);
    assert!((out.cost() - left_alone.cost()).abs() < 1e-7);
    assert!((out.shortfall - left_alone.shortfall - 3.0).abs() < 1e-6);
}

#[test]
fn occurrences_may_not_overlap() {
    let repairs =
        r#"repairs: [(from: 1, to: 1, name: "overhaul", cost: 1, time: 2, repeat: true)]"#;
    let mut scenario = renewing("shape: 3, scale: 4", 1.0, repairs, "");
    scenario.mission.crews = Some(2);
    assert_eq!(
        broken(&figures(&scenario, "U:overhaul@1,U:overhaul@2")),
        ["repeat"].into()
    );
    assert_eq!(
        broken(&figures(&scenario, "U:overhaul@1,U:overhaul@3")),
        [].into()
    );
}

#[test]
fn a_job_that_cannot_meet_its_due_date_is_overdue_and_must_go_first() {
    let scenario = renewing("rate: 0.1", 1.0, "", r#"(name: "Test", time: 3, due: 2)"#);
    assert!(figures(&scenario, "Test@0").is_feasible());
    assert_eq!(broken(&figures(&scenario, "Test@1")), ["due"].into());
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn plans_break_the_rules_that_stepping_through_time_finds(seed: u64) {
        let year = Year::random(seed, true);
        let model = Model::new(year.scenario.clone().into());
        for ticks in some_ticks(&year, seed, 60) {
            prop_assert_eq!(broken(&model.evaluate(&year.plan(&ticks))), year.broken(&ticks), "{:?}", ticks);
        }
    }

    #[test]
    fn the_simulation_brackets_the_renewal_equation(seed: u64) {
        let year = Year::random(seed, true);
        let model = Model::new(year.scenario.clone().into());
        for plan in some_ticks(&year, seed, 3).iter().map(|ticks| year.plan(ticks)) {
            let (exact, played) = (model.evaluate(&plan), simulate(&model, &plan, 8000, seed, NEVER).unwrap());
            for (figure, estimate) in [
                (Figure::Reliability, played.reliability),
                (Figure::Availability, played.availability.mean),
                (Figure::Cost, played.cost.mean),
                (Figure::TotalCost, played.total_cost.mean),
            ] {
                // Twice the interval is about four standard errors.
                let [low, high] = estimate.interval;
                let allowed = 1.1 * (high - low) + 1e-3 * exact.figure(figure).max(1.0);
                prop_assert!((estimate.value - exact.figure(figure)).abs() <= allowed, "{:?}: {:?} for {:?}", figure, estimate, exact);
            }
        }
    }
}
