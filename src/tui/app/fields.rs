//! Typing and stepping the values of the mission, the search, the resources and the units.

use super::parts::{Purpose, stepped};
use super::resources::{changes_text, typed_changes};
use super::settings::{Field, assignments, nudged, parameter_named, set_parameter};
use super::state::App;
use crate::scenario::{Method, Parameter, Policy, Scenario};
use crate::search::Tuning;
use crate::support::refusal::Refusal;
use crate::support::text::rounded;
use crate::tui::tabs::Pane;

const METHODS: &str = "auto, colony, exact or paper";
/// Enough digits for any step, and few enough to lose the noise of adding it.
const NUDGED_DIGITS: i32 = 12;

fn whole_number(text: &str) -> Result<u32, Refusal> {
    let refusal = |_| {
        Refusal::new(
            text,
            format!("`{text}` is not a whole number"),
            "give one, from 0 up",
        )
    };
    text.parse().map_err(refusal)
}

impl App {
    /// On a lane, it is the resource's changes.
    pub fn selected_field(&self) -> Field {
        match self.places.pane {
            Pane::Resources => self.field_of_lane(Field::Changes),
            _ => Field::all(self.scenario())
                .nth(self.places.field)
                .unwrap_or(Field::Method),
        }
    }

    /// A field's value, as it would be typed.
    pub fn value_of(&self, field: Field) -> String {
        let scenario = self.scenario();
        match field {
            Field::Parameter(parameter) => self.draft.value(parameter),
            Field::Method => self.draft.tuning().method.to_string(),
            Field::Amount(resource) => scenario.resources[resource].amount().to_string(),
            Field::Changes(resource) => {
                changes_text(&scenario.mission, &scenario.resources[resource].changes)
            }
            Field::State(id) => scenario.units_by_id()[id].state.to_string(),
        }
    }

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
        let scenario = self.scenario();
        let (title, advice): (String, String) = match field {
            Field::Parameter(parameter) => {
                let or_none = if parameter.is_optional() { ", or none" } else { "" };
                (parameter.name().to_owned(), parameter.range() + or_none)
            }
            Field::Method => ("method".to_owned(), METHODS.to_owned()),
            Field::Amount(resource) => (
                format!("Number of {}", scenario.resources[resource].name),
                "how many there are at the start".to_owned(),
            ),
            Field::Changes(resource) => (
                format!("Changes of {}", scenario.resources[resource].name),
                "Each a moment and a number: +1 for a delivery, -1 and later +1 for leave. Or none.".to_owned(),
            ),
            Field::State(id) => {
                let unit = scenario.units_by_id()[id];
                (format!("State of {}", unit.name), format!("0 (failed) to {} (as new)", unit.top_state()))
            }
        };
        self.overlay
            .prompt(&title, &advice, self.value_of(field), Purpose::Field(field));
    }

    pub(super) fn step_field(&mut self, field: Field, by: isize) {
        match field {
            Field::Parameter(parameter) if !parameter.words().is_empty() => {
                self.switch_word(parameter, by)
            }
            Field::Parameter(parameter) => self.nudge(parameter, by),
            Field::Method => self.switch_method(by),
            Field::Amount(resource) => {
                let amount = self.scenario().resources[resource].amount();
                self.set_or_complain(field, &amount.saturating_add_signed(by as i32).to_string());
            }
            Field::Changes(resource) => self.shift_changes(resource, by),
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
        match (parameter, self.snapshot()) {
            (Parameter::Limit(figure), Some(snapshot)) if figure.is_probability() => {
                (snapshot.best.figure(figure) * 100.0).floor() / 100.0
            }
            (Parameter::Limit(figure), Some(snapshot)) => snapshot.best.figure(figure).ceil(),
            (Parameter::Step, _) => self.draft.step_length(),
            (Parameter::ShutdownLength | Parameter::WorkUntil, _) => mission.duration,
            _ => 0.0,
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
            Field::Amount(resource) => scenario.resources[resource].set_amount(whole_number(text)?),
            Field::Changes(resource) => {
                scenario.resources[resource].changes = typed_changes(&scenario.mission, text)?;
            }
            Field::State(id) => {
                let state = whole_number(text)? as usize;
                if let Some(unit) = scenario.units_mut().nth(id.index()) {
                    unit.state = state;
                }
            }
        }
        Ok(())
    }
}
