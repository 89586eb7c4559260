//! Doubles as the decimals that people wrote.

/// Figures this close, relatively, are equal: well above rounding, well below any typed digit.
pub const TOLERANCE: f64 = 1e-11;

/// `value <= limit`, where figures that are equal as decimals count as equal.
#[inline]
pub fn within(value: f64, limit: f64) -> bool {
    value <= limit + TOLERANCE * limit.abs()
}

/// A sum of decimals without the binary noise in its last digits: 0.1 + 0.2 becomes 0.3.
pub fn decimal(sum: f64) -> f64 {
    /// The digits that a double is sure to hold.
    const DIGITS: f64 = 15.0;
    /// Larger powers of ten are not exact as doubles.
    const MOST_DECIMALS: f64 = 22.0;

    let decimals = DIGITS - 1.0 - sum.log10().floor();
    if !(0.0..=MOST_DECIMALS).contains(&decimals) {
        return sum;
    }
    let scale = 10f64.powi(decimals as i32);
    (sum * scale).round() / scale
}

/// The same of one that may be negative.
pub fn signed_decimal(sum: f64) -> f64 {
    decimal(sum.abs()).copysign(sum)
}
