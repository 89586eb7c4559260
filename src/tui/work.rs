//! The dashboard's slow work: what there is of it, and the chores among that. It runs off the screen's
//! thread.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::study::{Study, StudyRequest, simulated};
use crate::model::Model;
use crate::replan::{Replanning, held_up, with_marks};
use crate::report::{Findings, baseline_of, html, phrases, schedule, sweep as sweep_report};
use crate::run::gains::gains;
use crate::run::sweep::{Point, Sweep};
use crate::run::tune::Comparison;
use crate::run::{Lock, Run, Snapshot, recovery};
use crate::scenario::table::{Progress, marked};
use crate::scenario::{Document, Plan, Scenario, Stage};
use crate::support::encoding::CodePage;
use crate::support::files;
use crate::support::halt::to_completion;
use crate::support::order::Order;
use crate::support::refusal::Refusal;

pub enum Work {
    Chore(Chore),
    /// Replaces the study under way.
    Study(Arc<Model>, StudyRequest),
    StopStudy,
    /// Replaces the sweep under way. The number comes back with each point.
    Sweep(u64, Sweep),
    StopSweep,
    /// The same for a comparison of settings, which may run beside a sweep.
    Comparison(u64, Comparison),
    StopComparison,
}

pub enum Answer {
    Chore(ChoreResult),
    Studied(Box<Study>),
    Point(u64, Box<Point>),
    Compared(u64, Box<Point>),
}

