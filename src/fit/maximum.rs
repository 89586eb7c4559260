//! The likeliest rates, and the standard errors of their logarithms x.
//!
//! A few steps of expectation-maximisation, q ← E\[drops\] / E\[time\], give the start. If every drop
//! had been seen, the information in x would be its count, so that is the first estimate of the
//! curvature. The covariance is the inverse of the observed information −∂²ℓ/∂x², from central
//! differences of the gradient.

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::bfgs::{FLAT, Trial, maximise};
use super::likelihood::{Likelihood, Point};

const FIRST_STEPS: usize = 5;
/// Rate × the longest interval stays within these, beyond which nothing shows in any sample.
const LEAST_STIFFNESS: f64 = 1e-18;
const MOST_STIFFNESS: f64 = 1e7;
/// Its square is well below the digits that are shown, and it is well above the gradient's noise.
const DIFFERENCE_STEP: f64 = 1e-4;
/// With less information a rate is not even known to a factor of a thousand either way.
pub const LEAST_INFORMATION: f64 = 0.08;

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
    let surface = |rates: DVector<f64>| {
        let point = likelihood.at(bounded(likelihood, rates));
        Trial {
            parameters: point.rates,
            log_likelihood: point.log_likelihood,
            gradient: point.gradient,
            curvature: point.expected_drops,
        }
    };
    let point = likelihood.at(maximise(&surface, point.rates).parameters);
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
