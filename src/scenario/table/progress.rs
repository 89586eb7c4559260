//! A table of progress: how far each job has come, as people fill that in.

use std::collections::HashMap;

use super::cells::{Field, Table};
use super::codes;
use super::column::Column;
use super::format::Percent;
use super::grid::Row;
use super::log::Log;

use super::numerals::{is_figure, starts_as_number, value};
use super::reading::Request;
use super::schema::{Doubt, Schema};
use super::source::Source;
use super::times::{self, is_date};
use crate::scenario::series::SeriesId;
use crate::scenario::{JobId, Names, Scenario, Stage, limits};
use crate::support::refusal::Refusal;
use crate::support::text::{flag, folded};

#[rustfmt::skip]
const SCHEMA: Schema = Schema {
    kind: "progress",
    names: &[
        (Column::Unit, "job | unit | unitname unitid asset assetid assetname assetnum equipment equipmentid tag machine"),
        (Column::Task, "task | taskname activity activityname jobname | name work"),
        (Column::Status, "status | jobstatus taskstatus activitystatus | state progress done"),
        (Column::Complete, "complete | percentcomplete percentdone pctcomplete completed activitycomplete durationcomplete | progress done percent *complete"),
        (Column::Remaining, "remaining | remainingtime remainingduration timeremaining hoursremaining left hoursleft timeleft togo"),
        (Column::Repair, "repair"),
        (Column::ActualEnd, "actualend | actualfinish actfinish actualenddate actualfinishdate completedon completiondate finished ended"),
        (Column::EndDate, "enddate | finishdate"),
        (Column::End, "end | finish"),
        (Column::ActualCost, "actualcost | actualtotalcost costtodate costsofar spent"),
        (Column::Cost, "cost"),
    ],
    describes_units: false,
    needs: &[&[Column::Status, Column::Remaining, Column::Complete, Column::ActualEnd], &[Column::Unit, Column::Task]],
    keys: &[Column::Unit, Column::Task, Column::Status],
    doubts: &[
        Doubt(Column::Status, "*status*", |_| true),
        Doubt(Column::Complete, "*complet* *progress* *percent* *pct* *done*", is_figure),
        Doubt(Column::Complete, "*", |cell| cell.percent() != Percent::None),
        Doubt(Column::Remaining, "*remain* rem* *left *togo*", starts_as_number),
        Doubt(Column::ActualEnd, "*actualend* *actualfinish* *complet* *closed* *finished* *done*", is_date),
        Doubt(Column::ActualCost, "*actualcost* *spent* *spend*", starts_as_number),
    ],
    most_entries: (limits::UNITS + limits::TASKS + limits::OCCURRENCES, "jobs"),
};

#[derive(Debug, Clone, Copy)]
pub struct End {
    pub time: f64,
    /// Whether only its day is given, which begins at `time`.
    pub is_day: bool,
    /// Whether it is headed as actual. Another may just repeat the plan.
    pub is_actual: bool,
}

/// What one row says of a job.
#[derive(Debug, Clone)]
pub struct Progress {
    pub place: String,
    /// The first of its series, until the occurrences are told apart.
    pub id: JobId,
    /// `None` if the row leaves that open.
    pub status: Option<Stage>,
    pub remaining: Option<f64>,
    /// The share of its working time that is done.
    pub share: Option<f64>,
    /// The actual one first.
    pub ends: Vec<End>,
    /// Of the whole job.
    pub cost: Option<f64>,
    /// So far.
    pub actual_cost: Option<f64>,
    pub repair: Option<String>,
}

impl Progress {
    /// A row that says no more than this.
    pub fn of(place: String, id: JobId, status: Stage, remaining: Option<f64>) -> Self {
        Self {
            place,
            id,
            status: Some(status),
            remaining,
            share: None,
            ends: Vec::new(),
            cost: None,
            actual_cost: None,
            repair: None,
        }
    }
}

