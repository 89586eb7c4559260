//! Observed against expected transitions.
//!
//! A pair from state a ends in b with probability p = exp(Q Δt)\[a, b\], so the count of such pairs
//! has the mean Σ p and the variance Σ p (1 − p). With few states the fit can match the totals
//! whatever the truth, so short and long intervals are also counted apart: rates that depend on age
//! or on the unit show there.

use std::ops::Add;

use nalgebra::DVector;

use super::likelihood::Likelihood;
use crate::model::within;

/// A count is off if it is this many standard deviations from its mean. With some dozens of counts,
/// a sound fit has one that is off in about one history of fifty.
const DEVIATIONS: f64 = 3.3;
/// A rare transition that was seen once or twice is chance.
const LEAST_DIFFERENCE: f64 = 4.0;

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Count {
    pub observed: usize,
    pub expected: f64,
    variance: f64,
}

impl Count {
    pub fn is_off(self) -> bool {
        let difference = (self.observed as f64 - self.expected).abs();
        difference > LEAST_DIFFERENCE.max(DEVIATIONS * self.variance.sqrt())
    }
}

impl Add for Count {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            observed: self.observed + other.observed,
            expected: self.expected + other.expected,
            variance: self.variance + other.variance,
        }
    }
}

/// The pairs from one state to another.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Tally {
    pub from: usize,
    pub to: usize,
    /// With intervals up to the median, and beyond it.
    pub short: Count,
    pub long: Count,
}

impl Tally {
    pub fn all(self) -> Count {
        self.short + self.long
    }

    pub fn is_off(self) -> bool {
        [self.all(), self.short, self.long]
            .into_iter()
            .any(Count::is_off)
    }
}

/// From the highest state down, for each state but 0 that any pair starts in.
pub fn tallies(likelihood: &Likelihood, rates: &DVector<f64>) -> Vec<Tally> {
    let sample = likelihood.sample;
    let powers = likelihood.powers(rates);
    let median = sample.median_interval();
    let mut by_origin: Vec<Vec<Tally>> = vec![Vec::new(); sample.states];
    for pair in sample.pairs.iter().filter(|pair| pair.before > 0) {
        let tallies = &mut by_origin[pair.before];
        tallies.extend((tallies.len()..=pair.before).map(|to| Tally {
            from: pair.before,
            to,
            short: Count::default(),
            long: Count::default(),
        }));
        for (tally, probability) in tallies.iter_mut().zip(likelihood.row(&powers, pair)) {
            let expected = pair.count as f64 * probability;
            let count = if within(pair.interval, median) {
                &mut tally.short
            } else {
                &mut tally.long
            };
            count.observed += pair.count * usize::from(tally.to == pair.after);
            count.expected += expected;
            count.variance += expected * (1.0 - probability).max(0.0);
        }
    }
    by_origin.into_iter().flatten().rev().collect()
}
