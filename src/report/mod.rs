//! Results as text, JSON, CSV and HTML.

pub mod explanation;
pub mod gantt;
pub mod html;
pub mod json;
pub mod phrases;
pub mod schedule;
mod svg;
pub mod sweep;
pub mod text;

use crate::model::{Explanation, Figures, Simulation};
use crate::run::Snapshot;
use crate::scenario::Scenario;

/// A plan with whatever is known of it.
#[derive(Clone, Copy)]
pub struct Findings<'a> {
    pub scenario: &'a Scenario,
    pub figures: &'a Figures,
    pub unrepaired: &'a Figures,
    /// The search that found it.
    pub search: Option<&'a Snapshot>,
    pub explanation: Option<&'a Explanation>,
    pub simulation: Option<&'a Simulation>,
}

impl<'a> Findings<'a> {
    pub fn new(scenario: &'a Scenario, figures: &'a Figures, unrepaired: &'a Figures) -> Self {
        Self { scenario, figures, unrepaired, search: None, explanation: None, simulation: None }
    }

    pub fn of_search(scenario: &'a Scenario, search: &'a Snapshot) -> Self {
        Self { search: Some(search), ..Self::new(scenario, &search.best, &search.unrepaired) }
    }
}

/// A table for people to read, which each medium lays out in its own way.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Table {
    /// Empty for a table without a header.
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

impl Table {
    fn new(header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> Self {
        Self { header: header.iter().map(|title| (*title).to_owned()).collect(), rows: rows.into_iter().collect() }
    }

    /// The header, if any, and the rows, in aligned columns and safe for a terminal.
    pub fn lines(&self) -> Vec<String> {
        use crate::support::text::{fitted, width};
        let rows = || std::iter::once(&self.header).filter(|header| !header.is_empty()).chain(&self.rows);
        let columns = rows().map(Vec::len).max().unwrap_or(0);
        let widest =
            |column: usize| rows().filter_map(|row| row.get(column)).map(|cell| width(cell)).max().unwrap_or(0);
        let widths: Vec<usize> = (0..columns).map(widest).collect();
        let line = |row: &Vec<String>| {
            let cells: Vec<String> = row.iter().zip(&widths).map(|(cell, width)| fitted(cell, *width)).collect();
            cells.join("  ").trim_end().to_owned()
        };
        rows().map(line).collect()
    }
}
