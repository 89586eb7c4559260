//! A search as a value that is stepped and can be saved. Every task of an iteration has its own
//! random stream and sees only the state before it, so threads and interruptions change nothing.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use rand::{RngExt, SeedableRng};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::colony::{Colony, Lesson};
use super::exact::{Progress, Proof};
use super::instance::{Instance, Order};
use super::paper::Edges;
use super::pheromone::{Heat, Pheromone, Rng};
use super::tuning::Tuning;
use crate::model::{Figures, Halt, Integrator, within};
use crate::scenario::{Method, Plan};

/// A step starts no new task after this long, so that a long iteration can be checkpointed.
const STEP: Duration = Duration::from_millis(500);

/// A pool for searches; 0 threads means one for each core.
pub fn pool(threads: usize) -> Result<rayon::ThreadPool, rayon::ThreadPoolBuildError> {
    // Branch and bound recurses once for each unit and twice for each repair.
    rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(64 << 20).build()
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Optimal,
    Feasible,
    Infeasible,
    Unknown,
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Feasible => "feasible",
            Self::Infeasible => "infeasible",
            Self::Unknown => "unknown",
        }
    }

    pub fn is_proved(self) -> bool {
        matches!(self, Self::Optimal | Self::Infeasible)
    }
}

/// What an ant brings home.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Walk {
    pub order: Order,
    pub reliability: f64,
    pub cost: f64,
    pub is_feasible: bool,
    pub lesson: Lesson,
    /// The full evaluation, made if the plan might be the best yet.
    pub figures: Option<Figures>,
}

impl Walk {
    pub fn new(order: Order, reliability: f64, cost: f64) -> Self {
        Self { order, reliability, cost, is_feasible: false, lesson: Lesson::default(), figures: None }
    }

