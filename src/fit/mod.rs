//! Rates of wear from a history of inspections, by maximum likelihood.
//!
//! A unit is seen only now and then, so neither the times of its drops nor the states between two
//! inspections are known. Each type's units are taken to be one Markov chain with constant rates.
//! That needs the times of inspections to be set without a look at the unit.
//!
//! | Module | Gives |
//! |---|---|
//! | [`sample`] | the pairs of inspections |
//! | [`likelihood`] | how likely they are under some rates, and the gradient |
//! | [`bfgs`], [`maximum`] | the likeliest rates, and their standard errors |
//! | [`estimate`] | each rate with its interval, or why there is none |
//! | [`goodness`] | observed against expected transitions |
//! | [`ageing`] | whether a Weibull life fits better than a constant rate |
//! | [`record`] | signs that the rows are not what the method takes them for |
//! | [`adoption`] | a scenario with the rates on its units |
//! | [`lives`] | all that for a table of lives |

mod adoption;
mod ageing;
mod bfgs;
mod estimate;
mod goodness;
mod likelihood;
pub mod lives;
mod maximum;
mod record;
mod sample;

#[cfg(test)]
mod tests;

use rayon::prelude::*;

pub use adoption::adopt;
pub use ageing::Ageing;
pub use estimate::{Estimate, Reason, Verdict};
pub use goodness::{Count, Tally};
pub use record::{FailureTimes, check_direction, check_failure_times};

use self::likelihood::Likelihood;
use self::lives::LifeFit;
pub use self::sample::Drops;
use self::sample::Sample;
use crate::scenario::table::UnitType;

#[derive(Debug, Clone, PartialEq)]
pub struct Fit {
    /// The pairs of inspections that were used.
    pub pairs: usize,
    /// Those in which the state rose, and which therefore held a repair.
    pub left_out: usize,
    /// The highest state that was seen.
    pub top_state: usize,
    pub log_likelihood: f64,
    /// From the highest state down.
    pub estimates: Vec<Estimate>,
    /// The longest interval that counts as short in the tallies.
    pub median_interval: f64,
    pub tallies: Vec<Tally>,
    /// `None` unless it is beyond chance.
    pub ageing: Option<Ageing>,
    /// Of units with two states, whose time in the better one is their life.
    pub life: Option<LifeFit>,
    pub failure_times: Option<FailureTimes>,
}

/// A fit for each type.
pub fn fit(types: &[UnitType], drops: Drops) -> Vec<Fit> {
    types
        .par_iter()
        .map(|unit_type| fit_one(unit_type, drops))
        .collect()
}

fn fit_one(unit_type: &UnitType, drops: Drops) -> Fit {
    let sample = Sample::of(unit_type);
    let all = sample.drops(drops);
    let mut free = all.clone();
    free.retain(|drop| sample.is_left(drop.from));
    let likelihood = Likelihood::new(&sample, free);
    let maximum = maximum::find(&likelihood);
    let life = LifeFit::of(&ageing::lives(unit_type, sample.states - 1));
    Fit {
        pairs: sample.count(),
        left_out: sample.left_out,
        top_state: sample.states - 1,
        log_likelihood: maximum.point.log_likelihood,
        estimates: all
            .into_iter()
            .map(|drop| estimate::of(drop, &likelihood, &maximum))
            .collect(),
        median_interval: sample.median_interval(),
        tallies: goodness::tallies(&likelihood, &maximum.point.rates),
        ageing: ageing::test(&life),
        life: (sample.states == 2).then_some(life),
        failure_times: FailureTimes::of(unit_type),
    }
}
