//! A scenario, field for field as in its file.

use serde::{Deserialize, Serialize};
use typed_index_collections::TiVec;

use super::mission::{Mission, is_default};
use super::settings::SearchSettings;
use crate::support::index::index_type;

index_type! {
    /// A unit, by its place in the file.
    UnitId
}

/// The newest scenario format. A file that needs nothing of it is written as version 1.
pub const VERSION: u32 = 2;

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
    /// If not empty, the probability of each state whenever the unit is in service.
    #[serde(default, skip_serializing_if = "is_default")]
    pub steady: Vec<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub window: Option<Window>,
}

/// The time that must hold a unit's whole repair, under the `online` policy.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Window {
    pub from: Option<f64>,
    pub to: Option<f64>,
}

impl Window {
    pub fn opens(self) -> f64 {
        self.from.unwrap_or(0.0)
    }

    pub fn closes(self) -> f64 {
        self.to.unwrap_or(f64::INFINITY)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Degradation {
    pub from: usize,
    pub to: usize,
    pub rate: f64,
    #[serde(default)]
    pub cost: f64,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Repair {
    #[serde(default, skip_serializing_if = "is_default")]
    pub name: Option<String>,
    pub from: usize,
    /// The same as `from` in an overhaul.
    pub to: usize,
    pub cost: f64,
    pub time: f64,
}

/// A repair that starts from its unit's present state.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Offer {
    pub to: usize,
    /// If it has a name, its place among the unit's repairs.
    pub named: Option<usize>,
    pub cost: f64,
    pub time: f64,
}

impl Scenario {
    /// A scenario with nothing optional set.
    pub fn new(name: String, mission: Mission, subsystems: Vec<Subsystem>) -> Self {
        Self {
            version: 1,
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

    /// The scenario under the version that its file must state. That never falls.
    pub fn versioned(mut self) -> Self {
        if self.mission.needs_version_2() || self.units().any(Unit::needs_version_2) {
            self.version = self.version.max(2);
        }
        self
    }

    /// Whether two scenarios ask the same question, whatever their search settings or saved plan.
    pub fn same_problem(&self, other: &Self) -> bool {
        self.mission == other.mission
            && self.require == other.require
            && self.forbid == other.forbid
            && self.subsystems == other.subsystems
    }
}

impl Unit {
    /// The state of the unit as new.
    pub fn top_state(&self) -> usize {
        self.capacity.len().saturating_sub(1)
    }

    pub fn is_steady(&self) -> bool {
        !self.steady.is_empty()
    }

    /// Whether it can be in any state but the one that it starts in.
    pub fn can_fail(&self) -> bool {
        let is_uncertain = |probability: &f64| 0.0 < *probability && *probability < 1.0;
        self.steady.iter().any(is_uncertain) || self.degradation.iter().any(|drop| drop.rate > 0.0)
    }

    fn offered(&self) -> impl Iterator<Item = Offer> + '_ {
        let repairs = self.repairs.iter().enumerate();
        let offered = repairs.filter(|(_, repair)| repair.from == self.state);
        offered.map(|(place, repair)| Offer {
            to: repair.to,
            named: repair.name.as_ref().map(|_| place),
            cost: repair.cost,
            time: repair.time,
        })
    }

    /// The repairs on offer, lowest target first.
    pub fn offers(&self) -> Vec<Offer> {
        let mut offers: Vec<Offer> = self.offered().collect();
        offers.sort_by_key(|offer| offer.to);
        offers
    }

    pub fn offer(&self, to: usize, named: Option<usize>) -> Option<Offer> {
        self.offered()
            .find(|offer| offer.to == to && offer.named == named)
    }

    pub fn repair_name(&self, named: Option<usize>) -> Option<&str> {
        self.repairs.get(named?)?.name.as_deref()
    }

    fn needs_version_2(&self) -> bool {
        let is_new = |repair: &Repair| repair.name.is_some() || repair.from == repair.to;
        self.is_steady() || self.window.is_some() || self.repairs.iter().any(is_new)
    }
}
