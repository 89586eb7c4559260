//! Ageing, recovery, trains and the reserve, against closed forms and joint states.

use super::*;

fn weibull(shape: f64, scale: f64, age: f64) -> Unit {
    let mut unit = chain(&[0.0, 1.0], &[0.0]);
    unit.age = age;
    unit.degradation[0] = Degradation {
        from: 1,
        to: 0,
        rate: None,
        shape: Some(shape),
        scale: Some(scale),
        cost: 7.0,
    };
    unit
}

fn valid(mission: Mission, subsystems: Vec<Vec<Unit>>) -> Scenario {
    let scenario = plant(mission, subsystems);
    scenario.validate("test").unwrap();
    scenario
}

#[test]
fn a_weibull_unit_survives_as_its_life_given_its_age_says() {
    for shape in [
        0.25, 0.3, 0.5, 0.51, 0.85, 1.0, 1.01, 1.5, 2.0, 3.7, 9.0, 20.0,
    ] {
        for age in [0.0, 1e-30, 1e-6, 0.3, 5.0, 40.0] {
            for scale in [0.1, 1.0, 3.0, 45.0, 1e6] {
                let found = figures(
                    &valid(
                        Mission::new(2.0, 1.0),
                        vec![vec![weibull(shape, scale, age)]],
                    ),
                    "",
                );
                let survival =
                    ((age / scale).powf(shape) - ((age + 2.0) / scale).powf(shape)).exp();
                let case = format!("shape {shape}, scale {scale}, age {age}: {found:?}");
                assert!((found.reliability - survival).abs() < 1e-10, "{case}");
                assert!(
                    (found.cost() - 7.0 * (1.0 - survival)).abs() < 1e-9,
                    "{case}"
                );
                assert_eq!(found.error_bound, None, "{case}");
            }
        }
    }
}

#[test]
fn availability_keeps_its_accuracy_where_the_hazard_starts_infinite() {
    for scale in [0.01, 0.4, 3.0, 100.0, 1e5] {
        let found = figures(
            &valid(Mission::new(2.0, 1.0), vec![vec![weibull(0.5, scale, 0.0)]]),
            "",
        );
        let root = (2.0 / scale).sqrt();
        let availability = scale * (-(-root).exp_m1() - root * (-root).exp());
        assert!(
            (found.availability - availability).abs() < 1e-9,
            "{} for {availability}",
            found.availability
        );
    }
}

#[test]
fn a_repair_keeps_its_share_of_the_age_at_its_start() {
    let mut unit = weibull(2.5, 9.0, 4.0);
    unit.repairs.push(Repair {
        from: 1,
        to: 1,
        time: 1.0,
        age_factor: 0.6,
        ..Repair::default()
    });
    for (policy, plan, age, running) in [
        (Policy::Isolate, "U0:1", 2.4, 5.0),
        (Policy::Shutdown, "U0:1", 2.4, 6.0),
        (Policy::Online, "U0:1@0", 2.4, 5.0),
        (Policy::Online, "U0:1@3", 4.2, 2.0),
        (Policy::Online, "U0:1@1.2345", 3.1407, 3.7655),
    ] {
        let mission = Mission {
            policy,
            shutdown_length: Some(1.0),
            ..Mission::new(6.0, 1.0)
        };
        let scenario = valid(mission, vec![vec![unit.clone()]]);
        let found = figures(&scenario, plan);
        let hazard = |age: f64| (age / 9.0).powf(2.5);
        let survival = (hazard(age) - hazard(age + running)).exp();
        assert!((found.reliability - survival).abs() < 1e-10, "{plan}");
        let shown = Model::new(scenario.into())
            .state_probabilities(&found.schedule, UnitId::new(0), 6.0)
            .unwrap();
        assert!((shown[1] - survival).abs() < 1e-10, "{plan}");
    }
}

