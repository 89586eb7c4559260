//! A unit's odds and expected cost by age, as polynomial pieces through exact values.
//! A look-up takes a few dozen multiplications where a matrix exponential takes thousands.

use nalgebra::RowDVector;

use super::chain::Ladder;
use super::network::{LANES, Lanes};
use crate::scenario::Unit;

/// The probabilities of four outcomes. A fixed width lets the compiler use vector instructions.
pub type Block = [f64; 4];

const DEGREE: usize = 8;
/// The largest ninth difference in a piece. The error is about a seventieth of it.
const ROUGHNESS: f64 = 2e-11;
/// Rate × step is 2^-6 on the lowest rung, where every chain is smooth enough.
const FINENESS: i32 = 6;

pub fn dot(left: &[Block], right: &[Block]) -> f64 {
    let pairs = left.as_flattened().iter().zip(right.as_flattened());
    pairs.map(|(a, b)| a * b).sum()
}

pub struct Curve {
    starts: Vec<f64>,
    steps_per_time: Vec<f64>,
    blocks: usize,
    /// Coefficients by piece, then by block.
    odds: Vec<[Block; DEGREE + 1]>,
    costs: Vec<[f64; DEGREE + 1]>,
}

impl Curve {
    /// The curve from state `start` over ages up to `duration`. States of equal capacity share
    /// an outcome, given by `outcome_of`.
    pub fn fit(unit: &Unit, start: usize, duration: f64, outcome_of: &[usize], blocks: usize) -> Self {
        let ladder = Ladder::new(unit, start, duration, FINENESS);
        let top_rung = ladder.rungs.len() - 1;
        let mut curve =
            Self { starts: Vec::new(), steps_per_time: Vec::new(), blocks, odds: Vec::new(), costs: Vec::new() };
        let mut values = vec![RowDVector::<f64>::zeros(start + 2); DEGREE + 2];
        values[0][start] = 1.0;
        let (mut age, mut rung) = (0.0, top_rung - 3);
        while age < duration {
            for point in 1..values.len() {
                let (done, next) = values.split_at_mut(point);
                done[point - 1].mul_to(&ladder.rungs[rung], &mut next[0]);
            }
            let mut table = values.clone();
            difference(&mut table);
            if table[DEGREE + 1].amax() > ROUGHNESS && rung > 0 {
                rung -= 1;
                continue;
            }
            let step = duration / 2f64.powi((top_rung - rung) as i32);
            curve.push(age, step, &table, outcome_of, ladder.cost_scale);
            age += step * DEGREE as f64;
            values.swap(0, DEGREE);
            // Twice the step makes the ninth difference 512 times as large.
            if table[DEGREE + 1].amax() < ROUGHNESS / 256.0 {
                rung = (rung + 1).min(top_rung - 3);
            }
        }
        curve
    }

    fn push(&mut self, age: f64, step: f64, differences: &[RowDVector<f64>], outcome_of: &[usize], cost_scale: f64) {
        let states = differences[0].len() - 1;
        let first = self.odds.len();
        self.odds.resize(first + self.blocks, [[0.0; 4]; DEGREE + 1]);
        for (state, &outcome) in outcome_of.iter().take(states).enumerate() {
            let terms = &mut self.odds[first + outcome / 4];
            for (term, coefficient) in terms.iter_mut().zip(powers(differences, state)) {
                term[outcome % 4] += coefficient;
            }
        }
        self.costs.push(powers(differences, states).map(|c| c * cost_scale));
        self.starts.push(age);
        self.steps_per_time.push(1.0 / step);
    }

    #[inline]
    fn locate(&self, age: f64) -> (usize, f64) {
        let piece = self.starts[1..].partition_point(|start| *start <= age);
        (piece, (age - self.starts[piece]) * self.steps_per_time[piece])
    }

    /// The probabilities of one block of outcomes at an age from 0 to the duration.
    #[inline(always)]
    pub fn block(&self, age: f64, block: usize) -> Block {
        let (piece, x) = self.locate(age);
        let terms = &self.odds[piece * self.blocks + block];
        let mut sum = terms[DEGREE];
        for term in terms[..DEGREE].iter().rev() {
            sum = std::array::from_fn(|i| sum[i] * x + term[i]);
        }
        sum.map(|p| if p > 0.0 { p } else { 0.0 })
    }

    /// [`Self::block`] at eight ages that never fall, by outcome.
    #[inline(always)]
    pub fn lanes(&self, ages: &Lanes, block: usize) -> [Lanes; 4] {
        let mut piece = self.locate(ages[0]).0;
        let mut located = [(&self.odds[0], 0.0); LANES];
        for (located, &age) in located.iter_mut().zip(ages) {
            while self.starts.get(piece + 1).is_some_and(|start| *start <= age) {
                piece += 1;
            }
            *located =
                (&self.odds[piece * self.blocks + block], (age - self.starts[piece]) * self.steps_per_time[piece]);
        }
        let mut odds = [[0.0; LANES]; 4];
        // Four sums side by side hide each other's latency, and still fit in the registers.
        for (group, located) in located.as_chunks::<4>().0.iter().enumerate() {
            let mut sums = located.map(|(terms, _)| terms[DEGREE]);
            for power in (0..DEGREE).rev() {
                for (sum, (terms, x)) in sums.iter_mut().zip(located) {
                    *sum = std::array::from_fn(|i| sum[i] * x + terms[power][i]);
                }
            }
            for (lane, sum) in sums.iter().enumerate() {
                for (odds, &p) in odds.iter_mut().zip(sum) {
                    odds[4 * group + lane] = if p > 0.0 { p } else { 0.0 };
                }
            }
        }
        odds
    }

    #[inline]
    pub fn odds(&self, age: f64, odds: &mut [Block]) {
        for (block, odds) in odds.iter_mut().enumerate() {
            *odds = self.block(age, block);
        }
    }

    /// The expected cost of running up to an age.
    #[inline]
    pub fn cost(&self, age: f64) -> f64 {
        let (piece, x) = self.locate(age);
        self.costs[piece].iter().rev().fold(0.0, |sum, term| sum * x + term)
    }
}

/// Turns values at equal steps into their forward differences of each order.
fn difference(table: &mut [RowDVector<f64>]) {
    for order in 1..table.len() {
        for point in (order..table.len()).rev() {
            let (lower, upper) = table.split_at_mut(point);
            upper[0] -= &lower[point - 1];
        }
    }
}

/// Expands Newton's forward formula for one column into powers of the step count.
fn powers(differences: &[RowDVector<f64>], column: usize) -> [f64; DEGREE + 1] {
    let mut sum = [0.0; DEGREE + 1];
    for order in (0..=DEGREE).rev() {
        let root = order as f64;
        let shifted = |power: usize| if power == 0 { 0.0 } else { sum[power - 1] };
        sum = std::array::from_fn(|power| (shifted(power) - root * sum[power]) / (root + 1.0));
        sum[0] += differences[order][column];
    }
    sum
}
