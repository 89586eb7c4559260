//! The user's changes to the plan on show, and to the rules.

use super::parts::{Edit, Purpose};
use super::plan_edits;
use super::rule_edits::with_rule_toggled;
use super::state::App;
use super::typed_times;
use crate::model::{ScheduledJob, within};
use crate::scenario::Job;
use crate::scenario::{JobId, Names, Plan, Scenario};
use crate::support::refusal::Refusal;
use crate::tui::action::{PlanEdit, RuleKind};

impl App {
    pub(super) fn switch_plan(&mut self) {
        if self.draft.own_plan().is_some() {
            self.places.shows_own_plan = !self.places.shows_own_plan;
            self.places.shows_saved_plan = false;
        } else {
            self.overlay
                .tell("You have no plan of your own yet: change the best one in the Plan view.");
        }
    }

    pub(super) fn keep_best(&mut self) {
        if let Some(best) = self.drawn_best.clone() {
            self.set_own_plan(&best, None);
            self.overlay
                .tell("The best plan is now your own; u undoes.");
        }
    }

    pub(super) fn plan_text(&self, plan: &Plan) -> String {
        Names::dated(self.scenario()).plan_text(plan)
    }

    fn set_own_plan(&mut self, plan: &Plan, shows_own_plan: Option<bool>) {
        let scenario = Scenario {
            plan: Some(self.plan_text(plan)),
            ..self.draft.copy()
        };
        self.change_or_complain(Edit {
            shows_own_plan,
            ..scenario.into()
        });
    }

    pub(super) fn scheduled(&self, id: JobId) -> Option<ScheduledJob> {
        self.shown_schedule()
            .iter()
            .find(|job| job.id == id)
            .cloned()
    }

    /// The selected job of the plan shown. If there is none, the user is told.
    pub(super) fn selected_in_plan(&mut self) -> Option<ScheduledJob> {
        let job = self.select(0).and_then(|id| self.scheduled(id));
        if job.is_none() {
            self.overlay.tell(plan_edits::NOT_PLANNED);
        }
        job
    }

    /// Changes the selected job in a copy of the plan shown, which becomes the user's own.
    pub(super) fn edit_plan(&mut self, edit: PlanEdit) -> Result<(), String> {
        let (Some(id), Some(shown)) = (self.select(0), self.shown_plan()) else {
            return Ok(());
        };
        if let PlanEdit::Move(by) = edit
            && self.draft.model().work.recurs
        {
            self.select_occurrence(by);
            return Ok(());
        }
        let plan = plan_edits::edited(self.draft.model(), shown, id, edit)?;
        // A job that is added or moved may change the count of its series.
        let is_new = |job: &Job| {
            job.id.series == id.series
                && !shown
                    .jobs()
                    .any(|old| old.is_same_work(*job) && old.start == job.start)
        };
        let (new, last) = (
            plan.jobs().find(is_new),
            plan.jobs()
                .filter(|job| job.id.series == id.series)
                .map(|job| job.id)
                .max(),
        );
        if let Some(last) = last {
            self.places.job = Some(new.map_or(id.min(last), |job| job.id));
        } else {
            // The cursor stays in place rather than following the unit down the list.
            self.select(1);
        }
        self.set_own_plan(&plan, Some(true));
        Ok(())
    }

    pub(super) fn ask_for_start(&mut self) {
        let Some(job) = self.selected_in_plan() else {
            return;
        };
        let title = format!("Start of {}", self.scenario().name_of(job.id));
        let advice = "It takes its first start in working time from then on.";
        let present = self.scenario().mission.moment_text(job.start);
        self.overlay.prompt(&title, advice, present, Purpose::Start);
    }

    pub(super) fn set_start(&mut self, text: &str) -> Result<(), Refusal> {
        let present = self.selected_in_plan().map_or(0.0, |job| job.start);
        let start = typed_times::moment(&self.scenario().mission, text, present, "start")?;
        self.edit_plan(PlanEdit::StartAt(start)).map_err(|why_not| {
            Refusal::new(
                "start",
                why_not.trim_end_matches('.'),
                "type another start, or press Esc",
            )
        })
    }

    pub(super) fn toggle_rule(&mut self, kind: RuleKind) {
        let Some(id) = self.select(0) else {
            return;
        };
        let planned = self.scheduled(id).map(|job| job.job());
        match with_rule_toggled(
            self.draft.model(),
            self.draft.copy(),
            kind,
            id.series,
            planned,
        ) {
            // A pin is for the plan in hand, so the search goes on from that.
            Ok(scenario) => self.change_or_complain(Edit {
                start: self.shown_plan().filter(|_| kind == RuleKind::Pin).cloned(),
                shows_own_plan: Some(false),
                ..scenario.into()
            }),
            Err(why_not) => self.overlay.tell(why_not),
        }
    }

    /// Moves the time cursor to the previous or next moment at which a unit connects.
    pub(super) fn jump(&mut self, by: isize) {
        let duration = self.scenario().mission.duration;
        let schedule = self.shown_schedule();
        let ends = schedule.iter().map(|job| job.end / duration);
        let now = self.places.time;
        self.places.time = if by > 0 {
            ends.filter(|end| !within(*end, now)).fold(1.0, f64::min)
        } else {
            ends.filter(|end| !within(now, *end)).fold(0.0, f64::max)
        };
    }
}
