//! Schedules a work list from a list of priorities.
//!
//! Going forward, each job takes the first slot that is open to it, and one whose predecessors come
//! later in the list takes them first. A job whose start matters takes none before the one that it has.
//! The result keeps every resource and all order, and what does not fit is late. Going backward is the
//! mirror image.

use super::{Booking, Direction, Profile, Scheduler};

use crate::model::schedule::Slot;
use crate::model::tolerance::within;
use crate::model::vectors::vectorised;
use crate::scenario::{ByJob, ChoiceId, JobId, Planned, WorkList};

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Listed,
    /// It has a pin or is under way, and holds its resources already.
    Reserved,
    Placed,
}

/// The working memory of the scheme.
pub struct Serial<'a> {
    scheduler: &'a Scheduler,

    work: &'a WorkList,
    profile: Profile,
    /// Empty between calls.
    planned: Planned,
    slots: ByJob<(Slot, Stage)>,
    pending: Vec<JobId>,
    placed: Vec<Booking>,
    is_brought: ByJob<bool>,
}

impl<'a> Serial<'a> {
    pub fn new(scheduler: &'a Scheduler, work: &'a WorkList) -> Self {
        Self {
            profile: Profile::default(),
            planned: work.by_job(None),
            slots: work.by_job((Slot::after(0.0, 0.0), Stage::Listed)),
            pending: Vec::new(),
            placed: Vec::new(),
            is_brought: work.by_job(false),
            scheduler,
            work,
        }
    }

