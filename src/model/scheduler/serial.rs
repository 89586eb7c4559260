//! Schedules a work list from a list of priorities.
//!
//! Going forward, each job takes the first slot that is open to it, and one whose predecessors come
//! later in the list takes them first. A job whose start matters takes none before the one that it has.
//! The result keeps every resource and all order, and what does not fit is late. Going backward is the
//! mirror image.

use super::{Booking, Direction, Profile, Scheduler};
use crate::scenario::BySeries;
use crate::scenario::SeriesId;

use crate::model::schedule::Slot;
use crate::model::tolerance::within;
use crate::model::vectors::vectorised;
use crate::scenario::{ByJob, ChoiceId, JobId, Planned, WorkList};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stage {
    Listed,
    /// It is wanted just in time for a later job, so its end counts and not its start.
    Timely,
    /// It has a pin or is under way, and holds its resources already.
    Reserved,
    Placed,
}

/// The working memory of the scheme.
pub struct Serial<'a> {
    pub(super) scheduler: &'a Scheduler,
    pub(super) work: &'a WorkList,
    profile: Profile,
    /// Empty between calls.
    pub(super) planned: Planned,
    pub(super) slots: ByJob<(Slot, Stage)>,
    pub(super) pending: Vec<JobId>,
    pub(super) placed: Vec<Booking>,
    /// Zero between calls.
    pub(super) counts: BySeries<i32>,
    /// Of the list in hand, and the places in it of the jobs that may repeat.
    ids: Vec<JobId>,
    places: Vec<usize>,
    /// The tasks whose times follow from those of other jobs, the last in the order first.
    pub(super) dependants: Vec<SeriesId>,
}

impl<'a> Serial<'a> {
    pub fn new(scheduler: &'a Scheduler, work: &'a WorkList) -> Self {
        Self {
            profile: Profile::default(),
            planned: work.by_job(None),
            slots: work.by_job((Slot::after(0.0, 0.0), Stage::Listed)),
            pending: Vec::new(),
            placed: Vec::new(),
            counts: work.by_series(0),
            ids: Vec::new(),
            places: Vec::new(),
            dependants: work
                .in_order
                .iter()
                .rev()
                .copied()
                .filter(|id| work.has_series && !work.stands_alone(*id))
                .collect(),
            scheduler,
            work,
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
        // Going backward knows nothing of what falls due.
        if self.work.has_series {
            return;
        }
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

    /// It takes a unit out of a running plant, recurs, or stands as the baseline has it.
    #[inline]
    pub fn keeps_start(&self, Booking { job, slot }: Booking) -> bool {
        (self.scheduler.may_wait() && self.work.has_own_time(job))
            || self.work.keeps_baseline(job, slot.start)
    }

    /// Gives each job of a list its occurrence, by the starts that they have.
    #[inline]
    fn number(&mut self, list: &[Booking]) {
        let work = self.work;
        self.ids.clear();
        self.ids.extend(
            list.iter()
                .map(|booking| work.series_of(booking.job).first()),
        );
        if !work.recurs {
            return;
        }
        self.places.clear();
        self.places
            .extend((0..list.len()).filter(|place| work.repeats[self.ids[*place].series]));
        let start = |place: &usize| {
            if work.terms[list[*place].job].is_underway {
                -1.0
            } else {
                list[*place].slot.start.max(0.0)
            }
        };
        self.places
            .sort_by(|first, second| start(first).total_cmp(&start(second)));
        for &place in &self.places {
            let id = &mut self.ids[place];
            id.occurrence = self.counts[id.series] as u32;
            self.counts[id.series] += 1;
        }
        for &place in &self.places {
            self.counts[self.ids[place].series] = 0;
        }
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
        self.number(list);
        for (&Booking { job, slot }, &id) in list.iter().zip(&self.ids) {
            self.planned[id] = Some(job);
            self.slots[id] = (slot, Stage::Listed);
        }
        for &job in &work.fixed {
            let ids = (0..).map(|occurrence| work.series_of(job).nth(occurrence));
            if let Some(id) = ids
                .take_while(|id| self.planned[*id].is_some())
                .find(|id| self.planned[*id] == Some(job))
            {
                self.slots[id] = (self.book_from(job, 0.0), Stage::Reserved);
            }
        }
        self.time_dependants();
        self.placed.clear();
        if direction == Direction::Earlier {
            list.reverse();
            self.ids.reverse();
        }
        for (place, booking) in list.iter().enumerate() {
            self.pending.push(self.ids[place]);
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
        for &id in &self.ids {
            self.planned[id] = None;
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
            (slot, Stage::Timely) => {
                let last = self.scheduler.last_fit(&self.profile, job, slot.end);
                self.book_from(job, last.map_or(ready, |last| last.slot.start.max(ready)))
            }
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
