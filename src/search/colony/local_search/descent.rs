//! Descent on the penalised objective, in rounds of ranked moves.
//!
//! ```text
//! under the smooth penalty, for a few rounds:  make a round, and adapt the penalty weights
//! under ever steeper exact penalties, until the plan is feasible:  make rounds while they move
//!
//! a round:
//!     list the moves, and predict each from the ratings        (neighbourhood)
//!     rank them, alone and in pairs and triples                (compound)
//!     for each, best first, whose units have not moved yet:
//!         lay it out, and keep it if it improves               (trial, solution)
//! ```

use typed_index_collections::TiVec;

use super::compound::{Candidates, CompoundMove, Predictor};
use super::neighbourhood::{Move, Neighbourhood};
use super::solution::Solution;
use super::trial::Place;
use crate::model::{Booking, Direction, Losses};
use crate::scenario::UnitId;
use crate::search::colony::candidates::CandidateList;
use crate::search::pheromone::Rng;
use crate::support::halt::{Halt, Halted, poll};

/// The slopes of the exact penalty, as multiples of the weights. A gentle one lets the search
/// choose well what to give up; each steeper one is tried only if the plan is still infeasible.
const STEEPNESSES: [f64; 3] = [3.0, 30.0, 1000.0];
/// The rounds under one slope. Each makes many moves, so later ones find little.
const MOST_EXACT_ROUNDS: usize = 8;
/// A round ends after this many moves that were predicted to improve and did not. By then the
/// ratings are out of date.
const MOST_FAILURES: usize = 24;
/// Predictions are not exact. So in a round that has not moved, this many long shots are tried:
/// moves predicted to lose, but by less than this share of what there is to win.
const MOST_LONG_SHOTS: usize = 12;
const LONG_SHOT_LOSS: f64 = 0.2;
/// A smaller relative fall is rounding, and accepting it could cycle.
const LEAST_IMPROVEMENT: f64 = 1e-13;

pub struct Descent<'a> {
    candidate_list: &'a CandidateList,
    /// If not, moves are made as predicted, and the plan is evaluated after each round.
    verifies_moves: bool,
    neighbourhood: Neighbourhood,
    candidates: Candidates,
    /// The units whose predictions no longer hold in this round.
    has_moved: TiVec<UnitId, bool>,
    /// Each planned unit's place at the start of the round, or halfway between two places if it was
    /// inserted since. Crews stay sorted by this, so a move's place keeps its meaning after others.
    ranks: TiVec<UnitId, f64>,
    replaced_ranks: Vec<(UnitId, f64)>,
    halt: Halt<'a>,
}

impl<'a> Descent<'a> {
    pub fn new(candidate_list: &'a CandidateList, verifies_moves: bool, halt: Halt<'a>) -> Self {
        Self {
            candidate_list,
            verifies_moves,
            neighbourhood: Neighbourhood::default(),
            candidates: Candidates::default(),
            has_moved: TiVec::new(),
            ranks: TiVec::new(),
            replaced_ranks: Vec::new(),
            halt,
        }
    }

    /// Up to so many rounds under the smooth penalty.
    pub fn reselect(
        &mut self,
        solution: &mut Solution,
        rounds: usize,
        rng: &mut Rng,
    ) -> Result<(), Halted> {
        for _ in 0..rounds {
            solution.tracker.refresh();
            let has_moved = self.make_round(solution, rng)?;
            let at_stake = solution.penalty.at_stake(solution.tracker.losses());
            solution
                .penalty
                .adapt_weights(solution.excesses(), at_stake);
            if !has_moved && solution.worst_excess() <= 1.0 {
                break;
            }
        }
        Ok(())
    }

    pub fn make_feasible(&mut self, solution: &mut Solution, rng: &mut Rng) -> Result<(), Halted> {
        for steepness in STEEPNESSES {
            solution.penalty.steepen(steepness);
            self.descend(solution, rng)?;
            if solution.is_feasible() {
                return Ok(());
            }
        }
        solution.penalty.harden();
        self.descend(solution, rng)
    }

    /// Makes rounds under one exact penalty for as long as they improve.
    pub fn descend(&mut self, solution: &mut Solution, rng: &mut Rng) -> Result<(), Halted> {
        solution.tracker.refresh();
        for _ in 0..MOST_EXACT_ROUNDS {
            let before = solution.value();
            if !self.make_round(solution, rng)? {
                break;
            }
            solution.tracker.refresh();
            // Predictions can mislead a round into a cycle.
            if solution.value() >= before {
                break;
            }
        }
        Ok(())
    }

