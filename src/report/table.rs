//! Rows and columns, apart from the medium that shows them.

use crate::support::text::{fitted, width};

/// A table for people to read, which each medium lays out in its own way.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Table {
    /// Empty for a table without a header.
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
    /// The headers of the columns that hold sums, which are aligned right.
    pub sums: Vec<String>,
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
            sums: Vec::new(),
        }
    }

    pub fn aligned_right(mut self, columns: impl IntoIterator<Item = usize>) -> Self {
        self.sums.extend(
            columns
                .into_iter()
                .filter_map(|column| self.header.get(column).cloned()),
        );
        self
    }

    pub fn is_sum(&self, column: usize) -> bool {
        self.header
            .get(column)
            .is_some_and(|title| self.sums.contains(title))
    }

    /// Takes out the columns from some place on that have nothing in them.
    pub fn remove_empty_columns(&mut self, from: usize) {
        for column in (from..self.header.len()).rev() {
            if self.rows.iter().all(|row| row[column].is_empty()) {
                self.remove_column(column);
            }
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
                .enumerate()
                .map(|(column, (cell, widest))| {
                    let indent = if self.is_sum(column) {
                        widest - width(cell)
                    } else {
                        0
                    };
                    " ".repeat(indent) + &fitted(cell, widest - indent)
                })
                .collect();
            cells.join("  ").trim_end().to_owned()
        };
        rows().map(line).collect()
    }
}
