//! Reads one value as the type that serde asks for, or reports it and gives a placeholder.

use serde::de::{Deserializer, Error, IntoDeserializer, Visitor};
use serde::forward_to_deserialize_any;

use super::diagnostic::Diagnostic;
use super::entries::{Fields, Items, Pairs};
use super::lexer::Kind;
use super::literal;
use super::parser::{Token, identifier};
use super::placeholder::Placeholder;
use super::reader::Reader;
use super::times::{is_length, is_moment};
use crate::scenario::Span;
use crate::scenario::clock::{parse_date, time_of_date};
use crate::support::refusal::shortened;
use crate::support::text::alternatives;

/// Stands for the last state of a unit until its states have been counted.
pub const LAST_STATE: usize = usize::MAX;

const NUMBER: &str = "a number";
const WHOLE: &str = "a whole number of 0 or more";
const TEXT: &str = "text in straight double quotes";

#[derive(Clone, Copy)]
pub enum Source {
    Written(Token),
    /// A required field that its record lacks.
    Missing {
        record: Token,
        name: &'static str,
    },
    /// The state that a steady unit leaves out, or a field that a unit may have from its type.
    Implied,
}

pub struct Value<'r, 'a> {
    pub reader: &'r mut Reader<'a>,
    pub source: Source,
}

impl<'r, 'a> Value<'r, 'a> {
    pub fn written(reader: &'r mut Reader<'a>, token: Token) -> Self {
        Self {
            reader,
            source: Source::Written(token),
        }
    }

    fn token(&self, kind: Kind) -> Option<Token> {
        match self.source {
            Source::Written(token) if token.kind == kind => Some(token),
            _ => None,
        }
    }

    fn word(&self) -> Option<&'a str> {
        self.token(Kind::Word)
            .map(|token| self.reader.source(token))
    }

    fn text(&self) -> Option<String> {
        literal::text(self.reader.source(self.token(Kind::Text)?))
    }

    /// The time of a text that stands where a length or a moment may.
    fn time(self, token: Token, is_moment: bool) -> Result<f64, Diagnostic> {
        let text = self.text().unwrap_or_default();
        let span = Span::parse(&text);
        if let Some(span) = span {
            let path = self.reader.path_text();
            self.reader.spelling.units_of_spans.insert(path, span.unit);
        }
        let is_date = is_moment && span.is_none();
        let time = match is_date {
            true => time_of_date(self.reader.clock(), &text),
            false => Span::time_of(&text, self.reader.time_unit()),
        };
        time.or_else(|(cause, remedy)| {
            // A start that is at fault is reported once, and not at each date.
            if !is_date || self.reader.clock().is_some() || !self.reader.has_start() {
                self.reader.report(token.start, &cause, &remedy)?;
            }
            self.reader.note_placeholder();
            Ok(f64::NAN)
        })
    }

    /// Reports that the value is not what is `wanted`, and passes it.
    fn reject(self, wanted: &str) -> Result<Placeholder, Diagnostic> {
        match self.source {
            Source::Missing { record, name } => {
                self.reader.report_missing(record.start, name, wanted)?
            }
            Source::Implied => return Ok(Placeholder::default()),
            Source::Written(token) => {
                self.reader.parser.skip(token)?;
                let written = &self.reader.text[token.start..self.reader.parser.offset()];
                let (cause, remedy) = mismatch(token.kind, written, wanted);
                self.reader.report(token.start, &cause, &remedy)?;
            }
        }
        self.reader.note_placeholder();
        Ok(Placeholder::default())
    }
}

/// The cause and remedy of a value's not being what is `wanted`.
fn mismatch(kind: Kind, written: &str, wanted: &str) -> (String, String) {
    let shown = shortened(written.lines().next().unwrap_or_default().trim_end());
    match (kind, wanted) {
        (Kind::MisquotedText, _) => {
            let quotes = if written.starts_with('\'') {
                "single"
            } else {
                "curly"
            };
            (
                format!("{shown} is in {quotes} quotes"),
                "retype them as straight double quotes, `\"`".to_owned(),
            )
        }
        (Kind::Word, NUMBER | WHOLE) if written.contains(',') => {
            let remedy = format!(
                "write {}, with no thousands separator",
                shown.replace(',', ".")
            );
            (format!("{shown} has a decimal comma"), remedy)
        }
        (Kind::Word, NUMBER | TEXT) if parse_date(written).is_ok() => (
            format!("the date {shown} has no quotes"),
            format!("write \"{shown}\""),
        ),
        (Kind::Word, NUMBER) if Span::parse(written).is_some() => (
            format!("the length of time {shown} has no quotes"),
            format!("write \"{shown}\""),
        ),
        (Kind::Text, TEXT) => (
            format!("{shown} has an unknown escape"),
            "write a backslash as `\\\\`".to_owned(),
        ),
        _ => (
            format!("`{shown}` is not {wanted}"),
            format!("give {wanted}"),
        ),
    }
}

