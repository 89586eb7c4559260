//! A unit's outcome probabilities and expected cost by age, as a piecewise polynomial.
//!
//! A look-up takes a few dozen multiplications, where a matrix exponential takes thousands. Each
//! piece passes through exact values at nine even steps, by Newton's forward formula
//!
//! ```text
//! f(x) = Σₖ C(x, k) Δᵏf(0),   k = 0 … 8,   with x counted in steps.
//! ```
//!
//! A tenth value gives the ninth difference, which is the first term left out and so measures
//! the error.

use nalgebra::RowDVector;

use crate::model::vectors::{BLOCK, Block, LANES, Lanes};

pub const DEGREE: usize = 8;

/// The coefficients of a polynomial, lowest power first.
pub type Polynomial<T> = [T; DEGREE + 1];

/// The forward differences of some columns of values: the probability of each state, then cost.
#[derive(Clone)]
pub struct Piece {
    by_order: Vec<RowDVector<f64>>,
}

impl Piece {
    /// The points of the polynomial, and one more to measure its error.
    pub const SAMPLES: usize = DEGREE + 2;

    pub fn through(samples: &[RowDVector<f64>]) -> Self {
        let mut by_order = samples.to_vec();
        for order in 1..by_order.len() {
            for point in (order..by_order.len()).rev() {
                let (lower, upper) = by_order.split_at_mut(point);
                upper[0] -= &lower[point - 1];
            }
        }
        Self { by_order }
    }

    /// The largest ninth difference.
    pub fn roughness(&self) -> f64 {
        self.by_order[DEGREE + 1].amax()
    }

    /// Expands Newton's formula for one column into powers of x, by Horner's rule:
    /// C(x, k + 1) = C(x, k) (x − k) / (k + 1).
    pub fn polynomial(&self, column: usize) -> Polynomial<f64> {
        let mut sum = [0.0; DEGREE + 1];
        for order in (0..=DEGREE).rev() {
            let root = order as f64;
            let times_x = |power: usize| if power == 0 { 0.0 } else { sum[power - 1] };
            sum = std::array::from_fn(|power| (times_x(power) - root * sum[power]) / (root + 1.0));
            sum[0] += self.by_order[order][column];
        }
        sum
    }
}

#[derive(Clone)]
pub struct Curve {
    /// By piece: the age at which it starts, and the inverse of its step.
    starts: Vec<f64>,
    steps_per_time: Vec<f64>,
    /// The blocks that the unit's outcomes take.
    blocks: usize,
    /// By piece, then by block.
    probabilities: Vec<Polynomial<Block>>,
    /// By piece.
    costs: Vec<Polynomial<f64>>,
}

impl Curve {
    /// A curve with no pieces yet, for a unit whose states count towards these outcomes.
    pub(super) fn new(outcome_of: &[usize]) -> Self {
        let outcomes = outcome_of.last().map_or(1, |highest| highest + 1);
        Self {
            starts: Vec::new(),
            steps_per_time: Vec::new(),
            blocks: outcomes.div_ceil(BLOCK),
            probabilities: Vec::new(),
            costs: Vec::new(),
        }
    }

    /// Appends a piece that starts at `age`. Its cost column is in units of `cost_scale`.
    pub(super) fn push(
        &mut self,
        age: f64,
        step: f64,
        piece: &Piece,
        outcome_of: &[usize],
        cost_scale: f64,
    ) {
        let cost_column = piece.by_order[0].len() - 1;
        let first_block = self.probabilities.len();
        self.probabilities
            .resize(first_block + self.blocks, [[0.0; BLOCK]; DEGREE + 1]);
        for (state, &outcome) in outcome_of.iter().take(cost_column).enumerate() {
            let terms = &mut self.probabilities[first_block + outcome / BLOCK];
            for (term, coefficient) in terms.iter_mut().zip(piece.polynomial(state)) {
                term[outcome % BLOCK] += coefficient;
            }
        }
        let cost = piece.polynomial(cost_column);
        self.costs
            .push(cost.map(|coefficient| coefficient * cost_scale));
        self.starts.push(age);
        self.steps_per_time.push(1.0 / step);
    }

    #[inline(always)]
    fn piece_at(&self, age: f64) -> usize {
        self.starts[1..].partition_point(|start| *start <= age)
    }

    /// The x of the formula: how many steps into a piece an age lies.
    #[inline(always)]
    fn steps_into(&self, piece: usize, age: f64) -> f64 {
        (age - self.starts[piece]) * self.steps_per_time[piece]
    }

    /// The probabilities of one block of outcomes, at an age from 0 to the horizon.
    #[inline(always)]
    pub fn block(&self, age: f64, block: usize) -> Block {
        let piece = self.piece_at(age);
        let x = self.steps_into(piece, age);
        let terms = &self.probabilities[piece * self.blocks + block];
        let mut sum = terms[DEGREE];
        for term in terms[..DEGREE].iter().rev() {
            sum = std::array::from_fn(|outcome| sum[outcome] * x + term[outcome]);
        }
        sum.map(non_negative)
    }

    /// [`Self::block`] at eight ages that never fall, by outcome.
    #[inline(always)]
    pub fn lanes(&self, ages: &Lanes, block: usize) -> [Lanes; BLOCK] {
        /// Four sums side by side hide each other's latency, and still fit in the registers.
        const SIDE_BY_SIDE: usize = 4;

        let mut piece = self.piece_at(ages[0]);
        let mut points = [(&self.probabilities[0], 0.0); LANES];
        for (point, &age) in points.iter_mut().zip(ages) {
            while self
                .starts
                .get(piece + 1)
                .is_some_and(|start| *start <= age)
            {
                piece += 1;
            }
            let terms = &self.probabilities[piece * self.blocks + block];
            *point = (terms, self.steps_into(piece, age));
        }

        let mut by_outcome = [[0.0; LANES]; BLOCK];
        let (groups, _) = points.as_chunks::<SIDE_BY_SIDE>();
        for (group, points) in groups.iter().enumerate() {
            let mut sums = points.map(|(terms, _)| terms[DEGREE]);
            for power in (0..DEGREE).rev() {
                for (sum, (terms, x)) in sums.iter_mut().zip(points) {
                    *sum = std::array::from_fn(|outcome| sum[outcome] * x + terms[power][outcome]);
                }
            }
            for (member, sum) in sums.iter().enumerate() {
                for (lanes, &probability) in by_outcome.iter_mut().zip(sum) {
                    lanes[SIDE_BY_SIDE * group + member] = non_negative(probability);
                }
            }
        }
        by_outcome
    }

    /// The expected cost of running up to an age.
    #[inline]
    pub fn cost(&self, age: f64) -> f64 {
        let piece = self.piece_at(age);
        let x = self.steps_into(piece, age);
        self.costs[piece]
            .iter()
            .rev()
            .fold(0.0, |sum, term| sum * x + term)
    }
}

/// Interpolation can dip just below zero. Unlike `f64::max`, this is one vector instruction.
#[inline(always)]
fn non_negative(probability: f64) -> f64 {
    if probability > 0.0 { probability } else { 0.0 }
}
