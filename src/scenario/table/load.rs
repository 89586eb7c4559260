//! A load table: the demand from each time on, in absolute figures.

use jiff::civil::Weekday;

use super::column::Column;
use super::grid::Row;
use super::numbers::Numbers;
use super::purpose::Purpose;
use super::sheet::Table;
use super::source::Source;
use super::times::{Moment, Time, Times};
use super::warnings::Warnings;
use crate::scenario::{Mission, ProfilePiece, Scenario, TimeUnit, limits};
use crate::support::decimal::{decimal, within};
use crate::support::order::Order;
use crate::support::refusal::{MOST_PROBLEMS, Problem, Refusal};
use crate::support::text::{amount, counted, duration};

const HOUR: f64 = 3600.0;
/// Times that were written with a few decimals are even to this share of their step.
const EVENNESS: f64 = 0.01;
/// Loads differ from year to year by less than this factor, and units of measure by more.
const FAR_FROM_DEMAND: f64 = 3.0;

pub struct Load {
    name: String,
    /// That of the scenario, and so of the times.
    unit: Option<TimeUnit>,
    /// From 0 on, rising. There is at least one.
    times: Vec<f64>,
    demands: Vec<f64>,
    /// The columns that were read, and how.
    reading: String,
}

impl Load {
    pub fn read(
        source: Source,
        scenario: &Scenario,
        warnings: &mut Warnings,
    ) -> Result<Self, Refusal> {
        let table = &source.table(Purpose::Load, warnings)?;
        Refusal::unless(table.repeated_headers(Purpose::Load), ())?;
        let numbers = Numbers::of(table);
        let unit = scenario.time_unit();
        let mut problems: Vec<Problem> = table.misaligned.values().cloned().collect();
        problems.order_by(|first, second| first.place.cmp(&second.place));
        let times = Times::read(table, &numbers, unit, &mut problems, warnings)?;
        check_unit(table, &times, scenario, warnings)?;
        let demands = demands(table, &numbers, &mut problems, warnings);
        let rows = table.rows.iter().zip(&times.all).zip(demands);
        let mut entries: Vec<Entry> = rows
            .filter_map(|((row, time), demand)| {
                Some(Entry {
                    row,
                    time: (*time)?,
                    demand,
                })
            })
            .collect();
        let is_newest_first = entries
            .first()
            .zip(entries.last())
            .is_some_and(|(first, last)| first.time.value() > last.time.value());
        if times.are_dates() && is_newest_first {
            entries.reverse();
        }
        let elapsed = elapsed(table, &entries, &mut problems, warnings);
        Refusal::unless(problems, ())?;
        let span = [entries[0].time, entries[entries.len() - 1].time];
        let origin = origin(table, &entries, &elapsed)?;
        let numbering = if origin > 0.0 && !times.are_dates() {
            ", each the end of its period"
        } else {
            ""
        };
        let in_unit = |time: &f64| match times.convert(time - origin, unit) {
            unchanged if unchanged == *time => unchanged,
            converted => decimal(converted),
        };
        Ok(Self {
            name: table.origin.name.clone(),
            unit,
            times: elapsed.iter().map(in_unit).collect(),
            demands: entries.iter().map(|entry| entry.demand).collect(),
            reading: format!(
                "{} from {} to {} ({}{numbering})",
                counted(entries.len(), "row"),
                span[0],
                span[1],
                times.reading(unit)
            ) + &format!(
                ", with the demand under `{}`",
                table.header.text(Column::Demand)
            ),
        })
    }

    fn peak(&self) -> f64 {
        self.demands.iter().copied().fold(0.0, f64::max)
    }

    fn last_time(&self) -> f64 {
        self.times[self.times.len() - 1]
    }

    /// The shortest and the longest time between two rows.
    fn intervals(&self) -> Option<[f64; 2]> {
        let intervals = self.times.windows(2).map(|pair| pair[1] - pair[0]);
        Some([
            intervals.clone().reduce(f64::min)?,
            intervals.reduce(f64::max)?,
        ])
    }

    /// The time up to which it says what the demand is, if its last row holds as long as the one
    /// before.
    fn end(&self) -> f64 {
        let before_last = self.times[self.times.len().saturating_sub(2)];
        decimal(2.0 * self.last_time() - before_last)
    }

