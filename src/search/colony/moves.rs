//! The neighbourhood of a plan: insert, drop, change level, move and exchange, each with its
//! predicted effect, and pairs and triples of them.

use rand::seq::SliceRandom;

use super::guide::Guide;
use super::lineup::{Lineup, Opening, Seat};
use super::prices::{Effect, Merit};
use super::route::Route;
use crate::model::{Halt, Service};
use crate::search::pheromone::Rng;

/// Crews that a repair is tried on, beside its own.
const CREWS_TRIED: usize = 3;
/// Repairs in the same subsystem that each planned one is exchanged with.
const EXCHANGES_TRIED: usize = 8;
/// How many moves that change the set of repairs, and that only reorder it, are paired.
const PAIRED: (usize, usize) = (48, 12);
const TRIPLED: usize = 20;

/// A repair put before the one now at `place` in a crew's order, replacing its unit's earlier one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Put {
    pub choice: usize,
    pub crew: usize,
    pub place: usize,
    finish: f64,
}

#[derive(Debug, Clone, Copy)]
pub struct Move {
    /// A unit whose repair goes.
    pub drop: Option<usize>,
    pub put: Option<Put>,
    /// The units it deals with: one, twice, or two.
    pub units: [usize; 2],
    /// Whether the set of repairs stays the same.
    pub only_reorders: bool,
    pub effect: Effect,
    /// The change in up to two crews' loads.
    loads: [(usize, f64); 2],
}

/// Up to three moves made together, by index, and the predicted rise in merit.
#[derive(Clone, Copy)]
pub struct Combination {
    pub rise: f64,
    members: [usize; 3],
    count: usize,
}

impl Combination {
    pub fn members(&self) -> &[usize] {
        &self.members[..self.count]
    }
}

#[derive(Default)]
pub struct Moves {
    pub all: Vec<Move>,
    /// Each planned unit's crew and seat.
    seats: Vec<Option<(usize, Seat)>>,
    lineups: Vec<Lineup>,
    phase: usize,
    /// For each choice that is not planned, the index of its best insertion.
    insertions: Vec<Option<usize>>,
    drops: Vec<Move>,
    crews: Vec<usize>,
    ranked: Vec<(bool, f64, usize)>,
    partners: Vec<usize>,
}

impl Moves {
    /// Lists the moves around a route. `None` if halted.
    pub fn list(&mut self, route: &mut Route, guide: &Guide, merit: &Merit, rng: &mut Rng, halt: Halt) -> Option<()> {
        let (instance, model) = (route.instance, route.model);
        self.seat(route, guide, rng);
        for unit in (0..model.units.len()).filter(|unit| !instance.repairs[*unit].is_empty()) {
            if unit % 32 == 0 && halt() {
                return None;
            }
            let base = self.take_out(route, guide, unit);
            if self.seats[unit].is_some() && instance.may_leave[unit] {
                let dropped = Move { drop: Some(unit), effect: base.effect + guide.at(model.leave(unit), 0.0), ..base };
                self.all.push(dropped);
                self.drops.push(dropped);
            }
            let own = self.seats[unit].map(|(crew, _)| crew).filter(|crew| !self.crews.contains(crew));
            for &choice in &instance.repairs[unit] {
                for index in 0..=self.crews.len() {
                    if let Some(crew) = self.crews.get(index).copied().or(own) {
                        self.add_puts(route, guide, merit, base, choice, crew);
                    }
                }
            }
        }
        for index in 0..self.drops.len() {
            (index % 8 != 0 || !halt()).then(|| self.add_exchanges(route, guide, self.drops[index], rng))?;
        }
        Some(())
    }

