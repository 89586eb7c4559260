//! What is legal in a scenario, but probably not meant.

use std::collections::HashSet;

use super::evaluate::{Constraint, Figures};
use super::plant::Model;
use super::{meets_demand, within};
use crate::scenario::{Job, Names};
use crate::support::refusal::Problem;
use crate::support::text::{amount, name_key, rounded};

/// The warnings for a model whose figures without repairs are `unrepaired`.
pub fn warnings(model: &Model, unrepaired: &Figures) -> Vec<Problem> {
    let (scenario, mission) = (&model.scenario, &model.mission);
    let mut warnings = Vec::new();
    let mut seen = HashSet::new();
    let mut most_capacity = f64::INFINITY;
    let near_misses = &model.structure().near_misses;
    for ((subsystem, units), near_miss) in scenario.subsystems.iter().zip(&model.subsystems).zip(near_misses) {
        let place = format!("subsystem {}", subsystem.name);
        let best: f64 = units.clone().map(|unit| reachable_capacity(model, unit)).sum();
        most_capacity = most_capacity.min(best);
        if !meets_demand(best, mission.demand) {
            let [demand, best] = told_apart([mission.demand, best]);
            let cause = format!("no plan can meet the demand of {demand}: it carries {best} at best");
            warnings.push(Problem::new(&place, cause, "lower the demand, or add units or repairs"));
        } else if let Some(sum) = near_miss {
            let [demand, sum] = told_apart([mission.demand, *sum]);
            let cause = format!("some of its capacities add up to {sum}, just short of the demand of {demand}");
            warnings.push(Problem::new(&place, cause, "if they are rounded shares of the demand, round them up"));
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
    if scenario.units().flat_map(|unit| &unit.degradation).all(|drop| drop.rate == 0.0) {
        let cause = "no unit wears, so reliability can only be 0 or 1";
        warnings.push(Problem::new("degradation", cause, "give the rates at which units drop to lower states"));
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
    if let Some(bound) = unrepaired.error_bound.filter(|_| model.structure().is_exact()) {
        let cause = format!("its integral does not converge, so it is good to only {}", amount(bound.volume));
        warnings.push(Problem::new("volume", cause, "check that the rates and the duration share a unit of time"));
    } else if let Some(bound) = unrepaired.error_bound {
        let volume = amount(bound.volume);
        let cause = format!(
            "the capacities add up in too many ways to keep apart, so reliability is good to {:.1e} and volume to {volume}",
            bound.reliability
        );
        warnings.push(Problem::new("capacity", cause, "give capacities fewer decimals for exact figures"));
    }
    warnings
}

/// Two figures with as many digits as it takes to show that they differ.
fn told_apart(figures: [f64; 2]) -> [String; 2] {
    let with = |digits: i32| figures.map(|figure| rounded(figure, digits));
    (5..15).map(with).find(|[first, second]| first != second).unwrap_or_else(|| with(15))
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
