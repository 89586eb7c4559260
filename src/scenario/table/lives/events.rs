//! Lives from a list of events, such as work orders.
//!
//! A failure or a replacement renews its unit after its downtime, or at its next row if that is an installation. A unit's
//! record ends when it is removed, or with a last row that finds it running, or else with the records.

use super::Mending;
use super::{AfterFailure, EVENT, Life, LifeOptions, LifeType};
use crate::scenario::Span;
use crate::scenario::TimeUnit;
use crate::scenario::clock::{date_text, parse_date};
use crate::scenario::table::cells::Table;
use crate::scenario::table::codes::{self, Event};
use crate::scenario::table::column::Column;
use crate::scenario::table::grid::Row;
use crate::scenario::table::grouping::{self, Group};
use crate::scenario::table::numerals::plain;
use crate::scenario::table::schema::{Doubt, MONTH, Schema, TIME, TIME_OF_DAY, TYPE, UNIT, YEAR};
use crate::scenario::table::times::{Moment, Time, Times, is_date};
use crate::scenario::{Scenario, limits};
use crate::support::refusal::Refusal;
use crate::support::text::duration;
use crate::support::text::{counted, flag};

#[rustfmt::skip]
pub const SCHEMA: Schema = Schema {
    kind: "events",
    names: &[
        (Column::Status, "status | wostatus orderstatus workorderstatus systemstatus"),
        (Column::Mttr, "downtime | mttr hoursdown downtimehours timetorepair repairtime breakdownduration outagetime"),
        EVENT,
        UNIT,
        TYPE,
        TIME,
        TIME_OF_DAY,
        YEAR,
        MONTH,
    ],
    describes_units: false,
    needs: &[&[Column::Event], &[Column::Unit], &[Column::Time]],
    keys: &[Column::Unit, Column::Event],
    doubts: &[
        Doubt(Column::Time, "*", is_date),
        Doubt(Column::Event, "*type* *code* *class*", |cell| Event::usual(&codes::key(&cell.text)).is_some()),
        Doubt(Column::Status, "*cancel* void* *delet*", |_| true),
        Doubt(Column::Status, "*", |cell| cell.text.len() <= "cancelled".len() && codes::status(&cell.text, &[]) == Some(None)),
    ],
    most_entries: (limits::INSPECTIONS, "rows"),
};

/// An event with the value of its time, and its row.
type Entry<'a> = (f64, Event, &'a Row);

struct Reader<'a> {
    table: &'a Table<'a>,
    options: &'a LifeOptions,
    factor: f64,
    /// The values of the end of the records, and of the moment whose ages are wanted.
    end: f64,
    present: f64,
    /// That of `--mttr`.
    mending: Mending,
}

