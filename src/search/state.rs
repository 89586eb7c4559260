//! A search as a value that is stepped and can be saved.
//!
//! ```text
//! incumbent ← the better of no repairs and the plan to start from
//! for each iteration:
//!     in parallel: advance each partition of the tree, and run each ant
//!     incumbent ← the best of it and what they found, ending as soon as it can
//!     record where each partition stopped, and update the pheromone
//! ```

use rand::{RngExt, SeedableRng};
use serde::{Deserialize, Serialize};

use super::ant::AntResult;
use super::colony::{self, Colony, ColonyAnt, Trails};
use super::compaction::compacted;
use super::context::Context;
use super::exact::{BranchAndBound, Effort, Sharing};
use super::incumbent::Incumbent;
use super::iteration::{Batch, WorkItem, WorkResult};
use super::paper::Edges;
use super::pheromone::{PheromoneSummary, Rng};
use super::status::{Claim, Status};
use super::summary::Iteration;
use super::tuning::Tuning;
use crate::model::{Evaluation, Objective};
use crate::scenario::{Job, Method, Plan};
use crate::support::halt::{Halt, Halted};

/// The version of a saved [`Search`]. Raise it with any change to the fields of a search or its
/// parts, to the course that a seeded search takes, or to the tree's branching. A search that was
/// saved under another version is then rebuilt from its incumbent.
pub const ALGORITHM_VERSION: u32 = 7;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Pheromone {
    /// Of our colony: on choices and their times.
    Trails(Trails),
    /// Of the paper's colony: from one repair to the next.
    Edges(Edges),
}

impl Pheromone {
    fn fits(&self, context: &Context, method: Method) -> bool {
        match self {
            Self::Trails(trails) => method != Method::Paper && trails.fits(&context.instance),
            Self::Edges(edges) => method == Method::Paper && edges.fits(&context.instance),
        }
    }

    fn summary(&self, context: &Context) -> PheromoneSummary {
        match self {
            Self::Trails(trails) => trails.summary(&context.instance),
            Self::Edges(edges) => edges.summary(&context.instance),
        }
    }

