//! Whether some jobs of a work list fit before a deadline: a depth-first search in the order of time.
//!
//! Listing a feasible schedule by its starts and scheduling that list forward moves no job later. Doing so
//! until nothing moves gives one in which each job has its first fit beside those before it, and the starts
//! rise. Only such schedules are searched. A node is cut off if an open job can no longer end in time, if
//! one could have been wholly done before the last start, or if a sum of [`loads`](super::loads) is passed.

use super::cursor::Cursor;
use super::loads::Row;
use super::meter::Stop;
use crate::model::{Booking, Model, Profile, within};
use crate::scenario::{ChoiceId, WorkList};
use crate::support::order::Order;

/// The search is as deep as there are jobs, and stands no chance with more.
pub const MOST_JOBS: usize = 300;
/// In rough nanoseconds.
const WORK_PER_FIT: usize = 40;
const WORK_PER_ROW: usize = 60;

/// A job, and its start if that is decided.
pub type Wanted = (ChoiceId, Option<f64>);

struct Item {
    job: ChoiceId,
    start: Option<f64>,
    /// By place. Each comes before this one.
    predecessors: Vec<usize>,
    takes_stock: bool,
    /// When it must have ended for those that follow it.
    due: f64,
    booking: Option<Booking>,
}

pub struct Fitting<'a> {
    model: &'a Model,
    work: &'a WorkList,
    rows: &'a [Row],
    items: Vec<Item>,
    /// The places in the order in which they are tried.
    urgency: Vec<usize>,
    deadline: f64,
    /// With the items that have a booking.
    profile: Profile,
    /// By depth.
    fits: Vec<Vec<Option<Booking>>>,
    /// Working memory: the earliest end of each item.
    ends: Vec<f64>,
}

/// What to do once a schedule is found: look for one that ends by this time, or stop.
pub type OnFit<'f> = dyn FnMut(Vec<Booking>, &mut Cursor) -> Result<Option<f64>, Stop> + 'f;

impl<'a> Fitting<'a> {
    pub fn new(model: &'a Model, rows: &'a [Row], jobs: &[Wanted]) -> Self {
        let Model { work, .. } = model;
        let mut planned = work.by_job(None);
        let mut starts = work.by_job(None);
        for &(job, start) in jobs {
            planned[work.series_of(job).first()] = Some(job);
            starts[work.series_of(job).first()] = start;
        }
        let mut places = work.by_job(0usize);
        let mut items: Vec<Item> = Vec::new();
        for job in work.in_order.iter().filter_map(|id| planned[id.first()]) {
            let id = work.series_of(job).first();
            places[id] = items.len();
            items.push(Item {
                job,
                start: starts[id],
                predecessors: work
                    .predecessors(id, &planned)
                    .map(|other| places[other])
                    .collect(),
                takes_stock: work.terms[job]
                    .needs
                    .iter()
                    .any(|need| work.supplies[need.resource].is_stock),
                due: 0.0,
                booking: None,
            });
        }
        let count = items.len();
        let mut fitting = Self {
            profile: model.scheduler.supply().clone(),
            fits: vec![Vec::new(); count],
            ends: vec![0.0; count],
            urgency: (0..count).collect(),
            deadline: 0.0,
            model,
            work,
            rows,
            items,
        };
        // The order must not depend on a search's own deadline, or a path would not lead back to its node.
        fitting.set_deadline(model.constraints.deadline);
        let last_start = |item: &Item| model.scheduler.last_until(item.job, item.due).slot.start;
        let last_starts: Vec<f64> = fitting.items.iter().map(last_start).collect();
        fitting.urgency.order_by_value(|place| last_starts[*place]);
        fitting
    }

    fn set_deadline(&mut self, deadline: f64) {
        self.deadline = deadline;
        for item in &mut self.items {
            item.due = deadline;
        }
        for place in (0..self.items.len()).rev() {
            let (earlier, [item, ..]) = self.items.split_at_mut(place) else {
                continue;
            };
            let last = item.start.unwrap_or(
                self.model
                    .scheduler
                    .last_until(item.job, item.due)
                    .slot
                    .start,
            );
            for &other in &item.predecessors {
                earlier[other].due = earlier[other].due.min(last);
            }
        }
    }

    /// Whether the root alone shows that they do not fit.
    pub fn is_hopeless(&mut self, deadline: f64) -> bool {
        self.set_deadline(deadline);
        !self.items.is_empty() && !self.survey(0, 0.0)
    }

    /// Goes on until `on_fit` has had enough, or no schedule is left.
    pub fn search(
        &mut self,
        deadline: f64,
        cursor: &mut Cursor,
        on_fit: &mut OnFit,
    ) -> Result<(), Stop> {
        self.set_deadline(deadline);
        self.branch(0, None, cursor, on_fit).map(drop)
    }

