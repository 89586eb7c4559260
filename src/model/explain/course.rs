//! The course of the mission: capacity, availability and volume over time.

use crate::model::moments::{Moments, Sampling};
use crate::model::plant::Model;
use crate::model::timeline::Timelines;
use crate::model::tolerance::{meets_demand, within};
use crate::model::vectors::LANES;
use crate::model::volume::{Integrator, Sampler};
use crate::support::halt::{Halt, Halted, poll};
use crate::support::order::Order;

/// Even steps at which the plant is sampled beside its breakpoints: enough for a smooth chart.
const STEPS: usize = 60;
/// "Just before" a breakpoint is earlier by this share, which is well beyond the tolerance.
const JUST_BEFORE: f64 = 1e-9;

/// The plant at a time.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Moment {
    pub time: f64,
    /// Expected.
    pub capacity: f64,
    /// The mean demand.
    pub demand: f64,
    /// P(capacity ≥ demand).
    pub availability: f64,
    /// Moved so far.
    pub volume: f64,
}

/// The stretch between two changes of service in which the expected capacity falls lowest, as a
/// share of the demand.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct WorstStretch {
    pub from: f64,
    pub lowest: Moment,
}

struct SampleTime {
    /// The time that it is reported under.
    shown: f64,
    /// The time that the plant is looked at.
    actual: f64,
}

/// The even steps, and both sides of each breakpoint, in order.
fn sample_times(horizon: f64, timelines: &Timelines) -> Vec<SampleTime> {
    let mut samples: Vec<SampleTime> = Vec::new();
    let breakpoints = timelines.iter().flat_map(|timeline| timeline.breakpoints());
    for time in breakpoints.filter(|time| *time > 0.0 && within(*time, horizon)) {
        samples.push(SampleTime {
            shown: time,
            actual: time * (1.0 - JUST_BEFORE),
        });
        samples.push(SampleTime {
            shown: time,
            actual: time,
        });
    }
    for step in 0..=STEPS {
        let time = horizon * step as f64 / STEPS as f64;
        samples.push(SampleTime {
            shown: time,
            actual: time,
        });
    }
    samples.order_by_value(|item| item.actual);
    samples.dedup_by(|later, earlier| within(later.actual, earlier.actual));
    samples
}

pub fn moments(model: &Model, timelines: &Timelines, halt: Halt) -> Result<Vec<Moment>, Halted> {
    let structure = model.structure();
    let samples = sample_times(model.equipment.horizon, timelines);
    let shown_times: Vec<f64> = samples.iter().map(|sample| sample.shown).collect();
    let volumes = Integrator::default().cumulative(model, timelines, &shown_times, halt)?;

    let mut sampler = Sampler::default();
    let mut moments: Vec<Moment> = Vec::new();
    for (samples, volumes) in samples.chunks(LANES).zip(volumes.chunks(LANES)) {
        poll(halt)?;
        let times = std::array::from_fn(|lane| samples[lane.min(samples.len() - 1)].actual);
        sampler.sample(
            &model.equipment,
            timelines,
            &Moments {
                times,
                sampling: Sampling::Instants,
            },
        );
        let survival = sampler.survival(structure);
        let capacities = structure.capacity.expectation_of(survival);
        for (lane, sample) in samples.iter().enumerate() {
            let level = model.demand.level_at(sample.actual);
            let is_met = |demand: f64| {
                let levels = &structure.capacity.levels;
                let reaching = levels.partition_point(|level| !meets_demand(*level, demand));
                if demand > 0.0 {
                    survival.get(reaching).map_or(0.0, |lanes| lanes[lane])
                } else {
                    1.0
                }
            };
            // The decision diagrams keep more levels, but know only the final demand.
            let availability = if level == model.demand.final_level() {
                structure.reliability(&model.probabilities_at(timelines, sample.actual))
            } else {
                let terms = model
                    .demand
                    .loads(level)
                    .map(|load| load.probability * is_met(load.demand));
                terms.sum::<f64>().min(1.0)
            };
            moments.push(Moment {
                time: sample.shown,
                capacity: capacities[lane],
                demand: model.demand.mean(level),
                availability,
                volume: volumes[lane],
            });
        }
    }
    Ok(moments)
}

pub fn worst_stretch(moments: &[Moment], timelines: &Timelines) -> WorstStretch {
    let has_demand = moments.iter().any(|moment| moment.demand > 0.0);
    let cover = |moment: &Moment| match moment.demand {
        0.0 if has_demand => f64::INFINITY,
        0.0 => moment.capacity,
        demand => moment.capacity / demand,
    };
    // Of equal lows the last is taken, so that a standstill is reported whole.
    let latest_first = moments.iter().rev();
    let lowest = latest_first
        .clone()
        .min_by(|first, second| cover(first).total_cmp(&cover(second)));
    let lowest = lowest.copied().unwrap_or_default();
    let from = if lowest.capacity > 0.0 {
        let changes = timelines.iter().flat_map(|timeline| timeline.breakpoints());
        changes
            .filter(|time| *time < lowest.time)
            .fold(0.0, f64::max)
    } else {
        let up_to_lowest = latest_first.skip_while(|moment| **moment != lowest);
        let standstill = up_to_lowest.take_while(|moment| moment.capacity == 0.0);
        standstill.last().map_or(0.0, |moment| moment.time)
    };
    WorstStretch { from, lowest }
}
