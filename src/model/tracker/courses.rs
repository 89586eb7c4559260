//! Each choice's probabilities cell by cell, tabulated once.
//!
//! Most units come out of a repair the same whenever that is made. So a later repair is the same
//! course shifted by whole cells, after the unit's course without it. A shift by part of a cell is
//! the mixture of the two whole ones beside it. A repair that keeps part of the unit's age has a
//! course for each of a few starts, and any other start is the mixture of the two beside it.

use std::sync::OnceLock;

use typed_index_collections::TiVec;

use super::cells::Cells;
use crate::model::equipment::ChoiceId;
use crate::model::plant::Model;
use crate::model::schedule::Slot;
use crate::model::timeline::Timeline;
use crate::model::vectors::{BLOCK, LANES, Lanes, ONES, ZEROS};
use crate::model::wear::Curve;
use crate::scenario::Policy;

/// A shift this near a whole one, in cells, is whole.
const ROUNDING: f64 = 1e-6;
/// The even steps between the starts that have courses. The error falls with their square.
const START_INTERVALS: usize = 6;

/// A choice after one time in service.
struct Table {
    /// By outcome, then by cell, as if the choice were made as early as it can be.
    by_cell: Vec<f64>,
    curve: Curve,
}

pub struct Courses {
    /// By choice, then by start.
    tables: TiVec<ChoiceId, Vec<OnceLock<Table>>>,
}

/// The one or two tables that a timeline lies between.
#[derive(Clone, Copy)]
struct Mixture<'a> {
    first: &'a Table,
    /// With its share.
    second: Option<(&'a Table, f64)>,
}

/// One timeline's probabilities, ready to be read row by row.
pub struct Course<'a> {
    /// Before the shift the unit follows this, or else is out.
    before: Option<&'a [f64]>,
    after: Mixture<'a>,
    /// The cells of one outcome, padded to whole rows.
    stride: usize,
    shift: usize,
    /// The share of one cell more.
    fraction: f64,
    /// From the end of its repair to the end of the mission.
    running_time: f64,
}

impl Courses {
    pub fn new(model: &Model) -> Self {
        let equipment = &model.equipment;
        let tables = |choice: ChoiceId| {
            let depends_on_start = model.policy == Policy::Online && equipment.keeps_age(choice);
            let intervals = if depends_on_start { START_INTERVALS } else { 0 };
            (0..=intervals).map(|_| OnceLock::new()).collect()
        };
        Self {
            tables: equipment.choices.keys().map(tables).collect(),
        }
    }

    #[inline(always)]
    fn table(&self, model: &Model, cells: &Cells, choice: ChoiceId, start: usize) -> &Table {
        self.tables[choice][start].get_or_init(|| Table::new(model, cells, choice, start))
    }

    #[inline(always)]
    fn mixture(&self, model: &Model, cells: &Cells, timeline: Timeline) -> Mixture<'_> {
        let table = |start: usize| self.table(model, cells, timeline.choice, start);
        if self.tables[timeline.choice].len() == 1 {
            return Mixture {
                first: table(0),
                second: None,
            };
        }
        let position =
            (timeline.outage().start / model.equipment.horizon).min(1.0) * START_INTERVALS as f64;
        let start = (position as usize).min(START_INTERVALS - 1);
        Mixture {
            first: table(start),
            second: Some((table(start + 1), position - start as f64)),
        }
    }

    /// The timeline's cost, which is exact unless it is a mixture of two starts.
    #[inline]
    pub fn cost(&self, model: &Model, cells: &Cells, timeline: Timeline) -> f64 {
        let equipment = &model.equipment;
        let mixture = self.mixture(model, cells, timeline);
        let [operating] = mixture.of(|table| [timeline.operating_cost_on(equipment, &table.curve)]);
        equipment.choices[timeline.choice].cost + operating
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
            before: is_online.then(|| self.table(model, cells, leave, 0).by_cell.as_slice()),
            after: self.mixture(model, cells, timeline),
            stride: cells.last_row() * LANES,
            shift,
            fraction: position - shift as f64,
            running_time: timeline.running_time(equipment.horizon),
        }
    }
}

