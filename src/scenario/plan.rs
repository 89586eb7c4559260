//! Plans and the rules on them.

use std::cmp::Reverse;

use serde::{Deserialize, Serialize};
use typed_index_collections::{TiVec, ti_vec};

use super::limits;
use super::mission::Policy;
use super::types::{Scenario, UnitId};
use super::unit::Offer;
use crate::support::order::Order;

/// One of a unit's repairs, as part of a plan.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Job {
    pub unit: UnitId,
    pub to: usize,
    /// If the repair has a name, its place among the unit's repairs.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub named: Option<usize>,
    /// Only under the `online` policy. Without it the repair starts as early as it can.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub start: Option<f64>,
}

impl Job {
    pub fn of(unit: UnitId, offer: Offer) -> Self {
        Self {
            unit,
            to: offer.to,
            named: offer.named,
            start: None,
        }
    }

    pub fn starting(self, start: Option<f64>) -> Self {
        Self { start, ..self }
    }
}

/// Each crew's repairs in order.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Plan {
    pub crews: Vec<Vec<Job>>,
}

impl Plan {
    pub fn jobs(&self) -> impl Iterator<Item = Job> + '_ {
        self.crews.iter().flatten().copied()
    }

    /// The crew that repairs a unit, and the repair's place in its order.
    pub fn position(&self, unit: UnitId) -> Option<(usize, usize)> {
        let mut crews = self.crews.iter().enumerate();
        crews.find_map(|(crew, jobs)| Some((crew, jobs.iter().position(|job| job.unit == unit)?)))
    }

    /// Crews are alike, so each plan has one form: the busiest first.
    pub fn normalised(mut self) -> Self {
        self.crews
            .order_by_key(|jobs| (Reverse(jobs.len()), jobs.first().map(|job| job.unit)));
        self
    }

    pub fn without(&self, unit: UnitId) -> Self {
        let keep = |jobs: &Vec<Job>| {
            jobs.iter()
                .filter(|job| job.unit != unit)
                .copied()
                .collect()
        };
        Self {
            crews: self.crews.iter().map(keep).collect(),
        }
    }

    /// What is left of the plan in a changed scenario. Crews that are gone hand their work on.
    pub fn applicable_to(&self, scenario: &Scenario) -> Self {
        let units = scenario.units_by_id();
        let mut is_taken: TiVec<UnitId, bool> = ti_vec![false; units.len()];
        let mut crews = vec![Vec::new(); scenario.mission.crews];
        // A start holds only on the crew that it was meant for.
        let keeps_starts = scenario.mission.policy == Policy::Online
            && self.crews.iter().skip(crews.len()).all(Vec::is_empty);
        let is_kept = |start: &f64| keeps_starts && (0.0..=limits::NUMBER).contains(start);
        for (crew, jobs) in self.crews.iter().enumerate() {
            for job in jobs {
                let offered = units
                    .get(job.unit)
                    .and_then(|unit| unit.offer(job.to, job.named));
                if offered.is_some() && !is_taken[job.unit] {
                    is_taken[job.unit] = true;
                    crews[crew % scenario.mission.crews]
                        .push(job.starting(job.start.filter(is_kept)));
                }
            }
        }
        Self { crews }
    }
}

/// A repair that is required or forbidden: by its name, by its target state, or any of a unit's.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Rule {
    pub unit: UnitId,
    pub to: Option<usize>,
    pub named: Option<usize>,
}

impl Rule {
    pub fn any(unit: UnitId) -> Self {
        Self {
            unit,
            to: None,
            named: None,
        }
    }

    pub fn of(job: Job) -> Self {
        Self {
            unit: job.unit,
            to: Some(job.to),
            named: job.named,
        }
    }

    pub fn covers(self, job: Job) -> bool {
        self.unit == job.unit
            && self.to.is_none_or(|to| to == job.to)
            && (self.named.is_none() || self.named == job.named)
    }
}

#[derive(Debug, Clone, PartialEq, Default)]
pub struct Rules {
    pub require: Vec<Rule>,
    pub forbid: Vec<Rule>,
}

impl Rules {
    pub fn allow(&self, job: Job) -> bool {
        let mut required = self.require.iter().filter(|rule| rule.unit == job.unit);
        required.all(|rule| rule.covers(job)) && !self.forbid.iter().any(|rule| rule.covers(job))
    }

    pub fn need_repair(&self, unit: UnitId) -> bool {
        self.require.iter().any(|rule| rule.unit == unit)
    }
}
