//! A unit, field for field as in a scenario's file: its states, its wear and its repairs.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::mission::{Overrun, is_default};
use super::recurrence::Recurrence;
use crate::support::order::Order;

/// How many of each resource a job needs, by name.
pub type Needs = BTreeMap<String, u32>;

#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Unit {
    pub name: String,
    #[serde(rename = "type", default, skip_serializing_if = "is_default")]
    pub type_name: Option<String>,
    pub state: usize,
    /// The time that it has served, less what repairs took off. Only Weibull drops depend on it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub age: f64,
    pub capacity: Vec<f64>,
    /// Empty when running costs nothing.
    #[serde(default)]
    pub running_cost: Vec<f64>,
    #[serde(default)]
    pub degradation: Vec<Degradation>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub recovery: Vec<Recovery>,
    #[serde(default)]
    pub repairs: Vec<Repair>,
    /// If not empty, the probability of each state whenever the unit is in service.
    #[serde(default, skip_serializing_if = "is_default")]
    pub steady: Vec<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub window: Option<Window>,
    /// The order of all its repairs, as for a [`Task`](super::Task).
    #[serde(default, skip_serializing_if = "is_default")]
    pub after: Vec<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub then: Vec<String>,
}

/// The time that must hold a whole job, under the `online` policy or in a work list.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Window {
    pub from: Option<f64>,
    pub to: Option<f64>,
}

impl Window {
    pub fn opens(self) -> f64 {
        self.from.unwrap_or(0.0).max(0.0)
    }

    pub fn closes(self) -> f64 {
        self.to.unwrap_or(f64::INFINITY)
    }
}

/// A drop to a lower state. It has a rate, or else a Weibull shape and scale.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
pub struct Degradation {
    pub from: usize,
    pub to: usize,
    #[serde(default, skip_serializing_if = "is_default")]
    pub rate: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub shape: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub scale: Option<f64>,
    #[serde(default)]
    pub cost: f64,
}

impl Degradation {
    pub fn at_rate(from: usize, to: usize, rate: f64) -> Self {
        Self {
            from,
            to,
            rate: Some(rate),
            ..Self::default()
        }
    }

    pub fn hazard(&self) -> Hazard {
        match self.shape.zip(self.scale) {
            Some((shape, scale)) => Hazard::Weibull { shape, scale },
            None => Hazard::Constant(self.rate.unwrap_or(0.0)),
        }
    }
}

/// A rise to a higher state that needs none of the plan's crews.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Recovery {
    pub from: usize,
    pub to: usize,
    pub rate: f64,
    #[serde(default)]
    pub cost: f64,
    /// Whether it sets the age to 0. If not, it leaves the age alone.
    #[serde(default, skip_serializing_if = "is_default")]
    pub renews: bool,
}

/// How the rate of a change of state depends on age.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Hazard {
    Constant(f64),
    /// At age a, (shape / scale) (a / scale)^(shape − 1).
    Weibull {
        shape: f64,
        scale: f64,
    },
}

/// A drop or a recovery.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Transition {
    pub from: usize,
    pub to: usize,
    pub hazard: Hazard,
    pub cost: f64,
    pub renews: bool,
}

#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Repair {
    #[serde(default, skip_serializing_if = "is_default")]
    pub name: Option<String>,
    pub from: usize,
    /// The same as `from` in an overhaul.
    pub to: usize,
    pub cost: f64,
    pub time: f64,
    /// The share of its age that the unit keeps.
    #[serde(default, skip_serializing_if = "is_default")]
    pub age_factor: f64,
    #[serde(default, skip_serializing_if = "is_default")]
    pub needs: Needs,
    #[serde(default, skip_serializing_if = "is_default")]
    pub after: Vec<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub then: Vec<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub overrun: Option<Overrun>,
    /// Whether it may be done again.
    #[serde(default, skip_serializing_if = "is_default")]
    pub repeat: bool,
    /// When it must have ended.
    #[serde(default, skip_serializing_if = "is_default")]
    pub due: Option<f64>,
    /// It repeats, and falls due again this long after each occurrence ends.
    #[serde(default, skip_serializing_if = "is_default")]
    pub every: Option<f64>,
    /// The units that are out from its start to its end, and come back as they were.
    #[serde(default, skip_serializing_if = "is_default")]
    pub takes_out: Vec<String>,
    /// Whether it may not pause.
    #[serde(default, skip_serializing_if = "is_default")]
    pub unbroken: bool,
}

/// A repair that starts from its unit's present state, or one that repeats from a state that the unit can come to.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Offer {
    pub to: usize,
    /// Its place among the unit's repairs, if it has a name or starts from another state than the present one.
    pub named: Option<usize>,
    pub cost: f64,
    pub time: f64,
    pub age_factor: f64,
}

impl Repair {
    pub fn recurrence(&self) -> Recurrence {
        Recurrence {
            repeat: self.repeat,
            due: self.due,
            every: self.every,
        }
    }
}

impl Unit {
    pub(crate) fn is_failed(&self) -> bool {
        self.state == 0 && self.top_state() > 0
    }

    /// The state of the unit as new.
    pub fn top_state(&self) -> usize {
        self.capacity.len().saturating_sub(1)
    }