impl Table {
    #[cold]
    fn new(model: &Model, cells: &Cells, choice: ChoiceId, start: usize) -> Self {
        let equipment = &model.equipment;
        let curve = match start {
            0 => equipment.curve(choice).clone(),
            _ => equipment.fit_curve(
                choice,
                equipment.horizon * start as f64 / START_INTERVALS as f64,
            ),
        };
        let time = if model.policy == Policy::Online {
            equipment.choices[choice].time
        } else {
            0.0
        };
        let timeline = model.policy.timeline(choice, Slot::after(0.0, time));
        let stride = cells.last_row() * LANES;
        let mut row = vec![ZEROS; equipment.units[equipment.unit_of(choice)].blocks.len() * BLOCK];
        let mut by_cell = vec![0.0; row.len() * stride];
        for (index, moments) in cells.rows.iter().enumerate() {
            timeline.write_repaired_lanes(&curve, moments, &mut row);
            for (outcome, lanes) in row.iter().enumerate() {
                by_cell[outcome * stride + index * LANES..][..LANES].copy_from_slice(lanes);
            }
        }
        Self { by_cell, curve }
    }
}

impl Mixture<'_> {
    #[inline(always)]
    fn of<const N: usize>(self, values: impl Fn(&Table) -> [f64; N]) -> [f64; N] {
        let first = values(self.first);
        match self.second {
            Some((table, share)) => mixed(first, values(table), share),
            None => first,
        }
    }
}

#[inline(always)]
fn mixed<const N: usize>(first: [f64; N], second: [f64; N], share: f64) -> [f64; N] {
    std::array::from_fn(|place| first[place] + share * (second[place] - first[place]))
}

impl Course<'_> {
    /// Writes the probability of each of the unit's outcomes in a row of cells. The row after the
    /// last is the last instant.
    #[inline(always)]
    pub fn write(&self, row: usize, own: &mut [Lanes]) {
        let first_cell = row * LANES;
        if first_cell == self.stride {
            return self.write_last_instant(own);
        }
        for (outcome, lanes) in own.iter_mut().enumerate() {
            *lanes = self.after.of(
                #[inline(always)]
                |table| {
                    let early = self.shifted(&table.by_cell, outcome, first_cell, self.shift);
                    if self.fraction <= ROUNDING {
                        return early;
                    }
                    let late = self.shifted(&table.by_cell, outcome, first_cell, self.shift + 1);
                    mixed(early, late, self.fraction)
                },
            );
        }
    }

    #[inline(always)]
    fn write_last_instant(&self, own: &mut [Lanes]) {
        let (blocks, _) = own.as_chunks_mut::<BLOCK>();
        for (block, outcomes) in blocks.iter_mut().enumerate() {
            let probabilities = self
                .after
                .of(|table| table.curve.block(self.running_time, block));
            *outcomes = probabilities.map(|probability| [probability; LANES]);
        }
    }

    #[inline(always)]
    fn shifted(&self, after: &[f64], outcome: usize, first_cell: usize, shift: usize) -> Lanes {
        let read = |table: &[f64], cell: usize| -> Lanes {
            table[outcome * self.stride + cell..]
                .first_chunk()
                .copied()
                .unwrap_or(ZEROS)
        };
        if first_cell >= shift {
            return read(after, first_cell - shift);
        }
        let out = if outcome == 0 { ONES } else { ZEROS };
        let mut lanes = self.before.map_or(out, |before| read(before, first_cell));
        for (lane, value) in lanes.iter_mut().skip(shift - first_cell).enumerate() {
            *value = after[outcome * self.stride + lane];
        }
        lanes
    }
}
