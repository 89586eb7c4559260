//! Changes by hand to a plan, each of one job.

use super::parts::stepped;
use crate::model::{Booking, Model, Starts, within};
use crate::report::reasons::obstacle;
use crate::report::time_scale::ticks;
use crate::scenario::{ByJob, Job, JobId, Names, Plan, Scenario};
use crate::support::decimal::decimal;
use crate::support::order::Order;
use crate::tui::action::PlanEdit;

pub const NOT_PLANNED: &str = "It is not in the plan; enter adds it.";
/// A shutdown has no steps. Without dates, a slide crosses it in about so many.
const SLIDES_PER_SHUTDOWN: usize = 100;
const SECONDS_PER_HOUR: f64 = 3600.0;

/// A plan with one job changed, or why the edit changes nothing.
pub fn edited(model: &Model, plan: &Plan, id: JobId, edit: PlanEdit) -> Result<Plan, String> {
    let plan = with_starts(model, plan);
    if model.work.is_underway(id) {
        return Err("It is under way, and stays as it is.".into());
    }
    let Some(place) = plan.position(id) else {
        return match edit {
            PlanEdit::Toggle | PlanEdit::Level(1) => added(model, plan, id),
            _ => Err(NOT_PLANNED.into()),
        };
    };
    let (changed, why_same) = match edit {
        PlanEdit::Toggle => return dropped(model, &plan, id),
        PlanEdit::Level(by) => (
            levelled(model, &plan, place, by)?,
            "No further level is on offer.",
        ),
        PlanEdit::Move(by) => (
            swapped(model, &plan, place, by)?,
            "It can go no further in that order.",
        ),
        PlanEdit::Slide(by) => {
            let start = slid(model, plan.crews[place.0][place.1], by);
            (
                restarted(model, &plan, place, start)?,
                "It can start no earlier.",
            )
        }
        // Even the start that it has is kept, or the search would go on to move it.
        PlanEdit::StartAt(start) => {
            return Ok(in_order(model, restarted(model, &plan, place, start)?));
        }
        PlanEdit::MakeRoom => (
            with_first_pick(model, &plan, place)?,
            "No job is in another's way.",
        ),
        PlanEdit::NextCrew => (
            handed_on(model, &plan, place)?,
            "There is only one crew; t crews=2 adds another.",
        ),
    };
    let changed = in_order(model, changed);
    if changed == plan {
        Err(why_same.into())
    } else {
        Ok(changed)
    }
}

/// A job's list, and its place in that.
type Place = (usize, usize);

/// With every start written out, an edit moves no other job.
fn with_starts(model: &Model, plan: &Plan) -> Plan {
    let schedule = model.schedule(&plan.applicable_to(&model.scenario));
    in_order(model, model.plan_of(&schedule))
}

/// Each list by start, if it has starts.
fn in_order(model: &Model, mut plan: Plan) -> Plan {
    for jobs in plan.crews.iter_mut().filter(|_| model.takes_starts()) {
        jobs.order_by_key(|job| job.id);
        jobs.order_by_value(|job| job.start.unwrap_or(0.0));
    }
    plan.numbered()
}

/// Tasks come and go with their jobs, and later jobs give way.
fn without_overlaps(model: &Model, plan: &Plan) -> Result<Plan, String> {
    let no_room = || {
        let obstacle = plan
            .jobs()
            .find_map(|job| obstacle(model, model.work.choice_of(job)));
        obstacle.map_or(
            "A job would then never have all that it needs.".to_owned(),
            |(cause, remedy)| format!("{cause}: {remedy}."),
        )
    };
    model
        .without_overlaps(plan, Starts::Kept)
        .ok_or_else(no_room)
}

fn added(model: &Model, mut plan: Plan, id: JobId) -> Result<Plan, String> {
    let no_offer = "This unit has no repair on offer from its present state.";
    let offers = Names::of(&model.scenario).offered(id.series);
    let job = *offers.first().ok_or(no_offer)?;
    if let Some(least_busy) = plan.crews.iter_mut().min_by_key(|jobs| jobs.len()) {
        least_busy.push(job);
    }
    let plan = without_overlaps(model, &plan)?;
    plan.position(id)
        .ok_or("A task comes with the jobs that name it; ! requires it.")?;
    Ok(plan)
}

fn dropped(model: &Model, plan: &Plan, id: JobId) -> Result<Plan, String> {
    let changed = without_overlaps(model, &model.without(plan, id))?;
    let count = |plan: &Plan| plan.jobs().filter(|job| job.id.series == id.series).count();
    match count(&changed) < count(plan) {
        false => Err("Another job brings this task, or it is required.".into()),
        true => Ok(in_order(model, changed)),
    }
}

