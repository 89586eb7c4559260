//! When the demand is certain to be missed.

use crate::model::block_diagram::BlockDiagram;
use crate::model::demand::Demand;
use crate::model::schedule::{ScheduledJob, Slot};
use crate::model::tolerance::{meets_demand, within};
use crate::scenario::Names;
use crate::scenario::{Policy, Scenario, UnitId};
use crate::support::order::Order;

/// The times at which the plant could not meet the least demand even with every unit that is in
/// service at its best. They rise, and do not touch.
pub fn certain_misses(scenario: &Scenario, schedule: &[ScheduledJob]) -> Vec<Slot> {
    let mission = &scenario.mission;
    let units = scenario.units_by_id();
    let at_best =
        |unit: UnitId, state: usize| units[unit].capacity[units[unit].highest_state(state)];
    // Each time at which one more or one fewer job has a unit out, and the best capacity that a repair gives it.
    let names = Names::of(scenario);
    let mut changes: Vec<(f64, UnitId, i32, Option<f64>)> = Vec::new();
    for job in schedule {
        let [out, back] = match mission.policy {
            Policy::Isolate => [0.0, job.end],
            Policy::Online => [job.start, job.end],
            Policy::Shutdown => [0.0, 0.0],
        };
        let own = job
            .id
            .unit()
            .map(|unit| (unit, Some(at_best(unit, job.to))));
        for (unit, capacity) in names
            .taken_out(job.job())
            .map(|unit| (unit, None))
            .chain(own)
        {
            changes.extend([(out, unit, 1, None), (back, unit, -1, capacity)]);
        }
    }
    changes.order_by_value(|item| item.0);

    let plant = BlockDiagram::of(scenario).whole;
    let demand = Demand::of(mission);
    let mut capacities: Vec<f64> = units
        .keys()
        .map(|unit| at_best(unit, units[unit].state))
        .collect();
    let mut outages: Vec<i32> = vec![0; units.len()];
    let mut changes = changes.into_iter().peekable();
    let mut misses: Vec<Slot> = Vec::new();
    let mut from = 0.0;
    while !within(mission.duration, from) {
        while let Some((_, unit, by, capacity)) = changes.next_if(|(time, ..)| within(*time, from))
        {
            outages[unit.index()] += by;
            capacities[unit.index()] = capacity.unwrap_or(capacities[unit.index()]);
        }
        let to = changes.peek().map_or(f64::INFINITY, |(time, ..)| *time);
        let capacity = plant.capacity(&|unit| {
            if outages[unit.index()] > 0 {
                0.0
            } else {
                capacities[unit.index()]
            }
        });
        for stretch in demand.between(from, to) {
            if demand
                .loads(stretch.level)
                .any(|load| meets_demand(capacity, load.demand))
            {
                continue;
            }
            match misses
                .last_mut()
                .filter(|last| within(stretch.from, last.end))
            {
                Some(last) => last.end = stretch.to,
                None => misses.push(Slot {
                    start: stretch.from,
                    end: stretch.to,
                }),
            }
        }
        from = to;
    }
    misses
}
