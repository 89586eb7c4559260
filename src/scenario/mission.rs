//! What is asked of the plant: the period, the demand, the policy, the objective and the limits.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::clock::{Clock, date_text, looks_like_date, parse_date, time_of_date};
use super::limits;
use super::span::Span;
use super::time_unit::TimeUnit;
use crate::support::decimal::decimal;
use crate::support::refusal::Refusal;

use super::figure::Figure;

/// The default step gives a mission at least this many.
const LEAST_DEFAULT_STEPS: f64 = 40.0;

/// With dates it is an hour, or a day where that would give more than this many.
const MOST_HOURLY_STEPS: f64 = 2000.0;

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

/// A job's true time is triangular between these factors of its quoted time, with its mode at 1.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Overrun {
    pub low: f64,
    pub high: f64,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Mission {
    /// The date of time 0, or of the start of a shutdown.
    #[serde(default, skip_serializing_if = "is_default")]
    pub start: Option<String>,
    /// What every time and rate of the scenario is counted in.
    #[serde(default, skip_serializing_if = "is_default")]
    pub time_unit: Option<TimeUnit>,
    pub duration: f64,
    pub demand: f64,
    #[serde(default)]
    pub budget: Option<f64>,
    #[serde(default)]
    pub min_volume: f64,
    /// `None` for no limit, which only a scenario with other capacities has.
    #[serde(default, with = "bare", skip_serializing_if = "Option::is_none")]
    pub crews: Option<usize>,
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
    /// The most jobs that may differ from the baseline.
    #[serde(default, skip_serializing_if = "is_default")]
    pub max_changes: Option<usize>,
    /// Money for each unit of volume that is not delivered.
    #[serde(default, skip_serializing_if = "is_default")]
    pub shortfall_price: Option<f64>,
    /// The most that the jobs may cost.
    #[serde(default, skip_serializing_if = "is_default")]
    pub work_budget: Option<f64>,
    /// When they must have ended. The figures still run to the end of the mission.
    #[serde(default, skip_serializing_if = "is_default")]
    pub work_until: Option<f64>,
    /// Of each job that has none of its own.
    #[serde(default, skip_serializing_if = "is_default")]
    pub overrun: Option<Overrun>,
    /// Shared, since a sweep has a mission for each point.
    #[serde(default, skip_serializing_if = "is_default")]
    pub demand_profile: Arc<[ProfilePiece]>,
    /// The time after which the profile repeats.
    #[serde(default, skip_serializing_if = "is_default")]
    pub demand_period: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub demand_spread: Vec<SpreadOutcome>,
}

pub(super) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// A number that may be left out, but is never written in `Some`, as files from the first release have it.
mod bare {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub fn serialize<S: Serializer>(
        number: &Option<usize>,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        number.unwrap_or_default().serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<Option<usize>, D::Error> {
        usize::deserialize(deserializer).map(Some)
    }
}

impl Mission {
    /// The paper's policy and objective, with one crew and no limits.
    pub fn new(duration: f64, demand: f64) -> Self {
        Self {
            start: None,
            time_unit: None,
            duration,
            demand,
            budget: None,
            min_volume: 0.0,
            crews: Some(1),
            policy: Policy::default(),
            objective: Figure::default(),
            step: None,
            shutdown_length: None,
            min_reliability: None,
            min_availability: None,
            max_shortfall: None,
            max_changes: None,
            shortfall_price: None,
            work_budget: None,
            work_until: None,
            overrun: None,
            demand_profile: Arc::default(),
            demand_period: None,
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
            Figure::RepairCost => self.work_budget,
            Figure::Makespan | Figure::TotalCost => None,
            Figure::Changes => self.max_changes.map(|most| most as f64),
        };
        limit.filter(|limit| *limit > 0.0 || !figure.is_maximised())
    }

    /// A moment that was typed at some place, as a date or as the time since the start.
    pub fn moment(&self, text: &str, place: &str) -> Result<f64, Refusal> {
        let time = match text.trim().parse::<f64>() {
            Ok(time) if time.abs() <= limits::NUMBER => Ok(time),
            _ if Span::parse(text).is_some() => Span::time_of(text, self.time_unit),
            _ if looks_like_date(text) || self.start.is_some() => time_of_date(self.clock(), text),
            _ => Err((
                format!("`{text}` is not a time"),
                "give the time since the mission began".to_owned(),
            )),
        };
        time.map_err(|(cause, remedy)| Refusal::new(place, cause, remedy))
    }

    /// A moment as it would be typed.
    pub fn moment_text(&self, time: f64) -> String {
        let date = self.clock().and_then(|clock| clock.exact_date(time));
        date.map_or(time.to_string(), |date| date_text(date, ' '))
    }

    /// The time by which the crews must be done. It need not be the time over which units wear.
    pub fn deadline(&self) -> f64 {
        self.period_of_work()
            .min(self.work_until.unwrap_or(f64::INFINITY))
    }

    /// The same, but for `work_until`.
    pub fn period_of_work(&self) -> f64 {
        match self.policy {
            Policy::Isolate | Policy::Online => self.duration,
            Policy::Shutdown => self.shutdown_length.unwrap_or(0.0),
        }
    }

    /// The time that the steps of `online` divide.
    pub(super) fn stepped_time(&self) -> f64 {
        self.duration.min(self.work_until.unwrap_or(f64::INFINITY))
    }

    /// `None` without a start.
    pub fn clock(&self) -> Option<Clock> {
        let start = parse_date(self.start.as_ref()?).ok()?;
        Some(Clock::new(start, self.time_unit?))
    }

    /// How far calendars are laid out: far enough to tell when a late job would end.
    pub fn reach(&self) -> f64 {
        let year = TimeUnit::Year.convert(1.0, self.time_unit.unwrap_or(TimeUnit::Year));
        self.deadline() + year
    }

    /// An hour or a day, for a mission with a start, unless that is too fine.
    pub(super) fn dated_step(&self) -> Option<f64> {
        let unit = self.time_unit.filter(|_| self.start.is_some())?;
        let choices = [
            (TimeUnit::Hour, MOST_HOURLY_STEPS),
            (TimeUnit::Day, limits::STEPS as f64),
        ];
        let fits =
            |(step, most): &(TimeUnit, f64)| unit.convert(self.stepped_time(), *step) <= *most;
        let (step, _) = choices.into_iter().find(fits)?;
        Some(step.convert(1.0, unit))
    }

    /// The default step, before it is divided to fit the jobs. Without dates it is the largest of 1, 2 or 5
    /// times a power of ten that leaves enough steps.
    pub fn longest_default_step(&self) -> f64 {
        self.dated_step().unwrap_or_else(|| {
            let longest = decimal(self.stepped_time() / LEAST_DEFAULT_STEPS);
            let decade = 10f64.powi(longest.log10().floor() as i32);
            let mut steps = [10.0, 5.0, 2.0, 1.0]
                .map(|digit| decimal(digit * decade))
                .into_iter();
            steps.find(|step| *step <= longest).unwrap_or(decade / 2.0)
        })
    }
}
