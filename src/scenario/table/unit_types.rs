//! The types of a table's units.
//!
//! A row of one of the scenario's types takes from it each field that it leaves blank. A type that the
//! scenario lacks is made from its first row with capacities, and only rows with none take from that.

use crate::scenario::{Scenario, Unit, UnitType};

/// The type that a unit would give to others. A state and an age are each unit's own.
fn type_of(name: &str, unit: &Unit) -> UnitType {
    fn if_any<T: Clone>(list: &[T]) -> Option<Vec<T>> {
        (!list.is_empty()).then(|| list.to_vec())
    }
    UnitType {
        name: name.to_owned(),
        capacity: if_any(&unit.capacity),
        running_cost: if_any(&unit.running_cost),
        degradation: if_any(&unit.degradation),
        recovery: if_any(&unit.recovery),
        repairs: if_any(&unit.repairs),
        steady: if_any(&unit.steady),
        ..UnitType::default()
    }
}

/// Whether a unit gives a field of a type itself, as far as a table can tell.
pub fn is_given(unit: &Unit, field: &str) -> bool {
    match field {
        "age" => unit.age > 0.0,
        "capacity" => !unit.capacity.is_empty(),
        "running_cost" => !unit.running_cost.is_empty(),
        "degradation" => !unit.degradation.is_empty(),
        "recovery" => !unit.recovery.is_empty(),
        "repairs" => !unit.repairs.is_empty(),
        "steady" => !unit.steady.is_empty(),
        "after" => !unit.after.is_empty(),
        "then" => !unit.then.is_empty(),
        "window" => unit.window.is_some(),
        _ => true,
    }
}

/// Adds a unit's type to a scenario that lacks it.
pub fn define(scenario: &mut Scenario, unit: &Unit) {
    let name = unit
        .type_name
        .as_deref()
        .filter(|name| scenario.type_named(name).is_none());
    scenario.types.extend(
        name.filter(|_| !unit.capacity.is_empty())
            .map(|name| type_of(name, unit)),
    );
}

/// Columns keep no order, so a list with the type's entries is the type's list.
pub fn follow_order(unit: &mut Unit, unit_type: &UnitType) {
    fn follow<T: Clone + PartialEq>(list: &mut Vec<T>, of_type: &Option<Vec<T>>) {
        if let Some(entries) = of_type
            && entries.len() == list.len()
            && list.iter().all(|entry| entries.contains(entry))
        {
            list.clone_from(entries);
        }
    }
    follow(&mut unit.degradation, &unit_type.degradation);
    follow(&mut unit.recovery, &unit_type.recovery);
    follow(&mut unit.repairs, &unit_type.repairs);
}

/// The first `own_types` types were the scenario's before the table was read.
pub fn inherit<'a>(
    scenario: &'a Scenario,
    own_types: usize,
    unit: &mut Unit,
) -> Option<&'a UnitType> {
    let place = scenario.type_named(unit.type_name.as_ref()?)?;
    let given = unit.clone();
    if place < own_types || given.capacity.is_empty() {
        scenario.types[place].fill(unit, |field| is_given(&given, field));
    }
    Some(&scenario.types[place])
}
