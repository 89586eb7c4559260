//! The boxes over a view.

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::Length;
use ratatui::layout::Rect;
use ratatui::text::Line;
use ratatui::widgets::{Clear, Widget};
use unicode_segmentation::UnicodeSegmentation;

use super::detail;
use super::pane::{framed, line, lines, paragraph, scrolling, selecting, span};
use crate::support::order::Order;
use crate::support::text::{counted, fitted, width};
use crate::tui::app::{App, Dialog, Entry, LineEditor, Picker, Prompt, Purpose, Scroll};
use crate::tui::keys::BINDINGS;
use crate::tui::tabs::View;
use crate::tui::theme::{ACCENT, BAD, PLAIN, SELECTED, STRONG};

/// A box is as wide as is easy to read, and wider for errors, which quote lines of a file.
const COLUMNS: usize = 74;
const ERROR_COLUMNS: usize = 120;
const PICKER_ROWS: usize = 17;

pub fn draw(app: &App, dialog: &Dialog, frame: &mut Buffer, area: Rect) {
    let most = if matches!(dialog, Dialog::Errors(..)) {
        ERROR_COLUMNS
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
        Dialog::Help(scroll) => show("Keys", help(app), scroll),
        Dialog::Unit(scroll) => {
            if let Some(unit) = app.places.unit {
                show(
                    &detail::title(app, unit),
                    detail::rows(app, unit, columns),
                    scroll,
                );
            }
        }
        Dialog::Errors(refusal, scroll) => {
            let rows = errors(&refusal.to_string(), columns);
            show("That did not work; the run goes on as it was", rows, scroll);
        }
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

fn errors(text: &str, columns: usize) -> Vec<Line<'static>> {
    let style = |row: &str| if row.starts_with("error") { BAD } else { PLAIN };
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

/// The units that the text so far would find.
fn matches(app: &App, text: &str, columns: usize) -> Line<'static> {
    let units = app.scenario().units_by_id();
    let found = app.units_matching(text);
    let names: Vec<&str> = found
        .iter()
        .take(columns)
        .map(|unit| units[*unit].name.as_str())
        .collect();
    line(
        fitted(
            &format!("{}  {}", counted(found.len(), "unit"), names.join("  ")),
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

fn help(app: &App) -> Vec<Line<'static>> {
    let mut groups: Vec<&[View]> = vec![&[]];
    for binding in BINDINGS {
        if !groups.contains(&binding.views) {
            groups.push(binding.views);
        }
    }
    // The keys of the view that is shown come first, then those that work everywhere.
    let shown = app.places.view;
    let comes_first = |views: &[View]| *views == [shown] && shown != View::Overview;
    groups.order_by_key(|views| (!comes_first(views), !views.is_empty()));
    let mut rows = Vec::new();
    for views in groups {
        let names: Vec<String> = views.iter().map(|view| format!("{view:?}")).collect();
        rows.push(line(
            if names.is_empty() {
                "Everywhere".to_owned()
            } else {
                names.join(", ")
            },
            STRONG,
        ));
        let entry = |label: &str, help: &str| {
            Line::from_iter([
                span(format!("  {}", fitted(label, 8)), ACCENT.bold()),
                span(app.theme.spelt(help), PLAIN),
            ])
        };
        rows.extend(
            BINDINGS
                .iter()
                .filter(|binding| binding.views == views)
                .map(|binding| entry(binding.label, binding.help)),
        );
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
