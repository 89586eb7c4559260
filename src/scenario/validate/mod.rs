//! The rules that a scenario must keep, whatever it was read from.

mod checker;
mod layout;
mod mission;
mod rules;
mod units;

pub use self::checker::Fault;
use self::checker::{Checker, Spot};
use super::parameter::Parameter;
use super::types::{Scenario, VERSION};
use crate::support::refusal::{Problem, Refusal};
use crate::support::text::amount;

impl Scenario {
    /// Checks a scenario that has been changed since it was read.
    pub fn validate(&self, place: &str) -> Result<(), Refusal> {
        refusal(place, faults(self))
    }

    /// Checks what the mission's policy needs, for a sweep, whose points differ in little else.
    pub fn validate_policy(&self, place: &str) -> Result<(), Refusal> {
        let mut checker = Checker {
            faults: Vec::new(),
            duration: 0.0,
        };
        checker.policy(&self.mission);
        refusal(place, checker.faults)
    }
}

fn refusal(place: &str, faults: Vec<Fault>) -> Result<(), Refusal> {
    let problem = |fault: Fault| Problem::new(place, fault.cause, fault.remedy);
    Refusal::unless(faults.into_iter().map(problem).collect(), ())
}

/// Every broken rule of a scenario.
pub fn faults(scenario: &Scenario) -> Vec<Fault> {
    let duration = scenario.mission.duration;
    let mut checker = Checker {
        faults: Vec::new(),
        duration: if Parameter::Duration.allows(duration) {
            duration
        } else {
            0.0
        },
    };
    if !(1..=VERSION).contains(&scenario.version) {
        let (cause, remedy) = unknown_version(scenario.version.into());
        checker.report(Spot::top("version"), cause, remedy);
    }
    checker.short(|| Spot::top("name"), &scenario.name);
    let labels = &scenario.labels;
    for (field, label) in [
        ("time", &labels.time),
        ("volume", &labels.volume),
        ("money", &labels.money),
    ] {
        checker.short(|| Spot::top("labels").field(field), label);
    }
    checker.time_unit(scenario);
    checker.parameters(scenario);
    checker.policy(&scenario.mission);
    checker.demand(&scenario.mission);
    checker.plant(scenario);
    checker.rules(scenario);
    checker.faults
}

/// The cause and remedy for a format version that this release does not know.
pub fn unknown_version(version: f64) -> (String, String) {
    let cause = format!(
        "this antmend reads versions 1 to {VERSION}, not {}",
        amount(version)
    );
    let remedy = if version > f64::from(VERSION) {
        "the file is newer: upgrade antmend".to_owned()
    } else {
        format!("write `version: {VERSION}`")
    };
    (cause, remedy)
}
