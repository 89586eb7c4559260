//! The restricted master problem, stabilised by a proximal term.
//!
//! Each block b takes a mixture x of its columns j, which have a loss cⱼ and a usage aⱼ of the rows.
//! The multipliers λ of the rows are sought near a centre λ₀:
//!
//! ```text
//! maximise  Σ over blocks of min over columns (cⱼ + λ·aⱼ)  −  λ·supply  −  ρ (λ − λ₀)ᵀ M (λ − λ₀) / 2,
//! with λ ≥ 0 on the rows that are limits,
//! where dᵀ M d = |d|² + κ Σ over periods t of (dₜ − dₜ₋₁)².
//! ```
//!
//! This is solved by a primal-dual interior-point method. With u the blocks' minima and
//! sⱼ = cⱼ + λ·aⱼ − u the reduced costs, it follows xⱼ sⱼ = μ towards μ = 0. Eliminating x and u
//! leaves one equation for each row, however many blocks there are:
//!
//! ```text
//! (ρ M + Σⱼ Dⱼ (aⱼ − ā)(aⱼ − ā)ᵀ) Δλ = Σⱼ (μ / sⱼ) (aⱼ − ā) + Σ over blocks of ā − supply − ρ M (λ − λ₀),
//! ```
//!
//! where Dⱼ = xⱼ / sⱼ, and ā is the mean of a block's aⱼ with those weights. No bound rests on
//! the result being accurate, since any multipliers give a valid one.

use nalgebra::{DMatrix, DVector};

use super::cholesky;
use super::decomposition::{Column, Rows, Usage, price, take_usage};
use crate::search::exact::meter::Meter;
use crate::support::halt::Halted;

/// Every step aims at this share of the mean product xⱼ sⱼ, or at the larger after a short step.
const BOLD_CENTRING: f64 = 0.05;
const CAUTIOUS_CENTRING: f64 = 0.4;
const SHORT_STEP: f64 = 0.5;
/// A step stops this far along the way to the boundary.
const STEP_SHARE: f64 = 0.95;
/// About ten are needed.
const MOST_STEPS: usize = 40;
/// The shares start out missing the rows' supplies, and must come this near to meeting them.
const MOST_INFEASIBILITY: f64 = 1e-3;
/// In rough nanoseconds. A Cholesky factor takes a sixth of the rows cubed in multiplications.
const WORK_PER_COLUMN: usize = 40;
const CUBED_ROWS_PER_WORK: usize = 12;

pub struct Master<'a> {
    pub rows: &'a Rows,
    pub centre: &'a [f64],
    /// The ρ of the formula.
    pub stiffness: f64,
    /// The share of the periods over which their multipliers move alike. κ is their number squared.
    pub smoothing: f64,
    /// About how far the centre's value is from the optimum, and how near to it is near enough.
    pub distance: f64,
    pub tolerance: f64,
}

/// A column's share x and its reduced cost s, or a limit's unused supply and its multiplier, with
/// their changes in a step.
#[derive(Clone, Copy, Default)]
struct Pair {
    x: f64,
    s: f64,
    dx: f64,
    ds: f64,
}

impl Pair {
    fn weight(&self) -> f64 {
        self.x / self.s
    }
}

/// The point that the method has reached.
struct Iterate {
    multipliers: Vec<f64>,
    /// By block.
    columns: Vec<Vec<Pair>>,
    /// The rows that are limits, and their pairs.
    limits: Vec<usize>,
    slacks: Vec<Pair>,
}

