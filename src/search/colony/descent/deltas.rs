//! Tables of what each choice would do at each finish, with all other units as they are.
//!
//! A subsystem's reliability and the rough volume are both linear in one unit's probabilities. So
//! their values for each certain outcome of a unit rate all its choices and finishes, by a dot
//! product each. A move that changes several units is predicted as the sum of their look-ups. That
//! ignores how they interact, and takes a small part of the work of evaluating the move.

use typed_index_collections::TiVec;

use super::solution::WorkingSolution;
use super::tables::FINISHES;
use super::totals::{Totals, gain};
use crate::model::{BLOCK, CELLS, ChoiceId, Timeline, VolumeGradient, cell_width, dot};
use crate::scenario::UnitId;
use crate::support::halt::{Halt, Halted, poll};

/// With a larger decision diagram, one unit is work enough to ask the halt before it.
const LARGE_DIAGRAM: usize = 1000;

#[derive(Default)]
pub struct DeltaTables {
    /// By choice, then by finish: the gain of the unit's subsystem, the unit's own cost, and the
    /// plant's volume. Only the difference between two entries of one unit has a meaning.
    entries: TiVec<ChoiceId, [Totals; FINISHES]>,
    finishes_per_time: f64,
    gradient: VolumeGradient,
    has_gradient: bool,
    /// The reliability given each outcome of the unit under way.
    by_outcome: Vec<f64>,
}

impl DeltaTables {
    /// Finds how the volume responds to each unit around a solution, and returns its rough volume.
    /// Until then the tables hold no volumes.
    pub fn measure_volume(&mut self, solution: &WorkingSolution) -> f64 {
        self.has_gradient = true;
        self.gradient.measure(
            solution.model,
            &solution.tables.surrogate,
            &solution.timelines,
        )
    }

    /// Makes the tables around a solution.
    pub fn build(&mut self, solution: &mut WorkingSolution, halt: Halt) -> Result<(), Halted> {
        let model = solution.model;
        let surrogate = &solution.tables.surrogate;
        self.finishes_per_time = 1.0 / cell_width(model);
        self.entries
            .resize(model.equipment.choices.len(), [Totals::default(); FINISHES]);
        for &unit in &solution.candidates.units {
            let layout = &model.equipment.units[unit];
            if surrogate.adequacy(layout.subsystem).size() > LARGE_DIAGRAM {
                poll(halt)?;
            }
            self.by_outcome.clear();
            self.by_outcome.extend(
                (0..layout.outcomes.len()).map(|outcome| solution.reliability_given(unit, outcome)),
            );
            self.by_outcome.resize(BLOCK * layout.blocks.len(), 0.0);
            for choice in solution.instance.options(unit) {
                self.tabulate(solution, unit, choice);
            }
        }
        Ok(())
    }

    #[inline]
    fn tabulate(&mut self, solution: &WorkingSolution, unit: UnitId, choice: ChoiceId) {
        let model = solution.model;
        let equipment = &model.equipment;
        let layout = &equipment.units[unit];
        let table = solution.tables.by_finish(model, choice);
        let (by_outcome, _) = self.by_outcome.as_chunks::<BLOCK>();
        let capacity_with_choice = |member: UnitId| {
            if member == unit {
                equipment.capacity_of(choice)
            } else {
                solution.unworn_capacity(member)
            }
        };
        let capacity = || equipment.subsystem_capacity(layout.subsystem, capacity_with_choice);
        // A unit that is left as it is has only the finish 0.
        let finishes = if choice == layout.leave { 1 } else { FINISHES };
        let by_finish = table.final_probabilities.chunks_exact(layout.blocks.len());
        for (finish, probabilities) in by_finish.take(finishes).enumerate() {
            self.entries[choice][finish] = Totals {
                gain: gain(model, dot(probabilities, by_outcome), capacity),
                cost: table.costs[finish],
                volume: if self.has_gradient {
                    self.gradient.volume_if(model, unit, &table.running, finish)
                } else {
                    0.0
                },
            };
        }
    }

    /// The entry of a choice at any finish, by linear interpolation.
    #[inline]
    pub fn at(&self, choice: ChoiceId, finish: f64) -> Totals {
        let position = (finish * self.finishes_per_time).min(CELLS as f64);
        // By way of `u32`, the conversion is one instruction.
        let cell = (position as u32 as usize).min(CELLS - 1);
        let early = self.entries[choice][cell];
        let late = self.entries[choice][cell + 1];
        early + (late - early) * (position - cell as f64)
    }

    #[inline]
    pub fn of(&self, timeline: Timeline) -> Totals {
        self.at(timeline.choice, timeline.finish())
    }
}
