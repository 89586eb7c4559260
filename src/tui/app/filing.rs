//! Opening, saving, exporting, the external editor, and runs that were interrupted.

use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitStatus;
use std::sync::Arc;

use super::messages::{Effect, Ending};
use super::parts::{Access, Consent, Dialog, Intent, Picker, Purpose};
use super::state::App;
use crate::run::{Lock, Phase, Run};
use crate::scenario::{Document, Scenario};
use crate::search::Status;
use crate::support::text::fitted;
use crate::tui::tabs::Pane;
use crate::tui::work::{Chore, ChoreResult, Content, Interrupted, Work, Writing};

const PATH_ADVICE: &str = "the path of the file";
/// Leaves room for the rest of the offer on one line of 80 columns.
const OFFERED_NAME_WIDTH: usize = 20;

impl App {
    /// Does what the user set out to, after a question if that would drop unsaved changes.
    pub(super) fn leave_scenario(&mut self, intent: Intent) {
        if let Some(after_write) = &mut self.after_write {
            *after_write = intent;
        } else if self.has_unsaved_changes() {
            let warning = match self.hides_own_plan() {
                true => " A save takes the plan on show, which is not your own: n and v show that.",
                false => "",
            };
            self.overlay.ask(
                format!("There are unsaved changes. Drop them?{warning}"),
                Consent::DropChanges(intent),
            );
        } else {
            self.carry_out(intent);
        }
    }

    pub(super) fn carry_out(&mut self, intent: Intent) {
        match intent {
            Intent::Stay => {}
            Intent::Quit => self.effects.push(Effect::End(Ending::Quit)),
            Intent::Open => {
                self.overlay.dialog = Some(Dialog::Picker(Picker::default()));
                self.give(Work::Chore(Chore::Open(".".into())));
            }
            Intent::Editor => {
                if let Some(path) = self.path() {
                    self.effects.push(Effect::Edit(path));
                }
            }
            Intent::Restore => {
                if let Some(Interrupted { lock, run }) = self.interrupted.take() {
                    self.start(run, Some(lock), "Restored");
                }
            }
        }
    }

    fn path(&self) -> Option<PathBuf> {
        self.draft.document().path.clone()
    }

    /// The document's name with another ending.
    fn file_name(&self, ending: &str) -> String {
        let stem = Path::new(&self.draft.document().name)
            .file_stem()
            .unwrap_or_default();
        format!("{}{ending}", stem.to_string_lossy())
    }

    /// What a save holds. The user's own plan stays as it was written, if it is the one on show.
    fn shown_scenario(&self) -> Content {
        let is_own = self.draft.own_plan().is_some() && !self.hides_own_plan();
        let other = self
            .shown_plan()
            .filter(|_| !is_own)
            .map(|plan| self.plan_text(plan));
        Content::Scenario(
            self.draft.document().clone(),
            other.or(self.scenario().plan.clone()),
        )
    }

    pub(super) fn save(&mut self, intent: Intent) {
        match self.path() {
            Some(path) => self.write_to(path, self.shown_scenario(), intent),
            None => self.save_as(intent),
        }
    }

    pub(super) fn save_as(&mut self, intent: Intent) {
        let advice = if intent == Intent::Editor {
            "the editor needs a file, so give it a path first"
        } else {
            "the path of the scenario file"
        };
        let purpose = Purpose::Write(self.shown_scenario(), intent);
        self.overlay
            .prompt("Save as", advice, self.file_name(".ron"), purpose);
    }

    pub(super) fn ask_where_to_write_report(&mut self) {
        let Some((plan, search)) = self.shown_plan().cloned().zip(self.run.snapshot.clone()) else {
            return self.overlay.tell("There is no plan yet.");
        };
        self.ask_where_to_write_plan(
            "Write an HTML report",
            "-report.html",
            Content::Report(plan, search),
        );
    }

    /// In the Sweep pane it is the sweep that is written, and elsewhere the plan's schedule.
    pub(super) fn ask_where_to_write_csv(&mut self) {
        if let Some(sweep) = &self.sweep
            && self.places.pane == Pane::Sweep
        {
            let purpose = Purpose::Write(Content::Sweep(sweep.points.clone()), Intent::Stay);
            return self.overlay.prompt(
                "Write the sweep as CSV",
                PATH_ADVICE,
                self.file_name("-sweep.csv"),
                purpose,
            );
        }
        let Some(plan) = self.shown_plan() else {
            return self.overlay.tell("There is no plan yet.");
        };
        self.ask_where_to_write_plan(
            "Write the schedule as .csv, .xlsx, .ics or .xml",
            "-schedule.csv",
            Content::Schedule(plan.clone()),
        );
    }

    fn ask_where_to_write_plan(&mut self, title: &str, ending: &str, content: Content) {
        let mut advice = PATH_ADVICE.to_owned();
        if self
            .shown_evaluation()
            .is_some_and(|evaluation| !evaluation.is_feasible())
        {
            advice += ". Note that this plan is NOT feasible";
        }
        self.overlay.prompt(
            title,
            &advice,
            self.file_name(ending),
            Purpose::Write(content, Intent::Stay),
        );
    }

    pub(super) fn write_to(&mut self, path: PathBuf, content: Content, intent: Intent) {
        let scenario = match (&content, &self.sweep) {
            (Content::Sweep(_), Some(sweep)) => sweep.scenario.clone(),
            _ => self.draft.scenario().clone(),
        };
        self.write(
            Writing {
                scenario,
                content,
                path,
                may_replace: false,
            },
            intent,
        );
    }

