//! `antmend solve`

use color_eyre::eyre::Result;

use super::args::{KeepFlags, Solve};
use super::console::Console;
use super::{Outcome, headless, load};
use crate::run::{Claim, Limits, Run};
use crate::support::refusal::Refusal;

pub fn claim(flags: &KeepFlags) -> Result<Option<Claim>, Refusal> {
    flags.checkpoint.as_deref().map(|path| Claim::take_new(path, flags.force)).transpose()
}

pub fn run(args: &Solve, console: &Console) -> Result<Outcome> {
    let scenario = load::searched(&args.source, &args.search, console)?;
    let (claim, threads) = (claim(&args.keep)?, args.search.tuning.threads());
    let limits = load::limits(&scenario, &args.search, Limits::headless);
    let run = Run::new(scenario.into(), limits, None)?;
    match claim {
        Some(claim) if args.detach => headless::detach(&run, claim, threads, args.output.json, console),
        claim => headless::solve(run, claim, threads, &args.output, console),
    }
}
