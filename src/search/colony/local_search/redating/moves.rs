//! The random moves of a plan of series.
//!
//! Responses alone soon stop at a plan whose outages all hold each other in place. So a move first disturbs one
//! bundle of jobs that share an outage, then lets their families respond, and is judged as a whole.

use rand::RngExt;
use rand::seq::{IndexedRandom, IteratorRandom, SliceRandom};

use super::{Redating, TIE, Wish, list};
use crate::model::{Booking, Losses};
use crate::scenario::ChoiceId;
use crate::search::colony::local_search::solution::{Solution, Verdict};
use crate::search::pheromone::Rng;

#[derive(Clone, Copy)]
enum Move {
    /// One family responds to noise, and those whose outages it has left or joined follow.
    Stray,
    /// A bundle moves as a whole, and then its families respond.
    Shift,
    /// Its families must do without its time.
    Dissolve,
    /// They are taken out, and put back one by one.
    Rebuild,
    /// One job gives up its stock, and another family that needs it has the first pick. With no stock, its family just responds.
    Cede,
    /// One occurrence is dropped, added or put anywhere. That finds what a path's approximate loss hides.
    Toggle,
}

/// Each entry is as likely. Rebuilding finds the most, so it has two.
const MOVES: [Move; 7] = [
    Move::Stray,
    Move::Shift,
    Move::Dissolve,
    Move::Rebuild,
    Move::Rebuild,
    Move::Cede,
    Move::Toggle,
];
/// The families that respond in one move, which bounds its work where hundreds share an outage.
const MOST_FOLLOWERS: usize = 12;
/// As a share of a job's slots. A bundle that belongs further away gets there by being rebuilt.
const LONGEST_SHIFT: f64 = 0.1;
/// Noise is a share of a job's mean loss. A family strays under any from this to the whole, and is rebuilt under less than the next.
const LEAST_STRAYING_NOISE: f64 = 0.1;
const REBUILDING_NOISE: f64 = 0.3;
/// Up to this share of the noise is a gain, so that it adds occurrences as well as dropping them.
const MOST_BONUS: f64 = 0.3;
/// The families that were put back first did not see the others, so this many respond again.
const RESPONSES_AFTER_REBUILDING: usize = 2;

impl<'a> Redating<'a> {
    /// `None` if there is nothing to date.
    pub fn try_move(
        &mut self,
        solution: &mut Solution<'a>,
        allowance: f64,
        rng: &mut Rng,
    ) -> Option<Verdict> {
        let family = *self.scope.choose(rng)?;
        let drawn = *MOVES.choose(rng)?;
        let present = self.jobs_in(&solution.roster, family);
        let prices = solution.penalty.jittered_prices(solution.excesses(), rng);
        let anchor = present
            .choose(rng)
            .copied()
            .filter(|own| self.is_movable(own));
        Some(self.attempt(solution, allowance, |own, solution| {
            match (drawn, anchor) {
                (Move::Stray, _)
                    if own
                        .model
                        .work
                        .has_own_time(own.families.all[family].jobs[0]) =>
                {
                    own.stray(solution, family, &present, prices, rng)
                }
                (Move::Shift, Some(anchor)) => own.shift(solution, anchor, prices, rng),
                (Move::Dissolve, Some(anchor)) => {
                    let bundle = own.bundle(solution, &[anchor]);
                    for family in own.families_of(&bundle, rng) {
                        own.respond_plainly(solution, family, prices, Some(anchor.slot), rng);
                    }
                }
                (Move::Rebuild, Some(anchor)) => own.rebuild(solution, anchor, prices, rng),
                (Move::Toggle, _) => own.toggle(solution, family, anchor, rng),
                (Move::Cede, _) => own.cede(solution, family, &present, prices, rng),
                _ => own.respond_plainly(solution, family, prices, None, rng),
            }
        }))
    }

    fn is_movable(&self, booking: &Booking) -> bool {
        let work = &self.model.work;
        work.has_own_time(booking.job) && !work.terms[booking.job].is_fixed()
    }

    /// The jobs that could move and overlap any of some.
    fn bundle(&self, solution: &Solution, anchors: &[Booking]) -> Vec<Booking> {
        let shares = |other: &&Booking| {
            anchors
                .iter()
                .any(|anchor| anchor.slot.overlaps(other.slot) || anchor == *other)
                && self.is_movable(other)
        };
        list(solution).iter().filter(shares).copied().collect()
    }

    /// At random, and not too many.
    fn families_of(&self, bookings: &[Booking], rng: &mut Rng) -> Vec<usize> {
        let mut families: Vec<usize> = bookings
            .iter()
            .filter_map(|own| self.families.of_job[own.job])
            .collect();
        families.sort_unstable();
        families.dedup();
        families.shuffle(rng);
        families.truncate(MOST_FOLLOWERS);
        families
    }

