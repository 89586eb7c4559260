//! Steering the run: its tuning, method and pace, and what it reports back.

use std::sync::Arc;

use super::dialog::{Consent, Dialog, Purpose};
use super::{Access, App, stepped};
use crate::run::{Command, Phase, Snapshot, Update};
use crate::scenario::{Knob, Method, Scenario};
use crate::search::Tuning;
use crate::support::refusal::Refusal;
use crate::support::text::rounded;

/// Iterations a second; `None` is full speed.
const PACES: [Option<f64>; 8] =
    [Some(1.0), Some(2.0), Some(5.0), Some(10.0), Some(20.0), Some(50.0), Some(100.0), None];
/// With no more repairs on offer than this, a search is over before a person can follow it.
const SMALL_SEARCH: usize = 30;

pub fn default_pace(scenario: &Scenario) -> Option<f64> {
    (scenario.repairs_on_offer() <= SMALL_SEARCH).then_some(5.0)
}

/// Splits `rho=0.2 ants 20` into names and values.
pub fn assignments(text: &str) -> Result<Vec<(&str, &str)>, Refusal> {
    let words: Vec<&str> =
        text.split(|c: char| c == '=' || c.is_whitespace()).filter(|word| !word.is_empty()).collect();
    match words.as_chunks::<2>() {
        (pairs, []) => Ok(pairs.iter().map(|[name, value]| (name.trim_start_matches('-'), *value)).collect()),
        _ => Err(Refusal::new(text, "each value needs its name", "write name=value")),
    }
}

pub fn knob_named(name: &str) -> Result<Knob, Refusal> {
    let known = Knob::MISSION.into_iter().chain(Knob::SEARCH).map(Knob::name);
    let remedy = || {
        crate::support::text::nearest(name, known)
            .map_or("use a name from the Edit view".to_owned(), |near| format!("did you mean {near}?"))
    };
    Knob::named(name).ok_or_else(|| Refusal::new(name, format!("there is no setting `{name}`"), remedy()))
}

impl App {
    /// The settings as the user has asked for them, which the run takes on at its next iteration.
    pub fn tuning(&self) -> Tuning {
        Tuning::of(&self.scenario.search)
    }

    pub(super) fn is_attached(&self) -> bool {
        matches!(self.access, Access::Attached | Access::ReadOnly)
    }

    /// Whether commands reach the run. If not, the user is told why.
    pub(super) fn may_steer(&mut self) -> bool {
        match self.access {
            _ if !self.is_live => self.complain("This run has ended. `antmend resume` continues it."),
            Access::ReadOnly => self.complain("This view is read-only."),
            _ => return true,
        }
        false
    }

    pub(super) fn take_update(&mut self, Update { scenario, snapshot }: Update) {
        self.idle_for += 1;
        if !scenario.same_problem(&self.scenario) {
            // Either the run's owner has changed the plant, or this was sent before the last edit arrived.
            if self.is_attached() {
                self.switch_to(Self::new(&Update { scenario, snapshot }, None, self.access, self.theme));
            }
            return;
        }
        let before = self.snapshot.replace(snapshot.clone());
        if before.as_ref().is_some_and(|before| before.settings != snapshot.settings) {
            self.follow_settings(&snapshot);
        }
        if before.as_ref().is_some_and(|before| before.pace != snapshot.pace) {
            self.pace = snapshot.pace;
        }
        if let Some(warning) =
            snapshot.warning.as_ref().filter(|_| before.is_none_or(|before| before.warning != snapshot.warning))
        {
            self.complain(format!("Warning: {warning}"));
        }
        self.best_known = Some(snapshot.best.plan.clone());
    }

    /// Takes on settings that another viewer has made, but not the echo of this one's own.
    fn follow_settings(&mut self, snapshot: &Snapshot) {
        match self.unechoed.iter().position(|sent| *sent == snapshot.settings) {
            Some(echo) => drop(self.unechoed.drain(..=echo)),
            None if self.access == Access::Own => {}
            None => {
                self.unechoed.clear();
                Arc::make_mut(&mut self.scenario).search = snapshot.settings;
            }
        }
    }

    pub(super) fn phase(&self) -> Option<Phase> {
        self.snapshot.as_ref().map(|snapshot| snapshot.phase)
    }

    pub(super) fn toggle_pause(&mut self) {
        let (command, phase) = match self.phase() {
            Some(Phase::Finished) => return self.tell("The run is finished: f runs further, r restarts."),
            Some(Phase::Paused) => (Command::Resume, Phase::Running),
            _ => (Command::Pause, Phase::Paused),
        };
        self.send(command);
        // The screen answers now, and a second press undoes the first however soon it comes.
        self.snapshot.iter_mut().for_each(|snapshot| Arc::make_mut(snapshot).phase = phase);
    }

