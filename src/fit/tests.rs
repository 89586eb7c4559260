use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::scenario::table::{History, Inspection, UnitHistory};
use crate::scenario::{Document, examples};

/// Each drop's states and rate.
type Truth<'a> = &'a [(usize, usize, f64)];

const CHAIN: Truth = &[(3, 2, 0.2), (2, 1, 0.2), (1, 0, 0.5)];
const WITH_JUMPS: Truth = &[(2, 1, 0.2), (2, 0, 0.15), (1, 0, 0.3)];

fn pooled(histories: impl IntoIterator<Item = Vec<(f64, usize)>>) -> UnitType {
    let unit = |(index, history): (usize, Vec<(f64, usize)>)| UnitHistory {
        name: format!("U{index}"),
        inspections: history
            .into_iter()
            .map(|(time, state)| Inspection { time, state })
            .collect(),
    };
    UnitType {
        name: String::new(),
        units: histories.into_iter().enumerate().map(unit).collect(),
        grades: Vec::new(),
    }
}

fn history_of(only: UnitType) -> History {
    History {
        name: "history".to_owned(),
        types: vec![only],
        time_unit: None,
        reading: String::new(),
        flag_of_events: String::new(),
        span: Default::default(),
    }
}

/// Units that are inspected six times at random. `speed` multiplies each unit's rates.
fn simulated(truth: Truth, units: usize, seed: u64, speed: fn(usize) -> f64) -> UnitType {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    pooled((0..units).map(|unit| {
        let mut history = vec![(0.0, truth[0].0)];
        for _ in 0..5 {
            let (mut clock, mut state) = *history.last().unwrap();
            let time = clock + rng.random_range(0.3..4.0);
            loop {
                let exits = truth.iter().filter(|(from, ..)| *from == state);
                let waits = exits
                    .map(|(_, to, rate)| (-rng.random::<f64>().ln() / (rate * speed(unit)), *to));
                let Some((wait, to)) = waits
                    .min_by(|a, b| a.0.total_cmp(&b.0))
                    .filter(|(wait, _)| clock + wait < time)
                else {
                    break;
                };
                (clock, state) = (clock + wait, to);
            }
            history.push((time, state));
        }
        history
    }))
}

fn rate_of(estimate: &Estimate) -> (f64, [f64; 2]) {
    match estimate.verdict {
        Verdict::Rate { rate, interval } => (rate, interval),
        Verdict::Undetermined(reason) => panic!("{reason:?}"),
    }
}

#[test]
fn two_states_at_even_intervals_have_their_closed_form() {
    // 30 of 100 fail within 2, and one unit is repaired.
    let histories = (0..100).map(|unit| vec![(5.0, 1), (7.0, usize::from(unit >= 30))]);
    let fit = fit_one(
        &pooled(histories.chain([vec![(0.0, 0), (1.0, 1)]])),
        Drops::ByOneState,
    );
    let (rate, [low, high]) = rate_of(&fit.estimates[0]);
    let error = (0.3f64 / 70.0).sqrt() / -0.7f64.ln();
    assert_eq!((fit.pairs, fit.left_out), (100, 1));
    assert!((rate + 0.7f64.ln() / 2.0).abs() < 1e-6);
    assert!(((high / low).ln() / 2.0 / 1.959_964 - error).abs() < 1e-5);
    assert!((fit.log_likelihood - (30.0 * 0.3f64.ln() + 70.0 * 0.7f64.ln())).abs() < 1e-8);
    assert!(
        fit.tallies
            .iter()
            .all(|tally| (tally.all().expected - tally.all().observed as f64).abs() < 1e-3)
    );
}

#[test]
fn the_likelihood_and_its_gradient_match_the_matrix_exponential_even_at_equal_rates() {
    for units in [3, 400] {
        let sample = Sample::of(&simulated(CHAIN, units, 1, |_| 1.0));
        let likelihood = Likelihood::new(&sample, sample.drops(Drops::ByAnyNumber));
        let rates = nalgebra::DVector::from_vec(vec![0.2, 0.05, 0.05, 0.2, 0.1, 0.3]);
        let plainly = |rates: &nalgebra::DVector<f64>| {
            let mut generator = nalgebra::DMatrix::<f64>::zeros(4, 4);
            for (drop, rate) in likelihood.drops.iter().zip(rates) {
                generator[(drop.from, drop.to)] = *rate;
                generator[(drop.from, drop.from)] -= rate;
            }
            let terms = sample.pairs.iter().map(|pair| {
                pair.count as f64
                    * (&generator * pair.interval).exp()[(pair.before, pair.after)].ln()
            });
            terms.sum::<f64>()
        };
        let point = likelihood.at(rates.clone());
        assert!((point.log_likelihood - plainly(&rates)).abs() < 1e-7);
        for index in 0..rates.len() {
            let moved = |by: f64| {
                plainly(&rates.map_with_location(
                    |row, _, rate| if row == index { rate * by.exp() } else { rate },
                ))
            };
            assert!((point.gradient[index] - (moved(1e-4) - moved(-1e-4)) / 2e-4).abs() < 1e-5);
        }
    }
}

