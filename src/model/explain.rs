//! Why a plan is what it is: each repair's worth, the binding limits, and the course of the mission.

use rayon::prelude::*;

use super::evaluate::{Constraint, Figures};
use super::network::{LANES, Lanes};
use super::plant::Model;
use super::volume::{Integrator, Service};
use super::{Halt, within};
use crate::scenario::{Job, Plan};

/// Even steps at which the curves are sampled, beside the moments at which units connect.
const STEPS: usize = 60;
/// Beyond this much work for all repairs together, their volumes are estimated.
const MOST_EXACT_WORK: usize = 1_000_000_000;

/// A limit with less than this share to spare is tight.
const TIGHT: f64 = 0.02;

/// What changes if a repair is dropped and its crew moves up.
#[derive(Debug, Clone, PartialEq)]
pub struct Worth {
    pub job: Job,
    pub reliability: f64,
    pub cost: f64,
    pub volume: f64,
    /// Whether `volume` is a first-order estimate, as it is for very long plans.
    pub is_estimate: bool,
    /// Whether it serves mainly by making later repairs end later.
    pub is_delay: bool,
}

/// The plant at a time.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Moment {
    pub time: f64,
    pub capacity: f64,
    /// P(capacity ≥ demand).
    pub availability: f64,
    /// Moved so far.
    pub volume: f64,
}

/// The stretch between two connections in which the expected capacity falls lowest.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Stretch {
    pub from: f64,
    pub lowest: Moment,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Explanation {
    /// In the order of the schedule.
    pub worth: Vec<Worth>,
    /// The limits that are met, but rule out a more reliable plan one step away.
    pub binding: Vec<Constraint>,
    /// A connection gives two moments of one time: before and after.
    pub timeline: Vec<Moment>,
    pub unrepaired: Vec<Moment>,
    pub worst: Stretch,
    /// Each capacity that the plant can end with, and its probability.
    pub distribution: Vec<(f64, f64)>,
    /// Units by Birnbaum importance, highest first.
    pub importance: Vec<(usize, f64)>,
}

impl Model {
    /// Explains a plan, or returns `None` if halted.
    pub fn explain(&self, figures: &Figures, halt: Halt) -> Option<Explanation> {
        let services = self.services(&figures.plan);
        let timeline = self.timeline(&services, halt)?;
        Some(Explanation {
            worth: self.worth(figures, &services, halt)?,
            binding: self.binding(figures, halt)?,
            unrepaired: self.timeline(&self.services(&Plan::default()), halt)?,
            worst: worst_stretch(&timeline, figures)?,
            distribution: self.distribution(&services),
            importance: self.importance(&services),
            timeline,
        })
    }

    /// The reliability and cost of some services, which take far less work than their volume.
    fn quick_figures(&self, services: &[Service]) -> (f64, f64) {
        let odds = self.odds_at(services, self.mission.duration);
        let cost = services.iter().map(|s| self.cost_of(s.choice, s.connects)).sum();
        (self.structure().chances(&odds).iter().product(), cost)
    }

    /// How many volumes of this plan's size an explanation can afford.
    fn affordable_volumes(&self, figures: &Figures) -> usize {
        MOST_EXACT_WORK / (self.structure().network.size.max(1) * (figures.schedule.len() + 4))
    }

    fn worth(&self, figures: &Figures, services: &[Service], halt: Halt) -> Option<Vec<Worth>> {
        let jobs: Vec<Job> = figures.plan.jobs().collect();
        let is_estimate = jobs.len() > self.affordable_volumes(figures);
        let slopes = is_estimate.then(|| super::Sensitivity::around(self, services));
        let worth_of = |integrator: &mut Integrator, &job: &Job| {
            let dropped = self.services(&figures.plan.without(job.unit));
            let (reliability, cost) = (!halt()).then(|| self.quick_figures(&dropped))?;
            let volume = match &slopes {
                Some(slopes) => slopes.change(self, services, &dropped),
                None => integrator.volume(self, &self.structure().network, &dropped, halt)?.value - figures.volume,
            };
            // The crew idling in its place keeps the delay and loses only the repair itself.
            let mut idle = services.to_vec();
            idle[job.unit] = dropped[job.unit];
            let delayed = self.quick_figures(&idle).0;
            let is_delay = !within(delayed, reliability) && delayed - reliability > figures.reliability - delayed;
            let (reliability, cost) = (reliability - figures.reliability, cost - figures.cost());
            Some(Worth { job, reliability, cost, volume, is_estimate, is_delay })
        };
        jobs.par_iter().map_init(Integrator::default, worth_of).collect()
    }

