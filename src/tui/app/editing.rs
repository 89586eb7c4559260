//! Changing the scenario in place, with undo. Every change passes through [`App::change`].

use std::sync::Arc;

use super::messages::Effect;
use super::parts::{Access, Consent, Direction, Edit, Outlook, Studies, WatchedRun};
use super::state::App;
use crate::run::{Command, Phase, Run};
use crate::scenario::{JobId, Names, Plan, Scenario};
use crate::search::Tuning;
use crate::support::refusal::Refusal;
use crate::tui::work::{Chore, Work};

impl App {
    pub(super) fn change_or_complain(&mut self, edit: impl Into<Edit>) {
        let outcome = self.change(edit);
        self.overlay.report(outcome);
    }

    /// An attached run's plant is changed only in a copy, so that run need not be alive.
    pub(super) fn may_change_plant(&mut self) -> bool {
        self.run.access == Access::Attached || self.may_steer()
    }

    /// Takes on an edit, if it is valid and the run may be changed so.
    pub(super) fn change(&mut self, edit: impl Into<Edit>) -> Result<(), Refusal> {
        let mut edit: Edit = edit.into();
        let is_new_problem = !edit.scenario.same_problem(self.scenario());
        let is_retuned = edit.scenario.search != self.scenario().search;
        let is_allowed = if is_new_problem {
            self.may_change_plant()
        } else {
            !is_retuned || self.may_steer()
        };
        if !is_allowed {
            return Ok(());
        }
        if is_new_problem {
            edit.scenario.validate_edit_of(self.scenario())?;
        }
        let tuning = Tuning::of(&edit.scenario.search);
        tuning.admit(&edit.scenario)?;

        let restarts = is_new_problem || !tuning.continues(&self.draft.tuning());
        let is_copied = is_new_problem && self.run.is_attached();
        if restarts && !is_copied && self.run.is_shared() && !self.run.may_discard_search {
            let question =
                "This change starts the run's search again, in its checkpoint too. Go on?";
            self.overlay.ask(question, Consent::Change(edit.into()));
            return Ok(());
        }

        if is_new_problem {
            self.keep_plan_if_short(&mut edit);
            self.cut_own_plan_to_fit(&mut edit.scenario);
        }
        let Edit {
            scenario,
            start,
            shows_own_plan,
        } = edit;
        let is_new_plan = scenario.plan != self.scenario().plan;
        let is_step =
            is_new_problem || is_new_plan || scenario.progress != self.scenario().progress;
        if is_new_plan && shows_own_plan == Some(true) && self.hides_own_plan() {
            self.overlay
                .tell("This is now your own plan, in place of the one that you had; u undoes.");
        }
        if is_step {
            self.draft.remember(self.outlook());
        } else if is_retuned && !restarts && self.run.phase() == Some(Phase::Finished) {
            self.overlay
                .tell("The run is finished: f runs further with the new settings, r restarts.");
        }
        if is_new_problem && let Some(snapshot) = self.snapshot() {
            self.draft.earlier_best = Some(snapshot.best.clone().into());
        }
        if is_step {
            let returns_to_best = std::mem::take(&mut self.places.shows_saved_plan);
            self.places.shows_own_plan =
                shows_own_plan.unwrap_or(self.places.shows_own_plan && !returns_to_best);
        } else {
            self.places.shows_own_plan |= shows_own_plan == Some(true);
        }
        self.adopt(scenario.into(), start, is_step);
        Ok(())
    }

    /// Keeps what it can of the user's plan, where a change of the plant has made it invalid.
    fn cut_own_plan_to_fit(&mut self, scenario: &mut Scenario) {
        let before = self.scenario();
        let Some(own_plan) = self
            .draft
            .own_plan()
            .filter(|_| scenario.plan == before.plan && !scenario.same_jobs(before))
        else {
            return;
        };
        if scenario.saved_plan().is_none() {
            let cut = own_plan.applicable_to(scenario);
            scenario.plan = Some(Names::of(scenario).plan_text(&cut));
            self.overlay
                .complain("Your own plan no longer applied in full, and was cut to fit; u undoes.");
        }
    }

