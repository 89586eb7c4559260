//! What each repair of a plan is worth: the change in the figures if it is dropped.

use rayon::prelude::*;

use crate::model::evaluation::Evaluation;
use crate::model::figures::Figures;
use crate::model::plant::Model;
use crate::model::timeline::{Timeline, Timelines};
use crate::model::tolerance::within;
use crate::model::tracker::{Surrogate, Tracker};
use crate::model::volume::Integrator;
use crate::scenario::{Figure, Job};
use crate::support::halt::{Halt, Halted, poll};

/// What changes if a repair is dropped. Its crew moves up, unless the starts are given.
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

pub fn of_repairs(
    model: &Model,
    whole: &Evaluation,
    affordable_volumes: usize,
    halt: Halt,
) -> Result<Vec<Worth>, Halted> {
    let jobs: Vec<Job> = whole
        .plan
        .jobs()
        .filter(|job| job.id.unit().is_some())
        .collect();
    let timelines = model.timelines(&whole.plan);
    let is_estimate = jobs.len() > affordable_volumes;
    let worth_of = |integrator: &mut Integrator, &job: &Job| {
        poll(halt)?;
        let mut bookings = model.bookings(&whole.plan.without(job.id));
        model.serial().complete(&mut bookings);
        let without = model.timelines(&whole.plan.without(job.id));
        let mut figures = whole.figures();
        if !is_estimate {
            figures = model.figures(model.structure(), &without, integrator, halt)?;
        }
        figures[Figure::Reliability] = model.reliability(&without);
        figures = model.with_schedule(figures, &without, &bookings);
        Ok(Worth {
            job,
            change: figures - whole.figures(),
            is_estimate,
            without_delay: without_delay(
                model,
                whole,
                &timelines,
                job,
                figures[Figure::Reliability],
            ),
        })
    };
    let mut repairs: Vec<Worth> = jobs
        .par_iter()
        .map_init(Integrator::default, worth_of)
        .collect::<Result<_, Halted>>()?;
    if is_estimate {
        estimate(model, whole, &timelines, &mut repairs, halt)?;
    }
    Ok(repairs)
}

fn without_delay(
    model: &Model,
    whole: &Evaluation,
    timelines: &Timelines,
    job: Job,
    reliability_without: f64,
) -> Option<f64> {
    // A crew that idles in the repair's place keeps the delay, and loses only the repair itself.
    let mut idling = timelines.clone();
    let unit = job.id.unit()?;
    idling[unit] = model.untouched(unit).into();
    let reliability_idling = model.reliability(&idling);
    let worth_of_delay = reliability_idling - reliability_without;
    let worth_of_repair = whole.reliability - reliability_idling;
    let is_delay = model.objective.figure == Figure::Reliability
        && !within(reliability_idling, reliability_without)
        && worth_of_delay > worth_of_repair;
    is_delay.then_some(-worth_of_repair)
}

/// Fills in the changes in the figures over time, to first order.
fn estimate(
    model: &Model,
    whole: &Evaluation,
    timelines: &Timelines,
    repairs: &mut [Worth],
    halt: Halt,
) -> Result<(), Halted> {
    let mut over_time: Vec<Figure> = Figure::ALL.into();
    over_time.retain(|figure| figure.is_over_time());
    let surrogate = Surrogate::new(model, &over_time);
    let mut tracker = Tracker::new(model, &surrogate, timelines.clone(), halt)?;
    for worth in repairs {
        poll(halt)?;
        let mut changed: Vec<Timeline> = model.timelines(&whole.plan.without(worth.job.id)).into();
        changed.retain(|timeline| timelines[timeline.unit(&model.equipment)] != *timeline);
        let change = if surrogate.rates_sums() {
            tracker.predict(&changed).change
        } else {
            tracker.preview(&changed)
        };
        for figure in over_time.iter().copied() {
            let sign = if figure.is_maximised() { -1.0 } else { 1.0 };
            worth.change[figure] = sign * change[figure];
        }
    }
    Ok(())
}
