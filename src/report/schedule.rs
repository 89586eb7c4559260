//! A plan's schedule as a table.

use super::Table;
use crate::model::{Figures, Task};
use crate::scenario::Scenario;
use crate::scenario::table::{guarded, to_csv};

/// The schedule, with each of the user's names passed through `name`.
pub fn table(scenario: &Scenario, figures: &Figures, name: fn(&str) -> String) -> Table {
    let units: Vec<_> =
        scenario.subsystems.iter().flat_map(|s| s.units.iter().map(move |unit| [&unit.name, &s.name])).collect();
    let row = |task: &Task| {
        let numbers = [task.from as f64, task.to as f64, (task.crew + 1) as f64, task.start, task.end, task.cost];
        units[task.unit].map(|text| name(text)).into_iter().chain(numbers.map(|number| number.to_string())).collect()
    };
    Table::new(&["unit", "subsystem", "from", "to", "crew", "start", "end", "cost"], figures.schedule.iter().map(row))
}

pub fn csv(scenario: &Scenario, figures: &Figures) -> String {
    let Table { header, rows } = table(scenario, figures, guarded);
    to_csv([header].into_iter().chain(rows))
}
