//! The rules that a scenario must keep, whatever it was read from.

use std::collections::HashSet;

use typed_index_collections::TiVec;

use super::limits;
use super::names::Names;
use super::parameter::Parameter;
use super::plan::Rule;
use super::types::{Scenario, Unit, UnitId, VERSION};
use crate::support::refusal::{MOST_PROBLEMS, Problem, Refusal};
use crate::support::text::{amount, clipped, is_blank, name_key};

/// Readers drop the faults that echo their own, so more are kept than are shown.
const MOST_FAULTS: usize = 4 * MOST_PROBLEMS;

/// A set of a unit's states, with a bit for each.
type States = u64;
const _: () = assert!(limits::STATES <= States::BITS as usize);

/// A broken rule. The reader of the file turns `path`, such as `subsystems.0.units.2.state`,
/// into a line or a cell.
#[derive(Debug, Clone, PartialEq)]
pub struct Fault {
    pub path: String,
    pub cause: String,
    pub remedy: String,
}

impl Scenario {
    /// Checks a scenario that has been changed since it was read.
    pub fn validate(&self, place: &str) -> Result<(), Refusal> {
        let problem = |fault: Fault| Problem::new(place, fault.cause, fault.remedy);
        Refusal::unless(faults(self).into_iter().map(problem).collect(), ())
    }
}

/// A place in the scenario, for a machine and for a reader.
#[derive(Clone)]
struct Spot {
    path: String,
    subject: String,
}

impl Spot {
    fn top(field: &str) -> Self {
        Self {
            path: field.to_owned(),
            subject: field.to_owned(),
        }
    }

    fn field(&self, name: &str) -> Self {
        Self {
            path: format!("{}.{name}", self.path),
            subject: format!("{}, {name}", self.subject),
        }
    }

    fn item(&self, index: usize) -> Self {
        Self {
            path: format!("{}.{index}", self.path),
            subject: self.subject.clone(),
        }
    }

    fn called(self, noun: &str, name: &str) -> Self {
        Self {
            subject: format!("{noun} {}", clipped(name, limits::NAME)),
            ..self
        }
    }
}

struct Checker {
    faults: Vec<Fault>,
    duration: f64,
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
    if scenario.version != VERSION {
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
    checker.parameters(scenario);
    checker.plant(scenario);
    checker.rules(scenario);
    checker.faults
}

/// The cause and remedy for a format version that this release does not know.
pub fn unknown_version(version: f64) -> (String, String) {
    let cause = format!(
        "this antmend reads version {VERSION}, not {}",
        amount(version)
    );
    let remedy = if version > f64::from(VERSION) {
        "the file is newer: upgrade antmend".to_owned()
    } else {
        format!("write `version: {VERSION}`")
    };
    (cause, remedy)
}

impl Checker {
    fn is_full(&self) -> bool {
        self.faults.len() >= MOST_FAULTS
    }

    fn report(&mut self, spot: Spot, cause: impl AsRef<str>, remedy: impl Into<String>) {
        if !self.is_full() {
            self.faults.push(Fault {
                path: spot.path,
                cause: format!("{}: {}", spot.subject, cause.as_ref()),
                remedy: remedy.into(),
            });
        }
    }

    fn parameters(&mut self, scenario: &Scenario) {
        for parameter in Parameter::MISSION.into_iter().chain(Parameter::SEARCH) {
            let text = parameter.get(&scenario.mission, &scenario.search);
            let value: Option<f64> = text.and_then(|text| text.parse().ok());
            if let Some(value) = value.filter(|value| !parameter.allows(*value)) {
                let spot = Spot::top(parameter.record()).field(parameter.name());
                self.report(
                    spot,
                    out_of_range(value),
                    format!("give {}", parameter.range()),
                );
            }
        }
    }

