//! Prints a plan in the forms that the output flags ask for.

use std::sync::Arc;

use color_eyre::eyre::Result;
use serde_json::Value;

use super::args::OutputFlags;
use super::console::Console;
use crate::model::{Model, NEVER, simulate};
use crate::report::{Findings, html, json, schedule, text};

/// `extra` joins the JSON. The files are written last, so that a failure there loses no result.
pub fn findings(findings: Findings, flags: &OutputFlags, extra: Value, console: &Console) -> Result<()> {
    let Findings { scenario, figures, .. } = findings;
    let explain = || Model::new(Arc::new(scenario.clone())).explain(figures, NEVER);
    let explanation = (flags.explain || flags.report.is_some()).then(explain).flatten();
    let seed = findings.search.map(|search| search.tuning.seed).or(scenario.search.seed).unwrap_or(1);
    let simulation = flags.simulate.and_then(|missions| simulate(scenario, &figures.plan, missions, seed, NEVER));
    let whole = Findings { explanation: explanation.as_ref(), simulation: simulation.as_ref(), ..findings };
    let shown = Findings { explanation: whole.explanation.filter(|_| flags.explain), ..whole };
    let printed = match flags {
        OutputFlags { json: true, .. } => {
            console.data(&json::line(&json::joined([json::findings(&shown), extra])), None)
        }
        OutputFlags { csv: true, .. } => console.data(&schedule::csv(scenario, figures), None),
        _ => console.text(&text::findings(&shown), None),
    };
    if let Some(path) = &flags.schedule {
        console.data(&schedule::csv(scenario, figures), Some(path))?;
    }
    if let Some(path) = &flags.report {
        console.data(&html::page(&whole), Some(path))?;
    }
    printed
}