#[test]
fn the_intervals_cover_the_truth_about_95_times_in_100_and_few_fits_are_called_poor() {
    for (truth, drops) in [(CHAIN, Drops::ByOneState), (WITH_JUMPS, Drops::ByAnyNumber)] {
        let mut covered = [0; 3];
        let mut poor = 0;
        for seed in 0..400 {
            let fit = fit_one(&simulated(truth, 150, seed, |_| 1.0), drops);
            for ((estimate, (.., rate)), count) in fit.estimates.iter().zip(truth).zip(&mut covered)
            {
                let (_, [low, high]) = rate_of(estimate);
                *count += usize::from((low..high).contains(rate));
            }
            poor += usize::from(fit.tallies.iter().any(|tally| tally.is_off()));
        }
        // 380 of 400, give or take three standard deviations.
        assert!(
            covered.iter().all(|count| (367..=393).contains(count)),
            "{covered:?}"
        );
        assert!(poor <= 12, "{poor}");
    }
}

#[test]
fn jumps_that_are_not_fitted_and_unlike_units_show_as_a_poor_fit() {
    let is_poor = |history: UnitType| {
        fit_one(&history, Drops::ByOneState)
            .tallies
            .iter()
            .any(|tally| tally.is_off())
    };
    assert!(is_poor(simulated(WITH_JUMPS, 600, 1, |_| 1.0)));
    assert!(is_poor(
        simulated(CHAIN, 600, 1, |unit| [0.2, 5.0][unit % 2])
    ));
}

#[test]
fn a_rate_that_the_history_cannot_give_has_its_reason() {
    let verdicts = |ends: &[(usize, usize)], drops: Drops| {
        let pair = |index: usize| {
            vec![
                (0.0, ends[index % ends.len()].0),
                (2.0, ends[index % ends.len()].1),
            ]
        };
        let fit = fit_one(&pooled((0..60).map(pair)), drops);
        let reason = |estimate: Estimate| match estimate.verdict {
            Verdict::Rate { .. } => None,
            Verdict::Undetermined(reason) => Some(reason),
        };
        fit.estimates.into_iter().map(reason).collect::<Vec<_>>()
    };
    let [Some(Reason::NeverLeft { at_most }), Some(Reason::NeverSeen)] =
        verdicts(&[(2, 2)], Drops::ByOneState)[..]
    else {
        panic!("a state that is never left has no rate");
    };
    assert!((at_most - 20f64.ln() / 120.0).abs() < 1e-12);
    assert_eq!(
        verdicts(&[(1, 0)], Drops::ByOneState),
        [Some(Reason::NeverFound)]
    );
    assert_eq!(
        verdicts(&[(2, 2), (2, 0)], Drops::ByOneState),
        [None, Some(Reason::NeverFound)]
    );
    assert_eq!(
        verdicts(&[(2, 2), (2, 1), (1, 1), (1, 0)], Drops::ByAnyNumber),
        [None, Some(Reason::NoSign), None]
    );
    assert_eq!(
        verdicts(&[(0, 1)], Drops::ByOneState),
        [Some(Reason::NeverSeen)]
    );
}

#[test]
fn fitted_rates_go_into_a_file_that_keeps_its_comments_and_costs() {
    let text = r#"(version: 1, name: "Plant", mission: (duration: 5, demand: 1), subsystems: [(name: "S", units: [
        // Worn.
        (name: "U0", state: 2, capacity: [0, 1, 2], degradation: [
            (from: 2, to: 1, shape: 2, scale: 9, cost: 4), // From the maker.
            (from: 2, to: 0, rate: 0.5, cost: 8)
        ]),
        (name: "U1", state: 1, capacity: [0, 1, 2]),
        (name: "Other", state: 1, capacity: [0, 1], degradation: [(from: 1, to: 0, rate: 0.7)]),
    ])])"#;
    let document = Document::from_bytes("plant", text.as_bytes()).unwrap();
    let history = history_of(simulated(&CHAIN[1..], 50, 1, |_| 1.0));
    let fits = fit(&history.types, Drops::ByOneState);
    let (scenario, warnings) = adopt(document.scenario.clone(), "plant", &history, &fits).unwrap();
    let revised = document.revised(&scenario).unwrap();
    assert!(revised.text.contains("// Worn.") && revised.text.contains("), // From the maker."));
    let [high, low] = [0, 1].map(|index| rate_of(&fits[0].estimates[index]).0);
    let expected = [
        vec![(high, 4.0), (0.0, 8.0), (low, 0.0)],
        vec![(high, 0.0), (low, 0.0)],
        vec![(0.7, 0.0)],
    ];
    for (unit, expected) in revised.scenario.units().zip(expected) {
        assert_eq!(unit.degradation.len(), expected.len());
        for (drop, (rate, cost)) in unit.degradation.iter().zip(expected) {
            assert!((drop.rate.unwrap() - rate).abs() < 1e-6 && drop.cost == cost);
        }
    }
    let causes: String = warnings.into_iter().map(|warning| warning.cause).collect();
    assert!(
        ["48 units (U2,", "Weibull", "gets the rate 0"]
            .iter()
            .all(|words| causes.contains(words)),
        "{causes}"
    );

    let other = Document::from_bytes("new", examples::STARTER.as_bytes())
        .unwrap()
        .scenario;
    assert!(
        adopt(other, "new", &history, &fits)
            .unwrap_err()
            .to_string()
            .contains("none of the history's units")
    );
    let taller = history_of(simulated(CHAIN, 2, 1, |_| 1.0));
    let refusal = adopt(
        document.scenario,
        "plant",
        &taller,
        &fit(&taller.types, Drops::ByOneState),
    )
    .unwrap_err();
    assert!(refusal.to_string().contains("its states end at 2"));
}
