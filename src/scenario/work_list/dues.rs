//! The jobs that fall due.

use super::{ChoiceId, WorkList};
use crate::scenario::names::Names;
use crate::scenario::series::SeriesId;
use crate::support::decimal::within;
use crate::support::text::name_key;

#[derive(Debug, Clone, PartialEq)]
pub struct Due {
    pub series: SeriesId,
    /// Any of these meets it. A unit's repairs that share a name are one job from different states.
    pub jobs: Vec<ChoiceId>,
    /// When the first occurrence must have ended, and how long after each the next.
    pub first: f64,
    pub every: Option<f64>,
}

impl WorkList {
    pub(super) fn note_dues(&mut self, names: &Names) {
        for choice in self
            .series()
            .flat_map(|series| self.jobs_of(series))
            .collect::<Vec<ChoiceId>>()
        {
            let job = self.job_of(choice);
            let recurrence = names.recurrence(job);
            let Some(first) = recurrence
                .first_due()
                .filter(|_| self.terms[choice].due.is_none())
            else {
                continue;
            };
            let name = |job: ChoiceId| {
                names
                    .repair_name(self.series_of(job), self.job_of(job).named)
                    .map(name_key)
            };
            let is_alike = |other: &ChoiceId| {
                self.job_of(*other).is_same_work(job)
                    || (name(choice).is_some() && name(*other) == name(choice))
            };
            let jobs: Vec<ChoiceId> = self.jobs_of(job.id.series).filter(is_alike).collect();
            for &job in &jobs {
                self.terms[job].due = Some(self.dues.len());
            }
            self.is_required[job.id.series] |= within(first, self.deadline);
            self.dues.push(Due {
                series: job.id.series,
                jobs,
                first,
                every: recurrence.every,
            });
        }
    }
}
