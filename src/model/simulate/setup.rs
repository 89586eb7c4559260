//! What all simulated missions of a plan have in common.

use typed_index_collections::{TiVec, ti_vec};

use super::capacity_tree::CapacityTree;
use crate::model::demand::Demand;
use crate::model::plant::Model;
use crate::model::schedule::{ScheduledJob, Slot};
use crate::model::tolerance::within;
use crate::scenario::{Hazard, Policy, Transition, Unit, UnitId};

pub struct SimulatedUnit<'a> {
    pub description: &'a Unit,
    /// By state.
    pub exits: Vec<Exits>,
}

/// The ways out of one state.
#[derive(Clone, Default)]
pub struct Exits {
    /// Those of a constant rate, each with it, and the sum of those rates.
    pub constant: Vec<(Transition, f64)>,
    pub rate: f64,
    pub weibull: Vec<Transition>,
}

/// A time for which a unit is in service without a break.
#[derive(Clone, Copy)]
pub struct Stint {
    pub unit: UnitId,
    pub from: f64,
    pub to: f64,
    /// The state and the age that it starts with.
    pub state: usize,
    pub age: f64,
    pub is_before_repair: bool,
}

/// When the units are in service.
#[derive(Default)]
pub struct Service {
    /// Unit by unit, and each unit's in order.
    pub stints: Vec<Stint>,
    /// The tree's capacities at time 0, without the steady units.
    pub first_capacities: Vec<f64>,
}

pub struct Setup<'a> {
    pub units: TiVec<UnitId, SimulatedUnit<'a>>,
    pub steady_units: Vec<UnitId>,
    pub as_planned: Service,
    pub demand: &'a Demand,
    pub horizon: f64,
    pub repair_cost: f64,
    pub tree: CapacityTree,
}

impl<'a> Setup<'a> {
    pub fn new(model: &'a Model, schedule: &[ScheduledJob]) -> Self {
        let simulated = |description: &'a Unit| SimulatedUnit {
            description,
            exits: exits(description),
        };
        let units: TiVec<UnitId, SimulatedUnit> = model.scenario.units().map(simulated).collect();
        let mut setup = Self {
            steady_units: units
                .keys()
                .filter(|unit| units[*unit].description.is_steady())
                .collect(),
            as_planned: Service::default(),
            demand: &model.demand,
            horizon: model.equipment.horizon,
            repair_cost: schedule.iter().fold(0.0, |sum, job| sum + job.cost),
            tree: CapacityTree::new(&model.equipment.diagram.whole, units.len()),
            units,
        };
        let slots: Vec<Slot> = schedule.iter().map(ScheduledJob::slot).collect();
        setup.as_planned = setup.service(model, schedule, &slots);
        setup
    }

    /// If a schedule's jobs have these slots.
    pub fn service(&self, model: &Model, schedule: &[ScheduledJob], slots: &[Slot]) -> Service {
        let mut jobs: TiVec<UnitId, Option<ScheduledJob>> = ti_vec![None; self.units.len()];
        for (job, &Slot { start, end }) in schedule.iter().zip(slots) {
            if let Some(unit) = job.id.unit() {
                jobs[unit] = Some(ScheduledJob { start, end, ..*job });
            }
        }
        let stints: Vec<Stint> = jobs
            .keys()
            .flat_map(|unit| stints(model, unit, jobs[unit]))
            .collect();
        let mut first_capacities = self.tree.standstill();
        for stint in stints.iter().filter(|stint| stint.from == 0.0) {
            let description = self.units[stint.unit].description;
            if !description.is_steady() {
                self.tree.set(
                    &mut first_capacities,
                    stint.unit,
                    description.capacity[stint.state],
                );
            }
        }
        Service {
            stints,
            first_capacities,
        }
    }
}

/// A unit's stints within the mission, given its repair.
fn stints(model: &Model, unit: UnitId, job: Option<ScheduledJob>) -> Vec<Stint> {
    let horizon = model.equipment.horizon;
    let description = model.equipment.description(unit);
    let untouched = Stint {
        unit,
        from: 0.0,
        to: horizon,
        state: description.state,
        age: description.age,
        is_before_repair: false,
    };
    let Some(job) = job else {
        return vec![untouched];
    };
    let mut stints: Vec<Stint> = Vec::new();
    let mut age = description.age;
    if model.policy == Policy::Online && job.start > 0.0 {
        age += job.start;
        stints.push(Stint {
            to: job.start,
            is_before_repair: true,
            ..untouched
        });
    }
    let connects = match model.policy {
        Policy::Isolate | Policy::Online => job.end,
        Policy::Shutdown => 0.0,
    };
    if within(connects, horizon) {
        stints.push(Stint {
            from: connects.min(horizon),
            state: job.to,
            age: description
                .offer(job.to, job.named)
                .map_or(age, |repair| repair.age_factor * age),
            ..untouched
        });
    }
    stints
}

fn exits(unit: &Unit) -> Vec<Exits> {
    let mut by_state = vec![Exits::default(); unit.capacity.len()];
    for transition in unit.transitions() {
        let exits = &mut by_state[transition.from];
        match transition.hazard {
            Hazard::Constant(rate) => {
                exits.constant.push((transition, rate));
                exits.rate += rate;
            }
            Hazard::Weibull { .. } => exits.weibull.push(transition),
        }
    }
    by_state
}
