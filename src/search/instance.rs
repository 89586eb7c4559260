//! The problem as the searches see it: a model, and the choices that are worth considering.

use std::sync::OnceLock;

use typed_index_collections::{TiVec, ti_vec};

use crate::model::{ChoiceId, CrewId, Direction, Features, Model, Roster};
use crate::scenario::{Plan, UnitId};
use crate::support::order::Order;

/// Under these, units that differ only in name can change places in any plan.
const TWINS_SUPPORT: Features = Features::PLAIN_CREWS;

pub struct Instance {
    pub model: Model,
    /// For each unit, the repairs that the rules allow and the crews have time for, by rising
    /// target.
    pub repairs: TiVec<UnitId, Vec<ChoiceId>>,
    /// For each unit, whether the rules allow leaving it as it is.
    pub may_leave: TiVec<UnitId, bool>,
    /// The units that have any such repair.
    pub repairable_units: Vec<UnitId>,
    pub repair_count: usize,
    twins: OnceLock<TiVec<UnitId, Option<UnitId>>>,
}

impl Instance {
    pub fn new(model: Model) -> Self {
        let equipment = &model.equipment;
        let constraints = &model.constraints;
        let may_leave: TiVec<UnitId, bool> = equipment
            .units
            .keys()
            .map(|unit| !constraints.rules.need_repair(unit))
            .collect();
        let is_usable = |repair: &ChoiceId| {
            let choice = equipment.choices[*repair];
            // A required repair stays even if it is too long, so that the closest plan shows why.
            let fits = model.scheduler.has_time_for(*repair) || !may_leave[choice.unit];
            fits && constraints.rules.allow(equipment.job_of(*repair))
        };
        let repairs: TiVec<UnitId, Vec<ChoiceId>> = equipment
            .units
            .iter()
            .map(|unit| unit.repairs.iter().copied().filter(is_usable).collect())
            .collect();
        Self {
            repairable_units: repairs
                .keys()
                .filter(|unit| !repairs[*unit].is_empty())
                .collect(),
            repair_count: repairs.iter().map(Vec::len).sum(),
            repairs,
            may_leave,
            twins: OnceLock::new(),
            model,
        }
    }

    pub fn all_repairs(&self) -> impl Iterator<Item = ChoiceId> + '_ {
        self.repairs.iter().flatten().copied()
    }

    /// Everything that may be done with a unit: its repairs, and then leaving it.
    pub fn options(&self, unit: UnitId) -> impl Iterator<Item = ChoiceId> + Clone + '_ {
        let leave = self.may_leave[unit].then(|| self.model.equipment.leave(unit));
        self.repairs[unit].iter().copied().chain(leave)
    }

    /// The plan in which each crew takes some repairs in order, as early as it can.
    pub fn plan(&self, sequences: &[Vec<ChoiceId>]) -> Plan {
        self.model
            .plan(&self.model.scheduler.in_sequence(sequences))
    }

    /// Each unit's earlier twin, if the rules treat the two alike.
    pub fn earlier_twins(&self) -> TiVec<UnitId, Option<UnitId>> {
        let equipment = &self.model.equipment;
        if !self.model.uses_only(TWINS_SUPPORT) {
            return ti_vec![None; self.repairs.len()];
        }
        let options = |unit: UnitId| {
            self.options(unit)
                .map(move |choice| choice.index() - equipment.leave(unit).index())
        };
        let mut twins = self.twins.get_or_init(|| equipment.earlier_twins()).clone();
        for (unit, twin) in twins.iter_mut_enumerated() {
            twin.take_if(|twin| !options(*twin).eq(options(unit)));
        }
        twins
    }

    /// The roster nearest to a plan that keeps the rules: what they bar goes, and what they need is added.
    pub fn roster(&self, plan: &Plan) -> Roster {
        let Model {
            equipment,
            scheduler,
            ..
        } = &self.model;
        let mut roster = self.model.roster(plan);
        let mut is_settled = self.may_leave.clone();
        for bookings in &mut roster.crews {
            bookings.retain(|booking| {
                self.repairs[equipment.unit_of(booking.job)].contains(&booking.job)
            });
            bookings.order_by_value(|booking| booking.slot.start);
            for booking in bookings {
                is_settled[equipment.unit_of(booking.job)] = true;
                *booking = scheduler.nearest(booking.job, booking.slot.start);
            }
        }
        let unsettled = is_settled.keys().filter(|unit| !is_settled[*unit]);
        let missing = unsettled.filter_map(|unit| self.repairs[unit].first());
        roster.crews[CrewId::new(0)]
            .extend(missing.map(|repair| scheduler.first_from(*repair, 0.0)));
        for bookings in &mut roster.crews {
            scheduler.settle(bookings, Direction::Later);
        }
        roster
    }

    /// The same as a plan.
    pub fn within_rules(&self, plan: &Plan) -> Plan {
        self.model.plan(&self.roster(plan))
    }

    /// Whether a roster from a file can be used here.
    pub fn accepts(&self, roster: &Roster) -> bool {
        let mut is_taken: TiVec<UnitId, bool> = ti_vec![false; self.repairs.len()];
        for booking in roster.bookings() {
            let Some(choice) = self.model.equipment.choices.get(booking.job) else {
                return false;
            };
            let is_timed = booking.slot.start >= 0.0 && booking.slot.end.is_finite();
            if !is_timed
                || is_taken[choice.unit]
                || !self.repairs[choice.unit].contains(&booking.job)
            {
                return false;
            }
            is_taken[choice.unit] = true;
        }
        roster.crews.len() == self.model.constraints.crews
    }
}
