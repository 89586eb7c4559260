//! The random moves of the annealing. Each edits a copy of the roster, and notes the crews that it
//! touched.

use rand::RngExt;
use rand::seq::{IndexedRandom, IteratorRandom};

use super::roster::{Booking, Place, Roster, Shove};
use super::tables::AnnealingTables;
use crate::model::{ChoiceId, CrewId, Figures, Tracker};
use crate::scenario::{Figure, UnitId};
use crate::search::instance::Instance;
use crate::search::pheromone::Rng;

#[derive(Clone, Copy)]
enum Move {
    /// A repair moves by a step or a few, and its crew's order stays.
    Shift,
    /// A repair goes to another time or crew.
    Relocate,
    /// Two repairs change places.
    Swap,
    Add,
    Drop,
    /// A repair gives way to another of its unit, of a sibling, or of any unit.
    Replace,
    /// Two units of a subsystem get other choices at once. Together they may meet the demand in a
    /// way that neither change does alone.
    Rework,
    /// All crews exchange what they start in two stretches of time. A long repair can then move with
    /// the short ones that were arranged around it.
    ExchangePeriods,
    /// Two crews exchange the rest of their work, which changes no figure but frees other moves.
    ExchangeTails,
}

/// Each is drawn as often as it is listed. Most gains come from choosing other repairs, and there
/// are many more ways to do that than to reorder a few.
const MOVES: [Move; 27] = {
    use Move::{Add, Drop, ExchangePeriods, ExchangeTails, Relocate, Replace, Rework, Shift, Swap};
    [
        Shift,
        Shift,
        Shift,
        Relocate,
        Relocate,
        Relocate,
        Relocate,
        Swap,
        Swap,
        Swap,
        Swap,
        ExchangePeriods,
        ExchangeTails,
        Add,
        Add,
        Add,
        Drop,
        Replace,
        Replace,
        Replace,
        Replace,
        Replace,
        Replace,
        Replace,
        Rework,
        Rework,
        Rework,
    ]
};
/// The first so many only move repairs, which is all there is to do where the rules choose them.
const TIMING_MOVES: usize = 13;
/// A repair to add is the best of up to this many. Fewer waste moves, and more never try an outsider.
const MOST_RIVALS: usize = 12;
/// A near relocation goes at most this many mean repairs away.
const NEAR_REPAIRS: f64 = 3.0;

pub struct Mover<'m, 'a> {
    pub instance: &'m Instance,
    pub tables: &'m AnnealingTables,
    /// Of the plan before the move.
    pub tracker: &'m mut Tracker<'a>,
    /// What a unit of each figure but cost is worth.
    pub worths: Figures,
    pub roster: &'m mut Roster<'a>,
    pub touched: &'m mut Vec<CrewId>,
    pub rng: &'m mut Rng,
    /// The units that the move took out of the plan.
    pub dropped: [Option<UnitId>; 2],
    /// Whether it exchanged siblings. They stand in for each other, so their changes do not add up.
    pub exchanges_siblings: bool,
}

impl Mover<'_, '_> {
    /// `None` if the move that was drawn does not apply, which leaves the roster as it was.
    pub fn make_any(&mut self) -> Option<()> {
        let shove = Shove {
            moves_later_ones: !self.tables.may_wait || self.rng.random(),
            closes_gap: self.rng.random(),
        };
        let count = if self.tables.has_choices {
            MOVES.len()
        } else {
            TIMING_MOVES
        };
        match MOVES[..count].choose(self.rng)? {
            Move::Shift => self.shift(shove),
            Move::Relocate => self.relocate(shove),
            Move::Swap => self.swap(shove),
            Move::Add => self.add(shove),
            Move::Drop => self.drop(shove),
            Move::Replace => self.replace(shove),
            Move::Rework => self.rework(shove),
            Move::ExchangePeriods => self.exchange_periods(shove),
            Move::ExchangeTails => self.exchange_tails(),
        }
    }

    fn touch(&mut self, crew: CrewId) {
        if !self.touched.contains(&crew) {
            self.touched.push(crew);
        }
    }

    fn any_crew(&mut self) -> CrewId {
        CrewId::new(self.rng.random_range(0..self.roster.crews.len()))
    }

    fn any_place(&mut self) -> Option<Place> {
        let count: usize = self.roster.crews.iter().map(Vec::len).sum();
        let mut index = self.rng.random_range(0..count.max(1));
        for (crew, bookings) in self.roster.crews.iter_enumerated() {
            if index < bookings.len() {
                return Some(Place { crew, index });
            }
            index -= bookings.len();
        }
        None
    }

    fn unit_at(&self, place: Place) -> UnitId {
        self.instance
            .model
            .equipment
            .unit_of(self.roster.at(place).repair)
    }

