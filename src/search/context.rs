//! An instance, with what each method works out from it once. None of it is saved in a checkpoint.

use std::sync::{Arc, OnceLock};

use super::colony::{Colony, ColonyTables};
use super::exact::ExactTables;
use super::instance::Instance;
use crate::model::Model;
use crate::scenario::Scenario;

pub struct Context {
    pub(super) instance: Instance,

    colony: OnceLock<ColonyTables>,
    pub(super) exact: ExactTables,
}

impl Context {
    pub fn new(scenario: Arc<Scenario>) -> Self {
        Self::of(Model::new(scenario))
    }

    pub(super) fn of(model: Model) -> Self {
        Self {
            instance: Instance::new(model),

            colony: OnceLock::new(),
            exact: ExactTables::default(),
        }
    }

    pub fn model(&self) -> &Model {
        &self.instance.model
    }

    #[cfg(test)]
    pub fn within_rules(&self, plan: &crate::scenario::Plan) -> crate::scenario::Plan {
        self.instance.within_rules(plan)
    }

    /// The repairs that a search considers.
    pub fn repair_count(&self) -> usize {
        self.instance.repair_count
    }

    /// About how long an ant of our colony takes, in nanoseconds.
    pub fn work_per_ant(&self) -> f64 {
        Colony::starting_from(None).work_per_ant(&self.instance, self.colony())
    }

    pub(super) fn colony(&self) -> &ColonyTables {
        self.colony
            .get_or_init(|| ColonyTables::new(&self.instance))
    }
}
