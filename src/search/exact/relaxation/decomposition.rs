//! Blocks, columns and rows, and what a way of cutting a plan into them must provide.

use serde::{Deserialize, Serialize};

use crate::model::TOLERANCE;
use crate::scenario::ChoiceId;
use crate::search::exact::meter::Meter;
use crate::support::halt::Halted;

/// Beyond this a product of multipliers could overflow.
const MOST_MULTIPLIER: f64 = 1e100;
/// The share of a bound's terms that is given up for rounding and for the evaluator's tolerance.
const MARGIN: f64 = 4.0 * TOLERANCE;

/// A repair, its placement in time, and which of the slots in that it takes.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Pick(pub ChoiceId, pub u16, pub u8);

/// What a column stands for. It is all that a node keeps of one, and gives the same column again.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Pattern {
    /// The block's other units are left as they are.
    Repairs(Vec<Pick>),
    /// The crew with this rank ends its work at the time of this tick.
    End(u16, u16),
    /// The set of units with this number is out.
    Outages(u32),
}

/// How much of each row a column uses, by rising row. Rows that it does not use are left out.
pub type Usage = Vec<(usize, f64)>;

/// Gathers the usage of all rows, and leaves them at zero.
pub fn take_usage(amounts: &mut [f64]) -> Usage {
    let used = amounts
        .iter_mut()
        .enumerate()
        .filter(|(_, amount)| **amount != 0.0);
    used.map(|(row, amount)| (row, std::mem::take(amount)))
        .collect()
}

#[inline]
pub fn price(usage: &Usage, multipliers: &[f64]) -> f64 {
    usage
        .iter()
        .map(|&(row, amount)| multipliers[row] * amount)
        .sum()
}

#[derive(Debug, Clone)]
pub struct Column {
    pub pattern: Pattern,
    pub loss: f64,
    pub usage: Usage,
    /// Its share in its block's mixture, when the master was last solved.
    pub share: f64,
}

impl Column {
    pub fn new(pattern: Pattern, loss: f64, usage: Usage) -> Self {
        Self {
            pattern,
            loss,
            usage,
            share: 0.0,
        }
    }

    #[inline]
    pub fn value(&self, multipliers: &[f64]) -> f64 {
        self.loss + price(&self.usage, multipliers)
    }
}

#[derive(Default)]
pub struct Rows {
    pub supplies: Vec<f64>,
    /// Whether each may be left partly unused, so that its multiplier is never negative.
    pub are_limits: Vec<bool>,
    /// So many of the first rows are successive periods, whose multipliers change smoothly.
    pub periods: usize,
}

impl Rows {
    /// Returns the new row's index.
    pub fn push(&mut self, supply: f64, is_limit: bool) -> usize {
        self.supplies.push(supply);
        self.are_limits.push(is_limit);
        self.supplies.len() - 1
    }

    /// Whether these multipliers give a valid bound.
    pub fn admits(&self, multipliers: &[f64]) -> bool {
        let is_valid = |(multiplier, is_limit): (&f64, &bool)| {
            multiplier.abs() < MOST_MULTIPLIER && (*multiplier >= 0.0 || !is_limit)
        };
        multipliers.len() == self.supplies.len()
            && multipliers.iter().zip(&self.are_limits).all(is_valid)
    }

    /// L(λ), given the sum of the blocks' minima, and less a margin for rounding.
    pub fn bound(&self, minima: f64, multipliers: &[f64]) -> f64 {
        let mut bound = minima;
        let mut magnitude = minima.abs();
        for (multiplier, supply) in multipliers.iter().zip(&self.supplies) {
            bound -= multiplier * supply;
            magnitude += multiplier.abs() * (1.0 + supply);
        }
        if bound.is_finite() {
            bound - MARGIN * magnitude
        } else {
            bound
        }
    }
}

/// What pricing one block has found.
pub struct Priced {
    /// No column in the domain has a lower value. It is infinite if the block has none.
    pub minimum: f64,
    /// Whether the work ran out, which leaves that far too low.
    pub is_cut_short: bool,
    /// Some of the best columns. If none was known before, there is one unless the block has none.
    pub columns: Vec<Column>,
}

/// The blocks of one domain.
pub trait Decomposition {
    fn rows(&self) -> &Rows;

    fn blocks(&self) -> usize;

    /// No plan has more loss as the relaxation counts it, so a higher bound shows that there is none.
    fn most_loss(&self) -> f64;

    /// Where the search for multipliers starts, if a plan's loss is about `scale`.
    fn first_multipliers(&self, scale: f64) -> Vec<f64>;

    /// Sets the multipliers that the other methods speak of.
    fn set_multipliers(&mut self, multipliers: &[f64], meter: &mut Meter) -> Result<(), Halted>;

    /// A block's column, unless the domain has ruled it out.
    fn column(&mut self, block: usize, pattern: &Pattern) -> Option<Column>;

    /// Solves a block's pricing problem to within a tolerance. `known` is the value of its best known column.
    fn price(
        &mut self,
        block: usize,
        known: f64,
        tolerance: f64,
        meter: &mut Meter,
    ) -> Result<Priced, Halted>;
}
