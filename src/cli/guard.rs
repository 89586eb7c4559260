//! Slips on the command line that would cost the user a file, or get a baffling message.

use std::path::{Path, PathBuf};

use clap::CommandFactory;

use super::args::{Cli, Command, Source};
use super::console::writing;
use super::flags::OutputFlags;
use crate::report::schedule::Format;
use crate::scenario::examples;
use crate::support::files;
use crate::support::refusal::Refusal;
use crate::support::text::nearest;

/// A misspelt command would otherwise be taken for a file to open in the dashboard.
pub fn misspelt_command() -> Result<(), Refusal> {
    let word = std::env::args_os()
        .nth(1)
        .and_then(|word| word.into_string().ok())
        .unwrap_or_default();
    let is_known = word == "help" || Path::new(&word).exists() || examples::text(&word).is_some();
    if !word.chars().all(char::is_alphabetic) || is_known {
        return Ok(());
    }
    match nearest(
        &word,
        Cli::command()
            .get_subcommands()
            .map(clap::Command::get_name),
    ) {
        Some(near) if near != word => Err(Refusal::new(
            &word,
            "no command or file has this name",
            format!("did you mean `antmend {near}`?"),
        )),
        _ => Ok(()),
    }
}

type Paths<'a> = Vec<Option<&'a PathBuf>>;

/// The checkpoint of a new run.
fn checkpoint(cli: &Cli) -> Option<&PathBuf> {
    match &cli.command {
        None => cli.dashboard.keep.checkpoint.as_ref(),
        Some(Command::Solve(args)) => args.keep.checkpoint.as_ref(),
        Some(_) => None,
    }
}

/// The files that a command reads, and those that it writes.
fn paths(cli: &Cli) -> (Paths<'_>, Paths<'_>) {
    fn read(source: &Source) -> Paths<'_> {
        vec![
            Some(&source.file),
            source.mission.states.as_ref(),
            source.mission.load.as_ref(),
        ]
    }
    fn written(flags: &OutputFlags) -> Paths<'_> {
        vec![flags.schedule.as_ref(), flags.report.as_ref()]
    }
    match &cli.command {
        None => (
            vec![
                cli.dashboard.file.as_ref(),
                cli.dashboard.mission.states.as_ref(),
                cli.dashboard.mission.load.as_ref(),
            ],
            vec![checkpoint(cli)],
        ),
        Some(Command::Solve(args)) => {
            let mut read = read(&args.source);
            // A save rewrites the scenario, and keeps all else that it says.
            read[0].take_if(|file| {
                args.save
                    .as_ref()
                    .is_some_and(|save| files::is_same(file, save))
            });
            (
                read,
                [
                    written(&args.output),
                    vec![checkpoint(cli), args.save.as_ref()],
                ]
                .concat(),
            )
        }
        Some(Command::Replan(args)) => (
            [read(&args.source), vec![args.progress.as_ref()]].concat(),
            vec![args.destination.output.as_ref()],
        ),
        Some(Command::Evaluate(args)) => (read(&args.source), written(&args.output)),
        Some(Command::Sweep(args)) => (read(&args.source), vec![args.destination.output.as_ref()]),
        Some(Command::Tune(args)) => (read(&args.source), vec![args.destination.output.as_ref()]),
        Some(Command::Export(args)) => (read(&args.source), vec![args.destination.output.as_ref()]),
        Some(Command::Import(args)) => (
            vec![
                Some(&args.table),
                args.mission.states.as_ref(),
                args.mission.load.as_ref(),
            ],
            vec![args.destination.output.as_ref()],
        ),
        Some(Command::Fit(args)) => (
            vec![Some(&args.history), args.into.as_ref()],
            vec![args.destination.output.as_ref(), args.report.as_ref()],
        ),
        Some(Command::Resume(args)) => (vec![Some(&args.run)], written(&args.output)),
        Some(Command::Status(args) | Command::Stop(args)) => {
            (vec![Some(&args.run)], written(&args.output))
        }
        Some(_) => Default::default(),
    }
}

/// Refuses an output whose name promises another format than it would get.
pub fn endings(cli: &Cli) -> Result<(), Refusal> {
    let (_, written) = paths(cli);
    let schedule = match &cli.command {
        Some(Command::Solve(args)) => args.output.schedule.as_ref(),
        Some(Command::Evaluate(args)) => args.output.schedule.as_ref(),
        Some(Command::Resume(args)) => args.output.schedule.as_ref(),
        Some(Command::Status(args) | Command::Stop(args)) => args.output.schedule.as_ref(),
        _ => None,
    };
    written
        .into_iter()
        .flatten()
        .try_for_each(|path| match Some(path) == schedule {
            true => Format::of(path).map(drop),
            false => files::admit_ending(path, files::TEXT_ENDINGS),
        })
}

/// Fails on an output that cannot be written, before any work is spent on it. A checkpoint's lock does the same.
pub fn unwritable(cli: &Cli) -> color_eyre::Result<()> {
    let outputs = paths(cli).1.into_iter().flatten();
    outputs
        .filter(|path| !files::is_stdin(path) && Some(*path) != checkpoint(cli))
        .try_for_each(|path| writing(path, files::check_writable(path)))
}

/// Refuses to write over a command's own input, over its other output, or a template over anything.
pub fn overwriting(cli: &Cli) -> Result<(), Refusal> {
    let refuse = |path: &Path, cause: &str| {
        Err(Refusal::new(
            files::display_name(path),
            cause,
            "write to another file",
        ))
    };
    if let Some(Command::New(args)) = &cli.command {
        let holds_work = |path: &&PathBuf| {
            path.is_file()
                && !files::is_descriptor(path)
                && std::fs::read(path)
                    .is_ok_and(|bytes| !examples::STARTER.as_bytes().starts_with(&bytes))
        };
        return args
            .output
            .iter()
            .find(holds_work)
            .map_or(Ok(()), |path| refuse(path, "the file already exists"));
    }
    let (read, written) = paths(cli);
    let mut taken: Vec<&PathBuf> = read
        .into_iter()
        .flatten()
        .filter(|path| path.is_file())
        .collect();
    let is_file = |path: &&PathBuf| !files::is_stdin(path) && (path.is_file() || !path.exists());
    // Outputs may follow each other on one stream, but a checkpoint is always replaced.
    let is_stream = |path: &PathBuf| files::is_descriptor(path) && Some(path) != checkpoint(cli);
    let (streams, replaced): (Vec<_>, Vec<_>) = written
        .into_iter()
        .flatten()
        .filter(is_file)
        .partition(|path| is_stream(path));
    for path in replaced.into_iter().chain(streams) {
        if taken.iter().any(|other| {
            files::is_same(other, path) || files::resolved(other) == files::resolved(path)
        }) {
            return refuse(
                path,
                "the command also uses this file, so writing it would destroy it",
            );
        }
        if !is_stream(path) {
            taken.push(path);
        }
    }
    Ok(())
}
