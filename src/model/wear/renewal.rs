//! The course of a unit whose breakdowns are mended with a new part, so that its age starts again.
//!
//! Let X(t) be each state's probability and the expected cost, from some start. Let X⁰(t) be the same until the
//! first renewal, and fₖ the density of that renewal's time if it leads to state k. Both come from
//! [`Chain`]. What follows a renewal is the course Xₖ of a new unit in state k, so
//!
//! ```text
//! X(t) = X⁰(t) + Σₖ ∫₀ᵗ fₖ(t − u) Xₖ(u) du.
//! ```
//!
//! From the starts of new units this is a system of renewal equations. It is solved once, by collocation at
//! Radau points, which takes long pieces once the renewals have settled to a steady rate. Every other start
//! is then one integral. On each stretch the integrand is a polynomial of degree 15, so eight Gauss points are exact.

use std::sync::LazyLock;

use nalgebra::DMatrix;

use super::Condition;
use super::collocation::{POINTS, Stages};
use super::curve::{Curve, DEGREE, Piece, Polynomial};
use super::general::Chain;
use super::pieces::{Equations, piece};
use crate::model::vectors::{Lanes, ZEROS, add_product, product, vectorised};
use crate::scenario::Unit;

/// Well within the 10⁻⁶ that is promised, after thousands of cycles too.
const MOST_ROUGHNESS: f64 = 2e-9;
/// Once a unit is less likely than this to be still in its first life, that life adds nothing more.
const NEGLIGIBLE: f64 = 1e-15;

/// The Gauss-Legendre rule on 0..1.
const GAUSS_POINTS: Lanes = [
    0.019_855_071_751_231_884,
    0.101_666_761_293_186_64,
    0.237_233_795_041_835_5,
    0.408_282_678_752_175_1,
    0.591_717_321_247_825,
    0.762_766_204_958_164_5,
    0.898_333_238_706_813_4,
    0.980_144_928_248_768_1,
];
const GAUSS_WEIGHTS: Lanes = [
    0.050_614_268_145_188_13,
    0.111_190_517_226_687_24,
    0.156_853_322_938_943_63,
    0.181_341_891_689_181,
    0.181_341_891_689_181,
    0.156_853_322_938_943_63,
    0.111_190_517_226_687_24,
    0.050_614_268_145_188_13,
];

/// For each Radau point, the polynomial that is 1 there, and 0 at the others and at the start.
static BASIS: LazyLock<Vec<Polynomial<f64>>> = LazyLock::new(|| {
    let unit = |point: usize| Stages::from_fn(|other, _| f64::from(other == point));
    let piece = piece(&[0.0; DEGREE], &Vec::from_iter((0..DEGREE).map(unit)));
    (0..DEGREE).map(|point| piece.polynomial(point)).collect()
});

/// One piece of some columns, in powers of the steps from its start.
struct Stretch {
    from: f64,
    length: f64,
    columns: Vec<Polynomial<f64>>,
}

impl Stretch {
    fn new(from: f64, length: f64, piece: &Piece, columns: usize) -> Self {
        Self {
            from,
            length,
            columns: (0..columns)
                .map(|column| piece.polynomial(column))
                .collect(),
        }
    }

    fn value(&self, column: usize, time: f64) -> f64 {
        let x = (time - self.from) / self.length * DEGREE as f64;
        self.columns[column]
            .iter()
            .rev()
            .fold(0.0, |sum, term| sum * x + term)
    }
}

fn dot(polynomial: &Polynomial<f64>, moments: &Polynomial<f64>) -> f64 {
    polynomial
        .iter()
        .zip(moments)
        .map(|(term, moment)| term * moment)
        .sum()
}

/// A unit from one start until its first renewal.
struct FirstLife<'a> {
    chain: Chain<'a>,
    stretches: Vec<Stretch>,
    /// The time by which it is over.
    end: f64,
}