impl Master<'_> {
    /// Returns the multipliers, and sets the columns' shares. No block is empty.
    pub fn solve(&self, blocks: &mut [Vec<Column>], meter: &mut Meter) -> Result<Vec<f64>, Halted> {
        let mut iterate = self.start(blocks);
        let count = iterate.pairs().count() as f64;
        let mut centring = CAUTIOUS_CENTRING;
        let mut infeasibility: f64 = 1.0;
        for _ in 0..MOST_STEPS {
            let gap: f64 = iterate.pairs().map(|pair| pair.x * pair.s).sum();
            if gap < self.tolerance && infeasibility < MOST_INFEASIBILITY {
                break;
            }
            let target = centring * gap / count;
            let Some(change) = self.direction(blocks, &iterate, target, meter)? else {
                break;
            };
            let step = iterate.advance(blocks, change.as_slice(), target);
            infeasibility *= 1.0 - step;
            centring = if step < SHORT_STEP {
                CAUTIOUS_CENTRING
            } else {
                BOLD_CENTRING
            };
        }
        for (column, pair) in blocks.iter_mut().flatten().zip(iterate.pairs()) {
            column.share = pair.x;
        }
        let mut multipliers = iterate.multipliers;
        for row in iterate.limits {
            multipliers[row] = multipliers[row].max(0.0);
        }
        Ok(if self.rows.admits(&multipliers) {
            multipliers
        } else {
            self.centre.to_vec()
        })
    }

    /// A point near the centre, at which all products xⱼ sⱼ are about alike.
    fn start(&self, blocks: &[Vec<Column>]) -> Iterate {
        let count = self.centre.len();
        let product = self.distance / (blocks.len() + count) as f64;
        let limits: Vec<usize> = (0..count)
            .filter(|row| self.rows.are_limits[*row])
            .collect();
        let mut multipliers = self.centre.to_vec();
        let mut slacks: Vec<Pair> = Vec::new();
        for &row in &limits {
            let s = multipliers[row].max((product / self.stiffness).sqrt());
            multipliers[row] = s;
            slacks.push(Pair {
                x: product / s,
                s,
                ..Pair::default()
            });
        }
        let of_block = |block: &Vec<Column>| -> Vec<Pair> {
            let values: Vec<f64> = block
                .iter()
                .map(|column| column.value(&multipliers))
                .collect();
            let least = values.iter().copied().fold(f64::INFINITY, f64::min);
            let reduced_costs = values.iter().map(|value| value - least + product);
            let total: f64 = reduced_costs.clone().map(f64::recip).sum();
            reduced_costs
                .map(|s| Pair {
                    x: 1.0 / (s * total),
                    s,
                    ..Pair::default()
                })
                .collect()
        };
        Iterate {
            columns: blocks.iter().map(of_block).collect(),
            multipliers,
            limits,
            slacks,
        }
    }

    /// Solves for Δλ, with `target` as μ. `None` if rounding has spoilt the equations.
    fn direction(
        &self,
        blocks: &[Vec<Column>],
        iterate: &Iterate,
        target: f64,
        meter: &mut Meter,
    ) -> Result<Option<DVector<f64>>, Halted> {
        let count = self.centre.len();
        let mut matrix: DMatrix<f64> = DMatrix::from_diagonal_element(count, count, self.stiffness);
        let mut right: DVector<f64> = DVector::from_fn(count, |row, _| {
            -self.rows.supplies[row]
                - self.stiffness * (iterate.multipliers[row] - self.centre[row])
        });
        self.add_smoothing(&mut matrix, &mut right, &iterate.multipliers);
        for (&row, slack) in iterate.limits.iter().zip(&iterate.slacks) {
            matrix[(row, row)] += slack.weight();
            right[row] += target / slack.s;
        }
        let mut mean: Vec<f64> = vec![0.0; count];
        for (block, pairs) in blocks.iter().zip(&iterate.columns) {
            let total: f64 = pairs.iter().map(Pair::weight).sum();
            let mut rest = 1.0;
            for (column, pair) in block.iter().zip(pairs) {
                let weight = pair.weight();
                let pull = target / pair.s;
                rest -= pull;
                for &(row, amount) in &column.usage {
                    mean[row] += weight / total * amount;
                    right[row] += pull * amount;
                }
                add_outer_product(&mut matrix, &column.usage, weight, meter)?;
            }
            let usage = take_usage(&mut mean);
            for &(row, amount) in &usage {
                right[row] += rest * amount;
            }
            add_outer_product(&mut matrix, &usage, -total, meter)?;
        }
        meter.charge(count.pow(3) / CUBED_ROWS_PER_WORK + count * (4 * count + blocks.len()))?;
        let change = cholesky::solve(matrix, &right);
        Ok(change.filter(|change| change.iter().all(|change| change.is_finite())))
    }

    /// The terms of κ, in the matrix's lower triangle and on the right side.
    fn add_smoothing(
        &self,
        matrix: &mut DMatrix<f64>,
        right: &mut DVector<f64>,
        multipliers: &[f64],
    ) {
        let periods = self.rows.periods;
        let coupling = self.stiffness * (self.smoothing * periods as f64).powi(2);
        let moved = |row: usize| multipliers[row] - self.centre[row];
        for row in 1..periods {
            matrix[(row - 1, row - 1)] += coupling;
            matrix[(row, row)] += coupling;
            matrix[(row, row - 1)] -= coupling;
            let pull = coupling * (moved(row) - moved(row - 1));
            right[row - 1] += pull;
            right[row] -= pull;
        }
    }
}

impl Iterate {
    fn pairs(&self) -> impl Iterator<Item = &Pair> {
        self.columns.iter().flatten().chain(&self.slacks)
    }

    fn pairs_mut(&mut self) -> impl Iterator<Item = &mut Pair> {
        self.columns.iter_mut().flatten().chain(&mut self.slacks)
    }

    /// Follows Δλ as far as every x and s stays positive, and returns the length of that step.
    fn advance(&mut self, blocks: &[Vec<Column>], change: &[f64], target: f64) -> f64 {
        for (block, pairs) in blocks.iter().zip(&mut self.columns) {
            // Δu is such that the block's shares still sum to 1.
            let mut rise = 1.0;
            for (column, pair) in block.iter().zip(&mut *pairs) {
                pair.ds = price(&column.usage, change);
                rise += (pair.x * pair.ds - target) / pair.s;
            }
            rise /= pairs.iter().map(Pair::weight).sum::<f64>();
            for pair in pairs {
                pair.ds -= rise;
            }
        }
        for (&row, slack) in self.limits.iter().zip(&mut self.slacks) {
            slack.ds = change[row];
        }
        let mut step: f64 = 1.0;
        for pair in self.pairs_mut() {
            pair.dx = (target - pair.x * pair.ds) / pair.s - pair.x;
            let fall = f64::max(-pair.dx / pair.x, -pair.ds / pair.s);
            if fall * step > STEP_SHARE {
                step = STEP_SHARE / fall;
            }
        }
        for pair in self.pairs_mut() {
            pair.x += step * pair.dx;
            pair.s += step * pair.ds;
        }
        for (multiplier, change) in self.multipliers.iter_mut().zip(change) {
            *multiplier += step * change;
        }
        step
    }
}

/// Adds weight × usage usageᵀ to the lower triangle of a matrix.
#[inline]
fn add_outer_product(
    matrix: &mut DMatrix<f64>,
    usage: &Usage,
    weight: f64,
    meter: &mut Meter,
) -> Result<(), Halted> {
    let count = matrix.nrows();
    let entries = matrix.as_mut_slice();
    for (index, &(first, amount)) in usage.iter().enumerate() {
        let column = &mut entries[first * count..][..count];
        for &(second, other) in &usage[index..] {
            column[second] += weight * amount * other;
        }
    }
    meter.charge(WORK_PER_COLUMN + usage.len().pow(2) / 2)
}
