//! A scenario, field for field as in its file.

use serde::{Deserialize, Serialize};
use typed_index_collections::TiVec;

use super::settings::SearchSettings;
use crate::support::index::index_type;

index_type! {
    /// A unit, by its place in the file.
    UnitId
}

/// The scenario format that this release reads and writes.
pub const VERSION: u32 = 1;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Scenario {
    pub version: u32,
    pub name: String,
    #[serde(default)]
    pub labels: Labels,
    pub mission: Mission,
    pub subsystems: Vec<Subsystem>,
    #[serde(default)]
    pub search: SearchSettings,
    /// Repairs that every plan must hold, each `P4` or `P4:2`.
    #[serde(default)]
    pub require: Vec<String>,
    /// Repairs that no plan may hold.
    #[serde(default)]
    pub forbid: Vec<String>,
    /// The plan saved with the scenario.
    #[serde(default)]
    pub plan: Option<String>,
}

/// Units of measure, for display only.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Labels {
    pub time: String,
    pub volume: String,
    pub money: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Mission {
    pub duration: f64,
    pub demand: f64,
    #[serde(default)]
    pub budget: Option<f64>,
    #[serde(default)]
    pub min_volume: f64,
    #[serde(default = "one_crew")]
    pub crews: usize,
}

fn one_crew() -> usize {
    1
}

/// Units in parallel.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Subsystem {
    pub name: String,
    pub units: Vec<Unit>,
}

#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Unit {
    pub name: String,
    pub state: usize,
    pub capacity: Vec<f64>,
    /// Empty when running costs nothing.
    #[serde(default)]
    pub running_cost: Vec<f64>,
    #[serde(default)]
    pub degradation: Vec<Degradation>,
    #[serde(default)]
    pub repairs: Vec<Repair>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Degradation {
    pub from: usize,
    pub to: usize,
    pub rate: f64,
    #[serde(default)]
    pub cost: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Repair {
    pub from: usize,
    pub to: usize,
    pub cost: f64,
    pub time: f64,
}

impl Scenario {
    /// A scenario with nothing optional set.
    pub fn new(name: String, mission: Mission, subsystems: Vec<Subsystem>) -> Self {
        Self {
            version: VERSION,
            name,
            labels: Labels::default(),
            mission,
            subsystems,
            search: SearchSettings::default(),
            require: Vec::new(),
            forbid: Vec::new(),
            plan: None,
        }
    }

    /// All units in file order, which is that of their [`UnitId`]s.
    pub fn units(&self) -> impl Iterator<Item = &Unit> {
        self.subsystems
            .iter()
            .flat_map(|subsystem| &subsystem.units)
    }

    /// [`Self::units`], to look up by id.
    pub fn units_by_id(&self) -> TiVec<UnitId, &Unit> {
        self.units().collect()
    }

    /// [`Self::units`], each with its subsystem's name.
    pub fn placed_units(&self) -> impl Iterator<Item = (&str, &Unit)> {
        self.subsystems.iter().flat_map(|subsystem| {
            subsystem
                .units
                .iter()
                .map(|unit| (subsystem.name.as_str(), unit))
        })
    }

    pub fn repairs_on_offer(&self) -> usize {
        self.units().map(|unit| unit.offers().len()).sum()
    }

    pub fn units_mut(&mut self) -> impl Iterator<Item = &mut Unit> {
        self.subsystems
            .iter_mut()
            .flat_map(|subsystem| &mut subsystem.units)
    }

    /// Whether two scenarios ask the same question, whatever their search settings or saved plan.
    pub fn same_problem(&self, other: &Self) -> bool {
        self.mission == other.mission
            && self.require == other.require
            && self.forbid == other.forbid
            && self.subsystems == other.subsystems
    }
}

impl Mission {
    /// One crew, no budget and no volume to meet.
    pub fn new(duration: f64, demand: f64) -> Self {
        Self {
            duration,
            demand,
            budget: None,
            min_volume: 0.0,
            crews: one_crew(),
        }
    }
}

impl Unit {
    /// The state of the unit as new.
    pub fn top_state(&self) -> usize {
        self.capacity.len().saturating_sub(1)
    }

    /// The repairs that start from the present state, lowest target first.
    pub fn offers(&self) -> Vec<Repair> {
        let offered = self.repairs.iter().filter(|r| r.from == self.state);
        let mut offers: Vec<Repair> = offered.copied().collect();
        offers.sort_by_key(|repair| repair.to);
        offers
    }

    /// The repair on offer that leads to a state.
    pub fn offer(&self, to: usize) -> Option<&Repair> {
        self.repairs
            .iter()
            .find(|r| r.from == self.state && r.to == to)
    }
}
