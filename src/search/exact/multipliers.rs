//! The constraints that the relaxation prices, and their Lagrange multipliers.
//!
//! **Money** is one resource: a plan uses cost / budget of it, and there is 1.
//!
//! **Crew time** is several. A crew works from time 0 to its makespan M without overlap or break.
//! So for any function W with W(0) = 0,
//!
//! ```text
//! Σ over its repairs of (W(finish) − W(start)) = W(M).
//! ```
//!
//! Each W is one resource. With L the longest makespan of the band, they are
//!
//! ```text
//! W(t) = max(0, 1 − (1 − t/L) / r)²   for each r in RAMPS: dearer towards the end
//! W(t) = t/L  and  W(t) = −t/L         even; the pair acts as one multiplier of either sign
//! ```
//!
//! Every repair would like to end last. The ramps charge for that, which makes the bound feel the
//! wear of the repairs that have to come early. Uses are averaged over the crews.
//!
//! The multipliers are never negative, so the price of time, Σ λ W(t), is convex in t. Two things
//! follow. A repair that ends later never pays less. And within a band of makespans, the price of a
//! crew's whole work is highest at one of the band's ends.

use crate::model::Model;

/// How far back from the end each ramp reaches, as a share of the longest makespan. Their sum can
/// follow a wear cost that rises gently or only at the very end.
const RAMPS: [f64; 4] = [1.0, 0.6, 0.3, 0.1];

/// The resources, by index. The ramps come first.
const EVEN_CHARGE: usize = RAMPS.len();
const EVEN_REWARD: usize = EVEN_CHARGE + 1;
const MONEY: usize = EVEN_REWARD + 1;
pub const RESOURCES: usize = MONEY + 1;

/// An amount of each resource.
pub type Uses = [f64; RESOURCES];

pub fn sum(first: Uses, second: Uses) -> Uses {
    std::array::from_fn(|resource| first[resource] + second[resource])
}

/// The makespans that one relaxation covers, as shares of the deadline.
#[derive(Debug, Clone, Copy)]
pub struct Band {
    pub shortest: f64,
    pub longest: f64,
}

#[derive(Clone, Copy)]
pub struct Multipliers {
    /// What one unit of each resource costs, in log-reliability. One that starts at zero stays
    /// there.
    pub values: [f64; RESOURCES],
    pub band: Band,
    per_crew: f64,
    per_money: f64,
}

impl Multipliers {
    /// Multipliers that all start at one value. `can_reward` must be false if the subproblems leave
    /// out some repairs' time, because leaving out a reward would lower the bound.
    pub fn new(model: &Model, band: Band, first_value: f64, can_reward: bool) -> Self {
        let budget = model.constraints.budget();
        let has_budget = budget > 0.0 && budget.is_finite();
        let mut values = [first_value; RESOURCES];
        if !can_reward {
            values[EVEN_REWARD] = 0.0;
        }
        if !has_budget {
            values[MONEY] = 0.0;
        }
        Self {
            values,
            band,
            per_crew: 1.0 / model.constraints.crews as f64,
            per_money: if has_budget { budget.recip() } else { 0.0 },
        }
    }

    pub fn total(&self) -> f64 {
        self.values.iter().sum()
    }

    /// What the ramps charge for all the crews' time.
    pub fn total_of_ramps(&self) -> f64 {
        self.values[..RAMPS.len()].iter().sum()
    }

    pub fn uses_of_cost(&self, cost: f64) -> Uses {
        let mut uses = [0.0; RESOURCES];
        uses[MONEY] = cost * self.per_money;
        uses
    }

    /// The uses of work that takes `time` and ends at `finish`, both as shares of the deadline.
    pub fn uses_of_work(&self, time: f64, finish: f64) -> Uses {
        let longest = self.band.longest;
        let ramp =
            |moment: f64, reach: f64| (1.0 - (1.0 - moment / longest) / reach).max(0.0).powi(2);
        let mut uses = [0.0; RESOURCES];
        for (used, reach) in uses.iter_mut().zip(RAMPS) {
            *used = (ramp(finish, reach) - ramp(finish - time, reach)) * self.per_crew;
        }
        uses[EVEN_CHARGE] = time / longest * self.per_crew;
        uses[EVEN_REWARD] = -uses[EVEN_CHARGE];
        uses
    }

    /// The right-hand sides: uses whose price no feasible plan in the band passes.
    pub fn supplies(&self) -> Uses {
        let shortest = self.uses_of_work(self.band.shortest, self.band.shortest);
        let longest = self.uses_of_work(self.band.longest, self.band.longest);
        let of_one_crew = if self.price(&shortest) > self.price(&longest) {
            shortest
        } else {
            longest
        };
        let mut supplies = of_one_crew.map(|used| used / self.per_crew);
        supplies[MONEY] = 1.0;
        supplies
    }

    pub fn price(&self, uses: &Uses) -> f64 {
        self.values
            .iter()
            .zip(uses)
            .map(|(multiplier, used)| multiplier * used)
            .sum()
    }
}
