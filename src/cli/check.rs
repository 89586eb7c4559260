//! `antmend check`

use color_eyre::eyre::Result;

use super::args::Check;
use super::console::Console;
use super::{Outcome, load};
use crate::model::Model;
use crate::report::warnings::warnings;
use crate::report::{json, text};
use crate::scenario::Plan;
use crate::search::Tuning;

pub fn run(args: &Check, console: &Console) -> Result<Outcome> {
    let model = Model::new(load::scenario(&args.source, console)?.into());
    let scenario = &model.scenario;
    let unrepaired = model.evaluate(&Plan::default());
    let mut warnings = warnings(&model, &unrepaired);
    warnings.extend(
        Tuning::of(&scenario.search)
            .admit(scenario)
            .err()
            .into_iter()
            .flat_map(|refusal| refusal.0),
    );
    if args.json {
        console.data(
            &json::line(&json::system(scenario, &unrepaired, &warnings)),
            None,
        )?
    } else {
        console.text(&text::system(&model, &unrepaired), None)?
    }
    console.warn(&warnings);
    Ok(Outcome::Done)
}
