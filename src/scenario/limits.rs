//! The largest inputs that antmend takes. `docs/scenario.md` states the same figures.

pub const UNITS: usize = 10_000;
pub const STATES: usize = 32;
/// The characters of a name or a label, which messages and reports repeat many times.
pub const NAME: usize = 256;
pub const CREWS: usize = 64;
pub const ANTS: usize = 10_000;
pub const SWEEP_POINTS: usize = 10_000;
pub const SIMULATIONS: u64 = 10_000_000;
/// Rate × duration: the matrix exponential and the quadrature work in its logarithm.
pub const STIFFNESS: f64 = 1e7;
/// Any capacity, cost or time, so that sums and products of them stay finite.
pub const NUMBER: f64 = 1e15;
/// Σ over units of states × (1 + repairs on offer): the curves that a search keeps in memory.
pub const CURVES: usize = 2_000_000;
