//! The two messages between a run and whoever watches it, in one process or over a socket.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::heat::Heat;
use super::history::History;
use super::limits::Limits;
use crate::model::{Evaluation, Objective};
use crate::scenario::{Document, Plan, Scenario, SearchSettings};
use crate::search::{Iteration, Status, Tuning};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Command {
    /// In force from the next iteration. Another method or seed starts the search again.
    Tune(SearchSettings),
    Pause,
    Resume,
    /// One iteration, then a pause.
    Step,
    Restart,
    /// As long again as the run was given.
    RunFurther,
    /// At most so many iterations a second.
    Pace(Option<f64>),
    Stop,
    /// Takes on a scenario. If it asks another question, the search starts again from `start`.
    /// Only a run's own dashboard can send this.
    #[serde(skip)]
    Load {
        scenario: Arc<Scenario>,
        document: Arc<Document>,
        start: Option<Plan>,
    },
}

impl Command {
    /// Whether it should cut short the ants that are under way.
    pub(super) fn is_urgent(&self) -> bool {
        !matches!(
            self,
            Self::Tune(_) | Self::Pace(_) | Self::RunFurther | Self::Resume | Self::Step
        )
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Phase {
    Running,
    Paused,
    /// It has reached its limit or its proof.
    Finished,
    /// It was ended before that.
    Stopped,
}

impl Phase {
    pub fn name(self) -> &'static str {
        match self {
            Self::Running => "running",
            Self::Paused => "paused",
            Self::Finished => "finished",
            Self::Stopped => "stopped",
        }
    }
}

/// Each update holds the whole picture, so a slow reader loses nothing by missing one.
#[derive(Debug, Clone, PartialEq)]
pub struct Update {
    pub scenario: Arc<Scenario>,
    pub snapshot: Arc<Snapshot>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Snapshot {
    pub phase: Phase,
    /// As last asked for.
    pub settings: SearchSettings,
    /// What the latest iteration ran with.
    pub tuning: Tuning,
    pub limits: Limits,
    /// Whether it has ended for lack of progress.
    pub has_stalled: bool,
    pub pace: Option<f64>,
    pub iteration: u64,
    pub seconds: f64,
    pub objective: Objective,
    pub status: Status,
    pub bound: Option<f64>,
    pub best: Evaluation,
    pub unrepaired: Evaluation,
    pub latest: Iteration,
    pub history: History,
    pub heat: Heat,
    /// Trouble that the search goes on in spite of.
    pub warning: Option<String>,
}

impl Snapshot {
    /// The share of the remaining risk that more search could remove, if the objective has a risk.
    pub fn risk_gap(&self) -> Option<f64> {
        self.objective.risk_gap(&self.best, self.bound)
    }

    /// Whether there is a bound that says something of the best plan.
    pub fn has_telling_bound(&self) -> bool {
        /// A wider gap leaves open that half of the risk, or of the value, could still be saved.
        const WIDEST_GAP: f64 = 0.5;
        let gap = self.risk_gap().or(self.gap());
        gap.is_some_and(|gap| gap <= WIDEST_GAP)
    }

    /// How far the best plan may be from the bound, as a share of the larger of the two.
    pub fn gap(&self) -> Option<f64> {
        let bound = self.bound.filter(|_| self.best.is_feasible())?;
        let objective = self.objective;
        Some(objective.gap(objective.value(&self.best), bound))
    }
}
