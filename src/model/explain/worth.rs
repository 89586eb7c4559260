//! What each repair of a plan is worth: the change in the figures if it is dropped.

use rayon::prelude::*;

use crate::model::evaluation::Evaluation;
use crate::model::plant::Model;
use crate::model::tolerance::within;
use crate::model::volume::{Integrator, VolumeGradient};
use crate::scenario::Job;
use crate::support::halt::{Halt, Halted, poll};

/// What changes if a repair is dropped and its crew moves up.
#[derive(Debug, Clone, PartialEq)]
pub struct Worth {
    pub job: Job,
    pub reliability: f64,
    pub cost: f64,
    pub volume: f64,
    /// Whether `volume` is a first-order estimate, as it is for very long plans.
    pub is_estimate: bool,
    /// Whether it serves mainly by making later repairs end later.
    pub is_delay: bool,
}

pub fn of_repairs(
    model: &Model,
    whole: &Evaluation,
    affordable_volumes: usize,
    halt: Halt,
) -> Result<Vec<Worth>, Halted> {
    let jobs: Vec<Job> = whole.plan.jobs().collect();
    let timelines = model.timelines(&whole.plan);
    let is_estimate = jobs.len() > affordable_volumes;
    let mut gradient = VolumeGradient::default();
    if is_estimate {
        gradient.measure(model, model.structure(), &timelines);
    }
    let worth_of = |integrator: &mut Integrator, &job: &Job| {
        poll(halt)?;
        let without = model.timelines(&whole.plan.without(job.unit));
        let volume_change = if is_estimate {
            gradient.change(model, &timelines, &without)
        } else {
            integrator
                .volume(model, model.structure(), &without, halt)?
                .value
                - whole.volume
        };

        // A crew that idles in the repair's place keeps the delay, and loses only the repair
        // itself.
        let mut idling = timelines.clone();
        idling[job.unit] = without[job.unit];
        let reliability_idling = model.reliability(&idling);
        let reliability_without = model.reliability(&without);
        let worth_of_delay = reliability_idling - reliability_without;
        let worth_of_repair = whole.reliability - reliability_idling;
        Ok(Worth {
            job,
            reliability: reliability_without - whole.reliability,
            cost: model.total_cost(&without) - whole.cost(),
            volume: volume_change,
            is_estimate,
            is_delay: !within(reliability_idling, reliability_without)
                && worth_of_delay > worth_of_repair,
        })
    };
    jobs.par_iter()
        .map_init(Integrator::default, worth_of)
        .collect()
}
