//! What the text of one cell can mean as a number.

use std::borrow::Cow;
use std::collections::BTreeSet;

use super::grid::{Cell, Value};
use super::measure::CURRENCY_SIGNS;

const MARKS: [char; 2] = ['.', ','];
/// What never marks decimals, and may stand between thousands.
const SPACERS: [char; 4] = [' ', '\'', '’', '\u{2009}'];

/// The text with full-width and Arabic digits and signs as ASCII ones.
pub fn narrowed(text: &str) -> Cow<'_, str> {
    let shifted =
        |symbol: char, from: char, to: u8| char::from(to + (symbol as u32 - from as u32) as u8);
    let narrow = |symbol: char| match symbol {
        '！'..='～' => shifted(symbol, '！', b'!'),
        '٠'..='٩' => shifted(symbol, '٠', b'0'),
        '۰'..='۹' => shifted(symbol, '۰', b'0'),
        '٫' => '.',
        '−' => '-',
        _ => symbol,
    };
    if text.is_ascii() {
        text.into()
    } else {
        text.chars().map(narrow).collect::<String>().into()
    }
}

/// A number with at most a decimal mark, of either kind.
pub fn plain(text: &str) -> Option<f64> {
    if text
        .bytes()
        .all(|byte| byte.is_ascii() && !byte.is_ascii_digit())
    {
        return None;
    }
    let number: Option<f64> = text
        .parse()
        .ok()
        .or_else(|| narrowed(text).replace(',', ".").parse().ok());
    number.filter(|number| number.is_finite())
}

/// The number in a cell that holds nothing else.
pub fn value(cell: &Cell) -> Option<f64> {
    match cell.value {
        Value::Number(number, _) => Some(number),
        Value::Text => plain(&cell.text),
        Value::Date | Value::Error | Value::Uncalculated => None,
    }
}

pub fn is_number(cell: &Cell) -> bool {
    value(cell).is_some()
}

/// Like [`is_number`], but it may have thousands marks, a currency or a per cent sign.
pub fn is_figure(cell: &Cell) -> bool {
    is_number(cell)
        || Written::of(&cell.text)
            .is_some_and(|written| !written.measure.contains(char::is_alphanumeric))
}

/// Whether it could be a figure, a date, or a number with its unit.
pub fn starts_as_number(cell: &Cell) -> bool {
    let text = cell
        .text
        .trim_start_matches(|c: char| "+-−.,".contains(c) || CURRENCY_SIGNS.contains(&c));
    matches!(cell.value, Value::Number(..)) || text.trim_start().starts_with(char::is_numeric)
}

/// Whether `mark` sets off the digits of a whole number in threes, or in twos as in India.
fn is_grouped(text: &str, mark: char) -> bool {
    let has_digits = |part: &str, counts: &[usize]| {
        counts.contains(&part.len()) && part.bytes().all(|b| b.is_ascii_digit())
    };
    let Some((before, last)) = text.rsplit_once(mark) else {
        return false;
    };
    let mut groups = before.split(mark);
    let middle: &[usize] = if mark == ',' { &[2, 3] } else { &[3] };
    has_digits(last, &[3])
        && groups
            .next()
            .is_some_and(|first| has_digits(first, &[1, 2, 3]) && !first.starts_with('0'))
        && groups.all(|group| has_digits(group, middle))
}

/// What the digits and marks of one cell can mean.
pub enum Digits {
    Whole(f64),
    /// With the mark that can only be decimal.
    Decimal(f64, char),
    /// With the mark that can only separate thousands.
    Grouped(f64, char),
    /// `1,200` or `1.200`, by its value as a decimal.
    Either(f64, char),
}

impl Digits {
    fn of(text: &str) -> Option<Self> {
        if let Some(number) = plain(text) {
            return Some(match text.chars().find(|c| MARKS.contains(c)) {
                None => Self::Whole(number),
                Some(mark) if is_grouped(text, mark) => Self::Either(number, mark),
                Some(mark) => Self::Decimal(number, mark),
            });
        }
        let mark = text
            .chars()
            .find(|c| !c.is_ascii_digit())
            .filter(|c| MARKS.contains(c) || SPACERS.contains(c))?;
        let whole = text.split(|c| c != mark && MARKS.contains(&c)).next()?;
        if !is_grouped(whole, mark) {
            return None;
        }
        let decimals = &text[whole.len()..];
        let number = plain(&(whole.replace(mark, "") + decimals))?;
        Some(
            match decimals.chars().next().filter(|_| SPACERS.contains(&mark)) {
                Some(decimal_mark) => Self::Decimal(number, decimal_mark),
                None => Self::Grouped(number, mark),
            },
        )
    }
}

/// A cell's text taken apart.
pub struct Written {
    pub digits: Digits,
    /// What stands before or after the digits, such as `$`, `%` or `hrs`.
    pub measure: String,
}

impl Written {
    pub fn of(text: &str) -> Option<Self> {
        let text = narrowed(text);
        let is_of_number = |c: char| c.is_ascii_digit() || "+-.".contains(c);
        let (before, rest) = text.split_at(text.find(is_of_number)?);
        let whole = Digits::of(rest).map(|digits| (digits, ""));
        let (digits, after) = whole.or_else(|| {
            let is_of_measure =
                |c: char| c.is_alphabetic() || c == '%' || CURRENCY_SIGNS.contains(&c);
            let (number, after) = rest.split_at(rest.find(is_of_measure)?);
            Some((Digits::of(number.trim_end())?, after))
        })?;
        Some(Self {
            digits,
            measure: [before.trim(), after].concat(),
        })
    }
}

/// What a table's cells show of its marks.
#[derive(Default)]
pub struct Marks {
    /// Those that some cell uses in a way that can only be decimal.
    pub decimal: BTreeSet<char>,
    /// Those that some cell uses in a way that can only separate thousands.
    pub grouping: BTreeSet<char>,
    /// The columns that have a whole number in the hundreds, beside which `1.200` is suspect.
    pub in_hundreds: BTreeSet<usize>,
}

impl Marks {
    pub fn of<'a>(cells: impl Iterator<Item = &'a Cell>) -> Self {
        let mut marks = Self::default();
        for cell in cells.filter(|cell| matches!(cell.value, Value::Text)) {
            match Written::of(&cell.text).map(|written| written.digits) {
                Some(Digits::Whole(100.0..1000.0)) => _ = marks.in_hundreds.insert(cell.column),
                Some(Digits::Decimal(_, mark)) => _ = marks.decimal.insert(mark),
                Some(Digits::Grouped(_, mark)) if MARKS.contains(&mark) => {
                    marks.grouping.insert(mark);
                    marks
                        .decimal
                        .extend(MARKS.into_iter().find(|other| *other != mark));
                }
                _ => {}
            }
        }
        marks
    }
}