#[test]
fn a_unit_that_recovers_has_the_two_state_availability_at_any_stiffness() {
    for failure in [0.0, 1e-3, 0.4, 30.0, 1e6] {
        for recovery in [1e-3, 0.9, 200.0, 3e6] {
            for state in [0, 1] {
                let mut unit = chain(&[0.0, 1.0], &[failure]);
                unit.state = state;
                unit.recovery.push(Recovery {
                    from: 0,
                    to: 1,
                    rate: recovery,
                    cost: 2.0,
                    renews: false,
                });
                let found = figures(&valid(Mission::new(3.0, 1.0), vec![vec![unit]]), "");
                let sum = failure + recovery;
                let limit = recovery / sum;
                let excess = state as f64 - limit;
                let faded = -(-3.0 * sum).exp_m1() / sum;
                let cost = 2.0 * recovery * (3.0 * failure / sum - excess * faded);
                let case = format!("{failure}, {recovery}, {state}: {found:?}");
                assert!(
                    (found.reliability - limit - excess * (-3.0 * sum).exp()).abs() < 1e-9,
                    "{case}"
                );
                assert!(
                    (found.availability - limit - excess * faded / 3.0).abs() < 1e-9,
                    "{case}"
                );
                assert!((found.cost() - cost).abs() < 1e-9 * cost.max(1.0), "{case}");
            }
        }
    }
}

#[test]
fn a_reserve_of_one_unit_helps_by_what_its_demand_and_its_link_leave() {
    let [main, spare, line] = [0.3f64, 0.2, 0.1].map(|rate| (-2.0 * rate).exp());
    for (own_demand, link, helps) in [
        (0.0, None, spare),
        (100.0 / 3.0, None, spare),
        (34.0, None, 0.0),
        (1e15, None, 0.0),
        (10.0, Some(200.0 / 3.0), spare * line),
        (10.0, Some(66.0), 0.0),
    ] {
        let alone = |name: &str, capacity: f64, rate: f64| {
            let unit = Unit {
                name: name.into(),
                ..chain(&[0.0, capacity], &[rate])
            };
            Subsystem::of_units(name.into(), vec![unit])
        };
        let mut scenario = plant(
            Mission::new(2.0, 200.0 / 3.0),
            vec![vec![chain(&[0.0, 70.0], &[0.3])]],
        );
        scenario.reserve = Some(Reserve {
            demand: own_demand,
            subsystems: vec![alone("R", 100.0, 0.2)],
            link: link
                .iter()
                .map(|capacity| alone("L", *capacity, 0.1))
                .collect(),
        });
        let found = figures(&scenario, "");
        assert!(
            (found.reliability - (main + (1.0 - main) * helps)).abs() < 1e-12,
            "{own_demand}, {link:?}"
        );
        assert!((found.subsystems[0] - main).abs() < 1e-12);
    }
}

fn meeting(scenario: &Scenario, joint: &[(f64, f64)]) -> f64 {
    let demand = Demand::of(&scenario.mission);
    let met = |load: f64| {
        joint
            .iter()
            .filter(|(_, capacity)| *capacity > load - 1e-7)
            .map(|(p, _)| p)
            .sum::<f64>()
    };
    demand
        .loads(demand.final_level())
        .map(|load| load.probability * met(load.demand))
        .sum()
}

#[test]
fn every_kind_of_equipment_matches_its_joint_states() {
    for seed in 0..270 {
        let scenario = equipped(seed, 6);
        let plan = random_plan(&scenario, seed);
        let (joint, cost) = joint_states(&scenario, &plan);
        let model = Model::new(scenario.clone().into());
        let found = model.evaluate(&plan);
        let end = *model
            .explain(&found, NEVER)
            .unwrap()
            .timeline
            .last()
            .unwrap();
        let capacity: f64 = joint
            .iter()
            .map(|(probability, capacity)| probability * capacity)
            .sum();
        assert!(
            (found.reliability - meeting(&scenario, &joint)).abs() < 1e-9,
            "seed {seed}"
        );
        assert!(
            (found.cost() - cost).abs() < 1e-9 * cost.max(1.0),
            "seed {seed}: {} for {cost}",
            found.cost()
        );
        assert!((end.capacity - capacity).abs() < 1e-9, "seed {seed}");
    }
}

#[test]
fn merged_levels_in_trains_and_a_reserve_stay_within_their_error_bound() {
    let mut merged = 0;
    for seed in (0..540).filter(|seed| seed / 15 % 6 >= 3) {
        let scenario = equipped(seed, 8);
        let plan = random_plan(&scenario, seed);
        let exact = Model::new(scenario.clone().into()).evaluate(&plan);
        let rough = coarse(&scenario, 2, 2).evaluate(&plan);
        let error = rough.error_bound.unwrap_or_default();
        for figure in OF_UNITS {
            let allowed =
                error.of(figure) + Objective::from(figure).accuracy(exact.figure(figure)) + 1e-9;
            assert!(
                (rough.figure(figure) - exact.figure(figure)).abs() <= allowed,
                "{figure:?}, seed {seed}"
            );
        }
        merged += usize::from((rough.volume - exact.volume).abs() > 1e-4);
    }
    assert!(merged > 50, "{merged}");
}