    pub(super) fn restart(&mut self) {
        match self.access {
            Access::Own => self.send(Command::Restart),
            _ => {
                self.dialog = Some(Dialog::Question(
                    "Restarting gives up this run's search and its best plan. Restart?".to_owned(),
                    Consent::Restart,
                ))
            }
        }
    }

    pub(super) fn change_pace(&mut self, by: isize) {
        let now = PACES.iter().position(|pace| *pace == self.pace).unwrap_or(PACES.len() - 1);
        self.pace = PACES[stepped(now, by, PACES.len())];
        self.send(Command::Pace(self.pace));
    }

    /// A knob's value in force, or `none` for no budget.
    pub fn value(&self, knob: Knob) -> String {
        self.tuning()
            .text(knob)
            .or(knob.get(&self.scenario.mission, &self.scenario.search))
            .unwrap_or("none".to_owned())
    }

    /// Moves a knob by a step that suits its size.
    pub(super) fn nudge(&mut self, knob: Knob, by: isize) {
        let spent = self.snapshot.as_ref().map_or(0.0, |snapshot| snapshot.best.cost().ceil());
        let value: f64 = self.value(knob).parse().unwrap_or(spent);
        // Stepping down from a round value takes the step of the range below it.
        let toward = value * (1.0 + 1e-9 * by as f64);
        let step = match knob {
            Knob::Alpha | Knob::Beta if toward < 5.0 => 0.25,
            Knob::Rho if (0.1..0.9).contains(&toward) => 0.05,
            Knob::Rho => 0.01,
            Knob::Alpha | Knob::Beta | Knob::Crews | Knob::Seed => 1.0,
            Knob::Ants | Knob::Iterations => 10f64.powf(toward.log10().floor()).max(1.0),
            _ if value == 0.0 => 1.0,
            _ => 10f64.powf(toward.log10().floor() - 1.0),
        };
        let next = value + step * by as f64;
        let next = if next.abs() < 1e-9 * step { 0.0 } else { next };
        match knob.allows(next) {
            true => self.set_or_complain(super::Field::Knob(knob), &rounded(next, 12)),
            false => self.tell(format!("{} must be {}.", knob.name(), knob.range())),
        }
    }

    pub(super) fn set_knob(&self, scenario: &mut Scenario, knob: Knob, text: &str) -> Result<(), Refusal> {
        if [Knob::Alpha, Knob::Beta, Knob::Rho].contains(&knob) {
            // The file then says which colony the tuning was made for.
            scenario.search.method.get_or_insert_default();
        }
        knob.set(scenario, text, knob.name())
    }

    pub(super) fn set_method(&mut self, scenario: &mut Scenario, name: &str) -> Result<(), Refusal> {
        let unknown =
            || Refusal::new("method", format!("there is no method `{name}`"), "give auto, colony, exact or paper");
        let (method, now) = (Method::named(name).ok_or_else(unknown)?, scenario.search);
        let crosses = !method.shares_tuning_with(now.method.unwrap_or_default());
        let earlier =
            self.shelved.filter(|shelved| crosses && shelved.method.unwrap_or_default().shares_tuning_with(method));
        scenario.search = earlier.unwrap_or(now).for_method(method);
        if crosses {
            self.shelved = Some(now);
        }
        Ok(())
    }

    /// Goes round the methods that can search this scenario.
    pub(super) fn switch_method(&mut self, by: isize) {
        let can_search = |method: &Method| Tuning { method: *method, ..self.tuning() }.admit(&self.scenario).is_ok();
        let methods: Vec<Method> = Method::ALL.into_iter().filter(can_search).collect();
        let now = methods.iter().position(|method| *method == self.tuning().method).unwrap_or(0);
        let next = methods[(now as isize + by).rem_euclid(methods.len() as isize) as usize];
        self.set_or_complain(super::Field::Method, next.name());
    }

    pub(super) fn ask_for_settings(&mut self) {
        let now = [Knob::Alpha, Knob::Beta, Knob::Rho].map(|knob| format!("{}={}", knob.name(), self.value(knob)));
        let advice = "name=value, for alpha, beta, rho, omega, ants, iterations, seed, method or the mission's values";
        self.prompt("Settings", advice, now.join(" "), Purpose::Settings);
    }

    pub(super) fn set_typed(&mut self, text: &str) -> Result<(), Refusal> {
        let mut scenario = Scenario::clone(&self.scenario);
        for (name, value) in assignments(text)? {
            match name {
                "method" => self.set_method(&mut scenario, value)?,
                _ => self.set_knob(&mut scenario, knob_named(name)?, value)?,
            }
        }
        self.change(scenario)
    }
}
