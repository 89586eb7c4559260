//! How a plan differs from the baseline, and what else its schedule adds to the figures of its units.

use super::figures::Figures;
use super::plant::Model;
use super::schedule::ScheduledJob;
use super::scheduler::Booking;
use super::timeline::Timelines;
use crate::scenario::BySeries;
use crate::scenario::{ByJob, Figure, Job, JobId};
use crate::support::order::Order;
use std::cmp::Reverse;

/// A unit or a task whose job was added, dropped, exchanged or moved.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Changed {
    /// One that was dropped is counted after those that its series has now.
    pub id: JobId,
    pub was: Option<Job>,
    pub now: Option<Job>,
}

impl Model {
    /// In the order of the schedule, and then the jobs that were dropped. `None` without a baseline.
    pub fn changed(&self, schedule: &[ScheduledJob]) -> Option<Vec<Changed>> {
        let work = &self.work;
        let baseline = work.baseline.as_ref()?;
        let mut open: BySeries<Vec<Job>> = work.by_series(Vec::new());
        let mut counts: BySeries<u32> = work.by_series(0);
        for job in baseline {
            open[job.id.series].push(*job);
        }
        for series in work.series() {
            open[series].order_by_key(|own| Reverse(own.id));
        }
        let mut moved: Vec<&ScheduledJob> = Vec::new();
        for job in schedule {
            let choice = work.choice_of(job.job());
            counts[job.id.series] += 1;
            let is_it = |was: &Job| {
                was.is_same_work(job.job())
                    && was
                        .start
                        .is_some_and(|start| work.is_same_start(start, job.start))
            };
            match open[job.id.series]
                .iter()
                .position(is_it)
                .filter(|_| work.keeps_baseline(choice, job.start))
            {
                _ if work.terms[choice].is_underway => {}
                Some(place) => _ = open[job.id.series].remove(place),
                None => moved.push(job),
            }
        }
        // The occurrences that have not stayed are paired in the order of time.
        let mut were: ByJob<Option<Job>> = work.by_job(None);
        let mut by_occurrence = moved.clone();
        by_occurrence.order_by_key(|job| job.id.occurrence);
        for job in by_occurrence {
            were[job.id] = open[job.id.series].pop();
        }
        let mut changed: Vec<Changed> = moved
            .iter()
            .map(|job| Changed {
                id: job.id,
                was: were[job.id],
                now: Some(job.job()),
            })
            .collect();
        for job in baseline
            .iter()
            .filter(|job| open[job.id.series].contains(job))
        {
            let count = &mut counts[job.id.series];
            changed.push(Changed {
                id: job.id.series.nth(*count),
                was: Some(*job),
                now: None,
            });
            *count += 1;
        }
        Some(changed)
    }

    /// The figures that no unit's timeline shows: the cost of the tasks, the end, and the changes. The total
    /// cost is only that of the tasks left out.
    #[inline]
    pub fn schedule_figures(&self, bookings: impl Iterator<Item = Booking>) -> Figures {
        let mut figures = Figures::default();
        let work = &self.work;
        // Every job of the baseline counts as changed, until it is found as it was.
        figures[Figure::Changes] = work.baseline.as_ref().map_or(0, Vec::len) as f64;
        figures[Figure::TotalCost] = work
            .backlog
            .iter()
            .filter_map(|task| work.terms[*task].cost_if_left)
            .fold(0.0, |sum, cost| sum + cost);
        let mut counts: Option<BySeries<u32>> = work.recurs.then(|| work.by_series(0));
        for Booking { job, slot } in bookings {
            let terms = &work.terms[job];
            let mut id = terms.job.id;
            if let Some(counts) = &mut counts {
                id.occurrence = counts[id.series];
                counts[id.series] += 1;
            }
            figures[Figure::Makespan] = figures[Figure::Makespan].max(slot.end);
            if work.is_task(job) {
                figures[Figure::Cost] += terms.cost;
                figures[Figure::TotalCost] -= terms
                    .cost_if_left
                    .filter(|_| id.occurrence == 0)
                    .unwrap_or(0.0);
            }
            if work.baseline.is_some() {
                let is_added = !work.is_in_baseline[id] && !work.is_underway(id);
                figures[Figure::Changes] +=
                    f64::from(is_added) - f64::from(work.keeps_baseline(job, slot.start));
            }
        }
        figures[Figure::RepairCost] = figures[Figure::Cost];
        figures
    }

    /// Some figures, with the costs, the end and the changes of bookings that have these timelines.
    pub fn with_schedule(
        &self,
        mut figures: Figures,
        timelines: &Timelines,
        bookings: &[Booking],
    ) -> Figures {
        let scheduled = self.schedule_figures(bookings.iter().copied());
        figures[Figure::Cost] = self.cost_of_units(timelines) + scheduled[Figure::Cost];
        figures[Figure::RepairCost] = bookings
            .iter()
            .fold(0.0, |sum, booking| sum + self.work.terms[booking.job].cost);
        for figure in [Figure::Makespan, Figure::Changes, Figure::TotalCost] {
            figures[figure] = scheduled[figure];
        }
        self.objective.with_total(figures)
    }
}
