//! Branch and bound, which proves a plan optimal or a mission infeasible.

mod menu;
mod relaxation;
mod tariff;
mod tree;

use serde::{Deserialize, Serialize};

pub use relaxation::{MOST_BANDS, Relaxation, bands};

use self::tree::Tree;
use super::instance::Instance;
use crate::model::{Block, Figures, Halt, Model};
use crate::scenario::Method;

/// The tree is dealt into this many branches, whatever the number of threads.
const BRANCHES: usize = 8;
/// A branch's work in one iteration, in rough nanoseconds.
const LEAST_EFFORT: f64 = 2e4;
const FIRST_EFFORT: f64 = 2e6;
const MOST_EFFORT: f64 = 8e6;
/// With more repairs on offer than this, a proof soon gets out of reach.
const PROVABLE_REPAIRS: f64 = 36.0;

/// Reliability is good to this, so a plan that passes a bound by more refutes it.
const ACCURACY: f64 = 1e-9;

/// The decisions that lead to where a branch goes on, or `None` once it is finished.
type Bookmark = Option<Vec<u32>>;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Proof {
    bookmarks: Vec<Bookmark>,
    /// The relaxation's bound on reliability.
    ceiling: Option<f64>,
    /// The most that a plan could reach which merged capacity levels left undecided.
    doubt: Option<f64>,
    /// Once the tree is finished, the most reliable that it found a feasible plan can be; -1 if none can.
    #[serde(default)]
    conclusion: Option<f64>,
}

/// One branch's work in an iteration.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Progress {
    bookmark: Bookmark,
    ceiling: Option<f64>,
    doubt: Option<f64>,
    pub found: Option<Figures>,
}

impl Default for Proof {
    fn default() -> Self {
        Self { bookmarks: vec![Some(Vec::new()); BRANCHES], ceiling: None, doubt: None, conclusion: None }
    }
}

impl Proof {
    pub fn branches(&self) -> usize {
        self.bookmarks.len()
    }

    pub fn is_finished(&self) -> bool {
        self.bookmarks.iter().all(Option::is_none)
    }

    /// Whether nothing is better than `best`.
    pub fn settles(&self, best: &Figures) -> bool {
        self.is_finished() && self.doubt.is_none_or(|doubt| best.is_feasible() && doubt < best.reliability)
    }

    /// The bound that a feasible plan passes, which only a bug can bring about.
    pub fn refuted_bound(&self, plan: &Figures) -> Option<f64> {
        let mut bounds = self.ceiling.into_iter().chain(self.conclusion);
        bounds.find(|bound| plan.is_feasible() && plan.reliability > bound + ACCURACY)
    }

