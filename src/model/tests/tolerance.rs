//! When figures count as equal, and what is warned of.

use super::*;

#[test]
fn decimals_that_are_equal_compare_equal() {
    let unit = |size: f64| Unit {
        capacity: vec![0.0, size],
        repairs: vec![Repair {
            name: None,
            from: 0,
            to: 1,
            cost: size,
            time: size,
            age_factor: 0.0,
            ..Repair::default()
        }],
        ..Unit::default()
    };
    for (first, second, sum) in [(0.1, 0.2, 0.3), (0.1, 0.7, 0.8)] {
        let mission = |limit| Mission {
            budget: Some(limit),
            ..Mission::new(limit, sum)
        };
        let found = |mission| {
            figures(
                &plant(mission, vec![vec![unit(first), unit(second)]]),
                "U0:1,U1:1",
            )
        };
        let exact = found(mission(sum));
        assert_eq!(
            (exact.is_feasible(), exact.reliability, exact.makespan),
            (true, 1.0, sum)
        );
        let short = found(mission(sum - 1e-9));
        assert_eq!((short.violations.len(), short.reliability), (2, 0.0));
        assert_eq!(found(Mission::new(sum, sum + 1e-9)).reliability, 0.0);
    }
}

/// Whether the evaluator, the search's surrogate, the simulation, the explanation and the warnings
/// each take some units that never wear to meet a demand.
fn verdicts(capacities: &[f64], demand: f64) -> [bool; 5] {
    let units = capacities
        .iter()
        .map(|capacity| chain(&[0.0, *capacity], &[1e-30]))
        .collect();
    let scenario = plant(Mission::new(1.0, demand), vec![units]);
    let model = Model::new(scenario.clone().into());
    let found = model.evaluate(&Plan::default());
    let why = model.explain(&found, NEVER).unwrap();
    [
        found.reliability > 0.5,
        model
            .surrogate_structure()
            .reliability(&model.unrepaired_probabilities())
            > 0.5,
        simulate(
            &Model::new(scenario.clone().into()),
            &Plan::default(),
            1,
            1,
            NEVER,
        )
        .unwrap()
        .reliability
        .value
            > 0.5,
        crate::report::explanation::classes(&scenario, &why, 20)
            .last()
            .unwrap()
            .meets_demand,
        !warnings(&model, &found)
            .iter()
            .any(|warning| warning.cause.contains("no plan can meet")),
    ]
}

#[test]
fn one_tolerance_decides_whether_a_capacity_meets_the_demand() {
    for count in [1, 3, 6, 7, 9, 11, 49, 600] {
        for demand in [1e-7, 0.7, 1.0, 100.0, 999.0, 3e14] {
            for (miss, is_met) in [
                (0.0, true),
                (1e-14, true),
                (8e-12, true),
                (1.2e-11, false),
                (9e-11, false),
            ] {
                let shares = vec![demand / count as f64 * (1.0 - miss); count];
                assert_eq!(
                    verdicts(&shares, demand),
                    [is_met; 5],
                    "{count} units, {miss} short of {demand}"
                );
            }
        }
    }
}

#[test]
fn the_rounding_of_hundreds_of_shares_does_not_add_up() {
    let scenario = plant(
        Mission::new(1.0, 100.0),
        vec![vec![chain(&[0.0, 100.0 / 900.0], &[0.0]); 900]],
    );
    assert_eq!(figures(&scenario, "").reliability, 1.0);
}

#[test]
fn three_thirds_meet_the_whole() {
    let scenario = plant(
        Mission::new(1.0, 100.0),
        vec![vec![chain(&[0.0, 100.0 / 3.0], &[0.1]); 3]],
    );
    assert!((figures(&scenario, "").reliability - 0.740_818_220_681_718).abs() < 1e-12);
}

#[test]
fn a_simulated_giant_that_fails_leaves_no_rounding_behind() {
    let units = vec![chain(&[0.0, 1e9], &[1e3]), chain(&[0.0, 0.3], &[0.0])];
    let scenario = plant(Mission::new(1.0, 0.3), vec![units]);
    assert_eq!(
        simulate(
            &Model::new(scenario.clone().into()),
            &Plan::default(),
            100,
            1,
            NEVER
        )
        .unwrap()
        .reliability
        .value,
        1.0
    );
}

fn warned(scenario: Scenario) -> String {
    let model = Model::new(scenario.into());
    let problems = warnings(&model, &model.evaluate(&Plan::default()));
    problems
        .iter()
        .map(|problem| problem.cause.clone())
        .collect::<Vec<_>>()
        .join("\n")
}

#[test]
fn capacities_that_were_rounded_to_just_below_the_demand_are_warned_of() {
    let pumps = |capacity: f64, count| {
        plant(
            Mission::new(1.0, 100.0),
            vec![vec![chain(&[0.0, capacity], &[0.1]); count]],
        )
    };
    assert!(
        warned(pumps(33.333_333_33, 4))
            .contains("add up to 99.99999999, just short of the demand of 100")
    );
    assert!(warned(pumps(33.333_333_33, 3)).contains("carries 99.99999999 at best"));
    assert_eq!(warned(pumps(100.0 / 3.0, 4)) + &warned(pumps(33.0, 4)), "");
}

#[test]
fn a_plant_that_never_wears_is_warned_of() {
    let with_rate = |rate| {
        plant(
            Mission::new(1.0, 1.0),
            vec![vec![chain(&[0.0, 1.0], &[rate])]],
        )
    };
    assert!(warned(with_rate(0.0)).contains("no unit wears"));
    assert_eq!(warned(with_rate(0.1)), "");
}
