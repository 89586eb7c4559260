//! What there is to report.

use crate::model::{Evaluation, Explanation, Simulation};
use crate::run::Snapshot;
use crate::scenario::Scenario;

/// A plan with whatever is known of it.
#[derive(Clone, Copy)]
pub struct Findings<'a> {
    pub scenario: &'a Scenario,
    pub evaluation: &'a Evaluation,
    pub unrepaired: &'a Evaluation,
    /// The search that found it.
    pub search: Option<&'a Snapshot>,
    pub explanation: Option<&'a Explanation>,
    pub simulation: Option<&'a Simulation>,
}

impl<'a> Findings<'a> {
    pub fn new(
        scenario: &'a Scenario,
        evaluation: &'a Evaluation,
        unrepaired: &'a Evaluation,
    ) -> Self {
        Self {
            scenario,
            evaluation,
            unrepaired,
            search: None,
            explanation: None,
            simulation: None,
        }
    }

    pub fn of_search(scenario: &'a Scenario, search: &'a Snapshot) -> Self {
        Self {
            search: Some(search),
            ..Self::new(scenario, &search.best, &search.unrepaired)
        }
    }
}
