//! The dashboard's slow work: files, the study of a plan, and sweeps. It runs off the screen's thread.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::model::{Explanation, Figures, Halt, Integrator, Model, NEVER, Simulation, simulate};
use crate::report::{Findings, html, schedule, sweep as sweep_report};
use crate::run::sweep::{Point, Sweep};
use crate::run::{Lock, Run, Snapshot, recovery};
use crate::scenario::{Document, Plan, Scenario};
use crate::support::files;
use crate::support::refusal::Refusal;

/// Unit lives that the dashboard simulates for a plan: 100,000 missions of a small plant.
const SIMULATED_LIVES: u64 = 2_000_000;

#[derive(Clone)]
pub enum Content {
    Scenario(Arc<Document>),
    Report(Plan, Arc<Snapshot>),
    Schedule(Plan),
    Sweep(Vec<Point>),
}

#[derive(Clone)]
pub struct Writing {
    pub scenario: Arc<Scenario>,
    pub content: Content,
    pub path: PathBuf,
    /// Whether the user has agreed to replace what is there.
    pub may_replace: bool,
}

/// Chores are done one after another, and are finished before the dashboard ends.
pub enum Chore {
    /// Lists a folder, or reads a file and prepares its run, which starts from the plan if one is given.
    Open(PathBuf, Option<Plan>),
    OpenExample(&'static str),
    Write(Writing),
    FindInterrupted(PathBuf),
    Discard(Lock),
}

pub enum Work {
    Chore(Chore),
    /// Replaces the study under way. The flag asks for more than the figures.
    Study(Arc<Scenario>, Plan, bool),
    /// Replaces the sweep under way; `None` only stops it. The number comes back with each point.
    Sweep(Option<(u64, Sweep)>),
}

/// What is known so far of one plan.
#[derive(Clone)]
pub struct Study {
    pub scenario: Arc<Scenario>,
    pub figures: Figures,
    pub explanation: Option<Arc<Explanation>>,
    pub simulation: Option<Simulation>,
    /// Whether it was asked for as the search's best plan. The dashboard notes this.
    pub was_best: bool,
}

pub enum Answer {
    /// A folder, and the names of its folders (ending in `/`) and scenarios.
    Listing(PathBuf, Vec<String>),
    Opened(Box<Run>),
    Saved(Arc<Document>),
    Wrote(PathBuf),
    /// The question to ask before writing.
    InTheWay(String, Writing),
    Failed(Refusal),
    Interrupted(Option<(Lock, Box<Run>)>),
    Studied(Box<Study>),
    Point(u64, Box<Point>),
}

pub fn do_chore(chore: Chore) -> Answer {
    let opened = |document: Document, start: Option<Plan>| {
        let run = Run::for_dashboard(document.scenario.clone().into(), document.into(), start.as_ref())?;
        Ok(Answer::Opened(run.into()))
    };
    let interrupted =
        |folder: &Path| Answer::Interrupted(recovery::newest(folder).map(|(lock, run)| (lock, run.into())));
    match chore {
        Chore::Open(path, _) if path.is_dir() => list(&path),
        // Reading a pipe or the terminal would never end.
        Chore::Open(path, _) if files::is_stdin(&path) || (path.exists() && !path.is_file()) => {
            Err(Refusal::new(path.display().to_string(), "it is not an ordinary file", "choose a scenario file"))
        }
        Chore::Open(path, start) => Document::open(&path).and_then(|document| opened(document, start)),
        Chore::OpenExample(name) => Document::example(name).and_then(|document| opened(document, None)),
        Chore::Write(writing) => write(writing),
        Chore::FindInterrupted(folder) => Ok(interrupted(&folder)),
        Chore::Discard(lock) => {
            let _ = std::fs::remove_file(&lock.path);
            Ok(interrupted(files::folder_of(&lock.path)))
        }
    }
    .unwrap_or_else(Answer::Failed)
}

fn list(folder: &Path) -> Result<Answer, Refusal> {
    let unreadable = |error| {
        Refusal::new(folder.display().to_string(), format!("cannot be listed: {error}"), "check its permissions")
    };
    let names = std::fs::read_dir(folder).map_err(unreadable)?.flatten().filter_map(|entry| {
        let name = entry.file_name().into_string().ok().filter(|name| !name.starts_with('.'))?;
        if entry.path().is_dir() { Some(name + "/") } else { name.to_lowercase().ends_with(".ron").then_some(name) }
    });
    let mut names: Vec<String> = names.collect();
    names.sort_by_key(|name| (name.ends_with('/'), name.to_lowercase()));
    Ok(Answer::Listing(files::resolved(folder), names))
}

fn write(writing: Writing) -> Result<Answer, Refusal> {
    let Writing { scenario, content, path, may_replace } = &writing;
    let question = match content {
        Content::Scenario(document) if document.path == Some(files::resolved(path)) => {
            document.changed_on_disk().then_some("has changed on disk since it was read. Overwrite it?")
        }
        _ => path.exists().then_some("already exists. Overwrite it?"),
    };
    if let Some(question) = question.filter(|_| !may_replace) {
        return Ok(Answer::InTheWay(format!("{} {question}", path.display()), writing));
    }
    let model = Model::new(scenario.clone());
    let text = match content {
        Content::Scenario(document) => return Ok(Answer::Saved(document.save(scenario, path)?.into())),
        Content::Schedule(plan) => schedule::csv(scenario, &model.evaluate(plan)),
        Content::Sweep(points) => sweep_report::csv(scenario, points),
        Content::Report(plan, search) => {
            let figures = model.evaluate(plan);
            let (explanation, simulation) = (model.explain(&figures, NEVER), simulated(scenario, plan, NEVER));
            html::page(&Findings {
                search: Some(&**search).filter(|search| search.best.plan == *plan),
                explanation: explanation.as_ref(),
                simulation: simulation.as_ref(),
                ..Findings::new(scenario, &figures, &search.unrepaired)
            })
        }
    };
    files::write(path, text.as_bytes()).map_err(|error| files::unwritable(path, &error))?;
    Ok(Answer::Wrote(writing.path))
}

fn simulated(scenario: &Scenario, plan: &Plan, halt: Halt) -> Option<Simulation> {
    let missions = (SIMULATED_LIVES / scenario.units().count() as u64 / 1000).clamp(1, 100) * 1000;
    simulate(scenario, plan, missions, scenario.search.seed.unwrap_or(1), halt)
}

/// Studies a plan, answering after each stage, the quickest first.
pub fn study(model: &Model, plan: &Plan, is_deep: bool, halt: Halt, answer: &dyn Fn(Answer)) -> Option<()> {
    let figures = model.evaluate_unless(plan, &mut Integrator::default(), halt)?;
    let mut study =
        Study { scenario: model.scenario.clone(), figures, explanation: None, simulation: None, was_best: false };
    answer(Answer::Studied(study.clone().into()));
    if is_deep {
        study.explanation = Some(model.explain(&study.figures, halt)?.into());
        answer(Answer::Studied(study.clone().into()));
        study.simulation = Some(simulated(&model.scenario, plan, halt)?);
        answer(Answer::Studied(study.into()));
    }
    Some(())
}
