//! Units of measure in headers. Nothing is converted, so those that disagree get a warning.

use std::collections::HashMap;

use super::column::{Column, Quantity};
use super::sheet::Table;
use super::warnings::Warnings;

/// The spellings of each unit of time.
const TIMES: [&[&str]; 7] = [
    &["s", "sec", "second", "seconds"],
    &["min", "mins", "minute", "minutes"],
    &["h", "hr", "hrs", "hour", "hours", "std", "ч"],
    &["d", "day", "days", "tag", "tage", "сут"],
    &["w", "wk", "week", "weeks"],
    &["mo", "month", "months"],
    &["a", "y", "yr", "yrs", "year", "years", "jahr", "год"],
];
const BRACKETS: [(char, char); 4] = [('(', ')'), ('[', ']'), ('{', '}'), ('（', '）')];
pub const CURRENCIES: [char; 7] = ['$', '€', '£', '¥', '￥', '₽', '₹'];

pub fn is_bracketed(text: &str) -> bool {
    BRACKETS.iter().any(|(open, close)| text.starts_with(*open) && text.ends_with(*close))
}

/// A header without what may be a unit of measure at its end, and that unit.
pub fn split_off(header: &str) -> Option<(&str, &str)> {
    let header = header.trim_end();
    for (open, close) in BRACKETS {
        if let Some(unclosed) = header.strip_suffix(close) {
            return split_at_opening(unclosed, open, close);
        }
    }
    let (words, last) = header.rsplit_once([' ', '_', ',', '\n'])?;
    let is_ratio = last.contains('/') && last.contains(char::is_alphabetic);
    let is_time = last.chars().all(char::is_alphabetic) && time_in(last).is_some();
    let words = words.strip_suffix(" per").or(words.strip_suffix(" in")).unwrap_or(words);
    (is_ratio || is_time || last.contains(CURRENCIES)).then_some((words, last))
}

fn split_at_opening(unclosed: &str, open: char, close: char) -> Option<(&str, &str)> {
    let mut depth = 0;
    for (at, symbol) in unclosed.char_indices().rev() {
        if symbol == open && depth == 0 {
            return Some((&unclosed[..at], unclosed[at + open.len_utf8()..].trim()));
        }
        depth += i32::from(symbol == close) - i32::from(symbol == open);
    }
    None
}

/// The last unit of time that a measure mentions.
fn time_in(measure: &str) -> Option<&'static str> {
    let measure = measure.to_lowercase();
    let mut words = measure.rsplit(|c: char| !c.is_alphabetic());
    words.find_map(|word| TIMES.iter().find(|spellings| spellings.contains(&word)).map(|spellings| spellings[0]))
}

/// Whether a rate is counted in hundreds, thousands or millions, as in `per 10^6 h`.
fn is_scaled(measure: &str) -> bool {
    let measure = measure.to_lowercase();
    ["0", "%", "‰", "e6", "e-", "million", "thousand", "fit", "fpmh"].iter().any(|sign| measure.contains(sign))
}

/// A measure as it compares with others of its quantity.
fn comparable(quantity: Quantity, measure: &str) -> Option<String> {
    let plain = measure.to_lowercase().replace(' ', "").replace('³', "3");
    match quantity {
        Quantity::Time => time_in(measure).map(str::to_owned),
        Quantity::Money => plain.split('/').next().map(str::to_owned),
        Quantity::Capacity => Some(plain),
    }
}

pub fn warn_of_disagreement(table: &Table, warnings: &mut Warnings) {
    let mut firsts: HashMap<Quantity, (Column, &str)> = HashMap::new();
    for heading in table.header.headings.values() {
        let (Some(column), Some(measure)) = (heading.column, heading.measure.as_deref()) else {
            continue;
        };
        let place = || table.place(&table.header.row, column);
        if matches!(column, Column::Rate(..)) && is_scaled(measure) {
            warnings.add("give each rate as failures in one unit of time", || {
                (place(), format!("the rates are in `{measure}`, but are read as they stand"))
            });
        }
        for &quantity in column.quantities() {
            let Some(own) = comparable(quantity, measure) else {
                continue;
            };
            let (first, first_measure) = *firsts.entry(quantity).or_insert((column, measure));
            if comparable(quantity, first_measure) != Some(own) {
                warnings.add("use one unit of measure in both and in the mission, since nothing is converted", || {
                    (
                        place(),
                        format!("the units differ: {column} is in `{measure}`, but {first} is in `{first_measure}`"),
                    )
                });
            }
        }
    }
}