    pub fn is_steady(&self) -> bool {
        !self.steady.is_empty()
    }

    /// Whether it can be in any state but the one that it starts in.
    pub fn can_fail(&self) -> bool {
        let is_uncertain = |probability: &f64| 0.0 < *probability && *probability < 1.0;
        let can_happen = |drop: &Degradation| drop.hazard() != Hazard::Constant(0.0);
        self.steady.iter().any(is_uncertain) || self.degradation.iter().any(can_happen)
    }

    /// Whether any of its rates depends on its age.
    pub fn ages(&self) -> bool {
        self.degradation.iter().any(|drop| drop.shape.is_some())
    }

    /// Its drops, and then its recoveries.
    pub fn transitions(&self) -> impl Iterator<Item = Transition> + '_ {
        let drops = self.degradation.iter().map(|drop| Transition {
            from: drop.from,
            to: drop.to,
            hazard: drop.hazard(),
            cost: drop.cost,
            renews: false,
        });
        drops.chain(self.recovery.iter().map(|rise| Transition {
            from: rise.from,
            to: rise.to,
            hazard: Hazard::Constant(rise.rate),
            cost: rise.cost,
            renews: rise.renews,
        }))
    }

    /// A state that the unit never passes without a repair, once it runs from `start`.
    pub fn highest_state(&self, start: usize) -> usize {
        if self.is_steady() {
            return self.top_state();
        }
        let leads_higher =
            |rise: &&Recovery| rise.rate > 0.0 && rise.from <= start && start < rise.to;
        match self.recovery.iter().find(leads_higher) {
            Some(rise) => self.highest_state(rise.to),
            None => start,
        }
    }

    /// Whether a breakdown can make it young again.
    pub fn renews(&self) -> bool {
        self.ages()
            && self
                .recovery
                .iter()
                .any(|rise| rise.renews && rise.rate > 0.0)
    }

    /// The rate at which it rises by itself from its present state to another.
    pub fn recovery_rate_to(&self, state: usize) -> f64 {
        let rises = self
            .recovery
            .iter()
            .filter(|rise| rise.from == self.state && rise.to == state);
        rises.fold(0.0, |sum, rise| sum + rise.rate)
    }

    /// The states from which a repair that repeats is on offer, with a bit for each.
    fn states_ahead(&self) -> u64 {
        let bit = |state: usize| 1u64.checked_shl(state.min(64) as u32).unwrap_or(0);
        let mut states = bit(self.state);
        if !self
            .repairs
            .iter()
            .any(|repair| repair.recurrence().repeats())
        {
            return states;
        }
        for state in self.state..self.capacity.len().min(64) {
            if self.recovery_rate_to(state) > 0.0 {
                states |= bit(state);
            }
            let is_reached = states & bit(state) != 0;
            let onward = self.repairs.iter().filter(|repair| {
                is_reached
                    && repair.from == state
                    && (state == self.state || repair.recurrence().repeats())
            });
            states = onward.fold(states, |states, repair| states | bit(repair.to));
        }
        states
    }

    fn offered(&self) -> impl Iterator<Item = Offer> + '_ {
        let repairs = self.repairs.iter().enumerate();
        let ahead = self.states_ahead();
        let is_ahead = move |repair: &Repair| {
            repair.recurrence().repeats() && repair.from < 64 && ahead >> repair.from & 1 == 1
        };
        let offered =
            repairs.filter(move |(_, repair)| repair.from == self.state || is_ahead(repair));
        offered.map(|(place, repair)| Offer {
            to: repair.to,
            named: (repair.name.is_some() || repair.from != self.state).then_some(place),
            cost: repair.cost,
            time: repair.time,
            age_factor: repair.age_factor,
        })
    }

    /// The repairs on offer, lowest target first.
    pub fn offers(&self) -> Vec<Offer> {
        let mut offers: Vec<Offer> = self.offered().collect();
        offers.order_by_key(|offer| offer.to);
        offers
    }

    pub fn offer(&self, to: usize, named: Option<usize>) -> Option<Offer> {
        self.offered()
            .find(|offer| offer.to == to && offer.named == named)
    }

    /// The repair that a job names.
    pub fn repair(&self, to: usize, named: Option<usize>) -> Option<&Repair> {
        let is_it = |repair: &&Repair| {
            repair.from == self.state && repair.to == to && repair.name.is_none()
        };
        match named {
            Some(place) => self.repairs.get(place).filter(|repair| repair.to == to),
            None => self.repairs.iter().find(is_it),
        }
    }

    /// The state that a job's repair starts from.
    pub fn origin(&self, named: Option<usize>) -> usize {
        named
            .and_then(|place| self.repairs.get(place))
            .map_or(self.state, |repair| repair.from)
    }

    /// Whether it or any of its repairs names a resource or another job.
    pub fn has_needs_or_order(&self) -> bool {
        let has_any = |repair: &Repair| {
            !(repair.needs.is_empty() && repair.after.is_empty() && repair.then.is_empty())
        };
        !self.after.is_empty() || !self.then.is_empty() || self.repairs.iter().any(has_any)
    }

    pub fn repair_name(&self, named: Option<usize>) -> Option<&str> {
        self.repairs.get(named?)?.name.as_deref()
    }
}
