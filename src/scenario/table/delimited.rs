//! The rows of a text table. A CSV library lets one stray quote swallow every row up to the next
//! quote, and does not tell, so quotes are judged here.

use std::borrow::Cow;

use super::grid::{Cell, Row, cell_place, row_place, too_many};
use super::numerals::plain;
use super::warnings::Warnings;
use crate::scenario::limits;
use crate::support::refusal::Refusal;

const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b'|'];

/// The delimiters to try, starting with one that a first line such as `sep=;` declares.
pub fn delimiters(text: &str) -> impl Iterator<Item = u8> {
    declared_delimiter(text).into_iter().chain(DELIMITERS)
}

fn declared_delimiter(text: &str) -> Option<u8> {
    let (key, rest) = text
        .strip_prefix('"')
        .unwrap_or(text)
        .split_at_checked("sep=".len())?;
    let is_fit =
        |byte: &u8| *byte != b'"' && (byte.is_ascii_punctuation() || b" \t".contains(byte));
    rest.bytes()
        .next()
        .filter(|byte| key.eq_ignore_ascii_case("sep=") && is_fit(byte))
}

fn is_line_end(byte: u8) -> bool {
    matches!(byte, b'\r' | b'\n')
}

/// The form of the rows under the header, by which one is recognised between two quotes.
#[derive(Clone, Copy)]
pub struct Shape {
    pub header_row: usize,
    pub state_column: usize,
    pub width: usize,
}

pub struct Reader<'a> {
    name: &'a str,
    rest: &'a str,
    delimiter: u8,
    shape: Option<Shape>,
    row_number: usize,
    pub warnings: Warnings,
}

impl<'a> Reader<'a> {
    pub fn new(name: &'a str, text: &'a str, delimiter: u8, shape: Option<Shape>) -> Self {
        let mut reader = Self {
            name,
            rest: text,
            delimiter,
            shape,
            row_number: 0,
            warnings: Warnings::default(),
        };
        if declared_delimiter(text).is_some() {
            reader.rest = text.trim_start_matches(|c| !matches!(c, '\r' | '\n'));
        }
        reader
    }

    fn row(&mut self) -> Result<Row, Refusal> {
        self.row_number += 1;
        let mut cells = Vec::new();
        let mut width = 0;
        loop {
            if self
                .rest
                .bytes()
                .next()
                .is_some_and(|byte| !self.ends_cell(byte))
            {
                cells.extend(Cell::text(width, &self.cell(width)?));
            }
            width += 1;
            if cells.len() > limits::TABLE_COLUMNS {
                return Err(too_many(
                    &row_place(self.name, self.row_number),
                    limits::TABLE_COLUMNS,
                    "columns",
                ));
            }
            if self.rest.bytes().next() != Some(self.delimiter) {
                break;
            }
            self.rest = &self.rest[1..];
        }
        let line_end = if self.rest.starts_with("\r\n") {
            2
        } else {
            self.rest.len().min(1)
        };
        self.rest = &self.rest[line_end..];
        Ok(Row {
            number: self.row_number,
            cells,
            width: Some(width),
            is_hidden: false,
        })
    }

    fn ends_cell(&self, byte: u8) -> bool {
        byte == self.delimiter || is_line_end(byte)
    }

    fn without_padding(&self, text: &'a str) -> &'a str {
        let is_padding = |byte: &u8| matches!(byte, b' ' | b'\t') && *byte != self.delimiter;
        &text[text.bytes().take_while(is_padding).count()..]
    }

    /// Takes the next cell, up to its delimiter.
    fn cell(&mut self, column: usize) -> Result<Cow<'a, str>, Refusal> {
        let opened = self.without_padding(self.rest).strip_prefix('"');
        if let Some((inside, after)) = opened.and_then(|opened| self.closed(opened))
            && self.is_one_cell(inside, column)?
        {
            self.rest = after;
            return Ok(if inside.contains('"') {
                inside.replace("\"\"", "\"").into()
            } else {
                inside.into()
            });
        }
        let end = self
            .rest
            .bytes()
            .position(|byte| self.ends_cell(byte))
            .unwrap_or(self.rest.len());
        let (text, after) = self.rest.split_at(end);
        self.rest = after;
        if opened.is_some() && text.trim() != "\"" {
            let name = self.name;
            let row = self.row_number;
            self.warnings.add(
                "close the quote at the end of the cell, or remove it",
                || {
                    let cause = "the quote that opens this cell does not close it, so it is read \
                                 as part of the text";
                    (cell_place(name, row, column), cause.to_owned())
                },
            );
        }
        // Some programs write ="007" to keep the zeros.
        let formula = text
            .strip_prefix("=\"")
            .and_then(|text| text.strip_suffix('"'));
        Ok(formula
            .filter(|text| !text.contains('"'))
            .unwrap_or(text)
            .into())
    }