    /// Plans one step away: a repair added at either end of a crew's list, put to another level,
    /// put in another's place within its subsystem, or moved to the end.
    fn neighbours<'a>(&'a self, plan: &'a Plan) -> impl Iterator<Item = Plan> + 'a {
        let repairs = (0..self.choices.len()).filter(|choice| self.is_repair(*choice));
        repairs.map(|choice| self.job_of(choice)).filter(|job| self.rules.allow(*job)).flat_map(move |job| {
            let mut rest = plan.without(job.unit);
            rest.crews.resize(self.mission.crews, Vec::new());
            let shortest = (0..rest.crews.len()).min_by_key(|crew| rest.crews[*crew].len()).unwrap_or(0);
            let own = plan.position(job.unit);
            let crew = own.map_or(shortest, |(crew, _)| crew);
            let places = [Some(0), own.map(|(_, place)| place), Some(rest.crews[crew].len())];
            let siblings = self.subsystems[self.units[job.unit].subsystem].clone();
            let swaps = siblings.filter(|unit| !self.rules.need_repair(*unit)).filter_map(|unit| rest.position(unit));
            let mut plans: Vec<Plan> = Vec::new();
            for (crew, place) in swaps {
                let mut plan = rest.clone();
                plan.crews[crew][place] = job;
                plans.push(plan);
            }
            for place in places.into_iter().flatten() {
                let mut plan = rest.clone();
                plan.crews[crew].insert(place, job);
                plans.push(plan);
            }
            plans
        })
    }

    fn binding(&self, figures: &Figures, halt: Halt) -> Option<Vec<Constraint>> {
        let (mission, budget) = (&self.mission, self.mission.budget.unwrap_or(f64::INFINITY));
        let mut volumes = self.affordable_volumes(figures).min(800) / 4;
        let mut integrator = Integrator::default();
        // For each limit: whether it bars a more reliable neighbour alone, and whether at all.
        let (mut alone, mut at_all) = ([false; 3], [false; 3]);
        for plan in self.neighbours(&figures.plan).take(10_000_000 / (self.units.len() + 500)) {
            let mut services = (!halt()).then(|| self.services(&plan))?;
            let is_late = services.iter().any(|service| !within(service.connects, mission.duration));
            for service in &mut services {
                *service = Service::new(service.choice, service.connects.min(mission.duration));
            }
            let (reliability, cost) = self.quick_figures(&services);
            if within(reliability, figures.reliability) {
                continue;
            }
            let mut bars = [!within(cost, budget), false, is_late];
            if volumes > 0 && !(bars[0] && bars[2]) {
                volumes -= 1;
                bars[1] = !self.moves_enough(&services, &mut integrator, halt)?;
            }
            for limit in (0..3).filter(|limit| bars[*limit]) {
                at_all[limit] = true;
                alone[limit] |= bars.iter().filter(|bars| **bars).count() == 1;
            }
        }
        let slack = [
            1.0 - figures.cost() / budget,
            figures.volume / mission.min_volume - 1.0,
            1.0 - figures.makespan / mission.duration,
        ];
        let plainly: [bool; 3] = std::array::from_fn(|limit| alone[limit] || (at_all[limit] && slack[limit] < TIGHT));
        let limits = [Constraint::Budget, Constraint::MinVolume, Constraint::Duration];
        let binding = limits.into_iter().zip(if plainly.contains(&true) { plainly } else { at_all });
        Some(
            binding
                .filter(|(limit, binds)| *binds && figures.breaks(*limit).is_none())
                .map(|(limit, _)| limit)
                .collect(),
        )
    }

