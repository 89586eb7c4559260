//! A job's row: its bar, over its time off, its window and its place in the baseline.

use std::ops::Range;

use super::Gantt;
use super::glyphs::{
    CLASH, DEADLINE, IN_NEXT_REPAIR, IN_REPAIR, LIKELY_END, PAUSED, RUNNING, WAITING, WAS,
};
use crate::model::{P80, ScheduledJob, Slot, within};
use crate::scenario::{Job, JobId, Policy, SeriesId, Window, WorkingTime};

/// With fewer cells for a day, shaded nights would only stripe the chart.
const CELLS_FOR_NIGHTS: f64 = 6.0;

/// With fewer cells to a day, weekends would show in some weeks and not in others.
const CELLS_FOR_WEEKENDS: f64 = 0.5;

impl Gantt<'_> {
    /// None, for a slot that is out of sight.
    pub fn cells_of(&self, slot: Option<Slot>) -> Range<usize> {
        let shown = slot.filter(|slot| self.scale.holds(*slot));
        shown.map_or(0..0, |slot| self.scale.extent(slot))
    }

    pub fn slot_of(&self, job: Job) -> Slot {
        let choice = self.model.work.choice_of(job);
        self.model
            .scheduler
            .at(choice, job.start.unwrap_or(0.0))
            .slot
    }

    /// A cell that is mostly time off. Where cells are too wide to show nights, it is one of a day without work.
    pub(super) fn is_off(&self, hours: Option<&WorkingTime>, cell: usize) -> bool {
        let (Some(hours), Some(clock), Some(cells)) = (
            hours,
            self.clock,
            self.scale
                .cells_per_day()
                .filter(|cells| *cells >= CELLS_FOR_WEEKENDS),
        ) else {
            return false;
        };
        let during = self.scale.slot(cell);
        if cells >= CELLS_FOR_NIGHTS {
            return !within(0.5, working_share(hours, during));
        }
        let date = clock.date(during.start.midpoint(during.end));
        let day = date.filter(|_| cells > 1.0).map(|date| {
            let midnight = clock.time(date.start_of_day());
            Slot::after(midnight, clock.day())
        });
        is_idle(hours, day.unwrap_or(during))
    }

    /// Within a job, a night shows as soon as it fills a cell.
    fn is_pause(&self, hours: Option<&WorkingTime>, cell: usize) -> bool {
        self.is_off(hours, cell) || hours.is_some_and(|hours| is_idle(hours, self.scale.slot(cell)))
    }

    pub(super) fn job_bar(&self, id: JobId) -> String {
        let Self {
            model,
            scale,
            finish,
            ..
        } = self;
        let now = self.entries[id].now;
        let Some(job) = self.entries[id].job() else {
            return String::new();
        };
        let hours = model.work.working_time(model.work.choice_of(job));
        let extent = self.cells_of(now.map(ScheduledJob::slot));
        let mut of_jobs: Vec<Option<char>> = vec![None; scale.cells];
        let mut fill = |cells: Range<usize>, glyph: &dyn Fn(usize) -> char| {
            cells.for_each(|cell| {
                if let Some(own) = of_jobs.get_mut(cell) {
                    *own = Some(glyph(cell));
                }
            })
        };
        for own in self.series_of(id) {
            fill(
                self.cells_of(self.entries[own].was.map(|was| self.slot_of(was))),
                &|_| WAS,
            );
        }
        for own in self.series_of(id) {
            let cells = self.cells_of(self.entries[own].now.map(ScheduledJob::slot));
            fill(cells.clone(), &|cell| match id.series {
                _ if cell > cells.start && cell + 1 < cells.end && self.is_pause(hours, cell) => {
                    PAUSED
                }
                SeriesId::Unit(_) => IN_REPAIR,
                SeriesId::Task(_) => IN_NEXT_REPAIR,
            });
        }
        for own in self.series_of(id) {
            fill(
                self.cells_of(self.clash(own).map(|clash| clash.during)),
                &|_| CLASH,
            );
        }
        let window =
            Some(model.work.window(id.series)).filter(|window| *window != Window::default());
        let window = window.map_or(0..0, |window| {
            scale.edge(window.opens())..scale.edge(window.closes())
        });
        let likely_end =
            self.cells_of(finish.map(|finish| Slot::after(finish.percentiles[P80], 0.0)));
        let deadline = Some(scale.edge(model.constraints.deadline)).filter(|cell| *cell > 0);

        let is_beyond = now.is_some_and(|job| job.start >= scale.time(scale.cells));
        let glyph = |cell: usize| match model.policy {
            _ if likely_end.contains(&cell) => LIKELY_END,
            _ if deadline == Some(cell) => DEADLINE,
            _ if self.is_off(hours, cell) => WAITING,
            _ if window.contains(&cell) => RUNNING,
            Policy::Isolate if cell < extent.start || is_beyond => WAITING,
            Policy::Isolate => RUNNING,
            Policy::Online | Policy::Shutdown => ' ',
        };
        (0..scale.cells)
            .map(|cell| of_jobs[cell].unwrap_or_else(|| glyph(cell)))
            .collect()
    }
}

fn working_share(hours: &WorkingTime, Slot { start, end }: Slot) -> f64 {
    (hours.worked(end) - hours.worked(start)) / (end - start)
}

fn is_idle(hours: &WorkingTime, during: Slot) -> bool {
    within(working_share(hours, during), 0.0)
}