fn levelled(model: &Model, plan: &Plan, (crew, place): Place, by: isize) -> Result<Plan, String> {
    let mut changed = plan.clone();
    let job = &mut changed.crews[crew][place];
    let offers = Names::of(&model.scenario).offered(job.id.series);
    let level = offers
        .iter()
        .position(|offer| offer.is_same_work(*job))
        .unwrap_or(0);
    // Above the highest repair comes one more of what repeats.
    let mut repeating = offers.iter().filter(|offer| {
        model.work.terms[model.work.choice_of(**offer)].repeats
            && model.work.stands_alone(offer.id.series)
    });
    if let Some(again) = repeating
        .next_back()
        .filter(|_| by > 0 && level + 1 == offers.len())
    {
        return without_overlaps(model, &model.with_one_more(plan, *again));
    }
    *job = Job {
        id: job.id,
        start: job.start,
        ..offers[stepped(level, by, offers.len())]
    };
    if changed == *plan {
        Ok(changed)
    } else {
        without_overlaps(model, &changed)
    }
}

/// A job changes places with the repair before or after it.
fn swapped(model: &Model, plan: &Plan, (crew, place): Place, by: isize) -> Result<Plan, String> {
    let mut changed = plan.clone();
    let jobs = &mut changed.crews[crew];
    let is_candidate = |other: &usize| *other == place || jobs[*other].id.unit().is_some();
    let candidates: Vec<usize> = (0..jobs.len()).filter(is_candidate).collect();
    let rank = candidates.partition_point(|other| *other < place);
    let other = candidates[stepped(rank, by, candidates.len())];
    if other == place {
        return Ok(changed);
    }
    // The two follow each other from where the first began.
    let (first, second) = (place.min(other), place.max(other));
    let start = jobs[first].start;
    jobs.swap(first, second);
    jobs[first].start = start;
    jobs[second].start = start;
    without_overlaps(model, &changed)
}

fn handed_on(model: &Model, plan: &Plan, (crew, place): Place) -> Result<Plan, String> {
    if model.work.named_crews.is_none() {
        return Err("A work list has resources in place of crews.".into());
    }
    let mut changed = plan.clone();
    let job = changed.crews[crew].remove(place);
    let next = &mut changed.crews[(crew + 1) % plan.crews.len()];
    next.insert(place.min(next.len()), job);
    Ok(changed)
}

fn with_first_pick(model: &Model, plan: &Plan, (crew, place): Place) -> Result<Plan, String> {
    let mut changed = plan.clone();
    if model.work.named_crews.is_none() {
        changed.crews[crew][..=place].rotate_right(1);
    }
    without_overlaps(model, &changed)
}

/// The time by which a key moves what need not keep to the mission's steps.
pub fn hand_step(scenario: &Scenario) -> f64 {
    let mission = &scenario.mission;
    match mission.clock() {
        Some(clock) => clock.span(SECONDS_PER_HOUR),
        None => {
            let round_times = ticks(0.0..mission.deadline(), SLIDES_PER_SHUTDOWN);
            round_times.get(1).copied().unwrap_or(1.0)
        }
    }
}

/// A job's next or previous start in working time.
fn slid(model: &Model, job: Job, by: isize) -> f64 {
    let scheduler = &model.scheduler;
    let booking = scheduler.at(model.work.choice_of(job), job.start.unwrap_or(0.0));
    let Booking { job, slot } = booking;
    let step = hand_step(&model.scenario);
    match (scheduler.may_wait(), by > 0) {
        (true, true) => scheduler.next_after(booking).slot.start,
        (true, false) => scheduler.last_before(booking).slot.start,
        (false, true) => slot.start + step,
        (false, false) => scheduler.last_until(job, slot.end - step).slot.start,
    }
}

/// A job at its first start from a time on. Only the jobs that must follow it move too, so it may clash.
fn restarted(model: &Model, plan: &Plan, (crew, place): Place, time: f64) -> Result<Plan, String> {
    if !model.takes_starts() {
        return Err("Crews wait only under the online policy; p switches to it.".into());
    }
    let mut changed = plan.clone();
    let jobs = &mut changed.crews[crew];
    let choice = model.work.choice_of(jobs[place]);
    if model.work.terms[choice].pin.is_some() {
        return Err("Its pin holds it there; P lifts that.".into());
    }
    let start = decimal(model.scheduler.first_near(choice, time.max(0.0)).slot.start);
    if within(model.constraints.deadline, start) {
        return Err("It would start after the time for the work has ended.".into());
    }
    jobs[place].start = Some(start);
    let id = jobs[place].id;
    push_successors(model, jobs, id);
    Ok(changed)
}

fn push_successors(model: &Model, jobs: &mut [Job], moved: JobId) {
    let Model {
        scheduler, work, ..
    } = model;
    let planned = work.planned(jobs.iter().copied());
    let mut starts: ByJob<f64> = work.by_job(0.0);
    for job in jobs.iter() {
        starts[job.id] = job.start.unwrap_or(0.0);
    }

    let mut pending: Vec<JobId> = vec![moved];
    while let Some(id) = pending.pop() {
        let end = planned[id].map_or(0.0, |job| scheduler.at(job, starts[id]).slot.end);
        for other in work
            .successors(id, &planned)
            .filter(|other| other.series != moved.series)
        {
            let later = planned[other].filter(|later| work.terms[*later].pin.is_none());
            if let Some(later) = later.filter(|_| !within(end, starts[other])) {
                starts[other] = decimal(scheduler.first_from(later, end).slot.start);
                pending.push(other);
            }
        }
    }
    for job in jobs {
        job.start = Some(starts[job.id]);
    }
}
