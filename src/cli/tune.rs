//! `antmend tune`

use color_eyre::eyre::Result;

use super::args;
use super::console::Console;
use super::flags::Typed;
use super::{Outcome, load, sweep};
use crate::model::Objective;
use crate::report::{json, tune as report};
use crate::run::sweep::{Axis, axis};
use crate::run::tune::{self, Basis, Comparison, Effort, Ranking, TUNABLE};
use crate::scenario::{Method, Parameter};
use crate::search::Tuning;
use crate::support::refusal::Refusal;
use crate::support::text::counted;

pub fn run(args: &args::Tune, console: &Console) -> Result<Outcome> {
    let flags = &args.source.mission;
    let typed = [flags.typed(), args.search.typed()].into_iter().flatten();
    let (compared, fixed): (Typed, Typed) =
        typed.partition(|(parameter, _)| TUNABLE.contains(parameter));
    let scenario = load::document(&args.source.file, flags, console)?.scenario;
    let scenario = load::with_method(scenario, &args.search, console);
    let scenario = load::adjusted(scenario, flags, &fixed, console)?;
    let present = Tuning::of(&scenario.search);
    let axes = axes(&compared, &present)?;

    let asked = &args.search.tuning;
    if asked.risk_gap.is_some() {
        let cause = "tune runs the colony without the proof, so it has no risk gap";
        return Err(Refusal::new("--risk-gap", cause, "leave it out").into());
    }
    let effort = match (&asked.iterations, asked.time_limit) {
        (Some(_), _) => Effort::Iterations(present.iterations),
        (None, Some(seconds)) => Effort::Seconds(seconds),
        (None, None) => Effort::Suited,
    };
    let seeds = usize::from(args.seeds);
    let runs = Comparison::new(&scenario, &axes, args.seeds, effort)?.into_sweep();
    let points = sweep::solve(&runs, asked.threads(), "run", console)?;
    let objective = scenario.mission.objective;
    let ranking = Ranking::of(&points, runs.size() / seeds, Objective::from(objective));

    let path = args.destination.output.as_deref();
    if args.json {
        let result = report::json(&ranking, objective, points.len(), runs.size());
        console.data(&json::line(&result), path)?;
    } else {
        let table = report::table(&ranking, objective, present.method == Method::Paper);
        let mut paragraphs = vec![
            table.lines().join("\n"),
            report::verdict(&ranking, &present, points.len() == runs.size()),
        ];
        if let Some(first) = points.first() {
            let ants = first.result.iteration as usize * first.result.tuning.ants;
            let work = format!(
                "Each setting had {} of about {}.",
                counted(seeds, "run"),
                counted(ants, "ant")
            );
            paragraphs.insert(0, work);
        }
        let is_worth_taking =
            ranking.basis != Basis::Nothing && ranking.tied() < ranking.ranked.len();
        let winner = ranking.ranked.first().filter(|_| is_worth_taking);
        paragraphs.extend(winner.map(|best| format!("To use it: {}", report::flags(&best.tuning))));
        console.text(&(paragraphs.join("\n\n") + "\n"), path)?;
    }
    Ok(if ranking.basis == Basis::Nothing && !points.is_empty() {
        Outcome::NoFeasiblePlan
    } else {
        Outcome::Done
    })
}

/// What the flags give. Unless any of them has several values, the default grid fills in for the rest.
fn axes(compared: &Typed, present: &Tuning) -> Result<Vec<Axis>> {
    let mut axes: Vec<Axis> = Vec::new();
    for (parameter, text) in compared {
        axes.push(axis(*parameter, text, &parameter.flag())?);
    }
    if axes.iter().all(|(_, values)| values.len() == 1) {
        let is_open =
            |wanted: Parameter| compared.iter().all(|(parameter, _)| *parameter != wanted);
        let second = if is_open(Parameter::Rho) {
            Parameter::Rho
        } else {
            Parameter::Beta
        };
        axes.extend(
            tune::default_axes(present, second)
                .into_iter()
                .filter(|(parameter, _)| is_open(*parameter)),
        );
    }
    Ok(axes)
}
