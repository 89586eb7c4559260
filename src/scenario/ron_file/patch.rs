//! Changes a scenario's text to say what another scenario says, and leaves all else as it is.
//!
//! It is a three-way merge. The old scenario and the new are each [`Written`], and only where those
//! differ is the user's text touched. A date stays a date, a number a number, and a span in its unit.

use std::collections::HashMap;

use ron::extensions::Extensions;

use super::lexer::Kind;
use super::outline::{self, Node};
use super::parser::Parser;
use super::printer::Printer;
use super::splice::{Splice, indent_at, insertion, kept_comments, removal, spliced, starts_line};
use super::written::{Entry, Written};
use super::{IMPLICIT_SOME, reader, times};
use crate::scenario::{Clock, Scenario, TimeUnit, Unit};

/// A text that any RON reader could take stays one. One that cannot be merged is left for the
/// read-back to refuse.
pub fn patched(text: &str, old: &Scenario, new: &Scenario) -> String {
    let line_end = if text.contains("\r\n") { "\r\n" } else { "\n" };
    let Some(patched) = merged_file(text, old, new, line_end) else {
        return text.to_owned();
    };
    if !lacks_implicit_some(&patched) || lacks_implicit_some(text) {
        return patched;
    }
    format!("{IMPLICIT_SOME}{line_end}{patched}")
}

fn lacks_implicit_some(text: &str) -> bool {
    reader::read(text).is_ok_and(|reading| reading.lacks_implicit_some)
}

fn merged_file(
    text: &str,
    old: &Scenario,
    new: &Scenario,
    line_end: &'static str,
) -> Option<String> {
    let mut parser = Parser::new(text);
    parser.begin_file().ok()?;
    let clock = new.mission.clock();
    let merger = Merger {
        printer: Printer {
            line_end,
            names_types: parser
                .extensions
                .contains(Extensions::EXPLICIT_STRUCT_NAMES),
        },
        has_moved: old.mission.clock() != clock,
        clock,
        time_unit: new.mission.time_unit,
    };
    let [mut old, mut new] = [old.clone(), new.clone()];
    // A later version may spell the same values another way.
    if !merger.has_moved && old.version == new.version {
        leave_out_what_is_shared(&mut old, &mut new);
    }
    let root = outline::scan(text, |_| false).ok()?;
    let versions = [&Written::of(&old).ok()?, &Written::of(&new).ok()?];
    let record = merger.merged(root.source(text), "", "", versions)?;
    Some(spliced(text, vec![(root.start..root.end, record)]))
}

/// Most of a large plant is the same in both, and would take long to write out.
fn leave_out_what_is_shared(old: &mut Scenario, new: &mut Scenario) {
    if old.mission.demand_profile == new.mission.demand_profile {
        old.mission.demand_profile = [].into();
        new.mission.demand_profile = [].into();
    }
    let outline = |scenario: &Scenario| -> Vec<(String, Vec<String>)> {
        let names = |units: &[Unit]| units.iter().map(|unit| unit.name.clone()).collect();
        let placements = scenario.placements().into_iter();
        placements
            .map(|placed| (placed.names.join("\n"), names(&placed.subsystem.units)))
            .collect()
    };
    if old.types != new.types || outline(old) != outline(new) {
        return;
    }
    for (before, after) in old.units_mut().zip(new.units_mut()) {
        if before == after {
            *before = Unit::default();
            *after = Unit::default();
        }
    }
}

struct Merger {
    printer: Printer,
    /// The new scenario's.
    clock: Option<Clock>,
    time_unit: Option<TimeUnit>,
    /// Whether time 0 has moved, so that the same date is another number.
    has_moved: bool,
}

/// What a record or a list needs: changes in place, and then entries at its end.
#[derive(Default)]
struct Edits<'a> {
    splices: Vec<Splice>,
    appended: Vec<(String, &'a Written)>,
}

impl Merger {
    /// The source of a value, which stands in the field `parent` on a line that starts with `indent`.
    fn merged(
        &self,
        source: &str,
        parent: &str,
        indent: &str,
        [old, new]: [&Written; 2],
    ) -> Option<String> {
        let is_leaf = matches!(new, Written::Word(_) | Written::Map(_));
        if old == new && (is_leaf || !self.has_moved) {
            return Some(source.to_owned());
        }
        if is_leaf || !source.starts_with(['(', '[']) {
            let rewritten = (old != new).then(|| {
                kept_comments(source, indent, self.printer.line_end)
                    + &self.printer.value(indent, "", new)
            });
            return rewritten.or(Some(source.to_owned()));
        }
        let node = outline::open(source).ok()?;
        if node.kind == Kind::List && node.items().is_empty() && !source.contains('/') {
            return Some(self.printer.value(indent, "", new));
        }
        let edits = match node.kind {
            Kind::List => self.list_edits(source, &node, parent, indent, [old, new])?,
            _ => self.record_edits(source, &node, parent, indent, [old, new])?,
        };
        let source = spliced(source, edits.splices);
        if edits.appended.is_empty() {
            return Some(source);
        }
        let node = outline::open(&source).ok()?;
        let deeper = format!("{indent}    ");
        let indent = match node.last_entry() {
            Some(last) => indent_at(&source, last.start, indent),
            None => &deeper,
        };
        let entry = |(lead, value): &(String, &Written)| self.printer.value(indent, lead, value);
        let entries: Vec<String> = edits.appended.iter().map(entry).collect();
        let splices = insertion(&source, &node, &entries, indent, self.printer.line_end);
        Some(spliced(&source, splices))
    }

