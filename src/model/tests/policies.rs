//! The policies, the demand and steady units, against reference figures and the simulation.

use super::*;

/// So many plants without real equipment, and as many with it.
fn samples(count: u64) -> impl Iterator<Item = (u64, Scenario)> {
    (0..count)
        .flat_map(|seed| [varied(seed, 4), equipped(seed, 5)].map(|scenario| (seed, scenario)))
}

#[test]
fn every_reference_plan_of_version_2_has_its_five_figures() {
    let mut checked = 0;
    for (scenario, row) in ["evaluations", "optima"].into_iter().flat_map(reference_2) {
        let Some(plan) = row["plan"].as_str() else {
            continue;
        };
        let found = figures(&scenario, plan);
        for figure in OF_UNITS {
            let expected = row[figure.name()].as_f64().unwrap();
            let error = (found.figure(figure) - expected).abs();
            assert!(
                error <= Objective::from(figure).accuracy(expected) + 1e-12,
                "{figure:?} is off by {error} in {row}"
            );
        }
        assert!((found.makespan - row["makespan"].as_f64().unwrap()).abs() < 1e-9);
        assert_eq!(found.is_feasible(), row["feasible"], "{row}");
        checked += 1;
    }
    assert!(checked > 50);
}

#[test]
fn the_recorded_online_plans_are_feasible_and_beat_the_reference() {
    let recorded: serde_json::Value =
        serde_json::from_str(include_str!("../../../tests/data/best-plans-2.json")).unwrap();
    for (name, record) in recorded.as_object().unwrap() {
        let (scenario, row) = reference_2("optima")
            .into_iter()
            .find(|(_, row)| row["scenario"] == *name && row["by"] == "annealing")
            .unwrap();
        let found = figures(&scenario, record["plan"].as_str().unwrap());
        assert!((found.availability - record["availability"].as_f64().unwrap()).abs() < 1e-6);
        assert!(found.is_feasible());
        assert!(found.availability > row["availability"].as_f64().unwrap() + 1e-4);
    }
}

#[test]
fn the_ieee_system_has_its_published_loss_of_load() {
    let mut scenario = example("ieee-rts");
    let lost_days = |scenario: &Scenario| (1.0 - figures(scenario, "").availability) * 364.0;
    assert!((lost_days(&scenario) - 1.36886).abs() < 1e-5);

    let bytes = include_bytes!("../../../scenarios/ieee-rts-hourly-load.csv").to_vec();
    let source = table::Source {
        bytes,
        ..table::Source::default()
    };
    table::apply_load(source, &mut scenario, false, &table::Log::default()).unwrap();
    assert!((24.0 * lost_days(&scenario) - 9.39418).abs() < 1e-5);
    assert!((24.0 * figures(&scenario, "").shortfall - 1176.0).abs() < 0.5);
}

#[test]
fn a_profile_of_many_pieces_follows_the_closed_form() {
    let rate = 0.9;
    let mut scenario = plant(
        Mission::new(4.0, 10.0),
        vec![vec![chain(&[0.0, 10.0], &[rate])]],
    );
    let factor = |index: u32| [0.4, 0.0, 1.0, 1.5, 0.7][index as usize % 5];
    let pieces = (0..997).map(|index| ProfilePiece {
        from: f64::from(index) / 200.0,
        factor: factor(index),
    });
    scenario.mission.demand_profile = pieces.collect();
    let mut met = 0.0;
    let mut shortfall = 0.0;
    for index in 0..800 {
        let [from, to] = [index, index + 1].map(|index| f64::from(index) / 200.0);
        let uptime = ((-rate * from).exp() - (-rate * to).exp()) / rate;
        let demand: f64 = 10.0 * factor(index);
        met += if demand == 0.0 {
            to - from
        } else {
            uptime * f64::from(demand <= 10.0)
        };
        shortfall += demand * (to - from) - demand.min(10.0) * uptime;
    }
    let found = figures(&scenario, "");
    assert!((found.availability - met / 4.0).abs() < 1e-9, "{found:?}");
    assert!((found.shortfall / shortfall - 1.0).abs() < 1e-8);
    assert!((found.reliability - (-4.0 * rate).exp()).abs() < 1e-12);
}

