use proptest::prelude::*;

use super::samples::*;
use super::*;
use crate::scenario::*;

fn figures(scenario: &Scenario, plan: &str) -> Figures {
    Model::new(scenario.clone().into()).evaluate(&Names::of(scenario).plan(plan, "plan").unwrap())
}

#[track_caller]
fn assert_figures(found: &Figures, [reliability, cost, volume]: [f64; 3]) {
    assert!((found.reliability - reliability).abs() <= 1e-9, "reliability {} for {reliability}", found.reliability);
    assert!((found.cost() - cost).abs() <= 1e-9 * cost, "cost {} for {cost}", found.cost());
    assert!((found.volume - volume).abs() <= 1e-6 * volume + 1e-14, "volume {} for {volume}", found.volume);
}

#[test]
fn every_reference_plan_has_its_figures() {
    let rows: Vec<_> = [reference("evaluations"), reference("optima")].concat();
    for (scenario, row) in rows.iter().filter(|(_, row)| row["plan"].is_string()) {
        let (found, figure) =
            (figures(scenario, row["plan"].as_str().unwrap()), |name: &str| row[name].as_f64().unwrap());
        assert_figures(&found, ["reliability", "cost", "volume"].map(figure));
        assert_eq!(found.repair_cost, figure("repair_cost"));
        assert!((found.makespan - figure("makespan")).abs() < 1e-12);
        assert_eq!(found.is_feasible(), row["feasible"], "{row}");
        assert_eq!(found.error_bound, None);
    }
}

#[test]
fn the_recorded_best_plans_are_feasible_and_beat_the_reference() {
    let recorded: serde_json::Value = serde_json::from_str(include_str!("../../tests/data/best-plans.json")).unwrap();
    for (name, record) in recorded.as_object().unwrap() {
        let (scenario, row) = reference("optima").into_iter().find(|(_, row)| row["scenario"] == *name).unwrap();
        let found = figures(&scenario, record["plan"].as_str().unwrap());
        assert!((found.reliability - record["reliability"].as_f64().unwrap()).abs() < 1e-9);
        assert!(found.is_feasible() && found.reliability > row["reliability"].as_f64().unwrap() + 1e-4);
    }
}

#[test]
fn a_two_state_unit_follows_its_closed_form_at_any_stiffness() {
    for rate in [0.0, 1e-12, 0.07, 3.0, 200.0, 1e5, 2e6] {
        let mut unit = chain(&[0.0, 10.0], &[rate]);
        (unit.running_cost, unit.degradation[0].cost) = (vec![0.0, 2.0], 7.0);
        let uptime = if rate == 0.0 { 5.0 } else { -(-rate * 5.0f64).exp_m1() / rate };
        let found = figures(&plant(Mission::new(5.0, 10.0), vec![vec![unit]]), "");
        assert_figures(&found, [(-rate * 5.0).exp(), (2.0 + 7.0 * rate) * uptime, 10.0 * uptime]);
    }
}

#[test]
fn equal_and_nearly_equal_rates_give_the_erlang_law() {
    for difference in [0.0, 1e-15, 1e-13, 1e-11] {
        let unit = chain(&[0.0, 4.0, 4.0], &[0.3, 0.3 + difference]);
        let (x, decay) = (0.3 * 6.0, (-0.3f64 * 6.0).exp());
        let found = figures(&plant(Mission::new(6.0, 4.0), vec![vec![unit]]), "");
        assert_figures(&found, [decay * (1.0 + x), 0.0, 4.0 * (2.0 - decay * (2.0 + x)) / 0.3]);
    }
}

#[test]
fn thirty_two_states_give_the_poisson_law() {
    let unit = chain(&(0..32).map(f64::from).collect::<Vec<_>>(), &[4.0; 31]);
    let poisson = |drops: u32| (1..=drops).fold((-20f64).exp(), |p, k| p * 20.0 / f64::from(k));
    let found = figures(&plant(Mission::new(5.0, 11.0), vec![vec![unit]]), "");
    let time_after = |drops: u32| (1.0 - (0..=drops).map(poisson).sum::<f64>()) / 4.0;
    let volume = (0..31).map(|drops| f64::from(31 - drops) * time_after(drops)).sum();
    assert_figures(&found, [(0..=20).map(poisson).sum(), 0.0, volume]);
}

