//! Hands serde the items of a list, the pairs of a map and the fields of a record, reporting those that do not belong.

use serde::Deserialize;
use serde::de::{DeserializeSeed, Error, IntoDeserializer, MapAccess, SeqAccess};

use super::diagnostic::Diagnostic;
use super::lexer::Kind;
use super::parser::{FieldStart, Token};
use super::reader::{Reader, Step};
use super::value::{Source, Value};
use crate::scenario::limits;
use crate::support::refusal::shortened;
use crate::support::text::{clipped, name_key, nearest};

/// A few states too many are left to validation, which can name the unit.
const MOST_STATES_READ: usize = 4 * limits::STATES;

/// An unknown field with more wrong letters is not taken for an optional one, whose faults would
/// then be reported though no one wrote it.
const MOST_SLIPS: usize = 2;

/// The fields that are easily put one level too high or too low, by where they belong.
const HOMES: [(&str, &[&str]); 12] = [
    (
        "a unit",
        &["age", "degradation", "recovery", "steady", "window"],
    ),
    ("a drop of `degradation`", &["shape", "scale"]),
    ("one of a unit's `repairs`", &["age_factor"]),
    ("a subsystem", &["units", "trains"]),
    ("the `reserve`", &["link"]),
    (
        "the scenario, beside `mission`",
        &[
            "reserve",
            "calendars",
            "resources",
            "types",
            "tasks",
            "baseline",
            "underway",
        ],
    ),
    (
        "a task, or one of a unit's `repairs`",
        &["needs", "repeat", "due", "every", "takes_out", "unbroken"],
    ),
    ("a task", &["cost_if_left"]),
    ("a rise of `recovery`", &["renews"]),
    ("a unit, one of its `repairs` or a task", &["after", "then"]),
    ("a resource", &["stock", "changes"]),
    (
        "the `mission`",
        &[
            "time_unit",
            "max_changes",
            "demand_period",
            "shortfall_price",
            "work_budget",
            "work_until",
        ],
    ),
];

pub struct Items<'r, 'a> {
    reader: &'r mut Reader<'a>,
    list: Token,
    /// The field that holds the list.
    field: &'static str,
    count: usize,
}

impl<'r, 'a> Items<'r, 'a> {
    pub fn new(reader: &'r mut Reader<'a>, list: Token) -> Self {
        let field = match reader.path.last() {
            Some(Step::Field(name)) => name,
            _ => "",
        };
        Self {
            reader,
            list,
            field,
            count: 0,
        }
    }

    fn count_item(&mut self, item: Token) -> Result<(), Diagnostic> {
        let field = self.field;
        self.count += 1;
        self.reader.units += usize::from(field == "units");
        if self.reader.units > limits::UNITS {
            let cause = format!(
                "the plant has more than the limit of {} units",
                limits::UNITS
            );
            return Err(Diagnostic::new(item.start, cause, "split the plant"));
        }
        if self.count > MOST_STATES_READ && ["capacity", "running_cost", "steady"].contains(&field)
        {
            let cause = format!(
                "{field}: the list passes the limit of {} states",
                limits::STATES
            );
            return Err(Diagnostic::new(
                self.list.start,
                cause,
                "give one value for each state",
            ));
        }
        let most = if field == "demand_profile" {
            limits::PROFILE_PIECES
        } else {
            limits::UNITS
        };
        if self.count > most {
            let cause = format!("{field}: the list passes the limit of {most} entries");
            return Err(Diagnostic::new(self.list.start, cause, "shorten it"));
        }
        Ok(())
    }
}

impl<'de> SeqAccess<'de> for Items<'_, '_> {
    type Error = Diagnostic;

    fn next_element_seed<T: DeserializeSeed<'de>>(
        &mut self,
        seed: T,
    ) -> Result<Option<T::Value>, Diagnostic> {
        let Some(item) = self.reader.parser.next_item(self.list)? else {
            return Ok(None);
        };
        self.reader.path.push(Step::Item(self.count, item));
        self.count_item(item)?;
        let value = seed.deserialize(Value::written(self.reader, item))?;
        self.reader.path.pop();
        self.reader.parser.end_entry(self.list, item)?;
        Ok(Some(value))
    }
}

