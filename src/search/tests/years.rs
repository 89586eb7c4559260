//! Plans in money, and of jobs that recur, against enumeration and published optima.

use super::*;

fn best_of(year: &Year) -> Option<Evaluation> {
    let [best, _] = two_best_of(
        &Model::new(year.scenario.clone().into()),
        year.feasible_plans(),
    );
    best
}

fn total_cost_after(scenario: &Scenario, seed: u64, iterations: u64, target: f64) -> f64 {
    let is_reached =
        |search: &Search| search.best().is_feasible() && search.best().total_cost() <= target;
    let found = search(scenario, tuned(Method::Auto, seed), |own| {
        is_reached(own) || own.iteration >= iterations
    });
    assert!(found.best().is_feasible());
    found.best().total_cost()
}

#[test]
fn the_colony_finds_the_published_optimum_of_ten_parts() {
    let (scenario, row) = reference_4("optima").pop().unwrap();
    let optimum = row["total_cost"].as_f64().unwrap() + 1e-6;
    assert!(total_cost_after(&scenario, 1, 30, optimum) <= optimum);
}

#[test]
fn the_colony_plans_the_mill_as_well_as_the_reference() {
    let (scenario, row) = reference_4("optima").swap_remove(0);
    let reference = row["total_cost"].as_f64().unwrap();
    assert!(total_cost_after(&scenario, 1, 12, reference) <= reference);
}

#[test]
fn like_units_share_their_spares() {
    let scenario = Document::from_bytes("new", examples::STARTER.as_bytes())
        .unwrap()
        .scenario;
    for seed in 1..=4 {
        let found = search(&scenario, tuned(Method::Colony, seed), |own| {
            own.iteration == 2
        });
        let overhauls = |unit: usize| {
            found
                .best()
                .plan
                .jobs()
                .filter(|job| job.id.unit() == Some(UnitId::new(unit)))
                .count()
        };
        assert_eq!([overhauls(0), overhauls(1)], [2, 2]);
    }
}

#[test]
fn alpha_beta_and_rho_each_steer_ants_that_date_series() {
    let context = Context::new(example("mill").into());
    let after = |iterations: usize, tuning: Tuning| iteration(&context, iterations, tuning);
    let base = Tuning {
        local_search: false,
        ants: 10,
        ..tuned(Method::Colony, 1)
    };
    let mean = |iterations: usize, tuning: Tuning| after(iterations, tuning).mean.unwrap();
    let faint = Tuning { beta: 0.2, ..base };
    assert!(
        mean(12, faint)
            < 0.99
                * mean(
                    12,
                    Tuning {
                        alpha: 0.0,
                        ..faint
                    }
                )
    );
    assert!(mean(1, Tuning { beta: 3.0, ..base }) < 0.99 * mean(1, Tuning { beta: 0.0, ..base }));
    let entropy = |rho: f64| after(5, Tuning { rho, ..base }).pheromone.entropy;
    assert!(entropy(0.6) < entropy(0.02) - 0.02);
}

#[test]
fn the_colony_nearly_always_finds_the_best_plan_of_series_that_enumeration_does() {
    let ratio = |seed: u64| {
        let year = Year::random(seed, true);
        let best = best_of(&year)?.total_cost();
        Some(total_cost_after(&year.scenario, seed, 20, best * (1.0 + 1e-7)) / best)
    };
    let ratios: Vec<f64> = (0..24).filter_map(ratio).collect();
    assert!(
        ratios
            .iter()
            .all(|ratio| (1.0 - 1e-7..1.02).contains(ratio)),
        "{ratios:?}"
    );
    let hits = ratios.iter().filter(|ratio| **ratio < 1.0 + 1e-7).count();
    assert!(hits >= 21, "{ratios:?}");
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn the_least_total_cost_of_single_repairs_is_proved_as_enumeration_has_it(seed: u64) {
        let year = Year::random(seed, false);
        let context = Context::of(Model::new(year.scenario.clone().into()));
        super::work_lists::assert_proves_best_of(&context, year.feasible_plans(), seed);
    }
}