#[test]
fn a_unit_that_wears_out_just_after_its_repair_is_integrated() {
    let (fast, slow, age) = (4000.0, 0.1, 3.0f64);
    let mut unit = chain(&[0.0, 1.0, 900.0], &[slow, fast]);
    (unit.state, unit.repairs) = (0, vec![Repair { from: 0, to: 2, cost: 1.0, time: 1.0 }]);
    let in_middle = fast / (fast - slow) * (-slow * age).exp();
    let volume = 900.0 / fast + fast / (fast - slow) * ((1.0 - (-slow * age).exp()) / slow - 1.0 / fast);
    assert_figures(&figures(&plant(Mission::new(4.0, 1.0), vec![vec![unit]]), "U0:2"), [in_middle, 1.0, volume]);
}

#[test]
fn decimals_that_are_equal_compare_equal() {
    let unit = |size: f64| Unit {
        capacity: vec![0.0, size],
        repairs: vec![Repair { from: 0, to: 1, cost: size, time: size }],
        ..Unit::default()
    };
    for (first, second, sum) in [(0.1, 0.2, 0.3), (0.1, 0.7, 0.8)] {
        let mission = |limit| Mission { budget: Some(limit), ..Mission::new(limit, sum) };
        let found = |mission| figures(&plant(mission, vec![vec![unit(first), unit(second)]]), "U0:1,U1:1");
        let exact = found(mission(sum));
        assert_eq!((exact.is_feasible(), exact.reliability, exact.makespan), (true, 1.0, sum));
        let short = found(mission(sum - 1e-9));
        assert_eq!((short.violations.len(), short.reliability), (2, 0.0));
        assert_eq!(found(Mission::new(sum, sum + 1e-9)).reliability, 0.0);
    }
}

/// Whether the evaluator, the search's sketch, the simulation, the explanation and the warnings
/// each take some units that never wear to meet a demand.
fn verdicts(capacities: &[f64], demand: f64) -> [bool; 5] {
    let units = capacities.iter().map(|capacity| chain(&[0.0, *capacity], &[1e-30])).collect();
    let scenario = plant(Mission::new(1.0, demand), vec![units]);
    let model = Model::new(scenario.clone().into());
    let found = model.evaluate(&Plan::default());
    let why = model.explain(&found, NEVER).unwrap();
    [
        found.reliability > 0.5,
        Structure::sketch(&model).chances(&model.unrepaired_odds())[0] > 0.5,
        simulate(&scenario, &Plan::default(), 1, 1, NEVER).unwrap().reliability.value > 0.5,
        crate::report::explanation::classes(&scenario, &why, 20).last().unwrap().2,
        !warnings(&model, &found).iter().any(|warning| warning.cause.contains("no plan can meet")),
    ]
}

#[test]
fn one_tolerance_decides_whether_a_capacity_meets_the_demand() {
    for count in [1, 3, 6, 7, 9, 11, 49] {
        for demand in [1e-7, 0.7, 1.0, 100.0, 999.0, 3e14] {
            for (miss, is_met) in [(0.0, true), (1e-14, true), (8e-12, true), (1.2e-11, false), (9e-11, false)] {
                let shares = vec![demand / count as f64 * (1.0 - miss); count];
                assert_eq!(verdicts(&shares, demand), [is_met; 5], "{count} units, {miss} short of {demand}");
            }
        }
    }
}

#[test]
fn the_rounding_of_hundreds_of_shares_does_not_add_up() {
    let scenario = plant(Mission::new(1.0, 100.0), vec![vec![chain(&[0.0, 100.0 / 900.0], &[0.0]); 900]]);
    assert_eq!(figures(&scenario, "").reliability, 1.0);
}

#[test]
fn three_thirds_meet_the_whole() {
    let scenario = plant(Mission::new(1.0, 100.0), vec![vec![chain(&[0.0, 100.0 / 3.0], &[0.1]); 3]]);
    assert!((figures(&scenario, "").reliability - 0.740_818_220_681_718).abs() < 1e-12);
}

#[test]
fn a_simulated_giant_that_fails_leaves_no_rounding_behind() {
    let units = vec![chain(&[0.0, 1e9], &[1e3]), chain(&[0.0, 0.3], &[0.0])];
    let scenario = plant(Mission::new(1.0, 0.3), vec![units]);
    assert_eq!(simulate(&scenario, &Plan::default(), 100, 1, NEVER).unwrap().reliability.value, 1.0);
}

