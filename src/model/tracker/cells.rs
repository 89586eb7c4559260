//! The mission as cells of time, eight to a row. Its last instant counts as one more row.
//!
//! A unit counts in a cell with its probabilities at the middle, and for its share of the cell if it
//! stops or connects within it. Shares treat two outages in one cell as independent. So under
//! `online` the cells' edges are on the steps, where one repair hands over to the next.

use std::ops::Range;

use crate::model::plant::Model;
use crate::model::vectors::{LANES, Lanes};
use crate::scenario::Steps;

/// Enough for the midpoint rule to rank plans where wear is slow.
const LEAST_CELLS: f64 = 40.0;
/// Enough to rate a smooth figure, and to follow one that is only a limit.
const COARSE_CELLS: f64 = 16.0;
/// Where it is fast, the mean unit changes state at most this often in a cell, if there is room.
const MOST_CHANGES_PER_CELL: f64 = 0.1;
/// Cells × units sets the memory and the time of a pass through the plant.
const MOST_UNIT_CELLS: usize = 60_000;
const MOST_CELLS: usize = 256;
/// Outages cost only a look-up for each cell, so they can have more.
const MOST_OUTAGE_CELLS: usize = 800;
/// In a long plan, jobs of a few hours save by sharing an outage, and only cells as short show that. These are a
/// year of two hours, and for 300 units a year of four.
const MOST_SERIES_CELLS: usize = 4400;
const MOST_SERIES_UNIT_CELLS: usize = 700_000;

#[derive(Clone)]
pub struct Cells {
    pub count: usize,
    /// Of all but the last, which ends with the mission.
    pub width: f64,
    /// The middle of each. Lanes past the last cell repeat it.
    pub rows: Vec<Lanes>,
    horizon: f64,
    /// The last cell, and the inverse of the others' width and of its own.
    last: f64,
    per_time: [f64; 2],
}

impl Cells {
    /// The last instant alone.
    pub fn none(model: &Model) -> Self {
        Self::new(model, f64::MAX, 0)
    }

    pub fn coarse(model: &Model) -> Self {
        Self::of_width(model, model.equipment.horizon / COARSE_CELLS)
    }

    pub fn for_wear(model: &Model, is_fine: bool) -> Self {
        let equipment = &model.equipment;
        let units = equipment.units.len();
        // Jobs that share no crew overlap freely, so a cell that held two steps would mistake their order.
        let is_long = model.work.has_series
            || (model.work.deadline < equipment.horizon && model.work.steps.is_some());
        let most = match model.alike_crews {
            None if is_long => {
                (MOST_SERIES_UNIT_CELLS / units).clamp(MOST_CELLS, MOST_SERIES_CELLS) as f64
            }
            None => (2 * MOST_UNIT_CELLS / units).clamp(2 * LANES, MOST_OUTAGE_CELLS) as f64,
            Some(_) => (MOST_UNIT_CELLS / units).clamp(2 * LANES, MOST_CELLS) as f64,
        };
        let changes = equipment.uniformisation_rate / units as f64 * equipment.horizon;
        let wanted = if is_fine {
            (changes / MOST_CHANGES_PER_CELL).max(LEAST_CELLS)
        } else {
            (changes / MOST_CHANGES_PER_CELL * COARSE_CELLS / LEAST_CELLS).max(COARSE_CELLS)
        };
        let wanted = wanted.min(most);
        let Some(steps) = model.work.steps else {
            return Self::of_width(model, equipment.horizon / wanted.ceil());
        };
        let count = equipment.horizon / steps.length;
        let wanted = if is_long {
            wanted.min(count.max(MOST_CELLS as f64))
        } else {
            wanted
        };
        if count > most {
            return Self::of_width(model, steps.length * (count / most).ceil());
        }
        Self::of_width(model, steps.length / (wanted / count).round().max(1.0))
    }

    /// The widest cells on whose edges every repair ends, or else the narrowest that are affordable.
    pub fn for_outages(model: &Model) -> Self {
        let mission = &model.scenario.mission;
        let step = model
            .work
            .steps
            .map_or(mission.duration, |steps| steps.length);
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
        let last = count.saturating_sub(1) as f64;
        let mut cells = Self {
            count,
            width,
            rows: Vec::new(),
            horizon,
            last,
            per_time: [width.recip(), (horizon - last * width).recip()],
        };
        for first in (0..count).step_by(LANES) {
            let middle = |lane: usize| {
                let span = cells.span((first + lane).min(count - 1));
                span.start.midpoint(span.end)
            };
            cells.rows.push(std::array::from_fn(middle));
        }
        cells
    }

    /// A time, counted in cells.
    #[inline(always)]
    pub fn position(&self, time: f64) -> f64 {
        let position = time * self.per_time[0];
        if position <= self.last {
            return position;
        }
        self.last + ((time - self.last * self.width) * self.per_time[1]).min(1.0)
    }

    /// From 0 to the end of the mission.
    pub fn edges(&self) -> impl Iterator<Item = f64> + '_ {
        let starts = (0..self.count).map(|cell| self.span(cell).start);
        starts.chain([self.horizon])
    }

    /// The length of a table of all cells, in whole rows and with one to spare.
    #[inline(always)]
    pub fn padded(&self) -> usize {
        (self.rows.len() + 1) * LANES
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

    /// The rows that a change between two times can touch. One that lasts also touches the last instant.
    pub fn rows_during(&self, times: Range<f64>) -> Range<usize> {
        let end = if times.end < self.horizon {
            self.row_at(times.end) + 1
        } else {
            self.last_row() + 1
        };
        self.row_at(times.start)..end
    }

    /// The cells that lie mostly within some times.
    pub fn within(&self, times: Range<f64>) -> Range<usize> {
        let edge = |time: f64| ((time / self.width + 0.5) as usize).min(self.count);
        edge(times.start)..edge(times.end)
    }
}
