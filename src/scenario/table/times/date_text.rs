//! What the text of one cell can mean as a date or as a time of day.
//!
//! The text is cut into numbers, words and signs, so any separators and any mixture of forms are
//! read. Which of three bare numbers is the day is left to the column.

use jiff::civil::Date;
use smallvec::SmallVec;

use super::moment::{Moment, TimeOfDay};
use crate::scenario::table::numerals::narrowed;

const MINUTE: i64 = 60;
const HOUR: i64 = 60 * MINUTE;
/// A year of two digits from this on is of the last century, as POSIX has it.
const FIRST_OLD_YEAR: i64 = 69;

/// Each month's names. Any start of three letters or more stands for one, if it fits no other.
const MONTHS: [&str; 12] = [
    "january januar janvier enero gennaio",
    "february februar février febrero",
    "march märz mrz mars marzo maart mrt",
    "april avril abril",
    "may mai mayo maggio mei",
    "june juni juin junio giugno",
    "july juli juillet julio luglio",
    "august août agosto",
    "september septembre septiembre settembre",
    "october oktober octobre octubre ottobre",
    "november novembre noviembre",
    "december dezember décembre diciembre dicembre",
];
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday";
const FILLERS: &str = "t st nd rd th of at de er 月 日 월 일";
/// The names of zones, by their hours ahead of UTC. Only differences within a table count, so a name
/// that two zones share does no harm.
const ZONES: [(i64, &str); 15] = [
    (-8, "pst akdt"),
    (-9, "akst"),
    (-7, "mst pdt"),
    (-6, "cst mdt"),
    (-5, "est cdt"),
    (-4, "ast edt"),
    (-3, "adt"),
    (0, "z utc gmt wet"),
    (1, "cet mez bst west"),
    (2, "cest mesz eet"),
    (3, "eest msk"),
    (10, "aest"),
    (11, "aedt"),
    (12, "nzst"),
    (13, "nzdt"),
];
const ZONE_LETTERS: std::ops::RangeInclusive<usize> = 2..=5;

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum DateOrder {
    /// Day, month, year
    Dmy,
    /// Month, day, year
    Mdy,
    /// Year, month, day
    Ymd,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Digits {
    pub value: i64,
    pub count: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Token<'a> {
    Number(Digits),
    Word(&'a str),
    Sign(char),
}

fn tokens(text: &str) -> SmallVec<[Token<'_>; 24]> {
    let mut tokens: SmallVec<[Token; 24]> = SmallVec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let run = |belongs: fn(char) -> bool| rest.find(|c| !belongs(c)).unwrap_or(rest.len());
        let (token, length) = if first.is_ascii_digit() {
            let count = run(|c| c.is_ascii_digit());
            let value = rest[..count].parse().unwrap_or(i64::MAX);
            (Token::Number(Digits { value, count }), count)
        } else if first.is_alphabetic() {
            let length = run(char::is_alphabetic);
            (Token::Word(&rest[..length]), length)
        } else {
            (Token::Sign(first), first.len_utf8())
        };
        tokens.push(token);
        rest = rest[length..].trim_start();
    }
    tokens
}

fn is_among(word: &str, known: &str) -> bool {
    known.split(' ').any(|own| own.eq_ignore_ascii_case(word))
}

fn abbreviates(word: &str, names: &str) -> bool {
    word.chars().count() >= 3 && names.split(' ').any(|name| name.starts_with(word))
}

fn month(word: &str) -> Option<i64> {
    let mut months = (1..)
        .zip(MONTHS)
        .filter(|(_, names)| abbreviates(word, names));
    let (month, _) = months.next()?;
    months.next().is_none().then_some(month)
}

/// A span of time stands for its start, and a remark in brackets says nothing.
fn without_tail(text: &str) -> &str {
    let start = text.split_once(" - ").map(|(start, _)| start);
    let text = start.filter(|start| start.contains(':')).unwrap_or(text);
    text.split(['[', '(']).next().unwrap_or(text)
}

impl TimeOfDay {
    /// A cell of only a time, such as `08:30` or `2 PM`. A bare number is none.
    pub fn parse(text: &str) -> Option<Self> {
        let text = narrowed(without_tail(text));
        let tokens = tokens(&text);
        let [Token::Number(hours), rest @ ..] = &tokens[..] else {
            return None;
        };
        let mut rest = rest;
        let is_marked = match rest {
            [Token::Sign(':'), ..] => true,
            [Token::Word(word), ..] => is_among(word, "h am pm a p 時 时"),
            _ => false,
        };
        let time = Self::take(*hours, &mut rest)?;
        (is_marked && rest.is_empty()).then_some(time)
    }

    /// Takes what follows the hours.
    fn take(hours: Digits, rest: &mut &[Token]) -> Option<Self> {
        use Token::{Number, Sign, Word};
        const UNITS: &str = "h 時 时 分 秒 시 분 초 uhr";
        let mut parts: [i64; 3] = match (hours.count, hours.value, rest.first()) {
            (7.., ..) => return None,
            (_, value, Some(Sign(':'))) => [value, 0, 0],
            (4, value, _) => [value / 100, value % 100, 0],
            (6, value, _) => [value / 10_000, value / 100 % 100, value % 100],
            (_, value, _) => [value, 0, 0],
        };
        for part in &mut parts[1..] {
            match **rest {
                [Sign(':' | '.'), Number(digits), ..] if digits.count <= 2 => *part = digits.value,
                [Word(unit), Number(digits), ..] if is_among(unit, UNITS) && digits.count <= 2 => {
                    *part = digits.value
                }
                _ => break,
            }
            *rest = &rest[2..];
        }
        let [mut hours, minutes, seconds] = parts;
        let mut offset: Option<i64> = None;
        let mut has_fraction = false;
        loop {
            let length = match **rest {
                [Sign('.' | ','), Number(_), ..] if !has_fraction && offset.is_none() => {
                    has_fraction = true;
                    2
                }
                [Word(unit), ..] if is_among(unit, UNITS) => 1,
                [Word(half), ..] if is_among(half, "am pm a p") && (1..=12).contains(&hours) => {
                    hours = hours % 12 + if half.starts_with(['p', 'P']) { 12 } else { 0 };
                    match rest[1..] {
                        [Sign('.'), Word(_), Sign('.'), ..] => 4,
                        _ => 1,
                    }
                }
                [Word(zone), ..] if is_zone(zone) => {
                    let known = ZONES.iter().find(|(_, names)| is_among(zone, names));
                    offset = offset.or(known.map(|(hours, _)| hours * HOUR));
                    1
                }
                [Sign(sign @ ('+' | '-')), Number(ahead), ..] if ahead.count <= 4 => {
                    let (seconds, length) = match rest[2..] {
                        [Sign(':'), Number(more), ..] if more.count == 2 => {
                            (ahead.value * HOUR + more.value * MINUTE, 4)
                        }
                        _ if ahead.count > 2 => {
                            (ahead.value / 100 * HOUR + ahead.value % 100 * MINUTE, 2)
                        }
                        _ => (ahead.value * HOUR, 2),
                    };
                    offset = Some(if sign == '-' { -seconds } else { seconds });
                    length
                }
                _ => break,
            };
            *rest = &rest[length..];
        }
        let is_sound =
            minutes < 60 && seconds <= 60 && offset.is_none_or(|offset| offset.abs() < 24 * HOUR);
        is_sound.then_some(Self {
            seconds: hours * HOUR + minutes * MINUTE + seconds,
            offset,
        })
    }
}

fn is_zone(word: &str) -> bool {
    let is_acronym =
        ZONE_LETTERS.contains(&word.len()) && word.bytes().all(|byte| byte.is_ascii_uppercase());
    (is_acronym && month(&word.to_lowercase()).is_none()) || is_among(word, "z utc gmt")
}

/// What a date's own text says of the order of its parts.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    YearFirst,
    MonthFirst,
    /// As in `1 Mar 25`, which has the day first unless the user says otherwise.
    MonthInTheMiddle,
    /// Three bare numbers.
    Open {
        has_points: bool,
    },
}

