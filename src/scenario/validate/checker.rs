//! Collects faults, each with its place in the scenario.

use std::collections::HashSet;

use crate::scenario::{Names, Parameter, Scenario, Unit, limits};
use crate::support::refusal::MOST_PROBLEMS;
use crate::support::text::{amount, clipped, rounded};

/// Probabilities may miss 1 by this much, which is as well as reliability is known.
const SUM_TOLERANCE: f64 = 1e-9;
/// Readers drop the faults that echo their own, so more are kept than are shown.
const MOST_FAULTS: usize = 4 * MOST_PROBLEMS;

/// A broken rule. The reader of the file turns `path`, such as `subsystems.0.units.2.state`,
/// into a line or a cell.
#[derive(Debug, Clone, PartialEq)]
pub struct Fault {
    pub path: String,
    pub cause: String,
    pub remedy: String,
}

/// A place in the scenario, for a machine and for a reader.
#[derive(Clone)]
pub struct Location {
    path: String,
    subject: String,
}

impl Location {
    pub fn top(field: &str) -> Self {
        Self {
            path: field.to_owned(),
            subject: field.to_owned(),
        }
    }

    pub fn field(&self, name: &str) -> Self {
        Self {
            path: format!("{}.{name}", self.path),
            subject: format!("{}, {name}", self.subject),
        }
    }

    pub fn item(&self, index: usize) -> Self {
        Self {
            path: format!("{}.{index}", self.path),
            subject: self.subject.clone(),
        }
    }

    pub fn called(self, noun: &str, name: &str) -> Self {
        Self {
            subject: format!("{noun} {}", clipped(name, limits::NAME)),
            ..self
        }
    }
}

pub struct Checker<'a> {
    pub scenario: &'a Scenario,
    pub names: Names<'a>,
    /// The keys of the names of the units and tasks so far.
    pub taken_names: HashSet<String>,
    pub faults: Vec<Fault>,
    /// Zero if the mission's is at fault.
    pub duration: f64,
}

impl<'a> Checker<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        let duration = Some(scenario.mission.duration);
        let duration = duration.filter(|duration| Parameter::Duration.allows(*duration));
        Self {
            scenario,
            names: Names::of(scenario),
            taken_names: HashSet::new(),
            faults: Vec::new(),
            duration: duration.unwrap_or(0.0),
        }
    }

    /// Moves the faults from `first` on to a unit's type, where they lie in a field that it gave.
    pub fn blame_type(&mut self, first: usize, location: &Location, unit: &Unit, index: usize) {
        let kind = &self.scenario.types[index];
        let home = Location::top("types")
            .item(index)
            .called("type", &kind.name);
        // With other states, a field that is sound in the type can be at fault in this unit.
        let has_own_states = kind
            .capacity
            .as_ref()
            .is_some_and(|given| given.len() != unit.capacity.len());
        for mut fault in self.faults.split_off(first) {
            let within = fault.path.strip_prefix(&location.path).unwrap_or_default();
            if within
                .split('.')
                .nth(1)
                .is_some_and(|field| kind.gives(unit, field))
            {
                fault.path = format!("{}{within}", home.path);
                let is_known =
                    |other: &Fault| other.path == fault.path && other.remedy == fault.remedy;
                if self.faults.iter().any(is_known) {
                    continue;
                }
                if !has_own_states {
                    fault.cause = fault.cause.replacen(&location.subject, &home.subject, 1);
                }
            }
            self.faults.push(fault);
        }
    }

    /// Whether a list keeps within its limit.
    pub fn few(&mut self, list: &Location, count: usize, noun: &str, most: usize) -> bool {
        if count > most {
            let cause = format!("{count} {noun} pass the limit of {most}");
            self.report(list.clone(), cause, "list fewer, or split the plant");
        }
        count <= most
    }

    /// A moment, which may lie before the start of a mission with dates.
    pub fn moment(&mut self, at: impl Fn() -> Location, time: f64) -> bool {
        let is_dated = self.scenario.mission.start.is_some();
        self.number(at, if is_dated { time.abs() } else { time })
    }

    pub fn is_full(&self) -> bool {
        self.faults.len() >= MOST_FAULTS
    }

    pub fn report(
        &mut self,
        location: Location,
        cause: impl AsRef<str>,
        remedy: impl Into<String>,
    ) {
        if !self.is_full() {
            self.faults.push(Fault {
                path: location.path,
                cause: format!("{}: {}", location.subject, cause.as_ref()),
                remedy: remedy.into(),
            });
        }
    }

    pub fn short(&mut self, at: impl Fn() -> Location, text: &str) -> bool {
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

    /// Checks that some numbers are probabilities, one of which is sure to come about.
    pub fn distribution(&mut self, list: &Location, probabilities: &[f64]) {
        let sum: f64 = probabilities.iter().sum();
        let is_sound = probabilities
            .iter()
            .all(|probability| is_amount(*probability));
        if is_sound && (sum - 1.0).abs() > SUM_TOLERANCE {
            let cause = format!("the probabilities sum to {}, not 1", rounded(sum, 12));
            self.report(
                list.clone(),
                cause,
                "give probabilities that sum to 1, such as 0.12 and 0.88",
            );
        }
    }

    pub fn number(&mut self, at: impl Fn() -> Location, value: f64) -> bool {
        if !is_amount(value) {
            self.report(at(), out_of_range(value), "give a number from 0 to 1e15");
        }
        is_amount(value)
    }
}

pub fn is_amount(value: f64) -> bool {
    (0.0..=limits::NUMBER).contains(&value)
}

pub fn out_of_range(value: f64) -> String {
    match value {
        _ if value.is_nan() => "NaN is not a number".to_owned(),
        _ if value.is_infinite() => "the number is infinite".to_owned(),
        _ if value < 0.0 => format!("{} is negative", amount(value)),
        _ => format!("{} is out of range", amount(value)),
    }
}
