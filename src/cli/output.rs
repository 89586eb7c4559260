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
use crate::support::halt::{Halted, to_completion};
use crate::support::refusal::Refusal;
use crate::support::{files, signals};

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

/// Prints a plan, and writes its files. `extra` joins the JSON.
///
/// The explanation comes last, as it takes longest. Ctrl-C skips it and the simulation, and loses nothing else.
/// Nor does one output that fails.
pub fn findings(
    findings: Findings,
    flags: &OutputFlags,
    extra: Value,
    save: &dyn Fn() -> Result<()>,
    console: &Console,
) -> Result<()> {
    let Findings {
        model,
        scenario,
        evaluation,
        search,
        ..
    } = findings;
    let halt = &signals::halt_on_ending()?;
    let seed = search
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
        .and_then(|missions| {
            unless_halted(
                simulate(model, &evaluation.plan, missions, seed, halt),
                "the simulation",
                console,
            )
        });
    let finish = match &simulation {
        Some(simulation) => Some(simulation.finish.clone()).filter(|_| scenario.has_overruns()),
        None => to_completion(|halt| finish_of(model, evaluation, seed, halt)),
    };
    let baseline = baseline_of(model);
    let findings = Findings {
        baseline: baseline.as_ref(),
        finish: finish.as_ref(),
        simulation: simulation.as_ref(),
        ..findings
    };
    let print_json = |findings: &Findings| {
        console.data(
            &json::line(&json::joined([json::findings(findings), extra.clone()])),
            None,
        )
    };
    let mut outcomes = vec![match flags {
        OutputFlags {
            json: true,
            explain: true,
            ..
        } => Ok(()),
        OutputFlags { json: true, .. } => print_json(&findings),
        OutputFlags { csv: true, .. } => csv(&schedule::csv(scenario, evaluation), None, console),
        _ => console.text(&text::findings(&findings), None),
    }];
    outcomes.push(save());
    outcomes.extend(flags.schedule.iter().map(|path| match Format::of(path)? {
        Format::Csv => csv(&schedule::csv(scenario, evaluation), Some(path), console),
        _ => console.file(&schedule::file(model, evaluation, path)?, path),
    }));

    let explanation = (flags.explain || flags.report.is_some())
        .then(|| unless_halted(model.explain(evaluation, halt), "the explanation", console))
        .flatten();
    let gains = explanation.as_ref().and_then(|why| {
        console.progress("trying one more of each resource");
        let seconds = search.and_then(|search| search.limits.seconds);
        let gains = gains(model, evaluation, &why.usage, seconds, halt);
        console.progress("");
        unless_halted(gains, "the worth of more resources", console)?
    });
    let whole = Findings {
        gains: gains.as_ref(),
        explanation: explanation.as_ref(),
        ..findings
    };
    let shown = if flags.explain { whole } else { findings };
    outcomes.push(match flags {
        OutputFlags {
            json: true,
            explain: true,
            ..
        } => print_json(&shown),
        OutputFlags {
            json: false,
            csv: false,
            ..
        } => console.text(&text::studies(&shown), None),
        _ => Ok(()),
    });
    outcomes.extend(
        flags
            .report
            .iter()
            .map(|path| console.data(&html::page(&whole), Some(path))),
    );
    outcomes.into_iter().collect()
}

fn unless_halted<T>(result: Result<T, Halted>, what: &str, console: &Console) -> Option<T> {
    result
        .inspect_err(|Halted| console.note(&format!("interrupted: {what} is left out")))
        .ok()
}
