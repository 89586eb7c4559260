//! Where the blanks, comments, words and strings of a RON text begin and end.

use super::diagnostic::Diagnostic;
use crate::support::text::is_blank;

/// The quotes that word processors and other languages put around text.
const FOREIGN_QUOTES: [char; 8] = ['“', '”', '„', '‘', '’', '«', '»', '\''];

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Record,
    List,
    Map,
    Text,
    /// Text between quotes that RON does not know.
    MisquotedText,
    /// A number or a bare name.
    Word,
}

impl Kind {
    pub fn has_entries(self) -> bool {
        matches!(self, Self::Record | Self::List | Self::Map)
    }
}

pub struct Lexer<'a> {
    pub text: &'a str,
    pub at: usize,
}

/// RON's white space, which has the marks of text direction, and what mail and DOS tools leave.
pub fn is_space(character: char) -> bool {
    is_blank(character) || matches!(character, '\u{200e}' | '\u{200f}' | '\x1a')
}

fn ends_word(character: char) -> bool {
    matches!(
        character,
        '(' | ')' | '[' | ']' | '{' | '}' | ',' | ':' | ';' | '=' | '"' | '/'
    ) || is_space(character)
}

impl<'a> Lexer<'a> {
    #[inline]
    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn take_until(&mut self, is_end: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(is_end).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    /// The next character that is neither blank nor in a comment.
    #[inline]
    pub fn peek(&mut self) -> Option<char> {
        match self.text.as_bytes().get(self.at) {
            Some(&byte) if byte.is_ascii_graphic() && byte != b'/' => Some(char::from(byte)),
            _ => self.peek_past_blanks(),
        }
    }

    fn peek_past_blanks(&mut self) -> Option<char> {
        while self.comment().is_some() {}
        self.rest().chars().next()
    }

    /// Passes any blanks, and then a comment if one comes.
    #[inline]
    fn comment(&mut self) -> Option<&'a str> {
        self.take_until(|c| !is_space(c));
        let rest = self.rest();
        if rest.starts_with("//") {
            return Some(self.take_until(|c| c == '\n' || c == '\r'));
        }
        let length = block_comment_length(rest)?;
        self.at += length;
        Some(&rest[..length])
    }

    /// Passes an ASCII character if it comes next.
    #[inline]
    pub fn eat(&mut self, wanted: char) -> bool {
        let found = self.peek() == Some(wanted);
        self.at += usize::from(found);
        found
    }

