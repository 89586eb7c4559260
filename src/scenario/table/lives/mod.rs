//! A table of lives: the ages at which units failed or still ran, or the events that give those.

mod ages;
mod events;
mod meanings;

pub use self::ages::SCHEMA as AGES;
pub use self::events::SCHEMA as EVENTS;
use super::cells::Table;
use super::codes::Event;
use super::column::Column;
use crate::scenario::{Scenario, TimeUnit};
use crate::support::refusal::Refusal;

const EVENT: (Column, &str) = (
    Column::Event,
    "event | eventtype worktype typeofwork wotype workordertype ordertype jobtype maintenancetype \
     | action failed failure censored outcome status",
);

/// What the user says of a table of lives.
#[derive(Default)]
pub struct LifeOptions {
    /// Whether a history of inspections would not do.
    pub are_required: bool,
    pub codes: Vec<(Event, String)>,
    /// The end of the records, as it was typed.
    pub until: Option<String>,
    pub after_failure: Option<AfterFailure>,
    /// Whether each unit was new at its first row.
    pub from_new: bool,
    /// The mean time to mend a breakdown, as it was typed.
    pub mttr: Option<String>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum AfterFailure {
    /// The unit runs on as new
    Renewed,
    /// The unit is gone, unless it is installed again
    Removed,
}

/// What is known of one life, or of several alike.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Life {
    /// The age at which its records begin.
    pub entry: f64,
    /// The last age at which it is known to have been sound.
    pub sound_at: f64,
    /// The age by which it had failed, if it has. It is `sound_at` if the moment is known.
    pub failed_by: Option<f64>,
    pub count: f64,
}

impl Life {
    /// From new until it failed, or until it was last seen.
    pub fn of(age: f64, has_failed: bool) -> Self {
        Self {
            entry: 0.0,
            sound_at: age,
            failed_by: has_failed.then_some(age),
            count: 1.0,
        }
    }
}

/// What becomes of a unit that has failed.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub enum Mending {
    /// The table or the user says that it is not mended as a matter of course, or it is a table of ages.
    #[default]
    None,
    /// It runs on as new, after a time that is not known.
    Unknown,
    /// After this mean time.
    Takes(f64),
}

#[derive(Debug, Default)]
pub struct LifeType {
    /// Empty if the table names none.
    pub name: String,
    pub lives: Vec<Life>,
    /// The lives whose beginning is unknown.
    pub left_out: usize,
    /// Each with its age at the mission's start or else at the end of the records, if the events give that.
    pub units: Vec<(String, Option<f64>)>,
    pub mending: Mending,
}

#[derive(Debug, Default)]
pub struct LifeTable {
    pub name: String,
    pub types: Vec<LifeType>,
    pub time_unit: Option<TimeUnit>,
    /// How the table was taken.
    pub notes: Vec<String>,
}

pub fn read(
    table: &Table,
    options: &LifeOptions,
    scenario: Option<&Scenario>,
) -> Result<LifeTable, Refusal> {
    let mut notes: Vec<String> = Vec::new();
    let events = meanings::of_rows(table, options, &mut notes);
    table.finish(())?;
    let types = match table.header.has(Column::Age) {
        true => ages::read(table, &events),
        false => events::read(table, &events, options, scenario, &mut notes)?,
    };
    table.finish(LifeTable {
        name: table.origin.name.clone(),
        types,
        time_unit: table.measures.time.get(),
        notes,
    })
}
