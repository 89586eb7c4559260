//! The plan on show, and as much as is known of it so far.

use std::rc::Rc;

use super::state::App;
use crate::model::{Evaluation, Explanation, Finish, ScheduledJob};
use crate::report::gantt::Gantt;
use crate::run::Phase;
use crate::scenario::Plan;
use crate::tui::study::{Study, StudyRequest};
use crate::tui::tabs::View;
use crate::tui::work::Work;

impl App {
    /// Whether the screen needs more of a plan than its figures.
    fn needs_explanation(&self) -> bool {
        match self.places.view() {
            _ if self.places.shows_job => true,
            View::Plan | View::Risk => true,
            View::Overview => self.scenario().has_overruns(),
            View::WhatIf => self.sweep.is_none(),
            View::Search => false,
        }
    }

    /// A large search improves faster than a plan can be explained. Until the best is, the views
    /// that need an explanation stay with the last plan that has one.
    fn recent_best(&self) -> Option<&Evaluation> {
        let snapshot = self.snapshot()?;
        let is_behind =
            snapshot.phase == Phase::Running && !self.studies.is_complete(&snapshot.best.plan);
        if !is_behind || !self.needs_explanation() || self.places.shows_own_plan {
            return None;
        }
        self.studies
            .recent_best
            .as_ref()
            .filter(|study| study.plan != snapshot.best.plan)
            .map(|study| &study.evaluation)
    }

    /// The plan on show holds still from a dialog's opening until what was asked for is written.
    fn is_held(&self) -> bool {
        self.overlay.dialog.is_some() || self.after_write.is_some()
    }

    /// Brings the search's plan up to date, for a frame that is about to be drawn.
    pub fn follow_search(&mut self) {
        if !self.is_held() {
            self.show_latest_best();
        }
    }

    /// Until a new search reports, the best plan is the one that it starts from.
    pub(super) fn show_latest_best(&mut self) {
        let best = self.snapshot().map(|snapshot| &snapshot.best);
        self.drawn_evaluation = self.recent_best().or(best).cloned();
        let plan = self.drawn_evaluation.as_ref().map(|best| &best.plan);
        self.drawn_best = plan.or(self.run.best_known.as_ref()).cloned();
    }

    /// Whether the search has a later plan than the one that is drawn.
    pub fn is_behind_search(&self) -> bool {
        self.drawn_best != self.run.best_known
    }

    pub fn own_evaluation(&self) -> Option<&Evaluation> {
        Some(&self.studies.of(self.draft.own_plan()?)?.evaluation)
    }

    pub fn shown_evaluation(&self) -> Option<&Evaluation> {
        if self.places.shows_own_plan {
            return self.own_evaluation();
        }
        let studied = || Some(&self.shown_study()?.evaluation);
        self.drawn_evaluation.as_ref().or_else(studied)
    }

    pub fn shown_plan(&self) -> Option<&Plan> {
        if self.places.shows_own_plan {
            return self.draft.own_plan();
        }
        self.drawn_best.as_ref()
    }

    /// Whether the user has a plan of their own that is not the one on show.
    pub fn hides_own_plan(&self) -> bool {
        let plans = self.draft.own_plan().zip(self.shown_plan());
        // A start that has been written as a date may differ in its last digits.
        plans.is_some_and(|(own, shown)| {
            own != shown && self.plan_text(own) != self.plan_text(shown)
        })
    }

    /// A schedule takes far less time than its figures, so the screen does not wait for those.
    pub fn shown_schedule(&self) -> Rc<[ScheduledJob]> {
        match (self.shown_evaluation(), self.shown_plan()) {
            (Some(evaluation), _) => evaluation.schedule.as_slice().into(),
            (None, Some(plan)) => self.draft.schedule(plan),
            (None, None) => Rc::default(),
        }
    }

    /// The chart of [`Self::shown_schedule`].
    pub fn gantt<'a>(&'a self, schedule: &'a [ScheduledJob]) -> Gantt<'a> {
        let evaluation = self.shown_evaluation();
        let violations = evaluation.map(|evaluation| evaluation.violations.as_slice());
        let finish = self.shown_finish();
        Gantt::new(
            self.draft.model(),
            schedule,
            violations.unwrap_or_default(),
            finish,
        )
    }

    pub fn shown_study(&self) -> Option<&Study> {
        self.studies.of(self.shown_plan()?)
    }

    pub fn shown_finish(&self) -> Option<&Finish> {
        self.shown_study()?.finish.as_deref()
    }

    pub fn shown_explanation(&self) -> Option<&Explanation> {
        self.shown_study()?.explanation.as_deref()
    }

    /// Asks for whatever the view lacks.
    pub fn ask_for_study(&mut self) {
        if let Some(request) = self.wanted_study()
            && self.studies.note(&request)
        {
            self.give(Work::Study(self.draft.model().clone(), request));
        }
    }

    /// First the figures of the user's plan, and then the depths of the plan that is chosen.
    fn wanted_study(&self) -> Option<StudyRequest> {
        let places = &self.places;
        let own_plan = self.draft.own_plan();
        let needs_own = places.shows_own_plan || places.view() == View::Plan;
        let held = self.drawn_best.as_ref().filter(|_| self.is_held());
        let unevaluated = own_plan
            .filter(|plan| needs_own && self.studies.of(plan).is_none())
            .or(held.filter(|_| self.shown_evaluation().is_none()));

        // A new best plan waits for the study under way, or none would ever finish.
        let best = held
            .or(self.snapshot().map(|snapshot| &snapshot.best.plan))
            .filter(|_| !self.studies.is_busy());
        let chosen = if places.shows_own_plan {
            own_plan
        } else {
            best
        };
        let unexplained =
            chosen.filter(|plan| self.needs_explanation() && !self.studies.is_complete(plan));

        let plan = unevaluated.or(unexplained)?;
        Some(StudyRequest {
            plan: plan.clone(),
            is_deep: unexplained == Some(plan),
            is_best: best == Some(plan),
        })
    }

    pub(super) fn take_study(&mut self, study: Study) {
        if study.scenario.same_problem(self.scenario()) {
            self.studies.keep(study, self.draft.own_plan());
        }
    }
}
