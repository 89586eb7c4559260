//! The times at which a repair may start under the `online` policy.

use std::ops::Range;

use super::unit::Window;
use crate::support::decimal::{decimal, within};

/// The multiples of a mission's step, numbered from 0.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Steps {
    pub length: f64,
    pub(super) duration: f64,
    /// Nobody chose it, and a job may lose time by waiting for it. So a shorter one may allow a better plan.
    pub is_too_coarse: bool,
}

impl Steps {
    pub fn new(length: f64, duration: f64) -> Self {
        Self {
            length,
            duration,
            is_too_coarse: false,
        }
    }

    /// How many start before the end of the mission.
    pub fn count(self) -> usize {
        self.first_from(self.duration)
    }

    pub fn time(self, step: usize) -> f64 {
        decimal(step as f64 * self.length)
    }

    /// The first step at or after a time.
    pub fn first_from(self, time: f64) -> usize {
        let nearest = (time / self.length).round();
        let is_too_early = !within(time, nearest * self.length);
        (nearest as usize).saturating_add(usize::from(is_too_early))
    }

    /// The time of the first step at or after one that is not negative, but for its last digits.
    #[inline]
    pub fn ceiling(self, time: f64) -> f64 {
        let nearest = (time / self.length + 0.5) as i64 as f64;
        (nearest + f64::from(!within(time, nearest * self.length))) * self.length
    }

    /// The same of the last step from which a repair that takes `time` is over by `end`. It may be negative.
    #[inline]
    pub fn floor(self, end: f64, time: f64) -> f64 {
        let steps = (end - time) / self.length;
        let nearest = (steps + 0.5f64.copysign(steps)) as i64 as f64;
        (nearest - f64::from(!within(nearest * self.length + time, end))) * self.length
    }

    pub fn is_on_step(self, time: f64) -> bool {
        within(self.first_from(time) as f64 * self.length, time)
    }

    /// The steps on which a repair that takes `time` can start, and end within both a window and
    /// the mission. If there is none, the empty range starts where the window opens.
    pub fn starts(self, window: Option<Window>, time: f64) -> Range<usize> {
        let window = window.unwrap_or_default();
        let first = self.first_from(window.opens());
        let closes = window.closes().min(self.duration);
        let nearest = ((closes - time) / self.length).round().max(0.0);
        let fits = within(nearest * self.length + time, closes);
        first..(nearest as usize + usize::from(fits)).max(first)
    }
}
