//! Rows and columns, apart from the medium that shows them.

use crate::support::text::{fitted, width};

/// A table for people to read, which each medium lays out in its own way.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Table {
    /// Empty for a table without a header.
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

impl Table {
    pub fn remove_column(&mut self, column: usize) {
        for row in std::iter::once(&mut self.header).chain(&mut self.rows) {
            row.remove(column);
        }
    }

    pub fn new(header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> Self {
        Self {
            header: header.iter().map(|title| (*title).to_owned()).collect(),
            rows: rows.into_iter().collect(),
        }
    }

    /// The header, if any, and the rows, in aligned columns and safe for a terminal.
    pub fn lines(&self) -> Vec<String> {
        let rows = || {
            std::iter::once(&self.header)
                .filter(|header| !header.is_empty())
                .chain(&self.rows)
        };
        let columns = rows().map(Vec::len).max().unwrap_or(0);
        let widest = |column: usize| {
            rows()
                .filter_map(|row| row.get(column))
                .map(|cell| width(cell))
                .max()
                .unwrap_or(0)
        };
        let widths: Vec<usize> = (0..columns).map(widest).collect();
        let line = |row: &Vec<String>| {
            let cells: Vec<String> = row
                .iter()
                .zip(&widths)
                .map(|(cell, width)| fitted(cell, *width))
                .collect();
            cells.join("  ").trim_end().to_owned()
        };
        rows().map(line).collect()
    }
}
