//! A bound from pricing money and the crews' time instead of limiting them. Subsystems then
//! decide alone, and any prices give a valid bound; the best are found by column generation.
//!
//! Every repair would like to end last, so time costs more the nearer it is to the end. That
//! makes the bound feel the wear of the repairs that have to come early.

use super::menu::{Column, Menu};
use super::tariff::{Band, Tariff};
use crate::model::Halt;
use crate::search::instance::Instance;

const ROUNDS: usize = 5;
const PRICE_STEPS: usize = 100;
/// Added to the logarithm of every bound, against rounding.
const MARGIN: f64 = 1e-10;
pub const MOST_BANDS: usize = 4;
const SEVERAL: [Band; MOST_BANDS] = [(0.85, 1.0), (0.68, 0.85), (0.48, 0.68), (0.0, 0.48)];

/// The bands of makespan that get a relaxation each. One set of prices cannot tell a crew that
/// works half the mission from one that works all of it half the time, and bands mend that.
pub fn bands(instance: &Instance) -> &'static [Band] {
    // Smaller plants are proved sooner without them, and larger ones cannot be proved with them.
    let repays = instance.model.mission.crews == 1 && (20..=100).contains(&instance.all_repairs().count());
    if repays { &SEVERAL } else { &[(0.0, 1.0)] }
}

pub struct Relaxation {
    pub band: Band,
    /// By subsystem.
    pub menus: Vec<Menu>,
    /// What the limits are worth at the prices.
    allowance: f64,
}

impl Relaxation {
    /// `None` if halted.
    pub fn new(instance: &Instance, band: Band, halt: Halt) -> Option<Self> {
        let model = &instance.model;
        let menu = |subsystem| (!halt()).then(|| Menu::new(instance, subsystem));
        let mut menus: Vec<Menu> = (0..model.subsystems.len()).map(menu).collect::<Option<_>>()?;
        // The work grows with the plant, up to a few tenths of a second.
        let splits = instance.all_repairs().count().saturating_pow(4).clamp(20_000, 4_000_000) / 10 / menus.len();
        let loss: f64 = super::unrepaired_chances(instance).iter().map(|chance| (1.0 - chance).clamp(1e-12, 0.1)).sum();
        let mut tariff = Tariff::new(instance, band, menus.iter().all(|menu| !menu.is_partial));
        tariff.prices = tariff.prices.map(|price| price * loss / 20.0);
        let mut odds = super::strongest_odds(instance);
        for round in 0..=ROUNDS {
            if round > 0 {
                tariff = cheapest(tariff, &menus, halt)?;
            }
            for menu in &mut menus {
                let splits = if round == ROUNDS { splits } else { splits / 15 };
                (!halt()).then(|| menu.appraise(instance, &tariff, splits, &mut odds, halt))??;
            }
        }
        let allowance = tariff.price(&tariff.limits()) + MARGIN * (1.0 + tariff.prices.iter().sum::<f64>());
        Some(Self { band, menus, allowance })
    }

    /// For each place in an order of subsystems, the most that those from there on add to the bound's logarithm.
    pub fn rests(&self, order: impl DoubleEndedIterator<Item = usize>) -> Vec<f64> {
        let mut rests = vec![self.allowance];
        for menu in order.rev().map(|subsystem| &self.menus[subsystem]) {
            rests.push(rests[rests.len() - 1] + menu.values.iter().copied().fold(f64::NEG_INFINITY, f64::max));
        }
        rests.reverse();
        rests
    }

    /// No feasible plan in the band is more reliable.
    pub fn ceiling(&self) -> f64 {
        self.rests(0..self.menus.len())[0].exp().min(1.0)
    }
}

/// The prices with the lowest bound on the columns known so far. Each rises while its resource is overused.
fn cheapest(mut tariff: Tariff, menus: &[Menu], halt: Halt) -> Option<Tariff> {
    // Few columns can make any price look right, so each round moves prices only so far.
    let total: f64 = tariff.prices.iter().sum();
    let ranges = tariff
        .prices
        .map(|price| if price > 0.0 { (price / 4.0).max(1e-3 * total)..(2.0 * total).min(1e3) } else { 0.0..0.0 });
    let mut best = (f64::INFINITY, tariff);
    for step in 0..PRICE_STEPS {
        let limits = tariff.limits();
        let (mut bound, mut uses) = (tariff.price(&limits), limits.map(|limit| -limit));
        for menu in menus {
            let values = menu.columns.iter().map(|column| (column.value(&tariff), column));
            if let Some((value, Column { uses: own, .. })) = values.reduce(|a, b| if b.0 > a.0 { b } else { a }) {
                bound += value;
                uses = std::array::from_fn(|resource| uses[resource] + own[resource]);
            }
        }
        if bound < best.0 {
            best = (bound, tariff);
        }
        let pace = 0.3 * 0.98f64.powi(step as i32);
        for ((price, overuse), range) in tariff.prices.iter_mut().zip(uses).zip(&ranges) {
            *price = (*price * (pace * (4.0 * overuse).clamp(-1.0, 1.0)).exp()).max(range.start).min(range.end);
        }
        if halt() {
            return None;
        }
    }
    Some(best.1)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::model::NEVER;
    use crate::model::samples::{all_plans, random, seeded};

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn no_feasible_plan_passes_the_ceiling_of_its_band(seed: u64) {
            let mut scenario = random(seed, 5);
            scenario.mission.crews = 1;
            let instance = Instance::new(scenario.clone().into());
            let ceilings = SEVERAL.map(|band| (band, Relaxation::new(&instance, band, NEVER).unwrap().ceiling()));
            for figures in all_plans(&scenario).iter().map(|plan| instance.model.evaluate(plan)).filter(|figures| figures.is_feasible()) {
                let share = figures.makespan / scenario.mission.duration;
                for (band, ceiling) in ceilings.iter().filter(|(band, _)| (band.0..=band.1).contains(&share)) {
                    prop_assert!(figures.reliability <= ceiling + 1e-12, "{band:?}: {ceiling} for {figures:?}");
                }
            }
        }
    }
}
