//! Makes a run of what a checkpoint holds.

use std::sync::Arc;

use super::record::{Best, Record};
use crate::model::{Evaluation, Model, Objective};
use crate::run::state::{Run, State};
use crate::scenario::{Figure, Steps};
use crate::search::{Claim, Context, Search, Tuning};

/// `None` if the record is not sound. `saved` is the solver's state, if this algorithm could read
/// it.
pub fn run(record: Record, saved: Option<Search>) -> Option<Run> {
    let mut scenario = record.scenario;
    for (id, mark) in record.marks {
        let mark = mark.on(scenario.name_of(id).to_owned());
        Arc::make_mut(&mut scenario).progress.push(mark);
    }
    scenario.validate("checkpoint").ok()?;
    let tuning = Tuning::of(&record.tuning);
    let is_usable = |tuning: Tuning| tuning.is_valid() && tuning.admit(&scenario).is_ok();
    let has_room = record.seconds.is_finite() && record.iterations < u64::MAX;
    if !has_room || !is_usable(tuning) || !is_usable(Tuning::of(&record.settings)) {
        return None;
    }

    let context = Context::new(scenario.clone());
    let mut notice: Option<String> = None;
    let search = match saved.filter(|search| search.fits(&context)) {
        Some(search) => search,
        None => {
            let best = evaluated(&context, &record.best)?;
            // A stored figure that is further off came from another model.
            let accuracy = Objective::from(Figure::Reliability).accuracy(best.reliability);
            let is_unchanged = best.is_feasible() == record.best.is_feasible
                && (best.reliability - record.best.reliability).abs() <= accuracy;
            let holds = is_unchanged && claim_holds(record.algorithm, context.model());
            let claim: Option<Claim> = record.claim.filter(|_| holds);
            let search = Search::rebuilt(
                &context,
                tuning,
                record.iterations,
                best,
                claim,
                record.pheromone.into(),
            );
            notice = Some(rebuilding_notice(claim));
            search
        }
    };
    let state = State {
        scenario,
        document: record.document.map(|document| Arc::new(document.into())),
        settings: record.settings,
        limits: record.limits,
        seconds: record.seconds,
        latest: record.latest,
        history: record.history,
        search,
    };
    Some(Run::restored(context, state, notice))
}

/// Earlier algorithms could prove too late an end, had one default step whatever the jobs, and let no job
/// under way pause.
fn claim_holds(algorithm: u32, model: &Model) -> bool {
    const FIRST_SOUND: u32 = 7;
    let mission = &model.scenario.mission;
    let old_steps = Steps::new(
        mission.step.unwrap_or(mission.longest_default_step()),
        mission.duration,
    );
    algorithm >= FIRST_SOUND
        || (mission.objective != Figure::Makespan
            && model.scenario.underway.is_empty()
            && model.work.steps.is_none_or(|steps| steps == old_steps))
}

/// `None` if the plan is not one of this scenario.
fn evaluated(context: &Context, best: &Best) -> Option<Evaluation> {
    let model = context.model();
    let plan = best.plan();
    model.admits(&plan).then(|| model.evaluate(&plan))
}

fn rebuilding_notice(claim: Option<Claim>) -> String {
    let consequence = match claim {
        None => {
            ". Its status and bound may rest on a figure that is now corrected, and are worked out \
             again"
        }
        Some(Claim {
            is_exhausted: false,
            bound: Some(_),
            ..
        }) => ". Its bound stands, and its proof starts again",
        Some(_) => "",
    };
    format!(
        "the run was saved by another version of antmend, so its search is rebuilt from the best \
         plan{consequence}"
    )
}