    pub(super) fn write(&mut self, writing: Writing, intent: Intent) {
        // A second save would take the first one's file for a stranger's.
        if self.after_write.is_some() {
            return self.overlay.tell("Still writing; try again in a moment.");
        }
        self.after_write = Some(intent);
        self.overlay
            .tell(format!("Writing {}…", writing.path.display()));
        self.give(Work::Chore(Chore::Write(writing)));
    }

    pub(super) fn start_editor(&mut self) {
        match self.path() {
            Some(_) => self.leave_scenario(Intent::Editor),
            None => self.save_as(Intent::Editor),
        }
    }

    pub(super) fn reload_after_editor(&mut self, status: io::Result<ExitStatus>) {
        match (status, self.path()) {
            (Ok(status), Some(path)) if status.success() => {
                let code_page = self.draft.document().encoding.known_code_page();
                let start = self.run.best_known.clone();
                self.give(Work::Chore(Chore::Reload {
                    path,
                    code_page,
                    start,
                }));
            }
            (Ok(status), _) => self.overlay.complain(format!(
                "The editor failed ({status}), so nothing was reloaded. Check $EDITOR."
            )),
            (Err(error), _) => self
                .overlay
                .complain(format!("The editor did not start: {error}")),
        }
    }

    pub(super) fn take_chore(&mut self, result: ChoreResult) {
        match result {
            ChoreResult::Listing(folder, names) => {
                if let Some(Dialog::Picker(picker)) = &mut self.overlay.dialog {
                    picker.show_listing(folder, names);
                }
            }
            ChoreResult::Opened(run) => self.start(run, None, "Opened"),
            ChoreResult::Prepared(run) => self.take_prepared(run),
            ChoreResult::Replanned(replanned) => self.take_replanned(*replanned),
            ChoreResult::Saved(from, document) => self.take_saved(&from, document),
            ChoreResult::Wrote(path) => {
                self.overlay.tell(format!("Wrote {}", path.display()));
                self.go_on_after_write();
            }
            ChoreResult::InTheWay(question, writing) => {
                let intent = self.after_write.take().unwrap_or(Intent::Stay);
                self.overlay.notice = None;
                self.overlay
                    .ask(question, Consent::Overwrite(writing, intent));
            }
            ChoreResult::Failed(refusal) => {
                self.after_write = None;
                self.overlay.show_message(
                    "That did not work; the run goes on as it was",
                    refusal.to_string(),
                );
            }
            ChoreResult::Interrupted(found) => self.offer_interrupted(found),
        }
    }

    /// The plan that was saved becomes the user's own, unless they have edited the scenario since.
    fn take_saved(&mut self, from: &Scenario, document: Arc<Document>) {
        let mut notice = format!("Saved {}", document.name);
        if self
            .shown_evaluation()
            .is_some_and(|shown| !shown.is_feasible())
        {
            notice += ". Its plan is NOT feasible";
        }
        let plan = document.scenario.plan.clone();
        if from.same_problem(self.scenario())
            && from.plan == self.scenario().plan
            && from.plan != plan
        {
            if from.plan.is_some() {
                self.draft.remember(self.outlook());
                notice += ". The plan on show replaces your own, which u brings back";
            }
            // Otherwise a better plan could come on show between a save and an export.
            let may_improve = self.snapshot().is_none_or(|snapshot| {
                snapshot.phase == Phase::Running && snapshot.status != Status::Optimal
            });
            self.places.shows_own_plan = may_improve;
            self.places.shows_saved_plan = may_improve;
            self.draft.replace(
                Scenario {
                    plan,
                    ..self.draft.copy()
                }
                .into(),
            );
        }
        self.overlay.tell(notice);
        self.draft.mark_saved(document);
        self.hand_draft_to_run();
        self.go_on_after_write();
    }

    fn go_on_after_write(&mut self) {
        if let Some(intent) = self
            .after_write
            .take()
            .filter(|intent| *intent != Intent::Stay)
        {
            self.leave_scenario(intent);
        }
    }

    /// Leaves the present run for one of this process. A kept or attached run stays as it is.
    fn start(&mut self, run: Box<Run>, lock: Option<Lock>, verb: &str) {
        self.switch_to(Self::of_run(&run, Access::Own, self.theme));
        // A restored run's edits are still unsaved.
        let document = self.draft.document().clone();
        if self.overlay.notice.is_none() {
            self.overlay.tell(format!("{verb} {}", document.name));
        }
        self.draft.mark_saved(document);
        self.effects.push(Effect::Start(run, lock));
    }

    fn offer_interrupted(&mut self, found: Option<Interrupted>) {
        if let Some(Interrupted { run, .. }) = &found {
            let name = fitted(&run.state.scenario.name, OFFERED_NAME_WIDTH);
            let iteration = run.state.search.iteration;
            self.overlay.tell(format!(
                "Interrupted: {}, iteration {iteration}. R restores it, D discards it.",
                name.trim_end()
            ));
        }
        self.interrupted = found;
    }

    pub(super) fn discard_interrupted(&mut self) {
        if let Some(Interrupted { lock, .. }) = self.interrupted.take() {
            self.give(Work::Chore(Chore::Discard(lock)));
        }
    }
}
