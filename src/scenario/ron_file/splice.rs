//! Edits to a RON text that leave all around them as it is.

use std::ops::Range;

use super::lexer::comments;
use super::outline::{Extent, Node};
use crate::support::order::Order;

pub type Splice = (Range<usize>, String);

/// Applies splices that do not overlap.
pub fn spliced(text: &str, mut splices: Vec<Splice>) -> String {
    splices.order_by_key(|(range, _)| (range.start, range.end));
    let mut result = String::with_capacity(text.len());
    let mut done = 0;
    for (range, replacement) in splices {
        result.push_str(&text[done..range.start.max(done)]);
        result.push_str(&replacement);
        done = range.end.max(done);
    }
    result + &text[done..]
}

fn line_start(text: &str, offset: usize) -> usize {
    text[..offset].rfind('\n').map_or(0, |end| end + 1)
}

/// The blanks that start the line of an offset. `first` are those of the text's first line.
pub fn indent_at<'a>(text: &'a str, offset: usize, first: &'a str) -> &'a str {
    match line_start(text, offset) {
        0 => first,
        start => {
            let line = &text[start..offset];
            &line[..line.len() - line.trim_start().len()]
        }
    }
}

pub fn starts_line(text: &str, offset: usize) -> bool {
    let before = text[..offset].trim_end_matches([' ', '\t']);
    before.ends_with('\n')
}

/// The comments of a text that goes, each with what must follow it.
pub fn kept_comments(text: &str, indent: &str, line_end: &str) -> String {
    let closed = |comment: &str| match comment.starts_with("//") {
        true => format!("{comment}{line_end}{indent}"),
        false => format!("{comment} "),
    };
    comments(text).into_iter().map(closed).collect()
}

/// Takes an entry out, and leaves its comments. `indent` is that of the text's first line.
pub fn removal(text: &str, entry: Extent, indent: &str, line_end: &str) -> Vec<Splice> {
    let mut range = entry.start..entry.end;
    let indent = indent_at(text, entry.start, indent);
    let kept = kept_comments(&text[range.clone()], indent, line_end);
    if let Some(comma) = entry.comma {
        if !text[entry.end..comma].trim().is_empty() {
            // A comment stands before the comma, and stays.
            return vec![(range, kept), (comma..comma + 1, String::new())];
        }
        range.end = text.len() - text[comma + 1..].trim_start_matches(' ').len();
    }
    let own_end = ["\n", "\r\n"]
        .into_iter()
        .find(|end| text[range.end..].starts_with(end));
    let Some(own_end) = own_end else {
        return vec![(range, kept)];
    };
    if kept.is_empty() && starts_line(text, range.start) {
        range = line_start(text, range.start)..range.end + own_end.len();
    }
    vec![(range, kept.trim_end().to_owned())]
}

/// Adds entries at the end of a record or a list. Each gets a line if the closing bracket has one.
pub fn insertion(
    text: &str,
    parent: &Node,
    entries: &[String],
    indent: &str,
    line_end: &str,
) -> Vec<Splice> {
    let at = |offset: usize, addition: String| (offset..offset, addition);
    let closing = parent.end - 1;
    let last = parent.last_entry();
    if !starts_line(text, closing) {
        return vec![match last {
            Some(last) => at(last.end, format!(", {}", entries.join(", "))),
            None => at(parent.start + 1, entries.join(", ")),
        }];
    }
    let without_comma = last.filter(|last| last.comma.is_none());
    let comma = without_comma.map(|last| at(last.end, ",".to_owned()));
    let lines = entries
        .iter()
        .map(|entry| format!("{indent}{entry},{line_end}"));
    let lines = at(line_start(text, closing), lines.collect());
    comma.into_iter().chain([lines]).collect()
}
