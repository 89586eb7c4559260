//! The moves around a plan, each with its predicted effect.
//!
//! | Move | Takes out | Puts in |
//! |---|---|---|
//! | insert | | a repair of a unit that has none |
//! | drop | a unit's repair | |
//! | relocate | a unit's repair | the same repair, at another place or crew |
//! | change level | a unit's repair | another repair of that unit |
//! | exchange | a unit's repair | a repair of another unit of its subsystem |

use rand::seq::SliceRandom;
use typed_index_collections::TiVec;

use super::crew_sequence::{CrewSequence, Entrant, Opening, Removal};
use super::deltas::DeltaTables;
use super::penalty::PenalisedObjective;
use super::solution::WorkingSolution;
use super::totals::Delta;
use crate::model::{ChoiceId, CrewId, Timeline};
use crate::scenario::UnitId;
use crate::search::pheromone::Rng;
use crate::support::halt::{Halt, Halted, poll};

/// Crews that a repair is tried on beside its own, so that many crews make a round no longer.
const CREWS_TRIED: usize = 3;
/// Repairs that each planned one is exchanged with, so that large subsystems make it no longer.
const EXCHANGES_TRIED: usize = 8;
/// How often the halt is asked: about once a millisecond on the largest plants.
const UNITS_PER_POLL: usize = 32;
const DROPS_PER_POLL: usize = 8;

/// A repair that is put before the one now at `place` in a crew's sequence.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Insertion {
    pub repair: ChoiceId,
    pub crew: CrewId,
    pub place: usize,
    finish: f64,
}

#[derive(Debug, Clone, Copy)]
pub struct LoadChange {
    pub crew: CrewId,
    pub time: f64,
}

impl LoadChange {
    const NONE: Self = Self {
        crew: CrewId::new(0),
        time: 0.0,
    };
}

#[derive(Debug, Clone, Copy)]
pub struct Move {
    /// The units whose present repairs go. A move of one unit names it twice.
    pub units: [UnitId; 2],
    /// A unit that is left with no repair.
    pub dropped: Option<UnitId>,
    pub insertion: Option<Insertion>,
    /// Whether the set of repairs stays the same.
    pub only_relocates: bool,
    pub delta: Delta,
    /// The time that one crew is freed of, as a negative change, and the time that one takes on.
    pub freed: LoadChange,
    pub added: LoadChange,
}

/// Where a planned repair stands.
#[derive(Clone, Copy)]
struct Position {
    crew: CrewId,
    removal: Removal,
}

/// The best opening by one measure.
#[derive(Clone, Copy)]
struct BestOpening {
    measure: f64,
    opening: Option<Opening>,
}

impl BestOpening {
    const NONE: Self = Self {
        measure: f64::NEG_INFINITY,
        opening: None,
    };

    #[inline]
    fn offer(&mut self, measure: f64, opening: Opening) {
        if measure > self.measure {
            *self = Self {
                measure,
                opening: Some(opening),
            };
        }
    }
}

/// Its buffers are kept from round to round.
#[derive(Default)]
pub struct Neighbourhood {
    pub moves: Vec<Move>,
    sequences: TiVec<CrewId, CrewSequence>,
    positions: TiVec<UnitId, Option<Position>>,
    /// The crews that repairs are tried on in this round.
    crews: Vec<CrewId>,
    /// Counts the rounds, so that long sequences are sampled at other places each time.
    round: usize,
    /// For each repair of a unit that has none, the index of its first insertion among the moves.
    first_insertions: TiVec<ChoiceId, Option<usize>>,
    drops: Vec<Move>,
    partners: Vec<usize>,
}

impl Neighbourhood {
    /// Lists the moves around a solution.
    pub fn list(
        &mut self,
        solution: &mut WorkingSolution,
        tables: &DeltaTables,
        objective: &PenalisedObjective,
        rng: &mut Rng,
        halt: Halt,
    ) -> Result<(), Halted> {
        self.start_round(solution, tables);
        self.choose_crews(solution, rng);
        for (visit, &unit) in solution.candidates.units.iter().enumerate() {
            if visit % UNITS_PER_POLL == 0 {
                poll(halt)?;
            }
            self.add_moves_of(unit, solution, tables, objective);
        }
        for index in 0..self.drops.len() {
            if index % DROPS_PER_POLL == 0 {
                poll(halt)?;
            }
            self.add_exchanges(self.drops[index], solution, tables, rng);
        }
        Ok(())
    }