pub struct Pairs<'r, 'a> {
    reader: &'r mut Reader<'a>,
    map: Token,
    keys: Vec<String>,
    /// The value of the key that serde has been given.
    value: Token,
}

impl<'r, 'a> Pairs<'r, 'a> {
    pub fn new(reader: &'r mut Reader<'a>, map: Token) -> Self {
        Self {
            reader,
            map,
            keys: Vec::new(),
            value: map,
        }
    }
}

impl<'de> MapAccess<'de> for Pairs<'_, '_> {
    type Error = Diagnostic;

    fn next_key_seed<K: DeserializeSeed<'de>>(
        &mut self,
        seed: K,
    ) -> Result<Option<K::Value>, Diagnostic> {
        let Some([key, value]) = self.reader.parser.next_pair(self.map)? else {
            return Ok(None);
        };
        if self.keys.len() > limits::RESOURCES {
            let cause = format!(
                "the map passes the limit of {} resources",
                limits::RESOURCES
            );
            return Err(Diagnostic::new(self.map.start, cause, "shorten it"));
        }
        self.value = value;
        self.reader.parser.seek(key.end);
        let name: String = Deserialize::deserialize(Value::written(self.reader, key))?;
        self.reader.parser.seek(value.end);
        let is_text = key.kind == Kind::Text;
        if is_text && self.keys.contains(&name_key(&name)) {
            let cause = format!("duplicate: `{}` is named twice", shortened(&name));
            self.reader
                .report(key.start, &cause, "keep one of the two")?;
        }
        self.keys.push(name_key(&name));
        seed.deserialize(name.into_deserializer()).map(Some)
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(
        &mut self,
        seed: V,
    ) -> Result<V::Value, Diagnostic> {
        let value = seed.deserialize(Value::written(self.reader, self.value))?;
        self.reader.parser.end_entry(self.map, self.value)?;
        Ok(value)
    }
}

/// Gives the fields that are written, then the absent ones that were misspelt or are required.
pub struct Fields<'r, 'a> {
    reader: &'r mut Reader<'a>,
    record: Token,
    known: &'static [&'static str],
    /// A bit for each known field, as is `given`.
    required: u64,
    given: u64,
    written: usize,
    /// The value of each unknown field that resembles the known one of this index.
    misspelt: Vec<(usize, Token)>,
    /// Whether it is a unit that names a type, and whether the reader has been told so.
    has_type: bool,
    is_noted: bool,
    /// The offset past the record, once it has been reached.
    end: Option<usize>,
    /// The field whose name serde has been given, and whose value it asks for next.
    current: Option<(usize, Source)>,
}

