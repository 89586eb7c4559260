//! `antmend evaluate`

use color_eyre::eyre::Result;
use serde_json::Value;

use super::args::{Evaluate, SearchFlags};
use super::console::Console;
use super::{Outcome, load, output, threads};
use crate::model::Model;
use crate::report::Findings;
use crate::scenario::{Names, Plan};
use crate::support::refusal::Refusal;

pub fn run(args: &Evaluate, console: &Console) -> Result<Outcome> {
    let seeded = SearchFlags {
        seed: args.seed.clone(),
        ..SearchFlags::default()
    };
    let model = Model::new(load::searched(&args.source, &seeded, console)?.into());
    let (text, place) = match (&args.plan, &model.scenario.plan) {
        (Some(text), _) => (text, "--plan"),
        (None, Some(text)) => (text, "saved plan"),
        (None, None) => {
            let remedy = "give one such as --plan P4:2,P9:3, or --plan '' for no repairs";
            return Err(Refusal::new(
                "--plan",
                "no plan is given, and the scenario has none saved",
                remedy,
            )
            .into());
        }
    };
    let evaluation = model.evaluate(&Names::of(&model.scenario).plan(text, place)?);
    let unrepaired = if evaluation.schedule.is_empty() {
        evaluation.clone()
    } else {
        model.evaluate(&Plan::default())
    };
    threads::limit(args.threads.map_or(0, usize::from));
    output::findings(
        Findings::new(&model.scenario, &evaluation, &unrepaired),
        &args.output,
        Value::Null,
        console,
    )?;
    Ok(Outcome::Done)
}
