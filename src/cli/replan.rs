//! `antmend replan`

use std::path::PathBuf;

use color_eyre::eyre::Result;

use super::args::Replan;
use super::console::Console;
use super::table_flags::Tables;
use super::{Outcome, evaluate, load};
use crate::model::Model;
use crate::replan::{Replanning, screen};
use crate::scenario::{Policy, table};
use crate::support::files;
use crate::support::text::{counted, printable};

pub fn run(args: &Replan, console: &Console) -> Result<Outcome> {
    let mut flags = args.source.mission.clone();
    let document = load::document(&args.source.file, &flags, console)?;
    let mut scenario = document.scenario.clone();
    load::set_clock(&mut scenario, &flags)?;
    flags.start = None;
    let model = Model::new(scenario.into());
    let plan = evaluate::chosen_plan(&model.scenario, args.plan.as_ref())?;
    let now = model.scenario.mission.moment(&args.now, "--now")?;
    let mission = &model.scenario.mission;
    let length = if model.policy == Policy::Shutdown {
        &flags.shutdown_length
    } else {
        &flags.duration
    };
    let ends = [
        (Some(mission.period_of_work()), length),
        (mission.work_until, &flags.work_until),
    ];
    let is_extended = ends
        .iter()
        .all(|(end, flag)| flag.is_some() || end.is_none_or(|end| end > now))
        && ends.iter().any(|(_, flag)| flag.is_some());
    let (mut replanning, before) = Tables::with(&flags.table, console, |tables| {
        let read = |path: &PathBuf| {
            tables.read(path, |source, log| {
                table::read_progress(source, &model.scenario, log)
            })
        };
        let mut progress = args.progress.as_ref().map_or(Ok(Vec::new()), read)?;
        let booked = screen(&model, &plan, now, &mut progress, args.as_planned)?;
        let mut replanning = Replanning::new(&model, &plan, now, &progress, is_extended)?;
        replanning.notes.extend((booked > 0).then(|| {
            format!(
                "Passed over as already booked: {} that ended before time 0.",
                counted(booked, "job")
            )
        }));
        let before = replanning.next.clone();
        replanning.next = load::with_flags(before.clone(), &flags, &flags.typed(), tables)?;
        Ok((replanning, before))
    })?;
    for (old, new) in before.units().zip(replanning.next.units()) {
        let found = (old.state != new.state).then(|| {
            format!(
                "{} was found in state {}, not {}.",
                new.name, new.state, old.state
            )
        });
        let aged = (old.age != new.age)
            .then(|| format!("{} was found at the age of {}.", new.name, new.age));
        replanning.notes.extend(found.into_iter().chain(aged));
    }
    let set = flags
        .typed()
        .into_iter()
        .map(|(parameter, value)| format!("The {} is set to {value}.", parameter.name()));
    replanning.notes.extend(set);
    let revised = document.revised(&replanning.finish()?)?;

    let notes: String = replanning
        .notes
        .iter()
        .map(|note| printable(note) + "\n")
        .collect();
    match args
        .destination
        .output
        .as_deref()
        .filter(|path| !files::is_stdin(path))
    {
        Some(path) => {
            console.file(&revised.bytes(), path)?;
            console.text(&notes, None)?;
        }
        None => {
            console.data(&revised.text, None)?;
            console.note(notes.trim_end());
        }
    }
    console.warn(&replanning.warnings);
    Ok(Outcome::Done)
}
