//! Where each value of a RON text stands. The scan reads on past the slips that people make.

use crate::scenario::limits;
use crate::support::refusal::MOST_PROBLEMS;
use crate::support::text::is_blank;

/// A scenario nests seven deep; the rest is room for `Some(..)`.
const MOST_DEPTH: usize = 16;
const CURLY_QUOTES: [char; 8] = ['“', '”', '„', '‘', '’', '«', '»', '\''];

/// A fault at a byte offset.
#[derive(Debug)]
pub struct Slip {
    pub offset: usize,
    pub cause: String,
    pub remedy: String,
}

impl Slip {
    pub fn new(offset: usize, cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { offset, cause: cause.into(), remedy: remedy.into() }
    }
}

pub struct Node<'a> {
    pub start: usize,
    pub end: usize,
    pub kind: Kind<'a>,
}

pub enum Kind<'a> {
    Record(Vec<Field<'a>>),
    List(Vec<Node<'a>>),
    Text,
    /// Text between quotes that RON does not know.
    CurlyText,
    /// A number or a bare name.
    Word,
}

pub struct Field<'a> {
    pub name: &'a str,
    pub start: usize,
    /// Past the value and any `Some(..)` around it.
    pub end: usize,
    /// The offset of the comma after the value.
    pub comma: Option<usize>,
    pub value: Node<'a>,
}

impl<'a> Node<'a> {
    pub fn source<'t>(&self, text: &'t str) -> &'t str {
        &text[self.start..self.end]
    }

    pub fn fields(&self) -> &[Field<'a>] {
        match &self.kind {
            Kind::Record(fields) => fields,
            _ => &[],
        }
    }

    pub fn items(&self) -> &[Self] {
        match &self.kind {
            Kind::List(items) => items,
            _ => &[],
        }
    }

    fn child(&self, step: &str) -> Option<&Self> {
        match step.parse::<usize>() {
            Ok(index) => self.items().get(index),
            Err(_) => self.fields().iter().find(|f| f.name == step).map(|f| &f.value),
        }
    }

    /// The value at a path such as `subsystems.0.name`. The empty path is this node.
    pub fn get(&self, path: &str) -> Option<&Self> {
        path.split_terminator('.').try_fold(self, |node, step| node.child(step))
    }

    /// The value at a path, or the closest thing around it that is written.
    pub fn nearest(&self, path: &str) -> &Self {
        let parent = || self.nearest(path.rsplit_once('.').map_or("", |(parent, _)| parent));
        self.get(path).unwrap_or_else(parent)
    }

    /// In a list, `2,5` reads as two numbers. Uneven spacing gives it away as the cause of a fault.
    pub fn comma_hint(&self, text: &str, path: &str) -> Option<String> {
        let (unit, _) = path.split_once(".capacity").or(path.split_once(".running_cost"))?;
        ["capacity", "running_cost"].iter().find_map(|list| {
            let pairs = self.get(unit)?.child(list)?.items().windows(2);
            let (tight, loose): (Vec<_>, Vec<_>) = pairs.partition(|p| p[0].end + 1 == p[1].start);
            let pair = tight.first().filter(|_| !loose.is_empty())?;
            let (whole, part) = (pair[0].source(text), pair[1].source(text));
            Some(format!("if {whole},{part} has a decimal comma, write {whole}.{part}"))
        })
    }
}

/// The outline and the slips that were passed over, or the slips up to one that ends the scan.
pub fn scan(text: &str) -> Result<(Node<'_>, Vec<Slip>), Vec<Slip>> {
    let mut scanner = Scanner { text, at: 0, units: 0, slips: Vec::new() };
    match scanner.file() {
        Ok(root) => Ok((root, scanner.slips)),
        Err(fatal) => Err(scanner.slips.into_iter().chain([fatal]).collect()),
    }
}

struct Scanner<'a> {
    text: &'a str,
    at: usize,
    units: usize,
    slips: Vec<Slip>,
}

