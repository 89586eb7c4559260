//! The durable part of a checkpoint: all that a user would miss.
//!
//! Every type that it holds is part of the stored format, the live ones too. A field may be added with a
//! serde default. Before any other change, freeze a copy of the type, as `v1` does, and add a version, a
//! migration and fixtures.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::model::Evaluation;
use crate::run::history::History;
use crate::run::limits::Limits;
use crate::run::state;
use crate::scenario::{self, ChoiceId, JobId, Scenario, SearchSettings};
use crate::search::{self, ALGORITHM_VERSION, Claim, Iteration};
use crate::support::encoding::{CodePage, Encoding};
use crate::support::files;

#[derive(Serialize, Deserialize)]
pub struct Record {
    /// With any unsaved edits.
    pub scenario: Arc<Scenario>,
    /// The file that a dashboard had open.
    pub document: Option<Document>,
    /// Only earlier releases keep them apart from the scenario.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub marks: Vec<(JobId, Mark)>,
    /// As last asked for.
    pub settings: SearchSettings,
    /// What the latest iteration ran with.
    pub tuning: SearchSettings,
    pub limits: Limits,
    pub iterations: u64,
    pub seconds: f64,
    pub best: Best,
    /// `None` if it cannot be trusted.
    pub claim: Option<Claim>,
    pub latest: Iteration,
    pub history: History,
    pub pheromone: Pheromone,
    /// The version of the solver's state that follows the record.
    pub algorithm: u32,
}

impl Record {
    pub fn of(state: &state::State) -> Self {
        let search = &state.search;
        Self {
            scenario: state.scenario.clone(),
            document: state.document.as_deref().map(Document::from),
            marks: Vec::new(),
            settings: state.settings,
            tuning: search.tuning.settings(),
            limits: state.limits,
            iterations: search.iteration,
            seconds: state.seconds,
            best: search.best().into(),
            claim: Some(search.claim()),
            latest: state.latest,
            history: state.history.clone(),
            pheromone: search.pheromone().into(),
            algorithm: ALGORITHM_VERSION,
        }
    }
}

#[derive(Serialize, Deserialize)]
pub struct Document {
    pub name: String,
    #[serde(with = "files::stored_path")]
    pub path: Option<PathBuf>,
    pub text: String,
    pub code_page: CodePage,
    pub has_byte_order_mark: bool,
    pub is_code_page_guessed: bool,
    /// What the text said when it was read.
    pub scenario: Scenario,
}

impl From<&scenario::Document> for Document {
    fn from(document: &scenario::Document) -> Self {
        Self {
            name: document.name.clone(),
            path: document.path.clone(),
            text: document.text.clone(),
            code_page: document.encoding.code_page,
            has_byte_order_mark: document.encoding.has_byte_order_mark,
            is_code_page_guessed: document.encoding.is_guessed,
            scenario: document.scenario.clone(),
        }
    }
}

impl From<Document> for scenario::Document {
    fn from(stored: Document) -> Self {
        Self {
            name: stored.name,
            path: stored.path,
            text: stored.text,
            encoding: Encoding {
                code_page: stored.code_page,
                has_byte_order_mark: stored.has_byte_order_mark,
                is_guessed: stored.is_code_page_guessed,
            },
            scenario: stored.scenario,
        }
    }
}

/// Progress that a dashboard has marked.
#[derive(Serialize, Deserialize)]
pub enum Mark {
    Done,
    Started(f64),
    NotStarted,
}

impl Mark {
    pub fn on(self, job: String) -> scenario::Mark {
        let (status, remaining) = match self {
            Self::Done => (scenario::Stage::Done, None),
            Self::Started(remaining) => (scenario::Stage::Started, Some(remaining)),
            Self::NotStarted => (scenario::Stage::NotStarted, None),
        };
        scenario::Mark {
            job,
            occurrence: None,
            status,
            remaining,
        }
    }
}

/// The best plan, with the figures on which the claim was made.
#[derive(Serialize, Deserialize)]
pub struct Best {
    /// Each crew's repairs in order.
    pub crews: Vec<Vec<StoredJob>>,
    pub reliability: f64,
    pub is_feasible: bool,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct StoredJob {
    /// The unit's place in the scenario, from 0, or the task's, from −1 down.
    unit: JobId,
    to: usize,
    /// If the repair has a name, its place among the unit's repairs.
    #[serde(default)]
    named: Option<usize>,
    #[serde(default)]
    start: Option<f64>,
}

impl From<&Evaluation> for Best {
    fn from(best: &Evaluation) -> Self {
        let stored = |job: &scenario::Job| StoredJob {
            unit: job.id,
            to: job.to,
            named: job.named,
            start: job.start,
        };
        Self {
            crews: best
                .plan
                .crews
                .iter()
                .map(|jobs| jobs.iter().map(stored).collect())
                .collect(),
            reliability: best.reliability,
            is_feasible: best.is_feasible(),
        }
    }
}

impl Best {
    pub fn plan(&self) -> scenario::Plan {
        let job = |stored: &StoredJob| scenario::Job {
            id: stored.unit,
            to: stored.to,
            named: stored.named,
            start: stored.start,
        };
        scenario::Plan {
            crews: self
                .crews
                .iter()
                .map(|jobs| jobs.iter().map(job).collect())
                .collect(),
        }
    }
}

/// Choices are numbered unit by unit: leaving the unit, and then its repairs by rising target.
/// Another layout gets a variant of its own.
#[derive(Serialize, Deserialize)]
pub enum Pheromone {
    /// τ by choice, and by choice and twelfth of the mission.
    Trails {
        on_choice: Vec<f64>,
        on_period: Vec<[f64; 12]>,
    },
    /// ln τ on the edges that no ant has rewarded, and on the others by their two choices.
    Edges {
        untouched: f64,
        rewarded: Vec<BTreeMap<usize, f64>>,
    },
}

impl From<&search::Pheromone> for Pheromone {
    fn from(pheromone: &search::Pheromone) -> Self {
        match pheromone {
            search::Pheromone::Trails(trails) => Self::Trails {
                on_choice: trails.on_choice.raw.clone(),
                on_period: trails.on_period.raw.clone(),
            },
            search::Pheromone::Edges(edges) => {
                let row = |row: &BTreeMap<ChoiceId, f64>| {
                    row.iter()
                        .map(|(to, log_tau)| (to.index(), *log_tau))
                        .collect()
                };
                Self::Edges {
                    untouched: edges.untouched,
                    rewarded: edges.rewarded.iter().map(row).collect(),
                }
            }
        }
    }
}

impl From<Pheromone> for search::Pheromone {
    fn from(stored: Pheromone) -> Self {
        match stored {
            Pheromone::Trails {
                on_choice,
                on_period,
            } => Self::Trails(search::Trails {
                on_choice: on_choice.into(),
                on_period: on_period.into(),
            }),
            Pheromone::Edges {
                untouched,
                rewarded,
            } => {
                let row = |row: BTreeMap<usize, f64>| {
                    row.into_iter()
                        .map(|(to, log_tau)| (ChoiceId::new(to), log_tau))
                        .collect()
                };
                Self::Edges(search::Edges {
                    untouched,
                    rewarded: rewarded.into_iter().map(row).collect(),
                })
            }
        }
    }
}
