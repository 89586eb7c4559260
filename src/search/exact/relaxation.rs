//! The Lagrangian relaxation, which bounds the reliability of every feasible plan.
//!
//! The problem is to maximise Σₛ ln Rₛ(xₛ), where xₛ is the repairs and finishes in subsystem s.
//! Subsystems are tied together only by volume, money and crew time. Volume is dropped. The other
//! two are resources with uses u(xₛ), supplies b and multipliers λ ≥ 0 (see `multipliers`), and
//!
//! ```text
//! L(λ) = λ·b + Σₛ max over xₛ of (ln Rₛ(xₛ) − λ·u(xₛ)).
//! ```
//!
//! **Why it is a bound.** A feasible plan has λ·Σₛ u(xₛ) ≤ λ·b. So its log-reliability is at most
//! λ·b + Σₛ (ln Rₛ(xₛ) − λ·u(xₛ)), and each term of that sum is at most its subsystem's maximum.
//! This holds for any λ ≥ 0, and with any upper bound in the place of a maximum (see `pricing`). So
//! neither poor multipliers nor an early stop can make the bound wrong.
//!
//! **Finding good multipliers.** Column generation alternates two steps. Pricing adds each
//! subsystem's best timings as columns. The restricted master then lowers L(λ) over those columns
//! alone, by subgradient steps. The bound comes from a last and more thorough pricing, never from
//! the master.

use typed_index_collections::TiVec;

use super::best_case;
use super::multipliers::{self, Band, Multipliers, RESOURCES, Uses};
use super::pricing::PricingProblem;
use crate::model::{Assumption, SubsystemId};
use crate::search::instance::Instance;
use crate::support::halt::{Halt, Halted, poll};

pub const ASSUMES: &[Assumption] = &[
    Assumption::SeparableObjective,
    Assumption::LaterFinishIsNoWorse,
    Assumption::LaterFinishIsNoDearer,
    Assumption::CrewsNeverPause,
];

pub const MOST_BANDS: usize = 4;
/// One set of multipliers cannot tell a crew that works half the mission from one that works all of
/// it half the time. Bands mend that. They are narrower where good plans usually end.
const BANDS: [Band; MOST_BANDS] = [
    Band {
        shortest: 0.85,
        longest: 1.0,
    },
    Band {
        shortest: 0.68,
        longest: 0.85,
    },
    Band {
        shortest: 0.48,
        longest: 0.68,
    },
    Band {
        shortest: 0.0,
        longest: 0.48,
    },
];
const ALL_MAKESPANS: Band = Band {
    shortest: 0.0,
    longest: 1.0,
};
/// Plants with fewer repairs are proved sooner without bands, and those with more are not proved
/// with them.
const REPAIRS_FOR_BANDS: std::ops::RangeInclusive<usize> = 20..=100;

/// Rounds of column generation. Seven multipliers settle in a few.
const ROUNDS: usize = 5;
/// The last pricing may split this many boxes for each repair to the fourth power, since the tree
/// that it prunes grows steeply too. The limits are a millisecond and a few tenths of a second.
const REPAIRS_POWER: u32 = 4;
const POWER_PER_SPLIT: usize = 10;
const LEAST_SPLITS: usize = 2_000;
const MOST_SPLITS: usize = 400_000;
/// The earlier pricings only look for columns, and get one part in this many of that.
const QUICK_PRICING_DIVISOR: usize = 15;
/// Each multiplier starts at one part in this many of the risk that the unrepaired subsystems have,
/// as the last repairs of a good plan win far less than the first.
const FIRST_MULTIPLIER_DIVISOR: f64 = 20.0;
/// A subsystem's risk counts within these limits there, so that the start is above zero, and a dead
/// subsystem does not set it alone.
const LEAST_RISK: f64 = 1e-12;
const MOST_RISK: f64 = 0.1;

