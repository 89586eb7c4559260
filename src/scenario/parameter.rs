//! The single values that a file, a flag, a sweep or the dashboard can set, and their ranges.

use super::limits;
use super::mission::{Figure, Mission, Policy};
use super::settings::SearchSettings;
use super::span::Span;
use super::time_unit::TimeUnit;
use super::types::Scenario;
use crate::support::refusal::Refusal;
use crate::support::text::alternatives;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Parameter {
    Duration,
    Demand,
    Budget,
    MinVolume,
    Crews,
    Policy,
    Objective,
    Step,
    ShutdownLength,
    MinReliability,
    MinAvailability,
    MaxShortfall,
    MaxChanges,
    DemandPeriod,
    Alpha,
    Beta,
    Rho,
    Omega,
    Ants,
    Iterations,
    Seed,
}

const NO_LIMIT: &str = "none";

impl Parameter {
    pub const MISSION: [Self; 14] = [
        Self::Duration,
        Self::Demand,
        Self::Budget,
        Self::MinVolume,
        Self::Crews,
        Self::Policy,
        Self::Objective,
        Self::Step,
        Self::ShutdownLength,
        Self::MinReliability,
        Self::MinAvailability,
        Self::MaxShortfall,
        Self::MaxChanges,
        Self::DemandPeriod,
    ];
    pub const SEARCH: [Self; 7] = [
        Self::Alpha,
        Self::Beta,
        Self::Rho,
        Self::Omega,
        Self::Ants,
        Self::Iterations,
        Self::Seed,
    ];

