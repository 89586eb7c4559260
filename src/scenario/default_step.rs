//! The step of a scenario that gives none: the longest on which jobs lose no time by waiting for a step.
//!
//! Moving every job as early as it can go puts each start at a release (the opening of a window or a shift,
//! a change of a resource, a fixed start) plus the times of some jobs and pauses. So if all of those are
//! multiples of the step, it bars no schedule from ending as soon.
//!
//! Every default divides the mission's longest, so a plan that was made on that one keeps its starts.

use super::limits;
use super::mission::{Figure, Policy};
use super::plan::Rules;
use super::time_unit::TimeUnit;
use super::types::Scenario;
use super::unit::Unit;
use crate::support::decimal::{TOLERANCE, decimal, within};

/// A work list keeps nothing for each step, so it can have a leap year of minutes.
const MOST_LIST_STEPS: usize = 366 * 24 * 60;
/// Without dates the longest step is divided by a divisor of this, which keeps it a round number.
const MOST_PARTS: usize = 10_000;
/// A wait of this share of the shortest job is none, so that 0.3333 days count as eight hours.
const NO_WAIT: f64 = 5e-4;
/// Shares of the jobs' time. Crews with no dates keep the longest step unless they lose the first, and then
/// take one that loses under the second. Shorter steps would slow their proofs for little.
const GREAT_LOSS: f64 = 0.2;
const SMALL_LOSS: f64 = 0.05;

struct Job {
    time: f64,
    opens: f64,
    closes: f64,
}

/// The step, and whether it is too coarse because a shorter one would give too many.
pub fn default_step(scenario: &Scenario) -> (f64, bool) {
    let mission = &scenario.mission;
    let longest = mission.longest_default_step();
    if mission.policy != Policy::Online {
        return (longest, false);
    }
    let (jobs, mut releases) = jobs_and_releases(scenario);
    let times = || jobs.iter().map(|job| job.time).filter(|time| *time > 0.0);
    let shortest = times().fold(mission.duration, f64::min);
    if shortest < longest {
        // Such a job could be done in a lull of the demand that no step is in.
        releases.extend(mission.demand_profile.iter().map(|piece| piece.from));
        releases.extend(mission.demand_period);
    }
    releases.retain(|time| (0.0..mission.duration).contains(time));
    let has_several = scenario.tasks.len()
        + scenario
            .units()
            .filter(|unit| !unit.offers().is_empty())
            .take(2)
            .count()
        > 1;

    let ceiling = |time: f64, step: f64| (time / step * (1.0 - TOLERANCE)).ceil() * step;
    let loses_nothing = |step: &f64| {
        let mut all = times()
            .filter(|_| has_several)
            .chain(releases.iter().copied());
        all.all(|time| ceiling(time, *step) - time <= NO_WAIT * shortest)
    };
    let loses_under = |share: f64, step: &f64| {
        let taken: f64 = times().map(|time| ceiling(time, *step)).sum();
        let keeps_window = |job: &Job| within(ceiling(job.opens, *step) + job.time, job.closes);
        (!has_several || taken <= (1.0 + share) * times().sum::<f64>())
            && jobs.iter().all(keeps_window)
    };

    let is_list = scenario.is_work_list();
    let most_steps = if is_list {
        MOST_LIST_STEPS
    } else {
        limits::STEPS
    };
    let minutes = mission.dated_step().zip(mission.time_unit);
    let most_parts = minutes.map_or(MOST_PARTS, |(step, unit)| {
        unit.convert(step, TimeUnit::Minute).round() as usize
    });
    let shorter = (2..=most_parts)
        .filter(|parts| most_parts.is_multiple_of(*parts))
        .map(|parts| match minutes {
            Some((_, unit)) => TimeUnit::Minute.convert((most_parts / parts) as f64, unit),
            None => decimal(longest / parts as f64),
        })
        .take_while(|step| within(mission.duration / step, most_steps as f64));
    let steps: Vec<f64> = [longest].into_iter().chain(shorter).collect();
    let first = |passes: &dyn Fn(&f64) -> bool| steps.iter().copied().find(passes);

    // A pin or a resource that nothing needs leaves the step as it is without them.
    let is_shared = !scenario.tasks.is_empty()
        || !scenario.underway.is_empty()
        || scenario.baseline.is_some()
        || scenario.units().any(Unit::has_needs_or_order);
    let is_strict = is_shared || minutes.is_some() || mission.objective == Figure::Makespan;
    match (
        first(&loses_nothing),
        first(&|step| loses_under(SMALL_LOSS, step)),
    ) {
        _ if !is_strict && loses_under(GREAT_LOSS, &longest) => (longest, false),
        (_, Some(step)) if !is_strict => (step, false),
        (Some(step), _) => (step, false),
        (None, little) => (little.unwrap_or(steps[steps.len() - 1]), true),
    }
}

/// The jobs that their windows have time for.
fn jobs_and_releases(scenario: &Scenario) -> (Vec<Job>, Vec<f64>) {
    let mission = &scenario.mission;
    let rules = Rules::of(scenario);
    let repairs = scenario.units().flat_map(|unit| {
        let offers = unit.offers().into_iter();
        offers.map(|offer| (offer.time, unit.window))
    });
    let tasks = scenario.tasks.iter().map(|task| (task.time, task.window));
    let jobs: Vec<Job> = repairs
        .chain(tasks)
        .map(|(time, window)| Job {
            time,
            opens: window.unwrap_or_default().opens().max(0.0),
            closes: window.unwrap_or_default().closes().min(mission.duration),
        })
        .filter(|job| within(job.opens + job.time, job.closes))
        .collect();

    let mut releases: Vec<f64> = jobs.iter().map(|job| job.opens).collect();
    releases.extend(rules.underway.iter().map(|(_, remaining)| remaining));
    releases.extend(rules.require.iter().filter_map(|rule| rule.start));
    let baseline = scenario.baseline_plan().unwrap_or_default();
    releases.extend(baseline.jobs().filter_map(|job| job.start));
    let changes = scenario.resources.iter().flat_map(|own| &own.changes);
    releases.extend(
        changes
            .filter(|change| change.by > 0)
            .map(|change| change.at),
    );
    for (calendar, clock) in scenario
        .calendars
        .iter()
        .zip(mission.clock().iter().cycle())
    {
        let periods = calendar.periods(*clock, mission.duration);
        releases.extend(periods.iter().flat_map(|period| [period.start, period.end]));
    }
    (jobs, releases)
}
