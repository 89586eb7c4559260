//! What the lives say with no law assumed, and whether a law bears that out.

use std::collections::BTreeMap;

use statrs::function::gamma::gamma_ur;

use super::likelihood::Law;
use crate::scenario::table::Life;

/// With more distinct ages of failure, each is moved up to the next of so many.
const MOST_AGES: usize = 400;
const MOST_ROUNDS: usize = 2000;
/// Rounds × lives × the ages that each spans, which is about a fifth of a second.
const MOST_WORK: usize = 100_000_000;
const SETTLED: f64 = 1e-7;
const SEVERAL_AT_RISK: f64 = 5.0;
/// A class of ages has at least this many failures, for χ² to hold.
const FAILURES_PER_CLASS: f64 = 5.0;
const CLASSES: std::ops::RangeInclusive<usize> = 3..=8;
/// A sound fit is called poor once in a hundred, and only if a class is off by this share too.
const SIGNIFICANCE: f64 = 0.01;
const NOTABLE_SHARE: f64 = 0.15;

/// Each age by which a life had failed, rising, with the failures up to it.
fn failure_ages(lives: &[Life]) -> Vec<(f64, f64)> {
    let mut ages: Vec<(f64, f64)> = lives
        .iter()
        .filter_map(|life| Some((life.failed_by?, life.count)))
        .collect();
    ages.sort_unstable_by(|first, second| first.0.total_cmp(&second.0));
    let mut so_far: f64 = 0.0;
    let total = |alike: &[(f64, f64)]| {
        so_far += alike.iter().map(|(_, count)| count).sum::<f64>();
        (alike[0].0, so_far)
    };
    ages.chunk_by(|first, second| first.0 == second.0)
        .map(total)
        .collect()
}

/// The share that has failed by each age of failure, among lives that reach the first records.
///
/// Each age has a hazard of its own: the failures there over the lives at risk. That is the Kaplan-Meier estimate.
/// A failure between two ages is shared among those between by the hazards so far, until they settle (Turnbull, 1976).
pub fn failed_shares(lives: &[Life]) -> Vec<(f64, f64)> {
    let all = failure_ages(lives);
    let count = all.len().min(MOST_AGES);
    let ages: Vec<f64> = (1..=count)
        .map(|rank| all[rank * all.len() / count - 1].0)
        .collect();
    let passed = |age: f64| ages.partition_point(|own| *own <= age);
    // By the first age at risk, the first that it may have failed at, and the end of those.
    let mut groups: BTreeMap<[usize; 3], f64> = BTreeMap::new();
    for life in lives {
        let end = life
            .failed_by
            .map(|age| ages.partition_point(|own| *own < age) + 1);
        let first = end.map_or(passed(life.sound_at), |end| {
            passed(life.sound_at).min(end - 1)
        });
        *groups
            .entry([passed(life.entry).min(first), first, end.unwrap_or(first)])
            .or_default() += life.count;
    }
    let work: usize = groups
        .keys()
        .map(|[_, first, end]| 1 + 2 * (end - first))
        .sum();
    let mut hazards: Vec<f64> = (0..count)
        .map(|index| 1.0 / (count - index) as f64)
        .collect();
    for _ in 0..MOST_ROUNDS.min(MOST_WORK / work.max(1)) {
        let mut failures: Vec<f64> = vec![0.0; count];
        let mut joining: Vec<f64> = vec![0.0; count + 1];
        for (&[entry, first, end], &lives) in &groups {
            joining[entry] += lives;
            if first == end {
                joining[first] -= lives;
            }
            let mut reaching = lives
                / (1.0
                    - hazards[first..end]
                        .iter()
                        .map(|hazard| 1.0 - hazard)
                        .product::<f64>());
            for index in first..end {
                failures[index] += reaching * hazards[index];
                joining[index + 1] -= reaching * hazards[index];
                reaching *= 1.0 - hazards[index];
            }
        }
        let (mut at_risk, mut change): (f64, f64) = (0.0, 0.0);
        for ((hazard, failures), joining) in hazards.iter_mut().zip(failures).zip(joining) {
            at_risk += joining;
            let new = if failures > 0.0 {
                (failures / at_risk).clamp(0.0, 1.0)
            } else {
                0.0
            };
            change = change.max((new - std::mem::replace(hazard, new)).abs());
        }
        if change < SETTLED {
            break;
        }
    }
    let mut sound: f64 = 1.0;
    let share = |(age, hazard): (f64, f64)| {
        sound *= 1.0 - hazard;
        (age, 1.0 - sound)
    };
    ages.into_iter().zip(hazards).map(share).collect()
}

