//! The course of the mission: capacity, availability and volume over time.

use crate::model::plant::Model;
use crate::model::schedule::Task;
use crate::model::timeline::{Moments, Sampling, Timelines};
use crate::model::tolerance::within;
use crate::model::vectors::LANES;
use crate::model::volume::{Integrator, Sampler};
use crate::support::halt::{Halt, Halted, poll};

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
    /// P(capacity ≥ demand).
    pub availability: f64,
    /// Moved so far.
    pub volume: f64,
}

/// The stretch between two connections in which the expected capacity falls lowest.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Stretch {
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
    samples.sort_by(|first, second| first.actual.total_cmp(&second.actual));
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
        let capacities = sampler.expected_capacity(structure);
        for (lane, sample) in samples.iter().enumerate() {
            moments.push(Moment {
                time: sample.shown,
                capacity: capacities[lane],
                availability: structure
                    .reliability(&model.probabilities_at(timelines, sample.actual)),
                volume: volumes[lane],
            });
        }
    }
    Ok(moments)
}

pub fn worst_stretch(moments: &[Moment], schedule: &[Task]) -> Stretch {
    // Of equal lows the last is taken, so that a standstill is reported whole.
    let latest_first = moments.iter().rev();
    let lowest = latest_first
        .clone()
        .min_by(|first, second| first.capacity.total_cmp(&second.capacity));
    let lowest = lowest.copied().unwrap_or_default();
    let from = if lowest.capacity > 0.0 {
        let connections = schedule.iter().map(|task| task.end);
        connections
            .filter(|time| *time < lowest.time)
            .fold(0.0, f64::max)
    } else {
        let up_to_lowest = latest_first.skip_while(|moment| **moment != lowest);
        let standstill = up_to_lowest.take_while(|moment| moment.capacity == 0.0);
        standstill.last().map_or(0.0, |moment| moment.time)
    };
    Stretch { from, lowest }
}
