//! Steering the run, and what it reports back.

use super::parts::Consent;
use super::state::App;
use crate::run::{Command, Phase, Update};

impl App {
    pub(super) fn take_update(&mut self, update: Update) {
        self.updates_since_key += 1;
        if !update.scenario.same_problem(self.scenario()) {
            // Either the run's owner has changed the plant, or this was sent before the last edit
            // arrived.
            if self.run.is_attached() {
                let mut next = Self::new(&update, None, self.run.access, self.theme);
                if self.has_unsaved_changes() {
                    self.draft.remember(self.outlook());
                    next.draft.take_undo_of(&mut self.draft);
                    next.overlay.complain(
                        "The run's plant has been changed. u returns to your own plan, on a copy.",
                    );
                }
                self.switch_to(next);
            }
            return;
        }
        let news = self.run.take(update.snapshot);
        if let Some(settings) = news.settings {
            self.draft.follow(settings);
        }
        if let Some(warning) = news.warning {
            self.overlay.complain(format!("Warning: {warning}"));
        }
    }

    pub(super) fn note_end_of_run(&mut self) {
        self.run.is_live = false;
        self.overlay
            .tell("The run's process has ended. If it is resumed, attach again.");
    }

    pub(super) fn toggle_pause(&mut self) {
        if self.run.phase() == Some(Phase::Finished) {
            return self
                .overlay
                .tell("The run is finished: f runs further, r restarts.");
        }
        let command = self.run.toggle_pause();
        self.send(command);
    }

    pub(super) fn change_pace(&mut self, by: isize) {
        let command = self.run.change_pace(by);
        self.send(command);
    }

    pub(super) fn restart(&mut self) {
        if self.run.is_shared() {
            self.overlay.ask(
                "Restarting gives up this run's search and its best plan. Restart?",
                Consent::Restart,
            );
        } else {
            self.send(Command::Restart);
        }
    }
}
