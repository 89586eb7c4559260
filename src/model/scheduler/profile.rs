//! What is free of each resource over time.
//!
//! Resources are kept in groups that share their breakpoints, so one comparison of vectors tests all
//! that a job needs of a group. Stock is held like capacity, but from a job's start for ever.

use typed_index_collections::TiVec;

use crate::model::schedule::Slot;
use crate::model::tolerance::within;
use crate::scenario::{Need, ResourceId, Supply};

/// The resources in a group: a vector register's worth.
const WIDTH: usize = 8;
/// Levels are cut off here, far beyond what any plan can need, so that sums stay in range.
const MOST_LEVEL: i64 = 1 << 30;

type Amounts = [i32; WIDTH];

/// What a job needs of one group.
#[derive(Debug, Clone, Copy)]
pub struct Requirement {
    group: usize,
    amounts: Amounts,
}

/// A step function.
#[derive(Debug, Clone, Default)]
struct Group {
    is_stock: bool,
    /// When each step begins, and then infinity.
    times: Vec<f64>,
    free: Vec<Amounts>,
}

#[inline(always)]
fn lacks(free: &Amounts, wanted: &Amounts) -> bool {
    // What is overdrawn already is in the way only of those that need it.
    let lanes = free.iter().zip(wanted);
    lanes.fold(false, |lacks, (free, wanted)| {
        lacks | ((*free).max(0) < *wanted)
    })
}

impl Group {
    /// The step that holds a time.
    #[inline(always)]
    fn step_at(&self, time: f64) -> usize {
        self.times[1..self.free.len()].partition_point(|begins| within(*begins, time))
    }

    /// The step that begins at a time, which is made if need be. It is no earlier than `step`.
    #[inline(always)]
    fn split(&mut self, mut step: usize, time: f64) -> usize {
        while step + 1 < self.free.len() && within(self.times[step + 1], time) {
            step += 1;
        }
        if within(time, self.times[step]) {
            return step;
        }
        self.times.insert(step + 1, time);
        self.free.insert(step + 1, self.free[step]);
        step + 1
    }

    #[inline(always)]
    fn take(&mut self, amounts: &Amounts, slot: Slot) {
        let first = self.split(self.step_at(slot.start), slot.start);
        let end = if self.is_stock {
            self.free.len()
        } else {
            self.split(first, slot.end)
        };
        for free in &mut self.free[first..end] {
            *free = std::array::from_fn(|lane| free[lane] - amounts[lane]);
        }
    }

    /// Undoes a [`Self::take`], with the steps that it made.
    #[inline(always)]
    fn give_back(&mut self, amounts: &Amounts, slot: Slot) {
        self.take(&amounts.map(|amount| -amount), slot);
        for time in [slot.end, slot.start] {
            let step = self.step_at(time);
            if step > 0 && self.free[step] == self.free[step - 1] {
                self.times.remove(step);
                self.free.remove(step);
            }
        }
    }

    #[inline(always)]
    fn holds_nothing(&self, slot: Slot) -> bool {
        !self.is_stock && slot.end <= slot.start
    }

    /// A later start never ends earlier, so every start before the end of a shortage meets that too.
    #[inline(always)]
    fn first_fit(
        &self,
        wanted: &Amounts,
        mut slot: Slot,
        from: &impl Fn(f64) -> Slot,
    ) -> Option<Slot> {
        let mut step = self.step_at(slot.start);
        while !self.holds_nothing(slot) {
            if lacks(&self.free[step], wanted) {
                step += self.free[step..]
                    .iter()
                    .position(|free| !lacks(free, wanted))?;
                slot = from(self.times[step]);
                while step + 1 < self.free.len() && within(self.times[step + 1], slot.start) {
                    step += 1;
                }
            } else if step + 1 == self.free.len()
                || (!self.is_stock && within(slot.end, self.times[step + 1]))
            {
                break;
            } else {
                step += 1;
            }
        }
        Some(slot)
    }

    #[inline(always)]
    fn last_fit(
        &self,
        wanted: &Amounts,
        mut slot: Slot,
        until: &impl Fn(f64) -> Option<Slot>,
    ) -> Option<Slot> {
        if self.is_stock {
            // Stock is no easier to have earlier.
            let later = &self.free[self.step_at(slot.start)..];
            return later
                .iter()
                .all(|free| !lacks(free, wanted))
                .then_some(slot);
        }
        let mut step = self.step_at(slot.end);
        while !self.holds_nothing(slot) {
            while step > 0 && within(slot.end, self.times[step]) {
                step -= 1;
            }
            if lacks(&self.free[step], wanted) {
                step = self.free[..step]
                    .iter()
                    .rposition(|free| !lacks(free, wanted))?;
                slot = until(self.times[step + 1])?;
            } else if step == 0 || within(self.times[step], slot.start) {
                break;
            } else {
                step -= 1;
            }
        }
        Some(slot)
    }
}

#[derive(Debug, Clone, Default)]
pub struct Profile {
    groups: Vec<Group>,
}

/// The group and the lane of each resource.
pub struct Layout(TiVec<ResourceId, (usize, usize)>);

impl Layout {
    pub fn requirements(&self, needs: &[Need]) -> Vec<Requirement> {
        let mut requirements: Vec<Requirement> = Vec::new();
        for need in needs {
            let (group, lane) = self.0[need.resource];
            let place = requirements
                .iter()
                .position(|requirement| requirement.group == group);
            let place = place.unwrap_or_else(|| {
                requirements.push(Requirement {
                    group,
                    amounts: [0; WIDTH],
                });
                requirements.len() - 1
            });
            requirements[place].amounts[lane] += need.amount as i32;
        }
        requirements
    }
}

