//! The random moves of the annealing. Each edits the trial roster.

use rand::RngExt;
use rand::seq::{IndexedRandom, IteratorRandom};

use super::solution::Solution;
use super::trial::{Displacement, Place};
use crate::model::{Booking, CrewId, Direction, Model, Scheduler};
use crate::scenario::{ChoiceId, UnitId};
use crate::search::pheromone::Rng;
use crate::support::order::Order;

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
    /// In a list, a job gets another priority.
    Reorder,
    /// A run of jobs starts afresh in another order, or moves as a whole.
    Reshuffle,
    ShiftRun,
    /// A job goes back to where the baseline has it.
    Restore,
    /// A task of the backlog is taken up or left, perhaps in exchange for another job.
    Backlog,
}

/// How often each is drawn: with lanes that never pause, with lanes that may wait, and in a list of either
/// kind. Most gains come from choosing other repairs, and there are many more ways to do that than to reorder a few.
#[rustfmt::skip]
const MOVES: [(Move, [u32; 4]); 14] = [
    (Move::Shift,           [0, 3, 0, 2]),
    (Move::Relocate,        [7, 4, 0, 4]),
    (Move::Swap,            [5, 4, 5, 4]),
    (Move::ExchangePeriods, [0, 1, 0, 0]),
    (Move::ExchangeTails,   [1, 1, 0, 0]),
    (Move::Reorder,         [0, 0, 8, 0]),
    (Move::Reshuffle,       [0, 0, 0, 2]),
    (Move::ShiftRun,        [0, 0, 0, 1]),
    (Move::Restore,         [0, 0, 2, 2]),
    (Move::Backlog,         [0, 0, 6, 0]),
    (Move::Add,             [3; 4]),
    (Move::Drop,            [1; 4]),
    (Move::Replace,         [7; 4]),
    (Move::Rework,          [3; 4]),
];

impl Move {
    fn chooses(self) -> bool {
        matches!(
            self,
            Self::Backlog | Self::Add | Self::Drop | Self::Replace | Self::Rework
        )
    }
}

/// A repair to add is the best of up to this many. Fewer waste moves, and more never try an outsider.
const MOST_RIVALS: usize = 12;
/// A near relocation goes at most this many mean repairs away.
pub(super) const NEAR_REPAIRS: f64 = 3.0;

pub struct RandomMove<'m, 'a> {
    pub(super) solution: &'m mut Solution<'a>,
    pub(super) model: &'a Model,
    pub(super) scheduler: &'a Scheduler,
    pub(super) displacement: Displacement,
    pub(super) rng: &'m mut Rng,
}

impl<'m, 'a> RandomMove<'m, 'a> {
    pub fn new(solution: &'m mut Solution<'a>, rng: &'m mut Rng) -> Self {
        let model = &solution.instance.model;
        let is_later = !model.scheduler.may_wait() || rng.random();
        Self {
            displacement: Displacement {
                direction: if is_later {
                    Direction::Later
                } else {
                    Direction::Earlier
                },
                closes_gap: rng.random(),
            },
            scheduler: &model.scheduler,
            solution,
            model,
            rng,
        }
    }

    /// `None` if the move that was drawn does not apply, which leaves the trial as it was.
    pub fn make(mut self) -> Option<()> {
        let has_baseline = self.model.work.baseline.is_some();
        let column = 2 * usize::from(self.is_list()) + usize::from(self.scheduler.may_wait());
        let applies = |(own, _): &&(Move, [u32; 4])| match own {
            Move::Restore => has_baseline,
            Move::Backlog => !self.model.work.backlog.is_empty(),
            _ => self.solution.tables.has_choices || !own.chooses(),
        };
        let mut moves = MOVES
            .iter()
            .filter(applies)
            .map(|(own, counts)| (*own, counts[column]));
        let mut left = self
            .rng
            .random_range(0..moves.clone().map(|(_, count)| count).sum::<u32>());
        let (drawn, _) =
            moves.find(|(_, count)| left.checked_sub(*count).map(|rest| left = rest).is_none())?;
        if self.is_list() {
            self.solution.trial.changes_jobs = has_baseline || drawn.chooses();
            self.choose_passes();
        }
        match drawn {
            Move::Shift => self.shift(),
            Move::Relocate => self.relocate(),
            Move::Swap => self.swap(),
            Move::ExchangePeriods => self.exchange_periods(),
            Move::ExchangeTails => self.exchange_tails(),
            Move::Reorder => self.reorder(),
            Move::Reshuffle => self.reshuffle(),
            Move::ShiftRun => self.shift_run(),
            Move::Restore => self.restore(),
            Move::Backlog => self.take_up_or_leave(),
            Move::Add => self.add(),
            Move::Drop => self.drop(),
            Move::Replace => self.replace(),
            Move::Rework => self.rework(),
        }?;
        if self.is_list() && self.scheduler.may_wait() {
            self.hasten();
        }
        Some(())
    }

    fn is_list(&self) -> bool {
        self.solution.instance.lanes.is_none()
    }

    pub(super) fn at(&self, place: Place) -> Booking {
        self.solution.trial.at(place)
    }

