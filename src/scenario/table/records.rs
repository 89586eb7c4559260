//! The records that wear is fitted to: inspections, ages or events, whichever the table's header shows.

use super::history::{self, History};
use super::lives::{self, LifeOptions, LifeTable};
use super::log::Log;
use super::measure::Measures;
use super::reading::Request;
use super::schema::Schema;
use super::source::Source;
use crate::scenario::{Scenario, TimeUnit};
use crate::support::refusal::Refusal;

pub enum Records {
    History(History),
    Lives(LifeTable),
}

/// Times are given in `time_unit`, or else in that of `scenario`, which has the units if it is known.
pub fn read_records(
    source: Source,
    options: &LifeOptions,
    time_unit: Option<TimeUnit>,
    scenario: Option<&Scenario>,
    log: &Log,
) -> Result<Records, Refusal> {
    let is_dated = options.until.is_some() || options.after_failure.is_some() || options.from_new;
    let is_of_lives = is_dated || options.are_required || !options.codes.is_empty();
    let is_graded = source.options.grades.is_some() && !is_of_lives;
    let kinds = [
        (&history::SCHEMA, !is_of_lives),
        (&lives::AGES, !is_dated && !is_graded),
        (&lives::EVENTS, !is_graded),
    ];
    let mut schemas: Vec<&Schema> = kinds
        .into_iter()
        .filter(|(_, is_possible)| *is_possible)
        .map(|(schema, _)| schema)
        .collect();
    let has_all_named = |schema: &&Schema| {
        source
            .options
            .columns
            .iter()
            .all(|named| named.applies_to(schema))
    };
    if schemas.iter().any(has_all_named) {
        schemas.retain(has_all_named);
    }
    let measures = scenario.map(Measures::of).unwrap_or_default();
    measures.time.set(time_unit.or(measures.time.get()));
    let table = source.table(
        Request {
            schemas,
            measures,
            is_known: None,
        },
        log,
    )?;
    match table.header.schema.kind {
        kind if kind == history::SCHEMA.kind => {
            history::read(&table, scenario).map(Records::History)
        }
        _ => lives::read(&table, options, scenario).map(Records::Lives),
    }
}
