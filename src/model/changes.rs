//! How a plan differs from the baseline, and what else its schedule adds to the figures of its units.

use super::figures::Figures;
use super::plant::Model;
use super::schedule::ScheduledJob;
use super::scheduler::Booking;
use super::timeline::Timelines;
use crate::scenario::{ByJob, Figure, Job, JobId};

/// A unit or a task whose job was added, dropped, exchanged or moved.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Changed {
    pub id: JobId,
    pub was: Option<Job>,
    pub now: Option<Job>,
}

impl Model {
    /// In the order of the schedule, and then the jobs that were dropped. `None` without a baseline.
    pub fn changed(&self, schedule: &[ScheduledJob]) -> Option<Vec<Changed>> {
        let work = &self.work;
        let baseline = work.baseline.as_ref()?;
        let mut of_baseline: ByJob<Option<Job>> = self.work.by_job(None);
        for job in baseline {
            of_baseline[job.id] = Some(*job);
        }
        let mut changed: Vec<Changed> = Vec::new();
        for job in schedule {
            let choice = self.work.choice_of(job.job());
            let was = of_baseline[job.id].take();
            if !work.terms[choice].is_underway && !work.keeps_baseline(choice, job.start) {
                changed.push(Changed {
                    id: job.id,
                    was,
                    now: Some(job.job()),
                });
            }
        }
        let dropped = baseline.iter().filter(|job| of_baseline[job.id].is_some());
        changed.extend(dropped.map(|job| Changed {
            id: job.id,
            was: Some(*job),
            now: None,
        }));
        Some(changed)
    }

    /// The figures that no unit's timeline shows: the cost of the tasks, the end, and the changes.
    #[inline]
    pub fn schedule_figures(&self, bookings: impl Iterator<Item = Booking>) -> Figures {
        let mut figures = Figures::default();
        let work = &self.work;
        // Every job of the baseline counts as changed, until it is found as it was.
        figures[Figure::Changes] = work.baseline.as_ref().map_or(0, Vec::len) as f64;
        for Booking { job, slot } in bookings {
            figures[Figure::Makespan] = figures[Figure::Makespan].max(slot.end);
            if self.work.is_task(job) {
                figures[Figure::Cost] += self.work.terms[job].cost;
            }
            if work.baseline.is_some() {
                let is_added = !work.is_in_baseline[self.work.series_of(job).first()]
                    && !work.terms[job].is_underway;
                figures[Figure::Changes] +=
                    f64::from(is_added) - f64::from(work.keeps_baseline(job, slot.start));
            }
        }
        figures
    }

    /// Some figures, with the cost, the end and the changes of bookings that have these timelines.
    pub fn with_schedule(
        &self,
        mut figures: Figures,
        timelines: &Timelines,
        bookings: &[Booking],
    ) -> Figures {
        let scheduled = self.schedule_figures(bookings.iter().copied());
        figures[Figure::Cost] = self.total_cost(timelines) + scheduled[Figure::Cost];
        for figure in [Figure::Makespan, Figure::Changes] {
            figures[figure] = scheduled[figure];
        }
        figures
    }
}