    fn is_unplanned(&self, repair: &ChoiceId) -> bool {
        let equipment = &self.instance.model.equipment;
        !equipment.is_repair(self.tracker.timelines()[equipment.unit_of(*repair)].choice)
    }

    /// A start anywhere in the crews' time, and often beside another repair.
    fn any_start(&mut self) -> f64 {
        if self.rng.random()
            && let Some(place) = self.any_place()
        {
            let other = self.roster.at(place);
            return if self.rng.random() {
                other.start
            } else {
                self.roster.end(other)
            };
        }
        self.on_tick(
            0.0,
            self.instance.model.constraints.deadline / self.tables.tick,
        )
    }

    /// The most promising at a start of a few repairs that are not in the plan. Most repairs are
    /// nowhere near worth their time and money, and trying them evenly would waste most moves.
    fn promising_repair(&mut self, start: f64) -> Option<ChoiceId> {
        let mut best: Option<(ChoiceId, f64)> = None;
        for _ in 0..self.rng.random_range(1..=MOST_RIVALS) {
            let repair = *self.tables.repairs.choose(self.rng)?;
            if self.is_unplanned(&repair) {
                let promise = self.promise(repair, start);
                if best.is_none_or(|(_, highest)| promise > highest) {
                    best = Some((repair, promise));
                }
            }
        }
        best.map(|(repair, _)| repair)
    }

    /// A repair's predicted gain for the shares of a whole plan's money and time that it takes.
    fn promise(&mut self, repair: ChoiceId, start: f64) -> f64 {
        let tables = self.tables;
        let start = start.max(tables.timings[repair].earliest);
        let timeline = tables.timeline(&self.instance.model, repair, start);
        let Some(prediction) = self.tracker.predict(&[timeline]) else {
            return 0.0;
        };
        let change = prediction.change;
        let gain: f64 = Figure::ALL
            .into_iter()
            .map(|figure| self.worths[figure] * change[figure])
            .sum();
        gain / tables.outlay(repair, change[Figure::Cost])
    }

    /// A start drawn evenly from a range, both of whose ends may come up.
    fn on_tick(&mut self, from: f64, width: f64) -> f64 {
        let share: f64 = self.rng.random();
        if self.tables.may_wait {
            (from + share * (width + 1.0)).floor()
        } else {
            from + share * width
        }
    }

    /// Books a repair with a crew that is free then, or else with any.
    fn book(&mut self, booking: Booking, shove: Shove) {
        let timing = self.tables.timings[booking.repair];
        let start = booking
            .start
            .min(timing.latest + timing.length)
            .max(timing.earliest);
        let booking = Booking { start, ..booking };
        let first = self.any_crew();
        let count = if self.tables.may_wait {
            self.roster.crews.len()
        } else {
            0
        };
        let mut crews = (0..count).map(|offset| CrewId::new((first.index() + offset) % count));
        let crew = crews
            .find(|crew| self.roster.is_free(*crew, booking))
            .unwrap_or(first);
        self.roster.insert(crew, booking, shove);
        self.touch(crew);
    }

    fn shift(&mut self, shove: Shove) -> Option<()> {
        if !self.tables.may_wait {
            return self.relocate(shove);
        }
        let place = self.any_place()?;
        // Each size of shift is about as likely as one of twice the size, up to a mean repair.
        let most = self.tables.mean_length.max(2.0) + 1.0;
        let distance = most.powf(self.rng.random()).floor();
        let by = if shove.moves_later_ones {
            distance
        } else {
            -distance
        };
        self.roster.shift(place, by, shove.closes_gap);
        self.touch(place.crew);
        Some(())
    }

    fn relocate(&mut self, shove: Shove) -> Option<()> {
        let place = self.any_place()?;
        let mut booking = self.roster.remove(place, shove);
        self.touch(place.crew);
        let reach = NEAR_REPAIRS * self.tables.mean_length;
        booking.start = if self.rng.random() {
            self.on_tick(booking.start - reach, 2.0 * reach)
        } else {
            self.any_start()
        };
        self.book(booking, shove);
        Some(())
    }

    fn swap(&mut self, shove: Shove) -> Option<()> {
        let first = self.any_place()?;
        let second = if self.rng.random() {
            self.place_near(first)?
        } else {
            self.any_place()?
        };
        let repairs = [second, first].map(|place| self.roster.at(place).repair);
        for (place, repair) in [first, second].into_iter().zip(repairs) {
            self.roster.replace(place, repair, shove);
            self.touch(place.crew);
        }
        Some(())
    }

    /// The next repair to start after one, on some crew.
    fn place_near(&mut self, place: Place) -> Option<Place> {
        let crew = self.any_crew();
        let start = self.roster.at(place).start;
        let bookings = &self.roster.crews[crew];
        let index = if crew == place.crew {
            place.index + 1
        } else {
            bookings.partition_point(|booking| booking.start < start)
        };
        (index < bookings.len()).then_some(Place { crew, index })
    }