    fn plant(&mut self, scenario: &Scenario) {
        let all = Spot::top("subsystems");
        if scenario.subsystems.is_empty() {
            self.report(
                all.clone(),
                "the list is empty",
                "add a subsystem with a unit",
            );
        }
        let count = scenario.units().count();
        if count > limits::UNITS {
            let cause = format!("{count} units pass the limit of {}", limits::UNITS);
            return self.report(all, cause, "split the plant");
        }
        let mut names = HashSet::new();
        for (index, subsystem) in scenario.subsystems.iter().enumerate() {
            let spot = all.item(index).called("subsystem", &subsystem.name);
            self.short(|| spot.field("name"), &subsystem.name);
            if subsystem.units.is_empty() {
                let remedy = "add a unit, or remove the subsystem";
                self.report(spot.field("units"), "the list is empty", remedy);
            }
            for (index, unit) in subsystem.units.iter().enumerate() {
                if self.is_full() {
                    return;
                }
                let spot = spot.field("units").item(index).called("unit", &unit.name);
                if self.short(|| spot.field("name"), &unit.name) {
                    self.name(&spot, &unit.name, names.insert(name_key(&unit.name)));
                }
                self.unit(&spot, unit);
            }
        }
        let curves = |unit: &Unit| unit.capacity.len() * (1 + unit.offers().len());
        let curves: usize = scenario.units().map(curves).sum();
        if curves > limits::CURVES {
            let cause = format!("{curves} state curves pass the limit of {}", limits::CURVES);
            self.report(
                all,
                cause,
                "offer fewer repairs, use fewer states or split the plant",
            );
        }
    }

    fn short(&mut self, at: impl Fn() -> Spot, text: &str) -> bool {
        let is_short = clipped(text, limits::NAME) == text;
        if !is_short {
            self.report(
                at(),
                format!("it passes the limit of {} characters", limits::NAME),
                "shorten it",
            );
        }
        is_short
    }

    fn name(&mut self, unit: &Spot, name: &str, is_new: bool) {
        let trimmed = name.trim_matches(is_blank);
        let (cause, remedy) = if trimmed.is_empty() {
            ("it is empty", "give the unit a name")
        } else if trimmed != name {
            ("it starts or ends with a space", "remove the space")
        } else if !is_new {
            (
                "duplicate: an earlier unit has the same name",
                "give the unit a name of its own",
            )
        } else {
            return;
        };
        self.report(unit.field("name"), cause, remedy);
    }

    fn unit(&mut self, spot: &Spot, unit: &Unit) {
        let states = unit.capacity.len();
        if states == 0 || states > limits::STATES {
            let cause = format!(
                "it lists {states} states, and the limit is 1 to {}",
                limits::STATES
            );
            let remedy = "give one capacity for each state, from failed to as new";
            return self.report(spot.field("capacity"), cause, remedy);
        }
        self.state(|| spot.field("state"), unit.state, states);
        for (state, &capacity) in unit.capacity.iter().enumerate() {
            let at = || spot.field("capacity").item(state);
            let below = unit.capacity[state.saturating_sub(1)];
            if self.number(at, capacity) && is_amount(below) && capacity < below {
                let cause = format!("it falls from {below} to {capacity} at state {state}");
                self.report(
                    at(),
                    cause,
                    "list capacities from failed to as new, never falling",
                );
            }
        }
        let costs = unit.running_cost.len();
        if costs != 0 && costs != states {
            let cause = format!("it has {costs} values but capacity has {states}");
            self.report(
                spot.field("running_cost"),
                cause,
                "give one value for each state",
            );
        }
        for (state, &cost) in unit.running_cost.iter().enumerate() {
            self.number(|| spot.field("running_cost").item(state), cost);
        }
        self.degradation(&spot.field("degradation"), unit);
        self.repairs(&spot.field("repairs"), unit);
    }

    fn degradation(&mut self, list: &Spot, unit: &Unit) {
        let mut seen: [States; limits::STATES] = [0; limits::STATES];
        for (index, drop) in unit.degradation.iter().enumerate() {
            let at = || list.item(index);
            if self.transition(at, (drop.from, drop.to), unit, &mut seen) && drop.to >= drop.from {
                let cause = format!("{} to {} does not go down", drop.from, drop.to);
                self.report(
                    at(),
                    cause,
                    "a unit wears to a lower state: swap `from` and `to`",
                );
            }
            self.number(|| at().field("cost"), drop.cost);
            let stiffness = drop.rate * self.duration;
            if self.number(|| at().field("rate"), drop.rate) && stiffness > limits::STIFFNESS {
                let product = amount(stiffness);
                let limit = limits::STIFFNESS;
                let cause =
                    format!("rate times duration is {product}, over the limit of {limit:e}");
                self.report(
                    at().field("rate"),
                    cause,
                    "give both in the same unit of time",
                );
            }
        }
    }