/// A date as it is written. It may not exist.
#[derive(Clone, Copy)]
pub struct WrittenDate {
    parts: [Digits; 3],
    pub form: Form,
    pub time: TimeOfDay,
}

impl WrittenDate {
    pub fn new(parts: [Digits; 3], form: Form, time: TimeOfDay) -> Self {
        Self { parts, form, time }
    }

    pub fn parse(text: &str) -> Option<Self> {
        let text = narrowed(without_tail(text));
        let tokens = tokens(&text);
        let mut rest: &[Token] = &tokens;
        let mut parts: SmallVec<[Digits; 4]> = SmallVec::new();
        let mut named_month: Option<usize> = None;
        let mut time: Option<TimeOfDay> = None;
        let mut has_points = false;
        let mut has_year_mark = false;
        while let Some(token) = rest.split_off_first() {
            let is_whole = parts.len() >= 3;
            match *token {
                Token::Number(digits) => {
                    let is_hour = digits.count <= 2 && rest.first() == Some(&Token::Sign(':'));
                    match digits.count {
                        _ if time.is_none() && (is_whole || is_hour) => {
                            time = Some(TimeOfDay::take(digits, &mut rest)?)
                        }
                        8 if parts.is_empty() => parts.extend(split(digits, [4, 2, 2])),
                        1 | 2 | 4 => parts.push(digits),
                        _ => return None,
                    }
                }
                Token::Word("年" | "년") => has_year_mark = true,
                Token::Word(word) if is_among(word, FILLERS) => {}
                Token::Word(word) => match (month(&word.to_lowercase()), named_month) {
                    (Some(value), None) => {
                        named_month = Some(parts.len());
                        parts.push(Digits { value, count: 2 });
                    }
                    _ if abbreviates(&word.to_lowercase(), WEEKDAYS) => {}
                    _ => return None,
                },
                Token::Sign(sign) if "-/.,:'_".contains(sign) => {
                    has_points |= sign == '.' && !is_whole
                }
                Token::Sign(_) => return None,
            }
        }
        let first_day = Digits { value: 1, count: 1 };
        let is_year = |part: Digits| part.count == 4;
        let (parts, form) = match (&parts[..], named_month) {
            (&[year, month], None | Some(1)) if is_year(year) => {
                ([year, month, first_day], Form::YearFirst)
            }
            (&[month, year], None | Some(0)) if is_year(year) => {
                ([year, month, first_day], Form::YearFirst)
            }
            (&[first, second, third], None | Some(1)) if is_year(first) || has_year_mark => {
                ([first, second, third], Form::YearFirst)
            }
            (&[first, second, third], None) => ([first, second, third], Form::Open { has_points }),
            (&[first, second, third], Some(0)) => ([first, second, third], Form::MonthFirst),
            (&[first, second, third], Some(1)) => ([first, second, third], Form::MonthInTheMiddle),
            _ => return None,
        };
        Some(Self::new(parts, form, time.unwrap_or_default()))
    }