fn warned(scenario: Scenario) -> String {
    let model = Model::new(scenario.into());
    let problems = warnings(&model, &model.evaluate(&Plan::default()));
    problems.iter().map(|problem| problem.cause.clone()).collect::<Vec<_>>().join("\n")
}

#[test]
fn capacities_that_were_rounded_to_just_below_the_demand_are_warned_of() {
    let pumps =
        |capacity: f64, count| plant(Mission::new(1.0, 100.0), vec![vec![chain(&[0.0, capacity], &[0.1]); count]]);
    assert!(warned(pumps(33.333_333_33, 4)).contains("add up to 99.99999999, just short of the demand of 100"));
    assert!(warned(pumps(33.333_333_33, 3)).contains("carries 99.99999999 at best"));
    assert_eq!(warned(pumps(100.0 / 3.0, 4)) + &warned(pumps(33.0, 4)), "");
}

#[test]
fn a_plant_that_never_wears_is_warned_of() {
    let with_rate = |rate| plant(Mission::new(1.0, 1.0), vec![vec![chain(&[0.0, 1.0], &[rate])]]);
    assert!(warned(with_rate(0.0)).contains("no unit wears"));
    assert_eq!(warned(with_rate(0.1)), "");
}

#[test]
fn a_volume_that_does_not_converge_has_an_error_bound() {
    let scenario = plant(Mission::new(5.0, 10.0), vec![vec![chain(&[0.0, 10.0], &[3.0])]]);
    let model = Model::new(scenario.into());
    let truth = 10.0 * (1.0 - (-15f64).exp()) / 3.0;
    let cut_short = model.evaluate_unless(&Plan::default(), &mut Integrator::with_rounds(1), NEVER).unwrap();
    let error = (cut_short.volume - truth).abs();
    assert!(error > 1e-6 * truth && error <= cut_short.error_bound.unwrap().volume);
    assert!(warnings(&model, &cut_short)[0].cause.contains("does not converge"));
    assert_eq!(model.evaluate(&Plan::default()).error_bound, None);

    let services = model.services(&Plan::default());
    let by_the_end = Integrator::with_rounds(1).cumulative(&model, &services, &[5.0], NEVER).unwrap();
    assert_eq!(by_the_end, [cut_short.volume]);
}

