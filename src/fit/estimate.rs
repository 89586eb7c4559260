//! What a sample says of one rate.

use super::likelihood::Likelihood;
use super::maximum::{LEAST_INFORMATION, Maximum};
use super::sample::Drop;
use crate::model::NORMAL_QUANTILE;

/// −ln 0.05: a rate of this over the time at risk would have shown 19 times in 20.
pub const RULE_OF_THREE: f64 = 2.995_732_273_553_991;
/// With fewer expected drops than this, the likeliest rate is zero or as good as zero.
const NO_DROPS: f64 = 0.05;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Estimate {
    pub from: usize,
    pub to: usize,
    pub verdict: Verdict,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Verdict {
    /// With its 95 % interval, rate × exp(± z × the standard error of its logarithm).
    Rate {
        rate: f64,
        interval: [f64; 2],
    },
    Undetermined(Reason),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Reason {
    /// No pair starts in the state, ends in it or passes it.
    NeverSeen,
    /// With the most that the rate of leaving can be, at 95 %.
    NeverLeft { at_most: f64 },
    /// The pairs are likeliest without this drop.
    NoSign,
    /// No pair ends in the state, so any rate that is fast enough fits.
    NeverFound,
    /// Other rates can stand in for it.
    Confounded,
}

pub fn of(drop: Drop, likelihood: &Likelihood, maximum: &Maximum) -> Estimate {
    Estimate {
        from: drop.from,
        to: drop.to,
        verdict: verdict(drop, likelihood, maximum),
    }
}

fn verdict(drop: Drop, likelihood: &Likelihood, maximum: &Maximum) -> Verdict {
    let point = &maximum.point;
    let is_found = likelihood.sample.is_found(drop.from);
    let Some(index) = likelihood.drops.iter().position(|free| *free == drop) else {
        let at_most = RULE_OF_THREE / point.expected_times[drop.from];
        return Verdict::Undetermined(if is_found {
            Reason::NeverLeft { at_most }
        } else {
            Reason::NeverSeen
        });
    };
    let error = maximum.standard_errors[index];
    if error.powi(2) * LEAST_INFORMATION <= 1.0 {
        let rate = point.rates[index];
        let factor = (NORMAL_QUANTILE * error).exp();
        let interval = [rate / factor, rate * factor];
        return Verdict::Rate { rate, interval };
    }
    Verdict::Undetermined(if point.expected_drops[index] < NO_DROPS {
        Reason::NoSign
    } else if is_found {
        Reason::Confounded
    } else {
        Reason::NeverFound
    })
}
