//! Results as plain text.

use super::figures::{self, Controls};
use super::gantt::{Gantt, legend, whole_period};
use super::{Findings, Table, explanation, phrases};
use crate::model::{Evaluation, Model, SubsystemId};
use crate::scenario::{Names, Scenario, Unit, UnitId};
use crate::support::text::{amount, counted, printable, probability};

const COLUMNS: usize = 78;
const MOST_UNITS_RANKED: usize = 15;

fn section(title: &str, table: &Table) -> String {
    let lines: Vec<String> = table
        .lines()
        .iter()
        .map(|line| format!("  {line}"))
        .collect();
    format!("{title}\n{}", lines.join("\n"))
}

fn heading(scenario: &Scenario) -> String {
    printable(&scenario.name) + "\n" + &printable(&phrases::mission(scenario))
}

pub fn findings(findings: &Findings) -> String {
    let Findings {
        scenario,
        evaluation,
        ..
    } = findings;
    let mut parts = vec![
        heading(scenario),
        outcome(findings),
        figures::table(findings).lines().join("\n"),
    ];
    parts.extend(figures::misses_warning(scenario, evaluation).map(|line| printable(&line)));
    if findings.search.is_some() {
        parts.extend(figures::availability_warning(
            scenario,
            evaluation,
            findings.unrepaired,
            Controls::Flags,
        ));
    }
    if !evaluation.schedule.is_empty() {
        let gantt = Gantt::new(
            scenario,
            evaluation,
            whole_period(scenario, evaluation),
            COLUMNS,
        );
        let rows: Vec<String> = gantt
            .rows
            .iter()
            .chain(&gantt.demand)
            .map(|row| format!("{}{}", row.label, row.bar.trim_end()))
            .collect();
        parts.push(format!(
            "{}\n{}\n{}{}",
            rows.join("\n"),
            gantt.axis,
            " ".repeat(gantt.label_width),
            legend(scenario)
                .map(|(glyph, meaning)| format!("{glyph} {meaning}"))
                .collect::<Vec<String>>()
                .join("  ")
        ));
    }
    if let Some(why) = findings.explanation {
        parts.push(
            printable(&explanation::binding(why))
                + "\n"
                + &printable(&explanation::worst_stretch(scenario, why)),
        );
        if !why.worth.is_empty() {
            parts.push(section(
                "What each repair is worth: the change if it is dropped",
                &explanation::worth(scenario, why),
            ));
            parts.extend(
                explanation::delay_meaning(why).map(|meaning| textwrap::fill(meaning, COLUMNS)),
            );
        }
        parts.push(section(
            "Over time (with no repairs in brackets)",
            &explanation::course(scenario, why),
        ));
        parts.push(section(
            "Distribution of capacity at the end",
            &explanation::distribution(scenario, why),
        ));
        parts.push(section(
            "Units by Birnbaum importance",
            &explanation::importance(scenario, why, MOST_UNITS_RANKED),
        ));
    }
    if let Some(simulation) = findings.simulation {
        let title = format!(
            "Simulation of {}, seed {}",
            counted(simulation.missions as usize, "mission"),
            simulation.seed
        );
        parts.push(section(&title, &explanation::simulation(simulation)));
    }
    parts.join("\n\n") + "\n"
}

fn outcome(findings: &Findings) -> String {
    let Findings {
        scenario,
        evaluation,
        search,
        ..
    } = findings;
    let plan = Names::of(scenario).plan_text(&evaluation.plan);
    let title = if search.is_some() && !evaluation.is_feasible() {
        "Closest plan"
    } else {
        "Plan"
    };
    let mut lines = vec![format!(
        "{title}: {}",
        if plan.is_empty() { "no repairs" } else { &plan }
    )];
    lines.push(match search {
        Some(search) => format!(
            "Status: {} ({})",
            phrases::verdict(search),
            phrases::effort(search)
        ),
        None => format!(
            "Status: {}",
            if evaluation.is_feasible() {
                "feasible"
            } else {
                "infeasible"
            }
        ),
    });
    lines.extend(
        evaluation
            .violations
            .iter()
            .map(|broken| format!("Missed: {}", phrases::violation(scenario, broken))),
    );
    lines
        .iter()
        .map(|line| printable(line))
        .collect::<Vec<_>>()
        .join("\n")
}

/// The summary that `check` prints.
pub fn system(model: &Model, unrepaired: &Evaluation) -> String {
    let scenario = &model.scenario;
    let equipment = &model.equipment;
    let row = |(id, units): (SubsystemId, &Vec<UnitId>)| {
        let capacity = |state: fn(&Unit) -> usize| {
            let of_unit = |unit: UnitId| {
                let description = equipment.description(unit);
                description.capacity[state(description)]
            };
            amount(equipment.subsystem_capacity(id, of_unit))
        };
        let offers: usize = units
            .iter()
            .map(|unit| equipment.units[*unit].repairs.len())
            .sum();
        let subsystem = scenario.subsystems.get(id.index());
        let reliability = unrepaired.subsystems.get(id.index());
        vec![
            subsystem
                .map_or("from the reserve", |subsystem| &subsystem.name)
                .to_owned(),
            units.len().to_string(),
            offers.to_string(),
            capacity(|unit| unit.state),
            capacity(Unit::top_state),
            reliability.map_or(String::new(), |reliability| probability(*reliability, 4)),
        ]
    };
    let header = [
        "subsystem",
        "units",
        "repairs",
        "capacity now",
        "as new",
        "reliability",
    ];
    let table = Table::new(&header, equipment.subsystems.iter_enumerated().map(row));
    let size = format!(
        "Valid: {}, {}, {} on offer",
        counted(scenario.subsystems.len(), "subsystem"),
        counted(scenario.units().count(), "unit"),
        counted(scenario.repairs_on_offer(), "repair"),
    );
    let evaluation = format!(
        "With no repairs: reliability {}, availability {}, cost {}, volume {}",
        probability(unrepaired.reliability, 6),
        probability(unrepaired.availability, 6),
        amount(unrepaired.cost()),
        amount(unrepaired.volume)
    );
    [heading(scenario), section(&size, &table), evaluation].join("\n\n") + "\n"
}
