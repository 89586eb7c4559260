//! An ant's plan with its figures, evaluated incrementally. Changing some units recomputes only
//! their subsystems, allocates nothing, and can be undone.

use typed_index_collections::{TiVec, ti_vec};

use super::candidates::CandidateList;
use super::tables::DescentTables;
use super::totals::{Delta, Totals, gain};
use crate::model::{
    Block, CrewId, Model, Score, SubsystemId, Timeline, Timelines, back_to_back, series_reliability,
};
use crate::scenario::{Plan, UnitId};
use crate::search::instance::{Instance, Sequences};

/// A subsystem counts for at most this much missing gain, so that a dead one does not set the
/// scale.
const MOST_MISSING_GAIN: f64 = 1.0;
/// Keeps that scale above zero where nothing can fail.
const LEAST_MISSING_GAIN: f64 = 1e-12;
/// The share by which running totals may drift from fresh sums before that is a bug.
const MOST_DRIFT: f64 = 1e-6;

struct SavedUnit {
    timeline: Timeline,
    cost: f64,
}

#[derive(Clone, Copy)]
struct SavedSubsystem {
    subsystem: SubsystemId,
    reliability: f64,
    gain: f64,
}

/// What the last change replaced.
#[derive(Default)]
struct Undo {
    units: Vec<SavedUnit>,
    /// Those units' blocks, end to end.
    probabilities: Vec<Block>,
    subsystems: Vec<SavedSubsystem>,
    totals: Totals,
}

pub struct WorkingSolution<'a> {
    pub instance: &'a Instance,
    pub model: &'a Model,
    pub tables: &'a DescentTables,
    /// No other unit has a repair.
    pub candidates: &'a CandidateList,
    pub sequences: Sequences,
    /// When each crew is done.
    pub loads: TiVec<CrewId, f64>,
    pub timelines: Timelines,
    /// Gain and cost follow the timelines. Volume is too dear for that, and is up to the caller.
    pub totals: Totals,
    /// At the end of the mission.
    probabilities: Vec<Block>,
    costs: TiVec<UnitId, f64>,
    reliabilities: TiVec<SubsystemId, f64>,
    gains: TiVec<SubsystemId, f64>,
    /// Whether a subsystem is already in `undo`. All false between changes.
    is_saved: TiVec<SubsystemId, bool>,
    undo: Undo,
    scratch: Vec<f64>,
}

impl<'a> WorkingSolution<'a> {
    /// The plan of no repairs.
    pub fn new(
        instance: &'a Instance,
        tables: &'a DescentTables,
        candidates: &'a CandidateList,
    ) -> Self {
        let model = &instance.model;
        let subsystems = model.equipment.subsystems.len();
        let mut solution = Self {
            instance,
            model,
            tables,
            candidates,
            sequences: instance.no_repairs(),
            loads: ti_vec![0.0; model.constraints.crews],
            timelines: model.timelines(&Plan::default()),
            totals: Totals::default(),
            probabilities: model.equipment.blank_probabilities(),
            costs: ti_vec![0.0; model.equipment.units.len()],
            reliabilities: ti_vec![0.0; subsystems],
            gains: ti_vec![0.0; subsystems],
            is_saved: ti_vec![false; subsystems],
            undo: Undo::default(),
            scratch: Vec::new(),
        };
        solution.rate_afresh(model.equipment.subsystems.keys());
        solution
    }

    /// Takes on another plan.
    pub fn adopt(&mut self, sequences: Sequences) {
        self.sequences = sequences;
        self.recompute();
    }

    /// Works everything but the volume out afresh from the sequences.
    pub fn recompute(&mut self) {
        let model = self.model;
        let equipment = &model.equipment;
        for &unit in &self.candidates.units {
            self.timelines[unit] = model.untouched(unit);
        }
        for (sequence, load) in self.sequences.iter().zip(&mut self.loads) {
            *load = 0.0;
            for (repair, slot) in back_to_back(equipment, sequence) {
                self.timelines[equipment.unit_of(repair)] = Timeline::after(repair, slot.end);
                *load = slot.end;
            }
        }
        self.rate_afresh(self.candidates.subsystems.iter().copied());
    }

    fn rate_afresh(&mut self, subsystems: impl Iterator<Item = SubsystemId>) {
        let equipment = &self.model.equipment;
        for subsystem in subsystems {
            for &unit in &equipment.subsystems[subsystem] {
                self.timelines[unit].write_final_probabilities(equipment, &mut self.probabilities);
                self.costs[unit] = self.timelines[unit].cost(equipment);
            }
            self.rate(subsystem);
        }
        self.totals.gain = self.gains.iter().sum();
        self.totals.cost = self.costs.iter().sum();
    }

