//! A number for each figure.

use std::ops::{Add, Index, IndexMut, Mul, Sub};

use serde::{Deserialize, Serialize};

use crate::scenario::Figure;

#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
pub struct Figures([f64; Figure::ALL.len()]);

impl Figures {
    #[inline]
    pub fn from_fn(value: impl FnMut(Figure) -> f64) -> Self {
        Self(Figure::ALL.map(value))
    }

    #[inline]
    pub fn abs(self) -> Self {
        Self(self.0.map(f64::abs))
    }
}

impl Index<Figure> for Figures {
    type Output = f64;

    #[inline]
    fn index(&self, figure: Figure) -> &f64 {
        &self.0[figure as usize]
    }
}

impl IndexMut<Figure> for Figures {
    #[inline]
    fn index_mut(&mut self, figure: Figure) -> &mut f64 {
        &mut self.0[figure as usize]
    }
}

impl Add for Figures {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self(std::array::from_fn(|index| self.0[index] + other.0[index]))
    }
}

impl Sub for Figures {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(std::array::from_fn(|index| self.0[index] - other.0[index]))
    }
}

impl Mul<f64> for Figures {
    type Output = Self;

    #[inline]
    fn mul(self, factor: f64) -> Self {
        Self(self.0.map(|value| value * factor))
    }
}
