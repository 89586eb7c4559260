//! A job's row: its bar, over its time off, its window and its place in the baseline.

use std::ops::Range;

use super::glyphs::{
    CLASH, DEADLINE, IN_NEXT_REPAIR, IN_REPAIR, LIKELY_END, PAUSED, RUNNING, WAITING, WAS,
};
use super::{Entry, Gantt};
use crate::model::{P80, ScheduledJob, Slot, within};
use crate::scenario::{Job, JobId, Policy, SeriesId, Window, WorkingTime};

/// With fewer cells for a day, shaded nights would only stripe the chart.
const CELLS_FOR_NIGHTS: f64 = 6.0;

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
        let (Some(hours), Some(clock), Some(cells)) =
            (hours, self.clock, self.scale.cells_per_day())
        else {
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
        let Entry { now, was, .. } = self.entries[id];
        let Some(job) = self.entries[id].job() else {
            return String::new();
        };
        let extent = self.cells_of(now.map(ScheduledJob::slot));
        let before = self.cells_of(was.map(|was| self.slot_of(was)));
        let clash = self.cells_of(self.clash(id).map(|clash| clash.during));
        let window =
            Some(model.work.window(id.series)).filter(|window| *window != Window::default());
        let window = window.map_or(0..0, |window| {
            scale.edge(window.opens())..scale.edge(window.closes())
        });
        let hours = model.work.working_time(model.work.choice_of(job));
        let likely_end =
            self.cells_of(finish.map(|finish| Slot::after(finish.percentiles[P80], 0.0)));
        let deadline = Some(scale.edge(model.constraints.deadline)).filter(|cell| *cell > 0);

        let is_beyond = now.is_some_and(|job| job.start >= scale.time(scale.cells));
        let glyph = |cell: usize| match model.policy {
            _ if clash.contains(&cell) => CLASH,
            _ if extent.contains(&cell) => {
                let is_inner = cell > extent.start && cell + 1 < extent.end;
                match id.series {
                    _ if is_inner && self.is_pause(hours, cell) => PAUSED,
                    SeriesId::Unit(_) => IN_REPAIR,
                    SeriesId::Task(_) => IN_NEXT_REPAIR,
                }
            }
            _ if before.contains(&cell) => WAS,
            _ if likely_end.contains(&cell) => LIKELY_END,
            _ if deadline == Some(cell) => DEADLINE,
            _ if self.is_off(hours, cell) => WAITING,
            _ if window.contains(&cell) => RUNNING,
            Policy::Isolate if cell < extent.start || is_beyond => WAITING,
            Policy::Isolate => RUNNING,
            Policy::Online | Policy::Shutdown => ' ',
        };
        (0..scale.cells).map(glyph).collect()
    }
}

fn working_share(hours: &WorkingTime, Slot { start, end }: Slot) -> f64 {
    (hours.worked(end) - hours.worked(start)) / (end - start)
}

fn is_idle(hours: &WorkingTime, during: Slot) -> bool {
    within(working_share(hours, during), 0.0)
}
