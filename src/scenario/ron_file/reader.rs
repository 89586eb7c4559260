//! One pass over a text that builds a scenario and collects every fault in its fields. What the
//! fields are, and which may be left out, is learnt from the types through serde.

use std::cell::OnceCell;
use std::collections::{HashMap, HashSet};

use ron::extensions::Extensions;
use serde::Deserialize;

use super::diagnostic::Diagnostic;
use super::lexer::Kind;
use super::literal::{self, Cache};

use super::outline::ancestors;
use super::parser::{self, Parser, Token};
use super::placeholder;
use super::spelling::Spelling;
use super::value::{LAST_STATE, Value};
use crate::scenario::clock::parse_date;
use crate::scenario::{Clock, Scenario, TimeUnit, UnitType, limits};
use crate::support::refusal::MOST_PROBLEMS;
use crate::support::text::clipped;

/// What could be made of a text.
pub struct Reading {
    /// None if there were too many faults to read on.
    pub scenario: Option<Scenario>,
    pub diagnostics: Vec<Diagnostic>,
    /// Whether an optional value stands bare, though no attribute allows that.
    pub lacks_implicit_some: bool,
    pub spelling: Spelling,
    placeholders: HashSet<String>,
}

impl Reading {
    /// Whether the value at a path is a placeholder, or part of one.
    pub fn is_placeholder(&self, path: &str) -> bool {
        ancestors(path)
            .chain([path])
            .any(|path| self.placeholders.contains(path))
    }
}

/// Fails at a fault of syntax or size, past which nothing can be judged.
pub fn read(text: &str) -> Result<Reading, Vec<Diagnostic>> {
    let mut reader = Reader {
        text,
        parser: Parser::new(text),
        path: Vec::new(),
        units: 0,
        has_bare_option: false,
        numbers: Cache::new(literal::number),
        wholes: Cache::new(literal::whole),
        diagnostics: Vec::new(),
        placeholders: HashSet::new(),
        owners: HashMap::new(),
        required: Vec::new(),
        spelling: Spelling::default(),
        time_unit: OnceCell::new(),
        clock: OnceCell::new(),
        has_start: OnceCell::new(),
        typed_units: HashMap::new(),
    };
    let outcome = reader.file();
    let allows_bare = reader.parser.extensions.contains(Extensions::IMPLICIT_SOME);
    let mut diagnostics = reader.parser.missing_commas;
    let scenario = match outcome {
        Ok(scenario) => Some(scenario),
        Err(last) => {
            diagnostics.push(last);
            if reader.diagnostics.len() < MOST_PROBLEMS {
                // Faults in the fields may be mere echoes of a misplaced bracket.
                return Err(diagnostics);
            }
            None
        }
    };
    diagnostics.append(&mut reader.diagnostics);
    Ok(Reading {
        scenario,
        diagnostics,
        lacks_implicit_some: reader.has_bare_option && !allows_bare,
        spelling: reader.spelling,
        placeholders: reader.placeholders,
    })
}

