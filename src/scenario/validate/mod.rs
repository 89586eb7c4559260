//! The rules that a scenario must keep, whatever it was read from.

mod calendars;
mod checker;
mod layout;
mod mission;
mod order;
mod recurrence;
mod resources;
mod rules;
mod units;

pub use self::checker::Fault;
use self::checker::{Checker, Location};
use super::types::{Scenario, VERSION};
use crate::support::refusal::{Problem, Refusal};
use crate::support::text::amount;

/// What is known to be valid already.
#[derive(PartialEq)]
enum Checked {
    Nothing,
    Jobs,
    JobsAndRules,
}

impl Scenario {
    /// Checks a scenario that has been changed since it was read.
    pub fn validate(&self, place: &str) -> Result<(), Refusal> {
        refusal(place, faults(self))
    }

    /// The same for an edit of a valid scenario. Its jobs and its rules are checked again only if they, or what they
    /// refer to, have changed.
    pub fn validate_edit_of(&self, before: &Self) -> Result<(), Refusal> {
        fn resource_names(scenario: &Scenario) -> impl Iterator<Item = &String> {
            scenario.resources.iter().map(|resource| &resource.name)
        }
        let has_same_jobs =
            self.same_jobs(before) && resource_names(self).eq(resource_names(before));
        let has_same_rules = self.require == before.require
            && self.forbid == before.forbid
            && self.underway == before.underway
            && self.baseline == before.baseline;
        let checked = match (has_same_jobs, has_same_rules) {
            (true, true) => Checked::JobsAndRules,
            (true, false) => Checked::Jobs,
            (false, _) => Checked::Nothing,
        };
        refusal("edit", faults_of(self, checked))
    }

    /// Checks that the profile fits its period, for a load that is still to be laid out from time 0.
    pub(super) fn validate_cycle(&self, place: &str) -> Result<(), Refusal> {
        let mut checker = Checker::new(self);
        checker.cycles(&self.mission);
        refusal(place, checker.faults)
    }

    /// Checks what the mission's policy needs, for a sweep, whose points differ in little else.
    pub fn validate_policy(&self, place: &str) -> Result<(), Refusal> {
        let mut checker = Checker::new(self);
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
    faults_of(scenario, Checked::Nothing)
}

fn faults_of(scenario: &Scenario, checked: Checked) -> Vec<Fault> {
    let mut checker = Checker::new(scenario);
    if !(1..=VERSION).contains(&scenario.version) {
        let (cause, remedy) = unknown_version(scenario.version.into());
        checker.report(Location::top("version"), cause, remedy);
    }
    checker.short(|| Location::top("name"), &scenario.name);
    let labels = &scenario.labels;
    for (field, label) in [
        ("time", &labels.time),
        ("volume", &labels.volume),
        ("money", &labels.money),
    ] {
        checker.short(|| Location::top("labels").field(field), label);
    }
    checker.time_unit(scenario);
    checker.parameters(scenario);
    checker.start(&scenario.mission);
    let overrun = || Location::top("mission").field("overrun");
    checker.overrun(overrun, scenario.mission.overrun);
    // The checks below search these lists.
    if !checker.lists_are_short() {
        return checker.faults;
    }
    checker.policy(&scenario.mission);
    checker.demand(&scenario.mission);
    checker.calendars();
    checker.resources();
    if checked == Checked::Nothing {
        checker.types();
        checker.plant(scenario);
        checker.tasks();
        checker.circles();
        checker.companions();
    }
    if checked != Checked::JobsAndRules {
        checker.rules(scenario);
    }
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
