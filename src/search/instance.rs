//! The problem as the searches see it: a model, and the choices that are worth considering.

use std::sync::OnceLock;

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
            let fits = model.has_time_for(*repair) || !may_leave[choice.unit];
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

    pub fn no_repairs(&self) -> Sequences {
        ti_vec![Vec::new(); self.model.constraints.crews]
    }

    pub fn plan(&self, sequences: &Sequences) -> Plan {
        self.timed_plan(sequences, &[])
    }

    /// `starts` holds the step of each repair, crew by crew, where crews may wait.
    pub fn timed_plan(&self, sequences: &Sequences, starts: &[usize]) -> Plan {
        let steps = self.model.constraints.steps;
        let mut starts = starts.iter().filter_map(|step| Some(steps?.time(*step)));
        let mut crews: Vec<Vec<Job>> = Vec::new();
        for sequence in sequences {
            let job =
                |choice: &ChoiceId| self.model.equipment.job_of(*choice).starting(starts.next());
            crews.push(sequence.iter().map(job).collect());
        }
        Plan { crews }.normalised()
    }

    /// A plan that keeps the rules, with the starts of the repairs that it had already.
    pub fn lawful(&self, plan: &Plan) -> Plan {
        let mut starts: TiVec<UnitId, Option<f64>> = ti_vec![None; self.repairs.len()];
        for job in plan.jobs() {
            starts[job.unit] = job.start;
        }
        let mut lawful = self.plan(&self.sequences(plan));
        for job in lawful.crews.iter_mut().flatten() {
            job.start = starts[job.unit];
        }
        lawful
    }

    /// Each unit's earlier twin, if the rules treat the two alike.
    pub fn earlier_twins(&self) -> TiVec<UnitId, Option<UnitId>> {
        let equipment = &self.model.equipment;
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