    fn seat(&mut self, route: &Route, guide: &Guide, rng: &mut Rng) {
        let model = route.model;
        self.all.clear();
        self.drops.clear();
        self.seats.clear();
        self.seats.resize(model.units.len(), None);
        self.insertions.clear();
        self.insertions.resize(model.choices.len(), None);
        self.lineups.resize(route.order.len(), Lineup::default());
        self.phase += 1;
        for (crew, (choices, lineup)) in route.order.iter().zip(&mut self.lineups).enumerate() {
            lineup.set(route, guide, choices);
            for (place, choice) in choices.iter().map(|choice| model.choices[*choice]).enumerate() {
                self.seats[choice.unit] = Some((crew, (place, choice.time)));
            }
        }
        self.crews.clear();
        self.crews.extend(0..route.order.len());
        self.crews.sort_unstable_by(|a, b| route.loads[*a].total_cmp(&route.loads[*b]).then(a.cmp(b)));
        // Idle crews are alike, so one stands for all. The least loaded is always tried.
        let idle = self.crews.iter().take_while(|crew| route.order[**crew].is_empty()).count();
        self.crews.drain(..idle.saturating_sub(1));
        if self.crews.len() > CREWS_TRIED {
            self.crews[1..].shuffle(rng);
            self.crews.truncate(CREWS_TRIED);
        }
    }

    /// The half-move of taking a unit out of service.
    fn take_out(&self, route: &Route, guide: &Guide, unit: usize) -> Move {
        let (closing, load) = match self.seats[unit] {
            Some((crew, seat)) => (self.lineups[crew].closing(guide, seat), (crew, -seat.1)),
            None => (Effect::default(), (0, 0.0)),
        };
        let effect = closing - guide.of(route.services[unit]);
        Move { drop: None, put: None, units: [unit; 2], only_reorders: false, effect, loads: [load, (0, 0.0)] }
    }

    /// Adds the best places for a repair on a crew: by the going prices, by merit, and next door.
    fn add_puts(&mut self, route: &Route, guide: &Guide, merit: &Merit, base: Move, choice: usize, crew: usize) {
        let (unit, time) = (base.units[0], route.model.choices[choice].time);
        let seat = self.seats[unit].filter(|(own, _)| *own == crew).map(|(_, seat)| seat);
        let only_reorders = route.services[unit].choice == choice;
        // How far behind its own seat a repair stays where it is, or swaps with the next.
        let is_behind = |place: usize, by: usize| seat.is_some_and(|(seat, _)| place == seat + by);
        let mut picks: [(f64, Option<Opening>); 3] = [(f64::NEG_INFINITY, None); 3];
        self.lineups[crew].openings(guide, (choice, time), seat, self.phase + choice, |opening| {
            let effect = base.effect + opening.effect;
            let next_door =
                if is_behind(opening.place, 1 + usize::from(only_reorders)) { 0.0 } else { f64::NEG_INFINITY };
            for (pick, score) in
                picks.iter_mut().zip([merit.priced(effect), merit.of(route.totals + effect), next_door])
            {
                if score > pick.0 && !(only_reorders && is_behind(opening.place, 1)) {
                    *pick = (score, Some(Opening { effect, ..opening }));
                }
            }
        });
        let first = self.all.len();
        for Opening { place, finish, effect } in picks.into_iter().filter_map(|(_, opening)| opening) {
            let put = Some(Put { choice, crew, place, finish });
            if self.all[first..].iter().all(|listed| listed.put != put) {
                self.all.push(Move { put, only_reorders, effect, loads: [base.loads[0], (crew, time)], ..base });
            }
        }
        if self.seats[unit].is_none() && first < self.all.len() {
            self.insertions[choice].get_or_insert(first);
        }
    }

