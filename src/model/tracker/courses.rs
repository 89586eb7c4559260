//! Each choice's probabilities cell by cell, tabulated once.
//!
//! A unit comes out of a repair the same whenever that is made. So a later repair is the same course
//! shifted by whole cells, after the unit's course without it. A shift by part of a cell is the
//! mixture of the two whole ones beside it.

use std::sync::OnceLock;

use typed_index_collections::TiVec;

use super::cells::Cells;
use crate::model::equipment::ChoiceId;
use crate::model::plant::Model;
use crate::model::schedule::Slot;
use crate::model::timeline::Timeline;
use crate::model::vectors::{BLOCK, LANES, Lanes, ONES, ZEROS};
use crate::scenario::Policy;

/// A shift this near a whole one, in cells, is whole.
const ROUNDING: f64 = 1e-6;

pub struct Courses {
    /// By outcome, then by cell, for the earliest that the choice can be made.
    by_choice: TiVec<ChoiceId, OnceLock<Vec<f64>>>,
}

/// One timeline's probabilities, ready to be read row by row.
pub struct Course<'a> {
    /// Before the shift the unit follows this, or else is out.
    before: Option<&'a [f64]>,
    after: &'a [f64],
    /// The cells of one outcome, padded to whole rows.
    stride: usize,
    shift: usize,
    /// The share of one cell more.
    fraction: f64,
}

impl Courses {
    pub fn new(model: &Model) -> Self {
        Self {
            by_choice: model
                .equipment
                .choices
                .iter()
                .map(|_| OnceLock::new())
                .collect(),
        }
    }

    fn table(&self, model: &Model, cells: &Cells, choice: ChoiceId) -> &[f64] {
        self.by_choice[choice].get_or_init(|| {
            let equipment = &model.equipment;
            let time = if model.policy == Policy::Online {
                equipment.choices[choice].time
            } else {
                0.0
            };
            let timeline = model.policy.timeline(choice, Slot::after(0.0, time));
            let stride = cells.last_row() * LANES;
            let mut row =
                vec![ZEROS; equipment.units[equipment.unit_of(choice)].blocks.len() * BLOCK];
            let mut table = vec![0.0; row.len() * stride];
            for (index, moments) in cells.rows.iter().enumerate() {
                timeline.write_lanes(equipment, moments, &mut row);
                for (outcome, lanes) in row.iter().enumerate() {
                    table[outcome * stride + index * LANES..][..LANES].copy_from_slice(lanes);
                }
            }
            table
        })
    }

    #[inline(always)]
    pub fn of<'a>(&'a self, model: &Model, cells: &Cells, timeline: Timeline) -> Course<'a> {
        let equipment = &model.equipment;
        let is_online = model.policy == Policy::Online;
        let delay = if is_online {
            timeline.outage().start
        } else {
            timeline.finish()
        };
        let position = (delay / cells.width).min(cells.count as f64);
        let shift = (position + ROUNDING) as usize;
        let leave = equipment.leave(equipment.unit_of(timeline.choice));
        Course {
            before: is_online.then(|| self.table(model, cells, leave)),
            after: self.table(model, cells, timeline.choice),
            stride: cells.last_row() * LANES,
            shift,
            fraction: position - shift as f64,
        }
    }
}

impl Course<'_> {
    /// Writes the probability of each of the unit's outcomes in a row of cells.
    #[inline(always)]
    pub fn write(&self, row: usize, own: &mut [Lanes]) {
        for (outcome, lanes) in own.iter_mut().enumerate() {
            *lanes = self.shifted(outcome, row * LANES, self.shift);
            if self.fraction > ROUNDING {
                let later = self.shifted(outcome, row * LANES, self.shift + 1);
                *lanes = std::array::from_fn(|lane| {
                    lanes[lane] + self.fraction * (later[lane] - lanes[lane])
                });
            }
        }
    }

    #[inline(always)]
    fn shifted(&self, outcome: usize, first_cell: usize, shift: usize) -> Lanes {
        let read = |table: &[f64], cell: usize| -> Lanes {
            table[outcome * self.stride + cell..]
                .first_chunk()
                .copied()
                .unwrap_or(ZEROS)
        };
        if first_cell >= shift {
            return read(self.after, first_cell - shift);
        }
        let out = if outcome == 0 { ONES } else { ZEROS };
        let mut lanes = self.before.map_or(out, |before| read(before, first_cell));
        for (lane, value) in lanes.iter_mut().skip(shift - first_cell).enumerate() {
            *value = self.after[outcome * self.stride + lane];
        }
        lanes
    }
}
