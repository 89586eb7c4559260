//! What all panes are made of: a frame, rows that scroll, and bars.

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, Paragraph, Widget, Wrap};
use textwrap::{Options, WordSplitter};

use crate::report::Table;
use crate::support::text::{fitted, printable, width};
use crate::tui::app::{App, Scroll};
use crate::tui::tabs::Pane;
use crate::tui::theme::{PLAIN, SELECTED, STRONG};

pub const WORKING: &str = "Working it out…";
/// Unicode has a block for each eighth of a cell.
pub const BAR_STEPS: usize = 8;

/// Text in a style, safe to show.
pub fn span(text: impl AsRef<str>, style: Style) -> Span<'static> {
    Span::styled(printable(text.as_ref()), style)
}

pub fn line(text: impl AsRef<str>, style: Style) -> Line<'static> {
    span(text, style).into()
}

/// The columns that a row takes when it is drawn. `Line::width` miscounts some scripts.
pub fn line_width(line: &Line) -> usize {
    line.iter().map(|span| width(&span.content)).sum()
}

/// Draws as much of a line as fits in a row. Ratatui would place it by counts that differ from
/// [`width`] for Arabic and half-width kana.
pub fn put(frame: &mut Buffer, row: Rect, line: &Line) {
    let mut x = row.x;
    for grapheme in line.styled_graphemes(PLAIN) {
        let columns = width(grapheme.symbol);
        if columns > usize::from(row.right() - x) {
            return;
        }
        if columns > 0 {
            let end = x + columns as u16;
            frame[(x, row.y)]
                .set_symbol(grapheme.symbol)
                .set_style(grapheme.style);
            for covered in x + 1..end {
                frame[(covered, row.y)].reset();
            }
            x = end;
        }
    }
}

/// Draws a frame with a title and a caption below, and returns what it encloses.
pub fn framed(frame: &mut Buffer, area: Rect, title: &str, caption: &str) -> Rect {
    let block = Block::bordered();
    let inner = block.inner(area);
    block.render(area, frame);
    let cut = |text: &str, style: Style| line(fitted(text, label_room(area)).trim_end(), style);
    on_edge(frame, area.rows().next_back(), cut(caption, PLAIN));
    on_edge(frame, area.rows().next(), cut(title, STRONG));
    inner
}

/// Draws a frame whose top is the lower edge of the one above it, and returns what it encloses.
pub fn framed_below(frame: &mut Buffer, area: Rect, title: &str) -> Rect {
    let inner = framed(frame, area, title, "");
    if !area.is_empty() {
        frame[(area.x, area.y)].set_char('├');
        frame[(area.right() - 1, area.y)].set_char('┤');
    }
    inner
}

/// The title of a pane that a key leads to.
pub fn keyed(app: &App, pane: Pane, title: &str) -> String {
    let focus = if app.places.pane == pane { "▶ " } else { "" };
    format!("{focus}{} {title}", pane.key())
}

/// Draws only a title if the area has no room for more, and says whether it did.
pub fn folds(frame: &mut Buffer, area: Rect, title: &str) -> bool {
    if area.height == 1 {
        put(frame, area, &line("─".repeat(area.width.into()), PLAIN));
        on_edge(
            frame,
            Some(area),
            line(fitted(title, label_room(area)).trim_end(), STRONG),
        );
    }
    area.height <= 1
}

/// Draws a frame with a [`legend`] for a caption.
pub fn framed_with_legend(
    frame: &mut Buffer,
    area: Rect,
    title: &str,
    entries: impl IntoIterator<Item = Span<'static>>,
) -> Rect {
    let inner = framed(frame, area, title, "");
    legend(frame, area, entries);
    inner
}

/// Writes on a frame's lower edge as many entries as fit, each in the style of what it names.
pub fn legend(frame: &mut Buffer, area: Rect, entries: impl IntoIterator<Item = Span<'static>>) {
    let mut caption = Line::default();
    for entry in entries {
        let gap = if caption.spans.is_empty() { "" } else { "  " };
        if line_width(&caption) + gap.len() + width(&entry.content) <= label_room(area) {
            caption.extend([span(gap, PLAIN), entry]);
        }
    }
    on_edge(frame, area.rows().next_back(), caption);
}

fn label_room(area: Rect) -> usize {
    area.width.saturating_sub(4).into()
}

fn on_edge(frame: &mut Buffer, edge: Option<Rect>, label: Line) {
    if let Some(edge) = edge.filter(|_| line_width(&label) > 0) {
        let space = || [span(" ", PLAIN)];
        let padded: Line = space().into_iter().chain(label).chain(space()).collect();
        put(frame, edge.inner(Margin::new(1, 0)), &padded);
    }
}

pub fn message(frame: &mut Buffer, area: Rect, text: &str) {
    Paragraph::new(printable(text))
        .wrap(Wrap { trim: true })
        .render(area, frame);
}

