//! One family's best response to the rest of a plan: the slots that are worth trying, and the [`path`](super::path) through them.

use rand::RngExt;

use super::path::{Problem, Stop};
use crate::model::{Accrual, Booking, Duty, Losses, Model, Outlook, Profile, Slot, within};
use crate::scenario::SeriesId;
use crate::scenario::{ChoiceId, Figure, UnitId};
use crate::search::colony::families::{Families, Family};
use crate::search::colony::local_search::solution::Solution;
use crate::search::pheromone::Rng;

/// The period is cut into this many, and in each a job is tried only where its outage loses least. What a unit loses
/// by wear changes little within one. A task's arcs are cheaper, so it has more.
const PERIODS_OF_A_REPAIR: f64 = 104.0;
const PERIODS_OF_A_TASK: f64 = 260.0;
/// There are at least this many between two due dates.
const PERIODS_PER_INTERVAL: f64 = 8.0;
/// Most responses take the time of jobs that can go anywhere. The others leave it, in case those then fit nowhere.
const SHARE_THAT_DISPLACES: f64 = 0.8;
/// The marks that divide a unit's running where it has no slots.
const MARKS: usize = 24;
/// What a job loses just by being there, so that of equal paths the one with fewest wins. Its time counts for less.
const TIE: f64 = 1e-9;
/// What a job that is not in the baseline counts for, as a share of a change. It is none if another has gone.
const SHARE_OF_A_CHANGE: f64 = 0.5;
/// While a path takes more of a stock than there is, each job's surcharge grows by this factor, so many times at most.
const SURCHARGE_GROWTH: f64 = 1.6;
const MOST_SURCHARGES: usize = 16;
/// In rough nanoseconds.
const WORK_PER_SLOT: usize = 15;
const WORK_PER_ARC: usize = 6;
const WORK_PER_BOOKING: usize = 50;

/// What a response is asked beside the least loss.
pub struct Wish<'w> {
    pub prices: Losses,
    /// No job may overlap this.
    pub barred: Option<Slot>,
    /// What is added to a job's loss, as a share of the mean loss of one.
    pub bias: &'w mut dyn FnMut(Booking, &mut Rng) -> f64,
}

/// Whose resources a family leaves alone. The others give way.
#[derive(Clone, Copy, PartialEq)]
enum Respect {
    All,
    Timed,
    Duties,
    Fixed,
}

pub struct Response<'r, 'a> {
    model: &'a Model,
    families: &'a Families,
    place: usize,
    family: &'a Family,
    duty: Option<&'a Duty>,
    /// The family's jobs as they were, and the series' others.
    present: &'r [Booking],
    kept: Vec<Booking>,
    outlook: Option<Outlook<'a>>,
    /// By job: what the other units that it takes out lose.
    outages: Vec<Option<Accrual<'a>>>,
    wish: Wish<'r>,
    work: usize,
}

impl<'r, 'a> Response<'r, 'a> {
    /// If the family takes other units out, the solution is without it.
    pub fn new(
        solution: &mut Solution<'a>,
        families: &'a Families,
        place: usize,
        present: &'r [Booking],
        wish: Wish<'r>,
    ) -> Self {
        let (model, family) = (&solution.instance.model, &families.all[place]);
        let (work, list) = (&model.work, solution.roster.bookings());
        let unit: Option<UnitId> = family.series.unit();
        let outlook = unit.map(|unit| {
            let others = list
                .clone()
                .filter(|other| work.terms[other.job].takes_out.contains(&unit));
            solution
                .tracker
                .outlook(unit, others.map(|other| other.slot), wish.prices)
        });
        let outage = |job: &ChoiceId| {
            let units = &work.terms[*job].takes_out;
            (!units.is_empty())
                .then(|| solution.tracker.outage(unit.as_slice(), units, wish.prices))
        };
        Self {
            outages: family.jobs.iter().map(outage).collect(),
            kept: list
                .filter(|other| {
                    work.series_of(other.job) == family.series
                        && families.of_job[other.job] != Some(place)
                })
                .collect(),
            duty: family.duty.map(|duty| &model.duties().all[duty]),
            work: 0,
            model,
            families,
            place,
            family,
            present,
            outlook,
            wish,
        }
    }

    /// The family's new jobs. `profile` is working memory.
    pub fn best(
        mut self,
        solution: &mut Solution,
        profile: &mut Profile,
        rng: &mut Rng,
    ) -> Vec<Booking> {
        let is_timed = self.model.work.has_own_time(self.family.jobs[0]);
        let usual = if is_timed && rng.random_bool(SHARE_THAT_DISPLACES) {
            Respect::Timed
        } else {
            Respect::All
        };
        let mut bookings: Vec<Booking> = Vec::new();
        for respect in [usual, Respect::Duties, Respect::Fixed] {
            self.book_others(solution, respect, profile);
            let is_late: bool;
            (bookings, is_late) = self.path(profile, rng);
            if !is_late {
                break;
            }
        }
        solution.add_work(self.work);
        bookings
    }

