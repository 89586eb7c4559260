//! One self-contained HTML page to take to a meeting. It has no scripts and loads nothing.

use super::accounts::{self, Accounts};
use super::figures::{self, Controls};
use super::markup::escaped;
use super::{
    Findings, Table, changes, diagram, explanation, phrases, reasons, resources, schedule, svg,
    svg_gantt,
};
use crate::model::{Explanation, Moment};
use crate::scenario::{Names, Policy, Scenario};

const STYLE: &str = include_str!("report.css");

pub(super) fn element(tag: &str, text: &str) -> String {
    format!("<{tag}>{}</{tag}>\n", escaped(text))
}

pub(super) fn table(table: &Table) -> String {
    let row = |tag: &str, cells: &[String]| {
        format!(
            "<tr>{}</tr>",
            cells
                .iter()
                .enumerate()
                .map(|(column, cell)| match table.is_sum(column) {
                    true => format!("<{tag} class=\"sum\">{}</{tag}>\n", escaped(cell)),
                    false => element(tag, cell),
                })
                .collect::<String>()
        )
    };
    let header = if table.header.is_empty() {
        String::new()
    } else {
        row("th", &table.header)
    };
    format!(
        "<table>{header}{}</table>\n",
        table
            .rows
            .iter()
            .map(|cells| row("td", cells))
            .collect::<String>()
    )
}

