//! The sentences that the command line, the dashboard and the HTML report have in common.

use super::{Findings, Table};
use crate::model::{Constraint, Evaluation, Violation};
use crate::run::Snapshot;
use crate::scenario::Scenario;
use crate::search::Status;
use crate::support::text::{amount, counted, labelled, percent, probability, rounded};

/// Which constraint is missed, and by how much.
pub fn violation(scenario: &Scenario, violation: &Violation) -> String {
    let labels = &scenario.labels;
    let (what, how, label) = match violation.constraint {
        Constraint::Budget => ("cost", "over the budget of", &labels.money),
        Constraint::MinVolume => ("volume", "short of the required", &labels.volume),
        Constraint::Duration => ("makespan", "over the duration of", &labels.time),
        Constraint::Require(rule) => {
            return format!("the required repair {} is missing", scenario.require[rule]);
        }
        Constraint::Forbid(rule) => {
            return format!("the repair {} is forbidden", scenario.forbid[rule]);
        }
    };
    format!(
        "{what} is {} {how} {}",
        labelled(violation.by(), label),
        amount(violation.limit)
    )
}

pub fn violations(scenario: &Scenario, evaluation: &Evaluation) -> String {
    let each: Vec<String> = evaluation
        .violations
        .iter()
        .map(|broken| violation(scenario, broken))
        .collect();
    each.join("; ")
}

/// What a search knows of its best plan.
pub fn verdict(search: &Snapshot) -> String {
    match (search.status, search.bound.zip(search.gap())) {
        (Status::Optimal, _) => "proved optimal".to_owned(),
        (Status::Feasible, Some((bound, gap))) => {
            format!("gap {} to bound {}", percent(gap), probability(bound, 4))
        }
        (Status::Feasible, None) => "feasible, not proved".to_owned(),
        (Status::Infeasible, _) => "proved infeasible".to_owned(),
        (Status::Unknown, _) => "no feasible plan found".to_owned(),
    }
}

pub fn seconds(seconds: f64) -> String {
    match seconds {
        ..120.0 => format!("{} s", rounded(seconds.max(0.001), 2)),
        ..7200.0 => format!("{:.0} min", seconds / 60.0),
        _ => format!("{:.1} h", seconds / 3600.0),
    }
}

pub fn effort(search: &Snapshot) -> String {
    let tuning = &search.tuning;
    let iterations = counted(search.iteration as usize, "iteration");
    format!(
        "method {}, seed {}, {iterations}, {}",
        tuning.method,
        tuning.seed,
        seconds(search.seconds)
    )
}

pub fn mission(scenario: &Scenario) -> String {
    let mission = &scenario.mission;
    let labels = &scenario.labels;
    format!(
        "duration {}, demand {}, budget {}, min_volume {}, {}",
        labelled(mission.duration, &labels.time),
        amount(mission.demand),
        mission
            .budget
            .map_or("none".to_owned(), |budget| labelled(budget, &labels.money)),
        labelled(mission.min_volume, &labels.volume),
        counted(mission.crews, "crew"),
    )
}

pub fn met(evaluation: &Evaluation, constraint: Constraint) -> &'static str {
    if evaluation.breaks(constraint).is_some() {
        "MISSED"
    } else {
        "met"
    }
}

/// The plan's figures beside their limits.
pub fn figures(findings: &Findings) -> Table {
    let Findings {
        scenario,
        evaluation,
        unrepaired,
        ..
    } = findings;
    let mission = &scenario.mission;
    let labels = &scenario.labels;
    let weakest = evaluation.weakest();
    let name = &scenario.subsystems[weakest].name;
    let lowest = probability(evaluation.subsystems[weakest], 4);
    let budget = mission.budget.map_or("no budget".to_owned(), |b| {
        format!(
            "budget {} {}",
            amount(b),
            met(evaluation, Constraint::Budget)
        )
    });
    let split = format!(
        "repairs {}, operation {}",
        amount(evaluation.repair_cost),
        amount(evaluation.operating_cost)
    );
    let rows = [
        (
            "Reliability",
            probability(evaluation.reliability, 6),
            format!(
                "no repairs {}; weakest {name} at {lowest}",
                probability(unrepaired.reliability, 6)
            ),
        ),
        (
            "Cost",
            labelled(evaluation.cost(), &labels.money),
            format!("{budget}; {split}"),
        ),
        (
            "Volume",
            labelled(evaluation.volume, &labels.volume),
            format!(
                "min_volume {} {}",
                amount(mission.min_volume),
                met(evaluation, Constraint::MinVolume)
            ),
        ),
        (
            "Makespan",
            labelled(evaluation.makespan, &labels.time),
            format!(
                "duration {} {}",
                amount(mission.duration),
                met(evaluation, Constraint::Duration)
            ),
        ),
    ];
    let error = evaluation.error_bound.map(|bound| {
        let sizes = format!(
            "reliability within {:.1e}, volume within {}",
            bound.reliability,
            rounded(bound.volume, 2)
        );
        ("Error bound", "coarsened".to_owned(), sizes)
    });
    Table::new(
        &[],
        rows.into_iter()
            .chain(error)
            .map(|(name, value, note)| vec![name.to_owned(), value, note]),
    )
}
