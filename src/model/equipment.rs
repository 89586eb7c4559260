//! A scenario's units, and what may be done with each, laid out for calculation.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use typed_index_collections::{TiVec, ti_vec};

use super::block_diagram::{BlockDiagram, Node};
use super::vectors::{BLOCK, Block};
use super::wear::{Condition, Curve, CurveRef, Curves, Renewals, WearLaw};
use crate::scenario::{ChoiceId, Scenario, SeriesId, Terms, Unit, UnitId, WorkList};
use crate::support::index::index_type;
use crate::support::shared::SharedList;

index_type! {
    /// A subsystem of the main plant, with its trains. A reserve counts as one more, with its link.
    SubsystemId
}

index_type! {
    /// A [`Node::Bank`], counted from left to right.
    BankId
}

/// One thing that may be done with a unit: to leave it as it is, or one of its repairs.
#[derive(Debug, Clone, Copy)]
pub struct Choice {
    pub unit: UnitId,
    /// The state that the unit starts to run in.
    pub state: usize,

    /// The time and the cost of the repair; zero for leaving the unit.
    pub time: f64,
    pub cost: f64,
    /// The share of its age that the unit keeps, if that matters to its wear.
    age_factor: f64,
}

pub struct UnitLayout {
    pub subsystem: SubsystemId,
    pub bank: BankId,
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
    /// The units that the scenario lists it with, and its place among them.
    listed: (SharedList<Unit>, usize),
    /// If it renews.
    renewals: Option<Arc<OnceLock<Renewals>>>,
}

pub struct Equipment {
    pub scenario: Arc<Scenario>,
    pub diagram: BlockDiagram,
    pub units: TiVec<UnitId, UnitLayout>,
    pub choices: TiVec<ChoiceId, Choice>,

    /// The units of each subsystem.
    pub subsystems: TiVec<SubsystemId, Vec<UnitId>>,
    /// How many banks there are.
    pub banks: usize,
    /// The time over which units wear.
    pub horizon: f64,
    /// The sum of the units' fastest rates. The plant as a whole never changes state faster.
    pub uniformisation_rate: f64,
    curves: Curves<ChoiceId>,
}

impl Equipment {
    /// Lays out a valid scenario.
    pub fn new(scenario: Arc<Scenario>, work: &WorkList) -> Self {
        let diagram = BlockDiagram::of(&scenario);
        let parts = diagram.subsystems.iter().chain(&diagram.reserve);
        let mut subsystems: TiVec<SubsystemId, Vec<UnitId>> = TiVec::new();
        let mut places: Vec<(SubsystemId, BankId)> = Vec::new();
        let mut bank_count: usize = 0;
        for banks in parts.map(Node::banks) {
            let subsystem = subsystems.push_and_get_key(banks.concat());
            for bank in banks {
                places.extend(bank.iter().map(|_| (subsystem, BankId::new(bank_count))));
                bank_count += 1;
            }
        }
        let mut equipment = Self {
            scenario: scenario.clone(),
            units: TiVec::new(),
            choices: TiVec::new(),
            subsystems,
            banks: bank_count,
            horizon: scenario.mission.duration,
            uniformisation_rate: 0.0,
            curves: Curves::new(0, 0),

            diagram,
        };
        let lists = scenario.all_subsystems().map(|subsystem| &subsystem.units);
        let units = lists.flat_map(|list| (0..list.len()).map(move |place| (list, place)));
        let mut like_units: HashMap<String, Arc<OnceLock<Renewals>>> = HashMap::new();
        for ((list, place), (subsystem, bank)) in units.zip(places) {
            let unit = &list[place];
            let wear = || {
                format!(
                    "{:?}",
                    (
                        unit.capacity.len(),
                        &unit.running_cost,
                        &unit.degradation,
                        &unit.recovery
                    )
                )
            };
            let renewals = unit
                .renews()
                .then(|| like_units.entry(wear()).or_default().clone());
            equipment.add((list.clone(), place), subsystem, bank, renewals, work);
        }
        equipment.curves = Curves::new(equipment.choices.len(), equipment.units.len());
        equipment
    }

