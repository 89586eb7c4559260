//! Bounds and proofs, held against enumeration and made to fail.

use super::*;

#[test]
fn merged_capacity_levels_give_a_bound_and_no_claim_of_proof() {
    let mut units: Vec<Unit> = (1..=30)
        .map(|n| chain(&[0.0, 30.0 + f64::from(n).sqrt()], &[0.1]))
        .collect();
    units[0].state = 0;
    units[0].repairs = vec![Repair {
        name: None,
        from: 0,
        to: 1,
        cost: 1.0,
        time: 1.0,
        age_factor: 0.0,
        ..Repair::default()
    }];
    let search = proved(&plant(Mission::new(3.0, 742.0), vec![units]), Method::Exact);
    assert_eq!(
        (search.status(), search.best().schedule.len()),
        (Status::Feasible, 1)
    );
    assert!(
        search.bound().unwrap()
            >= search.best().reliability + search.best().error_bound.unwrap().reliability - 1e-12
    );
}

#[test]
fn a_plan_above_the_bound_is_reported_and_nothing_is_proved() {
    let context = Context::new(example("oil-terminal").into());
    let tuning = tuned(Method::Auto, 1);
    let mut search = Search::new(&context, tuning, None);
    search.proof.as_mut().unwrap().least_loss = -0.6f64.ln();
    search.step(&context, &tuning, NEVER);
    assert!((search.refuted_bound().unwrap() - 0.6).abs() < 1e-12);
    while search.iteration < 4 {
        search.step(&context, &tuning, NEVER);
        assert_eq!((search.status(), search.bound()), (Status::Feasible, None));
    }
    assert!(search.is_exhausted());
}

#[test]
fn a_plan_that_the_tree_missed_takes_its_proof_away() {
    for (min_volume, claim) in [(220.0, Status::Optimal), (231.0, Status::Infeasible)] {
        let mut scenario = example("oil-terminal");
        scenario.mission.min_volume = min_volume;
        let context = Context::new(scenario.into());
        let tuning = tuned(Method::Auto, 1);
        let mut search = Search::new(&context, tuning, None);
        // The tree has come to its end, and has found nothing.
        let pruned = Claim {
            is_proved: true,
            bound: None,
            is_exhausted: true,
        };
        search.proof = Some(BranchAndBound::from_claim(
            &context.instance,
            pruned,
            &search.unrepaired,
        ));
        assert_eq!(search.status(), claim);
        while search.iteration < 3 {
            search.step(&context, &tuning, NEVER);
        }
        assert_eq!((search.status(), search.bound()), (Status::Feasible, None));
        assert!(search.refuted_bound().is_some());
    }
}

#[test]
fn a_plan_within_the_error_of_min_volume_is_not_called_optimal() {
    // Any one unit meets the demand, so reliability is exact, while the volume's levels are merged.
    let units: Vec<Unit> = (1..=30)
        .map(|n| chain(&[0.0, 30.0 + f64::from(n).sqrt()], &[0.1]))
        .collect();
    let mut scenario = plant(Mission::new(3.0, 20.0), vec![units]);
    let unrepaired = Model::new(scenario.clone().into()).evaluate(&Plan::default());
    let error = unrepaired.error_bound.unwrap().volume;
    for (margin, status) in [
        (0.5, Status::Feasible),
        (2.0, Status::Optimal),
        (-0.5, Status::Unknown),
    ] {
        scenario.mission.min_volume = unrepaired.volume - margin * error;
        assert_eq!(
            proved(&scenario, Method::Exact).status(),
            status,
            "{margin} errors to spare"
        );
    }
}

#[test]
fn a_bound_stands_aside_for_a_feature_that_it_does_not_support_and_the_others_prove() {
    use Feature::*;
    let optimum = enumerated(&example("three-unit")).unwrap();
    let first_bound = |feature: Feature| {
        let tree = tree_from_nothing(&Context::of(claiming(&example("three-unit"), feature)), 1e7);
        assert!(
            tree.is_proved && (tree.best.reliability - optimum.reliability).abs() < 1e-12,
            "{feature:?}"
        );
        tree.bounds[0]
    };
    let relaxed = first_bound(Ageing);
    assert_eq!(first_bound(Steady), relaxed);
    for feature in [Reserve, Spread, Recovery, KeptAge] {
        assert!(first_bound(feature) > relaxed + 0.01, "{feature:?}");
    }
}

