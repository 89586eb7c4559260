//! Wear as a Markov chain whose rates may change with age, and whose states may rise.
//!
//! With Q(a) the generator at age a and r(a) each state's cost for a unit of time (running, and each
//! change's cost times its rate), the probabilities p and the expected cost c follow
//!
//! ```text
//! p′ = p Q(a),   c′ = p · r(a).
//! ```
//!
//! They are solved by collocation at Radau points (Radau IIA, of order 15): on each piece, a
//! polynomial of degree 8 meets the equations at eight points. That polynomial is the piece of the
//! [`Curve`], which a general solver would not give. The equations are linear, so a piece takes one
//! linear solve. The method is L-stable, so fast rates do not force short pieces for long. A piece
//! is as long as its last Chebyshev term allows, which also makes pieces shrink geometrically
//! towards age 0, where a Weibull hazard is not smooth.

use std::ops::RangeInclusive;

use nalgebra::{DMatrix, DVector, RowDVector};

use super::Condition;
use super::collocation::{COLLOCATION, POINTS, Stages};
use super::curve::{Curve, DEGREE, Piece};
use crate::model::vectors::BLOCK;
use crate::scenario::{Hazard, Transition, Unit, limits};

/// The largest last term of a piece. The error is about a tenth of it.
const MOST_ROUGHNESS: f64 = 2e-11;
/// In a piece that starts where a hazard is not smooth, the terms fall off so slowly that the error
/// is up to this many times as large.
const SINGULAR_ERROR: f64 = 100.0;
/// To a piece, an age that is this share of its length is as good as 0.
const NEGLIGIBLE_AGE: f64 = 1e-3;
/// The next piece aims this much shorter than its estimate, so that few are tried in vain.
const SAFETY: f64 = 0.85;
/// An estimate from a piece that is far too long, or smooth to rounding, is trusted only so far.
const LENGTH_FACTORS: RangeInclusive<f64> = 1e-6..=8.0;
/// A piece that is this share of the time before it is taken as it is, since rounding blurs it.
const SHORTEST_PIECE: f64 = 1e-12;

fn rate(hazard: Hazard, age: f64) -> f64 {
    match hazard {
        Hazard::Constant(rate) => rate,
        Hazard::Weibull { shape, scale } => shape / scale * (age / scale).powf(shape - 1.0),
    }
}

/// The mean rate over a span of time from an age on.
fn mean_rate(hazard: Hazard, age: f64, span: f64) -> f64 {
    match hazard {
        Hazard::Constant(rate) => rate,
        Hazard::Weibull { shape, scale } => {
            let cumulative = |age: f64| (age / scale).powf(shape);
            (cumulative(age + span) - cumulative(age)).min(limits::STIFFNESS) / span
        }
    }
}

pub fn fastest_exit_rate(unit: &Unit, horizon: f64) -> f64 {
    let mut exit_rates: Vec<f64> = vec![0.0; unit.capacity.len()];
    for Transition { from, hazard, .. } in unit.transitions() {
        let as_new = mean_rate(hazard, 0.0, horizon);
        exit_rates[from] += mean_rate(hazard, unit.age, horizon).max(as_new);
    }
    exit_rates.into_iter().fold(0.0, f64::max)
}

/// The states that a unit can reach, and the changes between them.
struct Chain<'a> {
    transitions: Vec<Transition>,
    running_cost: &'a [f64],
    /// Runs of states that recovery ties together, highest first. None leads to an earlier one.
    classes: Vec<RangeInclusive<usize>>,
    states: usize,
}

impl<'a> Chain<'a> {
    fn new(unit: &'a Unit, start: usize) -> Self {
        let highest = unit.highest_state(start);
        let mut transitions: Vec<Transition> = unit.transitions().collect();
        transitions.retain(|change| change.from.max(change.to) <= highest);
        let mut classes: Vec<RangeInclusive<usize>> = Vec::new();
        let mut top = highest;
        for state in (0..=highest).rev() {
            let rises_past = |change: &Transition| change.from < state && state <= change.to;
            if !transitions.iter().any(rises_past) {
                classes.push(state..=top);
                top = state.saturating_sub(1);
            }
        }
        Self {
            transitions,
            running_cost: &unit.running_cost,
            classes,
            states: highest + 1,
        }
    }

    /// About what the unit can cost in a time, which errors in its cost are measured against.
    fn cost_scale(&self, horizon: f64) -> f64 {
        let running = self.running_cost.iter().map(|cost| cost * horizon);
        let changes = self.transitions.iter().map(|change| change.cost);
        running.chain(changes).fold(f64::MIN_POSITIVE, f64::max)
    }

    /// The power of its length that the roughness of a piece from this age on grows with.
    fn order(&self, age: f64, length: f64) -> f64 {
        let starts_as_new = age <= NEGLIGIBLE_AGE * length;
        let shapes = self
            .transitions
            .iter()
            .filter_map(|change| match change.hazard {
                Hazard::Weibull { shape, .. } if starts_as_new && shape.fract() != 0.0 => {
                    Some(shape)
                }
                _ => None,
            });
        shapes.fold(DEGREE as f64, f64::min)
    }

