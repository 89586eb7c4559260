//! Progress as it is entered by hand.

use std::collections::BTreeMap;

use crate::scenario::table::{Progress, Status};
use crate::scenario::{JobId, Scenario};

pub type Marks = BTreeMap<JobId, Mark>;

/// How far the user says that a job has come, until the plan is made anew from there.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Mark {
    Done,
    /// With the working time that it still takes.
    Started(f64),
    NotStarted,
}

impl Mark {
    pub fn progress(self, scenario: &Scenario, id: JobId) -> Progress {
        let (status, remaining) = match self {
            Self::Done => (Status::Done, None),
            Self::Started(remaining) => (Status::Started, Some(remaining)),
            Self::NotStarted => (Status::NotStarted, None),
        };
        Progress::of(
            format!("the mark on {}", scenario.name_of(id)),
            id,
            status,
            remaining,
        )
    }
}
