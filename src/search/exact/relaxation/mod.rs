//! Lagrangian relaxation by Dantzig-Wolfe decomposition, which gives the bounds that close.
//!
//! A plan takes one column j from each block, with a loss cⱼ and a usage aⱼ of some rows. A feasible
//! plan uses no more than the rows' supply, and of some rows exactly that. For multipliers λ,
//!
//! ```text
//! L(λ) = Σ over blocks of min over columns (cⱼ + λ·aⱼ)  −  λ·supply.
//! ```
//!
//! **Why it is a bound.** If λ ≥ 0 on the rows that may be left partly unused, a feasible plan has
//! λ·(Σ aⱼ − supply) ≤ 0. So its loss is at least Σ (cⱼ + λ·aⱼ) − λ·supply, and each term of that sum
//! is at least its block's minimum. This holds with any lower bound in the place of a minimum. So
//! neither poor multipliers nor an early stop can make the bound wrong.
//!
//! A column's value above its block's minimum is its reduced cost. A plan whose reduced costs add up
//! to more than the slack between L(λ) and the incumbent cannot be better, which narrows the domain.
//!
//! | Module | Job |
//! |---|---|
//! | [`decomposition`] | What a way of cutting a plan into blocks must provide |
//! | [`by_subsystem`] | For reliability and cost: a block for each subsystem, and rows for crew time and money |
//! | [`by_step`] | For the availability or shortfall of steady units: a block for each step and each unit |
//! | [`dual`], [`master`], [`cholesky`] | Finds good multipliers, by column generation |

pub mod by_step;
pub mod by_subsystem;
mod cholesky;
mod decomposition;
mod dual;
mod master;

pub use decomposition::{Column, Decomposition, Pattern, Pick};
pub use dual::{Ascent, Dual, Goal};
