//! Volume: the integral of expected capacity over the mission, at three prices.
//!
//! | Module | Gives | For |
//! |---|---|---|
//! | [`quadrature`] | the volume to 10^-6, and with [`supply`] availability and shortfall | every reported figure |
//! | [`screening`] | a proof that it is too small, for a quarter of the work | pruning |
//! | [`gradient`] | a rough volume, and how it responds to each unit | steering a search |

mod gradient;
mod panels;
mod quadrature;
mod rules;
mod sampler;
mod screening;
mod supply;

pub use gradient::{CELLS, CellProbabilities, VolumeGradient, cell_width};
pub use quadrature::{Integral, Integrals, Integrator};
pub use sampler::Sampler;
