//! An explanation and a simulation as sentences and tables.

use super::Table;
use crate::model::{Constraint, Estimate, Explanation, Moment, Simulation, Spread, Worth};
use crate::scenario::{Names, Scenario};
use crate::support::text::{amount, labelled, probability, rounded, signed};

pub const DELAY_NOTE: &str = "mainly delays the others";

/// The changes in reliability, cost and volume if a repair is dropped.
pub fn changes(worth: &Worth) -> [String; 3] {
    let about = if worth.is_estimate { "~" } else { "" };
    let reliability = match worth.reliability.abs() {
        ..1e-14 => "0".to_owned(),
        ..1e-4 => format!("{:+.0e}", worth.reliability),
        _ => format!("{:+.4}", worth.reliability),
    };
    [reliability, signed(worth.cost, 3), format!("{about}{}", signed(worth.volume, 3))]
}

pub fn worth(scenario: &Scenario, explanation: &Explanation) -> Table {
    let names = Names::of(scenario);
    let row = |worth: &Worth| {
        let repair = names.job_text(worth.job);
        let note = if worth.is_delay { DELAY_NOTE } else { "" };
        [repair].into_iter().chain(changes(worth)).chain([note.to_owned()]).collect()
    };
    Table::new(&["without", "reliability", "cost", "volume", ""], explanation.worth.iter().map(row))
}

pub fn binding(explanation: &Explanation) -> String {
    let names: Vec<&str> = explanation.binding.iter().map(|limit| Constraint::name(*limit)).collect();
    match names.len() {
        0 => "No constraint binds: none stands in the way of a better plan one step away.".to_owned(),
        1 => format!("Binding: {}. It bars a more reliable plan.", names[0]),
        _ => format!("Binding: {}. Each bars a more reliable plan.", names.join(", ")),
    }
}

pub fn worst_stretch(scenario: &Scenario, explanation: &Explanation) -> String {
    let (from, lowest) = (amount(explanation.worst.from), explanation.worst.lowest);
    let (until, demand) = (labelled(lowest.time, &scenario.labels.time), amount(scenario.mission.demand));
    match lowest.capacity > 0.0 {
        true => format!(
            "Worst stretch: {from} to {until}. Expected capacity is down to {} against a demand of {demand}, which is met with probability {}.",
            rounded(lowest.capacity, 3),
            probability(lowest.availability, 3)
        ),
        false => format!("Worst stretch: {from} to {until}. The plant stands still."),
    }
}

/// The last sample at or before a time.
pub fn moment_at(timeline: &[Moment], time: f64) -> Option<&Moment> {
    timeline.iter().take_while(|moment| crate::model::within(moment.time, time)).last()
}

/// The course of the mission at each tenth of it.
pub fn course(scenario: &Scenario, explanation: &Explanation) -> Table {
    let row = |tenth: u8| {
        let time = scenario.mission.duration * f64::from(tenth) / 10.0;
        let (own, other) = (moment_at(&explanation.timeline, time)?, moment_at(&explanation.unrepaired, time)?);
        Some(vec![
            amount(time),
            format!("{} ({})", rounded(own.capacity, 4), rounded(other.capacity, 4)),
            format!("{} ({})", probability(own.availability, 4), probability(other.availability, 4)),
            format!("{} ({})", rounded(own.volume, 4), rounded(other.volume, 4)),
        ])
    };
    Table::new(&["time", "expected capacity", "P(demand met)", "volume so far"], (0..=10).filter_map(row))
}

/// The end capacity in at most `most` classes, none of which straddles the demand: each with its
/// label, its probability and whether it meets the demand.
pub fn classes(scenario: &Scenario, explanation: &Explanation, most: usize) -> Vec<(String, f64, bool)> {
    let (levels, demand) = (&explanation.distribution, scenario.mission.demand);
    let top = levels.iter().rev().find(|(_, chance)| *chance > 1e-4).map_or(0.0, |(level, _)| *level);
    let meets = |level: f64| crate::model::meets_demand(level, demand);
    let class = |level: f64| match levels.len() > most && top > 0.0 {
        true => ((level.min(top) / top * (most.max(3) - 2) as f64).floor(), meets(level)),
        false => (level, meets(level)),
    };
    let summary = |members: &[(f64, f64)]| {
        let (low, high) = (members[0].0, members[members.len() - 1].0);
        let label = if low == high { amount(low) } else { format!("{}-{}", rounded(low, 4), rounded(high, 4)) };
        (label, members.iter().map(|(_, chance)| chance).sum(), meets(low))
    };
    levels.chunk_by(|a, b| class(a.0) == class(b.0)).map(summary).collect()
}

pub fn distribution(scenario: &Scenario, explanation: &Explanation) -> Table {
    let row = |(label, chance, meets): (String, f64, bool)| {
        vec![label, probability(chance, 4), if meets { "" } else { "below demand" }.to_owned()]
    };
    Table::new(&["capacity", "probability", ""], classes(scenario, explanation, 20).into_iter().map(row))
}

pub fn importance(scenario: &Scenario, explanation: &Explanation, most: usize) -> Table {
    let units: Vec<_> = scenario.placed_units().collect();
    let row = |&(unit, value): &(usize, f64)| {
        vec![units[unit].1.name.clone(), units[unit].0.to_owned(), probability(value, 4)]
    };
    Table::new(&["unit", "subsystem", "importance"], explanation.importance.iter().take(most).map(row))
}

pub fn simulation(simulation: &Simulation) -> Table {
    let chance = |name: &str, estimate: &Estimate| {
        let [low, high] = estimate.interval.map(|end| probability(end, 4));
        vec![name.to_owned(), probability(estimate.value, 4), format!("{low} to {high}")]
    };
    let spread = |name: &str, spread: &Spread| {
        let [low, high] = spread.mean.interval.map(amount);
        let cells = [name.to_owned(), amount(spread.mean.value), format!("{low} to {high}")];
        cells.into_iter().chain(spread.percentiles.map(|value| rounded(value, 4))).collect()
    };
    let rows = [
        chance("reliability", &simulation.reliability),
        spread("cost", &simulation.cost),
        spread("volume", &simulation.volume),
        chance("P(within budget)", &simulation.cost.kept),
        chance("P(volume met)", &simulation.volume.kept),
    ];
    Table::new(&["", "estimate", "95 % interval", "5th", "50th", "95th"], rows)
}
