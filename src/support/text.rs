//! Numbers and users' names as they are shown to people.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;
use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

/// Whether a character could steer a terminal or reorder the text around it.
pub fn is_unsafe(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// One line of text with every unsafe character made visible.
pub fn printable(text: &str) -> String {
    text.replace(is_unsafe, "?")
}

/// Like [`printable`], but line ends stay.
pub fn printable_lines(text: &str) -> String {
    text.replace(|c: char| c != '\n' && is_unsafe(c), "?")
}

/// White space, including the invisible kinds that mail and spreadsheets leave behind.
pub fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200b}' | '\u{feff}')
}

/// Text with the no-break spaces that mail and web pages put in as ordinary ones.
pub fn with_plain_spaces(text: &str) -> String {
    text.replace(['\u{a0}', '\u{202f}'], " ")
}

/// The first `count` characters of a text.
pub fn clipped(text: &str, count: usize) -> &str {
    text.char_indices()
        .nth(count)
        .map_or(text, |(end, _)| &text[..end])
}

/// The form in which names are compared: accents composed, and any blank run as one space.
pub fn name_key(name: &str) -> String {
    // Most names are one plain word, and a history has a name on each of its rows.
    if name.bytes().all(|byte| byte.is_ascii_graphic()) {
        return name.to_owned();
    }
    let words: Vec<&str> = name.split(is_blank).filter(|w| !w.is_empty()).collect();
    words.join(" ").nfc().collect()
}

/// The form in which words are compared whatever their case.
pub fn folded(text: &str) -> String {
    name_key(text).to_lowercase()
}

/// A name without its case, its accents, a stop at its end, and the spaces, hyphens and underscores that part no two
/// numbers. Two with the same are one name, typed in two ways.
pub fn spelling_key(name: &str) -> String {
    let letters: String = folded(name)
        .nfkd()
        .filter(|c| !is_combining_mark(*c))
        .collect();
    let mut key = String::new();
    for part in letters
        .trim_end_matches(['.', ',', ';', ':'])
        .split_inclusive([' ', '-', '_'])
    {
        let (joined, joint) = key.split_at(key.trim_end_matches([' ', '-', '_']).len());
        let parts_numbers =
            joined.ends_with(char::is_numeric) && part.starts_with(char::is_numeric);
        if !joint.is_empty() && !joined.is_empty() {
            key = [joined, if parts_numbers { "-" } else { "" }].concat();
        }
        key += part;
    }
    key
}

/// A flag with its value, as a shell takes it.
pub fn flag(name: &str, value: &str) -> String {
    let is_bare = !value.is_empty()
        && value
            .chars()
            .all(|c| c.is_alphanumeric() || "=,._-+:/".contains(c));
    // The text is shown on one line, and any blank matches any other.
    let quoted = || {
        format!(
            "'{}'",
            value
                .replace('\'', r"'\''")
                .replace(char::is_whitespace, " ")
        )
    };
    format!(
        "{name} {}",
        if is_bare { value.to_owned() } else { quoted() }
    )
}

/// The known word that a misspelt one most likely means.
pub fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word: String = clipped(word, 64).to_lowercase();
    known
        .into_iter()
        .filter(|candidate| candidate.len() <= 256)
        .map(|candidate| (likeness(&word, &candidate.to_lowercase()), candidate))
        .filter(|(score, _)| *score >= 0.5)
        .min_by(|a, b| b.0.total_cmp(&a.0))
        .map(|(_, candidate)| candidate)
}

fn likeness(word: &str, candidate: &str) -> f64 {
    let spelling = strsim::normalized_damerau_levenshtein(word, candidate);
    let is_part = word.len() > 3 && (candidate.contains(word) || word.contains(candidate));
    if is_part { spelling.max(0.6) } else { spelling }
}

/// A number to `digits` significant digits, without trailing zeros. Whole digits are all kept.
pub fn rounded(value: f64, digits: i32) -> String {
    if value == 0.0 {
        return "0".to_owned();
    }
    let magnitude = value.abs().log10().floor();
    if !(-6.0..15.0).contains(&magnitude) {
        let precision = (digits - 1).max(0) as usize;
        let short: f64 = format!("{value:.precision$e}").parse().unwrap_or(value);
        return format!("{short:e}");
    }
    let decimals = (digits - 1 - magnitude as i32).max(0) as usize;
    let text = format!("{value:.decimals$}");
    if text.contains('.') {
        text.trim_end_matches('0').trim_end_matches('.').to_owned()
    } else {
        text
    }
}

