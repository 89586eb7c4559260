//! The records of an xls workbook, as [MS-XLS] lays them out.

use std::collections::{HashMap, HashSet};

use calamine::XlsError;

use super::cells::Formats;
use super::quota::{Failure, Quota};
use super::sheet::Layout;

const FORMULA: u16 = 0x0006;
const END: u16 = 0x000a;
const CALC_MODE: u16 = 0x000d;
const FILE_PASS: u16 = 0x002f;
const CONTINUE: u16 = 0x003c;
const UNCALCED: u16 = 0x005e;
const COL_INFO: u16 = 0x007d;
const BOUND_SHEET: u16 = 0x0085;
const MUL_RK: u16 = 0x00bd;
const XF: u16 = 0x00e0;
const SST: u16 = 0x00fc;
const LABEL_SST: u16 = 0x00fd;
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
    /// The characters of each shared string.
    string_lengths: Vec<u16>,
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
        let from_strings = records(stream).skip_while(|(kind, _)| *kind != SST);
        let strings = from_strings.take_while(|(kind, _)| matches!(*kind, SST | CONTINUE));
        globals.string_lengths = string_lengths(strings.map(|(_, data)| data));
        Ok(globals)
    }

    /// calamine copies every cell of every sheet at once, so what that would take is counted first.
    pub fn check_sheets(&self, stream: &[u8]) -> Result<(), Failure> {
        let mut quota = Quota::new(usize::MAX);
        let sheets = self
            .offsets
            .iter()
            .filter_map(|offset| stream.get(*offset..));
        for (kind, data) in sheets.flat_map(records) {
            match kind {
                LABEL_SST => {
                    let length = self.string_lengths.get(double_word(data, 6));
                    quota.take(1, length.copied().map_or(0, usize::from))?;
                }
                MUL_RK => quota.take(data.len() / RK_BYTES, 0)?,
                _ => quota.take(1, data.len())?,
            }
        }
        Ok(())
    }
}

/// The length of each string in the shared table, whose `parts` can end within a string.
fn string_lengths<'a>(mut parts: impl Iterator<Item = &'a [u8]>) -> Vec<u16> {
    const WIDE: u8 = 0x01;
    const PHONETIC: u8 = 0x04;
    const RICH: u8 = 0x08;
    const COUNTS_BYTES: usize = 8;
    let mut rest = parts
        .next()
        .and_then(|first| first.get(COUNTS_BYTES..))
        .unwrap_or_default();
    let next_length = || {
        if rest.is_empty() {
            rest = parts.next()?;
        }
        let length = word(rest.split_off(..2)?, 0);
        let mut flags = *rest.split_off_first()?;
        let runs = if flags & RICH == 0 {
            0
        } else {
            word(rest.split_off(..2)?, 0)
        };
        let phonetics = if flags & PHONETIC == 0 {
            0
        } else {
            double_word(rest.split_off(..4)?, 0)
        };
        let width = |flags: u8| 1 + usize::from(flags & WIDE);
        let mut characters = length;
        while characters * width(flags) > rest.len() {
            characters -= rest.len() / width(flags);
            rest = parts.next()?;
            flags = *rest.split_off_first()?;
        }
        let mut skipped = characters * width(flags) + 4 * runs + phonetics;
        while skipped > rest.len() {
            skipped -= rest.len();
            rest = parts.next()?;
        }
        rest = &rest[skipped..];
        Some(length as u16)
    };
    std::iter::from_fn(next_length).collect()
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shared_string_may_change_its_width_where_a_record_ends() {
        let parts: [&[u8]; 3] = [
            b"\0\0\0\0\0\0\0\0\x04\0\x08\x01\0ab",
            b"\x01c\0d\0ru",
            b"ns\x02\0\0ef",
        ];
        assert_eq!(string_lengths(parts.into_iter()), [4, 2]);
    }
}