    #[inline]
    fn first_fit(&self, item: &Item, from: f64) -> Option<Booking> {
        let scheduler = &self.model.scheduler;
        let booking =
            scheduler.first_fit(&self.profile, item.job, from.max(item.start.unwrap_or(0.0)))?;
        let keeps_start = item
            .start
            .is_none_or(|start| self.work.is_same_start(start, booking.slot.start));
        // Times that were found backward differ in their last digits from those found forward.
        let is_in_time = within(booking.slot.end + self.deadline, item.due + self.deadline);
        (keeps_start && is_in_time && scheduler.lateness(booking) <= 0.0).then_some(booking)
    }

    /// Notes the first fit of each job that could be the next. Returns whether the node may lead to a schedule.
    fn survey(&mut self, depth: usize, now: f64) -> bool {
        let mut fits = std::mem::take(&mut self.fits[depth]);
        fits.clear();
        for (place, item) in self.items.iter().enumerate() {
            if let Some(booking) = item.booking {
                self.ends[place] = booking.slot.end;
                if !within(booking.slot.end, self.deadline) {
                    break;
                }
                fits.push(None);
                continue;
            }
            let ready = item
                .predecessors
                .iter()
                .map(|other| self.ends[*other])
                .fold(0.0, f64::max);
            let is_next = item
                .predecessors
                .iter()
                .all(|other| self.items[*other].booking.is_some());
            let Some(first) = self.first_fit(item, if is_next { ready } else { ready.max(now) })
            else {
                break;
            };
            let is_passed = !within(now, first.slot.start);
            if is_passed && !item.takes_stock && within(first.slot.end, now) {
                break;
            }
            let Some(later) = (if is_passed {
                self.first_fit(item, now)
            } else {
                Some(first)
            }) else {
                break;
            };
            self.ends[place] = later.slot.end;
            fits.push((is_next && !is_passed).then_some(first));
        }
        let all_fit = fits.len() == self.items.len();
        self.fits[depth] = fits;
        let open = || self.items.iter().filter(|item| item.booking.is_none());
        all_fit
            && self.rows.iter().all(|row| {
                let load: f64 = open().map(|item| row.loads[item.job]).sum();
                load == 0.0
                    || load <= row.room(self.model, self.work, &self.profile, now, self.deadline)
            })
    }

    /// `last` is the place and the start of the job before. Returns whether the search goes on.
    fn branch(
        &mut self,
        depth: usize,
        last: Option<(usize, f64)>,
        cursor: &mut Cursor,
        on_fit: &mut OnFit,
    ) -> Result<bool, Stop> {
        if depth == self.items.len() {
            let bookings = self.items.iter().filter_map(|item| item.booking).collect();
            let deadline = on_fit(bookings, cursor)?;
            self.set_deadline(deadline.unwrap_or(self.deadline));
            return Ok(deadline.is_some());
        }
        let open = self.items.len() - depth;
        cursor
            .meter
            .charge(WORK_PER_FIT * open + WORK_PER_ROW * self.rows.len())?;
        if !self.survey(depth, last.map_or(0.0, |(_, start)| start)) {
            return Ok(true);
        }
        // A job that starts when another could have ended leaves that one passed over.
        let is_free = |place: &usize| !self.items[*place].takes_stock;
        let ends = (0..self.items.len())
            .filter(is_free)
            .filter_map(|place| self.fits[depth][place]);
        let first_end = ends
            .filter(|fit| fit.slot.start < fit.slot.end)
            .map(|fit| fit.slot.end)
            .fold(f64::INFINITY, f64::min);

        let mut is_first = true;
        for child in cursor.first_child()..self.items.len() {
            let place = self.urgency[child];
            let is_in_order = |fit: &Booking| {
                last.is_none_or(|(before, start)| before < place || !within(fit.slot.start, start))
            };
            let Some(fit) = self.fits[depth][place]
                .filter(is_in_order)
                .filter(|fit| fit.slot.start < first_end)
            else {
                cursor.pass_by();
                continue;
            };
            cursor.descend(child, std::mem::take(&mut is_first))?;
            self.model.scheduler.book(&mut self.profile, fit);
            self.items[place].booking = Some(fit);
            let goes_on = self.branch(depth + 1, Some((place, fit.slot.start)), cursor, on_fit);
            self.items[place].booking = None;
            self.model.scheduler.release(&mut self.profile, fit);
            let goes_on = goes_on?;
            cursor.ascend();
            if !goes_on {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
