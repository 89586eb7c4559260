//! A run: a search with its scenario, limits, clock and history.

use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::history::History;
use super::message::{Phase, Snapshot, Update};
use crate::model::Halt;
use crate::scenario::{Document, Method, Plan, Scenario, SearchSettings};
use crate::search::{Instance, Iteration, Search, Tuning};
use crate::support::refusal::Refusal;

/// The time that a search without a screen gets if nothing else limits it.
pub const DEFAULT_SECONDS: f64 = 30.0;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Limits {
    pub iterations: Option<u64>,
    /// Of search time, which pauses do not add to.
    pub seconds: Option<f64>,
    /// A dashboard lets the colony go on after a proof, so that tuning has a target.
    pub stops_at_proof: bool,
}

impl Limits {
    /// The limits of a search without a screen. A time limit sets aside all but an `asked` count.
    pub fn headless(settings: &SearchSettings, asked: Option<u64>, seconds: Option<f64>) -> Self {
        let tuning = Tuning::of(settings);
        let is_open_ended = settings.iterations.is_none() && tuning.method != Method::Paper;
        Self {
            iterations: if seconds.is_some() { asked } else { Some(tuning.iterations) },
            seconds: seconds.or(is_open_ended.then_some(DEFAULT_SECONDS)),
            stops_at_proof: true,
        }
    }

    pub fn watched(settings: &SearchSettings, asked: Option<u64>, seconds: Option<f64>) -> Self {
        Self { seconds, stops_at_proof: false, ..Self::headless(settings, asked, seconds) }
    }
}

/// All that a checkpoint holds.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct State {
    pub scenario: Arc<Scenario>,
    /// The file that a dashboard had open, against which `scenario` holds its unsaved edits.
    pub document: Option<Arc<Document>>,
    pub settings: SearchSettings,
    pub limits: Limits,
    pub seconds: f64,
    pub search: Search,
    latest: Iteration,
    history: History,
}

pub struct Run {
    instance: Instance,
    pub state: State,
}

impl Run {
    /// A new run of a valid scenario. It starts from `start`, or else from the scenario's saved plan.
    pub fn new(scenario: Arc<Scenario>, limits: Limits, start: Option<&Plan>) -> Result<Self, Refusal> {
        let (started, settings) = (Instant::now(), scenario.search);
        let tuning = Tuning::of(&settings);
        tuning.admit(&scenario)?;
        let instance = Instance::new(scenario.clone());
        let search = Search::new(&instance, tuning, start.or(scenario.saved_plan().as_ref()));
        let (latest, history, seconds) = (Iteration::default(), History::default(), started.elapsed().as_secs_f64());
        let state = State { scenario, document: None, settings, limits, seconds, search, latest, history };
        Ok(Self { instance, state })
    }

    /// A new run of a scenario that a dashboard has from a document, with the default limits.
    pub fn for_dashboard(
        scenario: Arc<Scenario>,
        document: Arc<Document>,
        start: Option<&Plan>,
    ) -> Result<Self, Refusal> {
        let limits = Limits::watched(&scenario.search, None, None);
        let mut run = Self::new(scenario, limits, start)?;
        run.state.document = Some(document);
        Ok(run)
    }

    /// The run of a state from a file, if that state is sound.
    pub(super) fn restore(state: State) -> Option<Self> {
        state.scenario.validate("checkpoint").ok()?;
        let (instance, tuning) = (Instance::new(state.scenario.clone()), Tuning::of(&state.settings));
        let is_sound = tuning.is_valid()
            && tuning.admit(&state.scenario).is_ok()
            && state.seconds.is_finite()
            && state.search.fits(&instance);
        is_sound.then_some(Self { instance, state })
    }

    pub fn is_finished(&self) -> bool {
        let State { search, limits, seconds, .. } = &self.state;
        let has_ants = search.tuning.method != Method::Exact;
        (search.is_exhausted() && (limits.stops_at_proof || !has_ants))
            || limits.iterations.is_some_and(|limit| search.iteration >= limit)
            || limits.seconds.is_some_and(|limit| *seconds >= limit)
    }

    /// Works until an iteration is complete, which it reports, or for a short while, or until halted.
    pub fn advance(&mut self, halt: Halt) -> bool {
        let (state, started) = (&mut self.state, Instant::now());
        let left =
            state.limits.seconds.and_then(|limit| Duration::try_from_secs_f64((limit - state.seconds).max(0.0)).ok());
        let halt = || halt() || left.is_some_and(|left| started.elapsed() > left);
        let before = state.search.tuning;
        let outcome = state.search.step(&self.instance, &Tuning::of(&state.settings), &halt);
        state.seconds += started.elapsed().as_secs_f64();
        if let Some(outcome) = outcome {
            state.history.record(&state.search, &before, &outcome, state.seconds);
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
        let (before, tuning) = (Tuning::of(&self.state.settings), Tuning::of(&settings));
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

    /// Takes on a dashboard's scenario. If it asks another question, the search starts again from `start`.
    pub fn load(&mut self, scenario: Arc<Scenario>, start: Option<&Plan>) {
        if scenario.same_problem(&self.state.scenario) {
            self.tune(scenario.search);
            self.state.scenario = scenario;
            return;
        }
        let limits = Limits::watched(&scenario.search, None, self.state.limits.seconds);
        // The dashboard has made sure that the method can search the scenario.
        if let Ok(run) = Self::new(scenario, limits, start) {
            *self = run;
        }
    }

    /// Starts from nothing, so that tunings can be compared.
    pub fn restart(&mut self) {
        let (tuning, state) = (Tuning::of(&self.state.settings), &mut self.state);
        state.history.shelve(&state.search);
        state.search = Search::new(&self.instance, tuning, None);
        (state.seconds, state.latest) = (0.0, Iteration::default());
        state.limits.iterations = state.limits.iterations.map(|_| tuning.iterations);
    }

    /// Makes room for some more iterations, and for as long again if time has run out.
    pub fn extend(&mut self, iterations: u64) {
        let State { limits, search, seconds, .. } = &mut self.state;
        limits.iterations = limits.iterations.map(|limit| limit.max(search.iteration.saturating_add(iterations)));
        limits.seconds = limits.seconds.map(|limit| if *seconds < limit { limit } else { *seconds + limit });
        limits.stops_at_proof &= !search.is_exhausted();
    }

    /// The run as its watchers see it. `phase` is what it is in unless it has finished.
    pub fn snapshot(&self, phase: Phase) -> Snapshot {
        let State { search, settings, limits, seconds, latest, history, .. } = &self.state;
        Snapshot {
            phase: if self.is_finished() { Phase::Finished } else { phase },
            settings: *settings,
            tuning: search.tuning,
            limits: *limits,
            pace: None,
            iteration: search.iteration,
            seconds: *seconds,
            status: search.status(),
            bound: search.bound(),
            best: search.best().clone(),
            unrepaired: search.unrepaired.clone(),
            latest: *latest,
            history: history.clone(),
            heat: search.heat(&self.instance),
            warning: search.fault(),
        }
    }

    /// The update of a run that no thread is working on.
    pub fn update(&self) -> Update {
        Update { scenario: self.state.scenario.clone(), snapshot: self.snapshot(Phase::Stopped).into() }
    }
}
