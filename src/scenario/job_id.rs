//! The jobs of a plan by number.

use std::ops::{Index, IndexMut};

use serde::{Deserialize, Serialize};

use super::series::{BySeries, SeriesId, TaskId, UnitId};

/// One job of a unit or a task. It is stored as one number, with the occurrence in its upper half. Units
/// count up from 0, and tasks down from −1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(from = "i64", into = "i64")]
pub struct JobId {
    pub series: SeriesId,
    /// In the order of time, from 0.
    pub occurrence: u32,
}

impl JobId {
    pub fn unit(self) -> Option<UnitId> {
        self.series.unit()
    }

    pub fn task(self) -> Option<TaskId> {
        self.series.task()
    }
}

impl SeriesId {
    #[inline(always)]
    pub fn nth(self, occurrence: u32) -> JobId {
        JobId {
            series: self,
            occurrence,
        }
    }

    #[inline(always)]
    pub fn first(self) -> JobId {
        self.nth(0)
    }
}

/// The unit's first job.
impl From<UnitId> for JobId {
    fn from(unit: UnitId) -> Self {
        SeriesId::Unit(unit).first()
    }
}

impl From<JobId> for SeriesId {
    fn from(id: JobId) -> Self {
        id.series
    }
}

impl From<i64> for JobId {
    fn from(stored: i64) -> Self {
        let number = if stored < 0 { !stored } else { stored };
        let place = number as u32 as usize;
        let series = if stored < 0 {
            SeriesId::Task(TaskId::new(place))
        } else {
            SeriesId::Unit(UnitId::new(place))
        };
        series.nth((number >> u32::BITS) as u32)
    }
}

impl From<JobId> for i64 {
    fn from(id: JobId) -> Self {
        let upper = i64::from(id.occurrence) << u32::BITS;
        match id.series {
            SeriesId::Unit(unit) => upper | unit.index() as i64,
            SeriesId::Task(task) => !(upper | task.index() as i64),
        }
    }
}

/// A value for each job. It grows as later occurrences are given one.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct ByJob<T> {
    blank: T,
    firsts: BySeries<T>,
    /// By series, from its second occurrence on.
    later: Vec<Vec<T>>,
}

impl<T: Clone> ByJob<T> {
    pub fn new<U>(blank: T, series: &BySeries<U>) -> Self {
        Self {
            firsts: series.with(blank.clone()),
            later: Vec::new(),
            blank,
        }
    }

    #[cold]
    fn grow(&mut self, place: usize, count: usize) {
        self.later
            .resize(self.later.len().max(place + 1), Vec::new());
        self.later[place].resize(count, self.blank.clone());
    }
}

impl<T> Index<JobId> for ByJob<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, id: JobId) -> &T {
        let Some(index) = (id.occurrence as usize).checked_sub(1) else {
            return &self.firsts[id.series];
        };
        let own = self.later.get(self.firsts.place(id.series));
        own.and_then(|own| own.get(index)).unwrap_or(&self.blank)
    }
}

impl<T: Clone> IndexMut<JobId> for ByJob<T> {
    #[inline(always)]
    fn index_mut(&mut self, id: JobId) -> &mut T {
        let Some(index) = (id.occurrence as usize).checked_sub(1) else {
            return &mut self.firsts[id.series];
        };
        let place = self.firsts.place(id.series);
        if self.later.get(place).is_none_or(|own| own.len() <= index) {
            self.grow(place, index + 1);
        }
        &mut self.later[place][index]
    }
}
