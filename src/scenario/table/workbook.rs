//! The cells of an xlsx workbook.

use std::io::{self, Cursor, Read};

use calamine::{DataRef, Reader, Xlsx, XlsxError};

use super::sheet::{Cell, MOST_ROWS, Row};
use crate::support::files::{MOST_BYTES, too_large};
use crate::support::refusal::Refusal;

pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

fn damaged(name: &str, error: impl std::fmt::Display) -> Refusal {
    let cause = format!("it is not a whole xlsx workbook: {error}");
    Refusal::new(name, cause, "save it again as xlsx or CSV")
}

/// Each sheet's name and rows.
pub fn sheets(name: &str, bytes: &[u8]) -> Result<Vec<(String, Vec<Row>)>, Refusal> {
    check_unpacked_size(name, bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(|error| damaged(name, error))?;
    // One shared string can fill every cell, so the text is counted as it is copied.
    let mut room = MOST_BYTES as i64;
    let mut sheets = Vec::new();
    for sheet in workbook.sheet_names() {
        match rows(&mut workbook, &sheet, &mut room) {
            _ if room < 0 => return Err(too_large(name, MOST_BYTES)),
            Ok(rows) => sheets.push((sheet, rows)),
            Err(XlsxError::NotAWorksheet(_)) => {}
            Err(error) => return Err(damaged(name, error)),
        }
    }
    Ok(sheets)
}

/// Unpacks into nothing, since the sizes that an archive declares may be false.
fn check_unpacked_size(name: &str, bytes: &[u8]) -> Result<(), Refusal> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|e| damaged(name, e))?;
    let mut room = MOST_BYTES;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(|error| damaged(name, error))?;
        let size = io::copy(&mut part.take(room + 1), &mut io::sink()).map_err(|e| damaged(name, e))?;
        let too_large = || too_large(&format!("{name}, unpacked"), MOST_BYTES);
        room = room.checked_sub(size).ok_or_else(too_large)?;
    }
    Ok(())
}

/// Reads cell by cell: a range would allocate the whole rectangle out to the farthest cell.
fn rows(workbook: &mut Xlsx<Cursor<&[u8]>>, sheet: &str, room: &mut i64) -> Result<Vec<Row>, XlsxError> {
    let mut reader = workbook.worksheet_cells_reader(sheet)?;
    let mut rows: Vec<Row> = Vec::new();
    while let Some(cell) = reader.next_cell()? {
        let (text, number) = match cell.get_value() {
            DataRef::Empty => continue,
            DataRef::Int(value) => (value.to_string(), Some(*value as f64)),
            DataRef::Float(value) => (value.to_string(), Some(*value)),
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => (text.clone(), None),
            DataRef::SharedString(text) => ((*text).to_owned(), None),
            DataRef::Bool(flag) => (flag.to_string(), None),
            DataRef::DateTime(_) => ("(a date or time)".to_owned(), None),
            DataRef::Error(error) => (error.to_string(), None),
        };
        *room -= text.len() as i64;
        if *room < 0 || rows.len() > MOST_ROWS {
            break;
        }
        let (row, column) = cell.get_position();
        let Some(cell) = Cell::filled(column as usize, &text, number) else {
            continue;
        };
        match rows.last_mut().filter(|last| last.number == row as usize + 1) {
            Some(last) => last.cells.push(cell),
            None => rows.push(Row { number: row as usize + 1, cells: vec![cell] }),
        }
    }
    Ok(rows)
}