impl<'de> Deserializer<'de> for Value<'_, '_> {
    type Error = Diagnostic;

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Diagnostic> {
        Err(Diagnostic::custom(
            "a scenario file cannot hold a field of this type",
        ))
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Diagnostic> {
        let (parent, field) = self.reader.fields();
        if field == "age_factor" {
            let path = self.reader.path_text();
            self.reader.spelling.age_factors.insert(path);
        }
        if let Some(token) = self.token(Kind::Text)
            && (is_moment(parent, field) || is_length(parent, field))
        {
            return visitor.visit_f64(self.time(token, is_moment(parent, field))?);
        }
        match self.word().and_then(|word| self.reader.numbers.get(word)) {
            Some(number) => visitor.visit_f64(number),
            None => self.reject(NUMBER)?.deserialize_f64(visitor),
        }
    }

    fn deserialize_u64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Diagnostic> {
        if let Source::Implied = self.source {
            return visitor.visit_u64(LAST_STATE as u64);
        }
        match self.word().and_then(|word| self.reader.wholes.get(word)) {
            Some(whole) => visitor.visit_u64(whole),
            None => self.reject(WHOLE)?.deserialize_u64(visitor),
        }
    }

    fn deserialize_u32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Diagnostic> {
        let whole: Option<u64> = self.word().and_then(literal::whole);
        match whole.and_then(|whole| u32::try_from(whole).ok()) {
            Some(whole) => visitor.visit_u32(whole),
            None => self.reject(WHOLE)?.deserialize_u32(visitor),
        }
    }

    fn deserialize_i32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Diagnostic> {
        let number: Option<f64> = self.word().and_then(literal::number);
        match number.filter(|number| f64::from(*number as i32) == *number) {
            Some(number) => visitor.visit_i32(number as i32),
            None => self.reject("a whole number")?.deserialize_i32(visitor),
        }
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Diagnostic> {
        match self.token(Kind::Map) {
            Some(map) => visitor.visit_map(Pairs::new(self.reader, map)),
            None => self
                .reject(r#"a map in curly brackets, such as {"fitters": 2}"#)?
                .deserialize_map(visitor),
        }
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Diagnostic> {
        match self.word().and_then(literal::parse) {
            Some(flag) => visitor.visit_bool(flag),
            None => self.reject("true or false")?.deserialize_bool(visitor),
        }
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Diagnostic> {
        match self.text() {
            Some(text) => visitor.visit_string(text),
            None => self.reject(TEXT)?.deserialize_string(visitor),
        }
    }

    /// A field that is `None` has been left out before it gets here.
    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Diagnostic> {
        if let Source::Written(token) = self.source {
            self.reader.has_bare_option |= !token.is_in_some();
        }
        visitor.visit_some(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Diagnostic> {
        match self.token(Kind::List) {
            Some(list) => visitor.visit_seq(Items::new(self.reader, list)),
            None => self
                .reject("a list in square brackets")?
                .deserialize_seq(visitor),
        }
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Diagnostic> {
        match self.token(Kind::Record) {
            Some(record) => visitor.visit_map(Fields::new(self.reader, record, name, fields)),
            None => self
                .reject("fields in round brackets")?
                .deserialize_struct(name, fields, visitor),
        }
    }

    /// A choice may be in any case, and in quotes.
    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Diagnostic> {
        let quoted = self.text().unwrap_or_default();
        let written = self.word().map_or(quoted.as_str(), identifier);
        match variants
            .iter()
            .find(|variant| variant.eq_ignore_ascii_case(written))
        {
            Some(variant) => visitor.visit_enum(variant.into_deserializer()),
            None => self
                .reject(&alternatives(variants))?
                .deserialize_enum(name, variants, visitor),
        }
    }

    forward_to_deserialize_any! {
        i8 i16 i64 u8 u16 f32 char str bytes byte_buf unit unit_struct newtype_struct
        tuple tuple_struct identifier ignored_any
    }
}
