//! Small plants with everything that version 2 adds, and their plans.

use super::*;

/// [`random`] under a policy and an objective that the seed goes through in turn.
pub fn varied(seed: u64, most_units: usize) -> Scenario {
    varied_from(seed, most_units, None)
}

/// The same with a kind of equipment, which the seed goes through more slowly.
pub fn equipped(seed: u64, most_units: usize) -> Scenario {
    varied_from(
        seed,
        most_units,
        Some(Kind::ALL[seed as usize / 15 % Kind::ALL.len()]),
    )
}

fn varied_from(seed: u64, most_units: usize, kind: Option<Kind>) -> Scenario {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(!seed);
    let mut scenario = random(seed, most_units);
    vary_units(&mut scenario, rng);
    if let Some(kind) = kind {
        equip(&mut scenario, kind, seed);
    }
    let mission = &mut scenario.mission;
    let duration = mission.duration;
    mission.policy = Policy::ALL[seed as usize % 3];
    mission.objective = Figure::ALL[seed as usize / 3 % 5];
    mission.step = Some(duration / *[2.0, 3.0, 3.5].choose(rng).unwrap());
    mission.shutdown_length = [0.0, 0.3, 1.2, 2.0].choose(rng).copied();
    if rng.random_ratio(1, 3) {
        let piece = |(share, factor): (f64, f64)| ProfilePiece {
            from: share * duration,
            factor,
        };
        mission.demand_profile = [(0.0, 1.0), (0.23, 0.0), (0.4, 2.0), (0.9, 0.5), (1.0, 9.0)]
            .map(piece)
            .into();
    }
    if rng.random_ratio(1, 4) {
        let outcome = |(factor, probability)| SpreadOutcome {
            factor,
            probability,
        };
        mission.demand_spread = [(0.5, 0.25), (1.0, 0.5), (2.0, 0.25)].map(outcome).into();
    }

    // Limits near the figures of some plan, so that they bind or just cannot be met.
    let some = Model::new(scenario.clone().into()).evaluate(&random_plan(&scenario, seed));
    let mut near = |figure: Figure, is_sure: bool| {
        let limit = some.figure(figure) * [0.83, 0.97, 1.02].choose(rng).unwrap();
        (is_sure || rng.random_ratio(1, 5)).then_some(limit)
    };
    let mission = &mut scenario.mission;
    mission.min_reliability =
        near(Figure::Reliability, mission.objective == Figure::Cost).map(|limit| limit.min(0.99));
    mission.min_availability = near(Figure::Availability, false).map(|limit| limit.min(0.99));
    mission.max_shortfall = near(Figure::Shortfall, false).map(|limit| limit + 1e-3);
    mission.min_volume = near(Figure::Volume, false).unwrap_or(0.0);

    let mut ruled = scenario.clone();
    ruled.require = vec!["U0".into()];
    scenario.validate("varied").unwrap();
    if rng.random_ratio(1, 4) && ruled.validate("varied").is_ok() {
        ruled
    } else {
        scenario
    }
}

/// Adds named repairs, overhauls, steady units, windows and twins.
fn vary_units(scenario: &mut Scenario, rng: &mut Xoshiro256PlusPlus) {
    let duration = scenario.mission.duration;
    let is_all_steady = rng.random_ratio(1, 6);
    let mut previous: Option<Unit> = None;
    for unit in scenario.units_mut() {
        let state = unit.state;
        unit.repairs.retain(|repair| repair.from == state);
        if rng.random_ratio(1, 3) {
            let to = (state + rng.random_range(0..2)).min(unit.top_state());
            let time = *[0.0, 0.1, 0.6].choose(rng).unwrap();
            unit.repairs.truncate(1);
            unit.repairs.push(Repair {
                name: Some("overhaul".into()),
                from: state,
                to,
                cost: 1.0,
                time,
                age_factor: 0.0,
                ..Repair::default()
            });
        }
        if is_all_steady || rng.random_ratio(1, 8) {
            let count = unit.capacity.len();
            unit.degradation.clear();
            unit.steady = (1..=count)
                .map(|state| 2.0 * state as f64 / (count * (count + 1)) as f64)
                .collect();
        }
        if rng.random_ratio(1, 4) {
            unit.window = Some(Window {
                from: Some(0.2 * duration),
                to: rng.random_bool(0.5).then_some(0.8 * duration),
            });
        }
        if let Some(twin) = previous.take().filter(|_| rng.random_ratio(1, 4)) {
            *unit = Unit {
                name: unit.name.clone(),
                ..twin
            };
        }
        previous = Some(unit.clone());
    }
}

/// Some plan, which need not be feasible.
pub fn random_plan(scenario: &Scenario, seed: u64) -> Plan {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let mission = &scenario.mission;
    let steps = WorkList::of(scenario).steps;
    let mut crews = vec![Vec::new(); mission.crews.unwrap()];
    for (id, unit) in scenario.units_by_id().into_iter_enumerated() {
        let start = steps.map(|steps| steps.time(rng.random_range(0..=steps.count())));
        if let Some(offer) = unit.offers().choose(rng).filter(|_| rng.random_bool(0.7)) {
            crews[rng.random_range(0..mission.crews.unwrap())]
                .push(Job::of(id, *offer).starting(start));
        }
    }
    Plan { crews }
}

/// Every plan of the `online` policy that starts on the steps and ends in time, overlaps and all.
pub fn timed_plans(scenario: &Scenario) -> Vec<Plan> {
    let steps = WorkList::of(scenario).steps.unwrap();
    let mut plans = vec![Plan {
        crews: vec![Vec::new(); scenario.mission.crews.unwrap()],
    }];
    for (id, unit) in scenario.units_by_id().into_iter_enumerated() {
        let mut jobs = Vec::new();
        for offer in unit.offers() {
            let starts = (0..=steps.count()).map(|step| steps.time(step));
            let timely =
                starts.filter(|start| start + offer.time < scenario.mission.duration + 1e-9);
            jobs.extend(timely.map(|start| Job::of(id, offer).starting(Some(start))));
        }
        for plan in plans.clone() {
            let busy = plan.crews.iter().filter(|jobs| !jobs.is_empty()).count();
            for crew in 0..plan.crews.len().min(busy + 1) {
                for &job in &jobs {
                    let mut extended = plan.clone();
                    extended.crews[crew].push(job);
                    plans.push(extended);
                }
            }
        }
    }
    plans
}