    /// Each state's probability and then the cost, at the points of a piece that starts with the
    /// values `first`. `None` if the equations are singular.
    fn collocate(&self, first: &[f64], age: f64, length: f64) -> Option<Vec<Stages>> {
        let rates_of = |change: &Transition| {
            Stages::from(POINTS.map(|point| length * rate(change.hazard, age + point * length)))
        };
        let rates: Vec<Stages> = self.transitions.iter().map(rates_of).collect();
        let mut values: Vec<Stages> = vec![Stages::zeros(); self.states];
        for class in &self.classes {
            self.solve(class, first, &rates, &mut values)?;
        }
        let mut cost_rates = Stages::zeros();
        for (probabilities, cost) in values.iter().zip(self.running_cost) {
            cost_rates += probabilities * (cost * length);
        }
        for (change, rates) in self.transitions.iter().zip(&rates) {
            cost_rates += values[change.from].component_mul(rates) * change.cost;
        }
        values.push((COLLOCATION.integral * cost_rates).add_scalar(first[self.states]));
        Some(values)
    }

    /// Solves D (p − p(0)) = inflow − outflow for a class, given the `values` of higher states.
    fn solve(
        &self,
        class: &RangeInclusive<usize>,
        first: &[f64],
        rates: &[Stages],
        values: &mut [Stages],
    ) -> Option<()> {
        let derivative = &COLLOCATION.derivative;
        let row_of = |state: usize| (state - class.start()) * DEGREE;
        let size = row_of(class.end() + 1);
        let mut matrix = DMatrix::<f64>::zeros(size, size);
        let mut known = DVector::<f64>::zeros(size);
        for state in class.clone() {
            let row = row_of(state);
            matrix
                .fixed_view_mut::<DEGREE, DEGREE>(row, row)
                .copy_from(derivative);
            known
                .fixed_rows_mut::<DEGREE>(row)
                .copy_from(&(derivative.column_sum() * first[state]));
        }
        for (&Transition { from, to, .. }, rates) in self.transitions.iter().zip(rates) {
            for (point, &rate) in rates.iter().enumerate() {
                let at = |state: usize| row_of(state) + point;
                if class.contains(&from) {
                    matrix[(at(from), at(from))] += rate;
                }
                match (class.contains(&from), class.contains(&to)) {
                    (true, true) => matrix[(at(to), at(from))] -= rate,
                    (false, true) => known[at(to)] += rate * values[from][point],
                    (_, false) => {}
                }
            }
        }
        matrix.lu().solve_mut(&mut known).then_some(())?;
        for state in class.clone() {
            values[state] = known.fixed_rows::<DEGREE>(row_of(state)).into();
        }
        Some(())
    }
}

pub fn curve(unit: &Unit, start: Condition, horizon: f64, outcome_of: &[usize]) -> Curve {
    let chain = Chain::new(unit, start.state);
    let cost_scale = chain.cost_scale(horizon);
    let mut curve = Curve::new(outcome_of);
    let mut first: Vec<f64> = vec![0.0; chain.states + 1];
    first[start.state] = 1.0;
    let mut time = 0.0;
    let mut length = horizon;
    loop {
        let is_last = length >= horizon - time;
        length = length.min(horizon - time);
        let age = start.age + time;
        let Some(mut values) = chain.collocate(&first, age, length) else {
            length /= 2.0;
            continue;
        };
        conserve(&mut values[..chain.states]);
        let mut order = chain.order(age, length);
        let severity = if order < DEGREE as f64 {
            SINGULAR_ERROR
        } else {
            1.0
        };
        let roughness = severity * roughness(&first, &values, cost_scale);
        if roughness <= MOST_ROUGHNESS || length <= SHORTEST_PIECE * time {
            let step = length / DEGREE as f64;
            curve.push(time, step, &piece(&first, &values), outcome_of, 1.0);
            if is_last {
                return curve;
            }
            first = values
                .iter()
                .map(|stages| stages[DEGREE - 1].max(0.0))
                .collect();
            time += length;
            order = DEGREE as f64;
        }
        let factor = SAFETY * (MOST_ROUGHNESS / roughness).powf(order.recip());
        length *= factor.clamp(*LENGTH_FACTORS.start(), *LENGTH_FACTORS.end());
        length = length.max(SHORTEST_PIECE * time);
    }
}

/// Makes the probabilities sum to 1 again. A fast cycle magnifies rounding in just that sum.
fn conserve(probabilities: &mut [Stages]) {
    let sums: Stages = probabilities.iter().sum();
    for stages in probabilities {
        stages.component_div_assign(&sums);
    }
}

fn roughness(first: &[f64], values: &[Stages], cost_scale: f64) -> f64 {
    let last_term = |column: usize| {
        let changes = values[column].add_scalar(-first[column]);
        COLLOCATION.last_term.dot(&changes).abs()
    };
    let cost_column = values.len() - 1;
    let of_cost = last_term(cost_column) / (cost_scale + first[cost_column]);
    (0..cost_column).map(last_term).fold(of_cost, f64::max)
}

fn piece(first: &[f64], values: &[Stages]) -> Piece {
    let mut samples = vec![RowDVector::from_row_slice(first); Piece::SAMPLES];
    for (column, stages) in values.iter().enumerate() {
        let changes = COLLOCATION.sampling * stages.add_scalar(-first[column]);
        for (sample, change) in samples.iter_mut().zip(&changes) {
            sample[column] += change;
        }
    }
    Piece::through(&samples)
}

/// `time` is above 0.
pub fn state_probabilities(unit: &Unit, start: Condition, time: f64) -> Vec<f64> {
    let states: Vec<usize> = (0..unit.capacity.len()).collect();
    let curve = curve(unit, start, time, &states);
    let probability = |state: usize| curve.block(time, state / BLOCK)[state % BLOCK];
    states.into_iter().map(probability).collect()
}
