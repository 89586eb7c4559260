//! The log-likelihood of a sample, and its gradient in the logarithms of the rates.
//!
//! ```text
//! ℓ = Σ over pairs of ln exp(Q Δt)[before, after]
//! ∂ℓ / ∂ ln q[a, b] = E[drops from a to b] − q[a, b] E[time in a]
//! ```
//!
//! where the expectations are given the inspections. An exponential for each pair would be slow, and
//! one by eigenvectors fails where two rates are equal. So an interval is a whole number of ticks h,
//! exp(Q Δt) is the product of a power of I + Q h for each of that number's digits, and those powers
//! are tabulated. Q is triangular, so each power's diagonal is set exactly and all else is a sum of
//! positive terms: small probabilities keep their digits. Going back through the same products gives
//! both expectations. A unit that kept its state needs none of this: its term is −Δt × its exit rate.

use nalgebra::{DMatrix, DVector};

use super::sample::{Drop, Pair, Sample};
use crate::scenario::limits;

/// The longest interval has this many bits of ticks, which puts the error near 10^-12 of it.
const TICK_BITS: usize = 40;
/// A digit has up to this many bits. Wider ones make a pair quicker and the table slower, so a
/// sample gets about one entry of each digit's table for this many pairs.
const MOST_DIGIT_BITS: usize = 8;
const PAIRS_PER_POWER: usize = 16;

/// A value for each state.
pub type ByState = [f64; limits::STATES];

/// The likelihood at some rates.
#[derive(Clone)]
pub struct Point {
    pub rates: DVector<f64>,
    pub log_likelihood: f64,
    /// By drop.
    pub expected_drops: DVector<f64>,
    /// By state.
    pub expected_times: Vec<f64>,
    pub gradient: DVector<f64>,
}

pub struct Likelihood<'a> {
    pub sample: &'a Sample,
    /// Those that have a rate. Every other is zero.
    pub drops: Vec<Drop>,
    tick: f64,
    digit_bits: usize,
    /// By state, the intervals of the pairs that kept it.
    staying_times: Vec<f64>,
}

impl<'a> Likelihood<'a> {
    pub fn new(sample: &'a Sample, drops: Vec<Drop>) -> Self {
        let mut staying_times: Vec<f64> = vec![0.0; sample.states];
        for pair in sample.pairs.iter().filter(|pair| pair.before == pair.after) {
            staying_times[pair.before] += pair.count as f64 * pair.interval;
        }
        let powers = (sample.pairs.len() / PAIRS_PER_POWER).max(2);
        Self {
            sample,
            drops,
            tick: sample.longest_interval() / ((1u64 << TICK_BITS) - 1) as f64,
            digit_bits: (powers.ilog2() as usize).min(MOST_DIGIT_BITS),
            staying_times,
        }
    }

    /// The digits above zero that there are.
    fn digits(&self) -> usize {
        (1 << self.digit_bits) - 1
    }

    /// Each power but the first is the one before it times this one, the lowest of that one's place.
    fn second_factor(&self, power: usize) -> usize {
        (power - 1) / self.digits() * self.digits()
    }

    pub fn exit_rates(&self, rates: &DVector<f64>) -> DVector<f64> {
        let mut exit_rates = DVector::zeros(self.sample.states);
        for (drop, rate) in self.drops.iter().zip(rates) {
            exit_rates[drop.from] += rate;
        }
        exit_rates
    }

    /// exp(Q h × digit × radix^place), by place and then by digit.
    pub fn powers(&self, rates: &DVector<f64>) -> Vec<DMatrix<f64>> {
        let exit_rates = self.exit_rates(rates);
        let mut powers: Vec<DMatrix<f64>> = Vec::new();
        let mut first = DMatrix::zeros(self.sample.states, self.sample.states);
        for (drop, rate) in self.drops.iter().zip(rates) {
            first[(drop.from, drop.to)] = rate * self.tick;
        }
        for place in 0..TICK_BITS.div_ceil(self.digit_bits) {
            for digit in 1..=self.digits() {
                let mut power = match powers.last() {
                    Some(last) => last * &powers[self.second_factor(powers.len())],
                    None => first.clone(),
                };
                let time = self.tick * (digit << (place * self.digit_bits)) as f64;
                power.set_diagonal(&exit_rates.map(|rate| (-rate * time).exp()));
                powers.push(power);
            }
        }
        powers
    }

