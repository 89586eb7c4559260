//! Checks that a file spells out the values that would otherwise have two readings.

use std::collections::{HashMap, HashSet};

use crate::scenario::explicit::{Kind, SINCE_VERSION};
use crate::scenario::validate::Fault;
use crate::scenario::{Scenario, Span, TimeUnit};
use crate::support::text::amount;

/// What the text shows, and the scenario does not. Values are known by their paths.
#[derive(Default)]
pub struct Spelling {
    pub units_of_spans: HashMap<String, TimeUnit>,
    pub age_factors: HashSet<String>,
}

impl Spelling {
    pub fn faults(&self, scenario: &Scenario) -> Vec<Fault> {
        let is_strict = scenario.version >= SINCE_VERSION;
        if !is_strict && self.units_of_spans.is_empty() {
            return Vec::new();
        }
        let mut reported: HashSet<String> = HashSet::new();
        let mut faults: Vec<Fault> = Vec::new();
        for value in scenario.explicit_values() {
            let mut paths = std::iter::once(&value.path).chain(&value.type_path);
            let complaint = match value.kind {
                Kind::WorkingTime(time) => {
                    let written = paths.find_map(|path| self.units_of_spans.get(path).copied());
                    let written = written.or(scenario.mission.time_unit.filter(|_| is_strict));
                    let units = written.filter(|unit| unit.counts_days()).zip(scenario.mission.time_unit);
                    units.map(|(_, unit)| working_days(time, unit))
                }
                Kind::AgeFactor(_) if !is_strict || paths.any(|path| self.age_factors.contains(path)) => None,
                Kind::AgeFactor(_) => Some((
                    "a repair stops short of the best state, and does not say how much of its age the unit keeps".to_owned(),
                    "add `age_factor: 1` if it stays as old as it was, 0 if it is as young as new, or a share between".to_owned(),
                )),
            };
            let path = value.type_path.unwrap_or(value.path);
            if let Some((cause, remedy)) = complaint.filter(|_| reported.insert(path.clone())) {
                let cause = format!("{}: {cause}", value.owner);
                faults.push(Fault {
                    path,
                    cause,
                    remedy,
                });
            }
        }
        faults
    }
}

fn working_days(time: f64, unit: TimeUnit) -> (String, String) {
    let days = amount(unit.convert(time, TimeUnit::Day));
    let cause = format!(
        "its working time is {days} in days, and under a calendar a day may be a shift or 24 hours"
    );
    let round_the_clock = Span::working_text(time, unit);
    (
        cause,
        format!(
            "give it in hours or minutes, such as \"{round_the_clock}\" if each day is 24 working hours"
        ),
    )
}
