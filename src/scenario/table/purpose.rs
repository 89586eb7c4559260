//! The kinds of table, and what is read from each.

use std::collections::HashMap;

use super::column::Column;
use crate::scenario::limits;
use crate::support::refusal::Refusal;

#[derive(Clone, Copy)]
pub enum Purpose<'a> {
    Import,
    Inspection {
        /// The scenario's units by the keys of their names.
        units: &'a HashMap<String, usize>,
        /// Whether any of them wears with age.
        has_ages: bool,
    },
    History,
    Load,
}

impl Purpose<'_> {
    pub fn reads(self, column: Column) -> bool {
        let is_reading = matches!(column, Column::Unit | Column::State);
        match self {
            Self::Import => {
                !column.is_of_time()
                    && !matches!(column, Column::Notes | Column::Demand | Column::Type)
            }
            Self::Inspection { has_ages, .. } => is_reading || (has_ages && column == Column::Age),
            Self::History => is_reading || column.is_of_time() || column == Column::Type,
            Self::Load => column.is_of_time() || column == Column::Demand,
        }
    }

    /// The filled rows of its table, extra rows included.
    pub fn most_rows(self) -> usize {
        match self {
            Self::Import | Self::Inspection { .. } | Self::Load => limits::TABLE_ROWS,
            Self::History => limits::INSPECTIONS,
        }
    }

    /// How many rows of data it may have, and what they are.
    pub fn most_entries(self) -> (usize, &'static str) {
        match self {
            Self::Import | Self::Inspection { .. } => (limits::UNITS, "units"),
            Self::History => (limits::INSPECTIONS, "rows"),
            Self::Load => (limits::PROFILE_PIECES, "rows"),
        }
    }

    /// The headers by which its table is known.
    pub fn headers(self) -> &'static str {
        match self {
            Self::Import | Self::Inspection { .. } | Self::History => "`unit` and `state`",
            Self::Load => "`time` and `demand`",
        }
    }

    pub fn how_to_head(self) -> &'static str {
        match self {
            Self::Import => "put a header row above the units; `antmend export` shows the columns",
            Self::Inspection { .. } => {
                "head the columns so, or name yours as in --column unit=Pump --column state=Result"
            }
            Self::History => {
                "head the columns `unit`, `time` and `state`, or name yours as in --column \
                 unit=Pump --column time=Visited --column state=Result"
            }
            Self::Load => {
                "head the columns so, or name yours as in --column time=Start --column demand=MW"
            }
        }
    }

    pub fn no_header(self, name: &str) -> Refusal {
        let cause = format!("no row has the headers {}", self.headers());
        Refusal::new(name, cause, self.how_to_head())
    }

    pub fn no_entries(self, name: &str) -> Refusal {
        let (entries, entry) = match self {
            Self::Import | Self::Inspection { .. } => ("units", "unit"),
            Self::History => ("rows", "inspection"),
            Self::Load => ("rows", "time at which the demand changes"),
        };
        let cause = format!("there are no {entries} under the header");
        Refusal::new(name, cause, format!("add a row for each {entry}"))
    }
}
