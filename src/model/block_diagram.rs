//! The reliability block diagram: a tree of units in series and in parallel.
//!
//! This is the one place that says how capacities combine. The evaluator compiles the tree into
//! generating functions, and the simulation plays it as it stands.

use std::ops::Add;

use crate::scenario::{Scenario, UnitId};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Arrangement {
    /// The members share the flow, so their capacities add up.
    Parallel,
    /// The flow passes through every member, so the poorest sets the capacity.
    Series,
}

impl Arrangement {
    /// The capacity of two members together. It never falls when either of them rises.
    #[inline]
    pub fn combine<T: Add<Output = T> + PartialOrd>(self, first: T, second: T) -> T {
        match self {
            Self::Parallel => first + second,
            Self::Series if second < first => second,
            Self::Series => first,
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum Node {
    Unit(UnitId),
    /// One member or more.
    Group(Arrangement, Vec<Node>),
}

impl Node {
    /// The diagram of a plant: subsystems in series, each of units in parallel.
    pub fn of(scenario: &Scenario) -> Self {
        let mut ids = (0..).map(UnitId::new);
        let mut subsystems: Vec<Self> = Vec::new();
        for subsystem in &scenario.subsystems {
            let units = ids.by_ref().take(subsystem.units.len()).map(Self::Unit);
            subsystems.push(Self::Group(Arrangement::Parallel, units.collect()));
        }
        Self::Group(Arrangement::Series, subsystems)
    }

    /// The parts that must each meet the demand for the whole to meet it.
    pub fn series_parts(&self) -> &[Self] {
        match self {
            Self::Group(Arrangement::Series, members) => members,
            _ => std::slice::from_ref(self),
        }
    }

    /// The units below this node, from left to right.
    pub fn units(&self) -> Vec<UnitId> {
        match self {
            Self::Unit(unit) => vec![*unit],
            Self::Group(_, members) => members.iter().flat_map(Self::units).collect(),
        }
    }

    /// What this node carries, given what each unit does.
    pub fn capacity(&self, of_unit: &impl Fn(UnitId) -> f64) -> f64 {
        match self {
            Self::Unit(unit) => of_unit(*unit),
            Self::Group(arrangement, members) => members
                .iter()
                .map(|member| member.capacity(of_unit))
                .reduce(|first, second| arrangement.combine(first, second))
                .unwrap_or(0.0),
        }
    }
}
