//! The full evaluator. Every figure that antmend reports comes from here.

use serde::{Deserialize, Serialize};

use super::curve::Block;
use super::plant::Model;
use super::volume::{Integrator, Service};
use super::{Halt, NEVER, TOLERANCE, within};
use crate::scenario::{Plan, Rule};

/// Two ways of summing the same probabilities differ by no more.
const ROUNDING: f64 = 1e-12;

/// A repair with its crew and times.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Task {
    pub unit: usize,
    pub from: usize,
    pub to: usize,
    /// Counted from 0.
    pub crew: usize,
    pub start: f64,
    pub end: f64,
    pub cost: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Constraint {
    Budget,
    MinVolume,
    Duration,
    /// The scenario's rule with this index.
    Require(usize),
    Forbid(usize),
}

impl Constraint {
    /// The scenario's field that sets it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Budget => "budget",
            Self::MinVolume => "min_volume",
            Self::Duration => "duration",
            Self::Require(_) => "require",
            Self::Forbid(_) => "forbid",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Violation {
    pub constraint: Constraint,
    pub value: f64,
    pub limit: f64,
}

impl Violation {
    pub fn by(&self) -> f64 {
        (self.value - self.limit).abs()
    }
}

/// How far the figures can be from the true ones when capacity levels had to be merged, or the
/// volume's integral did not converge.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
pub struct ErrorBound {
    pub reliability: f64,
    pub volume: f64,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Figures {
    pub plan: Plan,
    pub schedule: Vec<Task>,
    pub reliability: f64,
    /// Each subsystem's reliability.
    pub subsystems: Vec<f64>,
    pub repair_cost: f64,
    pub operating_cost: f64,
    pub volume: f64,
    pub makespan: f64,
    pub violations: Vec<Violation>,
    pub error_bound: Option<ErrorBound>,
}

impl Figures {
    pub fn cost(&self) -> f64 {
        self.repair_cost + self.operating_cost
    }

    pub fn is_feasible(&self) -> bool {
        self.violations.is_empty()
    }

    /// Whether the error bound is too small to overturn the plan's reliability or its feasibility.
    pub fn is_certain(&self, min_volume: f64) -> bool {
        self.error_bound.is_none_or(|error| {
            let is_volume_in_doubt = min_volume > 0.0 && (self.volume - min_volume).abs() < error.volume;
            !is_volume_in_doubt && error.reliability <= ROUNDING
        })
    }

    pub fn breaks(&self, constraint: Constraint) -> Option<&Violation> {
        self.violations.iter().find(|violation| violation.constraint == constraint)
    }

    /// The index of the least reliable subsystem.
    pub fn weakest(&self) -> usize {
        let ranked = self.subsystems.iter().enumerate().min_by(|a, b| a.1.total_cmp(b.1));
        ranked.map_or(0, |(index, _)| index)
    }

    /// How far the plan is from feasible. A broken rule outweighs any missed limit.
    pub fn shortfall(&self) -> f64 {
        let share = |violation: &Violation| match violation.constraint {
            Constraint::Require(_) | Constraint::Forbid(_) => 10.0,
            _ => violation.by() / violation.value.max(violation.limit),
        };
        self.violations.iter().map(share).sum()
    }

    /// Whether this plan is the better one: feasible or nearer to it, more reliable, then cheaper.
    pub fn beats(&self, other: &Self) -> bool {
        let (own, others) = (self.shortfall(), other.shortfall());
        if self.is_feasible() != other.is_feasible() || (own - others).abs() > TOLERANCE {
            return own < others;
        }
        other.is_outdone_by(self.reliability, self.cost())
    }

    /// Whether a plan of this reliability and cost would be preferred, were both feasible.
    #[inline]
    pub fn is_outdone_by(&self, reliability: f64, cost: f64) -> bool {
        !within(reliability, self.reliability) || (within(self.reliability, reliability) && !within(self.cost(), cost))
    }
}

impl Model {
    pub fn schedule(&self, plan: &Plan) -> Vec<Task> {
        let mut tasks = Vec::new();
        for (crew, jobs) in plan.crews.iter().enumerate() {
            let mut start = 0.0;
            for &job in jobs {
                let choice = self.choices[self.choice_of(job)];
                let (from, end) = (self.unit(job.unit).state, decimal(start + choice.time));
                tasks.push(Task { unit: job.unit, from, to: job.to, crew, start, end, cost: choice.cost });
                start = end;
            }
        }
        tasks
    }

    /// Each unit's service under a plan.
    pub fn services(&self, plan: &Plan) -> Vec<Service> {
        let mut services: Vec<Service> =
            (0..self.units.len()).map(|unit| Service::new(self.leave(unit), 0.0)).collect();
        for (job, task) in plan.jobs().zip(self.schedule(plan)) {
            services[job.unit] = Service::new(self.choice_of(job), task.end);
        }
        services
    }

    /// The odds of every unit's outcomes at a time.
    pub fn odds_at(&self, services: &[Service], time: f64) -> Vec<Block> {
        let mut odds = vec![[0.0; 4]; self.blocks()];
        for (unit, service) in self.units.iter().zip(services) {
            let odds = &mut odds[unit.blocks.clone()];
            match within(service.connects, time) {
                true => self.curve(service.choice).odds((time - service.wears).max(0.0), odds),
                false => odds[0][0] = 1.0,
            }
        }
        odds
    }

