//! What the ants of one iteration share, and what each brings home.

use serde::{Deserialize, Serialize};

use super::trails::Trails;
use crate::model::Evaluation;
use crate::search::ant::AntResult;
use crate::search::instance::Instance;
use crate::search::tuning::Tuning;
use crate::support::halt::Halt;

pub struct Setting<'a> {
    pub instance: &'a Instance,
    pub trails: &'a Trails,
    pub tuning: &'a Tuning,
    pub incumbent: &'a Evaluation,
    pub halt: Halt<'a>,
}

/// What an ant brings home.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Trip {
    pub result: AntResult,
    /// Higher is better. It tells plans apart even where a figure is zero or a limit is missed.
    pub fitness: f64,
}
