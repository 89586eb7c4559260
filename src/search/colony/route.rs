//! A plan under construction. Changing some units recomputes only their subsystems, allocates
//! nothing, and can be undone.

use super::prices::Effect;
use crate::model::{Block, Model, Service, Structure};
use crate::scenario::Plan;
use crate::search::instance::{Instance, Order};

/// Added to a subsystem's reliability, so that zero has a logarithm.
const LEAST_CHANCE: f64 = 1e-20;
/// The gain for making up a whole demand's worth of missing capacity.
const PLATEAU_SLOPE: f64 = 10.0;

/// A subsystem's part of the gain. Where it cannot meet the demand at all, each step towards
/// that still counts, which leads across the plateau of zero reliability.
#[inline]
pub fn gain(chance: f64, capacity: impl FnOnce() -> f64, demand: f64) -> f64 {
    match chance > 0.0 {
        true => (chance + LEAST_CHANCE).ln(),
        false => LEAST_CHANCE.ln() - PLATEAU_SLOPE * (1.0 - capacity() / demand).max(0.0),
    }
}

#[derive(Default)]
struct Undo {
    units: Vec<(Service, f64)>,
    odds: Vec<Block>,
    subsystems: Vec<(usize, f64, f64)>,
    totals: Effect,
}

pub struct Route<'a> {
    pub instance: &'a Instance,
    pub model: &'a Model,
    pub sketch: &'a Structure,
    pub order: Order,
    pub loads: Vec<f64>,
    pub services: Vec<Service>,
    /// The caller keeps the volume up to date.
    pub totals: Effect,
    pub odds: Vec<Block>,
    pub values: Vec<f64>,
    costs: Vec<f64>,
    chances: Vec<f64>,
    gains: Vec<f64>,
    is_touched: Vec<bool>,
    undo: Undo,
}

impl<'a> Route<'a> {
    /// The route of no repairs.
    pub fn new(instance: &'a Instance) -> Self {
        let model = &instance.model;
        let mut route = Self {
            instance,
            model,
            sketch: &instance.terrain().sketch,
            order: Vec::new(),
            loads: vec![0.0; model.mission.crews],
            services: model.services(&Plan::default()),
            totals: Effect::default(),
            odds: vec![[0.0; 4]; model.blocks()],
            values: Vec::new(),
            costs: vec![0.0; model.units.len()],
            chances: vec![0.0; model.subsystems.len()],
            gains: vec![0.0; model.subsystems.len()],
            is_touched: vec![false; model.subsystems.len()],
            undo: Undo::default(),
        };
        route.follow(vec![Vec::new(); model.mission.crews]);
        route
    }

    /// Takes on an order, and works everything but the volume out afresh.
    pub fn follow(&mut self, order: Order) {
        let model = self.model;
        for (unit, service) in self.services.iter_mut().enumerate() {
            *service = Service::new(model.leave(unit), 0.0);
        }
        for (crew, load) in order.iter().zip(&mut self.loads) {
            *load = 0.0;
            for &choice in crew {
                *load += model.choices[choice].time;
                self.services[model.choices[choice].unit] = Service::new(choice, *load);
            }
        }
        for (service, cost) in self.services.iter().zip(&mut self.costs) {
            model.set_final_odds(service.choice, service.connects, &mut self.odds);
            *cost = model.cost_of(service.choice, service.connects);
        }
        (0..model.subsystems.len()).for_each(|subsystem| self.rate(subsystem));
        (self.totals.gain, self.totals.cost) = (self.gains.iter().sum(), self.costs.iter().sum());
        self.order = order;
    }

    pub fn reliability(&self) -> f64 {
        self.chances.iter().product()
    }

    /// The loss of the subsystems that can meet the demand: the scale of what there is to gain.
    pub fn loss(&self) -> f64 {
        self.gains.iter().map(|gain| (-gain).min(1.0)).sum::<f64>() + 1e-12
    }

    pub fn is_repaired(&self, unit: usize) -> bool {
        self.services[unit].choice != self.model.leave(unit)
    }

    /// What a subsystem carries if none of its units wears.
    pub fn capacity(&self, subsystem: usize) -> f64 {
        let services = &self.services[self.model.subsystems[subsystem].clone()];
        services.iter().map(|service| self.model.capacity_of(service.choice)).sum()
    }

    fn rate(&mut self, subsystem: usize) {
        let chance = self.sketch.thresholds[subsystem].chance(&self.odds, &mut self.values);
        self.gains[subsystem] = gain(chance, || self.capacity(subsystem), self.model.mission.demand);
        self.chances[subsystem] = chance;
    }

    /// Gives distinct units new services. The order and the loads are left to the caller.
    pub fn set(&mut self, services: &[Service]) {
        let model = self.model;
        self.undo.units.clear();
        self.undo.odds.clear();
        self.undo.subsystems.clear();
        self.undo.totals = self.totals;
        for &service in services {
            let unit = model.choices[service.choice].unit;
            self.undo.units.push((self.services[unit], self.costs[unit]));
            self.undo.odds.extend_from_slice(&self.odds[model.units[unit].blocks.clone()]);
            let subsystem = model.set_final_odds(service.choice, service.connects, &mut self.odds);
            let cost = model.cost_of(service.choice, service.connects);
            self.totals.cost += cost - self.costs[unit];
            (self.services[unit], self.costs[unit]) = (service, cost);
            if !std::mem::replace(&mut self.is_touched[subsystem], true) {
                self.undo.subsystems.push((subsystem, self.chances[subsystem], self.gains[subsystem]));
            }
        }
        for index in 0..self.undo.subsystems.len() {
            let (subsystem, _, before) = self.undo.subsystems[index];
            self.rate(subsystem);
            self.totals.gain += self.gains[subsystem] - before;
            self.is_touched[subsystem] = false;
        }
    }

    /// Takes back the last [`Self::set`].
    pub fn unset(&mut self) {
        let mut odds = self.undo.odds.as_slice();
        for &(service, cost) in &self.undo.units {
            let unit = self.model.choices[service.choice].unit;
            let blocks = self.model.units[unit].blocks.clone();
            let own;
            (own, odds) = odds.split_at(blocks.len());
            self.odds[blocks].copy_from_slice(own);
            (self.services[unit], self.costs[unit]) = (service, cost);
        }
        for &(subsystem, chance, gain) in &self.undo.subsystems {
            (self.chances[subsystem], self.gains[subsystem]) = (chance, gain);
        }
        self.totals = self.undo.totals;
    }

    /// The change in gain and cost that new services would make.
    pub fn preview(&mut self, services: &[Service]) -> Effect {
        self.set(services);
        let change = self.totals - self.undo.totals;
        self.unset();
        change
    }
}
