//! Styles and symbols. Only colours that show on light and dark backgrounds in a 16-colour
//! palette are used, and no meaning rests on colour alone.

use ratatui::buffer::Buffer;
use ratatui::style::{Color, Style};
use unicode_normalization::UnicodeNormalization;

use crate::support::text::{ascii_symbol, is_unsafe, width};

pub const PLAIN: Style = Style::new();
pub const STRONG: Style = Style::new().bold();
pub const SELECTED: Style = Style::new().reversed();
pub const ACCENT: Style = Style::new().fg(Color::Cyan);
pub const SECOND: Style = Style::new().fg(Color::Magenta);
pub const GOOD: Style = Style::new().fg(Color::Green);
pub const BAD: Style = Style::new().fg(Color::Red).bold();

#[derive(Debug, Clone, Copy, Default)]
pub struct Theme {
    pub is_ascii: bool,
    pub is_colourless: bool,
}

impl Theme {
    pub fn new(is_ascii: bool) -> Self {
        Self { is_ascii, is_colourless: std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty()) }
    }

    /// Text with the Greek letters spelt out if the terminal cannot show them.
    pub fn spelt(self, text: &str) -> String {
        match self.is_ascii {
            true => text.replace('α', "alpha").replace('β', "beta").replace('ρ', "rho").replace('ω', "omega"),
            false => text.to_owned(),
        }
    }

    /// Fits a finished frame to the terminal. Nothing is shown without passing through here.
    pub fn adapt(self, frame: &mut Buffer) {
        let mut hidden = 0;
        for cell in &mut frame.content {
            if self.is_colourless {
                cell.fg = Color::Reset;
            }
            if cell.symbol().contains(is_unsafe) {
                cell.set_char('?');
            }
            if hidden > 0 {
                hidden -= 1;
                cell.set_char('?');
            } else if self.is_ascii && !cell.symbol().is_ascii() {
                hidden = width(cell.symbol()).saturating_sub(1);
                // Decomposing first leaves an accented letter its plain one.
                let plain = cell.symbol().nfd().next().and_then(ascii_symbol);
                cell.set_char(plain.unwrap_or('?'));
            }
        }
    }
}
