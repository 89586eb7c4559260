//! Solves the master's equations by their Cholesky factor L, a column at a time:
//!
//! ```text
//! v = Aⱼ − Σ over k < j of Lⱼₖ Lₖ        Lⱼ = v / √vⱼ
//! ```
//!
//! nalgebra's factor does the same operations one number at a time, which takes over a third of a large proof.

use nalgebra::{DMatrix, DVector};

use crate::model::vectorised;

/// The earlier columns that are taken off in one pass over a column.
const COLUMNS_PER_PASS: usize = 4;

/// Reads the lower triangle alone. `None` unless the matrix is positive definite.
pub fn solve(mut matrix: DMatrix<f64>, right: &DVector<f64>) -> Option<DVector<f64>> {
    let size = matrix.nrows();
    vectorised(
        #[inline(always)]
        || factorise(matrix.as_mut_slice(), size),
    )?;
    matrix.tr_solve_lower_triangular(&matrix.solve_lower_triangular(right)?)
}

#[inline(always)]
fn factorise(by_column: &mut [f64], size: usize) -> Option<()> {
    for diagonal in 0..size {
        let (earlier, rest) = by_column.split_at_mut(diagonal * size);
        let column = &mut rest[diagonal..size];
        let mut passes = earlier.chunks_exact(COLUMNS_PER_PASS * size);
        for pass in &mut passes {
            take_off::<COLUMNS_PER_PASS>(column, pass, size);
        }
        for single in passes.remainder().chunks_exact(size) {
            take_off::<1>(column, single, size);
        }
        let root = Some(column[0]).filter(|pivot| *pivot > 0.0)?.sqrt();
        column[1..].iter_mut().for_each(|entry| *entry /= root);
        column[0] = root;
    }
    Some(())
}

/// `column` runs from its diagonal down, and `earlier` holds `COUNT` whole columns.
#[inline(always)]
fn take_off<const COUNT: usize>(column: &mut [f64], earlier: &[f64], size: usize) {
    let length = column.len();
    let mut tails: [&[f64]; COUNT] = [&[]; COUNT];
    let mut factors: [f64; COUNT] = [0.0; COUNT];
    for index in 0..COUNT {
        tails[index] = &earlier[(index + 1) * size - length..][..length];
        factors[index] = tails[index][0];
    }
    for row in 0..length {
        let mut entry = column[row];
        for index in 0..COUNT {
            entry -= factors[index] * tails[index][row];
        }
        column[row] = entry;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_nalgebra_to_the_last_digit() {
        for size in 0..14 {
            let root = DMatrix::from_fn(size, size, |row, column| {
                ((7 * row + column * column) as f64).sin()
            });
            let matrix = &root * root.transpose() + DMatrix::identity(size, size);
            let right = DVector::from_fn(size, |row, _| row as f64 - 2.5);
            let expected = matrix.clone().cholesky().unwrap().solve(&right);
            assert_eq!(solve(matrix.lower_triangle(), &right), Some(expected));
            assert_eq!(solve(-matrix, &right).is_none(), size > 0);
        }
    }
}
