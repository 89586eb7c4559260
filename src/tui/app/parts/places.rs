//! Where the user is: the view, and the scrolling and selection within each.

use std::cell::Cell;

use crate::scenario::UnitId;
use crate::tui::tabs::View;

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
    pub view: View,
    /// Whether the views show the user's own plan rather than the best.
    pub shows_own_plan: bool,
    pub units: Scroll,
    pub heat: Scroll,
    pub diagram: Scroll,
    pub runs: Scroll,
    pub ranked: Scroll,
    /// Which pane of the overview the selection moves in.
    pub is_on_gantt: bool,
    /// The selected unit. With none, the Plan view takes its first row.
    pub unit: Option<UnitId>,
    /// Whether the selected unit has a pane to itself.
    pub shows_unit: bool,
    /// The selection that a freely scrolling pane last went to.
    revealed: Cell<Option<(View, UnitId)>>,
    /// How many times the Gantt chart's period is halved.
    pub zoom: usize,
    /// The time cursor, as a share of the mission.
    pub time: f64,
    /// The row selected in the Edit view.
    pub field: usize,
}

impl Places {
    pub fn show(&mut self, view: View) {
        self.view = view;
        self.shows_unit = false;
    }

    /// Whether what is on show needs a plan's explanation or simulation.
    pub fn needs_explanation(&self) -> bool {
        self.view.needs_explanation() || self.shows_unit
    }

    /// Scrolls a view that has no selection of its own.
    pub fn scroll(&self, rows: isize) {
        match self.view {
            View::Plant => scroll_by(&self.diagram, rows),
            View::Trails => scroll_by(&self.heat, rows),
            View::Runs => scroll_by(&self.runs, rows),
            View::Tune => scroll_by(&self.ranked, rows),
            _ => {}
        }
    }

    /// Whether the view has yet to scroll to the selected unit. It is true once for each selection.
    pub fn take_unrevealed(&self) -> bool {
        let selection = self.unit.map(|unit| (self.view, unit));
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
    pub fn selected_row(&self, rows: &[UnitId]) -> Option<usize> {
        rows.iter().position(|unit| Some(*unit) == self.unit)
    }

    /// Moves the selection among some rows, and returns its unit.
    pub fn select_unit(&mut self, rows: &[UnitId], by: isize) -> Option<UnitId> {
        let row = match self.selected_row(rows) {
            Some(row) => stepped(row, by, rows.len()),
            None if self.view == View::Plan => stepped(0, by, rows.len()),
            // The first step down leads to the first row.
            None => stepped(0, by.saturating_sub(1), rows.len()),
        };
        let unit = *rows.get(row)?;
        self.unit = Some(unit);
        self.unit
    }
}
