//! The dashboard's state as a whole.

use std::sync::Arc;

use super::messages::{Effect, Event};
use super::parts::{
    Access, ComparisonResults, Draft, Intent, Overlay, Places, Studies, SweepResults, WatchedRun,
};
use crate::model::Evaluation;
use crate::run::{Command, Phase, Run, Snapshot, Update};
use crate::scenario::{Document, Plan, Scenario};
use crate::tui::theme::Theme;
use crate::tui::work::{Interrupted, Work};

pub struct App {
    pub theme: Theme,
    pub draft: Draft,
    pub run: WatchedRun,
    /// An attached run with its scenario, while the user tries another scenario in a run of their own.
    pub set_aside: Option<(Arc<Scenario>, WatchedRun)>,
    /// The search's plan as it was last drawn, which is the one that a key means.
    pub(super) drawn_best: Option<Plan>,
    pub(super) drawn_evaluation: Option<Evaluation>,
    pub places: Places,
    pub overlay: Overlay,
    pub studies: Studies,
    pub sweep: Option<SweepResults>,
    pub comparison: Option<ComparisonResults>,
    /// What was last looked for with `/`.
    pub(super) sought: String,
    /// Another dashboard's run that was cut off, and is on offer.
    pub interrupted: Option<Interrupted>,
    /// What follows the write under way, if there is one.
    pub(super) after_write: Option<Intent>,
    /// Events that wait for a dialog to close, as they could replace it or what it is about.
    pub(super) deferred: Vec<Event>,
    pub(super) updates_since_key: usize,
    pub(super) effects: Vec<Effect>,
}

impl App {
    pub fn new(
        first: &Update,
        document: Option<Arc<Document>>,
        access: Access,
        theme: Theme,
    ) -> Self {
        let scenario = Scenario {
            search: first.snapshot.settings,
            ..Scenario::clone(&first.scenario)
        };
        let mut app = Self {
            theme,
            draft: Draft::new(scenario.into(), document),
            run: WatchedRun::new(first, access),
            set_aside: None,
            drawn_best: None,
            drawn_evaluation: None,
            places: Places::default(),
            overlay: Overlay::default(),
            studies: Studies::default(),
            sweep: None,
            comparison: None,
            sought: String::new(),
            interrupted: None,
            after_write: None,
            deferred: Vec::new(),
            updates_since_key: 0,
            effects: Vec::new(),
        };
        // Marks are on the user's plan, so it is shown rather than offered.
        app.places.shows_own_plan = !app.draft.marks.is_empty() && app.draft.own_plan().is_some();
        app.show_latest_best();
        app.introduce(first.snapshot.warning.as_deref());
        app
    }

    /// The dashboard of a run that is about to be started.
    pub fn of_run(run: &Run, access: Access, theme: Theme) -> Self {
        let first = Update {
            scenario: run.state.scenario.clone(),
            snapshot: run.snapshot(Phase::Running).into(),
        };
        Self::new(&first, run.state.document.clone(), access, theme)
    }

    /// Says what is most worth knowing about a run that has just been opened.
    fn introduce(&mut self, run_warning: Option<&str>) {
        let encoding_warning = self
            .draft
            .document()
            .encoding_warning()
            .map(|warning| warning.cause);
        if let Some(warning) = run_warning.or(encoding_warning.as_deref()) {
            self.overlay.complain(format!("Warning: {warning}"));
        } else if self.draft.own_plan().is_some() && !self.places.shows_own_plan {
            self.overlay.tell(
                "This file has a saved plan: v shows it. Saves and marks take the plan on show.",
            );
        } else if self.draft.own_plan().is_none() && self.scenario().plan.is_some() {
            self.overlay
                .complain("The saved plan no longer applies; `antmend check` says why.");
        }
    }

    /// Becomes the dashboard of another run, in the same view.
    pub(super) fn switch_to(&mut self, next: Self) {
        let before = std::mem::replace(self, next);
        self.places.pane = before.places.pane;
        self.effects = before.effects;
        self.deferred = before.deferred;
        self.interrupted = before.interrupted;
        if before.sweep.is_some() {
            self.give(Work::StopSweep);
        }
        if before.comparison.is_some() {
            self.give(Work::StopComparison);
        }
    }

    pub(super) fn send(&mut self, command: Command) {
        self.effects.push(Effect::Send(command));
    }

    pub(super) fn give(&mut self, work: Work) {
        self.effects.push(Effect::Work(work));
    }

    /// Whether commands reach the run. If not, the user is told why.
    pub(super) fn may_steer(&mut self) -> bool {
        let Some(reason) = self.run.why_not_steerable() else {
            return true;
        };
        self.overlay.complain(reason);
        false
    }

    pub fn scenario(&self) -> &Scenario {
        self.draft.scenario()
    }

    pub fn snapshot(&self) -> Option<&Snapshot> {
        self.run.snapshot.as_deref()
    }

    /// An attached run keeps its own tuning, so there only the user's plan and its marks can be lost.
    pub fn has_unsaved_changes(&self) -> bool {
        if self.run.is_attached() {
            self.draft.is_plan_changed()
        } else {
            self.draft.is_changed()
        }
    }
}
