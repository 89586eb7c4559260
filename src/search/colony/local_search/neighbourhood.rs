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

use super::openings::{Opening, Openings, Removal};
use super::solution::Solution;
use super::trial::{Displacement, Place};
use crate::model::{CrewId, Losses, Timeline};
use crate::scenario::{ChoiceId, UnitId};
use crate::search::pheromone::Rng;
use crate::support::halt::{Halt, Halted, poll};
use crate::support::order::Order;

/// Crews that a repair is tried on beside its own, so that many crews make a round no longer.
const CREWS_TRIED: usize = 3;
/// Repairs that each planned one is exchanged with, so that large subsystems make it no longer.
const EXCHANGES_TRIED: usize = 5;

#[derive(Clone, Copy)]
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

#[derive(Clone, Copy)]
pub struct Move {
    /// The units whose choices or times change. A move of one unit names it twice.
    pub units: [UnitId; 2],
    /// The job that goes, and the index of the opening that is taken, on the crew of `added`.
    pub removal: Option<(ChoiceId, Displacement)>,
    pub insertion: Option<usize>,
    /// Whether the set of repairs stays the same.
    pub only_relocates: bool,
    pub change: Losses,
    /// The time that one crew is freed of, as a negative change, and the time that one takes on.
    pub freed: LoadChange,
    pub added: LoadChange,
}

/// Its buffers are kept from round to round.
#[derive(Default)]
pub struct Neighbourhood {
    pub moves: Vec<Move>,
    pub insertions: Vec<Opening>,
    openings: TiVec<CrewId, Openings>,
    places: TiVec<UnitId, Option<Place>>,
    /// The crews that repairs are tried on in this round.
    crews: Vec<CrewId>,
    /// Counts the rounds, so that long sequences are sampled at other places each time.
    round: usize,
    prices: Losses,
    /// For each repair of a unit that has none, the index of its first insertion among the moves.
    first_insertions: TiVec<ChoiceId, Option<usize>>,
    drops: Vec<Move>,
    partners: Vec<usize>,
}

impl Neighbourhood {
    /// Lists the moves of some units.
    pub fn list(
        &mut self,
        solution: &mut Solution,
        units: &[UnitId],
        rng: &mut Rng,
        halt: Halt,
    ) -> Result<(), Halted> {
        let equipment = &solution.instance.model.equipment;
        let planned = solution
            .roster
            .bookings()
            .map(|booking| equipment.unit_of(booking.job));
        for unit in units.iter().copied().chain(planned) {
            poll(halt)?;
            solution.tracker.rate(equipment.units[unit].subsystem);
        }
        self.start_round(solution);
        self.choose_crews(solution, rng);
        for &unit in units {
            self.add_moves_of(unit, solution);
        }
        for index in 0..self.drops.len() {
            poll(halt)?;
            self.add_exchanges(self.drops[index], solution, rng);
        }
        Ok(())
    }

    fn start_round(&mut self, solution: &Solution) {
        let equipment = &solution.instance.model.equipment;
        self.round += 1;
        self.prices = solution.penalty.prices();
        self.moves.clear();
        self.insertions.clear();
        self.drops.clear();
        self.places.clear();
        self.places.resize(equipment.units.len(), None);
        self.first_insertions.clear();
        self.first_insertions.resize(equipment.choices.len(), None);
        self.openings
            .resize(solution.roster.crews.len(), Openings::default());
        for (crew, bookings) in solution.roster.crews.iter_enumerated() {
            self.openings[crew].set(solution, bookings, self.prices);
            for (index, booking) in bookings.iter().enumerate() {
                self.places[equipment.unit_of(booking.job)] = Some(Place { crew, index });
            }
        }
    }

    /// Takes the least loaded crew, and others at random.
    fn choose_crews(&mut self, solution: &Solution, rng: &mut Rng) {
        self.crews.clear();
        self.crews.extend(solution.overruns.keys());
        self.crews.order_by_value(|crew| solution.overruns[*crew]);
        // Idle crews are alike, so one stands for all.
        let idle = self
            .crews
            .iter()
            .take_while(|crew| solution.roster.crews[**crew].is_empty())
            .count();
        self.crews.drain(..idle.saturating_sub(1));
        if self.crews.len() > CREWS_TRIED {
            self.crews[1..].shuffle(rng);
            self.crews.truncate(CREWS_TRIED);
        }
    }

    /// Adds a unit's drop, and the best places for each of its repairs on each crew that is tried.
    fn add_moves_of(&mut self, unit: UnitId, solution: &Solution) {
        let instance = solution.instance;
        let place = self.places[unit];
        let taken_out = self.taking_out(unit, solution);
        if place.is_some() && instance.may_leave[unit] {
            let change = taken_out.change + solution.tracker.rating(instance.model.untouched(unit));
            let drop = Move {
                change,
                ..taken_out
            };
            self.moves.push(drop);
            self.drops.push(drop);
        }
        let own_crew = place
            .map(|place| place.crew)
            .filter(|crew| !self.crews.contains(crew));
        for &repair in &instance.repairs[unit] {
            for index in 0..self.crews.len() {
                self.add_insertions(taken_out, repair, self.crews[index], solution);
            }
            if let Some(crew) = own_crew {
                self.add_insertions(taken_out, repair, crew, solution);
            }
        }
    }

