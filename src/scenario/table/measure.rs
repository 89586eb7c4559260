//! Units of measure in headers.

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
    let (words, last) = header.rsplit_once([' ', '_', ',', '\n'])?;
    let is_ratio = last.contains('/') && last.contains(char::is_alphabetic);
    let is_time = last.chars().all(char::is_alphabetic) && time_in(last).is_some();
    let words = words
        .strip_suffix(" per")
        .or(words.strip_suffix(" in"))
        .unwrap_or(words);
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
pub fn time_in(measure: &str) -> Option<&'static str> {
    let measure = measure.to_lowercase();
    let mut words = measure.rsplit(|c: char| !c.is_alphabetic());
    words.find_map(|word| {
        TIMES
            .iter()
            .find(|spellings| spellings.contains(&word))
            .map(|spellings| spellings[0])
    })
}
