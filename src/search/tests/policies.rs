//! Every policy and objective, against enumeration and the reference optima.

use super::*;
use crate::model::Objective;

fn reference_rows(by: &'static str) -> impl Iterator<Item = (Scenario, Option<f64>)> {
    let rows = reference_2("optima")
        .into_iter()
        .filter(move |(_, row)| row["by"] == by);
    rows.map(|(scenario, row)| {
        let value = row[scenario.mission.objective.name()].as_f64();
        (scenario, value)
    })
}

fn is_as_good(objective: Objective, plan: &Evaluation, value: f64) -> bool {
    plan.is_feasible() && !objective.is_better(value, objective.value(plan))
}

#[test]
fn the_enumerated_and_the_shutdown_optima_are_proved() {
    let shutdowns =
        reference_rows("HiGHS").filter(|(scenario, _)| scenario.mission.policy == Policy::Shutdown);
    for (scenario, optimum) in reference_rows("enumeration").chain(shutdowns) {
        let search = proved(&scenario, Method::Auto);
        assert_eq!(
            search.status(),
            optimum.map_or(Status::Infeasible, |_| Status::Optimal)
        );
        if let Some(optimum) = optimum {
            let found = search.objective.value(search.best());
            assert!(
                (found - optimum).abs() <= search.objective.accuracy(optimum),
                "{found} for {optimum}"
            );
        }
    }
}

#[test]
fn the_colony_reaches_the_best_known_plans_of_the_oil_terminal() {
    for (scenario, known) in reference_rows("annealing").take(4) {
        let is_reached =
            |search: &Search| is_as_good(search.objective, search.best(), known.unwrap());
        let search = search(&scenario, tuned(Method::Colony, 1), |search| {
            is_reached(search) || search.iteration == 120
        });
        assert!(is_reached(&search), "{:?}", scenario.mission);
    }
}

#[test]
fn like_units_and_like_subsystems_do_not_multiply_the_work_of_a_shutdown() {
    let mut unit = chain(&[0.0, 1.0], &[0.7]);
    unit.state = 0;
    unit.repairs = vec![Repair {
        name: None,
        from: 0,
        to: 1,
        cost: 1.0,
        time: 1.0,
        age_factor: 0.0,
        ..Repair::default()
    }];
    let mission = Mission {
        policy: Policy::Shutdown,
        shutdown_length: Some(195.5),
        ..Mission::new(1.0, 1.0)
    };
    let search = proved(&plant(mission, vec![vec![unit; 30]; 30]), Method::Auto);
    let with = |count: i32| 1.0 - (1.0 - (-0.7f64).exp()).powi(count);
    assert_eq!((search.status(), search.iteration), (Status::Optimal, 1));
    assert!((search.best().reliability - (with(6) * with(7)).powi(15)).abs() < 1e-9);
}

#[test]
fn every_tree_from_nothing_agrees_with_enumeration_for_every_policy_and_objective() {
    assert_trees_agree_with_enumeration(varied);
}

#[test]
fn every_tree_from_nothing_agrees_with_enumeration_for_every_kind_of_equipment() {
    assert_trees_agree_with_enumeration(equipped);
}

#[test]
fn the_papers_model_agrees_with_enumeration_for_each_kind_of_equipment() {
    for seed in 0..420 {
        let kind = Kind::ALL[seed as usize % 6];
        let mut scenario = match seed / 6 % 7 {
            0 => crowded(seed, &[3, 2, 2], 1 + seed as usize / 42 % 2),
            _ => random(seed, 5),
        };
        equip(&mut scenario, kind, seed);
        assert_tree_agrees_with_enumeration(&scenario, 3e4, &format!("{kind:?}, seed {seed}"));
    }
}

#[test]
fn the_colony_reaches_the_best_known_plan_of_the_station() {
    let (scenario, known) = reference_rows("descent").next().unwrap();
    let is_reached = |search: &Search| is_as_good(search.objective, search.best(), known.unwrap());
    assert!(is_reached(&search(
        &scenario,
        tuned(Method::Colony, 1),
        |search| is_reached(search) || search.iteration == 30
    )));
}

