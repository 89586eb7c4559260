//! The periods in which a job can work, and the arithmetic of working time.

use std::ops::Range;

use crate::support::decimal::{TOLERANCE, within};

/// A job of no length that must be over when a period has closed starts this share of it before the close.
const LAST_MOMENT: f64 = 1e-6;

#[derive(Debug, Clone, Copy)]
struct Period {
    opens: f64,
    closes: f64,
    /// The working time before it.
    before: f64,
}

impl Period {
    #[inline]
    fn worked_at_close(&self) -> f64 {
        self.before + (self.closes - self.opens)
    }
}

/// When all of some calendars are open.
#[derive(Debug, Clone)]
pub struct WorkingTime {
    /// The last begins where the calendars were laid out to, and never closes. So every job has an end.
    periods: Vec<Period>,
    /// For each of some equal stretches of time, the first period that closes after it begins.
    firsts: Vec<usize>,
    stretches_per_time: f64,
}

impl WorkingTime {
    /// `open` rises, does not touch, and ends by `reach`.
    pub fn new(open: &[Range<f64>], reach: f64) -> Self {
        let mut periods: Vec<Period> = Vec::new();
        for period in open.iter().chain([&(reach..f64::INFINITY)]) {
            periods.push(Period {
                opens: period.start,
                closes: period.end,
                before: periods.last().map_or(0.0, Period::worked_at_close),
            });
        }
        let stretch = reach / periods.len() as f64;
        let first = |index: usize| {
            periods.partition_point(|period| period.closes <= index as f64 * stretch)
        };
        Self {
            firsts: (0..periods.len()).map(first).collect(),
            stretches_per_time: stretch.recip(),
            periods,
        }
    }

    /// The periods that two lists have in common.
    pub fn common(first: &[Range<f64>], second: &[Range<f64>]) -> Vec<Range<f64>> {
        let mut common: Vec<Range<f64>> = Vec::new();
        let (mut first, mut second) = (first.iter().peekable(), second.iter().peekable());
        while let Some((one, other)) = first.peek().zip(second.peek()) {
            let overlap = one.start.max(other.start)..one.end.min(other.end);
            if one.end < other.end {
                first.next();
            } else {
                second.next();
            }
            if !within(overlap.end, overlap.start) {
                common.push(overlap);
            }
        }
        common
    }

    pub fn periods(&self) -> impl Iterator<Item = Range<f64>> + '_ {
        let laid_out = &self.periods[..self.periods.len() - 1];
        laid_out.iter().map(|period| period.opens..period.closes)
    }

    /// The first period that closes after a time.
    #[inline]
    fn index_from(&self, time: f64) -> usize {
        let stretch = ((time * self.stretches_per_time) as usize).min(self.firsts.len() - 1);
        let mut index = self.firsts[stretch];
        while index + 1 < self.periods.len() && within(self.periods[index].closes, time) {
            index += 1;
        }
        index
    }

    pub fn is_open(&self, time: f64) -> bool {
        let index = self.index_from(time);
        index + 1 < self.periods.len() && within(self.periods[index].opens, time)
    }

    /// When the period opens that holds a time, or else the next.
    pub fn opening(&self, time: f64) -> f64 {
        self.periods[self.index_from(time)].opens
    }

    /// When it closes.
    #[inline]
    pub fn closing(&self, time: f64) -> f64 {
        self.periods[self.index_from(time)].closes
    }

    /// The working time from 0 until a time.
    #[inline]
    pub fn worked(&self, until: f64) -> f64 {
        let period = self.periods[self.index_from(until)];
        period.before + (until - period.opens).max(0.0)
    }

    /// The first start from a time on: an opening, or `on_step` if that is in the same period.
    #[inline]
    pub fn first_start(&self, time: f64, on_step: f64) -> f64 {
        let index = self.index_from(time);
        let period = self.periods[index];
        if within(time, period.opens) {
            return period.opens;
        }
        match self.periods.get(index + 1) {
            Some(next) if within(period.closes, on_step) => next.opens,
            _ => on_step,
        }
    }

    /// When some work is done that begins at `start`.
    #[inline]
    pub fn end(&self, start: f64, time: f64) -> f64 {
        let index = self.index_from(start);
        let period = self.periods[index];
        let begins = if time > 0.0 {
            start.max(period.opens)
        } else {
            start
        };
        if within(begins + time, period.closes) {
            return begins + time;
        }
        let worked = period.before + (begins - period.opens) + time;
        let is_enough =
            |period: &&Period| worked <= period.worked_at_close() + TOLERANCE * period.closes;
        let last = self.periods[index + 1..].iter().find(is_enough);
        last.map_or(f64::INFINITY, |last| last.opens + (worked - last.before))
    }

    /// The last moment from which some work is done by `end`, and the opening of its period. `None` if
    /// there is too little time.
    #[inline]
    pub fn last_start(&self, end: f64, time: f64) -> Option<(f64, f64)> {
        let index = self.index_from(end);
        let spare = self.worked(end) - time;
        let rounding = TOLERANCE * end.abs();
        let can_hold =
            |period: &&Period| period.before <= spare + rounding && within(period.opens, end);
        let period = self.periods[..=index].iter().rev().find(can_hold)?;
        let length = (period.closes - period.opens).min(f64::MAX);
        let since_opening = (spare - period.before).clamp(0.0, (1.0 - LAST_MOMENT) * length);
        Some((period.opens + since_opening, period.opens))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn days() -> WorkingTime {
        WorkingTime::new(&[8.0..16.0, 32.0..40.0, 104.0..112.0], 200.0)
    }

    #[test]
    fn work_pauses_between_periods_and_ends_at_a_close_that_it_reaches() {
        let ends = [
            (8.0, 8.0),
            (12.0, 8.0),
            (20.0, 1.0),
            (8.0, 17.0),
            (8.0, 30.0),
            (20.0, 0.0),
        ]
        .map(|(start, time)| days().end(start, time));
        assert_eq!(ends, [16.0, 36.0, 33.0, 105.0, 206.0, 20.0]);
    }

    #[test]
    fn the_last_start_is_the_inverse_of_the_end() {
        assert_eq!(days().last_start(36.0, 8.0), Some((12.0, 8.0)));
        assert_eq!(days().last_start(100.0, 8.0), Some((32.0, 32.0)));
        assert_eq!(days().last_start(36.0, 13.0), None);
        let (start, _) = days().last_start(20.0, 0.0).unwrap();
        assert!(days().is_open(start) && start > 15.9);
    }

    #[test]
    fn a_start_is_an_opening_or_a_step_before_the_close() {
        let starts = [(0.0, 0.0), (9.0, 12.0), (13.0, 16.0), (16.0, 16.0)]
            .map(|(time, on_step)| days().first_start(time, on_step));
        assert_eq!(starts, [8.0, 12.0, 32.0, 32.0]);
    }

    #[test]
    fn periods_that_only_touch_have_nothing_in_common() {
        let common = WorkingTime::common(&[0.0..8.0, 10.0..20.0], &[8.0..12.0, 15.0..16.0]);
        assert_eq!(common, [10.0..12.0, 15.0..16.0]);
    }
}
