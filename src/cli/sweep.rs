//! `antmend sweep`

use std::sync::Mutex;

use color_eyre::eyre::{Result, eyre};

use super::args;
use super::console::Console;
use super::flags::Typed;
use super::{Outcome, load, output};
use crate::report::{json, sweep as report};
use crate::run::Limits;
use crate::run::sweep::share_plans;
use crate::run::sweep::{Axis, Point, Sweep, axis};
use crate::scenario::{Parameter, Span};
use crate::support::order::Order;
use crate::support::signals;

pub fn run(args: &args::Sweep, console: &Console) -> Result<Outcome> {
    let flags = &args.source.mission;
    let typed = [flags.typed(), args.search.typed()].concat();
    let (mut fixed, swept): (Typed, Typed) = typed
        .into_iter()
        .partition(|(parameter, _)| *parameter == Parameter::Iterations);
    let scenario = load::with_method(
        load::document(&args.source.file, flags, console)?.scenario,
        &args.search,
        console,
    );
    let axes: Vec<Axis> = swept
        .iter()
        .map(|(parameter, text)| axis(*parameter, text, &parameter.flag()))
        .collect::<Result<_, _>>()?;
    // The scenario has to be valid by itself, so it takes the values of the first point. A load has to cover them all.
    let length = |text: &&String| {
        Span::time_of(text, scenario.time_unit())
            .ok()
            .or(text.parse().ok())
            .unwrap_or(0.0)
    };
    fixed.extend(axes.iter().filter_map(|(parameter, values)| {
        let longest = values
            .iter()
            .max_by(|first, second| length(first).total_cmp(&length(second)));
        let longest = longest.filter(|_| *parameter == Parameter::Duration && flags.load.is_some());
        Some((*parameter, longest.or(values.first())?.clone()))
    }));
    let scenario = load::adjusted(scenario, flags, &fixed, console)?;
    let sweep = Sweep::new(
        scenario.clone().into(),
        &axes,
        load::limits(&scenario, &args.search, Limits::headless)?,
    )?;

    let total = sweep.size();
    let mut points = solve(&sweep, args.search.tuning.threads(), "point", console)?;
    share_plans(&mut points);

    let path = args.destination.output.as_deref();
    let parameters: Vec<Parameter> = axes.iter().map(|(parameter, _)| *parameter).collect();
    match args {
        args::Sweep { json: true, .. } => {
            console.data(&json::line(&report::json(&scenario, &points, total)), path)?
        }
        args::Sweep { csv: true, .. } => {
            output::csv(&report::csv(&scenario, &points), path, console)?
        }
        _ => console.text(
            &(report::table(&scenario, &parameters, &points)
                .lines()
                .join("\n")
                + "\n"),
            path,
        )?,
    }
    Ok(Outcome::Done)
}

/// The finished points in the order of the grid, with progress shown. `noun` is what they are called.
pub fn solve(sweep: &Sweep, threads: usize, noun: &str, console: &Console) -> Result<Vec<Point>> {
    let signals = signals::listen(&signals::endings())?;
    let total = sweep.size();
    let points: Mutex<Vec<Point>> = Mutex::default();
    sweep.solve(threads, &|| !signals.is_empty(), &|point| {
        if let Ok(mut points) = points.lock() {
            points.push(point);
            console.progress(&format!("{} of {total} {noun}s", points.len()));
        }
    })?;
    console.progress("");
    let mut points = points
        .into_inner()
        .map_err(|_| eyre!("a point of the sweep failed"))?;
    points.order_by_key(|point| point.index);
    for point in &points {
        if let Some(fault) = &point.result.warning {
            console.note(&format!("warning: {noun} {}: {fault}", point.index + 1));
        }
    }
    if points.len() < total {
        console.note(&format!(
            "interrupted: {} of {total} {noun}s are finished",
            points.len()
        ));
    }
    Ok(points)
}
