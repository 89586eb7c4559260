//! The figures that local search follows, and how it measures the objective.

use std::ops::{Add, Mul, Sub};

use crate::model::Model;

/// Added to a subsystem's reliability, so that zero has a logarithm.
const LEAST_RELIABILITY: f64 = 1e-20;
/// The gain for making up a whole demand's worth of missing capacity. It outweighs any gain in a
/// subsystem that works, so dead subsystems are seen to first.
const PLATEAU_SLOPE: f64 = 10.0;

/// A subsystem's term of the gain, which is the logarithm of reliability.
///
/// Where a subsystem cannot meet the demand at all, each
/// step of its `capacity` towards that still counts, which leads across the plateau of zero
/// reliability.
#[inline]
pub fn gain(model: &Model, reliability: f64, capacity: impl FnOnce() -> f64) -> f64 {
    if reliability > 0.0 {
        return (reliability + LEAST_RELIABILITY).ln();
    }
    let missing_share = (1.0 - capacity() / model.demand.at_end()).max(0.0);
    LEAST_RELIABILITY.ln() - PLATEAU_SLOPE * missing_share
}

/// A plan's figures.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Totals {
    /// The sum of the subsystems' [`gain`].
    pub gain: f64,
    pub cost: f64,
    pub volume: f64,
}

/// A change in a plan's figures.
pub type Delta = Totals;

impl Add for Totals {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self {
            gain: self.gain + other.gain,
            cost: self.cost + other.cost,
            volume: self.volume + other.volume,
        }
    }
}

impl Sub for Totals {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self {
            gain: self.gain - other.gain,
            cost: self.cost - other.cost,
            volume: self.volume - other.volume,
        }
    }
}

impl Mul<f64> for Totals {
    type Output = Self;

    #[inline]
    fn mul(self, factor: f64) -> Self {
        Self {
            gain: self.gain * factor,
            cost: self.cost * factor,
            volume: self.volume * factor,
        }
    }
}
