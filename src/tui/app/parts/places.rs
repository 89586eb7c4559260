//! Where the user is: the pane, and the scrolling and selection within each.

use std::cell::Cell;

use crate::scenario::{JobId, UnitId};
use crate::tui::tabs::{Pane, View};

/// The steps that the time cursor takes across the mission, as many as an explanation samples.
const TIME_STEPS: f64 = 60.0;

/// A year then shows as a day and a half.
const MOST_ZOOM: usize = 8;

/// A pane's first row. Only drawing knows the pane's height, so drawing keeps it in range.
pub type Scroll = Cell<usize>;

pub(super) fn scroll_by(scroll: &Scroll, rows: isize) {
    scroll.set(scroll.get().saturating_add_signed(rows));
}

/// A position in a list of `length`, moved without leaving it.
pub fn stepped(position: usize, by: isize, length: usize) -> usize {
    position
        .saturating_add_signed(by)
        .min(length.saturating_sub(1))
}

#[derive(Default)]
pub struct Places {
    pub pane: Pane,
    /// Whether the views show the user's own plan rather than the best.
    pub shows_own_plan: bool,
    /// Whether only a save has put that on show. The next edit of the problem then returns to the best.
    pub shows_saved_plan: bool,
    pub units: Scroll,
    pub chart: Scroll,
    pub heat: Scroll,
    pub diagram: Scroll,
    pub runs: Scroll,
    pub ranked: Scroll,
    /// Which pane of the overview the selection moves in.
    pub is_on_gantt: bool,
    /// The selected unit or task. With none, the Plan view takes its first row.
    pub job: Option<JobId>,
    /// Whether that has a pane to itself.
    pub shows_job: bool,
    /// The selected lane, by its resource's place.
    pub resource: usize,
    /// The selection that a freely scrolling pane last went to.
    revealed: Cell<Option<(Pane, JobId)>>,
    /// How many times the Gantt chart's period is halved.
    pub zoom: usize,
    /// The time cursor, as a share of the mission.
    pub time: f64,
    /// The row selected in the Edit pane.
    pub field: usize,
}

impl Places {
    pub fn show(&mut self, pane: Pane) {
        self.pane = pane;
        self.shows_job = false;
    }

    pub fn view(&self) -> View {
        self.pane.view()
    }

    pub fn unit(&self) -> Option<UnitId> {
        self.job?.unit()
    }

    /// Scrolls a pane that has no selection of its own.
    pub fn scroll(&self, rows: isize) {
        match self.pane {
            Pane::Plant => scroll_by(&self.diagram, rows),
            Pane::Trails => scroll_by(&self.heat, rows),
            Pane::Runs => scroll_by(&self.runs, rows),
            Pane::Tune => scroll_by(&self.ranked, rows),
            _ => {}
        }
    }

    /// Whether the pane has yet to scroll to the selected unit. It is true once for each selection.
    pub fn take_unrevealed(&self) -> bool {
        let selection = self.job.map(|job| (self.pane, job));
        self.revealed.replace(selection) != selection
    }

    pub fn zoom_by(&mut self, by: isize) {
        self.zoom = stepped(self.zoom, by, MOST_ZOOM + 1);
    }

    pub fn move_time_cursor(&mut self, steps: isize) {
        let step = (self.time * TIME_STEPS).round() + steps as f64;
        self.time = (step / TIME_STEPS).clamp(0.0, 1.0);
    }

    /// The selected one of some rows.
    pub fn selected_row(&self, rows: &[JobId]) -> Option<usize> {
        // A better plan may have fewer occurrences, and a series has one row.
        rows.iter()
            .position(|job| self.job.is_some_and(|own| own.series == job.series))
    }

    /// Moves the selection among some rows, and returns it.
    pub fn select(&mut self, rows: &[JobId], by: isize) -> Option<JobId> {
        let row = match self.selected_row(rows) {
            Some(row) => stepped(row, by, rows.len()),
            None if self.pane == Pane::Jobs => stepped(0, by, rows.len()),
            // The first step down leads to the first row.
            None => stepped(0, by.saturating_sub(1), rows.len()),
        };
        self.job = Some(*rows.get(row)?);
        self.job
    }
}