    fn stray(
        &mut self,
        solution: &mut Solution<'a>,
        family: usize,
        present: &[Booking],
        prices: Losses,
        rng: &mut Rng,
    ) {
        let (noise, offset) = (
            LEAST_STRAYING_NOISE.powf(rng.random()),
            rng.random::<f64>() * MOST_BONUS,
        );
        let bias = &mut |_, rng: &mut Rng| noise * (rng.random::<f64>() - offset);
        let before = solution.value();
        let now = self.respond(
            solution,
            family,
            present,
            Wish {
                prices,
                barred: None,
                bias,
            },
            rng,
        );
        // A path's loss is approximate, so a plain response might undo a true gain.
        if solution.value() < before - TIE {
            return;
        }
        let moved: Vec<Booking> = present
            .iter()
            .chain(&now)
            .copied()
            .filter(|own| !(present.contains(own) && now.contains(own)))
            .collect();
        let mut followers = self.bundle(solution, &moved);
        followers.retain(|other| self.families.of_job[other.job] != Some(family));
        for follower in self.families_of(&followers, rng) {
            self.respond_plainly(solution, follower, prices, None, rng);
        }
        if !moved.is_empty() {
            self.respond_plainly(solution, family, prices, None, rng);
        }
    }

    fn shift(
        &mut self,
        solution: &mut Solution<'a>,
        anchor: Booking,
        prices: Losses,
        rng: &mut Rng,
    ) {
        let (scheduler, bundle) = (&self.model.scheduler, self.bundle(solution, &[anchor]));
        let slots = self.families.slots(self.model, anchor.job);
        // Each distance is about as likely as one of twice the size.
        let distance = (slots.len() as f64 * LONGEST_SHIFT)
            .max(2.0)
            .powf(rng.random())
            .round() as usize;
        let place = slots.partition_point(|slot| slot.start < anchor.slot.start);
        let target = if rng.random() {
            place + distance
        } else {
            place.saturating_sub(distance)
        };
        let by = slots[target.min(slots.len() - 1)].start - anchor.slot.start;
        let moved: Vec<Booking> = bundle
            .iter()
            .map(|own| scheduler.nearest(own.job, own.slot.start + by))
            .collect();
        let before = solution.value();
        self.exchange(solution, |own| bundle.contains(own), &moved);
        if solution.value() < before {
            return;
        }
        for family in self.families_of(&bundle, rng) {
            self.respond_plainly(solution, family, prices, None, rng);
        }
    }

    fn toggle(
        &mut self,
        solution: &mut Solution<'a>,
        family: usize,
        anchor: Option<Booking>,
        rng: &mut Rng,
    ) {
        let dropped = anchor.filter(|_| rng.random());
        let work = &self.model.work;
        let job = self.families.all[family]
            .jobs
            .choose(rng)
            .copied()
            .filter(|job| work.terms[*job].repeats && !work.terms[*job].is_fixed());
        let added = job.and_then(|job| {
            Some(Booking {
                job,
                slot: *self.families.slots(self.model, job).choose(rng)?,
            })
        });
        let added = added.filter(|_| dropped.is_none() || rng.random());
        if dropped.or(added).is_some() {
            self.exchange(solution, |own| Some(*own) == dropped, added.as_slice());
        }
    }

    fn cede(
        &mut self,
        solution: &mut Solution<'a>,
        family: usize,
        present: &[Booking],
        prices: Losses,
        rng: &mut Rng,
    ) {
        let work = &self.model.work;
        let ceded = present
            .choose(rng)
            .filter(|own| !work.terms[own.job].is_fixed());
        let stocks = ceded
            .into_iter()
            .flat_map(|own| &work.terms[own.job].needs)
            .filter(|need| work.supplies[need.resource].is_stock);
        let is_rival = |other: &usize| {
            let needs = |job: &ChoiceId| {
                stocks
                    .clone()
                    .any(|need| work.terms[*job].amount_of(need.resource) > 0)
            };
            *other != family && self.families.all[*other].jobs.iter().any(needs)
        };
        if let Some(rival) = self.scope.iter().copied().filter(is_rival).choose(rng) {
            self.exchange(solution, |own| Some(own) == ceded, &[]);
            self.respond_plainly(solution, rival, prices, None, rng);
        }
        self.respond_plainly(solution, family, prices, None, rng);
    }

    fn rebuild(
        &mut self,
        solution: &mut Solution<'a>,
        anchor: Booking,
        prices: Losses,
        rng: &mut Rng,
    ) {
        let mut families = self.families_of(&self.bundle(solution, &[anchor]), rng);
        families.extend(
            self.scope
                .choose(rng)
                .filter(|other| !families.contains(other)),
        );
        families.shuffle(rng);
        self.clear(solution, &families);
        let noise = REBUILDING_NOISE * rng.random::<f64>();
        for &family in &families {
            self.respond(
                solution,
                family,
                &[],
                Wish {
                    prices,
                    barred: None,
                    bias: &mut |_, rng| noise * (rng.random::<f64>() - MOST_BONUS / 3.0),
                },
                rng,
            );
        }
        for &family in families.iter().take(RESPONSES_AFTER_REBUILDING) {
            self.respond_plainly(solution, family, prices, None, rng);
        }
    }
}
