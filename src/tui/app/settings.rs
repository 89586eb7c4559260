//! The values that can be set in the dashboard: how they are typed, and how far a key moves them.

use crate::scenario::{Figure, Parameter, Scenario, UnitId};
use crate::support::refusal::Refusal;
use crate::support::text::nearest;

/// A row of the Edit pane.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Field {
    Parameter(Parameter),
    Method,
    /// Of the resource at this place in the scenario.
    Amount(usize),
    Changes(usize),
    State(UnitId),
}

impl Field {
    pub fn of_mission() -> Vec<Self> {
        Parameter::MISSION.map(Self::Parameter).to_vec()
    }

    pub fn of_search() -> Vec<Self> {
        let parameters = Parameter::SEARCH.map(Self::Parameter);
        [Self::Method].into_iter().chain(parameters).collect()
    }

    pub fn of_resources(scenario: &Scenario) -> Vec<Self> {
        let both = |resource: usize| [Self::Amount(resource), Self::Changes(resource)];
        (0..scenario.resources.len()).flat_map(both).collect()
    }

    /// Every row, in order.
    pub fn all(scenario: &Scenario) -> impl Iterator<Item = Self> + use<> {
        let states = (0..scenario.units().count())
            .map(UnitId::new)
            .map(Self::State);
        Self::of_mission()
            .into_iter()
            .chain(Self::of_search())
            .chain(Self::of_resources(scenario))
            .chain(states)
    }
}

/// Splits `rho=0.2 ants 20` into names and values.
pub fn assignments(text: &str) -> Result<Vec<(&str, &str)>, Refusal> {
    let is_gap = |character: char| character == '=' || character.is_whitespace();
    let words: Vec<&str> = text.split(is_gap).filter(|word| !word.is_empty()).collect();
    let (pairs, left_over) = words.as_chunks::<2>();
    if !left_over.is_empty() {
        return Err(Refusal::new(
            text,
            "each value needs its name",
            "write name=value",
        ));
    }
    Ok(pairs
        .iter()
        .map(|[name, value]| (name.trim_start_matches('-'), *value))
        .collect())
}

pub fn parameter_named(name: &str) -> Result<Parameter, Refusal> {
    Parameter::named(name).ok_or_else(|| {
        let known = Parameter::MISSION
            .into_iter()
            .chain(Parameter::SEARCH)
            .map(Parameter::name);
        let remedy = match nearest(name, known) {
            Some(near) => format!("did you mean {near}?"),
            None => "use a name from the What if view".to_owned(),
        };
        Refusal::new(name, format!("there is no setting `{name}`"), remedy)
    })
}

pub fn set_parameter(
    scenario: &mut Scenario,
    parameter: Parameter,
    text: &str,
) -> Result<(), Refusal> {
    if [Parameter::Alpha, Parameter::Beta, Parameter::Rho].contains(&parameter) {
        // The file then says which colony the tuning was made for.
        scenario.search.method.get_or_insert_default();
    }
    parameter.set(scenario, text, parameter.name())
}

/// A parameter's value one step up or down. The step suits its size.
pub fn nudged(parameter: Parameter, value: f64, by: isize) -> f64 {
    /// Far below any step, and far above rounding.
    const HAIR: f64 = 1e-9;

    // Stepping down from a round value takes the step of the range below it.
    let just_beyond = value * (1.0 + HAIR * by as f64);
    let decade = just_beyond.log10().floor();
    let step = match parameter {
        Parameter::Alpha | Parameter::Beta if just_beyond < 5.0 => 0.25,
        Parameter::Rho if (0.1..0.9).contains(&just_beyond) => 0.05,
        Parameter::Rho
        | Parameter::Limit(Figure::Reliability)
        | Parameter::Limit(Figure::Availability) => 0.01,
        Parameter::Alpha | Parameter::Beta | Parameter::Crews | Parameter::Seed => 1.0,
        Parameter::Ants | Parameter::Iterations => 10f64.powf(decade).max(1.0),
        _ if value == 0.0 => 1.0,
        _ => 10f64.powf(decade - 1.0),
    };
    let next = value + step * by as f64;
    if next.abs() < HAIR * step { 0.0 } else { next }
}
