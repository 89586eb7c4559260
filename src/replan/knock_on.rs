//! The jobs that a few late ones have held up.

use crate::model::{Booking, CrewId, Model, ScheduledJob, Slot, within};
use crate::scenario::table::Progress;
use crate::scenario::{ByJob, JobId, Plan, Stage};
use crate::support::order::Order;

/// Of the jobs that should have begun by `now` and have no row, those that cannot have: a job before them is
/// not done, or one that runs late still has their crew or their resources.
pub fn held_up(model: &Model, plan: &Plan, now: f64, progress: &[Progress]) -> Vec<JobId> {
    let Model {
        scheduler, work, ..
    } = model;
    let mut schedule: Vec<ScheduledJob> = model.schedule(plan);
    schedule.order_by_value(|job| job.start);
    let planned = work.planned(schedule.iter().map(ScheduledJob::job));
    let mut statuses: ByJob<Option<Stage>> = work.by_job(None);
    for row in progress {
        statuses[row.id] = row.status;
    }

    let mut profile = scheduler.supply().clone();
    let mut busy_crews: Vec<Option<CrewId>> = Vec::new();
    let mut held: Vec<JobId> = Vec::new();
    for job in schedule.iter().take_while(|job| !within(now, job.start)) {
        let booking = model.booking(job);
        let is_late = |other: JobId| statuses[other].is_some_and(|status| status != Stage::Done);
        let lacks_room = || {
            let fit = scheduler.first_fit(&profile, booking.job, job.start);
            let has_busy_crew = work.named_crews.is_some() && busy_crews.contains(&job.crew);
            has_busy_crew || fit.is_none_or(|fit| !within(fit.slot.start, job.start))
        };
        let is_held = statuses[job.id].is_none()
            && !work.terms[booking.job].is_underway
            && ((!busy_crews.is_empty() && lacks_room())
                || work.predecessors(job.id, &planned).any(is_late));
        if is_held {
            statuses[job.id] = Some(Stage::NotStarted);
            held.push(job.id);
        }
        let end = match statuses[job.id] {
            Some(Stage::NotStarted) => continue,
            Some(Stage::Started) => {
                busy_crews.push(job.crew);
                job.end.max(now)
            }
            Some(Stage::Done) | None => job.end,
        };
        let slot = Slot {
            start: job.start,
            end,
        };
        scheduler.book(&mut profile, Booking { slot, ..booking });
    }
    held
}
