//! `antmend [FILE]` and `antmend attach`

use std::io::{self, IsTerminal};
use std::sync::Arc;

use color_eyre::eyre::{Result, WrapErr};

use super::args::{Attach, Dashboard};
use super::console::Console;
use super::flags::ScreenFlags;
use super::{Outcome, load, solve};
use crate::run::{self, Limits, Lock, Run};
use crate::scenario::{Document, examples};
use crate::support::refusal::Refusal;
use crate::support::terminal;
use crate::tui::{self, Launch, Source};

fn need_terminal(instead: &str) -> Result<(), Refusal> {
    let has_keyboard = io::stdin().is_terminal() || std::fs::File::open("/dev/tty").is_ok();
    if io::stdout().is_terminal() && has_keyboard {
        terminal::need_escape_codes(instead)
    } else {
        Err(Refusal::new(
            "dashboard",
            "it needs a terminal",
            format!("use `antmend {instead}`, or over SSH `ssh -t`"),
        ))
    }
}

pub fn open(args: &Dashboard, console: &Console) -> Result<Outcome> {
    let document = match &args.file {
        Some(path) => load::document(path, &args.mission, console)?,
        None => Document::example(examples::DEFAULT)?,
    };
    let scenario = load::with_method(document.scenario.clone(), &args.search, console);
    let scenario = load::adjusted(
        scenario,
        &args.mission,
        &[args.mission.typed(), args.search.typed()].concat(),
        console,
    )?;
    need_terminal(&format!(
        "solve {}",
        args.file
            .as_ref()
            .map_or(examples::DEFAULT.into(), |path| path.to_string_lossy())
    ))?;
    let limits = load::limits(&scenario, &args.search, Limits::watched)?;
    let mut run = Run::new(scenario.into(), limits, None)?;
    run.state.document = Some(Arc::new(document));
    show(
        run,
        solve::lock(&args.keep)?,
        args.search.tuning.threads(),
        &args.screen,
        console,
    )
}

/// Opens the dashboard on a run of this process.
pub fn show(
    run: Run,
    lock: Option<Lock>,
    threads: usize,
    screen: &ScreenFlags,
    console: &Console,
) -> Result<Outcome> {
    need_terminal("resume RUN")?;
    launch(Source::Own(Box::new(run), lock), threads, screen, console)
}

pub fn attach(args: &Attach, console: &Console) -> Result<Outcome> {
    let (link, first) = run::attach(&args.run)?;
    need_terminal(&format!("status {}", args.run.display()))?;
    launch(
        Source::Attached {
            link,
            first,
            is_read_only: args.read_only,
        },
        0,
        &args.screen,
        console,
    )
}

fn launch(
    source: Source,
    threads: usize,
    screen: &ScreenFlags,
    console: &Console,
) -> Result<Outcome> {
    super::threads::limit(threads);
    tui::run(Launch {
        source,
        threads,
        fps: screen.fps,
        is_ascii: console.is_ascii(),
    })
    .wrap_err("the dashboard cannot go on")?;
    Ok(Outcome::Done)
}