    /// Returns whether any move was made.
    fn make_round(&mut self, solution: &mut Solution, rng: &mut Rng) -> Result<bool, Halted> {
        let equipment = &solution.instance.model.equipment;
        self.neighbourhood
            .list(solution, &self.candidate_list.units, rng, self.halt)?;
        self.has_moved.clear();
        self.has_moved.resize(equipment.units.len(), false);
        self.ranks.resize(equipment.units.len(), 0.0);
        for (index, booking) in solution
            .roster
            .crews
            .iter()
            .flat_map(|bookings| bookings.iter().enumerate())
        {
            self.ranks[equipment.unit_of(booking.job)] = index as f64;
        }
        let losses = solution.tracker.losses();
        let long_shot = LONG_SHOT_LOSS * solution.penalty.at_stake(losses);
        let least_improvement = -long_shot * f64::from(solution.penalty.is_exact());
        let predictor = Predictor::new(&self.neighbourhood.moves, solution, losses);
        self.candidates.select(predictor, least_improvement);
        let has_moved = self.try_candidates(solution, losses)?;
        if !self.verifies_moves {
            solution.adopt(solution.roster.clone());
        }
        Ok(has_moved)
    }

    fn try_candidates(
        &mut self,
        solution: &mut Solution,
        mut losses: Losses,
    ) -> Result<bool, Halted> {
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
            if has_moved && !self.is_still_promising(&candidate, solution, losses) {
                continue;
            }
            poll(self.halt)?;
            self.replaced_ranks.clear();
            for &member in candidate.members() {
                self.lay_out(self.neighbourhood.moves[member], solution);
            }
            if let Some(after) = self.judge(&candidate, solution, losses) {
                losses = after;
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
    fn is_still_promising(
        &self,
        candidate: &CompoundMove,
        solution: &Solution,
        losses: Losses,
    ) -> bool {
        let moves = &self.neighbourhood.moves;
        let mut units = candidate
            .members()
            .iter()
            .flat_map(|member| moves[*member].units);
        !units.any(|unit| self.has_moved[unit])
            && Predictor::new(moves, solution, losses).improvement(candidate) > 0.0
    }

    fn lay_out(&mut self, one: Move, solution: &mut Solution) {
        let model = &solution.instance.model;
        let trial = &mut solution.trial;
        if let Some((job, displacement)) = one.removal
            && let Some(place) = trial.place_of(job)
        {
            trial.remove(place, displacement);
        }
        let Some(opening) = one
            .insertion
            .map(|index| self.neighbourhood.insertions[index])
        else {
            return;
        };
        let job = opening.booking.job;
        let unit_of = |booking: &Booking| model.equipment.unit_of(booking.job);
        let unit = unit_of(&opening.booking);
        let rank = opening.index as f64 - 0.5;
        self.replaced_ranks
            .push((unit, std::mem::replace(&mut self.ranks[unit], rank)));
        let crew = one.added.crew;
        let bookings = &trial.roster.crews[crew];
        let index = bookings.partition_point(|booking| self.ranks[unit_of(booking)] < rank);
        // Its neighbour may have moved since the opening was found.
        let booking = match opening.direction {
            _ if opening.is_free => opening.booking,
            Direction::Later => model.scheduler.first_from(job, 0.0),
            Direction::Earlier => model.scheduler.last_until(job, model.constraints.deadline),
        };
        trial.insert(Place { crew, index }, booking, opening.direction);
    }

    /// Returns the losses after a candidate that has been laid out, if it is accepted.
    fn judge(
        &mut self,
        candidate: &CompoundMove,
        solution: &mut Solution,
        mut losses: Losses,
    ) -> Option<Losses> {
        let equipment = &solution.instance.model.equipment;
        let least_improvement = LEAST_IMPROVEMENT * (1.0 + solution.value().abs());
        if !self.verifies_moves {
            solution.accept_unseen();
        } else if solution.judge(-least_improvement).is_accepted {
            losses = solution.tracker.losses();
        } else {
            for &(unit, rank) in &self.replaced_ranks {
                self.ranks[unit] = rank;
            }
            return None;
        }
        for one in candidate
            .members()
            .iter()
            .map(|member| self.neighbourhood.moves[*member])
        {
            let mut stale: &[UnitId] = &[];
            if !self.verifies_moves {
                losses = losses + one.change;
            }
            if !self.verifies_moves && !one.only_relocates {
                // A new or dropped repair changes what the others of its subsystem are worth.
                stale = equipment.siblings(one.units[0]);
            }
            for &unit in one.units.iter().chain(stale) {
                self.has_moved[unit] = true;
            }
        }
        Some(losses)
    }
}
