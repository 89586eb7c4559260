mod bounds;
mod lanes;
mod paper;
mod policies;
mod proofs;
mod work_lists;
mod years;

use std::sync::atomic::{AtomicUsize, Ordering};

use proptest::prelude::*;

use super::exact::{BranchAndBound, Effort, Progress};
use super::incumbent::Incumbent;
use super::*;
use crate::model::samples::*;
use crate::model::{Constraint, Evaluation, Feature, Model};
use crate::scenario::*;
use crate::support::halt::NEVER;

fn tuned(method: Method, seed: u64) -> Tuning {
    Tuning {
        seed,
        ..Tuning::of(&SearchSettings::default().for_method(method))
    }
}

fn search(scenario: &Scenario, tuning: Tuning, until: impl Fn(&Search) -> bool) -> Search {
    let context = Context::new(scenario.clone().into());
    let mut search = Search::new(&context, tuning, None);
    while !until(&search) {
        search.step(&context, &tuning, NEVER);
    }
    search
}

/// The summary of one iteration of a new search, counted from 1.
fn iteration(context: &Context, number: usize, tuning: Tuning) -> Iteration {
    let mut search = Search::new(context, tuning, None);
    std::iter::repeat_with(|| search.step(context, &tuning, NEVER))
        .flatten()
        .nth(number - 1)
        .unwrap()
}

fn proved(scenario: &Scenario, method: Method) -> Search {
    search(scenario, tuned(method, 1), Search::is_exhausted)
}

fn reaches(search: &Search, reliability: f64) -> bool {
    search.best().is_feasible() && search.best().reliability > reliability - 1e-9
}

/// The best feasible plan, and the best of those that it is preferred to.
fn two_best(scenario: &Scenario) -> [Option<Evaluation>; 2] {
    two_best_of(&Model::new(scenario.clone().into()), timely_plans(scenario))
}

fn two_best_of(model: &Model, plans: Vec<Plan>) -> [Option<Evaluation>; 2] {
    let objective = model.objective;
    let feasible: Vec<Evaluation> = plans
        .into_iter()
        .map(|plan| model.evaluate(&plan))
        .filter(Evaluation::is_feasible)
        .collect();
    let Some(first) = feasible.first() else {
        return [None, None];
    };
    let best = Incumbent::new(objective, first)
        .after(objective, &feasible)
        .plan;
    let mut worse = feasible
        .iter()
        .filter(|other| objective.would_improve(objective.score(best), other));
    let second = worse.next().map(|first| {
        Incumbent::new(objective, first)
            .after(objective, worse)
            .plan
    });
    [Some(best.clone()), second.cloned()]
}

fn enumerated(scenario: &Scenario) -> Option<Evaluation> {
    let [best, _] = two_best(scenario);
    best
}

struct TreeResult {
    best: Evaluation,
    /// After each iteration, as far as it says anything.
    bounds: Vec<f64>,
    is_proved: bool,
}

/// Branch and bound with no ants to help it, cut into many short slices.
fn tree_from(context: &Context, mut best: Evaluation, work: f64, forgets: bool) -> TreeResult {
    let model = context.model();
    let mut proof = BranchAndBound::new(&context.instance);
    let mut bounds = Vec::new();
    let mut is_first = true;
    let mut best_value = Incumbent::new(model.objective, &best).best_value;
    while !proof.is_exhausted() {
        let incumbent = Incumbent {
            plan: &best,
            best_value,
        };
        let effort = Effort {
            work,
            per_item: work,
            is_first,
        };
        is_first = false;
        let advance = |partition| {
            proof
                .advance(
                    &context.instance,
                    &context.exact,
                    partition,
                    incumbent,
                    effort,
                    NEVER,
                )
                .unwrap()
        };
        let progress: Vec<Progress> = (0..proof.partitions()).map(advance).collect();
        let mut rounded = progress.iter().flat_map(|progress| &progress.rounded);
        assert!(rounded.all(|plan| model.admits(plan)));
        let after = proof.record(
            &context.instance,
            incumbent,
            &progress.iter().collect::<Vec<_>>(),
        );
        best_value = after.best_value;
        best = after.plan.clone();
        if forgets {
            proof.forget_unvisited();
        }
        bounds.extend(proof.bound(model.objective, &best));
    }
    TreeResult {
        is_proved: proof.settles(model.objective, &best),
        bounds,
        best,
    }
}

fn tree_from_nothing(context: &Context, work: f64) -> TreeResult {
    tree_from(
        context,
        context.model().evaluate(&Plan::default()),
        work,
        false,
    )
}

