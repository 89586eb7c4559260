//! What a scenario uses, and so which bounds and shortcuts apply to it.
//!
//! Each bound and shortcut names the features that it supports in a constant `SUPPORTS`, and stands
//! aside unless `Model::uses_only` those. A new feature is in none of these sets, so it switches them
//! all off until each is shown to hold.

use crate::scenario::{Figure, Mission, Policy, Repair, Scenario, Subsystem, Unit};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Feature {
    Isolate,
    Online,
    Shutdown,
    /// The demand at a time is not one number.
    Spread,
    Trains,
    Reserve,
    /// A unit's state changes over time.
    Wear,
    /// A rate depends on age.
    Ageing,
    /// A repair leaves its unit the older, the longer that has run before it.
    KeptAge,
    /// A state rises by itself, whether or not that renews the unit.
    Recovery,
    Steady,
    /// Jobs bind each other by more than how many can run at once: by resources, order or a baseline.
    Dependence,
    /// The objective is a figure of the schedule, and not of the units.
    Makespan,
    /// The objective is the total cost, the jobs' cost has a limit of its own, or they must end before the mission does.
    TotalCost,
    WorkBudget,
    WorkUntil,
    /// Tasks may be left at a cost.
    Backlog,
    /// A unit may be out several times, and a job may fall due.
    Series,
    /// Stands for whatever is added next.
    #[cfg(test)]
    Unannounced,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Features(u32);

impl Features {
    /// Those under which crews are alike and always at work, and repairs are independent of each other.
    /// This list never grows.
    pub const PLAIN_CREWS: Self = Self(0).with(&[
        Feature::Isolate,
        Feature::Online,
        Feature::Shutdown,
        Feature::Spread,
        Feature::Trains,
        Feature::Reserve,
        Feature::Wear,
        Feature::Ageing,
        Feature::KeptAge,
        Feature::Recovery,
        Feature::Steady,
    ]);

    /// The same with any limits and objective in money.
    pub const ALIKE_CREWS: Self =
        Self::PLAIN_CREWS.with(&[Feature::TotalCost, Feature::WorkBudget, Feature::WorkUntil]);

    /// For what depends on the units' timelines alone, if each has one repair, however those were scheduled.
    pub const ANY_SCHEDULE: Self =
        Self::ALIKE_CREWS.with(&[Feature::Dependence, Feature::Makespan]);

    pub const fn with(self, features: &[Feature]) -> Self {
        match features {
            [] => self,
            [first, rest @ ..] => Self(self.0 | 1 << *first as u32).with(rest),
        }
    }

    pub const fn without(self, features: &[Feature]) -> Self {
        Self(self.0 & !Self(0).with(features).0)
    }

    pub fn are_among(self, others: Self) -> bool {
        self.0 & !others.0 == 0
    }

    pub fn include(self, feature: Feature) -> bool {
        Self(0).with(&[feature]).are_among(self)
    }

    pub(super) fn note(&mut self, feature: Feature, is_used: bool) {
        self.0 |= u32::from(is_used) << feature as u32;
    }

    /// The patterns here have no `..`, so a new field does not compile until it is either made a feature
    /// or named as one that every shortcut takes.
    pub fn of(scenario: &Scenario) -> Self {
        #[rustfmt::skip]
        let Scenario {
            mission, reserve,
            version: _, name: _, labels: _, subsystems: _, search: _, forbid: _, plan: _, types: _,
            progress: _, finished: _,
            // These count in `alike_crews`.
            calendars: _, resources: _, tasks: _, require: _, underway: _, baseline: _,
        } = scenario;
        #[rustfmt::skip]
        let Mission {
            policy, demand_spread, objective, work_budget, work_until: _, shortfall_price: _,
            time_unit: _, duration: _, demand: _, demand_profile: _, demand_period: _, crews: _, step: _,
            shutdown_length: _, start: _, max_changes: _, overrun: _, budget: _, min_volume: _, min_reliability: _,
            min_availability: _, max_shortfall: _,
        } = mission;
        let mut features = Self(0).with(&[match policy {
            Policy::Isolate => Feature::Isolate,
            Policy::Online => Feature::Online,
            Policy::Shutdown => Feature::Shutdown,
        }]);
        let possible = demand_spread
            .iter()
            .filter(|outcome| outcome.probability > 0.0);
        features.note(Feature::Spread, possible.count() > 1);

        features.note(Feature::Makespan, *objective == Figure::Makespan);
        features.note(Feature::Reserve, reserve.is_some());
        features.note(Feature::TotalCost, *objective == Figure::TotalCost);
        features.note(Feature::WorkBudget, work_budget.is_some());
        features.note(
            Feature::WorkUntil,
            mission.deadline() < mission.period_of_work(),
        );
        features.note(Feature::Backlog, scenario.has_backlog());
        for Subsystem {
            name: _,
            units,
            trains,
        } in scenario.all_subsystems()
        {
            features.note(Feature::Trains, !trains.is_empty());
            for unit in units {
                features.note_unit(unit, *policy);
            }
        }
        features
    }

    fn note_unit(&mut self, unit: &Unit, policy: Policy) {
        #[rustfmt::skip]
        let Unit {
            state, recovery, repairs, steady,
            name: _, age: _, capacity: _, running_cost: _, degradation: _, window: _,
            type_name: _, after: _, then: _,
        } = unit;
        self.note(Feature::Steady, !steady.is_empty());
        self.note(Feature::Wear, steady.is_empty());
        self.note(Feature::Ageing, unit.ages());
        self.note(Feature::Recovery, !recovery.is_empty());
        for repair in repairs {
            #[rustfmt::skip]
            let Repair {
                from, age_factor, name: _, to: _, cost: _, time: _,
                needs: _, after: _, then: _, overrun: _,
                // These count in `WorkList::has_series`, and in the scheduler.
                repeat: _, due: _, every: _, takes_out: _, unbroken: _,
            } = repair;
            let keeps_age = from == state && *age_factor > 0.0 && unit.ages();
            self.note(Feature::KeptAge, keeps_age && policy == Policy::Online);
        }
    }
}
