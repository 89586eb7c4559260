//! Whether the units of measure in the headers agree. Nothing is converted, so others get a
//! warning.

use std::collections::HashMap;

use super::column::{Column, Quantity};
use super::sheet::Table;
use super::warnings::Warnings;
use crate::scenario::TimeUnit;

/// Whether a rate is counted in hundreds, thousands or millions, as in `per 10^6 h`.
fn is_scaled(measure: &str) -> bool {
    let measure = measure.to_lowercase();
    [
        "0", "%", "‰", "e6", "e-", "million", "thousand", "fit", "fpmh",
    ]
    .iter()
    .any(|sign| measure.contains(sign))
}

/// A measure as it compares with others of its quantity.
fn comparable(quantity: Quantity, measure: &str) -> Option<String> {
    let plain = measure.to_lowercase().replace(' ', "").replace('³', "3");
    match quantity {
        Quantity::Time => TimeUnit::mentioned_in(measure).map(|unit| unit.name().to_owned()),
        Quantity::Money => plain.split('/').next().map(str::to_owned),
        Quantity::Capacity => Some(plain),
    }
}

/// `time_unit` is the mission's.
pub fn warn_of_disagreement(table: &Table, time_unit: Option<TimeUnit>, warnings: &mut Warnings) {
    let mut firsts: HashMap<Quantity, (String, &str)> = HashMap::new();
    firsts.extend(time_unit.map(|unit| (Quantity::Time, ("the mission".to_owned(), unit.name()))));
    for heading in table.header.headings.values() {
        let (Some(column), Some(measure)) = (heading.column, heading.measure.as_deref()) else {
            continue;
        };
        let place = || table.place(&table.header.row, column);
        if matches!(column, Column::Rate(..) | Column::RecoveryRate(..)) && is_scaled(measure) {
            warnings.add("give each rate as failures in one unit of time", || {
                (
                    place(),
                    format!("the rates are in `{measure}`, but are read as they stand"),
                )
            });
        }
        for &quantity in column.quantities() {
            let Some(own) = comparable(quantity, measure) else {
                continue;
            };
            let (first, first_measure) = &*firsts
                .entry(quantity)
                .or_insert((column.to_string(), measure));
            if comparable(quantity, first_measure) != Some(own) {
                warnings.add(
                    "use one unit of measure in both and in the mission, since nothing is \
                     converted",
                    || {
                        (
                            place(),
                            format!(
                                "the units differ: {column} is in `{measure}`, but {first} is in \
                                 `{first_measure}`"
                            ),
                        )
                    },
                );
            }
        }
    }
}
