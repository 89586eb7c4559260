//! `antmend solve`

use std::path::Path;

use color_eyre::eyre::Result;

use super::args::Solve;
use super::console::Console;
use super::flags::KeepFlags;
use super::{Outcome, headless, load};
use crate::model::Evaluation;
use crate::run::{Limits, Lock, Run};
use crate::scenario::{Document, Names, Scenario};
use crate::support::files;
use crate::support::refusal::{Problem, Refusal};

pub fn lock(flags: &KeepFlags) -> Result<Option<Lock>, Refusal> {
    flags
        .checkpoint
        .as_deref()
        .map(|path| Lock::take_new(path, flags.force))
        .transpose()
}

pub fn run(args: &Solve, console: &Console) -> Result<Outcome> {
    let document = load::document(&args.source.file, &args.source.mission, console)?;
    let scenario = load::to_search(&document, &args.source, &args.search, console)?;
    let limits = load::limits(&scenario, &args.search, Limits::headless)?;
    let lock = lock(&args.keep)?;
    let threads = args.search.tuning.threads();
    let run = Run::new(scenario.into(), limits, None)?;
    match (lock, &args.keep.checkpoint) {
        (Some(lock), Some(path)) if args.detach => {
            headless::detach(&run, lock, path, threads, args.output.json, console)
        }
        (lock, _) => {
            let save = |scenario: &Scenario, best: &Evaluation| match &args.save {
                Some(path) => save(&document, scenario, best, path, console),
                None => Ok(()),
            };
            headless::solve(run, lock, threads, &args.output, &save, console)
        }
    }
}

/// Writes the scenario with its plan, in the document's own layout and with its own search settings.
fn save(
    document: &Document,
    scenario: &Scenario,
    best: &Evaluation,
    path: &Path,
    console: &Console,
) -> Result<()> {
    let place = files::display_name(path);
    if !best.is_feasible() {
        console.warn(&[Problem::new(
            place,
            "no plan is feasible, so nothing is saved",
            "loosen a limit, and solve again",
        )]);
        return Ok(());
    }
    if document.path == Some(files::resolved(path)) && document.changed_on_disk() {
        let cause = "it has changed on disk since it was read, so the plan is not saved over it";
        return Err(Refusal::new(place, cause, "solve it again").into());
    }
    let revised = document.revised(&Scenario {
        plan: Some(Names::dated(scenario).plan_text(&best.plan)),
        search: document.scenario.search,
        ..scenario.clone()
    })?;
    match files::is_stdin(path) {
        true => console.data(&revised.text, None),
        false => console.file(&revised.bytes(), path),
    }
}