/// Draws rows from the top, and returns the area below them.
pub fn lines(
    frame: &mut Buffer,
    area: Rect,
    lines: impl IntoIterator<Item = Line<'static>>,
) -> Rect {
    let mut drawn = 0;
    for (row, line) in area.rows().zip(lines).filter(|(row, _)| !row.is_empty()) {
        let text = line.to_string();
        put(frame, row, &line);
        // A number that is cut must not pass for a whole one.
        if width(text.trim_end()) > row.width.into() {
            frame[(row.right() - 1, row.y)].set_char('…');
        }
        drawn += 1;
    }
    Rect {
        y: area.y + drawn,
        height: area.height - drawn,
        ..area
    }
}

/// A table's rows under its header.
pub fn headed(table: &Table) -> Vec<Line<'static>> {
    table
        .lines()
        .iter()
        .enumerate()
        .map(|(index, text)| line(text, if index == 0 { STRONG } else { PLAIN }))
        .collect()
}

/// Draws `count` rows from `first` on, with a bar on the frame's right edge if some are hidden.
fn window(
    frame: &mut Buffer,
    area: Rect,
    first: usize,
    count: usize,
    row: impl FnMut(usize) -> Line<'static>,
) {
    lines(frame, area, (first..count).map(row));
    let height = usize::from(area.height);
    if count > height && height > 0 {
        let thumb = first * (height - 1) / (count - height);
        for (offset, y) in (area.top()..area.bottom()).enumerate() {
            let symbol = match offset {
                0 if first > 0 => "▲",
                _ if offset == height - 1 && first + height < count => "▼",
                _ if offset == thumb => "┃",
                _ => continue,
            };
            if let Some(cell) = frame.cell_mut((area.right(), y)) {
                cell.set_symbol(symbol);
            }
        }
    }
}

/// Draws rows that scroll. Only those in sight are made.
pub fn scrolling(
    frame: &mut Buffer,
    area: Rect,
    scroll: &Scroll,
    count: usize,
    row: impl FnMut(usize) -> Line<'static>,
) {
    scroll.set(scroll.get().min(count.saturating_sub(area.height.into())));
    window(frame, area, scroll.get(), count, row);
}

/// Scrolls no further than it takes to bring a row into an area.
pub fn reveal(scroll: &Scroll, row: usize, area: Rect) {
    let least = (row + 1).saturating_sub(area.height.into());
    scroll.set(scroll.get().max(least).min(row));
}

/// Draws the rows around one, which stays in sight.
pub fn centred(
    frame: &mut Buffer,
    area: Rect,
    centre: Option<usize>,
    count: usize,
    row: impl FnMut(usize) -> Line<'static>,
) {
    let height = usize::from(area.height);
    let first = centre
        .unwrap_or(0)
        .saturating_sub(height / 2)
        .min(count.saturating_sub(height));
    window(frame, area, first, count, row);
}

/// The same with that row marked.
pub fn selecting(
    frame: &mut Buffer,
    area: Rect,
    selected: Option<usize>,
    count: usize,
    mut row: impl FnMut(usize) -> Line<'static>,
) {
    centred(frame, area, selected, count, |index| {
        if Some(index) == selected {
            line(fitted(&row(index).to_string(), area.width.into()), SELECTED)
        } else {
            row(index)
        }
    });
}

/// A bar of `cells` that is filled to a share. Any number is safe, NaN too.
pub fn bar(share: f64, cells: usize, rest: char) -> String {
    const PARTS: [&str; BAR_STEPS] = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];
    let steps = cells * BAR_STEPS;
    let filled = ((share * steps as f64).round() as usize).min(steps);
    let rest = rest.to_string().repeat(cells - filled.div_ceil(BAR_STEPS));
    "█".repeat(filled / BAR_STEPS) + PARTS[filled % BAR_STEPS] + &rest
}

/// A height for so many rows in a frame.
pub fn framed_height(rows: usize) -> u16 {
    u16::try_from(rows).unwrap_or(u16::MAX).saturating_add(2)
}

/// Text broken at spaces into rows of at most `columns`, and within words that are longer.
pub fn wrapped(text: &str, columns: usize) -> Vec<String> {
    // A hyphen within a tag or a flag is no place for a break.
    let options = Options::new(columns).word_splitter(WordSplitter::NoHyphenation);
    textwrap::wrap(&printable(text), options)
        .into_iter()
        .map(String::from)
        .collect()
}

pub fn paragraph(text: &str, columns: usize, style: Style) -> Vec<Line<'static>> {
    wrapped(text, columns)
        .into_iter()
        .map(|row| line(row, style))
        .collect()
}

/// The columns that the widest of some texts takes.
pub fn widest<'a>(texts: impl IntoIterator<Item = &'a String>) -> usize {
    texts.into_iter().map(|text| width(text)).max().unwrap_or(0)
}
