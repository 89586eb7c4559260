//! The names under a crew's lane, each hung from the cell in which its repair starts.

use ratatui::text::Line;

use crate::support::order::Order;
use crate::support::text::width;
use crate::tui::theme::{PLAIN, SELECTED};
use crate::tui::view::pane::{line_width, span};

pub struct Tag {
    pub cell: usize,
    pub name: String,
    pub is_selected: bool,
}

struct Placed {
    from: usize,
    /// With a space after it.
    to: usize,
    text: String,
    is_selected: bool,
}

/// Near the right edge a name stands before its cell.
fn placed(tag: Tag, cells: usize) -> Placed {
    let size = width(&tag.name) + 1;
    let (from, text) = if tag.cell + size <= cells {
        (tag.cell, format!("└{}", tag.name))
    } else {
        (
            (tag.cell + 1).saturating_sub(size),
            format!("{}┘", tag.name),
        )
    };
    Placed {
        from,
        to: from + size + 1,
        text,
        is_selected: tag.is_selected,
    }
}

/// Each name in the first of `depth` rows that has room for it, or left out. The selected one is
/// placed first.
pub fn staggered(
    mut tags: Vec<Tag>,
    indent: usize,
    cells: usize,
    depth: usize,
) -> Vec<Line<'static>> {
    tags.order_by_key(|tag| !tag.is_selected);
    let mut rows: Vec<Vec<Placed>> = Vec::new();
    for tag in tags.into_iter().map(|tag| placed(tag, cells)) {
        let has_room = |row: &Vec<Placed>| {
            row.iter()
                .all(|other| other.to <= tag.from || tag.to <= other.from)
        };
        match rows.iter().position(has_room) {
            Some(row) => rows[row].push(tag),
            None if rows.len() < depth => rows.push(vec![tag]),
            None => {}
        }
    }
    let written = |mut row: Vec<Placed>| {
        row.order_by_key(|tag| tag.from);
        let mut line = Line::default();
        for tag in row {
            line.push_span(span(
                " ".repeat(indent + tag.from - line_width(&line)),
                PLAIN,
            ));
            line.push_span(span(
                tag.text,
                if tag.is_selected { SELECTED } else { PLAIN },
            ));
        }
        line
    };
    rows.into_iter().map(written).collect()
}