fn key(entries: &[(&str, &str)]) -> String {
    let entries = entries
        .iter()
        .map(|(class, name)| format!(r#"<span class="{class}">{name}</span>"#));
    format!("<p class=\"key\">{}</p>\n", entries.collect::<String>())
}

pub fn page(findings: &Findings) -> String {
    let Findings {
        scenario,
        evaluation,
        ..
    } = findings;
    let plan = Names::dated(scenario).plan_text(&evaluation.plan);
    let accounts = Accounts::of(findings.model, evaluation);
    let mut body = vec![element("h1", &scenario.name)];
    body.extend(accounts.iter().map(|accounts| {
        format!(
            "<p class=\"lead\">{}</p>\n{}",
            escaped(&accounts.headline()),
            table(&accounts.table())
        )
    }));
    body.push(element(
        "p",
        &format!("Mission: {}.", phrases::mission(findings.model)),
    ));
    body.push(element("h2", "The plan"));
    let code = element("code", if plan.is_empty() { "no repairs" } else { &plan });
    body.push(match accounts {
        Some(_) => format!("<details><summary>As text</summary>{code}</details>"),
        None => format!("<p>{code}</p>"),
    });
    body.extend(findings.search.map(|search| {
        element(
            "p",
            &format!(
                "Status: {} ({}).",
                phrases::verdict(search),
                phrases::effort(search)
            ),
        )
    }));
    if !evaluation.is_feasible() {
        body.push(format!(
            "<p class=\"missed\">Not feasible: {}.</p>",
            escaped(&phrases::violations(findings.model, evaluation))
        ));
        body.extend(
            reasons::of_infeasibility(findings.model, evaluation)
                .iter()
                .map(|reason| element("p", reason)),
        );
    }
    body.extend(
        accounts::overdue(findings.model, evaluation)
            .iter()
            .map(|line| element("p", line)),
    );
    body.push(table(&figures::table(findings)));
    let warning =
        figures::availability_warning(scenario, evaluation, findings.unrepaired, Controls::Flags);
    let warnings = figures::misses_warning(scenario, evaluation)
        .into_iter()
        .chain(figures::stacking_remark(scenario, evaluation))
        .chain(warning);
    body.extend(warnings.map(|warning| element("p", &warning)));
    if let Some((heading, lines)) = changes::lines(findings) {
        body.push(element("h2", &heading));
        body.extend(changes::old_plan(findings).map(|text| element("p", &text)));
        body.push(table(&Table::new(
            &[],
            lines.into_iter().map(|line| vec![line]),
        )));
    }
    body.extend(
        accounts
            .iter()
            .map(|accounts| element("h2", "When the money goes") + &table(&accounts.by_period())),
    );
    if !evaluation.schedule.is_empty() {
        body.push(scheduled(findings, accounts.as_ref()));
    }
    body.extend(
        accounts::left_table(findings.model, evaluation)
            .map(|left| element("h2", "Left out") + &table(&left)),
    );
    body.extend(
        findings
            .explanation
            .filter(|_| scenario.takes_starts())
            .map(|why| {
                [
                    element("h2", "Resources"),
                    table(&resources::table(findings, why)),
                    resources::basis(findings).map_or(String::new(), |text| element("p", &text)),
                    element("h2", "What each job waits for"),
                    table(&resources::waits(findings, why)),
                ]
                .concat()
            }),
    );
    body.push(plant(findings));
    body.extend(findings.explanation.map(|why| explained(scenario, why)));
    if let Some(simulation) = findings.simulation {
        body.push(element(
            "h2",
            &format!("Simulation of {} missions", simulation.missions),
        ));
        body.push(table(&explanation::simulation(scenario, simulation)));
    }
    document(&format!("{}: maintenance plan", scenario.name), &body)
}

pub(super) fn document(title: &str, body: &[String]) -> String {
    let title = element("title", title);
    let head = r#"<meta charset="utf-8"><meta name="viewport" content="width=device-width">"#;
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n\
         <head>{head}{title}<style>\n{STYLE}</style></head>\n\
         <body>\n{}</body>\n</html>\n",
        body.concat()
    )
}

fn scheduled(findings: &Findings, accounts: Option<&Accounts>) -> String {
    const MOST_CRITICAL: usize = 15;
    const ENDS: [(&str, &str); 2] = [("deadline", "deadline"), ("p80", "P80 finish")];

    let Findings {
        model,
        scenario,
        evaluation,
        ..
    } = *findings;
    let mut entries: Vec<(&str, &str)> = match model.policy {
        Policy::Isolate => vec![
            ("waiting", "waiting"),
            ("repair", "in repair"),
            ("running", "running"),
        ],
        Policy::Online | Policy::Shutdown => vec![
            ("repair", "repair"),
            ("task", "task"),
            ("off", "time off"),
            ("load", "in use"),
        ],
    };
    entries.extend(findings.baseline.map(|_| ("was", "was")));
    entries.extend(model.work.dues.first().map(|_| ("deadline", "due")));
    entries.extend(
        findings
            .finish
            .iter()
            .flat_map(|_| [("critical", "critical"), ENDS[0], ENDS[1]]),
    );
    let mut parts = vec![
        element("h2", "Schedule"),
        key(&entries),
        svg_gantt::gantt(findings),
        table(&schedule::readable(scenario, evaluation, accounts)),
    ];
    if let Some(finish) = findings.finish {
        parts.push(element("h2", "The finish, with overruns"));
        parts.push(key(&ENDS));
        parts.push(svg_gantt::spread(model, finish));
        parts.push(table(&explanation::critical_jobs(
            scenario,
            evaluation,
            finish,
            MOST_CRITICAL,
        )));
    }
    parts.concat()
}

fn plant(findings: &Findings) -> String {
    let weakest = findings
        .explanation
        .and_then(|why| diagram::part_of(findings.scenario, why.weakest_unit));
    let mut legend = "Each unit shows the states that it has (●), has lost (○) and gets back (◆); + is an overhaul. Each subsystem shows its chance of meeting the demand at the end, without any reserve.".to_owned();
    if let Some((_, name)) = &weakest {
        legend += &format!(" The weakest part (◀) is {name}.");
    }
    [
        element("h2", "The plant"),
        element("p", &legend),
        key(&[
            ("planned", "in the plan"),
            ("failed", "failed"),
            ("weakest", "weakest part"),
        ]),
        svg::block_diagram(
            findings.scenario,
            findings.evaluation,
            weakest.map(|(part, _)| part),
        ),
    ]
    .concat()
}

fn explained(scenario: &Scenario, why: &Explanation) -> String {
    let mission = &scenario.mission;
    let curve = |title: &str, value: fn(&Moment) -> f64, level: Option<svg::Level>| {
        element("h3", title) + &svg::curve(scenario, why, title, value, level)
    };
    [
        element("h2", "Over time"),
        element("p", &explanation::worst_stretch(scenario, why)),
        key(&[
            ("plan", "this plan"),
            ("unrepaired", "no repairs"),
            ("worst", "worst stretch"),
        ]),
        curve(
            "Expected capacity",
            |at| at.capacity,
            Some(("demand", &|at| at.demand)),
        ),
        curve(
            "Probability of meeting the demand",
            |at| at.availability,
            None,
        ),
        curve(
            "Volume so far",
            |at| at.volume,
            (mission.min_volume > 0.0).then_some(("required", &|_| mission.min_volume)),
        ),
        element("h2", "What each repair is worth"),
        element(
            "p",
            &format!(
                "The change if a repair is dropped. {}",
                explanation::binding(why)
            ),
        ),
        table(&explanation::worth(scenario, why)),
        explanation::delay_meaning(why).map_or(String::new(), |meaning| element("p", meaning)),
        element("h2", "Capacity at the end"),
        table(&explanation::distribution(scenario, why)),
        element("h2", "Units by Birnbaum importance"),
        table(&explanation::importance(scenario, why, 15)),
    ]
    .concat()
}
