//! Estimates from simulated missions, with their 95 % confidence intervals.

/// The normal quantile of a 95 % interval.
pub const NORMAL_QUANTILE: f64 = 1.959_963_984_540_054;
const Z: f64 = NORMAL_QUANTILE;
const PERCENTILES: [f64; 3] = [0.05, 0.5, 0.95];

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Estimate {
    pub value: f64,
    pub interval: [f64; 2],
}

impl Estimate {
    /// A proportion p of n trials, with Wilson's interval, which stays sound near 0 and 1:
    ///
    /// ```text
    /// (p + z²/2n ± z √(p (1 − p)/n + z²/4n²)) / (1 + z²/n)
    /// ```
    pub(super) fn of_proportion(successes: usize, trials: usize) -> Self {
        let n = trials as f64;
        let p = successes as f64 / n;
        let shrinkage = 1.0 + Z * Z / n;
        let centre = (p + Z * Z / (2.0 * n)) / shrinkage;
        let half_width = Z * (p * (1.0 - p) / n + Z * Z / (4.0 * n * n)).sqrt() / shrinkage;
        let low = (centre - half_width).clamp(0.0, p);
        let high = (centre + half_width).clamp(p, 1.0);
        Self {
            value: p,
            interval: [low, high],
        }
    }

    /// A mean, with the normal interval ± z s / √n.
    fn of_mean(values: &[f64]) -> Self {
        let n = values.len() as f64;
        let mean = values.iter().sum::<f64>() / n;
        let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        let variance = squares / (n - 1.0).max(1.0);
        let half_width = Z * (variance / n).sqrt();
        Self {
            value: mean,
            interval: [mean - half_width, mean + half_width],
        }
    }
}

/// How a figure varies from mission to mission.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Spread {
    pub mean: Estimate,
    /// The 5th, 50th and 95th.
    pub percentiles: [f64; 3],
    /// The probability of keeping the mission's limit.
    pub kept: Estimate,
    pub histogram: Histogram,
}

/// The share of the values in each of some equal classes between two ends.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Histogram {
    pub ends: [f64; 2],
    pub shares: [f64; Self::CLASSES],
}

impl Histogram {
    pub const CLASSES: usize = 24;
    /// This share of the values is left out at either end, so that a rare one does not set the scale.
    const TAIL: f64 = 0.002;

    fn of(values: &[f64], ends: [f64; 2]) -> Self {
        let [low, high] = ends;
        let classes_per_unit = Self::CLASSES as f64 / (high - low);
        let share = (values.len() as f64).recip();
        let mut shares = [0.0; Self::CLASSES];
        for value in values.iter().filter(|value| (low..=high).contains(*value)) {
            let class = ((value - low) * classes_per_unit) as usize;
            shares[class.min(Self::CLASSES - 1)] += share;
        }
        Self { ends, shares }
    }
}

/// By the nearest rank, of one value or more.
pub(super) fn percentiles<const N: usize>(values: &mut [f64], shares: [f64; N]) -> [f64; N] {
    shares.map(|share| {
        let rank = ((share * values.len() as f64).ceil() as usize).max(1);
        let (_, value, _) = values.select_nth_unstable_by(rank - 1, f64::total_cmp);
        *value
    })
}

impl Spread {
    /// `values` holds one or more.
    pub(super) fn of(values: impl Iterator<Item = f64>, keeps_limit: impl Fn(f64) -> bool) -> Self {
        let mut values: Vec<f64> = values.collect();
        let count = values.len();
        let kept = values.iter().filter(|value| keeps_limit(**value)).count();
        let mean = Estimate::of_mean(&values);
        let ends = percentiles(&mut values, [Histogram::TAIL, 1.0 - Histogram::TAIL]);
        Self {
            mean,
            percentiles: percentiles(&mut values, PERCENTILES),
            histogram: Histogram::of(&values, ends),
            kept: Estimate::of_proportion(kept, count),
        }
    }
}
