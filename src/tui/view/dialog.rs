//! The boxes over a view.

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::Length;
use ratatui::layout::Rect;
use ratatui::text::Line;
use ratatui::widgets::{Clear, Widget};
use unicode_segmentation::UnicodeSegmentation;

use super::detail::Detail;
use super::pane::{framed, line, lines, paragraph, scrolling, selecting, span, wrapped};
use crate::support::order::Order;
use crate::support::terminal::Glyphs;
use crate::support::text::{fitted, width};
use crate::tui::app::{App, Dialog, Entry, LineEditor, Picker, Prompt, Purpose, Scroll};
use crate::tui::keys::{BINDINGS, Binding};
use crate::tui::tabs::Pane;
use crate::tui::theme::{ACCENT, BAD, PLAIN, SELECTED, STRONG};

/// A box is as wide as is easy to read, and wider for a message, which may quote lines of a file.
const COLUMNS: usize = 74;
const MESSAGE_COLUMNS: usize = 120;
const PICKER_ROWS: usize = 17;
const KEYS_WIDTH: usize = 14;

pub fn draw(app: &App, dialog: &Dialog, frame: &mut Buffer, area: Rect) {
    let most = if matches!(dialog, Dialog::Message(..)) {
        MESSAGE_COLUMNS
    } else {
        COLUMNS
    };
    let columns = usize::from(area.width - 4).min(most);
    let mut show = |title: &str, mut rows: Vec<Line<'static>>, scroll: &Scroll| {
        let inner = pop_up(frame, area, title, columns, rows.len());
        scrolling(frame, inner, scroll, rows.len(), |row| {
            std::mem::take(&mut rows[row])
        });
    };
    let top = Scroll::default();
    match dialog {
        Dialog::Help(scroll) => show("Keys", help(app, columns), scroll),
        Dialog::Job(scroll) => {
            if let Some(detail) = Detail::of_selection(app) {
                show(&detail.title, detail.rows(columns), scroll);
            }
        }
        Dialog::Message(title, text, scroll) => show(title, message_rows(text, columns), scroll),
        Dialog::Question(question, _) => {
            let answers: Vec<String> = dialog
                .keys()
                .iter()
                .map(|(key, meaning)| format!("{key}: {meaning}"))
                .collect();
            let mut rows = paragraph(question, columns, STRONG);
            rows.push(line(answers.join("   "), ACCENT));
            show("Please confirm", rows, &top);
        }
        Dialog::Prompt(prompt) => show(&prompt.title, prompt_rows(app, prompt, columns), &top),
        Dialog::Picker(picker) => pick(picker, frame, area, columns),
    }
}

fn message_rows(text: &str, columns: usize) -> Vec<Line<'static>> {
    let style = |row: &str| {
        if row.starts_with("error") || row.starts_with("warning") {
            BAD
        } else {
            PLAIN
        }
    };
    text.lines()
        .flat_map(|row| paragraph(row, columns, style(row)))
        .collect()
}

fn prompt_rows(app: &App, prompt: &Prompt, columns: usize) -> Vec<Line<'static>> {
    let mut entry = typed(&prompt.typed, columns);
    if prompt.typed.text().is_empty() && !prompt.suggestion.is_empty() {
        entry.push_span(span(format!(" [{}]", prompt.suggestion), ACCENT));
    }
    let mut rows = paragraph(&prompt.advice, columns, PLAIN);
    rows.push(entry);
    if matches!(prompt.purpose, Purpose::Find) {
        rows.push(matches(app, prompt.answer(), columns));
    }
    if let Some(trouble) = &prompt.trouble {
        rows.extend(paragraph(trouble, columns, BAD));
    }
    rows
}

/// What the text so far would find.
fn matches(app: &App, text: &str, columns: usize) -> Line<'static> {
    let equipment = &app.draft.model().equipment;
    let found = app.matching(text);
    let names: Vec<&str> = found
        .iter()
        .take(columns)
        .map(|id| equipment.name_of(*id))
        .collect();
    line(
        fitted(
            &format!("{} found  {}", found.len(), names.join("  ")),
            columns,
        ),
        ACCENT,
    )
}

