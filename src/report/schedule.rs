//! A plan's schedule as a table.

use super::Table;
use crate::model::{Evaluation, ScheduledJob};
use crate::scenario::Scenario;
use crate::scenario::table::{guarded, to_csv};

/// The schedule, with each of the user's names passed through `name`.
pub fn table(scenario: &Scenario, evaluation: &Evaluation, name: fn(&str) -> String) -> Table {
    let units: Vec<_> = scenario
        .placed_units()
        .map(|(subsystem, unit)| [unit.name.as_str(), subsystem])
        .collect();
    // A plant without named repairs keeps the columns of the first release.
    let by_id = scenario.units_by_id();
    let has_names = scenario
        .units()
        .flat_map(|unit| &unit.repairs)
        .any(|repair| repair.name.is_some());
    let row = |job: &ScheduledJob| {
        let numbers = [
            job.from as f64,
            job.to as f64,
            job.crew.number() as f64,
            job.start,
            job.end,
            job.cost,
        ];
        units[job.unit.index()]
            .map(name)
            .into_iter()
            .chain(numbers.map(|number| number.to_string()))
            .chain(
                has_names.then(|| name(by_id[job.unit].repair_name(job.named).unwrap_or_default())),
            )
            .collect()
    };
    let mut header = vec![
        "unit",
        "subsystem",
        "from",
        "to",
        "crew",
        "start",
        "end",
        "cost",
    ];
    header.extend(has_names.then_some("repair"));
    Table::new(&header, evaluation.schedule.iter().map(row))
}

pub fn csv(scenario: &Scenario, evaluation: &Evaluation) -> String {
    let Table { header, rows } = table(scenario, evaluation, guarded);
    to_csv([header].into_iter().chain(rows))
}
