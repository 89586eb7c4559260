//! A load table: the demand from each time on, in absolute figures.

use jiff::civil::Weekday;

use super::cells::Table;
use super::column::Column;
use super::grid::Row;
use super::log::Log;

use super::numbers::scaled;
use super::reading::Request;
use super::schema::{Doubt, MONTH, Schema, TIME, TIME_OF_DAY, YEAR};
use super::source::Source;
use super::times::{Moment, Time, Times, is_date};
use crate::scenario::{ProfilePiece, Scenario, limits};
use crate::support::decimal::within;
use crate::support::refusal::Refusal;
use crate::support::text::{amount, counted, rounded};

const HOUR: f64 = 3600.0;
/// Times that were written with a few decimals are even to this share of their step.
const EVENNESS: f64 = 0.01;
/// Loads differ from year to year by less than this factor, and units of measure by more.
const FAR_FROM_DEMAND: f64 = 3.0;

#[rustfmt::skip]
const SCHEMA: Schema = Schema {
    kind: "loads",
    names: &[TIME, TIME_OF_DAY, YEAR, MONTH, (Column::Demand, "demand load | *demand* *load* | *")],
    describes_units: false,
    needs: &[&[Column::Time], &[Column::Demand]],
    keys: &[Column::Time, Column::Demand],
    doubts: &[Doubt(Column::Time, "*", is_date)],
    most_entries: (limits::PROFILE_PIECES, "rows"),
};

/// Gives a mission the load's profile, and its peak as the demand, unless it `keeps_demand` to scale the load by.
pub fn apply_load(
    source: Source,
    scenario: &mut Scenario,
    keeps_demand: bool,
    log: &Log,
) -> Result<(), Refusal> {
    let table = &source.table(Request::of(&SCHEMA, scenario, None), log)?;
    let mut times = Times::read(table, Column::Time, None);
    let clock = scenario.mission.clock().filter(|_| times.are_dates());
    if clock.is_some() {
        times.put_on_wall_clock();
    }
    let rows = table
        .each_row()
        .zip(&times.all)
        .filter(|(row, _)| table.at(row, Column::Time).required().is_some());
    let mut entries: Vec<Entry> = rows
        .filter_map(|(row, time)| Some((row, (*time)?, demand(table, row).unwrap_or(0.0))))
        .collect();
    if times.are_dates()
        && entries.first().map(|first| first.1.value()) > entries.last().map(|last| last.1.value())
    {
        entries.reverse();
    }
    let rising = rising(table, &entries, clock.is_some());
    table.finish(())?;
    let (&(first_row, first, _), &(_, last, _)) = entries
        .first()
        .zip(entries.last())
        .ok_or_else(|| Refusal::new(&table.origin.name, "no row has a time", "give each one"))?;
    // Even steps from one step on are numbered by their ends, as grid operators number hours.
    let is_even = rising
        .windows(2)
        .all(|pair| (pair[1].0 - pair[0].0 - first.value()).abs() <= EVENNESS * first.value());
    let origin = match clock {
        Some(clock) => Moment::of(clock.start).clock as f64,
        None if times.are_dates() || first.value() == 0.0 || (first.value() > 0.0 && is_even) => {
            first.value()
        }
        None => {
            return Err(Refusal::new(
                table.at(first_row, Column::Time).place(),
                format!("the first time is {first}"),
                "count time from 0, the start of the mission",
            ));
        }
    };
    let piece = |&(time, demand): &(f64, f64)| ProfilePiece {
        from: scaled(time - origin, times.factor),
        factor: demand,
    };
    let mut pieces: Vec<ProfilePiece> = rising.iter().map(piece).collect();
    let length = length(&pieces);
    match scenario.mission.demand_period {
        // A row at the very end of a cycle only closes it.
        Some(period) => {
            _ = pieces.pop_if(|last| {
                (last.from - piece(&rising[0]).from - period).abs() <= f64::EPSILON * period
            })
        }
        None => check_coverage(table, scenario, &pieces, length)?,
    }
    let mission = &mut scenario.mission;
    let own_peak = mission.demand
        * mission
            .demand_profile
            .iter()
            .map(|piece| piece.factor)
            .reduce(f64::max)
            .unwrap_or(1.0);
    mission.demand_profile = pieces.into();
    scenario.validate_cycle(&table.origin.name)?;
    let mission = &mut scenario.mission;
    let pieces = mission.profile_from(0.0, |time| time);
    let peak = pieces.iter().map(|piece| piece.factor).fold(0.0, f64::max);
    if !keeps_demand && own_peak > 0.0 && peak.max(own_peak) > FAR_FROM_DEMAND * peak.min(own_peak)
    {
        let cause = format!(
            "its peak of {} is far from the scenario's demand of {}",
            amount(peak),
            amount(own_peak)
        );
        let remedy = format!(
            "give --demand {peak} if it is right, or --demand {} if it is in shares of the peak or in another unit",
            rounded(own_peak, 12)
        );
        return Err(Refusal::new(&table.origin.name, cause, remedy));
    }
    let share = |piece: ProfilePiece| ProfilePiece {
        factor: if peak > 0.0 { piece.factor / peak } else { 1.0 },
        ..piece
    };
    mission.demand_profile = pieces.into_iter().map(share).collect();
    mission.demand = if keeps_demand { mission.demand } else { peak };
    let (rows, reading, length) = (
        counted(entries.len(), "row"),
        times.reading(),
        length.map_or("all time".to_owned(), |length| scenario.length(length)),
    );
    log.note(format!(
        "{}: {rows} from {first} to {last} ({reading}). It spans {length}, and its peak is {}",
        table.origin.name,
        amount(peak)
    ));
    Ok(())
}

