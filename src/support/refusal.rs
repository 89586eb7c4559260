//! Why an input was refused: each problem's place, cause and remedy.

use std::fmt;

use super::text::{clipped, printable, width};

/// Problems listed in full; a wholly wrong file would otherwise give millions.
pub const MOST_PROBLEMS: usize = 500;

/// The characters of an input that a message repeats: about a line's worth.
const CONTEXT: usize = 70;

/// As much of a piece of input as a message should repeat.
pub fn shortened(input: &str) -> String {
    let start = clipped(input, CONTEXT);
    if start.len() < input.len() {
        format!("{start}...")
    } else {
        start.to_owned()
    }
}

/// A cause and its remedy, yet to be given a place.
pub type Complaint = (String, String);

/// One thing wrong with an input.
#[derive(Debug, Clone, PartialEq)]
pub struct Problem {
    pub place: String,
    pub cause: String,
    pub remedy: String,
    /// The source line with a caret under the place.
    pub excerpt: Option<String>,
}

impl Problem {
    pub fn new(
        place: impl Into<String>,
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Self {
        Self {
            place: place.into(),
            cause: cause.into(),
            remedy: remedy.into(),
            excerpt: None,
        }
    }

    /// The problem as lines of text, under a heading such as "error".
    pub fn render(&self, heading: &str) -> String {
        let place = printable(&self.place);
        let cause = printable(&self.cause);
        let excerpt = self.excerpt.as_deref().unwrap_or_default();
        let remedy = printable(&self.remedy);
        format!("{heading}: {place}: {cause}\n{excerpt}  remedy: {remedy}")
    }
}

/// Everything that is wrong with an input. Its text names each place, cause and remedy.
#[derive(Debug, Clone, PartialEq)]
pub struct Refusal(pub(crate) Vec<Problem>);

impl Refusal {
    pub(crate) fn new(
        place: impl Into<String>,
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Self {
        Self(vec![Problem::new(place, cause, remedy)])
    }

    /// The first problem's cause and remedy, on one line.
    pub(crate) fn in_brief(&self) -> String {
        self.0.first().map_or(String::new(), |problem| {
            format!("{}: {}", problem.cause, problem.remedy)
        })
    }

    /// `value` if there are no problems.
    pub(crate) fn unless<T>(problems: Vec<Problem>, value: T) -> Result<T, Self> {
        if problems.is_empty() {
            Ok(value)
        } else {
            Err(Self(problems))
        }
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = self.0.iter().take(MOST_PROBLEMS);
        let problems: Vec<String> = shown.map(|problem| problem.render("error")).collect();
        out.write_str(&problems.join("\n\n"))?;
        match self.0.len() {
            0 | 1 => Ok(()),
            count if count < MOST_PROBLEMS => write!(out, "\n\n{count} errors"),
            _ => write!(out, "\n\nonly the first {MOST_PROBLEMS} errors are shown"),
        }
    }
}

impl std::error::Error for Refusal {}

/// Turns byte offsets in a text into problems that show their line. Rising offsets take one pass.
pub struct Locator<'a> {
    name: &'a str,
    text: &'a str,
    offset: usize,
    line: usize,
    line_start: usize,
    column: usize,
}

impl<'a> Locator<'a> {
    pub fn new(name: &'a str, text: &'a str) -> Self {
        Self {
            name,
            text,
            offset: 0,
            line: 1,
            line_start: 0,
            column: 1,
        }
    }

    fn move_to(&mut self, offset: usize) {
        if offset < self.offset {
            *self = Self::new(self.name, self.text);
        }
        let bytes = self.text.as_bytes();
        for at in self.offset..offset {
            let ends_line =
                bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'));
            if ends_line {
                self.line += 1;
                self.line_start = at + 1;
                self.column = 1;
            }
        }
        self.column += self.text[self.offset.max(self.line_start)..offset]
            .chars()
            .count();
        self.offset = offset;
    }

    pub fn problem(&mut self, offset: usize, cause: String, remedy: String) -> Problem {
        self.move_to(offset);
        let Self { line, column, .. } = *self;
        let before = &self.text[self.line_start..offset];
        let from = before.char_indices().rev().nth(CONTEXT);
        let before = before[from.map_or(0, |(at, _)| at)..].trim_start();
        let before = printable(&before.replace('\t', " "));
        let after = self.text[offset..].chars().take(CONTEXT);
        let after: String = after.take_while(|c| !matches!(c, '\n' | '\r')).collect();
        let after = printable(&after.replace('\t', " "));
        let caret = " ".repeat(width(&before));
        Problem {
            place: format!("{}:{line}:{column}", self.name),
            cause,
            remedy,
            excerpt: Some(format!("{line:>6} | {before}{after}\n       | {caret}^\n")),
        }
    }
}
