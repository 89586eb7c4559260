//! Checks a unit.

use std::collections::HashSet;

use super::checker::{Checker, Location, is_amount, out_of_range};
use crate::scenario::{Degradation, Unit, Window, limits};
use crate::support::text::{amount, clipped, is_blank, name_key};

/// A set of a unit's states, with a bit for each.
type States = u64;
const _: () = assert!(limits::STATES <= States::BITS as usize);

impl Checker<'_> {
    pub fn name(&mut self, owner: &Location, noun: &str, name: &str, is_new: bool) {
        let trimmed = name.trim_matches(is_blank);
        let (cause, remedy) = if !self.short(|| owner.field("name"), name) {
            return;
        } else if trimmed.is_empty() {
            ("it is empty".to_owned(), format!("give the {noun} a name"))
        } else if trimmed != name {
            (
                "it starts or ends with a space".to_owned(),
                "remove the space".to_owned(),
            )
        } else if !is_new {
            let earlier = if noun == "task" { "unit or task" } else { noun };
            (
                format!("duplicate: an earlier {earlier} has the same name"),
                format!("give the {noun} a name of its own"),
            )
        } else {
            return;
        };
        self.report(owner.field("name"), cause, remedy);
    }

    /// Units and tasks share one set of names.
    pub fn job_name(&mut self, owner: &Location, noun: &str, name: &str) {
        let is_new = self
            .taken_names
            .insert(name_key(clipped(name, 4 * limits::NAME)));
        self.name(owner, noun, name, is_new);
        let before_start = name
            .rsplit_once('@')
            .and_then(|(name, _)| self.names.find(name));
        if let Some(task) = before_start.filter(|id| id.task().is_some()) {
            let cause = format!(
                "a plan would take it for a start of {}",
                self.names.name(task)
            );
            self.report(owner.field("name"), cause, "leave out the `@`");
        }
    }

    pub fn types(&mut self) {
        let types = &self.scenario.types;
        let list = Location::top("types");
        for (index, kind) in types.iter().enumerate() {
            let location = list.item(index).called("type", &kind.name);
            let is_new = self.scenario.type_named(&kind.name) == Some(index);
            self.name(&location, "type", &kind.name, is_new);
            // One without states is checked in its units.
            if kind.capacity.is_some() {
                self.unit(&location, &kind.as_unit());
            }
        }
    }

    pub fn typed_unit(&mut self, location: &Location, unit: &Unit) {
        let first = self.faults.len();
        let Some(name) = &unit.type_name else {
            return self.unit(location, unit);
        };
        let Some(index) = self.scenario.type_named(name) else {
            let known = self.scenario.types.iter().map(|kind| kind.name.as_str());
            return self.unknown(location.field("type"), "type", name, known);
        };
        self.unit(location, unit);
        self.blame_type(first, location, unit, index);
    }

    fn unit(&mut self, location: &Location, unit: &Unit) {
        let states = unit.capacity.len();
        if states == 0 || states > limits::STATES {
            let cause = format!(
                "it lists {states} states, and the limit is 1 to {}",
                limits::STATES
            );
            let remedy = "give one capacity for each state, from failed to as new";
            return self.report(location.field("capacity"), cause, remedy);
        }
        self.state(|| location.field("state"), unit.state, states);
        for (state, &capacity) in unit.capacity.iter().enumerate() {
            let at = || location.field("capacity").item(state);
            let below = unit.capacity[state.saturating_sub(1)];
            if self.number(at, capacity) && is_amount(below) && capacity < below {
                let cause = format!("it falls from {below} to {capacity} at state {state}");
                self.report(
                    at(),
                    cause,
                    "list capacities from failed to as new, never falling",
                );
            }
        }
        let costs = unit.running_cost.len();
        if costs != 0 && costs != states {
            let cause = format!("it has {costs} values but capacity has {states}");
            self.report(
                location.field("running_cost"),
                cause,
                "give one value for each state",
            );
        }
        for (state, &cost) in unit.running_cost.iter().enumerate() {
            self.number(|| location.field("running_cost").item(state), cost);
        }
        self.number(|| location.field("age"), unit.age);
        self.degradation(&location.field("degradation"), unit);
        self.recovery(&location.field("recovery"), unit);
        self.repairs(&location.field("repairs"), unit);
        if unit.is_steady() {
            self.steady(&location.field("steady"), unit);
        }
        if let Some(window) = unit.window {
            self.window(&location.field("window"), window);
        }
        self.order(location, &unit.after, &unit.then);
    }

    fn steady(&mut self, list: &Location, unit: &Unit) {
        let keeps_age = unit.repairs.iter().any(|repair| repair.age_factor > 0.0);
        for (field, is_given) in [
            ("degradation", !unit.degradation.is_empty()),
            ("recovery", !unit.recovery.is_empty()),
            ("age", unit.age > 0.0),
            ("age_factor", keeps_age),
        ] {
            if is_given {
                let remedy = format!("remove `steady` or `{field}`: a steady unit does not wear");
                self.report(list.clone(), format!("the unit has {field} too"), remedy);
            }
        }
        if unit.steady.len() != unit.capacity.len() {
            let cause = format!(
                "it has {} values but capacity has {}",
                unit.steady.len(),
                unit.capacity.len()
            );
            return self.report(list.clone(), cause, "give one probability for each state");
        }
        for (state, &probability) in unit.steady.iter().enumerate() {
            self.number(|| list.item(state), probability);
        }
        self.distribution(list, &unit.steady);
    }

    pub fn window(&mut self, location: &Location, window: Window) {
        let mut is_sound = true;
        for (end, time) in [("from", window.from), ("to", window.to)] {
            is_sound &= time.is_none_or(|time| self.moment(|| location.field(end), time));
        }
        if is_sound && window.from.is_some_and(|from| window.closes() < from) {
            let cause = format!(
                "it closes at {}, before it opens at {}",
                self.scenario.when(window.closes()),
                self.scenario.when(window.from.unwrap_or_default())
            );
            self.report(location.clone(), cause, "swap `from` and `to`");
        }
    }

    fn degradation(&mut self, list: &Location, unit: &Unit) {
        let mut seen: [States; limits::STATES] = [0; limits::STATES];
        for (index, drop) in unit.degradation.iter().enumerate() {
            let at = || list.item(index);
            if self.transition(at, (drop.from, drop.to), unit, &mut seen) && drop.to >= drop.from {
                let cause = format!("{} to {} does not go down", drop.from, drop.to);
                self.report(
                    at(),
                    cause,
                    "a unit wears to a lower state: swap `from` and `to`",
                );
            }
            self.number(|| at().field("cost"), drop.cost);
            self.hazard(at, drop, unit.age);
        }
    }

    fn hazard(&mut self, at: impl Fn() -> Location, drop: &Degradation, age: f64) {
        const ONE_KIND: &str = "give either `rate`, or a Weibull `shape` and `scale`";
        match (drop.rate, drop.shape, drop.scale) {
            (Some(rate), None, None) => self.rate(|| at().field("rate"), rate),
            (None, Some(shape), Some(scale)) => self.weibull(at, shape, scale, age),
            (Some(_), shape, _) => {
                let field = if shape.is_some() { "shape" } else { "scale" };
                self.report(at().field(field), "the drop has a rate too", ONE_KIND);
            }
            (None, shape, scale) => {
                let missing = match (shape, scale) {
                    (Some(_), _) => "scale",
                    (_, Some(_)) => "shape",
                    _ => "rate",
                };
                self.report(at(), format!("the field `{missing}` is missing"), ONE_KIND);
            }
        }
    }

    fn rate(&mut self, at: impl Fn() -> Location, rate: f64) {
        let stiffness = rate * self.duration;
        if self.number(&at, rate) && stiffness > limits::STIFFNESS {
            let product = amount(stiffness);
            let limit = limits::STIFFNESS;
            let cause = format!("rate times duration is {product}, over the limit of {limit:e}");
            self.report(at(), cause, "give both in the same unit of time");
        }
    }

    fn weibull(&mut self, at: impl Fn() -> Location, shape: f64, scale: f64, age: f64) {
        let has_shape = limits::SHAPES.contains(&shape);
        if !has_shape {
            let remedy = format!(
                "give a shape from {} to {}",
                limits::SHAPES.start(),
                limits::SHAPES.end()
            );
            self.report(at().field("shape"), out_of_range(shape), remedy);
        }
        if scale == 0.0 || !is_amount(scale) {
            let remedy = "give the characteristic life, above 0 and up to 1e15";
            return self.report(at().field("scale"), out_of_range(scale), remedy);
        }
        let oldest = age + self.duration;
        let is_too_short = self.duration / scale > limits::STIFFNESS
            || (oldest / scale).powf(shape) > limits::CUMULATIVE_HAZARD;
        if has_shape && is_amount(age) && is_too_short {
            let cause = format!(
                "{} is too short a life for a unit that reaches the age of {}",
                amount(scale),
                amount(oldest)
            );
            let remedy = "give the scale, the age and the duration in the same unit of time";
            self.report(at().field("scale"), cause, remedy);
        }
    }

    fn recovery(&mut self, list: &Location, unit: &Unit) {
        let mut seen: [States; limits::STATES] = [0; limits::STATES];
        for (index, rise) in unit.recovery.iter().enumerate() {
            let at = || list.item(index);
            if self.transition(at, (rise.from, rise.to), unit, &mut seen) && rise.to <= rise.from {
                let cause = format!("{} to {} does not go up", rise.from, rise.to);
                let remedy = "a unit recovers to a higher state: swap `from` and `to`";
                self.report(at(), cause, remedy);
            }
            self.number(|| at().field("cost"), rise.cost);
            self.rate(|| at().field("rate"), rise.rate);
        }
    }

    fn repairs(&mut self, list: &Location, unit: &Unit) {
        let mut seen: [States; limits::STATES] = [0; limits::STATES];
        let mut names: HashSet<(usize, String)> = HashSet::new();
        for (index, repair) in unit.repairs.iter().enumerate() {
            let at = || list.item(index);
            let from = repair.from;
            let to = repair.to;
            // Named repairs differ by their names, so they may share their states.
            let mut unshared: [States; limits::STATES] = [0; limits::STATES];
            let seen = if repair.name.is_some() {
                &mut unshared
            } else {
                &mut seen
            };
            if let Some(name) = &repair.name {
                self.repair_name(
                    at().field("name"),
                    name,
                    names.insert((from, name_key(name))),
                );
            }
            if self.transition(at, (from, to), unit, seen) && to < from {
                let cause = format!("{from} to {to} does not go up");
                self.report(
                    at(),
                    cause,
                    "a repair leads to a higher state: swap `from` and `to`",
                );
            }
            self.number(|| at().field("cost"), repair.cost);
            self.number(|| at().field("time"), repair.time);
            self.needs(|| at().field("needs"), &repair.needs);
            if !repair.after.is_empty() || !repair.then.is_empty() {
                self.order(&at(), &repair.after, &repair.then);
            }
            self.overrun(|| at().field("overrun"), repair.overrun);
            self.recurring_repair(at, unit, repair);
            if !(0.0..=1.0).contains(&repair.age_factor) {
                let remedy = "give the share of its age that the unit keeps, from 0 to 1";
                self.report(
                    at().field("age_factor"),
                    out_of_range(repair.age_factor),
                    remedy,
                );
            }
        }
    }

    fn repair_name(&mut self, location: Location, name: &str, is_new: bool) {
        if !self.short(|| location.clone(), name) {
            return;
        }
        let (cause, remedy) = if name.is_empty() || name.trim_matches(is_blank) != name {
            (
                "it is empty, or starts or ends with a space",
                "give a word such as \"rebuild\"",
            )
        } else if name.parse::<f64>().is_ok_and(f64::is_finite) {
            (
                "a plan would take it for a state",
                "give a word such as \"rebuild\"",
            )
        } else if name.contains([',', ':', '/', '@']) {
            (
                "a plan could not hold it",
                "leave out `,`, `:`, `/` and `@`",
            )
        } else if !is_new {
            (
                "duplicate: an earlier repair from this state has the same name",
                "give the repair a name of its own",
            )
        } else {
            return;
        };
        self.report(location, cause, remedy);
    }

    /// Whether a transition joins two states that exist. `seen` holds the targets so far, by
    /// origin.
    fn transition(
        &mut self,
        at: impl Fn() -> Location,
        (from, to): (usize, usize),
        unit: &Unit,
        seen: &mut [States],
    ) -> bool {
        let from_exists = self.state(|| at().field("from"), from, unit.capacity.len());
        let to_exists = self.state(|| at().field("to"), to, unit.capacity.len());
        if !(from_exists && to_exists) {
            return false;
        }
        if seen[from] & (1 << to) != 0 {
            let cause = format!("duplicate: {from} to {to} is listed twice");
            self.report(at(), cause, "keep one of the two");
        }
        seen[from] |= 1 << to;
        true
    }

    fn state(&mut self, at: impl Fn() -> Location, state: usize, states: usize) -> bool {
        if state >= states {
            let remedy = format!("give a state from 0 to {}, or add its capacity", states - 1);
            self.report(at(), format!("state {state} is out of range"), remedy);
        }
        state < states
    }
}
