//! One repair's side of a box of placements.
//!
//! A later placement leaves the unit no worse. So for each j between the first a and the last b, there
//! is a least θⱼ in \[0, 1\] for which
//!
//! ```text
//! probabilities[j]  are no better than  (1 − θⱼ) probabilities[a] + θⱼ probabilities[b].
//! ```

use std::rc::Rc;

use super::layout::Layout;
use crate::model::{LANES, Lanes};
use crate::scenario::ChoiceId;
use crate::search::exact::space::Span;

/// Probabilities that differ by less are the same but for rounding.
const LEAST_DIFFERENCE: f64 = 1e-13;

#[derive(Clone)]
pub struct Side {
    pub repair: ChoiceId,
    pub span: Span,
    /// θ, from the first placement on.
    pub shares: Rc<[f64]>,
    /// How far the outcomes disagree on θ, from 0 to 1.
    pub bend: f64,
}

impl Side {
    pub fn new(layout: &Layout, repair: ChoiceId, span: Span) -> Self {
        let first = layout.cumulative(repair, span.first()).as_flattened();
        let last = layout.cumulative(repair, span.last()).as_flattened();
        let mut bend: f64 = 0.0;
        let share = |own: &[f64]| {
            let mut least: f64 = 1.0;
            let mut most: f64 = 0.0;
            for ((first, last), own) in first.iter().zip(last).zip(own) {
                if first - last > LEAST_DIFFERENCE {
                    let share = (first - own) / (first - last);
                    least = least.min(share);
                    most = most.max(share);
                }
            }
            bend = bend.max(most - least);
            most.min(1.0)
        };
        let all = layout.cumulatives(repair, span).as_flattened();
        let shares: Rc<[f64]> = all.chunks_exact(first.len()).map(share).collect();
        Self {
            repair,
            span,
            shares,
            bend,
        }
    }

    #[inline]
    pub fn end(&self, is_last: bool) -> usize {
        if is_last {
            self.span.last()
        } else {
            self.span.first()
        }
    }

    /// A placement's price less slope × θ.
    #[inline]
    pub fn net(&self, prices: &[f64], slope: f64, placement: usize) -> f64 {
        prices[placement] - slope * self.shares[placement - self.span.first()]
    }

    /// The least [`Self::net`].
    #[inline]
    pub fn least_net(&self, prices: &[f64], slope: f64) -> f64 {
        let (prices, last_prices) = prices[self.span.ticks()].as_chunks::<LANES>();
        let (shares, last_shares) = self.shares.as_chunks::<LANES>();
        let lesser = |least: f64, (price, share): (&f64, &f64)| {
            let net = price - slope * share;
            if net < least { net } else { least }
        };
        let mut least: Lanes = [f64::INFINITY; LANES];
        for (prices, shares) in prices.iter().zip(shares) {
            least = std::array::from_fn(|lane| lesser(least[lane], (&prices[lane], &shares[lane])));
        }
        last_prices
            .iter()
            .zip(last_shares)
            .fold(least.into_iter().fold(f64::INFINITY, f64::min), lesser)
    }
}
