//! The problem as the searches see it: a model, and the choices that are worth considering.

use std::cmp::Reverse;

use typed_index_collections::{TiVec, ti_vec};

use crate::model::{ChoiceId, CrewId, Model};
use crate::scenario::{Job, Plan, UnitId};

/// Each crew's repairs, in the order in which it takes them. This is the searches' form of a plan.
pub type Sequences = TiVec<CrewId, Vec<ChoiceId>>;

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
            let fits = constraints.allows_finish(choice.time) || !may_leave[choice.unit];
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

    pub fn no_repairs(&self) -> Sequences {
        ti_vec![Vec::new(); self.model.constraints.crews]
    }

    pub fn plan(&self, sequences: &Sequences) -> Plan {
        let job_of = |choice: &ChoiceId| self.model.equipment.job_of(*choice);
        let mut crews: Vec<Vec<Job>> = sequences
            .iter()
            .map(|sequence| sequence.iter().map(job_of).collect())
            .collect();
        // Crews are alike, so each plan has one form: the busiest first.
        crews.sort_by_key(|jobs| (Reverse(jobs.len()), jobs.first().map(|job| job.unit)));
        Plan { crews }
    }

    /// A plan as sequences that keep the rules: what they bar goes, and what they need is added.
    pub fn sequences(&self, plan: &Plan) -> Sequences {
        let mut sequences = self.no_repairs();
        let mut is_settled = self.may_leave.clone();
        for (sequence, jobs) in sequences.iter_mut().zip(&plan.crews) {
            for job in jobs {
                let choice = self.model.equipment.choice_of(*job);
                if self.repairs[job.unit].contains(&choice) {
                    sequence.push(choice);
                    is_settled[job.unit] = true;
                }
            }
        }
        for unit in is_settled.keys().filter(|unit| !is_settled[*unit]) {
            sequences[CrewId::new(0)].extend(self.repairs[unit].first());
        }
        sequences
    }

    /// Whether sequences from a file can be used here.
    pub fn accepts(&self, sequences: &Sequences) -> bool {
        let mut is_taken: TiVec<UnitId, bool> = ti_vec![false; self.repairs.len()];
        for id in sequences.iter().flatten() {
            let Some(choice) = self.model.equipment.choices.get(*id) else {
                return false;
            };
            if is_taken[choice.unit] || !self.repairs[choice.unit].contains(id) {
                return false;
            }
            is_taken[choice.unit] = true;
        }
        sequences.len() == self.model.constraints.crews
    }
}
