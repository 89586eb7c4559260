//! `antmend replan`

use color_eyre::eyre::Result;

use super::args::Replan;
use super::console::Console;
use super::flags::MissionFlags;
use super::{Outcome, evaluate, load};
use crate::model::Model;
use crate::replan::{Replanning, held_up};
use crate::scenario::table::{self, NamedColumn, Progress, Source};
use crate::scenario::{Policy, Scenario};
use crate::support::files;
use crate::support::refusal::{Problem, Refusal};
use crate::support::text::printable;

/// Takes from the flags what is meant for the table of progress alone.
fn progress(
    args: &Replan,
    flags: &mut MissionFlags,
    scenario: &Scenario,
    console: &Console,
) -> Result<Vec<Progress>, Refusal> {
    let Some(path) = &args.progress else {
        return Ok(Vec::new());
    };
    let mut options = flags.table.options();
    let has_others = flags.states.is_some() || flags.load.is_some();
    options.sheet.take_if(|_| has_others);
    flags.table.sheet.take_if(|_| !has_others);
    flags.table.date_order.take_if(|_| flags.load.is_none());
    flags
        .table
        .column
        .retain(|column: &NamedColumn| has_others && !column.is_of_progress());
    let source = Source::open(path, options)?;
    load::with_warnings(console, |warnings| {
        table::read_progress(source, scenario, warnings)
    })
}

pub fn run(args: &Replan, console: &Console) -> Result<Outcome> {
    let mut flags = args.source.mission.clone();
    let document = load::document(&args.source.file, &flags, console)?;
    let mut scenario = document.scenario.clone();
    load::set_clock(&mut scenario, &flags)?;
    flags.start = None;
    let model = Model::new(scenario.into());
    let plan = evaluate::chosen_plan(&model.scenario, args.plan.as_ref())?;
    let now = model.scenario.mission.moment(&args.now, "--now")?;
    let progress = progress(args, &mut flags, &model.scenario, console)?;
    let length = if model.policy == Policy::Shutdown {
        &flags.shutdown_length
    } else {
        &flags.duration
    };

    let mut replanning = Replanning::new(&model, &plan, now, &progress, length.is_some())?;
    for id in held_up(&model, &plan, now, &progress) {
        replanning.warnings.push(Problem::new(
            model.equipment.name_of(id),
            "it is assumed to have gone as planned, but a late job would have held it up",
            "give it a row in the table of progress",
        ));
    }
    let before = replanning.next.clone();
    replanning.next = load::with_flags(before.clone(), &flags, &flags.typed(), console)?;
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
