//! A scenario, field for field as in its file, with dates as times and with types filled in.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use typed_index_collections::TiVec;

use super::calendar::Calendar;
use super::figure::Figure;

use super::layout::{Placement, Reserve, Section, Subsystem};
use super::mission::{Mission, Policy, is_default};
use super::plan::Job;
use super::series::{BySeries, SeriesId, UnitId};
use super::settings::SearchSettings;
use super::time_unit::TimeUnit;
use super::unit::Unit;
use super::unit_type::UnitType;
use super::work::{Mark, Resource, Task, Underway};
use crate::support::shared::SharedList;
use crate::support::text::{amount, duration, labelled, name_key};

/// The newest scenario format, as which every file is written.
pub const VERSION: u32 = 4;

/// The dashboard copies it for each edit, and compares it for each frame, so its long lists are shared.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Scenario {
    pub version: u32,
    pub name: String,
    #[serde(default)]
    pub labels: Labels,
    pub mission: Mission,
    #[serde(default, skip_serializing_if = "is_default")]
    pub calendars: Vec<Calendar>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub resources: Vec<Resource>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub types: Vec<UnitType>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub tasks: SharedList<Task>,
    pub subsystems: SharedList<Subsystem>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub reserve: Option<Reserve>,
    #[serde(default)]
    pub search: SearchSettings,
    /// Jobs that every plan must hold, each `P4`, `P4:2` or, as a pin, `P4:2@1.5`.
    #[serde(default)]
    pub require: Vec<String>,
    /// Repairs that no plan may hold.
    #[serde(default)]
    pub forbid: Vec<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub underway: Vec<Underway>,
    /// The plan that people have been told, with every start.
    #[serde(default, skip_serializing_if = "is_default")]
    pub baseline: Option<String>,
    /// The plan saved with the scenario.
    #[serde(default)]
    pub plan: Option<String>,
    /// What has been marked in the dashboard, for the next replanning.
    #[serde(default, skip_serializing_if = "is_default")]
    pub progress: Vec<Mark>,
    /// How many jobs each unit and task has finished in earlier plans, which tells its next job from those.
    #[serde(default, skip_serializing_if = "is_default")]
    pub finished: BTreeMap<String, u32>,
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
            calendars: Vec::new(),
            resources: Vec::new(),
            types: Vec::new(),
            tasks: SharedList::default(),
            subsystems: subsystems.into(),
            reserve: None,
            search: SearchSettings::default(),
            require: Vec::new(),
            forbid: Vec::new(),
            underway: Vec::new(),
            baseline: None,
            plan: None,
            progress: Vec::new(),
            finished: BTreeMap::new(),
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

    /// A length of time as people say it: `4 hours`.
    pub fn length(&self, time: f64) -> String {
        match self.time_unit() {
            Some(unit) => duration(time, Some(unit.name())),
            None => labelled(time, self.time_label()),
        }
    }

    /// A time as people say it: `Mon 8 Mar 08:00`, or a number if the mission has no start.
    pub fn when(&self, time: f64) -> String {
        let Some(clock) = self.mission.clock() else {
            return amount(time);
        };
        match clock.date(time) {
            Some(date) if date.year() == clock.start.year() => {
                date.strftime("%a %-d %b %H:%M").to_string()
            }
            Some(date) => date.strftime("%a %-d %b %Y %H:%M").to_string(),
            None => amount(time),
        }
    }

    /// The same of a time in the running of the plant, which after a shutdown has no fixed date.
    pub fn when_running(&self, time: f64) -> String {
        match self.mission.policy {
            Policy::Shutdown => amount(time),
            Policy::Isolate | Policy::Online => self.when(time),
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

    /// Where each of [`Self::units`] stands in a file, such as `subsystems.1.units.0`.
    pub fn unit_paths(&self) -> Vec<String> {
        let mut paths: Vec<String> = Vec::new();
        for Placement {
            subsystem, path, ..
        } in self.placements()
        {
            paths.extend((0..subsystem.units.len()).map(|index| format!("{path}.units.{index}")));
        }
        paths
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

    /// The same value for each unit and task.
    pub fn by_series<T: Clone>(&self, value: T) -> BySeries<T> {
        BySeries::new(value, self.units().count(), self.tasks.len())
    }

    /// Empty if there is no such unit or task.
    pub fn name_of(&self, id: impl Into<SeriesId>) -> &str {
        let name = match id.into() {
            SeriesId::Unit(unit) => self.units().nth(unit.index()).map(|unit| &unit.name),
            SeriesId::Task(task) => self.tasks.get(task.index()).map(|task| &task.name),
        };
        name.map_or("", String::as_str)
    }

    /// The place of a type in `types`.
    pub fn type_named(&self, name: &str) -> Option<usize> {
        place_of(name, self.types.iter().map(|kind| &kind.name))
    }

    pub fn calendar_named(&self, name: &str) -> Option<usize> {
        place_of(name, self.calendars.iter().map(|calendar| &calendar.name))
    }

    pub fn resource_named(&self, name: &str) -> Option<usize> {
        place_of(name, self.resources.iter().map(|resource| &resource.name))
    }

    /// The crews of a mission that names none: one, unless other resources limit the work.
    pub fn default_crews(&self) -> Option<usize> {
        let has_capacity = |resource: &Resource| resource.capacity.is_some();
        (!self.resources.iter().any(has_capacity)).then_some(1)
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

    /// Whether any job's time is uncertain.
    pub fn has_overruns(&self) -> bool {
        let mut repairs = self.units().flat_map(|unit| &unit.repairs);
        self.mission.overrun.is_some()
            || repairs.any(|repair| repair.overrun.is_some())
            || self.tasks.iter().any(|task| task.overrun.is_some())
    }

    /// Whether anything costs anything.
    pub fn has_costs(&self) -> bool {
        let of_unit = |unit: &Unit| {
            let repairs = unit.repairs.iter().map(|repair| repair.cost);
            let changes = unit.transitions().map(|change| change.cost);
            let running = unit.running_cost.iter().copied();
            repairs.chain(changes).chain(running).any(|cost| cost > 0.0)
        };
        self.units().any(of_unit) || self.tasks.iter().any(|task| task.cost > 0.0)
    }

    /// Whether results are told in money: lost production has a price, tasks have one for being left, or the total is sought.
    pub fn counts_total_cost(&self) -> bool {
        let mission = &self.mission;
        mission.objective == Figure::TotalCost
            || mission.shortfall_price.is_some()
            || self.has_backlog()
    }

    /// A job as people say it: a task's name, or a unit's with its repair.
    pub fn job_name(&self, job: Job) -> String {
        let name = self.name_of(job.id);
        let Some(unit) = job
            .id
            .unit()
            .and_then(|unit| self.units().nth(unit.index()))
        else {
            return name.to_owned();
        };
        match unit.repair_name(job.named) {
            Some(repair) => format!("{name} {repair}"),
            None => format!("{name} {}→{}", unit.origin(job.named), job.to),
        }
    }

    /// Whether two scenarios ask the same question, whatever their search settings or saved plan.
    pub fn same_problem(&self, other: &Self) -> bool {
        self.mission == other.mission && self.same_plant(other)
    }

    /// Whether a plan of one, and its text, mean the same in the other. Their rules and resources may differ.
    pub fn same_jobs(&self, other: &Self) -> bool {
        self.mission == other.mission
            && self.types == other.types
            && self.tasks == other.tasks
            && self.reserve == other.reserve
            && self.subsystems == other.subsystems
            && self.is_work_list() == other.is_work_list()
    }

    /// Whether two scenarios have the same units and resources, arranged alike and under the same rules.
    pub fn same_plant(&self, other: &Self) -> bool {
        self.reserve == other.reserve
            && self.require == other.require
            && self.forbid == other.forbid
            && self.calendars == other.calendars
            && self.resources == other.resources
            && self.tasks == other.tasks
            && self.underway == other.underway
            && self.baseline == other.baseline
            && self.subsystems == other.subsystems
    }
}

fn place_of<'a>(name: &str, names: impl Iterator<Item = &'a String> + Clone) -> Option<usize> {
    // Most names are spelt just so, and need no keys made.
    names.clone().position(|own| own == name).or_else(|| {
        let key = name_key(name);
        names.map(|own| name_key(own)).position(|own| own == key)
    })
}
