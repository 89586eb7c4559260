//! The library's interface. All of it is a promise, so it is small.

use std::path::Path;
use std::time::Duration;

use crate::model::{self, Model};
use crate::run::{AskedLimits, Limits, Run};
use crate::scenario::{Document, Method, Names, Parameter, Plan, Scenario};
use crate::search;
use crate::support::halt::NEVER;
use crate::support::refusal::Refusal;

/// A valid scenario, ready to evaluate and search.
pub struct Plant {
    model: Model,
}

/// A plan and its figures.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Evaluation {
    /// The repairs in order, as `P4:2,P9:3`, with `/` between crews. Under the `online` policy
    /// each has its start, as in `P4:2@0.7`. A work list also has tasks, and no crews. A job that recurs is named once for each occurrence.
    pub plan: String,
    /// Whether the plan keeps every constraint.
    pub feasible: bool,
    /// The chance that capacity meets the demand at the end of the mission.
    pub reliability: f64,
    /// The mean of that chance over the mission.
    pub availability: f64,
    /// The demand that is expected to go unserved.
    pub shortfall: f64,
    /// The cost of the repairs and the expected cost of operation.
    pub cost: f64,
    /// The part of that which is for the planned jobs.
    pub repair_cost: f64,
    /// The cost, the price of the shortfall, and what the tasks that are left out cost.
    pub total_cost: f64,
    /// The expected volume moved.
    pub volume: f64,
    /// When the last job ends.
    pub makespan: f64,
}

/// The result of a search.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// The best plan, or if none is feasible the one that comes closest.
    pub best: Evaluation,
    /// Whether `best` is proved optimal, or if it is not feasible, that no plan is.
    pub proved: bool,
    /// A value of the objective that no feasible plan betters, if one is known.
    pub bound: Option<f64>,
}

impl Plant {
    /// Reads a scenario file. A built-in example's name, such as `oil-terminal`, serves too.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Refusal> {
        Ok(Self::of(Document::open(path.as_ref())?.scenario))
    }

    /// Reads the text of a scenario.
    pub fn from_ron(text: &str) -> Result<Self, Refusal> {
        Ok(Self::of(
            Document::from_bytes("scenario", text.as_bytes())?.scenario,
        ))
    }

    fn of(scenario: Scenario) -> Self {
        Self {
            model: Model::new(scenario.into()),
        }
    }

    /// The plant with one field of its `mission` or `search` changed. The value is written as
    /// on the command line: `with("budget", 600)`, `with("policy", "online")`. A shutdown needs
    /// its `shutdown_length` first.
    pub fn with(&self, field: &str, value: impl ToString) -> Result<Self, Refusal> {
        let mut scenario = Scenario::clone(&self.model.scenario);
        let value = value.to_string();
        match (
            Parameter::named(field),
            Method::named(&value).filter(|_| field == "method"),
        ) {
            (Some(parameter), _) => parameter.set(&mut scenario, &value, field)?,
            (None, Some(method)) => scenario.search = scenario.search.for_method(method),
            (None, None) => {
                return Err(Refusal::new(
                    field,
                    format!("it cannot be set to `{value}`"),
                    "name a field of mission or search",
                ));
            }
        }
        scenario.validate(field)?;
        Ok(Self::of(scenario))
    }

    fn plan(&self, text: &str) -> Result<Plan, Refusal> {
        Names::of(&self.model.scenario).plan(text, "plan")
    }

    fn evaluation(&self, evaluation: &model::Evaluation) -> Evaluation {
        Evaluation {
            plan: Names::of(&self.model.scenario).plan_text(&evaluation.plan),
            feasible: evaluation.is_feasible(),
            reliability: evaluation.reliability,
            availability: evaluation.availability,
            shortfall: evaluation.shortfall,
            cost: evaluation.cost(),
            repair_cost: evaluation.repair_cost,
            total_cost: evaluation.total_cost(),
            volume: evaluation.volume,
            makespan: evaluation.makespan,
        }
    }

    /// The figures of a plan. One that breaks a constraint is no error.
    pub fn evaluate(&self, plan: &str) -> Result<Evaluation, Refusal> {
        Ok(self.evaluation(&self.model.evaluate(&self.plan(plan)?)))
    }

    /// A plan's reliability alone, which takes far less work than its volume.
    pub fn reliability(&self, plan: &str) -> Result<f64, Refusal> {
        Ok(self
            .model
            .reliability(&self.model.timelines(&self.plan(plan)?)))
    }

    /// Searches on all cores, and ends as `antmend solve` does with this `--time-limit` or none.
    pub fn solve(&self, time_limit: Option<Duration>) -> Result<Solution, Refusal> {
        let scenario = &self.model.scenario;
        let asked = AskedLimits {
            seconds: time_limit.map(|limit| limit.as_secs_f64()),
            ..AskedLimits::default()
        };
        let limits = Limits::headless(&scenario.search, asked);
        let mut run = Run::new(scenario.clone(), limits, None)?;
        let pool = search::pool(0).map_err(|error| {
            Refusal::new(
                "search",
                error.to_string(),
                "allow the process more threads",
            )
        })?;
        pool.install(|| run.finish(NEVER));
        let search = &run.state.search;
        let proved = search.status().is_proved();
        Ok(Solution {
            best: self.evaluation(search.best()),
            proved,
            bound: search.bound(),
        })
    }
}
