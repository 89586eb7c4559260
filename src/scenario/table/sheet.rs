//! A table of units: the rows under its header that are units, with their cells placed.

use std::collections::HashMap;
use std::ops::Range;

use super::asides::Asides;
use super::column::Column;
use super::grid::{Cell, Row, Value, cell_place, row_place, too_many};
use super::header::{self, Header, MOST_TITLE_ROWS};
use super::source::no_header;
use super::unguarded;
use super::warnings::Warnings;
use super::widths::Widths;
use crate::scenario::limits;
use crate::scenario::plan::Complaint;
use crate::support::refusal::{MOST_PROBLEMS, Problem, Refusal};

/// What a spreadsheet writes into CSV for a formula that failed.
const ERROR_TEXTS: [&str; 10] =
    ["#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!", "#NV", "#BEZUG!"];

#[derive(Clone, Copy)]
pub enum Purpose<'a> {
    Import,
    /// With the scenario's units by the keys of their names.
    Inspection(&'a HashMap<String, usize>),
}

impl Purpose<'_> {
    pub fn reads(self, column: Column) -> bool {
        match self {
            Self::Import => column != Column::Notes,
            Self::Inspection(_) => matches!(column, Column::Unit | Column::State),
        }
    }
}

/// What the file says of a table, apart from its rows.
#[derive(Default)]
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
    /// The units, each with only the cells that are read.
    pub rows: Vec<Row>,
    /// By row number, why a row's cells cannot be matched with the header's.
    pub misaligned: HashMap<usize, Problem>,
}

impl Table {
    pub fn new(
        origin: Origin,
        rows: &mut dyn Iterator<Item = Result<Row, Refusal>>,
        purpose: Purpose,
        warnings: &mut Warnings,
    ) -> Result<Self, Refusal> {
        let mut top: Vec<Row> = rows.take(MOST_TITLE_ROWS).collect::<Result<_, _>>()?;
        let mut titles = Vec::new();
        let header = match header::position(&top) {
            Some(at) => {
                titles.extend(top.drain(..at));
                top.remove(0)
            }
            None => header::implied(&top).ok_or_else(|| no_header(&origin.name))?,
        };
        let mut header = Header::new(header);
        top.retain(|row| !row.is_rule());
        let second_line = top.first().is_some_and(|row| header.continues_in(row)).then(|| top.remove(0));
        second_line.iter().for_each(|row| header.absorb(row));

        let mut table = Self { origin, header, rows: Vec::new(), misaligned: HashMap::new() };
        let asides = Asides::new(&table, &titles, second_line, purpose, warnings);
        table.take_units(&mut top.into_iter().map(Ok).chain(rows), &asides, purpose, warnings)?;
        if table.rows.is_empty() {
            let cause = "there are no units under the header";
            return Err(Refusal::new(table.origin.name, cause, "add a row for each unit"));
        }
        table.warn_of_hidden(purpose, warnings);
        Ok(table)
    }

    fn take_units(
        &mut self,
        rows: &mut dyn Iterator<Item = Result<Row, Refusal>>,
        asides: &Asides,
        purpose: Purpose,
        warnings: &mut Warnings,
    ) -> Result<(), Refusal> {
        let read = self.read_columns(purpose);
        let mut widths = Widths::new(self, purpose);
        let mut cell_count = 0;
        let mut faulty_rows = 0;
        for (count, row) in rows.enumerate() {
            let mut row = row?;
            if count >= limits::TABLE_ROWS {
                return Err(too_many(&self.origin.name, limits::TABLE_ROWS, "rows"));
            }
            if asides.holds(self, &row, warnings)? {
                continue;
            }
            let has_stray = widths.note(self, &row);
            row.cells.retain(|cell| match read.get(cell.column).copied().flatten() {
                Some(column) => !(column.holds_numbers() && cell.is_placeholder()),
                None => false,
            });
            row.cells.shrink_to_fit();
            self.resolve_dittos(&mut row, warnings);
            faulty_rows += usize::from(has_stray || self.lacks_a_number(&row, &read));
            cell_count += row.cells.len();
            self.rows.push(row);
            if self.rows.len() > limits::UNITS {
                return Err(too_many(&self.origin.name, limits::UNITS, "units"));
            }
            if cell_count > limits::TABLE_CELLS {
                return Err(too_many(&self.origin.name, limits::TABLE_CELLS, "cells"));
            }
            // The table will be refused, and no more problems would be shown.
            if faulty_rows >= MOST_PROBLEMS {
                break;
            }
        }
        self.misaligned = widths.judge(self, warnings);
        Ok(())
    }

