//! The state of branch and bound between iterations, and what may be claimed of it.

use serde::{Deserialize, Serialize};

use super::cursor::SearchPath;
use super::effort::Effort;
use super::meter::Meter;
use super::primal::{Primal, unresolved_bound};
use super::progress::{Advance, Progress};
use super::sequencing::Survivals;
use super::tables::ExactTables;
use super::tree::{Frontier, PARTITIONS, Visitor, Visits};
use super::{knapsack, listing};
use crate::model::{Evaluation, Feature, Features, Model, Objective};
use crate::scenario::{Figure, Policy};
use crate::search::incumbent::Incumbent;
use crate::search::instance::Instance;
use crate::search::status::Claim;
use crate::support::halt::{Halt, Halted};

/// Branch and price takes crews to be alike, and any repair to be possible beside any other.
const TREE_SUPPORTS: Features = Features::ALIKE_CREWS;

/// It bounds the end of the work where crews never pause.
const TREE_SUPPORTS_ISOLATED: Features = TREE_SUPPORTS
    .with(&[Feature::Makespan])
    .without(&[Feature::Online, Feature::Shutdown]);

/// What is still to be searched.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
enum Open {
    /// Of the knapsack where that suits, and else of the listing.
    Path(SearchPath),
    Tree(Frontier),
    Nothing,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct BranchAndBound {
    open: Open,
    /// No plan that is still to be searched has less.
    pub(in crate::search) least_loss: f64,
    /// The best that any plan could be which its error bound left open.
    unresolved_bound: Option<f64>,
    /// The value of the best feasible plan that the tree has pruned by.
    pruned_by: Option<f64>,
    /// A bound that a plan has passed.
    refuted: Option<f64>,
    /// Whether the bound is reported even while it is the objective's ideal.
    reports_ideal: bool,
    /// Whether it is known to be far from getting through.
    #[serde(default)]
    pub is_out_of_reach: bool,
}

impl BranchAndBound {
    pub fn suits(model: &Model) -> bool {
        model.uses_only(listing::SUPPORTS)
    }

    fn is_depth_first(instance: &Instance) -> bool {
        let is_supported = |features: Features| instance.model.uses_only(features);
        knapsack::suits(instance)
            || !(is_supported(TREE_SUPPORTS) || is_supported(TREE_SUPPORTS_ISOLATED))
    }

    pub fn new(instance: &Instance) -> Self {
        Self::bounded_by(instance, instance.model.objective.ideal())
    }

    fn bounded_by(instance: &Instance, bound: f64) -> Self {
        let model = &instance.model;
        let least_loss = model.objective.figure.loss(bound);
        Self {
            open: if Self::is_depth_first(instance) {
                Open::Path(SearchPath::new())
            } else {
                Open::Tree(Frontier::new(least_loss))
            },
            least_loss,
            // The tree leaves out the plans that start between the steps.
            unresolved_bound: model
                .work
                .steps
                .filter(|steps| steps.is_too_coarse)
                .map(|_| model.objective.ideal()),
            pruned_by: None,
            refuted: None,
            is_out_of_reach: false,
            // Programs that solve the paper's model count on a number.
            reports_ideal: model.policy == Policy::Isolate
                && model.objective.figure == Figure::Reliability,
        }
    }

    /// Takes over what another search claimed of its incumbent. Its place in the tree is lost.
    pub fn from_claim(instance: &Instance, claim: Claim, incumbent: &Evaluation) -> Self {
        let model = &instance.model;
        let mut proof = Self::bounded_by(instance, claim.bound.unwrap_or(model.objective.ideal()));
        if claim.is_exhausted {
            proof.unresolved_bound = claim.bound.filter(|_| !claim.is_proved);
            proof.open = Open::Nothing;
            proof.note(model, incumbent);
        }
        proof
    }

    /// Whether a state from a file belongs to this instance.
    pub fn fits(&self, instance: &Instance) -> bool {
        match &self.open {
            Open::Path(_) => Self::is_depth_first(instance),
            Open::Tree(frontier) => !Self::is_depth_first(instance) && frontier.fits(instance),
            Open::Nothing => true,
        }
    }

