//! Styles and symbols. Only colours that show on light and dark backgrounds in a 16-colour
//! palette are used, and no meaning rests on colour alone.

use ratatui::buffer::{Buffer, Cell};
use ratatui::style::{Color, Modifier, Style};
use unicode_normalization::UnicodeNormalization;

use crate::support::terminal::Glyphs;
use crate::support::text::{is_unsafe, width};

pub const PLAIN: Style = Style::new();
pub const STRONG: Style = Style::new().bold();
/// For what is only there to compare with.
pub const FAINT: Style = Style::new().dim();
pub const SELECTED: Style = Style::new().reversed();
pub const ACCENT: Style = Style::new().fg(Color::Cyan);
pub const SECOND: Style = Style::new().fg(Color::Magenta);
pub const GOOD: Style = Style::new().fg(Color::Green);
/// What has failed, is missed or clashes.
pub const BAD: Style = Style::new().fg(Color::Red).bold();
/// What decides the outcome: the weakest part, and the critical jobs.
pub const DECISIVE: Style = SECOND.bold();

#[derive(Debug, Clone, Copy, Default)]
pub struct Theme {
    pub glyphs: Glyphs,
    pub is_colourless: bool,
}

impl Theme {
    pub fn new(is_ascii: bool) -> Self {
        Self {
            glyphs: if is_ascii {
                Glyphs::Ascii
            } else {
                Glyphs::of_terminal()
            },
            is_colourless: std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty()),
        }
    }

    /// Whether the terminal lacks Greek letters and braille.
    pub fn has_few_glyphs(self) -> bool {
        self.glyphs != Glyphs::Unicode
    }

    /// Text with the Greek letters spelt out if the terminal cannot show them.
    pub fn spelt(self, text: &str) -> String {
        if self.has_few_glyphs() {
            text.replace('α', "alpha")
                .replace('β', "beta")
                .replace('ρ', "rho")
                .replace('ω', "omega")
        } else {
            text.to_owned()
        }
    }

    /// Fits a finished frame to the terminal. Nothing is shown without passing through here.
    pub fn adapt(self, frame: &mut Buffer) {
        let columns = usize::from(frame.area.width).max(1);
        for row in frame.content.chunks_mut(columns) {
            for x in 0..row.len() {
                self.adapt_first(&mut row[x..]);
            }
        }
    }

    /// Adapts the first of a row's remaining cells, and those that its symbol covers.
    fn adapt_first(self, cells: &mut [Cell]) {
        let Some((cell, rest)) = cells.split_first_mut() else {
            return;
        };
        if self.is_colourless {
            cell.fg = Color::Reset;
        }
        // Many terminals brighten a bold colour, and these two then vanish on white.
        if matches!(cell.fg, Color::Cyan | Color::Green) {
            cell.modifier.remove(Modifier::BOLD);
        }
        if cell.symbol().contains(is_unsafe) {
            cell.set_char('?');
        }
        if cell.symbol().is_ascii() {
            return;
        }
        let covered: Option<&mut [Cell]> = rest.get_mut(..width(cell.symbol()).saturating_sub(1));
        // A wide symbol gives way to what was drawn over a part of it, such as the edge of a box.
        let Some(covered) =
            covered.filter(|covered| covered.iter().all(|cell| cell.symbol() == " "))
        else {
            cell.set_char(' ');
            return;
        };
        if self.has_few_glyphs() {
            cell.set_char(self.stand_in(cell.symbol()));
            for cell in covered {
                cell.set_char('?');
            }
        }
    }

    /// An accented letter that cannot be shown is left its plain one.
    fn stand_in(self, symbol: &str) -> char {
        let composed: Option<char> = symbol.nfc().next();
        let plain: Option<char> = symbol.nfd().next();
        [composed, plain]
            .into_iter()
            .flatten()
            .find_map(|character| self.glyphs.fit(character))
            .unwrap_or('?')
    }
}
