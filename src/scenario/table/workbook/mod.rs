//! The sheets of an xlsx, xls or ods workbook, with each merged cell spread over its range.

mod biff;
mod ods;
mod package;
mod xls;
mod xlsx;

use std::collections::{HashMap, HashSet};
use std::ops::{Range, RangeInclusive};
use std::rc::Rc;

use calamine::DataRef;

use super::grid::{Cell, Format, Row, Value, too_many};
use crate::scenario::limits;
use crate::support::files::{MOST_BYTES, too_large};
use crate::support::refusal::Refusal;

const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";
const XLS_SIGNATURE: &[u8] = b"\xd0\xcf\x11\xe0";
/// A row takes as much memory as this many cells.
const ROW_OVERHEAD: usize = 4;
/// Excel's own limit on the length of a number format.
const LONGEST_FORMAT: usize = 255;

pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP_SIGNATURE) || bytes.starts_with(XLS_SIGNATURE)
}

/// Whether a sheet is to be read, by its name and whether it is hidden.
type Wanted<'a> = &'a dyn Fn(&str, bool) -> bool;

/// Every sheet. Those that are not wanted have no rows.
pub fn sheets(name: &str, bytes: &[u8], is_wanted: Wanted) -> Result<Vec<Sheet>, Refusal> {
    read(bytes, is_wanted).map_err(|failure| match failure {
        Failure::Damaged(error) => {
            let cause = format!("it is not a whole xlsx, xls or ods workbook: {error}");
            Refusal::new(name, cause, "save it again as xlsx or CSV, without a password")
        }
        Failure::TooManyBytes => too_large(&format!("{name}, unpacked"), MOST_BYTES),
        Failure::TooManyCells => too_many(name, limits::TABLE_CELLS, "cells"),
    })
}

fn read(bytes: &[u8], is_wanted: Wanted) -> Result<Vec<Sheet>, Failure> {
    let mut room = Room::new();
    if bytes.starts_with(XLS_SIGNATURE) {
        return xls::sheets(bytes, is_wanted, &mut room);
    }
    let mut package = package::Package::open(bytes)?;
    match package.has(ods::CONTENT) {
        true => ods::sheets(&package.text(ods::CONTENT)?, is_wanted, &mut room),
        false => xlsx::sheets(bytes, &mut package, is_wanted, &mut room),
    }
}

enum Failure {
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
struct Room {
    cells: usize,
    bytes: usize,
}

impl Room {
    fn new() -> Self {
        Self { cells: limits::TABLE_CELLS, bytes: MOST_BYTES as usize }
    }

    fn take(&mut self, cells: usize, bytes: usize) -> Result<(), Failure> {
        self.cells = self.cells.checked_sub(cells).ok_or(Failure::TooManyCells)?;
        self.bytes = self.bytes.checked_sub(bytes).ok_or(Failure::TooManyBytes)?;
        Ok(())
    }
}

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
struct Merge {
    rows: RangeInclusive<usize>,
    columns: RangeInclusive<usize>,
}

/// What a sheet says beside its cells' values. Rows and columns count from 0.
#[derive(Default)]
struct Layout {
    merges: Vec<Merge>,
    hidden_rows: HashSet<usize>,
    hidden_columns: Vec<Range<usize>>,
}

impl Sheet {
    fn new(name: &str, is_hidden: bool) -> Self {
        Self { name: name.to_owned(), is_hidden, ..Self::default() }
    }

    /// Adds a cell to a row that counts from 0.
    fn push(&mut self, row: usize, cell: Cell, room: &mut Room) -> Result<(), Failure> {
        if cell.column >= limits::TABLE_COLUMNS {
            return Err(Failure::Damaged("a cell lies past the last column".to_owned()));
        }
        room.take(1, cell.text.len())?;
        let number = row.saturating_add(1);
        let is_full = self.rows.len() >= limits::TABLE_ROWS;
        match self.rows.last_mut().filter(|last| last.number == number) {
            Some(last) => last.cells.push(cell),
            None if is_full => self.is_cut_off = true,
            None => {
                room.take(ROW_OVERHEAD, 0)?;
                self.rows.last_mut().into_iter().for_each(|last| last.cells.shrink_to_fit());
                self.rows.push(Row { number, cells: vec![cell], ..Row::default() });
            }
        }
        Ok(())
    }

