//! Which occurrence of a job each row of progress is of.

use crate::model::{Model, ScheduledJob, within};
use crate::scenario::table::Progress;
use crate::scenario::{BySeries, Stage};
use crate::support::order::Order;
use crate::support::refusal::Problem;

/// A row that repeats a planned end is of that occurrence. The others are of the remaining ones, in the order of their ends
/// or else of the table. Those that ended before time 0 are taken out.
pub fn tell_occurrences_apart(
    model: &Model,
    schedule: &[ScheduledJob],
    rows: &mut Vec<Progress>,
    problems: &mut Vec<Problem>,
) {
    let work = &model.work;
    rows.retain(|row| {
let is_past = |is_actual: bool| row.ends.iter().any(|end| end.is_actual == is_actual && end.time < 0.0);
if !work.repeats[row.id.series] || row.status != Some(Stage::Done) { return true; }
if is_past(false) && !row.ends.iter().any(|end| end.is_actual) {
let cause = format!("{} recurs, and this one was planned before time 0, so it may be work that an earlier replan has booked", model.scenario.name_of(row.id));
problems.push(Problem::new(&row.place, cause, "give its `actual end`, or delete the row")); }
!is_past(true) });
    let mut open: BySeries<Vec<&ScheduledJob>> = work.by_series(Vec::new());
    let mut counts: BySeries<u32> = work.by_series(0);
    for job in schedule {
        open[job.id.series].push(job);
        counts[job.id.series] += 1;
    }
    let day = model
        .scenario
        .mission
        .clock()
        .map_or(0.0, |clock| clock.day());
    let mut others: Vec<&mut Progress> = Vec::new();
    for row in rows.iter_mut().filter(|row| work.repeats[row.id.series]) {
        let repeats_end = |job: &&ScheduledJob| {
            row.ends.iter().any(|end| {
                !end.is_actual
                    && within(end.time, job.end + work.second)
                    && within(
                        job.end,
                        end.time + if end.is_day { day } else { work.second },
                    )
            })
        };
        match open[row.id.series].iter().position(repeats_end) {
            Some(place) => row.id = open[row.id.series].remove(place).id,
            None => others.push(row),
        }
    }
    others.order_by_value(|row| row.ends.first().map_or(f64::INFINITY, |end| end.time));
    for row in others {
        let (series, open) = (row.id.series, &mut open[row.id.series]);
        row.id = match (0..open.len()).min_by_key(|place| open[*place].id) {
            Some(first) => open.remove(first).id,
            None => {
                counts[series] += 1;
                series.nth(counts[series] - 1)
            }
        };
    }
}
