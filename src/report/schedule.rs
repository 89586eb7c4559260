//! A plan's schedule as a table.

use super::Table;
use crate::model::{Figures, Task};
use crate::scenario::Scenario;
use crate::scenario::table::{guarded, to_csv};

/// The schedule, with each of the user's names passed through `name`.
pub fn table(scenario: &Scenario, figures: &Figures, name: fn(&str) -> String) -> Table {
    let units: Vec<_> = scenario.placed_units().map(|(subsystem, unit)| [unit.name.as_str(), subsystem]).collect();
    let row = |task: &Task| {
        let numbers = [task.from as f64, task.to as f64, (task.crew + 1) as f64, task.start, task.end, task.cost];
        units[task.unit].map(name).into_iter().chain(numbers.map(|number| number.to_string())).collect()
    };
    Table::new(&["unit", "subsystem", "from", "to", "crew", "start", "end", "cost"], figures.schedule.iter().map(row))
}

pub fn csv(scenario: &Scenario, figures: &Figures) -> String {
    let Table { header, rows } = table(scenario, figures, guarded);
    to_csv([header].into_iter().chain(rows))
}