impl<'a> FirstLife<'a> {
    fn new(unit: &'a Unit, start: Condition, horizon: f64) -> Self {
        let chain = Chain::solved(unit, start, horizon);
        let stretch = |(from, length, piece): &(f64, f64, Piece)| {
            Stretch::new(*from, *length, piece, chain.width())
        };
        let stretches: Vec<Stretch> = chain.pieces.iter().map(stretch).collect();
        let is_over = |own: &&Stretch| {
            own.columns[..chain.states]
                .iter()
                .all(|terms| terms[0].abs() < NEGLIGIBLE)
        };
        Self {
            end: stretches
                .iter()
                .find(is_over)
                .map_or(horizon, |own| own.from),
            stretches,
            chain,
        }
    }

    fn stretch_at(&self, time: f64) -> usize {
        self.stretches[1..].partition_point(|own| own.from <= time)
    }

    /// ∫ f(time − u) xᵖ du over the u of a piece, up to `time`, with x its steps. f is the density of a target, by its place.
    fn moments(&self, target: usize, time: f64, from: f64, length: f64) -> Polynomial<f64> {
        let (least, most) = ((time - from - length).max(0.0), (time - from).min(self.end));
        let mut sums: Polynomial<Lanes> = [ZEROS; DEGREE + 1];
        let met = self.stretches[self.stretch_at(least)..]
            .iter()
            .take_while(|own| own.from < most);
        vectorised(
            #[inline(always)]
            || {
                for own in met {
                    let start = least.max(own.from);
                    let width = (most.min(own.from + own.length) - start).max(0.0);
                    let per_time = DEGREE as f64 / own.length;
                    let lives = GAUSS_POINTS.map(|point| start + point * width);
                    let steps = lives.map(|life| (life - own.from) * per_time);
                    let mut density = ZEROS;
                    for (power, term) in own.columns[self.chain.states + target]
                        .iter()
                        .enumerate()
                        .skip(1)
                        .rev()
                    {
                        density = std::array::from_fn(|lane| {
                            density[lane] * steps[lane] + power as f64 * term
                        });
                    }
                    let x = lives.map(|life| {
                        ((time - from - life) / length).clamp(0.0, 1.0) * DEGREE as f64
                    });
                    let mut weights = GAUSS_WEIGHTS.map(|weight| weight * width * per_time);
                    for sum in &mut sums {
                        add_product(sum, &density, &weights);
                        weights = product(&weights, &x);
                    }
                }
            },
        );
        sums.map(|lanes| lanes.iter().sum())
    }

    /// X at a time, as far as some pieces of the new units' courses give it.
    fn at(&self, time: f64, renewed: &[Stretch]) -> Vec<f64> {
        let (states, own) = (self.chain.states, &self.stretches[self.stretch_at(time)]);
        let columns = (0..states).chain([self.chain.width() - 1]);
        let mut values: Vec<f64> = columns.map(|column| own.value(column, time)).collect();
        let first = renewed.partition_point(|piece| piece.from + piece.length < time - self.end);
        for piece in renewed[first..]
            .iter()
            .take_while(|piece| piece.from < time)
        {
            for (target, columns) in piece.columns.chunks(states + 1).enumerate() {
                let moments = self.moments(target, time, piece.from, piece.length);
                for (value, polynomial) in values.iter_mut().zip(columns) {
                    *value += dot(polynomial, &moments);
                }
            }
        }
        values
    }
}

/// The course of a new unit from each state that renewal leads to. Like units share it.
#[derive(Default)]
pub struct Renewals {
    stretches: Vec<Stretch>,
    horizon: f64,
}

impl Renewals {
    pub fn new(unit: &Unit, horizon: f64) -> Self {
        let is_target = |state: &usize| {
            unit.recovery
                .iter()
                .any(|rise| rise.renews && rise.to == *state)
        };
        let targets = (0..unit.capacity.len()).filter(is_target);
        let life = |state: usize| FirstLife::new(unit, Condition { state, age: 0.0 }, horizon);
        let mut system = System {
            lives: targets.clone().map(life).collect(),
            stretches: Vec::new(),
        };
        let width = system.width();
        let first =
            targets.flat_map(|state| (0..width).map(move |column| f64::from(column == state)));
        system.solve(first.collect(), horizon);
        Self {
            stretches: system.stretches,
            horizon,
        }
    }

