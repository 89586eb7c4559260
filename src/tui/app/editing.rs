//! Changing the scenario in place, with undo. Every change passes through [`App::change`].

use std::sync::Arc;

use super::parts::{Consent, Direction, Purpose, Studies, stepped};
use super::settings::{Field, assignments, nudged, parameter_named, set_parameter};
use super::state::App;
use crate::run::{Command, Phase};
use crate::scenario::{Figure, Method, Names, Parameter, Policy, Scenario};
use crate::search::Tuning;
use crate::support::refusal::Refusal;
use crate::support::text::rounded;

const METHODS: &str = "auto, colony, exact or paper";
/// Enough digits for any step, and few enough to lose the noise of adding it.
const NUDGED_DIGITS: i32 = 12;

impl App {
    pub(super) fn ask_for_settings(&mut self) {
        let assignment =
            |parameter: Parameter| format!("{}={}", parameter.name(), self.draft.value(parameter));
        let present = [Parameter::Alpha, Parameter::Beta, Parameter::Rho].map(assignment);
        let advice = "name=value, for alpha, beta, rho, omega, ants, iterations, seed, method or \
                      the mission's values";
        self.overlay
            .prompt("Settings", advice, present.join(" "), Purpose::Settings);
    }

    pub(super) fn set_typed(&mut self, text: &str) -> Result<(), Refusal> {
        let mut scenario = self.draft.copy();
        for (name, value) in assignments(text)? {
            let field = if name == "method" {
                Field::Method
            } else {
                Field::Parameter(parameter_named(name)?)
            };
            self.assign(&mut scenario, field, value)?;
        }
        self.change(scenario)
    }

    pub(super) fn ask_for_field(&mut self) {
        let field = self.selected_field();
        let purpose = Purpose::Field(field);
        match field {
            Field::Parameter(parameter) => {
                let or_none = if parameter.is_optional() {
                    ", or none"
                } else {
                    ""
                };
                let advice = parameter.range() + or_none;
                self.overlay.prompt(
                    parameter.name(),
                    &advice,
                    self.draft.value(parameter),
                    purpose,
                );
            }
            Field::Method => self.overlay.prompt(
                "method",
                METHODS,
                self.draft.tuning().method.to_string(),
                purpose,
            ),
            Field::State(id) => {
                let unit = self.draft.scenario().units_by_id()[id];
                let title = format!("State of {}", unit.name);
                let advice = format!("0 (failed) to {} (as new)", unit.top_state());
                self.overlay
                    .prompt(&title, &advice, unit.state.to_string(), purpose);
            }
        }
    }

    pub(super) fn step_field(&mut self, by: isize) {
        match self.selected_field() {
            Field::Parameter(parameter) if !parameter.words().is_empty() => {
                self.switch_word(parameter, by)
            }
            Field::Parameter(parameter) => self.nudge(parameter, by),
            Field::Method => self.switch_method(by),
            Field::State(id) => {
                let unit = self.scenario().units_by_id()[id];
                let state = stepped(unit.state, by, unit.capacity.len());
                self.set_or_complain(Field::State(id), &state.to_string());
            }
        }
    }

    pub(super) fn nudge(&mut self, parameter: Parameter, by: isize) {
        let value: f64 = self
            .draft
            .value(parameter)
            .parse()
            .unwrap_or_else(|_| self.value_if_unset(parameter));
        let next = nudged(parameter, value, by);
        if parameter.allows(next) {
            self.set_or_complain(Field::Parameter(parameter), &rounded(next, NUDGED_DIGITS));
        } else {
            self.overlay.tell(format!(
                "{} must be {}.",
                parameter.name(),
                parameter.range()
            ));
        }
    }

    /// Where a step starts from: for a limit, from what the best plan has.
    fn value_if_unset(&self, parameter: Parameter) -> f64 {
        let mission = &self.scenario().mission;
        let limited = Figure::ALL
            .into_iter()
            .find(|figure| Parameter::limiting(*figure) == parameter);
        match (limited.zip(self.snapshot()), parameter) {
            (Some((figure, snapshot)), _) if figure.is_probability() => {
                (snapshot.best.figure(figure) * 100.0).floor() / 100.0
            }
            (Some((figure, snapshot)), _) => snapshot.best.figure(figure).ceil(),
            (None, Parameter::Step) => mission.step_or_default(),
            (None, Parameter::ShutdownLength) => mission.duration,
            (None, _) => 0.0,
        }
    }

