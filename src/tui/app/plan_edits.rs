//! Changes by hand to a plan or to the rules, each of one unit.

use std::sync::Arc;

use super::parts::stepped;
use crate::model::{Model, Serial};
use crate::scenario::{Job, Names, Plan, Rule, Scenario, UnitId};
use crate::support::order::Order;
use crate::tui::action::{PlanEdit, RuleKind};

/// A plan with one unit's repair changed, or why the edit changes nothing.
pub fn edited(
    scenario: &Arc<Scenario>,
    plan: &Plan,
    unit: UnitId,
    edit: PlanEdit,
) -> Result<Plan, &'static str> {
    let offers: Vec<Job> = scenario.units_by_id()[unit]
        .offers()
        .into_iter()
        .map(|offer| Job::of(unit, offer))
        .collect();
    if offers.is_empty() {
        return Err("This unit has no repair on offer from its present state.");
    }
    let model = Model::new(scenario.clone());
    let steps = model.constraints.steps;
    // With every start written out, an edit moves no other repair.
    let mut plan = plan.applicable_to(scenario);
    let schedule = model.schedule(&plan);
    for (job, scheduled) in plan.crews.iter_mut().flatten().zip(schedule) {
        job.start = steps.map(|_| scheduled.start);
    }
    let (mut changed, why_not) = reordered(&model, &plan, unit, &offers, edit)?;
    if let Some(mut serial) = Serial::new(&model) {
        // In a work list, tasks come and go with their jobs, and later jobs give way.
        let no_room = "A job would then never have all that it needs.";
        changed = model
            .without_overlaps(Some(&mut serial), &changed)
            .ok_or(no_room)?;
        plan = model
            .without_overlaps(Some(&mut serial), &plan)
            .unwrap_or(plan);
    }
    if changed == plan && !why_not.is_empty() {
        Err(why_not)
    } else {
        Ok(changed)
    }
}

/// The plan's lists after an edit, and what to say if that changes nothing.
fn reordered(
    model: &Model,
    plan: &Plan,
    unit: UnitId,
    offers: &[Job],
    edit: PlanEdit,
) -> Result<(Plan, &'static str), &'static str> {
    let is_work_list = model.work.is_some();
    let mut changed = plan.clone();
    let crews = &mut changed.crews;
    let Some((crew, place)) = plan.position(unit) else {
        if !matches!(edit, PlanEdit::Toggle | PlanEdit::Level(1)) {
            return Err("This unit is not in the plan; enter adds it.");
        }
        if let Some(least_busy) = crews.iter_mut().min_by_key(|jobs| jobs.len()) {
            least_busy.push(offers[0]);
        }
        return Ok((changed, ""));
    };
    let why_not = match edit {
        PlanEdit::Toggle => {
            crews[crew].remove(place);
            return Ok((changed, ""));
        }
        PlanEdit::Level(by) => {
            let job = &mut crews[crew][place];
            let level = offers
                .iter()
                .position(|offer| *offer == job.starting(None))
                .unwrap_or(0);
            *job = offers[stepped(level, by, offers.len())].starting(job.start);
            "No further level is on offer."
        }
        PlanEdit::Move(by) => {
            let jobs = &mut crews[crew];
            let repairs: Vec<usize> = (0..jobs.len())
                .filter(|place| jobs[*place].id.unit().is_some())
                .collect();
            let rank = repairs.partition_point(|other| *other < place);
            let other_place = repairs[stepped(rank, by, repairs.len())];
            let (first, second) = (place.min(other_place), place.max(other_place));
            let start = jobs[first].start;
            jobs.swap(first, second);
            if first != second {
                // The two follow each other from where the first began.
                jobs[first].start = start;
                jobs[second].start = start.filter(|_| is_work_list);
            }
            if is_work_list {
                "It starts at the same time in that order."
            } else {
                "It is at the end of its crew's order already."
            }
        }
        PlanEdit::Slide(by) if is_work_list && model.scheduler.may_wait() => {
            let job = crews[crew].remove(place);
            crews[crew].insert(0, slid(model, job, by));
            "Its pin, its window or a job before it holds it there."
        }
        PlanEdit::Slide(by) => {
            let steps = model
                .constraints
                .steps
                .ok_or("Crews wait only under the online policy; p switches to it.")?;
            let jobs = &mut crews[crew];
            let step = steps.first_from(jobs[place].start.unwrap_or(0.0));
            jobs[place].start = Some(steps.time(stepped(step, by, steps.count() + 1)));
            jobs.order_by(|first, second| {
                first
                    .start
                    .unwrap_or(0.0)
                    .total_cmp(&second.start.unwrap_or(0.0))
            });
            "It is at the end of the mission's time already."
        }
        PlanEdit::NextCrew if is_work_list => {
            return Err("A work list has resources in place of crews.");
        }
        PlanEdit::NextCrew => {
            let job = crews[crew].remove(place);
            let next_crew = (crew + 1) % crews.len();
            let place = place.min(crews[next_crew].len());
            crews[next_crew].insert(place, job);
            "There is only one crew; the Edit view adds more."
        }
    };
    Ok((changed, why_not))
}

/// A job at its next or its previous start in working time.
fn slid(model: &Model, job: Job, by: isize) -> Job {
    let scheduler = &model.scheduler;
    let booking = scheduler.at(model.equipment.choice_of(job), job.start.unwrap_or(0.0));
    let moved = if by > 0 {
        scheduler.next_after(booking)
    } else {
        scheduler.last_before(booking)
    };
    job.starting(Some(moved.slot.start.max(0.0)))
}

/// A scenario that requires or forbids a unit's `planned` repair, or no longer does. A unit with no
/// such repair is ruled on at every level.
pub fn with_rule_toggled(
    scenario: &Scenario,
    kind: RuleKind,
    unit: UnitId,
    planned: Option<Job>,
) -> Scenario {
    let names = Names::of(scenario);
    let applies = |rule: Rule| planned.map_or(rule.id == unit.into(), |job| rule.covers(job));
    let text_applies = |text: &String| names.rule(text).is_ok_and(applies);

    let mut changed = scenario.clone();
    let mut own = &mut changed.require;
    let mut opposite = &mut changed.forbid;
    if kind == RuleKind::Forbid {
        std::mem::swap(&mut own, &mut opposite);
    }
    if own.iter().any(text_applies) {
        own.retain(|text| !text_applies(text));
    } else {
        opposite.retain(|text| !text_applies(text));
        own.push(names.rule_text(planned.map_or(Rule::any(unit), Rule::of)));
    }
    changed
}