pub enum Step {
    Field(&'static str),
    Item(usize, Token),
}

pub struct Reader<'a> {
    pub text: &'a str,
    pub parser: Parser<'a>,
    /// From the outermost record to the value being read.
    pub path: Vec<Step>,
    /// How many units have been read.
    pub units: usize,
    pub has_bare_option: bool,
    pub numbers: Cache<f64>,
    pub wholes: Cache<u64>,
    diagnostics: Vec<Diagnostic>,
    placeholders: HashSet<String>,
    /// What messages call the unit, subsystem or train at an offset.
    owners: HashMap<usize, String>,
    /// For each type of record met so far, a bit for each field that it needs.
    required: Vec<(&'static str, u64)>,
    pub spelling: Spelling,
    time_unit: OnceCell<Option<TimeUnit>>,
    /// Looked up at the first date, as the mission may come later in the file.
    clock: OnceCell<Option<Clock>>,
    has_start: OnceCell<bool>,
    /// By path: the offset of each unit that names a type, and the fields that it has of its own.
    typed_units: HashMap<String, (usize, Vec<&'static str>)>,
}

impl<'a> Reader<'a> {
    fn file(&mut self) -> Result<Scenario, Diagnostic> {
        let root = self.parser.begin_file()?;
        let mut scenario = Scenario::deserialize(Value::written(self, root))?;
        self.parser.end_file(root)?;
        self.fill_in_types(&mut scenario)?;
        scenario.mission.crews = scenario.mission.crews.or(scenario.default_crews());
        for unit in scenario
            .units_mut()
            .filter(|unit| unit.is_steady() && unit.state == LAST_STATE)
        {
            unit.state = unit.top_state();
        }
        Ok(scenario)
    }

    fn fill_in_types(&mut self, scenario: &mut Scenario) -> Result<(), Diagnostic> {
        if self.typed_units.is_empty() || scenario.types.len() > limits::TYPES {
            return Ok(());
        }
        let types: Vec<UnitType> = scenario.types.clone();
        let sizes: Vec<usize> = types.iter().map(UnitType::size).collect();
        let place = |name: &Option<String>| scenario.type_named(name.as_ref()?);
        let places: Vec<Option<usize>> = scenario
            .units()
            .map(|unit| place(&unit.type_name))
            .collect();
        let paths = scenario.unit_paths();
        let mut inherited: usize = 0;
        for ((unit, path), place) in scenario.units_mut().zip(paths).zip(places) {
            let (Some(place), Some((offset, own))) = (place, self.typed_units.remove(&path)) else {
                continue;
            };
            inherited += sizes[place];
            if inherited > limits::INHERITED {
                let cause = format!(
                    "the units take more than the limit of {} entries from their types",
                    limits::INHERITED
                );
                return Err(Diagnostic::new(
                    offset,
                    cause,
                    "use fewer repairs, or split the plant",
                ));
            }
            let kind = &types[place];
            kind.fill(unit, |field| own.contains(&field));
            let has_state = kind.state.is_some() || unit.is_steady();
            for (field, is_given) in [("state", has_state), ("capacity", kind.capacity.is_some())] {
                if !is_given && !own.contains(&field) {
                    let name = clipped(&unit.name, limits::NAME);
                    let cause = format!("unit {name}: the field `{field}` is missing");
                    let remedy = format!("add `{field}:` to the unit or to its type");
                    self.diagnostics
                        .push(Diagnostic::new(offset, cause, remedy));
                    self.placeholders.insert(format!("{path}.{field}"));
                }
            }
        }
        Ok(())
    }

    pub fn note_typed_unit(&mut self, record: Token, own_fields: Vec<&'static str>) {
        self.typed_units
            .insert(self.path_text(), (record.start, own_fields));
    }

    /// The field that holds the record of the value being read, and the value's own.
    pub fn fields(&self) -> (&'static str, &'static str) {
        let mut fields = self.path.iter().rev().filter_map(|step| match step {
            Step::Field(name) => Some(*name),
            Step::Item(..) => None,
        });
        let field = fields.next().unwrap_or_default();
        (fields.next().unwrap_or_default(), field)
    }

    fn mission_field(&self, name: &str) -> Option<&'a str> {
        let root = Parser::new(self.text).begin_file().ok()?;
        let mission = parser::find_field(self.text, root, "mission")?;
        Some(self.source(parser::find_field(self.text, mission, name)?))
    }

    pub fn has_start(&self) -> bool {
        *self.has_start.get_or_init(|| {
            self.mission_field("start")
                .is_some_and(|start| start != "None")
        })
    }

    pub fn clock(&self) -> Option<Clock> {
        *self.clock.get_or_init(|| {
            let start = parse_date(&literal::text(self.mission_field("start")?)?).ok()?;
            Some(Clock::new(start, self.time_unit()?))
        })
    }

    pub fn time_unit(&self) -> Option<TimeUnit> {
        *self.time_unit.get_or_init(|| {
            TimeUnit::named(parser::identifier(self.mission_field("time_unit")?).trim_matches('"'))
        })
    }

    pub fn source(&self, token: Token) -> &'a str {
        &self.text[token.start..token.end]
    }

