//! Works a schedule with times that are drawn, as a supervisor would.
//!
//! At each moment every job starts whose planned start has come, whose predecessors have ended, and whose
//! resources are open and free, the earliest planned first. If a capacity falls below what is held, the jobs that
//! started last pause until there is enough again. Under `isolate` each crew just works on.

use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;

use crate::model::plant::Model;
use crate::model::schedule::{ScheduledJob, Slot};
use crate::model::tolerance::within;
use crate::scenario::{Overrun, Policy, WorkingTime};
use crate::support::order::Order;

struct Item<'a> {
    /// Its place in the schedule.
    place: usize,
    release: f64,
    time: f64,
    overrun: Option<Overrun>,
    hours: Option<&'a WorkingTime>,
    /// Each resource with its amount.
    needs: Vec<(usize, i64)>,
    /// By their places in the schedule.
    predecessors: Vec<usize>,
    is_underway: bool,
    is_unbroken: bool,
    /// The soonest of the end of its window, the deadline, and the time at which it falls due, unless that has passed.
    due: f64,
}

pub struct Dispatch<'a> {
    /// By planned start.
    items: Vec<Item<'a>>,
    is_stock: Vec<bool>,
    /// When which resource changes by how much, in the order of time.
    changes: Vec<(f64, usize, i64)>,
    /// When a job goes on that never again has what it needs.
    reach: f64,
}

/// One working of a schedule, in the schedule's order.
#[derive(Default)]
pub struct Worked {
    pub slots: Vec<Slot>,
    /// The job whose end let each one start.
    causes: Vec<Option<usize>>,
    free: Vec<i64>,
    /// For each resource, the last job to give it up, and how much that was.
    releases: Vec<Option<(usize, i64)>>,
    /// Items, each with the resource that it last lacked.
    waiting: Vec<(usize, Option<usize>)>,
    /// In the order of their starts.
    running: Vec<Running>,
    /// Whether every job has ended by the deadline, and by the end of its window.
    pub is_on_time: bool,
}

struct Running {
    item: usize,
    /// The working time that it has left, while it is paused.
    left: Option<f64>,
    /// It began without what it needs, in a plan that breaks a rule.
    is_forced: bool,
}

impl Item<'_> {
    /// When it can next start. One that may not pause waits for a period that holds its quoted time.
    fn opening(&self, hours: &WorkingTime, now: f64) -> f64 {
        let mut opens = hours.opening(now);
        while self.is_unbroken && !within(opens.max(now) + self.time, hours.closing(opens.max(now)))
        {
            opens = hours.opening(hours.closing(opens.max(now)));
        }
        opens
    }

    fn end(&self, start: f64, time: f64) -> f64 {
        self.hours
            .map_or(start + time, |hours| hours.end(start, time))
    }
}

impl Worked {
    pub fn makespan(&self) -> f64 {
        self.slots.iter().map(|slot| slot.end).fold(0.0, f64::max)
    }

    /// The last job to end, the one that it waited for, and so on.
    pub fn critical_chain(&self) -> impl Iterator<Item = usize> + '_ {
        let last = (0..self.slots.len())
            .max_by(|first, second| self.slots[*first].end.total_cmp(&self.slots[*second].end));
        std::iter::successors(last, |place| self.causes[*place])
    }
}

/// The inverse of the triangular distribution with its mode at 1.
fn factor(Overrun { low, high }: Overrun, draw: f64) -> f64 {
    let range = high - low;
    if draw * range < 1.0 - low {
        low + (draw * range * (1.0 - low)).sqrt()
    } else {
        high - ((1.0 - draw) * range * (high - 1.0)).sqrt()
    }
}

