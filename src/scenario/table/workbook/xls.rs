//! An xls workbook. calamine reads the values; what it keeps to itself comes from the records.

use std::io::{Cursor, Read};

use calamine::{Data, DataRef, Reader, SheetVisible, Xls, XlsError, XlsOptions};

use super::biff::{Details, Globals};
use super::cells::{Formats, cell, uncalculated};
use super::quota::{Failure, Quota};
use super::sheet::{Merge, Sheet, Wanted};
use crate::scenario::limits;
use crate::scenario::table::grid::Cell;

pub fn sheets(bytes: &[u8], is_wanted: Wanted, quota: &mut Quota) -> Result<Vec<Sheet>, Failure> {
    let stream = stream(bytes)?;
    let globals = Globals::of(&stream)?;

    let mut workbook = open(bytes)?;
    let mut sheets = Vec::new();
    for (listed, offset) in workbook
        .sheets_metadata()
        .to_vec()
        .into_iter()
        .zip(globals.offsets)
    {
        let mut sheet = Sheet::new(&listed.name, listed.visible != SheetVisible::Visible);
        if is_wanted(&sheet.name, sheet.is_hidden) {
            let details = Details::of(stream.get(offset..).unwrap_or_default());
            fill(&mut sheet, &mut workbook, &globals.formats, details, quota)?;
        }
        sheets.push(sheet);
    }
    Ok(sheets)
}

fn open(bytes: &[u8]) -> Result<Xls<Cursor<&[u8]>>, Failure> {
    let mut options = XlsOptions::default();
    options.max_cells = limits::TABLE_CELLS;
    match Xls::new_with_options(Cursor::new(bytes), options) {
        Err(XlsError::CellLimitExceeded { .. }) => Err(Failure::TooManyCells),
        workbook => Ok(workbook?),
    }
}

fn fill(
    sheet: &mut Sheet,
    workbook: &mut Xls<Cursor<&[u8]>>,
    formats: &Formats,
    mut details: Details,
    quota: &mut Quota,
) -> Result<(), Failure> {
    let range = workbook.worksheet_range(&sheet.name)?;
    let (top, left) = range.start().unwrap_or_default();
    // Programs that calculate nothing store the empty text for every formula.
    let is_calculated = details.formulas.iter().any(|&(row, column)| {
        range
            .get_value((row as u32, column as u32))
            .is_some_and(|value| *value != Data::String(String::new()))
    });
    for (down, across, value) in range.used_cells() {
        let row = top as usize + down;
        let column = left as usize + across;
        let is_formula = details.formulas.contains(&(row, column));
        let format = details
            .styles
            .get(&(row as u16, column as u16))
            .and_then(|style| formats.of(usize::from(*style)));
        let filled = if is_formula && !is_calculated {
            Some(uncalculated(column))
        } else {
            cell(column, &borrowed(value), format)
        };
        if let Some(filled) = filled {
            sheet.push(
                row,
                Cell {
                    is_formula,
                    ..filled
                },
                quota,
            )?;
        }
        if sheet.is_cut_off {
            break;
        }
    }
    for merged in workbook.merge_cells_by_sheet_name(&sheet.name)? {
        let rows = merged.start.0 as usize..=merged.end.0 as usize;
        details.layout.merges.push(Merge {
            rows,
            columns: merged.start.1 as usize..=merged.end.1 as usize,
        });
    }
    sheet.is_stale = details.is_stale;
    sheet.lay_out(details.layout, quota)
}

fn borrowed(value: &Data) -> DataRef<'_> {
    match value {
        Data::Empty => DataRef::Empty,
        Data::Int(number) => DataRef::Int(*number),
        Data::Float(number) => DataRef::Float(*number),
        Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => {
            DataRef::SharedString(text)
        }
        Data::Bool(flag) => DataRef::Bool(*flag),
        Data::DateTime(date) => DataRef::DateTime(*date),
        Data::Error(error) => DataRef::Error(error.clone()),
    }
}

fn stream(bytes: &[u8]) -> Result<Vec<u8>, Failure> {
    let mut file = cfb::CompoundFile::open(Cursor::new(bytes))?;
    if file.exists("EncryptedPackage") {
        return Err(XlsError::Password.into());
    }
    let name = if file.exists("Workbook") {
        "Workbook"
    } else {
        "Book"
    };
    let mut stream = Vec::new();
    file.open_stream(name)?
        .take(bytes.len() as u64)
        .read_to_end(&mut stream)?;
    Ok(stream)
}
