//! The likeliest rates, by BFGS in their logarithms x, and the standard errors of x.
//!
//! A few steps of expectation-maximisation, q ← E\[drops\] / E\[time\], give the start. If every drop
//! had been seen, the information in x would be its count, so that is the first estimate of the
//! curvature. The covariance is the inverse of the observed information −∂²ℓ/∂x², from central
//! differences of the gradient.

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::likelihood::{Likelihood, Point};

const FIRST_STEPS: usize = 5;
const MOST_STEPS: usize = 600;
/// The search ends when it expects ℓ to rise by less. x is then within 10^-4 standard errors.
const LEAST_GAIN: f64 = 1e-9;
/// A step changes no logarithm by more, since the curvature fades towards a rate of 0 or infinity.
const LONGEST_STEP: f64 = 2.0;
/// A step is halved until ℓ rises by this share of what the gradient promises (Armijo's rule).
const SUFFICIENT_RISE: f64 = 1e-4;
const MOST_HALVINGS: usize = 30;
/// Rate × the longest interval stays within these, beyond which nothing shows in any sample.
const LEAST_STIFFNESS: f64 = 1e-18;
const MOST_STIFFNESS: f64 = 1e7;
/// Its square is well below the digits that are shown, and it is well above the gradient's noise.
const DIFFERENCE_STEP: f64 = 1e-4;
/// With less information a rate is not even known to a factor of a thousand either way.
pub const LEAST_INFORMATION: f64 = 0.08;
/// A direction with no curvature, or less through noise, is given this much.
const FLAT: f64 = 1e-6;

pub struct Maximum {
    pub point: Point,
    /// By drop. It is infinite where there is next to no information.
    pub standard_errors: Vec<f64>,
}

pub fn find(likelihood: &Likelihood) -> Maximum {
    let mut point = likelihood.at(crude_rates(likelihood));
    for _ in 0..FIRST_STEPS {
        let rate = |index: usize, _| {
            point.expected_drops[index] / point.expected_times[likelihood.drops[index].from]
        };
        point = likelihood.at(bounded(
            likelihood,
            DVector::from_fn(point.rates.len(), rate),
        ));
    }
    let point = climb(likelihood, point);
    Maximum {
        standard_errors: standard_errors(&observed_information(likelihood, &point)),
        point,
    }
}

/// As if each pair had spent its interval evenly in the states that it spans.
fn crude_rates(likelihood: &Likelihood) -> DVector<f64> {
    let sample = likelihood.sample;
    let mut exits: Vec<f64> = vec![0.0; sample.states];
    let mut times = exits.clone();
    for pair in &sample.pairs {
        let count = pair.count as f64;
        for state in pair.after..=pair.before {
            times[state] += count * pair.interval / (pair.before - pair.after + 1) as f64;
            exits[state] += count * f64::from(state > pair.after);
        }
    }
    let rates = likelihood.drops.iter().map(|drop| {
        // A longer drop starts out as the rarer.
        exits[drop.from] / times[drop.from] / ((drop.from - drop.to) as f64).powi(3)
    });
    bounded(
        likelihood,
        DVector::from_iterator(likelihood.drops.len(), rates),
    )
}

fn bounded(likelihood: &Likelihood, rates: DVector<f64>) -> DVector<f64> {
    let longest = likelihood.sample.longest_interval();
    rates.map(|rate| {
        rate.max(LEAST_STIFFNESS / longest)
            .min(MOST_STIFFNESS / longest)
    })
}

fn moved(point: &Point, by: &DVector<f64>) -> DVector<f64> {
    point.rates.component_mul(&by.map(f64::exp))
}

fn climb(likelihood: &Likelihood, mut point: Point) -> Point {
    let first_estimate = |point: &Point| {
        DMatrix::from_diagonal(&point.expected_drops.map(|count| count.max(FLAT).recip()))
    };
    let mut inverse_curvature = first_estimate(&point);
    let mut is_fresh = true;
    for _ in 0..MOST_STEPS {
        let direction = &inverse_curvature * &point.gradient;
        let is_level = direction.dot(&point.gradient) < LEAST_GAIN;
        match (!is_level)
            .then(|| line_search(likelihood, &point, direction))
            .flatten()
        {
            Some(next) => {
                let step = next
                    .rates
                    .zip_map(&point.rates, |after, before| (after / before).ln());
                update(
                    &mut inverse_curvature,
                    &step,
                    &(&point.gradient - &next.gradient),
                );
                point = next;
                is_fresh = false;
            }
            None if is_fresh => break,
            // What has been learnt of the curvature may be what holds the search back.
            None => {
                inverse_curvature = first_estimate(&point);
                is_fresh = true;
            }
        }
    }
    point
}

fn line_search(likelihood: &Likelihood, point: &Point, direction: DVector<f64>) -> Option<Point> {
    let mut step = &direction * (LONGEST_STEP / direction.amax()).min(1.0);
    for _ in 0..MOST_HALVINGS {
        let trial = likelihood.at(bounded(likelihood, moved(point, &step)));
        if trial.log_likelihood > point.log_likelihood + SUFFICIENT_RISE * step.dot(&point.gradient)
        {
            return Some(trial);
        }
        step /= 2.0;
        if step.dot(&point.gradient) < LEAST_GAIN / 4.0 {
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

fn observed_information(likelihood: &Likelihood, point: &Point) -> DMatrix<f64> {
    let size = point.rates.len();
    let column = |index: usize| {
        let gradient = |by: f64| {
            let mut rates = point.rates.clone();
            rates[index] *= by.exp();
            likelihood.at(rates).gradient
        };
        (gradient(-DIFFERENCE_STEP) - gradient(DIFFERENCE_STEP)) / (2.0 * DIFFERENCE_STEP)
    };
    let columns: Vec<DVector<f64>> = (0..size).into_par_iter().map(column).collect();
    DMatrix::from_fn(size, size, |row, column| {
        columns[column][row].midpoint(columns[row][column])
    })
}

/// The rates with next to no information of their own are held where they are.
fn standard_errors(information: &DMatrix<f64>) -> Vec<f64> {
    let mut errors: Vec<f64> = vec![f64::INFINITY; information.nrows()];
    let informed: Vec<usize> = (0..errors.len())
        .filter(|index| information[(*index, *index)] >= LEAST_INFORMATION)
        .collect();
    if informed.is_empty() {
        return errors;
    }
    let eigen = information
        .select_rows(&informed)
        .select_columns(&informed)
        .symmetric_eigen();
    for (components, index) in eigen.eigenvectors.row_iter().zip(informed) {
        let terms = components.iter().zip(&eigen.eigenvalues);
        let variance: f64 = terms
            .map(|(component, value)| component * component / value.max(FLAT))
            .sum();
        errors[index] = variance.sqrt();
    }
    errors
}
