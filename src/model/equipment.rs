//! A scenario's units, and what may be done with each, laid out for calculation.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use typed_index_collections::{TiVec, ti_vec};

use super::block_diagram::{Arrangement, Node};
use super::vectors::{BLOCK, Block};
use super::wear::{Curve, WearLaw};
use crate::scenario::{Job, Scenario, Unit, UnitId, Window};
use crate::support::index::index_type;

index_type! {
    /// A [`Choice`], numbered through the whole plant.
    ChoiceId
}

index_type! {
    /// One of the parts that stand in series at the top of the block diagram.
    SubsystemId
}

/// One thing that may be done with a unit: to leave it as it is, or one of its repairs.
#[derive(Debug, Clone, Copy)]
pub struct Choice {
    pub unit: UnitId,
    /// The state that the unit starts to run in.
    pub state: usize,
    /// If the repair has a name, its place among the unit's repairs.
    named: Option<usize>,
    /// The time and the cost of the repair; zero for leaving the unit.
    pub time: f64,
    pub cost: f64,
}

pub struct UnitLayout {
    pub subsystem: SubsystemId,
    /// The choice of leaving it as it is.
    pub leave: ChoiceId,
    /// The repairs on offer, by rising target state.
    pub repairs: Vec<ChoiceId>,
    /// The distinct capacities that it can show, rising. The first is zero, which is also the
    /// outcome of being out of service.
    pub outcomes: Vec<f64>,
    /// Where the probabilities of its outcomes stand among the plant's.
    pub blocks: Range<usize>,
    /// The outcome of each state that it can be in.
    outcome_of: Vec<usize>,
    /// Where the scenario has it: the subsystem, and the place in that subsystem.
    listed_at: (usize, usize),
}

pub struct Equipment {
    pub scenario: Arc<Scenario>,
    pub diagram: Node,
    pub units: TiVec<UnitId, UnitLayout>,
    pub choices: TiVec<ChoiceId, Choice>,
    /// The units of each subsystem.
    pub subsystems: TiVec<SubsystemId, Vec<UnitId>>,
    /// The time over which units wear.
    pub horizon: f64,
    /// The sum of the units' fastest rates. The plant as a whole never changes state faster.
    pub uniformisation_rate: f64,
    curves: TiVec<ChoiceId, OnceLock<Curve>>,
}

impl Equipment {
    /// Lays out a valid scenario, whose units stand as in `diagram`.
    pub fn new(scenario: Arc<Scenario>, diagram: Node) -> Self {
        let mut equipment = Self {
            scenario: scenario.clone(),
            units: TiVec::new(),
            choices: TiVec::new(),
            subsystems: diagram.series_parts().iter().map(Node::units).collect(),
            horizon: scenario.mission.duration,
            uniformisation_rate: 0.0,
            curves: TiVec::new(),
            diagram,
        };
        for (group, subsystem) in scenario.subsystems.iter().enumerate() {
            for (place, unit) in subsystem.units.iter().enumerate() {
                equipment.add(unit, (group, place));
            }
        }
        for (subsystem, units) in equipment.subsystems.iter_enumerated() {
            for &unit in units {
                equipment.units[unit].subsystem = subsystem;
            }
        }
        equipment
            .curves
            .resize_with(equipment.choices.len(), OnceLock::new);
        equipment
    }

    fn add(&mut self, unit: &Unit, listed_at: (usize, usize)) {
        let id: UnitId = self.units.next_key();
        let leave = self.choices.push_and_get_key(Choice {
            unit: id,
            state: unit.state,
            named: None,
            time: 0.0,
            cost: 0.0,
        });
        let mut repairs: Vec<ChoiceId> = Vec::new();
        let mut best_state = unit.state;
        for offer in unit.offers() {
            let repair = Choice {
                unit: id,
                state: offer.to,
                named: offer.named,
                time: offer.time,
                cost: offer.cost,
            };
            repairs.push(self.choices.push_and_get_key(repair));
            best_state = offer.to;
        }

        if unit.is_steady() {
            best_state = unit.top_state();
        }
        let capacities = &unit.capacity[..=best_state];
        let mut outcomes = [&[0.0], capacities].concat();
        outcomes.dedup();
        let outcome_of = |capacity: &f64| outcomes.partition_point(|outcome| outcome < capacity);
        let first_block = self.blocks();
        self.units.push(UnitLayout {
            // The diagram sets this once all units are listed.
            subsystem: SubsystemId::new(0),
            blocks: first_block..first_block + outcomes.len().div_ceil(BLOCK),
            outcome_of: capacities.iter().map(outcome_of).collect(),
            leave,
            repairs,
            outcomes,
            listed_at,
        });
        self.uniformisation_rate += WearLaw::of(unit).fastest_rate(unit);
    }

