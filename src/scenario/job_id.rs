//! Units and tasks by number. A plan has at most one job for each.

use std::ops::{Index, IndexMut};

use serde::{Deserialize, Serialize};

use crate::support::index::index_type;

index_type! {
    /// A unit, by its place in the file.
    UnitId
}

index_type! {
    /// A task, by its place in the file.
    TaskId
}

/// A unit's repair, whichever that is, or a task. It is stored as one number: units count up from 0,
/// and tasks down from −1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(from = "i64", into = "i64")]
pub enum JobId {
    Unit(UnitId),
    Task(TaskId),
}

impl JobId {
    pub fn unit(self) -> Option<UnitId> {
        match self {
            Self::Unit(unit) => Some(unit),
            Self::Task(_) => None,
        }
    }

    pub fn task(self) -> Option<TaskId> {
        match self {
            Self::Unit(_) => None,
            Self::Task(task) => Some(task),
        }
    }
}

impl From<UnitId> for JobId {
    fn from(unit: UnitId) -> Self {
        Self::Unit(unit)
    }
}

impl From<TaskId> for JobId {
    fn from(task: TaskId) -> Self {
        Self::Task(task)
    }
}

impl From<i64> for JobId {
    fn from(stored: i64) -> Self {
        match usize::try_from(stored) {
            Ok(unit) => UnitId::new(unit).into(),
            Err(_) => TaskId::new(!stored as usize).into(),
        }
    }
}

impl From<JobId> for i64 {
    fn from(id: JobId) -> Self {
        match id {
            JobId::Unit(unit) => unit.index() as i64,
            JobId::Task(task) => !(task.index() as i64),
        }
    }
}

/// A value for each unit, and then for each task.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct ByJob<T> {
    units: usize,
    values: Vec<T>,
}

impl<T> ByJob<T> {
    pub fn new(value: T, units: usize, tasks: usize) -> Self
    where
        T: Clone,
    {
        Self {
            units,
            values: vec![value; units + tasks],
        }
    }

    /// The same value for the same units and tasks.
    pub fn with<U: Clone>(&self, value: U) -> ByJob<U> {
        ByJob::new(value, self.units, self.values.len() - self.units)
    }

    pub fn ids(&self) -> impl Iterator<Item = JobId> + use<T> {
        let units = (0..self.units).map(|unit| JobId::from(UnitId::new(unit)));
        let tasks = 0..self.values.len() - self.units;
        units.chain(tasks.map(|task| TaskId::new(task).into()))
    }

    #[inline(always)]
    pub fn place(&self, id: JobId) -> usize {
        match id {
            JobId::Unit(unit) => unit.index(),
            JobId::Task(task) => self.units + task.index(),
        }
    }
}

impl<T> Index<JobId> for ByJob<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, id: JobId) -> &T {
        &self.values[self.place(id)]
    }
}

impl<T> IndexMut<JobId> for ByJob<T> {
    #[inline(always)]
    fn index_mut(&mut self, id: JobId) -> &mut T {
        let place = self.place(id);
        &mut self.values[place]
    }
}
