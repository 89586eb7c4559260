//! Folds a work list's [rows](crate::search::exact::loads) into the one resource that takes the place of
//! the crews' time.
//!
//! Any sum of the rows with weights that are not negative holds too. With the multipliers of the whole
//! dual as weights, it gives the same bound at the root as all of them do.

use super::columns::Column;
use super::ellipsoid::maximise;
use crate::search::exact::loads::Row;
use crate::support::halt::{Halt, Halted, poll};

/// The dual is maximised over the few columns that have been the best at some multipliers. About ten rounds
/// find all that matter.
const MOST_ROUNDS: usize = 30;
const DIGITS: f64 = 7.0;
/// The multipliers reach to where a row's limit is worth this many times the range of the loss.
const RADIUS: f64 = 10.0;

/// A column's loss, and its usage of the rows and then of the other resource.
type Point = (f64, Vec<f64>);

fn priced((loss, usage): &Point, multipliers: &[f64]) -> f64 {
    loss + usage
        .iter()
        .zip(multipliers)
        .map(|(usage, multiplier)| usage * multiplier)
        .sum::<f64>()
}

/// The weight of each row. `limits` has one more, that of the other resource. No list is empty, and each has
/// its least loss first.
pub fn weights(
    lists: &[Vec<Column>],
    rows: &[Row],
    limits: &[f64],
    halt: Halt,
) -> Result<Vec<f64>, Halted> {
    let point = |column: &Column| -> Point {
        let of_rows = rows.iter().map(|row| column.load(row));
        (column.loss, of_rows.chain([column.usage[1]]).collect())
    };
    let range: f64 = lists
        .iter()
        .map(|columns| columns[columns.len() - 1].loss - columns[0].loss)
        .sum();
    let radius = |limit: &f64| {
        if limit.is_finite() && *limit > 0.0 {
            RADIUS * range / limit
        } else {
            0.0
        }
    };
    let radii: Vec<f64> = limits.iter().map(radius).collect();
    let mut known: Vec<Vec<Point>> = vec![Vec::new(); lists.len()];
    let mut multipliers: Vec<f64> = radii.clone();
    for _ in 0..MOST_ROUNDS {
        let mut has_grown = false;
        for (columns, known) in lists.iter().zip(&mut known) {
            poll(halt)?;
            let points = columns.iter().map(point);
            let best = points.min_by(|first, second| {
                priced(first, &multipliers).total_cmp(&priced(second, &multipliers))
            });
            let new = best.filter(|best| !known.contains(best));
            has_grown |= new.is_some();
            known.extend(new);
        }
        if !has_grown {
            break;
        }
        let dual = |multipliers: &[f64], ascent: &mut [f64]| {
            let mut value: f64 = 0.0;
            for ((rise, multiplier), limit) in ascent.iter_mut().zip(multipliers).zip(limits) {
                *rise = if limit.is_finite() { -limit } else { 0.0 };
                value += *rise * multiplier;
            }
            for points in &known {
                let by_price = points
                    .iter()
                    .map(|point| (priced(point, multipliers), &point.1));
                let Some((price, usage)) =
                    by_price.min_by(|first, second| first.0.total_cmp(&second.0))
                else {
                    continue;
                };
                value += price;
                for (rise, usage) in ascent.iter_mut().zip(usage) {
                    *rise += usage;
                }
            }
            value
        };
        multipliers = maximise(&radii, DIGITS, &dual, halt)?;
    }
    multipliers.truncate(rows.len());
    Ok(multipliers)
}
