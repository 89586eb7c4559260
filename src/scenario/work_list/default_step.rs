//! The step of a scenario that gives none: the longest on which jobs lose no time by waiting for a step.
//!
//! Moving every job as early as it can go puts each start at a release (the opening of a window or a shift,
//! a change of a resource, a fixed start) plus the times of some jobs and pauses. So if all of those are
//! multiples of the step, it bars no schedule from ending as soon.
//!
//! Every default divides the mission's longest, so a plan that was made on that one keeps its starts.

use super::{Terms, WorkList};
use crate::scenario::figure::Figure;
use crate::scenario::limits;
use crate::scenario::steps::Steps;
use crate::scenario::time_unit::TimeUnit;
use crate::scenario::types::Scenario;
use crate::support::decimal::{decimal, within};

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

impl WorkList {
    pub(super) fn default_steps(&self, scenario: &Scenario) -> Steps {
        let mission = &scenario.mission;
        let longest = mission.longest_default_step();
        let fits = |job: &Terms, start: f64| {
            within(
                start + job.quoted_time,
                job.window.closes().min(self.deadline),
            )
        };
        let offered = self
            .in_order
            .iter()
            .flat_map(|id| self.jobs_of(*id))
            .map(|job| &self.terms[job]);
        let jobs: Vec<&Terms> = offered
            .filter(|job| fits(job, job.window.opens()))
            .collect();
        let mut releases: Vec<f64> = jobs
            .iter()
            .map(|job| job.window.opens())
            .chain(self.releases())
            .collect();
        let times = || {
            jobs.iter()
                .map(|job| job.quoted_time)
                .filter(|time| *time > 0.0)
        };
        let shortest = times().fold(mission.stepped_time(), f64::min);
        if shortest < longest {
            // Such a job could be done in a lull of the demand that no step is in.
            releases.extend(mission.demand_profile.iter().map(|piece| piece.from));
            releases.extend(mission.demand_period);
        }
        releases.extend(self.dues.iter().filter_map(|due| due.every));
        releases.retain(|time| (0.0..mission.stepped_time()).contains(time));
        let has_several = self.recurs
            || self
                .in_order
                .iter()
                .filter_map(|id| self.jobs_of(*id).next())
                .nth(1)
                .is_some();
        let ceiling = |time: f64, step: f64| Steps::new(step, mission.stepped_time()).ceiling(time);
        let loses_nothing = |step: &f64| {
            let mut all = times()
                .filter(|_| has_several)
                .chain(releases.iter().copied());
            all.all(|time| ceiling(time, *step) - time <= NO_WAIT * shortest)
        };
        let loses_under = |share: f64, step: &f64| {
            let taken: f64 = times().map(|time| ceiling(time, *step)).sum();
            let keeps_window = |job: &&Terms| fits(job, ceiling(job.window.opens(), *step));
            (!has_several || taken <= (1.0 + share) * times().sum::<f64>())
                && jobs.iter().all(keeps_window)
        };

        let is_list = self.named_crews.is_none();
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
            .take_while(|step| within(mission.stepped_time() / step, most_steps as f64));
        let steps: Vec<f64> = [longest].into_iter().chain(shorter).collect();
        let first = |passes: &dyn Fn(&f64) -> bool| steps.iter().copied().find(passes);

        // A pin or a resource that nothing needs leaves the step as it is without them.
        let is_bound = |job: &Terms| {
            job.needs
                .iter()
                .any(|need| Some(need.resource) != self.crews)
                || !job.after.is_empty()
                || !job.then.is_empty()
                || job.is_underway
                || job.job.id.task().is_some()
        };
        let is_shared =
            self.baseline.is_some() || self.has_series || self.terms.iter().any(is_bound);
        let is_strict = is_shared || minutes.is_some() || mission.objective == Figure::Makespan;
        let (length, is_too_coarse) = match (
            first(&loses_nothing),
            first(&|step| loses_under(SMALL_LOSS, step)),
        ) {
            _ if !is_strict && loses_under(GREAT_LOSS, &longest) => (longest, false),
            (_, Some(step)) if !is_strict => (step, false),
            (Some(step), _) => (step, false),
            (None, little) => (little.unwrap_or(steps[steps.len() - 1]), true),
        };
        Steps {
            is_too_coarse,
            ..Steps::new(length, mission.stepped_time())
        }
    }

    /// The fixed starts and ends, and the times at which a resource arrives or a shift changes.
    fn releases(&self) -> Vec<f64> {
        let fixed = |job: &Terms| [job.pin, job.is_underway.then_some(job.time)];
        let mut releases: Vec<f64> = self.terms.iter().flat_map(fixed).flatten().collect();
        releases.extend(self.terms.iter().flat_map(|job| &job.baseline_starts));
        for supply in &self.supplies {
            let rises = supply
                .levels
                .windows(2)
                .filter(|pair| pair[1].1 > pair[0].1);
            releases.extend(rises.map(|pair| pair[1].0));
        }
        let periods = self
            .calendars
            .iter()
            .flat_map(|calendar| calendar.periods());
        releases.extend(periods.flat_map(|period| [period.start, period.end]));
        releases
    }
}
