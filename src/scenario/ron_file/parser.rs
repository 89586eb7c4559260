//! Steps through the records and lists of a RON text, one entry at a time and keeping none.
//! A large file has millions of entries, so the steps are inlined.

use ron::extensions::Extensions;

use super::diagnostic::Diagnostic;
use super::lexer::{Kind, Lexer, is_space};
use crate::scenario::limits;
use crate::support::refusal::{MOST_PROBLEMS, shortened};

/// A scenario nests eight deep, and four more for each train. The rest is room for `Some(..)`, and
/// for a few trains too many, which are left to validation since it can name them.
const MOST_DEPTH: u8 = 32 + 4 * limits::NESTING as u8;
/// Several times what any record has.
const MOST_FIELDS: usize = 64;

/// Far more than RON's few attributes take, each of which `ron` is slow to read.
const MOST_ATTRIBUTE_BYTES: usize = 1 << 16;

/// A whole word or text, or the opening bracket of a record or list.
#[derive(Clone, Copy)]
pub struct Token {
    pub kind: Kind,
    pub start: usize,
    pub end: usize,
    depth: u8,
    /// How many `Some(` stand before it.
    wrappers: u8,
}

impl Token {
    pub fn is_in_some(self) -> bool {
        self.wrappers > 0
    }
}

#[derive(Clone, Copy)]
pub struct FieldStart<'a> {
    pub name: &'a str,
    pub start: usize,
    pub value: Token,
}

pub struct EntryEnd {
    /// Past the value and any `Some(..)` around it.
    pub end: usize,
    /// The offset of the comma after the value.
    pub comma: Option<usize>,
}

pub struct Parser<'a> {
    lexer: Lexer<'a>,
    /// Those that the file's attributes enable.
    pub extensions: Extensions,
    /// The one fault of syntax that does not end the reading.
    pub missing_commas: Vec<Diagnostic>,
}

/// An identifier without the `r#` of its raw form.
pub fn identifier(word: &str) -> &str {
    word.strip_prefix("r#").unwrap_or(word)
}

