//! An ant builds a plan from the trails.
//!
//! It visits the units in random order. For each repair of a unit it draws a period with weight
//! τ^α, and then one of the repairs, or none, with weight τ^α η^β. Here
//!
//! ```text
//! η = the repair's gain / (its time and its cost, at the ant's penalty weights)
//! ```
//!
//! and leaving the unit has η = 1, which is the mark at which a repair just pays. At the end the
//! repairs are handed to the crews in the order of their drawn times.

use rand::seq::SliceRandom;
use typed_index_collections::{TiVec, ti_vec};

use super::penalty::PenaltyWeights;
use super::solution::WorkingSolution;
use crate::model::{ChoiceId, CrewId, Model, Slot, Timeline};
use crate::scenario::UnitId;
use crate::search::ant::AntResult;
use crate::search::colony::trails::{ETA_RANGE, PERIODS, TimeDraw, Trails, floor, midpoints};
use crate::search::instance::{Instance, Sequences};
use crate::search::pheromone::{Rng, roulette};
use crate::search::tuning::Tuning;
use crate::support::halt::{Halt, Halted, poll};

/// With local search to follow, an ant may pass the limits by this share. Dropping the poorest of
/// too many repairs finds better plans than stopping at the first that does not fit.
const OVERSHOOT: f64 = 0.2;
/// Lets repairs fill the crews' time exactly, in spite of rounding.
const ROUNDING: f64 = 1e-12;
/// A crew that would pass the deadline counts as further off by this multiple of its load, so it is
/// chosen only if all would.
const OVERTIME_AVERSION: f64 = 4.0;
/// A unit can take a millisecond in a large subsystem, so the halt is asked this often.
const UNITS_PER_POLL: usize = 16;

/// A repair with the time that was drawn for it.
#[derive(Clone, Copy)]
struct Draw {
    timeline: Timeline,
    /// When it is half done, counted in periods.
    midpoint: f64,
}

impl Draw {
    fn at(model: &Model, repair: ChoiceId, midpoint: f64) -> Self {
        let time = model.equipment.choices[repair].time;
        let finish = midpoint / PERIODS as f64 * model.constraints.deadline + time / 2.0;
        Self {
            timeline: Timeline::after(repair, finish),
            midpoint,
        }
    }
}

pub struct Construction<'a> {
    instance: &'a Instance,
    trails: &'a Trails,
    tuning: &'a Tuning,
    weights: PenaltyWeights,
    times: TimeDraw<'a>,
    /// An ant that rebuilds few units has a higher floor under their trails, to stray as often as others.
    floor: f64,
    /// The repairs of the unit under way, and the logarithm of each option's weight.
    options: Vec<Draw>,
    log_weights: Vec<f64>,
}

impl<'a> Construction<'a> {
    pub fn new(
        instance: &'a Instance,
        trails: &'a Trails,
        tuning: &'a Tuning,
        weights: PenaltyWeights,
        leader: Option<&AntResult>,
    ) -> Self {
        Self {
            instance,
            trails,
            tuning,
            weights,
            times: TimeDraw::new(&instance.model, trails, tuning.alpha, leader),
            floor: 0.0,
            options: Vec::new(),
            log_weights: Vec::new(),
        }
    }

