//! A period laid over a row of cells, and round values to label an axis with.

use std::ops::Range;

use jiff::civil::{DateTime, Time};
use jiff::{Span, ToSpan};

use crate::model::{Evaluation, ScheduledJob, Slot};
use crate::scenario::Clock;
use crate::support::text::amount;

/// The cells between two labels.
const LABEL_SPACING: usize = 7;

pub struct TimeScale {
    period: Range<f64>,
    pub cells: usize,
    clock: Option<Clock>,
}

impl TimeScale {
    pub fn new(period: Range<f64>, cells: usize) -> Self {
        Self {
            period,
            cells: cells.max(1),
            clock: None,
        }
    }

    /// With dates for labels, if there is a clock.
    pub fn dated(self, clock: Option<Clock>) -> Self {
        Self { clock, ..self }
    }

    pub fn holds(&self, slot: Slot) -> bool {
        slot.start <= self.period.end && slot.end >= self.period.start
    }

    fn position(&self, time: f64) -> f64 {
        (time - self.period.start) / (self.period.end - self.period.start) * self.cells as f64
    }

    /// The cell that holds a time.
    pub fn cell(&self, time: f64) -> usize {
        (self.position(time) as usize).min(self.cells - 1)
    }

    /// The border between cells that is nearest to a time.
    pub fn edge(&self, time: f64) -> usize {
        self.position(time).round() as usize
    }

    /// When a cell starts.
    pub fn time(&self, cell: usize) -> f64 {
        self.period.start + (self.period.end - self.period.start) * cell as f64 / self.cells as f64
    }

    /// Even the shortest repair gets a cell.
    pub fn extent(&self, job: Slot) -> Range<usize> {
        let start = self.edge(job.start).min(self.cells - 1);
        start..self.edge(job.end).clamp(start + 1, self.cells)
    }

    /// A crew's repairs that reach into the period.
    pub fn jobs_of<'a>(&self, evaluation: &'a Evaluation, crew: usize) -> Vec<&'a ScheduledJob> {
        let is_own = |job: &&ScheduledJob| job.crew.is_some_and(|own| own.index() == crew);
        let own = evaluation.schedule.iter().filter(is_own);
        own.filter(|job| self.holds(job.slot())).collect()
    }

    /// Round times, each starting in its cell.
    pub fn labels(&self) -> String {
        let mut axis = String::new();
        for (time, label) in
            time_labels(self.period.clone(), self.cells / LABEL_SPACING, self.clock)
        {
            let at = self.cell(time).min(self.cells.saturating_sub(label.len()));
            if at > axis.len() || axis.is_empty() {
                axis += &format!("{label:>0$}", at - axis.len() + label.len());
            }
        }
        axis
    }
}

/// Round times within a period with their labels, at most about `most` steps apart.
pub fn time_labels(period: Range<f64>, most: usize, clock: Option<Clock>) -> Vec<(f64, String)> {
    let dates = clock.and_then(|clock| date_labels(period.clone(), most, clock));
    dates.unwrap_or_else(|| {
        ticks(period, most)
            .into_iter()
            .map(|time| (time, amount(time)))
            .collect()
    })
}

fn date_labels(period: Range<f64>, most: usize, clock: Clock) -> Option<Vec<(f64, String)>> {
    let (first, last) = (clock.date(period.start)?, clock.date(period.end)?);
    let hours = last.duration_since(first).as_secs_f64() / 3600.0 / most.max(1) as f64;
    let midnight = first.date();
    let monday = midnight
        .checked_sub(i64::from(midnight.weekday().to_monday_zero_offset()).days())
        .ok()?;
    let whole = |steps: &[i64], length: f64| {
        steps
            .iter()
            .copied()
            .find(|step| *step as f64 * length >= hours)
    };
    let (from, step, form): (_, Span, &str) = if let Some(step) = whole(&[1, 2, 3, 6, 12], 1.0) {
        (midnight, step.hours(), "%a %-d")
    } else if let Some(step) = whole(&[1, 2, 3], 24.0) {
        (midnight, step.days(), "%a %-d")
    } else if let Some(step) = whole(&[1, 2], 168.0) {
        (monday, step.weeks(), "%-d %b")
    } else {
        (
            midnight.first_of_year(),
            whole(&[1, 2, 3, 6, 12, 24, 60], 730.0)?.months(),
            "%b %y",
        )
    };
    let label = |date: DateTime| {
        date.strftime(if date.time() == Time::midnight() {
            form
        } else {
            "%H:%M"
        })
        .to_string()
    };
    let dates = from
        .to_datetime(Time::midnight())
        .series(step)
        .take_while(|date| *date <= last);
    Some(
        dates
            .filter(|date| *date >= first)
            .map(|date| (clock.time(date), label(date)))
            .collect(),
    )
}

/// Round values within a range, at most about `most` steps apart.
pub fn ticks(range: Range<f64>, most: usize) -> Vec<f64> {
    /// In steps. It keeps a round end from being lost to rounding.
    const SLACK: f64 = 1e-9;

    let least = (range.end - range.start) / most.max(1) as f64;
    let decade = 10f64.powf(least.log10().floor());
    let mut steps = [1.0, 2.0, 5.0]
        .into_iter()
        .map(|multiple| multiple * decade);
    let step = steps.find(|step| *step >= least).unwrap_or(10.0 * decade);
    let first = (range.start / step - SLACK).ceil();
    let values = (0..=most.max(1)).map(|index| (first + index as f64) * step);
    values
        .take_while(|value| *value <= range.end + SLACK * step)
        .collect()
}
