//! Edits to a RON text that leave all around them as it is.

use std::ops::Range;

use ron::extensions::Extensions;

use super::outline::{self, Field, Node};
use super::parser::Parser;
use crate::support::order::Order;

/// Other RON readers need this line before they take an optional value that is written bare.
pub const IMPLICIT_SOME: &str = "#![enable(implicit_some)]";

pub type Splice = (Range<usize>, String);

/// Applies splices that do not overlap, made from an outline of the paths that `opens` takes.
/// Text that cannot be scanned is left for the read-back to refuse.
pub fn edited(
    text: &str,
    opens: impl Fn(&str) -> bool,
    splices: impl FnOnce(&Node) -> Vec<Splice>,
) -> String {
    let mut splices = outline::scan(text, opens).map_or(Vec::new(), |root| splices(&root));
    splices.order_by_key(|(range, _)| range.start);
    let mut result = String::with_capacity(text.len());
    let mut done = 0;
    for (range, replacement) in splices {
        result.push_str(&text[done..range.start]);
        result.push_str(&replacement);
        done = range.end;
    }
    result + &text[done..]
}

pub fn replacement(node: &Node, value: String) -> Splice {
    (node.start..node.end, value)
}

pub fn needs_type_names(text: &str) -> bool {
    let mut parser = Parser::new(text);
    parser.begin_file().is_ok()
        && parser
            .extensions
            .contains(Extensions::EXPLICIT_STRUCT_NAMES)
}

pub fn field_splices(text: &str, node: &Node, name: &str, value: Option<String>) -> Vec<Splice> {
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

pub fn removal(text: &str, field: &Field) -> Vec<Splice> {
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

/// Adds an entry at the end of a record or a list.
pub fn insertion(text: &str, parent: &Node, entry: &str) -> Vec<Splice> {
    let at = |offset: usize, addition: String| (offset..offset, addition);
    let closing = parent.end - 1;
    let Some(last) = parent.last_entry() else {
        return vec![at(parent.start + 1, entry.to_owned())];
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
    let comma = (!last.has_comma).then(|| at(last.end, ",".to_owned()));
    comma
        .into_iter()
        .chain([at(closing_line, format!("{indent}{entry},{line_end}"))])
        .collect()
}
