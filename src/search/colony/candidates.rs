//! The units that an ant works on.
//!
//! On a large plant nearly every unit is left as it is, and rating them all takes most of an ant's
//! time. So once there is a restart-best plan, an ant keeps that plan but for a random few subsystems,
//! which it builds afresh. Its local search may then change those, and any subsystem with a repair.

use rand::RngExt;
use typed_index_collections::TiVec;

use super::tables::ColonyTables;
use crate::model::{Features, SubsystemId};
use crate::scenario::UnitId;
use crate::search::instance::Instance;
use crate::search::pheromone::Rng;
use crate::search::roster::Roster;

/// With more units, one move is a small part of the whole and dear to evaluate, and so is one plan.
const MOST_UNITS_OF_A_SMALL_PLANT: usize = 500;
/// An ant builds about this many units afresh. More make it slower and no better.
const REBUILT_UNITS: f64 = 150.0;
/// This share of them is drawn evenly, and the rest by the risk that their subsystems have.
const EVEN_SHARE: f64 = 0.3;
/// With more of the plant on the list, whole ants find better plans in the same time.
const MOST_OPEN_SHARE: f64 = 0.4;

pub fn is_large(instance: &Instance) -> bool {
    instance.repairs.len() + instance.tasks.len() > MOST_UNITS_OF_A_SMALL_PLANT
}

/// Whether its subsystems are fewer than the units in one.
pub fn has_wide_subsystems(instance: &Instance) -> bool {
    let equipment = &instance.model.equipment;
    equipment.subsystems.len().pow(2) < equipment.units.len()
}

/// Whether a plan leaves so much of a large plant alone that ants should keep it, and work on a list.
pub fn is_worth_keeping(instance: &Instance, roster: &Roster) -> bool {
    // Only the descent keeps to a list.
    if !is_large(instance) || !instance.model.uses_only(Features::ALIKE_CREWS) {
        return false;
    }
    let equipment = &instance.model.equipment;
    let jobs = roster.bookings().map(|booking| booking.job);
    let mut touched: Vec<SubsystemId> = jobs.map(|job| equipment.subsystem_of(job)).collect();
    touched.sort_unstable();
    touched.dedup();
    let units: usize = touched
        .iter()
        .map(|subsystem| equipment.subsystems[*subsystem].len())
        .sum();
    (units as f64 + REBUILT_UNITS) < MOST_OPEN_SHARE * equipment.units.len() as f64
}

pub struct CandidateList {
    /// The units that construction decides.
    pub rebuilt: Vec<UnitId>,
    /// The units that the descent may change.
    pub units: Vec<UnitId>,
}

impl CandidateList {
    pub fn whole(instance: &Instance) -> Self {
        Self {
            rebuilt: instance.repairable_units.clone(),
            units: instance.repairable_units.clone(),
        }
    }

    pub fn around(
        instance: &Instance,
        tables: &ColonyTables,
        roster: &Roster,
        rng: &mut Rng,
    ) -> Self {
        let equipment = &instance.model.equipment;
        let risk_shares = &tables.risk_shares;
        let count = risk_shares.len() as f64;
        let wanted = count * REBUILT_UNITS / equipment.units.len() as f64;
        let chance = |subsystem: SubsystemId| {
            wanted
                * (EVEN_SHARE / count
                    + (1.0 - EVEN_SHARE) * risk_shares.get(subsystem).unwrap_or(&0.0))
        };
        // One is always taken, however few and large the subsystems are.
        let certain = SubsystemId::new(rng.random_range(0..equipment.subsystems.len()));
        let is_rebuilt: TiVec<SubsystemId, bool> = equipment
            .subsystems
            .keys()
            .map(|subsystem| subsystem == certain || rng.random::<f64>() < chance(subsystem))
            .collect();
        let mut is_open = is_rebuilt.clone();
        for booking in roster.bookings() {
            is_open[equipment.subsystem_of(booking.job)] = true;
        }
        let units_of = |chosen: &TiVec<SubsystemId, bool>| {
            let units = instance.repairable_units.iter().copied();
            units
                .filter(|unit| chosen[equipment.units[*unit].subsystem])
                .collect()
        };
        Self {
            rebuilt: units_of(&is_rebuilt),
            units: units_of(&is_open),
        }
    }
}
