//! A plan's figures in the form that a search steers by.

use std::ops::{Add, Index, IndexMut, Mul, Sub};

use crate::model::figures::Figures;
use crate::scenario::Figure;

/// Gives zero a logarithm.
const LEAST_RELIABILITY: f64 = 1e-30;

/// Each figure as its [`Figure::loss`]: less is better, and changes nearly add up. The total cost is only
/// that of the tasks left out, as the rest of it is in the cost and the shortfall.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Losses {
    pub figures: Figures,
    /// The sum over subsystems of the share that they lack of any useful capacity. It leads a search
    /// across the plateau on which a figure is zero.
    pub missing_capacity: f64,
}

impl Losses {
    /// The loss of a reliability.
    #[inline]
    pub fn risk(reliability: f64) -> f64 {
        -(reliability.max(0.0) + LEAST_RELIABILITY).ln()
    }

    /// The loss of any figure, which is finite.
    #[inline]
    pub fn of(figure: Figure, value: f64) -> f64 {
        match figure {
            Figure::Reliability => Self::risk(value),
            _ => figure.loss(value),
        }
    }

    /// The figure that has this loss.
    pub fn value(self, figure: Figure) -> f64 {
        match figure {
            Figure::Reliability if self[figure] >= Self::risk(0.0) => 0.0,
            _ => figure.value_of_loss(self[figure]),
        }
    }

    /// As prices: what one more of a figure over time loses.
    #[inline]
    pub fn of_gain(self, figure: Figure) -> f64 {
        if figure.is_maximised() {
            -self[figure]
        } else {
            self[figure]
        }
    }

    #[inline]
    pub fn abs(self) -> Self {
        Self {
            figures: self.figures.abs(),
            missing_capacity: self.missing_capacity.abs(),
        }
    }

    #[inline]
    pub fn dot(self, weights: Self) -> f64 {
        let figures = Figure::ALL
            .into_iter()
            .map(|figure| self[figure] * weights[figure]);
        figures.sum::<f64>() + self.missing_capacity * weights.missing_capacity
    }
}

impl Index<Figure> for Losses {
    type Output = f64;

    #[inline]
    fn index(&self, figure: Figure) -> &f64 {
        &self.figures[figure]
    }
}

impl IndexMut<Figure> for Losses {
    #[inline]
    fn index_mut(&mut self, figure: Figure) -> &mut f64 {
        &mut self.figures[figure]
    }
}

impl Add for Losses {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self {
            figures: self.figures + other.figures,
            missing_capacity: self.missing_capacity + other.missing_capacity,
        }
    }
}

impl Sub for Losses {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl Mul<f64> for Losses {
    type Output = Self;

    #[inline]
    fn mul(self, factor: f64) -> Self {
        Self {
            figures: self.figures * factor,
            missing_capacity: self.missing_capacity * factor,
        }
    }
}
