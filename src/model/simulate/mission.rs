//! Plays one mission: each unit's drops are drawn, and then the plant's capacity is followed
//! through them in order of time.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use typed_index_collections::TiVec;

use super::capacity_tree::CapacityTree;
use crate::model::plant::Model;
use crate::model::schedule::Policy;
use crate::model::tolerance::within;
use crate::model::wear::WearLaw;
use crate::scenario::{Plan, Unit, UnitId};

/// How a unit enters the mission.
struct Entry<'a> {
    description: &'a Unit,
    connects: f64,
    state: usize,
    /// The rate of leaving each state.
    exit_rates: Vec<f64>,
}

/// What all missions of a plan have in common.
pub struct Setup<'a> {
    entries: TiVec<UnitId, Entry<'a>>,
    horizon: f64,
    repair_cost: f64,
    tree: CapacityTree,
    /// The tree's capacities at time 0.
    first_capacities: Vec<f64>,
}

impl<'a> Setup<'a> {
    pub fn new(model: &'a Model, plan: &Plan) -> Self {
        let untouched = |description: &'a Unit| Entry {
            description,
            connects: 0.0,
            state: description.state,
            exit_rates: exit_rates(description),
        };
        let mut entries: TiVec<UnitId, Entry> = model.scenario.units().map(untouched).collect();
        let mut repair_cost = 0.0;
        for task in model.schedule(plan) {
            let entry = &mut entries[task.unit];
            entry.state = task.to;
            entry.connects = match model.policy {
                Policy::Isolate => task.end,
            };
            repair_cost += task.cost;
        }

        let tree = CapacityTree::new(&model.equipment.diagram, entries.len());
        let mut first_capacities = tree.standstill();
        for (unit, entry) in entries
            .iter_enumerated()
            .filter(|(_, entry)| entry.connects == 0.0)
        {
            tree.set(
                &mut first_capacities,
                unit,
                entry.description.capacity[entry.state],
            );
        }
        Self {
            entries,
            horizon: model.equipment.horizon,
            repair_cost,
            tree,
            first_capacities,
        }
    }
}

fn exit_rates(unit: &Unit) -> Vec<f64> {
    let exit_rate = |state: usize| {
        let drops = unit.degradation.iter().filter(|drop| drop.from == state);
        drops.fold(0.0, |sum, drop| sum + drop.rate)
    };
    (0..unit.capacity.len()).map(exit_rate).collect()
}

/// A unit takes on a new capacity.
struct Event {
    time: f64,
    unit: UnitId,
    capacity: f64,
}

pub struct Outcome {
    pub final_capacity: f64,
    pub cost: f64,
    pub volume: f64,
}

/// Plays missions from one random stream.
pub struct Player<'a> {
    setup: &'a Setup<'a>,
    rng: Xoshiro256PlusPlus,
    events: Vec<Event>,
    capacities: Vec<f64>,
}

impl<'a> Player<'a> {
    pub fn new(setup: &'a Setup, seed: u64) -> Self {
        Self {
            setup,
            rng: Xoshiro256PlusPlus::seed_from_u64(seed),
            events: Vec::new(),
            capacities: Vec::new(),
        }
    }

    pub fn play(&mut self) -> Outcome {
        let setup = self.setup;
        self.events.clear();
        let mut operating_cost = 0.0;
        for (unit, entry) in setup.entries.iter_enumerated() {
            if within(entry.connects, setup.horizon) {
                operating_cost += self.play_unit(unit, entry);
            }
        }
        self.events
            .sort_by(|first, second| first.time.total_cmp(&second.time));

        self.capacities.clone_from(&setup.first_capacities);
        let mut volume = 0.0;
        let mut clock = 0.0;
        for event in &self.events {
            volume += setup.tree.plant_capacity(&self.capacities) * (event.time - clock);
            clock = event.time;
            setup
                .tree
                .set(&mut self.capacities, event.unit, event.capacity);
        }
        let final_capacity = setup.tree.plant_capacity(&self.capacities);
        Outcome {
            final_capacity,
            cost: operating_cost + setup.repair_cost,
            volume: volume + final_capacity * (setup.horizon - clock),
        }
    }

    /// Plays one unit from its connection to the end, and returns what it cost.
    fn play_unit(&mut self, unit: UnitId, entry: &Entry) -> f64 {
        let description = entry.description;
        let horizon = self.setup.horizon;
        let mut time = entry.connects.min(horizon);
        let mut state = entry.state;
        let mut cost = 0.0;
        if time > 0.0 {
            self.events.push(Event {
                time,
                unit,
                capacity: description.capacity[state],
            });
        }
        loop {
            let exit_rate = entry.exit_rates[state];
            let sojourn = match WearLaw::of(description) {
                WearLaw::Markov => self.exponential(exit_rate),
            };
            let running_cost = description.running_cost.get(state).unwrap_or(&0.0);
            cost += running_cost * sojourn.min(horizon - time);
            time += sojourn;
            if time >= horizon {
                return cost;
            }
            // Each drop is the one that happens in proportion to its rate.
            let mut draw = self.rng.random::<f64>() * exit_rate;
            let from = state;
            for drop in description
                .degradation
                .iter()
                .filter(|drop| drop.from == from)
            {
                draw -= drop.rate;
                if draw < 0.0 {
                    self.events.push(Event {
                        time,
                        unit,
                        capacity: description.capacity[drop.to],
                    });
                    cost += drop.cost;
                    state = drop.to;
                    break;
                }
            }
        }
    }

    fn exponential(&mut self, rate: f64) -> f64 {
        if rate > 0.0 {
            -(1.0 - self.rng.random::<f64>()).ln() / rate
        } else {
            f64::INFINITY
        }
    }
}