impl<'a> Dispatch<'a> {
    pub fn new(model: &'a Model, schedule: &[ScheduledJob]) -> Self {
        let work = &model.work;
        let is_isolated = model.policy == Policy::Isolate;
        let mut planned = work.by_job(None);
        let mut places = work.by_job(0usize);
        for (place, job) in schedule.iter().enumerate() {
            planned[job.id] = Some(model.booking(job).job);
            places[job.id] = place;
        }
        let item = |(place, job): (usize, &ScheduledJob)| {
            let choice = model.booking(job).job;
            let terms = &work.terms[choice];
            let earlier = work.predecessors(job.id, &planned);
            let on_crew = place
                .checked_sub(1)
                .filter(|before| is_isolated && schedule[*before].crew == job.crew);
            let closes = if terms.is_underway {
                f64::INFINITY
            } else {
                terms.window.closes()
            };
            Item {
                place,
                release: if is_isolated { 0.0 } else { job.start },
                time: work.terms[choice].time,
                overrun: terms.overrun,
                hours: work.working_time(choice),
                needs: terms
                    .needs
                    .iter()
                    .map(|need| (need.resource.index(), need.amount.into()))
                    .collect(),
                predecessors: earlier.map(|other| places[other]).chain(on_crew).collect(),
                is_underway: terms.is_underway,
                is_unbroken: terms.is_unbroken,
                due: closes
                    .min(model.constraints.deadline)
                    .min(job.due.map_or(f64::INFINITY, |due| due.max(job.end))),
            }
        };
        let mut items: Vec<Item> = schedule.iter().enumerate().map(item).collect();
        // A job of no length goes before another of its start, which may follow it.
        items.order_by_key(|item| (!item.is_underway, item.time > 0.0));
        items.order_by_value(|item| item.release);

        let reach = model.scenario.mission.reach();
        let mut changes: Vec<(f64, usize, i64)> = Vec::new();
        for (resource, supply) in work.supplies.iter().enumerate() {
            let before = [0]
                .into_iter()
                .chain(supply.levels.iter().map(|(_, level)| *level));
            changes.extend(
                supply
                    .levels
                    .iter()
                    .zip(before)
                    .map(|((at, level), before)| (*at, resource, level - before)),
            );
        }
        changes.order_by_value(|(at, ..)| *at);
        let is_stock = work.supplies.iter().map(|supply| supply.is_stock).collect();
        Self {
            items,
            is_stock,
            changes,
            reach,
        }
    }

    /// Whether chance has any part in it.
    pub fn varies(&self) -> bool {
        self.items.iter().any(|item| {
            item.overrun
                .is_some_and(|overrun| overrun.low < overrun.high)
        })
    }

    pub fn work(&self, rng: &mut Xoshiro256PlusPlus, worked: &mut Worked) {
        let count = self.items.len();
        worked.slots = vec![Slot::after(f64::INFINITY, 0.0); count];
        worked.causes = vec![None; count];
        worked.free = vec![0; self.is_stock.len()];
        worked.releases = vec![None; self.is_stock.len()];
        worked.running.clear();
        let (mut released, mut changed): (usize, usize) = (0, 0);
        let mut now: f64 = 0.0;
        while released < count || !worked.waiting.is_empty() || !worked.running.is_empty() {
            while let Some(&(_, resource, by)) = self
                .changes
                .get(changed)
                .filter(|(at, ..)| within(*at, now))
            {
                worked.free[resource] += by;
                changed += 1;
            }
            while self
                .items
                .get(released)
                .is_some_and(|item| within(item.release, now))
            {
                worked.waiting.push((released, None));
                released += 1;
            }
            self.release_ended(now, worked);
            let opening = self.start_all(now, rng, worked);
            self.pause_for_absences(now, worked);
            let working = worked.running.iter().filter(|job| job.left.is_none());
            let ends = working.map(|job| worked.slots[self.items[job.item].place].end);
            let release = self.items.get(released).map(|item| item.release);
            let change = self.changes.get(changed).map(|(at, ..)| *at);
            match ends
                .chain(release)
                .chain(change)
                .chain(opening)
                .reduce(f64::min)
            {
                Some(next) => now = now.max(next),
                None if !worked.running.is_empty() => {
                    now = now.max(self.reach);
                    worked.running[0].is_forced = true;
                }
                // Only a plan that breaks a rule is stuck, and its next job starts all the same.
                None if !worked.waiting.is_empty() => {
                    let (item, _) = worked.waiting.remove(0);
                    self.start(item, None, now, rng, worked);
                    worked
                        .running
                        .iter_mut()
                        .for_each(|job| job.is_forced = true);
                }
                None => {}
            }
        }
        let ends_in_time = |item: &Item| within(worked.slots[item.place].end, item.due);
        worked.is_on_time = self.items.iter().all(ends_in_time);
    }

