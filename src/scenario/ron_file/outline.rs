//! Where each value of a RON text stands, for placing faults and for editing.

use super::diagnostic::Diagnostic;
use super::lexer::Kind;
use super::parser::{EntryEnd, FieldStart, Parser, Token};

pub struct Node<'a> {
    pub kind: Kind,
    pub start: usize,
    pub end: usize,
    entries: Entries<'a>,
}

enum Entries<'a> {
    None,
    Fields(Vec<Field<'a>>),
    Items(Vec<Node<'a>>, Vec<Extent>),
}

/// Where a field or an item stands.
#[derive(Clone, Copy)]
pub struct Extent {
    pub start: usize,
    /// Past the value and any `Some(..)` around it.
    pub end: usize,
    /// The offset of the comma after the value.
    pub comma: Option<usize>,
}

/// A field of a record, or a pair of a map with its key as it is written.
pub struct Field<'a> {
    pub name: &'a str,
    pub extent: Extent,
    pub value: Node<'a>,
}

impl<'a> Node<'a> {
    pub fn source<'t>(&self, text: &'t str) -> &'t str {
        &text[self.start..self.end]
    }

    pub fn fields(&self) -> &[Field<'a>] {
        match &self.entries {
            Entries::Fields(fields) => fields,
            _ => &[],
        }
    }

    pub fn items(&self) -> &[Self] {
        match &self.entries {
            Entries::Items(items, _) => items,
            _ => &[],
        }
    }

    /// Those of its items.
    pub fn extents(&self) -> &[Extent] {
        match &self.entries {
            Entries::Items(_, extents) => extents,
            _ => &[],
        }
    }

    pub fn last_entry(&self) -> Option<Extent> {
        let of_field = self.fields().last().map(|field| field.extent);
        of_field.or(self.extents().last().copied())
    }

    /// The name of a record's type, if that stands right before it.
    pub fn type_name<'t>(&self, text: &'t str) -> &'t str {
        let before = &text[..self.start];
        &before[before.trim_end_matches(char::is_alphanumeric).len()..]
    }

    fn child(&self, step: &str) -> Option<&Self> {
        match step.parse::<usize>() {
            Ok(index) => self.items().get(index),
            Err(_) => self
                .fields()
                .iter()
                .find(|field| field.name == step)
                .map(|field| &field.value),
        }
    }

    /// The value at a path such as `subsystems.0.name`. The empty path is this node.
    pub fn get(&self, path: &str) -> Option<&Self> {
        path.split_terminator('.')
            .try_fold(self, |node, step| node.child(step))
    }

    /// The value at a path, or the closest thing around it that is written.
    pub fn nearest(&self, path: &str) -> &Self {
        let parent = path.rsplit_once('.').map_or("", |(parent, _)| parent);
        self.get(path).unwrap_or_else(|| self.nearest(parent))
    }
}

/// The paths of the records and lists around the value at a path.
pub fn ancestors(path: &str) -> impl Iterator<Item = &str> {
    path.match_indices('.').map(|(dot, _)| &path[..dot])
}

/// The outermost record of a text that has been read before. A record or list within it keeps its
/// entries only if `opens` takes its path, since a whole outline is many times its text's size.
pub fn scan(text: &str, opens: impl FnMut(&str) -> bool) -> Result<Node<'_>, Diagnostic> {
    let mut parser = Parser::new(text);
    let root = parser.begin_file()?;
    build(text, parser, root, opens)
}

/// The entries of a record or a list that is the whole of a text, and nothing within those.
pub fn open(source: &str) -> Result<Node<'_>, Diagnostic> {
    let mut parser = Parser::new(source);
    let root = parser.begin_value()?;
    build(source, parser, root, |_| false)
}

fn build<'a>(
    text: &'a str,
    parser: Parser<'a>,
    root: Token,
    mut opens: impl FnMut(&str) -> bool,
) -> Result<Node<'a>, Diagnostic> {
    let mut builder = Builder {
        text,
        parser,
        opens: &mut opens,
        path: String::new(),
    };
    let entries = builder.entries(root)?;
    Ok(builder.node(root, entries))
}

struct Builder<'a, 'b> {
    text: &'a str,
    parser: Parser<'a>,
    opens: &'b mut dyn FnMut(&str) -> bool,
    path: String,
}

impl<'a> Builder<'a, '_> {
    fn node(&self, token: Token, entries: Entries<'a>) -> Node<'a> {
        Node {
            kind: token.kind,
            start: token.start,
            end: self.parser.offset(),
            entries,
        }
    }

    fn child(&mut self, step: impl ToString, token: Token) -> Result<Node<'a>, Diagnostic> {
        if !token.kind.has_entries() {
            return Ok(self.node(token, Entries::None));
        }
        let parent_length = self.path.len();
        if parent_length > 0 {
            self.path.push('.');
        }
        self.path.push_str(&step.to_string());
        let entries = if (self.opens)(&self.path) {
            self.entries(token)?
        } else {
            self.parser.skip_unchecked(token)?;
            Entries::None
        };
        self.path.truncate(parent_length);
        Ok(self.node(token, entries))
    }

    /// Passes the end of an entry.
    fn extent(&mut self, parent: Token, start: usize, value: Token) -> Result<Extent, Diagnostic> {
        let EntryEnd { end, comma } = self.parser.end_entry(parent, value)?;
        Ok(Extent { start, end, comma })
    }

    fn next_field(
        &mut self,
        parent: Token,
        index: usize,
    ) -> Result<Option<FieldStart<'a>>, Diagnostic> {
        if parent.kind == Kind::Record {
            return self.parser.next_field(parent, index);
        }
        Ok(self
            .parser
            .next_pair(parent)?
            .map(|[key, value]| FieldStart {
                name: &self.text[key.start..key.end],
                start: key.start,
                value,
            }))
    }

    fn entries(&mut self, parent: Token) -> Result<Entries<'a>, Diagnostic> {
        if parent.kind == Kind::List {
            let mut items: Vec<Node> = Vec::new();
            let mut extents: Vec<Extent> = Vec::new();
            while let Some(token) = self.parser.next_item(parent)? {
                let item = self.child(items.len(), token)?;
                let start = item.start - item.type_name(self.text).len();
                extents.push(self.extent(parent, start, token)?);
                items.push(item);
            }
            return Ok(Entries::Items(items, extents));
        }
        let mut fields: Vec<Field> = Vec::new();
        while let Some(field) = self.next_field(parent, fields.len())? {
            let value = self.child(field.name, field.value)?;
            fields.push(Field {
                name: field.name,
                extent: self.extent(parent, field.start, field.value)?,
                value,
            });
        }
        fields.shrink_to_fit();
        Ok(Entries::Fields(fields))
    }
}
