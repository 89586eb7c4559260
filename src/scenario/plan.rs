//! Plans and the rules on them.

use std::cmp::Reverse;

use serde::{Deserialize, Serialize};

use super::job_id::JobId;
use super::series::{SeriesId, TaskId, UnitId};
use super::unit::Offer;
use crate::support::order::Order;

/// One of a unit's repairs or a task, as part of a plan.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Job {
    #[serde(rename = "unit")]
    pub id: JobId,
    /// The state that a repair leads to. A task has 0.
    pub to: usize,
    /// As in an [`Offer`].
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub named: Option<usize>,
    /// Only under the `online` policy or in a work list. Without it the job starts as early as it can.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub start: Option<f64>,
}

impl Job {
    pub fn of(unit: UnitId, offer: Offer) -> Self {
        Self {
            id: SeriesId::Unit(unit).first(),
            to: offer.to,
            named: offer.named,
            start: None,
        }
    }

    pub fn task(task: TaskId) -> Self {
        Self {
            id: SeriesId::Task(task).first(),
            to: 0,
            named: None,
            start: None,
        }
    }

    /// Whether the two are the same repair or task, whenever each is done.
    pub fn is_same_work(self, other: Self) -> bool {
        (self.id.series, self.to, self.named) == (other.id.series, other.to, other.named)
    }

    pub fn starting(self, start: Option<f64>) -> Self {
        Self { start, ..self }
    }
}

/// Each crew's repairs in order, or the one list of a work list.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Plan {
    pub crews: Vec<Vec<Job>>,
}

impl Plan {
    pub fn jobs(&self) -> impl Iterator<Item = Job> + '_ {
        self.crews.iter().flatten().copied()
    }

    pub fn of_list(jobs: Vec<Job>) -> Self {
        Self { crews: vec![jobs] }
    }

    /// The list that holds a job, and its place in that.
    pub fn position(&self, id: JobId) -> Option<(usize, usize)> {
        let mut crews = self.crews.iter().enumerate();
        crews.find_map(|(crew, jobs)| Some((crew, jobs.iter().position(|job| job.id == id)?)))
    }

    /// Crews are alike, so each plan has one form: the busiest first.
    pub fn normalised(mut self) -> Self {
        self.crews
            .order_by_key(|jobs| (Reverse(jobs.len()), jobs.first().map(|job| job.id)));
        self
    }

    pub fn without(&self, id: JobId) -> Self {
        let moved_up = |job: &Job| {
            let is_later = job.id.series == id.series && job.id > id;
            Job {
                id: job.id.series.nth(job.id.occurrence - u32::from(is_later)),
                ..*job
            }
        };
        let keep = |jobs: &Vec<Job>| {
            jobs.iter()
                .filter(|job| job.id != id)
                .map(moved_up)
                .collect()
        };
        Self {
            crews: self.crews.iter().map(keep).collect(),
        }
    }

    /// With the occurrences of each series counted in the order of time. One with no start follows the one
    /// that is listed before it.
    pub fn numbered(mut self) -> Self {
        let mut jobs: Vec<&mut Job> = self.crews.iter_mut().flatten().collect();
        jobs.order_by_key(|job| job.id.series);
        for series in jobs.chunk_by_mut(|one, other| one.id.series == other.id.series) {
            let mut start: f64 = 0.0;
            let mut timed: Vec<(f64, &mut JobId)> = Vec::new();
            for job in series {
                start = job.start.unwrap_or(start);
                timed.push((start, &mut job.id));
            }
            timed.order_by_value(|(start, _)| *start);
            for (occurrence, (_, id)) in (0..).zip(timed) {
                id.occurrence = occurrence;
            }
        }
        self
    }
}

/// A job that is required or forbidden: a task, or a repair by its name, by its target state, or any of a
/// unit's. With a start it is a pin.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Rule {
    pub id: SeriesId,
    pub to: Option<usize>,
    pub named: Option<usize>,
    pub start: Option<f64>,
}

impl Rule {
    pub fn any(id: impl Into<SeriesId>) -> Self {
        Self {
            id: id.into(),
            to: None,
            named: None,
            start: None,
        }
    }

    /// That of a job at any time.
    pub fn of(job: Job) -> Self {
        Self {
            to: job.id.unit().map(|_| job.to),
            named: job.named,
            ..Self::any(job.id)
        }
    }

    pub fn pin(job: Job) -> Self {
        Self {
            start: job.start,
            ..Self::of(job)
        }
    }

    /// Whether it is about a job, whenever that starts.
    pub fn covers(self, job: Job) -> bool {
        self.id == job.id.series
            && self.to.is_none_or(|to| to == job.to)
            && (self.named.is_none() || self.named == job.named)
    }
}

#[derive(Debug, Clone, PartialEq, Default)]
pub struct Rules {
    pub require: Vec<Rule>,
    pub forbid: Vec<Rule>,
    /// Each with the working time that it still takes.
    pub underway: Vec<(Job, f64)>,
}

impl Rules {
    /// With one for each job under way.
    pub fn required(&self) -> impl Iterator<Item = Rule> + '_ {
        let underway = self.underway.iter().map(|(job, _)| Rule::of(*job));
        self.require.iter().copied().chain(underway)
    }

    pub fn need(&self, id: impl Into<SeriesId>) -> bool {
        let id = id.into();
        self.required().any(|rule| rule.id == id)
    }
}
