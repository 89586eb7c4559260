//! The tasks that a list's jobs bring with them, and when those are wanted.

use super::Booking;
use super::serial::{Serial, Stage};
use crate::model::tolerance::within;
use crate::scenario::{JobId, SeriesId};

impl Serial<'_> {
    /// Adds the tasks that a list's jobs bring, each just after the first that does. Removes those that
    /// none brings, unless they stand alone or as the baseline has them.
    pub fn complete(&mut self, list: &mut Vec<Booking>) {
        let work = self.work;
        if !work.has_tasks() {
            return;
        }
        for booking in list.iter() {
            self.planned[work.series_of(booking.job).first()] = Some(booking.job);
        }
        self.placed.clear();
        for &booking in list.iter() {
            self.placed.push(booking);
            let series = work.series_of(booking.job);
            let is_kept =
                work.stands_alone(series) || work.keeps_baseline(booking.job, booking.slot.start);
            if is_kept && work.owners[series].is_none() {
                self.bring_with(booking);
            }
        }
        for &task in &self.dependants {
            if let Some((_, ahead)) = work.owners[task] {
                self.counts[task] =
                    (self.counts[task] - ahead).max(work.is_underway(task.first()).into());
            }
        }
        list.clear();
        // A task that is under way is never the one too many.
        self.placed
            .sort_by_key(|booking| !(work.recurs && work.terms[booking.job].is_underway));
        for &booking in &self.placed {
            let series = work.series_of(booking.job);
            if self.counts[series] > 0 {
                list.push(booking);
                self.counts[series] -= i32::from(work.owners[series].is_some());
            }
        }
        for &task in self
            .dependants
            .iter()
            .filter(|task| work.owners[**task].is_some())
        {
            let missing = work
                .jobs_of(task)
                .take(1)
                .cycle()
                .take(std::mem::take(&mut self.counts[task]) as usize);
            list.extend(missing.map(|job| self.scheduler.first_from(job, 0.0)));
        }
        for series in self
            .placed
            .iter()
            .map(|booking| work.series_of(booking.job))
        {
            (self.planned[series.first()], self.counts[series]) = (None, 0);
        }
    }

    /// Counts a job and what it brings, and lists the tasks that are not there yet.
    fn bring_with(&mut self, booking: Booking) {
        let work = self.work;
        let own = work.series_of(booking.job);
        for &task in &work.terms[booking.job].companions {
            self.counts[task] += 1;
        }
        if std::mem::replace(&mut self.counts[own], 1) > 0 && own.task().is_some() {
            return;
        }
        self.pending.push(own.first());
        while let Some(id) = self.pending.pop() {
            let job = self.planned[id]
                .filter(|_| id.series != own)
                .unwrap_or(booking.job);
            for task in work.terms[job]
                .tasks()
                .filter(|task| work.owners[*task].is_none())
            {
                if std::mem::replace(&mut self.counts[task], 1) > 0 {
                    continue;
                }
                self.pending.push(task.first());
                if let (None, Some(number)) = (self.planned[task.first()], task.task()) {
                    let choice = work.task_choice(number);
                    self.planned[task.first()] = Some(choice);
                    self.placed.push(self.scheduler.first_from(choice, 0.0));
                }
            }
        }
    }

    /// In a plan of series, a task that leads up to a job is done just in time for it. In January nobody
    /// puts up the scaffold for October.
    #[inline]
    pub(super) fn time_dependants(&mut self) {
        for place in 0..self.dependants.len() {
            let series = self.dependants[place];
            for id in (0..).map(|occurrence| series.nth(occurrence)) {
                if self.planned[id].is_none() {
                    break;
                }
                self.time_dependant(id);
            }
        }
    }

    fn time_dependant(&mut self, id: JobId) -> Option<()> {
        let Self {
            work, scheduler, ..
        } = *self;
        let (job, (slot, stage)) = (self.planned[id]?, self.slots[id]);
        let owner: Option<SeriesId> = work.owners[id.series].map(|(owner, _)| owner);
        if stage == Stage::Reserved || (owner.is_none() && slot.start != 0.0) {
            return None;
        }
        let start_of = |other: JobId| self.slots[other].0.start;
        let has_time = |other: &JobId| {
            other.series != id.series && (other.unit().is_some() || start_of(*other) != 0.0)
        };
        let next = work
            .successors(id, &self.planned)
            .filter(has_time)
            .map(start_of)
            .reduce(f64::min);
        // Where its job stays as people were told, so does it.
        let told = owner
            .and_then(|owner| work.counterpart(id, owner, &self.planned))
            .and_then(|own| {
                work.keeps_baseline(self.planned[own]?, start_of(own))
                    .then_some(())?;
                let mut starts = work.terms[job].baseline_starts.iter().copied();
                match next {
                    Some(next) => starts.rfind(|start| within(*start, next)),
                    None => starts.find(|start| within(start_of(own), *start)),
                }
            });
        self.slots[id] = match (told, next) {
            (None, Some(next)) => (scheduler.last_until(job, next).slot, Stage::Timely),
            _ => (scheduler.at(job, told.unwrap_or(0.0)).slot, Stage::Listed),
        };
        Some(())
    }
}