/// Runs the tree from no repairs, and from the second-best plan, which prunes the most, with nodes that
/// forget their cache. It must find the optimum, under bounds that only tighten and never pass it.
/// Returns that, and the first run's bounds.
fn assert_tree_agrees_with_enumeration(
    scenario: &Scenario,
    work: f64,
    case: &str,
) -> (Option<Evaluation>, Vec<f64>) {
    let context = Context::new(scenario.clone().into());
    let objective = context.model().objective;
    let [optimum, second] = two_best(scenario);
    let alone = tree_from_nothing(&context, work);
    for tree in [&alone]
        .into_iter()
        .chain(&second.map(|second| tree_from(&context, second, work, true)))
    {
        assert!(tree.is_proved, "{case}");
        assert_eq!(tree.best.is_feasible(), optimum.is_some(), "{case}");
        let Some(optimum) = &optimum else { continue };
        assert!(
            !objective.would_improve(objective.score(optimum), &tree.best),
            "{case}: {:?} for {optimum:?}",
            tree.best
        );
        let value = objective.value(optimum);
        assert!(
            tree.bounds
                .iter()
                .all(|bound| !objective.is_better(value, *bound)),
            "{case}: {:?} for {value}",
            tree.bounds
        );
        assert!(
            tree.bounds
                .is_sorted_by(|earlier, later| !objective.is_better(*later, *earlier)),
            "{case}: {:?}",
            tree.bounds
        );
    }
    (optimum, alone.bounds)
}

fn small_optima() -> impl Iterator<Item = (Scenario, Option<f64>)> {
    let small = reference("optima")
        .into_iter()
        .filter(|(_, row)| row["status"] != "best known");
    small.map(|(scenario, row)| (scenario, row["reliability"].as_f64()))
}

#[test]
fn auto_and_exact_prove_every_reference_optimum() {
    for (scenario, optimum) in small_optima() {
        for method in [Method::Auto, Method::Exact] {
            let search = proved(&scenario, method);
            assert_eq!(
                search.status(),
                optimum.map_or(Status::Infeasible, |_| Status::Optimal)
            );
            assert!(
                optimum.is_none_or(|optimum| (search.best().reliability - optimum).abs() < 1e-9),
                "{:?}",
                scenario.mission
            );
            assert_eq!(search.bound(), optimum.map(|_| search.best().reliability));
        }
    }
}

#[test]
fn the_colony_alone_finds_every_reference_optimum() {
    for (scenario, optimum) in
        small_optima().filter_map(|(scenario, optimum)| Some((scenario, optimum?)))
    {
        let search = search(&scenario, tuned(Method::Colony, 1), |search| {
            reaches(search, optimum) || search.iteration == 300
        });
        assert!(reaches(&search, optimum), "{:?}", scenario.mission);
        assert_eq!((search.status(), search.bound()), (Status::Feasible, None));
    }
}

#[test]
fn the_large_plants_pass_their_best_known_values_and_stay_under_their_bounds() {
    for (scenario, row) in reference("optima")
        .iter()
        .filter(|(_, row)| row["status"] == "best known")
    {
        let known = row["reliability"].as_f64().unwrap();
        let search = search(scenario, tuned(Method::Auto, 1), |search| {
            search.iteration > 0 && reaches(search, known) || search.iteration == 100
        });
        assert!(reaches(&search, known), "{}", scenario.name);
        assert_eq!(search.refuted_bound(), None);
        let bound = search.bound().unwrap();
        assert!(
            search.best().reliability < bound && bound < 1.0 || search.status() == Status::Optimal
        );
    }
}

#[test]
fn threads_halts_and_serialisation_do_not_change_a_search() {
    let scenario = example("plant-30");
    for method in Method::ALL {
        let tuning = tuned(method, 5);
        let plain = pool(1)
            .unwrap()
            .install(|| search(&scenario, tuning, |search| search.iteration == 4));
        let context = Context::new(scenario.clone().into());
        let mut broken = Search::new(&context, tuning, None);
        let polls = AtomicUsize::new(0);
        let mut halts = 0;
        while broken.iteration < 4 {
            polls.store(0, Ordering::Relaxed);
            let halt = || polls.fetch_add(1, Ordering::Relaxed) > 10 << (halts % 14);
            halts += usize::from(
                pool(3)
                    .unwrap()
                    .install(|| broken.step(&context, &tuning, &halt))
                    .is_none(),
            );
            let mut bytes = Vec::new();
            ciborium::into_writer(&broken, &mut bytes).unwrap();
            broken = ciborium::from_reader(bytes.as_slice()).unwrap();
        }
        assert!(halts > 0 && broken == plain, "{method}");
    }
}

