mod equipment;
mod explanation;
mod policies;
mod tolerance;
mod years;

use proptest::prelude::*;

use super::samples::*;
use super::*;
use crate::report::warnings::warnings;
use crate::scenario::*;
use crate::support::halt::NEVER;

fn figures(scenario: &Scenario, plan: &str) -> Evaluation {
    Model::new(scenario.clone().into()).evaluate(&Names::of(scenario).plan(plan, "plan").unwrap())
}

#[track_caller]
fn assert_figures(found: &Evaluation, [reliability, cost, volume]: [f64; 3]) {
    assert!(
        (found.reliability - reliability).abs() <= 1e-9,
        "reliability {} for {reliability}",
        found.reliability
    );
    assert!(
        (found.cost() - cost).abs() <= 1e-9 * cost,
        "cost {} for {cost}",
        found.cost()
    );
    assert!(
        (found.volume - volume).abs() <= 1e-6 * volume + 1e-14,
        "volume {} for {volume}",
        found.volume
    );
}

#[test]
fn every_reference_plan_has_its_figures() {
    let rows: Vec<_> = [reference("evaluations"), reference("optima")].concat();
    for (scenario, row) in rows.iter().filter(|(_, row)| row["plan"].is_string()) {
        let found = figures(scenario, row["plan"].as_str().unwrap());
        let figure = |name: &str| row[name].as_f64().unwrap();
        assert_figures(&found, ["reliability", "cost", "volume"].map(figure));
        assert_eq!(found.repair_cost, figure("repair_cost"));
        assert!((found.makespan - figure("makespan")).abs() < 1e-12);
        assert_eq!(found.is_feasible(), row["feasible"], "{row}");
        assert_eq!(found.error_bound, None);
    }
}

#[test]
fn the_recorded_best_plans_are_feasible_and_beat_the_reference() {
    let recorded: serde_json::Value =
        serde_json::from_str(include_str!("../../tests/data/best-plans.json")).unwrap();
    for (name, record) in recorded.as_object().unwrap() {
        let (scenario, row) = reference("optima")
            .into_iter()
            .find(|(_, row)| row["scenario"] == *name)
            .unwrap();
        let found = figures(&scenario, record["plan"].as_str().unwrap());
        assert!((found.reliability - record["reliability"].as_f64().unwrap()).abs() < 1e-9);
        assert!(
            found.is_feasible() && found.reliability > row["reliability"].as_f64().unwrap() + 1e-4
        );
    }
}

#[test]
fn a_two_state_unit_follows_its_closed_form_at_any_stiffness() {
    for rate in [0.0, 1e-12, 0.07, 3.0, 200.0, 1e5, 2e6] {
        let mut unit = chain(&[0.0, 10.0], &[rate]);
        unit.running_cost = vec![0.0, 2.0];
        unit.degradation[0].cost = 7.0;
        let uptime = if rate == 0.0 {
            5.0
        } else {
            -(-rate * 5.0f64).exp_m1() / rate
        };
        let found = figures(&plant(Mission::new(5.0, 10.0), vec![vec![unit]]), "");
        assert_figures(
            &found,
            [
                (-rate * 5.0).exp(),
                (2.0 + 7.0 * rate) * uptime,
                10.0 * uptime,
            ],
        );
    }
}

#[test]
fn equal_and_nearly_equal_rates_give_the_erlang_law() {
    for difference in [0.0, 1e-15, 1e-13, 1e-11] {
        let unit = chain(&[0.0, 4.0, 4.0], &[0.3, 0.3 + difference]);
        let x = 0.3 * 6.0;
        let decay = (-0.3f64 * 6.0).exp();
        let found = figures(&plant(Mission::new(6.0, 4.0), vec![vec![unit]]), "");
        assert_figures(
            &found,
            [
                decay * (1.0 + x),
                0.0,
                4.0 * (2.0 - decay * (2.0 + x)) / 0.3,
            ],
        );
    }
}

#[test]
fn thirty_two_states_give_the_poisson_law() {
    let unit = chain(&(0..32).map(f64::from).collect::<Vec<_>>(), &[4.0; 31]);
    let poisson = |drops: u32| (1..=drops).fold((-20f64).exp(), |p, k| p * 20.0 / f64::from(k));
    let found = figures(&plant(Mission::new(5.0, 11.0), vec![vec![unit]]), "");
    let time_after = |drops: u32| (1.0 - (0..=drops).map(poisson).sum::<f64>()) / 4.0;
    let volume = (0..31)
        .map(|drops| f64::from(31 - drops) * time_after(drops))
        .sum();
    assert_figures(&found, [(0..=20).map(poisson).sum(), 0.0, volume]);
}

