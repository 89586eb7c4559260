//! `antmend resume`, `status` and `stop`

use color_eyre::eyre::Result;
use serde_json::json;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

use super::args::{Query, Resume};
use super::console::Console;
use super::flags::TuningFlags;
use super::{Outcome, dashboard, headless, load, output};
use crate::report::figures::Controls;
use crate::report::{Findings, phrases};
use crate::run::{self, Advice, Lock, Options, Run, Update};
use crate::scenario::{Scenario, SearchSettings};
use crate::support::refusal::Refusal;
use crate::support::signals;

pub fn resume(args: &Resume, console: &Console) -> Result<Outcome> {
    // For a wrong path, the failure to read it is the plainer message.
    let lock =
        Lock::take(&args.run).map_err(|refusal| Run::open(&args.run).err().unwrap_or(refusal))?;
    let mut run = Run::open(&args.run)?;
    let threads = args.tuning.threads();
    retune(&mut run, &args.tuning)?;
    run.state.limits.stops_at_proof = !args.dashboard;
    run.state.limits.stops_when_stalled &= !args.dashboard;
    match args {
        Resume {
            dashboard: true, ..
        } => dashboard::show(run, Some(lock), threads, &args.screen, console),
        Resume { detach: true, .. } => {
            headless::detach(&run, lock, &args.run, threads, args.output.json, console)
        }
        Resume {
            as_daemon: true, ..
        } => {
            rustix::process::setsid()?;
            let _ignored = signals::listen(&[SIGHUP])?;
            let options = Options {
                threads,
                lock: Some(lock),
                serves: true,
                ..Options::default()
            };
            headless::drive(
                run,
                options,
                &[SIGINT, SIGTERM],
                || drop(console.data(headless::READY, None)),
                console,
            )?;
            Ok(Outcome::Done)
        }
        _ => headless::solve(
            run,
            Some(lock),
            threads,
            &args.output,
            &|_, _| Ok(()),
            console,
        ),
    }
}

/// New limits replace the old ones: iterations count from the run's start, and time from now.
fn retune(run: &mut Run, flags: &TuningFlags) -> Result<(), Refusal> {
    let mut scenario = Scenario::new(
        String::new(),
        run.state.scenario.mission.clone(),
        Vec::new(),
    );
    scenario.search = run.state.settings;
    Refusal::unless(load::set_parameters(&mut scenario, &flags.typed()), ())?;
    let SearchSettings { iterations, .. } = scenario.search;
    let done = run.state.search.iteration;
    if flags.iterations.is_some() && iterations < Some(done) {
        let remedy = format!("give the new total, which is {done} or more");
        return Err(Refusal::new(
            "--iterations",
            format!("the run has already made {done} iterations"),
            remedy,
        ));
    }
    run.tune(scenario.search);
    if flags.iterations.is_some() || flags.time_limit.is_some() || flags.risk_gap.is_some() {
        run.state.limits.iterations = iterations.filter(|_| flags.iterations.is_some());
        run.state.limits.seconds = flags.time_limit.map(|more| run.state.seconds + more);
        run.state.limits.risk_gap = flags.risk_gap;
        let search = &run.state.search;
        run.state
            .limits
            .admit(search.tuning.method, search.objective.figure)?;
    }
    Ok(())
}

pub fn status(args: &Query, console: &Console) -> Result<Outcome> {
    let (update, is_live) = run::last_update(&args.run)?;
    report(args, &update, is_live, console)?;
    Ok(if is_live || update.snapshot.best.is_feasible() {
        Outcome::Done
    } else {
        Outcome::NoFeasiblePlan
    })
}

pub fn stop(args: &Query, console: &Console) -> Result<Outcome> {
    report(args, &run::stop(&args.run)?, false, console)?;
    Ok(Outcome::Done)
}

fn report(
    args: &Query,
    Update { scenario, snapshot }: &Update,
    is_live: bool,
    console: &Console,
) -> Result<()> {
    if let Some(warning) = &snapshot.warning {
        console.note(&format!("warning: {warning}"));
    }
    let state = snapshot.phase.name();
    if !args.output.json && !args.output.csv {
        let advice = Advice::of(snapshot);
        let advice = advice.map_or(String::new(), |advice| {
            phrases::advice(advice, Controls::Flags) + "\n"
        });
        console.text(
            &format!("Run {}: {state}\n{advice}\n", args.run.display()),
            None,
        )?;
    }
    output::findings(
        Findings::of_search(&crate::model::Model::new(scenario.clone()), snapshot),
        &args.output,
        json!({ "state": state, "running": is_live }),
        &|| Ok(()),
        console,
    )
}
