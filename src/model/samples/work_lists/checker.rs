//! A checker of a site's schedules that shares nothing with the model's: it steps through time in ticks.

use std::collections::{BTreeMap, BTreeSet};

use super::{DEADLINE, HOURS_PER_TICK, Placed, REACH, Site, Supply, TICKS_PER_DAY};
use crate::scenario::Plan;

impl Supply {
    fn at(&self, tick: usize) -> i32 {
        let change = self.change.filter(|(at, _)| *at <= tick);
        self.amount + change.map_or(0, |(_, by)| by)
    }
}

impl Site {
    fn is_open(&self, work: usize, tick: usize) -> bool {
        let shifts = self
            .supplies
            .iter()
            .zip(&self.works[work].needs)
            .filter(|(_, amount)| **amount > 0);
        let mut shifts = shifts.filter_map(|(supply, _)| supply.shift);
        shifts.all(|(first, length)| (tick + TICKS_PER_DAY - first) % TICKS_PER_DAY < length)
    }

    fn end(&self, (work, start): Placed) -> usize {
        let has_all = |tick: usize| {
            let mut needs = self.supplies.iter().zip(&self.works[work].needs);
            needs.all(|(supply, need)| supply.is_stock || *need <= supply.at(tick))
        };
        let mut open = (start..REACH).filter(|tick| {
            self.is_open(work, *tick) && (self.underway != Some(work) || has_all(*tick))
        });
        open.nth(self.works[work].ticks - 1)
            .map_or(REACH, |last| last + 1)
    }

    /// In hours. `None` for a job that has no working time.
    pub fn end_time(&self, job: Placed) -> Option<f64> {
        Some(self.end(job))
            .filter(|end| *end < REACH)
            .map(|end| (end * HOURS_PER_TICK) as f64)
    }