    /// The odds at the end of the mission with no repairs.
    pub fn unrepaired_odds(&self) -> Vec<Block> {
        self.odds_at(&self.services(&Plan::default()), self.mission.duration)
    }

    /// Sets the end-of-mission odds of a choice's unit, and returns that unit's subsystem.
    #[inline]
    pub fn set_final_odds(&self, choice: usize, finish: f64, odds: &mut [Block]) -> usize {
        let unit = &self.units[self.choices[choice].unit];
        self.curve(choice).odds(self.age(finish), &mut odds[unit.blocks.clone()]);
        unit.subsystem
    }

    /// Whether some services move the required volume, or `None` if halted.
    pub fn moves_enough(&self, services: &[Service], integrator: &mut Integrator, halt: Halt) -> Option<bool> {
        let wanted = self.mission.min_volume;
        if wanted <= 0.0 {
            return Some(true);
        }
        let volume = integrator.deciding_volume(self, &self.structure().network, services, halt)?;
        Some(within(wanted, volume.value))
    }

    /// Whether figures from a file or another process can be shown with this model.
    pub fn owns(&self, figures: &Figures) -> bool {
        let is_known = |violation: &Violation| match violation.constraint {
            Constraint::Require(index) => index < self.scenario.require.len(),
            Constraint::Forbid(index) => index < self.scenario.forbid.len(),
            _ => true,
        };
        figures.plan.crews.len() <= self.mission.crews
            && figures.plan.applicable_to(&self.scenario).jobs().eq(figures.plan.jobs())
            && figures.schedule == self.schedule(&figures.plan)
            && figures.subsystems.len() == self.subsystems.len()
            && figures.violations.iter().all(is_known)
    }

    pub fn reliability(&self, plan: &Plan) -> f64 {
        let odds = self.odds_at(&self.services(plan), self.mission.duration);
        self.structure().chances(&odds).iter().product()
    }

    pub fn evaluate(&self, plan: &Plan) -> Figures {
        let figures = self.evaluate_unless(plan, &mut Integrator::default(), NEVER);
        figures.unwrap_or_else(|| unreachable!("only a halt ends an evaluation early"))
    }

    /// The figures of a plan, or `None` if halted.
    pub fn evaluate_unless(&self, plan: &Plan, integrator: &mut Integrator, halt: Halt) -> Option<Figures> {
        let (schedule, services) = (self.schedule(plan), self.services(plan));
        let odds = self.odds_at(&services, self.mission.duration);
        let subsystems = self.structure().chances(&odds);
        let running = |service: &Service| self.curve(service.choice).cost(self.age(service.connects));
        let volume = integrator.volume(self, &self.structure().network, &services, halt)?;
        let mut figures = Figures {
            plan: plan.clone(),
            reliability: subsystems.iter().product(),
            repair_cost: decimal(schedule.iter().fold(0.0, |sum, task| sum + task.cost)),
            operating_cost: services.iter().map(running).sum(),
            volume: volume.value,
            makespan: schedule.iter().fold(0.0, |latest, task| task.end.max(latest)),
            violations: Vec::new(),
            error_bound: volume.unresolved.map(|volume| ErrorBound { reliability: 0.0, volume }),
            subsystems,
            schedule,
        };
        figures.violations = self.violations(&figures);
        for side in self.bracket().into_iter().flatten() {
            let reliability: f64 = side.chances(&odds).iter().product();
            let volume = match side.network.is_exact {
                true => volume,
                false => integrator.volume(self, &side.network, &services, halt)?,
            };
            let bound = figures.error_bound.get_or_insert_default();
            bound.reliability = bound.reliability.max((reliability - figures.reliability).abs());
            bound.volume = bound.volume.max((volume.value - figures.volume).abs() + volume.unresolved.unwrap_or(0.0));
        }
        Some(figures)
    }

    fn violations(&self, figures: &Figures) -> Vec<Violation> {
        let mission = &self.mission;
        let broken = |constraint, value, limit, holds: bool| (!holds).then_some(Violation { constraint, value, limit });
        let (cost, budget) = (figures.cost(), mission.budget.unwrap_or(f64::INFINITY));
        let limits = [
            broken(Constraint::Budget, cost, budget, within(cost, budget)),
            broken(
                Constraint::MinVolume,
                figures.volume,
                mission.min_volume,
                within(mission.min_volume, figures.volume),
            ),
            broken(
                Constraint::Duration,
                figures.makespan,
                mission.duration,
                within(figures.makespan, mission.duration),
            ),
        ];
        let is_planned = |rule: &Rule| figures.plan.jobs().any(|job| rule.covers(job));
        let required = self.rules.require.iter().enumerate();
        let required = required.map(|(index, rule)| broken(Constraint::Require(index), 0.0, 1.0, is_planned(rule)));
        let forbidden = self.rules.forbid.iter().enumerate();
        let forbidden = forbidden.map(|(index, rule)| broken(Constraint::Forbid(index), 1.0, 0.0, !is_planned(rule)));
        limits.into_iter().chain(required).chain(forbidden).flatten().collect()
    }
}

/// A sum of decimals without the binary noise in its last digits: 0.1 + 0.2 becomes 0.3.
fn decimal(sum: f64) -> f64 {
    let digits = 14.0 - sum.log10().floor();
    if !(0.0..=22.0).contains(&digits) {
        return sum;
    }
    let scale = 10f64.powi(digits as i32);
    (sum * scale).round() / scale
}
