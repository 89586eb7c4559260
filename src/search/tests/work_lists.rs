//! Work lists: the scheduler against a checker that steps through time, and the proofs against enumeration.

use std::collections::BTreeSet;

use rand::{RngExt, SeedableRng};

use super::*;
use crate::model::{Booking, Wait, finish};
use crate::scenario::{Document, Names};
use crate::search::pheromone::Rng;
use crate::search::roster::Roster;

fn broken_rules(evaluation: &Evaluation) -> BTreeSet<&'static str> {
    let limits = ["budget", "min_reliability", "max_changes"];
    let names = evaluation
        .violations
        .iter()
        .map(|broken| broken.constraint.name());
    names.filter(|name| !limits.contains(name)).collect()
}

/// The tree must find the best of some plans, both from no repairs and from the next best, which prunes the most.
pub fn assert_proves_best_of(context: &Context, plans: Vec<Plan>, seed: u64) {
    let model = context.model();
    let work = if seed.is_multiple_of(2) { 1.0 } else { 1e9 };
    let [best, second] = two_best_of(model, plans);
    for start in second.into_iter().chain([model.evaluate(&Plan::default())]) {
        assert_proves(
            context,
            tree_from(context, start, work, false),
            best.as_ref(),
        );
    }
}

/// Tasks that share two fitters with a repair that keeps age, so that no bound on its cost is tight. Each order
/// of the jobs is a plan, and one of those ends soonest.
fn tasks_beside_a_repair(seed: u64) -> (Scenario, Vec<Plan>) {
    let rng = &mut Rng::seed_from_u64(seed);
    let names = ["A", "B", "C", "D", "E"];
    let tasks = names.map(|name| {
        let time: u8 = rng.random_range(1..=5);
        format!(r#"(name: "{name}", time: {time}, needs: {{"fitters": 1}}),"#)
    });
    let text = format!(
        r#"(version: 3, name: "Ends", mission: (duration: 30, demand: 1, policy: online, step: 1, objective: makespan),
        resources: [(name: "fitters", capacity: 2)], tasks: [{}], require: ["U:1@{}", "A", "B", "C", "D", "E"],
        subsystems: [(name: "S", units: [(name: "U", state: 0, capacity: [0, 1], running_cost: [0, 1],
            degradation: [(from: 1, to: 0, shape: 1.5, scale: 150)],
            repairs: [(from: 0, to: 1, age_factor: 0.5, time: 2, cost: 10, needs: {{"fitters": {}}})])])])"#,
        tasks.concat(),
        rng.random_range(0..4),
        rng.random_range(1..=2)
    );
    let scenario = Document::from_bytes("ends", text.as_bytes())
        .unwrap()
        .scenario;
    let mut orders: Vec<String> = vec![scenario.require[0].clone()];
    for _ in names {
        let longer = |order: &String| {
            let open = names.iter().filter(|name| !order.contains(**name));
            Vec::from_iter(open.map(|name| format!("{order},{name}")))
        };
        orders = orders.iter().flat_map(longer).collect();
    }
    let plan = |order: &String| Names::of(&scenario).plan(order, "plan").unwrap();
    let plans = orders.iter().map(plan).collect();
    (scenario, plans)
}

