//! Cells and rows as a file holds them, before any has a meaning.

use std::rc::Rc;

use compact_str::{CompactString, ToCompactString};

use super::format::{Format, Percent};
use crate::scenario::limits;
use crate::support::refusal::Refusal;
use crate::support::text::{clipped, is_blank, with_plain_spaces};

/// Nothing that is read may be this long, so the rest would only swell the messages.
const LONGEST_CELL: usize = 2 * limits::NAME;

/// What people write where there is nothing to give.
const PLACEHOLDERS: [&str; 12] = [
    "-", "--", "---", "–", "—", "−", "－", "n/a", "na", "n.a.", "n. a.", "none",
];

#[derive(Clone)]
pub enum Value {
    Text,
    /// With its format, unless that is the general one.
    Number(f64, Option<Rc<Format>>),
    /// The cell's text is in ISO form, or is hours, minutes and seconds.
    Date,
    Error,
    /// A formula that has no stored result.
    Uncalculated,
}

#[derive(Clone)]
pub struct Cell {
    pub column: usize,
    pub text: CompactString,
    pub value: Value,
    pub is_formula: bool,
    /// Whether it repeats the first cell of a merged range.
    pub is_merged: bool,
}

impl Cell {
    /// A cell of text, unless that is blank.
    pub fn text(column: usize, text: &str) -> Option<Self> {
        // Most cells are one short word, and a table can have millions.
        if text.len() <= LONGEST_CELL && text.bytes().all(|byte| byte.is_ascii_graphic()) {
            return (!text.is_empty()).then(|| Self::new(column, text, Value::Text));
        }
        let whole = text.trim_matches(is_blank);
        let mut text = with_plain_spaces(clipped(whole, LONGEST_CELL));
        if clipped(whole, LONGEST_CELL).len() < whole.len() {
            text.push('…');
        }
        (!text.is_empty()).then(|| Self::new(column, &text, Value::Text))
    }

    pub fn new(column: usize, text: &str, value: Value) -> Self {
        Self {
            column,
            text: text.into(),
            value,
            is_formula: false,
            is_merged: false,
        }
    }

    pub fn number(column: usize, number: f64, format: Option<Rc<Format>>) -> Self {
        Self {
            text: number.to_compact_string().trim_end_matches(".0").into(),
            ..Self::new(column, "", Value::Number(number, format))
        }
    }

    /// Whether the cell only says that there is nothing here.
    pub fn is_placeholder(&self) -> bool {
        !matches!(self.value, Value::Number(..))
            && !self.text.starts_with(|c: char| c.is_ascii_digit())
            && PLACEHOLDERS
                .iter()
                .any(|word| word.eq_ignore_ascii_case(&self.text))
    }

    pub fn percent(&self) -> Percent {
        match &self.value {
            Value::Number(_, Some(format)) => format.percent,
            Value::Text if self.text.contains(['%', '％']) => Percent::Scales,
            _ => Percent::None,
        }
    }

    /// Whether the cell says "the same as above".
    pub fn is_ditto(&self) -> bool {
        matches!(
            self.text.as_str(),
            "\"" | "〃" | "”" | "“" | "„" | "″" | "-\"-" | "同上"
        )
    }

    /// The text that a spreadsheet shows, if that can be worked out.
    pub fn shown(&self) -> Option<String> {
        let Value::Number(number, Some(format)) = &self.value else {
            return Some(self.text.to_string());
        };
        let text = format.show(*number, &self.text)?;
        Cell::text(self.column, &text).map(|cell| cell.text.to_string())
    }
}

/// The filled cells of a row from left to right. It is numbered as a spreadsheet shows it.
#[derive(Clone, Default)]
pub struct Row {
    pub number: usize,
    pub cells: Vec<Cell>,
    /// In a text table, the count of its cells with the blank ones.
    pub width: Option<usize>,
    pub is_hidden: bool,
}

impl Row {
    pub fn at(&self, column: usize) -> Option<&Cell> {
        let index = self
            .cells
            .binary_search_by_key(&column, |cell| cell.column)
            .ok()?;
        self.cells.get(index)
    }

    /// Whether it is only a line drawn across the table.
    pub fn is_rule(&self) -> bool {
        let is_stroke =
            |c: char| "-=_+|:*~ –—…".contains(c) || ('\u{2500}'..='\u{257f}').contains(&c);
        self.cells
            .iter()
            .all(|cell| matches!(cell.value, Value::Text) && cell.text.chars().all(is_stroke))
    }
}

pub fn row_place(name: &str, row: usize) -> String {
    format!("{name}, row {row}")
}

pub fn cell_place(name: &str, row: usize, column: usize) -> String {
    format!("{name}, row {row}, column {}", letters(column))
}

/// A column's name in a spreadsheet: A, B, ... Z, AA.
fn letters(index: usize) -> String {
    let last = char::from(b'A' + (index % 26) as u8);
    match index / 26 {
        0 => last.to_string(),
        before => format!("{}{last}", letters(before - 1)),
    }
}

pub fn too_many(place: &str, limit: usize, things: &str) -> Refusal {
    let cause = format!("the table has more than the limit of {limit} {things}");
    Refusal::new(
        place,
        cause,
        "remove what is not needed, or split the plant",
    )
}
