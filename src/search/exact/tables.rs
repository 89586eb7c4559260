//! What branch and bound works out from an instance once, when first needed.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::relaxation::{MOST_BANDS, Relaxation, bands};
use super::tree::BranchingOrder;
use crate::search::instance::Instance;
use crate::support::halt::{Halt, Halted};

#[derive(Default)]
pub struct ExactTables {
    /// By band. A halt can end the work on one, which a `OnceLock` has no way to say.
    relaxations: [Mutex<Option<Arc<Relaxation>>>; MOST_BANDS],
    branching: OnceLock<BranchingOrder>,
}

impl ExactTables {
    /// The relaxation of the band with this index.
    pub(super) fn relaxation(
        &self,
        instance: &Instance,
        band: usize,
        halt: Halt,
    ) -> Result<Arc<Relaxation>, Halted> {
        let mut known = self.relaxations[band]
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        if let Some(relaxation) = &*known {
            return Ok(relaxation.clone());
        }
        let relaxation = Arc::new(Relaxation::solve(instance, bands(instance)[band], halt)?);
        *known = Some(relaxation.clone());
        Ok(relaxation)
    }

    /// The relaxation of each band.
    pub(in crate::search) fn relaxations(
        &self,
        instance: &Instance,
        halt: Halt,
    ) -> Result<Vec<Arc<Relaxation>>, Halted> {
        (0..bands(instance).len())
            .map(|band| self.relaxation(instance, band, halt))
            .collect()
    }

    pub(super) fn branching(&self, instance: &Instance) -> &BranchingOrder {
        self.branching.get_or_init(|| BranchingOrder::new(instance))
    }
}
