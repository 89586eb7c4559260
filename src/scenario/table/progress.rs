//! A table of progress: how far each job has come, as people fill that in.

use std::collections::HashMap;

use super::column::Column;
use super::format::Percent;
use super::grid::{Cell, Row, Value};
use super::numbers::Numbers;
use super::numerals::{is_figure, plain};
use super::purpose::Purpose;
use super::sheet::Table;
use super::source::Source;
use super::times;
use super::warnings::Warnings;
use crate::scenario::{JobId, Names, Repair, Scenario, TimeUnit, limits};
use crate::support::refusal::{MOST_PROBLEMS, Problem, Refusal};
use crate::support::text::{amount, folded};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Status {
    Done,
    Started,
    NotStarted,
}

/// Each with its words, as their letters.
const STATUSES: [(Status, &str); 3] = [
    (
        Status::Done,
        "done complete completed finished closed comp teco ended yes y x ok true ✓ ✔",
    ),
    (
        Status::Started,
        "started inprogress underway ongoing wip active running begun inprg inwork partial partlydone paused",
    ),
    (
        Status::NotStarted,
        "notstarted notbegun notyetstarted notyet notdone unstarted planned scheduled open pending todo waiting postponed deferred no n false",
    ),
];

/// What one row says of a job.
#[derive(Debug, Clone)]
pub struct Progress {
    pub place: String,
    pub id: JobId,
    /// `None` if the row leaves that open.
    pub status: Option<Status>,
    pub remaining: Option<f64>,
    /// The share of its working time that is done.
    pub share: Option<f64>,
    /// The one that is headed as actual first. The others may just repeat the plan.
    pub ends: Vec<f64>,
    pub cost: Option<f64>,
    pub repair: Option<String>,
}

impl Progress {
    /// A row that says no more than this.
    pub fn of(place: String, id: JobId, status: Status, remaining: Option<f64>) -> Self {
        Self {
            place,
            id,
            status: Some(status),
            remaining,
            share: None,
            ends: Vec::new(),
            cost: None,
            repair: None,
        }
    }
}

struct Reader<'a> {
    table: &'a Table,
    scenario: &'a Scenario,
    numbers: Numbers<'a>,
    names: Names<'a>,
    /// By column and row.
    ends: Vec<HashMap<usize, f64>>,
    problems: Vec<Problem>,
    warnings: &'a mut Warnings,
}

pub fn read_progress(
    source: Source,
    scenario: &Scenario,
    warnings: &mut Warnings,
) -> Result<Vec<Progress>, Refusal> {
    let table = &source.table(Purpose::Progress, warnings)?;
    let mut problems = table.repeated_headers(Purpose::Progress);
    let ends = [Column::ActualEnd, Column::EndDate, Column::End].into_iter();
    let ends =
        ends.map(|column| times::of_mission(table, column, scenario, &mut problems, warnings));
    let mut reader = Reader {
        ends: ends.collect::<Result<_, Refusal>>()?,
        numbers: Numbers::of(table),
        names: Names::of(scenario),
        table,
        scenario,
        problems,
        warnings,
    };
    let mut rows: HashMap<JobId, usize> = HashMap::new();
    let mut all: Vec<Progress> = Vec::new();
    for row in &table.rows {
        match reader.row(row) {
            Ok(progress) => {
                if let Some(earlier) = rows.insert(progress.id, row.number) {
                    let cause = format!(
                        "duplicate: {} is also in row {earlier}",
                        scenario.name_of(progress.id)
                    );
                    reader.problems.push(Problem::new(
                        table.row_place(row),
                        cause,
                        "keep one of the two rows",
                    ));
                }
                all.push(progress);
            }
            Err(problem) => reader.problems.push(problem),
        }
        if reader.problems.len() >= MOST_PROBLEMS {
            break;
        }
    }
    Refusal::unless(reader.problems, all)
}

