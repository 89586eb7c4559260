//! Opening, saving, exporting, the external editor, and runs that were interrupted.

use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitStatus;

use super::dialog::{Consent, Dialog, Picker, Purpose};
use super::{Access, App, Effect, Ending, Scroll, View};
use crate::run::{Lock, Run};
use crate::tui::work::{Answer, Chore, Content, Work, Writing};

/// What the user set out to do, once unsaved changes are dealt with.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Then {
    Stay,
    Quit,
    Open,
    Editor,
    Restore,
}

/// A typed path, with `~/` for the home folder.
pub fn typed_path(text: &str) -> PathBuf {
    text.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest))).unwrap_or(text.into())
}

impl App {
    /// An attached run keeps its own tuning, so there only the user's plan can be lost.
    pub fn has_unsaved_changes(&self) -> bool {
        if self.is_attached() { self.scenario.plan != self.saved.plan } else { self.scenario != self.saved }
    }

    pub fn offers_interrupted_run(&self) -> bool {
        self.interrupted.is_some()
    }

    pub(super) fn leave_scenario(&mut self, then: Then) {
        if let Some(after_save) = &mut self.saving {
            *after_save = then;
        } else if self.has_unsaved_changes() {
            let question = "There are unsaved changes. Drop them?".to_owned();
            self.dialog = Some(Dialog::Question(question, Consent::DropChanges(then)));
        } else {
            self.go_on(then);
        }
    }

    pub(super) fn go_on(&mut self, then: Then) {
        match then {
            Then::Stay => {}
            Then::Quit => self.effects.push(Effect::End(Ending::Quit)),
            Then::Open => {
                self.dialog = Some(Dialog::Picker(Picker::default()));
                self.give(Work::Chore(Chore::Open(".".into(), None)));
            }
            Then::Editor => self.effects.extend(self.document.path.clone().map(Effect::Edit)),
            Then::Restore => {
                self.interrupted.take().into_iter().for_each(|(lock, run)| self.start(run, Some(lock), "Restored"))
            }
        }
    }

    pub(super) fn save(&mut self, then: Then) {
        match self.document.path.clone() {
            Some(path) => self.write(self.writing(Content::Scenario(self.document.clone()), path), then),
            None => self.save_as(then),
        }
    }

    pub(super) fn save_as(&mut self, then: Then) {
        let purpose = Purpose::Write(Content::Scenario(self.document.clone()), then);
        let advice = if then == Then::Editor {
            "the editor needs a file, so give it a path first"
        } else {
            "the path of the scenario file"
        };
        self.prompt("Save as", advice, self.file_name(".ron"), purpose);
    }

    fn file_name(&self, ending: &str) -> String {
        format!("{}{ending}", Path::new(&self.document.name).file_stem().unwrap_or_default().to_string_lossy())
    }

    pub(super) fn ask_where_to_export(&mut self, is_report: bool) {
        let sweep = self.sweep.as_ref().filter(|_| self.view == View::Sweep && !is_report);
        let (title, ending, content) = match (sweep, self.shown_plan().cloned().zip(self.snapshot.clone())) {
            (Some(sweep), _) => ("Write the sweep as CSV", "-sweep.csv", Content::Sweep(sweep.points.clone())),
            (None, Some((plan, search))) if is_report => {
                ("Write an HTML report", "-report.html", Content::Report(plan, search))
            }
            (None, Some((plan, _))) => ("Write the schedule as CSV", "-schedule.csv", Content::Schedule(plan)),
            (None, None) => return self.tell("There is no plan yet."),
        };
        let is_infeasible = sweep.is_none() && self.shown_figures().is_some_and(|figures| !figures.is_feasible());
        let advice = if is_infeasible {
            "the path of the file. Note that this plan is NOT feasible"
        } else {
            "the path of the file"
        };
        self.prompt(title, advice, self.file_name(ending), Purpose::Write(content, Then::Stay));
    }

    fn writing(&self, content: Content, path: PathBuf) -> Writing {
        let swept = self.sweep.as_ref().filter(|_| matches!(content, Content::Sweep(_)));
        Writing {
            scenario: swept.map_or(&self.scenario, |sweep| &sweep.scenario).clone(),
            content,
            path,
            may_replace: false,
        }
    }

    pub(super) fn write_as(&mut self, content: Content, text: &str, then: Then) {
        self.write(self.writing(content, typed_path(text)), then);
    }

