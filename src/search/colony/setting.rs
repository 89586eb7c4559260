//! What the ants of one iteration share.

use super::tables::ColonyTables;
use super::trails::Trails;
use crate::model::Evaluation;
use crate::search::instance::Instance;
use crate::search::tuning::Tuning;
use crate::support::halt::Halt;

#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub instance: &'a Instance,
    pub tables: &'a ColonyTables,
    pub trails: &'a Trails,
    pub tuning: &'a Tuning,
    pub incumbent: &'a Evaluation,
    pub halt: Halt<'a>,
}