#[test]
fn going_backward_through_trains_and_a_reserve_rates_each_unit_exactly() {
    for seed in (0..180).filter(|seed| seed / 15 % 6 >= 3) {
        let scenario = equipped(seed, 6);
        let model = Model::new(scenario.clone().into());
        let unrepaired = model.evaluate(&Plan::default());
        for (id, importance) in model.explain(&unrepaired, NEVER).unwrap().importance {
            let outcomes = &model.equipment.units[id].outcomes;
            let given = |capacity: f64| {
                let mut fixed = scenario.clone();
                *fixed.units_mut().nth(id.index()).unwrap() = chain(&[capacity], &[]);
                Model::new(fixed.into())
                    .evaluate(&Plan::default())
                    .reliability
            };
            let failed = model.equipment.description(id).capacity[0];
            assert!(
                (importance - (given(*outcomes.last().unwrap()) - given(failed))).abs() < 1e-8,
                "seed {seed}"
            );
        }
        assert_ratings_are_exact(&model, seed);
    }
}

/// For each repair, at times on the edges of the tracker's cells.
fn assert_ratings_are_exact(model: &Model, seed: u64) {
    let surrogate = Surrogate::new(model, &OF_UNITS);
    let unrepaired = model.timelines(&Plan::default());
    let mut tracker = Tracker::new(model, &surrogate, unrepaired, NEVER).unwrap();
    let repairs = model.equipment.units.iter().flat_map(|unit| &unit.repairs);
    for &repair in repairs.filter(|_| surrogate.rates_sums()) {
        let is_mixed = model.policy == Policy::Online && model.equipment.keeps_age(repair);
        for edges in [[0.0, 0.0], [0.0, 3.0], [2.0, 11.0]] {
            let [start, end] = edges.map(|edge| edge * surrogate.resolution());
            let timeline = [model.policy.segment(repair, Slot { start, end }).into()];
            let predicted = tracker.predict(&timeline).change;
            tracker.change(&timeline);
            tracker.sum_up();
            let [before, after] = [tracker.previous_losses(), tracker.losses()];
            tracker.undo();
            for figure in OF_UNITS {
                let [found, expected] = [before + predicted, after].map(|own| own.value(figure));
                let allowed = if is_mixed { 0.1 } else { 1e-9 } * expected.max(1.0);
                assert!(
                    (found - expected).abs() < allowed,
                    "{figure:?}, seed {seed}: {found} for {expected}"
                );
            }
        }
    }
}

#[test]
fn the_weakest_part_is_the_one_whose_mending_would_help_most() {
    // Two trains of a pump and a cooler, either of which meets the demand, and a reserve too small to.
    for (rates, weakest) in [
        ([0.1, 0.9, 0.3, 0.3, 5.0], 1),
        ([0.3, 0.3, 0.9, 0.1, 5.0], 2),
    ] {
        let alone = |index: usize, capacity: f64| {
            let unit = Unit {
                name: format!("U{index}"),
                ..chain(&[0.0, capacity], &[rates[index]])
            };
            Subsystem::of_units(format!("S{index}"), vec![unit])
        };
        let train = |first: usize| Train {
            name: format!("T{first}"),
            subsystems: vec![alone(first, 2.0), alone(first + 1, 2.0)],
        };
        let pumping = Subsystem {
            trains: vec![train(0), train(2)],
            ..Subsystem::default()
        };
        let mut scenario = Scenario::new("Test".into(), Mission::new(1.0, 2.0), vec![pumping]);
        scenario.reserve = Some(Reserve {
            subsystems: vec![alone(4, 1.0)],
            ..Reserve::default()
        });
        let why = Model::new(scenario.clone().into())
            .explain(&figures(&scenario, ""), NEVER)
            .unwrap();
        assert_eq!(why.weakest_unit, UnitId::new(weakest));
    }
}
