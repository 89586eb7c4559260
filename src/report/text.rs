//! Results as plain text.

use super::accounts::{self, Accounts};
use super::figures::{self, Controls};
use super::gantt::{Gantt, Row};
use super::{Findings, Table, changes, explanation, phrases, reasons, resources, schedule};
use crate::model::{Evaluation, Model, SubsystemId};
use crate::scenario::{Names, Supply, Unit, UnitId};
use crate::support::text::{amount, counted, labelled, printable, probability};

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

fn heading(model: &Model) -> String {
    printable(&model.scenario.name) + "\n" + &printable(&phrases::mission(model))
}

/// The plan with its figures and its schedule.
pub fn findings(findings: &Findings) -> String {
    let Findings {
        scenario,
        evaluation,
        ..
    } = findings;
    let accounts = Accounts::of(findings.model, evaluation);
    let (plan, status) = (plan(findings), status(findings));
    let mut parts: Vec<String> = match &accounts {
        Some(accounts) => vec![
            textwrap::fill(&printable(&accounts.headline()), COLUMNS),
            accounts.table().lines().join("\n"),
            heading(findings.model) + "\n" + &status,
        ],
        None => vec![heading(findings.model), format!("{plan}\n{status}")],
    };
    parts.push(figures::table(findings).lines().join("\n"));
    parts.extend(figures::misses_warning(scenario, evaluation).map(|line| printable(&line)));
    if findings.search.is_some() {
        parts.extend(figures::stacking_remark(scenario, evaluation));
        parts.extend(figures::availability_warning(
            scenario,
            evaluation,
            findings.unrepaired,
            Controls::Flags,
        ));
    }
    if let Some((heading, lines)) = changes::lines(findings) {
        parts.push(
            section(
                &heading,
                &Table::new(&[], lines.into_iter().map(|line| vec![line])),
            )
            .trim_end()
            .to_owned(),
        );
    }
    parts
        .extend(changes::old_plan(findings).map(|text| textwrap::fill(&printable(&text), COLUMNS)));
    if !evaluation.schedule.is_empty() {
        parts.push(chart(findings));
        if scenario.takes_starts() || scenario.mission.start.is_some() || accounts.is_some() {
            parts.push(
                schedule::readable(scenario, evaluation, accounts.as_ref())
                    .lines()
                    .join("\n"),
            );
        }
    }
    parts.extend(
        accounts::left_table(findings.model, evaluation).map(|table| section("Left out", &table)),
    );
    parts.extend(accounts.map(|_| plan));
    parts.join("\n\n") + "\n"
}

/// What follows [`findings`]: the explanation and the simulation, if there are any.
pub fn studies(findings: &Findings) -> String {
    let Findings {
        scenario,
        evaluation,
        ..
    } = findings;
    let mut parts: Vec<String> = Vec::new();
    if let Some(why) = findings.explanation {
        parts.push(
            printable(&explanation::binding(why))
                + "\n"
                + &printable(&explanation::worst_stretch(scenario, why)),
        );
        if !why.usage.is_empty() {
            parts.push(section("Resources", &resources::table(findings, why)));
            parts.extend(resources::basis(findings).map(|text| textwrap::fill(&text, COLUMNS)));
        }
        if scenario.takes_starts() && !why.waits.is_empty() {
            parts.push(section(
                "What each job waits for",
                &resources::waits(findings, why),
            ));
        }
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
        parts.push(section(
            &title,
            &explanation::simulation(scenario, simulation),
        ));
        parts.extend(findings.finish.map(|finish| {
            section(
                "The jobs that decide the end",
                &explanation::critical_jobs(scenario, evaluation, finish, MOST_UNITS_RANKED),
            )
        }));
    }
    parts.iter().map(|part| format!("\n{part}\n")).collect()
}

fn chart(findings: &Findings) -> String {
    let Findings {
        model,
        evaluation,
        finish,
        ..
    } = *findings;
    let mut gantt = Gantt::new(model, &evaluation.schedule, &evaluation.violations, finish);
    let mut rows: Vec<Row> = gantt.rows();
    rows.extend(
        gantt
            .lanes()
            .into_iter()
            .filter(|lane| !gantt.is_unused(*lane)),
    );
    gantt.fit_labels(rows.iter().copied(), COLUMNS * 2 / 5);
    gantt.show(gantt.whole_period(), COLUMNS - gantt.label_width());
    let bars: Vec<(Row, String)> = rows.into_iter().map(|row| (row, gantt.bar(row))).collect();

    let indent = " ".repeat(gantt.label_width());
    let calendar = gantt.scale.calendar();
    let mut lines: Vec<String> = calendar
        .iter()
        .flatten()
        .map(|row| format!("{indent}{row}"))
        .collect();
    lines.extend(
        bars.iter()
            .map(|(row, bar)| format!("{}{bar}", gantt.label(*row)).trim_end().to_owned()),
    );
    if calendar.is_none() {
        let (corner, times) = gantt.axis();
        lines.push(corner + &times);
    }
    // A meaning keeps to its glyph.
    let entries: Vec<String> = gantt
        .legend(&bars)
        .iter()
        .map(|(glyph, meaning)| format!("{glyph} {meaning}").replace(' ', "\u{a0}"))
        .collect();
    let options = textwrap::Options::new(COLUMNS)
        .initial_indent(&indent)
        .subsequent_indent(&indent);
    lines.push(textwrap::fill(&entries.join("  "), options).replace('\u{a0}', " "));
    lines.join("\n")
}

fn plan(findings: &Findings) -> String {
    let Findings {
        scenario,
        evaluation,
        search,
        ..
    } = findings;
    let plan = Names::dated(scenario).plan_text(&evaluation.plan);
    let title = if search.is_some() && !evaluation.is_feasible() {
        "Closest plan"
    } else {
        "Plan"
    };
    printable(&format!(
        "{title}: {}",
        if plan.is_empty() { "no repairs" } else { &plan }
    ))
}

fn status(findings: &Findings) -> String {
    let Findings {
        evaluation, search, ..
    } = findings;
    let mut lines: Vec<String> = Vec::new();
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
            .map(|broken| format!("Missed: {}", phrases::violation(findings.model, broken))),
    );
    let reasons = reasons::of_infeasibility(findings.model, evaluation);
    lines.extend(reasons.iter().map(|reason| format!("Why: {reason}")));
    lines.extend(accounts::overdue(findings.model, evaluation));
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
    let total = scenario
        .counts_total_cost()
        .then(|| format!(", total cost {}", amount(unrepaired.total_cost())));
    let evaluation = evaluation + &total.unwrap_or_default();
    let parts = [heading(model), section(&size, &table)]
        .into_iter()
        .chain(supplies(model));
    parts
        .chain([evaluation])
        .collect::<Vec<String>>()
        .join("\n\n")
        + "\n"
}

fn supplies(model: &Model) -> Option<String> {
    let Model { scenario, work, .. } = model;
    let row = |supply: &Supply| {
        let label = if supply.is_stock {
            "in stock"
        } else {
            scenario.time_label()
        };
        vec![
            supply.name.clone(),
            supply.levels[0].1.to_string(),
            supply.calendar.map_or(String::new(), |calendar| {
                scenario.calendars[calendar].name.clone()
            }),
            labelled(supply.total, label),
        ]
    };
    let title = format!(
        "A work list with {} and {}",
        counted(work.supplies.len(), "resource"),
        counted(scenario.tasks.len(), "task")
    );
    scenario.is_work_list().then(|| {
        section(
            &title,
            &Table::new(
                &["resource", "now", "calendar", "by the deadline"],
                work.supplies.iter().map(row),
            ),
        )
    })
}
