//! The relaxations and the sequencer, on plants large enough that they do the pruning.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::*;

/// The sizes of the subsystems, and the crews.
const CROWDED: [(&[usize], usize); 5] = [
    (&[14], 1),
    (&[13, 3], 1),
    (&[4, 4, 4, 3], 1),
    (&[13], 2),
    (&[3, 3, 3], 2),
];

#[test]
fn many_units_with_time_for_a_few_repairs_agree_with_enumeration() {
    let mut repaired = 0;
    for seed in 0..25 {
        let (sizes, crews) = CROWDED[seed % CROWDED.len()];
        let (optimum, _) = assert_tree_agrees_with_enumeration(
            &crowded(seed as u64, sizes, crews),
            2e5,
            &format!("seed {seed}"),
        );
        repaired += usize::from(optimum.is_some_and(|optimum| optimum.schedule.len() > 1));
    }
    assert!(repaired >= 15, "{repaired}");
}

/// Units of plant-300, each with one repair, and about time for them all.
fn ordered(seed: u64, sizes: &[usize], crews: usize) -> Scenario {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let worn: Vec<Unit> = example("plant-300")
        .units()
        .filter(|unit| !unit.offers().is_empty())
        .cloned()
        .collect();
    let mut time = 0.0;
    let mut unit = |_| {
        let mut unit = worn[rng.random_range(0..worn.len())].clone();
        unit.repairs.retain(|repair| repair.from == unit.state);
        unit.repairs = vec![
            unit.repairs
                .swap_remove(rng.random_range(0..unit.repairs.len())),
        ];
        // Every other plant has times with no common divisor.
        unit.repairs[0].time *= if seed.is_multiple_of(2) {
            1.0
        } else {
            rng.random_range(0.9..1.1)
        };
        time += unit.repairs[0].time;
        unit
    };
    let mut subsystems: Vec<Vec<Unit>> = sizes
        .iter()
        .map(|size| (0..*size).map(&mut unit).collect())
        .collect();
    if seed.is_multiple_of(5) {
        subsystems[0][1] = subsystems[0][0].clone();
    }
    let mut mission = Mission::new(time * rng.random_range(0.6..1.2), 35.0);
    mission.crews = Some(crews);
    plant(mission, subsystems)
}

/// Sets limits that the optimum without them misses, by more or less.
fn tighten(scenario: &mut Scenario, seed: u64) {
    let free = enumerated(scenario).unwrap();
    scenario.mission.min_volume = free.volume * [1.01, 1.1, 1.3, 0.0][seed as usize / 2 % 4];
    scenario.mission.budget =
        (!seed.is_multiple_of(3)).then(|| free.cost() * [0.98, 0.85][seed as usize % 3 - 1]);
    if seed.is_multiple_of(7) {
        scenario.mission.objective = Figure::Cost;
        scenario.mission.min_reliability = Some(free.reliability * 0.9);
    }
}

#[test]
fn the_orders_of_many_repairs_under_binding_limits_agree_with_enumeration() {
    let mut long_plans = 0;
    let mut tight_bounds = 0;
    for seed in 0..96 {
        let (sizes, crews): (&[usize], usize) = [
            (&[2, 2, 2][..], 1),
            (&[3, 3], 1),
            (&[3, 2], 2),
            (&[2, 2], 3),
        ][seed as usize / 8 % 4];
        let mut scenario = ordered(seed, sizes, crews);
        tighten(&mut scenario, seed);
        let (optimum, bounds) =
            assert_tree_agrees_with_enumeration(&scenario, 1e7, &format!("seed {seed}"));
        if let Some(optimum) = optimum {
            long_plans += usize::from(optimum.schedule.len() > 2);
            tight_bounds += usize::from(1.0 - bounds[0] > (1.0 - optimum.reliability) / 5.0);
        }
    }
    assert!(
        long_plans >= 30 && tight_bounds >= 15,
        "{long_plans} and {tight_bounds}"
    );
}

