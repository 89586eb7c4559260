//! A run: a search with its scenario, limits, clock and history.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::heat::Heat;
use super::history::History;
use super::limits::{AskedLimits, Limits, stalls_at};
use super::message::{Phase, Snapshot, Update};
use crate::scenario::{Document, Method, Plan, Scenario, SearchSettings};
use crate::search::{Context, Iteration, Search, Tuning};
use crate::support::halt::Halt;
use crate::support::refusal::Refusal;

/// All that a checkpoint holds.
#[derive(Debug, Clone, PartialEq)]
pub struct State {
    pub scenario: Arc<Scenario>,
    /// The file that a dashboard had open, against which `scenario` holds its unsaved edits.
    pub document: Option<Arc<Document>>,
    pub settings: SearchSettings,
    pub limits: Limits,
    pub seconds: f64,
    pub search: Search,
    pub(super) latest: Iteration,
    pub(super) history: History,
}

pub struct Run {
    context: Context,
    pub state: State,
    /// What opening it from a checkpoint had to change.
    notice: Option<String>,
}

impl Run {
    /// A new run of a valid scenario. It starts from `start`, or else from the scenario's saved
    /// plan.
    pub fn new(
        scenario: Arc<Scenario>,
        limits: Limits,
        start: Option<&Plan>,
    ) -> Result<Self, Refusal> {
        let started = Instant::now();
        let settings = scenario.search;
        let tuning = Tuning::of(&settings);
        tuning.admit(&scenario)?;
        let context = Context::new(scenario.clone());
        let search = Search::new(&context, tuning, start.or(scenario.saved_plan().as_ref()));
        let state = State {
            scenario,
            document: None,
            settings,
            limits,
            seconds: started.elapsed().as_secs_f64(),
            search,
            latest: Iteration::default(),
            history: History::default(),
        };
        Ok(Self {
            context,
            state,
            notice: None,
        })
    }

    /// A new run of a scenario that a dashboard has from a document, with the default limits.
    pub fn for_dashboard(
        scenario: Arc<Scenario>,
        document: Arc<Document>,
        start: Option<&Plan>,
    ) -> Result<Self, Refusal> {
        let limits = Limits::watched(&scenario.search, AskedLimits::default());
        let mut run = Self::new(scenario, limits, start)?;
        run.state.document = Some(document);
        Ok(run)
    }

    /// The run of a state that fits its context.
    pub(super) fn restored(context: Context, state: State, notice: Option<String>) -> Self {
        Self {
            context,
            state,
            notice,
        }
    }

    pub fn notice(&self) -> Option<&str> {
        self.notice.as_deref()
    }

    /// What a watcher should know of the search itself.
    fn warning(&self) -> Option<String> {
        let search = &self.state.search;
        let Some(bound) = search.refuted_bound() else {
            return self.notice.clone();
        };
        Some(format!(
            "a feasible plan of {} {} passes the bound of {bound}, so no proof or bound \
             is claimed. The plan's figures hold. This is a bug in antmend: please report it with \
             the scenario",
            search.objective.figure.name(),
            search.objective.value(search.best())
        ))
    }

    pub fn is_finished(&self) -> bool {
        let State {
            search,
            limits,
            seconds,
            ..
        } = &self.state;
        let has_ants = search.tuning.method != Method::Exact;
        (search.is_exhausted() && (limits.stops_at_proof || !has_ants))
            || limits
                .iterations
                .is_some_and(|limit| search.iteration >= limit)
            || limits.seconds.is_some_and(|limit| *seconds >= limit)
            || self.has_reached_risk_gap()
            || self.has_stalled()
    }

    /// Whether it is to end because neither the ants nor the proof are likely to gain more.
    fn has_stalled(&self) -> bool {
        let State {
            search,
            limits,
            history,
            ..
        } = &self.state;
        let work = || self.context.work_per_ant() * search.tuning.ants as f64;
        limits.stops_when_stalled
            && !search.may_prove()
            && history
                .improvements
                .last()
                .is_some_and(|last| search.iteration >= stalls_at(last.iteration, work()))
    }

    /// Whether the gap that the run was to end at is reached, or can close no further.
    fn has_reached_risk_gap(&self) -> bool {
        let search = &self.state.search;
        let gap = || search.objective.risk_gap(search.best(), search.bound());
        let is_reached =
            |limit: f64| search.is_exhausted() || gap().is_some_and(|gap| gap <= limit);
        self.state.limits.risk_gap.is_some_and(is_reached)
    }

