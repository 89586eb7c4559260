//! The rows of a text table.

use super::grid::{Cell, Row, cell_place, row_place, too_many};
use crate::scenario::limits;
use crate::support::refusal::Refusal;

const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b'|'];
const LINE_ENDS: [char; 2] = ['\r', '\n'];

/// The delimiters to try, starting with one that a first line such as `sep=;` declares.
pub fn delimiters(text: &str) -> impl DoubleEndedIterator<Item = u8> {
    declared_delimiter(text).into_iter().chain(DELIMITERS)
}

fn declared_delimiter(text: &str) -> Option<u8> {
    let (key, rest) = text
        .trim_start_matches('"')
        .split_at_checked("sep=".len())?;
    let is_fit =
        |byte: &u8| *byte != b'"' && (byte.is_ascii_punctuation() || b" \t".contains(byte));
    rest.bytes()
        .next()
        .filter(|byte| key.eq_ignore_ascii_case("sep=") && is_fit(byte))
}

/// The rows that hold anything.
pub fn rows<'a>(
    name: &'a str,
    text: &'a str,
    delimiter: u8,
) -> impl Iterator<Item = Result<Row, Refusal>> + 'a {
    let text = match declared_delimiter(text) {
        Some(_) => text.trim_start_matches(|c| !LINE_ENDS.contains(&c)),
        None => text,
    };
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false);
    let mut reader = builder.flexible(true).from_reader(text.as_bytes());
    let mut record = csv::StringRecord::new();
    let (mut number, mut widest) = (1, 0);
    let rows = std::iter::from_fn(move || {
        let (before, after) = text.split_at_checked(reader.position().byte() as usize)?;
        // Text in memory cannot fail to be read.
        reader
            .read_record(&mut record)
            .ok()
            .filter(|is_read| *is_read)?;
        // The crate passes over empty lines, which a spreadsheet numbers.
        let gap = &text[before.trim_end_matches(LINE_ENDS).len()
            ..text.len() - after.trim_start_matches(LINE_ENDS).len()];
        number += gap.matches('\n').count().max(gap.matches('\r').count());
        widest = record.len().max(widest);
        Some(row(name, number, &record, delimiter, widest))
    });
    rows.filter(|row| !row.as_ref().is_ok_and(|row| row.cells.is_empty()))
}

fn row(
    name: &str,
    number: usize,
    record: &csv::StringRecord,
    delimiter: u8,
    widest: usize,
) -> Result<Row, Refusal> {
    if record.len() > limits::TABLE_COLUMNS {
        return Err(too_many(
            &row_place(name, number),
            limits::TABLE_COLUMNS,
            "columns",
        ));
    }
    let mut cells: Vec<Cell> = Vec::with_capacity(record.len());
    for (column, text) in record.iter().enumerate() {
        if text.contains(LINE_ENDS) && holds_rows(text, delimiter, widest) {
            let cause = "the quote that opens this cell does not close on its line, and takes in what look like rows";
            let remedy = "remove the quote or close it; if it is one cell, put it on one line";
            return Err(Refusal::new(
                cell_place(name, number, column),
                cause,
                remedy,
            ));
        }
        // Some programs write ="007" to keep the zeros, and some a space before a quote.
        let opened = text
            .strip_prefix(['=', ' '])
            .and_then(|text| text.trim_start().strip_prefix('"'));
        let quoted = opened
            .and_then(|text| text.trim_end().strip_suffix('"'))
            .map(|text| text.replace("\"\"", "\""));
        cells.extend(Cell::text(column, quoted.as_deref().unwrap_or(text)));
    }
    Ok(Row {
        number,
        cells,
        width: Some(record.len()),
        is_hidden: false,
    })
}

/// Whether a cell of several lines has the delimiters of half a row. In prose a space follows each, and it takes more.
fn holds_rows(text: &str, delimiter: u8, width: usize) -> bool {
    let parts = text.split(char::from(delimiter)).skip(1);
    let weight: usize = parts
        .map(|part| if part.starts_with(' ') { 1 } else { 2 })
        .sum();
    weight + 1 >= width.max(3)
}