    fn repairs(&mut self, list: &Spot, unit: &Unit) {
        let mut seen: [States; limits::STATES] = [0; limits::STATES];
        for (index, repair) in unit.repairs.iter().enumerate() {
            let at = || list.item(index);
            let from = repair.from;
            let to = repair.to;
            if self.transition(at, (from, to), unit, &mut seen) && to <= from {
                let cause = format!("{from} to {to} does not go up");
                self.report(
                    at(),
                    cause,
                    "a repair leads to a higher state: swap `from` and `to`",
                );
            }
            self.number(|| at().field("cost"), repair.cost);
            self.number(|| at().field("time"), repair.time);
        }
    }

    /// Whether a transition joins two states that exist. `seen` holds the targets so far, by
    /// origin.
    fn transition(
        &mut self,
        at: impl Fn() -> Spot,
        (from, to): (usize, usize),
        unit: &Unit,
        seen: &mut [States],
    ) -> bool {
        let from_exists = self.state(|| at().field("from"), from, unit.capacity.len());
        let to_exists = self.state(|| at().field("to"), to, unit.capacity.len());
        if !(from_exists && to_exists) {
            return false;
        }
        if seen[from] & (1 << to) != 0 {
            let cause = format!("duplicate: {from} to {to} is listed twice");
            self.report(at(), cause, "keep one of the two");
        }
        seen[from] |= 1 << to;
        true
    }

    fn state(&mut self, at: impl Fn() -> Spot, state: usize, states: usize) -> bool {
        if state >= states {
            let remedy = format!("give a state from 0 to {}, or add its capacity", states - 1);
            self.report(at(), format!("state {state} is out of range"), remedy);
        }
        state < states
    }

    fn number(&mut self, at: impl Fn() -> Spot, value: f64) -> bool {
        if !is_amount(value) {
            self.report(at(), out_of_range(value), "give a number from 0 to 1e15");
        }
        is_amount(value)
    }

    fn rules(&mut self, scenario: &Scenario) {
        if scenario.require.is_empty() && scenario.forbid.is_empty() {
            return;
        }
        let names = Names::of(scenario);
        let required = self.rule_list(&names, "require", &scenario.require);
        let forbidden = self.rule_list(&names, "forbid", &scenario.forbid);
        if !self.faults.is_empty() {
            return;
        }
        let offered: TiVec<UnitId, States> = scenario.units().map(offered_targets).collect();
        let mut allowed = offered.clone();
        for &rule in &required {
            allowed[rule.unit] &= covered_targets(rule);
        }
        for &rule in &forbidden {
            allowed[rule.unit] &= !covered_targets(rule);
        }
        for (index, &rule) in required.iter().enumerate() {
            let text = names.rule_text(rule);
            let cause = if offered[rule.unit] & covered_targets(rule) == 0 {
                format!(
                    "{text} is not on offer from the unit's present state {}",
                    names.units[rule.unit].state
                )
            } else if allowed[rule.unit] == 0 {
                format!("{text} contradicts another required or forbidden repair")
            } else {
                continue;
            };
            self.report(
                Spot::top("require").item(index),
                cause,
                "change or remove the rule",
            );
        }
    }

    /// The rules of a list that can be read. The others are reported.
    fn rule_list(&mut self, names: &Names, list: &str, texts: &[String]) -> Vec<Rule> {
        let mut rules = Vec::new();
        for (index, text) in texts.iter().enumerate() {
            if self.is_full() {
                break;
            }
            match names.rule(text) {
                Ok(rule) => rules.push(rule),
                Err((cause, remedy)) => self.report(Spot::top(list).item(index), cause, remedy),
            }
        }
        rules
    }
}

fn offered_targets(unit: &Unit) -> States {
    unit.offers()
        .iter()
        .fold(0, |targets, repair| targets | (1 << repair.to))
}

fn covered_targets(rule: Rule) -> States {
    rule.to.map_or(States::MAX, |to| 1 << to)
}

fn is_amount(value: f64) -> bool {
    (0.0..=limits::NUMBER).contains(&value)
}

fn out_of_range(value: f64) -> String {
    match value {
        _ if value.is_nan() => "NaN is not a number".to_owned(),
        _ if value.is_infinite() => "the number is infinite".to_owned(),
        _ if value < 0.0 => format!("{} is negative", amount(value)),
        _ => format!("{} is out of range", amount(value)),
    }
}
