//! Each choice's probabilities cell by cell, tabulated once.
//!
//! Most units come out of a repair the same whenever that is made. So a later repair is the same
//! course shifted by whole cells. A shift by part of a cell is the mixture of the two whole ones
//! beside it. A repair that keeps part of the unit's age has a course for each of a few starts, and
//! any other start is the mixture of the two beside it.

use std::ops::Range;
use std::sync::OnceLock;

use typed_index_collections::TiVec;

use super::cells::Cells;
use crate::model::plant::Model;
use crate::model::schedule::Slot;
use crate::model::timeline::Timeline;
use crate::model::vectors::{
    BLOCK, Block, LANES, Lanes, ONES, ZEROS, add_product, difference, product, vectorised,
};
use crate::model::wear::Curve;
use crate::scenario::{ChoiceId, Policy, UnitId};

/// The even steps between the starts that have courses. The error falls with their square.
const START_INTERVALS: usize = 6;

/// A choice after one time in service.
pub struct Table {
    /// By outcome: a row of zeros, and then the cells of a unit that connects at time 0.
    by_cell: Vec<f64>,
    /// In a plan of series, the cost of running until each edge.
    pub costs: Vec<f64>,
    pub curve: Curve,
}

/// How a choice ends the mission, if its unit connects at each knot.
pub struct Ends {
    /// By knot, then by block.
    pub probabilities: Vec<Block>,
    /// Of the repair, and of running after it.
    pub costs: Vec<f64>,
    /// For leaving a unit: the cost of running until each knot.
    pub costs_until: Vec<f64>,
}

pub struct Courses {
    /// By choice, then by start.
    tables: TiVec<ChoiceId, Vec<OnceLock<Table>>>,
    ends: TiVec<ChoiceId, OnceLock<Ends>>,
}

/// The one or two tables that a timeline lies between.
#[derive(Clone, Copy)]
pub struct Mixture<'a> {
    first: &'a Table,
    /// With its share.
    second: Option<(&'a Table, f64)>,
}

