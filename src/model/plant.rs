//! The model of one scenario: its equipment, policy, structure, objective and constraints.

use std::sync::{Arc, OnceLock};

use super::constraints::Constraints;
use super::demand::Demand;
use super::equipment::{ChoiceId, Equipment};
use super::feature::Features;
use super::objective::Objective;
use super::schedule::ScheduledJob;
use super::scheduler::{Booking, Roster, Scheduler};
use super::structure::{Precision, Rounding, Structure};
use super::timeline::{Timeline, Timelines};
use super::vectors::Block;
use crate::scenario::{Figure, Job, Plan, Policy, Scenario, UnitId};
use crate::support::decimal::decimal;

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
    pub scheduler: Scheduler,
    pub(super) precision: Precision,
    pub(super) features: Features,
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
        Self {
            demand,
            features: Features::of(&scenario),
            scheduler: Scheduler::new(&equipment),
            constraints: Constraints::of(&scenario),
            precision: Precision::full(&equipment),
            structure: OnceLock::new(),
            bracket: OnceLock::new(),
            scenario,
            equipment,
            policy,
            objective,
        }
    }

    /// Whether a bound or a shortcut that supports these features may be used.
    pub fn uses_only(&self, features: Features) -> bool {
        self.features.are_among(features)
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

    pub fn schedule(&self, plan: &Plan) -> Vec<ScheduledJob> {
        self.scheduler.schedule(&self.equipment, plan)
    }

    /// A plan as it is scheduled, even if that breaks a constraint.
    pub fn roster(&self, plan: &Plan) -> Roster {
        let mut roster = self.scheduler.empty_roster();
        for (job, scheduled) in plan.jobs().zip(self.schedule(plan)) {
            roster.crews[scheduled.crew].push(Booking {
                job: self.equipment.choice_of(job),
                slot: scheduled.slot(),
            });
        }
        roster
    }

    pub fn plan(&self, roster: &Roster) -> Plan {
        let job = |booking: &Booking| {
            let start = self
                .scheduler
                .may_wait()
                .then(|| decimal(booking.slot.start));
            self.equipment.job_of(booking.job).starting(start)
        };
        let jobs = |bookings: &Vec<Booking>| -> Vec<Job> { bookings.iter().map(job).collect() };
        let crews = roster.crews.iter().map(jobs).collect();
        Plan { crews }.normalised()
    }

    /// Each unit's timeline under a plan.
    pub fn timelines(&self, plan: &Plan) -> Timelines {
        let units = self.equipment.units.keys();
        let mut timelines: Timelines = units.map(|unit| self.untouched(unit)).collect();
        for (job, scheduled) in plan.jobs().zip(self.schedule(plan)) {
            let choice = self.equipment.choice_of(job);
            timelines[job.unit] = self.policy.timeline(choice, scheduled.slot());
        }
        timelines
    }

    /// A booking's timeline, as if there had been just enough time for one that is late.
    #[inline]
    pub fn timeline(&self, booking: Booking) -> Timeline {
        self.policy
            .timeline(booking.job, self.scheduler.in_time(booking).slot)
    }

    /// The same for every unit under a roster.
    pub fn rostered_timelines(&self, roster: &Roster) -> Timelines {
        let mut timelines = self.timelines(&Plan::default());
        for booking in roster.bookings() {
            timelines[self.equipment.unit_of(booking.job)] = self.timeline(booking);
        }
        timelines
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
