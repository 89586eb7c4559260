//! The candidates of a round: single moves, and pairs and triples of them, best first.
//!
//! At a tight limit no single move pays: an insertion passes the limit, and a drop loses too much. Two
//! or three together can trade one use of the limit for a better one. Their effects are taken to
//! add up. Only moves that nearly pay at the present weights can be part of such a trade, so those
//! are the ones that are combined.

use std::cmp::Ordering;

use super::neighbourhood::Move;
use super::solution::Solution;
use crate::model::Losses;

/// How many of the moves that change the set of repairs are paired, and how many that only
/// relocate one. Their 1,800 pairs take about as long as listing the moves of a middling plant.
const PAIRED_CHANGES: usize = 48;
const PAIRED_RELOCATIONS: usize = 12;
/// How many of the former are also put in triples, which makes about as many again.
const TRIPLED: usize = 20;
/// The candidates that are kept beside one for each unit. A round seldom gets through as many.
const SPARE_CANDIDATES: usize = 200;

/// Up to three moves that are made together.
#[derive(Clone, Copy)]
pub struct CompoundMove {
    /// The predicted fall in the penalised objective.
    pub improvement: f64,
    /// Indices into the round's moves. The first `count` are in use.
    members: [usize; 3],
    count: usize,
}

impl CompoundMove {
    pub fn members(&self) -> &[usize] {
        &self.members[..self.count]
    }

    fn best_first(&self, other: &Self) -> Ordering {
        let by_improvement = other.improvement.total_cmp(&self.improvement);
        by_improvement.then_with(|| self.members().cmp(other.members()))
    }
}

/// Predicts the worth of moves for a solution as it stands.
#[derive(Clone, Copy)]
pub struct Predictor<'a> {
    moves: &'a [Move],
    solution: &'a Solution<'a>,
    losses: Losses,
    value: f64,
}

impl<'a> Predictor<'a> {
    pub fn new(moves: &'a [Move], solution: &'a Solution<'a>, losses: Losses) -> Self {
        Self {
            moves,
            solution,
            losses,
            value: solution.penalty.of_losses(losses),
        }
    }

    /// The count is a constant so that the loops unroll; this is the hottest code of a small plant.
    fn combine<const N: usize>(&self, members: [usize; N]) -> CompoundMove {
        let Solution {
            penalty, overruns, ..
        } = self.solution;
        let moves = members.map(|index| &self.moves[index]);
        let losses = moves.iter().fold(self.losses, |sum, one| sum + one.change);
        let mut improvement = self.value - penalty.of_losses(losses);

        let load_changes = moves.map(|one| [one.freed, one.added]);
        let load_changes = load_changes.as_flattened();
        for (index, change) in load_changes.iter().enumerate() {
            let is_crew_done = load_changes[..index]
                .iter()
                .any(|earlier| earlier.crew == change.crew);
            if is_crew_done {
                continue;
            }
            let of_crew = load_changes[index..]
                .iter()
                .filter(|other| other.crew == change.crew);
            let net_time: f64 = of_crew.map(|other| other.time).sum();
            let overrun = overruns[change.crew];
            improvement += penalty.of_overrun(overrun) - penalty.of_overrun(overrun + net_time);
        }
        CompoundMove {
            improvement,
            members: std::array::from_fn(|index| members[index % N]),
            count: N,
        }
    }

    /// A candidate's predicted improvement, now that other moves have been made.
    pub fn improvement(&self, candidate: &CompoundMove) -> f64 {
        let [first, second, third] = candidate.members;
        let again = match candidate.count {
            1 => self.combine([first]),
            2 => self.combine([first, second]),
            _ => self.combine([first, second, third]),
        };
        again.improvement
    }

    fn share_a_unit(&self, first: usize, second: usize) -> bool {
        let units = self.moves[second].units;
        self.moves[first]
            .units
            .iter()
            .any(|unit| units.contains(unit))
    }
}

/// A move with its worth at the present weights.
struct RankedMove {
    only_relocates: bool,
    worth: f64,
    index: usize,
}

/// Its buffers are kept from round to round.
#[derive(Default)]
pub struct Candidates {
    pub best_first: Vec<CompoundMove>,
    ranked: Vec<RankedMove>,
    /// The indices of the moves that are combined.
    promising: Vec<usize>,
}

impl Candidates {
    /// Keeps the best candidates that are predicted to improve by more than `least`. Pairs and
    /// triples are needed only under the exact penalty, since the smooth one has no sharp limits.
    pub fn select(&mut self, predictor: Predictor, least: f64) {
        self.best_first.clear();
        let singles = (0..predictor.moves.len()).map(|index| predictor.combine([index]));
        self.best_first
            .extend(singles.filter(|single| single.improvement > least));
        if predictor.solution.penalty.is_exact() {
            self.choose_promising(predictor);
            self.add_pairs_and_triples(predictor, least);
        }
        let kept = SPARE_CANDIDATES + predictor.solution.instance.repairs.len();
        if self.best_first.len() > kept {
            self.best_first
                .select_nth_unstable_by(kept, CompoundMove::best_first);
            self.best_first.truncate(kept);
        }
        self.best_first.sort_unstable_by(CompoundMove::best_first);
    }

    fn choose_promising(&mut self, predictor: Predictor) {
        let penalty = predictor.solution.penalty;
        let prices = penalty.prices();
        self.ranked.clear();
        self.ranked
            .extend(predictor.moves.iter().enumerate().map(|(index, one)| {
                let net_time = one.freed.time + one.added.time;
                let worth = -one.change.dot(prices) - penalty.weights.time * net_time;
                RankedMove {
                    only_relocates: one.only_relocates,
                    worth,
                    index,
                }
            }));
        self.ranked.sort_unstable_by(|first, second| {
            let changes_first = first.only_relocates.cmp(&second.only_relocates);
            changes_first
                .then(second.worth.total_cmp(&first.worth))
                .then(first.index.cmp(&second.index))
        });
        let change_count = self.ranked.partition_point(|ranked| !ranked.only_relocates);
        let (changes, relocations) = self.ranked.split_at(change_count);
        self.promising.clear();
        self.promising.extend(
            changes
                .iter()
                .take(PAIRED_CHANGES)
                .map(|ranked| ranked.index),
        );
        self.promising.extend(
            relocations
                .iter()
                .take(PAIRED_RELOCATIONS)
                .map(|ranked| ranked.index),
        );
    }

    fn add_pairs_and_triples(&mut self, predictor: Predictor, least: f64) {
        let mut offer = |candidate: CompoundMove| {
            if candidate.improvement > least {
                self.best_first.push(candidate);
            }
        };
        for (last_rank, &last) in self.promising.iter().enumerate() {
            for (middle_rank, &middle) in self.promising[..last_rank].iter().enumerate() {
                if predictor.share_a_unit(middle, last) {
                    continue;
                }
                offer(predictor.combine([middle, last]));
                if last_rank >= TRIPLED {
                    continue;
                }
                for &first in &self.promising[..middle_rank] {
                    if !predictor.share_a_unit(first, middle)
                        && !predictor.share_a_unit(first, last)
                    {
                        offer(predictor.combine([first, middle, last]));
                    }
                }
            }
        }
    }
}