    fn any_crew(&mut self) -> CrewId {
        CrewId::new(self.rng.random_range(0..self.solution.roster.crews.len()))
    }

    pub(super) fn any_place(&mut self) -> Option<Place> {
        let crews = &self.solution.trial.roster.crews;
        let count: usize = crews.iter().map(Vec::len).sum();
        let mut index = self.rng.random_range(0..count.max(1));
        for (crew, bookings) in crews.iter_enumerated() {
            if index < bookings.len() {
                return Some(Place { crew, index });
            }
            index -= bookings.len();
        }
        None
    }

    /// The place of a repair, and its unit.
    fn any_repair(&mut self) -> Option<(Place, UnitId)> {
        let place = self.any_place()?;
        Some((place, self.model.work.series_of(self.at(place).job).unit()?))
    }

    pub(super) fn choice_of(&self, unit: UnitId) -> ChoiceId {
        self.solution.tracker.timelines()[unit].last().choice
    }

    fn is_unplanned(&self, repair: ChoiceId) -> bool {
        let equipment = &self.model.equipment;
        !equipment.is_repair(self.choice_of(equipment.unit_of(repair)))
    }

    /// A start anywhere in the crews' time, and often beside another repair.
    pub(super) fn any_start(&mut self) -> f64 {
        if self.rng.random()
            && let Some(place) = self.any_place()
        {
            let other = self.at(place);
            return if self.rng.random() {
                other.slot.start
            } else {
                self.scheduler.free_after(other)
            };
        }
        self.rng.random::<f64>() * self.model.constraints.deadline
    }

    /// Another start for what has one: near that, or anywhere. In a list the sooner ones are the more sought after.
    pub(super) fn start_near_or_far(&mut self, start: f64) -> f64 {
        let reach = NEAR_REPAIRS * self.solution.tables.mean_length;
        match self.rng.random_range(0..4) {
            0 if self.is_list() => start * self.rng.random::<f64>(),
            0 | 1 => start + self.rng.random_range(-reach..reach),
            _ => self.any_start(),
        }
    }

    /// The most promising at a start of a few repairs that are not in the plan. Most repairs are
    /// nowhere near worth their time and money, and trying them evenly would waste most moves.
    fn promising_repair(&mut self, start: f64) -> Option<ChoiceId> {
        let mut best: Option<(ChoiceId, f64)> = None;
        for _ in 0..self.rng.random_range(1..=MOST_RIVALS) {
            let repair = *self.solution.tables.repairs.choose(self.rng)?;
            if !self.is_unplanned(repair) {
                continue;
            }
            let segment = self.model.segment(self.scheduler.at(repair, start));
            let change = self.solution.tracker.predict(&[segment.into()]).change;
            let payoff = self
                .solution
                .penalty
                .payoff(change, self.scheduler.length(repair));
            if best.is_none_or(|(_, highest)| payoff > highest) {
                best = Some((repair, payoff));
            }
        }
        best.map(|(repair, _)| repair)
    }

    /// Books a repair with a crew that is free then, or else with any.
    fn book(&mut self, repair: ChoiceId, start: f64) {
        if self.is_list() {
            return self.enlist(repair, start);
        }
        let booking = self.scheduler.nearest(repair, start);
        let first = self.any_crew();
        let trial = &mut self.solution.trial;
        let count = trial.roster.crews.len();
        let mut crews = (0..count).map(|offset| CrewId::new((first.index() + offset) % count));
        let free = crews.find(|crew| self.scheduler.may_wait() && trial.is_free(*crew, booking));
        let direction = self.displacement.direction;
        // A start that is too late for the repair stands for the last place.
        let wanted = self.scheduler.at(repair, start.max(booking.slot.start));
        let place = trial.place_for(
            free.unwrap_or(first),
            if free.is_some() { booking } else { wanted },
            direction,
        );
        trial.insert(place, booking, direction);
    }

    fn remove(&mut self, place: Place) -> Booking {
        if self.is_list() {
            return self.delist(place.index);
        }
        self.solution.trial.remove(place, self.displacement)
    }

    fn put(&mut self, place: Place, repair: ChoiceId) {
        if self.is_list() {
            return self.relist(place.index, repair);
        }
        self.solution
            .trial
            .replace(place, repair, self.displacement);
    }

    fn shift(&mut self) -> Option<()> {
        let place = self.any_place()?;
        let step = self.model.work.steps?.length;
        // Each size of shift is about as likely as one of twice the size, up to a mean repair. A list's pauses
        // make its jobs longer than that.
        let repairs = if self.is_list() { NEAR_REPAIRS } else { 1.0 };
        let most = (repairs * self.solution.tables.mean_length / step).max(2.0) + 1.0;
        let distance = most.powf(self.rng.random()).floor() * step;
        if self.is_list() {
            return self.postpone(place.index, distance);
        }
        self.solution
            .trial
            .shift(place, distance, self.displacement);
        Some(())
    }

    fn relocate(&mut self) -> Option<()> {
        let place = self.any_place()?;
        let booking = self.remove(place);

        let start = self.start_near_or_far(booking.slot.start);
        self.book(booking.job, start);
        Some(())
    }