#[test]
fn starts_off_the_steps_outside_the_window_or_on_a_busy_crew_are_violations() {
    let mut scenario = example("oil-terminal");
    scenario.mission = Mission {
        policy: Policy::Online,
        ..Mission::new(5.0, 20.0)
    };
    scenario.units_mut().nth(3).unwrap().window = Some(Window {
        from: Some(0.95),
        to: Some(3.0),
    });
    let broken = |plan: &str| -> Vec<&str> {
        let violations = figures(&scenario, plan).violations;
        violations
            .iter()
            .map(|violation| violation.constraint.name())
            .collect()
    };
    assert_eq!(figures(&scenario, "P4:2").schedule[0].start, 1.0);
    assert!(broken("P4:2@1.9,P9:2@3").is_empty() && broken("P9:2@3,P4:2@1.9").is_empty());
    assert_eq!(broken("P9:2@0.25"), ["step"]);
    assert_eq!(broken("P4:2@0.9"), ["window"]);
    assert_eq!(broken("P4:2@2"), ["window"]);
    assert_eq!(broken("P4:2@1,P9:2@2"), ["crew"]);
    assert_eq!(broken("P9:2@7"), ["duration"]);
}

#[test]
fn the_default_step_is_the_largest_round_one_that_leaves_forty() {
    for (duration, step) in [
        (5.0, 0.1),
        (4.0, 0.1),
        (3.9, 0.05),
        (8.0, 0.2),
        (55.0, 1.0),
        (364.0, 5.0),
        (0.04, 0.001),
    ] {
        assert_eq!(Mission::new(duration, 0.0).longest_default_step(), step);
    }
}

#[test]
fn the_simulation_brackets_the_evaluator_under_every_policy_and_demand() {
    for (seed, scenario) in samples(150) {
        let model = Model::new(scenario.clone().into());
        let plan = random_plan(&scenario, seed);
        let exact = model.evaluate(&plan);
        let played = simulate(&model, &plan, 6000, seed, NEVER).unwrap();
        let estimates = [
            played.reliability,
            played.availability.mean,
            played.shortfall.mean,
            played.volume.mean,
            played.cost.mean,
        ];
        for (figure, estimate) in OF_UNITS.into_iter().zip(estimates) {
            // Twice the interval is about four standard errors. Rare events may not show at all.
            let [low, high] = estimate.interval;
            let allowed = 1.1 * (high - low) + 2e-3 * exact.figure(figure).max(0.2);
            assert!(
                (estimate.value - exact.figure(figure)).abs() <= allowed,
                "{figure:?}, seed {seed}: {estimate:?} for {exact:?}"
            );
        }
    }
}

#[test]
fn the_tracker_stays_near_the_evaluator_through_changes_and_undoing() {
    for (seed, scenario) in samples(150) {
        let model = Model::new(scenario.clone().into());
        let surrogate = Surrogate::new(&model, &OF_UNITS);
        let mut tracker =
            Tracker::new(&model, &surrogate, model.timelines(&Plan::default()), NEVER).unwrap();
        let plan = random_plan(&scenario, seed);
        for timeline in model.timelines(&plan) {
            tracker.change(&model.timelines(&random_plan(&scenario, seed + 1)).raw);
            if seed % 3 == 0 {
                tracker.sum_up();
            }
            tracker.undo();
            tracker.change(std::slice::from_ref(&timeline));
            if timeline.last().choice.index() % 2 == 0 {
                tracker.sum_up();
            }
            tracker.keep();
        }
        tracker.change(&[]);
        tracker.sum_up();
        let fresh = Tracker::new(&model, &surrogate, model.timelines(&plan), NEVER).unwrap();
        let exact = model.evaluate(&plan);
        for figure in OF_UNITS {
            let tracked = tracker.losses().value(figure);
            assert!(
                (tracked - fresh.losses().value(figure)).abs() < 1e-10,
                "{figure:?}, seed {seed}"
            );
            // The tracker takes a late repair as just finished.
            if figure == Figure::Reliability
                && exact.breaks(Constraint::Limit(Figure::Makespan)).is_some()
            {
                continue;
            }
            let scale = exact.figure(figure).max(1.0);
            assert!(
                (tracked - exact.figure(figure)).abs() < 0.02 * scale,
                "{figure:?}, seed {seed}"
            );
        }
    }
}

#[test]
fn the_worth_of_a_repair_is_the_change_in_every_figure_under_every_policy() {
    for (seed, scenario) in samples(90) {
        let model = Model::new(scenario.clone().into());
        let whole = model.evaluate(&random_plan(&scenario, seed));
        for worth in model.explain(&whole, NEVER).unwrap().worth {
            let change =
                model.evaluate(&whole.plan.without(worth.job.id)).figures() - whole.figures();
            assert!(
                OF_UNITS
                    .into_iter()
                    .all(|figure| (change[figure] - worth.change[figure]).abs() < 1e-9)
            );
        }
    }
}