    /// The `count` strongest repairs, each with its pheromone from 0 to 1: by slot of time for
    /// trails, and towards each of the others for edges.
    pub fn strengths(&self, context: &Context, count: usize) -> Vec<(Job, Vec<f64>)> {
        match self {
            Self::Trails(trails) => trails.strengths(&context.instance, count),
            Self::Edges(edges) => edges.strengths(&context.instance, count),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Search {
    /// What the latest iteration ran with.
    pub tuning: Tuning,
    /// Iterations completed.
    pub iteration: u64,
    pub unrepaired: Evaluation,
    pub objective: Objective,
    /// The best plan of the completed iterations.
    incumbent: Evaluation,

    /// See [`Incumbent`].
    best_value: Option<f64>,
    rng: Rng,
    pheromone: Pheromone,
    colony: Colony,
    /// `None` under a method that proves nothing.
    pub(super) proof: Option<BranchAndBound>,
    sharing: Sharing,
    under_way: Option<Batch>,
}

impl Search {
    /// A search that knows the plan of no repairs and, if given, a plan to start from.
    pub fn new(context: &Context, tuning: Tuning, start: Option<&Plan>) -> Self {
        let instance = &context.instance;
        let model = &instance.model;
        let unrepaired = model.evaluate(&Plan::default());
        // The baseline takes no hints.
        let start = start.filter(|_| tuning.method != Method::Paper);
        // There is a plan at once: the baseline, or else what is required.
        let first = instance.within_rules(&model.scenario.baseline_plan().unwrap_or_default());
        let least = model
            .work
            .has_series
            .then(|| model.evaluate(&model.required_only()));
        let first = first.jobs().next().map(|_| model.evaluate(&first));
        let start = start.map(|plan| instance.within_rules(&plan.applicable_to(&model.scenario)));
        let start_evaluation = start.as_ref().map(|plan| model.evaluate(plan));
        let incumbent = Incumbent::new(model.objective, &unrepaired).after(
            model.objective,
            least.iter().chain(&first).chain(&start_evaluation),
        );
        let wants_proof =
            matches!(tuning.method, Method::Auto | Method::Exact) && BranchAndBound::suits(model);
        Self {
            tuning,
            iteration: 0,
            objective: model.objective,
            incumbent: incumbent.plan.clone(),
            best_value: incumbent.best_value,
            rng: Rng::seed_from_u64(tuning.seed),
            pheromone: match tuning.method {
                Method::Paper => Pheromone::Edges(Edges::new(instance)),
                Method::Auto | Method::Colony | Method::Exact => {
                    Pheromone::Trails(Trails::new(instance))
                }
            },
            colony: Colony::starting_from(start.or(model.scenario.baseline_plan())),
            proof: wants_proof.then(|| BranchAndBound::new(instance)),
            sharing: Sharing::default(),
            under_way: None,
            unrepaired,
        }
    }

    /// A search that goes on after `iteration` from what another algorithm left: its incumbent, its
    /// claim if that holds, and its pheromone if that fits. An unfinished proof starts again at the
    /// root.
    pub fn rebuilt(
        context: &Context,
        tuning: Tuning,
        iteration: u64,
        incumbent: Evaluation,
        claim: Option<Claim>,
        pheromone: Pheromone,
    ) -> Self {
        let mut search = Self::new(context, tuning, None);
        search.iteration = iteration;
        // Another stream, so that the ants do not repeat their first draws.
        search.rng = Rng::seed_from_u64(tuning.seed.wrapping_add(iteration));
        if tuning.method != Method::Paper {
            search.colony = Colony::starting_from(Some(incumbent.plan.clone()));
        }
        if pheromone.fits(context, tuning.method) {
            search.pheromone = pheromone;
        }
        if let (Some(proof), Some(claim)) = (&mut search.proof, claim) {
            *proof = BranchAndBound::from_claim(&context.instance, claim, &incumbent);
        }
        search.best_value = Incumbent::new(search.objective, &incumbent).best_value;
        search.incumbent = incumbent;

        search
    }

    /// The best plan so far, counting the finished part of an iteration under way.
    pub fn best(&self) -> &Evaluation {
        self.under_way
            .as_ref()
            .map_or(&self.incumbent, |batch| self.incumbent_after(batch).plan)
    }

    fn incumbent(&self) -> Incumbent<'_> {
        Incumbent {
            plan: &self.incumbent,
            best_value: self.best_value,
        }
    }

    fn incumbent_after<'a>(&'a self, batch: &'a Batch) -> Incumbent<'a> {
        let improvements = batch.results().filter_map(WorkResult::improvement);
        self.incumbent().after(self.objective, improvements)
    }

    pub fn pheromone(&self) -> &Pheromone {
        &self.pheromone
    }

    /// The bound that the best plan betters. Only a bug can bring that about, and the search then
    /// claims neither a proof nor a bound.
    pub fn refuted_bound(&self) -> Option<f64> {
        self.proof
            .as_ref()?
            .refuted_bound(self.objective, self.best())
    }

    fn sound_proof(&self) -> Option<&BranchAndBound> {
        self.proof
            .as_ref()
            .filter(|_| self.refuted_bound().is_none())
    }

    pub fn status(&self) -> Status {
        let is_proved = self
            .sound_proof()
            .is_some_and(|proof| proof.settles(self.objective, &self.incumbent));
        match (self.best().is_feasible(), is_proved) {
            (true, true) => Status::Optimal,
            (true, false) => Status::Feasible,
            (false, true) => Status::Infeasible,
            (false, false) => Status::Unknown,
        }
    }

    /// A value of the objective that no feasible plan betters.
    pub fn bound(&self) -> Option<f64> {
        let proof = self
            .sound_proof()
            .filter(|_| self.status() != Status::Infeasible)?;
        proof.bound(self.objective, self.best())
    }

    /// Whether branch and bound has been through its whole tree.
    pub fn is_exhausted(&self) -> bool {
        self.proof
            .as_ref()
            .is_some_and(BranchAndBound::is_exhausted)
    }

    /// Whether more search may well bring a proof or a tighter bound.
    pub fn may_prove(&self) -> bool {
        self.proof
            .as_ref()
            .is_some_and(|proof| !proof.is_out_of_reach)
    }

    pub fn claim(&self) -> Claim {
        let is_sound = self.sound_proof().is_some();
        Claim {
            is_proved: self.status().is_proved(),
            bound: self.bound(),
            is_exhausted: is_sound && self.is_exhausted(),
        }
    }

    /// How many nodes of the tree are open.
    #[cfg(test)]
    pub fn open_nodes(&self) -> usize {
        self.proof.as_ref().map_or(0, BranchAndBound::open_nodes)
    }

    /// Works on the iteration under way, or starts one with `tuning`. Returns how it went once it
    /// is complete; a halt or a long iteration leaves the rest for the next step.
    pub fn step(&mut self, context: &Context, tuning: &Tuning, halt: Halt) -> Option<Iteration> {
        let mut batch = self
            .under_way
            .take()
            .unwrap_or_else(|| self.begin(context, tuning));
        let tuning = batch.tuning;
        let seed = batch.seed;
        let effort = self.sharing.effort(self.work_of_ants(context, &batch));
        batch.work(halt, |item| {
            self.perform(context, item, &tuning, seed, effort, halt)
        });
        let sooner = batch
            .is_complete()
            .then(|| self.sooner_plan(context, &batch, halt));
        match sooner {
            Some(Ok(sooner)) => Some(self.conclude(context, &batch, sooner)),
            _ => {
                self.under_way = Some(batch);
                None
            }
        }
    }

    /// The iteration's best plan with a sooner end, if it is new and can have one.
    fn sooner_plan(
        &self,
        context: &Context,
        batch: &Batch,
        halt: Halt,
    ) -> Result<Option<Evaluation>, Halted> {
        let best = self.incumbent_after(batch);
        let is_new = self.iteration == 0 || *best.plan != self.incumbent;
        if !is_new || batch.tuning.method == Method::Paper {
            return Ok(None);
        }
        compacted(
            &context.instance,
            context.exact.rows(&context.instance),
            best,
            halt,
        )
    }

    fn work_of_ants(&self, context: &Context, batch: &Batch) -> f64 {
        match (batch.partitions, batch.ants()) {
            (0, _) | (_, 0) => 0.0,
            (_, ants) => {
                ants as f64
                    * self
                        .colony
                        .work_per_ant(&context.instance, context.colony())
            }
        }
    }

    fn begin(&mut self, context: &Context, tuning: &Tuning) -> Batch {
        let partitions = self.proof.as_ref().map_or(0, BranchAndBound::partitions);
        // `exact` takes one iteration's plans from the ants, and otherwise works alone.
        let waits =
            self.iteration <= 1 && partitions > 0 && BranchAndBound::goes_first(&context.instance);
        let first_of_ants = u64::from(waits);
        let has_ants = match tuning.method {
            Method::Exact if partitions > 0 => self.iteration == first_of_ants,
            _ => self.iteration >= first_of_ants,
        };
        let ants = match tuning.method {
            _ if !has_ants => 0,
            Method::Paper => tuning.ants,
            _ => self.colony.ants(&context.instance, tuning.ants),
        };
        Batch::new(*tuning, self.rng.random(), partitions, ants)
    }

    fn perform(
        &self,
        context: &Context,
        item: WorkItem,
        tuning: &Tuning,
        seed: u64,
        effort: Effort,
        halt: Halt,
    ) -> Result<WorkResult, Halted> {
        let instance = &context.instance;
        let incumbent = &self.incumbent;
        let number = match (item, &self.proof) {
            (WorkItem::Partition(partition), Some(proof)) => {
                let progress = proof.advance(
                    instance,
                    &context.exact,
                    partition,
                    self.incumbent(),
                    effort,
                    halt,
                )?;
                return Ok(WorkResult::Partition(progress));
            }
            (WorkItem::Partition(_), None) => {
                unreachable!("only a search with a proof has partitions")
            }
            (WorkItem::Ant(number), _) => number,
        };
        let rng = &mut Rng::seed_from_u64(seed.wrapping_add(number as u64));
        match &self.pheromone {
            Pheromone::Edges(edges) => edges
                .run_ant(instance, tuning, incumbent, rng, halt)
                .map(WorkResult::PaperAnt),
            Pheromone::Trails(trails) => {
                let setting = colony::Setting {
                    instance,
                    tables: context.colony(),
                    trails,
                    tuning,
                    incumbent,
                    halt,
                };
                self.colony
                    .run_ant(setting, number, rng)
                    .map(WorkResult::ColonyAnt)
            }
        }
    }

    fn conclude(
        &mut self,
        context: &Context,
        batch: &Batch,
        sooner: Option<Evaluation>,
    ) -> Iteration {
        self.iteration += 1;
        self.tuning = batch.tuning;
        let work_of_ants = self.work_of_ants(context, batch);
        let objective = self.objective;
        let earlier = Incumbent {
            plan: &self.incumbent,
            best_value: self.best_value,
        };
        let improvements = batch.results().filter_map(WorkResult::improvement);
        let best = earlier.after(objective, improvements.chain(&sooner));
        let progress = batch.progress().unwrap_or_default();
        if let Some(proof) = &mut self.proof {
            let before = proof.gap(objective, &self.incumbent);
            let of_proof = proof.record(&context.instance, earlier, &progress);
            let gaps = [
                before,
                proof.gap(objective, of_proof.plan),
                proof.gap(objective, best.plan),
            ];
            let work: usize = progress.iter().map(|progress| progress.work).sum();
            self.sharing
                .record(work_of_ants, work as f64, proof.open_share(), gaps);
        }
        self.best_value = best.best_value;
        if *best.plan != self.incumbent {
            self.incumbent = best.plan.clone();
        }

        let ants: Vec<&AntResult> = batch.results().filter_map(WorkResult::ant).collect();
        let is_restart = match &mut self.pheromone {
            Pheromone::Edges(edges) => {
                edges.update(ants.iter().copied(), &self.tuning);
                false
            }
            Pheromone::Trails(trails) => {
                let colony_ants: Vec<&ColonyAnt> = batch
                    .results()
                    .filter_map(|result| match result {
                        WorkResult::ColonyAnt(ant) => Some(ant),
                        _ => None,
                    })
                    .collect();
                self.colony
                    .learn(&context.instance, trails, colony_ants, self.tuning.rho)
            }
        };
        if let Some(plan) = progress
            .iter()
            .find_map(|progress| progress.rounded.as_ref())
        {
            self.colony.suggest(plan.clone());
        }
        let pheromone = self.pheromone.summary(context);
        Iteration::of(
            &context.instance.model,
            &ants,
            &self.incumbent,
            pheromone,
            is_restart,
        )
    }

    /// Whether a search from a file belongs to this instance, and can go on where it stopped.
    pub fn fits(&self, context: &Context) -> bool {
        let instance = &context.instance;
        let model = &instance.model;
        let result_fits = |result: &WorkResult| {
            result.ant().is_none_or(|ant| instance.accepts(&ant.roster))
                && result
                    .improvement()
                    .is_none_or(|evaluation| model.owns(evaluation))
                && !matches!(result, WorkResult::Partition(progress) if !progress.fits(instance))
        };
        let partitions = self.proof.as_ref().map_or(0, BranchAndBound::partitions);
        let batch_fits = |batch: &Batch| {
            batch.tuning.is_valid()
                && batch.partitions == partitions
                && batch.results().all(result_fits)
        };
        self.tuning.is_valid()
            && self.objective == model.objective
            && self.iteration < u64::MAX
            && model.owns(&self.incumbent)
            && model.owns(&self.unrepaired)
            && self.pheromone.fits(context, self.tuning.method)
            && self.colony.fits(instance)
            && self.under_way.as_ref().is_none_or(batch_fits)
            && self.proof.as_ref().is_none_or(|proof| proof.fits(instance))
    }
}
