//! Settles a small domain depth first, by its best cases alone, where crews never pause.
//!
//! This is for what the relaxation cannot bound: other objectives, a spread or a reserve, and plants
//! whose repairs are nearly all in a few large subsystems. It decides each unit's choice here, and then
//! the crews and their orders in [`backward`]. It gives up once its work is spent, and the domain is
//! then divided.

mod backward;

use typed_index_collections::{TiVec, ti_vec};

use super::leaves::Leaves;
use super::meter::Meter;
use super::space::{Domain, Needs, Space, Spare, best_case};
use crate::model::{ChoiceId, Timelines};
use crate::scenario::UnitId;
use crate::search::instance::Instance;
use crate::support::halt::Halted;

/// A domain with more sets of repairs is divided at once.
const MOST_SETS: f64 = 4096.0;
/// So is one that takes more work than this, in rough nanoseconds. That work is then lost.
const MOST_WORK: usize = 30_000_000;

enum Stop {
    OutOfWork,
    Halted,
}

impl From<Halted> for Stop {
    fn from(_: Halted) -> Self {
        Self::Halted
    }
}

struct Enumeration<'a, 'b> {
    instance: &'a Instance,
    space: &'a Space,
    domain: &'a Domain,
    spare: Spare,
    /// Each unit's best case under the decisions so far.
    timelines: Timelines,
    /// The place among its options of each unit's choice.
    taken: TiVec<UnitId, usize>,
    leaves: &'a mut Leaves<'b>,
    meter: &'a mut Meter<'b>,
    until: usize,
}

/// Returns whether every plan in the domain is settled.
pub fn settle<'a>(
    instance: &Instance,
    space: &Space,
    domain: &Domain,
    leaves: &mut Leaves<'a>,
    meter: &mut Meter<'a>,
) -> Result<bool, Halted> {
    let units = &instance.repairable_units;
    let sets: f64 = units
        .iter()
        .map(|unit| domain.options(instance, *unit).count() as f64)
        .product();
    if sets > MOST_SETS {
        return Ok(false);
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
        spare: Spare::of(instance, space, domain),
        timelines: best_case::timelines(instance, space, domain),
        taken: ti_vec![0; instance.repairs.len()],
        until: meter.work + MOST_WORK,
        leaves,
        meter,
    };
    match enumeration.select(&undecided, Needs::zeros()) {
        Ok(()) => Ok(true),
        Err(Stop::OutOfWork) => Ok(false),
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
        let before = self.timelines[unit];
        // Of like units, the earlier takes the earlier option.
        let first = self.space.earlier_twins[unit].map_or(0, |twin| self.taken[twin]);
        for (place, choice) in instance.options(unit).enumerate().skip(first) {
            let extra = extra + self.spare.extras[choice];
            if self.domain.spans[choice].is_empty() || !self.spare.allows(extra) {
                continue;
            }
            self.taken[unit] = place;
            self.decide(choice);
            // A whole set gets a tighter bound from its makespan, and a repair seldom loses hope.
            let is_repair = instance.model.equipment.is_repair(choice);
            if rest.is_empty() || is_repair || self.has_hope(self.spare.least.y + extra.y)? {
                self.select(rest, extra)?;
            }
        }
        self.timelines[unit] = before;
        Ok(())
    }

    fn decide(&mut self, choice: ChoiceId) {
        let unit = self.instance.model.equipment.unit_of(choice);
        self.timelines[unit] = best_case::of_choice(self.instance, self.space, self.domain, choice);
    }

    fn has_hope(&mut self, least_cost: f64) -> Result<bool, Stop> {
        if self.meter.work > self.until {
            return Err(Stop::OutOfWork);
        }
        let bound = best_case::quick_bound(
            &self.instance.model,
            &self.timelines,
            least_cost,
            self.leaves,
            self.meter,
        )?;
        Ok(bound.is_some())
    }
}
