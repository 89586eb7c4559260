//! The names of units and tasks as plans and rules spell them: bare, or in double quotes where they must be.

use std::borrow::Cow;
use std::cell::{Cell, OnceCell};

use rustc_hash::FxHashMap;
use typed_index_collections::TiVec;

use super::clock::Clock;
use super::limits;
use super::plan::Job;
use super::series::BySeries;
use super::series::{SeriesId, TaskId, UnitId};
use super::types::Scenario;
use super::unit::{Needs, Unit};
use crate::support::refusal::{Complaint, shortened};
use crate::support::text::{clipped, is_blank, name_key, nearest};

/// The characters of the plan syntax. An `@` needs no quotes, since the longest name before one is taken.
const SEPARATORS: [char; 3] = [',', ':', '/'];
/// A letter takes at most four characters when its accents are written apart.
const LONGEST_SPELLING: usize = 4 * limits::NAME;
/// The units among which a misspelt name is sought.
const MOST_CANDIDATES: usize = 1000;
/// The pairs of letters that all suggestions together may compare: about a tenth of a second.
const SUGGESTION_EFFORT: usize = 20_000_000;
/// What starting to compare two names costs, in pairs of letters.
const COMPARISON_OVERHEAD: usize = 100;

/// Translates between names and ids.
pub struct Names<'a> {
    pub units: TiVec<UnitId, &'a Unit>,
    pub(super) scenario: &'a Scenario,
    pub(super) clock: Option<Clock>,
    /// Whether starts are written as dates, where the mission has them.
    pub(super) writes_dates: bool,
    pub(super) owners: OnceCell<BySeries<Option<SeriesId>>>,
    index: OnceCell<FxHashMap<String, SeriesId>>,
    longest_with_separator: OnceCell<Option<usize>>,
    effort_spent: Cell<usize>,
}

/// One way to read the name at the start of a text.
pub(super) struct Spelling<'t> {
    pub name: Cow<'t, str>,
    /// The bytes of the text that it takes.
    pub length: usize,
    pub id: Option<SeriesId>,
}

impl<'a> Names<'a> {
    pub fn of(scenario: &'a Scenario) -> Self {
        Self {
            units: scenario.units_by_id(),
            scenario,
            clock: scenario.mission.clock(),
            writes_dates: false,
            owners: OnceCell::new(),
            index: OnceCell::new(),
            longest_with_separator: OnceCell::new(),
            effort_spent: Cell::new(0),
        }
    }

    /// For text that people read.
    pub fn dated(scenario: &'a Scenario) -> Self {
        Self {
            writes_dates: true,
            ..Self::of(scenario)
        }
    }

