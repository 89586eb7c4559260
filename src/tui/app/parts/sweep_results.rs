//! A sweep in the dashboard, as far as it has come.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::places::stepped;
use crate::run::sweep::{Axis, Point};
use crate::scenario::{Parameter, Scenario};

/// Numbers the sweeps of this process, to tell one's points from the stragglers of the one before.
static SWEEPS: AtomicU64 = AtomicU64::new(0);

pub struct SweepResults {
    pub scenario: Arc<Scenario>,
    pub axes: Vec<Axis>,
    /// The axes as the user typed them.
    pub typed: String,
    pub number: u64,
    /// Those finished, in the order of the grid.
    pub points: Vec<Point>,
    pub total: usize,
    pub selected: usize,
    pub is_stopped: bool,
}

impl SweepResults {
    pub fn new(scenario: Arc<Scenario>, axes: Vec<Axis>, typed: &str, total: usize) -> Self {
        Self {
            scenario,
            axes,
            typed: typed.to_owned(),
            number: SWEEPS.fetch_add(1, Ordering::Relaxed),
            points: Vec::new(),
            total,
            selected: 0,
            is_stopped: false,
        }
    }

    pub fn parameters(&self) -> Vec<Parameter> {
        self.axes.iter().map(|(parameter, _)| *parameter).collect()
    }

    /// Takes in a point, if it is of this sweep.
    pub fn take(&mut self, number: u64, point: Point) {
        if number == self.number {
            let place = self
                .points
                .partition_point(|other| other.index < point.index);
            self.points.insert(place, point);
        }
    }

    pub fn select(&mut self, rows: isize) {
        self.selected = stepped(self.selected, rows, self.points.len());
    }

    pub fn selected_point(&self) -> Option<&Point> {
        self.points.get(self.selected)
    }

    /// Such as `3 of 12 points, stopped`.
    pub fn progress(&self, noun: &str) -> String {
        let finished = self.points.len();
        let stopped = if self.is_stopped && finished < self.total {
            ", stopped"
        } else {
            ""
        };
        format!("{finished} of {} {noun}s{stopped}", self.total)
    }

    /// Whether the units or the rules have changed since the sweep was started.
    pub fn is_out_of_date(&self, now: &Scenario) -> bool {
        !self.scenario.same_plant(now)
    }
}