    #[inline]
    pub fn word(&mut self) -> &'a str {
        let start = self.at;
        let bytes = self.text.as_bytes();
        // Most words are letters and digits up to a comma, colon or bracket, and need no decoding.
        self.at += bytes[start..]
            .iter()
            .take_while(|byte| byte.is_ascii_alphanumeric())
            .count();
        if !matches!(bytes.get(self.at), Some(b',' | b':' | b')' | b']')) {
            self.take_until(ends_word);
        }
        &self.text[start..self.at]
    }

    /// Moves past the end of the bracket that is open, unless a quote or comment may come first.
    pub fn skip_plain_brackets(&mut self) -> bool {
        let mut depth = 1;
        for (offset, byte) in self.rest().bytes().enumerate() {
            match byte {
                b'(' | b'[' | b'{' => depth += 1,
                b')' | b']' | b'}' if depth > 1 => depth -= 1,
                b')' | b']' | b'}' => {
                    self.at += offset + 1;
                    return true;
                }
                b'"' | b'\'' | b'/' | 0x80.. => return false,
                _ => {}
            }
        }
        false
    }

    /// Passes text in quotes of any kind, if it starts here.
    pub fn string(&mut self) -> Result<Option<Kind>, Diagnostic> {
        match self.peek() {
            Some('"') => self.quoted().map(Some),
            Some('r') if self.rest()[1..].trim_start_matches('#').starts_with('"') => {
                self.raw().map(Some)
            }
            Some(quote) if FOREIGN_QUOTES.contains(&quote) => Ok(Some(self.misquoted(quote))),
            _ => Ok(None),
        }
    }

    fn quoted(&mut self) -> Result<Kind, Diagnostic> {
        let rest = self.rest();
        let length = quoted_length(rest);
        let extent = &rest[..length.unwrap_or(rest.len())];
        let first_line = extent.split(['\n', '\r']).next().unwrap_or(extent);
        if let Some(length) = length {
            // Text may span lines. But if no value can end there, its last quote opens another
            // text.
            let ends_value = || {
                rest[length..]
                    .trim_start_matches(is_space)
                    .starts_with([',', ')', ']', '}', ':', '/'])
            };
            if first_line.len() == length || ends_value() {
                self.at += length;
                return Ok(Kind::Text);
            }
        }
        if first_line.contains('”') {
            return Ok(self.misquoted('"'));
        }
        let cause = "this text has no closing quote on its line, or the file is cut off";
        Err(Diagnostic::new(
            self.at,
            cause,
            "end it with a straight `\"`",
        ))
    }

    fn raw(&mut self) -> Result<Kind, Diagnostic> {
        let start = self.at;
        self.at += 'r'.len_utf8();
        let hashes = self.take_until(|c| c != '#');
        self.at += '"'.len_utf8();
        let closing = format!("\"{hashes}");
        let Some(length) = self.rest().find(&closing) else {
            return Err(Diagnostic::new(
                start,
                "this text never ends",
                format!("end it with `{closing:.40}`"),
            ));
        };
        self.at += length + closing.len();
        Ok(Kind::Text)
    }

    fn misquoted(&mut self, opening: char) -> Kind {
        let is_single = |c: char| matches!(c, '\'' | '‘' | '’');
        let is_quote = |c: char| c == '"' || FOREIGN_QUOTES.contains(&c);
        let closes = |c: char| is_quote(c) && is_single(c) == is_single(opening);
        self.at += opening.len_utf8();
        self.take_until(|c| closes(c) || c == '\n');
        self.at += self.rest().chars().next().map_or(0, char::len_utf8);
        Kind::MisquotedText
    }

    /// The fault of finding here something other than what is `wanted`.
    pub fn unexpected(&mut self, wanted: &str) -> Diagnostic {
        match self.peek() {
            Some(_) if self.rest().starts_with("/*") => Diagnostic::new(
                self.at,
                "this comment never ends",
                "close it, and each `/*` within it, with `*/`",
            ),
            Some(found) => {
                let remedy = "check the brackets, commas and quotes here and just above";
                Diagnostic::new(
                    self.at,
                    format!("expected {wanted} but found `{found}`"),
                    remedy,
                )
            }
            None => Diagnostic::new(
                self.text.trim_end().len(),
                format!("the file is cut off: it ends where {wanted} should follow"),
                "copy the whole file again, or close the open brackets",
            ),
        }
    }
}

/// Those of a text that has been read without fault.
pub fn comments(text: &str) -> Vec<&str> {
    let mut lexer = Lexer { text, at: 0 };
    let mut comments: Vec<&str> = Vec::new();
    loop {
        comments.extend(std::iter::from_fn(|| lexer.comment()));
        let Some(next) = lexer.peek() else {
            return comments;
        };
        if !matches!(lexer.string(), Ok(Some(_))) && lexer.word().is_empty() {
            lexer.at += next.len_utf8();
        }
    }
}

/// The length of the `"..."` at the start of a text, if it is closed.
fn quoted_length(text: &str) -> Option<usize> {
    let mut is_escaped = false;
    for (offset, byte) in text.bytes().enumerate().skip(1) {
        if byte == b'"' && !is_escaped {
            return Some(offset + 1);
        }
        is_escaped = byte == b'\\' && !is_escaped;
    }
    None
}

/// The length of the `/* ... */` at the start of a text, if there is one and it is closed.
fn block_comment_length(text: &str) -> Option<usize> {
    let mut rest: &[u8] = text.strip_prefix("/*")?.as_bytes();
    let mut depth = 1;
    while depth > 0 {
        rest = match rest {
            [b'/', b'*', after @ ..] => {
                depth += 1;
                after
            }
            [b'*', b'/', after @ ..] => {
                depth -= 1;
                after
            }
            [_, after @ ..] => after,
            [] => return None,
        };
    }
    Some(text.len() - rest.len())
}
