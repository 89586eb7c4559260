//! Marking how far the jobs have come, and planning anew from a later moment.

use super::parts::{Consent, Edit, Purpose};
use super::state::App;
use super::typed_times;
use crate::scenario::{JobId, Mark, Policy, Scenario, Stage};
use crate::support::refusal::Refusal;
use crate::tui::work::{Chore, Replanned, Work};

const NOT_STARTED: &str = "all";
const NOT_LATE: &str = "none";
const DAYS_PER_WEEK: f64 = 7.0;

impl App {
    /// Whether this scenario can be replanned here. If not, the user is told why.
    fn may_replan(&mut self) -> bool {
        if self.scenario().mission.policy == Policy::Isolate {
            self.overlay.tell(
                "Under isolate no start is kept, so nothing is replanned; p switches the policy.",
            );
            return false;
        }
        // A better plan that the search has found since is not the one that was worked.
        if self.hides_own_plan() {
            self.switch_plan();
            self.overlay.tell("Progress is that of your own plan, which is on show now. If the best was worked, press v and = first.");
            return false;
        }
        self.may_change_plant()
    }

    /// Progress is that of one plan, so the plan shown becomes the user's own.
    fn set_mark(&mut self, id: JobId, status: Option<Stage>, remaining: Option<f64>) {
        let Some(plan) = self.shown_plan() else {
            return;
        };
        let job = self.scenario().name_of(id).to_owned();
        let mut marks = self.draft.marks.clone();
        marks.remove(&id);
        marks.extend(status.map(|status| {
            (
                id,
                Mark {
                    job,
                    occurrence: (id.occurrence > 0).then_some(id.occurrence + 1),
                    status,
                    remaining,
                },
            )
        }));
        let mut edit = Edit::from(Scenario {
            plan: Some(self.plan_text(plan)),
            progress: marks.into_values().collect(),
            ..self.draft.copy()
        });
        edit.shows_own_plan = Some(true);
        self.change_or_complain(edit);
    }

    /// The selected job, if it can take a mark. One that has left the plan keeps its mark until that is lifted.
    fn job_to_mark(&mut self) -> Option<JobId> {
        let id = self.select(0).filter(|_| self.may_replan())?;
        if self.draft.marks.contains_key(&id) {
            return Some(id);
        }
        Some(self.selected_in_plan()?.id)
    }

    pub(super) fn mark_done(&mut self) {
        if let Some(id) = self.job_to_mark() {
            let is_done = self
                .draft
                .marks
                .get(&id)
                .is_some_and(|mark| mark.status == Stage::Done);
            self.set_mark(id, (!is_done).then_some(Stage::Done), None);
        }
    }

    pub(super) fn ask_how_late(&mut self) {
        let Some(id) = self.job_to_mark() else {
            return;
        };
        let scenario = self.scenario();
        let title = format!("{} is late", scenario.name_of(id));
        let advice = format!(
            "The working time that it still takes, such as {}; `{NOT_STARTED}` if it has not started, or `{NOT_LATE}` to lift the mark.",
            scenario.length(4.0)
        );
        self.overlay
            .prompt(&title, &advice, NOT_STARTED.to_owned(), Purpose::Late(id));
    }

    pub(super) fn mark_late(&mut self, id: JobId, text: &str) -> Result<(), Refusal> {
        let remaining = typed_times::length(self.scenario(), text);
        let status = match remaining {
            Some(_) => Some(Stage::Started),
            None if text.eq_ignore_ascii_case(NOT_STARTED) => Some(Stage::NotStarted),
            None if text.eq_ignore_ascii_case(NOT_LATE) => None,
            None => {
                let cause = format!("`{text}` is not a time that is left");
                let remedy = format!(
                    "give one such as {}, or `{NOT_STARTED}`",
                    self.scenario().length(4.0)
                );
                return Err(Refusal::new("late", cause, remedy));
            }
        };
        self.set_mark(id, status, remaining);
        Ok(())
    }

    /// When the last of the marked jobs was to end, or else a week on or half way, whichever is sooner.
    fn likely_now(&self) -> f64 {
        let mission = &self.scenario().mission;
        let schedule = self.shown_schedule();
        let marked = schedule
            .iter()
            .filter(|job| self.draft.marks.contains_key(&job.id));
        let week = mission.clock().map(|clock| DAYS_PER_WEEK * clock.day());
        let unmarked = week.unwrap_or(f64::INFINITY).min(mission.deadline() / 2.0);
        marked
            .map(|job| job.end)
            .reduce(f64::max)
            .unwrap_or(unmarked)
    }

    pub(super) fn ask_for_now(&mut self) {
        if !self.may_replan() {
            return;
        }
        if self.run.needs_consent_to_restart() {
            let question =
                "Replanning starts the run's search again, in its checkpoint too. Go on?";
            return self.overlay.ask(question, Consent::Replan);
        }
        let advice = "The moment that becomes the new start. A job with no mark went as the plan on show has it, unless a late one held it up.";
        let suggestion = self.scenario().mission.moment_text(self.likely_now());
        self.overlay
            .prompt("Replan from", advice, suggestion, Purpose::Replan);
    }

    pub(super) fn replan(&mut self, text: &str) -> Result<(), Refusal> {
        let scenario = self.draft.scenario().clone();
        let mission = &scenario.mission;
        let now = typed_times::moment(mission, text, self.likely_now(), "now")?;
        if !(0.0..mission.deadline()).contains(&now) {
            let [from, to] = [0.0, mission.deadline()].map(|time| scenario.when(time));
            let cause = format!("the time for the work is from {from} to {to}");
            return Err(Refusal::new(
                "now",
                cause,
                "give a moment in it, or first lengthen it with t",
            ));
        }
        let plan = self.shown_plan().cloned().unwrap_or_default();
        self.overlay.tell("Replanning…");
        self.give(Work::Chore(Chore::Replan {
            scenario,
            plan,
            now,
        }));
        Ok(())
    }

    pub(super) fn take_replanned(&mut self, Replanned { from, next, notes }: Replanned) {
        if from != *self.draft.scenario() {
            return self.overlay.complain(
                "The scenario was changed meanwhile, so it was not replanned; n tries again.",
            );
        }
        self.overlay.notice = None;
        self.change_or_complain(Edit {
            start: next.saved_plan(),
            shows_own_plan: Some(false),
            scenario: next,
        });
        if self
            .overlay
            .notice
            .as_ref()
            .is_none_or(|notice| !notice.is_trouble)
        {
            // The figures of another period are no measure.
            self.draft.earlier_best = None;
            let advice = "The rest of the plan is now the baseline, and the new best plan is on show. v switches between them, t max_changes=3 limits the changes, and u undoes.";
            self.overlay
                .show_message("Replanned", format!("{advice}\n\n{}", notes.join("\n")));
        }
    }
}