struct Reader<'a> {
    table: &'a Table<'a>,
    scenario: &'a Scenario,
    names: &'a Names<'a>,
    /// Each by row.
    ends: [(Column, HashMap<usize, f64>); 3],
    /// For the columns of shares with no bare number above 1, whether one is a fraction.
    has_fractions: HashMap<Column, bool>,
}

pub fn read_progress(
    source: Source,
    scenario: &Scenario,
    log: &Log,
) -> Result<Vec<Progress>, Refusal> {
    let names = &Names::of(scenario);
    let is_known = |name: &str| job(names, name).is_some();
    let table = &source.table(Request::of(&SCHEMA, scenario, Some(&is_known)), log)?;
    let ends = |column| (column, times::of_mission(table, column, &scenario.mission));
    let has_fractions = |column: Column| {
        let cells = table.cells(column);
        let mut bare = cells
            .filter(|cell| cell.percent() == Percent::None)
            .filter_map(value);
        let are_small = bare.clone().all(|number| number <= 1.0);
        are_small.then(|| (column, bare.any(|number| number.fract() > 0.0)))
    };
    let of_shares = [Column::Status, Column::Complete, Column::Remaining];
    let reader = Reader {
        table,
        scenario,
        names,
        ends: [Column::ActualEnd, Column::EndDate, Column::End].map(ends),
        has_fractions: of_shares.into_iter().filter_map(has_fractions).collect(),
    };
    let mut rows: HashMap<JobId, usize> = HashMap::new();
    let read = |row: &Row| {
        let progress = reader.row(row)?;
        let recurs = || {
            names
                .offered(progress.id.series)
                .into_iter()
                .any(|job| names.repeats(job))
        };
        if let Some(earlier) = rows.insert(progress.id, row.number).filter(|_| !recurs()) {
            let cause = format!("duplicate: its job is also in row {earlier}");
            table.report_row(row, &cause, "keep one of the two rows");
        }
        Some(progress)
    };
    table.finish(table.each_row().filter_map(read).collect())
}

/// A unit or a task, or a unit with its repair as in `P2:rebuild` or `P2 rebuild`.
fn job(names: &Names, name: &str) -> Option<(SeriesId, Option<String>)> {
    let with_repair = |(at, _): (usize, &str)| {
        let (unit, repair) = (names.find(&name[..at])?.unit()?, name[at + 1..].trim());
        let mut known = names.units[unit].repairs.iter().flat_map(|own| &own.name);
        let is_repair = repair.contains('→') || known.any(|own| folded(own) == folded(repair));
        is_repair.then(|| (unit.into(), Some(repair.to_owned())))
    };
    let alone = names.find(name).map(|id| (id, None));
    alone.or_else(|| name.rmatch_indices([':', ' ']).find_map(with_repair))
}

