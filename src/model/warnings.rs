//! What is legal in a scenario, but probably not meant.

use std::collections::HashSet;

use super::evaluate::{Constraint, Figures};
use super::plant::Model;
use super::within;
use crate::scenario::{Job, Names};
use crate::support::refusal::Problem;
use crate::support::text::{amount, name_key};

/// The warnings for a model whose figures without repairs are `unrepaired`.
pub fn warnings(model: &Model, unrepaired: &Figures) -> Vec<Problem> {
    let (scenario, mission) = (&model.scenario, &model.mission);
    let mut warnings = Vec::new();
    let mut seen = HashSet::new();
    let mut most_capacity = f64::INFINITY;
    for (subsystem, units) in scenario.subsystems.iter().zip(&model.subsystems) {
        let place = format!("subsystem {}", subsystem.name);
        let best: f64 = units.clone().map(|unit| reachable_capacity(model, unit)).sum();
        most_capacity = most_capacity.min(best);
        if !within(mission.demand, best) {
            let cause = format!(
                "no plan can meet the demand of {}: it carries {} at best",
                amount(mission.demand),
                amount(best)
            );
            warnings.push(Problem::new(&place, cause, "lower the demand, or add units or repairs"));
        }
        if !seen.insert(name_key(&subsystem.name)) {
            let cause = "duplicate: an earlier subsystem has the same name";
            warnings.push(Problem::new(place, cause, "rename it, or join the two if they stand in parallel"));
        }
    }
    for unit in scenario.units() {
        for repair in unit.offers().iter().filter(|repair| !within(repair.time, mission.duration)) {
            let (time, duration) = (amount(repair.time), amount(mission.duration));
            let cause = format!(
                "its repair to state {} takes {time}, longer than the mission's duration of {duration}",
                repair.to
            );
            warnings.push(Problem::new(
                format!("unit {}", unit.name),
                cause,
                "check that both are in the same unit of time",
            ));
        }
    }
    if let Some(over) = unrepaired.breaks(Constraint::Budget) {
        let cause = format!("{} is below the {} that doing nothing costs", amount(over.limit), amount(over.value));
        warnings.push(Problem::new("mission, budget", cause, "allow for operating costs as well as repairs"));
    }
    if !within(mission.min_volume, most_capacity * mission.duration) {
        let cause = format!("no plan can move more than {}", amount(most_capacity * mission.duration));
        warnings.push(Problem::new("mission, min_volume", cause, "lower it, or lengthen the mission"));
    }
    if let Some(Err(refusal)) = scenario.plan.as_ref().map(|text| Names::of(scenario).plan(text, "saved plan")) {
        warnings.extend(refusal.0);
    }
    if let Some(bound) = unrepaired.error_bound {
        let volume = amount(bound.volume);
        let cause = format!(
            "the capacities add up in too many ways to keep apart, so reliability is good to {:.1e} and volume to {volume}",
            bound.reliability
        );
        warnings.push(Problem::new("capacity", cause, "give capacities fewer decimals for exact figures"));
    }
    warnings
}

/// A unit's capacity after its best repair that is allowed and fits the mission.
fn reachable_capacity(model: &Model, unit: usize) -> f64 {
    let usable = model.units[unit].choices.clone().filter(|&choice| {
        let to = model.choices[choice].state;
        choice == model.leave(unit)
            || (within(model.choices[choice].time, model.mission.duration) && model.rules.allow(Job { unit, to }))
    });
    usable.map(|choice| model.capacity_of(choice)).fold(0.0, f64::max)
}