/// Subgradient steps in a round. Their size decays geometrically, to an eighth by the last.
const SUBGRADIENT_STEPS: usize = 100;
const FIRST_STEP_SIZE: f64 = 0.3;
const STEP_DECAY: f64 = 0.98;
/// Using a quarter more than the supply calls for a whole step, and more calls for no longer one.
const STEPS_PER_OVERUSE: f64 = 4.0;
/// Few columns can make any multiplier look right, so a round stays within a trust region: each
/// falls to no less than a quarter, and rises to no more than twice the sum of all.
const MOST_FALL: f64 = 4.0;
const MOST_RISE: f64 = 2.0;
/// Steps multiply, so each multiplier keeps this share of the sum from which to recover.
const LEAST_SHARE: f64 = 1e-3;
/// Keeps the multipliers finite where no plan is feasible.
const MOST_MULTIPLIER: f64 = 1e3;
/// Added to the bound's logarithm for each unit of the multipliers, against rounding and the
/// tolerance.
const MARGIN: f64 = 1e-10;

/// The bands of makespan that get a relaxation each. Together they cover every plan.
pub fn bands(instance: &Instance) -> &'static [Band] {
    let has_one_makespan = instance.model.constraints.crews == 1;
    if has_one_makespan && REPAIRS_FOR_BANDS.contains(&instance.repair_count) {
        &BANDS
    } else {
        &[ALL_MAKESPANS]
    }
}

pub struct Relaxation {
    pub band: Band,
    pub subproblems: TiVec<SubsystemId, PricingProblem>,
    /// λ·b, and the margin.
    constant: f64,
}

impl Relaxation {
    pub fn solve(instance: &Instance, band: Band, halt: Halt) -> Result<Self, Halted> {
        let model = &instance.model;
        let mut subproblems: TiVec<SubsystemId, PricingProblem> = TiVec::new();
        for subsystem in model.equipment.subsystems.keys() {
            poll(halt)?;
            subproblems.push(PricingProblem::new(instance, subsystem));
        }
        let lists_every_repair = subproblems.iter().all(|subproblem| !subproblem.is_partial);
        let mut multipliers =
            Multipliers::new(model, band, first_multiplier(instance), lists_every_repair);

        let all_splits = (instance.repair_count.saturating_pow(REPAIRS_POWER) / POWER_PER_SPLIT)
            .clamp(LEAST_SPLITS, MOST_SPLITS);
        let splits = all_splits / subproblems.len();
        for _ in 0..ROUNDS {
            price_all(
                instance,
                &mut subproblems,
                &multipliers,
                splits / QUICK_PRICING_DIVISOR,
                halt,
            )?;
            multipliers = solve_restricted_master(multipliers, &subproblems, halt)?;
        }
        price_all(instance, &mut subproblems, &multipliers, splits, halt)?;

        let constant =
            multipliers.price(&multipliers.supplies()) + MARGIN * (1.0 + multipliers.total());
        Ok(Self {
            band,
            subproblems,
            constant,
        })
    }

    /// For each place in an order of the subsystems, and one past its end: the most that λ·b and
    /// the subsystems from that place on add to L(λ).
    pub fn suffix_bounds(&self, order: &[SubsystemId]) -> Vec<f64> {
        let mut bounds = vec![self.constant; order.len() + 1];
        for (place, &subsystem) in order.iter().enumerate().rev() {
            bounds[place] = bounds[place + 1] + self.subproblems[subsystem].bound();
        }
        bounds
    }

    /// exp L(λ). No feasible plan in the band is more reliable.
    pub fn root_bound(&self) -> f64 {
        let order: Vec<SubsystemId> = self.subproblems.keys().collect();
        self.suffix_bounds(&order)[0].exp().min(1.0)
    }
}

fn first_multiplier(instance: &Instance) -> f64 {
    let model = &instance.model;
    let reliabilities = model
        .structure()
        .subsystem_reliabilities(&model.unrepaired_probabilities());
    let risk: f64 = reliabilities
        .iter()
        .map(|reliability| (1.0 - reliability).clamp(LEAST_RISK, MOST_RISK))
        .sum();
    risk / FIRST_MULTIPLIER_DIVISOR
}

