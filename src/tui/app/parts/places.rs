//! Where the user is: the view, and the scrolling and selection within each.

use std::cell::Cell;

use crate::scenario::UnitId;
use crate::tui::tabs::View;

/// The steps that the time cursor takes across the mission, as many as an explanation samples.
const TIME_STEPS: f64 = 60.0;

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
    pub gantt: Scroll,
    pub importance: Scroll,
    pub heat: Scroll,
    pub diagram: Scroll,
    /// Which pane of the overview scrolls.
    pub is_on_gantt: bool,
    /// The unit selected in the Plan view; the first row if none.
    pub unit: Option<UnitId>,
    /// The time cursor, as a share of the mission.
    pub time: f64,
    /// The row selected in the Edit view.
    pub field: usize,
}

impl Places {
    /// Scrolls the panes of a view that has no selection.
    pub fn scroll(&self, rows: isize) {
        match self.view {
            View::Overview if self.is_on_gantt => scroll_by(&self.gantt, rows),
            View::Overview => scroll_by(&self.units, rows),
            View::Time => {
                scroll_by(&self.units, rows);
                scroll_by(&self.gantt, rows);
            }
            View::Risk => scroll_by(&self.importance, rows),
            View::Plant => scroll_by(&self.diagram, rows),
            View::Trails => scroll_by(&self.heat, rows),
            View::Plan | View::Edit | View::Sweep | View::Runs => {}
        }
    }

    pub fn move_time_cursor(&mut self, steps: isize) {
        let step = (self.time * TIME_STEPS).round() + steps as f64;
        self.time = (step / TIME_STEPS).clamp(0.0, 1.0);
    }

    /// The selected one of the Plan view's rows.
    pub fn selected_row(&self, rows: &[UnitId]) -> usize {
        rows.iter()
            .position(|unit| Some(*unit) == self.unit)
            .unwrap_or(0)
    }

    /// Moves the selection among the Plan view's rows, and returns its unit.
    pub fn select_unit(&mut self, rows: &[UnitId], by: isize) -> Option<UnitId> {
        let row = stepped(self.selected_row(rows), by, rows.len());
        self.unit = rows.get(row).copied();
        self.unit
    }
}