    /// Has the full evaluator judge a plan that might beat `best`. `None` if halted.
    pub fn confirm(
        mut self,
        instance: &Instance,
        best: &Figures,
        integrator: &mut Integrator,
        halt: Halt,
    ) -> Option<Self> {
        // On merged capacity levels an ant's own figure may be a little low.
        let doubt = best.error_bound.map_or(0.0, |bound| bound.reliability);
        let might_win = self.is_feasible && best.is_outdone_by(self.reliability + doubt, self.cost);
        let plan = instance.plan(&self.order);
        if (might_win || !best.is_feasible()) && plan != best.plan {
            let figures = instance.model.evaluate_unless(&plan, integrator, halt)?;
            (self.is_feasible, self.reliability) = (figures.is_feasible(), figures.reliability);
            self.figures = figures.beats(best).then_some(figures);
        }
        Some(self)
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
enum Ants {
    Paper(Edges),
    Colony(Box<Colony>),
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
enum Done {
    Walk(Walk),
    Proof(Progress),
}

/// The iteration under way: branches of the proof, then ants.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Round {
    tuning: Tuning,
    seed: u64,
    tasks: Vec<Option<Done>>,
}

/// How an iteration went.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
pub struct Iteration {
    /// The mean reliability of its ants, if any walked.
    pub mean: Option<f64>,
    pub feasible_share: f64,
    pub pheromone: Pheromone,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Search {
    /// What the latest iteration ran with.
    pub tuning: Tuning,
    /// Iterations completed.
    pub iteration: u64,
    pub unrepaired: Figures,
    best: Figures,
    improved_at: u64,
    rng: Rng,
    ants: Ants,
    pub(super) proof: Option<Proof>,
    round: Option<Round>,
}

impl Search {
    /// A search that knows the plan of no repairs and, if given, a plan to start from.
    pub fn new(instance: &Instance, tuning: Tuning, start: Option<&Plan>) -> Self {
        let model = &instance.model;
        let unrepaired = model.evaluate(&Plan::default());
        // The baseline takes no hints.
        let start = start.filter(|_| tuning.method != Method::Paper);
        let start = start.map(|plan| instance.order(&plan.applicable_to(&model.scenario)));
        let hinted = start.as_ref().map(|order| model.evaluate(&instance.plan(order)));
        Self {
            tuning,
            iteration: 0,
            best: hinted.filter(|figures| figures.beats(&unrepaired)).unwrap_or(unrepaired.clone()),
            improved_at: 0,
            rng: Rng::seed_from_u64(tuning.seed),
            ants: match tuning.method {
                Method::Paper => Ants::Paper(Edges::new(instance)),
                _ => Ants::Colony(Colony::new(instance, start).into()),
            },
            proof: matches!(tuning.method, Method::Auto | Method::Exact).then(Proof::default),
            round: None,
            unrepaired,
        }
    }

    /// The best plan so far, counting the finished part of an iteration under way.
    pub fn best(&self) -> &Figures {
        let done = self.round.iter().flat_map(|round| round.tasks.iter().flatten());
        let found = done.filter_map(|done| match done {
            Done::Walk(walk) => walk.figures.as_ref(),
            Done::Proof(progress) => progress.found.as_ref(),
        });
        found.fold(&self.best, |best, other| if other.beats(best) { other } else { best })
    }

    pub fn status(&self) -> Status {
        let is_proved = self.proof.as_ref().is_some_and(|proof| proof.settles(&self.best));
        let is_proved = is_proved && self.fault().is_none();
        match (self.best().is_feasible(), is_proved) {
            (true, true) => Status::Optimal,
            (true, false) => Status::Feasible,
            (false, true) => Status::Infeasible,
            (false, false) => Status::Unknown,
        }
    }

    /// What to tell the user if the best plan has refuted the proof.
    pub fn fault(&self) -> Option<String> {
        let best = self.best();
        let bound = self.proof.as_ref()?.refuted_bound(best)?.max(0.0);
        Some(format!(
            "a feasible plan of reliability {} passes the bound of {bound}, so no proof or bound is claimed. \
             The plan's figures hold. This is a bug in antmend: please report it with the scenario",
            best.reliability
        ))
    }

    /// A reliability that no feasible plan passes.
    pub fn bound(&self) -> Option<f64> {
        if self.fault().is_some() {
            return None;
        }
        let best = self.best();
        let reached = if best.is_feasible() { best.reliability } else { 0.0 };
        let tasks = self.round.iter().flat_map(|round| &round.tasks).take(self.branches());
        let under_way = tasks.map(|task| if let Some(Done::Proof(progress)) = task { Some(progress) } else { None });
        let bound = self.proof.as_ref().filter(|_| self.status() != Status::Infeasible)?.bound(under_way);
        // A finished tree bounds only the plans that it left in doubt, and a relaxation may be off by rounding.
        Some(if within(bound, reached) { reached } else { bound })
    }

    /// Whether branch and bound has been through its whole tree.
    pub fn is_exhausted(&self) -> bool {
        self.proof.as_ref().is_some_and(Proof::is_finished)
    }

    pub fn heat(&self, instance: &Instance) -> Heat {
        match &self.ants {
            Ants::Paper(edges) => edges.heat(instance),
            Ants::Colony(colony) => colony.trails.heat(instance),
        }
    }

    /// Works on the iteration under way, or starts one with `tuning`. Returns how it went once it
    /// is complete; a halt or a long iteration leaves the rest for the next step.
    pub fn step(&mut self, instance: &Instance, tuning: &Tuning, halt: Halt) -> Option<Iteration> {
        let mut round = self.round.take().unwrap_or_else(|| self.begin(tuning));
        let mut open: Vec<usize> = (0..round.tasks.len()).filter(|task| round.tasks[*task].is_none()).collect();
        // The branches are even and fill the gaps that the ants leave, except when they work out the relaxation.
        open.sort_by_key(|task| self.iteration > 0 && *task < self.branches());
        let (started, next) = (Instant::now(), AtomicUsize::new(0));
        // Tasks differ in length, so each thread takes the next as it comes free.
        let work = |_| {
            let mut finished = Vec::new();
            while let Some(&task) = open.get(next.fetch_add(1, Ordering::Relaxed)) {
                finished.push((task, self.perform(instance, &round, task, halt)));
                if halt() || started.elapsed() > STEP {
                    break;
                }
            }
            finished
        };
        let finished: Vec<(usize, Option<Done>)> =
            (0..rayon::current_num_threads()).into_par_iter().flat_map_iter(work).collect();
        for (task, done) in finished {
            round.tasks[task] = done;
        }
        let is_complete = round.tasks.iter().all(Option::is_some);
        self.round = Some(round);
        is_complete.then(|| self.conclude(instance))
    }

    fn branches(&self) -> usize {
        self.proof.as_ref().map_or(0, Proof::branches)
    }

    fn begin(&mut self, tuning: &Tuning) -> Round {
        // `exact` takes its first plan from the ants, and then works alone.
        let ants = if tuning.method == Method::Exact && self.iteration > 0 { 0 } else { tuning.ants };
        Round { tuning: *tuning, seed: self.rng.random(), tasks: vec![None; self.branches() + ants] }
    }

    fn perform(&self, instance: &Instance, round: &Round, task: usize, halt: Halt) -> Option<Done> {
        let Some(ant) = task.checked_sub(self.branches()) else {
            let effort =
                Proof::effort(instance, round.tuning.method, self.iteration, self.iteration - self.improved_at);
            return self.proof.as_ref()?.advance(instance, task, &self.best, effort, halt).map(Done::Proof);
        };
        let mut rng = Rng::seed_from_u64(round.seed.wrapping_add(ant as u64));
        match &self.ants {
            Ants::Paper(edges) => edges.walk(instance, &round.tuning, &self.best, &mut rng, halt),
            Ants::Colony(colony) => colony.walk(instance, &round.tuning, &self.best, ant, &mut rng, halt),
        }
        .map(Done::Walk)
    }

    fn conclude(&mut self, instance: &Instance) -> Iteration {
        self.iteration += 1;
        let best = self.best().clone();
        let (mut walks, mut progress) = (Vec::new(), Vec::new());
        if let Some(round) = self.round.take() {
            self.tuning = round.tuning;
            for done in round.tasks.into_iter().flatten() {
                match done {
                    Done::Walk(walk) => walks.push(walk),
                    Done::Proof(branch) => progress.push(branch),
                }
            }
        }
        if let Some(proof) = &mut self.proof {
            proof.record(&instance.model, &self.best, progress);
        }
        if best != self.best {
            self.best = best;
            self.improved_at = self.iteration;
        }
        let count = walks.len().max(1) as f64;
        Iteration {
            mean: (!walks.is_empty()).then(|| walks.iter().map(|walk| walk.reliability).sum::<f64>() / count),
            feasible_share: walks.iter().filter(|walk| walk.is_feasible).count() as f64 / count,
            pheromone: match &mut self.ants {
                Ants::Paper(edges) => {
                    edges.learn(&walks, &self.tuning);
                    edges.pheromone(instance)
                }
                Ants::Colony(colony) => {
                    colony.learn(instance, walks, &self.tuning);
                    colony.trails.pheromone(instance)
                }
            },
        }
    }

    /// Whether a search from a file belongs to this instance and is sound.
    pub fn fits(&self, instance: &Instance) -> bool {
        let model = &instance.model;
        let done_fits = |done: &Done| match done {
            Done::Walk(walk) => instance.accepts(&walk.order) && walk.figures.iter().all(|figures| model.owns(figures)),
            Done::Proof(progress) => progress.found.iter().all(|figures| model.owns(figures)),
        };
        let ants_fit = match &self.ants {
            Ants::Paper(edges) => edges.fits(instance) && model.mission.crews == 1,
            Ants::Colony(colony) => colony.fits(instance),
        };
        ants_fit
            && self.tuning.is_valid()
            && (self.improved_at..u64::MAX).contains(&self.iteration)
            && model.owns(&self.best)
            && model.owns(&self.unrepaired)
            && self.round.iter().all(|round| round.tuning.is_valid() && round.tasks.iter().flatten().all(done_fits))
    }
}