    /// Completes the sheet once it has all its cells.
    fn lay_out(&mut self, layout: Layout, room: &mut Room) -> Result<(), Failure> {
        self.rows.sort_by_key(|row| row.number);
        for row in &mut self.rows {
            row.cells.sort_by_key(|cell| cell.column);
            row.is_hidden = layout.hidden_rows.contains(&(row.number - 1));
        }
        self.hidden_columns = layout.hidden_columns;
        let last_column = self.rows.iter().filter_map(|row| row.cells.last()).map(|cell| cell.column).max();
        for merge in &layout.merges {
            self.spread(merge, last_column.unwrap_or(0), room)?;
        }
        self.rows.retain(|row| !row.cells.is_empty());
        Ok(())
    }

    /// Puts a merge's first cell in place of all that it covers.
    fn spread(&mut self, merge: &Merge, last_column: usize, room: &mut Room) -> Result<(), Failure> {
        let (top, left) = (*merge.rows.start(), *merge.columns.start());
        let right = last_column.min(*merge.columns.end());
        if right < left {
            return Ok(());
        }
        let from = self.rows.partition_point(|row| row.number <= top);
        let first = self.rows.get(from).filter(|row| row.number - 1 == top).and_then(|row| row.at(left)).cloned();
        let width = right + 1 - left;
        for row in self.rows[from..].iter_mut().take_while(|row| merge.rows.contains(&(row.number - 1))) {
            room.take(width, width * first.as_ref().map_or(0, |cell| cell.text.len()))?;
            let is_top = row.number - 1 == top;
            let copy = |column: usize| Some(Cell { column, is_merged: !is_top || column != left, ..first.clone()? });
            let start = row.cells.partition_point(|cell| cell.column < left);
            let end = row.cells.partition_point(|cell| cell.column <= right);
            row.cells.splice(start..end, (left..=right).filter_map(copy));
        }
        Ok(())
    }
}

/// The cell for a value that calamine read, unless it is blank.
fn cell(column: usize, value: &DataRef, format: Option<Format>) -> Option<Cell> {
    match value {
        DataRef::Empty => None,
        DataRef::Int(number) => Some(Cell::number(column, *number as f64, format)),
        DataRef::Float(number) => Some(Cell::number(column, *number, format)),
        DataRef::String(text) => Cell::text(column, text),
        DataRef::SharedString(text) => Cell::text(column, text),
        DataRef::Bool(flag) => Cell::text(column, if *flag { "TRUE" } else { "FALSE" }),
        DataRef::DateTime(_) | DataRef::DateTimeIso(_) | DataRef::DurationIso(_) => Some(date(column)),
        DataRef::Error(error) => Some(Cell { value: Value::Error, ..Cell::text(column, &error.to_string())? }),
    }
}

fn date(column: usize) -> Cell {
    Cell::new(column, "(a date or time)", Value::Date)
}

fn uncalculated(column: usize) -> Cell {
    Cell::new(column, "(a formula)", Value::Uncalculated)
}

/// The number formats of an Excel workbook's cell styles.
#[derive(Default)]
struct Formats {
    codes: HashMap<u32, Format>,
    /// The id of each style's format.
    styles: Vec<u32>,
}

impl Formats {
    fn define(&mut self, id: u32, code: &str) {
        self.codes.insert(id, Rc::new(code.chars().take(LONGEST_FORMAT).collect()));
    }

    fn add_style(&mut self, id: u32) {
        if let Some(code) = ssfmt::format_code_from_id(id).filter(|_| !self.codes.contains_key(&id)) {
            self.define(id, code);
        }
        self.styles.push(id);
    }

    /// A style's format, unless it shows a number as it is.
    fn of(&self, style: usize) -> Option<Format> {
        let code = self.codes.get(self.styles.get(style)?)?;
        (!code.eq_ignore_ascii_case("general") && code.as_str() != "@").then(|| code.clone())
    }
}