    pub fn name(&self, id: impl Into<SeriesId>) -> &'a str {
        match id.into() {
            SeriesId::Unit(unit) => &self.units[unit].name,
            SeriesId::Task(task) => &self.scenario.tasks[task.index()].name,
        }
    }

    /// That of a job's repair, if it has one.
    pub fn repair_name(&self, id: impl Into<SeriesId>, named: Option<usize>) -> Option<&'a str> {
        self.units[id.into().unit()?].repair_name(named)
    }

    /// The jobs on offer for a unit or a task.
    pub fn offered(&self, id: SeriesId) -> Vec<Job> {
        match id {
            SeriesId::Unit(unit) => {
                let offers = self.units[unit].offers().into_iter();
                offers.map(|offer| Job::of(unit, offer)).collect()
            }
            SeriesId::Task(task) => vec![Job::task(task)],
        }
    }

    /// What a job needs, as the scenario has it.
    pub fn needs(&self, job: Job) -> &'a Needs {
        static NONE: Needs = Needs::new();
        match job.id.series {
            SeriesId::Task(task) => &self.scenario.tasks[task.index()].needs,
            SeriesId::Unit(unit) => self.units[unit]
                .repair(job.to, job.named)
                .map_or(&NONE, |repair| &repair.needs),
        }
    }

    /// The units that a job takes out, beside any that it repairs.
    pub fn taken_out(&self, job: Job) -> impl Iterator<Item = UnitId> + '_ {
        let names: &[String] = match job.id.series {
            SeriesId::Task(task) => &self.scenario.tasks[task.index()].takes_out,
            SeriesId::Unit(unit) => self.units[unit]
                .repair(job.to, job.named)
                .map_or(&[], |repair| &repair.takes_out),
        };
        names.iter().filter_map(|name| self.find(name)?.unit())
    }

    /// The unit or task of a name that stands by itself, as in a table's cell.
    pub fn id(&self, name: &str) -> Result<SeriesId, Complaint> {
        self.find(name)
            .ok_or_else(|| self.unknown(name, |id| Cow::from(self.name(id))))
    }

    pub fn unit(&self, name: &str) -> Result<UnitId, Complaint> {
        let is_task = || (format!("{name} is a task"), "name a unit".to_owned());
        self.id(name)?.unit().ok_or_else(is_task)
    }

    /// The names that are within their limit, which validation may yet have to check.
    fn usable(&self) -> impl Iterator<Item = (SeriesId, &'a str)> + '_ {
        let tasks = (0..self.scenario.tasks.len()).map(|task| TaskId::new(task).into());
        let ids = self.units.keys().map(SeriesId::from).chain(tasks);
        let names = ids.map(|id| (id, self.name(id)));
        names.filter(|(_, name)| {
            name.len() <= limits::NAME || clipped(name, limits::NAME).len() == name.len()
        })
    }

    fn index(&self) -> &FxHashMap<String, SeriesId> {
        self.index.get_or_init(|| {
            self.usable()
                .map(|(id, name)| (name_key(name), id))
                .collect()
        })
    }

    pub fn find(&self, name: &str) -> Option<SeriesId> {
        if let Some(id) = self.index().get(name) {
            return Some(*id);
        }
        let mut letters = name.chars().filter(|c| !is_blank(*c));
        if letters.nth(LONGEST_SPELLING).is_some() {
            return None;
        }
        self.index().get(&name_key(name)).copied()
    }

    /// The length in bytes of the longest name that holds a separator, if any does.
    fn longest_with_separator(&self) -> Option<usize> {
        *self.longest_with_separator.get_or_init(|| {
            let with_separator = self.usable().filter(|(_, name)| name.contains(SEPARATORS));
            with_separator.map(|(_, name)| name.len()).max()
        })
    }

    /// Whether a `"` that starts a name is taken first as opening quotes. Where no name needs
    /// quotes it is taken first as part of the name, so that every name can be written bare.
    fn prefers_quotes(&self) -> bool {
        self.longest_with_separator().is_some()
    }

    /// A name as a plan or rule must write it.
    pub(super) fn written(&self, id: SeriesId) -> Cow<'a, str> {
        let name: &'a str = self.name(id);
        let needs_quotes =
            name.contains(SEPARATORS) || (name.starts_with('"') && self.prefers_quotes());
        if needs_quotes {
            format!("\"{}\"", name.replace('"', "\"\"")).into()
        } else {
            name.into()
        }
    }

    /// Reads the name at the start of `text`, which runs up to a character that `ends_name` takes.
    pub(super) fn spelling<'t>(
        &self,
        text: &'t str,
        ends_name: impl Fn(char) -> bool,
    ) -> Spelling<'t> {
        let up_to = |length: usize| {
            let name = text[..length].trim_end_matches(is_blank);
            Spelling {
                name: name.into(),
                length,
                id: self.find(name),
            }
        };
        let mut bare = up_to(text.find(&ends_name).unwrap_or(text.len()));
        if bare.id.is_none()
            && let Some(at) = bare.name.rfind('@').filter(|at| *at > 0)
        {
            let timed = up_to(at);
            let has_start = text[at + 1..].starts_with(char::is_numeric);
            if timed.id.is_some() || has_start {
                bare = timed;
            }
        }
        if bare.id.is_some() && !self.prefers_quotes() {
            return bare;
        }
        let Some((name, after)) = unquoted(text) else {
            return bare;
        };
        let after = after.trim_start_matches(is_blank);
        let id = self.find(&name);
        let is_whole = after.is_empty() || after.starts_with(&ends_name) || after.starts_with('@');
        if is_whole && (id.is_some() || bare.id.is_none()) {
            return Spelling {
                name: name.into(),
                length: text.len() - after.len(),
                id,
            };
        }
        bare
    }

    /// The units and tasks, shortest name first, that `text` may start with if it lacks the quotes that they
    /// need. Each comes with the bytes that it takes.
    pub(super) fn missing_quotes(
        &self,
        text: &str,
        ends_name: impl Fn(char) -> bool,
    ) -> Vec<(SeriesId, usize)> {
        let Some(longest) = self.longest_with_separator() else {
            return Vec::new();
        };
        // One more byte leaves room for a space before the separator.
        let within = text.char_indices().take_while(|(at, _)| *at <= longest + 1);
        let mut ends: Vec<usize> = within
            .filter(|(_, c)| ends_name(*c) || *c == '@')
            .map(|(at, _)| at)
            .collect();
        if text.len() <= longest + 1 {
            ends.push(text.len());
        }
        let id_up_to = |end: usize| {
            let id = self.index().get(text[..end].trim_end_matches(is_blank))?;
            Some((*id, end))
        };
        let bare_length = text.find(&ends_name).unwrap_or(text.len());
        ends.retain(|end| *end > bare_length);
        ends.into_iter().filter_map(id_up_to).collect()
    }

    /// That no unit or task has a name, with the likeliest one as `written` gives it.
    pub(super) fn unknown(
        &self,
        name: &str,
        written: impl Fn(SeriesId) -> Cow<'a, str>,
    ) -> Complaint {
        let noun = if self.scenario.tasks.is_empty() {
            "unit"
        } else {
            "unit or task"
        };
        let remedy = match self.likeliest(clipped(name, limits::NAME)) {
            Some(id) => format!("did you mean {}?", written(id)),
            None => format!("use a {noun}'s name as the scenario spells it"),
        };
        (
            format!("there is no {noun} named `{}`", shortened(name)),
            remedy,
        )
    }

    fn likeliest(&self, name: &str) -> Option<SeriesId> {
        if self.effort_spent.get() > SUGGESTION_EFFORT {
            return None;
        }
        let candidates: Vec<&str> = self
            .usable()
            .take(MOST_CANDIDATES)
            .map(|(_, name)| name)
            .collect();
        let effort: usize = candidates
            .iter()
            .map(|other| other.len() * (name.len() + 1) + COMPARISON_OVERHEAD)
            .sum();
        self.effort_spent.set(self.effort_spent.get() + effort);
        // What is left of a name whose quotes are missing, unclosed or of the wrong kind.
        let piece = name.trim_matches(['"', '\'', '“', '”']);
        let is_part_of = |other: &&str| {
            other
                .split(SEPARATORS)
                .any(|part| part.trim_matches(is_blank) == piece)
        };
        let whole = candidates.iter().copied().find(is_part_of);
        self.find(whole.or_else(|| nearest(name, candidates))?)
    }
}

/// The name in the double quotes that start a text, where `""` is one quote, and what follows them.
fn unquoted(text: &str) -> Option<(String, &str)> {
    let mut rest = text.strip_prefix('"')?;
    let mut name = String::new();
    loop {
        let (part, after) = rest.split_once('"')?;
        name.push_str(part);
        let Some(after_second_quote) = after.strip_prefix('"') else {
            return Some((name, after));
        };
        name.push('"');
        rest = after_second_quote;
    }
}