    /// Works until an iteration is complete, which it reports, or for a short while, or until
    /// halted.
    pub fn advance(&mut self, halt: Halt) -> bool {
        let started = Instant::now();
        let state = &mut self.state;
        let seconds_left = state
            .limits
            .seconds
            .map(|limit| (limit - state.seconds).max(0.0));
        let left = seconds_left.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        let halt = || halt() || left.is_some_and(|left| started.elapsed() > left);
        let before = state.search.tuning;
        let outcome = state
            .search
            .step(&self.context, &Tuning::of(&state.settings), &halt);
        state.seconds += started.elapsed().as_secs_f64();
        if let Some(outcome) = outcome {
            state
                .history
                .record(&state.search, &before, &outcome, state.seconds);
            state.latest = outcome;
        }
        outcome.is_some()
    }

    /// Works until the run is finished or halted.
    pub fn finish(&mut self, halt: Halt) {
        while !self.is_finished() && !halt() {
            self.advance(halt);
        }
    }

    /// Takes on new settings, unless they are out of range or cannot search this scenario.
    pub fn tune(&mut self, settings: SearchSettings) {
        let before = Tuning::of(&self.state.settings);
        let tuning = Tuning::of(&settings);
        if !tuning.is_valid() || tuning.admit(&self.state.scenario).is_err() {
            return;
        }
        self.state.settings = settings;
        if tuning.iterations != before.iterations {
            self.state.limits.iterations = Some(tuning.iterations);
        }
        if !tuning.continues(&before) {
            self.restart();
        }
    }

    /// Takes on a dashboard's scenario. If it asks another question, the search starts again from
    /// `start`.
    pub fn load(&mut self, scenario: Arc<Scenario>, start: Option<&Plan>) {
        if scenario.same_problem(&self.state.scenario) {
            self.tune(scenario.search);
            self.state.scenario = scenario;
            return;
        }
        let asked = AskedLimits {
            seconds: self.state.limits.seconds,
            ..AskedLimits::default()
        };
        let limits = Limits::watched(&scenario.search, asked);
        // The dashboard has made sure that the method can search the scenario.
        if let Ok(run) = Self::new(scenario, limits, start) {
            *self = run;
        }
    }

    /// Starts from nothing, so that tunings can be compared.
    pub fn restart(&mut self) {
        let tuning = Tuning::of(&self.state.settings);
        let state = &mut self.state;
        state.history.shelve(&state.search);
        state.search = Search::new(&self.context, tuning, None);
        state.seconds = 0.0;
        state.latest = Iteration::default();
        state.limits.iterations = state.limits.iterations.map(|_| tuning.iterations);
    }

    /// Makes room for some more iterations, and for as long again if time has run out.
    pub fn extend(&mut self, iterations: u64) {
        if self.has_reached_risk_gap() {
            self.state.limits.risk_gap = None;
            self.state.limits.iterations.get_or_insert(0);
        }
        let State {
            limits,
            search,
            seconds,
            ..
        } = &mut self.state;
        limits.iterations = limits
            .iterations
            .map(|limit| limit.max(search.iteration.saturating_add(iterations)));
        limits.seconds = limits.seconds.map(|limit| {
            if *seconds < limit {
                limit
            } else {
                *seconds + limit
            }
        });
        limits.stops_when_stalled = false;
        limits.stops_at_proof &= !search.is_exhausted();
    }

    /// The run as its watchers see it. `phase` is what it is in unless it has finished.
    pub fn snapshot(&self, phase: Phase) -> Snapshot {
        let State {
            search,
            settings,
            limits,
            seconds,
            latest,
            history,
            ..
        } = &self.state;
        Snapshot {
            phase: if self.is_finished() {
                Phase::Finished
            } else {
                phase
            },
            settings: *settings,
            tuning: search.tuning,
            limits: *limits,
            has_stalled: self.has_stalled(),
            pace: None,
            iteration: search.iteration,
            seconds: *seconds,
            objective: self.context.model().objective,
            status: search.status(),
            bound: search.bound(),
            best: search.best().clone(),
            unrepaired: search.unrepaired.clone(),
            latest: *latest,
            history: history.clone(),
            heat: Heat::of(search.pheromone(), &self.context),
            warning: self.warning(),
        }
    }

    /// The update of a run that no thread is working on.
    pub fn update(&self) -> Update {
        Update {
            scenario: self.state.scenario.clone(),
            snapshot: self.snapshot(Phase::Stopped).into(),
        }
    }
}
