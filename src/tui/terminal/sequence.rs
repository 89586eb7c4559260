//! The bytes of one key: where they end, and which key they are.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use termina::event as parsed;

pub const ESC: u8 = 0x1b;
const BELL: u8 = 0x07;
/// A mouse report in its oldest form, which three raw bytes follow.
const MOUSE_REPORT: &[u8] = b"\x1b[M";
/// Longer than any key or report, so that noise cannot hold up the keyboard.
const LONGEST: usize = 64;

/// How many of the bytes at hand belong to the first key.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Extent {
    Whole(usize),
    /// So many, until a byte came that has no place there.
    Broken(usize),
    /// All of them, and more must follow.
    Unfinished,
}

impl Extent {
    fn after_escape(self) -> Self {
        match self {
            Self::Whole(length) => Self::Whole(length + 1),
            Self::Broken(length) => Self::Broken(length + 1),
            Self::Unfinished => Self::Unfinished,
        }
    }
}

/// Whether the bytes start as those of an arrow or a function key do.
pub fn is_introduced(bytes: &[u8]) -> bool {
    matches!(bytes, [ESC, b'[' | b'O', ..])
}

pub fn extent(bytes: &[u8]) -> Extent {
    match bytes {
        _ if bytes.starts_with(MOUSE_REPORT) => of_length(bytes, MOUSE_REPORT.len() + 3),
        // F1 to F5 on the Linux console.
        [ESC, b'[', b'['] => Extent::Unfinished,
        [ESC, b'[', b'[', b'A'..=b'E', ..] => Extent::Whole(4),
        [ESC, b'[', b'[', ..] => Extent::Broken(3),
        _ if is_introduced(bytes) => control_sequence(bytes),
        // Some terminals send Alt with an arrow as Escape and the arrow.
        [ESC, rest @ ..] if is_introduced(rest) => match extent(rest) {
            Extent::Whole(length) if key(&rest[..length]).is_some() => Extent::Whole(length + 1),
            _ => Extent::Whole(1),
        },
        [ESC, ESC, ..] => Extent::Whole(1),
        // A terminal's reply to an earlier program, or Alt with one of these characters.
        [ESC, b']' | b'P' | b'_', ..] => Extent::Whole(reply_length(bytes).unwrap_or(2)),
        [ESC, rest @ ..] => character(rest).after_escape(),
        _ => character(bytes),
    }
}

fn of_length(bytes: &[u8], length: usize) -> Extent {
    if bytes.len() < length {
        Extent::Unfinished
    } else {
        Extent::Whole(length)
    }
}

/// Parameters and a final byte, as ECMA-48 has them.
fn control_sequence(bytes: &[u8]) -> Extent {
    for (index, byte) in bytes.iter().enumerate().skip(2) {
        match byte {
            // rxvt ends its shifted keys with a dollar.
            b'$' if bytes[2].is_ascii_digit() && !bytes[..index].contains(&b';') => {
                return Extent::Whole(index + 1);
            }
            b'@'..=b'~' => return Extent::Whole(index + 1),
            b' '..=b'?' if index < LONGEST => {}
            _ => return Extent::Broken(index),
        }
    }
    Extent::Unfinished
}

fn reply_length(bytes: &[u8]) -> Option<usize> {
    let end: usize = 2 + bytes[2..].iter().position(u8::is_ascii_control)?;
    match bytes[end..] {
        [BELL, ..] => Some(end + 1),
        [ESC, b'\\', ..] => Some(end + 2),
        _ => None,
    }
}

fn character(bytes: &[u8]) -> Extent {
    for length in 1..=bytes.len() {
        let Err(error) = str::from_utf8(&bytes[..length]) else {
            return Extent::Whole(length);
        };
        if let Some(invalid) = error.error_len() {
            return Extent::Broken(invalid);
        }
    }
    Extent::Unfinished
}

/// The key that a whole sequence stands for. One that the dashboard has no use for is
/// `KeyCode::Null`.
pub fn key(sequence: &[u8]) -> Option<KeyEvent> {
    match sequence {
        // The parser lacks the keypad's Enter and rxvt's Ctrl-arrows.
        b"\x1bOM" => Some(KeyCode::Enter.into()),
        b"\x1bOc" => Some(KeyEvent::new(KeyCode::Right, KeyModifiers::CONTROL)),
        b"\x1bOd" => Some(KeyEvent::new(KeyCode::Left, KeyModifiers::CONTROL)),
        // The Linux console's Shift-Tab. Alt-Tab never reaches a program.
        b"\x1b\t" => Some(KeyEvent::new(KeyCode::BackTab, KeyModifiers::SHIFT)),
        // It is kept from reports of the mouse and the cursor, since a zero in one makes it
        // overflow.
        [ESC, b'[' | b'O', .., b'M' | b'R'] if sequence.len() > 3 => None,
        [ESC, b'[' | b'O', _] | [ESC, b'[', b'[', _] => parse(sequence),
        [ESC, b'[' | b'O', b'0'..=b'9', ..] => parse(&[b"\x1b[", &sequence[2..]].concat()),
        // Of any other sequence it would give up midway, and read the rest as keys.
        [ESC, b'[' | b'O' | b']' | b'P' | b'_', _, ..] => None,
        [ESC, chord @ ..] if !chord.is_empty() => key(chord).map(|key| KeyEvent {
            modifiers: key.modifiers | KeyModifiers::ALT,
            ..key
        }),
        _ => parse(sequence),
    }
}

fn parse(sequence: &[u8]) -> Option<KeyEvent> {
    let mut parser = termina::Parser::default();
    parser.parse(sequence, false);
    let termina::Event::Key(key) = parser.pop()? else {
        return None;
    };
    let code = match key.code {
        _ if key.kind == parsed::KeyEventKind::Release => KeyCode::Null,
        parsed::KeyCode::Char(character) => KeyCode::Char(character),
        parsed::KeyCode::Enter => KeyCode::Enter,
        parsed::KeyCode::Escape => KeyCode::Esc,
        parsed::KeyCode::Tab => KeyCode::Tab,
        parsed::KeyCode::BackTab => KeyCode::BackTab,
        parsed::KeyCode::Backspace => KeyCode::Backspace,
        parsed::KeyCode::Delete => KeyCode::Delete,
        parsed::KeyCode::Left => KeyCode::Left,
        parsed::KeyCode::Right => KeyCode::Right,
        parsed::KeyCode::Up => KeyCode::Up,
        parsed::KeyCode::Down => KeyCode::Down,
        parsed::KeyCode::Home => KeyCode::Home,
        parsed::KeyCode::End => KeyCode::End,
        parsed::KeyCode::PageUp => KeyCode::PageUp,
        parsed::KeyCode::PageDown => KeyCode::PageDown,
        _ => KeyCode::Null,
    };
    let mut modifiers = KeyModifiers::NONE;
    modifiers.set(
        KeyModifiers::CONTROL,
        key.modifiers.contains(parsed::Modifiers::CONTROL),
    );
    modifiers.set(
        KeyModifiers::ALT,
        key.modifiers.contains(parsed::Modifiers::ALT),
    );
    Some(KeyEvent::new(code, modifiers))
}