    /// Adds the tasks that a list's jobs bring, each just after the first that does. Removes those that
    /// none brings, unless they are required or stand as the baseline has them.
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
            let id = work.series_of(booking.job).first();
            let stands_alone = id.unit().is_some()
                || work.is_required[id.series]
                || work.keeps_baseline(booking.job, booking.slot.start);
            if self.is_brought[id] || !stands_alone {
                continue;
            }
            self.is_brought[id] = true;
            self.pending.push(id);
            while let Some(id) = self.pending.pop() {
                let job = self.planned[id].unwrap_or(booking.job);
                for task in work.terms[job].tasks() {
                    let task = task.nth(id.occurrence);
                    if std::mem::replace(&mut self.is_brought[task], true) {
                        continue;
                    }
                    self.pending.push(task);
                    if let (None, Some(number)) = (self.planned[task], task.task()) {
                        let choice = work.task_choice(number);
                        self.planned[task] = Some(choice);
                        self.placed.push(self.scheduler.first_from(choice, 0.0));
                    }
                }
            }
        }
        list.clear();
        for &booking in &self.placed {
            let id = work.series_of(booking.job).first();
            self.planned[id] = None;
            if std::mem::take(&mut self.is_brought[id]) {
                list.push(booking);
            }
        }
    }

    /// Schedules a list, and leaves it by rising start. The first in it has the first pick.
    pub fn forward(&mut self, list: &mut Vec<Booking>) {
        for booking in list.iter_mut() {
            if !self.keeps_start(*booking) {
                booking.slot.start = 0.0;
            }
        }
        self.give_way(list);
    }

    /// The same with no job brought forward, unless it would end too late.
    pub fn give_way(&mut self, list: &mut Vec<Booking>) {
        self.schedule(list, Direction::Later);
    }

    /// Double justification (Valls, Ballestín and Quintanilla, 2005): every job as late as it can be in the
    /// order of the ends, and then as early. It closes gaps that no single move would. Jobs whose starts
    /// matter only give way, to earlier times.
    pub fn justify(&mut self, list: &mut Vec<Booking>) {
        let least_end = if self.scheduler.may_wait() {
            self.scheduler.deadline
        } else {
            0.0
        };
        let end = list
            .iter()
            .map(|booking| booking.slot.end)
            .fold(least_end, f64::max);
        sort_nearly_sorted(list, |booking| booking.slot.end);
        for booking in list.iter_mut() {
            if !self.keeps_start(*booking) {
                booking.slot.end = end;
            }
        }
        self.schedule(list, Direction::Earlier);
        self.forward(list);
    }

    /// Schedules a list as near to its times as it can be without being late.
    pub fn settle(&mut self, list: &mut Vec<Booking>) {
        self.forward(list);
        if self.scheduler.overrun(list) > 0.0 {
            self.justify(list);
        }
        if self.scheduler.may_wait() && self.scheduler.overrun(list) > 0.0 {
            let mut at_once: Vec<Booking> = list
                .iter()
                .map(|booking| self.scheduler.at(booking.job, 0.0))
                .collect();
            self.forward(&mut at_once);
            if self.scheduler.overrun(&at_once) < self.scheduler.overrun(list) {
                *list = at_once;
            }
        }
    }

    /// It is a repair that takes its unit out of a running plant, or it stands as the baseline has it.
    #[inline]
    fn keeps_start(&self, Booking { job, slot }: Booking) -> bool {
        (self.scheduler.may_wait() && !self.work.is_task(job))
            || self.work.keeps_baseline(job, slot.start)
    }

    fn schedule(&mut self, list: &mut Vec<Booking>, direction: Direction) {
        vectorised(
            #[inline(always)]
            || self.place_all(list, direction),
        );
    }

    #[inline(always)]
    fn place_all(&mut self, list: &mut Vec<Booking>, direction: Direction) {
        let Self {
            scheduler, work, ..
        } = *self;
        self.profile.copy(&scheduler.supply);
        for &Booking { job, slot } in list.iter() {
            let id = work.series_of(job).first();
            self.planned[id] = Some(job);
            self.slots[id] = (slot, Stage::Listed);
        }
        for &job in &work.fixed {
            let id = work.series_of(job).first();
            if self.planned[id] == Some(job) {
                self.slots[id] = (self.book_from(job, 0.0), Stage::Reserved);
            }
        }
        self.placed.clear();
        if direction == Direction::Earlier {
            list.reverse();
        }
        for booking in list.iter() {
            self.pending.push(work.series_of(booking.job).first());
            while let Some(&id) = self.pending.last() {
                let job = self.planned[id].unwrap_or(booking.job);
                let is_done = self.slots[id].1 == Stage::Placed
                    || match direction {
                        Direction::Later => self.place_early(id, job),
                        Direction::Earlier => self.place_late(id, job),
                    };
                if is_done {
                    self.pending.pop();
                }
            }
        }
        if direction == Direction::Earlier {
            self.placed.reverse();
        }
        std::mem::swap(list, &mut self.placed);
        for booking in list.iter() {
            self.planned[work.series_of(booking.job).first()] = None;
        }
        sort_nearly_sorted(list, |booking| booking.slot.start);
    }

    /// A job that never has what it needs is late by a whole period, and holds nothing.
    #[inline(always)]
    fn book_from(&mut self, job: ChoiceId, time: f64) -> Slot {
        let scheduler = self.scheduler;
        let Some(booking) = scheduler.first_fit(&self.profile, job, time) else {
            return scheduler.at(job, scheduler.unscheduled_start()).slot;
        };
        scheduler.book(&mut self.profile, booking);
        booking.slot
    }

    /// Places a job, or else notes the predecessors that it must wait for.
    #[inline(always)]
    fn place_early(&mut self, id: JobId, job: ChoiceId) -> bool {
        let waiting = self.pending.len();
        let mut ready: f64 = 0.0;
        for other in self.work.predecessors(id, &self.planned) {
            match self.slots[other] {
                (slot, Stage::Placed) => ready = ready.max(slot.end),
                _ => self.pending.push(other),
            }
        }
        if self.pending.len() > waiting {
            return false;
        }
        let slot = match self.slots[id] {
            (slot, Stage::Reserved) if within(ready, slot.start) => slot,
            (_, Stage::Reserved) => self.scheduler.at(job, ready).slot,
            (slot, _) => {
                let release = slot.start.min(self.scheduler.timings[job].latest);
                self.book_from(job, ready.max(release))
            }
        };
        self.slots[id] = (slot, Stage::Placed);
        self.placed.push(Booking { job, slot });
        true
    }

    /// A job that finds no room goes to the front and holds nothing, so a forward pass must follow.
    #[inline(always)]
    fn place_late(&mut self, id: JobId, job: ChoiceId) -> bool {
        let waiting = self.pending.len();
        let (mut slot, stage) = self.slots[id];
        let mut due = slot.end;
        for other in self.work.successors(id, &self.planned) {
            match self.slots[other] {
                (slot, Stage::Placed) => due = due.min(slot.start),
                _ => self.pending.push(other),
            }
        }
        if self.pending.len() > waiting {
            return false;
        }
        if stage == Stage::Listed {
            let booking = self.scheduler.last_fit(&self.profile, job, due);
            if let Some(booking) = booking {
                self.scheduler.book(&mut self.profile, booking);
            }
            slot = booking
                .unwrap_or_else(|| self.scheduler.first_from(job, 0.0))
                .slot;
        }
        self.slots[id] = (slot, Stage::Placed);
        self.placed.push(Booking { job, slot });
        true
    }
}

/// A stable insertion sort.
#[inline]
fn sort_nearly_sorted(list: &mut [Booking], key: impl Fn(&Booking) -> f64) {
    for next in 1..list.len() {
        let booking = list[next];
        let mut place = next;
        while place > 0 && key(&list[place - 1]) > key(&booking) {
            list[place] = list[place - 1];
            place -= 1;
        }
        list[place] = booking;
    }
}

impl Scheduler {
    /// The start that stands for none at all.
    pub fn unscheduled_start(&self) -> f64 {
        2.0 * self.deadline + 1.0
    }
}