impl Reader<'_> {
    fn row(&mut self, row: &Row) -> Result<Progress, Problem> {
        let table = self.table;
        if let Some(problem) = table.misaligned.get(&row.number) {
            return Err(problem.clone());
        }
        let column = if table.cell(row, Column::Unit).is_some() {
            Column::Unit
        } else {
            Column::Task
        };
        let name = table.name(row, column, self.warnings)?;
        let (id, named) = self
            .job(&name)
            .map_err(|(cause, remedy)| Problem::new(table.place(row, column), cause, remedy))?;
        let repair = Some(table.name(row, Column::Repair, self.warnings)?)
            .filter(|repair| !repair.is_empty());
        let units = table
            .header
            .time_unit(Column::Remaining)
            .zip(self.scenario.time_unit());
        let remaining = self
            .remaining(row)?
            .map(|time| units.map_or(time, |(own, wanted)| own.convert(time, wanted)));
        let (status, share) = match table
            .cell(row, Column::Status)
            .filter(|cell| !cell.is_placeholder())
        {
            Some(cell) if is_figure(cell) => (None, self.share(row, Column::Status)?),
            Some(cell) => (
                Some(self.status(row, &cell.text)?),
                self.share(row, Column::Complete)?,
            ),
            None => (None, self.share(row, Column::Complete)?),
        };
        let by_figures = match (remaining, share) {
            (Some(0.0), _) | (None, Some(1.0)) => Some(Status::Done),
            (_, Some(0.0)) => Some(Status::NotStarted),
            (Some(_), _) | (_, Some(_)) => Some(Status::Started),
            (None, None) => None,
        };
        let has_ended = self.ends[0]
            .contains_key(&row.number)
            .then_some(Status::Done);
        let is_at_odds = match status {
            Some(Status::Done) => remaining.is_some_and(|remaining| remaining > 0.0),
            Some(Status::Started) => by_figures == Some(Status::Done),
            Some(Status::NotStarted) => {
                share.is_some_and(|share| share > 0.0) || has_ended.is_some()
            }
            None => false,
        };
        if is_at_odds {
            let cause = format!("{name}: its status is at odds with how much of it is done");
            return Err(Problem::new(
                table.place(row, Column::Status),
                cause,
                "correct one of the two",
            ));
        }
        Ok(Progress {
            place: table.row_place(row),
            id,
            status: status.or(by_figures).or(has_ended),
            remaining,
            share,
            ends: self
                .ends
                .iter()
                .filter_map(|ends| ends.get(&row.number))
                .copied()
                .collect(),
            cost: self
                .number(row, Column::ActualCost)?
                .or(self.number(row, Column::Cost)?),
            repair: repair.or(named),
        })
    }

    /// A unit or a task, or a unit with its repair as in `P2:rebuild` or `P2 rebuild`.
    fn job(&self, name: &str) -> Result<(JobId, Option<String>), (String, String)> {
        let mut splits = name
            .rmatch_indices([':', ' '])
            .map(|(at, _)| (&name[..at], name[at + 1..].trim()));
        let with_repair = |(unit, repair): (&str, &str)| {
            let unit = self.names.find(unit)?.unit()?;
            let is_it = |own: &Repair| {
                own.name
                    .as_deref()
                    .is_some_and(|own| folded(own) == folded(repair))
            };
            let is_repair =
                repair.contains('→') || self.names.units[unit].repairs.iter().any(is_it);
            is_repair.then(|| (unit.into(), Some(repair.to_owned())))
        };
        match self.names.find(name) {
            Some(id) => Ok((id, None)),
            None => splits
                .find_map(with_repair)
                .map_or_else(|| self.names.id(name).map(|id| (id, None)), Ok),
        }
    }

    fn status(&self, row: &Row, text: &str) -> Result<Status, Problem> {
        let letters: String = folded(text)
            .chars()
            .filter(|letter| !matches!(letter, ' ' | '-' | '_' | '.' | '!'))
            .collect();
        let found = STATUSES
            .into_iter()
            .find(|(_, words)| words.split(' ').any(|word| word == letters));
        let unknown = || {
            Problem::new(
                self.table.place(row, Column::Status),
                format!("`{text}` is no status"),
                "write done, started or not started",
            )
        };
        found.map(|(status, _)| status).ok_or_else(unknown)
    }

    fn number(&mut self, row: &Row, column: Column) -> Result<Option<f64>, Problem> {
        let Some(cell) = self
            .table
            .cell(row, column)
            .filter(|cell| !cell.is_placeholder())
        else {
            return Ok(None);
        };
        let mut problems: Vec<Problem> = Vec::new();
        let number = self
            .numbers
            .read(row, column, cell, &mut problems, self.warnings);
        if !(0.0..=limits::NUMBER).contains(&number) {
            let cause = format!("{} is out of range", amount(number));
            problems.push(Problem::new(
                self.table.place(row, column),
                cause,
                "give a number from 0 to 1e15",
            ));
        }
        problems.into_iter().next().map_or(Ok(Some(number)), Err)
    }

    /// A number, which may have its unit after it.
    fn remaining(&mut self, row: &Row) -> Result<Option<f64>, Problem> {
        let with_unit = self.table.cell(row, Column::Remaining).and_then(|cell| {
            let (number, unit) = cell.text.split_at(cell.text.find(char::is_alphabetic)?);
            let (number, own) = (plain(number.trim())?, TimeUnit::named(unit)?);
            // A day of working time could be a shift, or all 24 hours.
            let is_certain = own.seconds() <= 3600.0 || Some(own) == self.scenario.time_unit();
            Some(own.convert(number, self.scenario.time_unit()?))
                .filter(|time| is_certain && *time >= 0.0)
        });
        with_unit.map_or_else(
            || self.number(row, Column::Remaining),
            |time| Ok(Some(time)),
        )
    }

    /// A bare number is per cent, unless the column has fractions and nothing above 1.
    fn share(&mut self, row: &Row, column: Column) -> Result<Option<f64>, Problem> {
        let table = self.table;
        let Some(cell) = table
            .cell(row, column)
            .filter(|cell| !cell.is_placeholder())
        else {
            return Ok(None);
        };
        let value = |cell: &Cell| match cell.value {
            Value::Number(number, _) => Some(number),
            _ => plain(&cell.text.trim_end_matches('%').trim().replace(',', ".")),
        };
        let is_marked = |cell: &Cell| cell.shown().is_some_and(|shown| shown.contains('%'));
        let has_fractions = || {
            let cells = table.rows.iter().filter_map(|row| table.cell(row, column));
            cells
                .filter(|cell| !is_marked(cell))
                .filter_map(value)
                .all(|number| number <= 1.0)
        };
        let share = value(cell).map(|number| match cell.value {
            Value::Number(..) if cell.percent() == Percent::Scales => number,
            _ if number <= 1.0 && !is_marked(cell) && has_fractions() => number,
            _ => number / 100.0,
        });
        let refuse = || {
            Problem::new(
                table.place(row, column),
                format!("`{}` is no share", cell.text),
                "give per cent, from 0 to 100",
            )
        };
        share
            .filter(|share| (0.0..=1.0).contains(share))
            .ok_or_else(refuse)
            .map(Some)
    }
}
