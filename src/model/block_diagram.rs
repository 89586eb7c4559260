//! The reliability block diagram: a tree of units in series and in parallel.
//!
//! This is the one place that says how capacities combine. The evaluator compiles the tree into
//! a network of distributions, and the simulation plays it as it stands. With a reserve,
//!
//! ```text
//! G = main + min(link, max(0, reserve − its own demand)).
//! ```
//!
//! No node's capacity falls when a unit's rises, which every bound relies on.

use crate::scenario::{Reserve, Scenario, Subsystem, UnitId};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Arrangement {
    /// The members share the flow, so their capacities add up.
    Parallel,
    /// The flow passes through every member, so the poorest sets the capacity.
    Series,
}

impl Arrangement {
    /// The capacity of two members together.
    #[inline]
    pub fn combine(self, first: f64, second: f64) -> f64 {
        match self {
            Self::Parallel => first + second,
            Self::Series if second < first => second,
            Self::Series => first,
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum Node {
    /// A bank: one subsystem's own units, which stand in parallel. There is at least one.
    Bank(Vec<UnitId>),
    /// One member or more.
    Group(Arrangement, Vec<Node>),
    /// What a plant has left after its own demand.
    Surplus { plant: Box<Node>, demand: f64 },
}

impl Node {
    fn group(arrangement: Arrangement, members: Vec<Self>) -> Self {
        match <[Self; 1]>::try_from(members) {
            Ok([only]) => only,
            Err(members) => Self::Group(arrangement, members),
        }
    }

    /// The banks at or below this node, from left to right.
    pub fn banks(&self) -> Vec<&[UnitId]> {
        match self {
            Self::Bank(units) => vec![units],
            Self::Group(_, members) => members.iter().flat_map(Self::banks).collect(),
            Self::Surplus { plant, .. } => plant.banks(),
        }
    }

    /// What this node carries, given what each unit does.
    pub fn capacity(&self, of_unit: &impl Fn(UnitId) -> f64) -> f64 {
        match self {
            Self::Bank(units) => units.iter().fold(0.0, |sum, unit| sum + of_unit(*unit)),
            Self::Group(arrangement, members) => members
                .iter()
                .map(|member| member.capacity(of_unit))
                .reduce(|first, second| arrangement.combine(first, second))
                .unwrap_or(0.0),
            Self::Surplus { plant, demand } => (plant.capacity(of_unit) - demand).max(0.0),
        }
    }
}

pub struct BlockDiagram {
    /// The main plant's, which stand in series.
    pub subsystems: Vec<Node>,
    /// What the reserve sends through its link.
    pub reserve: Option<Node>,
    pub whole: Node,
    /// How often two parts stand in parallel, apart from the units within a bank.
    pub sums: usize,
}

impl BlockDiagram {
    pub fn of(scenario: &Scenario) -> Self {
        let mut builder = Builder::default();
        let subsystems = builder.subsystems(&scenario.subsystems);
        let reserve = scenario
            .reserve
            .as_ref()
            .map(|reserve| builder.reserve(reserve));
        let mut sources = vec![Node::group(Arrangement::Series, subsystems.clone())];
        sources.extend(reserve.clone());
        Self {
            sums: builder.sums + usize::from(reserve.is_some()),
            subsystems,
            reserve,
            whole: Node::group(Arrangement::Parallel, sources),
        }
    }
}

/// Numbers the units as it meets them.
#[derive(Default)]
struct Builder {
    units: usize,
    sums: usize,
}

impl Builder {
    fn subsystems(&mut self, subsystems: &[Subsystem]) -> Vec<Node> {
        subsystems
            .iter()
            .map(|subsystem| self.subsystem(subsystem))
            .collect()
    }

    fn subsystem(&mut self, subsystem: &Subsystem) -> Node {
        let mut members: Vec<Node> = Vec::new();
        if !subsystem.units.is_empty() {
            let first = self.units;
            self.units += subsystem.units.len();
            members.push(Node::Bank((first..self.units).map(UnitId::new).collect()));
        }
        for train in &subsystem.trains {
            members.push(Node::group(
                Arrangement::Series,
                self.subsystems(&train.subsystems),
            ));
        }
        self.sums += members.len() - 1;
        Node::group(Arrangement::Parallel, members)
    }

    fn reserve(&mut self, reserve: &Reserve) -> Node {
        let plant = Node::group(Arrangement::Series, self.subsystems(&reserve.subsystems));
        let mut members = vec![Node::Surplus {
            plant: plant.into(),
            demand: reserve.demand,
        }];
        members.extend(self.subsystems(&reserve.link));
        Node::group(Arrangement::Series, members)
    }
}
