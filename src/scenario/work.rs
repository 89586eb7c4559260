//! Resources, tasks and work under way, field for field as in a scenario's file.

use serde::{Deserialize, Serialize};

use super::job_id::JobId;
use super::mission::{Overrun, is_default};
use super::recurrence::Recurrence;
use super::series::SeriesId;
use super::unit::{Needs, Window};
use crate::support::order::Order;

/// The resource of which each repair needs one. Its capacity is the mission's `crews`.
pub const CREWS: &str = "crews";

/// A trade, a tool or a spare. It has a capacity or a stock.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Resource {
    pub name: String,
    /// Held by a job from its start to its end, pauses included.
    #[serde(default, skip_serializing_if = "is_default")]
    pub capacity: Option<u32>,
    /// Taken by a job at its start, for good.
    #[serde(default, skip_serializing_if = "is_default")]
    pub stock: Option<u32>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub calendar: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub changes: Vec<Change>,
}

/// It holds from its time on.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Change {
    pub at: f64,
    pub by: i32,
}

impl Resource {
    /// Its capacity or its stock, before any change.
    pub fn amount(&self) -> u32 {
        self.capacity.or(self.stock).unwrap_or(0)
    }

    pub fn set_amount(&mut self, amount: u32) {
        match self.stock {
            Some(_) => self.stock = Some(amount),
            None => self.capacity = Some(amount),
        }
    }

    /// How many there are from time 0, and from each later time at which that changes.
    pub fn levels(&self) -> Vec<(f64, i64)> {
        let mut changes = self.changes.clone();
        changes.order_by_value(|change| change.at);
        let mut levels: Vec<(f64, i64)> = Vec::new();
        let mut latest: (f64, i64) = (0.0, self.amount().into());
        for change in changes {
            if change.at > latest.0 {
                levels.push(latest);
                latest.0 = change.at;
            }
            latest.1 += i64::from(change.by);
        }
        levels.push(latest);
        levels
    }
}

/// Work that repairs nothing.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Task {
    pub name: String,
    pub time: f64,
    #[serde(default, skip_serializing_if = "is_default")]
    pub cost: f64,
    #[serde(default, skip_serializing_if = "is_default")]
    pub needs: Needs,
    #[serde(default, skip_serializing_if = "is_default")]
    pub window: Option<Window>,
    /// The jobs that must end before it starts.
    #[serde(default, skip_serializing_if = "is_default")]
    pub after: Vec<String>,
    /// Those that may start only when it has ended.
    #[serde(default, skip_serializing_if = "is_default")]
    pub then: Vec<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub overrun: Option<Overrun>,
    /// Whether it may be done again.
    #[serde(default, skip_serializing_if = "is_default")]
    pub repeat: bool,
    /// When it must have ended.
    #[serde(default, skip_serializing_if = "is_default")]
    pub due: Option<f64>,
    /// It repeats, and falls due again this long after each occurrence ends.
    #[serde(default, skip_serializing_if = "is_default")]
    pub every: Option<f64>,
    /// The units that are out from its start to its end, and come back as they were.
    #[serde(default, skip_serializing_if = "is_default")]
    pub takes_out: Vec<String>,
    /// Whether it may not pause.
    #[serde(default, skip_serializing_if = "is_default")]
    pub unbroken: bool,
    /// What it costs to leave it out of the plan.
    #[serde(default, skip_serializing_if = "is_default")]
    pub cost_if_left: Option<f64>,
    /// If it goes with a job that repeats: 1 if it is done for the next occurrence already, and −1 if it is still owed to the last.
    #[serde(default, skip_serializing_if = "is_default")]
    pub ahead: i32,
}

impl Task {
    pub fn recurrence(&self) -> Recurrence {
        Recurrence {
            repeat: self.repeat,
            due: self.due,
            every: self.every,
        }
    }
}

/// A job that began before time 0.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Underway {
    /// As in a plan, without a start.
    pub job: String,
    /// The working time that it still takes.
    pub remaining: f64,
    /// What has been taken from the budget for it, if that is not its quote.
    #[serde(default, skip_serializing_if = "is_default")]
    pub spent: Option<f64>,
}

/// How far a job has come, until the plan is made anew from there.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Mark {
    /// The name of a unit or a task.
    pub job: String,
    /// Which of its jobs in the plan, counted from 1, if not the first.
    #[serde(default, skip_serializing_if = "is_default")]
    pub occurrence: Option<u32>,
    pub status: Stage,
    /// The working time that a started job still takes.
    #[serde(default, skip_serializing_if = "is_default")]
    pub remaining: Option<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Stage {
    Done,
    Started,
    NotStarted,
}

impl Mark {
    pub fn id(&self, series: SeriesId) -> JobId {
        series.nth(self.occurrence.unwrap_or(1).saturating_sub(1))
    }
}
