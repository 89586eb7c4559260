//! The published colony, and the paper's figures.

use super::*;

/// Whether the published rules let an ant build a plan: every beginning of it within the limits,
/// each repair after the first a gain if any admissible one is, and none admissible at its end.
fn an_ant_can_build(model: &Model, jobs: &[Job]) -> bool {
    let figures = |jobs: &[Job]| {
        model.evaluate(&Plan {
            crews: vec![jobs.to_vec()],
        })
    };
    (0..=jobs.len()).all(|length| {
        let path = &jobs[..length];
        let offers = (0..)
            .map(UnitId::new)
            .zip(model.scenario.units().map(Unit::offers));
        let open =
            offers.filter(|(unit, _)| path.iter().all(|job| job.id.unit().unwrap() != *unit));
        let nodes = open.flat_map(|(unit, offers)| {
            offers.into_iter().map(move |offer| Job {
                id: unit.into(),
                to: offer.to,
                named: None,
                start: None,
            })
        });
        let with = |job: &Job| figures(&[path, &[*job]].concat());
        let admissible: Vec<Job> = nodes
            .filter(|job| {
                with(job)
                    .violations
                    .iter()
                    .all(|v| v.constraint == Constraint::Limit(Figure::Volume))
            })
            .collect();
        let gains = |job: &Job| length > 0 && with(job).reliability > figures(path).reliability;
        jobs.get(length).map_or(admissible.is_empty(), |next| {
            admissible.contains(next) && (gains(next) || !admissible.iter().any(gains))
        })
    })
}

/// The optima of the second and third constraint sets are out of its ants' reach; `docs/model.md`
/// says why.
#[test]
fn the_published_colony_reaches_the_best_three_unit_plan_that_its_rules_allow() {
    for ((scenario, _), optimum_is_in_reach) in small_optima().zip([true, false, false]) {
        let model = Model::new(scenario.clone().into());
        let built = all_plans(&scenario)
            .into_iter()
            .filter(|plan| an_ant_can_build(&model, &plan.crews[0]));
        let in_reach = built
            .map(|plan| model.evaluate(&plan))
            .filter(Evaluation::is_feasible)
            .map(|figures| figures.reliability)
            .fold(0.0, f64::max);
        assert_eq!(
            in_reach == enumerated(&scenario).unwrap().reliability,
            optimum_is_in_reach
        );

        let found = |tuning: Tuning| {
            search(&scenario, tuning, |search| {
                search.iteration == tuning.iterations
            })
            .best()
            .reliability
        };
        assert_eq!(found(tuned(Method::Paper, 1)), in_reach);
        let few = (1..=100).filter(|seed| {
            found(Tuning {
                ants: 3,
                iterations: 10,
                ..tuned(Method::Paper, *seed)
            }) == in_reach
        });
        assert!(
            few.count() >= 50,
            "with the 3 ants and 10 iterations of the paper's Fig. 8"
        );
    }
}

#[test]
fn the_published_colony_defaults_to_table_seven_and_refuses_crews() {
    let tuning = tuned(Method::Paper, 1);
    assert_eq!(
        (
            tuning.alpha,
            tuning.beta,
            tuning.omega,
            tuning.ants,
            tuning.iterations
        ),
        (3.0, 3.0, 100.0, 50, 100)
    );
    let for_colony = SearchSettings {
        method: Some(Method::Auto),
        alpha: Some(0.5),
        ..SearchSettings::default()
    };
    assert_eq!(Tuning::of(&for_colony.for_method(Method::Paper)), tuning);
    let mut scenario = example("three-unit");
    scenario.mission.crews = Some(2);
    assert!(
        tuning
            .admit(&scenario)
            .unwrap_err()
            .to_string()
            .contains("one crew")
    );
}

#[test]
fn the_curves_of_figure_ten_have_their_shape() {
    let curve = |budget: f64, min_volume: f64| {
        let at = |half_days: u32| {
            let mission = Mission {
                budget: Some(budget),
                min_volume,
                ..Mission::new(f64::from(half_days) / 2.0, 20.0)
            };
            let search = proved(
                &Scenario {
                    mission,
                    ..example("oil-terminal")
                },
                Method::Auto,
            );
            [search.best().reliability, search.unrepaired.reliability]
                .map(|value| (value * 1e4).round() / 1e4)
        };
        (6..=16)
            .map(at)
            .map(<(f64, f64)>::from)
            .unzip::<_, _, Vec<f64>, Vec<f64>>()
    };
    let (tight, unrepaired) = curve(550.0, 200.0);
    let (loose, _) = curve(750.0, 120.0);
    assert_eq!(
        [tight[0], tight[3], tight[7], tight[10]],
        [0.9493, 0.9744, 0.8651, 0.6301]
    );
    assert!(tight.iter().all(|value| *value <= tight[3]));
    assert!(
        loose
            .iter()
            .zip(&tight)
            .all(|(loose, tight)| loose > tight && (0.9684..=0.9846).contains(loose))
    );
    assert!(
        unrepaired.is_sorted_by(|a, b| a > b)
            && [unrepaired[0], unrepaired[10]] == [0.7969, 0.2465]
    );
}
