//! A value of any type, to take the place of a wrong one so that the rest can still be validated.

use serde::de::value::{MapDeserializer, SeqDeserializer};
use serde::de::{Deserializer, Error, IntoDeserializer, Visitor};
use serde::{Deserialize, forward_to_deserialize_any};

use super::diagnostic::Diagnostic;
use crate::scenario::Scenario;

/// Its values are ones that validation faults at their own path alone, if at all.
#[derive(Clone, Copy, Default)]
pub struct Placeholder {
    /// Lists hold one item down to this many levels, and none below.
    filled_lists: usize,
    /// A record's type and a field to leave out of it.
    omitted: Option<(&'static str, &'static str)>,
}

/// Whether a scenario needs this field in a record that stands within so many lists.
/// Serde tells only by failing without it.
pub fn is_required(record: &'static str, field: &'static str, lists: usize) -> bool {
    Scenario::deserialize(Placeholder {
        filled_lists: lists,
        omitted: Some((record, field)),
    })
    .is_err()
}

impl IntoDeserializer<'_, Diagnostic> for Placeholder {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

impl<'de> Deserializer<'de> for Placeholder {
    type Error = Diagnostic;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Diagnostic> {
        visitor.visit_u32(u32::MAX)
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Diagnostic> {
        visitor.visit_f64(f64::NAN)
    }

    fn deserialize_i32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Diagnostic> {
        visitor.visit_i32(i32::MAX)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Diagnostic> {
        visitor.visit_map(MapDeserializer::new(std::iter::empty::<(Self, Self)>()))
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Diagnostic> {
        visitor.visit_bool(true)
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Diagnostic> {
        visitor.visit_str("?")
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Diagnostic> {
        visitor.visit_some(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Diagnostic> {
        let item = self.filled_lists.checked_sub(1).map(|filled_lists| Self {
            filled_lists,
            ..self
        });
        visitor.visit_seq(SeqDeserializer::new(item.into_iter()))
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        record: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Diagnostic> {
        let given = fields
            .iter()
            .filter(|field| self.omitted != Some((record, field)));
        visitor.visit_map(MapDeserializer::new(given.map(|field| (*field, self))))
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Diagnostic> {
        let first: &str = variants
            .first()
            .ok_or_else(|| Diagnostic::custom(format!("{name} has no values")))?;
        visitor.visit_enum(first.into_deserializer())
    }

    forward_to_deserialize_any! {
        i8 i16 i64 u8 u16 u32 u64 f32 char str bytes byte_buf unit unit_struct newtype_struct
        tuple tuple_struct identifier ignored_any
    }
}
