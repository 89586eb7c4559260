//! Checks the subsystems, their trains and the reserve.

use super::checker::{Checker, Location};
use crate::scenario::{Scenario, Subsystem, Unit, limits};

const EMPTY: &str = "the list is empty";

impl Checker<'_> {
    pub fn plant(&mut self, scenario: &Scenario) {
        let all = Location::top("subsystems");
        if scenario.subsystems.is_empty() {
            self.report(all.clone(), EMPTY, "add a subsystem with a unit");
        }
        let count = scenario.units().count();
        if count > limits::UNITS {
            let cause = format!("{count} units pass the limit of {}", limits::UNITS);
            return self.report(all, cause, "split the plant");
        }
        self.subsystems(&all, &scenario.subsystems, 0);
        if let Some(reserve) = &scenario.reserve {
            let location = Location::top("reserve");
            self.number(|| location.field("demand"), reserve.demand);
            if reserve.subsystems.is_empty() {
                let remedy = "add a subsystem with a unit, or remove the reserve";
                self.report(location.field("subsystems"), EMPTY, remedy);
            }
            self.subsystems(&location.field("subsystems"), &reserve.subsystems, 0);
            self.subsystems(&location.field("link"), &reserve.link, 0);
        }
        let curves = |unit: &Unit| unit.capacity.len() * (1 + unit.offers().len());
        let curves: usize = scenario.units().map(curves).sum();
        if curves > limits::CURVES {
            let cause = format!("{curves} state curves pass the limit of {}", limits::CURVES);
            let remedy = "offer fewer repairs, use fewer states or split the plant";
            self.report(all, cause, remedy);
        }
    }

    /// Checks subsystems that stand within `nesting` trains.
    fn subsystems(&mut self, list: &Location, subsystems: &[Subsystem], nesting: usize) {
        for (index, subsystem) in subsystems.iter().enumerate() {
            let location = list.item(index).called("subsystem", &subsystem.name);
            self.short(|| location.field("name"), &subsystem.name);
            if subsystem.units.is_empty() && subsystem.trains.is_empty() {
                let remedy = "add a unit or a train, or remove the subsystem";
                self.report(
                    location.field("units"),
                    "there are none, and no trains",
                    remedy,
                );
            }
            for (index, unit) in subsystem.units.iter().enumerate() {
                if self.is_full() {
                    return;
                }
                let location = location
                    .field("units")
                    .item(index)
                    .called("unit", &unit.name);
                self.job_name(&location, "unit", &unit.name);
                self.typed_unit(&location, unit);
            }
            self.trains(&location.field("trains"), subsystem, nesting);
        }
    }

    fn trains(&mut self, list: &Location, subsystem: &Subsystem, nesting: usize) {
        if nesting == limits::NESTING && !subsystem.trains.is_empty() {
            let cause = format!("they nest deeper than the limit of {}", limits::NESTING);
            let remedy = "describe the innermost trains as single units with more states";
            return self.report(list.clone(), cause, remedy);
        }
        for (index, train) in subsystem.trains.iter().enumerate() {
            let location = list.item(index).called("train", &train.name);
            self.short(|| location.field("name"), &train.name);
            let list = location.field("subsystems");
            if train.subsystems.is_empty() {
                let remedy = "add a subsystem with a unit, or remove the train";
                self.report(list.clone(), EMPTY, remedy);
            }
            self.subsystems(&list, &train.subsystems, nesting + 1);
        }
    }
}
