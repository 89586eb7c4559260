//! Settles a small domain depth first, by its best cases alone, where crews never pause.
//!
//! This is for what the relaxation cannot bound: other objectives, a spread or a reserve, and plants
//! whose repairs are nearly all in a few large subsystems. It decides each unit's choice here, and then
//! the crews and their orders in [`backward`]. Once its work is spent, it hands back the parts of the
//! domain that it has not been through.

mod backward;

use typed_index_collections::{TiVec, ti_vec};

use super::meter::{Meter, Stop};
use super::primal::Primal;
use super::space::{Domain, Headroom, Needs, Space, best_case};
use crate::model::Timelines;
use crate::scenario::{ChoiceId, UnitId};
use crate::search::instance::Instance;
use crate::support::halt::Halted;

use super::space::best_case::Outlay;
use crate::scenario::Figure;

/// A domain with more sets of repairs is divided at once.
const MOST_SETS: f64 = 4096.0;
/// After this much work no further set is begun. In rough nanoseconds, as the next.
const WORK_PER_VISIT: usize = 30_000_000;
/// A set whose orders take more is divided, and the work on it is lost.
const MOST_WORK: usize = 200_000_000;

struct Enumeration<'a, 'b> {
    instance: &'a Instance,
    space: &'a Space,
    domain: &'a Domain,
    headroom: Headroom,
    /// Each unit's best case under the decisions so far.
    timelines: Timelines,
    /// The place among its options of each unit's choice so far.
    taken: TiVec<UnitId, Option<usize>>,
    primal: &'a mut Primal<'b>,
    meter: &'a mut Meter<'b>,
    /// The meter's reading at the start.
    started: usize,
}

/// Returns the parts of the domain that are not settled, or `None` if it has to be divided first.
pub fn settle<'a>(
    instance: &Instance,
    space: &Space,
    domain: &Domain,
    primal: &mut Primal<'a>,
    meter: &mut Meter<'a>,
) -> Result<Option<Vec<Domain>>, Halted> {
    let units = &instance.repairable_units;
    let sets: f64 = units
        .iter()
        .map(|unit| domain.options(instance, *unit).count() as f64)
        .product();
    if sets > MOST_SETS {
        return Ok(None);
    }
    let undecided: Vec<UnitId> = units
        .iter()
        .copied()
        .filter(|unit| domain.decided(instance, *unit).is_none())
        .collect();
    let mut enumeration = Enumeration {
        instance,
        space,
        domain,
        headroom: Headroom::of(instance, space, domain),
        timelines: best_case::timelines(instance, space, domain),
        taken: ti_vec![None; instance.repairs.len()],
        started: meter.work,
        primal,
        meter,
    };
    match enumeration.select(&undecided, Needs::zeros()) {
        Ok(()) => Ok(Some(Vec::new())),
        Err(Stop::OutOfWork) if undecided.is_empty() => Ok(None),
        Err(Stop::OutOfWork) => Ok(Some(enumeration.rest(&undecided))),
        Err(Stop::Halted) => Err(Halted),
    }
}

impl Enumeration<'_, '_> {
    /// `extra` is what the choices so far need over the least.
    fn select(&mut self, undecided: &[UnitId], extra: Needs) -> Result<(), Stop> {
        let Some((&unit, rest)) = undecided.split_first() else {
            return backward::search(self);
        };
        let instance = self.instance;
        let before = self.timelines[unit].clone();
        // Of like units, the earlier takes the earlier option.
        let first = self.space.earlier_twins[unit]
            .and_then(|twin| self.taken[twin])
            .unwrap_or(0);
        for (place, choice) in instance.options(unit).enumerate().skip(first) {
            let extra = extra + self.headroom.extras[choice];
            if self.domain.spans[choice].is_empty() || !self.headroom.allows(extra) {
                continue;
            }
            self.taken[unit] = Some(place);
            if self.meter.work > self.started + WORK_PER_VISIT {
                return Err(Stop::OutOfWork);
            }
            self.decide(choice);
            // A whole set gets a tighter bound from its makespan, and a repair is seldom pruned.
            let is_repair = instance.model.equipment.is_repair(choice);
            let needs = self.headroom.least + extra;
            let least = Outlay {
                cost: needs.y,
                makespan: needs.x / instance.crews() as f64,
            };
            let seeks_end = instance.model.objective.figure == Figure::Makespan;
            if rest.is_empty() || (is_repair && !seeks_end) || self.may_improve(least)? {
                self.select(rest, extra)?;
            }
        }
        self.timelines[unit] = before;
        self.taken[unit] = None;
        Ok(())
    }

    /// After a stop: for each choice so far, the plans with a later option in its place, and the plans with
    /// them all.
    fn rest(&self, undecided: &[UnitId]) -> Vec<Domain> {
        let instance = self.instance;
        let mut parts: Vec<Domain> = Vec::new();
        let mut chosen = self.domain.clone();
        for &unit in undecided {
            let Some(place) = self.taken[unit] else { break };
            let mut options = instance.options(unit).skip(place);
            let taken = options.next();
            let mut later = chosen.clone();
            later.retain(instance, unit, |choice| {
                options.clone().any(|option| option == choice)
            });
            if later.options(instance, unit).next().is_some() {
                parts.push(later);
            }
            chosen.retain(instance, unit, |choice| Some(choice) == taken);
        }
        parts.push(chosen);
        parts
    }

    fn decide(&mut self, choice: ChoiceId) {
        let unit = self.instance.model.equipment.unit_of(choice);
        self.timelines[unit] =
            best_case::of_choice(self.instance, self.space, self.domain, choice).into();
    }

    fn may_improve(&mut self, least: Outlay) -> Result<bool, Stop> {
        if self.meter.work > self.started + MOST_WORK {
            return Err(Stop::OutOfWork);
        }
        let bound = best_case::quick_bound(
            &self.instance.model,
            &self.timelines,
            least,
            self.primal,
            self.meter,
        )?;
        Ok(bound.is_some())
    }
}
