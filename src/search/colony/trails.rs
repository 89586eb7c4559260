//! Pheromone on what is done with each unit, and on when. Its size is linear in the repairs.
//!
//! The update is τ ← (1 − ρ) τ + ρ × (the share of the depositing plans that make the choice), as
//! in the hypercube framework. So τ stays between 0 and 1 and is a moving average of how often good
//! plans make a choice, whatever the scale of the objective. A floor keeps every plan within reach.

use rand::RngExt;
use serde::{Deserialize, Serialize};
use typed_index_collections::{TiVec, ti_vec};

use crate::model::Model;
use crate::scenario::{ChoiceId, Figure, Job};
use crate::search::instance::Instance;
use crate::search::pheromone::{Options, PheromoneSummary, Rng, entropy, roulette, strongest};
use crate::search::roster::Roster;

/// The periods of the crews' time that pheromone tells apart. Local search does the finer placing.
pub const PERIODS: usize = 12;
/// η stays within this factor of 1, so that a repair which pays only with others is still tried.
pub const ETA_RANGE: f64 = 10.0;
/// The floor is set so that an ant takes about this many decisions against settled trails at
/// α = 1, however large the plant.
const DEVIATIONS_PER_ANT: f64 = 8.0;
/// On a small plant that would leave the trails nothing to say, so the floor goes no higher.
const HIGHEST_FLOOR: f64 = 0.35;
/// Keeps a repair that is half done at the deadline, or later, within the last period.
const LATEST_SHARE: f64 = 0.999_999;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Trails {
    /// By choice, including that of leaving a unit as it is.
    pub on_choice: TiVec<ChoiceId, f64>,
    /// By choice, then by the period in which the repair is half done.
    pub on_period: TiVec<ChoiceId, [f64; PERIODS]>,
}

/// The least pheromone on a choice, for ants that decide on this many repairs.
pub fn floor(repairs: usize) -> f64 {
    (DEVIATIONS_PER_ANT / repairs as f64).min(HIGHEST_FLOOR)
}

/// A plan that lays pheromone.
pub struct Deposit<'a> {
    pub roster: &'a Roster,
    pub share: f64,
}

/// The time that the periods divide: until the deadline, or until the end if that is the objective.
pub fn span(model: &Model, end: f64) -> f64 {
    if model.objective.figure == Figure::Makespan && end > 0.0 {
        return end;
    }
    model.constraints.deadline
}

/// Each job of a roster, with the time at which it is half done, counted in periods.
pub fn midpoints<'a>(
    model: &'a Model,
    roster: &'a Roster,
) -> impl Iterator<Item = (ChoiceId, f64)> + 'a {
    let span = span(
        model,
        roster
            .bookings()
            .map(|booking| booking.slot.end)
            .fold(0.0, f64::max),
    );
    roster.bookings().map(move |booking| {
        let share = booking.slot.start.midpoint(booking.slot.end) / span;
        (booking.job, share.min(LATEST_SHARE) * PERIODS as f64)
    })
}

/// Draws the times of an ant's repairs with weight τ^α.
pub struct TimeDraw<'a> {
    trails: &'a Trails,
    alpha: f64,
    /// Where the restart-best plan has each of its repairs.
    leader_midpoints: TiVec<ChoiceId, Option<f64>>,
}

impl<'a> TimeDraw<'a> {
    pub fn new(model: &Model, trails: &'a Trails, alpha: f64, leader: Option<&Roster>) -> Self {
        let mut leader_midpoints = ti_vec![None; model.work.jobs().len()];
        for (repair, midpoint) in leader
            .into_iter()
            .flat_map(|leader| midpoints(model, leader))
        {
            leader_midpoints[repair] = Some(midpoint);
        }
        Self {
            trails,
            alpha,
            leader_midpoints,
        }
    }

    /// When a repair is half done, counted in periods. If the restart-best plan has it in the period
    /// that is drawn, it keeps that plan's exact time, so that finer orders are passed on too.
    /// `log_appeal` is ln η^β of each period.
    pub fn midpoint(
        &self,
        repair: ChoiceId,
        log_appeal: impl Fn(usize) -> f64,
        rng: &mut Rng,
    ) -> f64 {
        let log_weight = |period: usize| {
            self.alpha * self.trails.on_period[repair][period].ln() + log_appeal(period)
        };
        let period = roulette(&mut std::array::from_fn::<f64, PERIODS, _>(log_weight), rng);
        match self.leader_midpoints[repair] {
            Some(midpoint) if self.alpha > 0.0 && midpoint as usize == period => midpoint,
            _ => period as f64 + rng.random::<f64>(),
        }
    }
}