    fn timeline(&self, services: &[Service], halt: Halt) -> Option<Vec<Moment>> {
        let duration = self.mission.duration;
        let connections = services.iter().map(|s| s.connects).filter(|t| *t > 0.0 && within(*t, duration));
        // Each sample is a time and the time by which the units that count have connected.
        let mut samples: Vec<(f64, f64)> = connections.flat_map(|t| [(t, t * (1.0 - 1e-9)), (t, t)]).collect();
        let steps = (0..=STEPS).map(|step| duration * step as f64 / STEPS as f64);
        samples.extend(steps.map(|time| (time, time)));
        samples.sort_by(|a, b| a.1.total_cmp(&b.1));
        samples.dedup_by(|later, earlier| within(later.1, earlier.1));

        let times: Vec<f64> = samples.iter().map(|(time, _)| *time).collect();
        let mut integrator = Integrator::default();
        let volumes = integrator.cumulative(self, services, &times, halt)?;
        let mut moments = Vec::new();
        for (samples, volumes) in samples.chunks(LANES).zip(volumes.chunks(LANES)) {
            let cutoffs: Lanes = std::array::from_fn(|lane| samples[lane.min(samples.len() - 1)].1);
            integrator.set_odds(self, services, &cutoffs, |connects| cutoffs.map(|t| f64::from(within(connects, t))));
            let capacity =
                (!halt()).then(|| self.structure().network.expected(&integrator.odds, &mut integrator.space))?;
            for ((&(time, cutoff), &volume), capacity) in samples.iter().zip(volumes).zip(capacity) {
                let availability = self.structure().chances(&self.odds_at(services, cutoff)).iter().product();
                moments.push(Moment { time, capacity, availability, volume });
            }
        }
        Some(moments)
    }

    fn distribution(&self, services: &[Service]) -> Vec<(f64, f64)> {
        let (duration, network) = (self.mission.duration, &self.structure().network);
        let mut integrator = Integrator::default();
        integrator
            .set_odds(self, services, &[duration; LANES], |connects| [f64::from(within(connects, duration)); LANES]);
        let survival = network.survival(&integrator.odds, &mut integrator.space).iter().map(|lanes| lanes[0]);
        let survival: Vec<f64> = std::iter::once(1.0).chain(survival).chain([0.0]).collect();
        let levels = std::iter::once(0.0).chain(network.levels.iter().copied());
        let masses = levels.zip(survival.windows(2).map(|pair| pair[0] - pair[1]));
        masses.filter(|(_, mass)| *mass > 1e-15).collect()
    }

    /// Birnbaum importance: the reliability with a unit certain to end in its best attainable state, less that with it failed.
    fn importance(&self, services: &[Service]) -> Vec<(usize, f64)> {
        let mut odds = self.odds_at(services, self.mission.duration);
        let chances = self.structure().chances(&odds);
        let mut values = Vec::new();
        let mut ranking = Vec::new();
        for (subsystem, units) in self.subsystems.iter().enumerate() {
            let others: f64 = chances[..subsystem].iter().chain(&chances[subsystem + 1..]).product();
            let threshold = &self.structure().thresholds[subsystem];
            for unit in units.clone() {
                let layout = &self.units[unit];
                let mut given =
                    |outcome: usize| threshold.given(&mut odds, layout.blocks.clone(), outcome, &mut values);
                let failed = usize::from(self.unit(unit).capacity[0] > 0.0);
                let (sound, failed) = (given(layout.outcomes.len() - 1), given(failed));
                ranking.push((unit, if within(sound, failed) { 0.0 } else { others * (sound - failed) }));
            }
        }
        ranking.sort_by(|a, b| b.1.total_cmp(&a.1));
        ranking
    }
}

fn worst_stretch(timeline: &[Moment], figures: &Figures) -> Option<Stretch> {
    // Of equal lows the last is taken, so that a standstill is reported whole.
    let lowest = *timeline.iter().rev().min_by(|a, b| a.capacity.total_cmp(&b.capacity))?;
    let from = match lowest.capacity > 0.0 {
        true => figures.schedule.iter().map(|task| task.end).filter(|end| *end < lowest.time).fold(0.0, f64::max),
        false => {
            let before = timeline.iter().rev().skip_while(|moment| **moment != lowest);
            before.take_while(|moment| moment.capacity == 0.0).last()?.time
        }
    };
    Some(Stretch { from, lowest })
}
