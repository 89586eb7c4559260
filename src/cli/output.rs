//! Prints a plan in the forms that the output flags ask for.

use std::path::Path;

use color_eyre::eyre::Result;
use serde_json::Value;

use super::console::Console;
use super::flags::OutputFlags;
use crate::model::{obstacle_to_simulation, simulate};
use crate::report::schedule::{self, Format};
use crate::report::{Findings, baseline_of, finish_of, html, json, text};
use crate::run::gains::gains;
use crate::scenario::{Scenario, table};
use crate::support::files;
use crate::support::halt::to_completion;
use crate::support::refusal::Refusal;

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

/// Refuses a file that could not be written once the work is done.
pub fn admit(scenario: &Scenario, flags: &OutputFlags) -> Result<(), Refusal> {
    flags
        .schedule
        .iter()
        .try_for_each(|path| schedule::admit(scenario, path))
}

/// `extra` joins the JSON. The files are written last, so that a failure there loses no result.
pub fn findings(
    findings: Findings,
    flags: &OutputFlags,
    extra: Value,
    console: &Console,
) -> Result<()> {
    let Findings {
        model,
        scenario,
        evaluation,
        ..
    } = findings;
    let explain = || to_completion(|halt| model.explain(evaluation, halt));
    let explanation = (flags.explain || flags.report.is_some()).then(explain);
    let with_resources = explanation.as_ref().filter(|why| !why.usage.is_empty());
    let gains = with_resources.map(|why| {
        console.progress("trying one more of each resource");
        let gains = to_completion(|halt| gains(model, evaluation, &why.usage, halt));
        console.progress("");
        gains
    });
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
            to_completion(|halt| simulate(model, &evaluation.plan, missions, seed, halt))
        });
    let finish = match &simulation {
        Some(simulation) => Some(simulation.finish.clone()).filter(|_| scenario.has_overruns()),
        None => to_completion(|halt| finish_of(model, evaluation, seed, halt)),
    };
    let baseline = baseline_of(model);
    let whole = Findings {
        baseline: baseline.as_ref(),
        finish: finish.as_ref(),
        gains: gains.as_ref(),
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
        match Format::of(path)? {
            Format::Csv => csv(&schedule::csv(scenario, evaluation), Some(path), console)?,
            _ => console.file(&schedule::file(model, evaluation, path)?, path)?,
        }
    }
    if let Some(path) = &flags.report {
        console.data(&html::page(&whole), Some(path))?;
    }
    printed
}
