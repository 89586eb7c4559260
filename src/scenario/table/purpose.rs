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
    Progress,
    Lives,
}

impl Purpose<'_> {
    pub fn reads(self, column: Column) -> bool {
        let is_reading = matches!(column, Column::Unit | Column::State);
        match self {
            Self::Import => {
                !column.is_of_time()
                    && !column.is_of_progress()
                    && !column.is_of_lives()
                    && !matches!(column, Column::Notes | Column::Demand)
            }
            Self::Inspection { has_ages, .. } => is_reading || (has_ages && column == Column::Age),
            Self::History => is_reading || column.is_of_time() || column == Column::Type,
            Self::Load => column.is_of_time() || column == Column::Demand,
            Self::Progress => column == Column::Unit || column.is_of_progress(),
            Self::Lives => {
                column.is_of_lives()
                    || column.is_of_time()
                    || matches!(column, Column::Unit | Column::Type | Column::Age)
            }
        }
    }

    /// The filled rows of its table, extra rows included.
    pub fn most_rows(self) -> usize {
        match self {
            Self::Import | Self::Inspection { .. } | Self::Load | Self::Progress => {
                limits::TABLE_ROWS
            }
            Self::History | Self::Lives => limits::INSPECTIONS,
        }
    }

    /// How many rows of data it may have, and what they are.
    pub fn most_entries(self) -> (usize, &'static str) {
        match self {
            Self::Import | Self::Inspection { .. } => (limits::UNITS, "units"),
            Self::History | Self::Lives => (limits::INSPECTIONS, "rows"),
            Self::Progress => (limits::UNITS + limits::TASKS, "jobs"),
            Self::Load => (limits::PROFILE_PIECES, "rows"),
        }
    }

    /// The headers by which its table is known.
    pub fn headers(self) -> &'static str {
        match self {
            Self::Import | Self::Inspection { .. } | Self::History => "`unit` and `state`",
            Self::Load => "`time` and `demand`",
            Self::Progress => "`job` and `status`",
            Self::Lives => "`event` and `age`, or `unit`, `date` and `event`",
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
                 unit=Pump --column time=Visited --column state=Result; for failures and \
                 work orders, give --column event=HEADER in place of the state"
            }
            Self::Load => {
                "head the columns so, or name yours as in --column time=Start --column demand=MW"
            }
            Self::Progress => {
                "head the columns so, or name yours as in --column job=Activity --column status=Progress"
            }
            Self::Lives => {
                "head the columns so, or name yours as in --column unit=Asset --column date=Closed --column event=Work"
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
            Self::Progress => ("jobs", "job"),
            Self::Lives => ("rows", "failure, and for each unit that still runs"),
        };
        let cause = format!("there are no {entries} under the header");
        Refusal::new(name, cause, format!("add a row for each {entry}"))
    }
}
