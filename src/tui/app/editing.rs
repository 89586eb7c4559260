//! Changing the scenario in place, with undo. Every change passes through [`App::change`].

use std::sync::Arc;

use super::dialog::{Consent, Dialog, Purpose};
use super::{Access, App, stepped};
use crate::run::{Command, Phase};
use crate::scenario::{Knob, Names, Scenario};
use crate::search::Tuning;
use crate::support::refusal::Refusal;

const MOST_UNDO: usize = 100;

/// A row of the Edit view.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Field {
    Knob(Knob),
    Method,
    State(usize),
}

impl App {
    pub fn fields(&self) -> impl Iterator<Item = Field> + use<> {
        let settings =
            Knob::MISSION.map(Field::Knob).into_iter().chain([Field::Method]).chain(Knob::SEARCH.map(Field::Knob));
        settings.chain((0..self.scenario.units().count()).map(Field::State))
    }

    pub fn selected_field(&self) -> Field {
        self.fields().nth(self.places.field).unwrap_or(Field::Method)
    }

    pub(super) fn ask_for_field(&mut self) {
        let field = self.selected_field();
        let (title, advice, now) = match field {
            Field::Knob(Knob::Budget) => {
                ("budget".to_owned(), format!("{}, or none", Knob::Budget.range()), self.value(Knob::Budget))
            }
            Field::Knob(knob) => (knob.name().to_owned(), knob.range(), self.value(knob)),
            Field::Method => {
                ("method".to_owned(), "auto, colony, exact or paper".to_owned(), self.tuning().method.to_string())
            }
            Field::State(unit) => {
                let unit = Names::of(&self.scenario).units[unit];
                (
                    format!("State of {}", unit.name),
                    format!("0 (failed) to {} (as new)", unit.top_state()),
                    unit.state.to_string(),
                )
            }
        };
        self.prompt(&title, &advice, now, Purpose::Field(field));
    }

    pub(super) fn step_field(&mut self, by: isize) {
        match self.selected_field() {
            Field::Knob(knob) => self.nudge(knob, by),
            Field::Method => self.switch_method(by),
            field @ Field::State(unit) => {
                let unit = Names::of(&self.scenario).units[unit];
                self.set_or_complain(field, &stepped(unit.state, by, unit.capacity.len()).to_string());
            }
        }
    }

    pub(super) fn set_or_complain(&mut self, field: Field, text: &str) {
        if let Err(refusal) = self.set_field(field, text) {
            self.complain(refusal.in_brief());
        }
    }

    pub(super) fn set_field(&mut self, field: Field, text: &str) -> Result<(), Refusal> {
        let mut scenario = Scenario::clone(&self.scenario);
        match field {
            Field::Knob(knob) => self.set_knob(&mut scenario, knob, text)?,
            Field::Method => self.set_method(&mut scenario, text)?,
            Field::State(unit) => {
                let state = text
                    .parse()
                    .map_err(|_| Refusal::new("state", format!("`{text}` is not a state"), "give a whole number"))?;
                scenario.units_mut().skip(unit).take(1).for_each(|unit| unit.state = state);
            }
        }
        self.change(scenario)
    }

    pub(super) fn change_or_complain(&mut self, scenario: Scenario) {
        if let Err(refusal) = self.change(scenario) {
            self.complain(refusal.in_brief());
        }
    }

    /// Takes on a changed scenario, if it is valid and the run may be changed so.
    pub(super) fn change(&mut self, mut scenario: Scenario) -> Result<(), Refusal> {
        let is_new_problem = !scenario.same_problem(&self.scenario);
        let (tuning, is_retuned) = (Tuning::of(&scenario.search), scenario.search != self.scenario.search);
        if is_new_problem && self.is_attached() {
            return Err(Refusal::new(
                "edit",
                "An attached run's plant cannot be changed",
                "save a copy with S, and open that",
            ));
        }
        if (is_new_problem || is_retuned) && !self.may_steer() {
            return Ok(());
        }
        if is_new_problem {
            scenario.validate("edit")?;
        }
        tuning.admit(&scenario)?;
        if (is_new_problem || !tuning.continues(&self.tuning()))
            && self.access != Access::Own
            && !self.may_discard_search
        {
            let question = "This change starts the run's search again, in its checkpoint too. Go on?";
            self.dialog = Some(Dialog::Question(question.to_owned(), Consent::Change(scenario.into())));
            return Ok(());
        }
        if let Some(own) =
            self.own_plan.as_ref().filter(|_| scenario.plan == self.scenario.plan && scenario.saved_plan().is_none())
        {
            scenario.plan = Some(Names::of(&scenario).plan_text(&own.applicable_to(&scenario)));
            self.complain("Your own plan no longer applied in full, and was cut to fit; u undoes.");
        }
        if is_new_problem || scenario.plan != self.scenario.plan {
            self.undo.drain(..(self.undo.len() + 1).saturating_sub(MOST_UNDO));
            self.undo.push(self.scenario.clone());
            self.redo.clear();
        } else if is_retuned && tuning.continues(&self.tuning()) && self.phase() == Some(Phase::Finished) {
            self.tell("The run is finished: f runs further with the new settings, r restarts.");
        }
        self.adopt(scenario.into());
        Ok(())
    }

    /// Goes back or forward through the edits. The search settings stay as they are.
    pub(super) fn undo(&mut self, by: isize) {
        let (from, to) = if by < 0 { (&mut self.undo, &mut self.redo) } else { (&mut self.redo, &mut self.undo) };
        let Some(other) = from.last().map(|other| Scenario { search: self.scenario.search, ..Scenario::clone(other) })
        else {
            return self.tell(if by < 0 { "Nothing to undo." } else { "Nothing to redo." });
        };
        if let Err(refusal) = Tuning::of(&other.search).admit(&other) {
            return self.complain(refusal.in_brief());
        }
        from.pop();
        to.push(self.scenario.clone());
        self.adopt(other.into());
    }

    /// Shows a scenario, and passes it on to the run.
    pub(super) fn adopt(&mut self, scenario: Arc<Scenario>) {
        let before = std::mem::replace(&mut self.scenario, scenario.clone());
        let is_new_problem = !scenario.same_problem(&before);
        if is_new_problem {
            (self.snapshot, self.asked) = (None, None);
            self.studies.clear();
        }
        self.own_plan = scenario.saved_plan();
        self.shows_own_plan &= self.own_plan.is_some();
        if scenario.search != before.search && self.access != Access::Own {
            self.unechoed.push(scenario.search);
        }
        if is_new_problem || scenario.plan != before.plan {
            self.load();
        }
        if scenario.search != before.search && !is_new_problem {
            self.send(Command::Tune(scenario.search));
        }
    }

    /// Hands the scenario and its document to a run of this process, which keeps them safe.
    pub(super) fn load(&mut self) {
        if !self.is_attached() {
            self.send(Command::Load {
                scenario: self.scenario.clone(),
                document: self.document.clone(),
                start: self.best_known.clone(),
            });
        }
    }
}