    /// Clears the rounding that the running totals have gathered.
    pub fn refresh(&mut self) {
        let running = self.totals;
        self.recompute();
        let drift = running - self.totals;
        debug_assert!(drift.gain.abs() < MOST_DRIFT * (1.0 + running.gain.abs()));
        debug_assert!(
            drift.cost.abs() < MOST_DRIFT * (self.tables.scales.whole.cost + running.cost)
        );
    }

    pub fn score(&self) -> Score {
        Score {
            value: series_reliability(&self.reliabilities),
            tie_break: self.totals.cost,
        }
    }

    /// About how much gain there is left to win.
    pub fn missing_gain(&self) -> f64 {
        let by_subsystem = self.gains.iter().map(|gain| (-gain).min(MOST_MISSING_GAIN));
        by_subsystem.sum::<f64>() + LEAST_MISSING_GAIN
    }

    pub fn is_repaired(&self, unit: UnitId) -> bool {
        self.timelines[unit].choice != self.model.equipment.leave(unit)
    }

    /// What a unit carries as it starts to run.
    pub fn unworn_capacity(&self, unit: UnitId) -> f64 {
        self.model
            .equipment
            .capacity_of(self.timelines[unit].choice)
    }

    /// The reliability of a unit's subsystem if the unit were certain to end in an outcome.
    pub fn reliability_given(&mut self, unit: UnitId, outcome: usize) -> f64 {
        let layout = &self.model.equipment.units[unit];
        let adequacy = self.tables.surrogate.adequacy(layout.subsystem);
        adequacy.reliability_given(
            &mut self.probabilities,
            layout.blocks.clone(),
            outcome,
            &mut self.scratch,
        )
    }

    fn rate(&mut self, subsystem: SubsystemId) {
        let adequacy = self.tables.surrogate.adequacy(subsystem);
        let reliability = adequacy.reliability(&self.probabilities, &mut self.scratch);
        let capacity = || {
            self.model
                .equipment
                .subsystem_capacity(subsystem, |unit| self.unworn_capacity(unit))
        };
        self.gains[subsystem] = gain(self.model, reliability, capacity);
        self.reliabilities[subsystem] = reliability;
    }

    /// Gives distinct units new timelines. The sequences and the loads are left to the caller.
    pub fn change(&mut self, timelines: &[Timeline]) {
        self.undo.units.clear();
        self.undo.probabilities.clear();
        self.undo.subsystems.clear();
        self.undo.totals = self.totals;
        for &timeline in timelines {
            self.change_unit(timeline);
        }
        for index in 0..self.undo.subsystems.len() {
            let before = self.undo.subsystems[index];
            self.rate(before.subsystem);
            self.totals.gain += self.gains[before.subsystem] - before.gain;
            self.is_saved[before.subsystem] = false;
        }
    }

    #[inline]
    fn change_unit(&mut self, timeline: Timeline) {
        let equipment = &self.model.equipment;
        let unit = equipment.unit_of(timeline.choice);
        let layout = &equipment.units[unit];
        let subsystem = layout.subsystem;
        self.undo.units.push(SavedUnit {
            timeline: self.timelines[unit],
            cost: self.costs[unit],
        });
        self.undo
            .probabilities
            .extend_from_slice(&self.probabilities[layout.blocks.clone()]);
        if !self.is_saved[subsystem] {
            self.is_saved[subsystem] = true;
            self.undo.subsystems.push(SavedSubsystem {
                subsystem,
                reliability: self.reliabilities[subsystem],
                gain: self.gains[subsystem],
            });
        }

        timeline.write_final_probabilities(equipment, &mut self.probabilities);
        let cost = timeline.cost(equipment);
        self.totals.cost += cost - self.costs[unit];
        self.timelines[unit] = timeline;
        self.costs[unit] = cost;
    }

    /// Takes back the last [`Self::change`].
    pub fn undo(&mut self) {
        let equipment = &self.model.equipment;
        let mut first_block = 0;
        for saved in &self.undo.units {
            let unit = equipment.unit_of(saved.timeline.choice);
            let own = &mut self.probabilities[equipment.units[unit].blocks.clone()];
            own.copy_from_slice(&self.undo.probabilities[first_block..][..own.len()]);
            first_block += own.len();
            self.timelines[unit] = saved.timeline;
            self.costs[unit] = saved.cost;
        }
        for saved in &self.undo.subsystems {
            self.reliabilities[saved.subsystem] = saved.reliability;
            self.gains[saved.subsystem] = saved.gain;
        }
        self.totals = self.undo.totals;
    }

    /// The change in gain and cost that new timelines would make.
    pub fn preview(&mut self, timelines: &[Timeline]) -> Delta {
        self.change(timelines);
        let delta = self.totals - self.undo.totals;
        self.undo();
        delta
    }
}
