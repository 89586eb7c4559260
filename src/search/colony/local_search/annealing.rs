//! A short simulated annealing.
//!
//! ```text
//! descend by random moves, noting how much they change the objective
//! from a temperature that is a share of that, cooling:
//!     make a random move                                          (random_moves)
//!     draw the rise that would be accepted, and judge the move    (solution)
//!     swing the slopes of the limits                              (penalty)
//! descend from the best plan that was met
//! ```
//!
//! Where ants cannot descend, the first ones after a restart anneal long and hot. The later ones mostly keep
//! their plan's shape, so that is the pheromone's to learn.

use std::ops::Range;

use rand::RngExt;

use super::random_moves::RandomMove;
use super::redating::Redating;
use super::solution::Solution;
use crate::search::colony::tables::ColonyTables;
use crate::search::pheromone::Rng;
use crate::search::roster::Roster;
use crate::support::halt::{Halt, Halted, poll};

/// An ant's work is this times the root of the repairs on offer times those in a whole plan, which is
/// about how many moves there are.
const WORK_PER_ROOT_MOVE: f64 = 7e4;
/// It grows no further on a large plant, so that the colony soon learns.
const MOST_WORK: f64 = 2e7;
/// An ant that cannot descend has that work to spend too.
const EFFORT_WITHOUT_DESCENT: f64 = 2.5;
/// Outages of steady units lock into each other's times, and short annealings settle in a worse order.
const EFFORT_OF_STEADY_UNITS: f64 = 5.0;
/// One with no trails to go by works this many times as long, if it may. The colony seldom leaves the
/// shape that those ants find, so that is where time pays most.
const EXPLORER_EFFORT: f64 = 6.0;
const MOST_EXPLORER_WORK: f64 = 6e7;
/// The first temperature, as a share of the median change that a move makes in the objective. Ants
/// draw it evenly in its logarithm, since no one value suits every plant.
const HEATS: Range<f64> = 0.01..0.6;
/// With no trails there is no shape to keep.
const EXPLORER_HEATS: Range<f64> = 0.2..0.6;
/// The last temperature, as a share of the first.
const COOLING: f64 = 0.003;
/// A move of series is thousands of times the work of another, and ends in a descent. So their annealing has few moves,
/// starts cooler and cools less. Its work is a few moves for each family, up to so many families.
const WORK_PER_FAMILY: f64 = 1.5e6;
const MOST_FAMILIES: f64 = 60.0;
const HEATS_OF_SERIES: Range<f64> = 0.01..0.15;
const COOLING_OF_SERIES: f64 = 0.05;
/// The first slopes of the limits, as a multiple of their weights.
const STEEPNESS: f64 = 3.0;
/// Drawing a move that turns out not to apply.
const WORK_PER_DRAW: usize = 40;
/// The shares of the work for the first descent and for the last.
const FIRST_DESCENT: f64 = 0.1;
const LAST_DESCENT: f64 = 0.1;
/// The temperature falls in this many stages.
const STAGES: i32 = 8;
/// A smaller relative change of the objective is rounding.
const ROUNDING: f64 = 1e-9;
const MOVES_PER_POLL: usize = 8;

/// An ant's work, in rough nanoseconds.
pub fn work(tables: &ColonyTables) -> f64 {
    if let Some(families) = &tables.families {
        return WORK_PER_FAMILY * (families.all.len() as f64).min(MOST_FAMILIES);
    }
    let moves = (tables.repairs.len() as f64).max(tables.plan_length) * tables.plan_length;
    let effort = match (tables.can_descend, tables.follows_schedule) {
        (true, _) => 1.0,
        (false, true) => EFFORT_WITHOUT_DESCENT,
        (false, false) => EFFORT_OF_STEADY_UNITS,
    };
    tables.intensity * effort * (WORK_PER_ROOT_MOVE * moves.sqrt()).min(MOST_WORK)
}

pub struct Annealing<'a, 'b> {
    solution: &'b mut Solution<'a>,
    redating: Option<&'b mut Redating<'a>>,
    best: Roster,
    /// Whether that is infeasible, and its fitness with a minus sign.
    best_rank: (bool, f64),
    has_improved: bool,
    /// The size of each move's change in the objective, while that is being noted.
    sizes: Option<Vec<f64>>,
    work: f64,
    rng: &'b mut Rng,
    halt: Halt<'b>,
}

