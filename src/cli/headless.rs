//! Drives a run without a screen: in this process, or in one that outlives the login.

use std::io::{BufRead, BufReader, Read};
use std::path::Path;
use std::process::{self, Stdio};
use std::time::{Duration, Instant};

use color_eyre::Section;
use color_eyre::eyre::{OptionExt, Result, WrapErr, bail};
use serde_json::{Value, json};

use super::console::Console;
use super::flags::OutputFlags;
use super::{Outcome, output};
use crate::model::{Evaluation, Model};
use crate::report::warnings::warnings;
use crate::report::{Findings, figures, json as to_json, phrases};
use crate::run::{self, Command, Lock, Options, Phase, Run, Snapshot, Update};
use crate::scenario::Scenario;
use crate::support::signals;

/// What a detached process says once viewers can reach it.
pub const READY: &str = "ready\n";

fn progress(snapshot: &Snapshot) -> String {
    let figure = snapshot.objective.figure;
    let value = figures::number(figure, snapshot.best.figure(figure), 6);
    let best = snapshot
        .best
        .is_feasible()
        .then(|| format!("{} {value}, ", figure.name()));
    let time = phrases::seconds(snapshot.seconds);
    let verdict = phrases::verdict(snapshot);
    format!(
        "{} {time}, iteration {}: {}{verdict}",
        snapshot.phase.name(),
        snapshot.iteration,
        best.unwrap_or_default()
    )
}

/// Runs to the end or to one of the `endings` signals, and returns the last update.
pub fn drive(
    run: Run,
    options: Options,
    endings: &[i32],
    on_start: impl FnOnce(),
    console: &Console,
) -> Result<Update> {
    let signals = signals::listen(endings)?;
    let link = run::start(run, options).wrap_err("the search cannot be started")?;
    // A signal must get through even while a stalled terminal holds up the progress line.
    let control = link.control.clone();
    std::thread::spawn(move || {
        for _ in signals {
            let _ = control.send(Command::Stop);
        }
    });
    on_start();
    let mut last = None;
    let mut warned = None;
    let mut next_progress = Instant::now() + Duration::from_millis(200);
    for update in &link.updates {
        if update.snapshot.warning != warned {
            warned.clone_from(&update.snapshot.warning);
            if let Some(warning) = &warned {
                console.note(&format!("warning: {warning}"));
            }
        }
        if Instant::now() >= next_progress || update.snapshot.phase == Phase::Paused {
            console.progress(&progress(&update.snapshot));
            next_progress = Instant::now() + Duration::from_millis(200);
        }
        last = Some(update);
    }
    console.progress("");
    link.close()
        .and(last)
        .ok_or_eyre("the search ended without a result")
}

/// Runs to the end or to a signal, and prints the best plan.
pub fn solve(
    run: Run,
    lock: Option<Lock>,
    threads: usize,
    flags: &OutputFlags,
    save: &dyn Fn(&Scenario, &Evaluation) -> Result<()>,
    console: &Console,
) -> Result<Outcome> {
    output::admit(&run.state.scenario, flags)?;
    let options = Options {
        threads,
        lock,
        serves: true,
        ..Options::default()
    };
    let Update { scenario, snapshot } = drive(run, options, &signals::endings(), || (), console)?;
    if snapshot.phase == Phase::Stopped {
        console.note("interrupted: this is the best plan so far");
    }
    let model = Model::new(scenario);
    if snapshot.best.reliability == 0.0 || !snapshot.best.is_feasible() {
        console.warn(&warnings(&model, &snapshot.unrepaired));
    }
    super::threads::limit(threads);
    output::findings(
        Findings::of_search(&model, &snapshot),
        flags,
        Value::Null,
        &|| save(&model.scenario, &snapshot.best),
        console,
    )?;
    Ok(if snapshot.best.is_feasible() {
        Outcome::Done
    } else {
        Outcome::NoFeasiblePlan
    })
}

/// Hands a run over to a process of its own, by way of its checkpoint.
pub fn detach(
    run: &Run,
    lock: Lock,
    typed_path: &Path,
    threads: usize,
    as_json: bool,
    console: &Console,
) -> Result<Outcome> {
    if let Some(notice) = run.notice() {
        console.note(&format!("warning: {notice}"));
    }
    let path = lock.path.clone();
    let saved = run
        .state
        .save(&path)
        .wrap_err_with(|| format!("{} cannot be written", path.display()));
    saved.suggestion("free some space, or keep the run elsewhere")?;
    drop(lock);
    let mut daemon = process::Command::new(std::env::current_exe()?);
    daemon
        .args(["resume", "--as-daemon"])
        .arg(&path)
        .args((threads > 0).then(|| format!("--threads={threads}")));
    let mut daemon = daemon
        .current_dir("/")
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()?;
    let mut said = String::new();
    BufReader::new(daemon.stdout.take().ok_or_eyre("no pipe")?).read_line(&mut said)?;
    if said != READY {
        daemon
            .stderr
            .take()
            .ok_or_eyre("no pipe")?
            .read_to_string(&mut said)?;
        bail!("the run did not start: {said}");
    }
    // Text cannot hold a folder's name that is not UTF-8, but the path as typed may do without it.
    let name = path
        .to_str()
        .or(typed_path.to_str())
        .map(str::to_owned)
        .unwrap_or_else(|| {
            console.note(
                "warning: the checkpoint's path is not UTF-8, so it is not printed exactly; use \
                 it as you gave it",
            );
            path.display().to_string()
        });
    if as_json {
        console.data(
            &to_json::line(&json!({ "run": name, "pid": daemon.id() })),
            None,
        )?
    } else {
        console.text(
            &format!(
                "Running as process {}. Watch it with `antmend attach {name}`.\n",
                daemon.id()
            ),
            None,
        )?
    }
    Ok(Outcome::Done)
}
