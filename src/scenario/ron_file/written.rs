//! A scenario as a person would write it: with dates, and without what goes without saying.

use std::collections::HashMap;

use ron::extensions::Extensions;
use ron::ser::PrettyConfig;

use super::lexer::Kind;
use super::outline::{self, Node};
use super::{literal, times};
use crate::scenario::explicit::{self, SINCE_VERSION};
use crate::scenario::{Clock, Scenario, Span};
use crate::support::text::name_key;

#[derive(Debug, Clone, PartialEq)]
pub enum Written {
    /// A number, a bare word or a text in its quotes.
    Word(String),
    List(Vec<Written>),
    /// With the name of its type.
    Record(String, Vec<Entry>),
    Map(Vec<Entry>),
}

#[derive(Debug, Clone, PartialEq)]
pub struct Entry {
    pub name: String,
    pub value: Written,
    /// Whether a file that leaves it out says the same.
    pub is_implied: bool,
}

impl Written {
    pub fn of(scenario: &Scenario) -> Result<Self, String> {
        let options = ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME);
        let layout = PrettyConfig::new().depth_limit(0).struct_names(true);
        let text = options.to_string_pretty(scenario, layout);
        let text = text.map_err(|error| error.to_string())?;
        let root = outline::scan(&text, |_| true).map_err(|error| error.cause)?;
        let mut written = Self::of_node(&text, &root, "", scenario.mission.clock());
        if scenario.version >= SINCE_VERSION {
            written.spell_out(scenario);
        }
        let types = written.field("types").map_or(&[][..], Self::items);
        let by_name = |kind: &Self| Some((kind.text_key("name")?, kind.entries().to_vec()));
        let types: HashMap<String, Vec<Entry>> = types.iter().filter_map(by_name).collect();
        if !types.is_empty() {
            written.leave_to_types(&types);
        }
        Ok(written)
    }

    /// `parent` is the field that holds the node, or its list.
    fn of_node(text: &str, node: &Node, parent: &str, clock: Option<Clock>) -> Self {
        let entry = |field: &outline::Field| {
            let mut value = Self::of_node(text, &field.value, field.name, clock);
            if let Self::Word(word) = &mut value
                && let Some(time) =
                    literal::number(word).filter(|_| times::is_moment(parent, field.name))
            {
                *word = times::write(time, clock);
            }
            Entry {
                name: field.name.to_owned(),
                is_implied: value.is_default_of(parent, field.name),
                value,
            }
        };
        let entries = || node.fields().iter().map(entry).collect();
        let item = |item: &Node| Self::of_node(text, item, parent, clock);
        match node.kind {
            Kind::Record => Self::Record(node.type_name(text).to_owned(), entries()),
            Kind::Map => Self::Map(entries()),
            Kind::List => Self::List(node.items().iter().map(item).collect()),
            Kind::Word => Self::Word(node.source(text).trim_end_matches(".0").to_owned()),
            Kind::Text | Kind::MisquotedText => Self::Word(node.source(text).to_owned()),
        }
    }

    fn spell_out(&mut self, scenario: &Scenario) {
        for value in scenario.explicit_values() {
            let word = match (value.kind, scenario.unit_of_days()) {
                (explicit::Kind::WorkingTime(time), Some(unit)) => {
                    format!("\"{}\"", Span::working_text(time, unit))
                }
                (explicit::Kind::AgeFactor(0.0), _) => "0".to_owned(),
                _ => continue,
            };
            for path in [value.path].into_iter().chain(value.type_path) {
                self.set(&path, &word);
            }
        }
    }

    /// Puts a word at a path such as `tasks.0.time`.
    fn set(&mut self, path: &str, word: &str) -> Option<()> {
        let (step, rest) = path.split_once('.').unwrap_or((path, ""));
        match self {
            Self::List(items) => items.get_mut(step.parse::<usize>().ok()?)?.set(rest, word),
            Self::Record(_, entries) => {
                let value = Self::Word(word.to_owned());
                match entries.iter_mut().find(|entry| entry.name == step) {
                    Some(entry) if !rest.is_empty() => entry.value.set(rest, word)?,
                    Some(entry) => entry.value = value,
                    None => entries.push(Entry {
                        name: step.to_owned(),
                        value,
                        is_implied: false,
                    }),
                }
                Some(())
            }
            Self::Word(_) | Self::Map(_) => None,
        }
    }

    fn is_default_of(&self, parent: &str, field: &str) -> bool {
        match (self, parent, field) {
            // There, a field that is empty differs from one that is absent.
            (_, "types", _) | (_, _, "window") => false,
            (Self::Word(word), "labels", _) => word == "\"\"",
            (Self::Word(word), "degradation" | "recovery", "cost") => word == "0",
            (Self::Word(word), ..) => word == "None",
            (Self::List(items), ..) => items.is_empty(),
            (Self::Record(_, entries) | Self::Map(entries), ..) => {
                entries.iter().all(|entry| entry.is_implied)
            }
        }
    }

    /// Marks the fields that units have from their types, and spells out those that they undo.
    fn leave_to_types(&mut self, types: &HashMap<String, Vec<Entry>>) {
        let inherited = self.text_key("type").and_then(|name| types.get(&name));
        match (self, inherited) {
            (Self::Record(_, entries), Some(inherited)) => {
                for given in inherited.iter().filter(|given| given.name != "name") {
                    match entries.iter_mut().find(|own| own.name == given.name) {
                        Some(own) => own.is_implied = own.value == given.value,
                        None => entries.push(given.undone()),
                    }
                }
            }
            (Self::Record(_, entries), None) => {
                entries
                    .iter_mut()
                    .for_each(|entry| entry.value.leave_to_types(types));
            }
            (Self::List(items), _) => items.iter_mut().for_each(|item| item.leave_to_types(types)),
            (Self::Word(_) | Self::Map(_), _) => {}
        }
    }

    pub fn entries(&self) -> &[Entry] {
        match self {
            Self::Record(_, entries) | Self::Map(entries) => entries,
            Self::Word(_) | Self::List(_) => &[],
        }
    }

    pub fn items(&self) -> &[Self] {
        match self {
            Self::List(items) => items,
            _ => &[],
        }
    }

    pub fn entry(&self, name: &str) -> Option<&Entry> {
        self.entries().iter().find(|entry| entry.name == name)
    }

    fn field(&self, name: &str) -> Option<&Self> {
        self.entry(name).map(|entry| &entry.value)
    }

    /// The key of the name that a field holds.
    pub fn text_key(&self, field: &str) -> Option<String> {
        match self.field(field)? {
            Self::Word(word) => Some(name_key(&literal::text(word)?)),
            _ => None,
        }
    }
}

impl Entry {
    /// What a unit writes to do without this field of its type.
    fn undone(&self) -> Self {
        let value = match self.value {
            Written::List(_) => Written::List(Vec::new()),
            Written::Word(_) => Written::Word("0".to_owned()),
            Written::Record(..) | Written::Map(_) => Written::Word("None".to_owned()),
        };
        Self {
            name: self.name.clone(),
            is_implied: value == self.value,
            value,
        }
    }
}
