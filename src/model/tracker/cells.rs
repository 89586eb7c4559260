//! The mission as cells of time, eight to a row. Its last instant counts as one more row.
//!
//! A unit counts in a cell with its probabilities at the middle, and for its share of the cell if it
//! stops or connects within it. Shares treat two outages in one cell as independent. So under
//! `online` the cells' edges are on the steps, where one repair hands over to the next.

use std::ops::Range;

use crate::model::plant::Model;
use crate::model::timeline::{Moments, Sampling};
use crate::model::vectors::{LANES, Lanes};
use crate::scenario::Steps;

/// Enough for the midpoint rule to rank plans where wear is slow.
const LEAST_CELLS: f64 = 40.0;
/// Where it is fast, the mean unit changes state at most this often in a cell, if there is room.
const MOST_CHANGES_PER_CELL: f64 = 0.1;
/// Cells × units sets the memory and the time of a pass through the plant.
const MOST_UNIT_CELLS: usize = 60_000;
const MOST_CELLS: usize = 256;
/// Outages cost only a look-up for each cell, so they can have more.
const MOST_OUTAGE_CELLS: usize = 800;

pub struct Cells {
    pub count: usize,
    /// Of all but the last, which ends with the mission.
    pub width: f64,
    /// Lanes past the last cell repeat it.
    pub rows: Vec<Moments>,
    horizon: f64,
}

impl Cells {
    /// The last instant alone.
    pub fn none(model: &Model) -> Self {
        Self::new(model, f64::MAX, 0)
    }

    pub fn for_wear(model: &Model) -> Self {
        let equipment = &model.equipment;
        let units = equipment.units.len();
        let most = (MOST_UNIT_CELLS / units).clamp(2 * LANES, MOST_CELLS) as f64;
        let changes = equipment.uniformisation_rate / units as f64 * equipment.horizon;
        let wanted = (changes / MOST_CHANGES_PER_CELL).max(LEAST_CELLS).min(most);
        let Some(steps) = model.constraints.steps else {
            return Self::of_width(model, equipment.horizon / wanted.ceil());
        };
        let count = equipment.horizon / steps.length;
        if count > most {
            return Self::of_width(model, steps.length * (count / most).ceil());
        }
        Self::of_width(model, steps.length / (wanted / count).round().max(1.0))
    }

    /// The widest cells on whose edges every repair ends, or else the narrowest that are affordable.
    pub fn for_outages(model: &Model) -> Self {
        let mission = &model.scenario.mission;
        let step = mission.step_or_default();
        let most_parts = MOST_OUTAGE_CELLS as f64 * step / mission.duration;
        if most_parts < 1.0 {
            return Self::of_width(model, step * most_parts.recip().ceil());
        }
        let ends_on_edges = |parts: &usize| {
            let edges = Steps::new(step / *parts as f64, mission.duration);
            model
                .equipment
                .choices
                .iter()
                .all(|choice| edges.is_on_step(choice.time))
        };
        let most_parts = (most_parts as usize).min(MOST_OUTAGE_CELLS);
        let parts = (1..most_parts).find(ends_on_edges).unwrap_or(most_parts);
        Self::of_width(model, step / parts as f64)
    }

    fn of_width(model: &Model, width: f64) -> Self {
        let count = Steps::new(width, model.equipment.horizon).count();
        Self::new(model, width, count)
    }

    fn new(model: &Model, width: f64, count: usize) -> Self {
        let horizon = model.equipment.horizon;
        let mut cells = Self {
            count,
            width,
            rows: Vec::new(),
            horizon,
        };
        for first in (0..count).step_by(LANES) {
            let spans: [Range<f64>; LANES] =
                std::array::from_fn(|lane| cells.span((first + lane).min(count - 1)));
            let by_lane = |value: fn(&Range<f64>) -> f64| -> Lanes { spans.each_ref().map(value) };
            cells.rows.push(Moments {
                times: by_lane(|span| span.start.midpoint(span.end)),
                sampling: Sampling::Cells {
                    ends: by_lane(|span| span.end),
                    widths: by_lane(|span| span.end - span.start),
                },
            });
        }
        cells
    }

    pub fn span(&self, cell: usize) -> Range<f64> {
        let is_last = cell + 1 == self.count;
        let end = if is_last {
            self.horizon
        } else {
            (cell + 1) as f64 * self.width
        };
        cell as f64 * self.width..end
    }

    /// The row of the last instant.
    pub fn last_row(&self) -> usize {
        self.rows.len()
    }

    /// The first row that a change from some time on can touch.
    pub fn row_at(&self, time: f64) -> usize {
        ((time / self.width) as usize / LANES).min(self.last_row())
    }

    /// The cells that lie mostly within some times.
    pub fn within(&self, times: Range<f64>) -> Range<usize> {
        let edge = |time: f64| ((time / self.width + 0.5) as usize).min(self.count);
        edge(times.start)..edge(times.end)
    }
}