    pub fn curve(&self, unit: &Unit, start: Condition, outcome_of: &[usize]) -> Curve {
        let mut course = Course {
            life: FirstLife::new(unit, start, self.horizon),
            renewed: &self.stretches,
            curve: Curve::new(outcome_of),
            outcome_of,
        };
        let first = (0..course.width()).map(|column| f64::from(column == start.state));
        course.solve(first.collect(), self.horizon);
        course.curve
    }

    /// `time` is above 0.
    pub fn state_probabilities(&self, unit: &Unit, start: Condition, time: f64) -> Vec<f64> {
        let values = FirstLife::new(unit, start, time).at(time, &self.stretches);
        values[..unit.capacity.len()]
            .iter()
            .map(|value| value.clamp(0.0, 1.0))
            .collect()
    }
}

/// The renewal equations, with a group of columns for each target.
struct System<'a> {
    lives: Vec<FirstLife<'a>>,
    stretches: Vec<Stretch>,
}

impl Equations for System<'_> {
    const MOST_ROUGHNESS: f64 = MOST_ROUGHNESS;

    fn width(&self) -> usize {
        self.lives[0].chain.states + 1
    }

    fn cost_scale(&self) -> f64 {
        self.lives[0].chain.cost_scale()
    }

    fn order(&self, time: f64, length: f64) -> f64 {
        self.lives[0].chain.order(time, length)
    }

    /// The unknowns are the changes from `first`, by target and point. All columns have the same matrix.
    fn collocate(&self, first: &[f64], time: f64, length: f64) -> Option<Vec<Stages>> {
        let (size, width) = (self.lives.len() * DEGREE, self.width());
        let mut matrix = DMatrix::<f64>::identity(size, size);
        let mut known = DMatrix::<f64>::zeros(size, width);
        for row in 0..size {
            let (start, at) = (row / DEGREE, time + POINTS[row % DEGREE] * length);
            for (column, value) in self.lives[start]
                .at(at, &self.stretches)
                .into_iter()
                .enumerate()
            {
                known[(row, column)] = value - first[start * width + column];
            }
            for target in 0..self.lives.len() {
                let moments = self.lives[start].moments(target, at, time, length);
                for column in 0..width {
                    known[(row, column)] += moments[0] * first[target * width + column];
                }
                for (point, basis) in BASIS.iter().enumerate() {
                    matrix[(row, target * DEGREE + point)] -= dot(basis, &moments);
                }
            }
        }
        matrix.lu().solve_mut(&mut known).then_some(())?;
        let stages = |column: usize| {
            Stages::from_fn(|point, _| {
                first[column] + known[(column / width * DEGREE + point, column % width)]
            })
        };
        Some((0..first.len()).map(stages).collect())
    }

    fn accept(&mut self, time: f64, length: f64, piece: &Piece) {
        self.stretches.push(Stretch::new(
            time,
            length,
            piece,
            self.lives.len() * self.width(),
        ));
    }
}

/// The course from any start, once the renewals are known.
struct Course<'a> {
    life: FirstLife<'a>,
    renewed: &'a [Stretch],
    curve: Curve,
    outcome_of: &'a [usize],
}

impl Equations for Course<'_> {
    const MOST_ROUGHNESS: f64 = MOST_ROUGHNESS;

    fn width(&self) -> usize {
        self.life.chain.states + 1
    }

    fn cost_scale(&self) -> f64 {
        self.life.chain.cost_scale()
    }

    fn order(&self, time: f64, length: f64) -> f64 {
        self.life.chain.order(time, length)
    }

    fn collocate(&self, first: &[f64], time: f64, length: f64) -> Option<Vec<Stages>> {
        let by_point = POINTS.map(|point| self.life.at(time + point * length, self.renewed));
        Some(
            (0..first.len())
                .map(|column| Stages::from_fn(|point, _| by_point[point][column]))
                .collect(),
        )
    }

    fn accept(&mut self, time: f64, length: f64, piece: &Piece) {
        self.curve
            .push(time, length / DEGREE as f64, piece, self.outcome_of, 1.0);
    }
}