    /// Units of one subsystem stand in for each other, so their exchange is not the sum of its halves.
    fn add_exchanges(&mut self, route: &mut Route, guide: &Guide, dropped: Move, rng: &mut Rng) {
        let (model, unit) = (route.model, dropped.units[0]);
        let siblings = model.subsystems[model.units[unit].subsystem].clone();
        self.partners.clear();
        self.partners.extend(
            siblings.flat_map(|sibling| &route.instance.repairs[sibling]).filter_map(|choice| self.insertions[*choice]),
        );
        for &mut index in self.partners.partial_shuffle(rng, EXCHANGES_TRIED).0 {
            // A choice's insertions stand together. The crew that loses a repair has room for one.
            let mut alike = self.all[index..].iter().take_while(|other| other.units == self.all[index].units);
            let choice = self.all[index].put.map(|put| put.choice);
            let on_same_crew = alike
                .find(|other| other.put.map(|put| (Some(put.choice), put.crew)) == Some((choice, dropped.loads[0].0)));
            let inserted = *on_same_crew.unwrap_or(&self.all[index]);
            let Some(put) = inserted.put else { continue };
            let services = [Service::new(model.leave(unit), 0.0), Service::new(put.choice, put.finish)];
            let units = [unit, inserted.units[0]];
            let apart: f64 = units
                .iter()
                .zip(services)
                .map(|(unit, new)| guide.of(new).gain - guide.of(route.services[*unit]).gain)
                .sum();
            let mut effect = dropped.effect + inserted.effect;
            effect.gain += route.preview(&services).gain - apart;
            self.all.push(Move {
                put: Some(put),
                units,
                effect,
                loads: [dropped.loads[0], inserted.loads[1]],
                ..dropped
            });
        }
    }

    /// The predicted rise in merit from making some moves together.
    pub fn combine<const N: usize>(&self, route: &Route, merit: &Merit, members: [usize; N]) -> Combination {
        let moves = members.map(|index| &self.all[index]);
        let effect = moves.iter().fold(route.totals, |sum, one| sum + one.effect);
        let mut rise = merit.of(effect) - merit.of(route.totals);
        let loads = moves.map(|one| one.loads);
        let loads = loads.as_flattened();
        for (index, (crew, _)) in loads.iter().enumerate() {
            if loads[..index].iter().all(|(earlier, _)| earlier != crew) {
                let change: f64 = loads[index..].iter().filter(|(other, _)| other == crew).map(|(_, time)| time).sum();
                rise += merit.load_penalty(route.loads[*crew]) - merit.load_penalty(route.loads[*crew] + change);
            }
        }
        Combination { rise, members: std::array::from_fn(|index| members[index % N]), count: N }
    }

    /// A combination's predicted rise as the route stands now.
    pub fn predict(&self, route: &Route, merit: &Merit, combination: &Combination) -> f64 {
        let [a, b, c] = combination.members;
        match combination.count {
            1 => self.combine(route, merit, [a]).rise,
            2 => self.combine(route, merit, [a, b]).rise,
            _ => self.combine(route, merit, [a, b, c]).rise,
        }
    }

    /// Adds the pairs and triples that are predicted to rise by more than `least`. Only moves that
    /// nearly pay at the going prices can be part of one, so those are the ones combined.
    pub fn add_combinations(&mut self, route: &Route, merit: &Merit, least: f64, found: &mut Vec<Combination>) {
        let priced = |one: &Move| merit.priced(one.effect) - merit.prices.time * (one.loads[0].1 + one.loads[1].1);
        self.ranked.clear();
        self.ranked.extend(self.all.iter().enumerate().map(|(index, one)| (one.only_reorders, priced(one), index)));
        self.ranked.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)).then(a.2.cmp(&b.2)));
        let (changes, reorders) =
            self.ranked.split_at(self.ranked.partition_point(|(only_reorders, ..)| !only_reorders));
        self.partners.clear();
        self.partners
            .extend(changes.iter().take(PAIRED.0).chain(reorders.iter().take(PAIRED.1)).map(|(.., index)| index));
        let core = &self.partners;
        let clash = |a: usize, b: usize| self.all[a].units.iter().any(|unit| self.all[b].units.contains(unit));
        let mut offer = |combination: Combination| found.extend((combination.rise > least).then_some(combination));
        for (third, &c) in core.iter().enumerate() {
            for (second, &b) in core[..third].iter().enumerate().filter(|(_, b)| !clash(**b, c)) {
                offer(self.combine(route, merit, [b, c]));
                if third < TRIPLED {
                    for &a in core[..second].iter().filter(|a| !clash(**a, b) && !clash(**a, c)) {
                        offer(self.combine(route, merit, [a, b, c]));
                    }
                }
            }
        }
    }
}
