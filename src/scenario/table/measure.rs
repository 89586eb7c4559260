//! Units of measure in headers.

use crate::scenario::TimeUnit;

const BRACKETS: [(char, char); 4] = [('(', ')'), ('[', ']'), ('{', '}'), ('（', '）')];
pub const CURRENCIES: [char; 7] = ['$', '€', '£', '¥', '￥', '₽', '₹'];

pub fn is_bracketed(text: &str) -> bool {
    BRACKETS
        .iter()
        .any(|(open, close)| text.starts_with(*open) && text.ends_with(*close))
}

/// A header without what may be a unit of measure at its end, and that unit.
pub fn split_off(header: &str) -> Option<(&str, &str)> {
    let header = header.trim_end();
    for (open, close) in BRACKETS {
        if let Some(unclosed) = header.strip_suffix(close) {
            return split_at_opening(unclosed, open, close);
        }
    }
    if let Some(words) = header.strip_suffix(['%', '％']) {
        return Some((words.trim_end().trim_end_matches(" in"), "%"));
    }
    let (words, last) = header.rsplit_once([' ', '_', ',', '\n'])?;
    let is_ratio = last.contains('/') && last.contains(char::is_alphabetic);
    let is_time = TimeUnit::named(last).is_some();
    let words = words
        .strip_suffix(" per")
        .or(words.strip_suffix(" in"))
        .unwrap_or(words);
    (is_ratio || is_time || is_per_cent(last) || last.contains(CURRENCIES)).then_some((words, last))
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

/// The unit of time of a measure, unless that counts in multiples, as `1000 h` does.
pub fn time_unit(measure: &str) -> Option<TimeUnit> {
    let has_factor = measure
        .trim_start_matches(['x', '×', '*', ' '])
        .starts_with(char::is_numeric);
    TimeUnit::mentioned_in(measure).filter(|_| !has_factor)
}

pub fn is_per_cent(measure: &str) -> bool {
    let measure = measure.to_lowercase().replace(' ', "");
    measure.contains(['%', '％']) || ["pct", "percent", "percentage"].contains(&measure.as_str())
}