    fn start_fault(&self, job: Placed) -> Option<&'static str> {
        let (work, start) = job;
        let of_baseline = self
            .baseline
            .iter()
            .flatten()
            .find(|(other, _)| *other == work);
        let is_own = self.pin == Some(job) || of_baseline == Some(&job);
        let is_opening = start == 0 || !self.is_open(work, start - 1);
        match self.is_open(work, start) {
            _ if self.underway == Some(work) => None,
            false => Some("calendar"),
            true => (self.is_online && start % self.step != 0 && !is_own && !is_opening)
                .then_some("step"),
        }
    }

    /// The constraints that some jobs break, whatever others are added.
    pub fn clashes(&self, jobs: &[Placed]) -> BTreeSet<&'static str> {
        let mut broken: BTreeSet<&str> = jobs
            .iter()
            .filter_map(|job| self.start_fault(*job))
            .collect();
        let ends: Vec<usize> = jobs.iter().map(|job| self.end(*job)).collect();
        for (&(work, start), &end) in jobs.iter().zip(&ends) {
            let (own, is_underway) = (&self.works[work], self.underway == Some(work));
            let (opens, closes) = self.windows[own.owner];
            broken.extend((!is_underway && (start < opens || end > closes)).then_some("window"));
            broken.extend((end > DEADLINE).then_some(if self.is_online {
                "duration"
            } else {
                "shutdown_length"
            }));
            for (&(other, _), &other_end) in jobs.iter().zip(&ends) {
                let follows = own.after.contains(&self.works[other].owner)
                    || self.works[other].then.contains(&own.owner);
                broken.extend((follows && !is_underway && other_end > start).then_some("order"));
            }
        }
        // Use rises only at a start, and supply falls only at a change.
        let changes = self
            .supplies
            .iter()
            .filter_map(|supply| Some(supply.change?.0));
        for tick in jobs.iter().map(|(_, start)| *start).chain(changes) {
            let begun = || {
                jobs.iter()
                    .zip(&ends)
                    .filter(|((_, start), _)| *start <= tick)
                    .map(|((work, _), end)| (*work, *end > tick))
            };
            for (place, supply) in self.supplies.iter().enumerate() {
                let counts = |(work, is_running): &(usize, bool)| {
                    if supply.is_stock {
                        self.underway != Some(*work)
                    } else {
                        *is_running
                    }
                };
                let there = supply.at(tick);
                let held = |(work, _): (usize, bool)| match self.works[work].needs[place] {
                    need if self.underway == Some(work) => need.min(there),
                    need => need,
                };
                let used: i32 = begun().filter(counts).map(held).sum();
                broken.extend((used > there).then_some(if supply.is_stock {
                    "stock"
                } else {
                    "resource"
                }));
            }
            let repairs = begun()
                .filter(|(work, is_running)| *is_running && !self.works[*work].repair.is_empty());
            broken.extend(
                (repairs.count() as i32 > self.crews.unwrap_or(i32::MAX)).then_some("resource"),
            );
        }
        broken
    }

    /// All that a whole plan breaks, but for the limits on its figures.
    pub fn broken(&self, jobs: &[Placed]) -> BTreeSet<&'static str> {
        let mut broken = self.clashes(jobs);
        let has = |owner: usize| {
            jobs.iter()
                .any(|(work, _)| self.works[*work].owner == owner)
        };
        for &(work, _) in jobs {
            let after = self.works[work]
                .after
                .iter()
                .filter(|_| self.underway != Some(work));
            let mut tasks = after
                .chain(&self.works[work].then)
                .filter(|owner| **owner >= 3);
            broken.extend(tasks.any(|task| !has(*task)).then_some("order"));
        }
        let keeps_rules =
            self.required.is_none_or(has) && self.pin.is_none_or(|pin| jobs.contains(&pin));
        broken.extend((!keeps_rules).then_some("require"));
        broken
    }

    pub fn changes(&self, jobs: &[Placed]) -> Option<usize> {
        let baseline = self.baseline.as_ref()?;
        let of = |jobs: &[Placed], owner: usize| {
            jobs.iter()
                .copied()
                .find(|(work, _)| self.works[*work].owner == owner)
        };
        let counted = (0..self.names.len()).filter(|owner| {
            self.underway
                .is_none_or(|work| self.works[work].owner != *owner)
        });
        Some(
            counted
                .filter(|owner| of(baseline, *owner) != of(jobs, *owner))
                .count(),
        )
    }

    /// The first start at which a work clashes with none of some jobs, which all come before it.
    pub fn first_fit(&self, jobs: &[Placed], work: usize) -> Option<usize> {
        let starts =
            (0..DEADLINE).filter(|tick| self.pin.is_none_or(|pin| pin.0 != work || pin.1 == *tick));
        starts
            .into_iter()
            .find(|tick| self.clashes(&[jobs, &[(work, *tick)]].concat()).is_empty())
    }

    /// A schedule that breaks no rule for each set of figures that one can have.
    pub fn all_plans(&self) -> Vec<Plan> {
        let mut partial: Vec<Vec<Placed>> =
            vec![Vec::from_iter(self.underway.map(|work| (work, 0)))];
        partial.retain(|jobs| self.clashes(jobs).is_empty());
        for owner in (0..self.names.len()).filter(|owner| {
            self.underway
                .is_none_or(|work| self.works[work].owner != *owner)
        }) {
            let own = (0..self.works.len()).filter(|work| self.works[*work].owner == owner);
            let mut options: Vec<Placed> = own
                .flat_map(|work| (0..DEADLINE).map(move |tick| (work, tick)))
                .collect();
            options.retain(|job| self.clashes(&[*job]).is_empty());
            let longer = partial
                .iter()
                .flat_map(|jobs| options.iter().map(|job| [&jobs[..], &[*job]].concat()));
            let longer: Vec<Vec<Placed>> = longer
                .filter(|jobs| self.clashes(jobs).is_empty())
                .collect();
            partial.extend(longer);
        }
        let mut distinct = BTreeMap::new();
        for jobs in partial
            .into_iter()
            .filter(|jobs| self.broken(jobs).is_empty())
        {
            let matters = |&(work, tick): &Placed| {
                (
                    work,
                    tick * usize::from(self.is_online && !self.works[work].repair.is_empty()),
                )
            };
            let end = jobs.iter().map(|job| self.end(*job)).max();
            distinct.insert(
                (
                    Vec::from_iter(jobs.iter().map(matters)),
                    end,
                    self.changes(&jobs),
                ),
                jobs,
            );
        }
        distinct
            .values()
            .map(|jobs| self.plan(jobs, true))
            .collect()
    }
}