#[test]
fn starts_on_many_steps_agree_with_enumeration() {
    for seed in 0..24 {
        // Beyond 300 steps, several share a placement.
        let (sizes, steps): (&[usize], f64) = if seed % 6 == 1 {
            (&[1], 700.0)
        } else {
            (&[2, 1], 9.0)
        };
        let mut scenario = ordered(5 * seed + 1, sizes, 1 + seed as usize % 2);
        scenario.mission.duration *= 2.0;
        scenario.mission.policy = Policy::Online;
        scenario.mission.step = Some(scenario.mission.duration / steps);
        tighten(&mut scenario, seed);
        assert_tree_agrees_with_enumeration(&scenario, 1e6, &format!("seed {seed}"));
    }
}

#[test]
fn overhauls_of_steady_units_agree_with_enumeration() {
    let generators: Vec<Unit> = example("ieee-rts").units().cloned().collect();
    let mut tight_bounds = 0;
    for seed in 0..40 {
        let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut units: Vec<Unit> = (0..3)
            .map(|_| generators[rng.random_range(15..generators.len())].clone())
            .collect();
        for unit in &mut units {
            unit.repairs[0].time = [1.0, 2.0, 1.5, 0.4][rng.random_range(0..4)];
        }
        units.push(units[0].clone());
        let capacity: f64 = units.iter().map(|unit| unit.capacity[1]).sum();
        let piece = |from: u32| ProfilePiece {
            from: f64::from(from) * 0.75,
            factor: rng.random_range(0.3..1.0),
        };
        let mission = Mission {
            policy: Policy::Online,
            objective: [Figure::Availability, Figure::Shortfall][seed as usize % 2],
            step: Some(1.0),
            crews: Some(2 + seed as usize / 2 % 2),
            demand_profile: (0..7).map(piece).collect(),
            ..Mission::new(5.0, 0.7 * capacity)
        };
        let mut scenario = plant(mission, vec![units]);
        scenario.require = scenario.units().map(|unit| unit.name.clone()).collect();
        let (optimum, bounds) =
            assert_tree_agrees_with_enumeration(&scenario, 1e7, &format!("seed {seed}"));
        let objective = crate::model::Objective::from(scenario.mission.objective);
        let loss = objective.figure.loss(objective.value(&optimum.unwrap()));
        tight_bounds += usize::from(objective.figure.loss(bounds[0]) > 0.8 * loss);
    }
    assert!(tight_bounds >= 10, "{tight_bounds}");
}

#[test]
fn the_bound_of_a_plant_too_large_to_prove_soon_keeps_falling() {
    let context = Context::new(example("plant-120").into());
    let tuning = tuned(Method::Exact, 1);
    let mut search = Search::new(&context, tuning, None);
    let mut bounds = Vec::new();
    while search.iteration < 40 {
        search.step(&context, &tuning, NEVER);
        bounds.push(search.bound().unwrap());
    }
    bounds.dedup();
    assert!(
        bounds.len() > 10 && bounds.is_sorted_by(|earlier, later| earlier > later),
        "{bounds:?}"
    );
    assert!(
        (0.956_517..0.956_9).contains(&search.bound().unwrap()),
        "{bounds:?}"
    );
}

#[test]
fn an_ant_improves_the_rounded_mixture_to_the_optimum() {
    let mut scenario = example("plant-300");
    scenario.mission.policy = Policy::Online;
    scenario.mission.step = Some(0.5);
    let search = search(&scenario, tuned(Method::Auto, 1), |search| {
        search.is_exhausted() || search.iteration == 25
    });
    assert_eq!(search.status(), Status::Optimal);
    assert!((search.best().reliability - 0.648_668).abs() < 1e-6);
}