fn pop_up(frame: &mut Buffer, area: Rect, title: &str, columns: usize, rows: usize) -> Rect {
    let area = area.centered(
        Length(columns as u16 + 2),
        Length((rows + 2).min(area.height.into()) as u16),
    );
    Clear.render(area, frame);
    framed(frame, area, title, "")
}

/// The part of what is being typed that holds the cursor, with `…` where more is out of sight.
fn typed(editor: &LineEditor, columns: usize) -> Line<'static> {
    let (before, after) = editor.around_cursor();
    let before: Vec<&str> = before.graphemes(true).collect();
    let at_cursor: &str = after.graphemes(true).next().unwrap_or_default();
    let cursor = if width(at_cursor) == 0 {
        " "
    } else {
        at_cursor
    };
    // The prompt takes two columns, and the mark after the cursor one.
    let room = columns.saturating_sub(width(cursor) + 3);
    let mut first = before.len();
    let mut used = 0;
    while first > editor.scroll.get() && used + width(before[first - 1]) <= room {
        first -= 1;
        used += width(before[first]);
    }
    // Deleting the end of a long text brings what is before it back into sight.
    let rest: &str = &after[at_cursor.len()..];
    let spare = room.saturating_sub(width(rest));
    while first > 0 && used + width(before[first - 1]) <= spare {
        first -= 1;
        used += width(before[first]);
    }
    editor.scroll.set(first);
    let prompt = if first > 0 { ">…" } else { "> " };
    Line::from_iter([
        span(prompt, STRONG),
        span(before[first..].concat(), STRONG),
        span(cursor, SELECTED),
        span(rest, STRONG),
    ])
}

/// The keys of the pane that has the focus come first, then those that work anywhere.
fn help(app: &App, columns: usize) -> Vec<Line<'static>> {
    let mut bindings: Vec<&Binding> = BINDINGS.iter().collect();
    let pane = app.places.pane;
    bindings.order_by_key(|binding| {
        let is_own = binding.panes.contains(&pane) && pane != Pane::Overview;
        (!is_own, !binding.panes.is_empty())
    });
    let mut rows: Vec<Line> = Vec::new();
    for group in bindings.chunk_by(|first, second| first.panes == second.panes) {
        let key = group[0]
            .panes
            .first()
            .map_or(String::new(), |pane| format!(" ({})", pane.key()));
        rows.push(line(group[0].place() + &key, STRONG));
        for binding in group {
            let label = match app.theme.glyphs {
                Glyphs::Ascii => binding.label.replace("←/→", "arrow"),
                _ => binding.label.to_owned(),
            };
            let labels = std::iter::once(label.as_str()).chain(std::iter::repeat(""));
            let texts = wrapped(&app.theme.spelt(binding.help), columns - KEYS_WIDTH);
            rows.extend(labels.zip(texts).map(|(label, text)| {
                Line::from_iter([
                    span(fitted(label, KEYS_WIDTH), ACCENT.bold()),
                    span(text, PLAIN),
                ])
            }));
        }
    }
    rows
}

fn pick(picker: &Picker, frame: &mut Buffer, area: Rect, columns: usize) {
    let entries = picker.entries();
    let inner = pop_up(
        frame,
        area,
        &format!("Open: {}", picker.folder.display()),
        columns,
        PICKER_ROWS,
    );
    let body = lines(frame, inner, [typed(&picker.typed, columns)]);
    if entries.is_empty() {
        lines(frame, body, [line("Enter opens this path.", PLAIN)]);
    }
    selecting(
        frame,
        body,
        Some(picker.selected),
        entries.len(),
        |index| match entries[index] {
            Entry::Example(name) => line(format!("{} built-in example", fitted(name, 24)), ACCENT),
            Entry::File(name) => line(name, PLAIN),
        },
    );
}
