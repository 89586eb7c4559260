//! What branch and bound works out from an instance once, when first needed.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::chronological::Options;
use super::knapsack::Knapsack;
use super::relaxation::{MOST_BANDS, Relaxation, bands};
use super::tree::BranchingOrder;
use crate::search::instance::Instance;
use crate::support::halt::{Halt, Halted};

#[derive(Default)]
pub struct ExactTables {
    /// By band. A halt can end the work on one, which a `OnceLock` has no way to say.
    relaxations: [Mutex<Option<Arc<Relaxation>>>; MOST_BANDS],
    branching: OnceLock<BranchingOrder>,
    knapsack: Mutex<Option<Arc<Knapsack>>>,
    options: OnceLock<Options>,
}

fn known_or<T>(
    known: &Mutex<Option<Arc<T>>>,
    work_out: impl FnOnce() -> Result<T, Halted>,
) -> Result<Arc<T>, Halted> {
    let mut known = known.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(value) = &*known {
        return Ok(value.clone());
    }
    Ok(known.insert(Arc::new(work_out()?)).clone())
}

impl ExactTables {
    /// The relaxation of the band with this index.
    pub(super) fn relaxation(
        &self,
        instance: &Instance,
        band: usize,
        halt: Halt,
    ) -> Result<Arc<Relaxation>, Halted> {
        known_or(&self.relaxations[band], || {
            Relaxation::solve(instance, bands(instance)[band], halt)
        })
    }

    pub(super) fn knapsack(
        &self,
        instance: &Instance,
        halt: Halt,
    ) -> Result<Arc<Knapsack>, Halted> {
        known_or(&self.knapsack, || Knapsack::new(instance, halt))
    }

    pub(super) fn options(&self, instance: &Instance) -> &Options {
        self.options.get_or_init(|| Options::new(instance))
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
