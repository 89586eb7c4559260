//! A workbook's values and number formats as cells.

use std::collections::HashMap;
use std::rc::Rc;

use calamine::DataRef;
use jiff::SignedDuration;

use crate::scenario::TimeUnit;
use crate::scenario::table::format::Format;
use crate::scenario::table::grid::{Cell, Value};
use crate::support::text::clipped;

/// The cell for a value that calamine read, unless it is blank.
pub fn cell(column: usize, value: &DataRef, format: Option<Rc<Format>>) -> Option<Cell> {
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
            Some(date(column, &iso))
        }
        DataRef::DateTime(days) => Some(clock(column, days.as_f64() * TimeUnit::Day.seconds())),
        DataRef::DateTimeIso(iso) | DataRef::DurationIso(iso) => Some(date(column, iso)),
        DataRef::Error(error) => Some(Cell {
            value: Value::Error,
            ..Cell::text(column, &error.to_string())?
        }),
    }
}

/// A date or a length of time in ISO form.
pub fn date(column: usize, iso: &str) -> Cell {
    const LONGEST_DATE: usize = 40;
    if let Ok(length) = iso.parse::<SignedDuration>() {
        return clock(column, length.as_secs_f64());
    }
    let text = clipped(iso, LONGEST_DATE);
    Cell::new(column, text.trim_end_matches(" 00:00:00"), Value::Date)
}

fn clock(column: usize, seconds: f64) -> Cell {
    let seconds = seconds.round() as i64;
    let text = format!(
        "{:02}:{:02}:{:02}",
        seconds / 3600,
        seconds / 60 % 60,
        seconds % 60
    );
    Cell::new(column, &text, Value::Date)
}

pub fn uncalculated(column: usize) -> Cell {
    Cell::new(column, "(a formula)", Value::Uncalculated)
}

/// The number formats of an Excel workbook's cell styles.
#[derive(Default)]
pub struct Formats {
    codes: HashMap<u32, Option<Rc<Format>>>,
    /// The id of each style's format.
    styles: Vec<u32>,
}

impl Formats {
    pub fn define(&mut self, id: u32, code: &str) {
        let is_general = code.eq_ignore_ascii_case("general") || code == "@";
        let format = (!is_general).then(|| Rc::new(Format::parse(code)));
        self.codes.insert(id, format);
    }

    pub fn add_style(&mut self, id: u32) {
        if let Some(code) = ssfmt::format_code_from_id(id).filter(|_| !self.codes.contains_key(&id))
        {
            self.define(id, code);
        }
        self.styles.push(id);
    }

    /// A style's format, unless it shows a number as it is.
    pub fn of(&self, style: usize) -> Option<Rc<Format>> {
        self.codes.get(self.styles.get(style)?)?.clone()
    }
}
