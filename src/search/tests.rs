use std::sync::atomic::{AtomicUsize, Ordering};

use proptest::prelude::*;

use super::exact::Proof;
use super::pheromone::Pheromone;
use super::*;
use crate::model::samples::*;
use crate::model::{Constraint, Figures, Model, NEVER};
use crate::scenario::*;

fn tuned(method: Method, seed: u64) -> Tuning {
    Tuning { seed, ..Tuning::of(&SearchSettings::default().for_method(method)) }
}

fn search(scenario: &Scenario, tuning: Tuning, until: impl Fn(&Search) -> bool) -> Search {
    let instance = Instance::new(scenario.clone().into());
    let mut search = Search::new(&instance, tuning, None);
    while !until(&search) {
        search.step(&instance, &tuning, NEVER);
    }
    search
}

fn proved(scenario: &Scenario, method: Method) -> Search {
    search(scenario, tuned(method, 1), Search::is_exhausted)
}

fn reaches(search: &Search, reliability: f64) -> bool {
    search.best().is_feasible() && search.best().reliability > reliability - 1e-9
}

fn enumerated(scenario: &Scenario) -> Option<Figures> {
    let model = Model::new(scenario.clone().into());
    let feasible = timely_plans(scenario).into_iter().map(|plan| model.evaluate(&plan)).filter(Figures::is_feasible);
    feasible.reduce(|best, other| if other.beats(&best) { other } else { best })
}

/// Branch and bound with no ants to help it, cut into many short slices. Returns its plan and first bound.
fn tree_alone(scenario: &Scenario, effort: usize) -> (Figures, f64) {
    let (_, best, ceiling) = tree_from_nothing(&Instance::new(scenario.clone().into()), effort);
    (best, ceiling)
}

fn tree_from_nothing(instance: &Instance, effort: usize) -> (Proof, Figures, f64) {
    let (mut proof, mut best, mut ceiling) = (Proof::default(), instance.model.evaluate(&Plan::default()), None);
    while !proof.is_finished() {
        let effort = if ceiling.is_some() { effort } else { 0 };
        let progress: Vec<_> = (0..proof.branches())
            .map(|branch| proof.advance(instance, branch, &best, effort, NEVER).unwrap())
            .collect();
        let found = progress.iter().filter_map(|branch| branch.found.clone());
        let next = found.fold(best.clone(), |best, other| if other.beats(&best) { other } else { best });
        proof.record(&instance.model, &best, progress);
        best = next;
        ceiling = ceiling.or(Some(proof.bound(std::iter::empty())));
    }
    (proof, best, ceiling.unwrap())
}

fn small_optima() -> impl Iterator<Item = (Scenario, Option<f64>)> {
    let small = reference("optima").into_iter().filter(|(_, row)| row["status"] != "best known");
    small.map(|(scenario, row)| (scenario, row["reliability"].as_f64()))
}

