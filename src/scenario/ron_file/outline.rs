//! Where each value of a RON text stands, for placing faults and for editing.

use super::diagnostic::Diagnostic;
use super::lexer::Kind;
use super::parser::{Parser, Token};

pub struct Node<'a> {
    pub kind: Kind,
    pub start: usize,
    pub end: usize,
    entries: Entries<'a>,
}

enum Entries<'a> {
    None,
    Fields(Vec<Field<'a>>),
    Items(Vec<Node<'a>>, Option<Extent>),
}

/// Where a field or an item stands.
#[derive(Clone, Copy)]
pub struct Extent {
    pub start: usize,
    pub end: usize,
    pub has_comma: bool,
}

pub struct Field<'a> {
    pub name: &'a str,
    pub start: usize,
    /// Past the value and any `Some(..)` around it.
    pub end: usize,
    /// The offset of the comma after the value.
    pub comma: Option<usize>,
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

    pub fn last_entry(&self) -> Option<Extent> {
        if let Entries::Items(_, last) = self.entries {
            return last;
        }
        self.fields().last().map(|field| Extent {
            start: field.start,
            end: field.end,
            has_comma: field.comma.is_some(),
        })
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
    let mut builder = Builder {
        parser: Parser::new(text),
        opens,
        path: String::new(),
    };
    let root = builder.parser.begin_file()?;
    let entries = builder.entries(root)?;
    Ok(builder.node(root, entries))
}

struct Builder<'a, F> {
    parser: Parser<'a>,
    opens: F,
    path: String,
}

impl<'a, F: FnMut(&str) -> bool> Builder<'a, F> {
    fn node(&self, token: Token, entries: Entries<'a>) -> Node<'a> {
        Node {
            kind: token.kind,
            start: token.start,
            end: self.parser.offset(),
            entries,
        }
    }

    fn child(&mut self, step: impl ToString, token: Token) -> Result<Node<'a>, Diagnostic> {
        if !matches!(token.kind, Kind::Record | Kind::List) {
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

    fn entries(&mut self, parent: Token) -> Result<Entries<'a>, Diagnostic> {
        if parent.kind == Kind::List {
            let mut items = Vec::new();
            let mut last: Option<Extent> = None;
            while let Some(item) = self.parser.next_item(parent)? {
                items.push(self.child(items.len(), item)?);
                let ending = self.parser.end_entry(parent, item)?;
                last = Some(Extent {
                    start: item.start,
                    end: ending.end,
                    has_comma: ending.comma.is_some(),
                });
            }
            return Ok(Entries::Items(items, last));
        }
        let mut fields = Vec::new();
        while let Some(field) = self.parser.next_field(parent, fields.len())? {
            let value = self.child(field.name, field.value)?;
            let ending = self.parser.end_entry(parent, field.value)?;
            fields.push(Field {
                name: field.name,
                start: field.start,
                end: ending.end,
                comma: ending.comma,
                value,
            });
        }
        fields.shrink_to_fit();
        Ok(Entries::Fields(fields))
    }
}
