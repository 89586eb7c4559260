//! What all simulated missions of a plan have in common.

use typed_index_collections::{TiVec, ti_vec};

use super::capacity_tree::CapacityTree;
use crate::model::demand::Demand;
use crate::model::plant::Model;
use crate::model::schedule::ScheduledJob;
use crate::model::tolerance::within;
use crate::scenario::{Hazard, Plan, Policy, Transition, Unit, UnitId};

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

pub struct Setup<'a> {
    pub units: TiVec<UnitId, SimulatedUnit<'a>>,
    pub steady_units: Vec<UnitId>,
    /// Unit by unit, and each unit's in order.
    pub stints: Vec<Stint>,
    pub demand: &'a Demand,
    pub horizon: f64,
    pub repair_cost: f64,
    pub tree: CapacityTree,
    /// The tree's capacities at time 0, without the steady units.
    pub first_capacities: Vec<f64>,
}

impl<'a> Setup<'a> {
    pub fn new(model: &'a Model, plan: &Plan) -> Self {
        let simulated = |description: &'a Unit| SimulatedUnit {
            description,
            exits: exits(description),
        };
        let units: TiVec<UnitId, SimulatedUnit> = model.scenario.units().map(simulated).collect();
        let mut jobs: TiVec<UnitId, Option<ScheduledJob>> = ti_vec![None; units.len()];
        let mut repair_cost = 0.0;
        for job in model.schedule(plan) {
            jobs[job.unit] = Some(job);
            repair_cost += job.cost;
        }
        let stints: Vec<Stint> = units
            .keys()
            .flat_map(|unit| stints(model, unit, jobs[unit]))
            .collect();

        let tree = CapacityTree::new(&model.equipment.diagram.whole, units.len());
        let mut first_capacities = tree.standstill();
        for stint in stints.iter().filter(|stint| stint.from == 0.0) {
            let description = units[stint.unit].description;
            if !description.is_steady() {
                tree.set(
                    &mut first_capacities,
                    stint.unit,
                    description.capacity[stint.state],
                );
            }
        }
        Self {
            steady_units: units
                .keys()
                .filter(|unit| units[*unit].description.is_steady())
                .collect(),
            units,
            stints,
            demand: &model.demand,
            horizon: model.equipment.horizon,
            repair_cost,
            tree,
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
