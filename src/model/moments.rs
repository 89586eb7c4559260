//! The times at which the plant is looked at, eight at once.

use super::tolerance::within;
use super::vectors::Lanes;

/// Eight times that never fall.
pub struct Moments {
    pub times: Lanes,
    pub sampling: Sampling,
}

impl Moments {
    /// How far each of them counts as coming after a time, from 0 to 1.
    #[inline(always)]
    pub(super) fn share_after(&self, time: f64) -> Lanes {
        match self.sampling {
            Sampling::Instants => self.times.map(|moment| f64::from(within(time, moment))),
            Sampling::Panels { middles } => middles.map(|middle| f64::from(time < middle)),
        }
    }
}

/// What each of some moments stands for, which settles how a connection near it counts.
pub enum Sampling {
    /// Itself alone.
    Instants,
    /// A panel of time with no breakpoint inside. A unit runs in it if it runs at its middle, which
    /// rounding cannot put on the wrong side of a connection.
    Panels { middles: Lanes },
}
