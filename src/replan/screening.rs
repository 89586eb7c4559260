//! The rows of a table of progress that could be of another week, and the jobs on which it is silent.

use super::knock_on::held_up;
use super::mark::with_marks;
use super::occurrences::tell_occurrences_apart;
use crate::model::{Model, ScheduledJob, within};
use crate::scenario::table::Progress;
use crate::scenario::{ByJob, Names, Plan, Stage};
use crate::support::refusal::{Problem, Refusal};

/// Takes out the rows that an earlier replan has booked, and returns how many. The scenario's marks are added. With `as_planned`, a job with no status
/// went as planned, whatever speaks against that.
pub fn screen(
    model: &Model,
    plan: &Plan,
    now: f64,
    progress: &mut Vec<Progress>,
    as_planned: bool,
) -> Result<usize, Refusal> {
    const AS_PLANNED: &str = "or give --as-planned if every such job went as planned";
    let scenario = &model.scenario;
    let schedule = model.schedule(plan);
    let mut planned: ByJob<Option<&ScheduledJob>> = model.work.by_job(None);
    for job in &schedule {
        planned[job.id] = Some(job);
    }
    let (names, mut is_marked) = (Names::of(scenario), model.work.by_job(false));
    for id in scenario
        .progress
        .iter()
        .filter_map(|mark| Some(mark.id(names.find(&mark.job)?)))
    {
        is_marked[id] = true;
    }
    let is_replanned = scenario.baseline.is_some();
    let mut problems: Vec<Problem> = Vec::new();
    let count = progress.len();
    tell_occurrences_apart(model, &schedule, progress, &mut problems);
    progress.retain(|row| {
        let (job, name) = (planned[row.id], names.name(row.id));
        let has_begun = job.is_some_and(|job| !within(now, job.start));
        let is_in_baseline = model.work.is_in_baseline[row.id];
        let is_underway = model.work.is_underway(row.id);
        // It was still to do when time 0 was set.
        let is_outstanding = job.is_some() && (!is_replanned || is_in_baseline || is_underway);
        let (cause, remedy) = match (row.status, row.ends.first()) {
            (None, _) if has_begun && !as_planned && !is_marked[row.id] => (
                format!("{name} is listed with no progress, though by the plan it has begun"),
                format!("give its status, {AS_PLANNED}"),
            ),
            (Some(Stage::Done), Some(end)) if !is_outstanding => return end.time >= 0.0,
            (Some(Stage::Done), None) if is_replanned && !is_outstanding && !has_begun => (
                format!("{name} is done but was not due, so it may be work that an earlier replan has booked"),
                "give its `actual end`, or delete the row".to_owned(),
            ),
            _ => return true,
        };
        problems.push(Problem::new(&row.place, cause, remedy));
        true
    });
    let booked = count - progress.len();
    *progress = with_marks(scenario, std::mem::take(progress));
    if problems.is_empty() && !as_planned {
        let cause = "it has no row, and a late job would have held it up";
        let remedy = format!("give it a row in the table of progress, {AS_PLANNED}");
        let held = held_up(model, plan, now, progress).into_iter();
        problems.extend(held.map(|id| Problem::new(names.name(id), cause, &remedy)));
    }
    Refusal::unless(problems, booked)
}