    /// The field's name in a scenario and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Duration => "duration",
            Self::Demand => "demand",
            Self::Budget => "budget",
            Self::MinVolume => "min_volume",
            Self::Crews => "crews",
            Self::Policy => "policy",
            Self::Objective => "objective",
            Self::Step => "step",
            Self::ShutdownLength => "shutdown_length",
            Self::MinReliability => "min_reliability",
            Self::MinAvailability => "min_availability",
            Self::MaxShortfall => "max_shortfall",
            Self::MaxChanges => "max_changes",
            Self::DemandPeriod => "demand_period",
            Self::Alpha => "alpha",
            Self::Beta => "beta",
            Self::Rho => "rho",
            Self::Omega => "omega",
            Self::Ants => "ants",
            Self::Iterations => "iterations",
            Self::Seed => "seed",
        }
    }

    /// The parameter of a field's name or its symbol.
    pub fn named(name: &str) -> Option<Self> {
        let name = match name {
            "α" => "alpha",
            "β" => "beta",
            "ρ" => "rho",
            "ω" => "omega",
            _ => &name.to_lowercase().replace('-', "_"),
        };
        Self::MISSION
            .into_iter()
            .chain(Self::SEARCH)
            .find(|parameter| parameter.name() == name)
    }

    pub fn flag(self) -> String {
        format!("--{}", self.name().replace('_', "-"))
    }

    /// The record of a scenario that holds the field.
    pub fn record(self) -> &'static str {
        if Self::MISSION.contains(&self) {
            "mission"
        } else {
            "search"
        }
    }

    /// The words that it takes in place of a number, the default first.
    pub fn words(self) -> Vec<&'static str> {
        match self {
            Self::Policy => Policy::ALL.map(Policy::name).to_vec(),
            Self::Objective => Figure::OBJECTIVES.map(Figure::name).to_vec(),
            _ => Vec::new(),
        }
    }

    /// Whether `none` unsets it.
    pub fn is_optional(self) -> bool {
        self == Self::MaxChanges || self.optional_field(&mut Mission::new(1.0, 0.0)).is_some()
    }

    fn optional_field(self, mission: &mut Mission) -> Option<&mut Option<f64>> {
        match self {
            Self::Budget => Some(&mut mission.budget),
            Self::Step => Some(&mut mission.step),
            Self::DemandPeriod => Some(&mut mission.demand_period),
            Self::ShutdownLength => Some(&mut mission.shutdown_length),
            Self::MinReliability => Some(&mut mission.min_reliability),
            Self::MinAvailability => Some(&mut mission.min_availability),
            Self::MaxShortfall => Some(&mut mission.max_shortfall),
            _ => None,
        }
    }

    /// The one that limits a figure.
    pub fn limiting(figure: Figure) -> Self {
        match figure {
            Figure::Reliability => Self::MinReliability,
            Figure::Availability => Self::MinAvailability,
            Figure::Shortfall => Self::MaxShortfall,
            Figure::Volume => Self::MinVolume,
            Figure::Cost => Self::Budget,
            Figure::Makespan => Self::Duration,
            Figure::Changes => Self::MaxChanges,
        }
    }

    /// The values allowed, in words.
    pub fn range(self) -> String {
        match self {
            Self::Policy | Self::Objective => alternatives(&self.words()),
            Self::MinReliability | Self::MinAvailability => {
                "a probability from 0 to 1, such as 0.95".to_owned()
            }
            Self::Duration | Self::Step | Self::DemandPeriod => {
                "a number from 1e-9 to 1e15".to_owned()
            }
            Self::Omega => "a number above 0, up to 1e15".to_owned(),
            Self::Demand
            | Self::MinVolume
            | Self::Budget
            | Self::ShutdownLength
            | Self::MaxShortfall => "a number from 0 to 1e15".to_owned(),
            Self::Crews => format!("a whole number from 1 to {}", limits::CREWS),
            Self::Alpha | Self::Beta => "a number from 0 to 1000".to_owned(),
            Self::Rho => "a number above 0 and below 1".to_owned(),
            Self::Ants => format!("a whole number from 1 to {}", limits::ANTS),
            Self::Iterations => "a whole number of 1 or more".to_owned(),
            Self::Seed | Self::MaxChanges => "a whole number of 0 or more".to_owned(),
        }
    }

    pub fn allows(self, value: f64) -> bool {
        let whole = |least: f64, most: f64| value.fract() == 0.0 && (least..=most).contains(&value);
        match self {
            Self::Policy | Self::Objective => false,
            Self::MinReliability | Self::MinAvailability => (0.0..=1.0).contains(&value),
            Self::Duration | Self::Step | Self::DemandPeriod => {
                (1e-9..=limits::NUMBER).contains(&value)
            }
            Self::Omega => value > 0.0 && value <= limits::NUMBER,
            Self::Demand
            | Self::MinVolume
            | Self::Budget
            | Self::ShutdownLength
            | Self::MaxShortfall => (0.0..=limits::NUMBER).contains(&value),
            Self::Crews => whole(1.0, limits::CREWS as f64),
            Self::Alpha | Self::Beta => (0.0..=1000.0).contains(&value),
            Self::Rho => value > 0.0 && value < 1.0,
            Self::Ants => whole(1.0, limits::ANTS as f64),
            Self::Iterations => whole(1.0, u64::MAX as f64),
            Self::Seed | Self::MaxChanges => whole(0.0, u64::MAX as f64),
        }
    }

    /// The value as it is written in a file, if it is set. Text keeps all 64 bits of a seed.
    pub fn get(self, mission: &Mission, search: &SearchSettings) -> Option<String> {
        fn text(value: Option<impl ToString>) -> Option<String> {
            value.map(|value| value.to_string())
        }
        match self {
            Self::Duration => text(Some(mission.duration)),
            Self::Demand => text(Some(mission.demand)),
            Self::Budget => text(mission.budget),
            Self::MinVolume => text(Some(mission.min_volume)),
            Self::Crews => text(mission.crews),
            Self::Policy => text(Some(mission.policy.name())),
            Self::Objective => text(Some(mission.objective.name())),
            Self::Step => text(mission.step),
            Self::DemandPeriod => text(mission.demand_period),
            Self::ShutdownLength => text(mission.shutdown_length),
            Self::MinReliability => text(mission.min_reliability),
            Self::MinAvailability => text(mission.min_availability),
            Self::MaxShortfall => text(mission.max_shortfall),
            Self::MaxChanges => text(mission.max_changes),
            Self::Alpha => text(search.alpha),
            Self::Beta => text(search.beta),
            Self::Rho => text(search.rho),
            Self::Omega => text(search.omega),
            Self::Ants => text(search.ants),
            Self::Iterations => text(search.iterations),
            Self::Seed => text(search.seed),
        }
    }

    /// Sets the value from what a user typed at `place`.
    pub fn set(self, scenario: &mut Scenario, typed: &str, place: &str) -> Result<(), Refusal> {
        let typed = typed.trim();
        if typed.eq_ignore_ascii_case(NO_LIMIT) && self.unset(scenario) {
            return Ok(());
        }
        let unit = scenario.time_unit();
        let mission = &mut scenario.mission;
        let search = &mut scenario.search;
        // Adding zero turns -0 into 0.
        let value = self.parse(typed, unit, place)? + 0.0;
        let whole: u64 = typed.parse().unwrap_or(value as u64);
        match self {
            Self::Duration => mission.duration = value,
            Self::Demand => mission.demand = value,
            Self::Budget => mission.budget = Some(value),
            Self::MinVolume => mission.min_volume = value,
            Self::Crews => mission.crews = Some(whole as usize),
            Self::Policy => mission.policy = Policy::ALL[value as usize],
            Self::Objective => mission.objective = Figure::OBJECTIVES[value as usize],
            Self::Step => mission.step = Some(value),
            Self::DemandPeriod => mission.demand_period = Some(value),
            Self::ShutdownLength => mission.shutdown_length = Some(value),
            Self::MinReliability => mission.min_reliability = Some(value),
            Self::MinAvailability => mission.min_availability = Some(value),
            Self::MaxShortfall => mission.max_shortfall = Some(value),
            Self::MaxChanges => mission.max_changes = Some(whole as usize),
            Self::Alpha => search.alpha = Some(value),
            Self::Beta => search.beta = Some(value),
            Self::Rho => search.rho = Some(value),
            Self::Omega => search.omega = Some(value),
            Self::Ants => search.ants = Some(whole as usize),
            Self::Iterations => search.iterations = Some(whole),
            Self::Seed => search.seed = Some(whole),
        }
        Ok(())
    }

    /// Returns whether the scenario can do without it.
    fn unset(self, scenario: &mut Scenario) -> bool {
        match self {
            Self::Crews if scenario.default_crews().is_none() => scenario.mission.crews = None,
            Self::MaxChanges => scenario.mission.max_changes = None,
            _ => match self.optional_field(&mut scenario.mission) {
                Some(field) => *field = None,
                None => return false,
            },
        }
        true
    }

    /// The number that was typed, or the index of the word.
    fn parse(self, typed: &str, unit: Option<TimeUnit>, place: &str) -> Result<f64, Refusal> {
        let words = self.words();
        if let Some(index) = words
            .iter()
            .position(|word| word.eq_ignore_ascii_case(typed))
        {
            return Ok(index as f64);
        }
        let is_length = matches!(
            self,
            Self::Duration | Self::Step | Self::ShutdownLength | Self::DemandPeriod
        );
        let number = match Span::parse(typed).filter(|_| is_length) {
            Some(_) => Ok(Span::time_of(typed, unit)
                .map_err(|(cause, remedy)| Refusal::new(place, cause, remedy))?),
            None => typed.parse::<f64>(),
        };
        let cause = match number {
            _ if !words.is_empty() => format!("there is no {} `{typed}`", self.name()),
            Ok(value) if self.allows(value) => return Ok(value),
            Ok(_) => format!("{typed} is out of range for {}", self.name()),
            Err(_) if typed.contains(',') => {
                format!("`{typed}` has a comma; decimals take a point")
            }
            Err(_) => format!("`{typed}` is not a number"),
        };
        let or_none = if self.is_optional() {
            ", or `none`"
        } else {
            ""
        };
        Err(Refusal::new(
            place,
            cause,
            format!("give {}{or_none}", self.range()),
        ))
    }
}
