use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::*;

const SHAPE: f64 = 2.5;
const SCALE: f64 = 100.0;

/// Lives that enter at some age and are watched for a while. Every other failure is found only at the next look.
fn simulated(count: usize, rng: &mut Xoshiro256PlusPlus) -> Vec<Life> {
    let life = |index: usize| {
        let entry: f64 = rng.random_range(0.0..80.0) * f64::from(index.is_multiple_of(3));
        let age = SCALE
            * ((entry / SCALE).powf(SHAPE) - (1.0 - rng.random::<f64>()).ln()).powf(SHAPE.recip());
        let end = entry + 20.0 * f64::from(rng.random_range(1..8));
        let last_look = entry + 20.0 * ((age - entry) / 20.0).floor();
        let (sound_at, failed_by) = match index % 2 {
            _ if age > end => (end, None),
            0 => (age, Some(age)),
            _ => (last_look, Some(last_look + 20.0)),
        };
        Life {
            entry,
            sound_at,
            failed_by,
            count: 1.0,
        }
    };
    (0..count).map(life).collect()
}

#[test]
fn the_intervals_cover_the_truth_19_times_in_20_and_a_sound_fit_is_seldom_called_poor() {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    let [mut shapes, mut scales, mut poor] = [0; 3];
    for _ in 0..600 {
        let lives = simulated(150, rng);
        let law = LifeFit::of(&lives).weibull.unwrap();
        let covers = |[low, high]: [f64; 2], truth: f64| usize::from(low < truth && truth < high);
        shapes += covers(law.shape_interval, SHAPE);
        scales += covers(law.scale_interval, SCALE);
        poor += usize::from(misfit(&lives, &law, 2).is_some());
    }
    assert!(
        (555..=585).contains(&shapes) && (555..=585).contains(&scales) && poor < 15,
        "{shapes} {scales} {poor}"
    );
}

#[test]
fn two_failures_and_a_constant_rate_have_their_closed_forms() {
    // For two failures, x tanh(x) = 1 at x = shape × ln(later / earlier) / 2.
    let law = LifeFit::of(&[Life::of(10.0, true), Life::of(30.0, true)])
        .weibull
        .unwrap();
    let x = law.shape * 3f64.ln() / 2.0;
    assert!((x * x.tanh() - 1.0).abs() < 1e-8);
    assert!(
        (law.scale
            - (10f64.powf(law.shape).midpoint(30f64.powf(law.shape))).powf(law.shape.recip()))
        .abs()
            < 1e-6
    );

    let late = Life {
        entry: 50.0,
        count: 3.0,
        ..Life::of(70.0, true)
    };
    let constant = LifeFit::of(&[late, Life::of(40.0, true), Life::of(100.0, false)])
        .constant
        .unwrap();
    assert!((constant.scale - 200.0 / 4.0).abs() < 1e-8);
    assert!(
        (constant.scale_interval[1] / constant.scale - (1.959_964f64 / 2.0).exp()).abs() < 1e-5
    );
    assert!((constant.log_likelihood - (4.0 * 0.02f64.ln() - 4.0)).abs() < 1e-9);
}

#[test]
fn too_few_failures_give_no_shape() {
    let lack = |lives: &[Life]| LifeFit::of(lives).weibull.unwrap_err();
    let (running, failed) = (Life::of(50.0, false), Life::of(20.0, true));
    assert_eq!(
        [
            lack(&[running]),
            lack(&[running, failed]),
            lack(&[running, failed, failed])
        ],
        [Lack::NoFailures, Lack::OneFailure, Lack::OneAge]
    );
    let found = |age: f64| Life {
        sound_at: 0.0,
        ..Life::of(age, true)
    };
    assert_eq!(LifeFit::of(&[found(10.0), found(20.0)]).constant, None);
    assert!((LifeFit::of(&[running]).most_rate().unwrap() * 50.0 + 0.05f64.ln()).abs() < 1e-12);
}

#[test]
fn the_estimate_with_no_law_is_kaplan_and_meiers_and_follows_the_truth_through_intervals() {
    let lives = [
        Life::of(1.0, true),
        Life::of(2.0, false),
        Life::of(3.0, true),
        Life::of(4.0, false),
    ];
    assert_eq!(failed_shares(&lives), [(1.0, 0.25), (3.0, 0.625)]);
    for (age, share) in failed_shares(&simulated(
        20_000,
        &mut Xoshiro256PlusPlus::seed_from_u64(2),
    )) {
        assert!(
            (1.0 - share - (-(age / SCALE).powf(SHAPE)).exp()).abs() < 0.02,
            "{age} {share}"
        );
    }
}

#[test]
fn two_causes_of_failure_make_a_poor_fit() {
    let mut lives = simulated(200, &mut Xoshiro256PlusPlus::seed_from_u64(3));
    lives.extend((1..60).map(|early| Life::of(f64::from(early) / 20.0, true)));
    assert!(misfit(&lives, &LifeFit::of(&lives).weibull.unwrap(), 2).is_some());
}

/// Ways to watch lives of one shape until about so many have failed: to the end, until one age, until the last of
/// those failures, each until an age of its own, and each from an age of its own.
fn watched(design: usize, shape: f64, failures: usize, rng: &mut Xoshiro256PlusPlus) -> Vec<Life> {
    // Ages are drawn as cumulative hazards.
    let mut draw = || -(1.0 - rng.random::<f64>()).ln();
    let mut ends: Vec<f64> = (0..failures * [1, 4, 4, 2, 1][design])
        .map(|_| draw())
        .collect();
    ends.sort_by(f64::total_cmp);
    let life = |end: &f64| {
        let (entry, until) = match design {
            0 => (0.0, f64::MAX),
            1 => (0.0, -0.75f64.ln()),
            2 => (0.0, ends[failures - 1]),
            3 => (0.0, draw()),
            _ => (draw() / 2.0, f64::MAX),
        };
        let age = |hazard: f64| SCALE * hazard.powf(shape.recip());
        Life {
            entry: age(entry),
            ..Life::of(age(entry + end.min(until)), *end <= until)
        }
    };
    ends.iter().map(life).collect()
}

/// In per cent, for each design.
fn rates(shape: f64, failures: usize, is_alarm: impl Fn(&[Life], &LifeFit) -> bool) -> [f64; 5] {
    const SAMPLES: usize = 4000;
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(4);
    std::array::from_fn(|design| {
        let samples = (0..SAMPLES).map(|_| watched(design, shape, failures, rng));
        let alarms = samples.filter(|lives| is_alarm(lives, &LifeFit::of(lives)));
        100.0 * alarms.count() as f64 / SAMPLES as f64
    })
}

#[test]
fn a_constant_rate_is_called_wear_about_once_in_forty() {
    for failures in [5, 10] {
        let rates = rates(1.0, failures, |_, fit| {
            fit.wear() > Some(crate::model::NORMAL_QUANTILE)
        });
        assert!(
            rates.iter().all(|rate| (1.0..3.5).contains(rate)),
            "{rates:?}"
        );
    }
}

#[test]
fn a_true_weibull_life_is_called_a_poor_fit_about_once_in_a_hundred() {
    let rates = rates(SHAPE, 20, |lives, fit| {
        fit.weibull
            .is_ok_and(|law| misfit(lives, &law, 2).is_some())
    });
    assert!(
        rates.iter().all(|rate| (0.5..1.8).contains(rate)),
        "{rates:?}"
    );
}
