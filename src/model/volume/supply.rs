//! Availability and shortfall over one panel of time, from the plant's survival function at the
//! panel's seven Kronrod points.
//!
//! With S\[k\] = P(G ≥ g\[k\]) on the plant's levels g\[1\] < g\[2\] < …, and g\[j\] the lowest
//! that meets a demand w:
//!
//! ```text
//! P(G ≥ w)          = S[j]
//! E[max(0, w − G)]  = Σ over k < j of (g[k] − g[k−1]) (1 − S[k])  +  (w − g[j−1]) (1 − S[j])
//! ```
//!
//! The demand may change within the panel, but the plant does not jump there. So each S\[k\] is
//! replaced by the polynomial through its seven values, which is integrated over each stretch of
//! demand. A profile then costs a few operations for each piece, and no pass through the plant.
//! Over a whole panel this is the Kronrod rule. A polynomial through five of the points gives the
//! error.

use std::sync::LazyLock;

use super::rules::{GAUSS_WEIGHTS, KRONROD_WEIGHTS, POINTS};
use crate::model::demand::Demand;
use crate::model::tolerance::meets_demand;
use crate::model::vectors::{LANES, Lanes, ONES, ZEROS, add_product, weighted_sum};

/// The Gauss rule is exact to degree 5 and the Kronrod rule to degree 11, so their difference
/// overstates the error by far more than that of two interpolations does.
const GAUSS_ERROR_SHARE: f64 = 0.1;

/// By power of x, from the first: the integral from 0 to x of each point's Lagrange polynomial.
type Antiderivatives = [Lanes; LANES];

static FINE: LazyLock<Antiderivatives> = LazyLock::new(|| antiderivatives(&[0, 1, 2, 3, 4, 5, 6]));
static COARSE: LazyLock<Antiderivatives> = LazyLock::new(|| antiderivatives(&[0, 1, 3, 5, 6]));

/// In a variable that runs from −½ to ½, which keeps the coefficients small.
fn antiderivatives(lanes: &[usize]) -> Antiderivatives {
    let mut by_power: Antiderivatives = [ZEROS; LANES];
    for &lane in lanes {
        let mut basis: Lanes = ZEROS;
        basis[0] = 1.0;
        for &other in lanes.iter().filter(|other| **other != lane) {
            let root = POINTS[other] - 0.5;
            let times_x = |power: usize| if power == 0 { 0.0 } else { basis[power - 1] };
            basis = std::array::from_fn(|power| {
                (times_x(power) - root * basis[power]) / (POINTS[lane] - POINTS[other])
            });
        }
        for (power, coefficient) in basis.iter().enumerate() {
            by_power[power][lane] = coefficient / (power + 1) as f64;
        }
    }
    by_power
}

/// The weight of each point in the integral between two shares of the panel.
fn weights(antiderivatives: &Antiderivatives, from: f64, to: f64) -> Lanes {
    let at = |share: f64| {
        let mut sum: Lanes = ZEROS;
        for coefficients in antiderivatives.iter().rev() {
            sum = std::array::from_fn(|lane| (sum[lane] + coefficients[lane]) * (share - 0.5));
        }
        sum
    };
    let start = at(from);
    let end = at(to);
    std::array::from_fn(|lane| end[lane] - start[lane])
}

/// An integral over a panel, with an estimate of its error.
#[derive(Clone, Copy, Default)]
pub struct Measured {
    pub value: f64,
    pub error: f64,
}

#[derive(Default)]
pub struct Supply {
    /// The time for which the demand is not met. Small risks keep their digits this way.
    pub unmet: Measured,
    pub shortfall: Measured,
}

/// Working memory, which stops growing after the first use.
#[derive(Default)]
pub struct SupplyMeter {
    /// By j, the sum over k < j in the formula, as far as it has been needed.
    deficits: Vec<Lanes>,
}

impl SupplyMeter {
    pub fn measure(
        &mut self,
        demand: &Demand,
        levels: &[f64],
        survival: &[Lanes],
        from: f64,
        to: f64,
    ) -> Supply {
        self.deficits.clear();
        self.deficits.push(ZEROS);
        let width = to - from;
        let mut supply = Supply::default();
        for stretch in demand.between(from, to) {
            let mut fine = KRONROD_WEIGHTS;
            let mut coarse = GAUSS_WEIGHTS;
            let mut error_share = GAUSS_ERROR_SHARE;
            if stretch.from > from || stretch.to < to {
                let start = (stretch.from - from) / width;
                let end = (stretch.to - from) / width;
                fine = weights(&FINE, start, end);
                coarse = weights(&COARSE, start, end);
                error_share = 1.0;
            }
            let mut unmet: Lanes = ZEROS;
            let mut shortfall: Lanes = ZEROS;
            for load in demand.loads(stretch.level).filter(|load| load.demand > 0.0) {
                let reaching = levels.partition_point(|level| !meets_demand(*level, load.demand));
                let risk = survival.get(reaching).map_or(ONES, complement);
                let mut deficit = self.deficit(levels, survival, reaching);
                add_product(
                    &mut deficit,
                    &risk,
                    &[load.demand - level_below(levels, reaching); LANES],
                );
                add_product(&mut unmet, &risk, &[load.probability; LANES]);
                add_product(&mut shortfall, &deficit, &[load.probability; LANES]);
            }
            for (total, values) in [
                (&mut supply.unmet, unmet),
                (&mut supply.shortfall, shortfall),
            ] {
                let integral = width * weighted_sum(&values, &fine);
                total.value += integral;
                total.error +=
                    error_share * (integral - width * weighted_sum(&values, &coarse)).abs();
            }
        }
        supply
    }

    fn deficit(&mut self, levels: &[f64], survival: &[Lanes], reaching: usize) -> Lanes {
        for level in self.deficits.len() - 1..reaching {
            let mut sum = self.deficits[level];
            let width = levels[level] - level_below(levels, level);
            add_product(&mut sum, &complement(&survival[level]), &[width; LANES]);
            self.deficits.push(sum);
        }
        self.deficits[reaching]
    }
}

fn level_below(levels: &[f64], level: usize) -> f64 {
    level.checked_sub(1).map_or(0.0, |below| levels[below])
}

/// A sum of probabilities misses 1 by rounding. That must not count as a risk, or plans that are
/// all sure to meet the demand would not tie.
fn complement(probabilities: &Lanes) -> Lanes {
    const ROUNDING: f64 = 1e-13;
    probabilities.map(|probability| {
        if probability < 1.0 - ROUNDING {
            1.0 - probability
        } else {
            0.0
        }
    })
}