    fn add(&mut self, shove: Shove) -> Option<()> {
        let start = self.any_start();
        let repair = self.promising_repair(start)?;
        self.book(Booking { repair, start }, shove);
        Some(())
    }

    fn drop(&mut self, shove: Shove) -> Option<()> {
        let place = self.any_place()?;
        let unit = Some(self.unit_at(place)).filter(|unit| self.instance.may_leave[*unit])?;
        self.dropped[0] = Some(unit);
        self.roster.remove(place, shove);
        self.touch(place.crew);
        Some(())
    }

    fn replace(&mut self, shove: Shove) -> Option<()> {
        let equipment = &self.instance.model.equipment;
        let place = self.any_place()?;
        let unit = self.unit_at(place);
        let is_in_place: bool = self.rng.random();
        let start = if is_in_place {
            self.roster.at(place).start
        } else {
            self.any_start()
        };
        // A third of them keep to the subsystem, where one repair best stands in for another.
        let repair = if self.rng.random_ratio(1, 3) {
            let sibling = *equipment.siblings(unit).choose(self.rng)?;
            *self.instance.repairs[sibling].choose(self.rng)?
        } else {
            self.promising_repair(start)?
        };
        if equipment.unit_of(repair) != unit {
            if !self.is_unplanned(&repair) || !self.instance.may_leave[unit] {
                return None;
            }
            self.dropped[0] = Some(unit);
            self.exchanges_siblings =
                equipment.subsystem_of(repair) == equipment.units[unit].subsystem;
        }
        self.touch(place.crew);
        if is_in_place {
            self.roster.replace(place, repair, shove);
        } else {
            self.roster.remove(place, shove);
            self.book(Booking { repair, start }, shove);
        }
        Some(())
    }

    fn rework(&mut self, shove: Shove) -> Option<()> {
        let equipment = &self.instance.model.equipment;
        let place = self.any_place()?;
        let start = self.roster.at(place).start;
        let unit = self.unit_at(place);
        let sibling = *equipment
            .siblings(unit)
            .choose(self.rng)
            .filter(|sibling| **sibling != unit)?;
        let choices = [self.other_choice(unit)?, self.other_choice(sibling)?];
        for (index, choice) in choices.into_iter().enumerate() {
            let unit = equipment.unit_of(choice);
            let Some(place) = self.place_of(unit) else {
                let start = if self.rng.random() {
                    start
                } else {
                    self.any_start()
                };
                self.book(
                    Booking {
                        repair: choice,
                        start,
                    },
                    shove,
                );
                continue;
            };
            self.touch(place.crew);
            if equipment.is_repair(choice) {
                self.roster.replace(place, choice, shove);
            } else {
                self.roster.remove(place, shove);
                self.dropped[index] = Some(unit);
            }
        }
        self.exchanges_siblings = true;
        Some(())
    }

    fn other_choice(&mut self, unit: UnitId) -> Option<ChoiceId> {
        let present = self.tracker.timelines()[unit].choice;
        self.instance
            .options(unit)
            .filter(|choice| *choice != present)
            .choose(self.rng)
    }

    fn place_of(&self, unit: UnitId) -> Option<Place> {
        let repair = self.tracker.timelines()[unit].choice;
        self.roster
            .crews
            .iter_enumerated()
            .find_map(|(crew, bookings)| {
                let index = bookings
                    .iter()
                    .position(|booking| booking.repair == repair)?;
                Some(Place { crew, index })
            })
    }

    fn exchange_periods(&mut self, shove: Shove) -> Option<()> {
        if !self.tables.may_wait {
            return self.swap(shove);
        }
        let place = self.any_place()?;
        let first = self.roster.at(place);
        let second_start = self.any_start();
        let distance = second_start - first.start;
        let own_length = self.roster.end(first) - first.start;
        let length = self
            .on_tick(own_length, self.tables.mean_length)
            .min(distance.abs());
        let mut moved: Vec<Booking> = Vec::new();
        for crew in self.roster.crews.keys() {
            for (from, by) in [(first.start, distance), (second_start, -distance)] {
                let taken = self.roster.crews[crew]
                    .extract_if(.., |booking| (from..from + length).contains(&booking.start));
                moved.extend(taken.map(|booking| Booking {
                    start: booking.start + by,
                    ..booking
                }));
            }
            self.touch(crew);
        }
        moved.sort_by(|earlier, later| earlier.start.total_cmp(&later.start));
        for booking in moved {
            self.book(booking, shove);
        }
        Some(())
    }

    fn exchange_tails(&mut self) -> Option<()> {
        let place = self.any_place()?;
        let other = Some(self.any_crew()).filter(|crew| *crew != place.crew)?;
        self.roster
            .exchange_tails([place.crew, other], self.roster.at(place).start);
        self.touch(place.crew);
        self.touch(other);
        Some(())
    }
}
