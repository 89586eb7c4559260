//! Lives from the ages at which units failed or still ran.

use std::collections::HashMap;

use super::{EVENT, Life, LifeType};
use crate::scenario::limits;
use crate::scenario::table::cells::Table;
use crate::scenario::table::codes::Event;
use crate::scenario::table::column::Column;
use crate::scenario::table::grid::Row;
use crate::scenario::table::numerals::is_figure;
use crate::scenario::table::schema::{Doubt, Schema, TYPE, UNIT};
use crate::scenario::table::times::is_date;
use crate::support::text::{amount, spelling_key};

#[rustfmt::skip]
pub const SCHEMA: Schema = Schema {
    kind: "ages",
    names: &[
        (Column::EntryAge, "entryage | entry entrytime ageatentry"),
        (Column::SoundAt, "soundat"),
        (Column::Count, "count | n quantity qty frequency freq"),
        (Column::Age, "age | life lifetime ttf timetofailure ageatfailure | time hours days cycles"),
        EVENT,
        UNIT,
        TYPE,
    ],
    describes_units: false,
    needs: &[&[Column::Age], &[Column::Event]],
    keys: &[Column::Age, Column::Event],
    doubts: &[
        Doubt(Column::EntryAge, "*entry* *start* *trunc* *begin*", is_figure),
        Doubt(Column::SoundAt, "*last* *lower* *left* from", is_figure),
        Doubt(Column::Count, "*", is_figure),
        Doubt(Column::EntryAge, "*", is_figure),
        Doubt(Column::Time, "*", is_date),
    ],
    most_entries: (limits::INSPECTIONS, "rows"),
};

pub fn read(table: &Table, events: &[Option<Event>]) -> Vec<LifeType> {
    let mut types: Vec<LifeType> = Vec::new();
    let (mut by_spelling, mut places): (HashMap<String, usize>, HashMap<String, usize>) =
        Default::default();
    for (row, event) in table.each_row().zip(events) {
        let Some(life) = life(table, row, *event) else {
            continue;
        };
        let place = *by_spelling
            .entry(table.at(row, Column::Type).name().unwrap_or_default())
            .or_insert_with_key(|name| {
                *places.entry(spelling_key(name)).or_insert_with(|| {
                    types.push(LifeType {
                        name: name.clone(),
                        ..LifeType::default()
                    });
                    types.len() - 1
                })
            });
        types[place]
            .lives
            .extend((life.count > 0.0).then_some(life));
        types[place]
            .units
            .extend(table.at(row, Column::Unit).name().map(|unit| (unit, None)));
    }
    types
}

fn life(table: &Table, row: &Row, event: Option<Event>) -> Option<Life> {
    let age = table
        .at(row, Column::Age)
        .required()
        .and(table.at(row, Column::Age).amount())?;
    let [entry, sound_at] =
        [Column::EntryAge, Column::SoundAt].map(|column| match table.at(row, column).amount()? {
            earlier if earlier <= age => Some(earlier),
            later => table.at(row, column).refuse(
                format!(
                    "{} is not between 0 and the age, {}",
                    amount(later),
                    amount(age)
                ),
                "correct one of the two",
            ),
        });
    let (has_failed, count) = (
        event == Some(Event::Failed),
        table.at(row, Column::Count).amount().unwrap_or(1.0),
    );
    if count.fract() != 0.0 {
        return table.at(row, Column::Count).refuse(
            format!("{} is no count", amount(count)),
            "give a whole number",
        );
    } else if has_failed && age == 0.0 {
        let remedy =
            "give the age by which it was found failed with 0 as `sound_at`, or remove the row";
        return table
            .at(row, Column::Age)
            .refuse("a failure at age 0 has no life", remedy);
    } else if matches!(event, Some(Event::Installed | Event::Other)) {
        return table.at(row, Column::Event).refuse(
            "such an event ends no life",
            "write failed or running, or give dates in place of ages",
        );
    }
    let entry = entry.unwrap_or(0.0);
    let sound_at = sound_at
        .filter(|_| has_failed)
        .map_or(age, |sound_at| sound_at.max(entry));
    Some(Life {
        entry,
        sound_at,
        failed_by: has_failed.then_some(age),
        count,
    })
}