    /// Sets the mission's demand to the table's largest, and its profile to match.
    pub fn apply(&self, mission: &mut Mission) {
        let peak = self.peak();
        let piece = |(from, demand): (&f64, &f64)| ProfilePiece {
            from: *from,
            factor: if peak > 0.0 { demand / peak } else { 1.0 },
        };
        mission.demand = peak;
        mission.demand_profile = self.times.iter().zip(&self.demands).map(piece).collect();
    }

    /// What was read, in one line.
    pub fn summary(&self) -> String {
        let span = match self.intervals() {
            Some(_) => format!("It spans {}", self.shown(self.end())),
            None => "It is constant".to_owned(),
        };
        let peak = amount(self.peak());
        format!(
            "{}: {}. {span}, and its peak is {peak}",
            self.name, self.reading
        )
    }

    fn shown(&self, time: f64) -> String {
        duration(time, self.unit.map(TimeUnit::name))
    }

    /// For a load that takes the place of a mission's own demand.
    pub fn warning_of_peak(&self, mission: &Mission) -> Option<Problem> {
        let factors = mission.demand_profile.iter().map(|piece| piece.factor);
        let own = mission.demand * factors.reduce(f64::max).unwrap_or(1.0);
        let peak = self.peak();
        let is_far = own > 0.0 && peak.max(own) > FAR_FROM_DEMAND * peak.min(own);
        let cause = format!(
            "its peak of {} is far from the scenario's demand of {}, and replaces it",
            amount(peak),
            amount(own)
        );
        let remedy = "if it is in shares of the peak or in another unit of measure, scale it with --demand PEAK";
        is_far.then(|| Problem::new(&self.name, cause, remedy))
    }

    /// A table of uneven steps is taken to mean its last one, unless that is far the longest.
    pub fn warning_of_coverage(&self, duration: f64) -> Option<Problem> {
        let [shortest, longest] = self.intervals()?;
        let is_series = self.times.len() > 2 && longest <= shortest * (1.0 + EVENNESS);
        let may_hold = longest * if is_series { 1.0 + EVENNESS } else { 2.0 };
        let holds = duration - self.last_time();
        let unused = self
            .times
            .iter()
            .filter(|time| !within(**time, duration))
            .count();
        let (cause, remedy) = if holds > may_hold {
            let cause = format!(
                "it covers only {} of the mission's {}, so its last row holds for {}",
                amount(self.end()),
                self.shown(duration),
                self.shown(holds)
            );
            (
                cause,
                "check the unit of its times; if that is meant, repeat the row at the mission's end",
            )
        } else if unused > 0 {
            let cause = format!(
                "it covers {}, but the mission ends after {}, which leaves {} unused",
                self.shown(self.end()),
                amount(duration),
                counted(unused, "row")
            );
            (
                cause,
                "check the unit of its times, or give a longer --duration",
            )
        } else {
            return None;
        };
        Some(Problem::new(&self.name, cause, remedy))
    }
}

struct Entry<'a> {
    row: &'a Row,
    time: Time,
    demand: f64,
}

/// Without the scenario's unit, dates cannot be placed and numbers cannot be converted.
fn check_unit(
    table: &Table,
    times: &Times,
    scenario: &Scenario,
    warnings: &mut Warnings,
) -> Result<(), Refusal> {
    const REMEDY: &str =
        "give the scenario's unit with `time_unit` in its mission, or with --time-unit";
    let place = table.place(&table.header.row, Column::Time);
    if scenario.time_unit().is_some() {
        return Ok(());
    }
    if times.are_dates() {
        let cause = "the times are dates, but the scenario has no unit of time";
        return Err(Refusal::new(place, cause, REMEDY));
    }
    let labelled = TimeUnit::mentioned_in(&scenario.labels.time);
    if let Some(own) = times.own_unit.filter(|own| Some(*own) != labelled) {
        warnings.add(REMEDY, || {
            let cause = format!(
                "the times are in {}s, but the scenario has no unit of time, so they are read as they stand",
                own.name()
            );
            (place, cause)
        });
    }
    Ok(())
}