pub fn read(
    table: &Table,
    events: &[Option<Event>],
    options: &LifeOptions,
    scenario: Option<&Scenario>,
    notes: &mut Vec<String>,
) -> Result<Vec<LifeType>, Refusal> {
    let times = Times::read(table, Column::Time, None);
    let counts = |index: usize| events[index].is_some_and(|event| event != Event::Other);
    for index in (0..events.len()).filter(|index| counts(*index)) {
        table.at(&table.rows[index], Column::Time).required();
    }
    // Plants are often far older than their records.
    times.refuse_outliers(|index| events[index].is_some_and(|event| event != Event::Installed));
    table.finish(())?;
    let timed = events
        .iter()
        .zip(&times.all)
        .filter_map(|(event, time)| event.and(*time));
    let last = timed.max_by(|first, second| first.value().total_cmp(&second.value()));
    let last = last.ok_or_else(|| {
        Refusal::new(
            &table.origin.name,
            "no row is of an event that happened",
            "add the failures",
        )
    })?;
    let end = options
        .until
        .as_deref()
        .map_or(Ok(last), |typed| end_of_records(&times, typed))?;
    let start = scenario
        .and_then(|scenario| scenario.mission.clock())
        .filter(|_| times.are_dates())
        .map(|clock| clock.start);
    if let (Some(start), Time::Date(moment), None) = (start, last, &options.until)
        && moment.civil().date() < start.date()
    {
        let [start, last] = [start, moment.civil()].map(|date| date_text(date, 'T'));
        let cause = format!(
            "its last row is of {last}, and the ages are wanted for the mission's start, {start}"
        );
        let remedy = format!(
            "give {} if the records reach that far, or {} if they end there",
            flag("--until", &start),
            flag("--until", &last)
        );
        return Err(Refusal::new(&table.origin.name, cause, remedy));
    }
    let basis = if options.until.is_some() {
        ""
    } else {
        ", that of the last row; give --until if they go on"
    };
    notes.push(format!(
        "The times are {}. The records end at {end}{basis}.",
        times.reading()
    ));
    let present = start.map_or(end, |start| Time::Date(Moment::of(start)));
    notes.extend(
        (present != end).then(|| format!("The ages are those of the mission's start, {present}.")),
    );

    let is_in_time = |index: &usize| {
        times.all[*index].is_some_and(|time| {
            let is_late = time.value() > end.value();
            if is_late && counts(*index) {
                table.at(&table.rows[*index], Column::Time).warn(
                    "it is after the end of the records, and is passed over",
                    "give a later --until if it counts",
                );
            }
            !is_late
        })
    };
    let has_unit = |index: &usize| {
        events[*index].is_some() && table.cell(&table.rows[*index], Column::Unit).is_some()
    };
    let rows = (0..events.len())
        .filter(|index| counts(*index) || has_unit(index))
        .filter(is_in_time);
    let entries = |group: &Group| {
        let entry = |&index: &usize| {
            Some((
                times.all[index]?.value(),
                events[index]?,
                &table.rows[index],
            ))
        };
        let mut entries: Vec<Entry> = group.rows.iter().filter_map(entry).collect();
        entries.sort_by(|first, second| first.0.total_cmp(&second.0).then(first.1.cmp(&second.1)));
        entries
    };
    let reader = Reader {
        table,
        options,
        factor: times.factor,
        end: end.value(),
        present: present.value(),
        mending: typed_mending(table, options)?,
    };
    let (mut runs_on, mut is_open): (bool, bool) = (false, false);
    let mut types: Vec<LifeType> = Vec::new();
    for groups in grouping::types(table, rows, scenario) {
        let mut own = LifeType {
            name: groups[0].type_name.clone(),
            ..LifeType::default()
        };
        let all: Vec<(&Group, Vec<Entry>)> = groups
            .iter()
            .filter(|group| group.rows.iter().any(|index| counts(*index)))
            .map(|group| (group, entries(group)))
            .collect();
        own.mending = reader.mending(all.iter().map(|(_, entries)| &entries[..]));
        if let Mending::Takes(time) = own.mending {
            notes.push(format!(
                "{}{}A breakdown takes {} to mend on average.",
                own.name,
                if own.name.is_empty() { "" } else { ": " },
                duration(time, table.measures.time.get().map(TimeUnit::name))
            ));
        }
        for (group, entries) in all {
            runs_on |= entries.windows(2).any(|pair| {
                pair[0].1 <= Event::Replaced
                    && pair[1].0 > pair[0].0
                    && !matches!(pair[1].1, Event::Installed | Event::Removed)
            });
            is_open |= entries
                .last()
                .is_some_and(|last| last.1 <= Event::Replaced && last.0 < reader.end);
            let downtime = match own.mending {
                // Installations say when those very units came back, and nothing of the others.
                Mending::Takes(time)
                    if options.mttr.is_some() || table.header.has(Column::Mttr) =>
                {
                    time
                }
                _ => scenario
                    .and_then(|scenario| mttr_in(scenario, &group.name, table))
                    .unwrap_or(0.0),
            };
            let age = reader.add_lives(&entries, downtime, &mut own);
            own.units.push((group.name.clone(), age));
        }
        types.extend((!own.units.is_empty()).then_some(own));
    }
    let failures = events
        .iter()
        .filter(|event| **event == Some(Event::Failed))
        .count();
    let counts_none = types
        .iter()
        .flat_map(|own| &own.lives)
        .all(|life| life.failed_by.is_none());
    if failures > 0 && counts_none && types.iter().any(|own| own.left_out > 0) {
        let cause = format!(
            "it has {}, but none of a life whose beginning is known",
            counted(failures, "failure")
        );
        let as_ages = format!(
            "; if the times are ages, give {}",
            flag(
                "--column",
                &format!("age={}", table.header.text(Column::Time))
            )
        );
        let remedy = format!(
            "add the installations, or give --from-new if each unit was new at its first row{}",
            if times.are_dates() { "" } else { &as_ages }
        );
        table.head(Column::Event).report(cause, remedy);
    }
    if is_open && !runs_on && options.after_failure.is_none() {
        let cause = "no unit is seen to run on after a failure or a replacement without a new installation, so each may have been its end";
        let remedy = "give --after-failure renewed if such a unit runs on as new, or --after-failure removed if it is gone";
        table.head(Column::Event).report(cause, remedy);
    }
    Ok(types)
}

fn end_of_records(times: &Times, typed: &str) -> Result<Time, Refusal> {
    let time = match times.are_dates() {
        true => parse_date(typed).map(|date| Time::Date(Moment::of(date))),
        false => plain(typed.trim()).map(Time::Number).ok_or((
            format!("`{typed}` is not a number"),
            "give it as the table gives its times".to_owned(),
        )),
    };
    time.map_err(|(cause, remedy)| Refusal::new("--until", cause, remedy))
}

