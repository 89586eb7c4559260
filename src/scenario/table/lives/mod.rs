//! A table of lives: the ages at which units failed or still ran, or the events that give those.

mod codes;
mod events;

use std::collections::{BTreeMap, HashMap};

pub use codes::Codes;
use jiff::civil::DateTime;

use self::codes::Event;
use super::column::Column;
use super::grid::Row;
use super::header::Fitness;
use super::numbers::Numbers;
use super::purpose::Purpose;
use super::sheet::Table;
use super::source::Source;
use super::warnings::Warnings;
use crate::scenario::{TimeUnit, limits};
use crate::support::refusal::{MOST_PROBLEMS, Problem, Refusal};
use crate::support::text::{amount, counted, folded};

/// The codes that were passed over are named up to so many, each with so many rows.
const MOST_CODES_NAMED: usize = 12;
const MOST_ROWS_NAMED: usize = 5;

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

#[derive(Debug, Default)]
pub struct LifeType {
    /// Empty if the table names none.
    pub name: String,
    pub lives: Vec<Life>,
    /// The lives whose beginning is unknown.
    pub left_out: usize,
    /// Each with its present age, if the events give that.
    pub units: Vec<(String, Option<f64>)>,
}

#[derive(Debug, Default)]
pub struct LifeTable {
    pub name: String,
    pub types: Vec<LifeType>,
    pub time_unit: Option<TimeUnit>,
    /// The end of the records, if they are dated.
    pub until: Option<DateTime>,
    /// How the table was taken.
    pub notes: Vec<String>,
    places: HashMap<String, usize>,
}

impl LifeTable {
    fn type_named(&mut self, name: &str) -> &mut LifeType {
        let add = || {
            self.types.push(LifeType {
                name: name.to_owned(),
                ..LifeType::default()
            });
            self.types.len() - 1
        };
        let place = *self.places.entry(folded(name)).or_insert_with(add);
        &mut self.types[place]
    }
}

/// How much a file looks like a table of lives, and not like a history of inspections.
#[derive(Clone, Copy, PartialEq)]
pub enum Likeness {
    None,
    /// It may be either.
    Possible,
    Plain,
}

impl Likeness {
    pub fn of(source: &Source) -> Self {
        let is_named = source
            .options
            .columns
            .iter()
            .any(|named| named.column.is_of_lives());
        let Some(own) = source
            .fitness(Purpose::Lives)
            .filter(|own| *own > Fitness::NamesAndNumbers)
        else {
            return if is_named { Self::Plain } else { Self::None };
        };
        match source.fitness(Purpose::History) {
            Some(other) if other >= own && !is_named => Self::Possible,
            _ => Self::Plain,
        }
    }
}

/// Ages are given in `time_unit` if there is one. `until` is the end of the records, as it was typed.
pub fn read_lives(
    source: Source,
    codes: &Codes,
    until: Option<&str>,
    time_unit: Option<TimeUnit>,
    warnings: &mut Warnings,
) -> Result<LifeTable, Refusal> {
    let table = &source.table(Purpose::Lives, warnings)?;
    Refusal::unless(table.repeated_headers(Purpose::Lives), ())?;
    let mut lives = LifeTable {
        name: table.origin.name.clone(),
        time_unit,
        ..LifeTable::default()
    };
    let has_ages = table.header.heading(Column::Age).is_some();
    let events = events_of(table, codes, has_ages, &mut lives.notes, warnings)?;
    if !has_ages {
        events::read(table, &events, until, &mut lives, warnings)?;
    } else if until.is_some() {
        return Err(Refusal::new(
            "--until",
            "the table gives ages, which have their own ends",
            "leave it out",
        ));
    } else {
        read_ages(table, &events, &mut lives, warnings)?;
    }
    Ok(lives)
}

/// Each row's event. Among work orders there is other work, which is passed over.
fn events_of(
    table: &Table,
    codes: &Codes,
    has_ages: bool,
    notes: &mut Vec<String>,
    warnings: &mut Warnings,
) -> Result<Vec<Option<Event>>, Refusal> {
    const REMEDY: &str = "say what it means with --failed, --replaced or --installed";
    let mut by_code: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
    for (index, row) in table.rows.iter().enumerate() {
        by_code
            .entry(table.cell(row, Column::Event).map_or("", |cell| &cell.text))
            .or_default()
            .push(index);
    }
    let mut events: Vec<Option<Event>> = vec![None; table.rows.len()];
    let mut unknown: Vec<Problem> = Vec::new();
    let mut taken: Vec<String> = Vec::new();
    for (code, indices) in &by_code {
        let Some((event, is_plain)) = codes.event(code) else {
            let numbers = indices
                .iter()
                .take(MOST_ROWS_NAMED)
                .map(|index| table.rows[*index].number.to_string());
            let rows = numbers
                .chain((indices.len() > MOST_ROWS_NAMED).then(|| "…".to_owned()))
                .collect::<Vec<String>>()
                .join(", ");
            let outcome = if has_ages {
                "cannot be read"
            } else {
                "passed over"
            };
            let cause = format!(
                "`{code}` is no known event: {} {outcome} ({rows})",
                counted(indices.len(), "row")
            );
            unknown.push(Problem::new(
                table.place(&table.rows[indices[0]], Column::Event),
                cause,
                REMEDY,
            ));
            continue;
        };
        taken.extend((!is_plain).then(|| format!("`{code}` as {}", event.meaning())));
        for &index in indices {
            events[index] = Some(event);
        }
    }
    if let Some(more) = unknown
        .len()
        .checked_sub(MOST_CODES_NAMED)
        .filter(|more| *more > 0)
    {
        unknown.truncate(MOST_CODES_NAMED);
        unknown[MOST_CODES_NAMED - 1].cause +=
            &format!(", and so for {}", counted(more, "more code"));
    }
    if has_ages || events.iter().all(Option::is_none) {
        Refusal::unless(std::mem::take(&mut unknown), ())?;
    }
    warnings.extend(unknown);
    warnings.extend(codes.unused(by_code.keys().copied()).map(|code| {
        Problem::new(
            &table.origin.name,
            format!("no row has the event `{code}`"),
            "spell the codes as the table does",
        )
    }));
    taken.truncate(MOST_CODES_NAMED);
    notes.extend((!taken.is_empty()).then(|| format!("Taken: {}.", taken.join(", "))));
    Ok(events)
}

