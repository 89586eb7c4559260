//! The most volume that can be moved during each arc.
//!
//! On an arc it is known which repairs are finished, but not since when. Each is taken to have ended
//! at the latest tick that is left to it, so its unit is no more worn than on any path. States never
//! rise, so capacity at the start of a cell of time bounds it throughout the cell. Each part of the
//! plant in series is worked out once for each set of its own finished repairs and their times.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use typed_index_collections::{TiVec, ti_vec};

use super::graph::Graph;
use super::jobs::{Jobs, Mask};
use crate::model::{
    Bands, FactorId, FactorSpace, LANES, Lanes, Model, Segment, product, vectorised,
};
use crate::scenario::{ChoiceId, UnitId};
use crate::search::exact::meter::Meter;
use crate::search::exact::space::Domain;
use crate::support::halt::Halted;

/// Rows of eight cells. The bound then leaves out the wear of a 128th of the mission.
const ROWS: usize = 8;
const CELLS: usize = ROWS * LANES;
/// In rough nanoseconds.
const WORK_PER_TRANSITION: usize = 2;
const WORK_PER_UNIT: usize = 80;
const WORK_PER_BAND: usize = 1;
const WORK_PER_ARC: usize = 15;

/// The survivals that are remembered have at most this many bands in all, which take 16 MiB.
const MOST_REMEMBERED_BANDS: usize = 1 << 18;

/// The chance of reaching each band, at the times of a row.
type Survival = Rc<[Lanes]>;
/// Each unit's choice, and the bits of the time from which it wears. `None` if it is out.
type Services = SmallVec<[Option<(ChoiceId, u64)>; 4]>;

/// What one work item has worked out so far. Sets of repairs and their parts have most of it in common.
#[derive(Default)]
pub struct Survivals {
    /// By factor, row and the factor's units.
    known: FxHashMap<(FactorId, usize, Services), Survival>,
    bands: usize,
    space: FactorSpace,
}

/// Sets every arc's volume.
pub fn measure(
    bands: &Bands,
    survivals: &mut Survivals,
    jobs: &Jobs,
    domain: &Domain,
    graph: &mut Graph,
    meter: &mut Meter,
) -> Result<(), Halted> {
    if survivals.bands > MOST_REMEMBERED_BANDS {
        *survivals = Survivals::default();
    }
    let model = &jobs.problem.instance.model;
    let grid = jobs.problem.space.grid;
    let equipment = &model.equipment;
    let capacity = &model.optimistic_structure().capacity;
    let mut capacities = Capacities {
        model,
        bands,
        repaired: ti_vec![None; equipment.units.len()],
        members: ti_vec![0; capacity.factors.len()],
        cell_width: equipment.horizon / CELLS as f64,
        untouched: Default::default(),
        known: FxHashMap::default(),
        rows: FxHashMap::default(),
        survivals,
        scratch: Vec::new(),
    };
    for (index, job) in jobs.all.iter().enumerate() {
        let unit = equipment.unit_of(job.repair);
        let [_, latest] = grid.finishes(domain.spans[job.repair]);
        capacities.repaired[unit] = Some((1 << index, job.repair, latest));
        capacities.members[capacity.factor_of[unit]] |= 1 << index;
    }
    for arc in &mut graph.arcs {
        let from = &graph.states[arc.from as usize];
        let until = graph.states[arc.to as usize].clock;
        arc.amounts.z = -capacities.volume(from.finished(), from.clock, until, meter)?;
    }
    Ok(())
}

struct Capacities<'a> {
    model: &'a Model,
    bands: &'a Bands,
    /// A unit's job, with its repair and its latest finish.
    repaired: TiVec<UnitId, Option<(Mask, ChoiceId, f64)>>,
    members: TiVec<FactorId, Mask>,
    cell_width: f64,
    /// By row, then by band: its width times the chance that the factors with no repairs reach it.
    untouched: [Vec<Lanes>; ROWS],
    /// By factor, its finished jobs and row.
    known: FxHashMap<(FactorId, Mask, usize), Survival>,
    /// By the finished jobs and row: expected capacity.
    rows: FxHashMap<(Mask, usize), Lanes>,
    survivals: &'a mut Survivals,
    scratch: Vec<Lanes>,
}