fn typed_mending(table: &Table, options: &LifeOptions) -> Result<Mending, Refusal> {
    let time = match options.mttr.as_deref().map(str::trim) {
        None if options.after_failure == Some(AfterFailure::Removed) => return Ok(Mending::None),
        None => return Ok(Mending::Unknown),
        Some(typed) if typed.eq_ignore_ascii_case("none") => return Ok(Mending::None),
        Some(typed) => {
            plain(typed).or_else(|| Span::time_of(typed, table.measures.time.get()).ok())
        }
    };
    let refusal = || {
        Refusal::new(
            "--mttr",
            "it is no length of time above 0 that this table can be measured in",
            "give a number in the unit of the fit, or with --time-unit one such as \"36 h\"",
        )
    };
    time.filter(|time| *time > 0.0 && *time <= limits::NUMBER)
        .map(Mending::Takes)
        .ok_or_else(refusal)
}

/// The mean time in which a scenario's unit recovers from a failure, in the table's measure.
fn mttr_in(scenario: &Scenario, name: &str, table: &Table) -> Option<f64> {
    let unit = scenario.units().find(|unit| unit.name == name)?;
    let rate: f64 = unit
        .recovery
        .iter()
        .filter(|rise| rise.from == 0)
        .map(|rise| rise.rate)
        .sum();
    let units = scenario.time_unit().zip(table.measures.time.get());
    (rate > 0.0).then(|| {
        units.map_or(rate.recip(), |(own, measure)| {
            own.convert(rate.recip(), measure)
        })
    })
}

impl Reader<'_> {
    fn downtime(&self, row: &Row) -> Option<f64> {
        self.table.at(row, Column::Mttr).amount()
    }

    /// By the user's word, or else by the failures' downtimes and the installations that follow them.
    fn mending<'e>(&self, units: impl Iterator<Item = &'e [Entry<'e>]>) -> Mending {
        let mut times: Vec<f64> = Vec::new();
        for entries in units {
            for (place, &(time, _, row)) in entries
                .iter()
                .enumerate()
                .filter(|(_, entry)| entry.1 == Event::Failed)
            {
                let installed = entries
                    .get(place + 1)
                    .filter(|next| next.1 == Event::Installed)
                    .map(|next| (next.0 - time) * self.factor);
                times.extend(self.downtime(row).or(installed));
            }
        }
        let mean = times.iter().sum::<f64>() / times.len() as f64;
        if self.mending == Mending::Unknown && mean > 0.0 {
            Mending::Takes(mean)
        } else {
            self.mending
        }
    }

    /// Adds one unit's lives, and returns its present age if that is known. `downtime` is that of a failure whose row has none.
    fn add_lives(&self, entries: &[Entry], downtime: f64, own: &mut LifeType) -> Option<f64> {
        let mut born: Option<f64> = Some(entries.first()?)
            .filter(|first| self.options.from_new && first.1 >= Event::Running)
            .map(|first| first.0);
        let mut born_at_present = born;
        let mut latest: Option<Event> = None;
        for &(time, event, row) in entries.iter().filter(|entry| entry.1 < Event::Running) {
            match (born, event) {
                (_, Event::Installed) if latest != Some(Event::Installed) => {}
                (None, Event::Removed) if latest.is_some() => {}
                (None, _) => own.left_out += 1,
                (Some(born), _) if time > born => own.lives.push(Life::of(
                    (time - born) * self.factor,
                    event == Event::Failed,
                )),
                (_, Event::Removed) => {}
                _ => self.table.at(row, Column::Time).warn(
                    "it was renewed at this very time already, so the row is passed over",
                    "keep one row for each failure or replacement",
                ),
            }
            let is_gone = event == Event::Removed
                || (event != Event::Installed
                    && self.options.after_failure == Some(AfterFailure::Removed));
            // A mean can be longer than all the time until the next event.
            let next = entries
                .get(entries.partition_point(|entry| entry.0 <= time))
                .map_or(f64::INFINITY, |next| next.0);
            let out = self
                .downtime(row)
                .unwrap_or(downtime * f64::from(event == Event::Failed))
                / self.factor;
            let back = if time + out < next {
                time + out
            } else {
                time.midpoint(next)
            };
            (born, latest) = ((!is_gone).then_some(back), Some(event));
            born_at_present = if time <= self.present {
                born
            } else {
                born_at_present
            };
        }
        own.left_out += usize::from(born.is_none() && latest.is_none());
        let watched_until = entries
            .last()
            .filter(|last| last.1 == Event::Running)
            .map_or(self.end, |last| last.0);
        let watched = born.map(|born| (watched_until - born) * self.factor);
        own.lives.extend(
            watched
                .filter(|age| *age > 0.0)
                .map(|age| Life::of(age, false)),
        );
        born_at_present.map(|born| (self.present - born).max(0.0) * self.factor)
    }
}
