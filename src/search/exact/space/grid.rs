//! The times of a repair, as ticks.
//!
//! | Policy | A tick stands for |
//! |---|---|
//! | `online` | a start on that step |
//! | `isolate`, if all repair times are multiples of one length | a finish at that multiple |
//! | `isolate` otherwise | any finish after the tick before, and up to its own time |
//! | `shutdown` | any time, as it has no bearing on the figures |

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::model::{Model, Slot, TOLERANCE};
use crate::scenario::{ChoiceId, Policy, Steps};
use crate::search::instance::Instance;
use crate::support::decimal::decimal;

/// Repairs × the times that are told apart for each, which sets the memory and the work of a bound.
const MOST_PLACEMENTS: usize = 250_000;
const LEAST_RESOLUTION: usize = 8;
/// Taking every finish to the end of its tick then understates wear by about a part in 600.
const MOST_RESOLUTION: usize = 300;

/// A run of ticks. It is stored as a pair, as a checkpoint holds very many.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
pub struct Span(u16, u16);

impl Span {
    pub const EMPTY: Self = Self(0, 0);

    #[inline]
    pub fn of(ticks: Range<usize>) -> Self {
        if ticks.is_empty() {
            return Self::EMPTY;
        }
        Self(ticks.start as u16, ticks.end as u16)
    }

    #[inline]
    pub fn only(tick: usize) -> Self {
        Self::of(tick..tick + 1)
    }

    #[inline]
    pub fn ticks(self) -> Range<usize> {
        self.0.into()..self.1.into()
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.0 >= self.1
    }

    #[inline]
    pub fn len(self) -> usize {
        self.ticks().len()
    }

    #[inline]
    pub fn first(self) -> usize {
        self.0.into()
    }

    /// Assumes that it is not empty.
    #[inline]
    pub fn last(self) -> usize {
        usize::from(self.1) - 1
    }

    /// The ticks that it shares with a range.
    #[inline]
    pub fn within(self, ticks: Range<usize>) -> Self {
        Self::of(self.first().max(ticks.start)..usize::from(self.1).min(ticks.end))
    }

    #[inline]
    pub fn lies_within(self, other: Self) -> bool {
        self.within(other.ticks()) == self
    }

    /// The shortest span that holds both.
    #[inline]
    pub fn hull(self, other: Self) -> Self {
        match (self.is_empty(), other.is_empty()) {
            (true, _) => other,
            (_, true) => self,
            _ => Self(self.0.min(other.0), self.1.max(other.1)),
        }
    }

    /// From the first to the last of its ticks that pass a test.
    #[inline]
    pub fn trimmed(self, keeps: impl Fn(usize) -> bool) -> Self {
        let Some(first) = self.ticks().find(|tick| keeps(*tick)) else {
            return Self::EMPTY;
        };
        let last = self.ticks().rfind(|tick| keeps(*tick)).unwrap_or(first);
        Self::of(first..last + 1)
    }

    /// Its ticks before one, and from it on.
    #[inline]
    pub fn split_at(self, tick: usize) -> [Self; 2] {
        [self.within(0..tick), self.within(tick..usize::MAX)]
    }

