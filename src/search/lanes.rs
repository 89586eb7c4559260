//! A work list in which only alike crews bind, searched crew by crew. That is several times quicker, and has
//! bounds that a list lacks. Nothing outside the search sees it.
//!
//! Jobs of which at most k ever run at once can always be handed to k crews, each to the one that is free
//! first, since interval graphs are perfect. So both forms have the same schedules.

use crate::model::{ChoiceId, Model, ResourceId, Supply, WorkList, within};
use crate::scenario::{Figure, Job, Names, Plan, Rule, Scenario, Window, limits};
use crate::support::order::Order;

/// A scenario with no work list that has the same schedules, if there is one.
pub fn scenario_of(list: &Model) -> Option<Scenario> {
    let (work, steps) = list.work.as_ref().zip(list.constraints.steps)?;
    if !list.scenario.tasks.is_empty() {
        return None;
    }
    let (equipment, rules) = (&list.equipment, &list.constraints.rules);
    let jobs: Vec<ChoiceId> = equipment
        .jobs()
        .filter(|job| equipment.is_repair(*job) && list.constraints.allows_job(*job))
        .collect();
    // A job that takes no time holds nothing in a list, but would wait for a crew.
    let is_plain = |job: &ChoiceId| {
        let terms = &work.terms[*job];
        let stands_alone = terms.after.is_empty() && terms.then.is_empty();
        stands_alone && terms.hours.is_none() && equipment.time_of(*job) > 0.0
    };
    let suits = work.baseline.is_none()
        && work.underway.is_empty()
        && list.objective.figure != Figure::Makespan
        && !steps.is_too_coarse
        && steps.count() <= limits::STEPS
        && jobs.iter().all(is_plain);
    if !suits {
        return None;
    }

    let mut scenario = Scenario::clone(&list.scenario);
    scenario.mission.crews = Some(crews(list, work, &jobs)?);
    scenario.mission.step = Some(steps.length);
    scenario.resources.clear();
    scenario.plan = None;
    let names = Names::of(&list.scenario);
    let unpinned = |rule: &Rule| {
        names.rule_text(Rule {
            start: None,
            ..*rule
        })
    };
    scenario.require = rules.require.iter().map(unpinned).collect();

    // A pin becomes a window that just holds the job.
    let mut windows = equipment.by_job(None);
    for rule in &rules.require {
        let Some(start) = rule.start else { continue };
        let mut own = jobs.iter().filter(|job| equipment.id_of(**job) == rule.id);
        let (Some(&job), None) = (own.next(), own.next()) else {
            return None;
        };
        let (window, end) = (equipment.window(rule.id), start + equipment.time_of(job));
        let fits = within(window.opens(), start) && within(end, window.closes());
        let pinned = Window {
            from: Some(start),
            to: Some(end),
        };
        if !fits || !steps.is_on_step(start) || windows[rule.id].replace(pinned).is_some() {
            return None;
        }
    }
    for (id, unit) in equipment.units.keys().zip(scenario.units_mut()) {
        unit.window = windows[id.into()].or(unit.window);
        unit.after.clear();
        unit.then.clear();
        for repair in &mut unit.repairs {
            repair.needs.clear();
            repair.after.clear();
            repair.then.clear();
        }
    }
    Some(scenario)
}

/// How many of the jobs can run at once. `None` if that depends on which they are, or on when.
fn crews(list: &Model, work: &WorkList, jobs: &[ChoiceId]) -> Option<usize> {
    let units: usize = jobs
        .chunk_by(|one, other| list.equipment.id_of(*one) == list.equipment.id_of(*other))
        .count();
    // Of each resource that is needed: how many jobs it serves at the least, and whether never more.
    let serves = |(resource, supply): (ResourceId, &Supply)| {
        let needs = || jobs.iter().map(|job| work.terms[*job].amount_of(resource));
        let levels = || supply.levels.iter().map(|(_, level)| *level);
        let (need, level) = (needs().max().filter(|need| *need > 0)?, levels().min()?);
        let is_even = needs().all(|own| own == need) && levels().all(|own| own == level);
        let count = level.max(0) as usize / need as usize;
        Some((count, is_even, supply.is_stock))
    };
    let served: Vec<(usize, bool, bool)> =
        work.supplies.iter_enumerated().filter_map(serves).collect();
    let like_crews = served
        .iter()
        .filter(|(_, is_even, is_stock)| *is_even && !is_stock);
    let crews: usize = like_crews.map(|(count, ..)| *count).fold(units, usize::min);
    let never_binds =
        |&(count, _, is_stock): &(usize, bool, bool)| count >= if is_stock { units } else { crews };
    ((1..=limits::CREWS).contains(&crews) && served.iter().all(never_binds)).then_some(crews)
}

/// A list's plan, with each job handed to the crew that is free first.
pub fn handed_out(list: &Model, crews: usize, plan: &Plan) -> Plan {
    let mut schedule = list.schedule(plan);
    schedule.order_by_value(|job| job.start);
    let mut lanes: Vec<(f64, Vec<Job>)> = vec![(0.0, Vec::new()); crews];
    for job in schedule {
        if let Some((free, jobs)) = lanes
            .iter_mut()
            .min_by(|one, other| one.0.total_cmp(&other.0))
        {
            *free = job.end;
            jobs.push(job.job());
        }
    }
    let crews = lanes.into_iter().map(|(_, jobs)| jobs).collect();
    Plan { crews }.normalised()
}

/// The crews' plan as one list.
pub fn listed(list: &Model, plan: &Plan) -> Plan {
    let crews = vec![plan.jobs().collect()];
    list.plan(&list.roster(&Plan { crews }.normalised()))
}
