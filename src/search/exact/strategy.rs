//! Which tree proves an instance. Each stands aside where its assumptions fail.

use serde::{Deserialize, Serialize};

use super::{best_case, knapsack, relaxation, tree};
use crate::scenario::{Figure, Policy};
use crate::search::instance::Instance;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Strategy {
    /// The paper's model, in [`tree`].
    Sequencing,
    /// A shutdown, in [`knapsack`].
    Knapsack,
    /// Anything else, in [`chronological`](super::chronological). It has no bound until it is done.
    Chronological,
}

impl Strategy {
    pub fn of(instance: &Instance) -> Self {
        let model = &instance.model;
        let assumptions = [best_case::ASSUMES, relaxation::ASSUMES, tree::ASSUMES];
        if assumptions.into_iter().all(|needed| model.holds(needed)) {
            return Self::Sequencing;
        }
        let is_knapsack = model.policy == Policy::Shutdown
            && matches!(model.objective.0, Figure::Reliability | Figure::Cost)
            && model.holds(knapsack::ASSUMES)
            && knapsack::are_listable(instance);
        if is_knapsack {
            Self::Knapsack
        } else {
            Self::Chronological
        }
    }

    /// The iteration in which the ants first run. A knapsack is mostly solved before they could help.
    pub fn first_iteration_of_ants(self) -> u64 {
        u64::from(self == Self::Knapsack)
    }
}
