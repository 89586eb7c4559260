//! A Weibull life or a constant rate from a table of lives, by maximum likelihood.
//!
//! Each life is taken to start as new, and a unit that is replaced while sound to be no nearer to failing than
//! another of its age.

mod adoption;
mod empirical;
mod likelihood;

#[cfg(test)]
mod tests;

pub use adoption::adopt_lives;
pub use empirical::{Misfit, failed_shares, misfit, well_observed};
pub use likelihood::Law;

use self::likelihood::Likelihood;
use crate::scenario::table::Life;

/// With fewer failures, a shape is neither tested nor preferred.
const LEAST_FAILURES: f64 = 5.0;
/// The mean of the signed root at a constant rate, times √failures: where the oldest life is still sound, and
/// where it has failed. They are from simulated lives, whole, censored and truncated.
const BIASES: [f64; 2] = [0.4, 1.25];
/// Its variance is about 1 + this / failures.
const EXCESS_VARIANCE: f64 = 0.5;

#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum LawKind {
    Weibull,
    Constant,
}

/// Why the lives give no Weibull law.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Lack {
    NoFailures,
    OneFailure,
    OneAge,
    NoPeak,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct LifeFit {
    pub lives: f64,
    pub failures: f64,
    /// For which the lives are known to have been sound.
    pub time_at_risk: f64,
    /// `None` with no failures, or with no life seen sound.
    pub constant: Option<Law>,
    pub weibull: Result<Law, Lack>,
    /// Whether no life is known to have outlasted the last failure.
    ends_in_failure: bool,
}

impl LifeFit {
    pub fn of(lives: &[Life]) -> Self {
        let failed = || lives.iter().filter(|life| life.failed_by.is_some());
        let last_failure = lives
            .iter()
            .filter_map(|life| life.failed_by)
            .fold(0.0, f64::max);
        let mut fit = Self {
            lives: lives.iter().fold(0.0, |sum, life| sum + life.count),
            failures: failed().fold(0.0, |sum, life| sum + life.count),
            time_at_risk: lives.iter().fold(0.0, |sum, life| {
                sum + life.count * (life.sound_at - life.entry)
            }),
            constant: None,
            weibull: Err(Lack::NoFailures),
            ends_in_failure: lives.iter().all(|life| life.sound_at <= last_failure),
        };
        let Some(first) = failed().next() else {
            return fit;
        };
        let likelihood = Likelihood::new(lives);
        fit.constant = likelihood.constant();
        fit.weibull = if fit.failures == 1.0 {
            Err(Lack::OneFailure)
        } else if failed()
            .all(|life| (life.sound_at, life.failed_by) == (first.sound_at, first.failed_by))
        {
            Err(Lack::OneAge)
        } else {
            fit.constant
                .and_then(|constant| likelihood.weibull(&constant))
                .ok_or(Lack::NoPeak)
        };
        fit
    }

    /// The evidence of wear, which is about standard normal at a constant rate. `None` with too few failures.
    ///
    /// It is the signed root r = ±√(2 (ℓ of Weibull − ℓ of constant)), as (r − bias / √d) / √(1 + excess / d)
    /// for d failures. A few lives fit too high a shape, most of all where the records end at a failure.
    pub fn wear(&self) -> Option<f64> {
        let weibull = self
            .weibull
            .ok()
            .filter(|_| self.failures >= LEAST_FAILURES)?;
        let gain = (weibull.log_likelihood - self.constant?.log_likelihood).max(0.0);
        let root = (2.0 * gain).sqrt().copysign(weibull.shape - 1.0);
        let bias = BIASES[usize::from(self.ends_in_failure)] / self.failures.sqrt();
        Some((root - bias) / (1.0 + EXCESS_VARIANCE / self.failures).sqrt())
    }

    /// Of the likelihood-ratio test of a constant rate.
    pub fn p_value(&self) -> Option<f64> {
        self.wear()
            .map(|wear| statrs::function::erf::erfc(wear.abs() / std::f64::consts::SQRT_2))
    }

    /// By AIC, under which one more parameter must gain 1 in ℓ, and so 2 in the square of the root.
    pub fn preferred(&self) -> LawKind {
        if self.wear().is_some_and(|wear| wear * wear > 2.0) {
            LawKind::Weibull
        } else {
            LawKind::Constant
        }
    }

    pub fn law(&self, kind: LawKind) -> Option<Law> {
        match kind {
            LawKind::Weibull => self.weibull.ok(),
            LawKind::Constant => self.constant,
        }
    }

    /// With no failures, the most that a constant rate can be at 95 %.
    pub fn most_rate(&self) -> Option<f64> {
        (self.failures == 0.0 && self.time_at_risk > 0.0)
            .then(|| super::estimate::RULE_OF_THREE / self.time_at_risk)
    }
}
