//! What the annealing minimises:
//!
//! ```text
//! loss(objective) + ε cost + slope × missing capacity
//!     + Σ over limits of weight × max(0, loss(figure) − loss(limit)) + weight × overrun
//! ```
//!
//! A figure's loss is its negative logarithm if more of it is better, and otherwise the figure
//! itself. A weight rises while its limit is passed, and falls while that limit turns moves away. So
//! it swings about the limit's Lagrange multiplier, and the search crosses the limit again and again.

use super::tables::AnnealingTables;
use crate::model::{Figures, Model, TOLERANCE};
use crate::scenario::Figure;

/// Gives zero a logarithm.
const LEAST_FIGURE: f64 = 1e-30;
/// What all the repair money is worth: too little to cost anything of the objective that shows.
const TIE_BREAKING_COST: f64 = 1e-10;
/// Making up a subsystem's missing capacity is worth this many whole plans, which leads across the
/// plateau where a figure is zero.
const PLATEAU_SLOPE: f64 = 100.0;
/// The factors by which a weight changes in one move.
const RISE: f64 = 1.004;
const FALL: f64 = 0.996;
/// A weight stays within this factor of its first value, so that it can always recover.
const WEIGHT_RANGE: f64 = 1e6;

/// All that the energy depends on.
#[derive(Clone, Copy)]
pub struct State {
    pub figures: Figures,
    /// The crews' overruns together, in ticks.
    pub overrun: f64,
    /// The sum over subsystems of the share that they lack of a useful capacity.
    pub missing_capacity: f64,
}

/// A state's terms, before they are weighed.
#[derive(Clone, Copy)]
pub struct Standing {
    /// The objective's loss, with the tie broken.
    pub objective: f64,
    missing_capacity: f64,
    /// By how much each figure's loss passes its limit's, in whole plans; negative for room to spare.
    excesses: Figures,
    /// As a share of the crews' time.
    overrun: f64,
}

impl Standing {
    fn infeasibility(&self) -> f64 {
        let excesses: f64 = Figure::ALL
            .into_iter()
            .map(|figure| self.excesses[figure].max(0.0))
            .sum();
        excesses + self.overrun
    }

    pub fn is_feasible(&self) -> bool {
        self.infeasibility() == 0.0
    }

    /// Among feasible plans, or among infeasible ones, higher is better.
    pub fn fitness(&self) -> f64 {
        let shortcoming = if self.is_feasible() {
            self.objective
        } else {
            self.infeasibility()
        };
        -(shortcoming + PLATEAU_SLOPE * self.missing_capacity)
    }

    pub fn is_better_than(&self, other: &Self) -> bool {
        if self.is_feasible() != other.is_feasible() {
            return self.is_feasible();
        }
        // Capacity that is made up in vain only costs money.
        if self.is_feasible() {
            self.objective < other.objective
        } else {
            self.fitness() > other.fitness()
        }
    }
}

pub struct Energy {
    objective: Figure,
    limited: Vec<Figure>,
    limits: Figures,
    /// Each figure's loss is counted in whole plans, which this divides by.
    scales: Figures,
    demanded: f64,
    crew_ticks: f64,
    /// The true loss less the tracked one.
    biases: Figures,
    weights: Figures,
    overrun_weight: f64,
    /// The width over which the limits are rounded off.
    smoothing: f64,
}

impl Energy {
    pub fn new(model: &Model, tables: &AnnealingTables) -> Self {
        let constraints = &model.constraints;
        let mut energy = Self {
            objective: model.objective.figure,
            limited: Figure::ALL
                .into_iter()
                .filter(|figure| constraints.is_limited(*figure))
                .collect(),
            limits: Figures::default(),
            scales: tables.scales,
            demanded: model.demand.total().max(LEAST_FIGURE),
            crew_ticks: tables.plan_length * tables.mean_length,
            biases: Figures::default(),
            weights: Figures::from_fn(|_| 1.0),
            overrun_weight: 1.0,
            smoothing: 0.0,
        };
        // Half the tolerance lets a plan reach a limit exactly, and leaves the rest for rounding.
        energy.limits = Figures::from_fn(|figure| {
            let margin = if figure.is_maximised() {
                -TOLERANCE
            } else {
                TOLERANCE
            };
            energy.loss(figure, constraints.limits[figure] * (1.0 + margin / 2.0))
        });
        energy
    }

