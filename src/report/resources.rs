//! Each resource's use, what one more would gain, and what each job waits for.

use serde_json::{Value, json};

use super::{Findings, Table, figures, reasons};
use crate::model::{Evaluation, Explanation, Model, ScheduledJob, Usage, Wait};
use crate::run::gains::Gains;
use crate::scenario::{Names, ResourceId};
use crate::support::order::Order;
use crate::support::text::{amount, labelled, percent, signed};

fn with_one_more(gains: &Gains, resource: ResourceId) -> Option<&Evaluation> {
    let found = gains.with_one_more.iter().find(|(own, _)| *own == resource);
    found.map(|(_, evaluation)| evaluation)
}

/// By how much the objective is better. `None` unless both plans are feasible.
fn gain(model: &Model, before: &Evaluation, after: &Evaluation) -> Option<f64> {
    let [old, new] = [before, after].map(|plan| model.objective.value(plan));
    let gain = if model.objective.is_better(new, old) {
        (new - old).abs()
    } else {
        0.0
    };
    (before.is_feasible() && after.is_feasible()).then_some(gain)
}

pub fn gain_text(model: &Model, gains: &Gains, resource: ResourceId) -> String {
    let Some(after) = with_one_more(gains, resource) else {
        return "not tried".to_owned();
    };
    let (objective, before) = (model.objective, &gains.as_it_is);
    let figure = objective.figure;
    let reached = format!(
        "{} {}",
        figure.name(),
        figures::number(figure, objective.value(after), 6)
    );
    match gain(model, before, after) {
        None if after.is_feasible() => format!("a feasible plan, with {reached}"),
        None => "still no feasible plan".to_owned(),
        Some(0.0) => "nothing found".to_owned(),
        Some(gain) if figure.is_probability() => format!(
            "{reached}: {} less risk",
            percent(gain / (1.0 - objective.value(before)))
        ),
        Some(_) => format!(
            "{reached} ({})",
            signed(objective.value(after) - objective.value(before), 3)
        ),
    }
}

pub fn table(findings: &Findings, why: &Explanation) -> Table {
    let model = findings.model;
    let row = |usage: &Usage| {
        let label = if model.work.supplies[usage.resource].is_stock {
            ""
        } else {
            model.scenario.time_label()
        };
        let share = if usage.total > 0.0 {
            percent(usage.used / usage.total)
        } else {
            String::new()
        };
        let mut cells = vec![
            model.resource_name(usage.resource).to_owned(),
            format!("{} of {}", amount(usage.used), labelled(usage.total, label)),
            share,
            usage.peak.to_string(),
        ];
        cells.extend(
            findings
                .gains
                .map(|gains| gain_text(model, gains, usage.resource)),
        );
        cells
    };
    let mut header = vec!["resource", "used", "share", "peak"];
    header.extend(findings.gains.map(|_| "with one more"));
    Table::new(&header, why.usage.iter().map(row))
}

/// What the gains are measured from, if that is not the plan in hand.
pub fn basis(findings: &Findings) -> Option<String> {
    let objective = findings.model.objective;
    let best = &findings.gains?.as_it_is;
    let is_better = !findings.evaluation.is_feasible()
        || objective.is_better(objective.value(best), objective.value(findings.evaluation));
    let value = figures::number(objective.figure, objective.value(best), 6);
    (best.is_feasible() && is_better).then(|| {
        format!(
            "The gains count from a better plan that needs nothing more, with {} {value}.",
            objective.figure.name()
        )
    })
}

pub fn waits(findings: &Findings, why: &Explanation) -> Table {
    let scenario = findings.scenario;
    let mut jobs: Vec<_> = findings
        .evaluation
        .schedule
        .iter()
        .zip(&why.waits)
        .collect();
    jobs.order_by_value(|(job, _)| job.start);
    let rows = jobs.into_iter().map(|(job, wait)| {
        vec![
            scenario.job_name(job.job()),
            scenario.when(job.start),
            reasons::wait(findings.model, *wait),
        ]
    });
    Table::new(&["job", "start", "waits for"], rows)
}

pub fn json(findings: &Findings, why: &Explanation) -> Value {
    let model = findings.model;
    let names = Names::of(findings.scenario);
    let usage = |usage: &Usage| {
        let one_more = findings.gains.and_then(|gains| {
            let after = with_one_more(gains, usage.resource)?;
            Some(json!({
                "feasible": after.is_feasible(),
                "value": model.objective.value(after),
                "gain": gain(model, &gains.as_it_is, after),
                "plan": names.plan_text(&after.plan),
            }))
        });
        json!({
            "name": model.resource_name(usage.resource),
            "used": usage.used,
            "available": usage.total,
            "peak": usage.peak,
            "one_more": one_more,
        })
    };
    let wait = |(job, wait): (&ScheduledJob, &Wait)| {
        json!({
            "name": names.name(job.id),
            "kind": reasons::wait_kind(*wait),
            "job": wait.job().map(|other| names.name(other)),
            "resource": if let Wait::Resource(resource, _) = wait { Some(model.resource_name(*resource)) } else { None },
            "message": reasons::wait(model, *wait),
        })
    };
    json!({
        "resources": why.usage.iter().map(usage).collect::<Value>(),
        "waits": findings.evaluation.schedule.iter().zip(&why.waits).map(wait).collect::<Value>(),
    })
}
