//! Progress as it is entered by hand.

use std::collections::HashSet;

use crate::scenario::table::Progress;
use crate::scenario::{JobId, Mark, Names, Scenario, SeriesId};

/// Some rows of progress, and one for each mark of the scenario that they leave open.
pub fn with_marks(scenario: &Scenario, mut rows: Vec<Progress>) -> Vec<Progress> {
    let names = Names::of(scenario);
    let listed: HashSet<JobId> = rows
        .iter()
        .filter(|row| row.status.is_some())
        .map(|row| row.id)
        .collect();
    for Mark {
        job,
        status,
        remaining,
    } in &scenario.progress
    {
        if let Some(id) = names
            .find(job)
            .map(SeriesId::first)
            .filter(|id| !listed.contains(id))
        {
            rows.push(Progress::of(
                format!("the mark on {job}"),
                id,
                *status,
                *remaining,
            ));
        }
    }
    rows
}
