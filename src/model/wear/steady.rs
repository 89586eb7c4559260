//! A unit that is in each state with a fixed probability, whatever its age and its last repair.

use nalgebra::RowDVector;

use super::curve::{Curve, DEGREE, Piece};

/// One piece, in which the probabilities are constant and the cost grows evenly.
pub fn curve(
    probabilities: &[f64],
    running_cost: &[f64],
    horizon: f64,
    outcome_of: &[usize],
) -> Curve {
    let by_state = running_cost.iter().zip(probabilities);
    let cost_rate: f64 = by_state.map(|(cost, probability)| cost * probability).sum();
    // Cost is counted in steps, whose differences are exact.
    let sample = |steps: usize| {
        let values = probabilities.iter().copied().chain([steps as f64]);
        RowDVector::from_iterator(probabilities.len() + 1, values)
    };
    let samples: Vec<RowDVector<f64>> = (0..Piece::SAMPLES).map(sample).collect();
    let step = horizon / DEGREE as f64;
    let mut curve = Curve::new(outcome_of);
    curve.push(
        0.0,
        step,
        &Piece::through(&samples),
        outcome_of,
        cost_rate * step,
    );
    curve
}
