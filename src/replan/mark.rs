//! Progress as it is entered by hand.

use std::collections::HashSet;

use crate::scenario::table::Progress;
use crate::scenario::{JobId, Names, Scenario};

/// Some rows of progress, and one for each mark of the scenario that they leave open.
pub fn with_marks(scenario: &Scenario, mut rows: Vec<Progress>) -> Vec<Progress> {
    let names = Names::of(scenario);
    let listed: HashSet<JobId> = rows
        .iter()
        .filter(|row| row.status.is_some())
        .map(|row| row.id)
        .collect();
    for mark in &scenario.progress {
        if let Some(id) = names
            .find(&mark.job)
            .map(|series| mark.id(series))
            .filter(|id| !listed.contains(id))
        {
            rows.push(Progress::of(
                format!("the mark on {}", mark.job),
                id,
                mark.status,
                mark.remaining,
            ));
        }
    }
    rows
}
