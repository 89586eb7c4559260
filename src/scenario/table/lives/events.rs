//! Lives from a list of events, such as work orders.
//!
//! A failure or a replacement renews its unit at once, or at its next row if that is an installation.

use std::collections::HashMap;

use super::codes::Event;
use super::{Life, LifeTable};
use crate::scenario::clock::parse_date;
use crate::scenario::table::column::Column;
use crate::scenario::table::grid::Row;
use crate::scenario::table::numbers::Numbers;
use crate::scenario::table::sheet::Table;
use crate::scenario::table::times::{Moment, Time, Times};
use crate::scenario::table::warnings::Warnings;
use crate::support::refusal::{MOST_PROBLEMS, Problem, Refusal};
use crate::support::text::folded;

struct Unit<'a> {
    name: String,
    type_name: String,
    /// Each with the value of its time.
    events: Vec<(f64, Event, &'a Row)>,
}

fn end_of_records(times: &Times, typed: &str) -> Result<Time, Refusal> {
    if times.are_dates() {
        let date =
            parse_date(typed).map_err(|(cause, remedy)| Refusal::new("--until", cause, remedy))?;
        return Ok(Time::Date(Moment::of(date)));
    }
    let number = typed
        .trim()
        .parse::<f64>()
        .ok()
        .filter(|number| number.is_finite());
    let refusal = || {
        Refusal::new(
            "--until",
            format!("`{typed}` is not a number"),
            "give it as the table gives its times",
        )
    };
    number.map(Time::Number).ok_or_else(refusal)
}

pub(super) fn read(
    table: &Table,
    events: &[Option<Event>],
    until: Option<&str>,
    lives: &mut LifeTable,
    warnings: &mut Warnings,
) -> Result<(), Refusal> {
    let mut problems: Vec<Problem> = Vec::new();
    let times = Times::read(
        table,
        &Numbers::of(table),
        lives.time_unit,
        &mut problems,
        warnings,
    )?;
    // Other work may be open still, and have no date.
    let is_of_other_work = |problem: &Problem| {
        let others = table
            .rows
            .iter()
            .zip(events)
            .filter(|(_, event)| event.is_none());
        others
            .into_iter()
            .any(|(row, _)| table.place(row, Column::Time) == problem.place)
    };
    if problems.len() < MOST_PROBLEMS {
        problems.retain(|problem| !is_of_other_work(problem));
    }
    lives.time_unit = lives.time_unit.or(times.own_unit);
    if times.are_dates() && lives.time_unit.is_none() {
        let cause = "the times are dates, so the lives need a unit of time";
        return Err(Refusal::new(
            table.place(&table.rows[0], Column::Time),
            cause,
            "give --time-unit hour, day, week or year",
        ));
    }
    times.warn_of_outliers(table, warnings);
    let last = times
        .all
        .iter()
        .flatten()
        .copied()
        .max_by(|first, second| first.value().total_cmp(&second.value()));
    let end = until
        .map(|typed| end_of_records(&times, typed))
        .transpose()?
        .or(last)
        .unwrap_or(Time::Number(0.0));
    let advice = if until.is_some() {
        ""
    } else {
        ", that of the last row; give --until if they go on"
    };
    lives.notes.push(format!(
        "The times are {}. The records end at {end}{advice}.",
        times.reading(lives.time_unit)
    ));
    if let Time::Date(moment) = end {
        lives.until = Some(moment.civil());
    }

    let mut units: Vec<Unit> = Vec::new();
    let mut places: HashMap<String, usize> = HashMap::new();
    for ((row, event), time) in table.rows.iter().zip(events).zip(&times.all) {
        let (Some(event), Some(time), true) = (*event, time, problems.len() < MOST_PROBLEMS) else {
            continue;
        };
        if time.value() > end.value() {
            warnings.add("give a later --until if it counts", || {
                (
                    table.row_place(row),
                    table.about(
                        row,
                        "it is after the end of the records, and is passed over",
                    ),
                )
            });
            continue;
        }
        match unit_of(table, row, &mut units, &mut places, warnings) {
            Ok(unit) => unit.events.push((time.value(), event, row)),
            Err(problem) => problems.push(problem),
        }
    }
    Refusal::unless(problems, ())?;
    let time_unit = lives.time_unit;
    for mut unit in units {
        // Of two at one time, the end of a life comes before the next one's beginning.
        unit.events
            .sort_by(|first, second| first.0.total_cmp(&second.0).then(first.1.cmp(&second.1)));
        let own = lives.type_named(&unit.type_name);
        let mut latest: Option<(f64, Event)> = None;
        for (time, event, row) in unit
            .events
            .into_iter()
            .filter(|(_, event, _)| *event != Event::Running)
        {
            match (latest, event) {
                (None | Some((_, Event::Failed | Event::Replaced)), Event::Installed) => {}
                (None, _) => own.left_out += 1,
                (Some((born, _)), _) if time == born => warnings.add("keep one row for each failure or replacement", || {
                    (table.row_place(row), table.about(row, "it was renewed at this very time already, so the row is passed over"))
                }),
                (Some((born, _)), _) => own.lives.push(Life::of(times.convert(time - born, time_unit), event == Event::Failed)),
            }
            latest = Some((time, event));
        }
        let age = latest.map(|(born, _)| times.convert(end.value() - born, time_unit));
        own.left_out += usize::from(age.is_none());
        own.lives
            .extend(age.filter(|age| *age > 0.0).map(|age| Life::of(age, false)));
        own.units.push((unit.name, age));
    }
    Ok(())
}

fn unit_of<'u, 'a>(
    table: &Table,
    row: &Row,
    units: &'u mut Vec<Unit<'a>>,
    places: &mut HashMap<String, usize>,
    warnings: &mut Warnings,
) -> Result<&'u mut Unit<'a>, Problem> {
    if let Some(problem) = table.misaligned.get(&row.number) {
        return Err(problem.clone());
    }
    let (name, type_name) = (
        table.name(row, Column::Unit, warnings)?,
        table.name(row, Column::Type, warnings)?,
    );
    if name.is_empty() {
        return Err(Problem::new(
            table.place(row, Column::Unit),
            "the unit is missing",
            "name it on every row",
        ));
    }
    let place = *places.entry(folded(&name)).or_insert(units.len());
    if place == units.len() {
        units.push(Unit {
            name,
            type_name: String::new(),
            events: Vec::new(),
        });
    }
    let unit = &mut units[place];
    if unit.type_name.is_empty() {
        unit.type_name = type_name;
    } else if !type_name.is_empty()
        && type_name != unit.type_name
        && folded(&type_name) != folded(&unit.type_name)
    {
        let cause = format!(
            "its type is `{type_name}` here and `{}` above",
            unit.type_name
        );
        let remedy = "give each unit one type; if this column is the type of work, give --column event=HEADER";
        return Err(table.problem(row, Column::Type, (cause, remedy.to_owned())));
    }
    Ok(unit)
}
