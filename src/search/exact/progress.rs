//! What one partition of the tree reports of an iteration.

use serde::{Deserialize, Serialize};

use super::cursor::SearchPath;
use super::tree::Visits;
use crate::model::Evaluation;
use crate::scenario::Plan;
use crate::search::instance::Instance;

#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Progress {
    pub(super) advance: Advance,
    pub work: usize,
    /// The best that any plan could be which it could neither accept nor rule out.
    pub(super) unresolved_bound: Option<f64>,
    /// Its best plan, if that is better than the incumbent.
    pub improvement: Option<Evaluation>,
    /// A plan near the relaxation's solution, for an ant to improve.
    pub rounded: Option<Plan>,
    #[serde(default)]
    pub(super) is_out_of_reach: bool,
}

#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub enum Advance {
    #[default]
    Idle,
    /// Where a depth-first search goes on, unless it is exhausted, and its bound as a loss.
    Path(Option<SearchPath>, f64),
    Tree(Visits),
}

impl Progress {
    /// Whether progress from a file belongs to this instance.
    pub fn fits(&self, instance: &Instance) -> bool {
        let nodes_fit = match &self.advance {
            Advance::Idle | Advance::Path(..) => true,
            Advance::Tree(visits) => visits.fits(instance),
        };
        nodes_fit && self.rounded.iter().all(|plan| instance.model.admits(plan))
    }
}
