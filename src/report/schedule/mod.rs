//! A plan's schedule as a table, and as a file for a spreadsheet, a calendar or MS Project.

mod ics;
mod project;
mod project_calendar;
mod project_xml;
mod xlsx;

use std::path::Path;

use super::accounts::Accounts;
use super::{Table, phrases};
use crate::model::{Evaluation, Model, ScheduledJob};
use crate::scenario::table::{guarded, marked, to_csv};
use crate::scenario::{Clock, Names, Scenario};
use crate::support::files;
use crate::support::order::Order;
use crate::support::refusal::Refusal;
use crate::support::text::amount;
use crate::support::text::money;

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Csv,
    Xlsx,
    Ics,
    Project,
}

impl Format {
    /// By a file's ending.
    pub fn of(path: &Path) -> Result<Self, Refusal> {
        let ending = path
            .extension()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase();
        match ending.as_str() {
            "xlsx" => Ok(Self::Xlsx),
            "ics" => Ok(Self::Ics),
            "xml" => Ok(Self::Project),
            _ => files::admit_ending(path, "end a schedule's name in .xlsx, .ics, .xml or .csv")
                .map(|()| Self::Csv),
        }
    }
}

fn clock_for(scenario: &Scenario, path: &Path) -> Result<Clock, Refusal> {
    scenario.mission.clock().ok_or_else(|| {
        Refusal::new(
            files::display_name(path),
            "this format has dates, and the mission has no start",
            "give `start` and `time_unit` in the mission, or --start",
        )
    })
}

/// Refuses a file that this scenario's schedule could not be written to, before any search is spent on it.
pub fn admit(scenario: &Scenario, path: &Path) -> Result<(), Refusal> {
    match Format::of(path)? {
        Format::Ics | Format::Project => clock_for(scenario, path).map(drop),
        Format::Csv | Format::Xlsx => Ok(()),
    }
}

/// The bytes of the file with this name.
pub fn file(model: &Model, evaluation: &Evaluation, path: &Path) -> Result<Vec<u8>, Refusal> {
    let scenario = &model.scenario;
    let unwritable = |cause: String| {
        Refusal::new(
            files::display_name(path),
            cause,
            "write the schedule as .csv",
        )
    };
    let dated = |write: fn(&Model, &Evaluation, Clock) -> Option<String>| {
        let text = write(model, evaluation, clock_for(scenario, path)?);
        text.map(String::into_bytes)
            .ok_or_else(|| unwritable("a job lies beyond the year 9999".to_owned()))
    };
    match Format::of(path)? {
        Format::Csv => Ok(marked(&csv(scenario, evaluation)).into_bytes()),
        Format::Xlsx => {
            xlsx::workbook(model, evaluation).map_err(|error| unwritable(error.to_string()))
        }
        Format::Ics => dated(ics::calendar),
        Format::Project => dated(project::document),
    }
}

/// By start.
fn in_order(evaluation: &Evaluation) -> Vec<&ScheduledJob> {
    let mut jobs: Vec<&ScheduledJob> = evaluation.schedule.iter().collect();
    jobs.order_by_value(|job| job.start);
    jobs
}

fn subsystems(scenario: &Scenario) -> Vec<&str> {
    scenario
        .placed_units()
        .map(|(subsystem, _)| subsystem)
        .collect()
}

/// A repair's name, or else its states. It is empty for a task.
fn repair(names: &Names, job: &ScheduledJob) -> String {
    match names.repair_name(job.id, job.named) {
        Some(name) => name.to_owned(),
        None => job
            .id
            .unit()
            .map_or(String::new(), |_| format!("{}→{}", job.from, job.to)),
    }
}

/// Such as `P1 overhaul`.
fn title(names: &Names, job: &ScheduledJob) -> String {
    format!("{} {}", names.name(job.id), repair(names, job))
        .trim_end()
        .to_owned()
}

fn crew(job: &ScheduledJob) -> String {
    job.crew
        .map_or(String::new(), |crew| crew.number().to_string())
}