    #[inline]
    pub fn middle(self) -> usize {
        self.first() + self.len() / 2
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Kind {
    Starts,
    ExactFinishes,
    RoundedFinishes,
    Untimed,
}

#[derive(Debug, Clone, Copy)]
pub struct Grid {
    kind: Kind,
    steps: Steps,
    ticks_per_time: f64,
    /// The number of ticks, and the time from each to the next.
    pub count: usize,
    pub width: f64,
    /// The ticks that share one placement: more than one only where steps are very many.
    pub stride: usize,
}

impl Grid {
    pub fn new(instance: &Instance) -> Self {
        let model = &instance.model;
        let deadline = model.constraints.deadline;
        let resolution = (MOST_PLACEMENTS / instance.repair_count.max(1))
            .clamp(LEAST_RESOLUTION, MOST_RESOLUTION);
        let grid = |kind: Kind, width: f64, count: usize| Self {
            kind,
            steps: Steps::new(width, deadline),
            ticks_per_time: width.recip(),
            count,
            width,
            stride: 1,
        };
        if let Some(steps) = model.work.steps {
            // A repair that takes no time may start as the mission ends.
            let count = steps.count() + 1;
            return Self {
                stride: steps.count().div_ceil(resolution).max(1),
                ..grid(Kind::Starts, steps.length, count)
            };
        }
        if model.policy == Policy::Shutdown {
            return grid(Kind::Untimed, deadline, 1);
        }
        match common_divisor(instance, deadline / resolution as f64) {
            Some(width) => grid(
                Kind::ExactFinishes,
                width,
                (deadline * (1.0 + 2.0 * TOLERANCE) / width) as usize + 1,
            ),
            None => grid(
                Kind::RoundedFinishes,
                deadline / resolution as f64,
                resolution + 1,
            ),
        }
    }

    /// The ticks at which a choice can be made. Leaving a unit has only tick 0.
    pub fn span_of(&self, model: &Model, choice: ChoiceId) -> Span {
        let equipment = &model.equipment;
        let time = equipment.choices[choice].time;
        match self.kind {
            _ if !equipment.is_repair(choice) => Span::only(0),
            _ if !model.scheduler.has_time_for(choice) => Span::EMPTY,
            Kind::Untimed => Span::only(0),
            Kind::Starts => {
                let [first, last] = model
                    .scheduler
                    .starts(choice)
                    .map(|start| self.steps.first_from(start));
                Span::of(first..last + 1)
            }
            Kind::ExactFinishes | Kind::RoundedFinishes => Span::of(self.tick_at(time)..self.count),
        }
    }

    /// The tick of a finish, under `isolate`.
    #[inline]
    pub fn tick_at(&self, finish: f64) -> usize {
        self.ticks_until(finish).min(self.count - 1)
    }

    /// Rounds up, unless the time is on a tick but for rounding.
    #[inline]
    fn ticks_until(&self, time: f64) -> usize {
        let ticks = time * self.ticks_per_time * (1.0 - TOLERANCE);
        let whole = ticks as usize;
        whole + usize::from((whole as f64) < ticks)
    }

    /// What the ticks of some finishes may add up to, given their sum.
    #[inline]
    pub fn sums_of_ticks(&self, sum: f64, finishes: usize) -> Range<usize> {
        let least = self.ticks_until(sum);
        match self.kind {
            Kind::RoundedFinishes => least.saturating_sub(1)..least + finishes,
            _ => least..least + 1,
        }
    }

    /// The earliest and the latest finish of some ticks, under `isolate`.
    #[inline]
    pub fn finishes(&self, span: Span) -> [f64; 2] {
        let first = span
            .first()
            .saturating_sub(usize::from(self.kind == Kind::RoundedFinishes));
        [first as f64 * self.width, span.last() as f64 * self.width]
    }

    /// The least and the most that one finish in each of some spans add up to.
    pub fn sum_of_finishes(&self, spans: &[Span]) -> [f64; 2] {
        [0, 1].map(|side| spans.iter().map(|span| self.finishes(*span)[side]).sum())
    }

    /// The earliest and the latest slot of a repair that takes `time`, in some ticks.
    #[inline]
    pub fn slots(&self, span: Span, time: f64) -> [Slot; 2] {
        match self.kind {
            Kind::Untimed => [Slot::after(0.0, time); 2],
            Kind::Starts => {
                [span.first(), span.last()].map(|step| Slot::after(step as f64 * self.width, time))
            }
            Kind::ExactFinishes | Kind::RoundedFinishes => self
                .finishes(span)
                .map(|finish| Slot::before(finish.max(time), time)),
        }
    }

    /// The steps for which a repair keeps its crew from starting another, under `online`.
    #[inline]
    pub fn steps_taken(&self, time: f64) -> usize {
        // Times are compared to a share of the later one, which may be near the mission's end.
        let leeway = 2.0 * TOLERANCE * self.width * self.count as f64;
        self.steps.first_from((time - leeway).max(0.0))
    }

    /// The same as a time, under any policy.
    #[inline]
    pub fn crew_time(&self, time: f64) -> f64 {
        match self.kind {
            Kind::Starts => self.steps_taken(time) as f64 * self.width,
            _ => time,
        }
    }

    /// The time up to which crews can be taken.
    pub fn horizon(&self) -> f64 {
        (self.count - 1).max(1) as f64 * self.width
    }

    /// The placements that some ticks belong to.
    #[inline]
    pub fn placements(&self, span: Span) -> Span {
        if span.is_empty() {
            return span;
        }
        Span::of(span.first() / self.stride..span.last() / self.stride + 1)
    }

    /// The ticks of some placements.
    #[inline]
    pub fn ticks(&self, placements: Span) -> Range<usize> {
        let Range { start, end } = placements.ticks();
        start * self.stride..end * self.stride
    }
}

/// The longest time of which every repair's is a multiple, if it is at least `least`.
fn common_divisor(instance: &Instance, least: f64) -> Option<f64> {
    let model = &instance.model;
    let deadline = model.constraints.deadline;
    let times = instance
        .all_repairs()
        .map(|repair| model.equipment.choices[repair].time);
    let times: Vec<f64> = times.filter(|time| *time > 0.0).collect();
    let shortest = times.iter().copied().fold(deadline, f64::min);
    let divides = |width: &f64| {
        times
            .iter()
            .all(|time| decimal((time / width).round() * width) == decimal(*time))
    };
    (1..)
        .map(|parts: u32| shortest / f64::from(parts))
        .take_while(|width| *width >= least)
        .find(divides)
}
