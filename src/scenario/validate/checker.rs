//! Collects faults, each with its place in the scenario.

use crate::scenario::limits;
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
pub struct Spot {
    path: String,
    subject: String,
}

impl Spot {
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

pub struct Checker {
    pub faults: Vec<Fault>,
    pub duration: f64,
}

impl Checker {
    pub fn is_full(&self) -> bool {
        self.faults.len() >= MOST_FAULTS
    }

    pub fn report(&mut self, spot: Spot, cause: impl AsRef<str>, remedy: impl Into<String>) {
        if !self.is_full() {
            self.faults.push(Fault {
                path: spot.path,
                cause: format!("{}: {}", spot.subject, cause.as_ref()),
                remedy: remedy.into(),
            });
        }
    }

    pub fn short(&mut self, at: impl Fn() -> Spot, text: &str) -> bool {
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
    pub fn distribution(&mut self, list: &Spot, probabilities: &[f64]) {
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

    pub fn number(&mut self, at: impl Fn() -> Spot, value: f64) -> bool {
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
