//! An explanation and a simulation as sentences and tables.

use super::Table;
use crate::model::{
    Constraint, Demand, Estimate, Evaluation, Explanation, Finish, Moment, P80, Simulation, Spread,
    Worth, meets_demand,
};
use crate::scenario::{Figure, Names, Scenario, UnitId};
use crate::support::order::Order;
use crate::support::text::{amount, labelled, percent, probability, rounded, signed};

const DELAY_MEANING: &str = "Beyond what it does itself, a repair keeps later units switched off, where they do not \
    wear. Under the online policy a crew can simply wait while the plant runs, so try --policy online \
    --objective shortfall before paying for such a repair.";
/// A capacity less likely than this rounds to 0 in a table, so it does not stretch the classes.
const LEAST_SHOWN_PROBABILITY: f64 = 1e-4;

/// The change in a figure if a repair is dropped.
pub fn change(worth: &Worth, figure: Figure) -> String {
    let about = if worth.is_estimate && figure.is_over_time() {
        "~"
    } else {
        ""
    };
    format!("{about}{}", difference(figure, worth.change[figure]))
}

fn difference(figure: Figure, change: f64) -> String {
    match change.abs() {
        _ if !figure.is_probability() => signed(change, 3),
        ..1e-14 => "0".to_owned(),
        ..1e-4 => format!("{change:+.0e}"),
        _ => format!("{change:+.4}"),
    }
}

/// For a repair whose worth is mainly in delaying the others, what is left without that.
pub fn delay_note(worth: &Worth) -> Option<String> {
    let own = difference(Figure::Reliability, worth.without_delay?);
    Some(format!("itself only {own}"))
}

/// The three figures that a list of repairs has room for.
pub fn leading_figures(scenario: &Scenario) -> [Figure; 3] {
    match scenario.mission.objective {
        Figure::Availability => [Figure::Availability, Figure::Cost, Figure::Reliability],
        Figure::Shortfall => [Figure::Shortfall, Figure::Cost, Figure::Reliability],
        Figure::Makespan => [Figure::Reliability, Figure::Cost, Figure::Makespan],
        Figure::TotalCost => [Figure::TotalCost, Figure::Shortfall, Figure::Cost],
        Figure::Reliability
        | Figure::Volume
        | Figure::Cost
        | Figure::RepairCost
        | Figure::Changes => [Figure::Reliability, Figure::Cost, Figure::Volume],
    }
}

pub fn worth(scenario: &Scenario, explanation: &Explanation) -> Table {
    let names = Names::dated(scenario);
    let mut figures = leading_figures(scenario).to_vec();
    figures.push(if figures.contains(&Figure::Availability) {
        Figure::Volume
    } else {
        Figure::Availability
    });
    let row = |worth: &Worth| {
        let mut cells = vec![names.job_text(worth.job)];
        cells.extend(figures.iter().map(|figure| change(worth, *figure)));
        cells.push(delay_note(worth).unwrap_or_default());
        cells
    };
    let mut header = vec!["without"];
    header.extend(figures.iter().map(|figure| figure.name()));
    header.push("");
    Table::new(&header, explanation.worth.iter().map(row))
}

/// What to make of the note in [`worth`], if any repair has it.
pub fn delay_meaning(explanation: &Explanation) -> Option<&'static str> {
    let has_note = explanation
        .worth
        .iter()
        .any(|worth| worth.without_delay.is_some());
    has_note.then_some(DELAY_MEANING)
}

pub fn binding(explanation: &Explanation) -> String {
    let names: Vec<&str> = explanation
        .binding
        .iter()
        .map(|limit| Constraint::name(*limit))
        .collect();
    match names.len() {
        0 => "No limit binds: loosening one would bring no better plan within a step.".to_owned(),
        1 => format!("Binding: {}. Loosen it for a better plan.", names[0]),
        _ => format!("Binding: {}. Each bars a better plan.", names.join(", ")),
    }
}

pub fn worst_stretch(scenario: &Scenario, explanation: &Explanation) -> String {
    let from = scenario.when_running(explanation.worst.from);
    let lowest = explanation.worst.lowest;
    let mut until = scenario.when_running(lowest.time);
    if until == amount(lowest.time) {
        until = labelled(lowest.time, scenario.time_label());
    }
    let demand = amount(lowest.demand);
    if lowest.capacity > 0.0 {
        format!(
            "Worst stretch: {from} to {until}. Expected capacity is down to {} against a demand \
             of {demand}, which is met with probability {}.",
            rounded(lowest.capacity, 3),
            probability(lowest.availability, 3)
        )
    } else {
        format!("Worst stretch: {from} to {until}. The plant stands still.")
    }
}

/// The last sample at or before a time.
pub fn moment_at(timeline: &[Moment], time: f64) -> Option<&Moment> {
    timeline
        .iter()
        .take_while(|moment| crate::model::within(moment.time, time))
        .last()
}