fn price_all(
    instance: &Instance,
    subproblems: &mut TiVec<SubsystemId, PricingProblem>,
    multipliers: &Multipliers,
    splits: usize,
    halt: Halt,
) -> Result<(), Halted> {
    let mut probabilities = best_case::probabilities(instance);
    for subproblem in subproblems {
        poll(halt)?;
        subproblem.solve(instance, multipliers, splits, &mut probabilities, halt)?;
    }
    Ok(())
}

/// L(λ) over the known columns alone, at some multipliers.
struct RestrictedDual {
    value: f64,
    /// Σₛ u(xₛ) − b at the best columns, which is the negative of a subgradient.
    overuse: Uses,
}

impl RestrictedDual {
    fn at(multipliers: &Multipliers, subproblems: &TiVec<SubsystemId, PricingProblem>) -> Self {
        let supplies = multipliers.supplies();
        let mut dual = Self {
            value: multipliers.price(&supplies),
            overuse: supplies.map(|supply| -supply),
        };
        for subproblem in subproblems {
            let mut best: Option<(f64, Uses)> = None;
            for column in &subproblem.columns {
                let value = column.reduced_value(multipliers);
                if best.is_none_or(|(best_value, _)| value > best_value) {
                    best = Some((value, column.uses));
                }
            }
            if let Some((value, uses)) = best {
                dual.value += value;
                dual.overuse = multipliers::sum(dual.overuse, uses);
            }
        }
        dual
    }
}

/// The multipliers with the lowest L(λ) over the known columns, by exponentiated subgradient steps:
/// λ ← λ exp(step size × overuse). Each rises while its resource is overused, and none turns
/// negative.
fn solve_restricted_master(
    start: Multipliers,
    subproblems: &TiVec<SubsystemId, PricingProblem>,
    halt: Halt,
) -> Result<Multipliers, Halted> {
    let lowest = start
        .values
        .map(|value| (value / MOST_FALL).max(LEAST_SHARE * start.total()));
    let highest = (MOST_RISE * start.total()).min(MOST_MULTIPLIER);
    let mut multipliers = start;
    let mut best = start;
    let mut best_value = f64::INFINITY;
    for step in 0..SUBGRADIENT_STEPS {
        poll(halt)?;
        let dual = RestrictedDual::at(&multipliers, subproblems);
        if dual.value < best_value {
            best = multipliers;
            best_value = dual.value;
        }
        let step_size = FIRST_STEP_SIZE * STEP_DECAY.powi(step as i32);
        for resource in (0..RESOURCES).filter(|resource| start.values[*resource] > 0.0) {
            let direction = (STEPS_PER_OVERUSE * dual.overuse[resource]).clamp(-1.0, 1.0);
            let stepped = multipliers.values[resource] * (step_size * direction).exp();
            multipliers.values[resource] = stepped.max(lowest[resource]).min(highest);
        }
    }
    Ok(best)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::model::Model;
    use crate::model::samples::{all_plans, random, seeded};
    use crate::support::halt::NEVER;

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn no_feasible_plan_passes_the_root_bound_of_its_band(seed: u64) {
            let mut scenario = random(seed, 5);
            scenario.mission.crews = 1;
            let instance = Instance::new(Model::new(scenario.clone().into()));
            let bound = |band| Relaxation::solve(&instance, band, NEVER).unwrap().root_bound();
            let bounds = BANDS.map(bound);
            for plan in all_plans(&scenario) {
                let found = instance.model.evaluate(&plan);
                let share = found.makespan / scenario.mission.duration;
                for (band, bound) in BANDS.iter().zip(bounds) {
                    if found.is_feasible() && (band.shortest..=band.longest).contains(&share) {
                        prop_assert!(found.reliability <= bound + 1e-12, "{band:?}: {found:?}");
                    }
                }
            }
        }
    }
}
