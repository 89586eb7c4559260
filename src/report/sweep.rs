//! A sweep's points as a table, CSV or JSON.

use std::sync::Arc;

use serde_json::{Value, json};

use super::figures::number;
use super::{Findings, Table, json as to_json, phrases};
use crate::model::{Evaluation, Model};
use crate::run::sweep::Point;
use crate::scenario::table::{guarded, to_csv};
use crate::scenario::{Figure, Mission, Names, Parameter, Scenario};
use crate::support::text::amount;
use crate::support::text::counted;
use crate::support::text::rounded;

pub const NO_REPAIR_COLUMN: &str = "no_repair_reliability";
const USUAL_FIGURES: [Figure; 4] = [
    Figure::Reliability,
    Figure::Availability,
    Figure::Cost,
    Figure::Volume,
];
const CSV_COLUMNS: [&str; 45] = [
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
    "omega",
    "ants",
    "work_budget",
    "work_until",
    "shortfall_price",
    "total_cost",
    "lost_production",
    "left_cost",
    "breakdown_cost",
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
    let words = json!({ "policy": fields.policy, "objective": fields.objective, "omega": point.result.tuning.omega });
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

/// What a point spends, and what its work budget gains of the objective over the next lower one: in all, and for each unit of money more.
fn bought(point: &Point, points: &[Point]) -> [String; 3] {
    let (best, figure) = (&point.result.best, point.mission.objective);
    let lower = points.iter().filter(|other| {
        other.has_lower_budget_than(point) && other.result.best.is_feasible() && best.is_feasible()
    });
    let Some(before) = lower.max_by(|one, other| one.work_budget().total_cmp(&other.work_budget()))
    else {
        return [amount(best.repair_cost), String::new(), String::new()];
    };
    let gain = (best.figure(figure) - before.result.best.figure(figure))
        * if figure.is_maximised() { 1.0 } else { -1.0 }
        + 0.0;
    let more = if point.work_budget().is_finite() {
        point.work_budget()
    } else {
        best.repair_cost
    } - before.work_budget();
    [
        amount(best.repair_cost),
        rounded(gain, 4),
        if more > 0.0 {
            rounded(gain / more, 3)
        } else {
            String::new()
        },
    ]
}

/// The points for reading, with a column for each swept parameter. The objectives lead the figures, so that a
/// narrow screen keeps them.
pub fn table(scenario: &Scenario, parameters: &[Parameter], points: &[Point]) -> Table {
    let names = Names::of(scenario);
    let is_sought = |figure: &Figure| {
        points
            .iter()
            .any(|point| point.mission.objective == *figure)
    };
    let mut figures: Vec<Figure> = Figure::OBJECTIVES.into_iter().filter(is_sought).collect();
    let sought = figures.len();
    figures.extend(
        USUAL_FIGURES
            .into_iter()
            .filter(|figure| !is_sought(figure)),
    );
    figures.extend(scenario.baseline.as_ref().map(|_| Figure::Changes));
    let mut header: Vec<&str> = parameters
        .iter()
        .map(|parameter| parameter.name())
        .collect();
    header.push("status");
    let buys = parameters.contains(&Parameter::Limit(Figure::RepairCost));
    for (place, figure) in figures.iter().enumerate() {
        header.extend(
            ["spent", "gain", "per 1 more"]
                .into_iter()
                .filter(|_| buys && place == sought),
        );
        header.push(figure.name());
        header.extend((*figure == Figure::Reliability).then_some(NO_REPAIR_COLUMN));
    }
    header.push("plan");
    let row = |point: &Point| {
        let best = &point.result.best;
        let mut cells: Vec<String> = parameters
            .iter()
            .map(|parameter| point.value(*parameter))
            .collect();
        cells.push(point.result.status.name().to_owned());
        for (place, &figure) in figures.iter().enumerate() {
            if buys && place == sought {
                cells.extend(bought(point, points));
            }
            let text = |plan: &Evaluation| number(figure, plan.figure(figure), 4);
            let leads = figure == Figure::Reliability || figure == point.mission.objective;
            cells.push(if leads && !best.is_feasible() {
                "-".to_owned()
            } else {
                text(best)
            });
            cells.extend((figure == Figure::Reliability).then(|| text(&point.result.unrepaired)));
        }
        cells.push(match (best.is_feasible(), scenario.is_work_list()) {
            // With every start it would fill the screen.
            (true, true) => counted(best.schedule.len(), "job"),
            (true, false) => names.plan_text(&best.plan),
            (false, _) => format!(
                "({})",
                phrases::violations(&model_at(scenario, point), best)
            ),
        });
        cells
    };
    Table::new(&header, points.iter().map(row))
}
