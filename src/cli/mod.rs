//! The command line: arguments, and one short file for each command.

mod args;
mod check;
mod console;
mod dashboard;
mod evaluate;
mod fit;
mod flags;
mod guard;
mod headless;
mod load;
mod long_run;
mod manual;
mod outcome;
mod output;
mod replan;
mod solve;
mod sweep;
mod table_flags;
mod tables;
mod threads;
mod tune;
mod values;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use color_eyre::config::{HookBuilder, Theme};
use color_eyre::eyre::Result;

use self::args::{Cli, Command};
use self::console::Console;
use self::outcome::{BAD_INPUT, FAILURE, Outcome};
use crate::scenario::examples;
use crate::support::refusal::Refusal;
use crate::support::signals;

/// Runs the `antmend` command on this process's arguments, and returns its exit code.
pub fn main() -> ExitCode {
    // Reports are plain text, since they are often piped or pasted.
    let hooks = HookBuilder::blank()
        .theme(Theme::new())
        .display_env_section(false);
    let _ = hooks
        .panic_section("This is a bug in antmend. Please report it.")
        .install();
    signals::survive_file_size_limit();
    let cli = guard::misspelt_command().map(|()| Cli::parse());
    let console = Console::new(cli.as_ref().is_ok_and(|cli| cli.ascii));
    ExitCode::from(
        match cli
            .map_err(Into::into)
            .and_then(|cli| dispatch(cli, &console))
        {
            Ok(outcome) => outcome as u8,
            Err(report) => match report.downcast_ref::<Refusal>() {
                Some(refusal) => {
                    console.note(&refusal.to_string());
                    BAD_INPUT
                }
                None => {
                    console.note(&format!("error: {}", format!("{report:?}").trim()));
                    FAILURE
                }
            },
        },
    )
}

fn dispatch(cli: Cli, console: &Console) -> Result<Outcome> {
    guard::overwriting(&cli)?;
    guard::endings(&cli)?;
    guard::unwritable(&cli)?;
    let printed = |text: &[u8]| {
        console
            .data(&String::from_utf8_lossy(text), None)
            .map(|()| Outcome::Done)
    };
    match cli.command {
        None => dashboard::open(&cli.dashboard, console),
        Some(Command::Solve(args)) => solve::run(&args, console),
        Some(Command::Evaluate(args)) => evaluate::run(&args, console),
        Some(Command::Replan(args)) => replan::run(&args, console),
        Some(Command::Check(args)) => check::run(&args, console),
        Some(Command::Sweep(args)) => sweep::run(&args, console),
        Some(Command::Tune(args)) => tune::run(&args, console),
        Some(Command::Attach(args)) => dashboard::attach(&args, console),
        Some(Command::Resume(args)) => long_run::resume(&args, console),
        Some(Command::Status(args)) => long_run::status(&args, console),
        Some(Command::Stop(args)) => long_run::stop(&args, console),
        Some(Command::Export(args)) => tables::export(&args, console),
        Some(Command::Import(args)) => tables::import(&args, console),
        Some(Command::Fit(args)) => fit::run(&args, console),
        Some(Command::New(args)) => console
            .data(examples::STARTER, args.output.as_deref())
            .map(|()| Outcome::Done),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "antmend", &mut script);
            printed(&script)
        }
        Some(Command::Man) => printed(&manual::page()?),
    }
}
