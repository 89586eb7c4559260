//! The one local search, for any policy, objective and limits.
//!
//! It has one working [`solution`], on the scheduler and the tracker, and one [`penalty`]. A move
//! edits a [`trial`] roster, is predicted from the tracker's ratings, and is evaluated only if it might
//! be accepted. Moves are chosen in two ways. An ant that has built a plan descends, and one that
//! takes over the restart-best plan anneals it first:
//!
//! | Module | Chooses | Is good at |
//! |---|---|---|
//! | [`descent`] | the best of all insertions, drops and exchanges, alone and in pairs and triples | which repairs are worth their time and money |
//! | [`annealing`] | [`random_moves`], and accepts some for the worse | when to make them, and what only works together |
//! | [`redating`] | all the dates of a few series at once, in the place of both | jobs that recur, and outages that they share |

mod annealing;
mod compound;
mod descent;
mod list_moves;
mod neighbourhood;
mod openings;
mod penalty;
mod random_moves;
mod redating;
mod solution;
mod trial;

pub use annealing::work as annealing_work;
pub use penalty::{Aim, Penalty};
pub use redating::{Redating, Wish};
pub use solution::Solution;

use self::annealing::Annealing;
use self::descent::Descent;
use super::candidates::CandidateList;
use crate::search::pheromone::Rng;
use crate::support::halt::{Halt, Halted};

/// Rounds of descent under the smooth penalty: enough for the weights to follow a new plan.
const SMOOTH_ROUNDS: usize = 5;
/// In the first iteration the weights are only a guess, and need longer to settle.
const FIRST_SMOOTH_ROUNDS: usize = 10;
/// A new plan of series has all but settled once each family has responded this often.
const FIRST_SWEEPS: usize = 3;

/// What sets one ant's search apart from another's.
#[derive(Clone, Copy, PartialEq)]
pub enum Approach {
    /// It has neither trails nor weights to go by.
    First,
    /// It has no trails.
    Explore,
    /// It chooses its repairs afresh at the present weights.
    Reselect,
    /// It keeps to the plan that it has built.
    Stay,
    /// It anneals the restart-best plan.
    Refine,
}

pub struct LocalSearch<'a, 'b> {
    pub solution: Solution<'a>,
    descent: Descent<'b>,
    /// Only for a plan of series.
    redating: Option<Redating<'a>>,
    rng: &'b mut Rng,
    halt: Halt<'b>,
}

impl<'a, 'b> LocalSearch<'a, 'b> {
    pub fn new(
        solution: Solution<'a>,
        redating: Option<Redating<'a>>,
        candidates: &'b CandidateList,
        verifies_moves: bool,
        rng: &'b mut Rng,
        halt: Halt<'b>,
    ) -> Self {
        Self {
            descent: Descent::new(candidates, verifies_moves, halt),
            solution,
            redating,
            rng,
            halt,
        }
    }

    pub fn improve(&mut self, approach: Approach) -> Result<(), Halted> {
        let solution = &mut self.solution;
        if solution.tables.repairs.is_empty() && solution.instance.tasks.is_empty() {
            return Ok(());
        }
        let smooth_rounds = match approach {
            Approach::First => FIRST_SMOOTH_ROUNDS,
            Approach::Explore | Approach::Reselect => SMOOTH_ROUNDS,
            Approach::Stay | Approach::Refine => 0,
        };
        if let Some(redating) = &mut self.redating {
            let is_limited = !solution.tables.limited.is_empty();
            let sweeps = if matches!(approach, Approach::First | Approach::Explore) {
                FIRST_SWEEPS
            } else {
                usize::from(approach == Approach::Reselect)
            };
            for _ in 0..sweeps {
                redating.sweep(solution, is_limited, self.rng, self.halt)?;
            }
        }
        let can_descend = solution.tables.can_descend;
        if can_descend && approach != Approach::Refine {
            self.descent.reselect(solution, smooth_rounds, self.rng)?;
            self.descent.make_feasible(solution, self.rng)?;
        } else {
            let explores = matches!(approach, Approach::First | Approach::Explore);
            let has_improved =
                Annealing::new(solution, self.redating.as_mut(), self.rng, self.halt)
                    .anneal(explores)?;
            if can_descend && has_improved {
                self.descent.descend(solution, self.rng)?;
            }
        }
        solution.tracker.refresh();
        Ok(())
    }

    /// Makes a plan feasible again, once the tracker's error is better known.
    pub fn polish(&mut self) -> Result<(), Halted> {
        if self.solution.tables.can_descend {
            self.descent.make_feasible(&mut self.solution, self.rng)?;
        }
        Annealing::new(
            &mut self.solution,
            self.redating.as_mut(),
            self.rng,
            self.halt,
        )
        .polish()
    }
}
