//! The scenario as it stands at a later moment.
//!
//! | Module | Works out |
//! |---|---|
//! | [`knock_on`] | which jobs a few late ones have held up, where only those are known |
//! | [`mark`] | the progress that a mark in the dashboard stands for |
//! | [`screening`] | which rows of a table are of another week, and which are missing |
//! | [`occurrences`] | which occurrence of a job each row is of |
//! | [`record`] | how far each job has come, by the table or else by the plan |
//! | [`past`] | what the time so far has used, and done to the units and resources |
//! | [`recurrence`] | when each job next falls due |
//! | [`rest`] | what is left of the rules, the order and the plan |
//!
//! Each change is noted in a sentence.

mod knock_on;
mod mark;
mod occurrences;
mod past;
mod record;
mod recurrence;
mod rest;
mod screening;

#[cfg(test)]
mod tests;

pub use self::knock_on::held_up;
pub use self::mark::with_marks;

pub use self::screening::screen;
use crate::model::{Model, Slot, TOLERANCE, within};
use crate::scenario::table::Progress;
use crate::scenario::{ChoiceId, Clock, JobId, Plan, Policy, Scenario, Stage};
use crate::support::decimal::decimal;
use crate::support::refusal::{Problem, Refusal};

#[derive(Clone, Copy)]
struct Record {
    id: JobId,
    job: ChoiceId,
    status: Stage,
    /// As it was worked, or for one that has not started as it is planned.
    slot: Slot,
    remaining: f64,
    /// What it adds to the money that is spent.
    cost: f64,
}

pub struct Replanning<'a> {
    model: &'a Model,
    now: f64,
    /// The plan's jobs, and those that the table adds.
    records: Vec<Record>,
    /// Its states and limits may still be changed before [`Self::finish`].
    pub next: Scenario,
    pub notes: Vec<String>,
    pub warnings: Vec<Problem>,
}

impl<'a> Replanning<'a> {
    /// `is_extended` says that the mission will be given a new length, so that it may be over by now.
    pub fn new(
        model: &'a Model,
        plan: &Plan,
        now: f64,
        progress: &[Progress],
        is_extended: bool,
    ) -> Result<Self, Refusal> {
        let scenario = &*model.scenario;
        if model.policy == Policy::Isolate {
            let cause = "the policy isolate has no starts to keep, so it cannot be replanned";
            return Err(Refusal::new(
                "mission, policy",
                cause,
                "use the policy online or shutdown",
            ));
        }
        if now < 0.0 {
            let cause = format!(
                "{} is before the mission's start, {}",
                scenario.when(now),
                scenario.when(0.0)
            );
            return Err(Refusal::new("--now", cause, "give a later moment"));
        }
        let clock = scenario.mission.clock();
        let now = clock.map_or(now, |clock| as_start(clock, now));
        if within(model.constraints.deadline, now) && !is_extended {
            let cause = format!(
                "the time for the work ended at {}",
                scenario.when(model.constraints.deadline)
            );
            let flag = match model.policy {
                _ if !within(scenario.mission.period_of_work(), now) => "--work-until",
                Policy::Shutdown => "--shutdown-length",
                _ => "--duration",
            };
            return Err(Refusal::new(
                "--now",
                cause,
                format!("give a new length with {flag}"),
            ));
        }
        let mut replanning = Self {
            model,
            now,
            records: Vec::new(),
            next: scenario.clone(),
            notes: Vec::new(),
            warnings: Vec::new(),
        };
        replanning.take_records(plan, progress)?;
        replanning.move_the_clock()?;
        replanning.move_the_dues();
        replanning.update_units();
        replanning.update_resources();
        replanning.lower_the_limits();
        replanning.release_the_order();
        Ok(replanning)
    }

    /// A moment, counted from now.
    fn moved(&self, time: f64) -> f64 {
        self.between(self.now, time)
    }

    /// The time from one moment to another. With dates, one that is whole seconds but for the rounding of
    /// the two comes out as exactly as a date would.
    fn between(&self, from: f64, to: f64) -> f64 {
        let rounding = TOLERANCE * from.abs().max(to.abs());
        let clock = self.model.scenario.mission.clock();
        clock
            .map(|clock| clock.span(((to - from) / clock.second()).round()))
            .filter(|whole| (whole - (to - from)).abs() <= rounding)
            .map_or_else(|| difference(to, from), |whole| whole + 0.0)
    }
}

/// The next start is a date, so it is on a second. One that is a second off the minute is put on it, or
/// the new steps would be so near the old starts as to count as them.
fn as_start(clock: Clock, now: f64) -> f64 {
    let past_minute = f64::from(clock.start.second());
    let seconds = (now / clock.second()).round() + past_minute;
    let minute = (seconds / 60.0).round() * 60.0;
    let is_near = (seconds - minute).abs() <= 1.0 && minute >= past_minute;
    clock.span(if is_near { minute } else { seconds } - past_minute)
}

/// Of two decimals, without the noise that cancelling their leading digits would bring out. Digits that
/// are more than noise stay.
fn difference(first: f64, second: f64) -> f64 {
    const DIGITS: f64 = 13.0;
    let larger = first.abs().max(second.abs());
    let scale = 10f64.powf(DIGITS - larger.log10().floor());
    let rounded = ((first - second) * scale).round() / scale;
    if (rounded - (first - second)).abs() <= 2.0 * f64::EPSILON * larger {
        decimal(rounded) + 0.0
    } else {
        first - second
    }
}
