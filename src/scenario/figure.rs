//! The measures of a plan, and the one table of what each is like.

use serde::{Deserialize, Serialize};

/// A measure of a plan.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Figure {
    /// The probability of meeting the demand at the end of the mission.
    #[default]
    Reliability,
    /// The mean of that probability over the mission.
    Availability,
    /// The expected demand that is not served.
    Shortfall,
    /// Expected capacity, integrated over the mission.
    Volume,
    /// Of the repairs, and the expected cost of operation.
    Cost,
    /// When the last job ends.
    Makespan,
    /// The units and tasks whose job differs from the baseline's. It is never the objective.
    #[serde(skip)]
    Changes,
    /// The cost, the price of the shortfall, and what the tasks that are left out cost. It has no limit.
    TotalCost,
    /// Of the jobs alone. It is never the objective.
    #[serde(skip)]
    RepairCost,
}

/// What a figure is counted in.
#[derive(Clone, Copy, PartialEq)]
pub enum Measure {
    Probability,
    Volume,
    Money,
    Time,
    Count,
}

/// What it is worked out from.
#[derive(Clone, Copy, PartialEq)]
pub enum Basis {
    /// The plant at the end of the mission.
    End,
    /// An integral over the mission.
    Course,
    /// A sum over units and jobs.
    Sum,
    Schedule,
}

pub struct Traits {
    /// In JSON and as an objective, and then for people.
    pub name: &'static str,
    pub title: &'static str,
    pub measure: Measure,
    pub basis: Basis,
    /// Whether more of it is better. Its limit is then a least value.
    pub is_maximised: bool,
    /// How far the evaluator can be off: for a probability in itself, and else as a share of the value.
    pub accuracy: f64,
    /// The mission's field that limits it, and how a plan stands to a limit that it misses.
    pub limit: &'static str,
    pub breach: &'static str,
}

#[rustfmt::skip]
const TABLE: [Traits; Figure::ALL.len()] = {
    use Basis::{Course, End, Schedule, Sum};
    use Measure::{Count, Money, Probability, Time, Volume};
    const SHORT: &str = "short of the required";
    const OVER: &str = "over the allowed";
    [
        Traits { name: "reliability",  title: "Reliability",  measure: Probability, basis: End,      is_maximised: true,  accuracy: 1e-9, limit: "min_reliability",  breach: SHORT },
        Traits { name: "availability", title: "Availability", measure: Probability, basis: Course,   is_maximised: true,  accuracy: 1e-8, limit: "min_availability", breach: SHORT },
        Traits { name: "shortfall",    title: "Shortfall",    measure: Volume,      basis: Course,   is_maximised: false, accuracy: 1e-6, limit: "max_shortfall",    breach: OVER },
        Traits { name: "volume",       title: "Volume",       measure: Volume,      basis: Course,   is_maximised: true,  accuracy: 1e-6, limit: "min_volume",       breach: SHORT },
        Traits { name: "cost",         title: "Cost",         measure: Money,       basis: Sum,      is_maximised: false, accuracy: 1e-9, limit: "budget",           breach: "over the budget of" },
        Traits { name: "makespan",     title: "Makespan",     measure: Time,        basis: Schedule, is_maximised: false, accuracy: 1e-9, limit: "duration",         breach: "over the duration of" },
        Traits { name: "changes",      title: "Changes",      measure: Count,       basis: Schedule, is_maximised: false, accuracy: 1e-9, limit: "max_changes",      breach: OVER },
        Traits { name: "total_cost",   title: "Total cost",   measure: Money,       basis: Sum,      is_maximised: false, accuracy: 1e-6, limit: "",                 breach: OVER },
        Traits { name: "repair_cost",  title: "Planned work", measure: Money,       basis: Sum,      is_maximised: false, accuracy: 1e-9, limit: "work_budget",      breach: "over the work budget of" },
    ]
};

impl Figure {
    pub const ALL: [Self; 9] = [
        Self::Reliability,
        Self::Availability,
        Self::Shortfall,
        Self::Volume,
        Self::Cost,
        Self::Makespan,
        Self::Changes,
        Self::TotalCost,
        Self::RepairCost,
    ];
    pub const OBJECTIVES: [Self; 7] = [
        Self::Reliability,
        Self::Availability,
        Self::Shortfall,
        Self::Volume,
        Self::Cost,
        Self::Makespan,
        Self::TotalCost,
    ];
    /// Those that can have a limit of their own, in the order in which such limits are reported.
    pub const LIMITED: [Self; 7] = [
        Self::Cost,
        Self::RepairCost,
        Self::Volume,
        Self::Reliability,
        Self::Availability,
        Self::Shortfall,
        Self::Changes,
    ];

    #[inline(always)]
    pub const fn traits(self) -> &'static Traits {
        &TABLE[self as usize]
    }

    pub fn name(self) -> &'static str {
        self.traits().name
    }

    #[inline(always)]
    pub fn is_maximised(self) -> bool {
        self.traits().is_maximised
    }

    #[inline(always)]
    pub fn is_probability(self) -> bool {
        self.traits().measure == Measure::Probability
    }

    #[inline(always)]
    pub fn is_over_time(self) -> bool {
        self.traits().basis == Basis::Course
    }

    /// A value as something of which less is better, and which adds up over the parts of a plant or
    /// of the mission. For reliability that is the risk, −ln(reliability).
    #[inline(always)]
    pub fn loss(self, value: f64) -> f64 {
        match self {
            Self::Reliability => -value.ln(),
            _ if self.is_probability() => 1.0 - value,
            _ if self.is_maximised() => -value,
            _ => value,
        }
    }

    /// The inverse of [`Self::loss`].
    #[inline(always)]
    pub fn value_of_loss(self, loss: f64) -> f64 {
        match self {
            Self::Reliability => (-loss).exp(),
            _ => self.loss(loss),
        }
    }
}
