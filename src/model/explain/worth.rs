//! What each repair of a plan is worth: the change in the figures if it is dropped.

use rayon::prelude::*;

use crate::model::evaluation::Evaluation;
use crate::model::figures::Figures;
use crate::model::plant::Model;
use crate::model::timeline::{Timeline, Timelines};
use crate::model::tolerance::within;
use crate::model::tracker::{Surrogate, Tracker};
use crate::model::volume::Integrator;
use crate::scenario::SeriesId;
use crate::scenario::{Figure, Job};
use crate::support::halt::{Halt, Halted, poll};

/// The transitions that the volumes of an explanation may take, which is about a second.
const MOST_VOLUME_WORK: usize = 1_000_000_000;
/// A volume has about a panel for each change of service, and this many more.
const EXTRA_PANELS: usize = 4;
/// Each panel of a long plan is halved several times, and in each a unit looks its segment up.
const WORK_PER_UNIT_OF_A_SERIES: usize = 2000;

/// Each thread that tries plans needs a tracker, of about 50 MiB for a year of 300 units.
const MOST_TRACKERS: usize = 4;

/// What changes if a job is dropped. Its crew moves up, unless the starts are given.
#[derive(Debug, Clone, PartialEq)]
pub struct Worth {
    pub job: Job,
    pub change: Figures,
    /// Whether the figures over time are first-order estimates, as they are for very long plans.
    pub is_estimate: bool,
    /// If it serves mainly by making later repairs end later: the change in reliability that is left
    /// when those stay where they are.
    pub without_delay: Option<f64>,
}

impl Worth {
    /// What the job saves of the total cost, before its own cost and that of its tasks.
    pub fn saving(&self) -> f64 {
        self.change[Figure::TotalCost] - self.change[Figure::RepairCost]
    }

    /// That saving for each unit of money that it costs. `None` if it is free.
    pub fn payback(&self) -> Option<f64> {
        let cost = -self.change[Figure::RepairCost];
        (cost > 0.0).then(|| self.saving() / cost)
    }
}

impl Model {
    /// Whether it is a unit, or a task of the backlog or one that falls due.
    pub fn has_worth(&self, id: SeriesId) -> bool {
        id.unit().is_some()
            || self
                .work
                .jobs_of(id)
                .map(|job| &self.work.terms[job])
                .any(|terms| terms.cost_if_left.is_some() || terms.due.is_some())
    }

    /// Of each of their jobs.
    pub fn worth(&self, whole: &Evaluation, halt: Halt) -> Result<Vec<Worth>, Halted> {
        let jobs: Vec<Job> = whole
            .plan
            .jobs()
            .filter(|job| self.has_worth(job.id.series))
            .collect();
        let timelines = self.timelines(&whole.plan);
        let is_estimate = jobs.len() > self.affordable_volumes(whole);
        let worth_of = |integrator: &mut Integrator, &job: &Job| {
            poll(halt)?;
            let rest = self.without(&whole.plan, job.id);
            // In a list every other job stays where it is, so it need not be scheduled again.
            let mut bookings = match self.work.named_crews {
                Some(_) => self.bookings(&rest),
                None => rest
                    .jobs()
                    .map(|job| {
                        self.scheduler
                            .at(self.work.choice_of(job), job.start.unwrap_or(0.0))
                    })
                    .collect(),
            };
            self.serial().complete(&mut bookings);
            let without = self.timelines_of(bookings.iter().copied());
            let mut figures = whole.figures();
            if !is_estimate {
                figures = self.figures(self.structure(), &without, integrator, halt)?;
            }
            figures[Figure::Reliability] = self.reliability(&without);
            figures = self.with_schedule(figures, &without, &bookings);
            let worth = Worth {
                job,
                change: figures - whole.figures(),
                is_estimate,
                without_delay: without_delay(
                    self,
                    whole,
                    &timelines,
                    job,
                    figures[Figure::Reliability],
                ),
            };
            let changed = without
                .into_iter()
                .zip(&timelines)
                .filter(|(now, was)| is_estimate && now != *was);
            Ok((worth, changed.map(|(now, _)| now).collect()))
        };
        let mut each: Vec<(Worth, Vec<Timeline>)> = jobs
            .par_iter()
            .map_init(Integrator::default, worth_of)
            .collect::<Result<_, Halted>>()?;
        if is_estimate {
            estimate(self, &timelines, &mut each, halt)?;
        }
        Ok(each.into_iter().map(|(worth, _)| worth).collect())
    }

    /// How many plans like one can be integrated in about a second.
    pub(super) fn affordable_volumes(&self, evaluation: &Evaluation) -> usize {
        let outage_ends = if self.work.steps.is_some() { 2 } else { 1 };
        let panels = outage_ends * evaluation.schedule.len() + EXTRA_PANELS;
        let size = self.structure().capacity.size().max(1)
            + usize::from(self.work.has_series)
                * WORK_PER_UNIT_OF_A_SERIES
                * self.equipment.units.len();
        MOST_VOLUME_WORK / (size * panels)
    }
}

fn without_delay(
    model: &Model,
    whole: &Evaluation,
    timelines: &Timelines,
    job: Job,
    reliability_without: f64,
) -> Option<f64> {
    (model.objective.figure == Figure::Reliability && !model.work.has_series).then_some(())?;
    // A crew that idles in the repair's place keeps the delay, and loses only the repair itself.
    let mut idling = timelines.clone();
    let unit = job.id.unit()?;
    idling[unit] = model.untouched(unit).into();
    let reliability_idling = model.reliability(&idling);
    let worth_of_delay = reliability_idling - reliability_without;
    let worth_of_repair = whole.reliability - reliability_idling;
    let is_delay =
        !within(reliability_idling, reliability_without) && worth_of_delay > worth_of_repair;
    is_delay.then_some(-worth_of_repair)
}

/// Fills in the changes in the figures over time, to first order, from the timelines that each job's going changes.
fn estimate(
    model: &Model,
    timelines: &Timelines,
    jobs: &mut [(Worth, Vec<Timeline>)],
    halt: Halt,
) -> Result<(), Halted> {
    let mut over_time: Vec<Figure> = Figure::ALL.into();
    over_time.retain(|figure| figure.is_over_time());
    let surrogate = Surrogate::new(model, &over_time);
    let trackers = if surrogate.rates_sums() {
        1
    } else {
        rayon::current_num_threads().min(MOST_TRACKERS)
    };
    let share = jobs.len().div_ceil(trackers).max(1);
    jobs.par_chunks_mut(share).try_for_each(|jobs| {
        let mut tracker = Tracker::new(model, &surrogate, timelines.clone(), halt)?;
        for (worth, changed) in jobs {
            poll(halt)?;
            let change = if surrogate.rates_sums() {
                tracker.predict(changed).change
            } else {
                tracker.preview(changed)
            };
            for figure in over_time.iter().copied() {
                let sign = if figure.is_maximised() { -1.0 } else { 1.0 };
                worth.change[figure] = sign * change[figure];
            }
            worth.change[Figure::TotalCost] +=
                model.objective.lost_production(change[Figure::Shortfall]);
        }
        Ok(())
    })
}
