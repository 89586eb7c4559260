//! The limits on what a workbook may unpack to, and the ways in which reading one fails.

use crate::scenario::limits;
use crate::support::files::MOST_BYTES;

pub enum Failure {
    Damaged(String),
    TooManyBytes,
    TooManyCells,
}

impl<E: std::error::Error> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::Damaged(error.to_string())
    }
}

/// What may still be copied. One shared string, merge or repeat count can fill any number of cells.
pub struct Quota {
    cells: usize,
    bytes: usize,
    /// In each sheet.
    pub most_rows: usize,
}

impl Quota {
    pub fn new(most_rows: usize) -> Self {
        Self {
            most_rows,
            cells: limits::TABLE_CELLS,
            bytes: MOST_BYTES as usize,
        }
    }

    pub fn take(&mut self, cells: usize, bytes: usize) -> Result<(), Failure> {
        self.cells = self.cells.checked_sub(cells).ok_or(Failure::TooManyCells)?;
        self.bytes = self.bytes.checked_sub(bytes).ok_or(Failure::TooManyBytes)?;
        Ok(())
    }
}
