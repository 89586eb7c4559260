//! Elements and names as MS Project's XML takes them.

use std::collections::HashSet;
use std::fmt::Display;

use quick_xml::escape::escape;

use crate::support::text::{clipped, folded, name_key, printable};

/// An element that holds a value.
pub(super) fn leaf(tag: &str, value: impl Display) -> String {
    // XML has no way to write these two.
    let text = printable(&value.to_string()).replace(['\u{fffe}', '\u{ffff}'], "?");
    format!("<{tag}>{}</{tag}>\n", escape(&text))
}

/// One that holds others.
pub(super) fn node(tag: &str, children: impl IntoIterator<Item = String>) -> String {
    format!(
        "<{tag}>\n{}</{tag}>\n",
        children.into_iter().collect::<String>()
    )
}

/// One that is left out sooner than empty.
pub(super) fn list(tag: &str, items: Vec<String>) -> String {
    if items.is_empty() {
        String::new()
    } else {
        node(tag, items)
    }
}

/// A resource's or a calendar's name as Project takes it: with no list separator or square bracket, of at most
/// `longest` characters, and unlike those that are `taken`.
pub(super) fn distinct_name(name: &str, longest: usize, taken: &mut HashSet<String>) -> String {
    let name = name_key(
        &name
            .replace([',', ';'], " ")
            .replace('[', "(")
            .replace(']', ")"),
    );
    let numbered = |number: usize| {
        let ending = if number > 1 {
            format!(" ({number})")
        } else {
            String::new()
        };
        format!(
            "{}{ending}",
            clipped(&name, longest - ending.len()).trim_end()
        )
    };
    (1..)
        .map(numbered)
        .find(|name| taken.insert(folded(&printable(name))))
        .unwrap_or_default()
}
