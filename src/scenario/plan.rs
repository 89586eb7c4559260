//! Plans and the rules on them.

use serde::{Deserialize, Serialize};
use typed_index_collections::{TiVec, ti_vec};

use super::types::{Scenario, UnitId};

/// The repair of a unit to a target state.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Job {
    pub unit: UnitId,
    pub to: usize,
}

/// Each crew's repairs in order.
#[derive(Debug, Clone, PartialEq, Eq, Default, Serialize, Deserialize)]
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
        for (crew, jobs) in self.crews.iter().enumerate() {
            for job in jobs {
                let offered = units.get(job.unit).and_then(|unit| unit.offer(job.to));
                if offered.is_some() && !is_taken[job.unit] {
                    is_taken[job.unit] = true;
                    crews[crew % scenario.mission.crews].push(*job);
                }
            }
        }
        Self { crews }
    }
}

/// A repair that is required or forbidden: to one state, or to any.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Rule {
    pub unit: UnitId,
    pub to: Option<usize>,
}

impl Rule {
    pub fn covers(self, job: Job) -> bool {
        self.unit == job.unit && self.to.is_none_or(|to| to == job.to)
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