    /// Goes back or forward through the edits.
    pub(super) fn retrace(&mut self, direction: Direction) {
        let Some(scenario) = self.draft.peek(direction) else {
            return self.overlay.tell(match direction {
                Direction::Undo => "Nothing to undo.",
                Direction::Redo => "Nothing to redo.",
            });
        };
        if let Err(refusal) = Tuning::of(&scenario.search).admit(&scenario) {
            return self.overlay.complain(refusal.in_brief());
        }
        let outlook = self
            .draft
            .step(direction, self.outlook())
            .unwrap_or_default();
        self.places.shows_own_plan = outlook.shows_own_plan;
        self.adopt(scenario.into(), outlook.best, true);
    }

    pub(super) fn outlook(&self) -> Outlook {
        Outlook {
            best: self.run.best_known.clone(),
            shows_own_plan: self.places.shows_own_plan,
        }
    }

    /// Shows a scenario, and passes it on to the run. `is_edited` says that more than its settings may be new.
    fn adopt(&mut self, scenario: Arc<Scenario>, start: Option<Plan>, is_edited: bool) {
        let before = self.draft.replace(scenario.clone());
        self.places.shows_own_plan &= self.draft.own_plan().is_some();
        if !scenario.same_problem(&before) {
            self.search_anew(before, start);
            return self.show_latest_best();
        }
        if is_edited {
            self.hand_draft_to_run();
        }
        if scenario.search != before.search {
            self.run.expect_echo(scenario.search);
            self.send(Command::Tune(scenario.search));
        }
    }

    /// Has the draft's problem searched in place of the one before. An attached run is only set aside, and is
    /// watched again once its problem is back.
    fn search_anew(&mut self, before: Arc<Scenario>, start: Option<Plan>) {
        let scenario = self.draft.scenario().clone();
        self.studies = Studies::default();
        self.give(Work::StopStudy);
        if scenario.tasks != before.tasks {
            let find = |job: JobId| {
                Names::of(&scenario)
                    .find(before.name_of(job))
                    .map(|series| series.nth(job.occurrence))
            };
            self.places.job = self.places.job.and_then(find);
        }
        let start = start
            .or(self.run.best_known.clone())
            .map(|plan| plan.applicable_to(&scenario));
        if let Some((_, run)) = self
            .set_aside
            .take_if(|(own, _)| own.same_problem(&scenario))
        {
            self.run = run;
            if let Some(settings) = self.snapshot().map(|snapshot| snapshot.settings) {
                self.draft.follow(settings);
            }
            return self.effects.push(Effect::Return);
        }
        if self.run.is_attached() {
            let own = WatchedRun::starting(&scenario, start.clone());
            self.set_aside = Some((before, std::mem::replace(&mut self.run, own)));
            self.effects.push(Effect::SetAside);
            let document = self.draft.document().clone();
            self.give(Work::Chore(Chore::Prepare {
                scenario,
                document,
                start,
            }));
            return self
                .overlay
                .tell("This is tried on a copy. The attached run goes on, and u returns to it.");
        }
        self.run.snapshot = None;
        self.run.best_known = start;
        if scenario.search != before.search {
            self.run.expect_echo(scenario.search);
        }
        self.hand_draft_to_run();
    }

    /// Starts the run of a copy, unless the user has returned to the attached one.
    pub(super) fn take_prepared(&mut self, run: Box<Run>) {
        if self.set_aside.is_some() {
            self.effects.push(Effect::Start(run, None));
            // It may have been edited again since.
            self.hand_draft_to_run();
        }
    }

    /// A run of this process keeps the scenario and its document safe in its checkpoint.
    pub(super) fn hand_draft_to_run(&mut self) {
        if !self.run.is_attached() {
            self.send(Command::Load {
                scenario: self.draft.scenario().clone(),
                document: self.draft.document().clone(),
                start: self.run.best_known.clone(),
            });
        }
    }
}
