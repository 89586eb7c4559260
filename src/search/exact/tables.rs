//! What branch and bound works out from an instance once, when first needed.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::knapsack::Knapsack;
use super::loads::{Row, rows};
use super::tree::TreeTables;
use crate::search::instance::Instance;
use crate::support::halt::{Halt, Halted};

/// A halt can end the work on a table, which a `OnceLock` has no way to say.
type Lazy<T> = Mutex<Option<Arc<T>>>;

#[derive(Default)]
pub struct ExactTables {
    knapsack: Lazy<Knapsack>,
    tree: Lazy<TreeTables>,
    rows: OnceLock<Vec<Row>>,
}

fn known_or<T>(
    known: &Lazy<T>,
    work_out: impl FnOnce() -> Result<T, Halted>,
) -> Result<Arc<T>, Halted> {
    let mut known = known.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(value) = &*known {
        return Ok(value.clone());
    }
    Ok(known.insert(Arc::new(work_out()?)).clone())
}

impl ExactTables {
    pub fn rows(&self, instance: &Instance) -> &[Row] {
        self.rows.get_or_init(|| rows(instance))
    }

    pub(super) fn knapsack(
        &self,
        instance: &Instance,
        halt: Halt,
    ) -> Result<Arc<Knapsack>, Halted> {
        known_or(&self.knapsack, || {
            Knapsack::new(instance, self.rows(instance), halt)
        })
    }

    pub(super) fn tree(&self, instance: &Instance, halt: Halt) -> Result<Arc<TreeTables>, Halted> {
        known_or(&self.tree, || TreeTables::new(instance, halt))
    }
}