    fn add(
        &mut self,
        listed: (SharedList<Unit>, usize),
        subsystem: SubsystemId,
        bank: BankId,
        renewals: Option<Arc<OnceLock<Renewals>>>,
        work: &WorkList,
    ) {
        let unit: &Unit = &listed.0[listed.1];
        self.uniformisation_rate += WearLaw::of(unit).fastest_rate(unit, self.horizon);
        let id: UnitId = self.units.next_key();
        let leave = self.choices.push_and_get_key(Choice {
            unit: id,
            state: unit.state,

            time: 0.0,
            cost: 0.0,
            age_factor: 1.0,
        });
        let mut repairs: Vec<ChoiceId> = Vec::new();
        let mut best_state = unit.state;
        for Terms {
            job, time, cost, ..
        } in work.jobs_of(id.into()).map(|row| &work.terms[row])
        {
            let kept = unit
                .repair(job.to, job.named)
                .filter(|_| unit.ages())
                .map_or(0.0, |repair| repair.age_factor);
            let repair = Choice {
                unit: id,
                state: job.to,
                time: *time,
                cost: *cost,
                age_factor: kept,
            };
            repairs.push(self.choices.push_and_get_key(repair));
            best_state = job.to;
        }
        let capacities = &unit.capacity[..=unit.highest_state(best_state)];
        let mut outcomes = [&[0.0], capacities].concat();
        outcomes.dedup();
        let outcome_of = |capacity: &f64| outcomes.partition_point(|outcome| outcome < capacity);
        let first_block = self.blocks();
        self.units.push(UnitLayout {
            subsystem,
            bank,
            blocks: first_block..first_block + outcomes.len().div_ceil(BLOCK),
            outcome_of: capacities.iter().map(outcome_of).collect(),
            leave,
            repairs,
            outcomes,
            listed,
            renewals,
        });
    }

    /// A unit as the scenario describes it.
    pub fn description(&self, unit: UnitId) -> &Unit {
        let (list, place) = &self.units[unit].listed;
        &list[*place]
    }

    pub fn name_of(&self, id: impl Into<SeriesId>) -> &str {
        match id.into() {
            SeriesId::Unit(unit) => &self.description(unit).name,
            SeriesId::Task(task) => &self.scenario.tasks[task.index()].name,
        }
    }

    /// How a choice's unit wears once it runs, if it has not run since it was inspected.
    #[inline]
    pub(super) fn curve(&self, choice: ChoiceId) -> &Curve {
        self.curves.of(choice, || self.fit_curve(choice, 0.0))
    }

    /// Whether a repair leaves its unit the older, the longer that has run before it.
    #[inline]
    pub fn keeps_age(&self, choice: ChoiceId) -> bool {
        self.choices[choice].age_factor > 0.0 && self.is_repair(choice)
    }