/// Chores are done one after another, and are finished before the dashboard ends.
pub enum Chore {
    /// Lists a folder, or reads a file and prepares its run.
    Open(PathBuf),
    /// Reads the open file again, and prepares a run that starts from the plan.
    Reload {
        path: PathBuf,
        code_page: Option<CodePage>,
        start: Option<Plan>,
    },
    OpenExample(&'static str),
    /// Prepares the run of a scenario that is open already.
    Prepare {
        scenario: Arc<Scenario>,
        document: Arc<Document>,
        start: Option<Plan>,
    },
    Replan {
        scenario: Arc<Scenario>,
        plan: Plan,
        now: f64,
    },
    Write(Writing),
    FindInterrupted(PathBuf),
    Discard(Lock),
}

pub enum ChoreResult {
    /// A folder, and the names of its folders (ending in `/`) and scenarios.
    Listing(PathBuf, Vec<String>),
    Opened(Box<Run>),
    Prepared(Box<Run>),
    Replanned(Box<Replanned>),
    /// The scenario as it stood, and what is now on disk.
    Saved(Arc<Scenario>, Arc<Document>),
    Wrote(PathBuf),
    /// The question to ask before writing.
    InTheWay(String, Writing),
    Failed(Refusal),
    Interrupted(Option<Interrupted>),
}

#[derive(Clone)]
pub enum Content {
    /// With the text of its plan.
    Scenario(Arc<Document>, Option<String>),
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

pub struct Replanned {
    pub from: Arc<Scenario>,
    pub next: Scenario,
    /// All that was changed or assumed.
    pub notes: Vec<String>,
}

/// The run of a dashboard that was cut off.
pub struct Interrupted {
    pub lock: Lock,
    pub run: Box<Run>,
}

pub fn do_chore(chore: Chore) -> Answer {
    let result = match chore {
        Chore::Open(path) if path.is_dir() => list(&path),
        Chore::Open(path) => open(&path, None, None),
        Chore::Reload {
            path,
            code_page,
            start,
        } => open(&path, code_page, start),
        Chore::OpenExample(name) => {
            Document::example(name).and_then(|document| prepare_run(document, None))
        }
        Chore::Prepare {
            scenario,
            document,
            start,
        } => Run::for_dashboard(scenario, document, start.as_ref())
            .map(|run| ChoreResult::Prepared(run.into())),
        Chore::Replan {
            scenario,
            plan,
            now,
        } => replan(scenario, &plan, now),
        Chore::Write(writing) => write(writing),
        Chore::FindInterrupted(folder) => Ok(find_interrupted(&folder)),
        Chore::Discard(lock) => {
            let _ = std::fs::remove_file(&lock.path);
            Ok(find_interrupted(files::folder_of(&lock.path)))
        }
    };
    Answer::Chore(result.unwrap_or_else(ChoreResult::Failed))
}

fn open(
    path: &Path,
    code_page: Option<CodePage>,
    start: Option<Plan>,
) -> Result<ChoreResult, Refusal> {
    // Reading a pipe or the terminal would never end.
    if files::is_stdin(path) || (path.exists() && !path.is_file()) {
        return Err(Refusal::new(
            path.display().to_string(),
            "it is not an ordinary file",
            "choose a scenario file",
        ));
    }
    prepare_run(Document::open_in(path, code_page)?, start)
}

fn prepare_run(document: Document, start: Option<Plan>) -> Result<ChoreResult, Refusal> {
    let run = Run::for_dashboard(
        document.scenario.clone().into(),
        document.into(),
        start.as_ref(),
    )?;
    Ok(ChoreResult::Opened(run.into()))
}

fn replan(from: Arc<Scenario>, plan: &Plan, now: f64) -> Result<ChoreResult, Refusal> {
    let model = Model::new(from.clone());
    let mut progress = with_marks(&from, Vec::new());
    let mut held: Vec<String> = Vec::new();
    for id in held_up(&model, plan, now, &progress) {
        let name = model.equipment.name_of(id);
        progress.push(Progress::of(name.to_owned(), id, Stage::NotStarted, None));
        held.push(format!(
            "{name} is assumed not started, as a late job has held it up."
        ));
    }
    let mut replanning = Replanning::new(&model, plan, now, &progress, false)?;
    let next = replanning.finish()?;
    let warnings = replanning
        .warnings
        .iter()
        .map(|warning| warning.render("warning"));
    let before = fault(&model, plan).map(|fault| format!("The plan was not feasible: {fault}."));
    let rest = next
        .saved_plan()
        .and_then(|rest| fault(&Model::new(next.clone().into()), &rest));
    let after =
        rest.map(|fault| format!("The rest of the plan is not feasible as it stands: {fault}."));
    let faults = before.into_iter().chain(after);
    let notes: Vec<String> = faults
        .chain(warnings)
        .chain(held)
        .chain(replanning.notes)
        .collect();
    Ok(ChoreResult::Replanned(
        Replanned { from, next, notes }.into(),
    ))
}

/// The first rule that a plan breaks.
fn fault(model: &Model, plan: &Plan) -> Option<String> {
    let evaluation = model.evaluate(plan);
    Some(phrases::violation(model, evaluation.violations.first()?))
}

fn find_interrupted(folder: &Path) -> ChoreResult {
    let found = recovery::newest(folder).map(|(lock, run)| Interrupted {
        lock,
        run: run.into(),
    });
    ChoreResult::Interrupted(found)
}

fn list(folder: &Path) -> Result<ChoreResult, Refusal> {
    let unreadable = |error| {
        Refusal::new(
            folder.display().to_string(),
            format!("cannot be listed: {error}"),
            "check its permissions",
        )
    };
    let mut names: Vec<String> = Vec::new();
    for entry in std::fs::read_dir(folder).map_err(unreadable)?.flatten() {
        match entry.file_name().into_string() {
            Ok(name) if name.starts_with('.') => {}
            Ok(name) if entry.path().is_dir() => names.push(name + "/"),
            Ok(name) if name.to_lowercase().ends_with(".ron") => names.push(name),
            _ => {}
        }
    }
    names.order_by_key(|name| (name.ends_with('/'), name.to_lowercase()));
    Ok(ChoreResult::Listing(files::resolved(folder), names))
}

fn write(writing: Writing) -> Result<ChoreResult, Refusal> {
    let Writing {
        scenario,
        content,
        path,
        may_replace,
    } = &writing;
    match content {
        Content::Scenario(..) => {}
        Content::Schedule(_) => schedule::admit(scenario, path)?,
        Content::Report(..) | Content::Sweep(_) => files::admit_ending(path, files::TEXT_ENDINGS)?,
    }
    if !may_replace && let Some(question) = question_before(content, path) {
        return Ok(ChoreResult::InTheWay(
            format!("{} {question}", path.display()),
            writing,
        ));
    }
    files::check_writable(path).map_err(|error| files::unwritable(path, &error))?;
    let model = Model::new(scenario.clone());
    let bytes = match content {
        Content::Scenario(document, plan) => {
            let planned = Scenario {
                plan: plan.clone(),
                ..Scenario::clone(scenario)
            };
            let replaced = earlier_file(document, path);
            let saved = replaced.as_ref().unwrap_or(document).save(&planned, path)?;
            return Ok(ChoreResult::Saved(scenario.clone(), saved.into()));
        }
        Content::Schedule(plan) => schedule::file(&model, &model.evaluate(plan), path)?,
        Content::Sweep(points) => marked(&sweep_report::csv(scenario, points)).into_bytes(),
        Content::Report(plan, search) => report(&model, plan, search).into_bytes(),
    };
    files::write(path, &bytes).map_err(|error| files::unwritable(path, &error))?;
    Ok(ChoreResult::Wrote(writing.path))
}

/// An attached or resumed run comes without its file. A save over that file must still keep its comments.
fn earlier_file(document: &Document, path: &Path) -> Option<Document> {
    let path = Some(path).filter(|path| document.path.is_none() && path.is_file())?;
    Document::open(path)
        .ok()
        .filter(|earlier| earlier.scenario.name == document.scenario.name)
}

/// What to ask, if writing would replace something that the user may want.
fn question_before(content: &Content, path: &Path) -> Option<&'static str> {
    match content {
        Content::Scenario(document, _) if document.path == Some(files::resolved(path)) => document
            .changed_on_disk()
            .then_some("has changed on disk since it was read. Overwrite it?"),
        _ => path.exists().then_some("already exists. Overwrite it?"),
    }
}

fn report(model: &Model, plan: &Plan, search: &Snapshot) -> String {
    let evaluation = model.evaluate(plan);
    let explanation = to_completion(|halt| model.explain(&evaluation, halt));
    let simulation = to_completion(|halt| simulated(model, plan, halt));
    let gains = to_completion(|halt| {
        gains(
            model,
            &evaluation,
            &explanation.usage,
            search.limits.seconds,
            halt,
        )
    });
    html::page(&Findings {
        baseline: baseline_of(model).as_ref(),
        finish: simulation
            .as_ref()
            .map(|simulation| &simulation.finish)
            .filter(|_| model.scenario.has_overruns()),
        gains: gains.as_ref(),
        search: Some(search).filter(|search| search.best.plan == *plan),
        explanation: Some(&explanation),
        simulation: simulation.as_ref(),
        ..Findings::new(model, &evaluation, &search.unrepaired)
    })
}