    /// The same with the day and the month exchanged, if it has the year first.
    pub fn swapped(self) -> Self {
        let [year, month, day] = self.parts;
        Self {
            parts: [year, day, month],
            ..self
        }
    }

    /// `None` if there is no such date in a column of this order.
    pub fn moment(self, order: DateOrder) -> Option<Moment> {
        let [first, second, third] = self.parts;
        let [year, month, day] = match (self.form, order) {
            (Form::YearFirst, _) => [first, second, third],
            (Form::MonthInTheMiddle | Form::Open { .. }, DateOrder::Ymd) if third.count <= 2 => {
                [first, second, third]
            }
            (Form::MonthFirst, _) | (Form::Open { .. }, DateOrder::Mdy) => [third, first, second],
            (Form::MonthInTheMiddle, _) | (Form::Open { .. }, DateOrder::Dmy) => {
                [third, second, first]
            }
            (Form::Open { .. }, DateOrder::Ymd) => return None,
        };
        let century = match year.count {
            4 => 0,
            _ if year.value >= FIRST_OLD_YEAR => 1900,
            _ => 2000,
        };
        let date = Date::new(
            (century + year.value).try_into().ok()?,
            month.value.try_into().ok()?,
            day.value.try_into().ok()?,
        );
        (self.time.seconds <= 24 * HOUR).then_some(Moment::new(date.ok()?, self.time))
    }
}

/// Digits cut into parts of these lengths, counted from the right.
pub fn split<const N: usize>(digits: Digits, counts: [usize; N]) -> [Digits; N] {
    let mut after: usize = counts.iter().sum();
    counts.map(|count| {
        after -= count;
        let value = digits.value / 10i64.pow(after as u32) % 10i64.pow(count as u32);
        Digits { value, count }
    })
}