/// The lives from the age on at which several are at risk. If records begin late, one early failure among few
/// would take the estimate near 1 before most lives have entered.
pub fn well_observed(lives: &[Life]) -> Vec<Life> {
    // At one age, ends come before entries.
    let end = |life: &Life| {
        (
            life.failed_by.unwrap_or(life.sound_at),
            -life.count,
            life.failed_by.is_some(),
        )
    };
    let entries = lives.iter().map(|life| (life.entry, life.count, false));
    let mut events: Vec<(f64, f64, bool)> = lives.iter().map(end).chain(entries).collect();
    events.sort_by(|first, second| first.0.total_cmp(&second.0));
    let all: f64 = lives.iter().map(|life| life.count).sum();
    let (mut at_risk, mut entered, mut from) = (0.0, 0.0, 0.0);
    for (age, change, is_failure) in events {
        if is_failure && at_risk < SEVERAL_AT_RISK && entered < all / 2.0 {
            from = age;
        }
        at_risk += change;
        entered += change.max(0.0);
    }
    let later = lives
        .iter()
        .filter(|life| from == 0.0 || life.sound_at > from);
    later
        .map(|life| Life {
            entry: life.entry.max(from),
            ..*life
        })
        .collect()
}

/// The class of ages that a law fits worst.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Misfit {
    pub ages: [f64; 2],
    pub observed: f64,
    pub expected: f64,
}

/// A χ² test of the deviance, 2 Σ (O ln(O / E) − O + E), over classes of age. A class expects the hazard that all lives run through in it. A failure between two
/// ages is spread by the law itself, which makes the test cautious.
pub fn misfit(lives: &[Life], law: &Law, parameters: usize) -> Option<Misfit> {
    let ages = failure_ages(lives);
    let (_, failures) = *ages.last()?;
    let count = ((failures / FAILURES_PER_CLASS) as usize).min(*CLASSES.end());
    let edge = |class: usize| {
        ages[ages.partition_point(|(_, so_far)| *so_far < failures * class as f64 / count as f64)].0
    };
    let mut edges: Vec<f64> = [0.0]
        .into_iter()
        .chain((1..count).map(edge))
        .chain([f64::INFINITY])
        .collect();
    edges.dedup();
    let mut classes: Vec<Misfit> = edges
        .windows(2)
        .map(|ends| Misfit {
            ages: [ends[0], ends[1]],
            observed: 0.0,
            expected: 0.0,
        })
        .collect();
    if !CLASSES.contains(&classes.len()) {
        return None;
    }
    let hazards: Vec<f64> = edges
        .iter()
        .map(|age| law.cumulative_hazard(*age))
        .collect();
    for life in lives {
        let [entry, sound] = [life.entry, life.sound_at].map(|age| law.cumulative_hazard(age));
        let between = life
            .failed_by
            .filter(|age| *age > life.sound_at)
            .map(|age| law.cumulative_hazard(age) - sound);
        for (class, ends) in classes.iter_mut().zip(hazards.windows(2)) {
            class.expected += life.count * (sound.min(ends[1]) - entry.max(ends[0])).max(0.0);
            let Some(between) = between else {
                let is_here = life
                    .failed_by
                    .is_some_and(|age| age > class.ages[0] && age <= class.ages[1]);
                class.observed += life.count * f64::from(is_here);
                continue;
            };
            let [from, to] = [ends[0], ends[1]].map(|hazard| (hazard - sound).clamp(0.0, between));
            let (chance, whole) = ((-from).exp() - (-to).exp(), -(-between).exp_m1());
            class.observed += life.count * chance / whole;
            class.expected += life.count * (chance - (to - from) * (-between).exp()) / whole;
        }
    }
    classes.retain(|class| class.expected > 0.0);
    let term = |class: &Misfit| {
        let ratio = (class.observed / class.expected).max(f64::MIN_POSITIVE);
        2.0 * class.expected * (ratio * ratio.ln() - ratio + 1.0)
    };
    let (sum, freedom): (f64, usize) = (
        classes.iter().map(term).sum(),
        classes.len().checked_sub(parameters)?,
    );
    let is_testable = freedom > 0 && sum > 0.0 && sum.is_finite();
    let worst = classes
        .into_iter()
        .max_by(|first, second| term(first).total_cmp(&term(second)))?;
    let is_notable = (worst.observed / worst.expected - 1.0).abs() > NOTABLE_SHARE;
    (is_testable && is_notable && gamma_ur(freedom as f64 / 2.0, sum / 2.0) < SIGNIFICANCE)
        .then_some(worst)
}
