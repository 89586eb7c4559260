//! A workbook's values and number formats as cells.

use std::collections::HashMap;
use std::rc::Rc;

use calamine::DataRef;

use crate::scenario::table::grid::{Cell, Format, Value};
use crate::support::text::clipped;

/// Excel's own limit on the length of a number format.
const LONGEST_FORMAT: usize = 255;

/// The cell for a value that calamine read, unless it is blank.
pub fn cell(column: usize, value: &DataRef, format: Option<Format>) -> Option<Cell> {
    match value {
        DataRef::Empty => None,
        DataRef::Int(number) => Some(Cell::number(column, *number as f64, format)),
        DataRef::Float(number) => Some(Cell::number(column, *number, format)),
        DataRef::String(text) => Cell::text(column, text),
        DataRef::SharedString(text) => Cell::text(column, text),
        DataRef::Bool(flag) => Cell::text(column, if *flag { "TRUE" } else { "FALSE" }),
        // Below 1 it is a time of day, and beyond the year 9999 nothing.
        DataRef::DateTime(serial)
            if serial.is_datetime() && (1.0..3e6).contains(&serial.as_f64()) =>
        {
            let (year, month, day, hour, minute, second, _) = serial.to_ymd_hms_milli();
            let iso = format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}");
            Some(date(column, Some(&iso)))
        }
        DataRef::DateTimeIso(iso) => Some(date(column, Some(iso))),
        DataRef::DateTime(_) | DataRef::DurationIso(_) => Some(date(column, None)),
        DataRef::Error(error) => Some(Cell {
            value: Value::Error,
            ..Cell::text(column, &error.to_string())?
        }),
    }
}

pub fn date(column: usize, iso: Option<&str>) -> Cell {
    const LONGEST_DATE: usize = 40;
    let text = iso.map_or("(a time)", |iso| clipped(iso, LONGEST_DATE));
    Cell::new(column, text.trim_end_matches(" 00:00:00"), Value::Date)
}

pub fn uncalculated(column: usize) -> Cell {
    Cell::new(column, "(a formula)", Value::Uncalculated)
}

/// The number formats of an Excel workbook's cell styles.
#[derive(Default)]
pub struct Formats {
    codes: HashMap<u32, Format>,
    /// The id of each style's format.
    styles: Vec<u32>,
}

impl Formats {
    pub fn define(&mut self, id: u32, code: &str) {
        self.codes
            .insert(id, Rc::new(code.chars().take(LONGEST_FORMAT).collect()));
    }

    pub fn add_style(&mut self, id: u32) {
        if let Some(code) = ssfmt::format_code_from_id(id).filter(|_| !self.codes.contains_key(&id))
        {
            self.define(id, code);
        }
        self.styles.push(id);
    }

    /// A style's format, unless it shows a number as it is.
    pub fn of(&self, style: usize) -> Option<Format> {
        let code = self.codes.get(self.styles.get(style)?)?;
        (!code.eq_ignore_ascii_case("general") && code.as_str() != "@").then(|| code.clone())
    }
}