fn is_type_name(word: &str) -> bool {
    let is_letter = |c: char| c.is_alphanumeric() || c == '_';
    match word.strip_prefix("r#") {
        Some(raw) => !raw.is_empty() && raw.chars().all(|c| is_letter(c) || ".+-".contains(c)),
        None => !word.starts_with(char::is_numeric) && word.chars().all(is_letter),
    }
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            lexer: Lexer { text, at: 0 },
            extensions: Extensions::empty(),
            missing_commas: Vec::new(),
        }
    }

    pub fn offset(&self) -> usize {
        self.lexer.at
    }

    pub fn seek(&mut self, offset: usize) {
        self.lexer.at = offset;
    }

    /// Opens the outermost record.
    pub fn begin_file(&mut self) -> Result<Token, Diagnostic> {
        let mut attribute_bytes = 0;
        while self.lexer.peek() == Some('#') {
            let start = self.lexer.at;
            self.skip_attribute()?;
            attribute_bytes += self.lexer.at - start;
            if attribute_bytes > MOST_ATTRIBUTE_BYTES {
                return Err(Diagnostic::new(
                    start,
                    "the attributes are too long",
                    "remove them; a scenario needs none",
                ));
            }
            self.read_attribute(start)?;
        }
        if self.lexer.peek().is_none() {
            return Err(Diagnostic::new(
                0,
                "the file is empty",
                "start from `antmend new`",
            ));
        }
        let start = self.lexer.at;
        let root = self.value(0)?;
        if root.kind != Kind::Record {
            let remedy = "start from `antmend new`, or read a table with `antmend import`";
            return Err(Diagnostic::new(
                start,
                "this is not a scenario, which starts with `(`",
                remedy,
            ));
        }
        Ok(root)
    }

    pub fn end_file(&mut self, root: Token) -> Result<(), Diagnostic> {
        self.close_wrappers(root)?;
        match self.lexer.peek() {
            None => Ok(()),
            Some(_) => Err(self.lexer.unexpected("the end of the file")),
        }
    }

    /// Passes the `#![..]` that starts here.
    fn skip_attribute(&mut self) -> Result<(), Diagnostic> {
        let start = self.lexer.at;
        self.lexer.eat('#');
        if !self.lexer.eat('!') {
            return Err(Diagnostic::new(
                start,
                "`#` does not start a comment in RON",
                "start a comment with `//`",
            ));
        }
        while !self.lexer.eat(']') {
            if self.lexer.string()?.is_some() || !self.lexer.word().is_empty() {
                continue;
            }
            match self.lexer.peek() {
                Some('[' | '(' | ')' | ',' | '=') => self.lexer.at += 1,
                _ => return Err(self.lexer.unexpected("the `]` that ends the attribute")),
            }
        }
        Ok(())
    }

    /// Has `ron` judge the attribute that has just been passed.
    fn read_attribute(&mut self, start: usize) -> Result<(), Diagnostic> {
        let attribute =
            self.lexer.text[start..self.lexer.at].replace(|c| c != '\n' && is_space(c), " ");
        match ron::Deserializer::from_str(&attribute) {
            Ok(read) => self.extensions |= read.extensions(),
            Err(error) => {
                let cause = format!(
                    "this attribute is not valid: {:.100}",
                    error.code.to_string()
                );
                return Err(Diagnostic::new(
                    start,
                    cause,
                    "remove it; a scenario needs none",
                ));
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn value(&mut self, outer_depth: u8) -> Result<Token, Diagnostic> {
        let mut wrappers = 0;
        loop {
            let next = self.lexer.peek();
            let start = self.lexer.at;
            let depth = outer_depth + wrappers + 1;
            if depth > MOST_DEPTH {
                return Err(Diagnostic::new(
                    start,
                    "brackets nest too deeply",
                    format!(
                        "remove the extra ones; trains may nest {} deep",
                        limits::NESTING
                    ),
                ));
            }
            let token = move |kind: Kind, end: usize| Token {
                kind,
                start,
                end,
                depth,
                wrappers,
            };
            if let Some(bracket @ ('(' | '[' | '{')) = next {
                self.lexer.at += 1;
                let kind = match bracket {
                    '(' => Kind::Record,
                    '[' => Kind::List,
                    _ => Kind::Map,
                };
                return Ok(token(kind, self.lexer.at));
            }
            if next.is_some_and(|next| next.is_ascii_digit()) {
                self.lexer.word();
                return Ok(token(Kind::Word, self.lexer.at));
            }
            if let Some(kind) = self.lexer.string()? {
                return Ok(token(kind, self.lexer.at));
            }
            let word = self.lexer.word();
            let end = self.lexer.at;
            if word.is_empty() {
                return Err(self.lexer.unexpected("a value"));
            }
            // A record may carry the name of its type, which is passed over.
            let opens = self.lexer.peek() == Some('(') && is_type_name(word);
            if !opens {
                self.lexer.at = end;
                return Ok(token(Kind::Word, end));
            }
            if word == "Some" {
                self.lexer.at += 1;
                wrappers += 1;
            }
        }
    }

    /// Starts the field that has `index` others before it, or passes the end of the record.
    #[inline(always)]
    pub fn next_field(
        &mut self,
        record: Token,
        index: usize,
    ) -> Result<Option<FieldStart<'a>>, Diagnostic> {
        if self.lexer.eat(')') {
            return Ok(None);
        }
        let start = self.lexer.at;
        if index >= MOST_FIELDS {
            return Err(Diagnostic::new(
                start,
                "this record has too many fields",
                "check its brackets",
            ));
        }
        let name = self.lexer.word();
        if name.is_empty() {
            return Err(self.lexer.unexpected("a field's name or `)`"));
        }
        if !self.lexer.eat(':') {
            return Err(self
                .lexer
                .unexpected(&format!("`:` after `{}`", shortened(name))));
        }
        let mut value = self.value(record.depth)?;
        // No field's name starts with a digit, so `0,5` is one number with a decimal comma.
        while value.kind == Kind::Word
            && matches!(
                self.lexer.text.as_bytes()[self.lexer.at..],
                [b',', b'0'..=b'9', ..]
            )
        {
            self.lexer.at += 1;
            self.lexer.word();
            value.end = self.lexer.at;
        }
        Ok(Some(FieldStart {
            name: identifier(name),
            start,
            value,
        }))
    }

    /// Starts the next item, or passes the end of the list.
    #[inline(always)]
    pub fn next_item(&mut self, list: Token) -> Result<Option<Token>, Diagnostic> {
        if self.lexer.eat(']') {
            return Ok(None);
        }
        self.value(list.depth).map(Some)
    }

    /// Starts the next key and its value, or passes the end of the map.
    pub fn next_pair(&mut self, map: Token) -> Result<Option<[Token; 2]>, Diagnostic> {
        if self.lexer.eat('}') {
            return Ok(None);
        }
        let key = self.value(map.depth)?;
        self.skip(key)?;
        if !self.lexer.eat(':') {
            return Err(self.lexer.unexpected("`:` and a number after the name"));
        }
        Ok(Some([key, self.value(map.depth)?]))
    }

    /// Starts a value that is the whole of the text.
    pub fn begin_value(&mut self) -> Result<Token, Diagnostic> {
        self.value(0)
    }

    /// Passes what stands between a value that has been read and the next entry of its parent.
    #[inline(always)]
    pub fn end_entry(&mut self, parent: Token, value: Token) -> Result<EntryEnd, Diagnostic> {
        self.close_wrappers(value)?;
        let end = self.lexer.at;
        if self.lexer.eat(',') {
            return Ok(EntryEnd {
                end,
                comma: Some(self.lexer.at - 1),
            });
        }
        let closing = match parent.kind {
            Kind::Record => ')',
            Kind::Map => '}',
            _ => ']',
        };
        let starts_entry = |next: char| next.is_alphanumeric() || next == '(';
        match self.lexer.peek() {
            Some(next) if next == closing => {}
            Some(next) if starts_entry(next) && self.missing_commas.len() < MOST_PROBLEMS => {
                self.missing_commas.push(Diagnostic::new(
                    end,
                    "a comma is missing",
                    "add `,` here",
                ));
            }
            _ => return Err(self.lexer.unexpected(&format!("`,` or `{closing}`"))),
        }
        Ok(EntryEnd { end, comma: None })
    }

    #[inline]
    fn close_wrappers(&mut self, value: Token) -> Result<(), Diagnostic> {
        for _ in 0..value.wrappers {
            self.lexer.eat(',');
            if !self.lexer.eat(')') {
                return Err(self.lexer.unexpected("`)`"));
            }
        }
        Ok(())
    }

    /// Passes the rest of a value that has just been started.
    pub fn skip(&mut self, value: Token) -> Result<(), Diagnostic> {
        self.skip_entries(value, Self::skip)
    }

    /// Like [`Self::skip`], and faster, for a record or list whose syntax is known to be sound.
    pub fn skip_unchecked(&mut self, value: Token) -> Result<(), Diagnostic> {
        if self.lexer.skip_plain_brackets() {
            return Ok(());
        }
        self.skip_entries(value, Self::skip_unchecked)
    }

    fn skip_entries(
        &mut self,
        value: Token,
        skip_inner: fn(&mut Self, Token) -> Result<(), Diagnostic>,
    ) -> Result<(), Diagnostic> {
        for index in 0.. {
            let entry: Option<Token> = match value.kind {
                Kind::Record => self.next_field(value, index)?.map(|field| field.value),
                Kind::List => self.next_item(value)?,
                Kind::Map => self.next_pair(value)?.map(|[_, value]| value),
                _ => None,
            };
            let Some(entry) = entry else { break };
            if entry.kind.has_entries() {
                skip_inner(self, entry)?;
            }
            self.end_entry(value, entry)?;
        }
        Ok(())
    }
}

/// The value of a record's field, looked up apart from any reading that is under way.
pub fn find_field(text: &str, record: Token, name: &str) -> Option<Token> {
    let mut parser = Parser::new(text);
    parser.seek(record.end);
    let mut index = 0;
    while let Ok(Some(field)) = parser.next_field(record, index) {
        if field.name == name {
            return Some(field.value);
        }
        parser.skip(field.value).ok()?;
        parser.end_entry(record, field.value).ok()?;
        index += 1;
    }
    None
}
