//! What one partition of the tree reports of an iteration.

use serde::{Deserialize, Serialize};

use crate::model::{Evaluation, Model};

/// Two ways of summing the same probabilities differ by no more.
const ROUNDING: f64 = 1e-12;

/// The tree is split into this many partitions, whatever the number of threads. That is enough to
/// keep a few threads busy, and each partition repeats the top of the tree.
pub const PARTITIONS: usize = 8;

/// The child taken at each node from the root, which leads to where a depth-first search goes on.
pub type SearchPath = Vec<u32>;

#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Progress {
    /// `None` once the partition is exhausted.
    pub(super) path: Option<SearchPath>,
    /// Of the branching order, if the path was walked in this iteration.
    pub(super) fingerprint: Option<u32>,
    /// Of one band, if this partition worked it out.
    pub(super) root_bound: Option<f64>,
    /// The loosest [`unresolved_bound`] of the plans that it evaluated.
    pub(super) unresolved_bound: Option<f64>,
    /// Its best plan, if that is better than the incumbent.
    pub improvement: Option<Evaluation>,
}

/// The best that a plan could truly be, if its error bound leaves its value or its feasibility
/// open. Such a plan is a leaf that the tree can neither accept nor prune.
pub fn unresolved_bound(model: &Model, evaluation: &Evaluation) -> Option<f64> {
    let objective = model.objective;
    let error = objective.error(evaluation);
    let is_open = error > ROUNDING || model.constraints.is_undecided(evaluation);
    let at_best = objective.bettered(objective.value(evaluation), error);
    let ideal = objective.ideal();
    is_open.then_some(if objective.is_better(at_best, ideal) {
        ideal
    } else {
        at_best
    })
}
