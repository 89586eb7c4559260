//! Explanations and simulations.

use super::*;

#[test]
fn an_explanation_agrees_with_plain_evaluations() {
    let scenario = example("oil-terminal");
    let plan = "P13:2,P9:3,P5:2,P8:2,P3:1";
    let model = Model::new(scenario.clone().into());
    let whole = figures(&scenario, plan);
    let why = model.explain(&whole, NEVER).unwrap();
    let without = figures(&scenario, "P13:2,P9:3,P8:2,P3:1");
    let worth = &why.worth[2];
    assert_figures(
        &without,
        [
            whole.reliability + worth.change[Figure::Reliability],
            whole.cost() + worth.change[Figure::Cost],
            whole.volume + worth.change[Figure::Volume],
        ],
    );
    assert!(why.worth[0].without_delay.is_some() && why.worth[4].without_delay.is_none());
    assert!(
        why.binding.contains(&Constraint::Limit(Figure::Cost))
            && why.binding.contains(&Constraint::Limit(Figure::Volume))
    );

    let end = why.timeline.last().unwrap();
    assert!(
        (end.availability - whole.reliability).abs() < 1e-12
            && (end.volume / whole.volume - 1.0).abs() < 1e-9
    );
    let met: f64 = why
        .distribution
        .iter()
        .filter(|(level, _)| *level >= 20.0)
        .map(|(_, chance)| chance)
        .sum();
    let mean: f64 = why
        .distribution
        .iter()
        .map(|(level, chance)| level * chance)
        .sum();
    assert!((met - whole.reliability).abs() < 1e-12 && (mean - end.capacity).abs() < 1e-9);
    assert_eq!((why.worst.from, why.worst.lowest.time), (2.9, 4.7));
}

#[test]
fn a_slack_limit_does_not_bind_and_a_standstill_is_the_worst_stretch() {
    let mut scenario = example("three-unit");
    scenario.mission.budget = Some(1000.0);
    scenario.mission.min_volume = 1.0;
    let why = Model::new(scenario.clone().into())
        .explain(&figures(&scenario, "U1:2,U3:1"), NEVER)
        .unwrap();
    assert!(
        !why.binding.contains(&Constraint::Limit(Figure::Cost))
            && !why.binding.contains(&Constraint::Limit(Figure::Volume))
    );
    assert_eq!(
        (
            why.worst.from,
            why.worst.lowest.time,
            why.worst.lowest.capacity
        ),
        (0.0, 30.0, 0.0)
    );
}

#[test]
fn birnbaum_importance_has_its_textbook_values() {
    let unit = |rate: f64| chain(&[0.0, 1.0], &[rate]);
    let scenario = plant(
        Mission::new(1.0, 1.0),
        vec![vec![unit(0.1), unit(0.5)], vec![unit(0.2)]],
    );
    let why = Model::new(scenario.clone().into())
        .explain(&figures(&scenario, ""), NEVER)
        .unwrap();
    let [a, b, c] = [0.1f64, 0.5, 0.2].map(|rate| (-rate).exp());
    let expected = [(2, a + b - a * b), (0, (1.0 - b) * c), (1, (1.0 - a) * c)];
    for ((unit, importance), (index, value)) in why.importance.iter().zip(expected) {
        assert!(unit.index() == index && (importance - value).abs() < 1e-12);
    }
}

#[test]
fn the_simulation_brackets_the_evaluator_on_any_number_of_threads() {
    let mut scenario = example("oil-terminal");
    scenario.mission.crews = Some(2);
    let exact = figures(&scenario, "P13:3,P4:2/P14:3,P5:2");
    let run = |threads| {
        crate::search::pool(threads).unwrap().install(|| {
            simulate(
                &Model::new(scenario.clone().into()),
                &exact.plan,
                60_000,
                7,
                NEVER,
            )
            .unwrap()
        })
    };
    let played = run(1);
    assert_eq!(played, run(3));
    for (estimate, truth) in [
        (played.reliability, exact.reliability),
        (played.cost.mean, exact.cost()),
        (played.volume.mean, exact.volume),
    ] {
        let width = estimate.interval[1] - estimate.interval[0];
        assert!(
            (estimate.value - truth).abs() < width && width < 0.02 * truth,
            "{estimate:?} for {truth}"
        );
    }
}

#[test]
fn simulated_percentiles_and_chances_follow_the_exponential_law() {
    let scenario = plant(
        Mission {
            min_volume: 1.0,
            ..Mission::new(50.0, 1.0)
        },
        vec![vec![chain(&[0.0, 1.0], &[1.0])]],
    );
    let volume = simulate(
        &Model::new(scenario.clone().into()),
        &Plan::default(),
        100_000,
        1,
        NEVER,
    )
    .unwrap()
    .volume;
    assert!((volume.kept.value - (-1f64).exp()).abs() < 0.005);
    for (found, share) in volume.percentiles.iter().zip([0.05f64, 0.5, 0.95]) {
        assert!((found / -(1.0 - share).ln() - 1.0).abs() < 0.05);
    }
}
