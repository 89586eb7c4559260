//! The state of branch and bound between iterations, and what may be claimed of it.

use serde::{Deserialize, Serialize};

use super::progress::{Progress, SearchPath, looser, unresolved_bound};
use super::relaxation::bands;
use super::tables::ExactTables;
use super::tree::{self, PARTITIONS};
use crate::model::{Evaluation, Model, Objective};
use crate::search::instance::Instance;
use crate::search::status::Claim;
use crate::support::halt::{Halt, Halted};

/// Reliability is good to this, so a plan that passes a bound by more refutes it.
const ACCURACY: f64 = 1e-9;
/// The final bound where no plan is feasible. Any feasible plan passes it.
const BELOW_ALL: f64 = -1.0;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct BranchAndBound {
    /// Where each partition goes on, or `None` once it is exhausted.
    pub(in crate::search) paths: [Option<SearchPath>; PARTITIONS],
    /// Of the branching order that the paths lead through, once any has left the root.
    fingerprint: Option<u32>,
    /// The relaxation's bound, which stands until the tree is exhausted.
    pub(in crate::search) root_bound: Option<f64>,
    /// The best that any plan could be which its error bound left open.
    unresolved_bound: Option<f64>,
    /// What the exhausted tree says that no feasible plan passes.
    final_bound: Option<f64>,
}

impl Default for BranchAndBound {
    fn default() -> Self {
        Self {
            paths: std::array::from_fn(|_| Some(SearchPath::new())),
            fingerprint: None,
            root_bound: None,
            unresolved_bound: None,
            final_bound: None,
        }
    }
}

impl BranchAndBound {
    /// Takes over what another search claimed of its incumbent. Its place in the tree is lost.
    pub fn from_claim(model: &Model, claim: Claim, incumbent: &Evaluation) -> Self {
        let mut proof = Self::default();
        if claim.is_exhausted {
            proof.paths.fill(None);
            proof.unresolved_bound = claim.bound.filter(|_| !claim.is_proved);
            proof.conclude(model, incumbent);
        } else {
            proof.root_bound = claim.bound.filter(|bound| *bound < model.objective.ideal());
        }
        proof
    }

    /// Whether the paths lead through this instance's tree. In another they would skip subtrees.
    pub fn fits(&self, instance: &Instance, tables: &ExactTables) -> bool {
        let is_same_tree = |fingerprint: u32| fingerprint == tables.branching(instance).fingerprint;
        self.is_exhausted() || self.fingerprint.is_none_or(is_same_tree)
    }

    pub fn partitions(&self) -> usize {
        self.paths.len()
    }

    pub fn is_exhausted(&self) -> bool {
        self.paths.iter().all(Option::is_none)
    }

    /// Whether no plan is better than the incumbent: none is feasible, if that is not.
    pub fn settles(&self, objective: Objective, incumbent: &Evaluation) -> bool {
        let is_outdone = |bound: f64| incumbent.is_feasible() && bound < objective.value(incumbent);
        self.is_exhausted() && self.unresolved_bound.is_none_or(is_outdone)
    }

    /// The bound that a feasible plan passes, which only a bug can bring about.
    pub fn refuted_bound(&self, objective: Objective, plan: &Evaluation) -> Option<f64> {
        let mut bounds = self.root_bound.into_iter().chain(self.final_bound);
        let refuted =
            bounds.find(|bound| plan.is_feasible() && objective.value(plan) > bound + ACCURACY)?;
        Some(refuted.max(0.0))
    }

    /// What no feasible plan passes, unless `best` has refuted it. `under_way` is every partition's
    /// progress in an iteration that is not complete, if they have all made it.
    pub fn bound(&self, objective: Objective, best: &Evaluation, under_way: &[&Progress]) -> f64 {
        let of_open_plans = if self.is_exhausted() {
            self.unresolved_bound
        } else {
            let fresh = under_way
                .iter()
                .map(|progress| progress.root_bound)
                .fold(None, looser);
            self.root_bound.or(fresh).or(Some(objective.ideal()))
        };
        let reached = if best.is_feasible() {
            objective.value(best)
        } else {
            0.0
        };
        of_open_plans
            .filter(|bound| objective.is_better(*bound, reached))
            .unwrap_or(reached)
    }

    /// Works on one partition for about `effort`. Until the root bound is known, the first
    /// partitions also work out one band of it each.
    pub fn advance(
        &self,
        instance: &Instance,
        tables: &ExactTables,
        partition: usize,
        incumbent: &Evaluation,
        effort: usize,
        halt: Halt,
    ) -> Result<Progress, Halted> {
        let mut progress = match &self.paths[partition] {
            Some(path) if effort > 0 => {
                let relaxations = tables.relaxations(instance, halt)?;
                let assignment = tree::Assignment {
                    partition,
                    path,
                    effort,
                    halt,
                };
                tree::explore(
                    instance,
                    tables.branching(instance),
                    &relaxations,
                    incumbent,
                    assignment,
                )?
            }
            path => Progress {
                path: path.clone(),
                ..Progress::default()
            },
        };
        if self.root_bound.is_none() && partition < bands(instance).len() {
            progress.root_bound = Some(tables.relaxation(instance, partition, halt)?.root_bound());
        }
        Ok(progress)
    }

    /// Takes in every partition's progress, which was made against `incumbent`.
    pub fn record(&mut self, model: &Model, incumbent: &Evaluation, progress: &[&Progress]) {
        if self.is_exhausted() {
            return;
        }
        for (path, progress) in self.paths.iter_mut().zip(progress) {
            path.clone_from(&progress.path);
            self.fingerprint = self.fingerprint.or(progress.fingerprint);
            self.root_bound = looser(self.root_bound, progress.root_bound);
            self.unresolved_bound = looser(self.unresolved_bound, progress.unresolved_bound);
        }
        if self.is_exhausted() {
            // Only the tree's own finds count here, so that the ants can still refute it.
            let found = progress
                .iter()
                .filter_map(|progress| progress.improvement.as_ref());
            self.conclude(model, model.objective.best(incumbent, found));
        }
    }

    fn conclude(&mut self, model: &Model, best: &Evaluation) {
        let mut reached = None;
        if best.is_feasible() {
            reached = Some(model.objective.value(best));
            // The tree never evaluates a plan that the ants supplied, yet its error counts too.
            self.unresolved_bound = looser(self.unresolved_bound, unresolved_bound(model, best));
        }
        self.final_bound = Some(looser(reached, self.unresolved_bound).unwrap_or(BELOW_ALL));
    }
}