    /// [`Self::curve`], if the unit has run for some time before its repair.
    #[inline(always)]
    pub(super) fn curve_after(&self, choice: ChoiceId, served: f64) -> CurveRef<'_> {
        if served != 0.0 && self.keeps_age(choice) {
            return self.aged_curve(choice, served);
        }
        CurveRef::Kept(self.curve(choice))
    }

    #[inline(never)]
    fn aged_curve(&self, choice: ChoiceId, served: f64) -> CurveRef<'_> {
        self.curves
            .after(choice, served, || self.fit_curve(choice, served))
    }

    /// That in which a choice leaves a unit that has run for some time before it.
    pub(super) fn condition(&self, choice: ChoiceId, served: f64) -> Condition {
        let Choice {
            unit,
            state,
            age_factor,
            ..
        } = self.choices[choice];
        Condition::after_repair(
            self.description(unit),
            state,
            age_factor,
            served.min(self.horizon),
        )
    }

    /// How much older than at its inspection a unit is when it has run on from that for some time.
    pub(super) fn served_after(&self, choice: ChoiceId, served: f64, running_time: f64) -> f64 {
        self.condition(choice, served).age + running_time
            - self.description(self.unit_of(choice)).age
    }

    fn renewals(&self, unit: UnitId) -> Option<&Renewals> {
        let shared = self.units[unit].renewals.as_ref()?;
        Some(shared.get_or_init(|| Renewals::new(self.description(unit), self.horizon)))
    }

    pub(super) fn fit_curve(&self, choice: ChoiceId, served: f64) -> Curve {
        let unit = self.unit_of(choice);
        let (description, start) = (self.description(unit), self.condition(choice, served));
        let outcome_of = &self.units[unit].outcome_of;
        match self.renewals(unit) {
            Some(renewals) => renewals.curve(description, start, outcome_of),
            None => WearLaw::of(description).curve(description, start, self.horizon, outcome_of),
        }
    }

    /// The probability of each state, some time along that curve.
    pub(super) fn state_probabilities(&self, choice: ChoiceId, served: f64, time: f64) -> Vec<f64> {
        let unit = self.unit_of(choice);
        let (description, start) = (self.description(unit), self.condition(choice, served));
        match self.renewals(unit).filter(|_| time > 0.0) {
            Some(renewals) => renewals.state_probabilities(description, start, time),
            None => WearLaw::of(description).state_probabilities(description, start, time),
        }
    }

    /// A curve that is at every age at least as good as that of a choice, or of a lower one.
    #[inline(never)]
    pub(super) fn flawless_curve(&self, choice: ChoiceId) -> &Curve {
        let Choice { unit, state, .. } = self.choices[choice];
        let description = self.description(unit);
        let outcome_of = &self.units[unit].outcome_of;
        self.curves.flawless(choice, || {
            WearLaw::of(description).flawless_curve(description, state, self.horizon, outcome_of)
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

    /// The most that a choice's unit can ever carry.
    pub fn capacity_of(&self, choice: ChoiceId) -> f64 {
        let Choice { unit, state, .. } = self.choices[choice];
        let description = self.description(unit);
        description.capacity[description.highest_state(state)]
    }

    /// What a subsystem carries or the reserve sends, given what each of its units does.
    pub fn subsystem_capacity(
        &self,
        subsystem: SubsystemId,
        of_unit: impl Fn(UnitId) -> f64,
    ) -> f64 {
        let diagram = &self.diagram;
        let node = diagram
            .subsystems
            .get(subsystem.index())
            .or(diagram.reserve.as_ref());
        node.map_or(0.0, |node| node.capacity(&of_unit))
    }

    /// The reserve, as the last of the subsystems.
    pub fn reserve(&self) -> Option<SubsystemId> {
        self.diagram
            .reserve
            .as_ref()
            .and(self.subsystems.last_key())
    }

    /// For each unit, the nearest one before it in its bank that differs only in name. Such twins
    /// can change places in any plan, to no effect.
    pub fn earlier_twins(&self) -> TiVec<UnitId, Option<UnitId>> {
        let mut twins: TiVec<UnitId, Option<UnitId>> = ti_vec![None; self.units.len()];
        for bank in self.diagram.whole.banks() {
            let mut latest: HashMap<Vec<u8>, UnitId> = HashMap::new();
            for &unit in bank {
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
        twins
    }

    /// The most that a node of the diagram can carry under any plan.
    pub fn most_capacity_of(&self, node: &Node) -> f64 {
        node.capacity(&|unit: UnitId| self.units[unit].outcomes.last().copied().unwrap_or(0.0))
    }

    /// The same for the whole plant.
    pub fn most_capacity(&self) -> f64 {
        self.most_capacity_of(&self.diagram.whole)
    }
}