#[test]
fn replacing_unit_three_last_is_most_reliable_dearest_and_moves_least_as_in_figure_seven() {
    let mut scenario = example("three-unit");
    scenario.mission.duration = 60.0;
    let all = |orders: &[&str]| {
        let plan = |order: &str| order.chars().map(|unit| format!("U{unit}:2")).collect::<Vec<_>>().join(",");
        orders.iter().map(|order| figures(&scenario, &plan(order))).collect::<Vec<_>>()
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
    // Powers of two in the decimals make all sums differ, yet only the count of working units decides.
    let capacity = |index: i32| 33.3333 + 1e-7 * 2f64.powi(index % 20) + 0.0137 * f64::from(index / 20);
    let units: Vec<Unit> = (0..40).map(|index| chain(&[0.0, capacity(index)], &[0.1])).collect();
    let total: f64 = (0..40).map(capacity).sum();
    let found = figures(&plant(Mission::new(3.0, 29.5 * 33.3333), vec![units]), "");
    let works = (-0.3f64).exp();
    let ways = |k: i32| (0..k).map(|i| f64::from(40 - i) / f64::from(i + 1)).product::<f64>();
    let reliability: f64 = (30..=40).map(|k| ways(k) * works.powi(k) * (1.0 - works).powi(40 - k)).sum();
    let (bound, volume) = (found.error_bound.unwrap(), total * (1.0 - works) / 0.1);
    assert!((found.reliability - reliability).abs() <= bound.reliability + 1e-12 && bound.reliability < 0.01);
    assert!((found.volume - volume).abs() <= bound.volume && bound.volume < 0.01 * volume);
}

#[test]
fn an_explanation_agrees_with_plain_evaluations() {
    let (scenario, plan) = (example("oil-terminal"), "P13:2,P9:3,P5:2,P8:2,P3:1");
    let (model, whole) = (Model::new(scenario.clone().into()), figures(&scenario, plan));
    let why = model.explain(&whole, NEVER).unwrap();
    let without = figures(&scenario, "P13:2,P9:3,P8:2,P3:1");
    let change = &why.worth[2];
    assert_figures(
        &without,
        [whole.reliability + change.reliability, whole.cost() + change.cost, whole.volume + change.volume],
    );
    assert!(why.worth[0].is_delay && !why.worth[4].is_delay);
    assert!(why.binding.contains(&Constraint::Budget) && why.binding.contains(&Constraint::MinVolume));

    let end = why.timeline.last().unwrap();
    assert!((end.availability - whole.reliability).abs() < 1e-12 && (end.volume / whole.volume - 1.0).abs() < 1e-9);
    let met: f64 = why.distribution.iter().filter(|(level, _)| *level >= 20.0).map(|(_, chance)| chance).sum();
    let mean: f64 = why.distribution.iter().map(|(level, chance)| level * chance).sum();
    assert!((met - whole.reliability).abs() < 1e-12 && (mean - end.capacity).abs() < 1e-9);
    assert_eq!((why.worst.from, why.worst.lowest.time), (2.9, 4.7));
}

#[test]
fn a_slack_limit_does_not_bind_and_a_standstill_is_the_worst_stretch() {
    let mut scenario = example("three-unit");
    (scenario.mission.budget, scenario.mission.min_volume) = (Some(1000.0), 1.0);
    let why = Model::new(scenario.clone().into()).explain(&figures(&scenario, "U1:2,U3:1"), NEVER).unwrap();
    assert!(!why.binding.contains(&Constraint::Budget) && !why.binding.contains(&Constraint::MinVolume));
    assert_eq!((why.worst.from, why.worst.lowest.time, why.worst.lowest.capacity), (0.0, 30.0, 0.0));
}

#[test]
fn birnbaum_importance_has_its_textbook_values() {
    let unit = |rate: f64| chain(&[0.0, 1.0], &[rate]);
    let scenario = plant(Mission::new(1.0, 1.0), vec![vec![unit(0.1), unit(0.5)], vec![unit(0.2)]]);
    let why = Model::new(scenario.clone().into()).explain(&figures(&scenario, ""), NEVER).unwrap();
    let [a, b, c] = [0.1f64, 0.5, 0.2].map(|rate| (-rate).exp());
    for (found, expected) in why.importance.iter().zip([(2, a + b - a * b), (0, (1.0 - b) * c), (1, (1.0 - a) * c)]) {
        assert!(found.0 == expected.0 && (found.1 - expected.1).abs() < 1e-12);
    }
}

#[test]
fn the_simulation_brackets_the_evaluator_on_any_number_of_threads() {
    let mut scenario = example("oil-terminal");
    scenario.mission.crews = 2;
    let exact = figures(&scenario, "P13:3,P4:2/P14:3,P5:2");
    let run = |threads| {
        crate::search::pool(threads).unwrap().install(|| simulate(&scenario, &exact.plan, 60_000, 7, NEVER).unwrap())
    };
    let played = run(1);
    assert_eq!(played, run(3));
    for (estimate, truth) in
        [(played.reliability, exact.reliability), (played.cost.mean, exact.cost()), (played.volume.mean, exact.volume)]
    {
        let width = estimate.interval[1] - estimate.interval[0];
        assert!((estimate.value - truth).abs() < width && width < 0.02 * truth, "{estimate:?} for {truth}");
    }
}

#[test]
fn simulated_percentiles_and_chances_follow_the_exponential_law() {
    let scenario =
        plant(Mission { min_volume: 1.0, ..Mission::new(50.0, 1.0) }, vec![vec![chain(&[0.0, 1.0], &[1.0])]]);
    let volume = simulate(&scenario, &Plan::default(), 100_000, 1, NEVER).unwrap().volume;
    assert!((volume.kept.value - (-1f64).exp()).abs() < 0.005);
    for (found, share) in volume.percentiles.iter().zip([0.05f64, 0.5, 0.95]) {
        assert!((found / -(1.0 - share).ln() - 1.0).abs() < 0.05);
    }
}

#[test]
fn the_sensitivity_predicts_a_change_of_one_unit() {
    let model = Model::new(example("plant-20").into());
    let (mut sensitivity, network) = (Sensitivity::default(), &model.structure().network);
    let mut services = model.services(&Plan::default());
    sensitivity.measure(&model, network, &services);
    let choice = model.choice_of(Job { unit: 1, to: 3 });
    let predicted = sensitivity.volume_if(&model, 1, &model.profile(choice), 5);
    services[1] = Service::new(choice, 5.0 * model.cell());
    assert!((predicted / sensitivity.rough_volume(&model, network, &services) - 1.0).abs() < 1e-10);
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