/// One timeline's probabilities, ready to be read row by row.
pub struct Course<'a> {
    before: &'a Table,
    after: Mixture<'a>,
    /// The values of one outcome in a table.
    stride: usize,
    /// When the unit stops and when it connects, in cells.
    stops: f64,
    connects: f64,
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
            ends: equipment.choices.iter().map(|_| OnceLock::new()).collect(),
        }
    }

    #[inline(always)]
    fn table(&self, model: &Model, cells: &Cells, choice: ChoiceId, start: usize) -> &Table {
        self.tables[choice][start].get_or_init(|| Table::new(model, cells, choice, start))
    }

    /// For a unit that has served for some time.
    #[inline(always)]
    pub fn mixture(
        &self,
        model: &Model,
        cells: &Cells,
        choice: ChoiceId,
        served: f64,
    ) -> Mixture<'_> {
        let table = |start: usize| self.table(model, cells, choice, start);
        if self.tables[choice].len() == 1 {
            return Mixture {
                first: table(0),
                second: None,
            };
        }
        let least = least_served(model, choice);
        let position = ((served - least) / (model.equipment.horizon - least)).clamp(0.0, 1.0)
            * START_INTERVALS as f64;
        let start = (position as usize).min(START_INTERVALS - 1);
        Mixture {
            first: table(start),
            second: Some((table(start + 1), position - start as f64)),
        }
    }

    /// For a repair that ends at a time.
    fn mixture_until(
        &self,
        model: &Model,
        cells: &Cells,
        choice: ChoiceId,
        end: f64,
    ) -> Mixture<'_> {
        let slot = Slot::before(end, model.equipment.choices[choice].time);
        self.mixture(model, cells, choice, slot.start)
    }

    /// The timeline's cost, which is exact unless it is a mixture of two starts.
    #[inline]
    pub fn cost(&self, model: &Model, cells: &Cells, timeline: &Timeline) -> f64 {
        let equipment = &model.equipment;
        let running = timeline.spans(equipment.horizon).map(|(segment, until)| {
            let mixture = self.mixture(model, cells, segment.choice, segment.served);
            mixture.of(|table| [segment.running_cost(&table.curve, until)])[0]
        });
        timeline.repair_cost(equipment)
            + (running.sum::<f64>()
                + timeline.segments()[0].cost_before(equipment, equipment.horizon))
    }

    /// A unit that is left as it is, or repaired in a shutdown, has only the first knot.
    #[inline]
    pub fn ends(&self, model: &Model, cells: &Cells, knots: &Cells, choice: ChoiceId) -> &Ends {
        let equipment = &model.equipment;
        self.ends[choice].get_or_init(|| {
            let is_timed = equipment.is_repair(choice) && model.policy != Policy::Shutdown;
            let blocks = equipment.units[equipment.unit_of(choice)].blocks.len();
            let mut ends = Ends {
                probabilities: Vec::new(),
                costs: Vec::new(),
                costs_until: Vec::new(),
            };
            for end in knots.edges().take(if is_timed { usize::MAX } else { 1 }) {
                let mixture = self.mixture_until(model, cells, choice, end);
                let running_time = equipment.horizon - end;
                let [running] = mixture.of(|table| [table.curve.cost(running_time)]);
                ends.costs.push(equipment.choices[choice].cost + running);
                for block in 0..blocks {
                    ends.probabilities
                        .push(mixture.of(|table| table.curve.block(running_time, block)));
                }
            }
            if !equipment.is_repair(choice) && model.policy == Policy::Online {
                let cost_until = |time: f64| equipment.curve(choice).cost(time);
                ends.costs_until.extend(knots.edges().map(cost_until));
            }
            ends
        })
    }

    /// By outcome, then by cell: a unit that is left as it is.
    pub fn unrepaired<'a>(
        &'a self,
        model: &Model,
        cells: &Cells,
        unit: UnitId,
    ) -> impl Iterator<Item = &'a [f64]> + Clone + use<'a> {
        self.table(model, cells, model.equipment.leave(unit), 0)
            .outcomes(cells)
    }

    /// Adds to `sums`, for each edge at which a choice's unit might connect, the sum of its probabilities
    /// times their `yields`. Those are by outcome from the second, then by cell. Returns the products that it took.
    pub fn correlate(
        &self,
        model: &Model,
        cells: &Cells,
        choice: ChoiceId,
        yields: &[f64],
        sums: &mut [f64],
    ) -> usize {
        let (rows, _) = sums.as_chunks_mut::<LANES>();
        let mut products = 0;
        for (row, sums) in rows.iter_mut().enumerate().take(cells.rows.len()) {
            let first_cell = row * LANES;
            // One start serves the whole row, as the age that is kept matters little.
            let middle = (first_cell + LANES / 2) as f64 * cells.width;
            *sums = self
                .mixture_until(model, cells, choice, middle)
                .of(|table| {
                    vectorised(
                        #[inline(always)]
                        || table.correlate(cells, yields, first_cell),
                    )
                });
            products += yields.len() / cells.padded() * (cells.count - first_cell) * LANES;
        }
        products
    }

    /// Writes a unit of several segments into some rows of cells. Its outcomes stand `stride` apart from row to row.
    #[inline(always)]
    pub fn write_several(
        &self,
        model: &Model,
        cells: &Cells,
        timeline: &Timeline,
        rows: Range<usize>,
        own: &mut [Lanes],
        stride: usize,
    ) {
        let equipment = &model.equipment;
        let outcomes = equipment.units[timeline.unit(equipment)].outcomes.len();
        for row in rows.clone() {
            own[row * stride..][..outcomes].fill(ZEROS);
            own[row * stride] = ONES;
        }
        let first = (timeline.before(0, equipment), timeline.segments()[0].stops);
        for (segment, until) in std::iter::once(first).chain(timeline.spans(equipment.horizon)) {
            let [connects, stops, origin] =
                [segment.connects, until, segment.wears_from].map(|time| cells.position(time));
            let met = (connects as usize / LANES).max(rows.start)
                ..(stops as usize / LANES + 1).min(rows.end);
            if stops <= connects || met.is_empty() {
                continue;
            }
            let mixture = self.mixture(model, cells, segment.choice, segment.served);
            let (shift, fraction) = (origin as usize, origin.fract());
            // A table is zero before its start, which gives a repaired unit its share of the cell in which it connects.
            let from = if segment.resumes { connects } else { 0.0 };
            for row in met {
                let first_cell = row * LANES;
                let share_until = |position: f64| -> Lanes {
                    std::array::from_fn(|lane| {
                        (position - (first_cell + lane) as f64).clamp(0.0, 1.0)
                    })
                };
                let is_whole = from <= first_cell as f64 && (first_cell + LANES) as f64 <= stops;
                let share = if is_whole {
                    ONES
                } else {
                    difference(&share_until(stops), &share_until(from))
                };
                for outcome in 1..outcomes {
                    let place = outcome * cells.padded() + LANES + first_cell - shift;
                    let running = product(
                        &share,
                        &mixture.of(
                            #[inline(always)]
                            |table| mixed(table.read(place), table.read(place - 1), fraction),
                        ),
                    );
                    add_product(&mut own[row * stride + outcome], &running, &ONES);
                    own[row * stride] = difference(&own[row * stride], &running);
                }
            }
        }
    }

    #[inline(always)]
    pub fn of<'a>(&'a self, model: &Model, cells: &Cells, timeline: &Timeline) -> Course<'a> {
        let equipment = &model.equipment;
        let outage = timeline.last().outage();
        let leave = equipment.leave(timeline.unit(equipment));
        Course {
            before: self.table(model, cells, leave, 0),
            after: self.mixture(model, cells, timeline.last().choice, timeline.last().served),
            stride: cells.padded(),
            stops: cells.position(outage.start),
            connects: cells.position(outage.end),
            running_time: timeline.last().running_time(equipment.horizon),
        }
    }
}

