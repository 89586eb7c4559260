//! Rewrites single values in a scenario's text, leaving comments and layout as they are.

use std::ops::Range;

use super::outline::{self, Field, Kind, Node};
use crate::scenario::{Knob, Scenario};

type Splice = (Range<usize>, String);

/// The text of `old`, changed to say what `new` says of the values that the dashboard edits.
pub fn patched(text: &str, old: &Scenario, new: &Scenario) -> String {
    let mut text = edited(text, |root| state_splices(root, old, new));
    for ((record, name, before), (_, _, after)) in values(old).into_iter().zip(values(new)) {
        if before != after {
            text = edited(&text, |root| field_splices(&text, root, record, name, after));
        }
    }
    text
}

/// Each editable field's record, name and RON value.
fn values(scenario: &Scenario) -> Vec<(&'static str, &'static str, Option<String>)> {
    let quoted = |text: &String| ron::to_string(text).unwrap_or_default();
    let list = |items: &[String]| {
        let items: Vec<String> = items.iter().map(quoted).collect();
        (!items.is_empty()).then(|| format!("[{}]", items.join(", ")))
    };
    let search = &scenario.search;
    let knobs = Knob::MISSION.into_iter().chain(Knob::SEARCH);
    let mut values = vec![("search", "method", search.method.map(|m| m.to_string()))];
    values.extend(knobs.map(|knob| (knob.record(), knob.name(), knob.get(&scenario.mission, search))));
    values.extend([
        ("search", "local_search", search.local_search.map(|flag| flag.to_string())),
        ("", "require", list(&scenario.require)),
        ("", "forbid", list(&scenario.forbid)),
        ("", "plan", scenario.plan.as_ref().map(quoted)),
    ]);
    values
}

/// Applies splices that do not overlap. Text that cannot be scanned is left for the read-back to refuse.
fn edited(text: &str, splices: impl FnOnce(&Node) -> Vec<Splice>) -> String {
    let mut splices = outline::scan(text).map_or(Vec::new(), |(root, _)| splices(&root));
    splices.sort_by_key(|(range, _)| range.start);
    let mut result = String::with_capacity(text.len());
    let mut done = 0;
    for (range, replacement) in splices {
        result.push_str(&text[done..range.start]);
        result.push_str(&replacement);
        done = range.end;
    }
    result + &text[done..]
}

fn state_splices(root: &Node, old: &Scenario, new: &Scenario) -> Vec<Splice> {
    let subsystems = root.get("subsystems").map_or(&[][..], Node::items);
    let nodes = subsystems.iter().filter_map(|s| s.get("units")).flat_map(Node::items);
    let changed = nodes.zip(old.units().zip(new.units())).filter(|(_, (a, b))| a.state != b.state);
    let splices = changed.filter_map(|(node, (_, unit))| Some(replacement(node.get("state")?, unit.state.to_string())));
    splices.collect()
}

fn replacement(node: &Node, value: String) -> Splice {
    (node.start..node.end, value)
}

fn field_splices(text: &str, root: &Node, record: &str, name: &str, value: Option<String>) -> Vec<Splice> {
    let Some(node) = root.get(record).filter(|node| matches!(node.kind, Kind::Record(_))) else {
        let whole = value.map(|value| format!("({name}: {value})"));
        return field_splices(text, root, "", record, whole);
    };
    match (node.fields().iter().find(|field| field.name == name), value) {
        (Some(field), Some(value)) => vec![replacement(&field.value, value)],
        (Some(field), None) => removal(text, field),
        (None, Some(value)) => insertion(text, node, &format!("{name}: {value}")),
        (None, None) => Vec::new(),
    }
}

fn line_start(text: &str, offset: usize) -> usize {
    text[..offset].rfind('\n').map_or(0, |end| end + 1)
}

fn removal(text: &str, field: &Field) -> Vec<Splice> {
    let mut range = field.start..field.end;
    if let Some(comma) = field.comma {
        if !text[field.end..comma].trim().is_empty() {
            // A comment stands before the comma, and stays.
            return vec![(range, String::new()), (comma..comma + 1, String::new())];
        }
        range.end = text.len() - text[comma + 1..].trim_start_matches(' ').len();
    }
    let line = line_start(text, range.start);
    let line_end = ["\n", "\r\n"].into_iter().find(|end| text[range.end..].starts_with(end));
    if let Some(end) = line_end.filter(|_| text[line..range.start].trim().is_empty()) {
        range = line..range.end + end.len();
    }
    vec![(range, String::new())]
}

fn insertion(text: &str, record: &Node, entry: &str) -> Vec<Splice> {
    let at = |offset: usize, addition: String| (offset..offset, addition);
    let closing = record.end - 1;
    let Some(last) = record.fields().last() else {
        return vec![at(record.start + 1, entry.to_owned())];
    };
    let closing_line = line_start(text, closing);
    if !text[closing_line..closing].trim().is_empty() {
        return vec![at(last.end, format!(", {entry}"))];
    }
    let line = &text[line_start(text, last.start)..last.start];
    let indent = &line[..line.len() - line.trim_start().len()];
    let line_end = if text[..closing_line].ends_with("\r\n") { "\r\n" } else { "\n" };
    let comma = last.comma.is_none().then(|| at(last.end, ",".to_owned()));
    comma.into_iter().chain([at(closing_line, format!("{indent}{entry},{line_end}"))]).collect()
}

/// Serialised text as a person would write it: unset fields left out, short values on one line.
pub fn tidied(text: &str) -> String {
    edited(text, |root| {
        let mut splices = Vec::new();
        tidy(text, root, &mut splices);
        splices
    })
}

fn is_unset(text: &str, field: &Field) -> bool {
    match &field.value.kind {
        Kind::Record(fields) => fields.iter().all(|field| is_unset(text, field)),
        Kind::Text => !["name", "plan"].contains(&field.name) && field.value.source(text) == "\"\"",
        _ => ["None", "[]"].contains(&field.value.source(text)),
    }
}

fn tidy(text: &str, node: &Node, splices: &mut Vec<Splice>) {
    let word = |node: &Node| node.source(text).trim_end_matches(".0").to_owned();
    match &node.kind {
        Kind::Word => splices.push(replacement(node, word(node))),
        Kind::List(items) if items.iter().all(|item| matches!(item.kind, Kind::Word)) => {
            let words: Vec<String> = items.iter().map(word).collect();
            splices.push(replacement(node, format!("[{}]", words.join(", "))));
        }
        Kind::List(items) => items.iter().for_each(|item| tidy(text, item, splices)),
        Kind::Record(fields) => {
            for field in fields {
                match is_unset(text, field) {
                    true => splices.extend(removal(text, field)),
                    false => tidy(text, &field.value, splices),
                }
            }
        }
        Kind::Text | Kind::CurlyText => {}
    }
}