/// A row with its time and its demand.
type Entry<'a> = (&'a Row, Time, f64);

/// A net load below zero asks nothing of the plant.
fn demand(table: &Table, row: &Row) -> Option<f64> {
    let column = Column::Demand;
    if table
        .at(row, column)
        .required()
        .and(table.at(row, column).number())?
        < 0.0
    {
        table.at(row, column).warn(
            "a negative demand is read as 0",
            "check the sign, unless it is a net load",
        );
        return Some(0.0);
    }
    table.at(row, column).amount()
}

/// The time that it speaks of, if its last row holds as long as the one before. One row alone holds for ever.
fn length(pieces: &[ProfilePiece]) -> Option<f64> {
    let [before, last] = pieces.last_chunk()?;
    Some(2.0 * last.from - before.from - pieces[0].from)
}

/// The last of some uneven steps may be twice the longest.
fn check_coverage(
    table: &Table,
    scenario: &Scenario,
    pieces: &[ProfilePiece],
    length: Option<f64>,
) -> Result<(), Refusal> {
    let Some(length) = length else { return Ok(()) };
    let steps = pieces.windows(2).map(|pair| pair[1].from - pair[0].from);
    let (shortest, longest) = (
        steps.clone().fold(f64::INFINITY, f64::min),
        steps.fold(0.0, f64::max),
    );
    let is_series = pieces.len() > 2 && longest <= shortest * (1.0 + EVENNESS);
    let (first, last, duration) = (
        pieces[0].from,
        pieces[pieces.len() - 1].from,
        scenario.mission.duration,
    );
    if first <= 0.0
        && within(
            duration - last,
            longest * if is_series { 1.0 + EVENNESS } else { 2.0 },
        )
    {
        return Ok(());
    }
    let [from, to, start, end] =
        [first, first + length, 0.0, duration].map(|time| scenario.when(time));
    let cause = format!(
        "it covers {from} to {to}, but the mission runs from its start at {start} to {end}"
    );
    let remedy = format!(
        "give --demand-period {} if it repeats, or else add rows to cover the mission",
        rounded(length, 9)
    );
    Err(Refusal::new(&table.origin.name, cause, remedy))
}

/// The value of each time, with its demand. On the wall clock, the hour that a clock change repeats counts once. Otherwise
/// the rows follow on across it, and across the hour that one skips.
fn rising(table: &Table, entries: &[Entry], is_on_wall_clock: bool) -> Vec<(f64, f64)> {
    let gaps = entries
        .windows(2)
        .map(|pair| pair[1].1.value() - pair[0].1.value());
    let step = gaps
        .filter(|gap| *gap > 0.0)
        .reduce(f64::min)
        .unwrap_or(HOUR);
    let mut rising: Vec<(f64, f64)> =
        Vec::from_iter(entries.first().map(|first| (first.1.value(), first.2)));
    let (mut correction, mut repeats_until): (f64, f64) = (0.0, f64::NEG_INFINITY);
    for (&(_, earlier, _), &(row, later, demand)) in entries.iter().zip(entries.iter().skip(1)) {
        match clock_change(earlier, later, step) {
            Some(_) if is_on_wall_clock => repeats_until = earlier.value(),
            Some(change) => {
                correction -= change;
                let remedy = "give the times in UTC, or with their zones, if it is none";
                table.at(row, Column::Time).warn(
                    format!("{later} is read as a clock change, so the rows follow on"),
                    remedy,
                );
            }
            None if earlier.value() >= later.value() => {
                table.at(row, Column::Time).report(
                    format!("out of order: {later} follows {earlier}"),
                    "sort the rows by time, with each time once",
                );
            }
            None => {}
        }
        rising.extend(
            (later.value() > repeats_until).then_some((later.value() + correction, demand)),
        );
    }
    rising
}

/// The seconds by which the clock was moved between two rows of a series with this step. Clocks are changed on the night
/// of a Sunday, in spring or autumn.
fn clock_change(earlier: Time, later: Time, step: f64) -> Option<f64> {
    let (Time::Date(earlier), Time::Date(later)) = (earlier, later) else {
        return None;
    };
    let change = (later.seconds() - earlier.seconds()) as f64 - step;
    let [before, after] = [earlier, later].map(Moment::civil);
    let is_its_time = matches!((after.month(), after.hour()), (3 | 4 | 9..=11, 23 | 0..=4))
        && (change < 0.0 || [before.weekday(), after.weekday()].contains(&Weekday::Sunday));
    (change.abs() == HOUR && is_its_time && step <= HOUR && later.offset.is_none())
        .then_some(change)
}