fn assert_trees_agree_with_enumeration(sample: fn(u64, usize) -> Scenario) {
    let mut met = std::collections::HashSet::new();
    for seed in 0..900 {
        let scenario = sample(seed, if seed % 3 == 1 { 3 } else { 4 });
        let (optimum, _) =
            assert_tree_agrees_with_enumeration(&scenario, 3e4, &format!("seed {seed}"));
        if optimum.is_some_and(|optimum| optimum.plan.jobs().count() > 0) {
            met.insert((
                scenario.mission.policy.name(),
                scenario.mission.objective.name(),
            ));
        }
    }
    assert_eq!(met.len(), Policy::ALL.len() * OF_UNITS.len());
}

#[test]
fn the_colony_alone_nearly_always_finds_the_optimum_of_a_small_plant() {
    let mut missed = Vec::new();
    for seed in 0..240 {
        let scenario = if seed < 120 {
            varied(seed, 3)
        } else {
            equipped(seed, 3)
        };
        let Some(optimum) = enumerated(&scenario) else {
            continue;
        };
        let is_reached = |search: &Search| {
            is_as_good(
                search.objective,
                search.best(),
                search.objective.value(&optimum),
            )
        };
        let search = search(&scenario, tuned(Method::Colony, seed), |search| {
            is_reached(search) || search.iteration == 6
        });
        missed.extend((!is_reached(&search)).then_some(seed));
    }
    assert!(missed.len() <= 3, "{missed:?}");
}

#[test]
fn threads_and_serialisation_do_not_change_an_annealing_colony() {
    let mut online = example("plant-20");
    online.mission.policy = Policy::Online;
    online.mission.objective = Figure::Availability;
    for scenario in [online, example("ieee-rts"), example("station")] {
        let tuning = Tuning {
            ants: 3,
            ..tuned(Method::Auto, 5)
        };
        let [alone, together] = [1, 3].map(|threads| {
            let context = Context::new(scenario.clone().into());
            let mut search = Search::new(&context, tuning, None);
            while search.iteration < 2 {
                pool(threads)
                    .unwrap()
                    .install(|| search.step(&context, &tuning, NEVER));
                let mut bytes = Vec::new();
                ciborium::into_writer(&search, &mut bytes).unwrap();
                if threads > 1 {
                    search = ciborium::from_reader(bytes.as_slice()).unwrap();
                }
            }
            search
        });
        assert!(alone == together && alone.best().is_feasible());
    }
}

#[test]
fn alpha_beta_and_rho_each_steer_an_annealing_colony() {
    let mut scenario = example("plant-30");
    scenario.mission.policy = Policy::Online;
    let base = Tuning {
        local_search: false,
        ..tuned(Method::Colony, 1)
    };
    let pheromone = |tuning: Tuning| {
        search(&scenario, tuning, |search| search.iteration == 4)
            .pheromone()
            .clone()
    };
    for other in [
        Tuning { alpha: 0.0, ..base },
        Tuning { beta: 3.0, ..base },
        Tuning { rho: 0.8, ..base },
    ] {
        assert_ne!(pheromone(other), pheromone(base));
    }
}

#[test]
fn a_limit_that_binds_nothing_costs_the_colony_little() {
    let risk = |limit: fn(&mut Mission)| {
        let mut scenario = example("plant-120");
        limit(&mut scenario.mission);
        let found = search(&scenario, tuned(Method::Colony, 1), |search| {
            search.iteration == 10
        });
        1.0 - found.best().reliability
    };
    let free = risk(|_| {});
    assert!(risk(|mission| mission.min_reliability = Some(1e-6)) < 1.03 * free);
    assert!(risk(|mission| mission.min_availability = Some(1e-6)) < 1.03 * free);
}
