//! Lays a value out as text, with as much on each line as fits.

use super::written::{Entry, Written};

/// Wide enough for the drops of a unit with three states.
const WIDTH: usize = 120;
const INDENT: &str = "    ";

#[derive(Clone, Copy)]
pub struct Printer {
    pub line_end: &'static str,
    /// Whether each record is written with the name of its type.
    pub names_types: bool,
}

fn shown(entries: &[Entry]) -> impl Iterator<Item = &Entry> {
    entries.iter().filter(|entry| !entry.is_implied)
}

fn room(text: &str) -> usize {
    let line_start = text.rfind('\n').map_or(0, |end| end + 1);
    WIDTH.saturating_sub(text.len() - line_start)
}

impl Printer {
    /// The outermost record, with a line for each field.
    pub fn file(self, root: &Written) -> String {
        let mut text = String::from("(");
        for entry in shown(root.entries()) {
            self.new_line(&mut text, INDENT);
            text += &format!("{}: ", entry.name);
            self.write(&mut text, &entry.value, INDENT);
            text.push(',');
        }
        text + self.line_end + ")"
    }

    /// A value after `lead`, on a line that starts with `indent`.
    pub fn value(self, indent: &str, lead: &str, value: &Written) -> String {
        let mut text = format!("{indent}{lead}");
        self.write(&mut text, value, indent);
        text.split_off(indent.len())
    }

    fn new_line(self, text: &mut String, indent: &str) {
        text.push_str(self.line_end);
        text.push_str(indent);
    }

    fn brackets(self, value: &Written) -> (String, char) {
        match value {
            Written::Record(name, _) if self.names_types => (format!("{name}("), ')'),
            Written::Record(..) => ("(".to_owned(), ')'),
            Written::Map(_) => ("{".to_owned(), '}'),
            Written::List(_) | Written::Word(_) => ("[".to_owned(), ']'),
        }
    }

    /// On one line, unless that is longer than `room`.
    fn flat(self, value: &Written, room: usize) -> Option<String> {
        if let Written::Word(word) = value {
            return (word.len() <= room).then(|| word.clone());
        }
        let (mut text, closing) = self.brackets(value);
        for (index, (lead, part)) in parts(value).enumerate() {
            text += if index > 0 { ", " } else { "" };
            text += &lead;
            text += &self.flat(part, room.checked_sub(text.len())?)?;
        }
        text.push(closing);
        (text.len() <= room).then_some(text)
    }

    fn write(self, text: &mut String, value: &Written, indent: &str) {
        match (value, self.flat(value, room(text))) {
            (_, Some(flat)) => text.push_str(&flat),
            (Written::Word(word), None) => text.push_str(word),
            (Written::List(items), None) if !matches!(items[..], [] | [Written::Word(_), ..]) => {
                let inner = format!("{indent}{INDENT}");
                text.push('[');
                for item in items {
                    self.new_line(text, &inner);
                    self.write(text, item, &inner);
                    text.push(',');
                }
                self.new_line(text, indent);
                text.push(']');
            }
            (_, None) => self.fill(text, value, indent),
        }
    }

    /// Each part follows on the line if it fits there. One that fits on no line opens there too.
    fn fill(self, text: &mut String, value: &Written, indent: &str) {
        let inner = format!("{indent}{INDENT}");
        let (opening, closing) = self.brackets(value);
        text.push_str(&opening);
        let mut line_indent: &str = indent;
        for (index, (lead, part)) in parts(value).enumerate() {
            let fits = |room: usize| {
                self.flat(part, room.saturating_sub(lead.len() + 4))
                    .is_some()
            };
            let opens_here = line_indent == indent
                && !matches!(part, Written::Word(_))
                && !fits(WIDTH.saturating_sub(inner.len()));
            if index > 0 && (fits(room(text)) || opens_here) {
                text.push_str(", ");
            } else if index > 0 {
                text.push(',');
                line_indent = &inner;
                self.new_line(text, line_indent);
            }
            text.push_str(&lead);
            self.write(text, part, line_indent);
        }
        text.push(closing);
    }
}

/// The fields or items of a value, each with what stands before it.
fn parts(value: &Written) -> impl Iterator<Item = (String, &Written)> {
    let fields = shown(value.entries()).map(|entry| (format!("{}: ", entry.name), &entry.value));
    fields.chain(value.items().iter().map(|item| (String::new(), item)))
}
