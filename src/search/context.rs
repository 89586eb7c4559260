//! An instance, with what each method works out from it once. None of it is saved in a checkpoint.

use std::sync::{Arc, OnceLock};

use super::colony::{Colony, ColonyTables};
use super::exact::ExactTables;
use super::instance::Instance;
use super::lanes;
use crate::model::Model;
use crate::scenario::{Plan, Scenario};

pub struct Context {
    pub(super) instance: Instance,
    /// The scenario's own model, if the instance is its [`lanes`].
    pub(super) list: Option<Model>,
    colony: OnceLock<ColonyTables>,
    pub(super) exact: ExactTables,
}

impl Context {
    pub fn new(scenario: Arc<Scenario>) -> Self {
        let model = Model::new(scenario);
        match lanes::scenario_of(&model) {
            Some(plain) => Self {
                list: Some(model),
                ..Self::of(Model::new(plain.into()))
            },
            None => Self::of(model),
        }
    }

    pub(super) fn of(model: Model) -> Self {
        Self {
            instance: Instance::new(model),
            list: None,
            colony: OnceLock::new(),
            exact: ExactTables::default(),
        }
    }

    /// That of the scenario as it was given.
    pub fn model(&self) -> &Model {
        self.list.as_ref().unwrap_or(&self.instance.model)
    }

    /// A plan of the scenario, as the instance has it.
    pub(super) fn searched_form(&self, plan: Plan) -> Plan {
        match &self.list {
            Some(list) => lanes::handed_out(list, self.instance.model.constraints.crews, &plan),
            None => plan,
        }
    }

    #[cfg(test)]
    pub fn within_rules(&self, plan: &Plan) -> Plan {
        Instance::new(Model::new(self.model().scenario.clone())).within_rules(plan)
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
