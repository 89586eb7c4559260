//! What the user says of a table that the file itself cannot.

use std::str::FromStr;

use super::column::{Column, Heading};
use super::grades::Grades;
use super::naming::of_progress_or_lives;
use super::times::DateOrder;
use crate::support::encoding::CodePage;
use crate::support::text::folded;

#[derive(Clone, Default)]
pub struct Options {
    /// The sheet to read from a workbook.
    pub sheet: Option<String>,
    /// The code page of text that is not Unicode.
    pub code_page: Option<CodePage>,
    pub columns: Vec<NamedColumn>,
    pub grades: Option<Grades>,
    pub date_order: Option<DateOrder>,
}

/// A column under a header of the user's own, as in `state=Condition grade`.
#[derive(Clone)]
pub struct NamedColumn {
    pub(super) column: Column,
    pub(super) header: String,
}

impl NamedColumn {
    pub(super) fn matches(&self, header: &str) -> bool {
        folded(header) == folded(&self.header)
    }

    pub fn is_of_progress(&self) -> bool {
        self.column.is_of_progress()
    }

    /// Whether a load has such a column.
    pub fn is_of_load(&self) -> bool {
        self.column.is_of_time() || self.column == Column::Demand
    }
}

impl FromStr for NamedColumn {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (role, header) = text
            .split_once('=')
            .filter(|(_, header)| !header.trim().is_empty())
            .ok_or("give a column and your header for it, as in state=Condition")?;
        let column = match folded(role).as_str() {
            "time" | "date" => Some(Column::Time),
            "hour" => Some(Column::TimeOfDay),
            "demand" | "load" => Some(Column::Demand),
            "type" => Some(Column::Type),
            _ => Column::named(role).or(of_progress_or_lives(&Heading::of(role).letters)),
        };
        let unknown = || {
            format!(
                "`{role}` is no column; before the = give one such as unit, time, state, type or demand"
            )
        };
        Ok(Self {
            column: column.ok_or_else(unknown)?,
            header: header.trim().to_owned(),
        })
    }
}
