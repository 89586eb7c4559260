//! An ant's local search: hill climbing on the penalised objective, in rounds.
//!
//! ```text
//! under the smooth penalty, for a few rounds:  make a round, and adapt the penalty weights
//! under ever steeper exact penalties, until the plan is feasible:  make rounds while they move
//!
//! a round:
//!     tabulate each choice at each finish                      (deltas)
//!     list the moves, and predict each from the tables         (neighbourhood)
//!     rank them, alone and in pairs and triples                (compound)
//!     for each, best first, whose units have not moved yet:
//!         lay it out, evaluate it, and keep it if it improves  (trial, solution)
//! ```

use typed_index_collections::{TiVec, ti_vec};

use super::compound::{Candidates, CompoundMove, Predictor};
use super::deltas::DeltaTables;
use super::neighbourhood::Neighbourhood;
use super::penalty::{ByLimit, PenalisedObjective, Shape};
use super::solution::WorkingSolution;
use super::totals::Totals;
use super::trial::Trial;
use super::volume_estimator::{VolumeEstimator, VolumeTracking};
use crate::scenario::UnitId;
use crate::search::pheromone::Rng;
use crate::support::halt::{Halt, Halted, poll};

/// The slopes of the exact penalty, as multiples of the weights. A gentle one lets the search
/// choose well what to give up; each steeper one is tried only if the plan is still infeasible.
const STEEPNESSES: [f64; 3] = [3.0, 30.0, 1000.0];
/// Under the last penalty a whole limit is worth this much gain, which outweighs all reliability.
const LAST_PENALTY: f64 = 1e6;
/// It weighs cost and volume by their relative misses, as the reported infeasibility does, and time
/// this many times as much: a plan can always be made to end in time.
const LAST_TIME_EMPHASIS: f64 = 10.0;
/// The rounds under one slope. Each makes many moves, so later ones find little.
const MOST_EXACT_ROUNDS: usize = 8;
/// A round ends after this many moves that were predicted to improve and did not. By then the
/// tables are out of date.
const MOST_FAILURES: usize = 40;
/// Predictions are not exact. So in a round that has not moved, this many long shots are tried:
/// moves predicted to lose, but by less than this share of the missing gain.
const MOST_LONG_SHOTS: usize = 12;
const LONG_SHOT_LOSS: f64 = 0.2;
/// A smaller relative rise is rounding, and accepting it could cycle.
const LEAST_IMPROVEMENT: f64 = 1e-13;
/// A predicted volume is trusted to this share of all the changes that it sums, plus this share of
/// the required volume.
const PREDICTION_ERROR: f64 = 0.3;
const BASE_VOLUME_ERROR: f64 = 1e-3;

pub struct LocalSearch<'a> {
    pub solution: WorkingSolution<'a>,
    pub objective: PenalisedObjective,
    pub estimator: VolumeEstimator<'a>,
    tables: DeltaTables,
    neighbourhood: Neighbourhood,
    candidates: Candidates,
    trial: Trial,
    /// The units whose predictions no longer hold in this round.
    has_moved: TiVec<UnitId, bool>,
    /// Whether a predicted volume is still good enough to accept a move on.
    trusts_volumes: bool,
    /// If not, moves are made as predicted, and the plan is evaluated after each round.
    pub verifies_moves: bool,
    pub volume_tracking: VolumeTracking,
    rng: &'a mut Rng,
    halt: Halt<'a>,
}

impl<'a> LocalSearch<'a> {
    pub fn new(
        solution: WorkingSolution<'a>,
        objective: PenalisedObjective,
        estimator: VolumeEstimator<'a>,
        volume_tracking: VolumeTracking,
        rng: &'a mut Rng,
        halt: Halt<'a>,
    ) -> Self {
        Self {
            has_moved: ti_vec![false; solution.timelines.len()],
            tables: DeltaTables::default(),
            neighbourhood: Neighbourhood::default(),
            candidates: Candidates::default(),
            trial: Trial::default(),
            trusts_volumes: true,
            verifies_moves: true,
            volume_tracking,
            solution,
            objective,
            estimator,
            rng,
            halt,
        }
    }

