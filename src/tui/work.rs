//! The dashboard's slow work: files, the study of a plan, and sweeps. It runs off the screen's
//! thread.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::model::{
    Evaluation, Explanation, Integrator, Model, Simulation, draws_per_mission,
    obstacle_to_simulation, simulate,
};
use crate::report::{Findings, baseline_of, html, schedule, sweep as sweep_report};
use crate::run::gains::gains;
use crate::run::sweep::{Point, Sweep};
use crate::run::tune::Comparison;
use crate::run::{Lock, Run, Snapshot, recovery};
use crate::scenario::table::marked;
use crate::scenario::{Document, Plan, Scenario};
use crate::support::encoding::CodePage;
use crate::support::files;
use crate::support::halt::{Halt, Halted, to_completion};
use crate::support::order::Order;
use crate::support::refusal::Refusal;

/// The dashboard simulates missions of about this many draws in all for a plan, which takes a moment at any
/// size.
const SIMULATED_DRAWS: u64 = 2_000_000;
/// The missions are a round number, within these limits.
const LEAST_MISSIONS: u64 = 100;
const MOST_MISSIONS: u64 = 100_000;

pub enum Work {
    Chore(Chore),
    /// Replaces the study under way.
    Study(Arc<Scenario>, StudyRequest),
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
    Write(Writing),
    FindInterrupted(PathBuf),
    Discard(Lock),
}

pub enum ChoreResult {
    /// A folder, and the names of its folders (ending in `/`) and scenarios.
    Listing(PathBuf, Vec<String>),
    Opened(Box<Run>),
    Saved(Arc<Document>),
    Wrote(PathBuf),
    /// The question to ask before writing.
    InTheWay(String, Writing),
    Failed(Refusal),
    Interrupted(Option<Interrupted>),
}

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

/// The run of a dashboard that was cut off.
pub struct Interrupted {
    pub lock: Lock,
    pub run: Box<Run>,
}

#[derive(Clone)]
pub struct StudyRequest {
    pub plan: Plan,
    /// Whether the explanation and the simulation are wanted too.
    pub is_deep: bool,
    /// Whether the plan is the search's best at this time.
    pub is_best: bool,
}

/// What is known so far of one plan.
#[derive(Clone)]
pub struct Study {
    pub scenario: Arc<Scenario>,
    pub evaluation: Evaluation,
    pub explanation: Option<Arc<Explanation>>,
    pub simulation: Option<Simulation>,
    /// Whether its last stage is done.
    pub is_complete: bool,
    /// Whether it was the search's best plan when it was asked for.
    pub was_best: bool,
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
        Content::Scenario(_) => {}
        Content::Schedule(_) => schedule::admit(scenario, path)?,
        Content::Report(..) | Content::Sweep(_) => files::admit_ending(path, files::TEXT_ENDINGS)?,
    }
    if !may_replace && let Some(question) = question_before(content, path) {
        return Ok(ChoreResult::InTheWay(
            format!("{} {question}", path.display()),
            writing,
        ));
    }
    let model = Model::new(scenario.clone());
    let bytes = match content {
        Content::Scenario(document) => {
            return Ok(ChoreResult::Saved(document.save(scenario, path)?.into()));
        }
        Content::Schedule(plan) => schedule::file(&model, &model.evaluate(plan), path)?,
        Content::Sweep(points) => marked(&sweep_report::csv(scenario, points)).into_bytes(),
        Content::Report(plan, search) => report(&model, plan, search).into_bytes(),
    };
    files::write(path, &bytes).map_err(|error| files::unwritable(path, &error))?;
    Ok(ChoreResult::Wrote(writing.path))
}

/// What to ask, if writing would replace something that the user may want.
fn question_before(content: &Content, path: &Path) -> Option<&'static str> {
    match content {
        Content::Scenario(document) if document.path == Some(files::resolved(path)) => document
            .changed_on_disk()
            .then_some("has changed on disk since it was read. Overwrite it?"),
        _ => path.exists().then_some("already exists. Overwrite it?"),
    }
}

fn report(model: &Model, plan: &Plan, search: &Snapshot) -> String {
    let evaluation = model.evaluate(plan);
    let explanation = to_completion(|halt| model.explain(&evaluation, halt));
    let simulation = to_completion(|halt| simulated(model, plan, halt));
    let with_resources = Some(&explanation.usage).filter(|usage| !usage.is_empty());
    let gains =
        with_resources.map(|usage| to_completion(|halt| gains(model, &evaluation, usage, halt)));
    html::page(&Findings {
        baseline: baseline_of(model).as_ref(),
        finish: Some(&simulation.finish).filter(|_| model.scenario.has_overruns()),
        gains: gains.as_ref(),
        search: Some(search).filter(|search| search.best.plan == *plan),
        explanation: Some(&explanation),
        simulation: Some(&simulation),
        ..Findings::new(model, &evaluation, &search.unrepaired)
    })
}

fn simulated(model: &Model, plan: &Plan, halt: Halt) -> Result<Simulation, Halted> {
    let affordable = SIMULATED_DRAWS / draws_per_mission(model);
    let missions = (affordable - affordable % 10u64.pow(affordable.max(1).ilog10().min(3)))
        .clamp(LEAST_MISSIONS, MOST_MISSIONS);
    simulate(
        model,
        plan,
        missions,
        model.scenario.search.seed.unwrap_or(1),
        halt,
    )
}

/// Studies a plan, answering after each stage, the quickest first.
pub fn study(
    model: &Model,
    request: &StudyRequest,
    halt: Halt,
    answer: &dyn Fn(Answer),
) -> Result<(), Halted> {
    let mut study = Study {
        scenario: model.scenario.clone(),
        evaluation: model.try_evaluate(&request.plan, &mut Integrator::default(), halt)?,
        explanation: None,
        simulation: None,
        is_complete: false,
        was_best: request.is_best,
    };
    answer(Answer::Studied(study.clone().into()));
    if request.is_deep {
        study.explanation = Some(model.explain(&study.evaluation, halt)?.into());
        answer(Answer::Studied(study.clone().into()));
        if obstacle_to_simulation(&model.scenario).is_none() {
            study.simulation = Some(simulated(model, &request.plan, halt)?);
        }
        study.is_complete = true;
        answer(Answer::Studied(study.into()));
    }
    Ok(())
}
