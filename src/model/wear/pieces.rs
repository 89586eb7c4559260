//! Steps equations through time in polynomial pieces, each as long as its last Chebyshev term allows. That
//! also makes pieces shrink geometrically towards age 0, where a Weibull hazard is not smooth.

use nalgebra::RowDVector;

use super::collocation::{COLLOCATION, Stages};
use super::curve::{DEGREE, Piece};
use std::ops::RangeInclusive;

/// In a piece that starts where a hazard is not smooth, the terms fall off so slowly that the error
/// is up to this many times as large.
const SINGULAR_ERROR: f64 = 100.0;
/// The next piece aims this much shorter than its estimate, so that few are tried in vain.
const SAFETY: f64 = 0.85;
/// An estimate from a piece that is far too long, or smooth to rounding, is trusted only so far.
const LENGTH_FACTORS: RangeInclusive<f64> = 1e-6..=8.0;
/// A piece that is this share of the time before it is taken as it is, since rounding blurs it.
const SHORTEST_PIECE: f64 = 1e-12;

/// Equations for groups of columns, each some probabilities and then a cost.
pub trait Equations {
    /// The largest last term of a piece. The error is about a tenth of it.
    const MOST_ROUGHNESS: f64;

    /// The columns in a group.
    fn width(&self) -> usize;

    /// What errors in a cost are measured against, beside the cost so far.
    fn cost_scale(&self) -> f64;

    /// The power of its length that the roughness of a piece from this time on grows with.
    fn order(&self, time: f64, length: f64) -> f64;

    /// Each column at the points of a piece that starts with the values `first`. `None` if the equations are singular.
    fn collocate(&self, first: &[f64], time: f64, length: f64) -> Option<Vec<Stages>>;

    fn accept(&mut self, time: f64, length: f64, piece: &Piece);

    /// From time 0, where the columns have the values `first`.
    fn solve(&mut self, mut first: Vec<f64>, horizon: f64) {
        let mut time = 0.0;
        let mut length = horizon;
        loop {
            let is_last = length >= horizon - time;
            length = length.min(horizon - time);
            let Some(mut values) = self.collocate(&first, time, length) else {
                length /= 2.0;
                continue;
            };
            for group in values.chunks_mut(self.width()) {
                conserve(&mut group[..self.width() - 1]);
            }
            let mut order = self.order(time, length);
            let severity = if order < DEGREE as f64 {
                SINGULAR_ERROR
            } else {
                1.0
            };
            let roughness = severity * self.roughness(&first, &values);
            if roughness <= Self::MOST_ROUGHNESS || length <= SHORTEST_PIECE * time {
                self.accept(time, length, &piece(&first, &values));
                if is_last {
                    return;
                }
                first = values
                    .iter()
                    .map(|stages| stages[DEGREE - 1].max(0.0))
                    .collect();
                time += length;
                order = DEGREE as f64;
            }
            let factor = SAFETY * (Self::MOST_ROUGHNESS / roughness).powf(order.recip());
            length *= factor.clamp(*LENGTH_FACTORS.start(), *LENGTH_FACTORS.end());
            length = length.max(SHORTEST_PIECE * time);
        }
    }

    fn roughness(&self, first: &[f64], values: &[Stages]) -> f64 {
        let last_term = |column: usize| {
            let changes = values[column].add_scalar(-first[column]);
            let is_cost = (column + 1).is_multiple_of(self.width());
            COLLOCATION.last_term.dot(&changes).abs()
                / if is_cost {
                    self.cost_scale() + first[column]
                } else {
                    1.0
                }
        };
        (0..values.len()).map(last_term).fold(0.0, f64::max)
    }
}

/// Makes the probabilities sum to 1 again. A fast cycle magnifies rounding in just that sum.
fn conserve(probabilities: &mut [Stages]) {
    let sums: Stages = probabilities.iter().sum();
    for stages in probabilities {
        stages.component_div_assign(&sums);
    }
}

pub fn piece(first: &[f64], values: &[Stages]) -> Piece {
    let mut samples = vec![RowDVector::from_row_slice(first); Piece::SAMPLES];
    for (column, stages) in values.iter().enumerate() {
        let changes = COLLOCATION.sampling * stages.add_scalar(-first[column]);
        for (sample, change) in samples.iter_mut().zip(&changes) {
            sample[column] += change;
        }
    }
    Piece::through(&samples)
}
