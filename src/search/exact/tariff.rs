//! The prices of the relaxation.
//!
//! A crew works from time 0 to its makespan without overlap or break. So under any weighting of
//! time, its repairs together weigh exactly what that stretch does. Each weighting is one resource.

use crate::search::instance::Instance;

/// How far back from the end each sloping weight reaches, as a share of the longest makespan.
const REACHES: [f64; 4] = [1.0, 0.6, 0.3, 0.1];
pub const SLOPES: usize = REACHES.len();
/// The sloping weights, an even charge, an even reward, and money.
pub const RESOURCES: usize = SLOPES + 3;
const MONEY: usize = RESOURCES - 1;

pub type Uses = [f64; RESOURCES];

/// The shortest and longest makespan that a relaxation covers, as shares of the mission.
pub type Band = (f64, f64);

#[derive(Clone, Copy)]
pub struct Tariff {
    /// In log-reliability.
    pub prices: [f64; RESOURCES],
    pub band: Band,
    per_crew: f64,
    per_money: f64,
}

impl Tariff {
    pub fn new(instance: &Instance, band: Band, lists_all: bool) -> Self {
        let budget = instance.model.mission.budget.filter(|budget| *budget > 0.0);
        let mut prices = [1.0; RESOURCES];
        // Repairs that are not listed could not be paid their reward.
        prices[SLOPES + 1] = f64::from(lists_all);
        prices[MONEY] = f64::from(budget.is_some());
        Self {
            prices,
            band,
            per_crew: 1.0 / instance.model.mission.crews as f64,
            per_money: budget.map_or(0.0, f64::recip),
        }
    }

    pub fn of_money(&self, cost: f64) -> Uses {
        let mut uses = [0.0; RESOURCES];
        uses[MONEY] = cost * self.per_money;
        uses
    }

    /// What work uses that takes `time` and ends at `finish`, both as shares of the mission.
    /// A later finish never uses less.
    pub fn of_time(&self, time: f64, finish: f64) -> Uses {
        let longest = self.band.1;
        let weight_until = |moment: f64, reach: f64| (1.0 - (1.0 - moment / longest) / reach).max(0.0).powi(2);
        let mut uses = [0.0; RESOURCES];
        for (used, reach) in uses.iter_mut().zip(REACHES) {
            *used = (weight_until(finish, reach) - weight_until(finish - time, reach)) * self.per_crew;
        }
        uses[SLOPES] = time / longest * self.per_crew;
        uses[SLOPES + 1] = -uses[SLOPES];
        uses
    }

    /// The dearest that a feasible plan's uses can be. The price of time rises as the mission
    /// goes on, so that is at one end of the band.
    pub fn limits(&self) -> Uses {
        let [shortest, longest] = [self.band.0, self.band.1].map(|makespan| self.of_time(makespan, makespan));
        let dearest = if self.price(&shortest) > self.price(&longest) { shortest } else { longest };
        let mut limits = dearest.map(|used| used / self.per_crew);
        limits[MONEY] = 1.0;
        limits
    }

    pub fn price(&self, uses: &Uses) -> f64 {
        self.prices.iter().zip(uses).map(|(price, used)| price * used).sum()
    }
}