    pub fn partitions(&self) -> usize {
        PARTITIONS
    }

    /// Whether the ants sit out the first iteration. A knapsack is mostly solved before they could help.
    pub fn goes_first(instance: &Instance) -> bool {
        knapsack::suits(instance) && instance.lanes.is_some()
    }

    pub fn is_exhausted(&self) -> bool {
        matches!(self.open, Open::Nothing)
    }

    /// Whether no plan is better than the incumbent: none is feasible, if that is not.
    pub fn settles(&self, objective: Objective, incumbent: &Evaluation) -> bool {
        let is_outdone = |bound: f64| {
            incumbent.is_feasible() && objective.is_better(objective.value(incumbent), bound)
        };
        self.is_exhausted() && self.unresolved_bound.is_none_or(is_outdone)
    }

    /// Of the plans that are not yet ruled out. `None` if there are none.
    fn open_bound(&self, objective: Objective) -> Option<f64> {
        let of_tree =
            (!self.is_exhausted()).then(|| objective.figure.value_of_loss(self.least_loss));
        objective.looser(of_tree, self.unresolved_bound)
    }

    /// The bound that a feasible plan passes, which only a bug can bring about.
    pub fn refuted_bound(&self, objective: Objective, plan: &Evaluation) -> Option<f64> {
        // Where no plan is feasible, any feasible plan passes the bound.
        let worst = objective.bettered(0.0, -f64::MAX / 2.0);
        let bound = objective
            .looser(self.open_bound(objective), self.pruned_by)
            .unwrap_or(worst);
        let value = objective.value(plan);
        // The plan's figure can be off by the accuracy, and so can the bound's.
        let passes = plan.is_feasible() && objective.is_better(objective.at_worst(value), bound);
        self.refuted.or(passes.then_some(bound.max(0.0)))
    }

    /// What no feasible plan passes, unless `best` has refuted it. `None` while it says nothing.
    pub fn bound(&self, objective: Objective, best: &Evaluation) -> Option<f64> {
        let open = self.open_bound(objective);
        if open == Some(objective.ideal()) && !self.is_exhausted() && !self.reports_ideal {
            return None;
        }
        let reached = best.is_feasible().then(|| objective.value(best));
        let is_open =
            |bound: &f64| reached.is_none_or(|reached| objective.is_better(*bound, reached));
        open.filter(is_open).or(reached).map(|bound| bound.max(0.0))
    }

    /// How much less loss than a plan's is still in question. It is infinite if the plan is infeasible.
    pub fn gap(&self, objective: Objective, plan: &Evaluation) -> f64 {
        if plan.is_feasible() {
            objective.figure.loss(objective.value(plan)) - self.least_loss
        } else {
            f64::INFINITY
        }
    }

    /// Works on one partition, with its part of the effort.
    pub fn advance(
        &self,
        instance: &Instance,
        tables: &ExactTables,
        partition: usize,
        incumbent: Incumbent,
        effort: Effort,
        halt: Halt,
    ) -> Result<Progress, Halted> {
        let mut primal = Primal::new(&instance.model, incumbent);
        let mut meter = Meter::new(halt);
        let advance = match &self.open {
            Open::Path(path) if partition == 0 && knapsack::suits(instance) => {
                let knapsack = tables.knapsack(instance, halt)?;
                let rows = tables.rows(instance);
                let (path, bound) = knapsack::explore(
                    instance,
                    &knapsack,
                    rows,
                    path,
                    effort,
                    &mut primal,
                    &mut meter,
                )?;
                Advance::Path(path, instance.model.objective.figure.loss(bound))
            }
            Open::Path(path) if partition == 0 && effort.work > 0.0 => {
                let work = effort.work.min(effort.per_item) as usize;
                let turn = listing::explore(
                    instance,
                    tables.rows(instance),
                    path,
                    work,
                    &mut primal,
                    &mut meter,
                )?;
                let loss = turn.bound.map_or(self.least_loss, |bound| {
                    instance.model.objective.figure.loss(bound)
                });
                return Ok(Progress {
                    is_out_of_reach: turn.is_out_of_reach,
                    ..progress(Advance::Path(turn.path, loss), primal, &meter)
                });
            }
            Open::Tree(frontier) if partition < frontier.len() && effort.work > 0.0 => {
                let tables = tables.tree(instance, halt)?;
                let share = effort.work / frontier.len().min(PARTITIONS) as f64;
                let mut visitor = Visitor {
                    instance,
                    tables: &tables,
                    primal,
                    meter,
                    survivals: Survivals::default(),
                    effort: share.min(effort.per_item).ceil() as usize,
                    only_bounds: effort.is_first,
                    rounded: None,
                };
                let visits = frontier.explore(partition, &mut visitor)?;
                return Ok(Progress {
                    rounded: visitor.rounded,
                    ..progress(Advance::Tree(visits), visitor.primal, &visitor.meter)
                });
            }
            _ => Advance::Idle,
        };
        Ok(progress(advance, primal, &meter))
    }

