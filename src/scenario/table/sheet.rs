//! A table of units from CSV, TSV or xlsx: its header found, and its cells placed.

use std::collections::BTreeMap;
use std::path::Path;

use super::column::Column;
use super::{unguarded, workbook};
use crate::scenario::limits;
use crate::support::encoding::{self, Encoding};
use crate::support::files;
use crate::support::refusal::{Problem, Refusal};
use crate::support::text::{clipped, is_blank, with_plain_spaces};

/// Filled rows that may stand above the header.
const MOST_TITLE_ROWS: usize = 50;
/// The characters that are searched for the header.
const HEADER_WITHIN: usize = 1 << 18;
/// Reading stops past this many filled rows.
pub const MOST_ROWS: usize = limits::UNITS + MOST_TITLE_ROWS + 1;
/// More than the columns of a unit with every transition between 32 states.
const MOST_COLUMNS: usize = 4096;

const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b'|'];

pub struct Cell {
    pub column: usize,
    pub text: String,
    /// The value, where a workbook stores one.
    pub number: Option<f64>,
}

impl Cell {
    pub fn filled(column: usize, text: &str, number: Option<f64>) -> Option<Self> {
        // Nothing that is read may be this long, so the rest would only swell the messages.
        let text = clipped(text.trim_matches(is_blank), 2 * limits::NAME);
        (!text.is_empty()).then(|| Self { column, text: with_plain_spaces(text), number })
    }

    /// Whether the cell only says that there is nothing here.
    pub fn is_dash(&self) -> bool {
        ["-", "–", "—"].contains(&self.text.as_str())
    }
}

/// The filled cells of a row, which is numbered as a spreadsheet shows it.
pub struct Row {
    pub number: usize,
    pub cells: Vec<Cell>,
}

impl Row {
    fn is_header(&self) -> bool {
        let has = |wanted| self.cells.iter().any(|cell| Column::named(&cell.text) == Some(wanted));
        has(Column::Unit) && has(Column::State)
    }

    /// Whether it is a name and a number, as in an inspection result that has no header.
    fn is_reading(&self) -> bool {
        matches!(self.cells.as_slice(), [_, state] if state.text.parse::<f64>().is_ok())
    }
}

pub struct Table {
    pub(super) name: String,
    pub(super) header: Row,
    /// Where each known column stands. Of two with one name, the first.
    pub(super) columns: BTreeMap<Column, usize>,
    /// The rows under the header.
    pub(super) rows: Vec<Row>,
    /// What separates the cells of a text table.
    pub(super) delimiter: Option<u8>,
    encoding: Encoding,
}

impl Table {
    pub fn open(path: &Path) -> Result<Self, Refusal> {
        Self::from_bytes(&files::display_name(path), &files::read(path, files::MOST_BYTES)?)
    }

    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Self, Refusal> {
        if bytes.starts_with(b"\xd0\xcf\x11\xe0") {
            let cause = "it is an old xls workbook, or one with a password";
            return Err(Refusal::new(name, cause, "save it as plain xlsx or CSV"));
        }
        let table = match workbook::is_workbook(bytes) {
            true => Self::from_workbook(name, bytes)?,
            false => Self::from_text(name, bytes)?,
        };
        let table = table.ok_or_else(|| {
            let remedy = "put a header row above the units; `antmend export` shows the columns";
            Refusal::new(name, "no row has the headers `unit` and `state`", remedy)
        })?;
        match table.rows.len() {
            0 => Err(Refusal::new(name, "there are no units under the header", "add a row for each unit")),
            count if count > limits::UNITS => {
                let cause = format!("the table has more than the limit of {} units", limits::UNITS);
                Err(Refusal::new(name, cause, "split the plant"))
            }
            _ => Ok(table),
        }
    }

    fn from_workbook(name: &str, bytes: &[u8]) -> Result<Option<Self>, Refusal> {
        let sheets = workbook::sheets(name, bytes)?;
        // Beside a sheet with a header, a sheet of names and numbers is something else.
        let has_header = |rows: &[Row]| rows.iter().take(MOST_TITLE_ROWS).any(Row::is_header);
        let is_any_headed = sheets.iter().any(|(_, rows)| has_header(rows));
        let sheets = sheets.into_iter().filter(|(_, rows)| has_header(rows) == is_any_headed);
        let mut tables = sheets.filter_map(|(sheet, rows)| Self::under_header(format!("{name}, sheet {sheet}"), rows));
        match (tables.next(), tables.next()) {
            (Some(first), Some(second)) => {
                let cause = format!("it is one of two tables of units; the other is {}", second.name);
                Err(Refusal::new(first.name, cause, "save the one you mean in a file of its own"))
            }
            (table, _) => Ok(table),
        }
    }

    fn from_text(name: &str, bytes: &[u8]) -> Result<Option<Self>, Refusal> {
        let (text, encoding) = encoding::decode(name, bytes)?;
        if text.trim_matches(is_blank).is_empty() {
            return Err(Refusal::new(name, "the file is empty", "start from `antmend export`"));
        }
        let text = text.trim_end_matches('\x1a');
        let top = |delimiter: &u8| text_rows(clipped(text, HEADER_WITHIN), *delimiter).take(MOST_TITLE_ROWS);
        let headed = DELIMITERS.into_iter().find(|delimiter| top(delimiter).any(|row| row.is_header()));
        let Some(delimiter) = headed.or_else(|| {
            DELIMITERS.into_iter().find(|delimiter| top(delimiter).next().is_some_and(|row| row.is_reading()))
        }) else {
            return Ok(None);
        };
        let rows = text_rows(text, delimiter).take(MOST_ROWS).collect();
        let table = Self::under_header(name.to_owned(), rows);
        Ok(table.map(|table| Self { delimiter: Some(delimiter), encoding, ..table }))
    }