/// The course of the mission at each tenth of it.
pub fn course(scenario: &Scenario, explanation: &Explanation) -> Table {
    let row = |tenth: u8| {
        let time = scenario.mission.duration * f64::from(tenth) / 10.0;
        let own = moment_at(&explanation.timeline, time)?;
        let other = moment_at(&explanation.unrepaired, time)?;
        Some(vec![
            scenario.when_running(time),
            format!(
                "{} ({})",
                rounded(own.capacity, 4),
                rounded(other.capacity, 4)
            ),
            format!(
                "{} ({})",
                probability(own.availability, 4),
                probability(other.availability, 4)
            ),
            format!("{} ({})", rounded(own.volume, 4), rounded(other.volume, 4)),
        ])
    };
    Table::new(
        &[
            "time",
            "expected capacity",
            "P(demand met)",
            "volume so far",
        ],
        (0..=10).filter_map(row),
    )
}

/// Capacities at the end of the mission that are shown as one.
pub struct CapacityClass {
    pub label: String,
    pub probability: f64,
    pub meets_demand: bool,
}

/// The end capacity in at most `most` classes, none of which straddles the demand.
pub fn classes(scenario: &Scenario, explanation: &Explanation, most: usize) -> Vec<CapacityClass> {
    let levels = &explanation.distribution;
    let demand = Demand::of(&scenario.mission).at_end();
    let is_met = |capacity: f64| meets_demand(capacity, demand);
    let highest_likely = levels
        .iter()
        .rev()
        .find(|(_, probability)| *probability > LEAST_SHOWN_PROBABILITY);
    let top = highest_likely.map_or(0.0, |(capacity, _)| *capacity);
    // The demand splits one class in two, and the top has its own.
    let bins = (most.max(3) - 2) as f64;
    let is_binned = levels.len() > most && top > 0.0;
    let bin = |capacity: f64| {
        if is_binned {
            (capacity.min(top) / top * bins).floor()
        } else {
            capacity
        }
    };
    let summary = |members: &[(f64, f64)]| {
        let (low, _) = members[0];
        let (high, _) = members[members.len() - 1];
        CapacityClass {
            label: if low == high {
                amount(low)
            } else {
                format!("{}-{}", rounded(low, 4), rounded(high, 4))
            },
            probability: members.iter().map(|(_, probability)| probability).sum(),
            meets_demand: is_met(low),
        }
    };
    levels
        .chunk_by(|&(a, _), &(b, _)| bin(a) == bin(b) && is_met(a) == is_met(b))
        .map(summary)
        .collect()
}

pub fn distribution(scenario: &Scenario, explanation: &Explanation) -> Table {
    let row = |class: CapacityClass| {
        let remark = if class.meets_demand {
            ""
        } else {
            "below demand"
        };
        vec![
            class.label,
            probability(class.probability, 4),
            remark.to_owned(),
        ]
    };
    Table::new(
        &["capacity", "probability", ""],
        classes(scenario, explanation, 20).into_iter().map(row),
    )
}

pub fn importance(scenario: &Scenario, explanation: &Explanation, most: usize) -> Table {
    let units: Vec<_> = scenario.placed_units().collect();
    let row = |&(id, importance): &(UnitId, f64)| {
        let (subsystem, unit) = units[id.index()];
        vec![
            unit.name.clone(),
            subsystem.to_owned(),
            probability(importance, 4),
        ]
    };
    Table::new(
        &["unit", "subsystem", "importance"],
        explanation.importance.iter().take(most).map(row),
    )
}

/// The jobs that are most often on the chain that decides the end.
pub fn critical_jobs(
    scenario: &Scenario,
    evaluation: &Evaluation,
    finish: &Finish,
    most: usize,
) -> Table {
    let mut jobs: Vec<_> = evaluation.schedule.iter().zip(&finish.jobs).collect();
    jobs.retain(|(_, own)| own.critical > 0.0);
    jobs.order_by_value(|(_, own)| -own.critical);
    let rows = jobs.into_iter().take(most).map(|(job, own)| {
        vec![
            scenario.job_name(job.job()),
            percent(own.critical),
            scenario.when(job.end),
            scenario.when(own.percentiles[P80]),
        ]
    });
    Table::new(&["job", "critical", "planned end", "P80 end"], rows)
}

pub fn simulation(scenario: &Scenario, simulation: &Simulation) -> Table {
    let interval = |name: &str, estimate: &Estimate| {
        let [low, high] = estimate.interval.map(|end| probability(end, 4));
        vec![
            name.to_owned(),
            probability(estimate.value, 4),
            format!("{low} to {high}"),
        ]
    };
    let spread = |name: &str, spread: &Spread| {
        let [low, high] = spread.mean.interval.map(amount);
        let cells = [
            name.to_owned(),
            amount(spread.mean.value),
            format!("{low} to {high}"),
        ];
        cells
            .into_iter()
            .chain(spread.percentiles.map(|value| rounded(value, 4)))
            .collect()
    };
    let mut rows = vec![
        interval("reliability", &simulation.reliability),
        spread("availability", &simulation.availability),
        spread("shortfall", &simulation.shortfall),
        spread("cost", &simulation.cost),
        spread("volume", &simulation.volume),
        interval("P(within budget)", &simulation.cost.kept),
        interval("P(volume met)", &simulation.volume.kept),
    ];
    if scenario.counts_total_cost() {
        rows.insert(4, spread("total cost", &simulation.total_cost));
    }
    if scenario.has_overruns() {
        rows.push(spread("makespan", &simulation.finish.makespan));
        rows.push(interval("P(on time)", &simulation.finish.makespan.kept));
    }
    Table::new(
        &["", "estimate", "95 % interval", "5th", "50th", "95th"],
        rows,
    )
}
