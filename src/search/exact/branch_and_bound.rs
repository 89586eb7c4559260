//! The state of branch and bound between iterations, and what may be claimed of it.

use serde::{Deserialize, Serialize};

use super::cursor::Assignment;
use super::progress::{PARTITIONS, Progress, SearchPath, unresolved_bound};
use super::relaxation::bands;
use super::strategy::Strategy;
use super::tables::ExactTables;
use super::{chronological, knapsack, tree};
use crate::model::{Evaluation, Model, Objective};
use crate::search::instance::Instance;
use crate::search::status::Claim;
use crate::support::halt::{Halt, Halted};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct BranchAndBound {
    pub strategy: Strategy,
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

impl BranchAndBound {
    pub fn new(instance: &Instance) -> Self {
        let strategy = Strategy::of(instance);
        let is_used = |partition: usize| partition == 0 || strategy != Strategy::Knapsack;
        Self {
            strategy,
            paths: std::array::from_fn(|partition| is_used(partition).then(SearchPath::new)),
            fingerprint: None,
            root_bound: None,
            unresolved_bound: None,
            final_bound: None,
        }
    }

    /// Takes over what another search claimed of its incumbent. Its place in the tree is lost.
    pub fn from_claim(instance: &Instance, claim: Claim, incumbent: &Evaluation) -> Self {
        let model = &instance.model;
        let mut proof = Self::new(instance);
        if claim.is_exhausted {
            proof.paths.fill(None);
            proof.unresolved_bound = claim.bound.filter(|_| !claim.is_proved);
            proof.conclude(model, incumbent);
        } else {
            proof.root_bound = claim
                .bound
                .filter(|bound| *bound != model.objective.ideal());
        }
        proof
    }

    /// Whether the paths lead through this instance's tree. In another they would skip subtrees.
    pub fn fits(&self, instance: &Instance, tables: &ExactTables) -> bool {
        let is_same_tree = |fingerprint: u32| fingerprint == tables.branching(instance).fingerprint;
        let is_same =
            self.strategy == Strategy::of(instance) && self.fingerprint.is_none_or(is_same_tree);
        self.is_exhausted() || is_same
    }

    pub fn partitions(&self) -> usize {
        self.paths.len()
    }

    pub fn is_exhausted(&self) -> bool {
        self.paths.iter().all(Option::is_none)
    }

    /// Whether no plan is better than the incumbent: none is feasible, if that is not.
    pub fn settles(&self, objective: Objective, incumbent: &Evaluation) -> bool {
        let is_outdone = |bound: f64| {
            incumbent.is_feasible() && objective.is_better(objective.value(incumbent), bound)
        };
        self.is_exhausted() && self.unresolved_bound.is_none_or(is_outdone)
    }

    /// The bound that a feasible plan passes, which only a bug can bring about.
    pub fn refuted_bound(&self, objective: Objective, plan: &Evaluation) -> Option<f64> {
        let mut bounds = self.root_bound.into_iter().chain(self.final_bound);
        let value = objective.value(plan);
        let at_worst = objective.bettered(value, -objective.accuracy(value));
        let refuted =
            bounds.find(|bound| plan.is_feasible() && objective.is_better(at_worst, *bound))?;
        Some(refuted.max(0.0))
    }

    /// What no feasible plan passes, unless `best` has refuted it. `under_way` is every partition's
    /// progress in an iteration that is not complete, if they have all made it.
    pub fn bound(
        &self,
        objective: Objective,
        best: &Evaluation,
        under_way: &[&Progress],
    ) -> Option<f64> {
        let of_open_plans = if self.is_exhausted() {
            self.unresolved_bound
        } else {
            let fresh = under_way.iter().map(|progress| progress.root_bound);
            let fresh = fresh.fold(None, |first, second| objective.looser(first, second));
            let trivial = (self.strategy == Strategy::Sequencing).then(|| objective.ideal());
            Some(self.root_bound.or(fresh).or(trivial)?)
        };
        let reached = best.is_feasible().then(|| objective.value(best));
        let is_open =
            |bound: &f64| reached.is_none_or(|reached| objective.is_better(*bound, reached));
        of_open_plans
            .filter(is_open)
            .or(reached)
            .map(|bound| bound.max(0.0))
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
                let assignment = Assignment {
                    partition,
                    path,
                    effort,
                    halt,
                };
                self.explore(instance, tables, incumbent, assignment)?
            }
            path => Progress {
                path: path.clone(),
                ..Progress::default()
            },
        };
        if self.root_bound.is_none() {
            progress.root_bound = match self.strategy {
                Strategy::Sequencing if partition < bands(instance).len() => {
                    Some(tables.relaxation(instance, partition, halt)?.root_bound())
                }
                Strategy::Knapsack if partition == 0 => {
                    Some(tables.knapsack(instance, halt)?.root_bound(&instance.model))
                }
                _ => None,
            };
        }
        Ok(progress)
    }

    fn explore(
        &self,
        instance: &Instance,
        tables: &ExactTables,
        incumbent: &Evaluation,
        assignment: Assignment,
    ) -> Result<Progress, Halted> {
        match self.strategy {
            Strategy::Sequencing => {
                let relaxations = tables.relaxations(instance, assignment.halt)?;
                tree::explore(
                    instance,
                    tables.branching(instance),
                    &relaxations,
                    incumbent,
                    assignment,
                )
            }
            Strategy::Knapsack => {
                let knapsack = tables.knapsack(instance, assignment.halt)?;
                knapsack::explore(instance, &knapsack, incumbent, assignment)
            }
            Strategy::Chronological => {
                chronological::explore(instance, tables.options(instance), incumbent, assignment)
            }
        }
    }

    /// Takes in every partition's progress, which was made against `incumbent`.
    pub fn record(&mut self, model: &Model, incumbent: &Evaluation, progress: &[&Progress]) {
        if self.is_exhausted() {
            return;
        }
        for (path, progress) in self.paths.iter_mut().zip(progress) {
            path.clone_from(&progress.path);
            self.fingerprint = self.fingerprint.or(progress.fingerprint);
            self.root_bound = model.objective.looser(self.root_bound, progress.root_bound);
            self.unresolved_bound = model
                .objective
                .looser(self.unresolved_bound, progress.unresolved_bound);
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
            self.unresolved_bound = model
                .objective
                .looser(self.unresolved_bound, unresolved_bound(model, best));
        }
        // Where no plan is feasible, any feasible plan passes the bound.
        let worst = model.objective.bettered(0.0, -f64::MAX / 2.0);
        self.final_bound = Some(
            model
                .objective
                .looser(reached, self.unresolved_bound)
                .unwrap_or(worst),
        );
    }
}