    /// The first half of every move of a unit: its present choice goes, and its crew closes up.
    fn taking_out(&self, unit: UnitId, solution: &Solution) -> Move {
        let present = solution.tracker.timelines()[unit].last();
        let mut taken_out = Move {
            units: [unit; 2],
            removal: None,
            insertion: None,
            only_relocates: false,
            change: solution.tracker.rating(present) * -1.0,
            freed: LoadChange::NONE,
            added: LoadChange::NONE,
        };
        if let Some(Place { crew, index }) = self.places[unit] {
            let removal = self.openings[crew].removals[index];
            let time = -solution.instance.model.scheduler.length(present.choice);
            taken_out.removal = Some((present.choice, removal.displacement));
            taken_out.change = taken_out.change + removal.change;
            taken_out.freed = LoadChange { crew, time };
        }
        taken_out
    }

    /// Adds up to three places for a repair on a crew: the best at the present weights, which suits
    /// a compound move; the best by the penalised objective, which suits a move on its own; and the
    /// one nearest to the unit's present place, where the prediction is most accurate.
    fn add_insertions(
        &mut self,
        taken_out: Move,
        repair: ChoiceId,
        crew: CrewId,
        solution: &Solution,
    ) {
        let [unit, _] = taken_out.units;
        let openings = &self.openings[crew];
        let own_place = self.places[unit].filter(|place| place.crew == crew);
        let replaces: Option<&Removal> = own_place.map(|place| &openings.removals[place.index]);
        let only_relocates = solution.tracker.timelines()[unit].last().choice == repair;
        // Before its successor, a repair stands where it is now. One place on, it swaps with that one.
        let same_index = replaces.map(|own| own.index + 1);
        let nearest_index = same_index.map(|index| index + usize::from(only_relocates));
        let without = solution.tracker.losses() + taken_out.change;

        let mut best: [(f64, Option<Opening>); 3] = [(f64::INFINITY, None); 3];
        openings.offer(
            solution,
            repair,
            replaces,
            self.round + repair.index(),
            |opening| {
                if only_relocates && Some(opening.index) == same_index && !opening.is_free {
                    return;
                }
                let by_weights = opening.change.dot(self.prices);
                let is_nearest = Some(opening.index) == nearest_index;
                let measures = [
                    by_weights,
                    solution.penalty.of_losses(without + opening.change),
                    if is_nearest {
                        by_weights
                    } else {
                        f64::INFINITY
                    },
                ];
                for (best, measure) in best.iter_mut().zip(measures) {
                    if measure < best.0 {
                        *best = (measure, Some(opening));
                    }
                }
            },
        );

        let [first_move, first_insertion] = [self.moves.len(), self.insertions.len()];
        let time = solution.instance.model.scheduler.length(repair);
        for opening in best.into_iter().filter_map(|(_, opening)| opening) {
            if self.insertions[first_insertion..]
                .iter()
                .any(|listed| listed.booking == opening.booking)
            {
                continue;
            }
            self.moves.push(Move {
                insertion: Some(self.insertions.len()),
                only_relocates,
                change: taken_out.change + opening.change,
                added: LoadChange { crew, time },
                ..taken_out
            });
            self.insertions.push(opening);
        }
        if taken_out.removal.is_none() && first_move < self.moves.len() {
            self.first_insertions[repair].get_or_insert(first_move);
        }
    }

    /// Joins a drop with insertions in the same subsystem. Such units stand in for each other, so
    /// the effect of an exchange is not the sum of its halves, and is evaluated.
    fn add_exchanges(&mut self, drop: Move, solution: &mut Solution, rng: &mut Rng) {
        let instance = solution.instance;
        let model = &instance.model;
        let [dropped_unit, _] = drop.units;
        let siblings = model.equipment.siblings(dropped_unit).iter();
        let repairs = siblings.flat_map(|sibling| &instance.repairs[*sibling]);
        self.partners.clear();
        self.partners
            .extend(repairs.filter_map(|repair| self.first_insertions[*repair]));
        let (partners, _) = self.partners.partial_shuffle(rng, EXCHANGES_TRIED);
        for &mut first in partners {
            let booking_of = |one: &Move| one.insertion.map(|index| self.insertions[index].booking);
            let job_of = |one: &Move| booking_of(one).map(|booking| booking.job);
            // The crew that loses a repair has room for one.
            let of_repair = self.moves[first..]
                .iter()
                .take_while(|other| job_of(other) == job_of(&self.moves[first]));
            let mut on_crew = of_repair.filter(|other| other.added.crew == drop.freed.crew);
            let insert = *on_crew.next().unwrap_or(&self.moves[first]);
            let Some(booking) = booking_of(&insert) else {
                continue;
            };
            let halves =
                [model.untouched(dropped_unit), model.segment(booking)].map(Timeline::from);
            let interaction =
                solution.tracker.preview(&halves) - solution.tracker.predict(&halves).change;
            self.moves.push(Move {
                units: [dropped_unit, insert.units[0]],
                insertion: insert.insertion,
                change: drop.change + insert.change + interaction,
                added: insert.added,
                ..drop
            });
        }
    }
}
