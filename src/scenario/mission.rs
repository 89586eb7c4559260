//! What is asked of the plant: the period, the demand, the policy, the objective and the limits.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::time_unit::TimeUnit;
use crate::support::decimal::decimal;

/// The default step gives a mission at least this many.
const LEAST_DEFAULT_STEPS: f64 = 40.0;

/// When repairs happen.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Policy {
    /// The paper's: crews start at time 0 and never pause, and a unit that is to be repaired is
    /// out from time 0 until its repair ends.
    #[default]
    Isolate,
    /// A unit runs and wears until its repair starts. Crews may wait, and start on a step.
    Online,
    /// Repairs are made before time 0, while the plant stands and nothing wears.
    Shutdown,
}

impl Policy {
    pub const ALL: [Self; 3] = [Self::Isolate, Self::Online, Self::Shutdown];

    pub fn name(self) -> &'static str {
        match self {
            Self::Isolate => "isolate",
            Self::Online => "online",
            Self::Shutdown => "shutdown",
        }
    }
}

/// A measure of a plan. Any can be the objective, and any can have a limit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Figure {
    /// The probability of meeting the demand at the end of the mission.
    #[default]
    Reliability,
    /// The mean of that probability over the mission.
    Availability,
    /// The expected demand that is not served.
    Shortfall,
    /// Expected capacity, integrated over the mission.
    Volume,
    /// Of the repairs, and the expected cost of operation.
    Cost,
}

impl Figure {
    pub const ALL: [Self; 5] = [
        Self::Reliability,
        Self::Availability,
        Self::Shortfall,
        Self::Volume,
        Self::Cost,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Reliability => "reliability",
            Self::Availability => "availability",
            Self::Shortfall => "shortfall",
            Self::Volume => "volume",
            Self::Cost => "cost",
        }
    }

    /// Whether more of it is better. Its limit is then a least value.
    #[inline]
    pub fn is_maximised(self) -> bool {
        !matches!(self, Self::Shortfall | Self::Cost)
    }

    pub fn is_probability(self) -> bool {
        matches!(self, Self::Reliability | Self::Availability)
    }
}

/// The demand's factor from a time until the next piece.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct ProfilePiece {
    pub from: f64,
    pub factor: f64,
}

/// A factor that the demand takes by chance.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct SpreadOutcome {
    pub factor: f64,
    pub probability: f64,
}

/// The fields of later versions are written only where they are used, so that a mission without
/// them is one of version 1.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Mission {
    /// What every time and rate of the scenario is counted in.
    #[serde(default, skip_serializing_if = "is_default")]
    pub time_unit: Option<TimeUnit>,
    pub duration: f64,
    pub demand: f64,
    #[serde(default)]
    pub budget: Option<f64>,
    #[serde(default)]
    pub min_volume: f64,
    #[serde(default = "one_crew")]
    pub crews: usize,
    #[serde(default, skip_serializing_if = "is_default")]
    pub policy: Policy,
    #[serde(default, skip_serializing_if = "is_default")]
    pub objective: Figure,
    #[serde(default, skip_serializing_if = "is_default")]
    pub step: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub shutdown_length: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub min_reliability: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub min_availability: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub max_shortfall: Option<f64>,
    /// Shared, since a sweep has a mission for each point.
    #[serde(default, skip_serializing_if = "is_default")]
    pub demand_profile: Arc<[ProfilePiece]>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub demand_spread: Vec<SpreadOutcome>,
}

pub(super) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

fn one_crew() -> usize {
    1
}

impl Mission {
    /// The paper's policy and objective, with one crew and no limits.
    pub fn new(duration: f64, demand: f64) -> Self {
        Self {
            time_unit: None,
            duration,
            demand,
            budget: None,
            min_volume: 0.0,
            crews: one_crew(),
            policy: Policy::default(),
            objective: Figure::default(),
            step: None,
            shutdown_length: None,
            min_reliability: None,
            min_availability: None,
            max_shortfall: None,
            demand_profile: Arc::default(),
            demand_spread: Vec::new(),
        }
    }

    /// The least or the most that a figure may be, if a plan could miss that.
    pub fn limit(&self, figure: Figure) -> Option<f64> {
        let limit = match figure {
            Figure::Reliability => self.min_reliability,
            Figure::Availability => self.min_availability,
            Figure::Shortfall => self.max_shortfall,
            Figure::Volume => Some(self.min_volume),
            Figure::Cost => self.budget,
        };
        limit.filter(|limit| *limit > 0.0 || !figure.is_maximised())
    }

    /// The time by which the crews must be done. It need not be the time over which units wear.
    pub fn deadline(&self) -> f64 {
        match self.policy {
            Policy::Isolate | Policy::Online => self.duration,
            Policy::Shutdown => self.shutdown_length.unwrap_or(0.0),
        }
    }

    /// The step in force: by default the largest of 1, 2 or 5 times a power of ten that leaves
    /// enough steps.
    pub fn step_or_default(&self) -> f64 {
        self.step.unwrap_or_else(|| {
            let longest = decimal(self.duration / LEAST_DEFAULT_STEPS);
            let decade = 10f64.powi(longest.log10().floor() as i32);
            let mut steps = [10.0, 5.0, 2.0, 1.0]
                .map(|digit| decimal(digit * decade))
                .into_iter();
            steps.find(|step| *step <= longest).unwrap_or(decade / 2.0)
        })
    }

    /// The first version of the format that can hold it.
    pub(super) fn least_version(&self) -> u32 {
        let version_1 = Self {
            budget: self.budget,
            min_volume: self.min_volume,
            crews: self.crews,
            ..Self::new(self.duration, self.demand)
        };
        match self.time_unit {
            Some(_) => 3,
            None if *self != version_1 => 2,
            None => 1,
        }
    }
}
