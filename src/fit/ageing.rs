//! Whether the time that units keep their best state fits a Weibull life better than a constant rate.
//!
//! A life begins at a unit's first inspection in the best state, or at its first after a repair. With
//! H(t) = (t / scale)^shape, one that was last sound at age a and found worse at age b adds
//!
//! ```text
//! −H(a) + ln(1 − exp(H(a) − H(b)))
//! ```
//!
//! to ℓ, and one that still lasts adds −H(a). A constant rate is the shape 1. It has no memory, so
//! the likelihood-ratio test holds even if the units were not new when their lives begin.

use nalgebra::DVector;

use super::bfgs::{Trial, maximise};
use crate::scenario::table::UnitType;

/// Half of χ² with one degree of freedom at 1 %: a sound fit is called poor once in a hundred.
const SIGNIFICANT_GAIN: f64 = 6.635 / 2.0;
/// With fewer, the ratio does not follow χ².
const LEAST_DROPS: usize = 5;
/// Lives that all end between the same two inspections fit an infinite shape.
const SHAPES: [f64; 2] = [0.05, 50.0];

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Ageing {
    pub shape: f64,
    pub scale: f64,
    pub log_likelihood: f64,
    pub constant_log_likelihood: f64,
}

struct Life {
    sound_at: f64,
    ended_by: Option<f64>,
}

fn lives(unit_type: &UnitType, best: usize) -> Vec<Life> {
    let mut lives: Vec<Life> = Vec::new();
    for inspections in unit_type.units.iter().map(|unit| &unit.inspections) {
        let mut runs = inspections
            .chunk_by(|first, second| first.state == second.state)
            .peekable();
        while let Some(run) = runs.next() {
            let born = run[0].time;
            if run[0].state == best {
                lives.push(Life {
                    sound_at: run[run.len() - 1].time - born,
                    ended_by: runs.peek().map(|next| next[0].time - born),
                });
            }
        }
    }
    lives
}

/// ℓ, and its derivatives in the logarithms of the scale and of the shape.
fn log_likelihood(lives: &[Life], scale: f64, shape: f64) -> [f64; 3] {
    let hazard = |age: f64| match (age / scale).powf(shape) {
        0.0 => [0.0; 3],
        hazard => [hazard, -shape * hazard, hazard * hazard.ln()],
    };
    let mut sum: [f64; 3] = [0.0; 3];
    for life in lives {
        let before = hazard(life.sound_at);
        sum = [0, 1, 2].map(|term| sum[term] - before[term]);
        if let Some(after) = life.ended_by.map(hazard) {
            let between = after[0] - before[0];
            sum[0] += (-(-between).exp_m1()).ln();
            for term in [1, 2] {
                sum[term] += (after[term] - before[term]) / between.exp_m1();
            }
        }
    }
    sum
}

/// `None` if the constant rate stands.
pub fn test(unit_type: &UnitType, best: usize) -> Option<Ageing> {
    let lives = lives(unit_type, best);
    let drops = lives.iter().filter(|life| life.ended_by.is_some()).count();
    if drops < LEAST_DROPS {
        return None;
    }
    // The parameters are the scale, and the shape unless it is 1.
    let surface = |mut parameters: DVector<f64>| {
        let count = parameters.len();
        let shape = parameters.get_mut(1).map_or(1.0, |shape| {
            *shape = shape.clamp(SHAPES[0], SHAPES[1]);
            *shape
        });
        let [value, gradient @ ..] = log_likelihood(&lives, parameters[0], shape);
        let curvature = [shape * shape, 1.0].map(|each| each * drops as f64);
        Trial {
            parameters,
            log_likelihood: value,
            gradient: DVector::from_column_slice(&gradient[..count]),
            curvature: DVector::from_column_slice(&curvature[..count]),
        }
    };
    let served = |life: &Life| {
        life.ended_by
            .map_or(life.sound_at, |end| end.midpoint(life.sound_at))
    };
    let mean_life = lives.iter().map(served).sum::<f64>() / drops as f64;
    let constant = maximise(&surface, DVector::from_element(1, mean_life));
    let weibull = maximise(&surface, constant.parameters.push(1.0));
    (weibull.log_likelihood - constant.log_likelihood > SIGNIFICANT_GAIN).then(|| Ageing {
        shape: weibull.parameters[1],
        scale: weibull.parameters[0],
        log_likelihood: weibull.log_likelihood,
        constant_log_likelihood: constant.log_likelihood,
    })
}
