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
//! linear solve. The method is L-stable, so fast rates do not force short pieces for long.

use std::ops::RangeInclusive;

use nalgebra::{DMatrix, DVector};

use super::Condition;
use super::collocation::{COLLOCATION, POINTS, Stages};
use super::curve::{Curve, DEGREE, Piece};
use super::pieces::Equations;
use crate::model::vectors::BLOCK;
use crate::scenario::{Hazard, Transition, Unit, limits};

/// The largest last term of a piece. The error is about a tenth of it.
const MOST_ROUGHNESS: f64 = 2e-11;
/// To a piece, an age that is this share of its length is as good as 0.
const NEGLIGIBLE_AGE: f64 = 1e-3;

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

/// The states that a unit can reach from a start, and the changes between them. Its columns are each state's
/// probability, that of having been renewed into each of the `targets`, and the cost.
pub struct Chain<'a> {
    transitions: Vec<Transition>,
    running_cost: &'a [f64],
    /// Runs of states that recovery ties together, highest first. None leads to an earlier one.
    classes: Vec<RangeInclusive<usize>>,
    pub states: usize,
    /// The states that renewing recoveries lead to. The chain is not followed beyond one.
    pub targets: Vec<usize>,
    start: Condition,
    horizon: f64,
    /// Each with its start and its length.
    pub pieces: Vec<(f64, f64, Piece)>,
}

impl<'a> Chain<'a> {
    pub fn solved(unit: &'a Unit, start: Condition, horizon: f64) -> Self {
        let highest = if unit.renews() {
            unit.top_state()
        } else {
            unit.highest_state(start.state)
        };
        let mut transitions: Vec<Transition> = unit.transitions().collect();
        transitions.retain(|change| change.from.max(change.to) <= highest);
        for change in &mut transitions {
            change.renews &= unit.renews();
        }
        let mut classes: Vec<RangeInclusive<usize>> = Vec::new();
        let mut top = highest;
        for state in (0..=highest).rev() {
            let rises_past =
                |change: &Transition| change.from < state && state <= change.to && !change.renews;
            if !transitions.iter().any(rises_past) {
                classes.push(state..=top);
                top = state.saturating_sub(1);
            }
        }
        let is_target = |state: &usize| {
            transitions
                .iter()
                .any(|change| change.renews && change.to == *state)
        };
        let mut chain = Self {
            targets: (0..=highest).filter(is_target).collect(),
            transitions,
            running_cost: &unit.running_cost,
            classes,
            states: highest + 1,
            start,
            horizon,
            pieces: Vec::new(),
        };
        let first = (0..chain.width()).map(|column| f64::from(column == start.state));
        chain.solve(first.collect(), horizon);
        chain
    }

    /// Solves D (p − p(0)) = inflow − outflow for a class, given the `values` of higher states.
    fn solve_class(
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
        for (
            &Transition {
                from, to, renews, ..
            },
            rates,
        ) in self.transitions.iter().zip(rates)
        {
            for (point, &rate) in rates.iter().enumerate() {
                let at = |state: usize| row_of(state) + point;
                if class.contains(&from) {
                    matrix[(at(from), at(from))] += rate;
                }
                match (class.contains(&from), class.contains(&to) && !renews) {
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

impl Equations for Chain<'_> {
    const MOST_ROUGHNESS: f64 = MOST_ROUGHNESS;

    fn width(&self) -> usize {
        self.states + self.targets.len() + 1
    }

    /// About what the unit can cost in the mission.
    fn cost_scale(&self) -> f64 {
        let running = self.running_cost.iter().map(|cost| cost * self.horizon);
        let changes = self.transitions.iter().map(|change| change.cost);
        running.chain(changes).fold(f64::MIN_POSITIVE, f64::max)
    }

    fn order(&self, time: f64, length: f64) -> f64 {
        let starts_as_new = self.start.age + time <= NEGLIGIBLE_AGE * length;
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

    fn collocate(&self, first: &[f64], time: f64, length: f64) -> Option<Vec<Stages>> {
        let age = self.start.age + time;
        let rates_of = |change: &Transition| {
            Stages::from(POINTS.map(|point| length * rate(change.hazard, age + point * length)))
        };
        let rates: Vec<Stages> = self.transitions.iter().map(rates_of).collect();
        let mut values: Vec<Stages> = vec![Stages::zeros(); self.states];
        for class in &self.classes {
            self.solve_class(class, first, &rates, &mut values)?;
        }
        for &target in &self.targets {
            let renewals = self
                .transitions
                .iter()
                .zip(&rates)
                .filter(|(change, _)| change.renews && change.to == target);
            let flow: Stages = renewals
                .map(|(change, rates)| values[change.from].component_mul(rates))
                .sum();
            values.push((COLLOCATION.integral * flow).add_scalar(first[values.len()]));
        }
        let mut cost_rates = Stages::zeros();
        for (probabilities, cost) in values.iter().zip(self.running_cost) {
            cost_rates += probabilities * (cost * length);
        }
        for (change, rates) in self.transitions.iter().zip(&rates) {
            cost_rates += values[change.from].component_mul(rates) * change.cost;
        }
        values.push((COLLOCATION.integral * cost_rates).add_scalar(first[values.len()]));
        Some(values)
    }

    fn accept(&mut self, time: f64, length: f64, piece: &Piece) {
        self.pieces.push((time, length, piece.clone()));
    }
}

/// Of a unit that does not renew.
pub fn curve(unit: &Unit, start: Condition, horizon: f64, outcome_of: &[usize]) -> Curve {
    let mut curve = Curve::new(outcome_of);
    for (time, length, piece) in Chain::solved(unit, start, horizon).pieces {
        curve.push(time, length / DEGREE as f64, &piece, outcome_of, 1.0);
    }
    curve
}

/// `time` is above 0.
pub fn state_probabilities(unit: &Unit, start: Condition, time: f64) -> Vec<f64> {
    let states: Vec<usize> = (0..unit.capacity.len()).collect();
    let curve = curve(unit, start, time, &states);
    let probability = |state: usize| curve.block(time, state / BLOCK)[state % BLOCK];
    states.into_iter().map(probability).collect()
}