    fn merged_child(
        &self,
        text: &str,
        child: &Node,
        field: &str,
        indent: &str,
        versions: [&Written; 2],
    ) -> Option<Splice> {
        let indent = indent_at(text, child.start, indent);
        let merged = self.merged(child.source(text), field, indent, versions)?;
        Some((child.start..child.end, merged))
    }

    fn record_edits<'a>(
        &self,
        text: &str,
        record: &Node,
        parent: &str,
        indent: &str,
        [old, new]: [&'a Written; 2],
    ) -> Option<Edits<'a>> {
        let mut edits = Edits::default();
        let unset = Written::Word("None".to_owned());
        for field in record.fields() {
            let before = old.entry(field.name).map_or(&unset, |entry| &entry.value);
            let entry = new.entry(field.name);
            let after = entry.map_or(&unset, |entry| &entry.value);
            // A record stays for the sake of its comments.
            let goes =
                entry.is_none_or(|entry| entry.is_implied && !matches!(after, Written::Record(..)));
            let is_moment = times::is_moment(parent, field.name);
            if goes && before != after {
                edits
                    .splices
                    .extend(removal(text, field.extent, indent, self.printer.line_end));
            } else if let Written::Word(wanted) = after
                && !goes
                && (is_moment || (before != after && times::is_length(parent, field.name)))
            {
                edits
                    .splices
                    .extend(self.time(text, &field.value, wanted, is_moment));
            } else {
                let child =
                    self.merged_child(text, &field.value, field.name, indent, [before, after]);
                edits.splices.push(child?);
            }
        }
        let is_new = |entry: &&Entry| {
            !entry.is_implied
                && record.get(&entry.name).is_none()
                && old.entry(&entry.name) != Some(entry)
        };
        for entry in new.entries().iter().filter(is_new) {
            edits
                .appended
                .push((format!("{}: ", entry.name), &entry.value));
        }
        Some(edits)
    }

    /// Makes a time the `wanted` one, in the form that it has.
    fn time(&self, text: &str, node: &Node, wanted: &str, is_moment: bool) -> Option<Splice> {
        let read = |source: &str| times::read(source, self.clock, self.time_unit);
        let (source, time) = (node.source(text), read(wanted)?);
        let is_bare = node.kind == Kind::Word;
        // A bare working time may have to gain its unit.
        if read(source) == Some(time) && (is_moment || !is_bare) {
            return None;
        }
        let written =
            times::write_like(source, time, self.time_unit).unwrap_or_else(|| match is_moment {
                true => times::write(time, self.clock.filter(|_| !is_bare)),
                false => wanted.to_owned(),
            });
        Some((node.start..node.end, written))
    }

    fn list_edits<'a>(
        &self,
        text: &str,
        list: &Node,
        field: &str,
        indent: &str,
        [old, new]: [&'a Written; 2],
    ) -> Option<Edits<'a>> {
        let mut edits = Edits::default();
        let [old, new] = [old.items(), new.items()];
        let mut done = 0;
        for (index, partner) in partners(old, new).into_iter().enumerate() {
            let extent = *list.extents().get(index)?;
            let Some(partner) = partner else {
                edits
                    .splices
                    .extend(removal(text, extent, indent, self.printer.line_end));
                continue;
            };
            let own_indent = indent_at(text, extent.start, indent);
            let gap = match starts_line(text, extent.start) {
                true => format!("{}{own_indent}", self.printer.line_end),
                false => " ".to_owned(),
            };
            for item in &new[done..partner] {
                let item = self.printer.value(own_indent, "", item);
                edits
                    .splices
                    .push((extent.start..extent.start, format!("{item},{gap}")));
            }
            let versions = [&old[index], &new[partner]];
            edits.splices.push(self.merged_child(
                text,
                &list.items()[index],
                field,
                indent,
                versions,
            )?);
            done = partner + 1;
        }
        edits
            .appended
            .extend(new[done..].iter().map(|item| (String::new(), item)));
        Some(edits)
    }
}

/// For each old item, the place of the new one that it has become. These rise.
fn partners(old: &[Written], new: &[Written]) -> Vec<Option<usize>> {
    let key = |item: &Written| item.text_key("name").unwrap_or_else(|| format!("{item:?}"));
    let mut places: HashMap<String, Vec<usize>> = HashMap::new();
    for (place, item) in new.iter().enumerate().rev() {
        places.entry(key(item)).or_default().push(place);
    }
    let mut partners: Vec<Option<usize>> = Vec::new();
    let mut next = 0;
    for item in old {
        let alike = places.entry(key(item)).or_default();
        let partner = std::iter::from_fn(|| alike.pop()).find(|place| *place >= next);
        next = partner.map_or(next, |place| place + 1);
        partners.push(partner);
    }
    // Between two pairs, the items that are left over become each other in turn.
    let mut ends: Vec<usize> = vec![new.len(); old.len() + 1];
    for index in (0..old.len()).rev() {
        ends[index] = partners[index].unwrap_or(ends[index + 1]);
    }
    let mut next = 0;
    for (partner, end) in partners.iter_mut().zip(ends) {
        *partner = partner.or((next < end).then_some(next));
        next = partner.map_or(next, |place| place + 1);
    }
    partners
}
