//! A choice's possible finishes, cut into steps, and what it pays at each.

use std::collections::BTreeMap;

use crate::model::{ChoiceId, Model};
use crate::search::exact::multipliers::{Multipliers, Uses};

/// The steps between a repair's latest finish and its earliest. They are counted back from the
/// latest, and are as many as a `u8` can number as a binary tree.
const STEPS: usize = 128;

/// A range of steps, as a node of a binary tree: 1 is all of them, and 2n and 2n + 1 halve n.
#[derive(Clone, Copy)]
pub struct Interval(u8);

impl Interval {
    pub const WHOLE: Self = Self(1);

    fn node(self) -> usize {
        usize::from(self.0)
    }

    /// The step of its latest finish.
    pub fn latest_step(self) -> usize {
        (self.node() << self.0.leading_zeros()) - STEPS
    }

    pub fn can_be_halved(self) -> bool {
        self.node() < STEPS
    }

    pub fn later_half(self) -> Self {
        Self(2 * self.0)
    }

    pub fn earlier_half(self) -> Self {
        Self(2 * self.0 + 1)
    }
}

/// A choice at one step. Its times are shares of the deadline.
pub struct Timing {
    choice: ChoiceId,
    time: f64,
    finish: f64,
}

impl Timing {
    pub fn new(model: &Model, multipliers: &Multipliers, choice: ChoiceId, step: usize) -> Self {
        if !model.equipment.is_repair(choice) {
            return Self {
                choice,
                time: 0.0,
                finish: 0.0,
            };
        }
        let latest = multipliers.band.longest;
        let time = (model.equipment.choices[choice].time / model.constraints.deadline).min(latest);
        let finish = latest - (latest - time) * step as f64 / STEPS as f64;
        Self {
            choice,
            time,
            finish,
        }
    }

    /// In the scenario's unit of time.
    pub fn finish(&self, model: &Model) -> f64 {
        self.finish * model.constraints.deadline
    }

    pub fn uses_of_work(&self, multipliers: &Multipliers) -> Uses {
        multipliers.uses_of_work(self.time, self.finish)
    }

    pub fn uses_of_cost(&self, model: &Model, multipliers: &Multipliers) -> Uses {
        multipliers.uses_of_cost(model.cost(self.choice, self.finish(model)))
    }
}

/// What a choice pays for its time and money.
pub struct Prices {
    /// By step, at its latest finish.
    at_step: [f64; STEPS],
    /// By interval: no finish within it pays less.
    least: [f64; 2 * STEPS],
}

impl Prices {
    fn new(model: &Model, multipliers: &Multipliers, choice: ChoiceId) -> Self {
        let timings: [Timing; STEPS + 1] =
            std::array::from_fn(|step| Timing::new(model, multipliers, choice, step));
        let for_work = timings
            .each_ref()
            .map(|timing| multipliers.price(&timing.uses_of_work(multipliers)));
        let for_cost = timings
            .each_ref()
            .map(|timing| multipliers.price(&timing.uses_of_cost(model, multipliers)));
        let mut least = [0.0; 2 * STEPS];
        for step in 0..STEPS {
            // Time is cheapest at a step's early end, and money at its late end.
            least[STEPS + step] = for_work[step + 1] + for_cost[step];
        }
        for node in (1..STEPS).rev() {
            least[node] = least[2 * node].min(least[2 * node + 1]);
        }
        Self {
            at_step: std::array::from_fn(|step| for_work[step] + for_cost[step]),
            least,
        }
    }

    #[inline]
    pub fn at_latest(&self, interval: Interval) -> f64 {
        self.at_step[interval.latest_step()]
    }

    #[inline]
    pub fn least_within(&self, interval: Interval) -> f64 {
        self.least[interval.node()]
    }
}

pub fn price_all(
    model: &Model,
    multipliers: &Multipliers,
    choices: impl Iterator<Item = ChoiceId>,
) -> BTreeMap<ChoiceId, Prices> {
    choices
        .map(|choice| (choice, Prices::new(model, multipliers, choice)))
        .collect()
}
