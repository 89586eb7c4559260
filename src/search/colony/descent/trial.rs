//! The plan that some moves would lead to.

use typed_index_collections::TiVec;

use super::neighbourhood::Move;
use super::solution::WorkingSolution;
use crate::model::{ChoiceId, CrewId, Timeline, back_to_back};
use crate::scenario::UnitId;
use crate::search::instance::Sequences;

/// A finish that moves by less than this share has only been summed in another order.
const ROUNDING: f64 = 1e-13;

#[derive(Default)]
pub struct Trial {
    pub sequences: Sequences,
    pub loads: TiVec<CrewId, f64>,
    /// The timelines that differ from the solution's.
    pub changes: Vec<Timeline>,
    /// Each planned unit's place at the start of the round, or halfway between two places if it
    /// was inserted since. Sequences are sorted by this, so a move's place keeps its meaning
    /// after others.
    ranks: TiVec<UnitId, f64>,
    replaced_ranks: Vec<(UnitId, f64)>,
}

impl Trial {
    /// Takes the solution's sequences as those that moves count their places in.
    pub fn start_round(&mut self, solution: &WorkingSolution) {
        self.ranks.resize(solution.timelines.len(), 0.0);
        for sequence in &solution.sequences {
            for (place, &repair) in sequence.iter().enumerate() {
                self.ranks[solution.model.equipment.unit_of(repair)] = place as f64;
            }
        }
    }

    pub fn lay_out<'a>(
        &mut self,
        solution: &WorkingSolution,
        moves: impl Iterator<Item = &'a Move>,
    ) {
        self.sequences.raw.clone_from(&solution.sequences.raw);
        self.changes.clear();
        self.replaced_ranks.clear();
        for one in moves {
            self.apply(solution, one);
        }
        self.retime(solution);
    }

    fn apply(&mut self, solution: &WorkingSolution, one: &Move) {
        let model = solution.model;
        let unit_of = |repair: &ChoiceId| model.equipment.unit_of(*repair);
        if one.units.iter().any(|unit| solution.is_repaired(*unit)) {
            for sequence in &mut self.sequences {
                sequence.retain(|repair| !one.units.contains(&unit_of(repair)));
            }
        }
        if let Some(unit) = one.dropped {
            self.changes.push(model.untouched(unit));
        }
        if let Some(insertion) = one.insertion {
            let unit = unit_of(&insertion.repair);
            let rank = insertion.place as f64 - 0.5;
            self.replaced_ranks.push((unit, self.ranks[unit]));
            self.ranks[unit] = rank;
            let sequence = &mut self.sequences[insertion.crew];
            let place = sequence.partition_point(|repair| self.ranks[unit_of(repair)] < rank);
            sequence.insert(place, insertion.repair);
        }
    }

    /// Schedules the sequences, and notes the repairs that are new or end at another time.
    fn retime(&mut self, solution: &WorkingSolution) {
        let model = solution.model;
        self.loads.clear();
        for sequence in &self.sequences {
            let mut load = 0.0;
            for (repair, slot) in back_to_back(&model.equipment, sequence) {
                let present = solution.timelines[model.equipment.unit_of(repair)];
                let has_shifted = (present.finish() - slot.end).abs() > ROUNDING * slot.end;
                if present.choice != repair || has_shifted {
                    self.changes.push(Timeline::after(repair, slot.end));
                }
                load = slot.end;
            }
            self.loads.push(load);
        }
    }

    /// Forgets the moves that were last laid out.
    pub fn abandon(&mut self) {
        for &(unit, rank) in &self.replaced_ranks {
            self.ranks[unit] = rank;
        }
    }
}
