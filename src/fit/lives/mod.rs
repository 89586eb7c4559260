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
pub use empirical::{Misfit, failed_shares, misfit};
pub use likelihood::Law;

use self::likelihood::Likelihood;
use crate::scenario::table::Life;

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
}

impl LifeFit {
    pub fn of(lives: &[Life]) -> Self {
        let failed = || lives.iter().filter(|life| life.failed_by.is_some());
        let mut fit = Self {
            lives: lives.iter().fold(0.0, |sum, life| sum + life.count),
            failures: failed().fold(0.0, |sum, life| sum + life.count),
            time_at_risk: lives.iter().fold(0.0, |sum, life| {
                sum + life.count * (life.sound_at - life.entry)
            }),
            constant: None,
            weibull: Err(Lack::NoFailures),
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

    /// By how much the Weibull law's log-likelihood is the higher.
    pub fn gain(&self) -> Option<f64> {
        Some((self.weibull.ok()?.log_likelihood - self.constant?.log_likelihood).max(0.0))
    }

    /// Of the likelihood-ratio test of a constant rate.
    pub fn p_value(&self) -> Option<f64> {
        self.gain()
            .map(|gain| statrs::function::erf::erfc(gain.sqrt()))
    }

    /// By AIC, under which one more parameter must gain 1.
    pub fn preferred(&self) -> LawKind {
        if self.gain().is_some_and(|gain| gain > 1.0) {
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
