//! Maximises a Lagrangian dual by the ellipsoid method.
//!
//! The dual is concave. A subgradient at the centre of an ellipsoid rules out half of it, and the smallest
//! ellipsoid around the other half is the next. In n dimensions, with the ellipsoid as the image A of the
//! unit ball and d the unit vector along Aᵀ times the subgradient:
//!
//! ```text
//! centre ← centre + A d / (n + 1)
//! A      ← n / √(n² − 1) × (A − (1 − √((n − 1) / (n + 1))) A d dᵀ)
//! ```
//!
//! Any multipliers give a valid bound, so nothing rests on its converging.

use nalgebra::{DMatrix, DVector};

use crate::support::halt::{Halt, Halted, poll};

/// A digit takes about this many steps, times the square of the dimensions.
const STEPS_PER_DIGIT: f64 = 4.5;

/// The multipliers, none negative, within some radii that make `dual` greatest. That gives its value and
/// adds its subgradient to a vector. There are at least two.
pub fn maximise(
    radii: &[f64],
    digits: f64,
    dual: &dyn Fn(&[f64], &mut [f64]) -> f64,
    halt: Halt,
) -> Result<Vec<f64>, Halted> {
    let count = radii.len() as f64;
    // The square of this matrix would lose half the digits.
    let mut axes = DMatrix::from_diagonal(&DVector::from_column_slice(radii));
    let mut centre: DVector<f64> = DVector::zeros(radii.len());
    let (mut best, mut best_value) = (centre.clone(), f64::NEG_INFINITY);
    for _ in 0..(STEPS_PER_DIGIT * digits * count * count) as usize {
        poll(halt)?;
        // The direction in which the optimum lies.
        let mut ascent = centre.map(|multiplier| f64::from(multiplier < 0.0));
        if ascent.iter().all(|rise| *rise == 0.0) {
            let value = dual(centre.as_slice(), ascent.as_mut_slice());
            if value > best_value {
                (best, best_value) = (centre.clone(), value);
            }
        }
        let Some(direction) = axes.tr_mul(&ascent).try_normalize(0.0) else {
            break;
        };
        let step = &axes * &direction;
        centre += &step / (count + 1.0);
        let growth = count / (count * count - 1.0).sqrt();
        let flattening = 1.0 - ((count - 1.0) / (count + 1.0)).sqrt();
        axes.ger(-growth * flattening, &step, &direction, growth);
    }
    Ok(best.as_slice().to_vec())
}
