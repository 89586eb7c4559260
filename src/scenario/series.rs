//! Units and tasks by number. Each has a series of jobs in a plan, which is mostly one or none.

use std::ops::{Index, IndexMut};

use crate::support::index::index_type;

index_type! {
    /// A unit, by its place in the file.
    UnitId
}

index_type! {
    /// A task, by its place in the file.
    TaskId
}

/// A unit's repairs, whichever those are, or a task.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum SeriesId {
    Unit(UnitId),
    Task(TaskId),
}

impl SeriesId {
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

impl From<UnitId> for SeriesId {
    fn from(unit: UnitId) -> Self {
        Self::Unit(unit)
    }
}

impl From<TaskId> for SeriesId {
    fn from(task: TaskId) -> Self {
        Self::Task(task)
    }
}

/// A value for each unit, and then for each task.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct BySeries<T> {
    units: usize,
    values: Vec<T>,
}

impl<T> BySeries<T> {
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
    pub fn with<U: Clone>(&self, value: U) -> BySeries<U> {
        BySeries::new(value, self.units, self.values.len() - self.units)
    }

    pub fn ids(&self) -> impl Iterator<Item = SeriesId> + use<T> {
        let units = (0..self.units).map(|unit| SeriesId::from(UnitId::new(unit)));
        let tasks = 0..self.values.len() - self.units;
        units.chain(tasks.map(|task| TaskId::new(task).into()))
    }

    #[inline(always)]
    pub fn place(&self, id: SeriesId) -> usize {
        match id {
            SeriesId::Unit(unit) => unit.index(),
            SeriesId::Task(task) => self.units + task.index(),
        }
    }
}

impl<T> Index<SeriesId> for BySeries<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, id: SeriesId) -> &T {
        &self.values[self.place(id)]
    }
}

impl<T> IndexMut<SeriesId> for BySeries<T> {
    #[inline(always)]
    fn index_mut(&mut self, id: SeriesId) -> &mut T {
        let place = self.place(id);
        &mut self.values[place]
    }
}