    /// Whether a row has no state, or no digit where a number is sure to be read.
    fn lacks_a_number(&self, row: &Row, read: &[Option<Column>]) -> bool {
        let is_needed = |column: Column| column.holds_numbers() && !matches!(column, Column::Mttf | Column::Mtbf);
        let is_word = |cell: &&Cell| matches!(cell.value, Value::Text) && !cell.text.contains(char::is_numeric);
        let mut words = row.cells.iter().filter(is_word);
        self.cell(row, Column::State).is_none() || words.any(|cell| read[cell.column].is_some_and(is_needed))
    }

    /// For each column of the sheet, what is read from it.
    fn read_columns(&self, purpose: Purpose) -> Vec<Option<Column>> {
        let mut read = Vec::new();
        for (&column, &index) in self.header.columns.iter().filter(|(column, _)| purpose.reads(**column)) {
            read.resize(read.len().max(index + 1), None);
            read[index] = Some(column);
        }
        read
    }

    fn resolve_dittos(&self, row: &mut Row, warnings: &mut Warnings) {
        let unit_column = self.header.columns.get(&Column::Unit);
        for cell in row.cells.iter_mut().filter(|cell| cell.is_ditto() && Some(&cell.column) != unit_column) {
            if let Some(above) = self.rows.last().and_then(|above| above.at(cell.column)) {
                warnings.add("write it out if the ditto mark means something else", || {
                    let cause = format!("the ditto mark `{}` is read as `{}`", cell.text, above.text);
                    (cell_place(&self.origin.name, row.number, cell.column), cause)
                });
                *cell = above.clone();
            }
        }
    }

    fn warn_of_hidden(&self, purpose: Purpose, warnings: &mut Warnings) {
        for row in self.rows.iter().filter(|row| row.is_hidden) {
            warnings.add("delete the row if it should not count", || {
                let cause = format!("unit {}: the row is hidden, and is read all the same", self.unit_label(row));
                (self.row_place(row), cause)
            });
        }
        for (&column, index) in self.header.columns.iter().filter(|(column, _)| purpose.reads(**column)) {
            if self.origin.hidden_columns.iter().any(|hidden| hidden.contains(index)) {
                warnings.add("delete the column if it should not count", || {
                    (self.place(&self.header.row, column), "the column is hidden, and is read all the same".to_owned())
                });
            }
        }
    }

    pub fn cell<'a>(&self, row: &'a Row, column: Column) -> Option<&'a Cell> {
        self.header.cell(row, column)
    }

    /// The name in a row's cell as the sheet shows it, or "" if it is blank.
    pub fn name(&self, row: &Row, column: Column, warnings: &mut Warnings) -> Result<String, Problem> {
        let Some(cell) = self.cell(row, column) else {
            return Ok(String::new());
        };
        let refuse = |(cause, remedy): Complaint| Problem::new(self.place(row, column), cause, remedy);
        let as_text = |cause: &str| refuse((cause.to_owned(), "format the cell as text, and type the name".to_owned()));
        match cell.value {
            Value::Date => return Err(as_text("the cell holds a date or time, not a name")),
            Value::Text if ERROR_TEXTS.contains(&cell.text.as_str()) => return Err(refuse(failed_formula(cell))),
            Value::Error => return Err(refuse(failed_formula(cell))),
            Value::Uncalculated => return Err(refuse(uncalculated())),
            // Programs that calculate nothing store 0 for every formula.
            Value::Number(0.0, _) if cell.is_formula && self.origin.is_stale => return Err(refuse(uncalculated())),
            Value::Text | Value::Number(..) => {}
        }
        self.warn_if_stale(row, column, cell, warnings);
        let shown = cell.shown().ok_or_else(|| as_text("the cell's number format shows no name"))?;
        Ok(unguarded(&shown).to_owned())
    }

    pub fn warn_if_stale(&self, row: &Row, column: Column, cell: &Cell, warnings: &mut Warnings) {
        // A rate of 0 is rare, and is what a formula holds until it is first calculated.
        let is_zero_rate = matches!((column, &cell.value), (Column::Rate(..), Value::Number(0.0, _)));
        if cell.is_formula && (self.origin.is_stale || is_zero_rate) {
            warnings.add(RECALCULATE, || {
                let cause =
                    format!("the formula's stored result, {}, may be out of date or never calculated", cell.text);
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
        Problem::new(self.place(row, column), format!("unit {}: {cause}", self.unit_label(row)), remedy)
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
            let problem = Problem::new(self.place_at(&self.header.row, *index), cause, "keep one of the two");
            (self.header.columns.get(&column) != Some(index)).then_some(problem)
        });
        repeated.collect()
    }
}

const RECALCULATE: &str = "recalculate the workbook in a spreadsheet and save it, or put in plain values";

pub fn uncalculated() -> Complaint {
    ("the formula was never calculated".to_owned(), RECALCULATE.to_owned())
}

pub fn failed_formula(cell: &Cell) -> Complaint {
    (format!("the cell holds the error `{}`", cell.text), "mend its formula, or type the value".to_owned())
}
