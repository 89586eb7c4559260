//! `antmend solve`

use color_eyre::eyre::Result;

use super::args::{KeepFlags, Solve};
use super::console::Console;
use super::{Outcome, headless, load};
use crate::run::{Limits, Lock, Run};
use crate::support::refusal::Refusal;

pub fn lock(flags: &KeepFlags) -> Result<Option<Lock>, Refusal> {
    flags
        .checkpoint
        .as_deref()
        .map(|path| Lock::take_new(path, flags.force))
        .transpose()
}

pub fn run(args: &Solve, console: &Console) -> Result<Outcome> {
    let scenario = load::searched(&args.source, &args.search, console)?;
    let limits = load::limits(&scenario, &args.search, Limits::headless)?;
    let lock = lock(&args.keep)?;
    let threads = args.search.tuning.threads();
    let run = Run::new(scenario.into(), limits, None)?;
    match (lock, &args.keep.checkpoint) {
        (Some(lock), Some(path)) if args.detach => {
            headless::detach(&run, lock, path, threads, args.output.json, console)
        }
        (lock, _) => headless::solve(run, lock, threads, &args.output, console),
    }
}
