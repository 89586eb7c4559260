//! A frame as the fewest bytes. Ratatui's backend writes even the 16 basic colours as 256-colour
//! codes, and writes resets for a frame with no changes, so it is not used here.
//!
//! Terminals disagree on the width of many symbols. The cell after such a symbol is addressed
//! afresh, and a change near one erases and redraws the row, so no stale or shifted cell remains.

use crossterm::cursor::MoveTo;
use crossterm::terminal::{Clear, ClearType};
use ratatui::buffer::{Buffer, Cell};
use ratatui::style::{Color, Modifier};

use crate::support::text::{ascii_symbol, width};

/// The end of the Latin, Greek and Cyrillic letters, each of which takes one column everywhere.
const END_OF_SIMPLE_SCRIPTS: char = '\u{530}';
const ZERO_WIDTH_JOINER: char = '\u{200d}';

/// The parameters that select a cell's style from nothing.
fn style(cell: &Cell) -> String {
    let colour = match cell.fg {
        Color::Red => ";31",
        Color::Green => ";32",
        Color::Magenta => ";35",
        Color::Cyan => ";36",
        _ => "",
    };
    let modifier = |modifier, code| {
        if cell.modifier.contains(modifier) {
            code
        } else {
            ""
        }
    };
    [
        modifier(Modifier::BOLD, ";1"),
        modifier(Modifier::DIM, ";2"),
        modifier(Modifier::REVERSED, ";7"),
        colour,
    ]
    .concat()
}

/// The most columns that a terminal may give a cell's symbol, if terminals differ on it.
fn reach(cell: &Cell) -> Option<usize> {
    let symbol: &str = cell.symbol();
    let count = symbol.chars().count();
    let is_simple =
        |character: char| character < END_OF_SIMPLE_SCRIPTS || ascii_symbol(character).is_some();
    let is_certain = count == 1 && symbol.starts_with(is_simple) && width(symbol) == 1;
    (!is_certain).then(|| width(symbol).max(2 * count))
}

/// Whether a cell has changed that a symbol of uncertain width may cover, or join on its left.
fn is_disturbed(row: &[Cell], changed: &[bool]) -> bool {
    row.iter().enumerate().any(|(x, cell)| {
        reach(cell).is_some_and(|reach| {
            changed[x.saturating_sub(1)..row.len().min(x + reach)].contains(&true)
        })
    })
}

#[derive(Default)]
struct Painter {
    out: String,
    /// The column and the row, if they are known.
    cursor: Option<(usize, usize)>,
    style: String,
}

impl Painter {
    fn go_to(&mut self, x: usize, y: usize) {
        if self.cursor != Some((x, y)) {
            self.out += &MoveTo(x as u16, y as u16).to_string();
            self.cursor = Some((x, y));
        }
    }

    fn set_style(&mut self, style: String) {
        if style != self.style {
            self.out += &format!("\x1b[0{style}m");
            self.style = style;
        }
    }

    fn row(&mut self, y: usize, shown: &[Cell], row: &[Cell]) {
        let mut changed: Vec<bool> = shown.iter().zip(row).map(|(old, new)| old != new).collect();
        if is_disturbed(shown, &changed) || is_disturbed(row, &changed) {
            self.go_to(0, y);
            self.set_style(String::new());
            self.out += &Clear(ClearType::CurrentLine).to_string();
            changed = row.iter().map(|cell| *cell != Cell::EMPTY).collect();
        }
        // Up to here, even a blank is written, to cover what the terminal drew too wide.
        let mut spill_end = 0;
        let mut x = 0;
        while let Some(cell) = row.get(x) {
            if changed[x] || x < spill_end {
                self.go_to(x, y);
                self.set_style(style(cell));
                // A joiner at the end would draw the next cell into this one.
                self.out += cell.symbol().trim_end_matches(ZERO_WIDTH_JOINER);
                let reach: Option<usize> = reach(cell);
                self.cursor = reach.is_none().then_some((x + 1, y));
                spill_end = spill_end.max(x + reach.unwrap_or(1));
            }
            x += width(cell.symbol()).max(1);
        }
    }
}

/// What turns the screen from `shown` into `frame`. It starts and ends in the plain style.
pub fn changes(shown: Option<&Buffer>, frame: &Buffer) -> Vec<u8> {
    let mut painter = Painter::default();
    let blank;
    let shown = match shown.filter(|shown| shown.area == frame.area) {
        Some(shown) => shown,
        None => {
            painter.out = format!("\x1b[0m{}", Clear(ClearType::All));
            blank = Buffer::empty(frame.area);
            &blank
        }
    };
    let columns = usize::from(frame.area.width).max(1);
    for (y, (old, new)) in shown
        .content
        .chunks(columns)
        .zip(frame.content.chunks(columns))
        .enumerate()
    {
        if old != new {
            painter.row(y, old, new);
        }
    }
    painter.set_style(String::new());
    painter.out.into_bytes()
}