    /// What no feasible plan passes, unless it is the best one known. `under_way` is each
    /// branch's progress so far in an iteration that is not complete.
    pub fn bound<'a>(&self, under_way: impl Iterator<Item = Option<&'a Progress>>) -> f64 {
        if self.is_finished() {
            return self.doubt.unwrap_or(0.0);
        }
        let ceilings: Option<Vec<Option<f64>>> = under_way.map(|progress| Some(progress?.ceiling)).collect();
        self.ceiling.or(ceilings.and_then(|ceilings| ceilings.into_iter().flatten().reduce(f64::max))).unwrap_or(1.0)
    }

    /// Beside a colony, the proof gets more time as the colony stalls, and less on a large plant.
    pub fn effort(instance: &Instance, method: Method, iteration: u64, stalled_for: u64) -> usize {
        let reach = (PROVABLE_REPAIRS / instance.all_repairs().count() as f64).min(1.0).powi(6);
        let effort = match method {
            // The ants' first plan is worth waiting for.
            _ if iteration == 0 => return 0,
            Method::Exact => FIRST_EFFORT * iteration as f64,
            _ => reach * MOST_EFFORT.min(FIRST_EFFORT * (1 + stalled_for) as f64),
        };
        effort.clamp(LEAST_EFFORT, MOST_EFFORT) as usize
    }

    /// Works on one branch, or returns `None` if halted.
    pub fn advance(
        &self,
        instance: &Instance,
        branch: usize,
        best: &Figures,
        effort: usize,
        halt: Halt,
    ) -> Option<Progress> {
        let bookmark = &self.bookmarks[branch];
        let mut progress = match bookmark {
            Some(path) if effort > 0 => {
                Tree::new(instance, (branch, self.branches()), best, halt)?.explore(path, effort)?
            }
            _ => Progress { bookmark: bookmark.clone(), ..Progress::default() },
        };
        if branch < bands(instance).len() && self.ceiling.is_none() {
            progress.ceiling = Some(instance.relaxation(branch, halt)?.ceiling());
        }
        Some(progress)
    }

    /// Takes in every branch's progress, which was made against `best`.
    pub fn record(&mut self, model: &Model, best: &Figures, progress: Vec<Progress>) {
        if self.is_finished() {
            return;
        }
        let found = progress.iter().filter_map(|branch| branch.found.as_ref());
        let own_best = found.fold(best, |best, other| if other.beats(best) { other } else { best }).clone();
        for (bookmark, progress) in self.bookmarks.iter_mut().zip(progress) {
            *bookmark = progress.bookmark;
            self.ceiling = self.ceiling.into_iter().chain(progress.ceiling).reduce(f64::max);
            self.doubt = self.doubt.into_iter().chain(progress.doubt).reduce(f64::max);
        }
        if self.is_finished() {
            let reached = own_best.is_feasible().then_some(own_best.reliability);
            // The tree never visits a plan that the ants supplied, yet its error counts too.
            let own_doubt = reached.and(doubt(model, &own_best));
            self.doubt = self.doubt.into_iter().chain(own_doubt).reduce(f64::max);
            self.conclusion = Some(self.doubt.into_iter().chain(reached).fold(-1.0, f64::max));
        }
    }

    #[cfg(test)]
    pub fn misbounded(ceiling: f64) -> Self {
        Self { ceiling: Some(ceiling), ..Self::default() }
    }

    /// A proof that has wrongly pruned its whole tree.
    #[cfg(test)]
    pub fn overpruned(model: &Model, best: &Figures) -> Self {
        let mut proof = Self::default();
        proof.record(model, best, vec![Progress::default(); BRANCHES]);
        proof
    }
}

/// The most that a plan could reach, if its error bound leaves its worth or its feasibility open.
fn doubt(model: &Model, figures: &Figures) -> Option<f64> {
    let error = figures.error_bound.filter(|_| !figures.is_certain(model.mission.min_volume))?;
    Some((figures.reliability + error.reliability).min(1.0))
}

/// When a choice's unit connects at the latest.
fn latest(model: &Model, choice: usize) -> f64 {
    if model.is_repair(choice) { model.mission.duration } else { 0.0 }
}

/// The choice that leaves a unit strongest, which stands for the unit while it is undecided.
fn strongest(instance: &Instance, unit: usize) -> usize {
    instance.repairs[unit].last().copied().unwrap_or(instance.model.leave(unit))
}

/// The least time and the least cost that a unit can take.
fn least(instance: &Instance, unit: usize) -> [f64; 2] {
    let model = &instance.model;
    let uses = instance.options(unit).map(|c| [model.choices[c].time, model.cost_of(c, latest(model, c))]);
    uses.fold([f64::INFINITY; 2], |least, uses| [least[0].min(uses[0]), least[1].min(uses[1])])
}

/// The odds with every unit at its strongest.
fn strongest_odds(instance: &Instance) -> Vec<Block> {
    let model = &instance.model;
    let mut odds = vec![[0.0; 4]; model.blocks()];
    for choice in (0..model.units.len()).map(|unit| strongest(instance, unit)) {
        model.set_final_odds(choice, latest(model, choice), &mut odds);
    }
    odds
}

/// Each subsystem's reliability with no repairs.
fn unrepaired_chances(instance: &Instance) -> Vec<f64> {
    let model = &instance.model;
    model.structure().chances(&model.unrepaired_odds())
}
