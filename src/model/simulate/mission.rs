//! Plays one mission: each unit's changes of state are drawn, and then the plant's capacity is followed
//! through them in order of time, against a demand that is drawn for each piece of the profile.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use typed_index_collections::{TiVec, ti_vec};

use super::setup::Start;
use super::setup::{Service, Setup, Stint};
use crate::model::tolerance::{meets_demand, within};
use crate::model::wear::Condition;
use crate::model::wear::WearLaw;
use crate::scenario::{Hazard, Transition, UnitId};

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

    pub fn play(&mut self, service: &Service) -> Outcome {
        let setup = self.setup;
        self.events.clear();
        let mut condition = Condition { state: 0, age: 0.0 };
        for &stint in &service.stints {
            self.play_stint(stint, &mut condition);
        }
        // The sort is stable, so a unit that is out for no time leaves before it comes back.
        self.events
            .sort_by(|first, second| first.time.total_cmp(&second.time));
        self.capacities.clone_from(&service.first_capacities);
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

    #[inline]
    fn apply(&mut self, unit: UnitId, change: Change) {
        match change {
            Change::Capacity(capacity) => self.setup.tree.set(&mut self.capacities, unit, capacity),
            Change::LeavesService => self.switch(unit, 0.0, None),
            Change::EntersService => {
                let description = self.setup.units[unit].description;
                let state = self.draw(description.steady.iter().copied(), 1.0);
                let cost = description.running_cost.get(state).copied().unwrap_or(0.0);
                self.switch(unit, description.capacity[state], Some(cost));
            }
        }
    }

    fn switch(&mut self, unit: UnitId, capacity: f64, steady_cost: Option<f64>) {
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

    /// Draws what a unit does during one stint. `condition` is that in which its last one left it.
    fn play_stint(&mut self, stint: Stint, condition: &mut Condition) {
        let unit = stint.unit;
        let description = self.setup.units[unit].description;
        *condition = match stint.start {
            Start::AsInspected => Condition {
                state: description.state,
                age: description.age,
            },
            Start::Repaired { state, age_factor } => Condition {
                state,
                age: age_factor * condition.age,
            },
            Start::AsItWas => *condition,
        };
        if stint.is_empty() {
            return;
        }
        let event = |time: f64, change: Change| Event { time, unit, change };
        match WearLaw::of(description) {
            WearLaw::Steady => self.events.push(event(stint.from, Change::EntersService)),
            WearLaw::Markov | WearLaw::General => {
                if stint.from > 0.0 {
                    let capacity = description.capacity[condition.state];
                    self.events
                        .push(event(stint.from, Change::Capacity(capacity)));
                }
                self.play_changes(stint, condition);
            }
        }
        if stint.is_before_outage && within(stint.to, self.setup.horizon) {
            self.events.push(event(
                stint.to.min(self.setup.horizon),
                Change::LeavesService,
            ));
        }
    }

    fn play_changes(&mut self, stint: Stint, condition: &mut Condition) {
        let entry = &self.setup.units[stint.unit];
        let description = entry.description;
        let end = stint.to.min(self.setup.horizon);
        let mut time = stint.from;
        let mut state = condition.state;
        // Its age at a time is known.
        let (mut age, mut since) = (condition.age, stint.from);
        loop {
            // The ways out compete, and the first to come about is taken.
            let exits = &entry.exits[state];
            let mut sojourn = self.exponential(exits.rate);
            let mut first_weibull: Option<Transition> = None;
            for &exit in &exits.weibull {
                let life = self.remaining_life(exit.hazard, age + (time - since));
                if life < sojourn {
                    sojourn = life;
                    first_weibull = Some(exit);
                }
            }
            let running_cost = description.running_cost.get(state).unwrap_or(&0.0);
            self.outcome.cost += running_cost * sojourn.min(end - time);
            time += sojourn;
            if time >= end {
                *condition = Condition {
                    state,
                    age: age + (end - since),
                };
                return;
            }
            let exit = first_weibull.unwrap_or_else(|| {
                let rates = exits.constant.iter().map(|(_, rate)| *rate);
                let (exit, _) = exits.constant[self.draw(rates, exits.rate)];
                exit
            });
            self.events.push(Event {
                time,
                unit: stint.unit,
                change: Change::Capacity(description.capacity[exit.to]),
            });
            self.outcome.cost += exit.cost;
            state = exit.to;
            if exit.renews {
                (age, since) = (0.0, time);
            }
        }
    }

    /// The time t in which the cumulative hazard H rises by an exponential draw E. For a Weibull
    /// drop at age a, that is a ((1 + E / H(a))^(1 / shape) − 1), which keeps its digits at any age.
    fn remaining_life(&mut self, hazard: Hazard, age: f64) -> f64 {
        let (shape, scale) = match hazard {
            Hazard::Constant(rate) => return self.exponential(rate),
            Hazard::Weibull { shape, scale } => (shape, scale),
        };
        let rise = self.exponential(1.0);
        let so_far = (age / scale).powf(shape);
        if so_far <= rise {
            return scale * (so_far + rise).powf(shape.recip()) - age;
        }
        age * ((rise / so_far).ln_1p() / shape).exp_m1()
    }

    fn exponential(&mut self, rate: f64) -> f64 {
        if rate > 0.0 {
            -(1.0 - self.rng.random::<f64>()).ln() / rate
        } else {
            f64::INFINITY
        }
    }
}