/// The schedule for people.
pub fn readable(
    scenario: &Scenario,
    evaluation: &Evaluation,
    accounts: Option<&Accounts>,
) -> Table {
    if !scenario.is_work_list() && scenario.mission.start.is_none() && accounts.is_none() {
        return table(scenario, evaluation, str::to_owned);
    }
    let names = Names::of(scenario);
    let row = |job: &ScheduledJob| {
        let [saves, payback] = accounts
            .map(|accounts| accounts.payback(job))
            .unwrap_or_default();
        let cost = if accounts.is_some() {
            money(job.cost, "")
        } else {
            amount(job.cost)
        };
        vec![
            title(&names, job),
            scenario.when(job.start),
            scenario.when(job.end),
            job.due.map_or(String::new(), |due| scenario.when(due)),
            cost,
            saves,
            payback,
            crew(job),
            phrases::needs(names.needs(job.job())),
        ]
    };
    let header = [
        "job", "start", "end", "due", "cost", "saves", "payback", "crew", "needs",
    ];
    let mut table = Table::new(&header, in_order(evaluation).into_iter().map(row))
        .aligned_right((4..7).filter(|_| accounts.is_some()));
    table.remove_empty_columns(3);
    table
}

/// Programs read these columns by their place, so each stands only where a scenario has a use for it, and after
/// those of the releases before.
fn table(scenario: &Scenario, evaluation: &Evaluation, name: fn(&str) -> String) -> Table {
    let names = Names::of(scenario);
    let subsystems = subsystems(scenario);
    let mut repairs = scenario.units().flat_map(|unit| &unit.repairs);
    let recurs = scenario.recurring_field().is_some();
    let has_names = repairs.any(|repair| repair.name.is_some());
    let (is_work_list, clock) = (scenario.is_work_list(), scenario.mission.clock());
    let row = |job: &ScheduledJob| {
        let mut cells: Vec<String> = match job.id.unit() {
            Some(unit) => vec![
                name(names.name(job.id)),
                name(subsystems[unit.index()]),
                job.from.to_string(),
                job.to.to_string(),
            ],
            None => vec![String::new(); 4],
        };
        cells.push(crew(job));
        cells.extend([job.start, job.end, job.cost].map(|number| number.to_string()));
        cells.extend(
            has_names.then(|| name(names.repair_name(job.id, job.named).unwrap_or_default())),
        );
        if is_work_list {
            cells.push(
                job.id
                    .task()
                    .map_or(String::new(), |_| name(names.name(job.id))),
            );
            cells.push(name(&phrases::needs(names.needs(job.job()))));
        }
        if let Some(clock) = clock {
            cells.extend([job.start, job.end].map(|time| clock.iso(time).unwrap_or_default()));
        }
        if recurs {
            cells.extend([
                (job.id.occurrence + 1).to_string(),
                job.due.map_or(String::new(), |due| due.to_string()),
            ]);
            cells.extend(
                clock.map(|clock| job.due.and_then(|due| clock.iso(due)).unwrap_or_default()),
            );
        }
        cells
    };
    let mut header = vec![
        "unit",
        "subsystem",
        "from",
        "to",
        "crew",
        "start",
        "end",
        "cost",
    ];
    header.extend(has_names.then_some("repair"));
    header.extend(["task", "needs"].into_iter().filter(|_| is_work_list));
    header.extend(
        ["start_date", "end_date"]
            .into_iter()
            .filter(|_| clock.is_some()),
    );
    header.extend(["occurrence", "due"].into_iter().filter(|_| recurs));
    header.extend(clock.filter(|_| recurs).map(|_| "due_date"));
    Table::new(&header, evaluation.schedule.iter().map(row))
}

pub fn csv(scenario: &Scenario, evaluation: &Evaluation) -> String {
    let Table { header, rows, .. } = table(scenario, evaluation, guarded);
    to_csv([header].into_iter().chain(rows))
}