impl Trails {
    /// Trails under which all options of a decision are equally likely.
    pub(in crate::search) fn new(instance: &Instance) -> Self {
        let work = &instance.model.work;
        let options = |job: ChoiceId| {
            work.series_of(job)
                .unit()
                .map_or(1, |unit| instance.options(unit).count().max(1))
        };
        Self {
            on_choice: work.jobs().map(|job| 1.0 / options(job) as f64).collect(),
            on_period: ti_vec![[1.0 / PERIODS as f64; PERIODS]; work.jobs().len()],
        }
    }

    /// Whether trails from a file belong to this instance.
    pub(in crate::search) fn fits(&self, instance: &Instance) -> bool {
        let choices = instance.model.work.jobs().len();
        self.on_choice.len() == choices && self.on_period.len() == choices
    }

    /// Evaporates the share ρ, and lays as much again.
    pub(super) fn update(&mut self, instance: &Instance, deposits: &[Deposit], rho: f64) {
        let model = &instance.model;
        let equipment = &model.equipment;
        let work = &model.work;
        for tau in self
            .on_choice
            .iter_mut()
            .chain(self.on_period.iter_mut().flatten())
        {
            *tau *= 1.0 - rho;
        }
        // Most units are left as they are. So that choice gets all of ρ, and each repair takes its
        // part.
        for unit in &equipment.units {
            self.on_choice[unit.leave] += rho;
        }
        let all_shares: f64 = deposits.iter().map(|deposit| deposit.share).sum();
        for deposit in deposits {
            let amount = rho * deposit.share / all_shares;
            for (repair, midpoint) in midpoints(model, deposit.roster) {
                if let Some(unit) = work.series_of(repair).unit() {
                    self.on_choice[equipment.leave(unit)] -= amount;
                }
                self.on_choice[repair] += amount;
                self.on_period[repair][midpoint as usize] += amount;
            }
        }

        let floor = floor(instance.repair_count + instance.tasks.len());
        let most = if work.recurs { 1.0 } else { f64::INFINITY };
        for tau in &mut self.on_choice {
            // A job that recurs lays pheromone with each occurrence.
            *tau = tau.max(floor).min(most);
        }
        for tau in self.on_period.iter_mut().flatten() {
            *tau = tau.max(floor / PERIODS as f64).min(most);
        }
    }

    /// Sums up the pheromone on the choices of the units that have repairs. Where the rules leave a unit
    /// just one, its decision is when.
    pub(in crate::search) fn summary(&self, instance: &Instance) -> PheromoneSummary {
        let mut summary = PheromoneSummary {
            min: f64::INFINITY,
            ..PheromoneSummary::default()
        };
        let mut trails: usize = 0;
        let of_units = instance
            .repairable_units
            .iter()
            .map(|unit| instance.options(*unit).collect());
        let decisions: Vec<Vec<ChoiceId>> = of_units
            .chain(instance.required_tasks.iter().map(|task| vec![*task]))
            .collect();
        for choices in &decisions {
            let taus: Vec<f64> = match choices[..] {
                [only] => self.on_period[only].into(),
                _ => choices
                    .iter()
                    .map(|choice| self.on_choice[*choice])
                    .collect(),
            };
            let taus = taus.into_iter();
            for tau in taus.clone() {
                summary.min = summary.min.min(tau);
                summary.max = summary.max.max(tau);
                summary.mean += tau;
                trails += 1;
            }
            summary.entropy += entropy(taus.map(|tau| Options { tau, count: 1 }));
        }
        summary.min = summary.min.min(summary.max);
        summary.mean /= trails.max(1) as f64;
        summary.entropy /= decisions.len().max(1) as f64;
        summary
    }

    /// The `count` repairs with the most pheromone, each with its pheromone by period.
    pub(in crate::search) fn strengths(
        &self,
        instance: &Instance,
        count: usize,
    ) -> Vec<(Job, Vec<f64>)> {
        let repairs = strongest(
            instance
                .all_repairs()
                .chain(instance.required_tasks.iter().copied())
                .chain(
                    instance
                        .model
                        .work
                        .backlog
                        .iter()
                        .copied()
                        .filter(|task| !instance.required_tasks.contains(task)),
                ),
            count,
            |repair| self.on_choice[repair],
        );
        let row = |repair: ChoiceId| {
            (
                instance.model.work.job_of(repair),
                self.on_period[repair].to_vec(),
            )
        };
        repairs.into_iter().map(row).collect()
    }
}
