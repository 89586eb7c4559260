//! The rates of a two-state unit from the figures of a data sheet.
//!
//! ```text
//! λ = 1 / MTTF,   μ = 1 / MTTR,   forced outage rate = λ / (λ + μ)
//! ```
//!
//! Any two give the third. A forced outage rate alone makes the unit steady. A row's own rates come
//! first, and a figure that is not read and does not agree with them is refused.

use std::collections::BTreeMap;

use super::cells::Table;
use super::column::Column;
use super::grid::Row;

use crate::support::decimal::decimal;
use crate::support::text::amount;

/// The share by which two figures for one thing may differ through rounding.
const ROUNDING: f64 = 0.05;
const FAILURE: Column = Column::Rate(1, 0);
const RECOVERY: Column = Column::RecoveryRate(0, 1);

/// Adds to a row's values those that its mean times and forced outage rate stand for.
pub fn fill_in(table: &Table, row: &Row, values: &mut BTreeMap<Column, f64>) {
    let given = |column: Column| values.get(&column).copied().filter(|value| !value.is_nan());
    let share = given(Column::ForcedOutageRate);
    // Beside a forced outage rate of 0, a mean time of 0 only says that there is none.
    let time = |column: Column| {
        given(column)
            .filter(|time| *time != 0.0 || share != Some(0.0))
            .map(|time| (column, time))
    };
    let times = [
        (FAILURE, time(Column::Mttf).or(time(Column::Mtbf))),
        (RECOVERY, time(Column::Mttr)),
    ];
    let has = |like: Column| values.keys().any(|column| column.is_like(like));
    let (ages, is_steady) = (has(Column::Shape(1, 0)), has(Column::Steady(0)));
    let has_two_states =
        values.contains_key(&Column::Capacity(1)) && !values.contains_key(&Column::Capacity(2));
    let refuse = |column: Column, cause: String, remedy: &str| {
        let remedy = format!("{remedy}, or give {}", table.head(column).flag_to_ignore());
        table.at(row, column).report(cause, remedy);
    };
    let compare = |column: Column, figure: f64, by_rates: Option<f64>| {
        if !by_rates.is_some_and(|other| (figure - other).abs() <= ROUNDING * other) {
            refuse(
                column,
                format!("its {column} does not agree with its other figures"),
                "correct one of them",
            );
        }
    };
    let not_two_states = |column: Column| {
        refuse(
            column,
            format!("{column} gives a rate only to a unit of two states"),
            "give its rates, such as `rate_2_1`",
        );
    };
    for (rate, (column, time)) in times
        .into_iter()
        .filter_map(|(rate, time)| Some((rate, time?)))
    {
        match values.get(&rate) {
            _ if !has_two_states => not_two_states(column),
            _ if time <= 0.0 => refuse(
                column,
                format!("{column} is {}", amount(time)),
                "give a time above 0 or a blank",
            ),
            None if !(is_steady || (ages && rate == FAILURE)) => {
                _ = values.insert(rate, time.recip())
            }
            own => compare(column, time, own.map(|rate| rate.recip())),
        }
    }
    let Some(share) = share else { return };
    let (column, odds) = (Column::ForcedOutageRate, share / (1.0 - share));
    match (
        values.get(&FAILURE).copied(),
        values.get(&RECOVERY).copied(),
    ) {
        _ if !has_two_states => not_two_states(column),
        _ if !(0.0..=1.0).contains(&share) => {
            refuse(
                column,
                format!("{column} is {}", amount(share)),
                "give a share from 0 to 1 or a percentage such as 12%",
            );
        }
        _ if is_steady => compare(column, share, values.get(&Column::Steady(0)).copied()),
        (None, None) if !ages => values.extend([
            (Column::Steady(0), share),
            (Column::Steady(1), decimal(1.0 - share)),
        ]),
        (None, Some(recovery)) if !ages && share < 1.0 => {
            _ = values.insert(FAILURE, recovery * odds)
        }
        (Some(failure), None) if share > 0.0 => _ = values.insert(RECOVERY, failure / odds),
        (failure, recovery) => compare(
            column,
            share,
            failure
                .zip(recovery)
                .map(|(failure, recovery)| failure / (failure + recovery)),
        ),
    }
}
