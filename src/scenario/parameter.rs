//! The single values that a file, a flag, a sweep or the dashboard can set, and their ranges.

use super::clock::{Clock, looks_like_date, time_of_date};
use super::figure::{Figure, Measure};
use super::limits;
use super::mission::{Mission, Policy};
use super::settings::SearchSettings;
use super::span::Span;
use super::time_unit::TimeUnit;
use super::types::Scenario;
use crate::support::refusal::Complaint;
use crate::support::refusal::Refusal;
use crate::support::text::alternatives;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Parameter {
    Duration,
    Demand,
    /// On one of [`Figure::LIMITED`].
    Limit(Figure),
    Crews,
    Policy,
    Objective,
    Step,
    ShutdownLength,
    DemandPeriod,
    ShortfallPrice,
    WorkUntil,
    Alpha,
    Beta,
    Rho,
    Omega,
    Ants,
    Iterations,
    Seed,
}

const NO_LIMIT: &str = "none";

/// The values that a parameter takes.
#[derive(Clone, Copy, PartialEq)]
enum Domain {
    Word,
    Probability,
    Amount,
    Positive,
    /// Of time, so that it may be typed with its unit. A shutdown alone may have none.
    Length,
    /// After time 0. It may also be typed as a date.
    Moment,
    Exponent,
    Share,
    /// The least, and the most if there is a limit.
    Whole(u64, Option<usize>),
}

