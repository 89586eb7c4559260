//! How a plan differs from the baseline, in words and as JSON.

use serde_json::{Value, json};

use super::phrases;
use super::{Findings, figures};
use crate::model::Changed;
use crate::scenario::{Job, Names, Scenario};
use crate::support::text::{amount, counted};

pub fn sentence(scenario: &Scenario, changed: Changed) -> String {
    let when = |job: Job| scenario.when(job.start.unwrap_or(0.0));
    let name = |job: Job| scenario.job_name(job);
    match (changed.was, changed.now) {
        (Some(was), Some(now)) if was.starting(None) == now.starting(None) => {
            format!("{} moves from {} to {}", name(now), when(was), when(now))
        }
        (Some(was), Some(now)) => format!(
            "{} at {} takes the place of {} at {}",
            name(now),
            when(now),
            name(was),
            when(was)
        ),
        (None, Some(now)) => format!("{} is added, at {}", name(now), when(now)),
        (Some(was), None) => format!("{} is dropped; it was to start at {}", name(was), when(was)),
        (None, None) => String::new(),
    }
}

/// A heading, and a line for each change. `None` without a baseline.
pub fn lines(findings: &Findings) -> Option<(String, Vec<String>)> {
    let changed = findings.model.changed(&findings.evaluation.schedule)?;
    let heading = match changed.len() {
        0 => "No changes from the baseline".to_owned(),
        count => format!("{} from the baseline", counted(count, "change")),
    };
    Some((
        heading,
        changed
            .into_iter()
            .map(|changed| sentence(findings.scenario, changed))
            .collect(),
    ))
}

/// What the old plan is now worth, or the rules that it now breaks.
pub fn old_plan(findings: &Findings) -> Option<String> {
    let (old, figure) = (findings.baseline?, findings.model.objective.figure);
    if !old.is_feasible() {
        return Some(format!(
            "The old plan no longer holds: {}.",
            phrases::violations(findings.model, old)
        ));
    }
    let [then, now] =
        [old, findings.evaluation].map(|plan| figures::number(figure, plan.figure(figure), 6));
    Some(format!(
        "The old plan still holds, with {} {then} at a cost of {}; this one has {now} at {}.",
        figure.name(),
        amount(old.cost()),
        amount(findings.evaluation.cost())
    ))
}

pub fn json(findings: &Findings) -> Option<Value> {
    let changed = findings.model.changed(&findings.evaluation.schedule)?;
    let names = Names::of(findings.scenario);
    let item = |changed: &Changed| {
        json!({
            "name": names.name(changed.id),
            "was": changed.was.map(|job| names.job_text(job)),
            "now": changed.now.map(|job| names.job_text(job)),
        })
    };
    Some(json!({
        "changes": changed.len(),
        "changed": changed.iter().map(item).collect::<Value>(),
        "baseline": findings.baseline.map(|old| super::json::plan(findings.model, old)),
    }))
}
