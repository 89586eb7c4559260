//! Rewrites the states, ages and rates of units in a scenario's text.

use std::collections::HashSet;

use super::outline::{self, Node};
use super::splice::{Splice, edited, field_splices, insertion, needs_type_names};
use crate::scenario::{Degradation, Scenario, Unit};

/// The splices that take one kind of value in a unit's record from one unit's to another's.
type Edit = fn(&str, &Node, &Unit, &Unit) -> Vec<Splice>;

/// Each has a pass of its own, since two changes to the fields of one record can collide.
const EDITS: [Edit; 6] = [state, age, rates, shapes, scales, new_drops];

/// The text with each unit's state, age and drops as `new` has them. Drops keep their places, and new
/// ones come last.
pub fn with_units(text: &str, old: &Scenario, new: &Scenario) -> String {
    let mut changed: Vec<(String, &Unit, &Unit)> = Vec::new();
    let mut new_units = new.units();
    for placement in old.placements() {
        let pairs = placement.subsystem.units.iter().zip(&mut new_units);
        for (index, (before, after)) in pairs.enumerate() {
            if before != after {
                changed.push((format!("{}.units.{index}", placement.path), before, after));
            }
        }
    }
    if changed.is_empty() {
        return text.to_owned();
    }
    let paths: HashSet<&str> = changed.iter().map(|(path, ..)| path.as_str()).collect();
    let leading: HashSet<&str> = paths
        .iter()
        .flat_map(|path| outline::ancestors(path))
        .collect();
    let opens = |path: &str| {
        let unit = path.split(".degradation").next().unwrap_or(path);
        leading.contains(path) || paths.contains(unit)
    };
    let mut text = text.to_owned();
    for edit in EDITS {
        text = edited(&text, opens, |root| {
            let of_unit = |(path, before, after): &(String, &Unit, &Unit)| {
                Some(edit(&text, root.get(path)?, before, after))
            };
            changed.iter().filter_map(of_unit).flatten().collect()
        });
    }
    text
}

fn changed_field<T: PartialEq + ToString>(
    text: &str,
    record: &Node,
    name: &str,
    before: Option<T>,
    after: Option<T>,
) -> Vec<Splice> {
    if before == after {
        return Vec::new();
    }
    field_splices(text, record, name, after.map(|value| value.to_string()))
}

fn state(text: &str, unit: &Node, before: &Unit, after: &Unit) -> Vec<Splice> {
    changed_field(text, unit, "state", Some(before.state), Some(after.state))
}

fn age(text: &str, unit: &Node, before: &Unit, after: &Unit) -> Vec<Splice> {
    changed_field(text, unit, "age", Some(before.age), Some(after.age))
}

fn in_each_drop(
    text: &str,
    unit: &Node,
    [before, after]: [&Unit; 2],
    name: &str,
    value: fn(&Degradation) -> Option<f64>,
) -> Vec<Splice> {
    let records = unit.get("degradation").map_or(&[][..], Node::items);
    let pairs = before.degradation.iter().zip(&after.degradation);
    let splices = |(record, (before, after)): (&Node, (&Degradation, &Degradation))| {
        changed_field(text, record, name, value(before), value(after))
    };
    records.iter().zip(pairs).flat_map(splices).collect()
}

fn rates(text: &str, unit: &Node, before: &Unit, after: &Unit) -> Vec<Splice> {
    in_each_drop(text, unit, [before, after], "rate", |drop| drop.rate)
}

fn shapes(text: &str, unit: &Node, before: &Unit, after: &Unit) -> Vec<Splice> {
    in_each_drop(text, unit, [before, after], "shape", |drop| drop.shape)
}

fn scales(text: &str, unit: &Node, before: &Unit, after: &Unit) -> Vec<Splice> {
    in_each_drop(text, unit, [before, after], "scale", |drop| drop.scale)
}

fn new_drops(text: &str, unit: &Node, before: &Unit, after: &Unit) -> Vec<Splice> {
    let type_name = if needs_type_names(text) {
        "Degradation"
    } else {
        ""
    };
    let record = |&Degradation { from, to, rate, .. }: &Degradation| {
        Some(format!(
            "{type_name}(from: {from}, to: {to}, rate: {})",
            rate?
        ))
    };
    let added = after.degradation.iter().skip(before.degradation.len());
    let records: Vec<String> = added.filter_map(record).collect();
    if records.is_empty() {
        return Vec::new();
    }
    let entries = records.join(", ");
    match unit
        .get("degradation")
        .filter(|list| list.last_entry().is_some())
    {
        Some(list) => insertion(text, list, &entries),
        None => field_splices(text, unit, "degradation", Some(format!("[{entries}]"))),
    }
}