impl Reader<'_> {
    fn row(&self, row: &Row) -> Option<Progress> {
        let at = |column: Column| self.table.at(row, column);
        let end = |(column, times): &(Column, HashMap<usize, f64>)| {
            Some(End {
                time: *times.get(&row.number)?,
                is_day: is_date(at(*column).cell()?) && !at(*column).text().contains(':'),
                is_actual: *column == Column::ActualEnd,
            })
        };
        let ends: Vec<End> = self.ends.iter().filter_map(end).collect();
        let (id, repair) = self.job(at(Column::Task), at(Column::Unit), &ends)?;
        let [status, complete, left] =
            [Column::Status, Column::Complete, Column::Remaining].map(at);
        let word = word(status).or(word(complete));
        let mut share = self.share(complete, word).or(self.share(status, word));
        let mut remaining: Option<f64> = None;
        if left.is_per_cent() {
            share = share.or(self.share(left, None).map(|left| 1.0 - left));
        } else if let Some(time) = left.amount() {
            let mut needs = self
                .names
                .offered(id)
                .into_iter()
                .map(|job| self.names.needs(job));
            let calendar = needs.find_map(|needs| self.scenario.calendar_for(needs));
            let bare = self.scenario.unit_of_days();
            remaining = calendar.map_or(Some(time), |own| left.working_time(time, own, bare));
        }
        let has_ended = ends.iter().any(|end| end.is_actual);
        let fits = |status: &Stage| match status {
            _ if word.is_some_and(|word| word != *status) => false,
            Stage::Done => share.unwrap_or(1.0) == 1.0 && remaining.unwrap_or(0.0) == 0.0,
            Stage::NotStarted => !has_ended && share.map_or(word.is_some(), |own| own == 0.0),
            Stage::Started => !has_ended && share != Some(1.0) && remaining != Some(0.0),
        };
        let mut statuses = [Stage::Done, Stage::NotStarted, Stage::Started].into_iter();
        let cause = "its status is at odds with how much of it is done";
        let at_odds = || status.refuse(cause, "correct one of the two");
        // All of a job remains before it starts, too.
        let has_begun = has_ended || remaining.is_some_and(|time| !self.is_quote(id, time));
        let is_told = word.is_some() || share.is_some() || has_begun;
        Some(Progress {
            place: self.table.row_place(row),
            id: id.first(),
            status: is_told
                .then(|| statuses.find(fits).or_else(at_odds))
                .flatten(),
            remaining,
            share,
            ends,
            cost: at(Column::Cost).amount(),
            actual_cost: at(Column::ActualCost).amount(),
            repair: at(Column::Repair).name().or(repair),
        })
    }

    /// A task may stand beside the unit that it is done on.
    fn job(&self, task: Field, unit: Field, ends: &[End]) -> Option<(SeriesId, Option<String>)> {
        let known = |field: Field| job(self.names, &field.name()?);
        known(task).or_else(|| known(unit)).or_else(|| {
            let field = task
                .cell()
                .filter(|_| unit.cell().is_none())
                .map_or(unit, |_| task);
            // A running list still holds the tasks that an earlier replan has removed.
            if self.scenario.baseline.is_some() && ends.first().is_some_and(|end| end.time < 0.0) {
                field.warn("it ended before time 0, and is passed over", "delete it");
                return None;
            }
            let id = field.checked(self.names.id(&field.required()?.name()?))?;
            Some((id, None))
        })
    }

    fn is_quote(&self, id: SeriesId, time: f64) -> bool {
        match id {
            SeriesId::Task(task) => self.scenario.tasks[task.index()].time == time,
            SeriesId::Unit(unit) => self.names.units[unit]
                .repairs
                .iter()
                .any(|own| own.time == time),
        }
    }

    /// A bare number is per cent, unless the column has fractions and nothing above 1.
    fn share(&self, field: Field, word: Option<Stage>) -> Option<f64> {
        let is_word = codes::status(field.text(), &self.table.options.statuses).is_some();
        field.cell().filter(|cell| is_figure(cell) && !is_word)?;
        let (number, measure) = field.written()?;
        let is_fraction = match (self.has_fractions.get(&field.column), word) {
            _ if !measure.is_empty() || number == 0.0 => false,
            (None, _) => false,
            (Some(false), Some(word)) => word == Stage::Done,
            (Some(false), None) if field.is_per_cent() => {
                let remedy = "write 100% or 1%, or give --status done=1 if it means done";
                field.refuse("`1` may be the whole job, or one per cent of it", remedy)?
            }
            // A fraction, or a tick.
            (Some(_), _) => true,
        };
        let share = if is_fraction { number } else { number / 100.0 };
        let no_share = || field.is_not("a share", "give per cent, from 0 to 100");
        (0.0..=1.0)
            .contains(&share)
            .then_some(share)
            .or_else(no_share)
    }
}

/// The status that a cell gives as a word, or as a number that the user has explained.
fn word(field: Field) -> Option<Stage> {
    let (cell, text) = (field.sound()?, field.text());
    match codes::status(text, &field.table.options.statuses) {
        Some(None) => {
            let flag = flag("--status", &format!("not-started={text}"));
            let remedy =
                format!("give {flag}, and keep the job out of the next plan with --forbid");
            field.refuse("a job cannot be cancelled here", remedy)
        }
        None if !is_figure(cell) => field.is_not("a status", codes::status_remedy(text)),
        status => status.flatten(),
    }
}
