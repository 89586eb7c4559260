//! The boxes over a view.

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::Length;
use ratatui::layout::Rect;
use ratatui::text::Line;
use ratatui::widgets::{Clear, Widget};
use unicode_segmentation::UnicodeSegmentation;

use super::pane::{framed, line, lines, scrolling, selecting, span, wrapped};
use crate::support::text::{fitted, width};
use crate::tui::app::{App, Dialog, LineEditor, Picker, Scroll, View};
use crate::tui::keys::BINDINGS;
use crate::tui::theme::{ACCENT, BAD, PLAIN, SELECTED, STRONG};

pub fn draw(app: &App, dialog: &Dialog, frame: &mut Buffer, area: Rect) {
    let most = if matches!(dialog, Dialog::Errors(..)) { 120 } else { 74 };
    let columns = usize::from(area.width - 4).min(most);
    let paragraph = |text: &str, style| wrapped(text, columns).into_iter().map(move |row| line(row, style));
    let still = Scroll::default();
    let (title, mut rows, scroll): (&str, Vec<Line>, _) = match dialog {
        Dialog::Help(scroll) => ("Keys", help(app), scroll),
        Dialog::Errors(refusal, scroll) => {
            let text = refusal.to_string();
            let rows = text.lines().flat_map(|row| paragraph(row, if row.starts_with("error") { BAD } else { PLAIN }));
            ("That did not work; the run goes on as it was", rows.collect(), scroll)
        }
        Dialog::Question(question, _) => {
            let answers: Vec<String> = dialog.keys().iter().map(|(key, meaning)| format!("{key}: {meaning}")).collect();
            ("Please confirm", paragraph(question, STRONG).chain([line(answers.join("   "), ACCENT)]).collect(), &still)
        }
        Dialog::Prompt(prompt) => {
            let mut entry = typed(&prompt.typed, columns);
            entry.extend(prompt.typed.text().is_empty().then(|| span(format!(" [{}]", prompt.suggestion), ACCENT)));
            let trouble = prompt.trouble.iter().flat_map(|trouble| paragraph(trouble, BAD));
            (&prompt.title, paragraph(&prompt.advice, PLAIN).chain([entry]).chain(trouble).collect(), &still)
        }
        Dialog::Picker(picker) => return pick(picker, frame, area, columns),
    };
    let inner = pop_up(frame, area, title, columns, rows.len());
    scrolling(frame, inner, scroll, rows.len(), |row| std::mem::take(&mut rows[row]));
}

fn pop_up(frame: &mut Buffer, area: Rect, title: &str, columns: usize, rows: usize) -> Rect {
    let area = area.centered(Length(columns as u16 + 2), Length((rows + 2).min(area.height.into()) as u16));
    Clear.render(area, frame);
    framed(frame, area, title, "")
}

/// The part of what is being typed that holds the cursor, with `…` where more is out of sight.
fn typed(editor: &LineEditor, columns: usize) -> Line<'static> {
    let (before, after) = editor.around_cursor();
    let before: Vec<&str> = before.graphemes(true).collect();
    let at_cursor: &str = after.graphemes(true).next().unwrap_or_default();
    let cursor = if width(at_cursor) == 0 { " " } else { at_cursor };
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
    BINDINGS.iter().for_each(|binding| groups.extend((!groups.contains(&binding.views)).then_some(binding.views)));
    groups.sort_by_key(|views| (*views != [app.view] || app.view == View::Overview, !views.is_empty()));
    let mut rows = Vec::new();
    for views in groups {
        let names: Vec<String> = views.iter().map(|view| format!("{view:?}")).collect();
        rows.push(line(if names.is_empty() { "Everywhere".to_owned() } else { names.join(", ") }, STRONG));
        let entry = |label: &str, help: &str| {
            Line::from_iter([
                span(format!("  {}", fitted(label, 8)), ACCENT.bold()),
                span(app.theme.spelt(help), PLAIN),
            ])
        };
        rows.extend(
            BINDINGS.iter().filter(|binding| binding.views == views).map(|binding| entry(binding.label, binding.help)),
        );
    }
    rows
}

fn pick(picker: &Picker, frame: &mut Buffer, area: Rect, columns: usize) {
    let entries = picker.entries();
    let inner = pop_up(frame, area, &format!("Open: {}", picker.folder.display()), columns, 17);
    let body = lines(frame, inner, [typed(&picker.typed, columns)]);
    if entries.is_empty() {
        lines(frame, body, [line("Enter opens this path.", PLAIN)]);
    }
    selecting(frame, body, Some(picker.selected), entries.len(), |index| match entries[index] {
        (name, true) => line(format!("{} built-in example", fitted(name, 24)), ACCENT),
        (name, false) => line(name, PLAIN),
    });
}
