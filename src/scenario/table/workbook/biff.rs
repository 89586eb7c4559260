//! The records of an xls workbook, as [MS-XLS] lays them out.

use std::collections::{HashMap, HashSet};

use calamine::XlsError;

use super::cells::Formats;
use super::quota::Failure;
use super::sheet::Layout;

const FORMULA: u16 = 0x0006;
const END: u16 = 0x000a;
const CALC_MODE: u16 = 0x000d;
const FILE_PASS: u16 = 0x002f;
const UNCALCED: u16 = 0x005e;
const COL_INFO: u16 = 0x007d;
const BOUND_SHEET: u16 = 0x0085;
const MUL_RK: u16 = 0x00bd;
const XF: u16 = 0x00e0;
const NUMBER: u16 = 0x0203;
const ROW: u16 = 0x0208;
const RK: u16 = 0x027e;
const FORMAT: u16 = 0x041e;
const BEGIN: u16 = 0x0809;
/// The version that Excel 97 and all later ones write.
const BIFF8: usize = 0x0600;
/// A style and a packed number.
const RK_BYTES: usize = 6;

/// The type and data of each record up to the end of the workbook's head, or of a sheet.
fn records(mut stream: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    // A chart is nested in its sheet.
    let mut depth = 0;
    std::iter::from_fn(move || {
        let kind = word(stream, 0) as u16;
        let (data, rest) = stream.get(4..)?.split_at_checked(word(stream, 2))?;
        stream = rest;
        depth += i32::from(kind == BEGIN) - i32::from(kind == END);
        (depth > 0).then_some((depth, kind, data))
    })
    .filter_map(|(depth, kind, data)| (depth == 1).then_some((kind, data)))
}

/// The 16-bit number at an offset, or 0 past the end.
fn word(data: &[u8], at: usize) -> usize {
    let bytes = data.get(at..).and_then(|rest| rest.first_chunk());
    bytes.map_or(0, |bytes| usize::from(u16::from_le_bytes(*bytes)))
}

fn double_word(data: &[u8], at: usize) -> usize {
    word(data, at) | word(data, at + 2) << 16
}

/// What the head of the workbook says.
#[derive(Default)]
pub(super) struct Globals {
    pub formats: Formats,
    /// Where each sheet starts.
    pub offsets: Vec<usize>,
}

impl Globals {
    pub fn of(stream: &[u8]) -> Result<Self, Failure> {
        let mut globals = Self::default();
        let mut version = BIFF8;
        for (kind, data) in records(stream) {
            match kind {
                BEGIN => version = word(data, 0),
                FILE_PASS => return Err(XlsError::Password.into()),
                BOUND_SHEET => globals.offsets.push(double_word(data, 0)),
                FORMAT => globals
                    .formats
                    .define(word(data, 0) as u32, &format_code(data, version)),
                XF => globals.formats.add_style(word(data, 2) as u32),
                _ => {}
            }
        }
        Ok(globals)
    }
}

fn format_code(data: &[u8], version: usize) -> String {
    let (start, is_wide) = if version == BIFF8 {
        (5, word(data, 4) & 1 == 1)
    } else {
        (3, false)
    };
    let encoding = if is_wide {
        encoding_rs::UTF_16LE
    } else {
        encoding_rs::WINDOWS_1252
    };
    encoding
        .decode_without_bom_handling(data.get(start..).unwrap_or_default())
        .0
        .into_owned()
}

/// What a sheet's records say beside the values. Cells are known by row and column.
#[derive(Default)]
pub(super) struct Details {
    pub layout: Layout,
    pub styles: HashMap<(u16, u16), u16>,
    pub formulas: HashSet<(usize, usize)>,
    pub is_stale: bool,
}

impl Details {
    pub fn of(stream: &[u8]) -> Self {
        const HIDDEN_ROW: usize = 0x20;
        const HIDDEN_COLUMN: usize = 0x01;
        const MANUAL: usize = 0;
        let mut details = Self::default();
        for (kind, data) in records(stream) {
            let row = word(data, 0);
            let column = word(data, 2);
            let mut set_style = |column: usize, style: usize| {
                details
                    .styles
                    .insert((row as u16, column as u16), style as u16)
            };
            match kind {
                NUMBER | RK => _ = set_style(column, word(data, 4)),
                FORMULA => {
                    set_style(column, word(data, 4));
                    details.formulas.insert((row, column));
                }
                MUL_RK => {
                    for (index, number) in data
                        .get(4..)
                        .unwrap_or_default()
                        .chunks_exact(RK_BYTES)
                        .enumerate()
                    {
                        set_style(column + index, word(number, 0));
                    }
                }
                ROW if word(data, 12) & HIDDEN_ROW != 0 => {
                    _ = details.layout.hidden_rows.insert(row)
                }
                COL_INFO if word(data, 8) & HIDDEN_COLUMN != 0 => {
                    details
                        .layout
                        .hidden_columns
                        .push(word(data, 0)..word(data, 2) + 1);
                }
                CALC_MODE => details.is_stale |= word(data, 0) == MANUAL,
                UNCALCED => details.is_stale = true,
                _ => {}
            }
        }
        details
    }
}
