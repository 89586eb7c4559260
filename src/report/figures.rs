//! A plan's figures in words and numbers.

use super::{Findings, Table};
use crate::model::{Constraint, Evaluation, P80, ScheduledJob, Slot, certain_misses};
use crate::scenario::{Figure, Measure, Parameter, Policy, Scenario, TimeUnit};
use crate::support::text::{amount, duration, labelled, percent, probability, rounded};

/// A plan's availability is worth a remark if it is this far below that of no repairs.
const NOTABLE_LOSS: f64 = 5e-4;

/// A figure's unit of measure.
pub fn label(scenario: &Scenario, figure: Figure) -> &str {
    match figure.traits().measure {
        Measure::Probability | Measure::Count => "",
        Measure::Time => scenario.time_label(),
        Measure::Volume => &scenario.labels.volume,
        Measure::Money => &scenario.labels.money,
    }
}

/// `decimals` is for probabilities.
pub fn number(figure: Figure, value: f64, decimals: usize) -> String {
    if figure.is_probability() {
        probability(value, decimals)
    } else {
        amount(value)
    }
}

pub fn met(evaluation: &Evaluation, constraint: Constraint) -> &'static str {
    if evaluation.breaks(constraint).is_some() {
        "MISSED"
    } else {
        "met"
    }
}

/// The plan's figures beside their limits.
pub fn table(findings: &Findings) -> Table {
    let Findings {
        model,
        scenario,
        evaluation,
        ..
    } = *findings;
    let mission = &scenario.mission;
    let row = |figure: Figure| {
        let value = evaluation.figure(figure);
        let shown = if figure.is_probability() {
            probability(value, 6)
        } else {
            labelled(value, label(scenario, figure))
        };
        vec![
            figure.traits().title.to_owned(),
            shown,
            remarks(findings, figure).join("; "),
        ]
    };
    let order = [
        Figure::Reliability,
        Figure::Availability,
        Figure::Shortfall,
        Figure::Cost,
        Figure::Volume,
    ];
    let mut rows: Vec<Vec<String>> = order.map(row).into();
    rows.extend(mission.work_budget.map(|_| row(Figure::RepairCost)));
    let lateness = Constraint::of_deadline(mission);
    let is_dated = mission.start.is_some() && !evaluation.schedule.is_empty();
    let ends = if is_dated {
        format!("; ends {}", scenario.when(evaluation.makespan))
    } else {
        String::new()
    };
    rows.push(vec![
        "Makespan".to_owned(),
        labelled(evaluation.makespan, scenario.time_label()),
        format!(
            "{} {} {}{ends}",
            lateness.name(),
            amount(mission.deadline()),
            met(evaluation, lateness)
        ),
    ]);
    rows.extend(findings.finish.map(|finish| {
        let p80 = finish.percentiles[P80];
        let date = mission
            .clock()
            .map_or(String::new(), |_| format!(", {}", scenario.when(p80)));
        let has_end = |job: &ScheduledJob| model.terms(job).window.to.is_some();

        let windows = match evaluation.schedule.iter().any(has_end) {
            true => "by the deadline and each window's end; ",
            false => "",
        };
        vec![
            "On time".to_owned(),
            percent(finish.makespan.kept.value),
            format!(
                "{windows}P80 finish {}{date}; {} trials with overruns",
                labelled(p80, scenario.time_label()),
                finish.missions
            ),
        ]
    }));
    if let Some(bound) = evaluation.error_bound {
        let sizes = format!(
            "reliability within {:.1e}, availability {:.1e}, volume {}",
            bound.reliability,
            bound.availability,
            rounded(bound.volume, 2)
        );
        rows.push(vec![
            "Error bound".to_owned(),
            "coarsened".to_owned(),
            sizes,
        ]);
    }
    Table::new(&[], rows)
}