/// After an earlier repair, a unit may be younger than at its inspection.
fn least_served(model: &Model, choice: ChoiceId) -> f64 {
    let unit = model.equipment.unit_of(choice);
    if model.work.repeats[unit.into()] {
        -model.equipment.description(unit).age
    } else {
        0.0
    }
}

impl Table {
    /// That of an outcome, so many cells after the unit connects.
    #[inline(always)]
    pub fn probability(&self, cells: &Cells, outcome: usize, cell: usize) -> f64 {
        self.by_cell[outcome * cells.padded() + LANES + cell]
    }

    #[cold]
    fn new(model: &Model, cells: &Cells, choice: ChoiceId, start: usize) -> Self {
        let equipment = &model.equipment;
        let least = least_served(model, choice);
        let served = least + (equipment.horizon - least) * start as f64 / START_INTERVALS as f64;
        let curve = if served == 0.0 || !equipment.keeps_age(choice) {
            equipment.curve(choice).clone()
        } else {
            equipment.fit_curve(choice, served)
        };
        let blocks = equipment.units[equipment.unit_of(choice)].blocks.len();
        let mut by_cell = vec![0.0; blocks * BLOCK * cells.padded()];
        for (row, middles) in cells.rows.iter().enumerate() {
            let outcomes = (0..blocks).flat_map(|block| curve.lanes(middles, block));
            for (values, lanes) in by_cell.chunks_exact_mut(cells.padded()).zip(outcomes) {
                values[(row + 1) * LANES..][..LANES].copy_from_slice(&lanes);
            }
        }
        let edges = (0..cells.count + 2).filter(|_| model.work.has_series);
        Self {
            by_cell,
            costs: edges
                .map(|edge| curve.cost((edge as f64 * cells.width).min(equipment.horizon)))
                .collect(),
            curve,
        }
    }

    #[inline(always)]
    fn outcomes<'a>(&'a self, cells: &Cells) -> impl Iterator<Item = &'a [f64]> + Clone + use<'a> {
        self.by_cell
            .chunks_exact(cells.padded())
            .map(|values| &values[LANES..])
    }

    #[inline(always)]
    fn correlate(&self, cells: &Cells, yields: &[f64], first_cell: usize) -> Lanes {
        let mut sums = ZEROS;
        for (course, yields) in self
            .outcomes(cells)
            .skip(1)
            .zip(yields.chunks_exact(cells.padded()))
        {
            let later = yields[first_cell..].windows(LANES);
            for (probability, yields) in course[..cells.count - first_cell].iter().zip(later) {
                add_product(
                    &mut sums,
                    &[*probability; LANES],
                    yields.first_chunk().unwrap_or(&ZEROS),
                );
            }
        }
        sums
    }

    #[inline(always)]
    fn read(&self, place: usize) -> Lanes {
        self.by_cell[place..]
            .first_chunk()
            .copied()
            .unwrap_or(ZEROS)
    }
}

impl Mixture<'_> {
    #[inline(always)]
    pub fn of<const N: usize>(self, values: impl Fn(&Table) -> [f64; N]) -> [f64; N] {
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
        if first_cell + LANES == self.stride {
            return self.write_last_instant(own);
        }
        let shift = self.connects as u32 as usize;
        let fraction = self.connects - shift as f64;
        let has_connected = first_cell + LANES > shift;
        for (outcome, lanes) in own.iter_mut().enumerate() {
            *lanes = ZEROS;
            if has_connected {
                let place = outcome * self.stride + LANES + first_cell - shift;
                *lanes = self.after.of(
                    #[inline(always)]
                    |table| mixed(table.read(place), table.read(place - 1), fraction),
                );
            }
        }
        if self.connects <= first_cell as f64 {
            return;
        }
        let share_until = |position: f64| -> Lanes {
            std::array::from_fn(|lane| (position - (first_cell + lane) as f64).clamp(0.0, 1.0))
        };
        add_product(&mut own[0], &share_until(self.connects), &ONES);
        if self.stops > first_cell as f64 {
            let running = share_until(self.stops);
            add_product(&mut own[0], &running, &[-1.0; LANES]);
            for (outcome, lanes) in own.iter_mut().enumerate() {
                let unrepaired = self.before.read(outcome * self.stride + LANES + first_cell);
                add_product(lanes, &running, &unrepaired);
            }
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
}
