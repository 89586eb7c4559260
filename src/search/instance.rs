//! A model with what searches work out from it once. None of it is saved in a checkpoint.

use std::cmp::Reverse;
use std::sync::{Arc, Mutex, OnceLock};

use super::colony::Terrain;
use super::exact::{MOST_BANDS, Relaxation, bands};
use crate::model::{Halt, Model, within};
use crate::scenario::{Job, Plan, Scenario};

/// Each crew's choices in order.
pub type Order = Vec<Vec<usize>>;

pub struct Instance {
    pub model: Model,
    /// For each unit, the repairs that the rules allow and the mission has time for.
    pub(super) repairs: Vec<Vec<usize>>,
    /// For each unit, whether the rules allow leaving it as it is.
    pub(super) may_leave: Vec<bool>,
    pub(super) budget: f64,
    terrain: OnceLock<Terrain>,
    relaxations: [Mutex<Option<Arc<Relaxation>>>; MOST_BANDS],
}

impl Instance {
    pub fn new(scenario: Arc<Scenario>) -> Self {
        Self::of(Model::new(scenario))
    }

    pub(super) fn of(model: Model) -> Self {
        let units = 0..model.units.len();
        let may_leave: Vec<bool> = units.clone().map(|unit| !model.rules.need_repair(unit)).collect();
        let usable = |unit: usize| {
            // A required repair stays even if it is too long, so that the closest plan shows why.
            let fits = |choice: &usize| !may_leave[unit] || within(model.choices[*choice].time, model.mission.duration);
            let repairs = model.units[unit].choices.clone().skip(1);
            repairs.filter(|choice| model.rules.allow(model.job_of(*choice))).filter(fits).collect()
        };
        Self {
            repairs: units.map(usable).collect(),
            budget: model.mission.budget.unwrap_or(f64::INFINITY),
            terrain: OnceLock::new(),
            relaxations: Default::default(),
            may_leave,
            model,
        }
    }

    pub(super) fn terrain(&self) -> &Terrain {
        self.terrain.get_or_init(|| Terrain::new(self))
    }

    /// The relaxation of a band, or `None` if halted while working it out.
    pub(super) fn relaxation(&self, band: usize, halt: Halt) -> Option<Arc<Relaxation>> {
        let mut known = self.relaxations[band].lock().ok()?;
        if known.is_none() {
            *known = Relaxation::new(self, bands(self)[band], halt).map(Arc::new);
        }
        known.clone()
    }

    pub(super) fn all_repairs(&self) -> impl Iterator<Item = usize> + '_ {
        self.repairs.iter().flatten().copied()
    }

    /// Everything that may be done with a unit, leaving it last.
    pub(super) fn options(&self, unit: usize) -> impl Iterator<Item = usize> + Clone + '_ {
        let leave = self.may_leave[unit].then(|| self.model.leave(unit));
        self.repairs[unit].iter().copied().chain(leave)
    }

    pub(super) fn plan(&self, order: &Order) -> Plan {
        let jobs = |crew: &Vec<usize>| crew.iter().map(|choice| self.model.job_of(*choice)).collect();
        let mut crews: Vec<Vec<Job>> = order.iter().map(jobs).collect();
        // Crews are alike, so each plan has one form: the busiest first.
        crews.sort_by_key(|jobs| (Reverse(jobs.len()), jobs.first().map(|job| job.unit)));
        Plan { crews }
    }

    /// A plan as an order that keeps the rules: what they bar goes, and what they need is added.
    pub(super) fn order(&self, plan: &Plan) -> Order {
        let mut order: Order = vec![Vec::new(); self.model.mission.crews];
        let mut needed: Vec<bool> = self.may_leave.iter().map(|may| !may).collect();
        for (crew, jobs) in order.iter_mut().zip(&plan.crews) {
            for job in jobs.iter().filter(|job| self.repairs[job.unit].contains(&self.model.choice_of(**job))) {
                crew.push(self.model.choice_of(*job));
                needed[job.unit] = false;
            }
        }
        let missing = self.repairs.iter().zip(needed).filter(|(_, needed)| *needed);
        order[0].extend(missing.filter_map(|(repairs, _)| repairs.first()));
        order
    }

    /// Whether an order from a file can be used here.
    pub(super) fn accepts(&self, order: &Order) -> bool {
        let mut taken = vec![false; self.model.units.len()];
        let mut is_new = |choice: &usize| {
            let unit = self.model.choices.get(*choice).map(|choice| choice.unit);
            unit.is_some_and(|unit| self.repairs[unit].contains(choice) && !std::mem::replace(&mut taken[unit], true))
        };
        order.len() == self.model.mission.crews && order.iter().flatten().all(&mut is_new)
    }
}