#[test]
fn a_unit_that_wears_out_just_after_its_repair_is_integrated() {
    let fast = 4000.0;
    let slow = 0.1;
    let age = 3.0f64;
    let mut unit = chain(&[0.0, 1.0, 900.0], &[slow, fast]);
    unit.state = 0;
    unit.repairs = vec![Repair {
        name: None,
        from: 0,
        to: 2,
        cost: 1.0,
        time: 1.0,
        age_factor: 0.0,
        ..Repair::default()
    }];
    let in_middle = fast / (fast - slow) * (-slow * age).exp();
    let volume =
        900.0 / fast + fast / (fast - slow) * ((1.0 - (-slow * age).exp()) / slow - 1.0 / fast);
    assert_figures(
        &figures(&plant(Mission::new(4.0, 1.0), vec![vec![unit]]), "U0:2"),
        [in_middle, 1.0, volume],
    );
}

#[test]
fn a_volume_that_does_not_converge_has_an_error_bound() {
    let scenario = plant(
        Mission::new(5.0, 10.0),
        vec![vec![chain(&[0.0, 10.0], &[3.0])]],
    );
    let model = Model::new(scenario.into());
    let truth = 10.0 * (1.0 - (-15f64).exp()) / 3.0;
    let cut_short = model
        .try_evaluate(&Plan::default(), &mut Integrator::with_rounds(1), NEVER)
        .unwrap();
    let error = (cut_short.volume - truth).abs();
    assert!(error > 1e-6 * truth && error <= cut_short.error_bound.unwrap().volume);
    assert!(
        warnings(&model, &cut_short)[0]
            .cause
            .contains("does not converge")
    );
    assert_eq!(model.evaluate(&Plan::default()).error_bound, None);

    let timelines = model.timelines(&Plan::default());
    let by_the_end = Integrator::with_rounds(1)
        .cumulative(&model, &timelines, &[5.0], NEVER)
        .unwrap();
    assert_eq!(by_the_end, [cut_short.volume]);
}

#[test]
fn replacing_unit_three_last_is_most_reliable_dearest_and_moves_least_as_in_figure_seven() {
    let mut scenario = example("three-unit");
    scenario.mission.duration = 60.0;
    let all = |orders: &[&str]| {
        let plan = |order: &str| {
            order
                .chars()
                .map(|unit| format!("U{unit}:2"))
                .collect::<Vec<_>>()
                .join(",")
        };
        orders
            .iter()
            .map(|order| figures(&scenario, &plan(order)))
            .collect::<Vec<_>>()
    };
    for last in all(&["123", "213"]) {
        for other in all(&["132", "231", "312", "321"]) {
            assert!(
                last.reliability > other.reliability
                    && last.operating_cost > other.operating_cost
                    && last.volume < other.volume
            );
        }
    }
}

#[test]
fn forty_irregular_units_are_coarsened_within_the_reported_bound() {
    // Powers of two in the decimals make all sums differ, yet only the count of working units
    // decides.
    let capacity =
        |index: i32| 33.3333 + 1e-7 * 2f64.powi(index % 20) + 0.0137 * f64::from(index / 20);
    let units: Vec<Unit> = (0..40)
        .map(|index| chain(&[0.0, capacity(index)], &[0.1]))
        .collect();
    let total: f64 = (0..40).map(capacity).sum();
    let found = figures(&plant(Mission::new(3.0, 29.5 * 33.3333), vec![units]), "");
    let works = (-0.3f64).exp();
    let ways = |k: i32| {
        (0..k)
            .map(|i| f64::from(40 - i) / f64::from(i + 1))
            .product::<f64>()
    };
    let reliability: f64 = (30..=40)
        .map(|k| ways(k) * works.powi(k) * (1.0 - works).powi(40 - k))
        .sum();
    let bound = found.error_bound.unwrap();
    let volume = total * (1.0 - works) / 0.1;
    assert!(
        (found.reliability - reliability).abs() <= bound.reliability + 1e-12
            && bound.reliability < 0.01
    );
    assert!((found.volume - volume).abs() <= bound.volume && bound.volume < 0.01 * volume);
}

#[test]
fn the_quick_test_of_volume_stands_aside_without_constant_rates() {
    let mut scenario = example("oil-terminal");
    scenario.mission.min_volume = 400.0;
    let falls_short = |model: Model| {
        let timelines = model.timelines(&Plan::default());
        Integrator::default().falls_short(&model, model.structure(), &timelines)
    };
    assert_eq!(falls_short(Model::new(scenario.clone().into())), Some(true));
    assert_eq!(falls_short(claiming(&scenario, Feature::Ageing)), None);
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn small_plants_match_a_listing_of_their_joint_states(seed: u64, pick: prop::sample::Index) {
        let scenario = random(seed, 4);
        let plan = pick.get(&all_plans(&scenario)).clone();
        let expected = brute_force(&scenario, &plan);
        assert_figures(&Model::new(scenario.into()).evaluate(&plan), expected);
    }
}
