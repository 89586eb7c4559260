//! A sheet as it is put together from any kind of workbook.

use std::collections::HashSet;
use std::ops::{Range, RangeInclusive};

use super::quota::{Failure, Quota};
use crate::scenario::limits;
use crate::scenario::table::grid::{Cell, Row};

/// A row takes as much memory as this many cells.
pub const ROW_OVERHEAD: usize = 4;

/// Whether a sheet is to be read, by its name and whether it is hidden.
pub type Wanted<'a> = &'a dyn Fn(&str, bool) -> bool;

#[derive(Default)]
pub struct Sheet {
    pub name: String,
    pub is_hidden: bool,
    pub rows: Vec<Row>,
    /// Whether it has more rows than were read.
    pub is_cut_off: bool,
    pub hidden_columns: Vec<Range<usize>>,
    /// Whether the results of its formulas may be out of date.
    pub is_stale: bool,
}

/// Rows and columns count from 0.
pub struct Merge {
    pub rows: RangeInclusive<usize>,
    pub columns: RangeInclusive<usize>,
}

/// What a sheet says beside its cells' values. Rows and columns count from 0.
#[derive(Default)]
pub struct Layout {
    pub merges: Vec<Merge>,
    pub hidden_rows: HashSet<usize>,
    pub hidden_columns: Vec<Range<usize>>,
}

impl Sheet {
    pub fn new(name: &str, is_hidden: bool) -> Self {
        Self {
            name: name.to_owned(),
            is_hidden,
            ..Self::default()
        }
    }

    /// Adds a cell to a row that counts from 0.
    pub fn push(&mut self, row: usize, cell: Cell, quota: &mut Quota) -> Result<(), Failure> {
        if cell.column >= limits::TABLE_COLUMNS {
            return Err(Failure::Damaged(
                "a cell lies past the last column".to_owned(),
            ));
        }
        quota.take(1, cell.text.len())?;
        let number = row.saturating_add(1);
        let is_full = self.rows.len() >= quota.most_rows;
        match self.rows.last_mut().filter(|last| last.number == number) {
            Some(last) => last.cells.push(cell),
            None if is_full => self.is_cut_off = true,
            None => {
                quota.take(ROW_OVERHEAD, 0)?;
                if let Some(last) = self.rows.last_mut() {
                    last.cells.shrink_to_fit();
                }
                self.rows.push(Row {
                    number,
                    cells: vec![cell],
                    ..Row::default()
                });
            }
        }
        Ok(())
    }

    /// Completes the sheet once it has all its cells.
    pub fn lay_out(&mut self, layout: Layout, quota: &mut Quota) -> Result<(), Failure> {
        self.rows.sort_by_key(|row| row.number);
        for row in &mut self.rows {
            row.cells.sort_by_key(|cell| cell.column);
            row.is_hidden = layout.hidden_rows.contains(&(row.number - 1));
        }
        self.hidden_columns = layout.hidden_columns;
        let last_column = self
            .rows
            .iter()
            .filter_map(|row| row.cells.last())
            .map(|cell| cell.column)
            .max();
        for merge in &layout.merges {
            self.spread(merge, last_column.unwrap_or(0), quota)?;
        }
        self.rows.retain(|row| !row.cells.is_empty());
        Ok(())
    }

    /// Puts a merge's first cell in place of all that it covers.
    fn spread(
        &mut self,
        merge: &Merge,
        last_column: usize,
        quota: &mut Quota,
    ) -> Result<(), Failure> {
        let top = *merge.rows.start();
        let left = *merge.columns.start();
        let right = last_column.min(*merge.columns.end());
        if right < left {
            return Ok(());
        }
        let from = self.rows.partition_point(|row| row.number <= top);
        let first = self
            .rows
            .get(from)
            .filter(|row| row.number - 1 == top)
            .and_then(|row| row.at(left))
            .cloned();
        let width = right + 1 - left;
        for row in self.rows[from..]
            .iter_mut()
            .take_while(|row| merge.rows.contains(&(row.number - 1)))
        {
            quota.take(
                width,
                width * first.as_ref().map_or(0, |cell| cell.text.len()),
            )?;
            let is_top = row.number - 1 == top;
            let copy = |column: usize| {
                Some(Cell {
                    column,
                    is_merged: !is_top || column != left,
                    ..first.clone()?
                })
            };
            let start = row.cells.partition_point(|cell| cell.column < left);
            let end = row.cells.partition_point(|cell| cell.column <= right);
            row.cells
                .splice(start..end, (left..=right).filter_map(copy));
        }
        Ok(())
    }
}