impl<'a, 'b> Annealing<'a, 'b> {
    pub fn new(
        solution: &'b mut Solution<'a>,
        redating: Option<&'b mut Redating<'a>>,
        rng: &'b mut Rng,
        halt: Halt<'b>,
    ) -> Self {
        Self {
            best: solution.roster.clone(),
            best_rank: (!solution.is_feasible(), -solution.fitness()),
            has_improved: false,
            sizes: None,
            work: work(solution.tables),
            solution,
            redating,
            rng,
            halt,
        }
    }

    /// Leaves the best plan that it met as the present one, and returns whether that is a new one.
    pub fn anneal(mut self, explores: bool) -> Result<bool, Halted> {
        let (work, heats) = if self.redating.is_some() {
            // Explorers settle how often the whole plant stops, which later ants seldom change.
            let effort = if explores { EXPLORER_EFFORT } else { 1.0 };
            (effort * self.work, HEATS_OF_SERIES)
        } else if explores {
            (
                (EXPLORER_EFFORT * self.work).min(MOST_EXPLORER_WORK),
                EXPLORER_HEATS,
            )
        } else {
            (self.work, HEATS)
        };
        self.solution.penalty.steepen(STEEPNESS);
        self.sizes = Some(Vec::new());
        self.run(FIRST_DESCENT * work, 0.0)?;
        let mut sizes = self.sizes.take().unwrap_or_default();
        sizes.sort_unstable_by(f64::total_cmp);
        let typical_size = sizes.get(sizes.len() / 2).copied().unwrap_or(0.0);

        let heat = self.solution.tables.intensity
            * heats.start
            * (heats.end / heats.start).powf(self.rng.random());
        let stage_work = (1.0 - FIRST_DESCENT - LAST_DESCENT) * work / f64::from(STAGES);
        for stage in 0..STAGES {
            let cooled = (if self.redating.is_some() {
                COOLING_OF_SERIES
            } else {
                COOLING
            })
            .powf(f64::from(stage) / f64::from(STAGES - 1));
            self.run(stage_work, typical_size * heat * cooled)?;
        }
        self.polish()?;
        Ok(self.has_improved)
    }

    /// Descends from the best plan without passing a limit that it keeps.
    pub fn polish(&mut self) -> Result<(), Halted> {
        self.solution.adopt(self.best.clone());
        self.solution.penalty.harden();
        self.run(LAST_DESCENT * self.work, 0.0)?;
        self.solution.adopt(self.best.clone());
        // This also breaks the ties between dates.
        if let Some(redating) = &mut self.redating {
            redating.sweep(self.solution, false, self.rng, self.halt)?;
        }
        Ok(())
    }

    fn run(&mut self, work: f64, temperature: f64) -> Result<(), Halted> {
        self.solution.take_work();
        let mut done = 0;
        while (done as f64) < work {
            poll(self.halt)?;
            for _ in 0..if self.redating.is_some() {
                1
            } else {
                MOVES_PER_POLL
            } {
                self.try_move(temperature);
            }
            done += WORK_PER_DRAW * MOVES_PER_POLL + self.solution.take_work();
        }
        Ok(())
    }

    fn try_move(&mut self, temperature: f64) {
        let solution = &mut *self.solution;
        if self.redating.is_none() && RandomMove::new(solution, self.rng).make().is_none() {
            return;
        }
        let objective = solution.penalty.unpenalised(solution.tracker.losses());
        let excesses = solution.excesses();
        // The Metropolis rule, with the draw made first.
        let allowance = -temperature * (1.0 - self.rng.random::<f64>()).ln();
        let verdict = match &mut self.redating {
            Some(redating) => redating.try_move(solution, allowance, self.rng),
            None => Some(solution.judge(allowance)),
        };
        let Some(verdict) = verdict else { return };
        let of_trial = solution.penalty.excesses(verdict.losses, verdict.overrun);
        solution.penalty.swing(excesses, of_trial);
        let size = (solution.penalty.unpenalised(verdict.losses) - objective).abs();
        if let Some(sizes) = self
            .sizes
            .as_mut()
            .filter(|_| size > ROUNDING * objective.abs())
        {
            sizes.push(size);
        }
        if verdict.is_accepted {
            self.note_best();
        }
    }

    fn note_best(&mut self) {
        let solution = &*self.solution;
        let rank = (!solution.is_feasible(), -solution.fitness());
        if rank < self.best_rank {
            self.best_rank = rank;
            self.best.crews.clone_from(&solution.roster.crews);
            self.has_improved = true;
        }
    }
}