    fn book_others(&mut self, solution: &Solution, respect: Respect, profile: &mut Profile) {
        let Model {
            work, scheduler, ..
        } = self.model;
        let own = self
            .family
            .jobs
            .iter()
            .flat_map(|job| &work.terms[*job].needs);
        let is_respected = |other: &Booking| {
            let (terms, family) = (&work.terms[other.job], self.families.of_job[other.job]);
            family != Some(self.place)
                && own.clone().any(|need| terms.amount_of(need.resource) > 0)
                && work.owners[terms.job.id.series]
                    .is_none_or(|(owner, _)| owner != self.family.series)
                && match respect {
                    Respect::All => true,
                    Respect::Timed => !super::gives_way(self.model, *other),
                    Respect::Duties => {
                        family.is_some_and(|family| self.families.all[family].duty.is_some())
                    }
                    Respect::Fixed => terms.is_fixed(),
                }
        };
        profile.copy(scheduler.supply());
        for other in solution.roster.bookings().filter(is_respected) {
            scheduler.book(profile, other);
            self.work += WORK_PER_BOOKING;
        }
    }

    /// With whether it is late.
    fn path(&mut self, profile: &mut Profile, rng: &mut Rng) -> (Vec<Booking>, bool) {
        let model = self.model;
        let (mut stops, mean_loss) = self.stops(profile, rng);
        if let Some(outlook) = &mut self.outlook {
            outlook.mark(&Vec::from_iter(stops.iter().map(Stop::time)));
        }
        let prices = self.wish.prices;
        let mut surcharge = mean_loss * rng.random::<f64>() / 8.0;
        let mut round: usize = 0;
        loop {
            let leave = self
                .family
                .series
                .unit()
                .map(|unit| model.equipment.leave(unit));
            let if_left = prices[Figure::TotalCost]
                * model.work.terms[self.family.jobs[0]]
                    .cost_if_left
                    .unwrap_or(0.0);
            let path = Problem {
                model,
                stops: &stops,
                duty: self.duty,
                unit: self.outlook.as_ref().zip(leave),
                if_left,
                price_of_end: prices[Figure::Makespan],
            }
            .solve();
            self.work += WORK_PER_ARC * path.arcs;
            round += 1;
            if round == MOST_SURCHARGES || self.has_stock(&path.bookings, profile) {
                return (path.bookings, path.is_late);
            }
            for stop in &mut stops {
                if let Stop::Open(booking, loss) = stop
                    && self.takes_stock(booking.job)
                {
                    *loss += surcharge;
                }
            }
            surcharge *= SURCHARGE_GROWTH;
        }
    }

    fn takes_stock(&self, job: ChoiceId) -> bool {
        let work = &self.model.work;
        work.terms[job]
            .needs
            .iter()
            .any(|need| work.supplies[need.resource].is_stock)
    }

    /// Whether there is enough for some jobs together, if there is for each.
    fn has_stock(&self, bookings: &[Booking], profile: &mut Profile) -> bool {
        let scheduler = &self.model.scheduler;
        let taking = || {
            bookings
                .iter()
                .copied()
                .filter(|booking| self.takes_stock(booking.job))
        };
        let mut is_enough = true;
        for booking in taking() {
            is_enough &= scheduler.fits(profile, booking);
            scheduler.book(profile, booking);
        }
        taking().for_each(|booking| scheduler.release(profile, booking));
        is_enough || taking().count() < 2
    }

    /// With the mean loss of a job.
    fn stops(&mut self, profile: &Profile, rng: &mut Rng) -> (Vec<Stop>, f64) {
        let Model {
            work, equipment, ..
        } = self.model;
        let prices = self.wish.prices;
        let mut stops: Vec<Stop> = Vec::new();
        let mut whole_loss: f64 = 0.0;
        for (index, &job) in self.family.jobs.iter().enumerate() {
            let terms = &work.terms[job];
            let cost_of = |task: SeriesId| {
                work.jobs_of(task)
                    .next()
                    .map_or(0.0, |task| work.terms[task].cost)
            };
            let shared = terms
                .tasks()
                .filter(|task| !terms.companions.contains(task) && !work.stands_alone(*task));
            // A task that other jobs bring too may be there anyway.
            let cost = terms.cost
                + terms.companions.iter().copied().map(cost_of).sum::<f64>()
                + shared.map(cost_of).sum::<f64>() * rng.random::<f64>();
            let of_cost = (prices[Figure::Cost] + prices[Figure::RepairCost]) * cost;
            for booking in self.bookings(index, profile, rng) {
                let change = if work.keeps_baseline(job, booking.slot.start) {
                    -1.0
                } else {
                    SHARE_OF_A_CHANGE * f64::from(work.baseline.is_some())
                };
                let loss = of_cost + self.of_others(index, booking.slot) + self.tie(booking.slot);
                whole_loss += loss + self.of_own(booking);
                stops.push(Stop::Open(booking, loss + prices[Figure::Changes] * change));
            }
        }
        let mean_loss = (whole_loss / stops.len().max(1) as f64).max(TIE);
        for stop in &mut stops {
            if let Stop::Open(booking, loss) = stop {
                *loss += mean_loss * (self.wish.bias)(*booking, rng);
            }
        }
        stops.extend(self.kept.iter().copied().map(Stop::Kept));
        let marks = (1..MARKS)
            .filter(|_| self.outlook.is_some())
            .map(|mark| equipment.horizon * mark as f64 / MARKS as f64);
        stops.extend(marks.map(Stop::Mark));
        stops.retain(|stop| stop.time() <= equipment.horizon);
        stops.sort_by(|one, other| one.time().total_cmp(&other.time()));
        stops.push(Stop::Mark(equipment.horizon));
        (stops, mean_loss)
    }

