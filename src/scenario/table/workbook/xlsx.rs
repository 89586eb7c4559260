//! An xlsx workbook. calamine reads the values; what it keeps to itself is read from the XML.

use std::collections::HashMap;
use std::io::Cursor;

use calamine::{DataRef, Reader, SheetVisible, Xlsx, XlsxError};

use super::cells::{Formats, cell, uncalculated};
use super::package::{Package, attribute, count, each_tag, is_set};
use super::quota::{Failure, Quota};
use super::sheet::{Layout, Merge, Sheet, Wanted};
use crate::scenario::table::grid::Cell;

/// Excel's own limit. calamine keeps hundreds of bytes for each style, font, fill and border.
const MOST_STYLE_PARTS: usize = 4 * 65_490;

pub fn sheets(
    bytes: &[u8],
    package: &mut Package,
    is_wanted: Wanted,
    quota: &mut Quota,
) -> Result<Vec<Sheet>, Failure> {
    let formats = formats(package)?;
    let contents = Contents::of(package)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes))?;
    let mut sheets = Vec::new();
    for listed in workbook.sheets_metadata().to_vec() {
        let mut sheet = Sheet::new(&listed.name, listed.visible != SheetVisible::Visible);
        if is_wanted(&sheet.name, sheet.is_hidden) {
            let part = contents
                .parts
                .get(&sheet.name)
                .ok_or(XlsxError::WorksheetNotFound(listed.name))?;
            let (layout, formulas) = scan(&package.text(part)?)?;
            sheet.is_stale = contents.is_stale;
            fill(&mut sheet, &mut workbook, &formats, &formulas, quota)?;
            sheet.lay_out(layout, quota)?;
        }
        sheets.push(sheet);
    }
    Ok(sheets)
}

/// Reads cell by cell: a range would allocate the whole rectangle out to the farthest cell.
fn fill(
    sheet: &mut Sheet,
    workbook: &mut Xlsx<Cursor<&[u8]>>,
    formats: &Formats,
    formulas: &[Kind],
    quota: &mut Quota,
) -> Result<(), Failure> {
    let mut reader = match workbook.worksheet_cells_reader(&sheet.name) {
        Err(XlsxError::NotAWorksheet(_)) => return Ok(()),
        reader => reader?,
    };
    let mut kinds = formulas.iter().copied();
    while let Some((read, style)) = reader.next_cell_with_style_id()? {
        let (row, column) = read.get_position();
        let kind = kinds.next().unwrap_or(Kind::Constant);
        let filled = match read.get_value() {
            DataRef::Empty if kind == Kind::Formula => Some(uncalculated(column as usize)),
            _ if kind == Kind::FormulaWithoutValue => Some(uncalculated(column as usize)),
            value => cell(column as usize, value, formats.of(style)),
        };
        if let Some(filled) = filled {
            sheet.push(
                row as usize,
                Cell {
                    is_formula: kind != Kind::Constant,
                    ..filled
                },
                quota,
            )?;
        }
        if sheet.is_cut_off {
            break;
        }
    }
    Ok(())
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Constant,
    Formula,
    FormulaWithoutValue,
}

/// A sheet's layout, and the kind of each of its cells in the file's order.
fn scan(xml: &str) -> Result<(Layout, Vec<Kind>), Failure> {
    let mut layout = Layout::default();
    let mut kinds = Vec::new();
    let mut row = 0;
    let mut is_in_cell = false;
    each_tag(xml, |name, tag| {
        match (name, kinds.last_mut().filter(|_| is_in_cell)) {
            ("c", _) => kinds.push(Kind::Constant),
            ("f", Some(kind)) => *kind = Kind::FormulaWithoutValue,
            ("v" | "is", Some(kind @ Kind::FormulaWithoutValue)) => *kind = Kind::Formula,
            ("row", _) => {
                row = count(tag, "r").map_or(row + 1, |number| number as usize);
                if is_set(tag, "hidden") {
                    layout.hidden_rows.insert(row.saturating_sub(1));
                }
            }
            ("col", _) if is_set(tag, "hidden") => {
                let edges = count(tag, "min").zip(count(tag, "max"));
                layout
                    .hidden_columns
                    .extend(edges.map(|(min, max)| min.saturating_sub(1) as usize..max as usize));
            }
            ("mergeCell", _) => layout
                .merges
                .extend(attribute(tag, "ref").and_then(|range| merge(&range))),
            _ => {}
        }
        // Validations and conditional formats further down have formulas too.
        is_in_cell = matches!(name, "c" | "f" | "v");
    })?;
    Ok((layout, kinds))
}

/// Reads `A2:B5`.
fn merge(range: &str) -> Option<Merge> {
    let (first, last) = range.split_once(':')?;
    let (top, left) = position(first)?;
    let (bottom, right) = position(last)?;
    Some(Merge {
        rows: top..=bottom,
        columns: left..=right,
    })
}

fn position(reference: &str) -> Option<(usize, usize)> {
    let reference = reference.replace('$', "");
    let (letters, digits) = reference.split_at(reference.find(|c: char| c.is_ascii_digit())?);
    let mut column: usize = 0;
    for letter in letters.chars() {
        column = column
            .checked_mul(26)?
            .checked_add(letter.to_digit(36)? as usize - 9)?;
    }
    Some((
        digits.parse::<usize>().ok()?.checked_sub(1)?,
        column.checked_sub(1)?,
    ))
}

fn formats(package: &mut Package) -> Result<Formats, Failure> {
    let mut formats = Formats::default();
    let mut list = String::new();
    let mut parts = 0;
    each_tag(&package.text("styles.xml")?, |name, tag| {
        parts += usize::from(matches!(name, "xf" | "font" | "fill" | "border"));
        match name {
            "numFmts" | "cellStyleXfs" | "cellXfs" | "dxfs" => list = name.to_owned(),
            "numFmt" if list == "numFmts" => {
                if let (Some(id), Some(code)) =
                    (count(tag, "numFmtId"), attribute(tag, "formatCode"))
                {
                    formats.define(id, &code);
                }
            }
            "xf" if list == "cellXfs" => formats.add_style(count(tag, "numFmtId").unwrap_or(0)),
            _ => {}
        }
    })?;
    if parts > MOST_STYLE_PARTS {
        Err(Failure::Damaged(
            "it has more styles than a spreadsheet allows".to_owned(),
        ))
    } else {
        Ok(formats)
    }
}

struct Contents {
    /// The part that holds each sheet, by the sheet's name.
    parts: HashMap<String, String>,
    /// Whether the workbook leaves calculating to whoever opens it.
    is_stale: bool,
}

impl Contents {
    fn of(package: &mut Package) -> Result<Self, Failure> {
        let mut targets: HashMap<String, String> = HashMap::new();
        each_tag(&package.text("workbook.xml.rels")?, |_, tag| {
            if let (Some(id), Some(target)) = (attribute(tag, "Id"), attribute(tag, "Target")) {
                targets.insert(id.into_owned(), target.into_owned());
            }
        })?;
        let mut contents = Self {
            parts: HashMap::new(),
            is_stale: false,
        };
        each_tag(&package.text("workbook.xml")?, |name, tag| match name {
            "sheet" => {
                let target = attribute(tag, "id").and_then(|id| targets.remove(&*id));
                contents
                    .parts
                    .extend(attribute(tag, "name").map(String::from).zip(target));
            }
            "calcPr" => {
                let is_manual = attribute(tag, "calcMode").as_deref() == Some("manual");
                contents.is_stale = is_manual || is_set(tag, "fullCalcOnLoad");
            }
            _ => {}
        })?;
        Ok(contents)
    }
}