#[test]
fn no_claim_made_on_merged_levels_is_overturned_by_the_exact_figures() {
    let mut claims = 0;
    let mut doubts = 0;
    for seed in 0..150 {
        let mut scenario = crowded(seed, &[4, 2], 1);
        let exact = Model::new(scenario.clone().into());
        // The required volume lies near that of a good plan, where the error matters.
        let volume = enumerated(&scenario).map_or(1.0, |optimum| optimum.volume);
        scenario.mission.min_volume = volume * [0.7, 0.9, 0.99, 0.999, 1.01][seed as usize % 5];
        let optimum = enumerated(&scenario);
        let demand_levels = if seed % 3 == 0 { 2 } else { 1000 };
        let context = Context::of(coarse(&scenario, demand_levels, 16));

        let tuning = tuned(Method::Auto, seed);
        let mut search = Search::new(&context, tuning, None);
        while !search.is_exhausted() {
            search.step(&context, &tuning, NEVER);
        }
        assert_eq!(search.refuted_bound(), None);
        let alone = tree_from_nothing(&context, 2e4);
        for (is_proved, found) in [
            (search.status().is_proved(), search.best()),
            (alone.is_proved, &alone.best),
        ] {
            let truth = exact.evaluate(&found.plan);
            let error = found.error_bound.unwrap_or_default();
            assert!((found.reliability - truth.reliability).abs() <= error.reliability + 1e-12);
            assert!((found.volume - truth.volume).abs() <= error.volume + 1e-6 * truth.volume);
            if is_proved {
                assert_eq!(found.is_feasible(), optimum.is_some(), "seed {seed}");
            }
            if let Some(optimum) = optimum.as_ref().filter(|_| is_proved) {
                assert!(truth.volume >= scenario.mission.min_volume, "seed {seed}");
                assert!(
                    (truth.reliability - optimum.reliability).abs() < 1e-10,
                    "seed {seed}"
                );
            }
            claims += usize::from(is_proved);
            doubts += usize::from(!is_proved);
        }
        assert!(
            optimum.is_none_or(|optimum| search.bound().unwrap() >= optimum.reliability - 1e-12),
            "seed {seed}"
        );
    }
    assert!(claims >= 30 && doubts >= 30, "{claims} and {doubts}");
}

/// Random rules that leave the scenario valid.
fn with_rules(mut scenario: Scenario, [required, forbidden]: [prop::sample::Index; 2]) -> Scenario {
    let levels = |unit: &Unit| {
        unit.offers()
            .iter()
            .flat_map(|r| [format!("{}:{}", unit.name, r.to), unit.name.clone()])
            .collect::<Vec<_>>()
    };
    let rules: Vec<String> = scenario.units().flat_map(levels).collect();
    if !rules.is_empty() {
        scenario.require = vec![required.get(&rules).clone()];
        scenario.forbid = vec![forbidden.get(&rules).clone()];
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
        let (optimum, _) = assert_tree_agrees_with_enumeration(&scenario, 300.0, "");
        let search = proved(&scenario, Method::Auto);
        prop_assert_eq!(search.status(), optimum.as_ref().map_or(Status::Infeasible, |_| Status::Optimal));
        prop_assert!(optimum.is_none_or(|optimum| !search.objective.prefers(&optimum, search.best())));
    }

    #[test]
    fn an_added_crew_never_lowers_the_optimum(seed: u64) {
        let mut scenario = random(seed, 6);
        let optima = [1, 2, 3].map(|crews| {
            scenario.mission.crews = Some(crews);
            proved(&scenario, Method::Exact).bound().unwrap_or(-1.0)
        });
        prop_assert!(
            optima.is_sorted_by(|fewer, more| *fewer <= more + 1e-10),
            "{optima:?}"
        );
    }
}

#[test]
fn a_feature_that_no_shortcut_names_reaches_no_proof() {
    for (name, policy) in [
        ("three-unit", Policy::Isolate),
        ("three-unit", Policy::Online),
        ("three-unit", Policy::Shutdown),
        ("ieee-rts", Policy::Online),
    ] {
        let mut scenario = example(name);
        scenario.mission.policy = policy;
        scenario.mission.shutdown_length = Some(20.0);
        scenario.mission.min_volume = 0.0;
        let context = Context::of(claiming(&scenario, Feature::Unannounced));
        let instance = &context.instance;
        assert!(instance.earlier_twins().iter().all(Option::is_none));
        for method in [Method::Auto, Method::Exact]
            .into_iter()
            .filter(|_| name == "three-unit")
        {
            let tuning = tuned(method, 1);
            let mut search = Search::new(&context, tuning, None);
            while search.iteration < 5 {
                search.step(&context, &tuning, NEVER);
            }
            assert_eq!((search.status(), search.bound()), (Status::Feasible, None));
        }
    }
}

#[test]
fn long_missions_in_which_the_volume_binds_agree_with_enumeration() {
    let mut binding = 0;
    for case in 0..12 {
        let mut scenario = example("oil-terminal");
        let crews = 1 + usize::from(case % 4 == 3);
        for (place, unit) in scenario.units_mut().enumerate() {
            let state = unit.state;
            unit.repairs.retain(|repair| repair.from == state);
            let is_offered = (3 * place + 5 * case) % 14 < 8 - crews;
            unit.repairs
                .drain(..unit.repairs.len().saturating_sub(is_offered.into()));
        }
        scenario.mission = Mission {
            crews: Some(crews),
            ..Mission::new(8.0 + case as f64 / 2.0, 20.0)
        };
        let free = enumerated(&scenario).unwrap();
        scenario.mission.min_volume = free.volume * [1.03, 1.1, 1.25][case % 3];
        if case % 6 == 4 {
            scenario.mission.objective = Figure::Cost;
            scenario.mission.min_reliability = Some(0.8 * free.reliability);
        }
        let (optimum, _) = assert_tree_agrees_with_enumeration(&scenario, 1e6, &case.to_string());
        binding += usize::from(optimum.is_some());
    }
    assert!(binding >= 6, "{binding}");
}