    fn swap(&mut self) -> Option<()> {
        let first = self.any_place()?;
        let second = self.later_place(first)?;
        let [first_job, second_job] = [first, second].map(|place| self.at(place).job);
        self.put(first, second_job);
        self.put(second, first_job);
        Some(())
    }

    /// A job that starts after one, on some crew. Each distance is about as likely as one of twice the size.
    fn later_place(&mut self, place: Place) -> Option<Place> {
        let crew = self.any_crew();
        let start = self.at(place).slot.start;
        let bookings = &self.solution.roster.crews[crew];
        let next = if crew == place.crew {
            place.index + 1
        } else {
            bookings.partition_point(|booking| booking.slot.start < start)
        };
        let index = next + (bookings.len() as f64).powf(self.rng.random()).max(1.0) as usize - 1;
        (index < bookings.len()).then_some(Place { crew, index })
    }

    fn add(&mut self) -> Option<()> {
        let start = self.any_start();
        let repair = self.promising_repair(start)?;
        self.book(repair, start);
        Some(())
    }

    fn drop(&mut self) -> Option<()> {
        let (place, unit) = self.any_repair()?;
        self.solution.instance.may_leave[unit].then(|| _ = self.remove(place))
    }

    fn replace(&mut self) -> Option<()> {
        let instance = self.solution.instance;
        let equipment = &self.model.equipment;
        let (place, unit) = self.any_repair()?;
        // A required unit's repair that also moves far is seldom accepted.
        let is_in_place: bool = self.rng.random() || !instance.may_leave[unit];
        let start = if is_in_place {
            self.at(place).slot.start
        } else {
            self.any_start()
        };
        let repair = if !instance.may_leave[unit] {
            self.other_choice(unit)?
        } else if self.rng.random_ratio(1, 3) {
            // Within the subsystem, one repair best stands in for another.

            let sibling = *equipment.siblings(unit).choose(self.rng)?;
            *instance.repairs[sibling].choose(self.rng)?
        } else {
            self.promising_repair(start)?
        };
        if equipment.unit_of(repair) != unit && !self.is_unplanned(repair) {
            return None;
        }
        if is_in_place {
            self.put(place, repair);
        } else {
            self.remove(place);
            self.book(repair, start);
        }
        if !instance.may_leave[unit] {
            self.spare_stocks(unit);
        }
        Some(())
    }

    fn rework(&mut self) -> Option<()> {
        let equipment = &self.model.equipment;
        let (place, unit) = self.any_repair()?;
        let own_start = self.at(place).slot.start;
        let sibling = *equipment
            .siblings(unit)
            .choose(self.rng)
            .filter(|sibling| **sibling != unit)?;
        for choice in [self.other_choice(unit)?, self.other_choice(sibling)?] {
            match self
                .solution
                .trial
                .place_of(self.choice_of(equipment.unit_of(choice)))
            {
                Some(place) if equipment.is_repair(choice) => self.put(place, choice),
                Some(place) => _ = self.remove(place),
                None => {
                    let start = if self.rng.random() {
                        own_start
                    } else {
                        self.any_start()
                    };
                    self.book(choice, start);
                }
            }
        }
        Some(())
    }

    fn other_choice(&mut self, unit: UnitId) -> Option<ChoiceId> {
        let present = self.choice_of(unit);
        self.solution
            .instance
            .options(unit)
            .filter(|choice| *choice != present)
            .choose(self.rng)
    }

    fn exchange_periods(&mut self) -> Option<()> {
        let place = self.any_place()?;
        let first = self.at(place);
        let second_start = self.any_start();
        let second_start = self.scheduler.nearest(first.job, second_start).slot.start;
        let distance = second_start - first.slot.start;
        let extra = self.rng.random::<f64>() * self.solution.tables.mean_length;
        let length = (self.scheduler.length(first.job) + extra).min(distance.abs());
        // Starts lie on the steps but for rounding.
        let margin = self.model.work.steps?.length / 2.0;
        let mut moved: Vec<(ChoiceId, f64)> = Vec::new();
        for crew in self.solution.roster.crews.keys() {
            for (from, by) in [
                (first.slot.start - margin, distance),
                (second_start - margin, -distance),
            ] {
                let is_within =
                    |booking: &mut Booking| (from..from + length).contains(&booking.slot.start);
                let taken = self.solution.trial.edit(crew).extract_if(.., is_within);
                moved.extend(taken.map(|booking| (booking.job, booking.slot.start + by)));
            }
        }
        moved.order_by_value(|(_, start)| *start);
        for (repair, start) in moved {
            self.book(repair, start);
        }
        Some(())
    }

    fn exchange_tails(&mut self) -> Option<()> {
        let place = self.any_place()?;
        let other = Some(self.any_crew()).filter(|crew| *crew != place.crew)?;
        let time = self.at(place).slot.start;
        let trial = &mut self.solution.trial;
        let started =
            |bookings: &[Booking]| bookings.partition_point(|booking| booking.slot.start < time);
        trial.exchange_tails(
            [place.crew, other].map(|crew| (crew, started(&trial.roster.crews[crew]))),
        );
        Some(())
    }
}