    /// Goes round the policies or the objectives.
    pub(super) fn switch_word(&mut self, parameter: Parameter, by: isize) {
        let words = parameter.words();
        let present = words
            .iter()
            .position(|word| *word == self.draft.value(parameter))
            .unwrap_or(0);
        let next = words[(present as isize + by).rem_euclid(words.len() as isize) as usize];
        let mut scenario = self.draft.copy();
        let outcome = set_parameter(&mut scenario, parameter, next);
        let mission = &mut scenario.mission;
        let lacks_length = mission.policy == Policy::Shutdown && mission.shutdown_length.is_none();
        if lacks_length {
            mission.shutdown_length = Some(mission.duration);
        }
        let outcome = outcome.and_then(|()| self.change(scenario));
        self.overlay.report(outcome);
        if lacks_length && self.overlay.is_clear() {
            self.overlay.tell(
                "The shutdown is as long as the mission for now; t shutdown_length=… sets it.",
            );
        }
    }

    /// Goes round the methods that can search this scenario.
    pub(super) fn switch_method(&mut self, by: isize) {
        let tuning = self.draft.tuning();
        let can_search = |method: &Method| {
            Tuning {
                method: *method,
                ..tuning
            }
            .admit(self.scenario())
            .is_ok()
        };
        let methods: Vec<Method> = Method::ALL.into_iter().filter(can_search).collect();
        let present = methods
            .iter()
            .position(|method| *method == tuning.method)
            .unwrap_or(0);
        let next = (present as isize + by).rem_euclid(methods.len() as isize);
        self.set_or_complain(Field::Method, methods[next as usize].name());
    }

    fn set_or_complain(&mut self, field: Field, text: &str) {
        let outcome = self.set_field(field, text);
        self.overlay.report(outcome);
    }

    pub(super) fn set_field(&mut self, field: Field, text: &str) -> Result<(), Refusal> {
        let mut scenario = self.draft.copy();
        self.assign(&mut scenario, field, text)?;
        self.change(scenario)
    }

    fn assign(&mut self, scenario: &mut Scenario, field: Field, text: &str) -> Result<(), Refusal> {
        match field {
            Field::Parameter(parameter) => set_parameter(scenario, parameter, text)?,
            Field::Method => {
                let unknown = || {
                    Refusal::new(
                        "method",
                        format!("there is no method `{text}`"),
                        format!("give {METHODS}"),
                    )
                };
                let method = Method::named(text).ok_or_else(unknown)?;
                scenario.search = self.draft.settings_for(scenario.search, method);
            }
            Field::State(id) => {
                let not_a_state = |_| {
                    Refusal::new(
                        "state",
                        format!("`{text}` is not a state"),
                        "give a whole number",
                    )
                };
                let state: usize = text.parse().map_err(not_a_state)?;
                if let Some(unit) = scenario.units_mut().nth(id.index()) {
                    unit.state = state;
                }
            }
        }
        Ok(())
    }

    pub(super) fn change_or_complain(&mut self, scenario: Scenario) {
        let outcome = self.change(scenario);
        self.overlay.report(outcome);
    }

    /// Takes on a changed scenario, if it is valid and the run may be changed so.
    fn change(&mut self, mut scenario: Scenario) -> Result<(), Refusal> {
        let is_new_problem = !scenario.same_problem(self.scenario());
        let is_retuned = scenario.search != self.scenario().search;
        if is_new_problem && self.run.is_attached() {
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
        let tuning = Tuning::of(&scenario.search);
        tuning.admit(&scenario)?;

        let restarts = is_new_problem || !tuning.continues(&self.draft.tuning());
        if restarts && self.run.is_shared() && !self.run.may_discard_search {
            let question =
                "This change starts the run's search again, in its checkpoint too. Go on?";
            self.overlay.ask(question, Consent::Change(scenario.into()));
            return Ok(());
        }

        self.cut_own_plan_to_fit(&mut scenario);
        if is_new_problem || scenario.plan != self.scenario().plan {
            self.draft.remember();
        } else if is_retuned && !restarts && self.run.phase() == Some(Phase::Finished) {
            self.overlay
                .tell("The run is finished: f runs further with the new settings, r restarts.");
        }
        self.adopt(scenario.into());
        Ok(())
    }

    /// Keeps what it can of the user's plan, where a change of the plant has made it invalid.
    fn cut_own_plan_to_fit(&mut self, scenario: &mut Scenario) {
        if let Some(own_plan) = self.draft.own_plan()
            && scenario.plan == self.scenario().plan
            && scenario.saved_plan().is_none()
        {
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
        self.draft.step(direction);
        self.adopt(scenario.into());
    }

    /// Shows a scenario, and passes it on to the run.
    fn adopt(&mut self, scenario: Arc<Scenario>) {
        let before = self.draft.replace(scenario.clone());
        let is_new_problem = !scenario.same_problem(&before);
        let is_retuned = scenario.search != before.search;
        self.places.shows_own_plan &= self.draft.own_plan().is_some();
        if is_new_problem {
            self.run.snapshot = None;
            self.studies = Studies::default();
        }
        if is_retuned {
            self.run.expect_echo(scenario.search);
        }
        if is_new_problem || scenario.plan != before.plan {
            self.hand_draft_to_run();
        }
        if is_retuned && !is_new_problem {
            self.send(Command::Tune(scenario.search));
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
