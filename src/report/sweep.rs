//! A sweep's points as a table, CSV or JSON.

use std::sync::Arc;

use serde_json::{Value, json};

use super::{Findings, Table, json as to_json, phrases};
use crate::model::Model;
use crate::run::sweep::Point;
use crate::scenario::table::{guarded, to_csv};
use crate::scenario::{Figure, Mission, Names, Parameter, Scenario};
use crate::support::text::{amount, counted, probability};

const CSV_COLUMNS: [&str; 36] = [
    "duration",
    "demand",
    "budget",
    "min_volume",
    "crews",
    "alpha",
    "beta",
    "rho",
    "seed",
    "method",
    "status",
    "feasible",
    "reliability",
    "no_repair_reliability",
    "bound",
    "cost",
    "repair_cost",
    "operating_cost",
    "volume",
    "makespan",
    "iterations",
    "seconds",
    "plan",
    "violations",
    "policy",
    "objective",
    "step",
    "shutdown_length",
    "min_reliability",
    "min_availability",
    "max_shortfall",
    "availability",
    "no_repair_availability",
    "shortfall",
    "max_changes",
    "changes",
];

fn model_at(scenario: &Scenario, point: &Point) -> Model {
    Model::new(Arc::new(Scenario {
        mission: point.mission.clone(),
        ..scenario.clone()
    }))
}

fn point(model: &Model, point: &Point) -> Value {
    let mut fields = Mission {
        demand_profile: Default::default(),
        ..point.mission.clone()
    };
    // All points share these two, and a profile may be long.
    fields.demand_spread.clear();
    let findings = Findings::of_search(model, &point.result);
    let words = json!({ "policy": fields.policy, "objective": fields.objective });
    to_json::joined([json!(fields), to_json::findings(&findings), words])
}

/// `total` is the size of the grid, which an interrupted sweep has not reached.
pub fn json(scenario: &Scenario, points: &[Point], total: usize) -> Value {
    let rows: Value = points
        .iter()
        .map(|one| point(&model_at(scenario, one), one))
        .collect();
    json!({ "complete": points.len() == total, "total": total, "points": rows })
}

pub fn csv(scenario: &Scenario, points: &[Point]) -> String {
    let row = |one: &Point| {
        let model = model_at(scenario, one);
        let fields = point(&model, one);
        let cell = |column: &str| match &fields[column] {
            Value::Null => String::new(),
            Value::String(text) => guarded(text),
            Value::Array(_) => phrases::violations(&model, &one.result.best),
            value => value.to_string().trim_end_matches(".0").to_owned(),
        };
        CSV_COLUMNS.map(cell).to_vec()
    };
    to_csv(
        [CSV_COLUMNS.map(str::to_owned).to_vec()]
            .into_iter()
            .chain(points.iter().map(row)),
    )
}

/// The points for reading, with a column for each swept parameter.
pub fn table(scenario: &Scenario, parameters: &[Parameter], points: &[Point]) -> Table {
    let names = Names::of(scenario);
    let evaluation = [
        "status",
        "reliability",
        "no_repair_reliability",
        "availability",
        "cost",
        "volume",
    ];
    let is_sought = |point: &Point| point.mission.objective == Figure::Makespan;
    let extras = [
        (Figure::Makespan, points.iter().any(is_sought)),
        (Figure::Changes, scenario.baseline.is_some()),
    ];
    let extras: Vec<Figure> = extras
        .into_iter()
        .filter_map(|(figure, is_shown)| is_shown.then_some(figure))
        .collect();
    let header: Vec<&str> = parameters
        .iter()
        .map(|parameter| parameter.name())
        .chain(evaluation)
        .chain(extras.iter().map(|figure| figure.name()))
        .chain(["plan"])
        .collect();
    let row = |point: &Point| {
        let best = &point.result.best;
        let unrepaired = probability(point.result.unrepaired.reliability, 4);
        let (reliability, plan) = if best.is_feasible() {
            (
                probability(best.reliability, 4),
                match scenario.is_work_list() {
                    // With every start it would fill the screen.
                    true => counted(best.schedule.len(), "job"),
                    false => names.plan_text(&best.plan),
                },
            )
        } else {
            (
                "-".to_owned(),
                format!(
                    "({})",
                    phrases::violations(&model_at(scenario, point), best)
                ),
            )
        };
        let evaluation = [
            point.result.status.name().to_owned(),
            reliability,
            unrepaired,
            probability(best.availability, 4),
            amount(best.cost()),
            amount(best.volume),
        ];
        parameters
            .iter()
            .map(|parameter| point.value(*parameter))
            .chain(evaluation)
            .chain(extras.iter().map(|figure| amount(best.figure(*figure))))
            .chain([plan])
            .collect()
    };
    Table::new(&header, points.iter().map(row))
}