impl<'r, 'a> Fields<'r, 'a> {
    pub fn new(
        reader: &'r mut Reader<'a>,
        record: Token,
        name: &'static str,
        known: &'static [&'static str],
    ) -> Self {
        let required = reader.required_fields(name, known);
        Self {
            reader,
            record,
            known,
            required,
            given: 0,
            written: 0,
            misspelt: Vec::new(),
            has_type: false,
            is_noted: false,
            end: None,
            current: None,
        }
    }

    fn is_given(&self, index: usize) -> bool {
        self.given & (1 << index) != 0
    }

    fn is_required(&self, index: usize) -> bool {
        self.required & (1 << index) != 0
    }

    fn is_left_out(&self, index: usize, value: Token) -> bool {
        !self.is_required(index) && self.reader.source(value) == "None"
    }

    fn index_of(&self, name: &str) -> Option<usize> {
        self.known.iter().position(|known| *known == name)
    }

    fn next_written(&mut self) -> Result<Option<(usize, Source)>, Diagnostic> {
        while let Some(field) = self.reader.parser.next_field(self.record, self.written)? {
            self.written += 1;
            match self.index_of(field.name) {
                None => self.report_unknown(field)?,
                Some(index) if self.is_given(index) => {
                    let cause = format!("duplicate field `{}`", field.name);
                    self.reader
                        .report(field.start, &cause, "keep one of the two")?;
                }
                Some(index) if self.is_left_out(index, field.value) => self.given |= 1 << index,
                Some(index) => return Ok(Some((index, Source::Written(field.value)))),
            }
            self.reader.parser.skip(field.value)?;
            self.reader.parser.end_entry(self.record, field.value)?;
        }
        self.end = Some(self.reader.parser.offset());
        Ok(None)
    }

    fn report_unknown(&mut self, field: FieldStart) -> Result<(), Diagnostic> {
        let cause = format!("unknown field `{}`", shortened(field.name));
        if let Some((home, _)) = HOMES.iter().find(|(_, names)| names.contains(&field.name)) {
            return self
                .reader
                .report(field.start, &cause, &format!("it belongs in {home}"));
        }
        let unused = (0..self.known.len()).filter(|index| !self.is_given(*index));
        let near_unused = nearest(field.name, unused.map(|index| self.known[index]));
        let is_meant = |index: &usize| {
            let typed = clipped(field.name, limits::NAME).to_lowercase();
            self.is_required(*index)
                || self.known[*index].contains(&typed)
                || strsim::damerau_levenshtein(&typed, self.known[*index]) <= MOST_SLIPS
        };
        let near_index = near_unused.and_then(|name| self.index_of(name));
        if let Some(index) = near_index.filter(is_meant) {
            self.misspelt.push((index, field.value));
        }
        let remedy = match near_unused.or_else(|| nearest(field.name, self.known.iter().copied())) {
            Some(near) => format!("did you mean `{near}`?"),
            None => format!("remove it, or use one of {}", self.known.join(", ")),
        };
        self.reader.report(field.start, &cause, &remedy)
    }

    fn next_absent(&mut self) -> Option<(usize, Source)> {
        let is_usable = |(index, value): &&(usize, Token)| {
            !self.is_given(*index) && !self.is_left_out(*index, *value)
        };
        if let Some(&(index, value)) = self.misspelt.iter().find(is_usable) {
            self.reader.parser.seek(value.end);
            return Some((index, Source::Written(value)));
        }
        if self.has_type && !std::mem::replace(&mut self.is_noted, true) {
            let given = (0..self.known.len()).filter(|index| self.is_given(*index));
            let own: Vec<&'static str> = given.map(|index| self.known[index]).collect();
            self.reader.note_typed_unit(self.record, own);
        }
        let index = (0..self.known.len())
            .find(|index| self.is_required(*index) && !self.is_given(*index))?;
        let is_steady = self
            .index_of("steady")
            .is_some_and(|steady| self.is_given(steady));
        let name = self.known[index];
        if (is_steady && name == "state") || (self.has_type && name != "name") {
            return Some((index, Source::Implied));
        }
        Some((
            index,
            Source::Missing {
                record: self.record,
                name: self.known[index],
            },
        ))
    }
}

impl<'de> MapAccess<'de> for Fields<'_, '_> {
    type Error = Diagnostic;

    fn next_key_seed<K: DeserializeSeed<'de>>(
        &mut self,
        seed: K,
    ) -> Result<Option<K::Value>, Diagnostic> {
        if self.end.is_none() {
            self.current = self.next_written()?;
        }
        if self.end.is_some() {
            self.current = self.next_absent();
        }
        let Some((index, _)) = self.current else {
            return Ok(None);
        };
        self.given |= 1 << index;
        self.has_type |= self.known[index] == "type";
        seed.deserialize(self.known[index].into_deserializer())
            .map(Some)
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(
        &mut self,
        seed: V,
    ) -> Result<V::Value, Diagnostic> {
        let (index, source) = self
            .current
            .ok_or_else(|| Diagnostic::custom("a value has no field"))?;
        self.reader.path.push(Step::Field(self.known[index]));
        let value = seed.deserialize(Value {
            reader: self.reader,
            source,
        })?;
        self.reader.path.pop();
        if let Some(end) = self.end {
            self.reader.parser.seek(end);
            // A value of the wrong kind shows that an unknown field was some other one.
            if let Source::Written(token) = source {
                self.reader.withdraw(token.start);
            }
        } else if let Source::Written(token) = source {
            self.reader.parser.end_entry(self.record, token)?;
        }
        Ok(value)
    }
}
