//! What the user says of a table that the file itself cannot, and the flags that say it.

use std::str::FromStr;

use jiff::tz::TimeZone;

use super::codes::StatusCodes;
use super::column::Column;
use super::grades::Grades;
use super::heading::Heading;
use super::schema::Schema;
use super::times::DateOrder;
use crate::support::encoding::CodePage;
use crate::support::text::{flag, folded};

#[derive(Clone, Default)]
pub struct Options {
    pub sheets: Vec<String>,
    /// The code page of text that is not Unicode.
    pub code_page: Option<CodePage>,
    pub columns: Vec<NamedColumn>,
    pub grades: Option<Grades>,
    pub date_order: Option<DateOrder>,
    pub decimal: Option<Decimal>,
    /// The plant's.
    pub time_zone: Option<TimeZone>,
    /// Of a working day.
    pub hours_per_day: Option<f64>,
    pub statuses: Vec<StatusCodes>,
    pub keeps_outliers: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Decimal {
    Point,
    Comma,
}

/// A column under a header of the user's own, as in `state=Condition grade` or `mttf (h)=Life`.
#[derive(Clone)]
pub struct NamedColumn {
    pub(super) column: Column,
    pub(super) measure: Option<String>,
    pub(super) header: String,
}

impl NamedColumn {
    pub fn ignored(header: &str) -> Self {
        Self {
            column: Column::Notes,
            measure: None,
            header: header.trim().to_owned(),
        }
    }

    pub(super) fn matches(&self, header: &str) -> bool {
        folded(header) == folded(&self.header)
    }

    pub(super) fn applies_to(&self, schema: &Schema) -> bool {
        self.column == Column::Notes || schema.reads(self.column)
    }

    pub(super) fn flag(&self) -> String {
        match self.column {
            Column::Notes => flag("--ignore", &self.header),
            column => column_flag(column, None, &self.header),
        }
    }
}

impl FromStr for NamedColumn {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (role, header) = text
            .split_once('=')
            .filter(|(_, header)| !header.trim().is_empty())
            .ok_or("give a column and your header for it, as in state=Condition")?;
        let heading = Heading::of(role);
        let unknown = || {
            format!(
                "`{role}` is no column; before the = give one such as unit, time, state, type or demand"
            )
        };
        Ok(Self {
            column: heading.spelt().ok_or_else(unknown)?,
            measure: heading.measure,
            ..Self::ignored(header)
        })
    }
}

pub fn column_flag(column: Column, measure: Option<&str>, header: &str) -> String {
    let measure = measure.map_or(String::new(), |measure| format!(" ({measure})"));
    flag("--column", &format!("{column}{measure}={header}"))
}
