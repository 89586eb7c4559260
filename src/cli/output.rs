//! Prints a plan in the forms that the output flags ask for.

use std::path::Path;
use std::sync::Arc;

use color_eyre::eyre::Result;
use serde_json::Value;

use super::args::OutputFlags;
use super::console::Console;
use crate::model::{Model, NEVER, simulate};
use crate::report::{Findings, html, json, schedule, text};
use crate::scenario::table;
use crate::support::files;

/// Writes CSV to standard output as it is, or to a file as a spreadsheet needs it.
pub fn csv(text: &str, path: Option<&Path>, console: &Console) -> Result<()> {
    let is_stream =
        |path: &Path| files::is_stdin(path) || path == Path::new("/dev/stdout") || path.exists() && !path.is_file();
    match path.is_none_or(is_stream) {
        true => console.data(text, path),
        false => console.data(&table::marked(text), path),
    }
}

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
        OutputFlags { csv: true, .. } => csv(&schedule::csv(scenario, figures), None, console),
        _ => console.text(&text::findings(&shown), None),
    };
    if let Some(path) = &flags.schedule {
        csv(&schedule::csv(scenario, figures), Some(path), console)?;
    }
    if let Some(path) = &flags.report {
        console.data(&html::page(&whole), Some(path))?;
    }
    printed
}
