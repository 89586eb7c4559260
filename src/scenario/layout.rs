//! How a plant's units are arranged: subsystems, trains within them, and a reserve.

use serde::{Deserialize, Serialize};

use super::mission::is_default;
use super::unit::Unit;
use crate::support::shared::SharedList;

/// Units and trains in parallel.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Subsystem {
    pub name: String,
    #[serde(default)]
    pub units: SharedList<Unit>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub trains: Vec<Train>,
}

/// Subsystems in series.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Train {
    pub name: String,
    pub subsystems: Vec<Subsystem>,
}

/// Another plant, which serves its own demand and sends the rest through a link.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Reserve {
    #[serde(default)]
    pub demand: f64,
    pub subsystems: Vec<Subsystem>,
    /// Subsystems in series. With none, the link has no limit.
    #[serde(default)]
    pub link: Vec<Subsystem>,
}

/// The three lists of subsystems that stand in no train.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Section {
    Main,
    Reserve,
    Link,
}

impl Section {
    pub const ALL: [Self; 3] = [Self::Main, Self::Reserve, Self::Link];

    /// Where a scenario has the list.
    pub fn path(self) -> &'static str {
        match self {
            Self::Main => "subsystems",
            Self::Reserve => "reserve.subsystems",
            Self::Link => "reserve.link",
        }
    }
}

/// A subsystem, with where it stands.
pub struct Placement<'a> {
    pub subsystem: &'a Subsystem,
    pub section: Section,
    /// From the outermost subsystem to this one, with each train between.
    pub names: Vec<&'a str>,
    /// Such as `subsystems.1.trains.0.subsystems.2`.
    pub path: String,
}

impl<'a> Placement<'a> {
    /// Those of a section's subsystems and of all within them, in file order.
    pub(super) fn all_in(section: Section, subsystems: &'a [Subsystem]) -> Vec<Self> {
        let mut placements: Vec<Self> = Vec::new();
        Self::list(section, subsystems, &[], section.path(), &mut placements);
        placements
    }

    fn list(
        section: Section,
        subsystems: &'a [Subsystem],
        outer_names: &[&'a str],
        list_path: &str,
        placements: &mut Vec<Self>,
    ) {
        for (index, subsystem) in subsystems.iter().enumerate() {
            let names = [outer_names, &[&subsystem.name]].concat();
            let path = format!("{list_path}.{index}");
            placements.push(Self {
                subsystem,
                section,
                names: names.clone(),
                path: path.clone(),
            });
            for (index, train) in subsystem.trains.iter().enumerate() {
                let names = [names.as_slice(), &[&train.name]].concat();
                let list_path = format!("{path}.trains.{index}.subsystems");
                Self::list(section, &train.subsystems, &names, &list_path, placements);
            }
        }
    }
}

impl Subsystem {
    pub fn of_units(name: String, units: Vec<Unit>) -> Self {
        Self {
            name,
            units: units.into(),
            trains: Vec::new(),
        }
    }

    /// Itself, and then the subsystems of its trains and of theirs, in file order.
    pub fn with_nested(&self) -> impl Iterator<Item = &Self> {
        let mut first = Some(self);
        let mut waiting: Vec<&Self> = Vec::new();
        std::iter::from_fn(move || {
            let next = first.take().or_else(|| waiting.pop())?;
            waiting.extend(next.trains.iter().flat_map(|train| &train.subsystems).rev());
            Some(next)
        })
    }

    /// Its own units, and then those of its trains.
    pub fn all_units(&self) -> impl Iterator<Item = &Unit> {
        self.with_nested().flat_map(|subsystem| &subsystem.units)
    }

    pub(super) fn collect_units<'a>(&'a mut self, units: &mut Vec<&'a mut Unit>) {
        units.extend(self.units.iter_mut());
        for nested in self
            .trains
            .iter_mut()
            .flat_map(|train| &mut train.subsystems)
        {
            nested.collect_units(units);
        }
    }
}
