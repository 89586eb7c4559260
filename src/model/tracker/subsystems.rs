//! The losses that are sums over subsystems: the capacity that they lack and, with one demand and no
//! trains or reserve, the risk. A change recomputes only the subsystems that it touches.

use typed_index_collections::{TiVec, ti_vec};

use super::losses::Losses;
use super::surrogate::Surrogate;
use crate::model::equipment::SubsystemId;
use crate::model::plant::Model;
use crate::model::timeline::{Timeline, Timelines};
use crate::model::tolerance::meets_demand;
use crate::model::vectors::Block;
use crate::scenario::{ChoiceId, Figure, UnitId};

const WORK_PER_UNIT: usize = 30;
const WORK_PER_NODE: usize = 3;

#[derive(Clone, Copy, Default)]
struct Terms {
    risk: f64,
    missing_capacity: f64,
}

pub struct Subsystems<'a> {
    model: &'a Model,
    surrogate: &'a Surrogate,
    /// At the end of the mission.
    probabilities: Vec<Block>,
    terms: TiVec<SubsystemId, Terms>,
    /// Whether it lacks capacity with no repairs, and with the most that the reserve can send.
    may_lack: TiVec<SubsystemId, bool>,
    supply: f64,
    /// What the last change replaced, with the place of each block.
    saved: Vec<(SubsystemId, Terms)>,
    saved_blocks: Vec<(usize, Block)>,
    /// All false between changes.
    is_saved: TiVec<SubsystemId, bool>,
    scratch: Vec<f64>,
}

impl<'a> Subsystems<'a> {
    pub fn new(model: &'a Model, surrogate: &'a Surrogate, timelines: &Timelines) -> Self {
        let equipment = &model.equipment;
        let count = equipment.subsystems.len();
        let reserve = equipment.diagram.reserve.as_ref();
        let mut all = Self {
            model,
            surrogate,
            probabilities: equipment.blank_probabilities(),
            terms: ti_vec![Terms::default(); count],
            may_lack: equipment
                .subsystems
                .keys()
                .map(|own| Some(own) != equipment.reserve())
                .collect(),
            supply: reserve.map_or(0.0, |node| equipment.most_capacity_of(node)),
            saved: Vec::new(),
            saved_blocks: Vec::new(),
            is_saved: ti_vec![false; count],
            scratch: Vec::new(),
        };
        for timeline in timelines.iter().filter(|_| surrogate.diagrams.is_some()) {
            timeline
                .last()
                .write_final_probabilities(equipment, &mut all.probabilities);
        }
        for subsystem in equipment.subsystems.keys() {
            all.may_lack[subsystem] =
                all.missing_capacity(subsystem, &|unit| equipment.leave(unit)) > 0.0;
            all.recompute(subsystem, timelines);
        }
        all
    }

    pub fn total(&self) -> Losses {
        let mut losses = Losses::default();
        for terms in &self.terms {
            losses[Figure::Reliability] += terms.risk;
            losses.missing_capacity += terms.missing_capacity;
        }
        losses
    }

    /// The share that a subsystem lacks of a useful capacity, under some choices.
    #[inline]
    pub fn missing_capacity(
        &self,
        subsystem: SubsystemId,
        choice_of: &dyn Fn(UnitId) -> ChoiceId,
    ) -> f64 {
        if !self.may_lack[subsystem] {
            return 0.0;
        }
        let equipment = &self.model.equipment;
        let own =
            equipment.subsystem_capacity(subsystem, |unit| equipment.capacity_of(choice_of(unit)));
        let needed = self.surrogate.least_useful_capacity;
        if meets_demand(own + self.supply, needed) {
            return 0.0;
        }
        1.0 - (own + self.supply) / needed
    }

    /// Returns the work that it took.
    #[inline]
    fn recompute(&mut self, subsystem: SubsystemId, timelines: &Timelines) -> usize {
        self.terms[subsystem].missing_capacity =
            self.missing_capacity(subsystem, &|unit| timelines[unit].last().choice);
        let Some(diagrams) = &self.surrogate.diagrams else {
            return 0;
        };
        let adequacy = diagrams.adequacy(subsystem);
        let reliability = adequacy.reliability(&self.probabilities, &mut self.scratch);
        self.terms[subsystem].risk = Losses::risk(reliability);
        WORK_PER_UNIT + WORK_PER_NODE * adequacy.size()
    }

    /// Adds the effect of some changes to `losses`, and returns the work that it took. `timelines` are
    /// all units', with the changes made.
    pub fn change(
        &mut self,
        changes: &[Timeline],
        timelines: &Timelines,
        losses: &mut Losses,
    ) -> usize {
        let equipment = &self.model.equipment;
        self.saved.clear();
        self.saved_blocks.clear();
        let mut work = 0;
        for timeline in changes {
            let unit = &equipment.units[timeline.unit(equipment)];
            if !std::mem::replace(&mut self.is_saved[unit.subsystem], true) {
                self.saved
                    .push((unit.subsystem, self.terms[unit.subsystem]));
            }
            if self.surrogate.diagrams.is_some() {
                for block in unit.blocks.clone() {
                    self.saved_blocks.push((block, self.probabilities[block]));
                }
                timeline
                    .last()
                    .write_final_probabilities(equipment, &mut self.probabilities);
                work += WORK_PER_UNIT;
            }
        }
        for index in 0..self.saved.len() {
            let (subsystem, before) = self.saved[index];
            work += self.recompute(subsystem, timelines);
            let after = self.terms[subsystem];
            losses[Figure::Reliability] += after.risk - before.risk;
            losses.missing_capacity += after.missing_capacity - before.missing_capacity;
            self.is_saved[subsystem] = false;
        }
        work
    }

    pub fn undo(&mut self) {
        for &(block, probabilities) in &self.saved_blocks {
            self.probabilities[block] = probabilities;
        }
        for &(subsystem, terms) in &self.saved {
            self.terms[subsystem] = terms;
        }
    }

    /// Writes the reliability of a unit's subsystem given each of the unit's outcomes. Returns the work that
    /// it took, or `None` if the risk is not followed here.
    pub fn write_conditionals(&mut self, unit: UnitId, given: &mut [f64]) -> Option<usize> {
        let layout = &self.model.equipment.units[unit];
        let adequacy = self.surrogate.diagrams.as_ref()?.adequacy(layout.subsystem);
        for (outcome, reliability) in given.iter_mut().enumerate().take(layout.outcomes.len()) {
            let blocks = layout.blocks.clone();
            *reliability = adequacy.reliability_given(
                &mut self.probabilities,
                blocks,
                outcome,
                &mut self.scratch,
            );
        }
        Some(layout.outcomes.len() * (WORK_PER_UNIT + WORK_PER_NODE * adequacy.size()))
    }
}
