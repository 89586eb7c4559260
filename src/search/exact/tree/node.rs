//! An open node: a set of plans, and what is known of them.

use serde::{Deserialize, Serialize};

use crate::search::exact::relaxation::Dual;
use crate::search::exact::space::Domain;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Node {
    pub domain: Domain,
    /// No feasible plan in the domain has less loss.
    pub loss: f64,
    pub depth: u32,
    pub dual: Dual,
}

impl Node {
    /// With a part of its domain.
    pub fn child(&self, domain: Domain) -> Self {
        let mut dual = self.dual.clone();
        dual.rounds = 0;
        Self {
            domain,
            loss: self.loss,
            depth: self.depth.saturating_add(1),
            dual,
        }
    }

    /// About the bytes that it takes in a checkpoint.
    pub fn size(&self) -> usize {
        const FIELD_NAMES: usize = 100;
        FIELD_NAMES + size_of_val(self.domain.spans.raw.as_slice()) + self.dual.size()
    }
}
