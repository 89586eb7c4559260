//! The columns of a unit table, and the ways people write their headers.

use std::fmt;

use crate::scenario::limits;
use crate::support::text::nearest;

/// In the order of export. Transitions are `(from, to)`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Column {
    Subsystem,
    Unit,
    State,
    Capacity(usize),
    RunningCost(usize),
    Rate(usize, usize),
    DropCost(usize, usize),
    RepairCost(usize, usize),
    RepairTime(usize, usize),
    /// For people; never read.
    Notes,
}

const STEMS: [&str; 10] = [
    "subsystem",
    "unit",
    "state",
    "capacity",
    "running_cost",
    "rate",
    "drop_cost",
    "repair_cost",
    "repair_time",
    "notes",
];

/// A header's letters, joined and in lower case, and its numbers.
fn parts(header: &str) -> (String, Vec<usize>) {
    let header = header.to_lowercase();
    let words = header.split(|c: char| !c.is_alphabetic()).filter(|word| *word != "to");
    let numbers = header.split(|c: char| !c.is_ascii_digit()).filter(|n| !n.is_empty());
    (words.collect(), numbers.map(|n| n.parse().unwrap_or(usize::MAX)).collect())
}

impl Column {
    /// The column that a header names, whatever its case, spaces and punctuation.
    pub fn named(header: &str) -> Option<Self> {
        let (letters, numbers) = parts(header);
        Some(match (letters.as_str(), numbers.as_slice()) {
            _ if numbers.iter().any(|state| *state >= limits::STATES) => return None,
            ("subsystem", []) => Self::Subsystem,
            ("unit" | "unitname" | "name", []) => Self::Unit,
            ("state", []) => Self::State,
            ("capacity", &[state]) => Self::Capacity(state),
            ("runningcost", &[state]) => Self::RunningCost(state),
            ("rate", &[from, to]) => Self::Rate(from, to),
            ("dropcost", &[from, to]) => Self::DropCost(from, to),
            ("repaircost", &[from, to]) => Self::RepairCost(from, to),
            ("repairtime", &[from, to]) => Self::RepairTime(from, to),
            ("note" | "notes" | "comment" | "comments", _) => Self::Notes,
            _ => return None,
        })
    }

    /// For a header that names no column: the remedy if it looks like an attempt at one.
    pub fn advice(header: &str) -> Option<String> {
        let (letters, numbers) = parts(header);
        let stem = nearest(&letters, STEMS);
        let near = stem.map(|stem| numbers.iter().fold(stem.to_owned(), |near, state| format!("{near}_{state}")));
        match near.filter(|near| Self::named(near).is_some()) {
            Some(near) => Some(format!("did you mean `{near}`?")),
            None if numbers.is_empty() && stem.is_none() => None,
            None if numbers.iter().any(|state| *state >= limits::STATES) => {
                stem.map(|_| format!("keep to the limit of {} states, numbered from 0", limits::STATES))
            }
            None => Some("head it like `capacity_2` or `rate_2_1`, or `notes` to have it passed over".to_owned()),
        }
    }

    pub fn holds_numbers(self) -> bool {
        !matches!(self, Self::Subsystem | Self::Unit | Self::Notes)
    }
}

impl fmt::Display for Column {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Subsystem => write!(out, "subsystem"),
            Self::Unit => write!(out, "unit"),
            Self::State => write!(out, "state"),
            Self::Capacity(state) => write!(out, "capacity_{state}"),
            Self::RunningCost(state) => write!(out, "running_cost_{state}"),
            Self::Rate(from, to) => write!(out, "rate_{from}_{to}"),
            Self::DropCost(from, to) => write!(out, "drop_cost_{from}_{to}"),
            Self::RepairCost(from, to) => write!(out, "repair_cost_{from}_{to}"),
            Self::RepairTime(from, to) => write!(out, "repair_time_{from}_{to}"),
            Self::Notes => write!(out, "notes"),
        }
    }
}
