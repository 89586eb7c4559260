//! The plan on show: its study, and the user's changes to it and to the rules.

use super::plan_edits;
use super::state::App;
use crate::model::within;
use crate::scenario::{Names, Plan, Scenario};
use crate::tui::action::{PlanEdit, RuleKind};
use crate::tui::tabs::View;
use crate::tui::work::{Study, StudyRequest, Work};

impl App {
    /// Asks for whatever the view lacks.
    pub(super) fn ask_for_study(&mut self) {
        if let Some(request) = self.wanted_study()
            && self.studies.note(&request)
        {
            self.give(Work::Study(self.draft.scenario().clone(), request));
        }
    }

    /// First the figures of the user's plan, and then the depths of the plan that is chosen.
    fn wanted_study(&self) -> Option<StudyRequest> {
        let places = &self.places;
        let own_plan = self.draft.own_plan();
        let needs_own = places.shows_own_plan || places.view == View::Plan;
        let unevaluated = own_plan.filter(|plan| needs_own && self.studies.of(plan).is_none());

        // A new best plan waits for the study under way, or none would ever finish.
        let best = self
            .snapshot()
            .map(|snapshot| &snapshot.best.plan)
            .filter(|_| !self.studies.is_busy());
        let chosen = if places.shows_own_plan {
            own_plan
        } else {
            best
        };
        let unexplained =
            chosen.filter(|plan| places.needs_explanation() && !self.studies.is_complete(plan));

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

    pub(super) fn switch_plan(&mut self) {
        if self.draft.own_plan().is_some() {
            self.places.shows_own_plan = !self.places.shows_own_plan;
        } else {
            self.overlay
                .tell("You have no plan of your own yet: change the best one in the Plan view.");
        }
    }

    pub(super) fn keep_best(&mut self) {
        if let Some(snapshot) = self.run.snapshot.clone() {
            self.set_own_plan(&snapshot.best.plan);
            self.overlay
                .tell("The best plan is now your own; s saves it with the scenario.");
        }
    }

    fn set_own_plan(&mut self, plan: &Plan) {
        let text = Names::dated(self.scenario()).plan_text(plan);
        self.change_or_complain(Scenario {
            plan: Some(text),
            ..self.draft.copy()
        });
    }

    /// Changes the selected unit's repair in a copy of the plan shown, which becomes the user's
    /// own.
    pub(super) fn edit_plan(&mut self, edit: PlanEdit) {
        let Some(unit) = self.select_unit(0) else {
            return;
        };
        let Some(shown) = self.shown_plan() else {
            return;
        };
        let plan = match plan_edits::edited(self.draft.scenario(), shown, unit, edit) {
            Ok(plan) => plan,
            Err(why_not) => return self.overlay.tell(why_not),
        };
        if plan.position(unit).is_none() {
            // The cursor stays in place rather than following the unit down the list.
            self.select_unit(1);
        }
        self.set_own_plan(&plan);
        self.places.shows_own_plan = true;
    }

    pub(super) fn toggle_rule(&mut self, kind: RuleKind) {
        let Some(unit) = self.select_unit(0) else {
            return;
        };
        let planned = self.shown_plan().and_then(|plan| plan.job(unit));
        self.change_or_complain(plan_edits::with_rule_toggled(
            self.scenario(),
            kind,
            unit,
            planned,
        ));
        self.places.shows_own_plan = false;
    }

    /// Moves the time cursor to the previous or next moment at which a unit connects.
    pub(super) fn jump(&mut self, by: isize) {
        let jobs = self
            .shown_evaluation()
            .into_iter()
            .flat_map(|evaluation| &evaluation.schedule);
        let ends = jobs.map(|job| job.end / self.scenario().mission.duration);
        let now = self.places.time;
        self.places.time = if by > 0 {
            ends.filter(|end| !within(*end, now)).fold(1.0, f64::min)
        } else {
            ends.filter(|end| !within(now, *end)).fold(0.0, f64::max)
        };
    }
}