fn assert_proves(context: &Context, found: TreeResult, expected: Option<&Evaluation>) {
    let objective = context.model().objective;
    assert!(found.is_proved);
    assert_eq!(
        found.best.is_feasible(),
        expected.is_some(),
        "{:?} against {expected:?}",
        found.best
    );
    let Some(expected) = expected else { return };
    assert!(
        !objective.would_improve(objective.score(expected), &found.best),
        "{:?} against {expected:?}",
        found.best
    );
    assert!(
        !objective.would_improve(objective.score(&found.best), expected),
        "{:?} against {expected:?}",
        found.best
    );
    let value = objective.at_worst(objective.value(expected));
    assert!(
        found
            .bounds
            .iter()
            .all(|bound| !objective.is_better(value, *bound)),
        "{:?}",
        found.bounds
    );
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn given_starts_have_the_ends_and_break_the_rules_that_stepping_through_time_finds(seed: u64) {
        let site = Site::random(seed);
        let model = Model::new(site.scenario.clone().into());
        let rng = &mut Rng::seed_from_u64(seed);
        for jobs in (0..8).map(|_| site.random_jobs(rng)) {
            let Some(ends) = jobs.iter().map(|job| site.end_time(*job)).collect::<Option<Vec<f64>>>() else { continue };
            let evaluation = model.evaluate(&site.plan(&jobs, true));
            prop_assert_eq!(Vec::from_iter(evaluation.schedule.iter().map(|job| job.end)), ends);
            prop_assert_eq!(broken_rules(&evaluation), site.broken(&jobs), "{:?}", jobs);
            prop_assert_eq!(evaluation.changes, site.changes(&jobs));
        }
    }

    #[test]
    fn a_job_with_no_start_takes_the_first_that_fits(seed: u64) {
        let site = Site::random(seed);
        let model = Model::new(site.scenario.clone().into());
        let jobs = site.random_jobs(&mut Rng::seed_from_u64(seed));
        let placed = site.placed(&model.evaluate(&site.plan(&jobs, false)).plan);
        for count in model.work.underway.len()..placed.len() {
            let (work, start) = placed[count];
            let Some(first) = site.first_fit(&placed[..count], work) else { break };
            prop_assert_eq!(start, first, "{:?}", placed);
        }
    }

    #[test]
    fn a_list_that_the_serial_scheme_has_in_time_breaks_no_rule(seed: u64) {
        let site = Site::random(seed);
        let context = Context::of(Model::new(site.scenario.clone().into()));
        let model = context.model();
        let mut serial = model.serial();
        let jobs = site.random_jobs(&mut Rng::seed_from_u64(seed));
        let mut list: Vec<Booking> = context.instance.roster(&site.plan(&jobs, true)).bookings().collect();
        for _ in 0..2 {
            let evaluation = model.evaluate(&Roster::of_list(list.clone()).plan(model));
            if model.scheduler.overrun(&list) == 0.0 {
                prop_assert_eq!(site.broken(&site.placed(&evaluation.plan)), BTreeSet::new());
                prop_assert_eq!(model.schedule_figures(list.iter().copied())[Figure::Changes], evaluation.figure(Figure::Changes));
            }
            serial.justify(&mut list);
        }
    }
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn the_proof_agrees_with_enumeration_however_it_is_sliced(seed: u64) {
        let site = Site::random(seed);
        let context = Context::of(Model::new(site.scenario.clone().into()));
        assert_proves_best_of(&context, site.all_plans(), seed);
    }

    #[test]
    fn the_earliest_end_agrees_with_enumeration_where_a_tie_cannot_be_ruled_out(seed: u64) {
        let (scenario, plans) = tasks_beside_a_repair(seed);
        assert_proves_best_of(&Context::of(Model::new(scenario.into())), plans, seed);
    }

    #[test]
    fn the_earliest_end_of_alike_crews_agrees_with_enumeration(seed: u64) {
        let mut scenario = varied(seed, 4);
        let model = Model::new(scenario.clone().into());
        scenario.mission.min_reliability = Some(model.evaluate(&random_plan(&scenario, seed)).reliability * 0.999);
        scenario.mission.objective = Figure::Makespan;
        let context = Context::of(Model::new(scenario.clone().into()));
        assert_proves_best_of(&context, timely_plans(&scenario), seed);
    }
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn a_solved_work_list_can_be_worked_as_planned_and_no_job_waits_for_nothing(seed: u64) {
        let mut site = Site::random(seed);
        site.scenario.mission.overrun = Some(Overrun { low: 1.0, high: 1.0 });
        let solved = proved(&site.scenario, Method::Auto);
        let best = solved.best();
        prop_assert_eq!(solved.refuted_bound(), None);
        if !best.is_feasible() {
            return Ok(());
        }
        prop_assert_eq!(site.broken(&site.placed(&best.plan)), BTreeSet::new());
        let model = Model::new(site.scenario.clone().into());
        let worked = finish(&model, &best.schedule, 3, 1, NEVER).unwrap();
        for ((job, own), wait) in best.schedule.iter().zip(&worked.jobs).zip(model.waits(&best.schedule)) {
            prop_assert_eq!(own.percentiles, [job.end; 4]);
            let may_wait = model.policy == Policy::Online && job.id.unit().is_some();
            prop_assert!(may_wait || !matches!(wait, Wait::Choice(_)), "{:?}", best.schedule);
        }
    }
}
