//! A table: the rows of data under its header, with their cells placed.

use std::collections::HashMap;
use std::ops::Range;

use super::column::Column;
use super::formula_guard::unguarded;
use super::grid::{Cell, Row, Value, cell_place, row_place};
use super::header::Header;
use super::numerals::is_number;
use super::options::Options;
use super::purpose::Purpose;
use super::warnings::Warnings;
use crate::support::refusal::{Complaint, Problem};

/// What a spreadsheet writes into CSV for a formula that failed.
const ERROR_TEXTS: [&str; 10] = [
    "#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!", "#NV", "#BEZUG!",
];

/// What the file says of a table, apart from its rows.
#[derive(Clone, Default)]
pub struct Origin {
    pub name: String,
    /// What separates the cells of a text table.
    pub delimiter: Option<u8>,
    pub hidden_columns: Vec<Range<usize>>,
    /// Whether the results of formulas may be out of date.
    pub is_stale: bool,
}

pub struct Table {
    pub origin: Origin,
    pub header: Header,
    pub options: Options,
    /// The rows of data, each with only the cells that are read.
    pub rows: Vec<Row>,
    /// By row number, why a row's cells cannot be matched with the header's.
    pub misaligned: HashMap<usize, Problem>,
}

impl Table {
    pub fn cell<'a>(&self, row: &'a Row, column: Column) -> Option<&'a Cell> {
        self.header.cell(row, column)
    }

    /// The name in a row's cell as the sheet shows it, or "" if it is blank.
    pub fn name(
        &self,
        row: &Row,
        column: Column,
        warnings: &mut Warnings,
    ) -> Result<String, Problem> {
        let Some(cell) = self.cell(row, column) else {
            return Ok(String::new());
        };
        let refuse =
            |(cause, remedy): Complaint| Problem::new(self.place(row, column), cause, remedy);
        let as_text = |cause: &str| {
            refuse((
                cause.to_owned(),
                "format the cell as text, and type the name".to_owned(),
            ))
        };
        match cell.value {
            Value::Date => return Err(as_text("the cell holds a date or time, not a name")),
            Value::Text if ERROR_TEXTS.contains(&cell.text.as_str()) => {
                return Err(refuse(failed_formula(cell)));
            }
            Value::Error => return Err(refuse(failed_formula(cell))),
            Value::Uncalculated => return Err(refuse(uncalculated())),
            // Programs that calculate nothing store 0 for every formula.
            Value::Number(0.0, _) if cell.is_formula && self.origin.is_stale => {
                return Err(refuse(uncalculated()));
            }
            Value::Text | Value::Number(..) => {}
        }
        self.warn_if_stale(row, column, cell, warnings);
        let shown = cell
            .shown()
            .ok_or_else(|| as_text("the cell's number format shows no name"))?;
        Ok(unguarded(&shown).to_owned())
    }

    pub fn warn_if_stale(&self, row: &Row, column: Column, cell: &Cell, warnings: &mut Warnings) {
        // A rate of 0 is rare, and is what a formula holds until it is first calculated.
        let is_zero_rate = matches!(
            (column, &cell.value),
            (Column::Rate(..), Value::Number(0.0, _))
        );
        if cell.is_formula && (self.origin.is_stale || is_zero_rate) {
            warnings.add(RECALCULATE, || {
                let cause = format!(
                    "the formula's stored result, {}, may be out of date or never calculated",
                    cell.text
                );
                (self.place(row, column), cause)
            });
        }
    }

    /// A row's unit, for messages.
    pub fn unit_label(&self, row: &Row) -> String {
        let shown = self.cell(row, Column::Unit).and_then(Cell::shown);
        unguarded(&shown.unwrap_or_default()).to_owned()
    }

    /// A problem with the unit of a row.
    pub fn problem(&self, row: &Row, column: Column, (cause, remedy): Complaint) -> Problem {
        Problem::new(self.place(row, column), self.about(row, &cause), remedy)
    }

    /// A cause after the name of its row's unit, if the table has units.
    pub fn about(&self, row: &Row, cause: &str) -> String {
        if self.header.columns.contains_key(&Column::Unit) {
            format!("unit {}: {cause}", self.unit_label(row))
        } else {
            cause.to_owned()
        }
    }

    /// Whether a cell could be a state.
    pub fn is_state(&self, cell: &Cell) -> bool {
        let grades = self.options.grades.as_ref();
        is_number(cell) || grades.is_some_and(|grades| grades.state(cell).is_ok())
    }

    pub fn row_place(&self, row: &Row) -> String {
        row_place(&self.origin.name, row.number.max(1))
    }

    pub fn place_at(&self, row: &Row, index: usize) -> String {
        cell_place(&self.origin.name, row.number, index)
    }

    pub fn place(&self, row: &Row, column: Column) -> String {
        match self.header.columns.get(&column) {
            Some(&index) => format!("{} ({column})", self.place_at(row, index)),
            None => self.row_place(row),
        }
    }

    /// A problem for each header that repeats a column which is read.
    pub fn repeated_headers(&self, purpose: Purpose) -> Vec<Problem> {
        let repeated = self.header.headings.iter().filter_map(|(index, heading)| {
            let column = heading.column.filter(|column| purpose.reads(*column))?;
            let cause = format!("duplicate: an earlier column is also `{column}`");
            let problem = Problem::new(
                self.place_at(&self.header.row, *index),
                cause,
                "keep one of the two, or name the one you mean with --column",
            );
            (self.header.columns.get(&column) != Some(index)).then_some(problem)
        });
        repeated.collect()
    }
}

const RECALCULATE: &str =
    "recalculate the workbook in a spreadsheet and save it, or put in plain values";

pub fn uncalculated() -> Complaint {
    (
        "the formula was never calculated".to_owned(),
        RECALCULATE.to_owned(),
    )
}

pub fn failed_formula(cell: &Cell) -> Complaint {
    (
        format!("the cell holds the error `{}`", cell.text),
        "mend its formula, or type the value".to_owned(),
    )
}