/// Where a value is kept.
enum Field<'a> {
    Number(&'a mut f64),
    Optional(&'a mut Option<f64>),
    Count(&'a mut Option<usize>),
    Large(&'a mut Option<u64>),
    Policy(&'a mut Policy),
    Objective(&'a mut Figure),
}

impl Parameter {
    pub const MISSION: [Self; 17] = [
        Self::Duration,
        Self::Demand,
        Self::Limit(Figure::Cost),
        Self::Limit(Figure::Volume),
        Self::Crews,
        Self::Policy,
        Self::Objective,
        Self::Step,
        Self::ShutdownLength,
        Self::Limit(Figure::Reliability),
        Self::Limit(Figure::Availability),
        Self::Limit(Figure::Shortfall),
        Self::Limit(Figure::Changes),
        Self::DemandPeriod,
        Self::ShortfallPrice,
        Self::Limit(Figure::RepairCost),
        Self::WorkUntil,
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

    fn spec(self) -> (&'static str, Domain) {
        match self {
            Self::Duration => ("duration", Domain::Length),
            Self::Demand => ("demand", Domain::Amount),
            Self::Limit(figure) => (
                figure.traits().limit,
                match figure.traits().measure {
                    Measure::Probability => Domain::Probability,
                    Measure::Count => Domain::Whole(0, None),
                    _ => Domain::Amount,
                },
            ),
            Self::Crews => ("crews", Domain::Whole(1, Some(limits::CREWS))),
            Self::Policy => ("policy", Domain::Word),
            Self::Objective => ("objective", Domain::Word),
            Self::Step => ("step", Domain::Length),
            Self::ShutdownLength => ("shutdown_length", Domain::Length),
            Self::DemandPeriod => ("demand_period", Domain::Length),
            Self::ShortfallPrice => ("shortfall_price", Domain::Amount),
            Self::WorkUntil => ("work_until", Domain::Moment),
            Self::Alpha => ("alpha", Domain::Exponent),
            Self::Beta => ("beta", Domain::Exponent),
            Self::Rho => ("rho", Domain::Share),
            Self::Omega => ("omega", Domain::Positive),
            Self::Ants => ("ants", Domain::Whole(1, Some(limits::ANTS))),
            Self::Iterations => ("iterations", Domain::Whole(1, None)),
            Self::Seed => ("seed", Domain::Whole(0, None)),
        }
    }

    fn field<'a>(self, mission: &'a mut Mission, search: &'a mut SearchSettings) -> Field<'a> {
        match self {
            Self::Duration | Self::Limit(Figure::Makespan) => Field::Number(&mut mission.duration),
            Self::Limit(Figure::TotalCost) => unreachable!("it is not among the limited figures"),
            Self::Limit(Figure::RepairCost) => Field::Optional(&mut mission.work_budget),
            Self::ShortfallPrice => Field::Optional(&mut mission.shortfall_price),
            Self::WorkUntil => Field::Optional(&mut mission.work_until),
            Self::Demand => Field::Number(&mut mission.demand),
            Self::Limit(Figure::Cost) => Field::Optional(&mut mission.budget),
            Self::Limit(Figure::Volume) => Field::Number(&mut mission.min_volume),
            Self::Limit(Figure::Reliability) => Field::Optional(&mut mission.min_reliability),
            Self::Limit(Figure::Availability) => Field::Optional(&mut mission.min_availability),
            Self::Limit(Figure::Shortfall) => Field::Optional(&mut mission.max_shortfall),
            Self::Limit(Figure::Changes) => Field::Count(&mut mission.max_changes),
            Self::Crews => Field::Count(&mut mission.crews),
            Self::Policy => Field::Policy(&mut mission.policy),
            Self::Objective => Field::Objective(&mut mission.objective),
            Self::Step => Field::Optional(&mut mission.step),
            Self::ShutdownLength => Field::Optional(&mut mission.shutdown_length),
            Self::DemandPeriod => Field::Optional(&mut mission.demand_period),
            Self::Alpha => Field::Optional(&mut search.alpha),
            Self::Beta => Field::Optional(&mut search.beta),
            Self::Rho => Field::Optional(&mut search.rho),
            Self::Omega => Field::Optional(&mut search.omega),
            Self::Ants => Field::Count(&mut search.ants),
            Self::Iterations => Field::Large(&mut search.iterations),
            Self::Seed => Field::Large(&mut search.seed),
        }
    }

    /// The field's name in a scenario and in JSON.
    pub fn name(self) -> &'static str {
        self.spec().0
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

    /// Whether `none` unsets it. It does so for the crews only where other resources limit the work.
    pub fn is_optional(self) -> bool {
        let (mission, search) = (&mut Mission::new(1.0, 0.0), &mut SearchSettings::default());
        let can_be_unset = matches!(
            self.field(mission, search),
            Field::Optional(_) | Field::Count(_)
        );
        can_be_unset && self != Self::Crews && Self::MISSION.contains(&self)
    }

    fn domain(self) -> Domain {
        if self == Self::ShutdownLength {
            Domain::Amount
        } else {
            self.spec().1
        }
    }

    /// The values allowed, in words.
    pub fn range(self) -> String {
        match self.domain() {
            Domain::Word => alternatives(&self.words()),
            Domain::Probability => "a probability from 0 to 1, such as 0.95".to_owned(),
            Domain::Length => "a number from 1e-9 to 1e15".to_owned(),
            Domain::Moment => "a time or a date after the start".to_owned(),
            Domain::Positive => "a number above 0, up to 1e15".to_owned(),
            Domain::Amount => "a number from 0 to 1e15".to_owned(),
            Domain::Exponent => "a number from 0 to 1000".to_owned(),
            Domain::Share => "a number above 0 and below 1".to_owned(),
            Domain::Whole(least, Some(most)) => format!("a whole number from {least} to {most}"),
            Domain::Whole(least, None) => format!("a whole number of {least} or more"),
        }
    }

    pub fn allows(self, value: f64) -> bool {
        match self.domain() {
            Domain::Word => false,
            Domain::Probability => (0.0..=1.0).contains(&value),
            Domain::Length | Domain::Moment => (1e-9..=limits::NUMBER).contains(&value),
            Domain::Positive => value > 0.0 && value <= limits::NUMBER,
            Domain::Amount => (0.0..=limits::NUMBER).contains(&value),
            Domain::Exponent => (0.0..=1000.0).contains(&value),
            Domain::Share => value > 0.0 && value < 1.0,
            Domain::Whole(least, most) => {
                let most = most.map_or(u64::MAX as f64, |most| most as f64);
                value.fract() == 0.0 && (least as f64..=most).contains(&value)
            }
        }
    }

    /// The value as it is written in a file, if it is set. Text keeps all 64 bits of a seed.
    pub fn get(self, mission: &Mission, search: &SearchSettings) -> Option<String> {
        match self.field(&mut mission.clone(), &mut { *search }) {
            Field::Number(value) => Some(value.to_string()),
            Field::Optional(value) => value.map(|value| value.to_string()),
            Field::Count(value) => value.map(|value| value.to_string()),
            Field::Large(value) => value.map(|value| value.to_string()),
            Field::Policy(policy) => Some(policy.name().to_owned()),
            Field::Objective(figure) => Some(figure.name().to_owned()),
        }
    }

    /// Sets the value from what a user typed at `place`.
    pub fn set(self, scenario: &mut Scenario, typed: &str, place: &str) -> Result<(), Refusal> {
        let typed = typed.trim();
        let may_unset =
            self.is_optional() || (self == Self::Crews && scenario.default_crews().is_none());
        let (unit, clock) = (scenario.time_unit(), scenario.mission.clock());
        match self.field(&mut scenario.mission, &mut scenario.search) {
            Field::Optional(field) if may_unset && typed.eq_ignore_ascii_case(NO_LIMIT) => {
                *field = None
            }
            Field::Count(field) if may_unset && typed.eq_ignore_ascii_case(NO_LIMIT) => {
                *field = None
            }
            Field::Large(field) => {
                let value = self.parse(typed, unit, clock, place)?;
                *field = Some(typed.parse().unwrap_or(value as u64));
            }
            // Adding zero turns -0 into 0.
            _ => self.put(scenario, self.parse(typed, unit, clock, place)? + 0.0),
        }
        Ok(())
    }

    /// Sets a number that it allows, or the word with that index.
    pub fn put(self, scenario: &mut Scenario, value: f64) {
        match self.field(&mut scenario.mission, &mut scenario.search) {
            Field::Number(field) => *field = value,
            Field::Optional(field) => *field = Some(value),
            Field::Count(field) => *field = Some(value as usize),
            Field::Large(field) => *field = Some(value as u64),
            Field::Policy(field) => *field = Policy::ALL[value as usize],
            Field::Objective(field) => *field = Figure::OBJECTIVES[value as usize],
        }
    }

    /// The number that was typed, or the index of the word.
    fn parse(
        self,
        typed: &str,
        unit: Option<TimeUnit>,
        clock: Option<Clock>,
        place: &str,
    ) -> Result<f64, Refusal> {
        let words = self.words();
        if let Some(index) = words
            .iter()
            .position(|word| word.eq_ignore_ascii_case(&typed.replace(['-', ' '], "_")))
        {
            return Ok(index as f64);
        }
        let refuse = |(cause, remedy): Complaint| Refusal::new(place, cause, remedy);
        let number = match (self.spec().1, Span::parse(typed)) {
            (Domain::Length | Domain::Moment, Some(_)) => {
                Ok(Span::time_of(typed, unit).map_err(refuse)?)
            }
            (Domain::Moment, None) if looks_like_date(typed) => {
                Ok(time_of_date(clock, typed).map_err(refuse)?)
            }
            _ => typed.parse::<f64>(),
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
