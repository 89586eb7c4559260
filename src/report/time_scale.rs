//! A period laid over a row of cells, and round values to label an axis with.

use std::ops::Range;

use crate::model::{Evaluation, ScheduledJob};
use crate::support::text::amount;

/// The cells between two labels.
const LABEL_SPACING: usize = 7;

pub struct TimeScale {
    period: Range<f64>,
    pub cells: usize,
}

impl TimeScale {
    pub fn new(period: Range<f64>, cells: usize) -> Self {
        Self {
            period,
            cells: cells.max(1),
        }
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
    pub fn extent(&self, job: &ScheduledJob) -> Range<usize> {
        let start = self.edge(job.start).min(self.cells - 1);
        start..self.edge(job.end).clamp(start + 1, self.cells)
    }

    /// A crew's repairs that reach into the period.
    pub fn jobs_of<'a>(&self, evaluation: &'a Evaluation, crew: usize) -> Vec<&'a ScheduledJob> {
        let is_within =
            |job: &&ScheduledJob| job.start <= self.period.end && job.end >= self.period.start;
        let own = evaluation
            .schedule
            .iter()
            .filter(|job| job.crew.index() == crew);
        own.filter(is_within).collect()
    }

    /// Round times, each starting in its cell.
    pub fn labels(&self) -> String {
        let mut axis = String::new();
        for time in ticks(self.period.clone(), self.cells / LABEL_SPACING) {
            let label = amount(time);
            let at = self.cell(time).min(self.cells.saturating_sub(label.len()));
            if at > axis.len() || axis.is_empty() {
                axis += &format!("{label:>0$}", at - axis.len() + label.len());
            }
        }
        axis
    }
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