impl Capacities<'_> {
    fn volume(
        &mut self,
        finished: Mask,
        from: f64,
        until: f64,
        meter: &mut Meter,
    ) -> Result<f64, Halted> {
        meter.charge(WORK_PER_ARC)?;
        if until <= from {
            return Ok(0.0);
        }
        let [from, until] = [from, until].map(|time| time / self.cell_width);
        let mut volume = 0.0;
        for row in from as usize / LANES..ROWS.min(until as usize / LANES + 1) {
            for (lane, capacity) in self.expected(finished, row, meter)?.into_iter().enumerate() {
                let cell = (row * LANES + lane) as f64;
                volume += capacity * (until.min(cell + 1.0) - from.max(cell)).max(0.0);
            }
        }
        Ok(volume * self.cell_width)
    }

    fn expected(&mut self, finished: Mask, row: usize, meter: &mut Meter) -> Result<Lanes, Halted> {
        if let Some(known) = self.rows.get(&(finished, row)) {
            return Ok(*known);
        }
        if self.untouched[row].is_empty() {
            let mut bands: Vec<Lanes> = self
                .bands
                .widths
                .iter()
                .map(|width| [*width; LANES])
                .collect();
            for factor in self.members.keys() {
                if self.members[factor] == 0 {
                    multiply(&mut bands, &self.survival(factor, 0, row, meter)?);
                }
            }
            self.untouched[row] = bands;
        }
        self.scratch.clone_from(&self.untouched[row]);
        for factor in self.members.keys() {
            if self.members[factor] == 0 {
                continue;
            }
            let key = (factor, finished & self.members[factor], row);
            if !self.known.contains_key(&key) {
                let survival = self.survival(factor, finished, row, meter)?;
                self.known.insert(key, survival);
            }
            multiply(&mut self.scratch, &self.known[&key]);
            meter.charge(WORK_PER_ARC + WORK_PER_BAND * self.scratch.len())?;
        }
        let sum = |sum: Lanes, band: &Lanes| std::array::from_fn(|lane| sum[lane] + band[lane]);
        let expected: Lanes = self.scratch.iter().fold([0.0; LANES], sum);
        self.rows.insert((finished, row), expected);
        Ok(expected)
    }

    /// Without the bands that it never reaches.
    fn survival(
        &mut self,
        factor: FactorId,
        finished: Mask,
        row: usize,
        meter: &mut Meter,
    ) -> Result<Survival, Halted> {
        let model = self.model;
        let own = &model.optimistic_structure().capacity.factors[factor];
        let times: Lanes =
            std::array::from_fn(|lane| (row * LANES + lane) as f64 * self.cell_width);
        let service = |unit: UnitId| match self.repaired[unit] {
            None => Some((model.equipment.leave(unit), 0.0)),
            Some((job, repair, latest)) if finished & job != 0 => {
                Some((repair, latest.min(times[LANES - 1])))
            }
            Some(_) => None,
        };
        let as_key = |unit: &UnitId| service(*unit).map(|(choice, time)| (choice, time.to_bits()));
        let key = (factor, row, own.units.iter().map(as_key).collect());
        meter.charge(WORK_PER_ARC * own.units.len())?;
        if let Some(known) = self.survivals.known.get(&key) {
            return Ok(known.clone());
        }
        meter.charge(WORK_PER_UNIT * own.units.len() + WORK_PER_TRANSITION * own.size)?;
        let timeline = |unit: UnitId| match service(unit) {
            Some((choice, wears_from)) => Segment::envelope(choice, 0.0, wears_from),
            None => Segment::after(model.equipment.leave(unit), f64::MAX),
        };
        let space = &mut self.survivals.space;
        let survival = self.bands.survival(model, own, timeline, times, space);
        let reached = survival.partition_point(|band| *band != [0.0; LANES]);
        let survival = Survival::from(&survival[..reached]);
        self.survivals.bands += 1 + reached;
        self.survivals.known.insert(key, survival.clone());
        Ok(survival)
    }
}

#[inline]
fn multiply(bands: &mut Vec<Lanes>, survival: &[Lanes]) {
    bands.truncate(survival.len());
    vectorised(
        #[inline(always)]
        || {
            for (band, probability) in bands.iter_mut().zip(survival) {
                *band = product(band, probability);
            }
        },
    );
}