impl<'a> Scanner<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn take_while(&mut self, keep: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let taken = &rest[..rest.find(|c| !keep(c)).unwrap_or(rest.len())];
        self.at += taken.len();
        taken
    }

    /// The next character that is neither blank nor in a comment.
    fn peek(&mut self) -> Option<char> {
        loop {
            // 0x1a is the end-of-file mark of old DOS tools.
            self.take_while(|c| is_blank(c) || c == '\x1a');
            if self.rest().starts_with("//") {
                self.take_while(|c| c != '\n' && c != '\r');
            } else if self.rest().starts_with("/*") {
                self.block_comment();
            } else {
                return self.rest().chars().next();
            }
        }
    }

    fn block_comment(&mut self) {
        let mut depth = 0;
        while let Some(next) = self.rest().chars().next() {
            let (opens, closes) = (self.rest().starts_with("/*"), self.rest().starts_with("*/"));
            depth += i32::from(opens) - i32::from(closes);
            self.at += if opens || closes { 2 } else { next.len_utf8() };
            if depth == 0 {
                return;
            }
        }
    }

    fn eat(&mut self, wanted: char) -> bool {
        let found = self.peek() == Some(wanted);
        self.at += usize::from(found);
        found
    }

    fn unexpected(&mut self, wanted: &str) -> Slip {
        match self.peek() {
            Some(found) => {
                let remedy = "check the brackets, commas and quotes here and just above";
                Slip::new(self.at, format!("expected {wanted} but found `{found}`"), remedy)
            }
            None => Slip::new(
                self.text.trim_end().len(),
                format!("the file is cut off: it ends where {wanted} should follow"),
                "copy the whole file again, or close the open brackets",
            ),
        }
    }

    fn file(&mut self) -> Result<Node<'a>, Slip> {
        while self.peek() == Some('#') && self.rest().starts_with("#![") {
            self.take_while(|c| c != ']');
            self.eat(']');
        }
        if self.peek().is_none() {
            return Err(Slip::new(0, "the file is empty", "start from `antmend new`"));
        }
        let start = self.at;
        let root = self.value("", 0)?;
        if !matches!(root.kind, Kind::Record(_)) {
            let remedy = "start from `antmend new`, or read a table with `antmend import`";
            return Err(Slip::new(start, "this is not a scenario, which starts with `(`", remedy));
        }
        match self.peek() {
            None => Ok(root),
            Some(_) => Err(self.unexpected("the end of the file")),
        }
    }

    fn value(&mut self, field: &str, depth: usize) -> Result<Node<'a>, Slip> {
        let next = self.peek();
        let start = self.at;
        if depth > MOST_DEPTH {
            return Err(Slip::new(start, "brackets nest too deeply", "remove the extra ones"));
        }
        let kind = match next {
            Some('(') => self.record(depth)?,
            Some('[') => self.list(field, depth)?,
            Some('"') => self.quoted()?,
            Some('r') if self.rest()[1..].trim_start_matches('#').starts_with('"') => self.raw()?,
            Some(quote) if CURLY_QUOTES.contains(&quote) => self.curly(quote),
            _ => return self.word(field, depth),
        };
        Ok(Node { start, end: self.at, kind })
    }

    fn bare_word(&mut self) -> &'a str {
        self.take_while(|c| !is_blank(c) && !"()[]{},:;=\"/".contains(c))
    }

    fn word(&mut self, field: &str, depth: usize) -> Result<Node<'a>, Slip> {
        let start = self.at;
        let word = self.bare_word();
        let end = self.at;
        if word.is_empty() {
            return Err(self.unexpected("a value"));
        }
        if word == "Some" && self.eat('(') {
            let inner = self.value(field, depth + 1)?;
            self.eat(',');
            return if self.eat(')') { Ok(inner) } else { Err(self.unexpected("`)`")) };
        }
        if word.starts_with(char::is_alphabetic) && self.peek() == Some('(') {
            // RON lets a record carry the name of its type.
            return self.value(field, depth + 1);
        }
        self.at = end;
        Ok(Node { start, end, kind: Kind::Word })
    }

    fn quoted(&mut self) -> Result<Kind<'a>, Slip> {
        let start = self.at;
        let mut escaped = false;
        for (offset, character) in self.rest().char_indices().skip(1) {
            match character {
                '"' if !escaped => {
                    self.at += offset + 1;
                    return Ok(Kind::Text);
                }
                '\n' | '\r' => break,
                _ => escaped = character == '\\' && !escaped,
            }
        }
        if self.rest().lines().next().is_some_and(|line| line.contains('”')) {
            return Ok(self.curly('"'));
        }
        let cause = "this text has no closing quote on its line, or the file is cut off";
        Err(Slip::new(start, cause, "end it with a straight `\"`"))
    }

    fn raw(&mut self) -> Result<Kind<'a>, Slip> {
        let start = self.at;
        self.at += 1;
        let closing = format!("\"{}", self.take_while(|c| c == '#'));
        let unclosed = || Slip::new(start, "this text never ends", format!("end it with `{closing}`"));
        self.at += 1 + self.rest()[1..].find(&closing).ok_or_else(unclosed)? + closing.len();
        Ok(Kind::Text)
    }

    fn curly(&mut self, opening: char) -> Kind<'a> {
        let is_single = |c: char| "'‘’".contains(c);
        let closes = |c: char| (c == '"' || CURLY_QUOTES.contains(&c)) && is_single(c) == is_single(opening);
        self.at += opening.len_utf8();
        self.take_while(|c| !closes(c) && c != '\n');
        self.at += self.rest().chars().next().map_or(0, char::len_utf8);
        Kind::CurlyText
    }

    fn record(&mut self, depth: usize) -> Result<Kind<'a>, Slip> {
        self.at += 1;
        let mut fields = Vec::new();
        while !self.eat(')') {
            let start = self.at;
            let name = self.bare_word();
            if name.is_empty() {
                return Err(self.unexpected("a field's name or `)`"));
            }
            if !self.eat(':') {
                return Err(self.unexpected(&format!("`:` after `{name}`")));
            }
            let mut value = self.value(name, depth + 1)?;
            // No field's name starts with a digit, so `0,5` is one number with a decimal comma.
            while matches!((&value.kind, self.rest().as_bytes()), (Kind::Word, [b',', b'0'..=b'9', ..])) {
                self.at += 1;
                self.bare_word();
                value.end = self.at;
            }
            let end = self.at;
            let comma = self.separator(')')?;
            fields.push(Field { name, start, end, comma, value });
            if fields.len() > 64 {
                return Err(Slip::new(start, "this record has too many fields", "check its brackets"));
            }
        }
        fields.shrink_to_fit();
        Ok(Kind::Record(fields))
    }

    fn list(&mut self, field: &str, depth: usize) -> Result<Kind<'a>, Slip> {
        let start = self.at;
        self.at += 1;
        let mut items = Vec::new();
        while !self.eat(']') {
            items.push(self.value("", depth + 1)?);
            self.separator(']')?;
            self.units += usize::from(field == "units");
            if self.units > limits::UNITS {
                let cause = format!("the plant has more than the limit of {} units", limits::UNITS);
                return Err(Slip::new(self.at, cause, "split the plant"));
            }
            // A few states too many are left to validation, which can name the unit.
            if items.len() > 4 * limits::STATES && ["capacity", "running_cost"].contains(&field) {
                let cause = format!("{field}: the list passes the limit of {} states", limits::STATES);
                return Err(Slip::new(start, cause, "give one value for each state"));
            }
            if items.len() > limits::UNITS {
                let cause = format!("{field}: the list passes the limit of {} entries", limits::UNITS);
                return Err(Slip::new(start, cause, "shorten it"));
            }
        }
        Ok(Kind::List(items))
    }

    /// Passes the comma after an entry, and returns its offset.
    fn separator(&mut self, closing: char) -> Result<Option<usize>, Slip> {
        let end = self.at;
        match self.peek() {
            Some(',') => {
                self.at += 1;
                Ok(Some(self.at - 1))
            }
            Some(next) if next == closing => Ok(None),
            Some(next) if (next.is_alphanumeric() || next == '(') && self.slips.len() < MOST_PROBLEMS => {
                self.slips.push(Slip::new(end, "a comma is missing", "add `,` here"));
                Ok(None)
            }
            _ => Err(self.unexpected(&format!("`,` or `{closing}`"))),
        }
    }
}