    fn under_header(name: String, mut rows: Vec<Row>) -> Option<Self> {
        if let Some(first) = rows.first().filter(|_| rows.iter().take(MOST_TITLE_ROWS).all(Row::is_reading)) {
            let title = |(cell, text): (&Cell, &str)| Cell::filled(cell.column, text, None);
            rows.insert(
                0,
                Row {
                    number: first.number,
                    cells: first.cells.iter().zip(["unit", "state"]).filter_map(title).collect(),
                },
            );
        }
        let at = rows.iter().take(MOST_TITLE_ROWS).position(Row::is_header)?;
        let mut below = rows.split_off(at + 1);
        // Joined exports and printed pages repeat the header.
        below.retain(|row| !(row.cells.iter().all(|cell| Column::named(&cell.text).is_some()) && row.is_header()));
        let header = rows.pop()?;
        let known = header.cells.iter().rev().filter_map(|cell| Some((Column::named(&cell.text)?, cell.column)));
        let mut columns = BTreeMap::new();
        columns.extend(known);
        Some(Self { name, header, columns, rows: below, delimiter: None, encoding: Encoding::default() })
    }

    pub fn encoding_warning(&self) -> Option<Problem> {
        self.encoding.warning(&self.name)
    }

    pub(super) fn cell<'a>(&self, row: &'a Row, column: Column) -> Option<&'a Cell> {
        let at = row.cells.binary_search_by_key(self.columns.get(&column)?, |cell| cell.column);
        row.cells.get(at.ok()?)
    }

    /// The name in a row's cell, or "" if it is blank.
    pub(super) fn name_in<'a>(&self, row: &'a Row, column: Column) -> &'a str {
        self.cell(row, column).map_or("", |cell| unguarded(&cell.text))
    }

    pub(super) fn place_at(&self, row: &Row, index: usize) -> String {
        format!("{}, row {}, column {}", self.name, row.number, letters(index))
    }

    pub(super) fn place(&self, row: &Row, column: Column) -> String {
        match self.columns.get(&column) {
            Some(&index) => format!("{} ({column})", self.place_at(row, index)),
            None => format!("{}, row {}", self.name, row.number),
        }
    }

    /// A problem for each header that repeats a column which `is_read`.
    pub(super) fn repeated_headers(&self, is_read: impl Fn(Column) -> bool) -> Vec<Problem> {
        let repeated = self.header.cells.iter().filter_map(|cell| {
            let column = Column::named(&cell.text).filter(|column| is_read(*column))?;
            let cause = format!("duplicate: an earlier column is also `{column}`");
            let problem = Problem::new(self.place_at(&self.header, cell.column), cause, "keep one of the two");
            (self.columns.get(&column) != Some(&cell.column)).then_some(problem)
        });
        repeated.collect()
    }

    /// A problem if the row has a value with no header above it, as when a comma splits a number.
    pub(super) fn stray_value(&self, row: &Row) -> Option<Problem> {
        let is_headed = |cell: &Cell| self.header.cells.binary_search_by_key(&cell.column, |head| head.column).is_ok();
        let stray = row.cells.iter().find(|cell| !is_headed(cell))?;
        let cause = format!("unit {}: `{}` stands under no header", self.name_in(row, Column::Unit), stray.text);
        let remedy = "look for a comma in an unquoted cell of this row, or head the column `notes`";
        Some(Problem::new(self.place_at(row, stray.column), cause, remedy))
    }
}

/// The rows of a text table that hold anything.
fn text_rows(text: &str, delimiter: u8) -> impl Iterator<Item = Row> + '_ {
    let mut reader =
        csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes());
    let mut record = csv::StringRecord::new();
    let mut number = 0;
    let rows = std::iter::from_fn(move || {
        // The reader passes over empty lines, which a spreadsheet counts as rows.
        let from = reader.position().byte() as usize;
        let rest = text.get(from..)?;
        let skipped = &rest[..rest.len() - rest.trim_start_matches(['\r', '\n']).len()];
        let ends_last_row = skipped.starts_with('\n') && text[..from].ends_with('\r');
        number += 1 + skipped.replace("\r\n", "\n").len() - usize::from(ends_last_row);
        reader.read_record(&mut record).ok().filter(|read| *read)?;
        let cells = record.iter().enumerate().filter_map(|(column, text)| {
            // The reader keeps the quotes of a cell that has a space before them.
            let quoted = text.strip_prefix(" \"").and_then(|text| text.strip_suffix('"'));
            Cell::filled(column, quoted.unwrap_or(text), None)
        });
        Some(Row { number, cells: cells.take(MOST_COLUMNS).collect() })
    });
    rows.filter(|row| !row.cells.is_empty())
}

/// A column's name in a spreadsheet: A, B, ... Z, AA.
fn letters(index: usize) -> String {
    let last = char::from(b'A' + (index % 26) as u8);
    match index / 26 {
        0 => last.to_string(),
        before => format!("{}{last}", letters(before - 1)),
    }
}