    /// The text before and after the closing quote, if that ends a cell.
    fn closed(&self, opened: &'a str) -> Option<(&'a str, &'a str)> {
        let mut end = 0;
        loop {
            end += opened[end..].bytes().position(|byte| byte == b'"')?;
            if !opened[end + 1..].starts_with('"') {
                break;
            }
            end += 2;
        }
        let after = self.without_padding(&opened[end + 1..]);
        after
            .bytes()
            .next()
            .is_none_or(|byte| self.ends_cell(byte))
            .then_some((&opened[..end], after))
    }

    /// Whether two quotes belong together, rather than being ditto marks or strays.
    fn is_one_cell(&mut self, inside: &str, column: usize) -> Result<bool, Refusal> {
        let delimiter = char::from(self.delimiter);
        if !inside.bytes().any(|byte| byte == self.delimiter) {
            return Ok(true);
        }
        let stands_alone = |edge: Option<u8>| edge.is_some_and(|byte| self.ends_cell(byte));
        let opens_alone = stands_alone(inside.trim_start_matches(' ').bytes().next());
        let closes_alone = stands_alone(inside.trim_end_matches(' ').bytes().next_back());
        if opens_alone && closes_alone {
            return Ok(false);
        }
        if !inside.bytes().any(is_line_end) {
            return Ok(true);
        }
        let mut lines = inside.split(['\r', '\n']).take(limits::TABLE_ROWS);
        let Some(shape) = self
            .shape
            .filter(|shape| self.row_number > shape.header_row)
        else {
            let has_number =
                |line: &str| line.contains(delimiter) && line.split(delimiter).any(is_state);
            return Ok(!lines.any(has_number));
        };
        let mut has_full_line = false;
        for (index, line) in lines.enumerate() {
            let first_column = if index == 0 { column } else { 0 };
            let width =
                first_column + line.bytes().filter(|byte| *byte == self.delimiter).count() + 1;
            let state = shape
                .state_column
                .checked_sub(first_column)
                .and_then(|at| line.split(delimiter).nth(at));
            if state.is_some_and(is_state) && width >= shape.width.min(column + 1) {
                return if opens_alone {
                    Ok(false)
                } else {
                    Err(self.swallowed_rows(column))
                };
            }
            has_full_line |= index > 0 && width >= shape.width;
        }
        if has_full_line {
            let name = self.name;
            let row = self.row_number;
            self.warnings
                .add("if those lines are rows, remove the quote", || {
                    (
                        cell_place(name, row, column),
                        "a quote makes the next lines part of this cell".to_owned(),
                    )
                });
        }
        Ok(true)
    }

    fn swallowed_rows(&self, column: usize) -> Refusal {
        let cause = "the quote that opens this cell closes on a later line, and takes in what \
                     look like rows";
        let remedy =
            "remove the quote or close it on its own line; if it is one cell, put it on one line";
        Refusal::new(
            cell_place(self.name, self.row_number, column),
            cause,
            remedy,
        )
    }
}

fn is_state(text: &str) -> bool {
    plain(text.trim()).is_some_and(|state| state < limits::STATES as f64)
}

impl Iterator for Reader<'_> {
    type Item = Result<Row, Refusal>;

    /// The next row that holds anything.
    fn next(&mut self) -> Option<Self::Item> {
        while !self.rest.is_empty() {
            match self.row() {
                Ok(row) if row.cells.is_empty() => {}
                row => return Some(row),
            }
        }
        None
    }
}