    fn start_round(&mut self, solution: &WorkingSolution, tables: &DeltaTables) {
        let equipment = &solution.model.equipment;
        self.round += 1;
        self.moves.clear();
        self.drops.clear();
        self.positions.clear();
        self.positions.resize(equipment.units.len(), None);
        self.first_insertions.clear();
        self.first_insertions.resize(equipment.choices.len(), None);
        self.sequences
            .resize(solution.sequences.len(), CrewSequence::default());
        for (crew, repairs) in solution.sequences.iter_enumerated() {
            self.sequences[crew].set(solution, tables, repairs);
            for (place, &repair) in repairs.iter().enumerate() {
                let choice = equipment.choices[repair];
                let removal = Removal {
                    place,
                    time: choice.time,
                };
                self.positions[choice.unit] = Some(Position { crew, removal });
            }
        }
    }

    /// Takes the least loaded crew, and others at random.
    fn choose_crews(&mut self, solution: &WorkingSolution, rng: &mut Rng) {
        let loads = &solution.loads;
        self.crews.clear();
        self.crews.extend(loads.keys());
        self.crews.sort_unstable_by(|first, second| {
            loads[*first]
                .total_cmp(&loads[*second])
                .then(first.cmp(second))
        });
        // Idle crews are alike, so one stands for all.
        let idle = self
            .crews
            .iter()
            .take_while(|crew| solution.sequences[**crew].is_empty())
            .count();
        self.crews.drain(..idle.saturating_sub(1));
        if self.crews.len() > CREWS_TRIED {
            self.crews[1..].shuffle(rng);
            self.crews.truncate(CREWS_TRIED);
        }
    }

    /// Adds a unit's drop, and the best places for each of its repairs on each crew that is tried.
    fn add_moves_of(
        &mut self,
        unit: UnitId,
        solution: &WorkingSolution,
        tables: &DeltaTables,
        objective: &PenalisedObjective,
    ) {
        let instance = solution.instance;
        let position = self.positions[unit];
        let taken_out = self.taking_out(unit, solution, tables);
        if position.is_some() && instance.may_leave[unit] {
            let delta = taken_out.delta + tables.of(solution.model.untouched(unit));
            let drop = Move {
                dropped: Some(unit),
                delta,
                ..taken_out
            };
            self.moves.push(drop);
            self.drops.push(drop);
        }
        let own_crew = position
            .map(|position| position.crew)
            .filter(|crew| !self.crews.contains(crew));
        for &repair in &instance.repairs[unit] {
            for index in 0..self.crews.len() {
                self.add_insertions(
                    taken_out,
                    repair,
                    self.crews[index],
                    solution,
                    tables,
                    objective,
                );
            }
            if let Some(crew) = own_crew {
                self.add_insertions(taken_out, repair, crew, solution, tables, objective);
            }
        }
    }

    /// The first half of every move of a unit: its present choice goes, and its crew closes up.
    fn taking_out(&self, unit: UnitId, solution: &WorkingSolution, tables: &DeltaTables) -> Move {
        let mut on_later = Delta::default();
        let mut freed = LoadChange::NONE;
        if let Some(Position { crew, removal }) = self.positions[unit] {
            on_later = self.sequences[crew].closing_up(tables, removal);
            freed = LoadChange {
                crew,
                time: -removal.time,
            };
        }
        Move {
            units: [unit; 2],
            dropped: None,
            insertion: None,
            only_relocates: false,
            delta: on_later - tables.of(solution.timelines[unit]),
            freed,
            added: LoadChange::NONE,
        }
    }