#[test]
fn the_order_of_more_repairs_than_a_graph_can_hold_is_proved() {
    let mut scenario = ordered(2, &[2; 33], 1);
    for unit in scenario.units_mut() {
        unit.repairs[0].time = 0.5;
    }
    scenario.require = scenario.units().map(|unit| unit.name.clone()).collect();
    scenario.mission.duration = 33.0;
    scenario.mission.demand = 20.0;
    let search = search(&scenario, tuned(Method::Auto, 1), |search| {
        search.is_exhausted() || search.iteration == 600
    });
    assert_eq!(
        (search.status(), search.best().schedule.len()),
        (Status::Optimal, 66)
    );
}

#[test]
fn the_oil_terminal_is_proved_online_for_reliability_and_cost() {
    let rows = reference_2("optima").into_iter().filter(|(scenario, row)| {
        row["scenario"] == "oil-terminal.ron"
            && scenario.mission.policy == Policy::Online
            && scenario.mission.objective != Figure::Availability
    });
    let mut count = 0;
    for (scenario, row) in rows {
        let tree = tree_from_nothing(&Context::new(scenario.clone().into()), 1e7);
        let figure = scenario.mission.objective;
        assert!(
            tree.is_proved
                && (tree.best.figure(figure) / row[figure.name()].as_f64().unwrap() - 1.0).abs()
                    < 1e-9
        );
        count += 1;
    }
    assert_eq!(count, 2);
}

#[test]
fn a_tree_that_cannot_be_finished_keeps_its_checkpoint_small() {
    let mut scenario = example("plant-120");
    scenario.mission.policy = Policy::Online;
    scenario.mission.objective = Figure::Cost;
    scenario.mission.min_volume = 0.0;
    scenario.mission.min_reliability = Some(0.5);
    let context = Context::of(claiming(&scenario, Feature::Spread));
    let tuning = Tuning {
        ants: 1,
        ..tuned(Method::Exact, 1)
    };
    let mut search = Search::new(&context, tuning, None);
    let mut sizes = Vec::new();
    while search.iteration < 24 {
        search.step(&context, &tuning, NEVER);
        let mut bytes = Vec::new();
        ciborium::into_writer(&search, &mut bytes).unwrap();
        sizes.push(bytes.len() >> 20);
    }
    assert!(
        sizes[6..].iter().all(|size| (1..=9).contains(size)),
        "{sizes:?}"
    );
}

#[test]
fn a_large_subsystem_is_proved_without_the_relaxation() {
    let units: Vec<Unit> = example("plant-300").units().take(12).cloned().collect();
    let mission = Mission {
        budget: Some(330.0),
        ..Mission::new(4.0, 380.0)
    };
    let search = search(
        &plant(mission, vec![units]),
        tuned(Method::Auto, 1),
        |search| search.is_exhausted() || search.iteration == 10,
    );
    assert_eq!(
        (search.status(), search.best().schedule.len()),
        (Status::Optimal, 7)
    );
}

#[test]
fn enumeration_hands_back_all_that_it_has_not_been_through() {
    // The optimum is the first release's. Some nodes take more work than one visit has.
    let units: Vec<Unit> = example("plant-300").units().take(16).cloned().collect();
    let mission = Mission {
        budget: Some(400.0),
        min_volume: 1900.0,
        ..Mission::new(4.0, 520.0)
    };
    let tree = tree_from_nothing(&Context::new(plant(mission, vec![units]).into()), 1e8);
    assert!(tree.is_proved);
    assert!((tree.best.reliability - 0.999_998_070_453_714).abs() < 1e-14);
}

#[test]
fn sets_that_the_relaxation_cannot_tell_apart_are_enumerated() {
    let bytes = include_bytes!("../../../tests/data/near-ties.ron");
    let document = crate::scenario::Document::from_bytes("near-ties", bytes).unwrap();
    let search = search(&document.scenario, tuned(Method::Auto, 1), |search| {
        search.is_exhausted() || search.iteration == 10
    });
    // The optimum is the first release's.
    assert_eq!(search.status(), Status::Optimal);
    assert!((search.best().reliability - 0.995_541_322_661).abs() < 1e-10);
}
