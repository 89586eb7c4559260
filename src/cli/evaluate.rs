//! `antmend evaluate`

use color_eyre::eyre::Result;
use serde_json::Value;

use super::args::Evaluate;
use super::console::Console;
use super::flags::SearchFlags;
use super::{Outcome, load, output, threads};
use crate::model::Model;
use crate::report::Findings;
use crate::scenario::{Names, Plan, Scenario};
use crate::support::refusal::Refusal;

/// The one that `--plan` gives, or else the saved one.
pub fn chosen_plan(scenario: &Scenario, given: Option<&String>) -> Result<Plan, Refusal> {
    let (text, place) = match (given, &scenario.plan, &scenario.baseline) {
        (Some(text), ..) => (text, "--plan"),
        (None, Some(text), _) => (text, "saved plan"),
        (None, None, Some(text)) => (text, "baseline"),
        (None, None, None) => {
            let remedy = "give one such as --plan P4:2,P9:3, or --plan '' for no repairs; `solve --save` saves one";
            return Err(Refusal::new(
                "--plan",
                "no plan is given, and the scenario has none saved",
                remedy,
            ));
        }
    };
    Names::of(scenario).plan(text, place)
}

pub fn run(args: &Evaluate, console: &Console) -> Result<Outcome> {
    let seeded = SearchFlags {
        seed: args.seed.clone(),
        ..SearchFlags::default()
    };
    let model = Model::new(load::searched(&args.source, &seeded, console)?.into());
    output::admit(&model.scenario, &args.output)?;
    let evaluation = model.evaluate(&chosen_plan(&model.scenario, args.plan.as_ref())?);
    let unrepaired = if evaluation.schedule.is_empty() {
        evaluation.clone()
    } else {
        model.evaluate(&Plan::default())
    };
    threads::limit(args.threads.map_or(0, usize::from));
    output::findings(
        Findings::new(&model, &evaluation, &unrepaired),
        &args.output,
        Value::Null,
        &|| Ok(()),
        console,
    )?;
    Ok(Outcome::Done)
}
