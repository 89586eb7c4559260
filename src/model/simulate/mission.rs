//! Plays one mission: each unit's drops are drawn, and then the plant's capacity is followed
//! through them in order of time, against a demand that is drawn for each piece of the profile.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use typed_index_collections::{TiVec, ti_vec};

use super::setup::{Setup, Stint};
use crate::model::tolerance::{meets_demand, within};
use crate::model::wear::WearLaw;
use crate::scenario::UnitId;

#[derive(Clone, Copy)]
enum Change {
    Capacity(f64),
    /// A steady unit, whose state is then drawn.
    EntersService,
    LeavesService,
}

struct Event {
    time: f64,
    unit: UnitId,
    change: Change,
}

#[derive(Default)]
pub struct Outcome {
    pub meets_final_demand: bool,
    /// The share of the mission in which the demand was met.
    pub availability: f64,
    pub shortfall: f64,
    pub cost: f64,
    pub volume: f64,
}

/// Plays missions from one random stream.
pub struct Player<'a> {
    setup: &'a Setup<'a>,
    rng: Xoshiro256PlusPlus,
    events: Vec<Event>,
    capacities: Vec<f64>,
    /// What each steady unit costs for a unit of time, while it is in service.
    steady_costs: TiVec<UnitId, Option<f64>>,
    /// Their sum.
    steady_cost: f64,
    clock: f64,
    outcome: Outcome,
}

impl<'a> Player<'a> {
    pub fn new(setup: &'a Setup, seed: u64) -> Self {
        Self {
            setup,
            rng: Xoshiro256PlusPlus::seed_from_u64(seed),
            events: Vec::new(),
            capacities: Vec::new(),
            steady_costs: ti_vec![None; setup.units.len()],
            steady_cost: 0.0,
            clock: 0.0,
            outcome: Outcome::default(),
        }
    }

    pub fn play(&mut self) -> Outcome {
        let setup = self.setup;
        self.events.clear();
        for &stint in &setup.stints {
            self.play_stint(stint);
        }
        // The sort is stable, so a unit that is out for no time leaves before it comes back.
        self.events
            .sort_by(|first, second| first.time.total_cmp(&second.time));
        self.capacities.clone_from(&setup.first_capacities);
        for &unit in &setup.steady_units {
            self.steady_costs[unit] = None;
        }
        self.steady_cost = 0.0;
        self.clock = 0.0;

        let mut next_event = 0;
        let mut demand = 0.0;
        for stretch in &setup.demand.stretches {
            demand = stretch.level * self.draw_factor();
            for &unit in &setup.steady_units {
                if self.steady_costs[unit].is_some() {
                    self.apply(unit, Change::EntersService);
                }
            }
            while let Some(&Event { time, unit, change }) = self.events.get(next_event)
                && time <= stretch.to
            {
                self.run_until(time, demand);
                self.apply(unit, change);
                next_event += 1;
            }
            self.run_until(stretch.to, demand);
        }
        let final_capacity = setup.tree.plant_capacity(&self.capacities);
        self.outcome.meets_final_demand = meets_demand(final_capacity, demand);
        self.outcome.cost += setup.repair_cost;
        self.outcome.availability = (self.outcome.availability / setup.horizon).min(1.0);
        std::mem::take(&mut self.outcome)
    }

    fn run_until(&mut self, time: f64, demand: f64) {
        let capacity = self.setup.tree.plant_capacity(&self.capacities);
        let span = time - self.clock;
        self.clock = time;
        self.outcome.volume += capacity * span;
        self.outcome.cost += self.steady_cost * span;
        if meets_demand(capacity, demand) {
            self.outcome.availability += span;
        } else {
            self.outcome.shortfall += (demand - capacity) * span;
        }
    }

    fn apply(&mut self, unit: UnitId, change: Change) {
        let description = self.setup.units[unit].description;
        let mut steady_cost: Option<f64> = None;
        let capacity = match change {
            Change::Capacity(capacity) => capacity,
            Change::LeavesService => 0.0,
            Change::EntersService => {
                let state = self.draw(description.steady.iter().copied(), 1.0);
                steady_cost = Some(description.running_cost.get(state).copied().unwrap_or(0.0));
                description.capacity[state]
            }
        };
        let before = std::mem::replace(&mut self.steady_costs[unit], steady_cost);
        self.steady_cost += steady_cost.unwrap_or(0.0) - before.unwrap_or(0.0);
        self.setup.tree.set(&mut self.capacities, unit, capacity);
    }

    fn draw_factor(&mut self) -> f64 {
        match self.setup.demand.spread.as_slice() {
            [only] => only.factor,
            spread => {
                spread[self.draw(spread.iter().map(|outcome| outcome.probability), 1.0)].factor
            }
        }
    }

    /// The index of one of some weights, in proportion to it.
    fn draw(&mut self, weights: impl Iterator<Item = f64>, total: f64) -> usize {
        let mut left = self.rng.random::<f64>() * total;
        let mut drawn = 0;
        for (index, weight) in weights.enumerate().filter(|(_, weight)| *weight > 0.0) {
            drawn = index;
            left -= weight;
            if left < 0.0 {
                break;
            }
        }
        drawn
    }

    /// Draws what a unit does during one stint.
    fn play_stint(&mut self, stint: Stint) {
        let unit = stint.unit;
        let description = self.setup.units[unit].description;
        let event = |time: f64, change: Change| Event { time, unit, change };
        match WearLaw::of(description) {
            WearLaw::Steady => self.events.push(event(stint.from, Change::EntersService)),
            WearLaw::Markov => {
                if stint.from > 0.0 {
                    let capacity = description.capacity[stint.state];
                    self.events
                        .push(event(stint.from, Change::Capacity(capacity)));
                }
                self.play_drops(stint);
            }
        }
        if stint.is_before_repair && within(stint.to, self.setup.horizon) {
            self.events.push(event(
                stint.to.min(self.setup.horizon),
                Change::LeavesService,
            ));
        }
    }

    fn play_drops(&mut self, stint: Stint) {
        let entry = &self.setup.units[stint.unit];
        let description = entry.description;
        let end = stint.to.min(self.setup.horizon);
        let mut time = stint.from;
        let mut state = stint.state;
        loop {
            let exit_rate = entry.exit_rates[state];
            let sojourn = self.exponential(exit_rate);
            let running_cost = description.running_cost.get(state).unwrap_or(&0.0);
            self.outcome.cost += running_cost * sojourn.min(end - time);
            time += sojourn;
            if time >= end {
                return;
            }
            let rates = description
                .degradation
                .iter()
                .map(|drop| if drop.from == state { drop.rate } else { 0.0 });
            let drop = description.degradation[self.draw(rates, exit_rate)];
            let change = Change::Capacity(description.capacity[drop.to]);
            self.events.push(Event {
                time,
                unit: stint.unit,
                change,
            });
            self.outcome.cost += drop.cost;
            state = drop.to;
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