    /// A unit as the scenario describes it.
    pub fn description(&self, unit: UnitId) -> &Unit {
        let (group, place) = self.units[unit].listed_at;
        &self.scenario.subsystems[group].units[place]
    }

    /// When a unit may be repaired: at any time if it names no window.
    pub fn window(&self, unit: UnitId) -> Window {
        self.description(unit).window.unwrap_or_default()
    }

    /// How a choice's unit wears once it runs. The curve is fitted when first asked for.
    #[inline]
    pub(super) fn curve(&self, choice: ChoiceId) -> &Curve {
        self.curves[choice].get_or_init(|| {
            let Choice { unit, state, .. } = self.choices[choice];
            let description = self.description(unit);
            let outcome_of = &self.units[unit].outcome_of;
            WearLaw::of(description).curve(description, state, self.horizon, outcome_of)
        })
    }

    /// The blocks that the outcomes of all units take.
    pub fn blocks(&self) -> usize {
        self.units.last().map_or(0, |unit| unit.blocks.end)
    }

    /// Room for the probabilities of all units' outcomes at one moment.
    pub fn blank_probabilities(&self) -> Vec<Block> {
        vec![[0.0; BLOCK]; self.blocks()]
    }

    /// The choice of leaving a unit as it is.
    #[inline]
    pub fn leave(&self, unit: UnitId) -> ChoiceId {
        self.units[unit].leave
    }

    #[inline]
    pub fn unit_of(&self, choice: ChoiceId) -> UnitId {
        self.choices[choice].unit
    }

    #[inline]
    pub fn subsystem_of(&self, choice: ChoiceId) -> SubsystemId {
        self.units[self.unit_of(choice)].subsystem
    }

    /// The units of a unit's subsystem, itself included.
    #[inline]
    pub fn siblings(&self, unit: UnitId) -> &[UnitId] {
        &self.subsystems[self.units[unit].subsystem]
    }

    #[inline]
    pub fn is_repair(&self, choice: ChoiceId) -> bool {
        choice != self.leave(self.unit_of(choice))
    }

    /// The choice that a job makes. A job that is not on offer leaves the unit as it is.
    pub fn choice_of(&self, job: Job) -> ChoiceId {
        let unit = &self.units[job.unit];
        let mut repairs = unit.repairs.iter().copied();
        repairs
            .find(|repair| self.job_of(*repair) == job.starting(None))
            .unwrap_or(unit.leave)
    }

    pub fn job_of(&self, choice: ChoiceId) -> Job {
        let Choice {
            unit, state, named, ..
        } = self.choices[choice];
        Job {
            unit,
            to: state,
            named,
            start: None,
        }
    }

    /// The most that a choice's unit can carry: unless it is steady, what it starts to run with.
    pub fn capacity_of(&self, choice: ChoiceId) -> f64 {
        let Choice { unit, state, .. } = self.choices[choice];
        let description = self.description(unit);
        let best_state = if description.is_steady() {
            description.top_state()
        } else {
            state
        };
        description.capacity[best_state]
    }

    /// What a subsystem carries, given what each of its units does.
    pub fn subsystem_capacity(
        &self,
        subsystem: SubsystemId,
        of_unit: impl Fn(UnitId) -> f64,
    ) -> f64 {
        self.diagram.series_parts()[subsystem.index()].capacity(&of_unit)
    }

    /// For each unit, the nearest one before it that differs only in name and stands in parallel
    /// with it. Such twins can change places in any plan, to no effect.
    pub fn earlier_twins(&self) -> TiVec<UnitId, Option<UnitId>> {
        let mut twins: TiVec<UnitId, Option<UnitId>> = ti_vec![None; self.units.len()];
        for part in self.diagram.series_parts() {
            let Node::Group(Arrangement::Parallel, members) = part else {
                continue;
            };
            let mut latest: HashMap<Vec<u8>, UnitId> = HashMap::new();
            for member in members {
                if let Node::Unit(unit) = *member {
                    let nameless = Unit {
                        name: String::new(),
                        ..self.description(unit).clone()
                    };
                    let mut key: Vec<u8> = Vec::new();
                    if ciborium::into_writer(&nameless, &mut key).is_ok() {
                        twins[unit] = latest.insert(key, unit);
                    }
                }
            }
        }
        twins
    }

    /// The most that the plant can carry under any plan.
    pub fn most_capacity(&self) -> f64 {
        let best_outcome = |unit: UnitId| self.units[unit].outcomes.last().copied().unwrap_or(0.0);
        self.diagram.capacity(&best_outcome)
    }
}
