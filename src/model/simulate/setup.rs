//! What all simulated missions of a plan have in common.

use typed_index_collections::{TiVec, ti_vec};

use super::capacity_tree::CapacityTree;
use crate::model::demand::Demand;
use crate::model::plant::Model;
use crate::model::schedule::{ScheduledJob, Slot};
use crate::model::tolerance::within;
use crate::scenario::{Hazard, Policy, Transition, Unit, UnitId};
use crate::support::order::Order;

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
    pub start: Start,
    pub is_before_outage: bool,
}

/// How a unit begins a stint.
#[derive(Clone, Copy)]
pub enum Start {
    AsInspected,
    Repaired {
        state: usize,
        age_factor: f64,
    },
    /// It was only taken out.
    AsItWas,
}

impl Stint {
    /// Whether the unit goes straight from one outage into the next.
    pub fn is_empty(&self) -> bool {
        self.is_before_outage && self.to <= self.from
    }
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
        let mut outages: TiVec<UnitId, Vec<(Slot, Start)>> = ti_vec![Vec::new(); self.units.len()];
        for (job, &slot) in schedule.iter().zip(slots) {
            if let Some(unit) = job.id.unit() {
                let age_factor = self.units[unit]
                    .description
                    .repair(job.to, job.named)
                    .map_or(1.0, |repair| repair.age_factor);
                let out = match model.policy {
                    Policy::Online => slot,
                    Policy::Isolate => Slot { start: 0.0, ..slot },
                    Policy::Shutdown => Slot::after(0.0, 0.0),
                };
                outages[unit].push((
                    out,
                    Start::Repaired {
                        state: job.to,
                        age_factor,
                    },
                ));
            }
            for &unit in model
                .terms(job)
                .takes_out
                .iter()
                .filter(|_| slot.end > slot.start)
            {
                outages[unit].push((slot, Start::AsItWas));
            }
        }
        let stints: Vec<Stint> = outages
            .into_iter_enumerated()
            .flat_map(|(unit, outages)| stints(unit, outages, self.horizon))
            .collect();
        let mut first_capacities = self.tree.standstill();
        for stint in stints
            .iter()
            .filter(|stint| stint.from == 0.0 && !stint.is_empty())
        {
            let description = self.units[stint.unit].description;
            let state = match stint.start {
                Start::Repaired { state, .. } => state,
                Start::AsInspected | Start::AsItWas => description.state,
            };
            if !description.is_steady() {
                self.tree.set(
                    &mut first_capacities,
                    stint.unit,
                    description.capacity[state],
                );
            }
        }
        Service {
            stints,
            first_capacities,
        }
    }
}

/// A unit's stints within the mission, given when it is out and how it comes back.
fn stints(unit: UnitId, mut outages: Vec<(Slot, Start)>, horizon: f64) -> Vec<Stint> {
    outages.order_by_value(|(slot, _)| slot.end);
    outages.order_by_value(|(slot, _)| slot.start);
    let mut stints: Vec<Stint> = Vec::new();
    let mut next = Stint {
        unit,
        from: 0.0,
        to: horizon,
        start: Start::AsInspected,
        is_before_outage: false,
    };
    for (slot, start) in outages {
        stints.push(Stint {
            to: slot.start.max(next.from),
            is_before_outage: true,
            ..next
        });
        next = Stint {
            from: slot.end.max(next.from),
            start,
            ..next
        };
    }
    stints.push(next);
    stints.retain(|stint| within(stint.from, horizon));
    stints
        .iter_mut()
        .for_each(|stint| stint.from = stint.from.min(horizon));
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