fn read_ages(
    table: &Table,
    events: &[Option<Event>],
    lives: &mut LifeTable,
    warnings: &mut Warnings,
) -> Result<(), Refusal> {
    let numbers = Numbers::of(table);
    let own_unit = table.header.time_unit(Column::Age);
    lives.time_unit = lives.time_unit.or(own_unit);
    let factors = [Column::Age, Column::EntryAge, Column::SoundAt].map(|column| {
        let units = table
            .header
            .time_unit(column)
            .or(own_unit)
            .zip(lives.time_unit);
        (
            column,
            units.map_or(1.0, |(own, wanted)| own.convert(1.0, wanted)),
        )
    });
    let mut problems: Vec<Problem> = Vec::new();
    for (row, event) in table.rows.iter().zip(events) {
        if problems.len() >= MOST_PROBLEMS {
            break;
        }
        let mut number = |(column, factor): (Column, f64)| {
            let cell = table
                .cell(row, column)
                .filter(|cell| !cell.is_placeholder())?;
            Some(factor * numbers.read(row, column, cell, &mut problems, warnings))
        };
        let (ages, count) = (factors.map(&mut number), number((Column::Count, 1.0)));
        if ages
            .iter()
            .flatten()
            .chain(&count)
            .any(|number| number.is_nan())
        {
            continue;
        }
        let names = table
            .name(row, Column::Type, warnings)
            .and_then(|name| Ok((name, table.name(row, Column::Unit, warnings)?)));
        match life_of(table, row, *event, ages, count).and_then(|life| Ok((life, names?))) {
            Ok((life, (name, unit))) => {
                let own = lives.type_named(&name);
                own.lives.extend((life.count > 0.0).then_some(life));
                own.units.extend((!unit.is_empty()).then_some((unit, None)));
            }
            Err(problem) => problems.push(problem),
        }
    }
    Refusal::unless(problems, ())
}

fn life_of(
    table: &Table,
    row: &Row,
    event: Option<Event>,
    ages: [Option<f64>; 3],
    count: Option<f64>,
) -> Result<Life, Problem> {
    let refuse = |column: Column, cause: String, remedy: &str| {
        Err(table.problem(row, column, (cause, remedy.to_owned())))
    };
    if let Some(problem) = table.misaligned.get(&row.number) {
        return Err(problem.clone());
    }
    let [Some(age), entry, sound_at] = ages else {
        return refuse(
            Column::Age,
            "the age is missing".to_owned(),
            "give it on every row",
        );
    };
    let (has_failed, count) = (event == Some(Event::Failed), count.unwrap_or(1.0));
    if !(0.0..=limits::NUMBER).contains(&age) {
        return refuse(
            Column::Age,
            format!("the age {} is out of range", amount(age)),
            "give a number from 0 to 1e15",
        );
    }
    for (column, earlier) in [(Column::EntryAge, entry), (Column::SoundAt, sound_at)] {
        if let Some(earlier) = earlier.filter(|earlier| !(0.0..=age).contains(earlier)) {
            return refuse(
                column,
                format!(
                    "{} is not between 0 and the age, {}",
                    amount(earlier),
                    amount(age)
                ),
                "correct one of the two",
            );
        }
    }
    if !(0.0..=limits::NUMBER).contains(&count) || count.fract() != 0.0 {
        return refuse(
            Column::Count,
            format!("{} is no count", amount(count)),
            "give a whole number",
        );
    }
    if has_failed && age == 0.0 {
        let remedy =
            "give the age by which it was found failed with 0 as `sound_at`, or remove the row";
        return refuse(
            Column::Age,
            "a failure at age 0 has no life".to_owned(),
            remedy,
        );
    }
    if event == Some(Event::Installed) {
        return refuse(
            Column::Event,
            "an installation ends no life".to_owned(),
            "write failed or running, or give dates in place of ages",
        );
    }
    let entry = entry.unwrap_or(0.0);
    Ok(Life {
        entry,
        sound_at: sound_at
            .filter(|_| has_failed)
            .map_or(age, |sound_at| sound_at.max(entry)),
        failed_by: has_failed.then_some(age),
        count,
    })
}