#[test]
fn auto_and_exact_prove_every_reference_optimum() {
    for (scenario, optimum) in small_optima() {
        for method in [Method::Auto, Method::Exact] {
            let search = proved(&scenario, method);
            assert_eq!(search.status(), optimum.map_or(Status::Infeasible, |_| Status::Optimal));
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
    for (scenario, optimum) in small_optima().filter_map(|(scenario, optimum)| Some((scenario, optimum?))) {
        let search =
            search(&scenario, tuned(Method::Colony, 1), |search| reaches(search, optimum) || search.iteration == 300);
        assert!(reaches(&search, optimum), "{:?}", scenario.mission);
        assert_eq!((search.status(), search.bound()), (Status::Feasible, None));
    }
}

#[test]
fn the_large_plants_pass_their_best_known_values_and_stay_under_their_bounds() {
    for (scenario, row) in reference("optima").iter().filter(|(_, row)| row["status"] == "best known") {
        let known = row["reliability"].as_f64().unwrap();
        let search = search(scenario, tuned(Method::Auto, 1), |search| {
            search.iteration > 0 && reaches(search, known) || search.iteration == 100
        });
        assert!(reaches(&search, known), "{}", scenario.name);
        assert_eq!(search.fault(), None);
        let bound = search.bound().unwrap();
        assert!(search.best().reliability < bound && bound < 1.0 || search.status() == Status::Optimal);
    }
}

/// Whether the published rules let an ant build a plan: every beginning of it within the limits,
/// each repair after the first a gain if any admissible one is, and none admissible at its end.
fn an_ant_can_build(model: &Model, jobs: &[Job]) -> bool {
    let figures = |jobs: &[Job]| model.evaluate(&Plan { crews: vec![jobs.to_vec()] });
    (0..=jobs.len()).all(|length| {
        let (path, offers) = (&jobs[..length], model.scenario.units().map(Unit::offers).enumerate());
        let open = offers.filter(|(unit, _)| path.iter().all(|job| job.unit != *unit));
        let nodes = open.flat_map(|(unit, offers)| offers.into_iter().map(move |offer| Job { unit, to: offer.to }));
        let with = |job: &Job| figures(&[path, &[*job]].concat());
        let admissible: Vec<Job> =
            nodes.filter(|job| with(job).violations.iter().all(|v| v.constraint == Constraint::MinVolume)).collect();
        let gains = |job: &Job| length > 0 && with(job).reliability > figures(path).reliability;
        jobs.get(length).map_or(admissible.is_empty(), |next| {
            admissible.contains(next) && (gains(next) || !admissible.iter().any(gains))
        })
    })
}

/// The optima of the second and third constraint sets are out of its ants' reach; `docs/model.md` says why.
#[test]
fn the_published_colony_reaches_the_best_three_unit_plan_that_its_rules_allow() {
    for ((scenario, _), optimum_is_in_reach) in small_optima().zip([true, false, false]) {
        let model = Model::new(scenario.clone().into());
        let built = all_plans(&scenario).into_iter().filter(|plan| an_ant_can_build(&model, &plan.crews[0]));
        let in_reach = built
            .map(|plan| model.evaluate(&plan))
            .filter(Figures::is_feasible)
            .map(|figures| figures.reliability)
            .fold(0.0, f64::max);
        assert_eq!(in_reach == enumerated(&scenario).unwrap().reliability, optimum_is_in_reach);

        let found = |tuning: Tuning| {
            search(&scenario, tuning, |search| search.iteration == tuning.iterations).best().reliability
        };
        assert_eq!(found(tuned(Method::Paper, 1)), in_reach);
        let few = (1..=100)
            .filter(|seed| found(Tuning { ants: 3, iterations: 10, ..tuned(Method::Paper, *seed) }) == in_reach);
        assert!(few.count() >= 50, "with the 3 ants and 10 iterations of the paper's Fig. 8");
    }
}

#[test]
fn the_published_colony_defaults_to_table_seven_and_refuses_crews() {
    let tuning = tuned(Method::Paper, 1);
    assert_eq!((tuning.alpha, tuning.beta, tuning.omega, tuning.ants, tuning.iterations), (3.0, 3.0, 100.0, 50, 100));
    let for_colony = SearchSettings { method: Some(Method::Auto), alpha: Some(0.5), ..SearchSettings::default() };
    assert_eq!(Tuning::of(&for_colony.for_method(Method::Paper)), tuning);
    let mut scenario = example("three-unit");
    scenario.mission.crews = 2;
    assert!(tuning.admit(&scenario).unwrap_err().to_string().contains("one crew"));
}

#[test]
fn the_curves_of_figure_ten_have_their_shape() {
    let curve = |budget: f64, min_volume: f64| {
        let at = |half_days: u32| {
            let mission =
                Mission { budget: Some(budget), min_volume, ..Mission::new(f64::from(half_days) / 2.0, 20.0) };
            let search = proved(&Scenario { mission, ..example("oil-terminal") }, Method::Auto);
            [search.best().reliability, search.unrepaired.reliability].map(|value| (value * 1e4).round() / 1e4)
        };
        (6..=16).map(at).map(<(f64, f64)>::from).unzip::<_, _, Vec<f64>, Vec<f64>>()
    };
    let ((tight, unrepaired), (loose, _)) = (curve(550.0, 200.0), curve(750.0, 120.0));
    assert_eq!([tight[0], tight[3], tight[7], tight[10]], [0.9493, 0.9744, 0.8651, 0.6301]);
    assert!(tight.iter().all(|value| *value <= tight[3]));
    assert!(loose.iter().zip(&tight).all(|(loose, tight)| loose > tight && (0.9684..=0.9846).contains(loose)));
    assert!(unrepaired.is_sorted_by(|a, b| a > b) && [unrepaired[0], unrepaired[10]] == [0.7969, 0.2465]);
}

#[test]
fn threads_halts_and_serialisation_do_not_change_a_search() {
    let scenario = example("plant-30");
    for method in Method::ALL {
        let tuning = tuned(method, 5);
        let plain = pool(1).unwrap().install(|| search(&scenario, tuning, |search| search.iteration == 4));
        let instance = Instance::new(scenario.clone().into());
        let (mut broken, polls, mut halts) = (Search::new(&instance, tuning, None), AtomicUsize::new(0), 0);
        while broken.iteration < 4 {
            polls.store(0, Ordering::Relaxed);
            let halt = || polls.fetch_add(1, Ordering::Relaxed) > 10 << (halts % 14);
            halts += usize::from(pool(3).unwrap().install(|| broken.step(&instance, &tuning, &halt)).is_none());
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
            let (instance, tuning) = (
                Instance::new(example("oil-terminal").into()),
                Tuning { alpha, beta, rho, ants: 4, ..tuned(method, 1) },
            );
            let mut search = Search::new(&instance, tuning, None);
            for outcome in (0..80).filter_map(|_| search.step(&instance, &tuning, NEVER)) {
                let Pheromone { min, mean, max, entropy } = outcome.pheromone;
                assert!(
                    min >= 0.0
                        && min <= max
                        && [mean, max].iter().all(|tau| tau.is_finite())
                        && (0.0..=1.0 + 1e-9).contains(&entropy)
                );
            }
            assert!(search.best().is_feasible() && search.best().reliability >= search.unrepaired.reliability);
        }
    }
}

#[test]
fn alpha_beta_and_rho_each_steer_the_colony() {
    let instance = Instance::new(example("plant-60").into());
    let after = |iterations: usize, tuning: Tuning| {
        let mut search = Search::new(&instance, tuning, None);
        std::iter::repeat_with(|| search.step(&instance, &tuning, NEVER)).flatten().nth(iterations - 1).unwrap()
    };
    let base = Tuning { local_search: false, ants: 40, ..tuned(Method::Colony, 1) };
    assert!(after(20, base).mean.unwrap() > after(20, Tuning { alpha: 0.0, ..base }).mean.unwrap() + 0.05);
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
        repairs: vec![Repair { from: 0, to: 1, cost, time: 0.1 }],
        ..chain(&[0.0, 5.0], &[0.001])
    };
    let mission = Mission { budget: Some(60.0), ..Mission::new(10.0, 10.0) };
    let scenario = plant(mission, vec![vec![failed(1.0), failed(4.0), failed(2.0)]; 20]);
    assert!(reaches(
        &search(&scenario, tuned(Method::Colony, 1), |search| reaches(search, 0.5) || search.iteration == 100),
        0.5
    ));
}

#[test]
fn the_colony_does_no_worse_with_crews_to_spare() {
    let with_crews = |crews| {
        let mut scenario = example("plant-120");
        scenario.mission.crews = crews;
        search(&scenario, tuned(Method::Colony, 1), |search| search.iteration == 25).best().reliability
    };
    assert!(with_crews(6) > with_crews(1) - 0.001);
}

#[test]
fn merged_capacity_levels_give_a_bound_and_no_claim_of_proof() {
    let mut units: Vec<Unit> = (1..=30).map(|n| chain(&[0.0, 30.0 + f64::from(n).sqrt()], &[0.1])).collect();
    (units[0].state, units[0].repairs) = (0, vec![Repair { from: 0, to: 1, cost: 1.0, time: 1.0 }]);
    let search = proved(&plant(Mission::new(3.0, 742.0), vec![units]), Method::Exact);
    assert_eq!((search.status(), search.best().schedule.len()), (Status::Feasible, 1));
    assert!(
        search.bound().unwrap() >= search.best().reliability + search.best().error_bound.unwrap().reliability - 1e-12
    );
}

#[test]
fn a_plan_above_the_relaxation_is_reported_and_nothing_is_proved() {
    let instance = Instance::new(example("oil-terminal").into());
    let tuning = tuned(Method::Auto, 1);
    let mut search = Search::new(&instance, tuning, None);
    search.proof = Some(Proof::misbounded(0.6));
    while !search.is_exhausted() {
        search.step(&instance, &tuning, NEVER);
        assert_eq!((search.status(), search.bound()), (Status::Feasible, None));
    }
    assert!(search.fault().unwrap().contains("passes the bound of 0.6"));
}

#[test]
fn a_plan_that_the_tree_missed_takes_its_proof_away() {
    for (min_volume, claim) in [(220.0, Status::Optimal), (231.0, Status::Infeasible)] {
        let mut scenario = example("oil-terminal");
        scenario.mission.min_volume = min_volume;
        let instance = Instance::new(scenario.into());
        let tuning = tuned(Method::Auto, 1);
        let mut search = Search::new(&instance, tuning, None);
        search.proof = Some(Proof::overpruned(&instance.model, search.best()));
        assert_eq!(search.status(), claim);
        while search.iteration < 3 {
            search.step(&instance, &tuning, NEVER);
        }
        assert_eq!((search.status(), search.bound()), (Status::Feasible, None));
        assert!(search.fault().unwrap().contains("bug"));
    }
}

#[test]
fn a_plan_within_the_error_of_min_volume_is_not_called_optimal() {
    // Any one unit meets the demand, so reliability is exact, while the volume's levels are merged.
    let units: Vec<Unit> = (1..=30).map(|n| chain(&[0.0, 30.0 + f64::from(n).sqrt()], &[0.1])).collect();
    let mut scenario = plant(Mission::new(3.0, 20.0), vec![units]);
    let unrepaired = Model::new(scenario.clone().into()).evaluate(&Plan::default());
    let error = unrepaired.error_bound.unwrap().volume;
    for (margin, status) in [(0.5, Status::Feasible), (2.0, Status::Optimal), (-0.5, Status::Unknown)] {
        scenario.mission.min_volume = unrepaired.volume - margin * error;
        assert_eq!(proved(&scenario, Method::Exact).status(), status, "{margin} errors to spare");
    }
}

/// The sizes of the subsystems and the crews of plants that reach each part of the tree.
const CROWDED: [(&[usize], usize); 5] = [(&[14], 1), (&[13, 3], 1), (&[4, 4, 4, 3], 1), (&[13], 2), (&[3, 3, 3], 2)];

#[test]
fn the_tree_from_nothing_agrees_with_enumeration_on_partial_menus_dealt_subtrees_and_bands() {
    let (mut partial, mut banded, mut repaired) = (0, 0, 0);
    for seed in 0..40 {
        let (sizes, crews) = CROWDED[seed % CROWDED.len()];
        let scenario = crowded(seed as u64, sizes, crews);
        let instance = Instance::new(scenario.clone().into());
        // Subtrees are dealt once eight units have a choice.
        assert!(instance.repairs.iter().filter(|repairs| !repairs.is_empty()).count() > 8);
        partial += usize::from(instance.relaxation(0, NEVER).unwrap().menus.iter().any(|menu| menu.is_partial));
        banded += usize::from(exact::bands(&instance).len() > 1);

        let (proof, found, ceiling) = tree_from_nothing(&instance, 20_000);
        let optimum = enumerated(&scenario);
        assert!(proof.settles(&found) && found.is_feasible() == optimum.is_some(), "seed {seed}");
        if let Some(optimum) = optimum {
            assert!((found.reliability - optimum.reliability).abs() < 1e-10, "{found:?} for {optimum:?}");
            assert!((found.cost() - optimum.cost()).abs() < 1e-8, "{found:?} for {optimum:?}");
            assert!(ceiling >= optimum.reliability, "seed {seed}");
            repaired += usize::from(optimum.schedule.len() > 1);
        }
    }
    assert!(partial >= 20 && banded >= 15 && repaired >= 25, "{partial}, {banded} and {repaired}");
}

#[test]
fn no_claim_made_on_merged_levels_is_overturned_by_the_exact_figures() {
    let (mut claims, mut doubts) = (0, 0);
    for seed in 0..150 {
        let mut scenario = crowded(seed, &[4, 2], 1);
        let exact = Model::new(scenario.clone().into());
        // The required volume lies near that of a good plan, where the error matters.
        let volume = enumerated(&scenario).map_or(1.0, |optimum| optimum.volume);
        scenario.mission.min_volume = volume * [0.7, 0.9, 0.99, 0.999, 1.01][seed as usize % 5];
        let optimum = enumerated(&scenario);
        let levels = if seed % 3 == 0 { [2, 16] } else { [1000, 16] };
        let instance = Instance::of(Model::coarse(scenario.clone().into(), levels));

        let tuning = tuned(Method::Auto, seed);
        let mut search = Search::new(&instance, tuning, None);
        while !search.is_exhausted() {
            search.step(&instance, &tuning, NEVER);
        }
        assert_eq!(search.fault(), None);
        let (proof, alone, _) = tree_from_nothing(&instance, 20_000);
        for (is_proved, found) in [(search.status().is_proved(), search.best()), (proof.settles(&alone), &alone)] {
            let truth = exact.evaluate(&found.plan);
            let error = found.error_bound.unwrap_or_default();
            assert!((found.reliability - truth.reliability).abs() <= error.reliability + 1e-12);
            assert!((found.volume - truth.volume).abs() <= error.volume + 1e-6 * truth.volume);
            if is_proved {
                assert_eq!(found.is_feasible(), optimum.is_some(), "seed {seed}");
            }
            if let Some(optimum) = optimum.as_ref().filter(|_| is_proved) {
                assert!(truth.volume >= scenario.mission.min_volume, "seed {seed}");
                assert!((truth.reliability - optimum.reliability).abs() < 1e-10, "seed {seed}");
            }
            claims += usize::from(is_proved);
            doubts += usize::from(!is_proved);
        }
        assert!(optimum.is_none_or(|optimum| search.bound().unwrap() >= optimum.reliability - 1e-12), "seed {seed}");
    }
    assert!(claims >= 30 && doubts >= 30, "{claims} and {doubts}");
}

/// Random rules that leave the scenario valid.
fn with_rules(mut scenario: Scenario, [required, forbidden]: [prop::sample::Index; 2]) -> Scenario {
    let levels = |unit: &Unit| {
        unit.offers().iter().flat_map(|r| [format!("{}:{}", unit.name, r.to), unit.name.clone()]).collect::<Vec<_>>()
    };
    let rules: Vec<String> = scenario.units().flat_map(levels).collect();
    if !rules.is_empty() {
        (scenario.require, scenario.forbid) = (vec![required.get(&rules).clone()], vec![forbidden.get(&rules).clone()]);
        if scenario.validate("").is_err() {
            scenario.require.clear();
        }
    }
    scenario
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn exact_agrees_with_enumeration(seed: u64, rules: Option<[prop::sample::Index; 2]>) {
        let scenario = rules.into_iter().fold(random(seed, 5), with_rules);
        let (optimum, (alone, ceiling), search) = (enumerated(&scenario), tree_alone(&scenario, 300), proved(&scenario, Method::Auto));
        prop_assert_eq!(search.status(), optimum.as_ref().map_or(Status::Infeasible, |_| Status::Optimal));
        prop_assert_eq!(alone.is_feasible(), optimum.is_some());
        for (found, optimum) in [&alone, search.best()].into_iter().filter_map(|found| Some((found, optimum.as_ref()?))) {
            prop_assert!((found.reliability - optimum.reliability).abs() < 1e-10, "{found:?} for {optimum:?}");
            prop_assert!((found.cost() - optimum.cost()).abs() < 1e-8, "{found:?} for {optimum:?}");
            prop_assert!(ceiling >= optimum.reliability - 1e-12);
        }
    }

    #[test]
    fn an_added_crew_never_lowers_the_optimum(seed: u64) {
        let mut scenario = random(seed, 6);
        let optima = [1, 2, 3].map(|crews| {
            scenario.mission.crews = crews;
            proved(&scenario, Method::Exact).bound().unwrap_or(-1.0)
        });
        prop_assert!(optima.is_sorted_by(|fewer, more| *fewer <= more + 1e-10), "{optima:?}");
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    /// Only plants of this size get a relaxation for each band of makespan.
    #[test]
    fn no_plan_that_the_colony_finds_passes_the_banded_bound(duration in 1.5..4.0, spare in 50.0..220.0) {
        let mut scenario = Scenario { mission: Mission::new(duration, 70.0), ..example("plant-20") };
        scenario.mission.budget = Some(Model::new(scenario.clone().into()).evaluate(&Plan::default()).cost() + spare);
        let found = search(&scenario, tuned(Method::Colony, 1), |search| search.iteration == 20).best().reliability;
        let (alone, ceiling) = tree_alone(&scenario, 100_000);
        prop_assert!(alone.reliability >= found - 1e-10 && ceiling >= alone.reliability);
    }
}