    /// Adds up to three places for a repair on a crew: the best at the present weights, which suits
    /// a compound move; the best by the penalised objective, which suits a move on its own; and the
    /// one nearest to the unit's present place, where the prediction is most accurate.
    fn add_insertions(
        &mut self,
        taken_out: Move,
        repair: ChoiceId,
        crew: CrewId,
        solution: &WorkingSolution,
        tables: &DeltaTables,
        objective: &PenalisedObjective,
    ) {
        let choice = solution.model.equipment.choices[repair];
        let position = self.positions[choice.unit];
        let replaces = position
            .filter(|position| position.crew == crew)
            .map(|position| position.removal);
        let only_relocates = solution.timelines[choice.unit].choice == repair;
        // Before its successor, a repair stands where it is now. One place on, it swaps with that
        // one.
        let same_place = replaces.map(|removal| removal.place + 1);
        let nearest_place = same_place.map(|place| place + usize::from(only_relocates));

        let mut by_weights = BestOpening::NONE;
        let mut by_objective = BestOpening::NONE;
        let mut nearest = BestOpening::NONE;
        let entrant = Entrant {
            repair,
            time: choice.time,
            replaces,
        };
        self.sequences[crew].openings(tables, entrant, self.round + repair.index(), |opening| {
            if only_relocates && Some(opening.place) == same_place {
                return;
            }
            let delta = taken_out.delta + opening.delta;
            let opening = Opening { delta, ..opening };
            by_weights.offer(objective.linearised(delta), opening);
            by_objective.offer(objective.value_of_totals(solution.totals + delta), opening);
            if Some(opening.place) == nearest_place {
                nearest.offer(0.0, opening);
            }
        });

        let first = self.moves.len();
        for Opening {
            place,
            finish,
            delta,
        } in [by_weights, by_objective, nearest]
            .into_iter()
            .filter_map(|best| best.opening)
        {
            let insertion = Some(Insertion {
                repair,
                crew,
                place,
                finish,
            });
            if self.moves[first..]
                .iter()
                .all(|listed| listed.insertion != insertion)
            {
                let added = LoadChange {
                    crew,
                    time: choice.time,
                };
                self.moves.push(Move {
                    insertion,
                    only_relocates,
                    delta,
                    added,
                    ..taken_out
                });
            }
        }
        if position.is_none() && first < self.moves.len() {
            self.first_insertions[repair].get_or_insert(first);
        }
    }

    /// Joins a drop with insertions in the same subsystem. Such units stand in for each other, so
    /// the gain of an exchange is not the sum of its halves, and is evaluated.
    fn add_exchanges(
        &mut self,
        drop: Move,
        solution: &mut WorkingSolution,
        tables: &DeltaTables,
        rng: &mut Rng,
    ) {
        let model = solution.model;
        let instance = solution.instance;
        let [dropped_unit, _] = drop.units;
        let repairs = model
            .equipment
            .siblings(dropped_unit)
            .iter()
            .flat_map(|sibling| &instance.repairs[*sibling]);
        self.partners.clear();
        self.partners
            .extend(repairs.filter_map(|repair| self.first_insertions[*repair]));
        let (partners, _) = self.partners.partial_shuffle(rng, EXCHANGES_TRIED);
        for &mut first in partners {
            // The crew that loses a repair has room for one.
            let insert = insertion_on(&self.moves[first..], drop.freed.crew);
            let Some(insertion) = insert.insertion else {
                continue;
            };
            let inserted_unit = model.equipment.unit_of(insertion.repair);
            let untouched = model.untouched(dropped_unit);
            let inserted = Timeline::after(insertion.repair, insertion.finish);
            let gain_of_drop =
                tables.of(untouched).gain - tables.of(solution.timelines[dropped_unit]).gain;
            let gain_of_insertion =
                tables.of(inserted).gain - tables.of(solution.timelines[inserted_unit]).gain;
            let joint_gain = solution.preview(&[untouched, inserted]).gain;
            let mut delta = drop.delta + insert.delta;
            delta.gain += joint_gain - (gain_of_drop + gain_of_insertion);
            self.moves.push(Move {
                units: [dropped_unit, inserted_unit],
                insertion: Some(insertion),
                delta,
                added: insert.added,
                ..drop
            });
        }
    }
}

/// The insertion of the first move's repair on a crew, or else the first move. The moves of one
/// unit stand together.
fn insertion_on(moves: &[Move], crew: CrewId) -> Move {
    let first = moves[0];
    let repair = first.insertion.map(|insertion| insertion.repair);
    let is_wanted =
        |insertion: Insertion| Some(insertion.repair) == repair && insertion.crew == crew;
    let mut of_unit = moves.iter().take_while(|other| other.units == first.units);
    of_unit
        .find(|other| other.insertion.is_some_and(is_wanted))
        .copied()
        .unwrap_or(first)
}