    #[inline]
    fn of_own(&self, booking: Booking) -> f64 {
        self.outlook
            .as_ref()
            .map_or(0.0, |outlook| outlook.outage(booking.job, booking.slot))
    }

    #[inline]
    fn of_others(&self, index: usize, slot: Slot) -> f64 {
        self.outages[index]
            .as_ref()
            .map_or(0.0, |outage| outage.during(slot))
    }

    /// What recurs by its due dates is better late, and all else early.
    #[inline]
    fn tie(&self, slot: Slot) -> f64 {
        let share = slot.start / self.model.work.deadline;
        TIE * (1.0
            + if self.interval().is_some() {
                1.0 - share
            } else {
                share
            })
    }

    #[inline]
    fn interval(&self) -> Option<f64> {
        self.duty?.every
    }

    /// The bookings of one of the family's jobs that are worth trying.
    fn bookings(&mut self, index: usize, profile: &Profile, rng: &mut Rng) -> Vec<Booking> {
        let Model {
            work, scheduler, ..
        } = self.model;
        let job = self.family.jobs[index];
        let Some(window) = self.model.time_windows().of_job[job]
            .ok()
            .filter(|_| !work.terms[job].is_fixed())
        else {
            return vec![scheduler.first_from(job, 0.0)];
        };
        let is_open = |booking: &Booking| {
            let slot = booking.slot;
            let next = self.kept.get(
                self.kept
                    .partition_point(|kept| within(kept.slot.end, slot.start)),
            );
            within(window.first.slot.start, slot.start)
                && within(slot.start, window.last.slot.start)
                && !next.is_some_and(|kept| kept.slot.overlaps(slot))
                && !self.wish.barred.is_some_and(|barred| barred.overlaps(slot))
                && scheduler.fits(profile, *booking)
        };
        let mut bookings: Vec<Booking> = work.terms[job]
            .baseline_starts
            .iter()
            .map(|start| scheduler.first_near(job, *start))
            .collect();
        if !work.has_own_time(job) {
            bookings.extend(
                scheduler
                    .first_fit(profile, job, window.first.slot.start)
                    .filter(|_| work.stands_alone(self.family.series)),
            );
        } else {
            bookings.extend(
                self.present
                    .iter()
                    .map(|own| scheduler.first_from(job, own.slot.start)),
            );
            if let Some(duty) = self.duty {
                // As late as each can be, which takes the fewest.
                let latest = |due: f64| {
                    scheduler
                        .last_fit(profile, job, due)
                        .filter(|_| within(due, work.deadline))
                };
                bookings.extend(std::iter::successors(latest(duty.due), |last| {
                    latest(duty.after(last.slot.end))
                        .filter(|next| next.slot.start > last.slot.start)
                }));
            }
        }
        bookings.retain(is_open);
        if !work.has_own_time(job) {
            return bookings;
        }
        let least = if self.outlook.is_some() {
            PERIODS_OF_A_REPAIR
        } else {
            PERIODS_OF_A_TASK
        };
        let span =
            (window.last.slot.start - window.first.slot.start).max(work.deadline * f64::EPSILON);
        let length = (span / least).min(
            self.interval()
                .map_or(f64::INFINITY, |every| every / PERIODS_PER_INTERVAL),
        );
        let (slots, offset) = (self.families.slots(self.model, job), rng.random::<f64>());
        let period = |slot: &Slot| (slot.start / length + offset) as usize;
        for own in slots.chunk_by(|one, other| period(one) == period(other)) {
            let mut best: (f64, Option<Booking>) = (f64::INFINITY, None);
            for step in 0..own.len() {
                let slot = own[if self.interval().is_some() {
                    own.len() - 1 - step
                } else {
                    step
                }];
                let booking = Booking { job, slot };
                let loss = self.of_own(booking) + self.of_others(index, slot) + self.tie(slot);
                if loss < best.0 && is_open(&booking) {
                    best = (loss, Some(booking));
                }
            }
            bookings.extend(best.1);
        }
        self.work += WORK_PER_SLOT * slots.len() + 3 * WORK_PER_BOOKING * bookings.len();
        bookings
    }
}
