//! Volume: the integral of expected capacity over the mission, at several prices.
//!
//! | Module | Gives | For |
//! |---|---|---|
//! | [`quadrature`] | the volume to 10^-6, and with [`supply`] availability and shortfall | every reported figure |
//! | [`screening`] | a proof that it is too small, for a quarter of the work | pruning |
//! | [`bands`] | an upper bound, part by part | pruning orders of repairs |
//! | [`stepwise`] | the figures of steady units, step by step | bounding a year of overhauls |

mod bands;
mod panels;
mod quadrature;
mod rules;
mod sampler;
mod screening;
mod stepwise;
mod supply;

pub use bands::{Bands, FactorSpace};
pub use quadrature::{Integral, Integrals, Integrator};
pub use sampler::Sampler;
pub use stepwise::Stepwise;
