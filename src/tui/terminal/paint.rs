//! A frame as the fewest bytes. Ratatui's backend writes even the 16 basic colours as 256-colour
//! codes, and writes resets for a frame with no changes, so it is not used here.

use ratatui::buffer::{Buffer, Cell};
use ratatui::style::{Color, Modifier};

use crate::support::text::width;

const CLEAR: &str = "\x1b[0m\x1b[2J";

/// The parameters that select a cell's style from nothing.
fn style(cell: &Cell) -> String {
    let colour = match cell.fg {
        Color::Red => ";31",
        Color::Green => ";32",
        Color::Magenta => ";35",
        Color::Cyan => ";36",
        _ => "",
    };
    let modifier = |modifier, code| if cell.modifier.contains(modifier) { code } else { "" };
    [modifier(Modifier::BOLD, ";1"), modifier(Modifier::REVERSED, ";7"), colour].concat()
}

/// What turns the screen from `shown` into `frame`. It starts and ends in the plain style.
pub fn changes(shown: Option<&Buffer>, frame: &Buffer) -> Vec<u8> {
    let blank;
    let (shown, mut out) = match shown.filter(|shown| shown.area == frame.area) {
        Some(shown) => (shown, String::new()),
        None => {
            blank = Buffer::empty(frame.area);
            (&blank, CLEAR.to_owned())
        }
    };
    let (mut cursor, mut current) = (None, String::new());
    for (x, y, cell) in shown.diff(frame) {
        if cursor != Some((x, y)) {
            out += &format!("\x1b[{};{}H", y + 1, x + 1);
        }
        let style = style(cell);
        if style != current {
            out += &format!("\x1b[0{style}m");
            current = style;
        }
        out += cell.symbol();
        // Terminals disagree on wide characters, so the cell after one is addressed afresh.
        cursor = (width(cell.symbol()) == 1).then_some((x + 1, y));
    }
    if !current.is_empty() {
        out += "\x1b[0m";
    }
    out.into_bytes()
}
