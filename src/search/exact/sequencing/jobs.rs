//! One set of repairs, with what the relaxation says of their times.

use std::rc::Rc;

use super::crews::CrewEnds;
use crate::model::SubsystemId;
use crate::scenario::ChoiceId;
use crate::search::exact::meter::Meter;
use crate::search::exact::relaxation::Pick;
use crate::search::exact::relaxation::by_subsystem::{BySubsystem, Minorant, ReducedCosts};
use crate::search::exact::space::{Domain, Span};
use crate::search::instance::Instance;
use crate::support::halt::Halted;

/// Some jobs, as the bits of their indices.
pub type Mask = u64;

pub struct TimedRepair {
    pub repair: ChoiceId,
    pub time: f64,
    pub span: Span,
    /// At the last tick of its span, as a later finish leaves less time to run.
    pub least_cost: f64,
    /// A like job that starts no later.
    pub twin: Mask,
    /// The index of its subsystem's.
    pub group: usize,
    /// Its subsystem's, and its place in that.
    minorant: Rc<Minorant>,
    place: usize,
}

impl TimedRepair {
    /// Its part in the reduced cost, if it ends at a tick of its span.
    #[inline]
    pub fn reduced_cost(&self, tick: usize) -> f64 {
        self.minorant.terms[self.place][tick]
    }
}

/// The jobs in one subsystem.
pub struct Group {
    pub subsystem: SubsystemId,
    pub members: Mask,
    /// The price of its other units, less the bound on its value that the jobs' terms add to.
    pub offset: f64,
}

pub struct Jobs<'a, 'b> {
    pub problem: &'a mut BySubsystem<'b>,
    /// The set is one of this domain's.
    pub within: &'a Domain,
    pub crews: &'a CrewEnds,
    /// Shortest first.
    pub all: Vec<TimedRepair>,
    pub groups: Vec<Group>,
    /// A plan's loss is at least this plus the reduced costs of its jobs and of its crews' ends.
    pub loss: f64,
    /// Of the units that are left as they are.
    pub untouched_cost: f64,
}

impl<'a, 'b> Jobs<'a, 'b> {
    /// The set with these indices in the listings. `None` if some repair has no time left.
    pub fn new(
        problem: &'a mut BySubsystem<'b>,
        reduced_costs: &mut ReducedCosts,
        crews: &'a CrewEnds,
        within: &'a Domain,
        indices: &[u32],
        meter: &mut Meter,
    ) -> Result<Option<Self>, Halted> {
        let BySubsystem {
            instance, space, ..
        } = *problem;
        let equipment = &instance.model.equipment;
        let mut jobs = Self {
            problem,
            within,
            crews,
            all: Vec::new(),
            groups: Vec::new(),
            loss: reduced_costs.bound,
            untouched_cost: 0.0,
        };
        for (subsystem, &index) in equipment.subsystems.keys().zip(indices) {
            jobs.add(reduced_costs, subsystem, index as usize, meter)?;
        }
        // No repair ends later than all of them would on one crew.
        let latest = space
            .grid
            .tick_at(jobs.all.iter().map(|job| job.time).sum());
        let mut costs = space.placements.costs_if_left.clone();
        for job in &mut jobs.all {
            job.span = job.span.within(0..latest + 1);
            if job.span.is_empty() {
                return Ok(None);
            }
            job.least_cost = space.placements.of(job.repair)[job.span.last()].cost;
            costs[equipment.unit_of(job.repair)] = 0.0;
        }
        jobs.untouched_cost = costs.iter().sum();
        jobs.all.sort_by(|first, second| {
            first
                .time
                .total_cmp(&second.time)
                .then(first.repair.cmp(&second.repair))
        });
        for index in 0..jobs.all.len() {
            if let Some(twin) = space.earlier_twin_of(instance, jobs.all[index].repair) {
                jobs.all[index].twin = mask(&jobs.all, |job| job.repair == twin);
            }
        }
        for group in &mut jobs.groups {
            group.members = mask(&jobs.all, |job| {
                equipment.subsystem_of(job.repair) == group.subsystem
            });
        }
        Ok(Some(jobs))
    }

    /// Adds the repairs of the set with this index in a subsystem's listing.
    fn add(
        &mut self,
        reduced_costs: &mut ReducedCosts,
        subsystem: SubsystemId,
        index: usize,
        meter: &mut Meter,
    ) -> Result<(), Halted> {
        let minorant = reduced_costs.minorant(self.problem, subsystem, index, meter)?;
        let listing = &reduced_costs.listings[subsystem];
        let set = &listing.sets[index];
        self.loss += set.bound - listing.minimum;
        if !set.picks.is_empty() {
            self.groups.push(Group {
                subsystem,
                members: 0,
                offset: minorant.base - set.bound,
            });
        }
        for (place, &Pick(repair, ..)) in set.picks.iter().enumerate() {
            self.all.push(TimedRepair {
                repair,
                time: self.problem.instance.model.equipment.choices[repair].time,
                span: minorant.spans[place].within(self.within.spans[repair].ticks()),
                least_cost: 0.0,
                twin: 0,
                group: self.groups.len() - 1,
                minorant: minorant.clone(),
                place,
            });
        }
        Ok(())
    }

    /// The reduced cost of the end of the crew with this rank.
    #[inline]
    pub fn of_end(&self, rank: usize, end: f64) -> f64 {
        -self.problem.prices.until(end) - self.crews.minima[rank]
    }

    pub fn fit_in_a_mask(&self) -> bool {
        self.all.len() < Mask::BITS as usize
    }

    pub fn least_cost(&self) -> f64 {
        self.untouched_cost + self.all.iter().map(|job| job.least_cost).sum::<f64>()
    }

    /// The plans that have these repairs alone.
    pub fn domain(&self, instance: &Instance) -> Domain {
        let equipment = &instance.model.equipment;
        let mut domain = self.within.clone();
        domain.spans.raw.fill(Span::EMPTY);
        for unit in &equipment.units {
            domain.spans[unit.leave] = Span::only(0);
        }
        for job in &self.all {
            domain.spans[equipment.leave(equipment.unit_of(job.repair))] = Span::EMPTY;
            domain.spans[job.repair] = job.span;
        }
        domain
    }
}

/// Of the jobs that pass a test.
fn mask(jobs: &[TimedRepair], has: impl Fn(&TimedRepair) -> bool) -> Mask {
    let bits = (0..Mask::BITS).zip(jobs).filter(|(_, job)| has(job));
    bits.fold(0, |mask, (bit, _)| mask | 1 << bit)
}

/// The indices in a mask, rising.
#[inline]
pub fn members(mut mask: Mask) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let index = (mask != 0).then(|| mask.trailing_zeros() as usize)?;
        mask &= mask - 1;
        Some(index)
    })
}
