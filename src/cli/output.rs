//! Prints a plan in the forms that the output flags ask for.

use std::cell::LazyCell;
use std::path::Path;
use std::sync::Arc;

use color_eyre::eyre::Result;
use serde_json::Value;

use super::args::OutputFlags;
use super::console::Console;
use crate::model::{Model, obstacle_to_simulation, simulate};
use crate::report::{Findings, html, json, schedule, text};
use crate::scenario::table;
use crate::support::files;
use crate::support::halt::to_completion;

/// Writes CSV to standard output as it is, or to a file as a spreadsheet needs it.
pub fn csv(text: &str, path: Option<&Path>, console: &Console) -> Result<()> {
    let is_stream = |path: &Path| {
        files::is_stdin(path)
            || path == Path::new("/dev/stdout")
            || path.exists() && !path.is_file()
    };
    if path.is_none_or(is_stream) {
        console.data(text, path)
    } else {
        console.data(&table::marked(text), path)
    }
}

/// `extra` joins the JSON. The files are written last, so that a failure there loses no result.
pub fn findings(
    findings: Findings,
    flags: &OutputFlags,
    extra: Value,
    console: &Console,
) -> Result<()> {
    let Findings {
        scenario,
        evaluation,
        ..
    } = findings;
    let model = LazyCell::new(|| Model::new(Arc::new(scenario.clone())));
    let explain = || to_completion(|halt| model.explain(evaluation, halt));
    let explanation = (flags.explain || flags.report.is_some()).then(explain);
    let seed = findings
        .search
        .map(|search| search.tuning.seed)
        .or(scenario.search.seed)
        .unwrap_or(1);
    let obstacle = flags
        .simulate
        .and_then(|_| obstacle_to_simulation(scenario));
    console.warn(&obstacle);
    let simulation = flags
        .simulate
        .filter(|_| obstacle.is_none())
        .map(|missions| {
            to_completion(|halt| simulate(&model, &evaluation.plan, missions, seed, halt))
        });
    let whole = Findings {
        explanation: explanation.as_ref(),
        simulation: simulation.as_ref(),
        ..findings
    };
    let shown = Findings {
        explanation: whole.explanation.filter(|_| flags.explain),
        ..whole
    };
    let printed = match flags {
        OutputFlags { json: true, .. } => console.data(
            &json::line(&json::joined([json::findings(&shown), extra])),
            None,
        ),
        OutputFlags { csv: true, .. } => csv(&schedule::csv(scenario, evaluation), None, console),
        _ => console.text(&text::findings(&shown), None),
    };
    if let Some(path) = &flags.schedule {
        csv(&schedule::csv(scenario, evaluation), Some(path), console)?;
    }
    if let Some(path) = &flags.report {
        console.data(&html::page(&whole), Some(path))?;
    }
    printed
}