    /// Pauses each job that lacks a capacity beside those that started before it, and lets the others go on.
    fn pause_for_absences(&self, now: f64, worked: &mut Worked) {
        let is_paused = |job: &Running| job.left.is_some();
        if worked.free.iter().all(|free| *free >= 0) && !worked.running.iter().any(is_paused) {
            return;
        }
        let mut free = worked.free.clone();
        for job in worked.running.iter_mut().rev() {
            let item = &self.items[job.item];
            let mut lacks = false;
            for &(resource, amount) in &item.needs {
                lacks |= free[resource] < 0 && !self.is_stock[resource] && !job.is_forced;
                free[resource] += amount;
            }
            let end = &mut worked.slots[item.place].end;
            let until = |time: f64| item.hours.map_or(time, |hours| hours.worked(time));
            match job.left {
                None if lacks && !within(*end, now) => {
                    job.left = Some(until(*end) - until(now));
                    *end = f64::INFINITY;
                }
                Some(left) if !lacks => (*end, job.left) = (item.end(now, left), None),
                _ => {}
            }
        }
    }

    fn release_ended(&self, now: f64, worked: &mut Worked) {
        let Worked {
            running,
            slots,
            free,
            releases,
            ..
        } = worked;
        for job in running.extract_if(.., |job| within(slots[self.items[job.item].place].end, now))
        {
            let Item { place, needs, .. } = &self.items[job.item];
            for &(resource, amount) in needs
                .iter()
                .filter(|(resource, _)| !self.is_stock[*resource])
            {
                free[resource] += amount;
                releases[resource] = Some((*place, amount));
            }
        }
    }

    /// Returns the next time at which working time opens for a job that is ready.
    fn start_all(
        &self,
        now: f64,
        rng: &mut Xoshiro256PlusPlus,
        worked: &mut Worked,
    ) -> Option<f64> {
        let mut opening: Option<f64> = None;
        let mut waiting = std::mem::take(&mut worked.waiting);
        waiting.retain_mut(|(index, lacked)| {
            let item = &self.items[*index];
            if !item.is_underway {
                if !item.predecessors.iter().all(|other| {
                    within(worked.slots[*other].end, now) && worked.slots[*other].end.is_finite()
                }) {
                    return true;
                }
                let is_lacking = |(resource, amount): &&(usize, i64)| {
                    worked.free[*resource] < *amount
                        && (item.time > 0.0 || self.is_stock[*resource])
                };
                if let Some((resource, _)) = item.needs.iter().find(is_lacking) {
                    *lacked = Some(*resource);
                    return true;
                }
                if let Some(opens) = item
                    .hours
                    .map(|hours| item.opening(hours, now))
                    .filter(|opens| !within(*opens, now))
                {
                    opening = Some(opening.map_or(opens, |other| other.min(opens)));
                    return true;
                }
            }
            self.start(*index, *lacked, now, rng, worked);
            false
        });
        worked.waiting = waiting;
        opening
    }

    fn start(
        &self,
        index: usize,
        lacked: Option<usize>,
        now: f64,
        rng: &mut Xoshiro256PlusPlus,
        worked: &mut Worked,
    ) {
        let item = &self.items[index];
        let let_go = item.needs.iter().filter_map(|&(resource, amount)| {
            let (other, given) = worked.releases[resource]?;
            let was_needed =
                within(now, worked.slots[other].end) && worked.free[resource] - given < amount;
            (lacked == Some(resource) || was_needed).then_some(other)
        });
        let awaited = let_go.chain(item.predecessors.iter().copied());
        let ended = |other: &usize| worked.slots[*other].end;
        let delaying =
            awaited.filter(|other| within(item.release, ended(other)) && within(ended(other), now));
        worked.causes[item.place] =
            delaying.max_by(|first, second| ended(first).total_cmp(&ended(second)));

        let time = item.time
            * item
                .overrun
                .map_or(1.0, |overrun| factor(overrun, rng.random()));
        let end = item.end(now, time);
        worked.slots[item.place] = Slot { start: now, end };
        for &(resource, amount) in &item.needs {
            worked.free[resource] -= amount;
        }
        worked.running.push(Running {
            item: index,
            left: None,
            is_forced: false,
        });
        if time == 0.0 {
            self.release_ended(now, worked);
        }
    }
}
