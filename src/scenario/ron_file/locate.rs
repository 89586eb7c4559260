//! Finds in the text the faults that validation found in a scenario.

use std::collections::HashSet;

use super::diagnostic::Diagnostic;
use super::literal;
use super::outline::{self, Node};
use super::parser::{self, Parser};
use crate::scenario::types::VERSION;
use crate::scenario::validate::{self, Fault};
use crate::support::refusal::shortened;

const STATE_LISTS: [&str; 3] = ["capacity", "running_cost", "steady"];

/// The faults of a text's fields together with those of its scenario.
pub fn all_faults(
    text: &str,
    mut diagnostics: Vec<Diagnostic>,
    faults: Vec<Fault>,
) -> Vec<Diagnostic> {
    // Another version may have other fields, so nothing else in it can be judged.
    if let Some(newer) = newer_version(text) {
        return vec![newer];
    }
    if faults.is_empty() {
        return diagnostics;
    }
    let mut wanted = paths_to_open(&faults);
    // Of two fields with one name, the first was read.
    let root = match outline::scan(text, |path| wanted.remove(path)) {
        Ok(root) => root,
        Err(diagnostic) => return vec![diagnostic],
    };
    for fault in faults {
        let remedy = decimal_comma_hint(text, &root, &fault.path).unwrap_or(fault.remedy);
        diagnostics.push(Diagnostic::new(
            root.nearest(&fault.path).start,
            fault.cause,
            remedy,
        ));
    }
    diagnostics
}

fn paths_to_open(faults: &[Fault]) -> HashSet<String> {
    let mut paths = HashSet::new();
    for Fault { path, .. } in faults {
        paths.extend(outline::ancestors(path).map(str::to_owned));
        if let Some(unit) = unit_of_state_list(path) {
            paths.extend(STATE_LISTS.map(|list| format!("{unit}.{list}")));
        }
    }
    paths
}

fn newer_version(text: &str) -> Option<Diagnostic> {
    let root = Parser::new(text).begin_file().ok()?;
    let value = parser::find_field(text, root, "version")?;
    let version = literal::number(&text[value.start..value.end])
        .filter(|version| *version > f64::from(VERSION))?;
    let (cause, remedy) = validate::unknown_version(version);
    Some(Diagnostic::new(
        value.start,
        format!("version: {cause}"),
        remedy,
    ))
}

/// The path of the unit, if `path` leads to or into one of its lists by state.
fn unit_of_state_list(path: &str) -> Option<&str> {
    let start = STATE_LISTS.iter().find_map(|list| path.find(list))?;
    path[..start].strip_suffix('.')
}

/// In a list, `2,5` reads as two numbers. Uneven spacing gives it away as the cause of a fault.
fn decimal_comma_hint(text: &str, root: &Node, path: &str) -> Option<String> {
    let unit = root.get(unit_of_state_list(path)?)?;
    let is_tight = |pair: &&[Node]| pair[0].end + 1 == pair[1].start;
    STATE_LISTS.iter().find_map(|list| {
        let items = unit.get(list)?.items();
        let pair = items.windows(2).find(is_tight)?;
        if items.windows(2).all(|pair| is_tight(&pair)) {
            return None;
        }
        let whole = shortened(pair[0].source(text));
        let fraction = shortened(pair[1].source(text));
        Some(format!(
            "if {whole},{fraction} has a decimal comma, write {whole}.{fraction}"
        ))
    })
}
