//! The model of one scenario: its equipment, policy, structure, objective and constraints.

use std::sync::{Arc, OnceLock};

use super::assumption::Assumption;
use super::constraints::Constraints;
use super::demand::Demand;
use super::equipment::{ChoiceId, Equipment};
use super::objective::Objective;
use super::schedule::Task;
use super::structure::{Precision, Rounding, Structure};
use super::timeline::{Timeline, Timelines};
use super::vectors::Block;
use super::wear::WearLaw;
use crate::scenario::{Figure, Plan, Policy, Scenario, UnitId};
use crate::support::order::Order;

/// Where capacity levels had to be merged: structures that never overstate and never understate
/// capacity. The true figures lie between theirs.
pub struct Bracket {
    pub lower: Structure,
    pub upper: Structure,
}

pub struct Model {
    pub scenario: Arc<Scenario>,
    pub equipment: Equipment,
    pub demand: Demand,
    pub policy: Policy,
    pub objective: Objective,
    pub constraints: Constraints,
    pub(super) precision: Precision,
    /// The assumptions that the policy, the objective, the layout or some unit breaks.
    pub(super) broken: Vec<Assumption>,
    structure: OnceLock<Structure>,
    bracket: OnceLock<Bracket>,
}

impl Model {
    /// The model of a valid scenario. Its costly parts are built when first used.
    pub fn new(scenario: Arc<Scenario>) -> Self {
        let equipment = Equipment::new(scenario.clone());
        let mission = &scenario.mission;
        let policy = mission.policy;
        let demand = Demand::of(mission);
        let objective = Objective::new(mission.objective, demand.total());
        let mut broken: Vec<Assumption> = [policy.breaks(), objective.breaks()].concat();
        for unit in scenario.units() {
            broken.extend(WearLaw::breaks(unit));
        }
        if policy == Policy::Online
            && equipment
                .choices
                .keys()
                .any(|choice| equipment.keeps_age(choice))
        {
            broken.push(Assumption::LaterFinishIsNoWorse);
        }
        if scenario.reserve.is_some() {
            broken.extend([
                Assumption::SubsystemsInSeries,
                Assumption::SeparableObjective,
            ]);
        }
        if !demand.is_certain() {
            broken.push(Assumption::CertainDemand);
        }
        let others = [Figure::Reliability, Figure::Availability, Figure::Shortfall];
        if others
            .into_iter()
            .any(|figure| mission.limit(figure).is_some())
        {
            broken.push(Assumption::LimitsOnlyCostAndVolume);
        }
        broken.order_by(Ord::cmp);
        broken.dedup();
        Self {
            demand,
            constraints: Constraints::of(&scenario),
            precision: Precision::full(&equipment),
            structure: OnceLock::new(),
            bracket: OnceLock::new(),
            scenario,
            equipment,
            policy,
            objective,
            broken,
        }
    }

    /// Whether a bound or a shortcut that needs these assumptions may be used.
    pub fn holds(&self, assumptions: &[Assumption]) -> bool {
        assumptions
            .iter()
            .all(|needed| !self.broken.contains(needed))
    }

    /// Whether a repair could end in time, if its crew had nothing else to do.
    pub fn has_time_for(&self, repair: ChoiceId) -> bool {
        let equipment = &self.equipment;
        let time = equipment.choices[repair].time;
        let window = equipment.description(equipment.unit_of(repair)).window;
        match self.constraints.steps {
            Some(steps) => !steps.starts(window, time).is_empty(),
            None => self.constraints.allows_finish(time),
        }
    }

    /// Whether a figure is the objective or has a limit.
    pub fn heeds(&self, figure: Figure) -> bool {
        self.objective.figure == figure || self.constraints.is_limited(figure)
    }

    fn build_structure(&self, precision: Precision, rounding: Rounding) -> Structure {
        Structure::new(&self.equipment, &self.demand, precision, rounding)
    }

    /// The structure behind every reported figure.
    pub fn structure(&self) -> &Structure {
        self.structure
            .get_or_init(|| self.build_structure(self.precision, Rounding::Middle))
    }

    /// `None` if the structure is exact.
    pub(super) fn bracket(&self) -> Option<&Bracket> {
        if self.structure().is_exact() {
            return None;
        }
        Some(self.bracket.get_or_init(|| Bracket {
            lower: self.build_structure(self.precision, Rounding::Down),
            upper: self.build_structure(self.precision, Rounding::Up),
        }))
    }

    /// A structure that never understates capacity, for bounds.
    pub fn optimistic_structure(&self) -> &Structure {
        self.bracket()
            .map_or(self.structure(), |bracket| &bracket.upper)
    }

    /// Builds a structure that is small enough to steer a search by. It decides nothing.
    pub fn surrogate_structure(&self) -> Structure {
        self.build_structure(Precision::SURROGATE, Rounding::Middle)
    }

    pub fn schedule(&self, plan: &Plan) -> Vec<Task> {
        self.policy.schedule(&self.equipment, plan)
    }

    pub fn timelines(&self, plan: &Plan) -> Timelines {
        self.policy.timelines(&self.equipment, plan)
    }

    /// The timeline of a unit that is left as it is.
    #[inline]
    pub fn untouched(&self, unit: UnitId) -> Timeline {
        Timeline::after(self.equipment.leave(unit), 0.0)
    }

    /// The cost of repair and operation of a choice whose unit is out until `finish`.
    #[inline]
    pub fn cost(&self, choice: ChoiceId, finish: f64) -> f64 {
        Timeline::after(choice, finish).cost(&self.equipment)
    }

    /// The probabilities of every unit's outcomes at a time.
    pub fn probabilities_at(&self, timelines: &Timelines, time: f64) -> Vec<Block> {
        let mut probabilities = self.equipment.blank_probabilities();
        for timeline in timelines {
            timeline.write_probabilities(&self.equipment, time, &mut probabilities);
        }
        probabilities
    }

    /// The probabilities of every unit's outcomes at the end of the mission.
    pub fn final_probabilities(&self, timelines: &Timelines) -> Vec<Block> {
        self.probabilities_at(timelines, self.equipment.horizon)
    }

    /// [`Self::final_probabilities`] with no repairs.
    pub fn unrepaired_probabilities(&self) -> Vec<Block> {
        self.final_probabilities(&self.timelines(&Plan::default()))
    }
}
