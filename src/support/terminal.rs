//! What the user's terminal can do, as far as `TERM` and the locale tell.

use super::refusal::Refusal;
use super::text::ascii_symbol;

/// The symbols that both the kernel's font and the usual console fonts have.
const CONSOLE_SYMBOLS: &str = "█▒░─│┌┐└┘┬·•▲▼←↑→↓±≥≤°";
/// The end of the Latin, Greek and Cyrillic letters. A console's font holds those of its user's
/// language.
const END_OF_CONSOLE_LETTERS: char = '\u{530}';
/// Terminals from before Unicode. Over a serial line or SSH they can still meet a UTF-8 locale.
const ASCII_TERMINALS: [&str; 8] = [
    "ansi", "pcansi", "scoansi", "cons25", "sun", "wsvt25", "mach", "hurd",
];

/// The characters that a terminal can show.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub enum Glyphs {
    #[default]
    Unicode,
    /// Those of the Linux console, whose font holds 512 at most.
    Console,
    Ascii,
}

impl Glyphs {
    pub fn of_terminal() -> Self {
        if locale_is_utf8() {
            Self::of_family(&family())
        } else {
            Self::Ascii
        }
    }

    fn of_family(family: &str) -> Self {
        if family == "linux" {
            Self::Console
        } else if is_dec(family) || ASCII_TERMINALS.contains(&family) {
            Self::Ascii
        } else {
            Self::Unicode
        }
    }

    /// The character itself if it can be shown, or else its stand-in if it has one.
    pub fn fit(self, character: char) -> Option<char> {
        let is_console_letter = character.is_alphabetic() && character < END_OF_CONSOLE_LETTERS;
        match self {
            Self::Unicode => Some(character),
            Self::Console if CONSOLE_SYMBOLS.contains(character) => Some(character),
            Self::Console => ascii_symbol(character).or(is_console_letter.then_some(character)),
            Self::Ascii => ascii_symbol(character),
        }
    }
}

/// Whether the terminal takes none of the usual escape codes.
pub fn is_dumb() -> bool {
    ["", "dumb", "unknown", "vt52"].contains(&family().as_str())
}

/// Refuses the dashboard on a dumb terminal. `instead` is the command that works without one.
pub fn need_escape_codes(instead: &str) -> Result<(), Refusal> {
    if !is_dumb() {
        return Ok(());
    }
    let name: String = std::env::var("TERM").unwrap_or_default();
    let setting = if name.is_empty() {
        "not set".to_owned()
    } else {
        format!("`{name}`")
    };
    Err(Refusal::new(
        "dashboard",
        format!("it needs a terminal that takes escape codes, but TERM is {setting}"),
        format!("set TERM to your terminal's type, such as `xterm`, or use `antmend {instead}`"),
    ))
}

/// `TERM` without its variant: `linux` for `linux-16color`.
fn family() -> String {
    let name: String = std::env::var("TERM").unwrap_or_default();
    name.split(['-', '.']).next().unwrap_or_default().to_owned()
}

/// The VT100 and its successors, but not `vte`.
fn is_dec(family: &str) -> bool {
    family
        .strip_prefix("vt")
        .is_some_and(|model| model.starts_with(|c: char| c.is_ascii_digit()))
}

fn locale_is_utf8() -> bool {
    ["LC_ALL", "LC_CTYPE", "LANG"]
        .iter()
        .filter_map(|name| std::env::var(name).ok())
        .find(|value| !value.is_empty())
        .is_some_and(|value| value.to_lowercase().replace('-', "").contains("utf8"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_terminal_gets_the_glyphs_of_its_family() {
        assert_eq!(
            ["vt100", "vt220", "ansi"].map(Glyphs::of_family),
            [Glyphs::Ascii; 3]
        );
        assert_eq!(
            ["xterm", "vte", "screen"].map(Glyphs::of_family),
            [Glyphs::Unicode; 3]
        );
    }

    #[test]
    fn the_console_keeps_lines_and_european_letters() {
        let fitted: String = "│█é Ж⠤▓ρ泵"
            .chars()
            .map(|c| Glyphs::of_family("linux").fit(c).unwrap_or('?'))
            .collect();
        assert_eq!(fitted, "│█é Ж*%r?");
    }
}
