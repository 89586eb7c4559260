//! Rewrites single values in a scenario's text, leaving comments and layout as they are.

use std::ops::Range;

use ron::extensions::Extensions;

use super::lexer::Kind;
use super::outline::{self, Field, Node};
use super::parser::Parser;
use crate::scenario::{Parameter, ProfilePiece, Scenario};

type Splice = (Range<usize>, String);

/// A field that the dashboard edits, with its RON value if it is set.
#[derive(PartialEq)]
struct Setting {
    /// Empty for the outermost record.
    record: &'static str,
    name: &'static str,
    value: Option<String>,
}

/// The text of `old`, changed to say what `new` says of the values that the dashboard edits.
pub fn patched(text: &str, old: &Scenario, new: &Scenario) -> String {
    let leads_to_unit =
        |path: &str| path.split('.').count() <= "subsystems.0.units.0".split('.').count();
    let mut text = edited(text, leads_to_unit, |root| {
        state_splices(text, root, old, new)
    });
    let holds_settings = |path: &str| ["mission", "search"].contains(&path);
    for (before, after) in settings(old).into_iter().zip(settings(new)) {
        if before != after {
            text = edited(&text, holds_settings, |root| {
                setting_splices(&text, root, after)
            });
        }
    }
    if old.mission.demand_profile != new.mission.demand_profile {
        let profile = Setting {
            record: "mission",
            name: "demand_profile",
            value: profile_text(&text, new),
        };
        text = edited(&text, holds_settings, |root| {
            setting_splices(&text, root, profile)
        });
    }
    text
}

/// The demand profile with a line for each piece, if there is one.
fn profile_text(text: &str, scenario: &Scenario) -> Option<String> {
    let line_end = if text.contains("\r\n") { "\r\n" } else { "\n" };
    let type_name = if needs_type_names(text) {
        "ProfilePiece"
    } else {
        ""
    };
    let line = |ProfilePiece { from, factor }: &ProfilePiece| {
        format!("{line_end}            {type_name}(from: {from}, factor: {factor}),")
    };
    let lines: String = scenario.mission.demand_profile.iter().map(line).collect();
    (!lines.is_empty()).then(|| format!("[{lines}{line_end}        ]"))
}

fn settings(scenario: &Scenario) -> Vec<Setting> {
    let quoted = |text: &String| ron::to_string(text).unwrap_or_default();
    let list = |items: &[String]| {
        let items: Vec<String> = items.iter().map(quoted).collect();
        (!items.is_empty()).then(|| format!("[{}]", items.join(", ")))
    };
    let setting = |record, name, value| Setting {
        record,
        name,
        value,
    };
    let search = &scenario.search;
    let mut settings = vec![setting(
        "search",
        "method",
        search.method.map(|method| method.to_string()),
    )];
    for parameter in Parameter::MISSION.into_iter().chain(Parameter::SEARCH) {
        // A default word is left out, so that the file can stay one of version 1.
        let is_written = |value: &String| parameter.words().first() != Some(&value.as_str());
        let value = parameter.get(&scenario.mission, search).filter(is_written);
        settings.push(setting(parameter.record(), parameter.name(), value));
    }
    settings.extend([
        setting(
            "search",
            "local_search",
            search.local_search.map(|flag| flag.to_string()),
        ),
        setting("", "version", Some(scenario.version.to_string())),
        setting("", "require", list(&scenario.require)),
        setting("", "forbid", list(&scenario.forbid)),
        setting("", "plan", scenario.plan.as_ref().map(quoted)),
    ]);
    settings
}

/// Applies splices that do not overlap, made from an outline of the paths that `opens` takes.
/// Text that cannot be scanned is left for the read-back to refuse.
fn edited(
    text: &str,
    opens: impl Fn(&str) -> bool,
    splices: impl FnOnce(&Node) -> Vec<Splice>,
) -> String {
    let mut splices = outline::scan(text, opens).map_or(Vec::new(), |root| splices(&root));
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

fn state_splices(text: &str, root: &Node, old: &Scenario, new: &Scenario) -> Vec<Splice> {
    let subsystems = root.get("subsystems").map_or(&[][..], Node::items);
    let nodes = subsystems
        .iter()
        .filter_map(|subsystem| subsystem.get("units"))
        .flat_map(Node::items);
    let mut splices = Vec::new();
    for (node, (before, after)) in nodes.zip(old.units().zip(new.units())) {
        if before.state != after.state {
            splices.extend(field_splices(
                text,
                node,
                "state",
                Some(after.state.to_string()),
            ));
        }
    }
    splices
}

fn replacement(node: &Node, value: String) -> Splice {
    (node.start..node.end, value)
}

fn setting_splices(
    text: &str,
    root: &Node,
    Setting {
        record,
        name,
        value,
    }: Setting,
) -> Vec<Splice> {
    if let Some(node) = root.get(record).filter(|node| node.kind == Kind::Record) {
        return field_splices(text, node, name, value);
    }
    // Of the records that hold settings, only `search` can be absent.
    let type_name = if needs_type_names(text) {
        "SearchSettings"
    } else {
        ""
    };
    let whole = value.map(|value| format!("{type_name}({name}: {value})"));
    field_splices(text, root, record, whole)
}

fn needs_type_names(text: &str) -> bool {
    let mut parser = Parser::new(text);
    parser.begin_file().is_ok()
        && parser
            .extensions
            .contains(Extensions::EXPLICIT_STRUCT_NAMES)
}

fn field_splices(text: &str, node: &Node, name: &str, value: Option<String>) -> Vec<Splice> {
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
    let line_end = ["\n", "\r\n"]
        .into_iter()
        .find(|end| text[range.end..].starts_with(end));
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
    let line_end = if text[..closing_line].ends_with("\r\n") {
        "\r\n"
    } else {
        "\n"
    };
    let comma = last.comma.is_none().then(|| at(last.end, ",".to_owned()));
    comma
        .into_iter()
        .chain([at(closing_line, format!("{indent}{entry},{line_end}"))])
        .collect()
}

/// Serialised text as a person would write it: unset fields left out, short values on one line.
pub fn tidied(text: &str) -> String {
    let splices = |root: &Node| {
        let mut splices = Vec::new();
        tidy(text, root, &mut splices);
        splices
    };
    edited(text, |_| true, splices)
}

fn is_unset(text: &str, field: &Field) -> bool {
    match field.value.kind {
        Kind::Record => field
            .value
            .fields()
            .iter()
            .all(|field| is_unset(text, field)),
        Kind::Text => !["name", "plan"].contains(&field.name) && field.value.source(text) == "\"\"",
        _ => ["None", "[]"].contains(&field.value.source(text)),
    }
}

fn tidy(text: &str, node: &Node, splices: &mut Vec<Splice>) {
    let word = |node: &Node| node.source(text).trim_end_matches(".0").to_owned();
    match node.kind {
        Kind::Word => splices.push(replacement(node, word(node))),
        Kind::List if node.items().iter().all(|item| item.kind == Kind::Word) => {
            let words: Vec<String> = node.items().iter().map(word).collect();
            splices.push(replacement(node, format!("[{}]", words.join(", "))));
        }
        Kind::List => {
            for item in node.items() {
                tidy(text, item, splices);
            }
        }
        Kind::Record => {
            for field in node.fields() {
                if is_unset(text, field) {
                    splices.extend(removal(text, field))
                } else {
                    tidy(text, &field.value, splices)
                }
            }
        }
        Kind::Text | Kind::MisquotedText => {}
    }
}