    /// Builds a plan, using a solution that has no repairs yet to rate them. The units that are not to
    /// be rebuilt get the repairs that they have in `kept`.
    pub fn build(
        mut self,
        solution: &mut WorkingSolution,
        kept: Option<&AntResult>,
        rng: &mut Rng,
        halt: Halt,
    ) -> Result<Sequences, Halted> {
        let instance = self.instance;
        let model = &instance.model;
        let mut units = solution.candidates.rebuilt.clone();
        if kept.is_some() {
            self.floor = floor(units.len());
        }
        units.shuffle(rng);
        // Required repairs come first, while there is room for them.
        units.sort_by_key(|unit| instance.may_leave[*unit]);

        let whole = solution.tables.scales.whole;
        let overshoot = if self.tuning.local_search {
            OVERSHOOT
        } else {
            0.0
        };
        let most_cost = model.constraints.budget() + overshoot * whole.cost;
        let mut time_left = whole.time * (1.0 + ROUNDING) + overshoot * whole.time;
        let mut taken: Vec<Draw> = Vec::new();
        for (repair, midpoint) in kept.into_iter().flat_map(|leader| midpoints(model, leader)) {
            if solution
                .candidates
                .rebuilt
                .binary_search(&model.equipment.unit_of(repair))
                .is_err()
            {
                let draw = Draw::at(model, repair, midpoint);
                solution.change(&[draw.timeline]);
                time_left -= model.equipment.choices[repair].time;
                taken.push(draw);
            }
        }
        for (visit, unit) in units.into_iter().enumerate() {
            if visit % UNITS_PER_POLL == 0 {
                poll(halt)?;
            }
            if let Some(draw) = self.decide(unit, solution, time_left, most_cost, rng) {
                solution.change(&[draw.timeline]);
                time_left -= model.equipment.choices[draw.timeline.choice].time;
                taken.push(draw);
            }
        }
        Ok(dispatch(instance, taken))
    }

    /// Draws one of a unit's repairs that fit, or `None` to leave it.
    fn decide(
        &mut self,
        unit: UnitId,
        solution: &mut WorkingSolution,
        time_left: f64,
        most_cost: f64,
        rng: &mut Rng,
    ) -> Option<Draw> {
        let instance = self.instance;
        let model = &instance.model;
        let &Tuning { alpha, beta, .. } = self.tuning;
        self.options.clear();
        self.log_weights.clear();
        for &repair in &instance.repairs[unit] {
            let time = model.equipment.choices[repair].time;
            let draw = Draw::at(model, repair, self.times.midpoint(repair, rng));
            let delta = solution.preview(&[draw.timeline]);
            let fits = time <= time_left && solution.totals.cost + delta.cost <= most_cost;
            if fits || !instance.may_leave[unit] {
                let outlay = self.weights.time * time + self.weights.cost * delta.cost.max(0.0);
                let eta =
                    (delta.gain / (outlay + f64::MIN_POSITIVE)).clamp(1.0 / ETA_RANGE, ETA_RANGE);
                self.options.push(draw);
                self.log_weights.push(
                    alpha * self.trails.on_choice[repair].max(self.floor).ln() + beta * eta.ln(),
                );
            }
        }
        if instance.may_leave[unit] {
            let leave = model.equipment.leave(unit);
            self.log_weights
                .push(alpha * self.trails.on_choice[leave].max(self.floor).ln());
        }
        self.options
            .get(roulette(&mut self.log_weights, rng))
            .copied()
    }
}

fn drawn_start(model: &Model, draw: &Draw) -> f64 {
    let period = model.constraints.deadline / PERIODS as f64;
    draw.midpoint * period - model.equipment.choices[draw.timeline.choice].time / 2.0
}

/// Hands the repairs out by their drawn starts, each to the crew that comes free nearest to that
/// time. Spreading them evenly would end every crew early, and leave all the repaired units to
/// wear.
fn dispatch(instance: &Instance, mut draws: Vec<Draw>) -> Sequences {
    let model = &instance.model;
    draws.sort_by(|first, second| drawn_start(model, first).total_cmp(&drawn_start(model, second)));
    let mut sequences = instance.no_repairs();
    let mut loads: TiVec<CrewId, f64> = ti_vec![0.0; sequences.len()];
    for draw in draws {
        let repair = draw.timeline.choice;
        let finish_after = |load: f64| Slot::after(load, model.equipment.choices[repair].time).end;
        let distance = |crew: &CrewId| {
            let load = loads[*crew];
            let overtime = if model.constraints.allows_finish(finish_after(load)) {
                0.0
            } else {
                OVERTIME_AVERSION * load
            };
            (load - drawn_start(model, &draw)).abs() + overtime
        };
        let nearest = loads
            .keys()
            .min_by(|first, second| distance(first).total_cmp(&distance(second)));
        let crew = nearest.unwrap_or(CrewId::new(0));
        loads[crew] = finish_after(loads[crew]);
        sequences[crew].push(repair);
    }
    sequences
}
