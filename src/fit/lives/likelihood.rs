//! The likeliest Weibull life and constant rate, with their intervals.
//!
//! With H(t) = (t / scale)^shape, a life whose records begin at age e and which was last sound at age a adds
//! H(e) − H(a) to ℓ. A failure adds
//!
//! ```text
//! ln(shape H(a) / a)            at that very age, or
//! ln(1 − exp(H(a) − H(b)))      between that and age b.
//! ```
//!
//! A constant rate is the shape 1. The covariance of the logarithms is the inverse of the observed information,
//! from central differences of the gradient.

use nalgebra::{DMatrix, DVector};

use crate::fit::bfgs::{Trial, maximise};
use crate::model::NORMAL_QUANTILE;
use crate::scenario::table::Life;

/// Lives that all end between the same two ages fit an infinite shape.
const SHAPES: [f64; 2] = [0.02, 200.0];
/// Its square is well below the digits that are shown, and it is well above the gradient's noise.
const DIFFERENCE_STEP: f64 = 1e-5;
/// With a larger standard error of its logarithm, a shape is not known to a factor of a thousand.
const MOST_ERROR: f64 = 3.5;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Law {
    pub shape: f64,
    pub scale: f64,
    /// At 95 %.
    pub shape_interval: [f64; 2],
    pub scale_interval: [f64; 2],
    pub log_likelihood: f64,
}

impl Law {
    pub fn cumulative_hazard(&self, age: f64) -> f64 {
        (age / self.scale).powf(self.shape)
    }

    pub fn mean(&self) -> f64 {
        self.scale * statrs::function::gamma::gamma(1.0 + self.shape.recip())
    }

    /// The age by which a tenth have failed.
    pub fn b10(&self) -> f64 {
        self.scale * (-0.9f64.ln()).powf(self.shape.recip())
    }
}

/// The lives with the logarithms of their ages.
pub struct Likelihood {
    lives: Vec<Life>,
    failures: f64,
    /// The time at risk over the failures.
    crude_life: f64,
}

impl Likelihood {
    /// At least one has failed.
    pub fn new(lives: &[Life]) -> Self {
        let failed = lives.iter().filter(|life| life.failed_by.is_some());
        let failures: f64 = failed.map(|life| life.count).sum();
        let served = |life: &Life| {
            life.count
                * (life
                    .failed_by
                    .unwrap_or(life.sound_at)
                    .midpoint(life.sound_at)
                    - life.entry)
        };
        let logarithms = |life: &Life| Life {
            entry: life.entry.ln(),
            sound_at: life.sound_at.ln(),
            failed_by: life.failed_by.map(f64::ln),
            count: life.count,
        };
        Self {
            crude_life: lives.iter().map(served).sum::<f64>() / failures,
            lives: lives.iter().map(logarithms).collect(),
            failures,
        }
    }

    /// ℓ, and its derivatives in the logarithms of the scale and of the shape.
    fn at(&self, scale: f64, shape: f64) -> [f64; 3] {
        let (log_scale, log_shape) = (scale.ln(), shape.ln());
        let hazard = |log_age: f64| {
            if log_age == f64::NEG_INFINITY {
                return [0.0; 3];
            }
            let logarithm = shape * (log_age - log_scale);
            let hazard = logarithm.exp();
            [hazard, -shape * hazard, hazard * logarithm]
        };
        let mut sum: [f64; 3] = [0.0; 3];
        for life in &self.lives {
            let (entry, sound) = (hazard(life.entry), hazard(life.sound_at));
            let of_failure = match life.failed_by {
                None => [0.0; 3],
                Some(age) if age == life.sound_at => {
                    let logarithm = shape * (age - log_scale);
                    [log_shape + logarithm - age, -shape, 1.0 + logarithm]
                }
                Some(age) => {
                    let after = hazard(age);
                    let between = after[0] - sound[0];
                    let slope = |term: usize| (after[term] - sound[term]) / between.exp_m1();
                    [(-(-between).exp_m1()).ln(), slope(1), slope(2)]
                }
            };
            sum = [0, 1, 2].map(|term| {
                sum[term] + life.count * (entry[term] - sound[term] + of_failure[term])
            });
        }
        sum
    }

    /// The parameters are the scale, and the shape unless it is 1.
    fn trial(&self, mut parameters: DVector<f64>) -> Trial {
        let count = parameters.len();
        let shape = parameters.get_mut(1).map_or(1.0, |shape| {
            *shape = shape.clamp(SHAPES[0], SHAPES[1]);
            *shape
        });
        let [value, gradient @ ..] = self.at(parameters[0], shape);
        let curvature = [shape * shape, 1.0].map(|each| each * self.failures);
        Trial {
            parameters,
            log_likelihood: value,
            gradient: DVector::from_column_slice(&gradient[..count]),
            curvature: DVector::from_column_slice(&curvature[..count]),
        }
    }

    /// `None` where ℓ has no peak.
    fn peak(&self, start: DVector<f64>) -> Option<Law> {
        let near = maximise(&|parameters| self.trial(parameters), start);
        let count = near.parameters.len();
        let column = |index: usize| {
            let gradient = |by: f64| {
                let mut parameters = near.parameters.clone();
                parameters[index] *= by.exp();
                self.trial(parameters).gradient
            };
            (gradient(-DIFFERENCE_STEP) - gradient(DIFFERENCE_STEP)) / (2.0 * DIFFERENCE_STEP)
        };
        let information = DMatrix::from_columns(&Vec::from_iter((0..count).map(column)));
        let covariance = information.cholesky()?.inverse();
        // One step of Newton's method gives the last digits.
        let step = &covariance * &near.gradient;
        let last = self.trial(near.parameters.component_mul(&step.map(f64::exp)));
        let best = if step.amax() < 0.01 { last } else { near };
        let error = |index: usize| {
            covariance
                .get((index, index))
                .map_or(0.0, |variance| variance.sqrt())
        };
        let (scale, shape) = (
            best.parameters[0],
            best.parameters.get(1).copied().unwrap_or(1.0),
        );
        let interval = |value: f64, index: usize| {
            [-1.0, 1.0].map(|side| value * (side * NORMAL_QUANTILE * error(index)).exp())
        };
        let is_inner = shape > SHAPES[0] && shape < SHAPES[1] && best.log_likelihood.is_finite();
        (is_inner && error(count - 1) < MOST_ERROR && interval(scale, 0)[1].is_finite()).then(
            || Law {
                shape,
                scale,
                shape_interval: interval(shape, 1),
                scale_interval: interval(scale, 0),
                log_likelihood: best.log_likelihood,
            },
        )
    }

    pub fn constant(&self) -> Option<Law> {
        self.peak(DVector::from_element(
            1,
            Some(self.crude_life).filter(|life| *life > 0.0)?,
        ))
    }

    pub fn weibull(&self, constant: &Law) -> Option<Law> {
        self.peak(DVector::from_vec(vec![constant.scale, 1.0]))
    }
}