    /// Climbs to a local optimum, and returns whether that is feasible.
    pub fn improve(&mut self, smooth_rounds: usize) -> Result<bool, Halted> {
        if self.volume_tracking == VolumeTracking::OneGradient {
            self.solution.totals.volume =
                self.tables.measure_volume(&self.solution) + self.estimator.bias;
        }
        for _ in 0..smooth_rounds {
            self.start_round()?;
            let has_moved = self.make_moves()?;
            let excess = self
                .objective
                .excess(self.solution.totals, &self.solution.loads);
            let is_far_outside = self
                .objective
                .adapt_weights(excess, self.solution.missing_gain());
            if !has_moved && !is_far_outside {
                break;
            }
        }
        for slopes in self.exact_slopes() {
            self.objective.shape = Shape::Exact { slopes };
            self.climb()?;
            if self.settle_feasibility()? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn exact_slopes(&self) -> Vec<ByLimit> {
        let weights = self.objective.weights;
        let mut slopes = STEEPNESSES
            .map(|steepness| weights.map(|weight| steepness * weight))
            .to_vec();
        let whole = self.objective.scales.whole;
        let sizes = ByLimit {
            time: whole.time / LAST_TIME_EMPHASIS,
            cost: self.solution.totals.cost.max(whole.cost),
            volume: whole.volume,
        };
        slopes.push(sizes.map(|size| LAST_PENALTY / size));
        slopes
    }

    /// Makes rounds under one exact penalty for as long as they move.
    fn climb(&mut self) -> Result<(), Halted> {
        let mut previous_value = f64::NEG_INFINITY;
        for _ in 0..MOST_EXACT_ROUNDS {
            self.start_round()?;
            let value = self.value();
            if value <= previous_value {
                // Predicted volumes have misled the last round. If estimated ones do too, it is a
                // cycle.
                if !self.trusts_volumes {
                    break;
                }
                self.trusts_volumes = false;
            }
            previous_value = value;
            if !self.make_moves()? {
                break;
            }
        }
        Ok(())
    }

    /// Whether the plan keeps every limit. This brings its volume up to date.
    pub fn settle_feasibility(&mut self) -> Result<bool, Halted> {
        let excess = self
            .objective
            .excess(self.solution.totals, &self.solution.loads);
        let keeps_time_and_cost = excess.time <= 0.0 && excess.cost <= 0.0;
        if self.volume_tracking != VolumeTracking::None {
            self.solution.totals.volume = self
                .estimator
                .for_plan(&self.solution, keeps_time_and_cost)?;
        }
        let excess = self
            .objective
            .excess(self.solution.totals, &self.solution.loads);
        Ok(keeps_time_and_cost && excess.volume <= 0.0)
    }

    fn value(&self) -> f64 {
        self.objective
            .value(self.solution.totals, &self.solution.loads)
    }

    /// Builds the tables around the plan, and estimates its volume afresh.
    fn start_round(&mut self) -> Result<(), Halted> {
        if self.volume_tracking == VolumeTracking::EachRound {
            let rough = self.tables.measure_volume(&self.solution);
            self.solution.totals.volume = match self.objective.shape {
                Shape::Smooth => rough + self.estimator.bias,
                Shape::Exact { .. } => self.estimator.for_move(&self.solution, rough)?,
            };
        }
        self.tables.build(&mut self.solution, self.halt)?;
        self.has_moved.raw.fill(false);
        self.trial.start_round(&self.solution);
        Ok(())
    }

    /// The rest of a round. Returns whether any move was made.
    fn make_moves(&mut self) -> Result<bool, Halted> {
        self.neighbourhood.list(
            &mut self.solution,
            &self.tables,
            &self.objective,
            self.rng,
            self.halt,
        )?;
        let least_improvement = match self.objective.shape {
            Shape::Smooth => 0.0,
            Shape::Exact { .. } => -LONG_SHOT_LOSS * self.solution.missing_gain(),
        };
        let predictor = Predictor {
            moves: &self.neighbourhood.moves,
            solution: &self.solution,
            objective: &self.objective,
        };
        self.candidates.select(predictor, least_improvement);
        let has_moved = self.try_candidates()?;
        if !self.verifies_moves {
            self.solution.recompute();
        }
        Ok(has_moved)
    }

    fn try_candidates(&mut self) -> Result<bool, Halted> {
        let mut has_moved = false;
        let mut failures = 0;
        let mut long_shots = 0;
        for index in 0..self.candidates.best_first.len() {
            let candidate = self.candidates.best_first[index];
            let is_long_shot = candidate.improvement <= 0.0;
            let wants_long_shots =
                !has_moved && self.verifies_moves && long_shots < MOST_LONG_SHOTS;
            if failures == MOST_FAILURES || (is_long_shot && !wants_long_shots) {
                break;
            }
            if has_moved && !self.is_still_promising(&candidate) {
                continue;
            }
            poll(self.halt)?;
            self.trial
                .lay_out(&self.solution, candidate.moves(&self.neighbourhood.moves));
            if !self.verifies_moves || self.apply_if_improving()? {
                self.accept(&candidate);
                has_moved = true;
            } else if is_long_shot {
                long_shots += 1;
            } else {
                failures += 1;
            }
        }
        Ok(has_moved)
    }

    /// Whether a candidate is worth trying after the moves that were made since it was ranked.
    fn is_still_promising(&self, candidate: &CompoundMove) -> bool {
        let moves = &self.neighbourhood.moves;
        let mut units = candidate.moves(moves).flat_map(|one| one.units);
        let predictor = Predictor {
            moves,
            solution: &self.solution,
            objective: &self.objective,
        };
        !units.any(|unit| self.has_moved[unit]) && predictor.improvement(candidate) > 0.0
    }

    /// Gives the solution the trial's timelines, if they truly raise the penalised objective.
    fn apply_if_improving(&mut self) -> Result<bool, Halted> {
        let present_value = self.value();
        let value_to_beat = present_value + LEAST_IMPROVEMENT * (1.0 + present_value.abs());
        let predicted = self.predict_volume();
        self.solution.change(&self.trial.changes);
        let totals = self.solution.totals;
        let improves_at = |volume: f64| {
            self.objective
                .value(Totals { volume, ..totals }, &self.trial.loads)
                > value_to_beat
        };

        // The volume is estimated only if the error of its prediction could change the decision.
        let is_certain_to_fail = !improves_at(predicted.volume + predicted.error);
        let is_decided = is_certain_to_fail
            || (self.trusts_volumes && improves_at(predicted.volume - predicted.error));
        let mut volume = predicted.volume;
        if !is_decided
            && self.objective.is_exact()
            && self.volume_tracking == VolumeTracking::EachRound
        {
            let rough = self.estimator.rough(&self.solution);
            volume = self.estimator.for_move(&self.solution, rough)?;
        }

        if improves_at(volume) {
            self.solution.totals.volume = volume;
            return Ok(true);
        }
        self.solution.undo();
        self.trial.abandon();
        Ok(false)
    }

    /// The trial's volume by the tables.
    fn predict_volume(&self) -> PredictedVolume {
        let model = self.solution.model;
        let mut net_change = 0.0;
        let mut gross_change = 0.0;
        for &changed in &self.trial.changes {
            let present = self.solution.timelines[model.equipment.unit_of(changed.choice)];
            let change = self.tables.of(changed).volume - self.tables.of(present).volume;
            net_change += change;
            gross_change += change.abs();
        }
        PredictedVolume {
            volume: self.solution.totals.volume + net_change,
            error: PREDICTION_ERROR * gross_change
                + BASE_VOLUME_ERROR * model.constraints.min_volume(),
        }
    }

    /// Gives the solution the trial's sequences.
    fn accept(&mut self, candidate: &CompoundMove) {
        std::mem::swap(&mut self.solution.sequences, &mut self.trial.sequences);
        std::mem::swap(&mut self.solution.loads, &mut self.trial.loads);
        let is_verified = self.verifies_moves;
        for one in candidate.moves(&self.neighbourhood.moves) {
            for unit in one.units {
                self.has_moved[unit] = true;
            }
            if is_verified {
                continue;
            }
            self.solution.totals = self.solution.totals + one.delta;
            if !one.only_relocates {
                // A new or dropped repair changes what the others of its subsystem are worth.
                let [unit, _] = one.units;
                for &sibling in self.solution.model.equipment.siblings(unit) {
                    self.has_moved[sibling] = true;
                }
            }
        }
    }
}

struct PredictedVolume {
    volume: f64,
    error: f64,
}