/// A figure for reading: five significant digits.
pub fn amount(value: f64) -> String {
    rounded(value, 5)
}

/// A difference, with its sign.
pub fn signed(value: f64, digits: i32) -> String {
    let sign = if value > 0.0 { "+" } else { "" };
    format!("{sign}{}", rounded(value, digits))
}

/// A probability, which never shows as 0 or 1 unless it is.
pub fn probability(value: f64, decimals: usize) -> String {
    let smallest = 10f64.powi(-(decimals as i32));
    if value > 0.0 && value < smallest {
        format!("{value:.1e}")
    } else if value < 1.0 - 1e-12 {
        format!("{:.decimals$}", value.min(1.0 - smallest))
    } else {
        format!("{value:.decimals$}")
    }
}

/// A share as a percentage.
pub fn percent(share: f64) -> String {
    format!("{} %", rounded(share * 100.0, 3))
}

/// A figure followed by its unit of measure, if it has one.
pub fn labelled(value: f64, label: &str) -> String {
    format!("{} {label}", amount(value)).trim_end().to_owned()
}

/// "1 day" or "2.5 days", or the bare figure if the unit is not known.
pub fn duration(time: f64, unit: Option<&str>) -> String {
    match (amount(time), unit) {
        (figure, None) => figure,
        (figure, Some(unit)) if figure == "1" => format!("1 {unit}"),
        (figure, Some(unit)) => format!("{figure} {unit}s"),
    }
}

/// "1 unit" or "2 units".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The columns that text takes on a terminal once it is printable. They are counted by grapheme,
/// as cells are filled: the width of a whole text allows for ligatures that terminals lack.
pub fn width(text: &str) -> usize {
    // Arrows, lines and shapes fill much of a screen, and each is one column by itself.
    let is_plain = |c: char| matches!(c, '\0'..='\x7f' | '←'..='⇿' | '─'..='◼');
    if text.is_ascii() {
        text.len()
    } else if text.chars().all(is_plain) {
        text.chars().count()
    } else {
        printable(text).graphemes(true).map(str::width).sum()
    }
}

/// The length in bytes of as many of the graphemes as fit.
fn bytes_within<'a>(graphemes: impl Iterator<Item = &'a str>, columns: usize) -> usize {
    let mut used = 0;
    let fits = |grapheme: &&str| {
        used += grapheme.width();
        used <= columns
    };
    graphemes.take_while(fits).map(str::len).sum()
}

/// Printable text, cut between graphemes or padded to exactly `columns`.
pub fn fitted(text: &str, columns: usize) -> String {
    let mut fitted = printable(text);
    if width(&fitted) > columns {
        fitted.truncate(bytes_within(
            fitted.graphemes(true),
            columns.saturating_sub(1),
        ));
        fitted.extend((columns > 0).then_some('…'));
    }
    let padding = columns.saturating_sub(width(&fitted));
    fitted + &" ".repeat(padding)
}

/// Like [`fitted`], but cut in the middle, since long names often differ only at the end.
pub fn abridged(name: &str, columns: usize) -> String {
    let name = printable(name);
    if width(&name) <= columns {
        return fitted(&name, columns);
    }
    let tail_length = bytes_within(name.graphemes(true).rev(), columns.saturating_sub(1) / 2);
    let tail: &str = &name[name.len() - tail_length..];
    let head: String = fitted(&name, columns.saturating_sub(width(tail)));
    fitted(&format!("{}{tail}", head.trim_end()), columns)
}

/// With commas between. Past a line or two of them, the rest are counted.
pub fn listed(items: impl IntoIterator<Item = String>) -> String {
    const MOST: usize = 20;
    let mut items = items.into_iter();
    let first: Vec<String> = items.by_ref().take(MOST).collect();
    match items.count() {
        0 => first.join(", "),
        more => format!("{} and {more} more", first.join(", ")),
    }
}

/// Such as "auto, colony or exact".
pub fn alternatives(variants: &[&str]) -> String {
    match variants {
        [others @ .., last] if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        _ => variants.concat(),
    }
}

