//! A plan with its figures. Viewers receive these types, so their field names are part of the
//! socket protocol.

use serde::{Deserialize, Serialize};

use super::schedule::Task;
use crate::scenario::Plan;

/// What a broken rule adds to a plan's infeasibility. All missed limits together add less.
const BROKEN_RULE: f64 = 10.0;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Constraint {
    Budget,
    MinVolume,
    Duration,
    /// The scenario's rule with this index.
    Require(usize),
    Forbid(usize),
}

impl Constraint {
    /// The scenario's field that sets it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Budget => "budget",
            Self::MinVolume => "min_volume",
            Self::Duration => "duration",
            Self::Require(_) => "require",
            Self::Forbid(_) => "forbid",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Violation {
    pub constraint: Constraint,
    pub value: f64,
    pub limit: f64,
}

impl Violation {
    pub fn by(&self) -> f64 {
        (self.value - self.limit).abs()
    }

    /// How bad it is: from 0 to 1 for a missed limit, and more for a broken rule.
    fn severity(&self) -> f64 {
        match self.constraint {
            Constraint::Require(_) | Constraint::Forbid(_) => BROKEN_RULE,
            Constraint::Budget | Constraint::MinVolume | Constraint::Duration => {
                self.by() / self.value.max(self.limit)
            }
        }
    }
}

/// How far the figures can be from the true ones when capacity levels had to be merged, or the
/// volume's integral did not converge.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
pub struct ErrorBound {
    pub reliability: f64,
    pub volume: f64,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Evaluation {
    pub plan: Plan,
    pub schedule: Vec<Task>,
    pub reliability: f64,
    /// Each subsystem's reliability, in the scenario's order.
    pub subsystems: Vec<f64>,
    pub repair_cost: f64,
    pub operating_cost: f64,
    pub volume: f64,
    pub makespan: f64,
    pub violations: Vec<Violation>,
    pub error_bound: Option<ErrorBound>,
}

impl Evaluation {
    pub fn cost(&self) -> f64 {
        self.repair_cost + self.operating_cost
    }

    pub fn is_feasible(&self) -> bool {
        self.violations.is_empty()
    }

    pub fn breaks(&self, constraint: Constraint) -> Option<&Violation> {
        self.violations
            .iter()
            .find(|violation| violation.constraint == constraint)
    }

    /// How far the plan is from feasible: the sum of its relative misses.
    pub fn infeasibility(&self) -> f64 {
        self.violations.iter().map(Violation::severity).sum()
    }

    /// The index of the least reliable subsystem.
    pub fn weakest(&self) -> usize {
        let reliabilities = self.subsystems.iter().enumerate();
        let weakest = reliabilities.min_by(|(_, first), (_, second)| first.total_cmp(second));
        weakest.map_or(0, |(index, _)| index)
    }
}