    /// The powers whose product spans an interval.
    fn factors(&self, interval: f64) -> impl Iterator<Item = usize> {
        // It takes a tick to drop by each state.
        let ticks =
            ((interval / self.tick).round() as usize).clamp(limits::STATES, (1 << TICK_BITS) - 1);
        (0..TICK_BITS.div_ceil(self.digit_bits)).filter_map(move |place| {
            let digit = (ticks >> (place * self.digit_bits)) & self.digits();
            digit
                .checked_sub(1)
                .map(|index| place * self.digits() + index)
        })
    }

    /// The probability of each state after a pair's interval, from its state before.
    pub fn row(&self, powers: &[DMatrix<f64>], pair: &Pair) -> ByState {
        let mut row: ByState = [0.0; limits::STATES];
        row[pair.before] = 1.0;
        for factor in self.factors(pair.interval) {
            step(&mut row[..=pair.before], &powers[factor], 0);
        }
        row
    }

    pub fn at(&self, rates: DVector<f64>) -> Point {
        let states = self.sample.states;
        let powers = self.powers(&rates);
        // The derivative of ℓ in each entry of each power.
        let mut adjoints = vec![DMatrix::<f64>::zeros(states, states); powers.len()];
        let mut log_likelihood = -self
            .exit_rates(&rates)
            .dot(&DVector::from_column_slice(&self.staying_times));
        let mut tape = Tape::default();
        for pair in self
            .sample
            .pairs
            .iter()
            .filter(|pair| pair.before > pair.after)
        {
            tape.factors.clear();
            tape.factors.extend(self.factors(pair.interval));
            log_likelihood += tape.add_pair(pair, &powers, &mut adjoints);
        }
        for power in (1..powers.len()).rev() {
            let second = self.second_factor(power);
            let of_first = &adjoints[power] * powers[second].transpose();
            let of_second = powers[power - 1].tr_mul(&adjoints[power]);
            adjoints[power - 1] += of_first;
            adjoints[second] += of_second;
        }

        let of_generator = &adjoints[0] * self.tick;
        let time_in = |state: usize| self.staying_times[state] + of_generator[(state, state)];
        let by_drop = |value: &dyn Fn(Drop, f64) -> f64| {
            DVector::from_fn(rates.len(), |index, _| {
                value(self.drops[index], rates[index])
            })
        };
        let expected_drops = by_drop(&|drop, rate| rate * of_generator[(drop.from, drop.to)]);
        Point {
            gradient: &expected_drops - by_drop(&|drop, rate| rate * time_in(drop.from)),
            expected_times: (0..states).map(time_in).collect(),
            expected_drops,
            log_likelihood,
            rates,
        }
    }
}

/// Multiplies the probabilities of the states from `lowest` on by a lower triangular matrix.
#[inline]
fn step(row: &mut [f64], matrix: &DMatrix<f64>, lowest: usize) {
    for to in 0..row.len() {
        let column = &matrix.as_slice()[(lowest + to) * matrix.nrows() + lowest..];
        row[to] = (to..row.len()).map(|from| row[from] * column[from]).sum();
    }
}

/// Working memory for one pair, which is taken only through the states between its two.
#[derive(Default)]
struct Tape {
    factors: Vec<usize>,
    /// The row of probabilities before each factor, and after the last.
    rows: Vec<f64>,
    /// The derivative of the pair's term in a row.
    column: Vec<f64>,
}

impl Tape {
    /// Returns the pair's term of ℓ, and adds its derivatives to `adjoints`.
    fn add_pair(
        &mut self,
        pair: &Pair,
        powers: &[DMatrix<f64>],
        adjoints: &mut [DMatrix<f64>],
    ) -> f64 {
        let lowest = pair.after;
        let width = pair.before - lowest + 1;
        self.rows.clear();
        self.rows.resize(width, 0.0);
        self.rows[width - 1] = 1.0;
        for (index, &factor) in self.factors.iter().enumerate() {
            self.rows.extend_from_within(index * width..);
            step(
                &mut self.rows[(index + 1) * width..],
                &powers[factor],
                lowest,
            );
        }
        // The floor keeps a wild trial finite, and below any other.
        let probability = self.rows[self.factors.len() * width].max(1e-280);

        self.column.clear();
        self.column.resize(width, 0.0);
        self.column[0] = pair.count as f64 / probability;
        for (&factor, row) in self.factors.iter().zip(self.rows.chunks_exact(width)).rev() {
            for from in (0..width).rev() {
                let mut derivative = 0.0;
                for to in 0..=from {
                    let entry = (lowest + from, lowest + to);
                    adjoints[factor][entry] += row[from] * self.column[to];
                    derivative += powers[factor][entry] * self.column[to];
                }
                self.column[from] = derivative;
            }
        }
        pair.count as f64 * probability.ln()
    }
}