#[test]
fn extreme_tuning_stays_finite() {
    for method in [Method::Paper, Method::Colony] {
        for (alpha, beta, rho) in [(1000.0, 1000.0, 0.999_999), (0.0, 0.0, 1e-9)] {
            let context = Context::new(example("oil-terminal").into());
            let tuning = Tuning {
                alpha,
                beta,
                rho,
                ants: 4,
                ..tuned(method, 1)
            };
            let mut search = Search::new(&context, tuning, None);
            for outcome in (0..80).filter_map(|_| search.step(&context, &tuning, NEVER)) {
                let pheromone::PheromoneSummary {
                    min,
                    mean,
                    max,
                    entropy,
                } = outcome.pheromone;
                assert!(
                    min >= 0.0
                        && min <= max
                        && [mean, max].iter().all(|tau| tau.is_finite())
                        && (0.0..=1.0 + 1e-9).contains(&entropy)
                );
            }
            assert!(
                search.best().is_feasible()
                    && search.best().reliability >= search.unrepaired.reliability
            );
        }
    }
}

#[test]
fn alpha_beta_and_rho_each_steer_the_colony() {
    let context = Context::new(example("plant-60").into());
    let after = |iterations: usize, tuning: Tuning| iteration(&context, iterations, tuning);
    let base = Tuning {
        local_search: false,
        ants: 40,
        ..tuned(Method::Colony, 1)
    };
    assert!(
        after(20, base).mean.unwrap()
            > after(20, Tuning { alpha: 0.0, ..base }).mean.unwrap() + 0.05
    );
    assert!(
        after(1, Tuning { beta: 3.0, ..base }).mean.unwrap()
            > after(1, Tuning { beta: 0.0, ..base }).mean.unwrap() + 0.05
    );
    assert!(
        after(5, Tuning { rho: 0.6, ..base }).pheromone.entropy
            < after(5, Tuning { rho: 0.02, ..base }).pheromone.entropy - 0.1
    );
}

#[test]
fn the_colony_crosses_a_plateau_that_takes_two_repairs_in_each_of_many_subsystems() {
    let failed = |cost| Unit {
        state: 0,
        repairs: vec![Repair {
            name: None,
            from: 0,
            to: 1,
            cost,
            time: 0.1,
            age_factor: 0.0,
            ..Repair::default()
        }],
        ..chain(&[0.0, 5.0], &[0.001])
    };
    let mission = Mission {
        budget: Some(60.0),
        ..Mission::new(10.0, 10.0)
    };
    let scenario = plant(
        mission,
        vec![vec![failed(1.0), failed(4.0), failed(2.0)]; 20],
    );
    assert!(reaches(
        &search(&scenario, tuned(Method::Colony, 1), |search| reaches(
            search, 0.5
        ) || search
            .iteration
            == 100),
        0.5
    ));
}

#[test]
fn the_colony_does_no_worse_with_crews_to_spare() {
    let with_crews = |crews| {
        let mut scenario = example("plant-120");
        scenario.mission.crews = crews;
        search(&scenario, tuned(Method::Colony, 1), |search| {
            search.iteration == 25
        })
        .best()
        .reliability
    };
    assert!(with_crews(Some(6)) > with_crews(Some(1)) - 0.001);
}

#[test]
fn ants_with_a_candidate_list_improve_a_large_plant_and_keep_its_volume() {
    let original = example("plant-300");
    let subsystems = original.subsystems.iter().cycle().take(180);
    let mut scenario = plant(
        Mission::new(6.0, 20.0),
        subsystems
            .map(|subsystem| subsystem.units.to_vec())
            .collect(),
    );
    let unrepaired = Model::new(scenario.clone().into()).evaluate(&Plan::default());
    for share in [0.1, 0.97] {
        scenario.mission.min_volume = share * unrepaired.volume;
        let improves = |seed: u64| {
            let tuning = Tuning {
                ants: 2,
                ..tuned(Method::Colony, seed)
            };
            let [first, later] =
                [1, 40].map(|count| search(&scenario, tuning, |search| search.iteration == count));
            assert!(later.best().is_feasible());
            later.best().reliability > first.best().reliability
        };
        assert!((1..=4).any(improves), "{share}");
    }
}