/// The ASCII stand-in for a symbol that antmend draws.
pub fn ascii_symbol(symbol: char) -> Option<char> {
    Some(match symbol {
        _ if symbol.is_ascii() => symbol,
        '█' | '▇' | '▆' => '#',
        '▓' => '%',
        '▒' | '═' | '▊' | '▉' => '=',
        '░' | '─' | '┄' | '━' | '–' => '-',
        '▅' | '▄' | '▃' => 'm',
        '▂' | '▁' => '_',
        '·' | '…' | '▏' | '▎' => '.',
        '○' => 'o',
        '│' | '┃' => '|',
        '┌' | '┐' | '└' | '┘' | '┏' | '┓' | '┗' | '┛' | '┬' | '┴' | '├' | '┤' | '┼' | '◆' => {
            '+'
        }
        '●' | '•' | '\u{2801}'..='\u{28ff}' => '*',
        '\u{2800}' => ' ',
        '→' | '▶' | '≥' => '>',
        '←' | '◀' | '≤' => '<',
        '↑' | '▲' => '^',
        '↓' | '▼' => 'v',
        '±' => '~',
        '×' => 'x',
        '↺' => 'R',
        '┊' | '▍' | '▌' | '▋' => ':',
        'α' => 'a',
        'β' => 'b',
        'ρ' => 'r',
        'ω' => 'w',
        _ => return None,
    })
}

/// A sum to the whole unit and with separators, once it is large enough for that: `551,692 EUR`.
pub fn money(value: f64, label: &str) -> String {
    let digits = format!("{:.0}", value.abs());
    if digits.len() < 4 || digits.len() > 15 {
        return labelled(value, label);
    }
    let groups: Vec<&str> = digits
        .as_bytes()
        .rchunks(3)
        .rev()
        .filter_map(|group| std::str::from_utf8(group).ok())
        .collect();
    format!(
        "{}{} {label}",
        if value < 0.0 { "-" } else { "" },
        groups.join(",")
    )
    .trim_end()
    .to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_their_whole_digits_and_lose_rounding_noise() {
        assert_eq!(rounded(0.1 + 0.2, 12), "0.3");
        assert_eq!(amount(1_234_567.8), "1234568");
        assert_eq!(amount(500.0), "500");
        assert_eq!(amount(2.5e-9), "2.5e-9");
    }

    #[test]
    fn a_probability_is_not_rounded_to_certainty() {
        assert_eq!(probability(0.999_999, 4), "0.9999");
        assert_eq!(probability(3e-7, 4), "3.0e-7");
        assert_eq!(probability(1.0, 4), "1.0000");
    }

    #[test]
    fn wide_and_control_characters_fit_their_columns() {
        assert_eq!(fitted("泵站一号", 6), "泵站… ");
        assert_eq!(fitted("a\x1b[2J\u{9b}", 7), "a?[2J? ");
        assert_eq!(fitted("abc", 0), "");
        assert_eq!(abridged("booster pump north A", 9), "boos…th A");
        assert_eq!(abridged("泵站一号机组", 8), "泵站…组 ");
    }

    #[test]
    fn text_is_measured_and_cut_by_grapheme() {
        for grapheme in ["น้ำ", "कि", "👩‍👩‍👧", "❤\u{fe0f}", "🇹🇭", "ﾎﾟ"]
        {
            let name = grapheme.repeat(5);
            assert_eq!(width(&name), 10, "{grapheme}");
            assert_eq!(fitted(&name, 4), format!("{grapheme}… "));
            assert_eq!(abridged(&name, 6), format!("{grapheme}…{grapheme} "));
        }
        assert_eq!(fitted("e\u{301}e\u{301}e\u{301}", 2), "e\u{301}…");
        assert_eq!(fitted("لالالا", 5), "لالا…");
    }

    #[test]
    fn names_match_however_accents_and_spaces_were_typed() {
        assert_eq!(name_key(" Pompe\u{a0}e\u{301} "), "Pompe é");
    }

    #[test]
    fn spellings_of_one_name_share_a_key() {
        let keys = [
            "P-101 A",
            "p101a",
            "P - 101_a",
            "P-1-11",
            "P-11-1",
            "A+",
            "A-",
        ]
        .map(spelling_key);
        assert_eq!(
            keys,
            ["p101a", "p101a", "p101a", "p1-11", "p11-1", "a+", "a-"]
        );
    }

    #[test]
    fn every_symbol_has_the_width_that_unicode_gives_it() {
        for symbol in '\u{2100}'..='\u{27ff}' {
            let text = format!("a{symbol}{symbol}");
            assert_eq!(width(&text), text.width(), "{symbol}");
        }
    }
}