    /// Takes in every partition's progress, which was made against `incumbent`. Returns the best plan of those.
    pub fn record<'a>(
        &mut self,
        instance: &Instance,
        incumbent: Incumbent<'a>,
        progress: &[&'a Progress],
    ) -> Incumbent<'a> {
        let model = &instance.model;
        let objective = model.objective;
        // Only the tree's own finds count here, so that the ants can still refute it.
        let best = incumbent.after(
            objective,
            progress
                .iter()
                .filter_map(|progress| progress.improvement.as_ref()),
        );
        if self.is_exhausted() {
            return best;
        }
        self.refuted = self.refuted_bound(objective, best.plan);
        let mut all_visits: Vec<&Visits> = Vec::new();
        for progress in progress {
            self.unresolved_bound =
                objective.looser(self.unresolved_bound, progress.unresolved_bound);
            match &progress.advance {
                Advance::Idle => {}
                Advance::Path(path, loss) => {
                    self.open = path.clone().map_or(Open::Nothing, Open::Path);
                    self.least_loss = self.least_loss.max(*loss);
                    self.is_out_of_reach = progress.is_out_of_reach;
                }
                Advance::Tree(visits) => all_visits.push(visits),
            }
        }
        if let Open::Tree(frontier) = &mut self.open {
            frontier.record(
                instance,
                &all_visits,
                Primal::new(model, best).loss_cutoff(),
            );
            match frontier.least_loss() {
                Some(loss) => self.least_loss = self.least_loss.max(loss),
                None => self.open = Open::Nothing,
            }
        }
        self.note(model, best.plan);
        best
    }

    fn note(&mut self, model: &Model, best: &Evaluation) {
        if !best.is_feasible() {
            return;
        }
        self.pruned_by = model
            .objective
            .looser(self.pruned_by, Some(model.objective.value(best)));
        if self.is_exhausted() {
            // The tree never evaluates a plan that the ants supplied, yet its error counts too.
            self.unresolved_bound = model
                .objective
                .looser(self.unresolved_bound, unresolved_bound(model, best));
        }
    }

    /// About what share of the tree is still to be searched.
    pub fn open_share(&self) -> f64 {
        match &self.open {
            Open::Path(_) => 1.0,
            Open::Tree(frontier) => frontier.open_share(),
            Open::Nothing => 0.0,
        }
    }

    #[cfg(test)]
    pub fn forget_unvisited(&mut self) {
        if let Open::Tree(frontier) = &mut self.open {
            frontier.forget_unvisited();
        }
    }

    /// How many nodes are open.
    #[cfg(test)]
    pub fn open_nodes(&self) -> usize {
        match &self.open {
            Open::Path(_) => 1,
            Open::Tree(frontier) => frontier.len(),
            Open::Nothing => 0,
        }
    }
}

fn progress(advance: Advance, primal: Primal, meter: &Meter) -> Progress {
    Progress {
        advance,
        work: meter.work,
        unresolved_bound: primal.unresolved_bound,
        improvement: primal.improvement,
        rounded: None,
        is_out_of_reach: false,
    }
}
