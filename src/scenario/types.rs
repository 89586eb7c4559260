//! A scenario, field for field as in its file.

use serde::{Deserialize, Serialize};
use typed_index_collections::TiVec;

use super::layout::{Placement, Reserve, Section, Subsystem};
use super::mission::{Mission, is_default};
use super::settings::SearchSettings;
use super::time_unit::TimeUnit;
use super::unit::Unit;
use crate::support::index::index_type;

index_type! {
    /// A unit, by its place in the file.
    UnitId
}

/// The newest scenario format. A file is written as the first version that can hold it.
pub const VERSION: u32 = 3;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Scenario {
    pub version: u32,
    pub name: String,
    #[serde(default)]
    pub labels: Labels,
    pub mission: Mission,
    pub subsystems: Vec<Subsystem>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub reserve: Option<Reserve>,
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

/// Units of measure, for display. That of time also stands in for a missing `time_unit`.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Labels {
    pub time: String,
    pub volume: String,
    pub money: String,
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
            reserve: None,
            search: SearchSettings::default(),
            require: Vec::new(),
            forbid: Vec::new(),
            plan: None,
        }
    }

    /// The mission's, or else the one that the label of time plainly names.
    pub fn time_unit(&self) -> Option<TimeUnit> {
        let labelled = || TimeUnit::named(&self.labels.time);
        self.mission.time_unit.or_else(labelled)
    }

    /// What stands after a time that is shown. It may be empty.
    pub fn time_label(&self) -> &str {
        match self.mission.time_unit {
            Some(unit) if self.labels.time.is_empty() => unit.name(),
            _ => &self.labels.time,
        }
    }

    pub fn section(&self, section: Section) -> &[Subsystem] {
        match (section, &self.reserve) {
            (Section::Main, _) => &self.subsystems,
            (Section::Reserve, Some(reserve)) => &reserve.subsystems,
            (Section::Link, Some(reserve)) => &reserve.link,
            (Section::Reserve | Section::Link, None) => &[],
        }
    }

    /// Every subsystem, however it is nested, in the order of their units.
    pub fn all_subsystems(&self) -> impl Iterator<Item = &Subsystem> {
        let sections = Section::ALL.into_iter();
        let outermost = sections.flat_map(|section| self.section(section));
        outermost.flat_map(Subsystem::with_nested)
    }

    /// [`Self::all_subsystems`], each with where it stands.
    pub fn placements(&self) -> Vec<Placement<'_>> {
        let of_section = |section: Section| Placement::all_in(section, self.section(section));
        Section::ALL.into_iter().flat_map(of_section).collect()
    }

    /// Whether the plant is only subsystems of units in series, as the paper's is.
    pub fn is_flat(&self) -> bool {
        let has_no_trains = |subsystem: &Subsystem| subsystem.trains.is_empty();
        self.reserve.is_none() && self.subsystems.iter().all(has_no_trains)
    }

    /// All units in the order of their [`UnitId`]s: a subsystem's own before those of its trains,
    /// and the main plant's before the reserve's and the link's.
    pub fn units(&self) -> impl Iterator<Item = &Unit> {
        self.all_subsystems().flat_map(|subsystem| &subsystem.units)
    }

    /// [`Self::units`], to look up by id.
    pub fn units_by_id(&self) -> TiVec<UnitId, &Unit> {
        self.units().collect()
    }

    /// [`Self::units`], each with its subsystem's name.
    pub fn placed_units(&self) -> impl Iterator<Item = (&str, &Unit)> {
        self.all_subsystems().flat_map(|subsystem| {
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
        let reserve = self.reserve.iter_mut();
        let in_reserve =
            reserve.flat_map(|reserve| reserve.subsystems.iter_mut().chain(&mut reserve.link));
        let mut units: Vec<&mut Unit> = Vec::new();
        for subsystem in self.subsystems.iter_mut().chain(in_reserve) {
            subsystem.collect_units(&mut units);
        }
        units.into_iter()
    }

    /// The scenario under the version that its file must state. That never falls.
    pub fn versioned(mut self) -> Self {
        self.version = self.version.max(self.mission.least_version());
        if !self.is_flat() || self.units().any(Unit::needs_version_2) {
            self.version = self.version.max(2);
        }
        self
    }

    /// Whether two scenarios ask the same question, whatever their search settings or saved plan.
    pub fn same_problem(&self, other: &Self) -> bool {
        self.mission == other.mission && self.same_plant(other)
    }

    /// Whether two scenarios have the same units, arranged alike and under the same rules.
    pub fn same_plant(&self, other: &Self) -> bool {
        self.reserve == other.reserve
            && self.require == other.require
            && self.forbid == other.forbid
            && self.subsystems == other.subsystems
    }
}