    pub(super) fn write(&mut self, writing: Writing, then: Then) {
        // A second save would take the first one's file for a stranger's.
        if self.saving.is_some() {
            return self.tell("Still writing; try again in a moment.");
        }
        self.saving = Some(then);
        self.tell(format!("Writing {}…", writing.path.display()));
        self.give(Work::Chore(Chore::Write(writing)));
    }

    pub(super) fn start_editor(&mut self) {
        match self.document.path {
            Some(_) => self.leave_scenario(Then::Editor),
            None => self.save_as(Then::Editor),
        }
    }

    pub(super) fn reload_after_editor(&mut self, status: io::Result<ExitStatus>) {
        match (status, self.document.path.clone()) {
            (Ok(status), Some(path)) if status.success() => {
                self.give(Work::Chore(Chore::Open(path, self.best_known.clone())))
            }
            (Ok(status), _) => {
                self.complain(format!("The editor failed ({status}), so nothing was reloaded. Check $EDITOR."))
            }
            (Err(error), _) => self.complain(format!("The editor did not start: {error}")),
        }
    }

    pub(super) fn take_chore(&mut self, answer: Answer) {
        let then =
            if matches!(answer, Answer::Listing(..) | Answer::Interrupted(_)) { None } else { self.saving.take() };
        let then = then.unwrap_or(Then::Stay);
        match answer {
            Answer::Listing(folder, names) => {
                if let Some(Dialog::Picker(picker)) = &mut self.dialog {
                    // The first listing may arrive after the user has begun to type.
                    let typed = if picker.folder.as_os_str().is_empty() {
                        std::mem::take(&mut picker.typed)
                    } else {
                        Default::default()
                    };
                    *picker = Picker { folder, names, typed, selected: 0 };
                }
            }
            Answer::Opened(run) => self.start(run, None, "Opened"),
            Answer::Saved(document) => {
                self.tell(format!("Saved {}", document.name));
                (self.saved, self.document) = (document.scenario.clone().into(), document);
                self.load();
                self.leave_scenario_after_write(then);
            }
            Answer::Wrote(path) => {
                self.tell(format!("Wrote {}", path.display()));
                self.leave_scenario_after_write(then);
            }
            Answer::InTheWay(question, writing) => {
                (self.notice, self.dialog) = (None, Some(Dialog::Question(question, Consent::Overwrite(writing, then))))
            }
            Answer::Failed(refusal) => {
                (self.notice, self.dialog) = (None, Some(Dialog::Errors(refusal, Scroll::default())))
            }
            Answer::Interrupted(found) => {
                if let Some((_, run)) = &found {
                    let (name, iteration) =
                        (crate::support::text::fitted(&run.state.scenario.name, 20), run.state.search.iteration);
                    self.tell(format!(
                        "Interrupted: {}, iteration {iteration}. R restores it, D discards it.",
                        name.trim_end()
                    ));
                }
                self.interrupted = found;
            }
            Answer::Studied(_) | Answer::Point(..) => {}
        }
    }

    fn leave_scenario_after_write(&mut self, then: Then) {
        if then != Then::Stay {
            self.leave_scenario(then);
        }
    }

    /// Becomes the dashboard of another run, in the same view.
    pub(super) fn switch_to(&mut self, next: Self) {
        self.stop_sweep();
        let before = std::mem::replace(self, next);
        (self.view, self.effects, self.interrupted) = (before.view, before.effects, before.interrupted);
    }

    /// Leaves the present run for one of this process. A kept or attached run stays as it is.
    fn start(&mut self, run: Box<Run>, lock: Option<Lock>, verb: &str) {
        self.switch_to(Self::of_run(&run, Access::Own, self.theme));
        self.saved = self.document.scenario.clone().into();
        if self.notice.is_none() {
            self.tell(format!("{verb} {}", self.document.name));
        }
        self.effects.push(Effect::Start(run, lock));
    }

    /// Says what is worth knowing about a document that has just been opened.
    pub(super) fn introduce_document(&mut self) {
        match (&self.scenario.plan, &self.own_plan, self.document.encoding_warning()) {
            (_, _, Some(warning)) => self.complain(format!("Warning: {}", warning.cause)),
            (Some(_), Some(_), _) => {
                self.tell("This scenario has a saved plan: v shows it, and the Plan view compares it.")
            }
            (Some(_), None, _) => self.complain("The saved plan no longer applies; `antmend check` says why."),
            (None, ..) => {}
        }
    }

    pub(super) fn ask_to_discard_interrupted(&mut self) {
        let question = "Discard the interrupted run and its unsaved edits?".to_owned();
        self.dialog = Some(Dialog::Question(question, Consent::DiscardInterrupted));
    }
}
