//! Serialised text as a person would write it: unset fields left out, short values on one line.

use super::lexer::Kind;
use super::outline::{Field, Node};
use super::splice::{Splice, edited, removal, replacement};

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

fn word<'a>(text: &'a str, node: &Node) -> &'a str {
    node.source(text).trim_end_matches(".0")
}

/// A record that holds no list or record, such as a drop.
fn one_line(text: &str, record: &Node) -> Option<String> {
    let is_plain = |field: &Field| !matches!(field.value.kind, Kind::Record | Kind::List);
    if record.kind != Kind::Record || !record.fields().iter().all(is_plain) {
        return None;
    }
    let set = record
        .fields()
        .iter()
        .filter(|field| !is_unset(text, field));
    let entry = |field: &Field| format!("{}: {}", field.name, word(text, &field.value));
    Some(format!(
        "({})",
        set.map(entry).collect::<Vec<String>>().join(", ")
    ))
}

fn tidy(text: &str, node: &Node, splices: &mut Vec<Splice>) {
    let word = |node: &Node| word(text, node).to_owned();
    match node.kind {
        Kind::Word => splices.push(replacement(node, word(node))),
        Kind::List if node.items().iter().all(|item| item.kind == Kind::Word) => {
            let words: Vec<String> = node.items().iter().map(word).collect();
            splices.push(replacement(node, format!("[{}]", words.join(", "))));
        }
        Kind::List => {
            for item in node.items() {
                match one_line(text, item) {
                    Some(line) => splices.push(replacement(item, line)),
                    None => tidy(text, item, splices),
                }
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