/// By row. A net load below zero asks nothing of the plant.
fn demands(
    table: &Table,
    numbers: &Numbers,
    problems: &mut Vec<Problem>,
    warnings: &mut Warnings,
) -> Vec<f64> {
    let column = Column::Demand;
    let mut demands: Vec<f64> = Vec::new();
    let mut negative: Vec<&Row> = Vec::new();
    for row in &table.rows {
        if problems.len() >= MOST_PROBLEMS {
            break;
        }
        let problem = |cause: String| {
            Problem::new(table.place(row, column), cause, "give a number up to 1e15")
        };
        let Some(cell) = table.cell(row, column) else {
            problems.push(problem("the demand is missing".to_owned()));
            demands.push(0.0);
            continue;
        };
        let demand = numbers.read(row, column, cell, problems, warnings);
        if demand > limits::NUMBER {
            problems.push(problem(format!("{} is out of range", amount(demand))));
        }
        negative.extend((demand < 0.0).then_some(row));
        demands.push(demand.max(0.0));
    }
    if let Some(first) = negative.first() {
        warnings.add("check the sign, unless it is a net load", || {
            let cause = format!(
                "a negative demand is read as 0, in {} from this on",
                counted(negative.len(), "row")
            );
            (table.place(first, column), cause)
        });
    }
    demands
}

/// Each entry's time, with the hours that clock changes repeat or skip put right. They must rise.
fn elapsed(
    table: &Table,
    entries: &[Entry],
    problems: &mut Vec<Problem>,
    warnings: &mut Warnings,
) -> Vec<f64> {
    let gaps = entries
        .windows(2)
        .map(|pair| pair[1].time.value() - pair[0].time.value());
    let mut rises: Vec<f64> = gaps.filter(|gap| *gap > 0.0).collect();
    rises.order_by(f64::total_cmp);
    let step = rises
        .get(rises.len().saturating_sub(1) / 2)
        .copied()
        .unwrap_or(HOUR);
    let mut correction = 0.0;
    let mut times: Vec<f64> = Vec::from_iter(entries.first().map(|entry| entry.time.value()));
    for (earlier, later) in entries.iter().zip(entries.iter().skip(1)) {
        let place = || table.place(later.row, Column::Time);
        let change = match (earlier.time, later.time) {
            (Time::Date(earlier), Time::Date(later)) => clock_change(earlier, later, step),
            _ => None,
        };
        if let Some(change) = change {
            correction -= change;
            warnings.add(
                "give the times in UTC, or with their zones, if it is none",
                || {
                    let hour = if change < 0.0 { "repeated" } else { "missing" };
                    let cause = format!(
                        "the {hour} hour at {} is read as a clock change, so the rows follow on",
                        later.time
                    );
                    (place(), cause)
                },
            );
        } else if earlier.time.value() >= later.time.value() && problems.len() < MOST_PROBLEMS {
            let cause = format!("out of order: {} follows {}", later.time, earlier.time);
            problems.push(Problem::new(
                place(),
                cause,
                "sort the rows by time, with each time once",
            ));
        }
        times.push(later.time.value() + correction);
    }
    times
}

/// The seconds by which the clock was moved between two rows of a series with this step. Clocks are
/// changed at night, and put forward on a Sunday in the spring of either hemisphere.
fn clock_change(earlier: Moment, later: Moment, step: f64) -> Option<f64> {
    let change = (later.seconds() - earlier.seconds()) as f64 - step;
    let [before, after] = [earlier, later].map(Moment::civil);
    let is_night = matches!(after.hour(), 23 | 0..=4);
    let is_spring_sunday = matches!(after.month(), 3 | 4 | 9 | 10)
        && [before.weekday(), after.weekday()].contains(&Weekday::Sunday);
    let is_one =
        (change == -HOUR) || (change == HOUR && is_spring_sunday && later.offset.is_none());
    (is_one && is_night && step <= HOUR).then_some(change)
}

/// The time at which the mission starts: the first date, or 0. Even steps from one step on are
/// numbered by their ends, as grid operators number hours.
fn origin(table: &Table, entries: &[Entry], times: &[f64]) -> Result<f64, Refusal> {
    let first = times[0];
    let is_even = times
        .windows(2)
        .all(|pair| (pair[1] - pair[0] - first).abs() <= EVENNESS * first);
    if matches!(entries[0].time, Time::Date(_)) || first == 0.0 || (first > 0.0 && is_even) {
        return Ok(first);
    }
    Err(Refusal::new(
        table.place(entries[0].row, Column::Time),
        format!("the first time is {}", entries[0].time),
        "count time from 0, the start of the mission",
    ))
}