impl Profile {
    /// With nothing booked.
    pub fn new(supplies: &TiVec<ResourceId, Supply>) -> (Self, Layout) {
        let mut profile = Self::default();
        let mut places: TiVec<ResourceId, (usize, usize)> =
            supplies.iter().map(|_| (0, 0)).collect();
        for is_stock in [true, false] {
            let alike: Vec<ResourceId> = supplies
                .keys()
                .filter(|id| supplies[*id].is_stock == is_stock)
                .collect();
            for members in alike.chunks(WIDTH) {
                let mut times: Vec<f64> = Vec::new();
                for (lane, &member) in members.iter().enumerate() {
                    places[member] = (profile.groups.len(), lane);
                    times.extend(supplies[member].levels.iter().map(|(from, _)| *from));
                }
                times.sort_unstable_by(f64::total_cmp);
                times.dedup();
                let level = |member: &ResourceId, time: f64| {
                    let levels = &supplies[*member].levels;
                    let (_, level) = levels[levels.partition_point(|(from, _)| *from <= time) - 1];
                    level.clamp(0, MOST_LEVEL) as i32
                };
                let at = |time: &f64| -> Amounts {
                    std::array::from_fn(|lane| {
                        members.get(lane).map_or(0, |member| level(member, *time))
                    })
                };
                let free: Vec<Amounts> = times.iter().map(at).collect();
                times.push(f64::INFINITY);
                profile.groups.push(Group {
                    is_stock,
                    times,
                    free,
                });
            }
        }
        (profile, Layout(places))
    }

    /// Becomes a copy of another, in the memory that it has.
    #[inline]
    pub fn copy(&mut self, other: &Self) {
        self.groups.resize_with(other.groups.len(), Group::default);
        for (own, other) in self.groups.iter_mut().zip(&other.groups) {
            own.is_stock = other.is_stock;
            own.times.clone_from(&other.times);
            own.free.clone_from(&other.free);
        }
    }

    /// Whether or not there is enough.
    #[inline(always)]
    pub fn book(&mut self, requirements: &[Requirement], slot: Slot) {
        for requirement in requirements {
            self.groups[requirement.group].take(&requirement.amounts, slot);
        }
    }

    #[inline(always)]
    pub fn release(&mut self, requirements: &[Requirement], slot: Slot) {
        for requirement in requirements {
            self.groups[requirement.group].give_back(&requirement.amounts, slot);
        }
    }

    #[inline]
    pub fn has_room(&self, requirements: &[Requirement], slot: Slot) -> bool {
        requirements.iter().all(|requirement| {
            let group = &self.groups[requirement.group];
            let is_met = |step: &usize| {
                group.is_stock || !within(slot.end, group.times[*step].max(slot.start))
            };
            let mut steps = (group.step_at(slot.start)..group.free.len()).take_while(is_met);
            steps.all(|step| !lacks(&group.free[step], &requirement.amounts))
        })
    }

    /// Counts what is overdrawn as just enough.
    pub fn cover_overdrafts(&mut self) {
        for free in self.groups.iter_mut().flat_map(|group| &mut group.free) {
            *free = free.map(|free| free.max(0));
        }
    }

    /// The first slot from one on in which there is enough. `from` gives the first slot from a time.
    #[inline(always)]
    pub fn first_fit(
        &self,
        requirements: &[Requirement],
        slot: Slot,
        from: impl Fn(f64) -> Slot,
    ) -> Option<Slot> {
        until_all_agree(
            requirements,
            slot,
            #[inline(always)]
            |requirement, slot| {
                self.groups[requirement.group].first_fit(&requirement.amounts, slot, &from)
            },
        )
    }

    /// The last such slot until one. `until` gives the last slot that ends by a time.
    #[inline(always)]
    pub fn last_fit(
        &self,
        requirements: &[Requirement],
        slot: Slot,
        until: impl Fn(f64) -> Option<Slot>,
    ) -> Option<Slot> {
        until_all_agree(
            requirements,
            slot,
            #[inline(always)]
            |requirement, slot| {
                self.groups[requirement.group].last_fit(&requirement.amounts, slot, &until)
            },
        )
    }

    /// What is free of a resource in each step, with the time at which that begins.
    pub fn free(
        &self,
        layout: &Layout,
        resource: ResourceId,
    ) -> impl Iterator<Item = (f64, i32)> + '_ {
        let (group, lane) = layout.0[resource];
        let group = &self.groups[group];
        group
            .times
            .iter()
            .zip(&group.free)
            .map(move |(time, free)| (*time, free[lane]))
    }
}

/// Lets each requirement in turn move a slot, until none does.
#[inline(always)]
fn until_all_agree(
    requirements: &[Requirement],
    mut slot: Slot,
    fit: impl Fn(&Requirement, Slot) -> Option<Slot>,
) -> Option<Slot> {
    let mut agreed: usize = 0;
    let mut next: usize = 0;
    while agreed < requirements.len() {
        let moved = fit(&requirements[next], slot)?;
        agreed = if moved.start == slot.start {
            agreed + 1
        } else {
            1
        };
        next = if next + 1 < requirements.len() {
            next + 1
        } else {
            0
        };
        slot = moved;
    }
    Some(slot)
}
