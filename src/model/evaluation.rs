//! A plan with its figures.

use serde::{Deserialize, Serialize};

use super::figures::Figures;
use super::schedule::ScheduledJob;
use crate::scenario::Mission;
use crate::scenario::{Figure, JobId, Plan, Policy, ResourceId};

/// What a broken rule adds to a plan's infeasibility. All missed limits together add less.
const BROKEN_RULE: f64 = 10.0;
/// What too many changes add at most. A plan that misses only that limit can at least be worked.
const TOO_MANY_CHANGES: f64 = 1e-4;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Constraint {
    /// That of the makespan is the mission's duration.
    Limit(#[serde(with = "by_place")] Figure),
    ShutdownLength,
    /// This job starts off the steps, lies outside its window, finds its crew busy, or starts outside its
    /// working time.
    Step(JobId),
    Window(JobId),
    Crew(JobId),
    Calendar(JobId),
    /// This is overdrawn.
    Resource(ResourceId),
    Stock(ResourceId),
    /// The first job starts before the second has ended.
    Order(JobId, JobId),
    /// The first job brings the second, which the plan lacks.
    Task(JobId, JobId),
    /// The scenario's rule with this index.
    Require(usize),
    Forbid(usize),
    WorkUntil,
    /// This job ends after it falls due, or falls due and is not in the plan.
    Due(JobId),
    Undone(JobId),
    /// It starts before the job before it in its series has ended, or cannot follow that.
    Overlap(JobId),
    Succession(JobId),
    /// It pauses, and may not.
    Unbroken(JobId),
}

/// A file cannot name every figure, so here they go by number.
mod by_place {
    use serde::{Deserialize, Deserializer, Serializer, de::Error};

    use crate::scenario::Figure;

    pub fn serialize<S: Serializer>(figure: &Figure, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_u8(*figure as u8)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Figure, D::Error> {
        let figure = Figure::ALL.get(usize::deserialize(deserializer)?);
        figure
            .copied()
            .ok_or_else(|| D::Error::custom("no such figure"))
    }
}

impl Constraint {
    pub fn broken(self, value: f64, limit: f64) -> Violation {
        Violation {
            constraint: self,
            value,
            limit,
            at: None,
        }
    }

    /// The units and tasks that it names.
    pub fn jobs(self) -> Vec<JobId> {
        match self {
            Self::Step(job)
            | Self::Window(job)
            | Self::Crew(job)
            | Self::Calendar(job)
            | Self::Due(job)
            | Self::Undone(job)
            | Self::Overlap(job)
            | Self::Succession(job)
            | Self::Unbroken(job) => {
                vec![job]
            }
            Self::Order(job, other) | Self::Task(job, other) => vec![job, other],
            _ => Vec::new(),
        }
    }

    pub fn resource(self) -> Option<ResourceId> {
        match self {
            Self::Resource(resource) | Self::Stock(resource) => Some(resource),
            _ => None,
        }
    }

    pub fn of_deadline(mission: &Mission) -> Self {
        match mission.policy {
            _ if mission.deadline() < mission.period_of_work() => Self::WorkUntil,
            Policy::Isolate | Policy::Online => Self::Limit(Figure::Makespan),
            Policy::Shutdown => Self::ShutdownLength,
        }
    }

    /// Its name in JSON, which is mostly the scenario's field that sets it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Limit(figure) => figure.traits().limit,
            Self::ShutdownLength => "shutdown_length",
            Self::Step(_) => "step",
            Self::Window(_) => "window",
            Self::Crew(_) => "crew",

            Self::Calendar(_) => "calendar",
            Self::Resource(_) => "resource",
            Self::Stock(_) => "stock",
            Self::Order(..) | Self::Task(..) => "order",
            Self::Require(_) => "require",
            Self::Forbid(_) => "forbid",
            Self::WorkUntil => "work_until",
            Self::Due(_) | Self::Undone(_) => "due",
            Self::Overlap(_) | Self::Succession(_) => "repeat",
            Self::Unbroken(_) => "unbroken",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Violation {
    pub constraint: Constraint,
    pub value: f64,
    pub limit: f64,
    /// When a resource is first overdrawn.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub at: Option<f64>,
}

impl Violation {
    pub fn by(&self) -> f64 {
        (self.value - self.limit).abs()
    }

    /// How bad it is: from 0 to 1 for a missed limit, and more for a broken rule.
    fn severity(&self) -> f64 {
        let share = self.by() / self.value.max(self.limit).max(f64::MIN_POSITIVE);
        match self.constraint {
            Constraint::Require(_)
            | Constraint::Forbid(_)
            | Constraint::Calendar(_)
            | Constraint::Resource(_)
            | Constraint::Stock(_)
            | Constraint::Order(..)
            | Constraint::Undone(_)
            | Constraint::Overlap(_)
            | Constraint::Succession(_)
            | Constraint::Unbroken(_)
            | Constraint::Task(..) => BROKEN_RULE,
            // Against a limit of 0, every count would be the same share.
            Constraint::Limit(Figure::Changes) => TOO_MANY_CHANGES * self.by() / (self.by() + 1.0),
            _ => share,
        }
    }
}

/// How far the figures can be from the true ones when capacity levels had to be merged, or the
/// integrals over time did not converge.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
pub struct ErrorBound {
    pub reliability: f64,
    pub volume: f64,
    pub availability: f64,
    pub shortfall: f64,
    pub total_cost: f64,
}

impl ErrorBound {
    pub fn of(self, figure: Figure) -> f64 {
        match figure {
            Figure::Reliability => self.reliability,
            Figure::Availability => self.availability,
            Figure::Shortfall => self.shortfall,
            Figure::TotalCost => self.total_cost,
            Figure::Volume => self.volume,
            _ => 0.0,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Evaluation {
    pub plan: Plan,
    pub schedule: Vec<ScheduledJob>,
    pub reliability: f64,
    pub availability: f64,
    pub shortfall: f64,
    /// Each subsystem's reliability, in the scenario's order.
    pub subsystems: Vec<f64>,
    pub repair_cost: f64,
    pub operating_cost: f64,
    /// The price of the shortfall, and the cost of the tasks that are left out.
    pub lost_production: f64,
    pub left_cost: f64,
    pub volume: f64,
    pub makespan: f64,
    /// From the baseline. `None` without one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub changes: Option<usize>,
    pub violations: Vec<Violation>,
    pub error_bound: Option<ErrorBound>,
}

impl Evaluation {
    pub fn cost(&self) -> f64 {
        self.repair_cost + self.operating_cost
    }

    pub fn total_cost(&self) -> f64 {
        self.cost() + self.lost_production + self.left_cost
    }

    #[inline]
    pub fn figure(&self, figure: Figure) -> f64 {
        match figure {
            Figure::Reliability => self.reliability,
            Figure::Availability => self.availability,
            Figure::Shortfall => self.shortfall,
            Figure::Volume => self.volume,
            Figure::Cost => self.cost(),
            Figure::TotalCost => self.total_cost(),
            Figure::RepairCost => self.repair_cost,
            Figure::Makespan => self.makespan,
            Figure::Changes => self.changes.unwrap_or(0) as f64,
        }
    }

    #[inline]
    pub fn figures(&self) -> Figures {
        Figures::from_fn(|figure| self.figure(figure))
    }

    pub fn is_feasible(&self) -> bool {
        self.violations.is_empty()
    }

    pub fn breaks(&self, constraint: Constraint) -> Option<&Violation> {
        self.violations
            .iter()
            .find(|violation| violation.constraint == constraint)
    }

    /// How far the plan is from feasible: the sum of its relative misses.
    pub fn infeasibility(&self) -> f64 {
        self.violations.iter().map(Violation::severity).sum()
    }

    /// The index of the least reliable subsystem.
    pub fn weakest(&self) -> usize {
        let reliabilities = self.subsystems.iter().enumerate();
        let weakest = reliabilities.min_by(|(_, first), (_, second)| first.total_cmp(second));
        weakest.map_or(0, |(index, _)| index)
    }
}
