//! The maximum of a log-likelihood ℓ, by BFGS in the logarithms x of its parameters.

use nalgebra::{DMatrix, DVector};

const MOST_STEPS: usize = 600;
/// The search ends when it expects ℓ to rise by less. x is then within 10^-4 standard errors.
const LEAST_GAIN: f64 = 1e-9;
/// A step changes no logarithm by more, since the curvature fades towards a rate of 0 or infinity.
const LONGEST_STEP: f64 = 2.0;
/// A step is halved until ℓ rises by this share of what the gradient promises (Armijo's rule).
const SUFFICIENT_RISE: f64 = 1e-4;
const MOST_HALVINGS: usize = 30;
/// A direction with no curvature, or less through noise, is given this much.
pub const FLAT: f64 = 1e-6;

/// ℓ at some parameters.
pub struct Trial {
    pub parameters: DVector<f64>,
    pub log_likelihood: f64,
    /// In x, as is the next.
    pub gradient: DVector<f64>,
    /// A rough guess at −∂²ℓ/∂x² for each parameter.
    pub curvature: DVector<f64>,
}

/// ℓ at the nearest parameters that are allowed.
pub type Surface<'a> = &'a dyn Fn(DVector<f64>) -> Trial;

pub fn maximise(surface: Surface, start: DVector<f64>) -> Trial {
    let first_estimate =
        |trial: &Trial| DMatrix::from_diagonal(&trial.curvature.map(|own| own.max(FLAT).recip()));
    let mut best = surface(start);
    let mut inverse_curvature = first_estimate(&best);
    let mut is_fresh = true;
    for _ in 0..MOST_STEPS {
        let direction = &inverse_curvature * &best.gradient;
        let is_level = direction.dot(&best.gradient) < LEAST_GAIN;
        match (!is_level)
            .then(|| line_search(surface, &best, direction))
            .flatten()
        {
            Some(next) => {
                let step = next
                    .parameters
                    .zip_map(&best.parameters, |after, before| (after / before).ln());
                update(
                    &mut inverse_curvature,
                    &step,
                    &(&best.gradient - &next.gradient),
                );
                best = next;
                is_fresh = false;
            }
            None if is_fresh => break,
            // What has been learnt of the curvature may be what holds the search back.
            None => {
                inverse_curvature = first_estimate(&best);
                is_fresh = true;
            }
        }
    }
    best
}

fn line_search(surface: Surface, from: &Trial, direction: DVector<f64>) -> Option<Trial> {
    let mut step = &direction * (LONGEST_STEP / direction.amax()).min(1.0);
    for _ in 0..MOST_HALVINGS {
        let trial = surface(from.parameters.component_mul(&step.map(f64::exp)));
        if trial.log_likelihood > from.log_likelihood + SUFFICIENT_RISE * step.dot(&from.gradient) {
            return Some(trial);
        }
        step /= 2.0;
        if step.dot(&from.gradient) < LEAST_GAIN / 4.0 {
            break;
        }
    }
    None
}

/// H ← (I − s yᵀ / sᵀy) H (I − y sᵀ / sᵀy) + s sᵀ / sᵀy, for a step s over which the gradient fell
/// by y. It is skipped where ℓ is not concave.
fn update(inverse_curvature: &mut DMatrix<f64>, step: &DVector<f64>, fall: &DVector<f64>) {
    let curvature = step.dot(fall);
    if curvature <= 0.0 {
        return;
    }
    let expected_step = &*inverse_curvature * fall;
    let weight = (1.0 + fall.dot(&expected_step) / curvature) / curvature;
    inverse_curvature.ger(weight, step, step, 1.0);
    inverse_curvature.ger(-1.0 / curvature, step, &expected_step, 1.0);
    inverse_curvature.ger(-1.0 / curvature, &expected_step, step, 1.0);
}