    #[inline]
    fn loss(&self, figure: Figure, value: f64) -> f64 {
        let loss = match figure {
            Figure::Reliability | Figure::Availability | Figure::Volume => {
                -value.max(LEAST_FIGURE).ln()
            }
            Figure::Shortfall => value / self.demanded,
            Figure::Cost => value,
        };
        loss / self.scales[figure]
    }

    /// Learns the tracker's error from one plan whose true figures are known.
    pub fn calibrate(&mut self, tracked: Figures, truth: Figures) {
        for &figure in &self.limited {
            let has_logarithms = tracked[figure].min(truth[figure]) > LEAST_FIGURE;
            if has_logarithms || !figure.is_maximised() {
                self.biases[figure] =
                    self.loss(figure, truth[figure]) - self.loss(figure, tracked[figure]);
            }
        }
    }

    #[inline]
    pub fn objective(&self, figures: Figures) -> f64 {
        let cost = self.loss(Figure::Cost, figures[Figure::Cost]);
        self.loss(self.objective, figures[self.objective]) + TIE_BREAKING_COST * cost
    }

    #[inline]
    pub fn standing(&self, state: &State) -> Standing {
        let mut excesses = Figures::default();
        for &figure in &self.limited {
            let loss = self.loss(figure, state.figures[figure]) + self.biases[figure];
            excesses[figure] = loss - self.limits[figure];
        }
        Standing {
            objective: self.objective(state.figures),
            missing_capacity: state.missing_capacity,
            excesses,
            overrun: state.overrun / self.crew_ticks,
        }
    }

    #[inline]
    pub fn of(&self, standing: &Standing) -> f64 {
        let penalty = |figure: &Figure| {
            self.weights[*figure] * hinge(standing.excesses[*figure], self.smoothing)
        };
        let penalties: f64 = self.limited.iter().map(penalty).sum();
        standing.objective
            + PLATEAU_SLOPE * standing.missing_capacity
            + penalties
            + self.overrun_weight * standing.overrun
    }

    /// Adapts the weights to where the search is, and to a move that it has looked at.
    #[inline]
    pub fn adapt(&mut self, present: &Standing, trial: &Standing) {
        let adapt = |weight: &mut f64, present: f64, trial: f64| {
            if present > 0.0 {
                *weight = (*weight * RISE).min(WEIGHT_RANGE);
            } else if trial > 0.0 {
                *weight = (*weight * FALL).max(1.0 / WEIGHT_RANGE);
            }
        };
        for &figure in &self.limited {
            adapt(
                &mut self.weights[figure],
                present.excesses[figure],
                trial.excesses[figure],
            );
        }
        adapt(&mut self.overrun_weight, present.overrun, trial.overrun);
    }

    /// Rounds off the corner of each limit's penalty over a width, in whole plans, on either side.
    pub fn round_off(&mut self, width: f64) {
        self.smoothing = width;
    }

    /// Makes every limit outweigh the objective.
    pub fn harden(&mut self) {
        self.weights = Figures::from_fn(|_| WEIGHT_RANGE);
        self.overrun_weight = WEIGHT_RANGE;
        self.smoothing = 0.0;
    }

    /// How much the energy falls with a unit of each figure but cost, if every limit were passed.
    pub fn worths(&self, figures: Figures) -> Figures {
        Figures::from_fn(|figure| {
            let as_limit = if self.limited.contains(&figure) {
                self.weights[figure]
            } else {
                0.0
            };
            let slope = match figure {
                Figure::Reliability | Figure::Availability | Figure::Volume => {
                    1.0 / figures[figure].max(LEAST_FIGURE)
                }
                Figure::Shortfall => -1.0 / self.demanded,
                Figure::Cost => 0.0,
            };
            (f64::from(figure == self.objective) + as_limit) * slope / self.scales[figure]
        })
    }

    /// What a move that adds a repair gains, apart from the time and money that it takes.
    pub fn gain(&self, before: &State, after: &State) -> f64 {
        let mut free = *after;
        free.figures[Figure::Cost] = before.figures[Figure::Cost];
        self.of(&self.standing(before)) - self.of(&self.standing(&free))
    }
}

/// max(0, excess), with a parabola in place of the corner. That rewards a little room to spare.
#[inline]
fn hinge(excess: f64, width: f64) -> f64 {
    if excess.abs() >= width {
        excess.max(0.0)
    } else {
        (excess + width).powi(2) / (4.0 * width)
    }
}