    /// A bit for each of `fields` that the record being read cannot do without.
    pub fn required_fields(&mut self, record: &'static str, fields: &[&'static str]) -> u64 {
        if let Some((_, required)) = self.required.iter().find(|(known, _)| *known == record) {
            return *required;
        }
        let lists = self
            .path
            .iter()
            .filter(|step| matches!(step, Step::Item(..)))
            .count();
        let mut required = 0;
        for (index, field) in fields.iter().enumerate() {
            required |= u64::from(placeholder::is_required(record, field, lists)) << index;
        }
        self.required.push((record, required));
        required
    }

    /// Notes a fault of the value being read. Fails once there are more than will be shown.
    pub fn report(&mut self, offset: usize, cause: &str, remedy: &str) -> Result<(), Diagnostic> {
        self.report_at_depth(self.path.len(), offset, cause, remedy)
    }

    /// Takes back the last fault, if it is that of the value at `offset` as a whole.
    pub fn withdraw(&mut self, offset: usize) {
        self.diagnostics.pop_if(|last| last.offset == offset);
    }

    /// Notes that the field being read is absent from the record at `offset`.
    pub fn report_missing(
        &mut self,
        offset: usize,
        name: &str,
        wanted: &str,
    ) -> Result<(), Diagnostic> {
        let cause = format!("the field `{name}` is missing");
        let remedy = format!("add `{name}:` with {wanted}");
        self.report_at_depth(self.path.len() - 1, offset, &cause, &remedy)
    }

    fn report_at_depth(
        &mut self,
        depth: usize,
        offset: usize,
        cause: &str,
        remedy: &str,
    ) -> Result<(), Diagnostic> {
        let diagnostic =
            Diagnostic::new(offset, format!("{}: {cause}", self.subject(depth)), remedy);
        if self.diagnostics.len() >= MOST_PROBLEMS {
            return Err(diagnostic);
        }
        self.diagnostics.push(diagnostic);
        Ok(())
    }

    /// Notes that the value being read is given a placeholder.
    pub fn note_placeholder(&mut self) {
        self.placeholders.insert(self.path_text());
    }

    pub fn path_text(&self) -> String {
        let step_text = |step: &Step| match step {
            Step::Field(name) => (*name).to_owned(),
            Step::Item(index, _) => index.to_string(),
        };
        let steps: Vec<String> = self.path.iter().map(step_text).collect();
        steps.join(".")
    }

    /// The first `depth` steps of the path as a message gives them, such as `unit P1, repairs`.
    fn subject(&mut self, depth: usize) -> String {
        let mut owner: Option<(&str, usize, Token)> = None;
        let mut parts: Vec<&str> = Vec::new();
        for step in &self.path[..depth] {
            match (step, parts.last()) {
                (Step::Field(name), _) => parts.push(name),
                (
                    Step::Item(index, token),
                    Some(
                        &list @ ("subsystems" | "units" | "trains" | "link" | "types" | "tasks"
                        | "resources" | "calendars"),
                    ),
                ) => {
                    let noun = if list == "link" {
                        "subsystem"
                    } else {
                        list.trim_end_matches('s')
                    };
                    owner = Some((noun, *index, *token));
                    parts.clear();
                }
                (Step::Item(..), _) => {}
            }
        }
        if let Some((noun, index, token)) = owner {
            let name = self
                .owners
                .entry(token.start)
                .or_insert_with(|| owner_name(self.text, noun, index, token));
            parts.insert(0, name);
        }
        if parts.is_empty() {
            "scenario".to_owned()
        } else {
            parts.join(", ")
        }
    }
}

fn owner_name(text: &str, noun: &str, index: usize, record: Token) -> String {
    let name = if record.kind == Kind::Record {
        parser::find_field(text, record, "name")
    } else {
        None
    };
    match name.filter(|name| !name.kind.has_entries()) {
        Some(name) => {
            let name = clipped(&text[name.start..name.end], limits::NAME);
            format!("{noun} {}", name.trim_matches(['"', '“', '”']))
        }
        None => format!("{noun} number {}", index + 1),
    }
}