fn remarks(findings: &Findings, figure: Figure) -> Vec<String> {
    let Findings {
        scenario,
        evaluation,
        unrepaired,
        ..
    } = *findings;
    let mut remarks: Vec<String> = Vec::new();
    match scenario.mission.limit(figure) {
        Some(limit) => {
            let verdict = met(evaluation, Constraint::Limit(figure));
            remarks.push(format!(
                "{} {} {verdict}",
                Parameter::Limit(figure).name(),
                rounded(limit, 9)
            ));
        }
        None if figure == Figure::Cost => remarks.push("no budget".to_owned()),
        None => {}
    }
    if figure == Figure::RepairCost {
        return remarks;
    }
    remarks.push(match figure {
        Figure::Cost => format!(
            "repairs {}, operation {}",
            amount(evaluation.repair_cost),
            amount(evaluation.operating_cost)
        ),
        _ => format!(
            "no repairs {}",
            number(figure, unrepaired.figure(figure), 6)
        ),
    });
    if figure == Figure::Reliability {
        let weakest = evaluation.weakest();
        let name = &scenario.subsystems[weakest].name;
        remarks.push(format!(
            "weakest {name} at {}{}",
            probability(evaluation.subsystems[weakest], 4),
            if scenario.reserve.is_some() {
                " without the reserve"
            } else {
                ""
            }
        ));
    }
    remarks
}

/// One line on the times at which a plan cannot meet the demand, however its units fare.
pub fn misses_warning(scenario: &Scenario, evaluation: &Evaluation) -> Option<String> {
    const MOST_LISTED: usize = 3;
    let misses = certain_misses(scenario, &evaluation.schedule);
    let total = misses
        .iter()
        .map(|miss| miss.end - miss.start)
        .reduce(|sum, time| sum + time)?;
    let listed = misses.iter().take(MOST_LISTED);
    let times: Vec<String> = listed
        .map(|miss| {
            format!(
                "{} to {}",
                scenario.when_running(miss.start),
                scenario.when_running(miss.end)
            )
        })
        .collect();
    let more = match misses.len().saturating_sub(MOST_LISTED) {
        0 => String::new(),
        count => format!(", and {count} more"),
    };
    Some(format!(
        "The demand is certain to be missed for {}: from {}{more}",
        duration(total, scenario.time_unit().map(TimeUnit::name)),
        times.join(", ")
    ))
}

/// One line on a plan for availability that takes several working units out while the demand is missed anyway.
pub fn stacking_remark(scenario: &Scenario, evaluation: &Evaluation) -> Option<String> {
    let mission = &scenario.mission;
    let is_stacked = |miss: &Slot| {
        let repairs = evaluation
            .schedule
            .iter()
            .filter(|job| job.id.unit().is_some() && job.from > 0);
        repairs
            .filter(|job| job.start < miss.end && miss.start < job.end)
            .count()
            > 1
    };
    let applies = mission.objective == Figure::Availability
        && mission.policy == Policy::Online
        && certain_misses(scenario, &evaluation.schedule)
            .iter()
            .any(is_stacked);
    applies.then(|| {
        "To availability a deeper miss is free: --objective shortfall may deliver more".to_owned()
    })
}

/// Where settings are made, which decides how a remedy names them.
#[derive(Clone, Copy, PartialEq)]
pub enum Controls {
    Flags,
    Keys,
}

/// One line on a plan that meets the demand less of the time than no repairs would, with the remedy.
pub fn availability_warning(
    scenario: &Scenario,
    evaluation: &Evaluation,
    unrepaired: &Evaluation,
    controls: Controls,
) -> Option<String> {
    let mission = &scenario.mission;
    let lost = unrepaired.availability - evaluation.availability;
    // Near 1 a small loss is a large share of the risk.
    let is_notable = lost
        > NOTABLE_LOSS
            .min(0.01 * (1.0 - unrepaired.availability))
            .max(1e-8);
    // It has been paid for.
    if mission.objective == Figure::TotalCost && mission.policy != Policy::Isolate {
        return None;
    }
    let seeks_shortfall = mission.objective == Figure::Shortfall;
    let remedy = match (controls, mission.policy == Policy::Isolate, seeks_shortfall) {
        (Controls::Flags, true, false) => "try --policy online --objective shortfall",
        (Controls::Keys, true, false) => "try online (p), shortfall (O)",
        (Controls::Flags, true, true) => "try --policy online",
        (Controls::Keys, true, true) => "try online (p)",
        // Less is left undelivered, which is what was asked for.
        (_, false, true) if evaluation.shortfall <= unrepaired.shortfall => return None,
        (Controls::Flags, false, false) if mission.objective != Figure::Availability => {
            "try --objective shortfall"
        }
        (Controls::Keys, false, false) if mission.objective != Figure::Availability => {
            "try shortfall (O)"
        }
        _ if !scenario.require.is_empty() => "required repairs cost that",
        _ => "looser limits may mend that",
    };
    let [own, other] =
        [evaluation, unrepaired].map(|evaluation| probability(evaluation.availability, 4));
    is_notable.then(|| format!("Availability {own} is below no repairs' {other}: {remedy}"))
}
