//! Wear as a continuous-time Markov chain with rewards.
//!
//! With generator Q, a unit that starts in state i is in state j at age a with probability
//! exp(Q a)\[i, j\]. In state j it costs r\[j\] for each unit of time: its running cost, plus each
//! drop's cost times that drop's rate. One exponential gives both (Van Loan's method):
//!
//! ```text
//!     | Q  r |         | exp(Q a)   ∫₀ᵃ exp(Q t) r dt |
//! exp(|      | a )  =  |                              |
//!     | 0  0 |         |    0               1         |
//! ```
//!
//! It is found by scaling and squaring, and the squares on the way serve as time steps.
//! Assumes that every drop leads to a lower state, so that Q is triangular.

use nalgebra::{DMatrix, RowDVector};

use super::curve::{Curve, DEGREE, Piece};
use crate::scenario::Unit;

/// The largest ninth difference in a piece. The piece's error is about a seventieth of it.
const MOST_ROUGHNESS: f64 = 2e-11;
/// Twice the step makes the ninth difference 512 times as large. A step grows when it is within
/// about that of the limit; if it then proves too rough, it is halved again.
const ROUGHNESS_TO_GROW: f64 = MOST_ROUGHNESS / 256.0;
/// At the shortest step, rate × step is at most 2^-6, where every chain is smooth enough.
const CURVE_HALVINGS: i32 = 6;
/// A piece spans eight steps, so its step is at most the horizon halved three times.
const PIECE_HALVINGS: usize = DEGREE.ilog2() as usize;

/// The exponentials over a span of time, and over its half, its quarter and so on.
struct Transitions {
    /// Shortest step first. The last column holds the expected cost, in units of `cost_scale`.
    by_step: Vec<DMatrix<f64>>,
    cost_scale: f64,
}

impl Transitions {
    /// Covers the states up to `top`. The shortest step has rate × step ≤ 2^-`extra_halvings`.
    fn new(unit: &Unit, top: usize, span: f64, extra_halvings: i32) -> Self {
        let cost_column = top + 1;
        let mut generator = augmented_generator(unit, top, span);
        // Large costs must not count as a large norm in the exponential.
        let cost_scale = generator.column(cost_column).max().max(f64::MIN_POSITIVE);
        generator.column_mut(cost_column).unscale_mut(cost_scale);

        let fastest = generator.diagonal().amax().max(1.0);
        let halvings = fastest.log2().ceil() as i32 + extra_halvings;
        generator /= 2f64.powi(halvings);

        let reachable = reachability(&generator);
        let without_noise =
            |probability: f64, is_reachable: f64| probability.max(0.0) * is_reachable;
        let mut transition = generator.exp().zip_map(&reachable, without_noise);
        let mut by_step: Vec<DMatrix<f64>> = Vec::new();
        for doublings in 0..=halvings {
            // With an exact diagonal, squaring adds only positive terms, so stiffness is harmless.
            let exits = generator.diagonal() * 2f64.powi(doublings);
            transition.set_diagonal(&exits.map(f64::exp));
            let squared = &transition * &transition;
            by_step.push(transition);
            transition = squared;
        }
        Self {
            by_step,
            cost_scale,
        }
    }
}

/// The matrix in the formula above, times `span`, for the states up to `top`.
fn augmented_generator(unit: &Unit, top: usize, span: f64) -> DMatrix<f64> {
    let cost_column = top + 1;
    let mut generator = DMatrix::<f64>::zeros(top + 2, top + 2);
    for (state, cost) in unit.running_cost.iter().take(top + 1).enumerate() {
        generator[(state, cost_column)] = cost * span;
    }
    for drop in unit.degradation.iter().filter(|drop| drop.from <= top) {
        let rate = drop.rate.unwrap_or(0.0) * span;
        generator[(drop.from, drop.to)] = rate;
        generator[(drop.from, drop.from)] -= rate;
        generator[(drop.from, cost_column)] += rate * drop.cost;
    }
    generator
}

/// 1 where the chain can get from a row to a column, so that the impossible stays exactly zero.
fn reachability(generator: &DMatrix<f64>) -> DMatrix<f64> {
    let size = generator.nrows();
    let mut paths = DMatrix::<f64>::identity(size, size);
    for from in 0..size {
        for via in (0..size).filter(|via| generator[(from, *via)] > 0.0) {
            // Wear only goes down, so the rows of lower states are complete.
            for to in 0..size {
                paths[(from, to)] = paths[(from, to)].max(paths[(via, to)]);
            }
        }
    }
    paths
}

/// Steps the chain through the horizon, in pieces that are as long as their roughness allows.
pub fn curve(unit: &Unit, start: usize, horizon: f64, outcome_of: &[usize]) -> Curve {
    let transitions = Transitions::new(unit, start, horizon, CURVE_HALVINGS);
    let whole_span = transitions.by_step.len() - 1;
    let longest_step = whole_span - PIECE_HALVINGS;
    let mut curve = Curve::new(outcome_of);

    // A sample holds each state's probability, and then the cost so far.
    let mut samples = vec![RowDVector::<f64>::zeros(start + 2); Piece::SAMPLES];
    samples[0][start] = 1.0;
    let mut age = 0.0;
    let mut step_index = longest_step;
    while age < horizon {
        for point in 1..samples.len() {
            let (earlier, later) = samples.split_at_mut(point);
            earlier[point - 1].mul_to(&transitions.by_step[step_index], &mut later[0]);
        }
        let piece = Piece::through(&samples);
        if piece.roughness() > MOST_ROUGHNESS && step_index > 0 {
            step_index -= 1;
            continue;
        }
        let step = horizon / 2f64.powi((whole_span - step_index) as i32);
        curve.push(age, step, &piece, outcome_of, transitions.cost_scale);
        age += step * DEGREE as f64;
        samples.swap(0, DEGREE);
        if piece.roughness() < ROUGHNESS_TO_GROW {
            step_index = (step_index + 1).min(longest_step);
        }
    }
    curve
}

pub fn state_probabilities(unit: &Unit, start: usize, age: f64) -> Vec<f64> {
    let transitions = Transitions::new(unit, start, age, 1);
    let whole_span = &transitions.by_step[transitions.by_step.len() - 1];
    let mut probabilities = vec![0.0; unit.capacity.len()];
    for state in 0..=start {
        probabilities[state] = whole_span[(start, state)];
    }
    probabilities
}
