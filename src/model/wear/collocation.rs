//! The matrices of collocation at eight Radau points, for a polynomial u of degree 8 on 0..1.
//!
//! u is given by its changes from u(0) at the points c₁ … c₈. With c₀ = 0 and the barycentric
//! weights wⱼ = 1 / Πₖ (cⱼ − cₖ), over k ≠ j:
//!
//! ```text
//! u′(cᵢ) = Σⱼ D[i, j] u(cⱼ),   D[i, j] = (wⱼ / wᵢ) / (cᵢ − cⱼ),   D[i, i] = −Σ over j ≠ i of D[i, j]
//! u(x)   = Σⱼ wⱼ Πₖ (x − cₖ) u(cⱼ)
//! ```

use std::sync::LazyLock;

use nalgebra::{SMatrix, SVector};

use super::curve::{DEGREE, Piece};

/// The roots of P₈ − P₇, moved to 0..1. None is 0, where a hazard may be infinite.
pub const POINTS: [f64; DEGREE] = [
    0.022_479_386_438_712_497,
    0.114_679_053_160_904_24,
    0.265_789_822_784_589_46,
    0.452_846_373_669_444_64,
    0.647_375_282_886_830_3,
    0.819_759_308_263_107_6,
    0.943_737_439_463_077_9,
    1.0,
];

/// A value at each of the points.
pub type Stages = SVector<f64, DEGREE>;

pub struct Collocation {
    /// From the changes to the slopes at the points, and back.
    pub derivative: SMatrix<f64, DEGREE, DEGREE>,
    pub integral: SMatrix<f64, DEGREE, DEGREE>,
    /// From the changes to those at the even steps of a [`Piece`].
    pub sampling: SMatrix<f64, { Piece::SAMPLES }, DEGREE>,
    /// From the changes to the coefficient of the eighth Chebyshev polynomial.
    pub last_term: Stages,
}

pub static COLLOCATION: LazyLock<Collocation> = LazyLock::new(|| {
    let product = |x: f64, without: usize| {
        let others = POINTS
            .iter()
            .enumerate()
            .filter(|(other, _)| *other != without);
        others.fold(x, |product, (_, point)| product * (x - point))
    };
    let weights = Stages::from_fn(|point, _| product(POINTS[point], point).recip());
    let slope = |row: usize, column: usize| {
        let distances = POINTS.iter().map(|other| POINTS[row] - other);
        if row == column {
            let others = distances.filter(|distance| *distance != 0.0);
            POINTS[row].recip() + others.map(f64::recip).sum::<f64>()
        } else {
            weights[column] / weights[row] / (POINTS[row] - POINTS[column])
        }
    };
    let derivative = SMatrix::from_fn(slope);
    Collocation {
        derivative,
        integral: derivative
            .try_inverse()
            .unwrap_or_else(|| unreachable!("only a constant has no slope")),
        sampling: SMatrix::from_fn(|sample, point| {
            weights[point] * product(sample as f64 / DEGREE as f64, point)
        }),
        last_term: weights / 2f64.powi(2 * DEGREE as i32 - 1),
    }
});
