//! The limits as prices, which let local search weigh reliability against them and cross them.

use std::ops::{Add, Mul, Sub};

use rand::RngExt;
use serde::{Deserialize, Serialize};

use crate::search::pheromone::Rng;

/// A figure for each limit.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
pub struct Prices {
    pub time: f64,
    pub money: f64,
    pub volume: f64,
}

impl Prices {
    pub fn map(self, mut change: impl FnMut(f64) -> f64) -> Self {
        Self { time: change(self.time), money: change(self.money), volume: change(self.volume) }
    }

    pub fn zip(self, other: Self, join: impl Fn(f64, f64) -> f64) -> Self {
        Self {
            time: join(self.time, other.time),
            money: join(self.money, other.money),
            volume: join(self.volume, other.volume),
        }
    }

    /// Ants with different prices make different trade-offs.
    pub fn jittered(self, rng: &mut Rng) -> Self {
        self.map(|price| price * rng.random_range(-0.5..0.5f64).exp())
    }

    /// The geometric mean.
    pub fn mean(all: impl ExactSizeIterator<Item = Self>) -> Self {
        let count = all.len() as f64;
        let logs = all.fold(Self::default(), |sum, prices| sum.zip(prices, |sum, price| sum + price.ln()));
        logs.map(|sum| (sum / count).exp())
    }
}

/// A plan's figures, or a change in them. `gain` is the logarithm of reliability, continued below zero.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Effect {
    pub gain: f64,
    pub cost: f64,
    pub volume: f64,
}

impl Add for Effect {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self { gain: self.gain + other.gain, cost: self.cost + other.cost, volume: self.volume + other.volume }
    }
}

impl Sub for Effect {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self { gain: self.gain - other.gain, cost: self.cost - other.cost, volume: self.volume - other.volume }
    }
}

impl Mul<f64> for Effect {
    type Output = Self;

    #[inline]
    fn mul(self, factor: f64) -> Self {
        Self { gain: self.gain * factor, cost: self.cost * factor, volume: self.volume * factor }
    }
}

/// What local search maximises: gain, less a penalty for each limit.
#[derive(Clone, Copy)]
pub struct Merit {
    pub duration: f64,
    pub budget: f64,
    pub min_volume: f64,
    /// 1, or 0 for an ant that only looks for the cheapest plan.
    pub gain_weight: f64,
    /// Just enough to prefer the cheaper of two equally reliable plans.
    pub cost_weight: f64,
    /// The exchange rates between gain and each limit.
    pub prices: Prices,
    pub stride: Prices,
    /// The slopes of penalties that start at the limits. Without them, penalties are smooth:
    /// they start one stride before a limit and reach the price at it.
    pub walls: Option<Prices>,
}

impl Merit {
    #[inline]
    fn penalty(&self, excess: f64, of: impl Fn(&Prices) -> f64) -> f64 {
        let stride = of(&self.stride);
        match &self.walls {
            // The step keeps a descent from settling just outside.
            Some(walls) if excess > 0.0 => of(walls) * (excess + 0.05 * stride),
            Some(_) => 0.0,
            None => of(&self.prices) / (2.0 * stride) * (excess + stride).max(0.0).powi(2),
        }
    }

    #[inline]
    pub fn load_penalty(&self, load: f64) -> f64 {
        self.penalty(load - self.duration, |limits| limits.time)
    }

    #[inline]
    pub fn volume_penalty(&self, volume: f64) -> f64 {
        self.penalty(self.min_volume - volume, |limits| limits.volume)
    }

    #[inline]
    pub fn unpenalised(&self, totals: Effect) -> f64 {
        self.gain_weight * totals.gain - self.cost_weight * totals.cost
    }

    /// The merit of a plan's figures, without the penalties on its crews' time.
    #[inline]
    pub fn of(&self, totals: Effect) -> f64 {
        let over_budget = self.penalty(totals.cost - self.budget, |limits| limits.money);
        self.unpenalised(totals) - over_budget - self.volume_penalty(totals.volume)
    }

    pub fn with_loads(&self, totals: Effect, loads: &[f64]) -> f64 {
        self.of(totals) - loads.iter().map(|load| self.load_penalty(*load)).sum::<f64>()
    }

    /// A change at the going prices, wherever the limits are.
    #[inline]
    pub fn priced(&self, change: Effect) -> f64 {
        self.gain_weight * change.gain - self.prices.money * change.cost + self.prices.volume * change.volume
    }

    /// How far each limit is passed; negative for room to spare.
    pub fn excess(&self, totals: Effect, loads: &[f64]) -> Prices {
        Prices {
            time: loads.iter().copied().fold(0.0, f64::max) - self.duration,
            money: totals.cost - self.budget,
            volume: self.min_volume - totals.volume,
        }
    }
}
